//! Where one link leads at each epoch of a block, and by what matrix.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::Failure;
use super::coverage::{ALWAYS, Coverage};
use super::doubles::Maps;
use super::files::Files;
use super::frames::{Choice, Rule};
use super::search::{Listing, Rest, Segment};
use super::segments::{Motion, Seek, has_likely_size, motion};
use crate::driver::span;
use crate::math::{Body, Slerp, Spin};
use crate::{Axes, Matrix, OnInvalid, Options, bulk};

/// The epochs in a block, and a set of them with a bit for each.
pub(super) const BLOCK: usize = 64;
pub(super) type Rows = u64;

pub(super) const SERIAL: Options = Options::RADIANS.threads(1);
pub(super) const IDENTITY: Matrix = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

/// CSPICE's errors that mean no data at an epoch. Any other is a fault of the set-up.
const GAPS: [&str; 4] = ["NOFRAMECONNECT", "FRAMEDATANOTFOUND", "SPKINSUFFDATA", "VALUEOUTOFRANGE"];

/// Two frames, and the links that their chains may take in one call, by SPICE's codes for frames.
pub(crate) struct Plan {
    pub(super) from: i32,
    pub(super) to: i32,
    /// CSPICE answers for any frame that is not here.
    pub(super) links: BTreeMap<i32, Link>,
}

pub(super) struct Link {
    pub(super) rule: Arc<Rule>,
    pub(super) listing: Listing,
}

/// Where a call's data come from.
#[derive(Clone, Copy)]
pub(super) enum Source<'a> {
    /// For the one thread that may use CSPICE.
    Cspice(&'a Files),
    /// For any thread.
    Maps(&'a Maps),
}

/// Why a call cannot go on.
pub(crate) enum Stop {
    /// A fault of the set-up.
    Failure(Box<Failure>),
    /// An epoch needs segments beyond those that were listed.
    Unlisted,
    /// An epoch needs CSPICE, which this thread may not use.
    NeedsCspice,
}

impl From<Failure> for Stop {
    fn from(failure: Failure) -> Self {
        Self::Failure(Box::new(failure))
    }
}

/// What a link does at an epoch.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Step {
    /// It leads to this base.
    To(i32),
    /// The chain goes no further, though the other chain may yet meet it.
    Ends,
    /// CSPICE signals an error here, so the epoch has no answer at all.
    Fails,
}

/// The places of the bits that are set.
#[inline(always)]
pub(super) fn each(mut rows: Rows) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let k = (rows != 0).then(|| rows.trailing_zeros() as usize)?;
        rows &= rows - 1;
        Some(k)
    })
}

/// The epochs of a block, sorted by what they have in common.
pub(super) type Groups<T> = Vec<(T, Rows)>;

#[inline(always)]
fn groups<T: Copy + PartialEq>(
    rows: Rows,
    mut key_of: impl FnMut(usize) -> Result<T, Stop>,
) -> Result<Groups<T>, Stop> {
    let (mut groups, mut current, mut run) = (Groups::new(), None, 0);
    for k in each(rows) {
        let key = key_of(k)?;
        if current != Some(key) {
            current.inspect(|&last| add(&mut groups, last, run));
            (current, run) = (Some(key), 0);
        }
        run |= 1 << k;
    }
    current.inspect(|&last| add(&mut groups, last, run));
    Ok(groups)
}

fn add<T: PartialEq>(groups: &mut Groups<T>, key: T, rows: Rows) {
    match groups.iter_mut().find(|(known, _)| *known == key) {
        Some((_, others)) => *others |= rows,
        None => groups.push((key, rows)),
    }
}

/// Some epochs of a block, and room for a matrix for every epoch of the block.
pub(super) struct Request<'a> {
    pub(super) et: &'a [f64],
    pub(super) rows: Rows,
    pub(super) matrices: &'a mut [Matrix],
}

impl Request<'_> {
    /// Has `fill` give the matrices of `rows`. A vector kernel writes the whole block, so unless
    /// these are all the rows, it writes elsewhere and they are copied.
    fn part<T>(&mut self, rows: Rows, fill: impl FnOnce(Request) -> T) -> T {
        if rows == self.rows {
            return fill(Request { et: self.et, rows, matrices: self.matrices });
        }
        let matrices = &mut [Matrix::default(); BLOCK][..self.et.len()];
        let result = fill(Request { et: self.et, rows, matrices });
        each(rows).for_each(|k| self.matrices[k] = matrices[k]);
        result
    }
}

