//! Connects two frames, by the walk that SPICE takes, so that both have the same gaps.
//!
//! The walk climbs from the first frame until it reaches the second, or its chain ends. Then it
//! climbs from the second until it meets that chain. A block of epochs climbs together, so that
//! each link is one call of a vector formula, and splits up where its epochs take different steps.

use super::J2000;
use super::links::Step;
use super::rule::Rule;
use super::turns::Turns;
use crate::spice::rows::{BLOCK, MOST_SORTED, Rows, better_order, each, rows_where};
use crate::spice::time::Clock;
use crate::spice::{Error, Work};
use crate::{Matrix, xpose};

/// The most links in a chain. Real ones have up to a dozen.
const LONGEST: usize = 100;

/// An epoch beyond this, some 300,000 years, is likelier to be in another unit.
const FAR: f64 = 1e13;

const NO_ANSWER: Matrix = [[f64::NAN; 3]; 3];

/// Takes some rows of a block, their matrices, and whether those are still to be transposed.
pub(super) type Put<'a> = dyn FnMut(Rows, &Turns, bool) + 'a;

impl Work<'_> {
    /// Fills `out` with the matrices from one of the `ends` to the other, and NaN in the gaps.
    pub(crate) fn pxform(
        &mut self,
        ends: [i32; 2],
        et: &[f64],
        out: &mut [Matrix],
    ) -> Result<(), Error> {
        for (et, out) in et.chunks(MOST_SORTED).zip(out.chunks_mut(MOST_SORTED)) {
            let Some(order) = better_order(et) else {
                for (et, out) in et.chunks(BLOCK).zip(out.chunks_mut(BLOCK)) {
                    self.block(ends, et, |k, matrix| out[k] = matrix)?;
                }
                continue;
            };
            for rows in order.chunks(BLOCK) {
                let et: Vec<_> = rows.iter().map(|&row| et[row]).collect();
                self.block(ends, &et, |k, matrix| out[rows[k]] = matrix)?;
            }
        }
        Ok(())
    }

    fn block(
        &mut self,
        ends: [i32; 2],
        et: &[f64],
        mut write: impl FnMut(usize, Matrix),
    ) -> Result<(), Error> {
        let mut missing = Rows::MAX >> (BLOCK - et.len());
        self.connect(
            ends,
            et,
            rows_where(et, |x| x.is_finite()),
            &mut |rows, turns, is_inverse| {
                missing &= !rows;
                match is_inverse {
                    true => each(rows).for_each(|k| write(k, xpose(turns.at(k)))),
                    false => each(rows).for_each(|k| write(k, *turns.at(k))),
                }
            },
        )?;
        each(missing).for_each(|k| write(k, NO_ANSWER));
        self.report.has_gaps |= missing != 0;
        self.report.has_far_epochs |=
            et.iter().fold(false, |any, x| any | (FAR..f64::INFINITY).contains(&x.abs()));
        Ok(())
    }

    /// Gives `put` those of `rows` at which the frames connect.
    pub(super) fn connect(
        &mut self,
        ends: [i32; 2],
        et: &[f64],
        rows: Rows,
        put: &mut Put,
    ) -> Result<(), Error> {
        if rows == 0 {
            return Ok(());
        }
        let start = Place { frame: ends[0], turns: &Turns::default(), below: None };
        Walk { work: self, to: ends[1], et, put }.climb(&start, None, rows)
    }
}

/// A frame that a chain has reached.
struct Place<'a> {
    frame: i32,
    /// From this frame to the chain's first.
    turns: &'a Turns,
    below: Option<&'a Place<'a>>,
}

impl Place<'_> {
    fn chain(&self) -> impl Iterator<Item = &Place<'_>> {
        std::iter::successors(Some(self), |place| place.below)
    }
}

struct Walk<'a, 'work, 'put> {
    work: &'a mut Work<'work>,
    to: i32,
    et: &'a [f64],
    put: &'a mut Put<'put>,
}

impl Walk<'_, '_, '_> {
    /// Takes `rows` on from `place`. `top` is where the first chain ended, if this is the second.
    fn climb(&mut self, place: &Place, top: Option<&Place>, rows: Rows) -> Result<(), Error> {
        if let Some(met) = top.and_then(|top| top.chain().find(|x| x.frame == place.frame)) {
            self.finish(rows, met.turns, place.turns);
            return Ok(());
        }
        if place.frame == J2000 || (top.is_none() && place.frame == self.to) {
            return self.end(place, top, rows);
        }
        let rule = self.work.rule(place.frame);
        if let Rule::Fixed { base, turns } = &*rule {
            return self.ascend(place, top, rows, *base, turns);
        }
        for (step, rows) in self.work.steps(place.frame, &rule, self.et, rows)? {
            match step {
                Step::To(base, turns) => self.ascend(place, top, rows, base, &turns)?,
                Step::Ends => self.end(place, top, rows)?,
                Step::Fails => self.give_up(&[place.frame])?,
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
        link: &Turns,
    ) -> Result<(), Error> {
        if let Some(fault) = place.chain().zip(1..).find_map(|(earlier, links)| match links {
            _ if earlier.frame == base => Some("runs in a circle".into()),
            LONGEST.. => Some(format!("has more than the {LONGEST} links that are allowed")),
            _ => None,
        }) {
            let message = format!("the chain of frames through {} {fault}", self.work.name(base));
            return Err(Error::new("TOOMANYHOPS", message));
        }
        let turns = match (place.turns, link) {
            (turns, other) | (other, turns) if other.is_identity() => turns,
            (turns, link) => &turns.times(link, false),
        };
        self.climb(&Place { frame: base, turns, below: Some(place) }, top, rows)
    }

    /// A chain ends at `place`. After the first comes the second.
    fn end(&mut self, place: &Place, top: Option<&Place>, rows: Rows) -> Result<(), Error> {
        let start = Place { frame: self.to, turns: &Turns::default(), below: None };
        match top {
            None => self.climb(&start, Some(place), rows),
            Some(top) => self.give_up(&[top.frame, place.frame]),
        }
    }

    /// The chains have met. `from` and `to` are the turns from there to their first frames.
    fn finish(&mut self, rows: Rows, from: &Turns, to: &Turns) {
        match (from.is_identity(), to.is_identity()) {
            (true, _) => (self.put)(rows, to, false),
            (_, true) => (self.put)(rows, from, true),
            _ => (self.put)(rows, &to.times(from, true), false),
        }
    }

    /// A frame that lacks its clock is a fault of the set-up, and not a gap.
    fn give_up(&mut self, lacking: &[i32]) -> Result<(), Error> {
        for &frame in lacking.iter().filter(|&&frame| frame != J2000) {
            if let Rule::NoClock(code) = *self.work.rule(frame) {
                return Err(Error::new("NOFRAMECONNECT", Clock::lack(code)));
            }
            self.work.report.lacking.insert(frame);
        }
        Ok(())
    }
}
