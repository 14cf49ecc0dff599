//! The matrices that the segments of attitude kernels and binary PCKs give.

use std::array::from_fn;
use std::f64::consts::TAU;
use std::ops::Range;

use super::links::{Step, Steps};
use super::turns::{Turns, matrices};
use crate::driver::span;
use crate::math::{Formula, Slerp, Spin};
use crate::spice::load::Subject;
use crate::spice::rows::{Epochs, Rows, add, rows_in};
use crate::spice::segments::{Cursor, Motion, has_likely_size};
use crate::spice::vectors::{State, Vector};
use crate::spice::{Error, Work};
use crate::{Axes, OnInvalid};

/// The steps that segments give, and the rows that they leave.
#[derive(Default)]
pub(super) struct Stored {
    pub(super) steps: Steps,
    pub(super) uncovered: Rows,
    pub(super) unsupported: Vec<(Error, Rows)>,
}

/// How segments answer for a time: by a formula that gives the matrix from a base, or not at all.
#[derive(Clone, Copy, PartialEq)]
enum Way {
    Slerp(i32),
    Spin(i32),
    Angles(i32),
    Uncovered,
    /// The segment at this place is of a type that we do not read.
    Unsupported(usize),
}

/// The inputs of the ways' formulas, for the epochs of a block.
struct Inputs {
    rows: Vec<[f64; 9]>,
    /// The angular velocities, or the rates of the angles. There are none unless rates are wanted.
    rates: Vec<Vector>,
}

impl Work<'_> {
    /// `times` are in the subject's own unit.
    pub(super) fn stored(
        &mut self,
        subject: Subject,
        times: Epochs,
        rows: Rows,
    ) -> Result<Stored, Error> {
        let mut stored = Stored { uncovered: rows, ..Stored::default() };
        let outcome = self.read_segments(subject, times, &mut stored);
        self.note(subject, times.et, rows, stored.uncovered != 0);
        outcome.map(|()| stored)
    }

    fn read_segments(
        &mut self,
        subject: Subject,
        times: Epochs,
        stored: &mut Stored,
    ) -> Result<(), Error> {
        let Some(listing) = self.engine.listings.get(&subject) else { return Ok(()) };
        let cursor = self.memory.cursors.entry((subject, times.has_rates));
        let cursor = cursor.or_insert_with(|| Cursor::new(times.has_rates));
        let mut inputs = Inputs {
            rows: vec![[0.0; 9]; times.et.len()],
            rates: vec![[0.0; 3]; times.of_rates().len()],
        };
        let (mut ways, mut waiting) = (Vec::new(), std::mem::take(&mut stored.uncovered));
        while waiting != 0 {
            let run = cursor.next_run(listing, &self.memory.pages, times.et, waiting)?;
            let way = match cursor.found() {
                None => Way::Uncovered,
                Some((motion, place)) => {
                    let segment = &listing.items[*place];
                    let way =
                        inputs.fill(motion, segment.summary.base, *place, times.et, run.clone());
                    way.ok_or_else(|| segment.damaged("a polynomial gives no quaternion".into()))?
                }
            };
            add(&mut ways, way, rows_in(&run));
            waiting &= !rows_in(&run);
        }
        for (way, rows) in ways {
            match way {
                Way::Slerp(base) => stored.steps.push((Step::To(base, inputs.turns(Slerp)), rows)),
                Way::Spin(base) => stored.steps.push((Step::To(base, inputs.turns(Spin)), rows)),
                Way::Angles(base) => {
                    let angles: Vec<_> =
                        inputs.rows.iter().map(|&[a, b, c, ..]| [a, b, c]).collect();
                    stored.steps.push((
                        Step::To(base, Turns::of_angles(&angles, &inputs.rates, Axes::ZXZ.into())),
                        rows,
                    ));
                }
                Way::Uncovered => stored.uncovered = rows,
                Way::Unsupported(place) => {
                    stored.unsupported.push((listing.items[place].unsupported(), rows))
                }
            }
        }
        Ok(())
    }
}

impl Inputs {
    /// Fills the rows of a `run`, and gives their way. `None` if the numbers make no sense.
    #[inline(always)]
    fn fill(
        &mut self,
        motion: &Motion,
        base: i32,
        place: usize,
        times: &[f64],
        run: Range<usize>,
    ) -> Option<Way> {
        let (times, rows) = (&times[run.clone()], &mut self.rows[run.clone()]);
        let rates = self.rates.get_mut(run).unwrap_or_default();
        match motion {
            Motion::Between { ends, spins, start, length } => {
                for (row, time) in rows.iter_mut().zip(times) {
                    row[..8].copy_from_slice(ends);
                    row[8] = (time - start) / length;
                }
                for (rate, &[.., part]) in rates.iter_mut().zip(&*rows) {
                    *rate = from_fn(|i| (1.0 - part) * spins[0][i] + part * spins[1][i]);
                }
                Some(Way::Slerp(base))
            }
            Motion::Spinning { record, start } => {
                for (row, time) in rows.iter_mut().zip(times) {
                    row[..7].copy_from_slice(&record[..7]);
                    row[7] = (time - start) * record[7];
                }
                rates.fill([record[4], record[5], record[6]]);
                Some(Way::Spin(base))
            }
            Motion::Window(window) => {
                for (row, &time) in rows.iter_mut().zip(times) {
                    // No part of the way from q to q.
                    let [a, b, c, d] = Some(window.at(time)).filter(|&q| has_likely_size(q))?;
                    *row = [a, b, c, d, a, b, c, d, 0.0];
                }
                rates.iter_mut().zip(times).for_each(|(rate, &time)| *rate = window.spin_at(time));
                Some(Way::Slerp(base))
            }
            Motion::Orbit(series) => {
                let mut states = vec![State::default(); times.len()];
                series.fill(times, &mut states);
                for (row, &[[a, b, w], _]) in rows.iter_mut().zip(&states) {
                    row[..3].copy_from_slice(&[w - (w / TAU).trunc() * TAU, b, a]);
                }
                rates.iter_mut().zip(states).for_each(|(rate, [_, [a, b, w]])| *rate = [w, b, a]);
                Some(Way::Angles(base))
            }
            Motion::Unsupported => Some(Way::Unsupported(place)),
        }
    }

    fn turns(&self, formula: impl Formula<9, 9>) -> Turns {
        let mut turns = Turns::still(matrices(self.rows.len(), |out| {
            let out = out.as_flattened_mut().as_flattened_mut().as_chunks_mut().0;
            span(&formula, &self.rows[..], out, OnInvalid::Nan)
        }));
        turns.set_spin(&self.rates);
        turns
    }
}