/// One thread's evaluation of a plan's links.
pub(super) struct Links<'a> {
    pub(super) plan: &'a Plan,
    source: Source<'a>,
    cursors: BTreeMap<i32, Box<Cursor>>,
    /// The frames that CSPICE has answered for, and why.
    pub(super) foreign: BTreeMap<i32, &'a str>,
}

impl<'a> Links<'a> {
    pub(super) fn new(plan: &'a Plan, source: Source<'a>) -> Self {
        Self { plan, source, cursors: BTreeMap::new(), foreign: BTreeMap::new() }
    }

    /// The steps from `frame`. Those that lead to a base leave their matrices in the request.
    pub(super) fn steps(&mut self, frame: i32, request: Request) -> Result<Groups<Step>, Stop> {
        let Request { et, rows, .. } = request;
        let Some(Link { rule, listing }) = self.plan.links.get(&frame) else {
            return self.ask(frame, "the link that leads to it is CSPICE's", request);
        };
        match &**rule {
            Rule::Fixed { base, matrix } => {
                request.matrices.fill(*matrix);
                Ok(vec![(Step::To(*base), rows)])
            }
            Rule::Attitude { clock, .. } => {
                let ticks = &mut [0.0; BLOCK][..et.len()];
                clock.convert(et, ticks, &mut self.cursor(frame).clock_hint);
                self.by_segments(frame, listing, ticks, request, |rest| Ok(all(Step::Ends, &rest)))
            }
            Rule::Body { constants, .. } => {
                let by_constants = |rest: Request| Ok(by_constants(constants.as_ref(), rest));
                if listing.segments.items.is_empty() {
                    return by_constants(request);
                }
                self.by_segments(frame, listing, et, request, by_constants)
            }
            Rule::Euler(euler) => {
                let angles = &mut [[0.0; 3]; BLOCK][..et.len()];
                let steps = groups(rows, |k| {
                    angles[k] = euler.angles(et[k]);
                    let is_finite = angles[k].iter().all(|angle| angle.is_finite());
                    Ok(if is_finite { Step::To(euler.base) } else { Step::Fails })
                });
                _ = bulk::eul2m(angles, euler.axes, request.matrices, SERIAL);
                steps
            }
            Rule::Switch(choices) => self.switch(choices, request),
            Rule::NoClock(_) | Rule::Nothing => Ok(all(Step::Ends, &request)),
            Rule::Frozen => self.ask(frame, "it is frozen at an epoch that lacks data", request),
            Rule::Foreign { why, .. } => self.ask(frame, why, request),
        }
    }

    fn cursor(&mut self, frame: i32) -> &mut Cursor {
        self.cursors.entry(frame).or_insert_with(Cursor::new)
    }

    /// The steps by the segments at `times`. `uncovered` gives those for which there is none.
    fn by_segments(
        &mut self,
        frame: i32,
        listing: &Listing,
        times: &[f64],
        mut request: Request,
        uncovered: impl Fn(Request) -> Result<Groups<Step>, Stop>,
    ) -> Result<Groups<Step>, Stop> {
        let (source, cursor, mut inputs) = (self.source, self.cursor(frame), [[0.0; 9]; BLOCK]);
        let mut steps = Groups::new();
        let ways = groups(request.rows, |k| cursor.way(listing, source, times[k], &mut inputs[k]))?;
        let why = cursor.why_foreign;
        for (way, rows) in ways {
            let found = request.part(rows, |part| match way {
                Way::By(kernel, base) => {
                    kernel.evaluate(&inputs[..times.len()], part.matrices);
                    Ok(vec![(Step::To(base), rows)])
                }
                Way::Uncovered => uncovered(part),
                Way::OutsideClock => Ok(all(Step::Fails, &part)),
                Way::Foreign => self.ask(frame, why, part),
            })?;
            found.into_iter().for_each(|(step, rows)| add(&mut steps, step, rows));
        }
        Ok(steps)
    }

