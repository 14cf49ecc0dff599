//! Searches of the times in a segment.

use std::ops::Range;

use super::{Doubles, Flaw, OUT_OF_ORDER, Seek, check};
use crate::search::count_behind;
use crate::spice::spans::{Span, narrow};

/// A list of times is followed by a directory of every hundredth. Bisection has no use for it.
pub(super) const DIRECTORY_STEP: usize = 100;

/// The intervals on each side of a time that are looked at for an error's message.
const NEAR: usize = 16;

/// The room that the directory of `count` times takes.
#[inline(always)]
pub(super) fn directory(count: usize) -> usize {
    (count - 1) / DIRECTORY_STEP
}

/// The two lists that a segment may have. Each has its own hint.
#[derive(Clone, Copy)]
pub(super) enum List {
    Records,
    Intervals,
}

/// Where the last search of a list ended, and the times that it passed over on its way from the
/// one before. Evenly spaced epochs will pass over about as many again.
#[derive(Clone, Copy, Default)]
pub(in crate::spice) struct Hint {
    last: usize,
    skipped: usize,
}

impl Seek {
    /// How many of `times` are not after ours, and the two on either side of it.
    #[inline(always)]
    pub(super) fn count_up_to(
        &mut self,
        times: Doubles,
        list: List,
    ) -> Result<(usize, Range<f64>), Flaw> {
        let (count, between) = place(times, self.time, &mut self.hints[list as usize])?;
        narrow(&mut self.holds, between.clone());
        Ok((count, between))
    }

    /// How many of `times` are before ours.
    #[inline(always)]
    pub(super) fn count_before(&mut self, times: Doubles, list: List) -> Result<usize, Flaw> {
        let (count, between) = place(times, self.time.next_down(), &mut self.hints[list as usize])?;
        narrow(&mut self.holds, between.start.next_up()..between.end.next_up());
        Ok(count)
    }

    /// How many whole steps ours is past `start`, as SPICE's division finds it. Round-off blurs
    /// where a step ends, so times near there are searched for again.
    pub(super) fn count_steps(&mut self, start: f64, step: f64) -> usize {
        let count = ((self.time - start) / step) as usize;
        let blur = 8.0 * f64::EPSILON * (start.abs() + self.time.abs() + step);
        let [first, last] = [0.0, 1.0].map(|more| start + (count as f64 + more) * step);
        narrow(
            &mut self.holds,
            (first + blur).min(self.time)..(last - blur).max(self.time.next_up()),
        );
        count
    }

    #[inline(always)]
    pub(super) fn is_after(&mut self, time: f64) -> bool {
        if self.time > time {
            self.holds.start = self.holds.start.max(time.next_up());
        } else {
            self.holds.end = self.holds.end.min(time.next_up());
        }
        self.time > time
    }
}

#[inline(always)]
fn place(times: Doubles, time: f64, hint: &mut Hint) -> Result<(usize, Range<f64>), Flaw> {
    let behind = count_behind(times.len(), hint.last + hint.skipped, |k| times.get(k) <= time);
    *hint = Hint { last: behind, skipped: behind.saturating_sub(hint.last + 1) };
    // Two times on each side are checked. All of them would mean reading the whole segment.
    let [earlier, before, after, later] = if behind >= 2 && behind + 2 <= times.len() {
        times.several(behind - 2)
    } else {
        std::array::from_fn(|k| match (behind + k).checked_sub(2) {
            None => f64::NEG_INFINITY,
            Some(k) if k < times.len() => times.get(k),
            Some(_) => f64::INFINITY,
        })
    };
    let is_hole = |a: f64, b: f64| a == 0.0 && b == 0.0;
    let is_in_order = earlier <= before && before < after && after <= later;
    check(is_in_order && !is_hole(earlier, before) && !is_hole(after, later), OUT_OF_ORDER)?;
    Ok((behind, before..after))
}

/// The intervals near `time`, or else all of them, from their `starts` and the `stop` of each.
pub(super) fn spans_near(
    starts: Doubles,
    time: Option<f64>,
    stop: impl Fn(usize) -> f64,
) -> Vec<Span> {
    let begun = time.map(|time| count_behind(starts.len(), 0, |k| starts.get(k) <= time));
    let near =
        begun.map_or(0..starts.len(), |k| k.saturating_sub(NEAR)..starts.len().min(k + NEAR));
    near.map(|k| [starts.get(k), stop(k)]).collect()
}

/// The ticks of records, and those of them that start an interval. Between intervals is a gap.
pub(super) struct Intervals<'a> {
    pub(super) ticks: Doubles<'a>,
    pub(super) starts: Doubles<'a>,
}

impl Intervals<'_> {
    pub(super) fn spans(&self, time: Option<f64>) -> Vec<Span> {
        let Self { ticks, starts } = *self;
        spans_near(starts, time, |k| {
            let next = if k + 1 < starts.len() { starts.get(k + 1) } else { f64::INFINITY };
            ticks.get(count_behind(ticks.len(), 0, |k| ticks.get(k) < next).saturating_sub(1))
        })
    }
}
