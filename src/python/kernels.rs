//! The methods of a set of kernels, for one time or a packed row of them.
//!
//! Each gives `None` for any other argument, which the façade then makes ordinary.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::exceptions::{PyImportError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::PyString;

use super::callback;
use super::cspice::Cspice;
use super::errors::{Fault, as_spice_error};
use super::packed::{Numbers, Results};
use super::pool::{DETACHED, Team};
use super::settings::{policy, threads};
use super::texts::Texts;
use crate::spice::{Cause, DAY, Engine, Error, Reading, Report, Scale, Tally, Work};
use crate::{Matrix, OnInvalid};

/// The rows that CSPICE answers between two looks for Ctrl-C.
const SLOW_TURN: usize = 1 << 12;

/// NumPy's mark for an integer that is no time.
pub(super) const NO_TIME: i64 = i64::MIN;

pub(super) type Any<'py> = Bound<'py, PyAny>;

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
    cspice: Cspice,
    /// It has `spice_error`, `warn` and `log`.
    facade: Py<PyAny>,
}

/// The settings that every method has.
#[derive(Clone, Copy)]
struct Call<'py> {
    py: Python<'py>,
    raises: bool,
    threads: Option<usize>,
}

impl<'py> Call<'py> {
    fn new(on_invalid: &Any<'py>, count: &Any<'py>) -> PyResult<Self> {
        Ok(Self {
            py: count.py(),
            raises: policy(on_invalid)? == OnInvalid::Error,
            threads: threads(count)?,
        })
    }

    /// Has `job(work, first_row, part)` fill all of `out`, on as many threads as that repays.
    fn share<T: Send>(
        self,
        engine: &Engine,
        report: &mut Report,
        out: &mut [T],
        job: &(impl Fn(&mut Work, usize, &mut [T]) -> Result<(), Error> + Sync),
    ) -> PyResult<Result<(), Error>> {
        if out.len() < DETACHED {
            return Ok(engine.work(None, report, |work| job(work, 0, out)));
        }
        let tally = Tally::default();
        Team::new(self.py, out.len(), self.threads).fill(self.py, out, |first, part| {
            tally.work(engine, |work| job(work, first, part));
            Ok(())
        })?;
        Ok(tally.finish(report))
    }
}

impl Kernels {
    /// Turns the extension's faults into the façade's exceptions.
    fn raising<T>(&self, py: Python<'_>, method: impl FnOnce() -> PyResult<T>) -> PyResult<T> {
        method().map_err(|error| match self.facade.bind(py).getattr("spice_error") {
            Ok(make) => as_spice_error(error, &make),
            Err(missing) => missing,
        })
    }

    fn tell(&self, py: Python<'_>, how: &str, words: String) -> PyResult<()> {
        callback::call(&self.facade.bind(py).getattr(how)?, (words,), None).map(drop)
    }

    /// Does a job on this thread, for which the files need no second look.
    fn work<T>(&self, job: impl FnOnce(&mut Work) -> T) -> T {
        let fallback = self.cspice.fallback().ok();
        self.cspice.engine(None).0.work(
            fallback.as_ref().map(|x| x as _),
            &mut Report::default(),
            job,
        )
    }

    /// Fills `out` by a `job` that needs files. What it cannot evaluate is then left to CSPICE, on
    /// this thread. It starts again if it proves to have had the wrong files.
    fn with_files<T: Send>(
        &self,
        call: Call,
        out: &mut [T],
        job: impl Fn(&mut Work, usize, &mut [T]) -> Result<(), Error> + Sync,
    ) -> PyResult<Report> {
        loop {
            let ((engine, version), mut report) =
                (self.cspice.engine(Some(out.len())), Report::default());
            let mut outcome = call.share(&engine, &mut report, out, &job)?;
            if outcome.as_ref().is_err_and(|error| error.cause() != Cause::Damage) {
                let fallback = self.cspice.fallback()?;
                for (first, part) in (0..).step_by(SLOW_TURN).zip(out.chunks_mut(SLOW_TURN)) {
                    let turn =
                        || engine.work(Some(&fallback), &mut report, |work| job(work, first, part));
                    outcome = call.py.detach(turn);
                    call.py.check_signals()?;
                    if outcome.is_err() {
                        break;
                    }
                }
            }
            if self.cspice.confirms(version, &report)? {
                return Ok(outcome.map(|()| report)?);
            }
        }
    }