    /// Each epoch takes the first choice that covers it, and the next if that has no attitude.
    fn switch(
        &mut self,
        choices: &Coverage<Choice>,
        mut request: Request,
    ) -> Result<Groups<Step>, Stop> {
        let (mut steps, mut waiting, mut tried) = (Groups::new(), request.rows, [0; BLOCK]);
        while waiting != 0 {
            let choice_of = |k: usize| {
                let place = choices.next(tried[k], request.et[k], &mut { ALWAYS });
                tried[k] = place.map_or(0, |place| place + 1);
                Ok(place.map(|place| (choices.items[place].frame, choices.items[place].lends_link)))
            };
            for (choice, rows) in groups(std::mem::take(&mut waiting), choice_of)? {
                match choice {
                    None => add(&mut steps, Step::Ends, rows),
                    Some((frame, false)) => {
                        each(rows).for_each(|k| request.matrices[k] = IDENTITY);
                        add(&mut steps, Step::To(frame), rows);
                    }
                    Some((frame, true)) => {
                        for (step, rows) in request.part(rows, |part| self.steps(frame, part))? {
                            if step == Step::Ends {
                                waiting |= rows
                            } else {
                                add(&mut steps, step, rows)
                            }
                        }
                    }
                }
            }
        }
        Ok(steps)
    }

    /// CSPICE's own steps.
    pub(super) fn ask(
        &mut self,
        frame: i32,
        why: &'a str,
        request: Request,
    ) -> Result<Groups<Step>, Stop> {
        let Source::Cspice(files) = self.source else { return Err(Stop::NeedsCspice) };
        self.foreign.insert(frame, why);
        groups(request.rows, |k| match files.toolkit.link(frame, request.et[k]) {
            Ok(Some((_, matrix))) if !matrix.as_flattened().iter().all(|x| x.is_finite()) => {
                Ok(Step::Fails)
            }
            Ok(Some((base, matrix))) => {
                request.matrices[k] = matrix;
                Ok(Step::To(base))
            }
            Ok(None) => Ok(Step::Ends),
            Err(failure) => match clock_missed_in(&failure) {
                Some(clock) => Err(no_clock(clock).into()),
                None if GAPS.contains(&failure.name.as_str()) => Ok(Step::Fails),
                None => Err(failure.into()),
            },
        })
    }
}

/// A dynamic frame may be made from others. If one of those lacks its clock, CSPICE signals a gap,
/// and only its message tells the difference.
fn clock_missed_in(failure: &Failure) -> Option<i32> {
    let (before, _) = failure.message.split_once(", is currently loaded")?;
    before.rsplit_once("SCLK ID ")?.1.parse().ok()
}

pub(super) fn no_clock(code: i32) -> Failure {
    let message = format!("no clock kernel is loaded for spacecraft {code}: add its .tsc file");
    Failure::new("NOFRAMECONNECT", message)
}

fn all(step: Step, request: &Request) -> Groups<Step> {
    vec![(step, request.rows)]
}

fn by_constants(constants: Option<&(i32, Body)>, request: Request) -> Groups<Step> {
    let Some((base, body)) = constants else { return all(Step::Fails, &request) };
    let pointing = &mut [[0.0; 3]; BLOCK][..request.et.len()];
    _ = span(&body, request.et.as_chunks::<1>().0, &mut *pointing, OnInvalid::Nan);
    _ = bulk::pointing2m(pointing, request.matrices, SERIAL);
    all(Step::To(*base), &request)
}

/// How the segments of a link answer for a time.
#[derive(Clone, Copy, PartialEq)]
enum Way {
    /// This kernel gives the matrix from this base.
    By(Kernel, i32),
    Uncovered,
    OutsideClock,
    Foreign,
}

#[derive(Clone, Copy, PartialEq)]
enum Kernel {
    Slerp,
    Spin,
    Angles,
}

impl Kernel {
    fn evaluate(self, inputs: &[[f64; 9]], matrices: &mut [Matrix]) {
        let sink = matrices.as_flattened_mut().as_flattened_mut().as_chunks_mut::<9>().0;
        _ = match self {
            Self::Slerp => span(&Slerp, inputs, sink, OnInvalid::Nan),
            Self::Spin => span(&Spin, inputs, sink, OnInvalid::Nan),
            Self::Angles => {
                let angles = &mut [[0.0; 3]; BLOCK][..inputs.len()];
                angles.iter_mut().zip(inputs).for_each(|(x, row)| x.copy_from_slice(&row[..3]));
                bulk::eul2m(angles, Axes::ZXZ, matrices, SERIAL)
            }
        };
    }
}

