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
use super::cspice::Cspice;
use super::errors::{Fault, as_spice_error};
use super::packed::{Given, Results};
use super::settings::integer;
use super::supplier::{Policy, Supplier, with_remedy};
use crate::spice::queries::{Convert, Dates, Letters, Query, System, Ticks, Times, Turn};
use crate::spice::{self, Cause, Content, DAY, Error, Reading, Refusal, Report};

type Any<'py> = Bound<'py, PyAny>;
type Answer<'py> = PyResult<Option<Any<'py>>>;

const FAR: &str = "an epoch is over 1e13 s from J2000: if it is not in ephemeris seconds, as TT2000 is not, unitim converts it";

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
    supplier: Supplier,
    /// It has `spice_error`, `warn` and `log`.
    facade: Py<PyAny>,
}

/// Turns the extension's faults into the façade's exceptions.
fn raising<T>(facade: &Any<'_>, method: impl FnOnce() -> PyResult<T>) -> PyResult<T> {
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
    fn tell(&self, py: Python<'_>, how: &str, words: String) -> PyResult<()> {
        callback::call(&self.facade.bind(py).getattr(how)?, (words,), None).map(drop)
    }

    fn own(&self) -> PyResult<&spice::Kernels> {
        match &self.supplier {
            Supplier::Own(kernels) => Ok(kernels),
            Supplier::Cspice(_) => Err(PyTypeError::new_err("only a set of our own has that")),
        }
    }

    /// Fills `out`, lets `mend` revise it, and then deals with the bad rows as the policy says.
    fn answer<Row: Send, Q: Query<Row>>(
        &self,
        (policy, given): (Policy, &Given),
        query: &Q,
        out: &mut [Row],
        mend: impl FnOnce(&Report, &mut [Row]) -> PyResult<()>,
    ) -> PyResult<()> {
        let at = |row| given.rows().and(Some(row));
        raising(self.facade.bind(policy.py), || {
            let report = self.supplier.answer(policy, query, out)?;
            for (&frame, why) in &report.asked {
                let name = self.supplier.work(|work| work.name(frame));
                self.tell(
                    policy.py,
                    "log",
                    format!("the link of {name} is left to CSPICE: {}", why.message()),
                )?;
            }
            mend(&report, out)?;
            let hint = if report.has_far_epochs { format!(". Also, {FAR}") } else { String::new() };
            match report.has_gaps.then(|| out.iter().position(Q::is_bad)).flatten() {
                Some(row) if policy.raises => {
                    let error = self.supplier.work(|work| query.why(work, row));
                    return Err(Error::new(error.name(), error.message().to_owned() + &hint)
                        .at(at(row))
                        .into());
                }
                Some(0) if out.iter().all(Q::is_bad) => {
                    self.warn_of_no_answer(policy.py, given, query, &report)?
                }
                _ => {}
            }
            if report.has_far_epochs { self.tell(policy.py, "warn", FAR.into()) } else { Ok(()) }
        })
    }

    /// An ordinary gap, or a column of blanks, is no reason for a warning.
    fn warn_of_no_answer<Row>(
        &self,
        py: Python<'_>,
        given: &Given,
        query: &impl Query<Row>,
        report: &Report,
    ) -> PyResult<()> {
        let words = self.supplier.work(|work| match given {
            Given::Texts(texts) => {
                let row = (0..given.len())
                    .find(|&row| !matches!(texts.get(row).trim_ascii(), b"" | b"NaT"))?;
                Some(format!("no string was a time: {}", query.why(work, row).message()))
            }
            _ => {
                let kernel = report.lacking.iter().find_map(|&lack| work.missing_kernel(lack))?;
                Some(format!(
                    "every matrix is NaN, for a frame has no data in any file: add {kernel}"
                ))
            }
        });
        words.map_or(Ok(()), |words| self.tell(py, "warn", words))
    }

    /// The module leaves the texts that we cannot read to CSPICE, and says how it took the first
    /// that has two meanings.
    fn read_the_rest(&self, py: Python<'_>, query: &Convert, et: &mut [f64]) -> PyResult<()> {
        let (Some(cspice), Times::Texts(text)) = (self.supplier.cspice(), query.0) else {
            return Ok(());
        };
        let mut doubt = None;
        for (row, et) in et.iter_mut().enumerate().filter(|(_, et)| et.is_nan()) {
            py.check_signals()?;
            let (why, table) =
                self.supplier.work(|work| (query.why(work, row), work.leap_seconds()));
            let (table, date) = (table?, String::from_utf8_lossy(text(row).trim_ascii()));
            let read = || cspice.epoch(&date, query.1[0] == System::UTC).ok();
            let Some(found) = (why.cause() == Cause::Unsupported).then(read).flatten() else {
                continue;
            };
            // CSPICE takes a second 60 at the end of any June or December.
            if !date.contains("59:60") || table.utc(found, 9).is_some_and(|x| x.second == DAY) {
                *et = found;
            }
            if let (Err(two @ Refusal::TwoMeanings(_)), Some(utc)) =
                (Reading::of(text(row)), table.utc(found, 3))
            {
                doubt.get_or_insert_with(|| format!("SPICE read '{date}' as {utc}, but {two}"));
            }
        }
        doubt.map_or(Ok(()), |words| self.tell(py, "warn", words))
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
    fn why_not(&self, fromstr: &str, tostr: &str, et: f64) -> String {
        self.supplier.work(|work| work.why_not([fromstr, tostr], et))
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
    ) -> Answer<'py> {
        let policy = Policy::new(on_invalid, threads)?;
        let [from, to] =
            frames.each_ref().map(|x| name(x, "the frames must be given as names of frames"));
        let (from, to) = (from?, to?);
        let Some(given) = Given::epochs(et) else { return Ok(None) };
        let mut results = Results::new(policy.py, out, given.rows(), &[3, 3])?;
        let query = Turn { names: [&from, &to], ends: None, et: given.floats() };
        self.answer((policy, &given), &query, results.matrices(), |_, out| {
            let Some(cspice) = self.supplier.cspice() else { return Ok(()) };
            let Some(why) = cspice.doubt(query.names, query.et, out) else { return Ok(()) };
            self.tell(
                policy.py,
                "log",
                format!("{from} to {to}: every link is left to CSPICE: {why}"),
            )?;
            let fill = |first, part: &mut _| {
                cspice.pxform(query.names, first, query.et, part, policy.raises)
            };
            Ok(policy
                .slowly(out, fill)?
                .map_err(|gap| gap.clone().at(given.rows().and(gap.row())))?)
        })?;
        Ok(Some(results.finish()))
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
    ) -> Answer<'py> {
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
    ) -> Answer<'py> {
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
    ) -> Answer<'py> {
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
    ) -> Answer<'py> {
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