    /// Gives the first bad row's error, if `call` wants that.
    fn connect(
        &self,
        call: Call,
        names: [&str; 2],
        et: &[f64],
        out: &mut [Matrix],
    ) -> PyResult<Option<Error>> {
        let job = |work: &mut Work, first: usize, out: &mut [Matrix]| {
            let ends = work.pair(names)?;
            work.pxform(ends, &et[first..][..out.len()], out)
        };
        let report = self.with_files(call, out, job)?;
        let log =
            |words| self.tell(call.py, "log", format!("{} to {}: {words}", names[0], names[1]));
        if let Some(why) = self.cspice.doubt(names, et, out) {
            log(format!("every link is left to CSPICE: {why}"))?;
            let mut first_gap = None;
            for (first, part) in (0..).step_by(SLOW_TURN).zip(out.chunks_mut(SLOW_TURN)) {
                let gap = call.py.detach(|| self.cspice.pxform(names, first, et, part))?;
                first_gap = first_gap.or(gap);
                call.py.check_signals()?;
            }
            return Ok(first_gap.filter(|_| call.raises));
        }
        for (&frame, why) in &report.asked {
            let name = self.work(|work| work.name(frame));
            log(format!("the link of {name} is left to CSPICE: {}", why.message()))?;
        }
        if !report.has_gaps {
            return Ok(None);
        }
        let is_bad = |r: &Matrix| r[0][0].is_nan();
        let explain = |work: &mut Work| match out.iter().position(is_bad) {
            Some(row) if call.raises => Err(work.gap(names, et[row]).at(Some(row))),
            _ if out.iter().all(is_bad) => {
                Ok(report.lacking.iter().find_map(|&x| work.missing_kernel(x)))
            }
            _ => Ok(None),
        };
        match self.work(explain) {
            Ok(Some(kernel)) => {
                let words = format!(
                    "every matrix is NaN, for a frame has no data in any file: add {kernel}"
                );
                self.tell(call.py, "warn", words).map(|()| None)
            }
            other => Ok(other.err()),
        }
    }

    /// The epoch of a text that the quick way has left. What we cannot read, CSPICE may.
    fn epoch(&self, text: &str, is_utc: bool) -> Result<f64, Error> {
        let table = self.work(|work| work.leap_seconds())?;
        match if is_utc { table.epoch(text) } else { table.epoch_in_any_scale(text) } {
            Err(ours) if ours.cause() == Cause::Unsupported => {
                // CSPICE takes a second 60 at the end of any June or December.
                let is_leap = |et| table.utc(et, 9).is_some_and(|date| date.second == DAY);
                let theirs = self.cspice.epoch(text, is_utc).ok();
                theirs.filter(|&et| !text.contains("59:60") || is_leap(et)).ok_or(ours)
            }
            outcome => outcome,
        }
    }
}

