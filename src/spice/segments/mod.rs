//! What a segment says of a time. Each type is one file, with its layout and its mathematics.
//!
//! No count or address in a segment is used before it has been checked against the segment's size.

mod chebyshev;
mod ck1;
mod ck2;
mod ck3;
mod ck5;
mod ck6;
mod cursor;
mod orbit;
mod spk1;
mod spk5;
mod spk9;
mod times;
mod window;

use std::ops::Range;

pub(super) use self::cursor::{Cursor, Listing, Segment, listings};
use self::orbit::Orbit;
use self::spk5::Kepler;
use self::spk9::Fit;
use self::window::Window;
use super::Flaw;
use super::load::{Doubles, Kind, whole_number};
use super::spans::Span;
use super::vectors::Vector;

/// The codes of the inertial frames.
const INERTIAL: Range<i32> = 1..22;

const UNKNOWN_TYPE: &str = "a segment is of no known type";
const HOLE: &str = "it has a hole of zeros";
const OUT_OF_ORDER: &str = "a segment's times are out of order";
const WRONG_SIZE: &str = "a segment's counts do not fit its size";

/// How a frame moves against its base for a while, or a body against its centre.
pub(super) enum Motion {
    /// From the first four of `ends` at the tick `start`, to the other four `length` ticks later.
    Between {
        ends: [f64; 8],
        /// The angular velocity at each end, if rates are wanted.
        spins: [Vector; 2],
        start: f64,
        length: f64,
    },
    /// A quaternion at the tick `start`, an angular velocity, and the seconds in a tick.
    Spinning {
        record: [f64; 8],
        start: f64,
    },
    Window(Window),
    /// A body's position, or else the three angles of its frame.
    Orbit(Orbit),
    /// The segment is of a type that we do not read.
    Unsupported,
}

impl From<&'static str> for Flaw {
    fn from(damage: &'static str) -> Self {
        Self("FILEREADFAILED", damage)
    }
}

/// The state of a search through segments for one time.
#[derive(Default)]
struct Seek {
    time: f64,
    wants_rates: bool,
    /// Each step narrows this to the times for which it would have gone the same way.
    holds: Range<f64>,
    stretch: ck3::Stretch,
    hints: [times::Hint; 2],
}

/// The motion at a time, or `None` in a gap.
#[inline(always)]
fn motion(segment: &Segment, data: Doubles, seek: &mut Seek) -> Result<Option<Motion>, Flaw> {
    let summary = &segment.summary;
    match (segment.file.0.kind, summary.data_type) {
        _ if seek.wants_rates && !summary.has_rates => Ok(None),
        (Kind::Attitude, 1) => ck1::Layout::of(data, summary.has_rates)?.motion(seek),
        (Kind::Attitude, 2) => ck2::Layout::of(data)?.motion(seek),
        (Kind::Attitude, 3) => ck3::Layout::of(data, summary.has_rates)?.motion(seek),
        (Kind::Attitude, 5) => ck5::Layout::of(data)?.motion(seek),
        (Kind::Attitude, 6) => ck6::Layout::of(data)?.motion(seek),
        (Kind::Body, _) if !INERTIAL.contains(&summary.base) => {
            Err("a base is not inertial".into())
        }
        (Kind::Attitude, 4) | (Kind::Body, 3 | 20) | (Kind::Ephemeris, 10 | 14 | 15 | 17 | 20) => {
            Ok(Some(Motion::Unsupported))
        }
        (Kind::Body, 2) | (Kind::Ephemeris, _) => {
            Ok(Some(Motion::Orbit(orbit(summary.data_type, data, seek)?)))
        }
        _ => Err(UNKNOWN_TYPE.into()),
    }
}

