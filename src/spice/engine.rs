//! What is loaded, which never changes, and what each thread remembers of it.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::{Arc, Mutex, PoisonError};

use super::frames::Rule;
use super::load::{Daf, Kind, Pages, Subject};
use super::pool::Pool;
use super::segments::{Cursor, Listing, Segment, listings};
use super::spans::Span;
use super::time::{Clock, LeapSeconds};
use super::{Error, Variables};
use crate::Matrix;

/// So many threads at once find their memories kept. Any more start afresh in each call.
const MEMORIES: usize = 256;

/// Something to ask about a link that the engine cannot evaluate, or finds faulty.
pub(crate) trait Fallback {
    /// The frame's base at `et`, and the matrix from that base to the frame.
    fn link(&self, frame: i32, et: f64) -> Result<Option<(i32, Matrix)>, Error>;
}

pub(crate) struct Engine {
    pub(super) pool: Box<Pool>,
    pub(super) listings: BTreeMap<Subject, Listing>,
    pub(super) has_attitude_files: bool,
    /// No thread ever waits for one of these, so a lock that `fork` left shut does no harm.
    memories: Vec<Mutex<Option<Box<Memory>>>>,
}

/// What one thread has worked out or read so far.
#[derive(Default)]
pub(super) struct Memory {
    pub(super) codes: HashMap<String, i32>,
    pub(super) rules: BTreeMap<i32, Arc<Rule>>,
    pub(super) cursors: BTreeMap<Subject, Cursor>,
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
}

/// What a caller may want to know, beyond the results.
#[derive(Default)]
pub(crate) struct Report {
    /// Whether any epoch got NaN, and the frames that lack data for those.
    pub(crate) has_gaps: bool,
    pub(crate) lacking: BTreeSet<i32>,
    pub(crate) has_far_epochs: bool,
    /// The frames whose links the fallback gave, and why.
    pub(crate) asked: BTreeMap<i32, Error>,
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
            memories: (0..MEMORIES).map(|_| Mutex::default()).collect(),
        }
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
        let result = job(&mut Work { engine: self, memory, fallback, report });
        memory.pages.close();
        result
    }
}

impl<'a> Work<'a> {
    pub(super) fn segments(&self, subject: Subject) -> &'a [Segment] {
        self.engine.listings.get(&subject).map_or(&[], |listing| &listing.items)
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

    pub(super) fn note(&mut self, new: Consulted) {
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
