//! Connects two frames, by the walk that CSPICE takes, so that both have the same gaps.
//!
//! The walk climbs from the first frame until it reaches the second, or its chain ends. Then it
//! climbs from the second until it meets that chain. A block of epochs climbs together, so that
//! each link is one call of a vector kernel, and splits up where its epochs take different steps.

use std::collections::{BTreeMap, BTreeSet};

use super::Failure;
use super::daf::Maps;
use super::frames::{Answer, Cursor, Frames, Link, Step, body_step};
use crate::driver::span;
use crate::kernels::{Slerp, Spin};
use crate::{Matrix, OnInvalid, Options, bulk, xpose};

/// The epochs in a block, and a set of them with a bit for each.
const BLOCK: usize = 64;
type Rows = u64;

/// A chain with more links than this runs in a circle.
const LONGEST: usize = 40;

const J2000: i32 = 1;
const SERIAL: Options = Options::RADIANS.threads(1);
const IDENTITY: Matrix = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

/// The epochs that got NaN, and why.
#[derive(Default)]
pub(crate) struct Report {
    /// How many have no answer, and the frames that lack data for them.
    pub(crate) bad: usize,
    pub(crate) lacking: BTreeSet<i32>,
    /// The rows that wait for CSPICE, by their frame, and whether that is in the second chain.
    pub(crate) waiting: BTreeMap<(i32, bool), Vec<usize>>,
}

impl Report {
    pub(crate) fn merge(&mut self, other: Self) {
        self.bad += other.bad;
        self.lacking.extend(other.lacking);
        for (link, rows) in other.waiting {
            self.waiting.entry(link).or_default().extend(rows);
        }
    }
}

/// What all the threads of a call share.
pub(crate) struct Walk<'a> {
    frames: &'a Frames,
    answers: BTreeMap<i32, Answer<'a>>,
    maps: Maps<'a>,
    et: &'a [f64],
}

impl<'a> Walk<'a> {
    pub(crate) fn new(
        frames: &'a Frames,
        et: &'a [f64],
        answers: BTreeMap<i32, Answer<'a>>,
    ) -> Self {
        Self { frames, answers, maps: Maps::new(&frames.attitude_files), et }
    }

    /// Fills `out` for the epochs from `first` on, on this thread.
    pub(crate) fn fill(&self, first: usize, out: &mut [Matrix]) -> Result<Report, Failure> {
        let (mut cursors, mut report) = (BTreeMap::new(), Report::default());
        for (first, out) in (first..).step_by(BLOCK).zip(out.chunks_mut(BLOCK)) {
            let et = &self.et[first..][..out.len()];
            let all = Rows::MAX >> (BLOCK - et.len());
            let mut finite = all;
            if !et.iter().fold(true, |so_far, x| so_far & x.is_finite()) {
                finite = each(all).filter(|&k| et[k].is_finite()).map(|k| 1 << k).sum();
            }
            let (cursors, report) = (&mut cursors, &mut report);
            let mut block = Block { walk: self, first, et, out, cursors, report };
            block.give_up(all & !finite, &[]);
            if finite != 0 {
                block.climb(&Place::start(self.frames.from), None, finite)?;
            }
        }
        Ok(report)
    }
}

/// The places of the bits that are set.
#[inline(always)]
fn each(mut rows: Rows) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let k = (rows != 0).then(|| rows.trailing_zeros() as usize)?;
        rows &= rows - 1;
        Some(k)
    })
}

/// A frame that a chain has reached.
struct Place<'a> {
    frame: i32,
    /// From this frame to the chain's first: one matrix for each epoch of the block, or one for
    /// them all, or none for the identity.
    turn: &'a [Matrix],
    below: Option<&'a Place<'a>>,
}

impl Place<'_> {
    fn start(frame: i32) -> Self {
        Self { frame, turn: &[], below: None }
    }

    fn chain(&self) -> impl Iterator<Item = &Place<'_>> {
        std::iter::successors(Some(self), |place| place.below)
    }
}

