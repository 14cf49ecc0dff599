//! The matrices that the segments of attitude kernels and binary PCKs give.

use super::links::{Step, Steps};
use super::turns::{SERIAL, Turns};
use crate::driver::span;
use crate::math::{Slerp, Spin};
use crate::spice::load::Subject;
use crate::spice::rows::{Rows, each, groups};
use crate::spice::segments::{Motion, has_likely_size};
use crate::spice::{Consulted, Error, Work};
use crate::{Axes, OnInvalid, bulk};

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

impl Work<'_> {
    pub(super) fn stored(
        &mut self,
        subject: Subject,
        times: &[f64],
        rows: Rows,
    ) -> Result<Stored, Error> {
        let mut stored = Stored { uncovered: rows, ..Stored::default() };
        let outcome = self.read_segments(subject, times, &mut stored);
        let widen = |[first, last]: [f64; 2], k: usize| {
            [
                if times[k] < first { times[k] } else { first },
                if times[k] > last { times[k] } else { last },
            ]
        };
        let span = each(rows).fold([f64::INFINITY, f64::NEG_INFINITY], widen);
        self.report.note(Consulted { subject, span, has_uncovered: stored.uncovered != 0 });
        outcome.map(|()| stored)
    }

    fn read_segments(
        &mut self,
        subject: Subject,
        times: &[f64],
        stored: &mut Stored,
    ) -> Result<(), Error> {
        let Some(listing) = self.engine.listings.get(&subject) else { return Ok(()) };
        let (cursor, pages) = (self.memory.cursors.entry(subject).or_default(), &self.memory.pages);
        let mut inputs = vec![[0.0; 9]; times.len()];
        let ways = groups(std::mem::take(&mut stored.uncovered), |k| {
            let Some((motion, place)) = cursor.at(listing, pages, times[k])? else {
                return Ok(Way::Uncovered);
            };
            let segment = &listing.items[*place];
            way(motion, segment.summary.base, *place, times[k], &mut inputs[k])
                .ok_or_else(|| segment.damaged("a polynomial gives no quaternion".into()))
        })?;
        for (way, rows) in ways {
            let by = |formula: &dyn Fn(&mut [[f64; 9]]) -> Result<(), crate::Error>| {
                Turns::by(times.len(), |out| {
                    formula(out.as_flattened_mut().as_flattened_mut().as_chunks_mut().0)
                })
            };
            let step = match way {
                Way::Slerp(base) => {
                    Step::To(base, by(&|out| span(&Slerp, &inputs[..], out, OnInvalid::Nan)))
                }
                Way::Spin(base) => {
                    Step::To(base, by(&|out| span(&Spin, &inputs[..], out, OnInvalid::Nan)))
                }
                Way::Angles(base) => {
                    let angles: Vec<_> = inputs.iter().map(|&[a, b, c, ..]| [a, b, c]).collect();
                    Step::To(
                        base,
                        Turns::by(times.len(), |out| bulk::eul2m(&angles, Axes::ZXZ, out, SERIAL)),
                    )
                }
                Way::Uncovered => {
                    stored.uncovered = rows;
                    continue;
                }
                Way::Unsupported(place) => {
                    stored.unsupported.push((listing.items[place].unsupported(), rows));
                    continue;
                }
            };
            stored.steps.push((step, rows));
        }
        Ok(())
    }
}

/// Leaves the input for the way's formula in `row`. `None` if the numbers make no sense.
#[inline(always)]
fn way(motion: &Motion, base: i32, place: usize, time: f64, row: &mut [f64; 9]) -> Option<Way> {
    match motion {
        Motion::Between { ends, start, length } => {
            row[..8].copy_from_slice(ends);
            row[8] = (time - start) / length;
            Some(Way::Slerp(base))
        }
        Motion::Spinning { record, start } => {
            row[..7].copy_from_slice(&record[..7]);
            row[7] = (time - start) * record[7];
            Some(Way::Spin(base))
        }
        Motion::Window(window) => {
            // No part of the way from q to q.
            let q @ [a, b, c, d] = window.at(time);
            *row = [a, b, c, d, a, b, c, d, 0.0];
            has_likely_size(q).then_some(Way::Slerp(base))
        }
        Motion::Chebyshev(series) => {
            row[..3].copy_from_slice(&series.at(time));
            Some(Way::Angles(base))
        }
        Motion::Unsupported => Some(Way::Unsupported(place)),
    }
}
