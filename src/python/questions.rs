//! What each method of a set of kernels asks of the engine, for one time or a packed row of them.

use std::borrow::Cow;

use numpy::{PyArray1, PyArray2, PyArrayMethods};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyString, PyTuple};

use super::answering::Call;
use super::packed::{Given, Results};
use super::settings::integer;
use crate::spice::Answer;
use crate::spice::queries::{Convert, Dates, Letters, States, System, Ticks, Turn};
use crate::{Matrix, Transform};

pub(super) type Any<'py> = Bound<'py, PyAny>;

/// `None` if the times need an adapter.
type Reply<'py> = PyResult<Option<Any<'py>>>;

impl<'py> Call<'_, 'py> {
    /// A `question` is the method's name, and its own arguments other than its times. That of a
    /// conversion may end in one more: its integers are then dates, of which so many make a second.
    pub(super) fn reply(&self, question: &Bound<'py, PyTuple>, times: &Any<'py>) -> Reply<'py> {
        let word = |k: usize| question.get_item(k);
        let per_second = |k: usize| (k < question.len()).then(|| word(k)?.extract()).transpose();
        match word(0)?.extract()? {
            "pxform" => self.transform::<Matrix>("pxform", [word(1)?, word(2)?], times),
            "sxform" => self.transform::<Transform>("sxform", [word(1)?, word(2)?], times),
            "spkezr" => self.states([word(1)?, word(2)?, word(3)?, word(4)?], times),
            "utc2et" => self.convert([System::UTC, System::ET], per_second(1)?, times),
            "str2et" => self.convert([System::AsNamed, System::ET], None, times),
            "unitim" => {
                let systems = System::pair([word(1)?.extract()?, word(2)?.extract()?])?;
                self.convert(systems, per_second(3)?, times)
            }
            "sct2e" => self.of_clock(&word(1)?, false, times),
            "scs2e" => self.of_clock(&word(1)?, true, times),
            "et2utc" => self.letters(word(1)?.extract()?, &word(2)?, times),
            "et2datetime" => self.microseconds(times),
            other => Err(PyValueError::new_err(format!("the extension has no {other}"))),
        }
    }

    /// Room for the result at this `place`, with a row of the shape `core` for each time.
    fn room(&self, place: usize, given: &Given, core: &[usize]) -> PyResult<Results<'py>> {
        let out = self.out.map(|out| out.get_item(place)).transpose()?;
        Results::new(self.policy.py, out.as_ref(), given.rows(), core)
    }

    fn transform<Row: Answer>(&self, method: &str, frames: [Any; 2], et: &Any) -> Reply<'py> {
        let [from, to] =
            frames.each_ref().map(|x| name(x, "the frames must be given as names of frames"));
        let (names, side) = ([&*from?, &*to?], if Row::HAS_RATES { 6 } else { 3 });
        let Some(given) = Given::epochs(et) else { return Ok(None) };
        let mut results = self.room(0, &given, &[side, side])?;
        let query = Turn { names, ends: None, et: given.floats() };
        self.answer(&given, &query, Row::rows(results.numbers()), |_, out| {
            self.witness(&given, &[method, names[0], names[1]], Row::numbers(out), &mut [])
        })?;
        Ok(Some(results.finish()))
    }

    fn states(&self, [target, frame, correction, observer]: [Any; 4], et: &Any) -> Reply<'py> {
        let body = |x| match name(x, "targ and obs must be the names or the codes of bodies") {
            Err(refusal) => integer(x, "").map(|code| code.to_string().into()).map_err(|_| refusal),
            found => found,
        };
        let frame = name(&frame, "ref must be the name of a frame")?;
        let correction = name(&correction, "abcorr must be a string")?;
        let words = [&*body(&target)?, &frame, &correction, &*body(&observer)?];
        let Some(given) = Given::epochs(et) else { return Ok(None) };
        let (mut states, mut delays) = (self.room(0, &given, &[6])?, self.room(1, &given, &[])?);
        let query = States { words, et: given.floats(), light_times: delays.numbers().into() };
        self.answer(&given, &query, states.numbers().as_chunks_mut().0, |_, out| {
            self.witness(&given, &words, out.as_flattened_mut(), &mut query.light_times())
        })?;
        (states.finish(), delays.finish()).into_bound_py_any(self.policy.py).map(Some)
    }

    fn convert(&self, systems: [System; 2], per_second: Option<i64>, times: &Any) -> Reply<'py> {
        let is_utc = matches!(systems[0], System::UTC | System::AsNamed);
        let is_taken = |x: &Given| !is_utc || per_second.is_some() || matches!(x, Given::Texts(_));
        let Some(given) = Given::of(times).filter(is_taken) else { return Ok(None) };
        let mut results = self.room(0, &given, &[])?;
        given.with_times(per_second, |times| {
            let query = Convert(times, systems);
            self.answer(&given, &query, results.numbers(), |report, et| {
                if is_utc && report.has_gaps { self.read_the_rest(&query, et) } else { Ok(()) }
            })
        })?;
        Ok(Some(results.finish()))
    }

    /// From a clock's ticks, or else its readings as texts.
    fn of_clock(&self, sc: &Any, are_texts: bool, times: &Any) -> Reply<'py> {
        let code = integer(sc, "sc must be a spacecraft's integer code")?;
        let code = code.clamp(i32::MIN.into(), i32::MAX.into()) as i32;
        let is_taken = |x: &Given| matches!(x, Given::Texts(_)) == are_texts;
        let Some(given) = Given::of(times).filter(is_taken) else { return Ok(None) };
        let mut results = self.room(0, &given, &[])?;
        given.with_times(None, |times| {
            self.answer(&given, &Ticks(code, times), results.numbers(), |_, _| Ok(()))
        })?;
        Ok(Some(results.finish()))
    }

    /// One string, or else a row of letters for each date, padded with zeros.
    fn letters(&self, format: &str, precision: &Any, et: &Any) -> Reply<'py> {
        let (py, precision) = (self.policy.py, integer(precision, "prec must be an integer")?);
        let Some(given) = Given::epochs(et) else { return Ok(None) };
        let query = Dates::new(given.floats(), format, precision)?;
        let Some(rows) = given.rows() else {
            let mut text = [String::new()];
            self.answer(&given, &query, &mut text, |_, _| Ok(()))?;
            return Ok(Some(PyString::new(py, &text[0]).into_any()));
        };
        let width = query.width();
        let letters = PyArray2::<u32>::zeros(py, [rows, width], false);
        let mut writer = letters.readwrite();
        let mut texts: Vec<_> = writer.as_slice_mut()?.chunks_mut(width).collect();
        self.answer(&given, &query, &mut texts, |_, _| Ok(()))?;
        Ok(Some(letters.into_any()))
    }

    /// Those since 1970.
    fn microseconds(&self, et: &Any) -> Reply<'py> {
        let Some(given) = Given::epochs(et) else { return Ok(None) };
        let query = Dates::in_microseconds(given.floats());
        let Some(rows) = given.rows() else {
            let mut count = [0_i64];
            self.answer(&given, &query, &mut count, |_, _| Ok(()))?;
            return count[0].into_bound_py_any(self.policy.py).map(Some);
        };
        let counts = PyArray1::<i64>::zeros(self.policy.py, rows, false);
        self.answer(&given, &query, counts.readwrite().as_slice_mut()?, |_, _| Ok(()))?;
        Ok(Some(counts.into_any()))
    }
}

pub(super) fn name<'a>(value: &'a Any<'_>, demand: &str) -> PyResult<Cow<'a, str>> {
    match value.cast::<PyString>() {
        Ok(name) => Ok(name.to_string_lossy()),
        Err(_) => Err(PyTypeError::new_err(format!("{demand}, not {}", value.get_type().name()?))),
    }
}

impl Letters for &mut [u32] {
    fn set(&mut self, letters: &[u8]) {
        self.iter_mut().zip(letters).for_each(|(code, &letter)| *code = letter.into());
    }

    fn is_blank(&self) -> bool {
        self[0] == 0
    }
}
