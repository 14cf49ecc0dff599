//! The methods of a set of kernels, for one time or a packed row of them.
//!
//! Each gives `None` for any other argument, which the façade then makes ordinary.

use std::path::PathBuf;

use numpy::{IntoPyArray, PyArray2, PyArrayMethods};
use pyo3::exceptions::{PyImportError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::PyString;
use twox_hash::XxHash3_128;

use super::callback;
use super::cspice::{Cspice, Toolkit};
use super::errors::{Fault, as_spice_error};
use super::packed::{Given, Results};
use super::settings::integer;
use super::supplier::{Policy, Supplier, with_remedy};
use crate::spice::queries::{Convert, Dates, Letters, States, System, Ticks, Turn};
use crate::spice::{self, Answer, Content, Error};
use crate::{Matrix, Transform};

type Any<'py> = Bound<'py, PyAny>;
type Reply<'py> = PyResult<Option<Any<'py>>>;

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        Fault::new_err((
            error.name().to_owned(),
            error.message().to_owned(),
            error.row().map(|row| [row]),
        ))
    }
}

#[pyclass(frozen, module = "m2eul._core")]
pub(super) struct Kernels {
    pub(super) supplier: Supplier,
    /// It has `spice_error`, `warn` and `log`.
    pub(super) facade: Py<PyAny>,
}

/// Turns the extension's faults into the façade's exceptions.
pub(super) fn raising<T>(facade: &Any<'_>, method: impl FnOnce() -> PyResult<T>) -> PyResult<T> {
    method().map_err(|error| {
        facade.getattr("spice_error").map_or_else(|x| x, |make| as_spice_error(error, &make))
    })
}

fn name<'a>(value: &'a Any<'_>, demand: &str) -> PyResult<std::borrow::Cow<'a, str>> {
    let refusal = |_| {
        PyTypeError::new_err(format!(
            "{demand}, not {}",
            value.get_type().name().map_or(String::new(), |x| x.to_string())
        ))
    };
    Ok(value.cast::<PyString>().map_err(refusal)?.to_string_lossy())
}

impl Kernels {
    fn own(&self) -> PyResult<&spice::Kernels> {
        match &self.supplier {
            Supplier::Own(kernels) => Ok(kernels),
            Supplier::Cspice(_) => Err(PyTypeError::new_err("only a set of our own has that")),
        }
    }

    fn transform<'py, Row: Answer>(
        &self,
        (frames, et, out): (&[Any<'py>; 2], &Any<'py>, Option<&Any<'py>>),
        policy: Policy<'py>,
    ) -> Reply<'py> {
        let [from, to] =
            frames.each_ref().map(|x| name(x, "the frames must be given as names of frames"));
        let (names, side) = ([&*from?, &*to?], if Row::HAS_RATES { 6 } else { 3 });
        let Some(given) = Given::epochs(et) else { return Ok(None) };
        let mut results = Results::new(policy.py, out, given.rows(), &[side, side])?;
        let theirs = |toolkit: Toolkit, et| match Row::HAS_RATES {
            true => toolkit.sxform(names, et).map(|x| x.concat()),
            false => toolkit.pxform(names, et).map(|x| x.concat()),
        };
        let question = [if Row::HAS_RATES { "sxform" } else { "pxform" }, names[0], names[1]];
        let query = Turn { names, ends: None, et: given.floats() };
        self.answer((policy, &given), &query, Row::rows(results.numbers()), |_, out| {
            self.witness((policy, &given), &question, &theirs, Row::numbers(out), &mut [])
        })?;
        Ok(Some(results.finish()))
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

#[pymethods]
impl Kernels {
    /// Without `with_listed`, the paths must already hold the files that any meta-kernel lists.
    #[new]
    fn new(paths: Vec<PathBuf>, with_listed: bool, facade: Any<'_>) -> PyResult<Self> {
        let kernels = raising(&facade, || {
            Ok(facade.py().detach(|| spice::Kernels::of(paths, with_listed))?)
        })?;
        Ok(Self { supplier: Supplier::Own(kernels), facade: facade.unbind() })
    }

    /// SpiceyPy's state, by a function that gives the address of a symbol of its CSPICE.
    #[staticmethod]
    fn of_cspice(address_of: &Any<'_>, facade: Py<PyAny>) -> PyResult<Self> {
        let address_of =
            |name: &str| callback::call(address_of, (name,), None).ok()?.extract().ok();
        // SAFETY: the façade takes these from SpiceyPy's library, which ctypes never unloads, and
        // which SpiceyPy has set to return from errors. The manual keeps other threads off it.
        let cspice = unsafe { Cspice::new(address_of) };
        let cspice =
            cspice.ok_or_else(|| PyImportError::new_err("SpiceyPy's CSPICE lacks a function"))?;
        Ok(Self { supplier: Supplier::Cspice(cspice.into()), facade })
    }

    /// Its files, its frames, and what was odd in its files.
    fn contents(&self) -> PyResult<(&[PathBuf], &[String], &[String])> {
        self.own().map(|kernels| (kernels.files(), kernels.frames(), kernels.warnings()))
    }

    /// A hash of each file as it was loaded. It is `None` for one that has changed since.
    fn marks(&self, py: Python<'_>) -> PyResult<Vec<Option<u128>>> {
        let mark = |content: &Content| {
            let (mut hasher, mut opened, mut at) = (XxHash3_128::new(), None, 0);
            match content {
                Content::Text(text) => hasher.write(text),
                Content::Binary(file) => {
                    let mut buffer = vec![0; 1 << 16];
                    while let count @ 1.. = file.bytes.read(at, &mut buffer, &mut opened).ok()? {
                        hasher.write(&buffer[..count]);
                        at += count as u64;
                    }
                }
                Content::PassedOver => {}
            }
            Some(hasher.finish_128())
        };
        let contents = &self.own()?.0.contents;
        Ok(py.detach(|| contents.iter().map(mark).collect()))
    }

    fn coverage<'py>(
        &self,
        fromstr: &Any<'py>,
        tostr: &Any<'py>,
    ) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let (py, kernels) = (fromstr.py(), self.own()?);
        let [from, to] =
            [fromstr, tostr].map(|x| name(x, "fromstr and tostr must be the names of frames"));
        let (from, to) = (from?, to?);
        let spans = raising(self.facade.bind(py), || {
            Ok(py.detach(|| kernels.coverage(&from, &to)).map_err(with_remedy)?)
        })?;
        spans.as_flattened().to_vec().into_pyarray(py).reshape([spans.len(), 2])
    }

