//! Connects two frames, by the walk that SPICE takes, so that both have the same gaps.
//!
//! The walk climbs from the first frame until it reaches the second, or its chain ends. Then it
//! climbs from the second until it meets that chain. A block of epochs climbs together, so that
//! each link is one call of a vector formula, and splits up where its epochs take different steps.

use super::J2000;
use super::links::Step;
use super::rule::Rule;
use super::turns::{Answer, Turns};
use crate::spice::rows::{BLOCK, Epochs, Rows, each, in_blocks, rows_in, rows_where};
use crate::spice::time::Clock;
use crate::spice::{Error, Lack, Work};
use crate::xpose;

/// The most links in a chain. Real ones have up to a dozen.
const LONGEST: usize = 100;

/// Takes some rows of a block, their matrices, and whether those are still to be transposed.
type Put<'a> = dyn FnMut(Rows, &Turns, bool) + 'a;

impl Work<'_> {
    /// Fills `out` with the turns from one of the `ends` to the other, and NaN in the gaps.
    pub(crate) fn transform<Row: Answer>(
        &mut self,
        ends: [i32; 2],
        et: &[f64],
        out: &mut [Row],
    ) -> Result<(), Error> {
        in_blocks(et, |et, places| {
            let (mut missing, rows) = (rows_in(&(0..et.len())), self.usable(et));
            let epochs = Epochs { et, has_rates: Row::HAS_RATES };
            self.connect(ends, epochs, rows, &mut |rows, turns, is_inverse| {
                missing &= !rows;
                // Most blocks are whole, in their own order, and have a matrix for each epoch.
                let is_whole = rows == Rows::MAX && turns.r.len() == BLOCK;
                if is_whole && places.order.is_none() && !is_inverse {
                    let rows = out[places.first..][..BLOCK].iter_mut().zip(&turns.r).enumerate();
                    return rows.for_each(|(k, (out, r))| out.set(r, turns.at(k)[1]));
                }
                for k in each(rows) {
                    match (turns.at(k), &mut out[places.of(k)]) {
                        ([r, rate], out) if is_inverse => out.set(&xpose(r), &xpose(rate)),
                        ([r, rate], out) => out.set(r, rate),
                    }
                }
            })?;
            each(missing).for_each(|k| out[places.of(k)] = Row::NONE);
            self.report.has_gaps |= missing != 0;
            Ok(())
        })
    }

    /// The same for one block. The rows that lack data are taken out of `rows`.
    pub(in crate::spice) fn between(
        &mut self,
        ends: [i32; 2],
        epochs: Epochs,
        rows: &mut Rows,
    ) -> Result<Turns, Error> {
        let (wanted, mut all) = (std::mem::take(rows), Turns::default());
        let finite = wanted & rows_where(epochs.et, |et| et.is_finite());
        self.connect(ends, epochs, finite, &mut |part, turns, is_inverse| {
            let turns = if is_inverse { turns.inverse() } else { turns.clone() };
            if part == wanted {
                all = turns;
            } else {
                if *rows == 0 {
                    all = Turns::blank(epochs);
                }
                each(part).for_each(|k| all.set(k, turns.at(k)));
            }
            *rows |= part;
        })?;
        Ok(all)
    }

    /// Gives `put` those of `rows` at which the frames connect.
    fn connect(
        &mut self,
        ends: [i32; 2],
        epochs: Epochs,
        rows: Rows,
        put: &mut Put,
    ) -> Result<(), Error> {
        if rows == 0 {
            return Ok(());
        }
        let start = Place { frame: ends[0], turns: &Turns::default(), below: None };
        Walk { work: self, to: ends[1], epochs, put }.climb(&start, None, rows)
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
    epochs: Epochs<'a>,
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
        for (step, rows) in self.work.steps(place.frame, &rule, self.epochs, rows)? {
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
            self.work.report.lacking.insert(Lack::Frame(frame));
        }
        Ok(())
    }
}
