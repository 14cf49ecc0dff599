//! The questions that kernels answer, each for many rows. The crate's functions and Python's differ
//! only in how they share those rows among threads.

mod times;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) use self::times::{Convert, Dates, Letters, NO_TIME, System, Ticks, Times};
use super::frames::Answer;
use super::{Error, Lack, Work};

pub(crate) trait Query<Row>: Sync {
    /// Whether the answers depend on binary files. If so, `fill` reports whether there are gaps.
    const NEEDS_FILES: bool = false;

    /// Fills `out` with the answers from the row `first` on, and marks the bad rows.
    fn fill(&self, work: &mut Work, first: usize, out: &mut [Row]) -> Result<(), Error>;

    fn is_bad(row: &Row) -> bool;

    /// What is wrong with a bad row.
    fn why(&self, work: &mut Work, row: usize) -> Error;

    fn answer(&self, work: &mut Work, first: usize, out: &mut [Row]) -> Result<(), Error> {
        self.fill(work, first, out)?;
        work.report.has_gaps |= !Self::NEEDS_FILES && out.iter().any(Self::is_bad);
        Ok(())
    }
}

/// The matrices or the state transformations from one frame to another.
pub(crate) struct Turn<'a> {
    pub(crate) names: [&'a str; 2],
    /// Their codes, if those are known.
    pub(crate) ends: Option<[i32; 2]>,
    pub(crate) et: &'a [f64],
}

impl<Row: Answer> Query<Row> for Turn<'_> {
    const NEEDS_FILES: bool = true;

    fn fill(&self, work: &mut Work, first: usize, out: &mut [Row]) -> Result<(), Error> {
        let ends = self.ends.map_or_else(|| work.pair(self.names), Ok)?;
        work.transform(ends, &self.et[first..][..out.len()], out)
    }

    fn is_bad(row: &Row) -> bool {
        row.is_none()
    }

    fn why(&self, work: &mut Work, row: usize) -> Error {
        let why = work.why_not::<Row>(self.names, self.et[row]);
        work.gap("NOFRAMECONNECT", self.et[row], &why)
    }
}

/// The states of one body from another.
pub(crate) struct States<'a> {
    /// The target, the frame, the correction and the observer.
    pub(crate) words: [&'a str; 4],
    pub(crate) et: &'a [f64],
    /// Room for each epoch's. A thread adds those of its rows when it has them all.
    pub(crate) light_times: Mutex<&'a mut [f64]>,
}

impl<'a> States<'a> {
    pub(crate) fn light_times(&self) -> MutexGuard<'_, &'a mut [f64]> {
        self.light_times.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Query<[f64; 6]> for States<'_> {
    const NEEDS_FILES: bool = true;

    fn fill(&self, work: &mut Work, first: usize, out: &mut [[f64; 6]]) -> Result<(), Error> {
        let (sight, mut light_times) = (work.sight(self.words)?, vec![0.0; out.len()]);
        work.spkezr(sight, &self.et[first..][..out.len()], |row, state, light_time| {
            out[row].copy_from_slice(state.as_flattened());
            light_times[row] = light_time;
        })?;
        self.light_times()[first..][..out.len()].copy_from_slice(&light_times);
        Ok(())
    }

    fn is_bad(row: &[f64; 6]) -> bool {
        row[0].is_nan()
    }

    fn why(&self, work: &mut Work, row: usize) -> Error {
        let why = work.why_unseen(self.words, self.et[row]);
        let lacks_body = work.report.lacking.iter().any(|lack| matches!(lack, Lack::Body(_)));
        let is_frame_to_blame = !lacks_body && !work.report.lacking.is_empty();
        work.gap(
            if is_frame_to_blame { "NOFRAMECONNECT" } else { "SPKINSUFFDATA" },
            self.et[row],
            &why,
        )
    }
}