/// The epochs of a block, sorted by the step that they take.
#[derive(Default)]
struct Groups(Vec<(Step, Rows)>);

impl Groups {
    #[inline(always)]
    fn of(
        rows: Rows,
        mut step_at: impl FnMut(usize) -> Result<Step, Failure>,
    ) -> Result<Self, Failure> {
        let (mut groups, mut current, mut run) = (Self::default(), Step::Ends, 0);
        for k in each(rows) {
            let step = step_at(k)?;
            if step != current {
                groups.add(current, run);
                (current, run) = (step, 0);
            }
            run |= 1 << k;
        }
        groups.add(current, run);
        Ok(groups)
    }

    fn add(&mut self, step: Step, rows: Rows) {
        match self.0.iter_mut().find(|(known, _)| *known == step) {
            Some((_, others)) => *others |= rows,
            None if rows != 0 => self.0.push((step, rows)),
            None => {}
        }
    }
}

struct Block<'a> {
    walk: &'a Walk<'a>,
    /// The row of its first epoch.
    first: usize,
    et: &'a [f64],
    out: &'a mut [Matrix],
    cursors: &'a mut BTreeMap<i32, Cursor>,
    report: &'a mut Report,
}

impl Block<'_> {
    /// Takes `rows` on from `place`. `top` is where the first chain ended, if this is the second.
    fn climb(&mut self, place: &Place, top: Option<&Place>, rows: Rows) -> Result<(), Failure> {
        let Walk { frames, maps, .. } = self.walk;
        if let Some(met) = top.and_then(|top| top.chain().find(|x| x.frame == place.frame)) {
            self.finish(rows, met.turn, place.turn);
            return Ok(());
        }
        let is_there = top.is_none() && place.frame == frames.to;
        let Some(link) = frames.links.get(&place.frame).filter(|_| !is_there) else {
            return self.end(place, top, rows);
        };
        let et = self.et;
        match link {
            Link::Fixed { base, matrix } => self.ascend(place, top, rows, *base, &[*matrix]),
            Link::Foreign => self.ask(place, top, rows),
            Link::Attitude { clock, coverage } => {
                let cursor = self.cursors.entry(place.frame).or_insert_with(Cursor::new);
                let (mut ticks, mut inputs) = ([0.0; BLOCK], [[0.0; 9]; BLOCK]);
                clock.convert(et, &mut ticks[..et.len()], &mut cursor.clock_hint);
                let groups =
                    Groups::of(rows, |k| cursor.step(coverage, maps, ticks[k], &mut inputs[k]))?;
                self.take_steps(place, top, groups, |step, matrices| {
                    let sink =
                        matrices.as_flattened_mut().as_flattened_mut().as_chunks_mut::<9>().0;
                    _ = match step {
                        Step::Spin { .. } => span(&Spin, &inputs[..], sink, OnInvalid::Nan),
                        _ => span(&Slerp, &inputs[..], sink, OnInvalid::Nan),
                    };
                })
            }
            Link::Body { base, constants, coverage } => {
                let step_at = |k| Ok(body_step(*base, constants.is_some(), coverage, et[k]));
                self.take_steps(place, top, Groups::of(rows, step_at)?, |_, matrices| {
                    let pointing = &mut [[0.0; 3]; BLOCK][..et.len()];
                    if let Some(body) = constants {
                        _ = span(&body, et.as_chunks::<1>().0, &mut *pointing, OnInvalid::Nan);
                    }
                    _ = bulk::pointing2m(pointing, matrices, SERIAL);
                })
            }
        }
    }

    /// Sends each group its way. `evaluate` gives the matrices of a step that leads to a base. It
    /// fills the whole block, and those outside the group are never used.
    fn take_steps(
        &mut self,
        place: &Place,
        top: Option<&Place>,
        groups: Groups,
        evaluate: impl Fn(Step, &mut [Matrix]),
    ) -> Result<(), Failure> {
        for (step, rows) in groups.0 {
            match step {
                Step::Slerp { base } | Step::Spin { base } | Step::Constants { base } => {
                    let matrices = &mut [Matrix::default(); BLOCK][..self.et.len()];
                    evaluate(step, matrices);
                    self.ascend(place, top, rows, base, matrices)?;
                }
                Step::Ends => self.end(place, top, rows)?,
                Step::Fails => self.give_up(rows, &[place.frame]),
                Step::Foreign | Step::Answered { .. } => self.ask(place, top, rows)?,
            }
        }
        Ok(())
    }

    /// Takes the steps that CSPICE has given for these rows, or else notes that they wait for it.
    fn ask(&mut self, place: &Place, top: Option<&Place>, rows: Rows) -> Result<(), Failure> {
        let (first, answer) = (self.first, self.walk.answers.get(&place.frame));
        let step_at = |k| Ok(answer.map_or(Step::Foreign, |answer| answer.step(first + k)));
        for (step, rows) in Groups::of(rows, step_at)?.0 {
            match (step, answer) {
                (Step::Answered { base }, Some(answer)) => {
                    self.ascend(place, top, rows, base, &answer.matrices[first..][..self.et.len()])?
                }
                (Step::Ends, _) => self.end(place, top, rows)?,
                (Step::Fails, _) => self.give_up(rows, &[place.frame]),
                _ => {
                    let waiting = self.report.waiting.entry((place.frame, top.is_some()));
                    waiting.or_default().extend(each(rows).map(|k| first + k));
                }
            }
        }
        Ok(())
    }

    /// Goes up a link whose matrices are `link`.
    fn ascend(
        &mut self,
        place: &Place,
        top: Option<&Place>,
        rows: Rows,
        base: i32,
        link: &[Matrix],
    ) -> Result<(), Failure> {
        if place.chain().count() > LONGEST {
            let message = format!("the chain of frames through the code {base} runs in a circle");
            return Err(Failure { name: "TOOMANYHOPS", message });
        }
        let mut climb = |turn: &[Matrix]| {
            self.climb(&Place { frame: base, turn, below: Some(place) }, top, rows)
        };
        match (place.turn, link) {
            ([], link) => climb(link),
            ([turn], [link]) => climb(&[crate::mxm(turn, link)]),
            (turn, link) => {
                let product = &mut [Matrix::default(); BLOCK][..turn.len().max(link.len())];
                _ = bulk::mxm(turn, link, product, SERIAL);
                climb(product)
            }
        }
    }

    /// A chain ends at `place`. After the first comes the second.
    fn end(&mut self, place: &Place, top: Option<&Place>, rows: Rows) -> Result<(), Failure> {
        let Some(top) = top else {
            return self.climb(&Place::start(self.walk.frames.to), Some(place), rows);
        };
        self.give_up(rows, &[top.frame, place.frame]);
        Ok(())
    }

    /// The chains have met. `from` and `to` are the turns from there to their first frames.
    fn finish(&mut self, rows: Rows, from: &[Matrix], to: &[Matrix]) {
        match (from, to) {
            ([], []) => self.put(rows, &[IDENTITY], |m| *m),
            ([], to) => self.put(rows, to, |m| *m),
            (from, []) => self.put(rows, from, xpose),
            (from, to) => {
                let product = &mut [Matrix::default(); BLOCK][..from.len().max(to.len())];
                _ = bulk::mxmt(to, from, product, SERIAL);
                self.put(rows, product, |m| *m);
            }
        }
    }

    fn give_up(&mut self, rows: Rows, lacking: &[i32]) {
        if rows != 0 {
            self.put(rows, &[[[f64::NAN; 3]; 3]], |m| *m);
            self.report.bad += rows.count_ones() as usize;
            self.report.lacking.extend(lacking.iter().filter(|&&frame| frame != J2000));
        }
    }

    /// Writes `rows` of the result from one matrix for each epoch, or one for them all.
    #[inline(always)]
    fn put(&mut self, rows: Rows, matrices: &[Matrix], form: impl Fn(&Matrix) -> Matrix) {
        for k in each(rows) {
            self.out[k] = form(&matrices[k.min(matrices.len() - 1)]);
        }
    }
}
