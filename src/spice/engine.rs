//! What is loaded, which never changes, and what each thread remembers of it.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::{Arc, Mutex, PoisonError};

use super::ephemeris::Sight;
use super::frames::Rule;
use super::load::{Daf, Kind, Pages, Subject};
use super::pool::Pool;
use super::rows::{Rows, each, rows_in, rows_where};
use super::segments::{Cursor, Listing, Segment, listings};
use super::spans::Span;
use super::time::{Clock, LeapSeconds};
use super::{Error, State, Variables};
use crate::Matrix;

/// So many threads at once find their memories kept. Any more start afresh in each call.
const MEMORIES: usize = 256;

/// An epoch beyond this, some 300,000 years, is likelier to be in another unit.
const FAR: f64 = 1e13;

/// Something to ask about a link that the engine cannot evaluate, or finds faulty.
pub(crate) trait Fallback {
    /// The frame's base at `et`, and the matrix from that base to the frame, with its rate.
    fn link(
        &self,
        frame: i32,
        et: f64,
        has_rate: bool,
    ) -> Result<Option<(i32, [Matrix; 2])>, Error>;

    /// The centre and the frame of the body's segment at `et`, and its state.
    fn leg(&self, body: i32, et: f64) -> Result<Option<([i32; 2], State)>, Error>;
}

pub(crate) struct Engine {
    pub(super) pool: Box<Pool>,
    pub(super) listings: BTreeMap<Subject, Listing>,
    pub(super) has_attitude_files: bool,
    /// Whether its supplier will check the order of the files after each call.
    is_unsure: bool,
    /// No thread ever waits for one of these, so a lock that `fork` left shut does no harm.
    memories: Vec<Mutex<Option<Box<Memory>>>>,
}

/// What one thread has worked out or read so far.
#[derive(Default)]
pub(super) struct Memory {
    pub(super) codes: HashMap<String, i32>,
    pub(super) rules: BTreeMap<i32, Arc<Rule>>,
    pub(super) sights: Vec<([String; 4], Sight)>,
    /// A search for rates passes over some segments, so it has a cursor of its own.
    pub(super) cursors: BTreeMap<(Subject, bool), Cursor>,
    pub(super) pages: Pages,
    clocks: BTreeMap<i32, Arc<Clock>>,
    leap_seconds: Option<Arc<LeapSeconds>>,
}

/// One thread's work on a call. Its methods are with the subjects that they serve.
pub(crate) struct Work<'a> {
    pub(super) engine: &'a Engine,
    pub(super) memory: &'a mut Memory,
    pub(super) fallback: Option<&'a dyn Fallback>,
    pub(crate) report: &'a mut Report,
    /// The dynamic links that are being worked out, one within another.
    pub(super) depth: usize,
    /// The matrix of each frozen frame, by whether rates were wanted, and by the depth.
    pub(super) frozen: BTreeMap<(i32, bool, usize), Option<Matrix>>,
}

/// What may lack data.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Lack {
    Frame(i32),
    Body(i32),
}

/// What a caller may want to know, beyond the results.
#[derive(Default)]
pub(crate) struct Report {
    /// Whether any epoch got NaN, and what lacks data for those.
    pub(crate) has_gaps: bool,
    pub(crate) lacking: BTreeSet<Lack>,
    pub(crate) has_far_epochs: bool,
    /// What the fallback was asked about, and why.
    pub(crate) asked: BTreeMap<Lack, Error>,
    pub(crate) consulted: Vec<Consulted>,
}

/// The times for which a subject's segments were wanted, and whether any time had none.
#[derive(Clone, Copy)]
pub(crate) struct Consulted {
    pub(crate) subject: Subject,
    pub(crate) span: Span,
    pub(crate) has_uncovered: bool,
}

impl Engine {
    /// Later files come before earlier ones.
    pub(crate) fn new(variables: impl Variables + 'static, files: &[Arc<Daf>]) -> Self {
        Self {
            pool: Box::new(variables),
            listings: listings(files),
            has_attitude_files: files.iter().any(|file| file.kind == Kind::Attitude),
            is_unsure: false,
            memories: (0..MEMORIES).map(|_| Mutex::default()).collect(),
        }
    }

    pub(crate) fn unsure(self) -> Self {
        Self { is_unsure: true, ..self }
    }