/// What one thread last found in a link's segments. Epochs in order mostly find the same again.
struct Cursor {
    clock_hint: usize,
    /// The first segment to try, and the times for which it is.
    first: Option<usize>,
    first_holds: Range<f64>,
    /// The motion and its base, and the search that found them.
    found: Option<(Motion, i32)>,
    seek: Seek,
    why_foreign: &'static str,
}

impl Cursor {
    fn new() -> Box<Self> {
        let (seek, first_holds) =
            (Seek { time: 0.0, holds: 0.0..0.0, hints: Default::default() }, 0.0..0.0);
        Box::new(Self {
            clock_hint: 0,
            first: None,
            first_holds,
            found: None,
            seek,
            why_foreign: "",
        })
    }

    /// The way at `time`. It leaves the input for that way's kernel in `row`.
    #[inline(always)]
    fn way(
        &mut self,
        listing: &Listing,
        source: Source,
        time: f64,
        row: &mut [f64; 9],
    ) -> Result<Way, Stop> {
        if !self.seek.holds.contains(&time) {
            if !time.is_finite() {
                return Ok(Way::OutsideClock);
            }
            self.find(listing, source, time)?;
        }
        let Some((motion, base)) = &self.found else { return Ok(Way::Uncovered) };
        let kernel = match motion {
            Motion::Between { ends, start, length } => {
                row[..8].copy_from_slice(ends);
                row[8] = (time - start) / length;
                Kernel::Slerp
            }
            Motion::Spinning { record, start } => {
                row[..7].copy_from_slice(&record[..7]);
                row[7] = (time - start) * record[7];
                Kernel::Spin
            }
            Motion::Window(window) => {
                let q @ [a, b, c, d] = window.at(time);
                if !has_likely_size(q) {
                    self.why_foreign = "a polynomial gives no quaternion";
                    return Ok(Way::Foreign);
                }
                // No part of the way from q to q.
                *row = [a, b, c, d, a, b, c, d, 0.0];
                Kernel::Slerp
            }
            Motion::Chebyshev(series) => {
                row[..3].copy_from_slice(&series.at(time));
                Kernel::Angles
            }
            Motion::Foreign(why) => {
                self.why_foreign = why;
                return Ok(Way::Foreign);
            }
        };
        Ok(Way::By(kernel, *base))
    }

    /// A segment that covers `time`, but has a gap there, passes it on to the next.
    #[inline(never)]
    fn find(&mut self, listing: &Listing, source: Source, time: f64) -> Result<(), Stop> {
        if !self.first_holds.contains(&time) {
            self.first_holds = ALWAYS;
            self.first = listing.segments.next(0, time, &mut self.first_holds);
        }
        (self.seek.time, self.seek.holds) = (time, self.first_holds.clone());
        let mut candidate = self.first;
        while let Some(place) = candidate {
            let segment = &listing.segments.items[place];
            if let Some(motion) = source.motion(segment, &mut self.seek)? {
                self.found = Some((motion, segment.base));
                return Ok(());
            }
            candidate = listing.segments.next(place + 1, time, &mut self.seek.holds);
        }
        self.found = match listing.rest {
            Rest::Nothing => None,
            Rest::Failed => Some((Motion::Foreign("the search of its files failed"), 0)),
            Rest::Unlisted => return Err(Stop::Unlisted),
        };
        Ok(())
    }
}

impl Source<'_> {
    #[inline(always)]
    fn motion(self, segment: &Segment, seek: &mut Seek) -> Result<Option<Motion>, Stop> {
        let Segment { handle, doubles, shift, .. } = segment;
        match self {
            // Only CSPICE has the name of a damaged file.
            Self::Maps(maps) => {
                let data = maps.0[handle].doubles(doubles.clone()).ok_or(Stop::NeedsCspice)?;
                motion(segment, data, seek).map_err(|_| Stop::NeedsCspice)
            }
            Self::Cspice(files) => {
                let found = motion(segment, files.file(*handle, *shift).doubles(doubles), seek);
                files.unless_damaged(*handle, found).map_err(Stop::from)
            }
        }
    }
}
