//! Connects two frames, by the walk that CSPICE takes, so that both have the same gaps.
//!
//! The walk climbs from the first frame until it reaches the second, or its chain ends. Then it
//! climbs from the second until it meets that chain. A block of epochs climbs together, so that
//! each link is one call of a vector kernel, and splits up where its epochs take different steps.

use std::collections::{BTreeMap, BTreeSet};

use super::doubles::Maps;
use super::frames::Rule;
use super::links::{
    BLOCK, IDENTITY, Links, Plan, Request, Rows, SERIAL, Source, Step, Stop, each, no_clock,
};
use super::{Failure, J2000};
use crate::{Matrix, bulk, xpose};

/// A chain with more links than this runs in a circle.
const LONGEST: usize = 40;

/// What a caller may want to know, beyond the matrices.
#[derive(Default)]
pub(crate) struct Report {
    /// Whether any epoch got NaN, and the frames that lack data for those.
    pub(crate) has_gaps: bool,
    pub(crate) lacking: BTreeSet<i32>,
    /// The frames whose links CSPICE gave, and why.
    pub(crate) foreign: BTreeMap<i32, String>,
}

impl Report {
    pub(crate) fn merge(&mut self, other: Self) {
        self.has_gaps |= other.has_gaps;
        self.lacking.extend(other.lacking);
        self.foreign.extend(other.foreign);
    }
}

/// One thread's work on a call.
pub(crate) struct Walk<'a> {
    links: Links<'a>,
    pub(crate) report: Report,
    /// How many epochs are finished.
    pub(super) done: usize,
}

impl<'a> Walk<'a> {
    pub(super) fn new(plan: &'a Plan, source: Source<'a>) -> Self {
        Self { links: Links::new(plan, source), report: Report::default(), done: 0 }
    }

    /// For a thread that may not use CSPICE.
    pub(crate) fn mapped(plan: &'a Plan, maps: &'a Maps) -> Self {
        Self::new(plan, Source::Maps(maps))
    }

    pub(crate) fn fill(&mut self, et: &[f64], out: &mut [Matrix]) -> Result<(), Stop> {
        let mut blocks = et.chunks(BLOCK).zip(out.chunks_mut(BLOCK));
        let outcome = blocks.try_for_each(|(et, out)| self.fill_block(et, out));
        self.report.foreign.extend(self.links.foreign.iter().map(|(&x, &why)| (x, why.into())));
        outcome
    }

    fn fill_block(&mut self, et: &[f64], out: &mut [Matrix]) -> Result<(), Stop> {
        let all = Rows::MAX >> (BLOCK - et.len());
        let mut finite = all;
        if !et.iter().fold(true, |so_far, x| so_far & x.is_finite()) {
            finite = each(all).filter(|&k| et[k].is_finite()).map(|k| 1 << k).sum();
        }
        let start = Place::start(self.links.plan.from);
        let mut block = Block { links: &mut self.links, et, out, report: &mut self.report };
        if finite != all {
            block.give_up(all & !finite, &[])?;
        }
        if finite != 0 {
            block.climb(&start, None, finite)?;
        }
        self.done += et.len();
        Ok(())
    }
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

struct Block<'a, 'plan> {
    links: &'a mut Links<'plan>,
    et: &'a [f64],
    out: &'a mut [Matrix],
    report: &'a mut Report,
}

impl<'plan> Block<'_, 'plan> {
    fn rule(&self, frame: i32) -> Option<&'plan Rule> {
        self.links.plan.links.get(&frame).map(|link| &*link.rule)
    }

    /// Takes `rows` on from `place`. `top` is where the first chain ended, if this is the second.
    fn climb(&mut self, place: &Place, top: Option<&Place>, rows: Rows) -> Result<(), Stop> {
        if let Some(met) = top.and_then(|top| top.chain().find(|x| x.frame == place.frame)) {
            self.finish(rows, met.turn, place.turn);
            return Ok(());
        }
        if place.frame == J2000 || (top.is_none() && place.frame == self.links.plan.to) {
            return self.end(place, top, rows);
        }
        if let Some(Rule::Fixed { base, matrix }) = self.rule(place.frame) {
            return self.ascend(place, top, rows, *base, &[*matrix]);
        }
        let (et, matrices) = (self.et, &mut [Matrix::default(); BLOCK][..self.et.len()]);
        for (step, rows) in self.links.steps(place.frame, Request { et, rows, matrices })? {
            match step {
                Step::To(base) => self.ascend(place, top, rows, base, matrices)?,
                Step::Ends => self.end(place, top, rows)?,
                Step::Fails => self.give_up(rows, &[place.frame])?,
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
    ) -> Result<(), Stop> {
        if place.chain().count() > LONGEST {
            let message = format!("the chain of frames through the code {base} runs in a circle");
            return Err(Failure::new("TOOMANYHOPS", message).into());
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
    fn end(&mut self, place: &Place, top: Option<&Place>, rows: Rows) -> Result<(), Stop> {
        match top {
            None => self.climb(&Place::start(self.links.plan.to), Some(place), rows),
            Some(top) => self.give_up(rows, &[top.frame, place.frame]),
        }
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

    /// A frame that lacks its clock is a fault of the set-up, and not a gap.
    fn give_up(&mut self, rows: Rows, lacking: &[i32]) -> Result<(), Stop> {
        for &frame in lacking.iter().filter(|&&frame| frame != J2000) {
            if let Some(Rule::NoClock(clock)) = self.rule(frame) {
                return Err(no_clock(*clock).into());
            }
            self.report.lacking.insert(frame);
        }
        self.report.has_gaps = true;
        self.put(rows, &[[[f64::NAN; 3]; 3]], |m| *m);
        Ok(())
    }

    /// Writes `rows` of the result from one matrix for each epoch, or one for them all.
    #[inline(always)]
    fn put(&mut self, rows: Rows, matrices: &[Matrix], form: impl Fn(&Matrix) -> Matrix) {
        if rows.count_ones() as usize == self.out.len() && matrices.len() == self.out.len() {
            return self.out.iter_mut().zip(matrices).for_each(|(out, m)| *out = form(m));
        }
        for k in each(rows) {
            self.out[k] = form(&matrices[k.min(matrices.len() - 1)]);
        }
    }
}