#[inline(never)]
fn orbit(data_type: i32, data: Doubles, seek: &mut Seek) -> Result<Orbit, Flaw> {
    Ok(Orbit::Series(match data_type {
        1 | 21 => spk1::series(data, data_type == 21, seek)?,
        2 | 3 => chebyshev::series(data, data_type == 3, seek)?,
        5 => return Ok(Orbit::Kepler(Kepler::near(data, seek)?.into())),
        8 => spk9::evenly(data, Fit::Lagrange, seek)?,
        9 => spk9::unevenly(data, Fit::Lagrange, seek)?,
        12 => spk9::evenly(data, Fit::Hermite, seek)?,
        13 => spk9::unevenly(data, Fit::Hermite, seek)?,
        18 => spk9::of_packets(data, seek)?,
        19 => spk9::of_packets(ck6::Layout::of(data)?.mini_segment_at(seek)?, seek)?,
        _ => return Err(UNKNOWN_TYPE.into()),
    }))
}

/// The spans in which a segment has data: those that are nearest to `time`, or else all.
pub(super) fn spans(
    segment: &Segment,
    data: Doubles,
    time: Option<f64>,
) -> Result<Vec<Span>, Flaw> {
    let summary = &segment.summary;
    let spans = match (segment.file.0.kind, summary.data_type) {
        (Kind::Attitude, 1) => ck1::Layout::of(data, summary.has_rates)?.spans(time),
        (Kind::Attitude, 2) => ck2::Layout::of(data)?.spans(time),
        (Kind::Attitude, 3) => ck3::Layout::of(data, summary.has_rates)?.intervals.spans(time),
        (Kind::Attitude, 5) => ck5::Layout::of(data)?.intervals.spans(time),
        (Kind::Attitude, 6) => ck6::Layout::of(data)?.spans(time),
        _ => vec![summary.span],
    };
    let [first, last] = summary.span;
    let within = spans.into_iter().map(|[start, stop]| [start.max(first), stop.min(last)]);
    Ok(within.filter(|[start, stop]| start <= stop).collect())
}

/// Cuts a segment into parts of these sizes, which must fill it.
#[inline(always)]
fn parts<const N: usize>(data: Doubles, sizes: [usize; N]) -> Result<[Doubles; N], Flaw> {
    let mut end = 0;
    let parts = sizes.map(|size| {
        end += size;
        data.part(end - size, size)
    });
    check(end == data.len(), WRONG_SIZE).map(|()| parts)
}

#[inline(always)]
fn check(is_sound: bool, damage: &'static str) -> Result<(), Flaw> {
    if is_sound { Ok(()) } else { Err(damage.into()) }
}

/// The numbers that end a segment.
#[inline(always)]
fn trailer<const N: usize>(data: Doubles) -> Result<[f64; N], Flaw> {
    Ok(data.several(data.len().checked_sub(N).ok_or(WRONG_SIZE)?))
}

/// A count of things in `data`, of which there is at least one.
#[inline(always)]
fn count(x: f64, data: Doubles) -> Result<usize, Flaw> {
    Ok(whole_number(x, data.len()).filter(|&count| count > 0).ok_or(WRONG_SIZE)?)
}

/// SPICE would take a quaternion of zeros, as a hole in a file leaves, for the identity.
#[inline(always)]
fn quaternion(data: Doubles, first: usize) -> Result<[f64; 4], Flaw> {
    let q = data.several(first);
    check(has_likely_size(q), "a quaternion is zero, or not a number of any likely size")?;
    Ok(q)
}

#[inline(always)]
pub(super) fn has_likely_size(q: [f64; 4]) -> bool {
    (1e-100..1e100).contains(&dot(q, q))
}

#[inline(always)]
fn check_sizes(numbers: &[f64]) -> Result<(), Flaw> {
    let are_likely = numbers.iter().fold(true, |all, x| all & (x.abs() < 1e100));
    check(are_likely, "it holds a number of no likely size")
}

#[inline(always)]
fn dot(p: [f64; 4], q: [f64; 4]) -> f64 {
    p[0] * q[0] + p[1] * q[1] + p[2] * q[2] + p[3] * q[3]
}
