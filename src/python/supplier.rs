//! Runs a query for either supplier of kernels: a set of our own, or SpiceyPy's state.

use std::sync::Arc;

use pyo3::prelude::*;

use super::cspice::Cspice;
use super::pool::{DETACHED, Team};
use super::settings::{policy, threads};
use crate::OnInvalid;
use crate::spice::queries::Query;
use crate::spice::{Cause, Engine, Error, Kernels, Report, Tally, Work};

/// The rows that CSPICE answers between two looks for Ctrl-C.
const SLOW_TURN: usize = 1 << 12;

pub(super) enum Supplier {
    Own(Kernels),
    Cspice(Box<Cspice>),
}

/// The settings that every method has.
#[derive(Clone, Copy)]
pub(super) struct Policy<'py> {
    pub(super) py: Python<'py>,
    pub(super) raises: bool,
    threads: Option<usize>,
}

impl<'py> Policy<'py> {
    pub(super) fn new(on_invalid: &Bound<'py, PyAny>, count: &Bound<'py, PyAny>) -> PyResult<Self> {
        Ok(Self {
            py: count.py(),
            raises: policy(on_invalid)? == OnInvalid::Error,
            threads: threads(count)?,
        })
    }

    /// Fills `out` on as many threads as that repays. The outer error is Python's own.
    fn share<Row: Send>(
        self,
        engine: &Engine,
        query: &impl Query<Row>,
        out: &mut [Row],
        report: &mut Report,
    ) -> PyResult<Result<(), Error>> {
        if out.len() < DETACHED {
            return Ok(engine.work(None, report, |work| query.answer(work, 0, out)));
        }
        let tally = Tally::default();
        Team::new(self.py, out.len(), self.threads).fill(self.py, out, |first, part| {
            tally.work(engine, |work| query.answer(work, first, part));
            Ok(())
        })?;
        Ok(tally.finish(report))
    }

    /// Calls `fill(first_row, part)` on this thread, for work that is CSPICE's.
    pub(super) fn slowly<Row: Send>(
        self,
        out: &mut [Row],
        mut fill: impl FnMut(usize, &mut [Row]) -> Result<(), Error> + Send,
    ) -> PyResult<Result<(), Error>> {
        for (first, part) in (0..).step_by(SLOW_TURN).zip(out.chunks_mut(SLOW_TURN)) {
            if let Err(error) = self.py.detach(|| fill(first, part)) {
                return Ok(Err(error));
            }
            self.py.check_signals()?;
        }
        Ok(Ok(()))
    }
}

impl Supplier {
    fn engine(&self, rows: Option<usize>) -> (Arc<Engine>, u64) {
        match self {
            Self::Own(kernels) => (kernels.0.engine.clone(), 0),
            Self::Cspice(cspice) => cspice.engine(rows),
        }
    }

    pub(super) fn cspice(&self) -> Option<&Cspice> {
        if let Self::Cspice(cspice) = self { Some(cspice) } else { None }
    }

    /// Does a job on this thread, for which the files need no second look.
    pub(super) fn work<T>(&self, job: impl FnOnce(&mut Work) -> T) -> T {
        let fallback = self.cspice().and_then(|cspice| cspice.fallback().ok());
        self.engine(None).0.work(fallback.as_ref().map(|x| x as _), &mut Report::default(), job)
    }

    /// Fills `out`. With CSPICE, what we cannot evaluate is then left to that, and the call starts
    /// again if it proves to have had the wrong files.
    pub(super) fn answer<Row: Send, Q: Query<Row>>(
        &self,
        policy: Policy,
        query: &Q,
        out: &mut [Row],
    ) -> PyResult<Report> {
        loop {
            let (engine, version) = self.engine(Q::NEEDS_FILES.then_some(out.len()));
            let mut report = Report::default();
            let mut outcome = policy.share(&engine, query, out, &mut report)?;
            let Some(cspice) = self.cspice().filter(|_| Q::NEEDS_FILES) else {
                return Ok(outcome.map(|()| report).map_err(with_remedy)?);
            };
            if !out.is_empty()
                && outcome.as_ref().is_err_and(|error| error.cause() != Cause::Damage)
            {
                let fallback = cspice.fallback()?;
                outcome = policy.slowly(out, |first, part| {
                    engine
                        .work(Some(&fallback), &mut report, |work| query.answer(work, first, part))
                })?;
            }
            if cspice.confirms(version, &report)? {
                return Ok(outcome.map(|()| report)?);
            }
        }
    }
}

pub(super) fn with_remedy(error: Error) -> Error {
    if error.cause() != Cause::Unsupported {
        return error;
    }
    let remedy = "the module's own function can answer, once SpiceyPy has loaded the kernels";
    Error::new(error.name(), format!("{}: {remedy}", error.message()))
}
