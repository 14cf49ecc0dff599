//! What the methods of a set of kernels share: bad rows, warnings, and what is left to CSPICE.

use pyo3::prelude::*;
use pyo3::types::PyTuple;

use super::callback;
use super::packed::Given;
use super::supplier::{Policy, Supplier};
use crate::spice::queries::{Convert, Query, System, Times};
use crate::spice::{Cause, DAY, Error, Reading, Refusal, Report, State};

const FAR: &str = "an epoch is over 1e13 s from J2000: if it is not in ephemeris seconds, as TT2000 is not, unitim converts it";

/// One call of such a method.
pub(super) struct Call<'a, 'py> {
    pub(super) supplier: &'a Supplier,
    pub(super) facade: &'a Bound<'py, PyAny>,
    pub(super) policy: Policy<'py>,
    /// The arrays to fill. With none, new ones are made.
    pub(super) out: Option<&'a Bound<'py, PyTuple>>,
}

impl Call<'_, '_> {
    fn tell(&self, how: &str, words: String) -> PyResult<()> {
        callback::call(&self.facade.getattr(how)?, (words,), None).map(drop)
    }

    /// Fills `out`, lets `mend` revise it, and then deals with the bad rows as the policy says.
    pub(super) fn answer<Row: Send, Q: Query<Row>>(
        &self,
        given: &Given,
        query: &Q,
        out: &mut [Row],
        mend: impl FnOnce(&Report, &mut [Row]) -> PyResult<()>,
    ) -> PyResult<()> {
        let report = self.supplier.answer(self.policy, query, out)?;
        for (&lack, why) in &report.asked {
            let name = self.supplier.work(|work| work.named(lack));
            self.tell("log", format!("the link of {name} is left to CSPICE: {}", why.message()))?;
        }
        mend(&report, out)?;
        match report.has_gaps.then(|| out.iter().position(Q::is_bad)).flatten() {
            Some(row) if self.policy.raises => {
                let error = self.supplier.work(|work| query.why(work, row));
                let hint = report.has_far_epochs.then(|| format!(". Also, {FAR}"));
                let words = error.message().to_owned() + &hint.unwrap_or_default();
                return Err(Error::new(error.name(), words).at(given.rows().and(Some(row))).into());
            }
            Some(0) if out.iter().all(Q::is_bad) => {
                self.warn_of_no_answer(given, query, &report)?
            }
            _ => {}
        }
        if report.has_far_epochs { self.tell("warn", FAR.into()) } else { Ok(()) }
    }

    /// Leaves a whole call to CSPICE, if it has any doubt of ours. `out` has the rows end to end,
    /// and `last` the light times, if they are states.
    pub(super) fn witness(
        &self,
        given: &Given,
        question: &[&str],
        out: &mut [f64],
        last: &mut [f64],
    ) -> PyResult<()> {
        let Some(cspice) = self.supplier.cspice().filter(|_| !out.is_empty()) else {
            return Ok(());
        };
        let (et, width) = (given.floats(), out.len() / given.len());
        let Some(why) = cspice.doubt(question, et, out.chunks(width)) else {
            return Ok(());
        };
        self.tell("log", format!("{}: every link is left to CSPICE: {why}", question.join(" ")))?;
        let raises = self.policy.raises;
        let mut rows: Vec<_> = out.chunks_mut(width).collect();
        let fill = |first: usize, part: &mut [&mut [f64]]| {
            let answers = cspice.answers(question, &et[first..][..part.len()]);
            for ((row, out), answer) in (first..).zip(part).zip(answers) {
                let numbers = match answer {
                    Err(gap) if gap.is_gap() && raises => {
                        let name = if width == 6 { "SPKINSUFFDATA" } else { "NOFRAMECONNECT" };
                        let words = format!("et {:?}: SPICE says: {}", et[row], gap.message());
                        return Err(Error::new(name, words).at(given.rows().and(Some(row))));
                    }
                    Err(gap) if gap.is_gap() => vec![f64::NAN; width + 1],
                    answer => answer?,
                };
                out.copy_from_slice(&numbers[..width]);
                last.get_mut(row).into_iter().for_each(|x| *x = numbers[width]);
            }
            Ok(())
        };
        Ok(self.policy.slowly(&mut rows, fill)??)
    }

    /// An ordinary gap, or a column of blanks, is no reason for a warning.
    fn warn_of_no_answer<Row>(
        &self,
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
                let kernel = report.lacking.iter().filter_map(|&lack| work.missing_kernel(lack));
                let kernel =
                    Some(kernel.collect::<Vec<_>>().join(", and ")).filter(|x| !x.is_empty())?;
                let row = if size_of::<Row>() == size_of::<State>() { "state" } else { "matrix" };
                Some(format!("every {row} is NaN, for it needs what no file has: add {kernel}"))
            }
        });
        words.map_or(Ok(()), |words| self.tell("warn", words))
    }

    /// The module leaves the texts that we cannot read to CSPICE, and says how it took the first
    /// that has two meanings.
    pub(super) fn read_the_rest(&self, query: &Convert, et: &mut [f64]) -> PyResult<()> {
        let (Some(cspice), Times::Texts(text)) = (self.supplier.cspice(), query.0) else {
            return Ok(());
        };
        let mut doubt = None;
        for (row, et) in et.iter_mut().enumerate().filter(|(_, et)| et.is_nan()) {
            self.policy.py.check_signals()?;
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
        doubt.map_or(Ok(()), |words| self.tell("warn", words))
    }
}
