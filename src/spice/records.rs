//! The segments of an attitude kernel that are read here: types 2 and 3.

use std::ops::Range;

use super::coverage::narrow;
use super::daf::{Doubles, Segment, whole_number};
use crate::search::count_behind;

/// A segment's directories list every hundredth time. Bisection has no use for them.
const DIRECTORY_STEP: usize = 100;

/// Two attitudes whose quaternions have a smaller product are half a turn apart, so round-off
/// decides which arc is the shorter.
const HALF_TURN: f64 = 1e-12;

/// How a frame moves against its base for a while.
#[derive(Clone, Copy)]
pub(super) enum Motion {
    /// From the first four of `ends` at the tick `start`, to the other four `length` ticks later.
    Between { ends: [f64; 8], start: f64, length: f64 },
    /// A quaternion at the tick `start`, an angular velocity, and the seconds in a tick.
    Spinning { record: [f64; 8], start: f64 },
    /// Only CSPICE can tell.
    Foreign,
}

/// Where the last searches of a segment ended.
#[derive(Clone, Copy, Default)]
pub(super) struct Hints {
    record: usize,
    interval: usize,
}

/// What is wrong with a segment.
type Damage = &'static str;

const WRONG_SIZE: Damage = "a segment's counts do not fit its size";

/// The motion at `tick`, or `None` in a gap. `holds` is narrowed to the ticks at which it is the
/// same.
#[inline(always)]
pub(super) fn motion(
    segment: &Segment,
    data: Doubles<'_>,
    tick: f64,
    hints: &mut Hints,
    holds: &mut Range<f64>,
) -> Result<Option<Motion>, Damage> {
    match segment.data_type {
        2 => spinning(data, tick, hints, holds),
        3 => between(data, if segment.has_rates { 7 } else { 4 }, tick, hints, holds),
        1 | 4..=6 => Ok(Some(Motion::Foreign)),
        _ => Err("a segment is of no known type"),
    }
}

/// Type 2: n records of 8 numbers, n starts, n stops, and a directory.
#[inline(always)]
fn spinning(
    data: Doubles<'_>,
    tick: f64,
    hints: &mut Hints,
    holds: &mut Range<f64>,
) -> Result<Option<Motion>, Damage> {
    // The size is 10 n + (n - 1) / 100.
    let n = (data.len() * DIRECTORY_STEP).div_ceil(10 * DIRECTORY_STEP + 1);
    if n == 0 || data.len() != 10 * n + (n - 1) / DIRECTORY_STEP {
        return Err(WRONG_SIZE);
    }
    let (starts, stops) = (data.part(8 * n, n), data.part(9 * n, n));
    let Some(k) = last_up_to(starts, tick, &mut hints.record, holds)? else { return Ok(None) };
    let (start, stop) = (starts.get(k), stops.get(k));
    if !(start..f64::INFINITY).contains(&stop) {
        return Err("an interval stops before it starts");
    }
    if tick > stop {
        holds.start = holds.start.max(stop.next_up());
        return Ok(None);
    }
    holds.end = holds.end.min(stop.next_up());
    quaternion(data, 8 * k)?;
    let record: [f64; 8] = data.several(8 * k);
    if !record[4..].iter().all(|x| x.abs() < 1e100) {
        return Err("a rate is not a number of any likely size");
    }
    Ok(Some(Motion::Spinning { record, start }))
}

/// Type 3: n records of `width` numbers, n ticks, a directory, the m ticks that start intervals,
/// their directory, m and n.
#[inline(always)]
fn between(
    data: Doubles<'_>,
    width: usize,
    tick: f64,
    hints: &mut Hints,
    holds: &mut Range<f64>,
) -> Result<Option<Motion>, Damage> {
    let counts = data.several(data.len().checked_sub(2).ok_or(WRONG_SIZE)?);
    let [Some(m @ 1..), Some(n @ 1..)] = counts.map(|x| whole_number(x, data.len())) else {
        return Err(WRONG_SIZE);
    };
    let starts_at = (width + 1) * n + (n - 1) / DIRECTORY_STEP;
    if data.len() != starts_at + m + (m - 1) / DIRECTORY_STEP + 2 {
        return Err(WRONG_SIZE);
    }
    let (ticks, starts) = (data.part(width * n, n), data.part(starts_at, m));
    let Some(k) = last_up_to(ticks, tick, &mut hints.record, holds)? else { return Ok(None) };
    let (start, [a, b, c, d]) = (ticks.get(k), quaternion(data, width * k)?);

    // Two records are joined unless another interval starts by the second.
    let mut interval = f64::NEG_INFINITY..f64::INFINITY;
    last_up_to(starts, start, &mut hints.interval, &mut interval)?
        .ok_or("a record lies before the first interval")?;
    if k + 1 < n && ticks.get(k + 1) < interval.end {
        let [e, f, g, h] = quaternion(data, width * (k + 1))?;
        if (a * e + b * f + c * g + d * h).abs() < HALF_TURN {
            return Ok(Some(Motion::Foreign));
        }
        let length = ticks.get(k + 1) - start;
        return Ok(Some(Motion::Between { ends: [a, b, c, d, e, f, g, h], start, length }));
    }
    // The last record of an interval holds at its own tick alone.
    if tick > start {
        holds.start = holds.start.max(start.next_up());
        return Ok(None);
    }
    holds.end = holds.end.min(start.next_up());
    Ok(Some(Motion::Between { ends: [a, b, c, d, a, b, c, d], start, length: 1.0 }))
}

/// The place of the last of `times` that is not after `tick`. `holds` is narrowed to the ticks that
/// have the same place.
#[inline(always)]
fn last_up_to(
    times: Doubles<'_>,
    tick: f64,
    hint: &mut usize,
    holds: &mut Range<f64>,
) -> Result<Option<usize>, Damage> {
    let behind = count_behind(times.len(), *hint, |k| times.get(k) <= tick);
    *hint = behind;
    // Two times on each side are checked. All of them would mean reading the whole segment.
    let around = |back: usize| match behind.checked_sub(back) {
        Some(k) => times.get(k),
        None => f64::NEG_INFINITY,
    };
    let ahead =
        |on: usize| if behind + on < times.len() { times.get(behind + on) } else { f64::INFINITY };
    let [earlier, before, after, later] = [around(2), around(1), ahead(0), ahead(1)];
    if !(earlier <= before && before < after && after <= later) {
        return Err("a segment's times are out of order");
    }
    narrow(holds, before..after);
    Ok(behind.checked_sub(1))
}

/// CSPICE would take a quaternion of zeros, as a hole in a file leaves, for the identity.
#[inline(always)]
fn quaternion(data: Doubles<'_>, first: usize) -> Result<[f64; 4], Damage> {
    let q @ [a, b, c, d] = data.several(first);
    if !(1e-100..1e100).contains(&(a * a + b * b + c * c + d * d)) {
        return Err("a quaternion is zero, or not a number of any likely size");
    }
    Ok(q)
}