    /// Does a `job` on this thread, and adds to the `report`.
    pub(crate) fn work<T>(
        &self,
        fallback: Option<&dyn Fallback>,
        report: &mut Report,
        job: impl FnOnce(&mut Work) -> T,
    ) -> T {
        let (mut kept, mut spare) = (self.memories.iter().find_map(|x| x.try_lock().ok()), None);
        let memory = kept.as_deref_mut().unwrap_or(&mut spare).get_or_insert_default();
        let result = job(&mut Work {
            engine: self,
            memory,
            fallback,
            report,
            depth: 0,
            frozen: BTreeMap::new(),
        });
        memory.pages.close();
        result
    }
}

impl<'a> Work<'a> {
    pub(super) fn segments(&self, subject: Subject) -> &'a [Segment] {
        self.engine.listings.get(&subject).map_or(&[], |listing| &listing.items)
    }

    /// The rows of a block whose epochs are finite.
    pub(super) fn usable(&mut self, et: &[f64]) -> Rows {
        if et.iter().fold(true, |all, x| all & (x.abs() < FAR)) {
            return rows_in(&(0..et.len()));
        }
        self.report.has_far_epochs |= et.iter().any(|x| (FAR..f64::INFINITY).contains(&x.abs()));
        rows_where(et, |x| x.is_finite())
    }

    /// Only a supplier that is unsure of its files wants to know what was consulted.
    pub(super) fn note(
        &mut self,
        subject: Subject,
        times: &[f64],
        rows: Rows,
        has_uncovered: bool,
    ) {
        if self.engine.is_unsure {
            let widen = |[first, last]: Span, time: f64| {
                [if time < first { time } else { first }, if time > last { time } else { last }]
            };
            let span = each(rows).map(|k| times[k]).fold([f64::INFINITY, f64::NEG_INFINITY], widen);
            self.report.note(Consulted { subject, span, has_uncovered });
        }
    }

    pub(crate) fn leap_seconds(&mut self) -> Result<Arc<LeapSeconds>, Error> {
        if let Some(known) = &self.memory.leap_seconds {
            return Ok(known.clone());
        }
        let table = Arc::new(LeapSeconds::read(&*self.engine.pool)?);
        Ok(self.memory.leap_seconds.insert(table).clone())
    }

    pub(crate) fn clock(&mut self, code: i32) -> Result<Arc<Clock>, Error> {
        if let Some(known) = self.memory.clocks.get(&code) {
            return Ok(known.clone());
        }
        let clock = Arc::new(Clock::read(&*self.engine.pool, code)?);
        Ok(self.memory.clocks.entry(code).or_insert(clock).clone())
    }
}

impl Report {
    fn merge(&mut self, other: Self) {
        self.has_gaps |= other.has_gaps;
        self.has_far_epochs |= other.has_far_epochs;
        self.lacking.extend(other.lacking);
        self.asked.extend(other.asked);
        other.consulted.into_iter().for_each(|consulted| self.note(consulted));
    }

    fn note(&mut self, new: Consulted) {
        match self.consulted.iter_mut().find(|known| known.subject == new.subject) {
            Some(Consulted { span, has_uncovered, .. }) => {
                *span = [span[0].min(new.span[0]), span[1].max(new.span[1])];
                *has_uncovered |= new.has_uncovered;
            }
            None => self.consulted.push(new),
        }
    }
}

/// Gathers what the threads of one call report. After an error they do no more.
#[derive(Default)]
pub(crate) struct Tally(Mutex<(Report, Option<Error>)>);

impl Tally {
    pub(crate) fn work(&self, engine: &Engine, job: impl FnOnce(&mut Work) -> Result<(), Error>) {
        let (so_far, mut report) =
            (|| self.0.lock().unwrap_or_else(PoisonError::into_inner), Report::default());
        if so_far().1.is_none() {
            let (outcome, (reports, error)) = (engine.work(None, &mut report, job), &mut *so_far());
            reports.merge(report);
            *error = error.take().or(outcome.err());
        }
    }

    pub(crate) fn finish(self, report: &mut Report) -> Result<(), Error> {
        let (reports, error) = self.0.into_inner().unwrap_or_else(PoisonError::into_inner);
        report.merge(reports);
        error.map_or(Ok(()), Err)
    }
}
