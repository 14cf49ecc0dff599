//! Attitude of type 3: a turn at a constant rate from each record to the next.
//!
//! The segment is n records, n ticks, the m ticks that start intervals, m and n. A record is a
//! quaternion, and three rates if the segment has them.

use std::ops::Range;

use super::times::{Intervals, List, directory};
use super::{Doubles, Flaw, Motion, Seek, check_sizes, count, dot, parts, quaternion, trailer};

/// Two attitudes whose quaternions have a smaller product are half a turn apart.
const HALF_TURN: f64 = 1e-13;

/// The records of types 1 and 3.
#[derive(Clone, Copy)]
pub(super) struct Records<'a> {
    pub(super) data: Doubles<'a>,
    pub(super) width: usize,
}

impl Records<'_> {
    pub(super) fn width(has_rates: bool) -> usize {
        if has_rates { 7 } else { 4 }
    }

    /// From one record at the tick `start`, to another `length` ticks later.
    #[inline(always)]
    pub(super) fn between(
        self,
        [first, second]: [usize; 2],
        start: f64,
        length: f64,
        seek: &Seek,
    ) -> Result<Motion, Flaw> {
        let p @ [a, b, c, d] = quaternion(self.data, self.width * first)?;
        let q = quaternion(self.data, self.width * second)?;
        let [e, f, g, h] = if dot(p, q).abs() < HALF_TURN { at_half_turn(p, q) } else { q };
        let mut spins = [[0.0; 3]; 2];
        if seek.wants_rates {
            spins = [first, second].map(|k| self.data.several(self.width * k + 4));
            check_sizes(spins.as_flattened())?;
        }
        Ok(Motion::Between { ends: [a, b, c, d, e, f, g, h], spins, start, length })
    }
}

pub(super) struct Layout<'a> {
    records: Records<'a>,
    pub(super) intervals: Intervals<'a>,
}

impl<'a> Layout<'a> {
    #[inline(always)]
    pub(super) fn of(data: Doubles<'a>, has_rates: bool) -> Result<Self, Flaw> {
        let ([m, n], width) = (trailer(data)?, Records::width(has_rates));
        let [m, n] = [count(m, data)?, count(n, data)?];
        let [data, ticks, _, starts, ..] =
            parts(data, [width * n, n, directory(n), m, directory(m), 2])?;
        Ok(Self { records: Records { data, width }, intervals: Intervals { ticks, starts } })
    }

    #[inline(always)]
    pub(super) fn motion(&self, seek: &mut Seek) -> Result<Option<Motion>, Flaw> {
        // The next record is joined to this one unless another interval starts by then.
        let (_, interval) = seek.count_up_to(self.intervals.starts, List::Intervals)?;
        let (width, count) = (self.records.width, self.intervals.ticks.len());
        let stretch = Stretch { holds: seek.holds.clone(), end: interval.end, width, count };
        let (behind, step) = seek.count_up_to(self.intervals.ticks, List::Records)?;
        let Some(k) = behind.checked_sub(1) else { return Ok(None) };
        let (records, length) = match step.end < interval.end {
            true => ([k, k + 1], step.end - step.start),
            // The last record of an interval holds at its own tick alone.
            false if seek.is_after(step.start) => return Ok(None),
            false => ([k, k], 1.0),
        };
        seek.stretch = stretch;
        self.records.between(records, step.start, length, seek).map(Some)
    }
}

/// Ticks that all lead to one interval of one segment. This type is by far the commonest, and its
/// records may be as many as the epochs, so a search within a stretch is for the record alone.
#[derive(Default)]
pub(super) struct Stretch {
    pub(super) holds: Range<f64>,
    /// Where the next interval starts.
    end: f64,
    /// The numbers in a record, and the records.
    width: usize,
    count: usize,
}

/// Moves `motion` to another step within the stretch. Says whether there is one.
#[inline(always)]
pub(super) fn step_within(
    data: Doubles,
    seek: &mut Seek,
    motion: &mut Motion,
) -> Result<bool, Flaw> {
    let Stretch { end, width, count, .. } = seek.stretch;
    seek.holds = seek.stretch.holds.clone();
    let (behind, step) = seek.count_up_to(data.part(width * count, count), List::Records)?;
    if behind == 0 || step.end >= end {
        return Ok(false);
    }
    let (records, length) = (Records { data, width }, step.end - step.start);
    *motion = records.between([behind - 1, behind], step.start, length, seek)?;
    Ok(true)
}

/// Round-off decides which arc of half a turn is the shorter. This gives a `q` that is just nearer
/// to `p` by the arc that SPICE takes, which it reads from the matrix of the step.
#[cold]
fn at_half_turn(p: [f64; 4], q: [f64; 4]) -> [f64; 4] {
    let step = crate::mtxm(&matrix(q), &matrix(p));
    let i = (0..2).find(|&i| step[i][i] >= -0.5).unwrap_or(2);
    let (j, k) = ((i + 1) % 3, (i + 2) % 3);
    // That is a turn about the axis whose first large part, i, is positive just if this sine is.
    let sine = step[k][j] - step[j][k];
    let axis = q[0] * p[1 + i] - p[0] * q[1 + i] - (q[1 + j] * p[1 + k] - q[1 + k] * p[1 + j]);
    let sign = if (sine <= 0.0) == (axis < 0.0) { 1.0 } else { -1.0 };
    let nudge = (4.0 * f64::EPSILON - sign * dot(p, q)).max(0.0);
    std::array::from_fn(|n| sign * q[n] + nudge * p[n])
}

/// A quaternion's matrix, with SPICE's roundings.
fn matrix(q: [f64; 4]) -> crate::Matrix {
    let of = |a: usize, b: usize| q[a] * q[b] * (1.0 / dot(q, q));
    std::array::from_fn(|i| {
        // The row's own axis and the two that follow it, as places in q.
        let [a, b, c] = [0, 1, 2].map(|k| 1 + (i + k) % 3);
        let mut row = [
            1.0 - 2.0 * (of(b, b) + of(c, c)),
            2.0 * (of(a, b) - of(0, c)),
            2.0 * (of(a, c) + of(0, b)),
        ];
        row.rotate_right(i);
        row
    })
}
