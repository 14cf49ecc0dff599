//! What a segment says of a time. Each type is one file, with its layout and its mathematics.
//!
//! No count or address in a segment is used before it has been checked against the segment's size.

mod ck2;
mod ck3;
mod ck5;
mod ck6;
mod pck2;
mod times;
mod window;

use std::ops::Range;

pub(super) use self::pck2::Chebyshev;
pub(super) use self::window::Window;
use super::coverage::Span;
use super::doubles::{Doubles, whole_number};
use super::files::Damage;
use super::search::{Segment, Type};

/// Two attitudes whose quaternions have a smaller product are half a turn apart, so round-off
/// decides which arc is the shorter.
const HALF_TURN: f64 = 1e-12;
const AT_HALF_TURN: Motion = Motion::Foreign("two records are half a turn apart");

/// The codes of the inertial frames.
const INERTIAL: Range<i32> = 1..22;

const WRONG_SIZE: &str = "a segment's counts do not fit its size";

/// How a frame moves against its base for a while.
pub(super) enum Motion {
    /// From the first four of `ends` at the tick `start`, to the other four `length` ticks later.
    Between {
        ends: [f64; 8],
        start: f64,
        length: f64,
    },
    /// A quaternion at the tick `start`, an angular velocity, and the seconds in a tick.
    Spinning {
        record: [f64; 8],
        start: f64,
    },
    Window(Window),
    Chebyshev(Chebyshev),
    /// Only CSPICE can tell, for this reason.
    Foreign(&'static str),
}

/// The state of a search through segments for one time.
pub(super) struct Seek {
    pub(super) time: f64,
    /// Each step narrows this to the times for which it would have gone the same way.
    pub(super) holds: Range<f64>,
    pub(super) hints: [times::Hint; 2],
}

/// The motion at a time, or `None` in a gap.
#[inline(always)]
pub(super) fn motion(
    segment: &Segment,
    data: impl Doubles,
    seek: &mut Seek,
) -> Result<Option<Motion>, Damage> {
    match segment.data_type {
        Type::Attitude(2) => ck2::Layout::of(data)?.motion(seek),
        Type::Attitude(3) => ck3::Layout::of(data, segment.has_rates)?.motion(seek),
        Type::Attitude(5) => ck5::Layout::of(data)?.motion(seek),
        Type::Attitude(6) => ck6::Layout::of(data)?.motion(seek),
        Type::Body(_) if !INERTIAL.contains(&segment.base) => Err("a base is not inertial".into()),
        Type::Body(2) => pck2::motion(data, seek).map(Some),
        Type::Attitude(1 | 4) => Ok(Some(Motion::Foreign("it has a segment of type 1 or 4"))),
        Type::Body(3 | 20) => Ok(Some(Motion::Foreign("it has a segment of type 3 or 20"))),
        _ => Err("a segment is of no known type".into()),
    }
}

/// The spans in which a segment has data: those that are nearest to `time`, on both sides.
pub(super) fn spans(segment: &Segment, data: impl Doubles, time: f64) -> Result<Vec<Span>, Damage> {
    let spans = match segment.data_type {
        Type::Attitude(2) => ck2::Layout::of(data)?.spans(time),
        Type::Attitude(3) => ck3::Layout::of(data, segment.has_rates)?.intervals.spans(time),
        Type::Attitude(5) => ck5::Layout::of(data)?.intervals.spans(time),
        Type::Attitude(6) => ck6::Layout::of(data)?.spans(time),
        _ => vec![segment.span],
    };
    let [first, last] = segment.span;
    let within = spans.into_iter().map(|[start, stop]| [start.max(first), stop.min(last)]);
    Ok(within.filter(|[start, stop]| start <= stop).collect())
}

/// The numbers that end a segment.
#[inline(always)]
fn trailer<const N: usize>(data: impl Doubles) -> Result<[f64; N], Damage> {
    Ok(data.several(data.len().checked_sub(N).ok_or(WRONG_SIZE)?))
}

/// A count of things in `data`, of which there is at least one.
#[inline(always)]
fn count(x: f64, data: impl Doubles) -> Result<usize, Damage> {
    Ok(whole_number(x, data.len()).filter(|&count| count > 0).ok_or(WRONG_SIZE)?)
}

/// CSPICE would take a quaternion of zeros, as a hole in a file leaves, for the identity.
#[inline(always)]
fn quaternion(data: impl Doubles, first: usize) -> Result<[f64; 4], Damage> {
    let q = data.several(first);
    if !has_likely_size(q) {
        return Err("a quaternion is zero, or not a number of any likely size".into());
    }
    Ok(q)
}

#[inline(always)]
pub(super) fn has_likely_size(q: [f64; 4]) -> bool {
    (1e-100..1e100).contains(&dot(q, q))
}

#[inline(always)]
fn check_rates(rates: &[f64]) -> Result<(), Damage> {
    if rates.iter().all(|x| x.abs() < 1e100) {
        return Ok(());
    }
    Err("a rate is not a number of any likely size".into())
}

#[inline(always)]
fn dot(p: [f64; 4], q: [f64; 4]) -> f64 {
    p[0] * q[0] + p[1] * q[1] + p[2] * q[2] + p[3] * q[3]
}
