//! Feeds a formula the rows of streams: through buffers where they are staged, and on several
//! threads where they are many.

use std::cell::Cell;
use std::ops::Range;

use pyo3::prelude::*;

use super::errors::exception;
use super::pool::{DETACHED, TURN, Team, pieces};
use super::shape::count;
use super::stream::{STEP, Stream};
use crate::Error;

/// The most parts that an operation takes, or gives.
pub(super) const MOST_PARTS: usize = 3;

/// The rows for each thread that a series is followed behind the conversion.
const LAG: usize = 1 << 15;

/// Fills the rows of each result from those of each argument, all packed.
pub(super) type Work<'a> = dyn Fn(&[&[f64]], &mut [&mut [f64]]) -> Result<(), Error> + Sync + 'a;

/// Revises the next rows of each result, all packed.
pub(super) type Follow<'a> = dyn FnMut(&mut [&mut [f64]]) + Send + 'a;

/// The arguments and the results of one call, each with the rows of `shape`.
pub(super) struct Streams<'a> {
    feeds: &'a [Stream<'a>],
    sinks: &'a [Stream<'a>],
    shape: &'a [usize],
}

impl<'a> Streams<'a> {
    /// # Safety
    /// Each stream must have been opened with `shape`. The sinks must be writeable, and share no
    /// memory with each other or with a feed.
    #[inline(always)]
    pub(super) unsafe fn new(
        feeds: &'a [Stream<'a>],
        sinks: &'a [Stream<'a>],
        shape: &'a [usize],
    ) -> Self {
        Self { feeds, sinks, shape }
    }

    /// Runs `work` on every row, with at most `threads` threads. If there is a `follow`, it gets
    /// each stretch of results in order, while the next stretch is being converted.
    #[inline(never)]
    pub(super) fn convert(
        &self,
        py: Python<'_>,
        threads: Option<usize>,
        work: &Work<'_>,
        mut follow: Option<&mut Follow<'_>>,
    ) -> PyResult<()> {
        let stretch = if follow.is_some() { LAG } else { TURN };
        // SAFETY: the parts that go to different threads do not overlap.
        let convert = |rows| unsafe { steps(self.feeds, self.sinks, rows, work) };
        let mut revise = |rows| {
            if let Some(follow) = &mut follow {
                // SAFETY: it is only given rows that `convert` has finished with.
                unsafe { self.revise(rows, follow) };
            }
        };

        let rows = count(self.shape);
        if rows < DETACHED {
            convert(0..rows).map_err(|error| exception(error, self.shape))?;
            revise(0..rows);
            return Ok(());
        }
        let team = Team::new(py, rows, threads);
        team.take_turns(py, self.shape, |turn| {
            let mut finished = 0..0;
            for next in pieces(turn, stretch * team.threads) {
                let part = |first, len| convert(next.start + first..next.start + first + len);
                let outcome = team.share(next.len(), |len| len, part, || revise(finished));
                outcome.map_err(|error| error.after(next.start))?;
                finished = next;
            }
            revise(finished);
            Ok(())
        })
    }

    /// # Safety
    /// The rows must exist, and be in nobody else's hands.
    unsafe fn revise(&self, rows: Range<usize>, follow: &mut Follow<'_>) {
        let work = |_: &[&[f64]], results: &mut [&mut [f64]]| {
            follow(results);
            Ok(())
        };
        // SAFETY: the caller's promise is passed on. This work has no errors.
        _ = unsafe { steps(&[], self.sinks, rows, work) };
    }
}

/// The numbers in a row of all the streams that are staged.
#[inline(always)]
fn staged_width(streams: &[Stream<'_>]) -> usize {
    // The limit lets the compiler unroll this.
    let widths = streams.iter().take(MOST_PARTS).map(|s| if s.is_staged { s.width } else { 0 });
    widths.sum()
}

/// Calls `work` on packed rows of the streams: all at once if they lie so, and otherwise a step at
/// a time through buffers. With no feeds, it is given the sinks' own numbers to revise. An
/// error's row counts from the start of `rows`.
///
/// # Safety
/// The rows must exist. Those of the sinks must be writeable, and in nobody else's hands.
#[inline(always)]
unsafe fn steps(
    feeds: &[Stream<'_>],
    sinks: &[Stream<'_>],
    rows: Range<usize>,
    mut work: impl FnMut(&[&[f64]], &mut [&mut [f64]]) -> Result<(), Error>,
) -> Result<(), Error> {
    thread_local!(static BUFFERS: Cell<Vec<f64>> = const { Cell::new(vec![]) });

    let staged = staged_width(feeds) + staged_width(sinks);
    let step = if staged == 0 { rows.len() } else { rows.len().min(STEP) };
    let mut buffers = BUFFERS.take();
    buffers.resize(buffers.len().max(staged * step), 0.0);
    let mut now = rows.start..rows.start;
    while now.end < rows.end {
        now = now.end..rows.end.min(now.end + step);
        let mut spare = &mut buffers[..];
        let mut buffer = |stream: &Stream<'_>, must_read: bool| {
            let whole = spare.split_off_mut(..stream.width * step).unwrap_or_default();
            let buffer = &mut whole[..stream.width * now.len()];
            if must_read {
                // SAFETY: the rows exist.
                unsafe { stream.read(now.start, buffer) };
            }
            buffer
        };

        let mut inputs: [&[f64]; MOST_PARTS] = Default::default();
        for (input, feed) in inputs.iter_mut().zip(feeds) {
            *input = if feed.is_staged {
                // The copies of a constant row stay in its buffer from the first step on.
                buffer(feed, now.start == rows.start || !feed.is_constant())
            } else {
                // SAFETY: the rows exist, and are packed.
                unsafe { &*feed.packed(&now) }
            };
        }
        let mut outputs: [&mut [f64]; MOST_PARTS] = Default::default();
        for (output, sink) in outputs.iter_mut().zip(sinks) {
            *output = if sink.is_staged {
                buffer(sink, feeds.is_empty())
            } else {
                // SAFETY: the rows exist, are packed, and are ours to write.
                unsafe { &mut *sink.packed(&now) }
            };
        }

        let outcome = work(&inputs, &mut outputs[..sinks.len()]);
        outcome.map_err(|error| error.after(now.start - rows.start))?;
        for (output, sink) in outputs.into_iter().zip(sinks) {
            if sink.is_staged {
                // SAFETY: the rows exist, and are ours to write.
                unsafe { sink.write(now.start, output) };
            }
        }
    }
    BUFFERS.set(buffers);
    Ok(())
}