    /// For the command: the frames whose own links move, and a span in words.
    fn moving_frames(&self) -> PyResult<Vec<String>> {
        self.own().map(|kernels| self.supplier.work(|work| work.moving(kernels.frames())))
    }

    fn shown(&self, span: [f64; 2]) -> String {
        self.supplier.work(|work| work.shown(span))
    }

    /// For an epoch that has just had no answer: why, and whether that is so of every epoch.
    fn why_not(&self, fromstr: &str, tostr: &str, et: f64, has_rates: bool) -> String {
        self.supplier.work(|work| match has_rates {
            true => work.why_not::<Transform>([fromstr, tostr], et),
            false => work.why_not::<Matrix>([fromstr, tostr], et),
        })
    }

    fn why_never(&self, fromstr: &str, tostr: &str, et: f64) -> Option<String> {
        self.supplier.work(|work| work.why_never([fromstr, tostr], et))
    }

    fn pxform<'py>(
        &self,
        frames: [Any<'py>; 2],
        et: &Any<'py>,
        out: Option<&Any<'py>>,
        on_invalid: &Any<'py>,
        threads: &Any<'py>,
    ) -> Reply<'py> {
        self.transform::<Matrix>((&frames, et, out), Policy::new(on_invalid, threads)?)
    }

    fn sxform<'py>(
        &self,
        frames: [Any<'py>; 2],
        et: &Any<'py>,
        out: Option<&Any<'py>>,
        on_invalid: &Any<'py>,
        threads: &Any<'py>,
    ) -> Reply<'py> {
        self.transform::<Transform>((&frames, et, out), Policy::new(on_invalid, threads)?)
    }

    /// The `words` are the target, the frame, the correction and the observer.
    fn spkezr<'py>(
        &self,
        words: [Any<'py>; 4],
        et: &Any<'py>,
        out: [Option<Any<'py>>; 2],
        on_invalid: &Any<'py>,
        threads: &Any<'py>,
    ) -> PyResult<Option<(Any<'py>, Any<'py>)>> {
        let policy = Policy::new(on_invalid, threads)?;
        let body = |x| match name(x, "targ and obs must be the names or the codes of bodies") {
            Err(refusal) => integer(x, "").map(|code| code.to_string().into()).map_err(|_| refusal),
            found => found,
        };
        let [target, frame, correction, observer] = &words;
        let (frame, correction) = (
            name(frame, "ref must be the name of a frame")?,
            name(correction, "abcorr must be a string")?,
        );
        let words = [&*body(target)?, &frame, &correction, &*body(observer)?];
        let Some(given) = Given::epochs(et) else { return Ok(None) };
        let mut states = Results::new(policy.py, out[0].as_ref(), given.rows(), &[6])?;
        let mut light_times = Results::new(policy.py, out[1].as_ref(), given.rows(), &[])?;
        let query = States { words, et: given.floats(), light_times: light_times.numbers().into() };
        let theirs = |toolkit: Toolkit, et| {
            toolkit.spkezr(words, et).map(|(state, last)| [&state[..], &[last]].concat())
        };
        self.answer((policy, &given), &query, states.numbers().as_chunks_mut().0, |_, out| {
            self.witness(
                (policy, &given),
                &words,
                &theirs,
                out.as_flattened_mut(),
                &mut query.light_times(),
            )
        })?;
        Ok(Some((states.finish(), light_times.finish())))
    }

    /// From times in one system to another: `unitim`'s two, or else UTC to ephemeris time. With
    /// one system, a text may name its scale. Integers are dates if there are so many `per_second`.
    fn convert<'py>(
        &self,
        given: (Any<'py>, Option<i64>),
        systems: Vec<String>,
        out: Option<&Any<'py>>,
        on_invalid: &Any<'py>,
        threads: &Any<'py>,
    ) -> Reply<'py> {
        let policy = Policy::new(on_invalid, threads)?;
        let (times, per_second) = given;
        let systems = match &systems[..] {
            [from, to] => raising(self.facade.bind(policy.py), || Ok(System::pair([from, to])?))?,
            [_] => [System::AsNamed, System::ET],
            _ => [System::UTC, System::ET],
        };
        let is_utc = matches!(systems[0], System::UTC | System::AsNamed);
        let is_taken = |x: &Given| !is_utc || per_second.is_some() || matches!(x, Given::Texts(_));
        let Some(given) = Given::of(&times).filter(is_taken) else { return Ok(None) };
        let mut results = Results::new(policy.py, out, given.rows(), &[])?;
        given.with_times(per_second, |times| {
            let query = Convert(times, systems);
            self.answer((policy, &given), &query, results.numbers(), |report, et| {
                if is_utc && report.has_gaps {
                    self.read_the_rest(policy.py, &query, et)
                } else {
                    Ok(())
                }
            })
        })?;
        Ok(Some(results.finish()))
    }

    /// From a clock's ticks, or else its readings as texts.
    fn of_clock<'py>(
        &self,
        given: (Any<'py>, Any<'py>, bool),
        out: Option<&Any<'py>>,
        on_invalid: &Any<'py>,
        threads: &Any<'py>,
    ) -> Reply<'py> {
        let policy = Policy::new(on_invalid, threads)?;
        let (sc, times, are_texts) = given;
        let code = integer(&sc, "sc must be a spacecraft's integer code")?
            .clamp(i32::MIN.into(), i32::MAX.into()) as i32;
        let Some(given) = Given::of(&times).filter(|x| matches!(x, Given::Texts(_)) == are_texts)
        else {
            return Ok(None);
        };
        let mut results = Results::new(policy.py, out, given.rows(), &[])?;
        given.with_times(None, |times| {
            self.answer((policy, &given), &Ticks(code, times), results.numbers(), |_, _| Ok(()))
        })?;
        Ok(Some(results.finish()))
    }

    /// One string, or else a row of letters for each date, padded with zeros.
    fn et2utc<'py>(
        &self,
        et: &Any<'py>,
        format: &str,
        precision: &Any<'py>,
        on_invalid: &Any<'py>,
        threads: &Any<'py>,
    ) -> Reply<'py> {
        let (policy, precision) =
            (Policy::new(on_invalid, threads)?, integer(precision, "prec must be an integer")?);
        let Some(given) = Given::epochs(et) else { return Ok(None) };
        let query = raising(self.facade.bind(policy.py), || {
            Ok(Dates::new(given.floats(), format, precision)?)
        })?;
        let Some(rows) = given.rows() else {
            let mut text = [String::new()];
            self.answer((policy, &given), &query, &mut text, |_, _| Ok(()))?;
            return Ok(Some(PyString::new(policy.py, &text[0]).into_any()));
        };
        let width = query.width();
        let letters = PyArray2::<u32>::zeros(policy.py, [rows, width], false);
        let mut writer = letters.readwrite();
        let mut texts: Vec<_> = writer.as_slice_mut()?.chunks_mut(width).collect();
        self.answer((policy, &given), &query, &mut texts, |_, _| Ok(()))?;
        Ok(Some(letters.clone().into_any()))
    }

    /// The microseconds since 1970.
    fn et2datetime<'py>(
        &self,
        et: &Any<'py>,
        on_invalid: &Any<'py>,
        threads: &Any<'py>,
    ) -> Reply<'py> {
        let policy = Policy::new(on_invalid, threads)?;
        let Some(given) = Given::epochs(et) else { return Ok(None) };
        let fill = |out: &mut [i64]| {
            self.answer((policy, &given), &Dates::in_microseconds(given.floats()), out, |_, _| {
                Ok(())
            })
        };
        let Some(rows) = given.rows() else {
            let mut count = [0];
            fill(&mut count)?;
            return Ok(Some(count[0].into_pyobject(policy.py)?.into_any()));
        };
        let counts = numpy::PyArray1::<i64>::zeros(policy.py, rows, false);
        fill(counts.readwrite().as_slice_mut()?)?;
        Ok(Some(counts.into_any()))
    }
}
