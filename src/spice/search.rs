//! The segments that matter to a call, in CSPICE's order of priority, by CSPICE's own search.
//!
//! That order can change with no sign, as when a file is loaded again, so each call asks anew.

use std::ops::Range;

use super::Failure;
use super::coverage::{Coverage, Span};
use super::files::Files;
use super::toolkit::Summary;

/// The ticks that any clock can have. It leaves room to take a difference.
pub(super) const ALL_TIME: Span = [-1e300, 1e300];

/// A search for this tick finds nothing, and so goes through every file.
const NOWHERE: f64 = f64::MIN;

/// The types of segment. CSPICE numbers those of attitude kernels and of binary PCKs apart.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Type {
    Attitude(i32),
    Body(i32),
}

#[derive(Clone)]
pub(super) struct Segment {
    /// In ticks for attitude, and in ephemeris time for a body.
    pub(super) span: Span,
    pub(super) base: i32,
    pub(super) data_type: Type,
    pub(super) has_rates: bool,
    pub(super) handle: i32,
    /// The places of its doubles in the file. It is empty if the summary makes no sense.
    pub(super) doubles: Range<usize>,
    /// See `Handle`.
    pub(super) shift: usize,
}

/// How far a search goes. Each file that CSPICE opens for the first time costs it some 30 us.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Depth {
    /// Until the first and the last tick each lie in a segment, which is as far as CSPICE would go.
    Ends,
    All,
}

/// What comes after the segments of a list.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rest {
    Nothing,
    /// The search stopped early.
    Unlisted,
    /// The search failed, which matters only to an epoch that gets this far.
    Failed,
}

pub(super) struct Listing {
    pub(super) segments: Coverage<Segment>,
    pub(super) rest: Rest,
    /// Whether any segment is met for the first time.
    pub(super) has_new: bool,
}

impl Listing {
    pub(super) const EMPTY: Self =
        Self { segments: Coverage::EMPTY, rest: Rest::Nothing, has_new: false };

    /// The attitude segments that meet the span `ticks`. `None` if there are more than `most`.
    pub(super) fn over(
        files: &mut Files,
        object: i32,
        ticks: Span,
        depth: Depth,
        most: usize,
    ) -> Option<Self> {
        let (found, rest) = search(files, object, ticks, depth, most);
        (found.len() <= most).then(|| Self::of_attitude(files, found, rest))
    }

    /// The same for each tick alone, which is quicker where the ticks are few and far between.
    pub(super) fn at_each(files: &mut Files, object: i32, ticks: &[f64], depth: Depth) -> Self {
        let (mut all, mut worst) = (Vec::new(), Rest::Nothing);
        for &tick in ticks.iter().filter(|tick| tick.is_finite()) {
            let (found, rest) = search(files, object, [tick; 2], depth, usize::MAX);
            let holding = found.into_iter().filter(|(_, x)| x.span[0] <= tick && tick <= x.span[1]);
            all.extend(holding.map(|(handle, x)| (handle, Summary { span: [tick; 2], ..x })));
            if worst != Rest::Unlisted && rest != Rest::Nothing {
                worst = rest;
            }
        }
        Self::of_attitude(files, all, worst)
    }

    fn of_attitude(files: &mut Files, found: Vec<(i32, Summary)>, rest: Rest) -> Self {
        let segments = found.into_iter().map(|(handle, Summary { span, integers })| {
            let [_, base, data_type, rates, first, last] = integers;
            let (data_type, doubles) = (Type::Attitude(data_type), places(first, last));
            Segment { span, base, data_type, has_rates: rates == 1, handle, doubles, shift: 0 }
        });
        Self::new(files, segments.collect(), rest)
    }

    /// The segments of binary PCKs for a body. CSPICE only says which holds at one time, but that
    /// can change only at the end of a segment. So it is asked at each end, and between them.
    pub(super) fn of_body(files: &mut Files, body: i32, et: Span) -> Result<Self, Failure> {
        let mut ends = files.body_segment_ends()?;
        if ends.is_empty() {
            return Ok(Self::EMPTY);
        }
        ends.retain(|&end| et[0] < end && end < et[1]);
        ends.extend(et);
        ends.sort_by(f64::total_cmp);
        ends.dedup();
        let between = ends.windows(2).map(|pair| [pair[0].next_up(), pair[1].next_down()]);
        let mut segments = Vec::new();
        for span in between.filter(|x| x[0] <= x[1]).chain(ends.iter().map(|&end| [end; 2])) {
            if let Some((handle, summary)) = files.toolkit.body_segment(body, span[0])? {
                let [_, base, data_type, first, last, _] = summary.integers;
                let (data_type, doubles) = (Type::Body(data_type), places(first, last));
                let (has_rates, shift) = (false, 0);
                segments.push(Segment { span, base, data_type, has_rates, handle, doubles, shift });
            }
        }
        Ok(Self::new(files, segments, Rest::Nothing))
    }

    fn new(files: &mut Files, mut segments: Vec<Segment>, rest: Rest) -> Self {
        let mut has_new = false;
        for segment in &mut segments {
            let (shift, is_new) = files.meet(segment.handle, &segment.doubles);
            (segment.shift, has_new) = (shift, has_new || is_new);
        }
        Self { segments: Coverage::new(segments, |segment| segment.span), rest, has_new }
    }
}

/// From a first and a last address, which count from 1.
fn places(first: i32, last: i32) -> Range<usize> {
    if 1 <= first && first <= last { first as usize - 1..last as usize } else { 0..0 }
}

/// Stops after one more than `most`. It may give segments that miss `ticks` by a rounding.
fn search(
    files: &Files,
    object: i32,
    ticks: Span,
    depth: Depth,
    most: usize,
) -> (Vec<(i32, Summary)>, Rest) {
    let (toolkit, [first, last]) = (&files.toolkit, ticks);
    let middle = (first + last) / 2.0;
    let reach = (last - first) / 2.0 + 4.0 * f64::EPSILON * first.abs().max(last.abs());
    let (mut found, mut place, mut has_end) = (Vec::new(), 0, [false; 2]);
    let (mut started, mut has_opened) = (toolkit.start_search(object, middle, reach), false);
    while found.len() <= most && (depth == Depth::All || has_end != [true; 2]) {
        let entry = match started.clone().and_then(|()| toolkit.next_segment()) {
            Ok(Some(entry)) => entry,
            Ok(None) => return (found, Rest::Nothing),
            Err(_) => return (found, Rest::Failed),
        };
        // Each time that CSPICE opens another file, it gives all that it has found once more.
        // `place` follows it through those. The first time, it is made to open all that it needs.
        place = if found.first() == Some(&entry) { 0 } else { (place + 1).min(found.len()) };
        if found.get(place) != Some(&entry) {
            let [start, stop] = entry.1.span;
            has_end = [0, 1].map(|k| has_end[k] || (start..=stop).contains(&ticks[k]));
            place = found.len();
            found.push(entry);
        } else if found.len() > 1 && !std::mem::replace(&mut has_opened, true) {
            for tick in if depth == Depth::All { [NOWHERE; 2] } else { ticks } {
                _ = toolkit.start_search(object, tick, 0.0).and_then(|()| toolkit.next_segment());
            }
            started = toolkit.start_search(object, middle, reach);
        }
    }
    (found, Rest::Unlisted)
}