#[pymethods]
impl Kernels {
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
        Ok(Self { cspice, facade })
    }

    fn pxform<'py>(
        &self,
        fromstr: &Any<'py>,
        tostr: &Any<'py>,
        et: &Any<'py>,
        out: Option<&Any<'py>>,
        on_invalid: &Any<'py>,
        threads: &Any<'py>,
    ) -> PyResult<Option<Any<'py>>> {
        let call = Call::new(on_invalid, threads)?;
        let (Ok(from), Ok(to)) = (fromstr.cast::<PyString>(), tostr.cast::<PyString>()) else {
            let given = format!("{} and {}", fromstr.get_type().name()?, tostr.get_type().name()?);
            return Err(PyTypeError::new_err(format!(
                "fromstr and tostr must be the names of frames, not {given}"
            )));
        };
        let Some(et) = Numbers::<f64>::of(et) else { return Ok(None) };
        let mut results = Results::new(call.py, out, et.rows(), &[3, 3])?;
        let (names, out) = ([from.to_string_lossy(), to.to_string_lossy()], results.matrices());
        self.raising(call.py, || match self.connect(call, [&names[0], &names[1]], &et, out)? {
            Some(gap) => Err(gap.clone().at(et.rows().and(gap.row())).into()),
            None => Ok(()),
        })?;
        Ok(Some(results.finish()))
    }

    /// Why two frames never connect, if a kernel is missing. It follows a call that had gaps.
    fn why_never(&self, fromstr: &str, tostr: &str) -> Option<String> {
        self.work(|work| work.pair([fromstr, tostr]).ok().and_then(|ends| work.why_never(ends)))
    }

    /// Why they do not connect at an epoch of such a call.
    fn why_not(&self, fromstr: &str, tostr: &str, et: f64) -> String {
        self.work(|work| work.why_not([fromstr, tostr], et))
    }

    /// From texts. Unless they must be UTC, each may name its scale.
    fn utc2et<'py>(
        &self,
        texts: &Any<'py>,
        is_utc: bool,
        out: Option<&Any<'py>>,
        on_invalid: &Any<'py>,
        threads: &Any<'py>,
    ) -> PyResult<Option<Any<'py>>> {
        let call = Call::new(on_invalid, threads)?;
        let Some(texts) = Texts::of(texts) else { return Ok(None) };
        let mut results = Results::new(call.py, out, texts.rows(), &[])?;
        let job = |work: &mut Work, first: usize, et: &mut [f64]| {
            work.leap_seconds()?.epochs(et, |row| {
                let Reading { date, scale, .. } = Reading::of(texts.get(first + row)).ok()?;
                scale.is_none_or(|scale| scale == Scale::Utc).then(|| (date.day, date.seconds()))
            });
            Ok(())
        };
        self.raising(call.py, || {
            call.share(
                &self.cspice.engine(None).0,
                &mut Report::default(),
                results.numbers(),
                &job,
            )??;
            for (row, et) in results.numbers().iter_mut().enumerate().filter(|(_, et)| et.is_nan())
            {
                match self.epoch(&texts.string(row), is_utc) {
                    Ok(found) => *et = found,
                    Err(error) if call.raises => {
                        return Err(error.at(texts.rows().and(Some(row))).into());
                    }
                    Err(_) => call.py.check_signals()?,
                }
            }
            Ok(())
        })?;
        Ok(Some(results.finish()))
    }

    /// The same from counts since 1970, of which so many make a second.
    fn counts2et<'py>(
        &self,
        counts: PyReadonlyArray1<'py, i64>,
        per_second: i64,
        out: &Any<'py>,
        on_invalid: &Any<'py>,
        threads: &Any<'py>,
    ) -> PyResult<()> {
        let (call, counts) = (Call::new(on_invalid, threads)?, counts.as_slice()?);
        let mut results = Results::new(call.py, Some(out), Some(counts.len()), &[])?;
        let per_day = i128::from(per_second.max(1)) * i128::from(DAY);
        let job = |work: &mut Work, first: usize, et: &mut [f64]| {
            // A division is slow, and most counts are of the same day as the last.
            let (mut day, mut midnight) = (0, 0);
            work.leap_seconds()?.epochs(et, |row| {
                let count = Some(counts[first + row]).filter(|&count| count != NO_TIME)?;
                if !(midnight..midnight + per_day).contains(&count.into()) {
                    day = count.div_euclid(per_day as i64);
                    midnight = i128::from(day) * per_day;
                }
                // The last picoseconds of a day must not round up to its end.
                let seconds = (i128::from(count) - midnight) as i64 as f64 / per_second as f64;
                Some((day, seconds.min((DAY as f64).next_down())))
            });
            Ok(())
        };
        self.raising(call.py, || {
            call.share(
                &self.cspice.engine(None).0,
                &mut Report::default(),
                results.numbers(),
                &job,
            )??;
            match call.raises.then(|| counts.iter().position(|&count| count == NO_TIME)).flatten() {
                None => Ok(()),
                row => Err(Error::new("BADTIMESTRING", "the date is missing (NaT)").at(row).into()),
            }
        })
    }

    /// The ISO dates of epochs, end to end, and where each starts. A bad one is empty.
    fn dates<'py>(&self, et: PyReadonlyArray1<'py, f64>, decimals: usize) -> PyResult<Packed<'py>> {
        let (py, et) = (et.py(), et.as_slice()?);
        let table = self.raising(py, || Ok(self.work(|work| work.leap_seconds())?))?;
        let (mut starts, mut letters) = (vec![0], Vec::new());
        py.detach(|| {
            table.dates(et, decimals, |date| {
                date.inspect(|date| date.write(&mut letters, false));
                starts.push(letters.len() as i64);
            });
        });
        Ok((starts.into_pyarray(py), letters.into_pyarray(py)))
    }
}

type Packed<'py> = (Bound<'py, PyArray1<i64>>, Bound<'py, PyArray1<u8>>);
