//! The links from frames to their bases.
//!
//! A link's matrix takes coordinates in the base to those in the frame.

use std::collections::BTreeMap;
use std::ops::Range;

use super::Failure;
use super::clock::Clock;
use super::coverage::Coverage;
use super::daf::{Library, Maps};
use super::records::{Hints, Motion, motion};
use crate::Matrix;
use crate::kernels::Body;

pub(crate) enum Link {
    Fixed {
        base: i32,
        matrix: Matrix,
    },
    Attitude {
        clock: Clock,
        coverage: Coverage,
    },
    /// Where a binary kernel has `coverage`, that comes before the constants.
    Body {
        base: i32,
        constants: Option<Body>,
        coverage: Coverage,
    },
    /// CSPICE answers for it.
    Foreign,
}

/// Two frames, and all that their chains may pass through, by SPICE's codes for frames.
pub(crate) struct Frames {
    pub(crate) from: i32,
    pub(crate) to: i32,
    /// A chain ends at a frame that has no link.
    pub(crate) links: BTreeMap<i32, Link>,
    pub(crate) attitude_files: Library,
}

/// What CSPICE has said of one frame's link, at each epoch.
pub(crate) struct Answer<'a> {
    pub(crate) verdicts: &'a [u8],
    pub(crate) bases: &'a [i32],
    pub(crate) matrices: &'a [Matrix],
}

impl Answer<'_> {
    pub(super) fn step(&self, row: usize) -> Step {
        // These are the values of the façade's `Verdict`.
        match self.verdicts[row] {
            1 => Step::Answered { base: self.bases[row] },
            2 => Step::Ends,
            3 => Step::Fails,
            _ => Step::Foreign,
        }
    }
}

/// What a link does at an epoch.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Step {
    /// It leads to `base`, by a matrix that this kernel or source gives.
    Slerp {
        base: i32,
    },
    Spin {
        base: i32,
    },
    Constants {
        base: i32,
    },
    Answered {
        base: i32,
    },
    /// The chain goes no further, though the other chain may yet meet it.
    Ends,
    /// CSPICE signals an error here, so the epoch has no answer at all.
    Fails,
    /// CSPICE has yet to be asked.
    Foreign,
}

/// What one thread last found for an attitude link. Epochs in order mostly find the same again.
pub(super) struct Cursor {
    pub(super) clock_hint: usize,
    hints: Hints,
    /// The first segment to try, and the ticks for which it is.
    first: Option<usize>,
    first_holds: Range<f64>,
    /// The motion and its base, and the ticks for which they hold.
    found: Option<(Motion, i32)>,
    holds: Range<f64>,
}

const ALWAYS: Range<f64> = f64::NEG_INFINITY..f64::INFINITY;
const NEVER: Range<f64> = 0.0..0.0;

impl Cursor {
    pub(super) fn new() -> Self {
        let hints = Hints::default();
        Self { clock_hint: 0, hints, first: None, first_holds: NEVER, found: None, holds: NEVER }
    }

    /// The step at `tick`. It leaves the input for that step's kernel in `row`.
    #[inline(always)]
    pub(super) fn step(
        &mut self,
        coverage: &Coverage,
        maps: &Maps<'_>,
        tick: f64,
        row: &mut [f64; 9],
    ) -> Result<Step, Failure> {
        if !self.holds.contains(&tick) {
            if !tick.is_finite() {
                return Ok(Step::Fails);
            }
            self.seek(coverage, maps, tick)?;
        }
        Ok(match self.found {
            Some((Motion::Between { ref ends, start, length }, base)) => {
                row[..8].copy_from_slice(ends);
                row[8] = (tick - start) / length;
                Step::Slerp { base }
            }
            Some((Motion::Spinning { ref record, start }, base)) => {
                row[..7].copy_from_slice(&record[..7]);
                row[7] = (tick - start) * record[7];
                Step::Spin { base }
            }
            Some((Motion::Foreign, _)) => Step::Foreign,
            None => Step::Ends,
        })
    }

    /// A segment that covers `tick`, but has a gap there, passes it on to the next.
    #[inline(never)]
    fn seek(&mut self, coverage: &Coverage, maps: &Maps<'_>, tick: f64) -> Result<(), Failure> {
        if !self.first_holds.contains(&tick) {
            self.first_holds = ALWAYS;
            self.first = coverage.next(0, tick, &mut self.first_holds);
        }
        let (mut candidate, mut holds) = (self.first, self.first_holds.clone());
        self.found = None;
        while let Some(place) = candidate {
            let segment = &coverage.segments[place];
            let found = motion(segment, maps.doubles(segment)?, tick, &mut self.hints, &mut holds);
            if let Some(motion) = found.map_err(|reason| maps.damaged(segment, reason))? {
                self.found = Some((motion, segment.base));
                break;
            }
            candidate = coverage.next(place + 1, tick, &mut holds);
        }
        self.holds = holds;
        Ok(())
    }
}

/// The step of a body's link at `et`.
pub(super) fn body_step(base: i32, has_constants: bool, coverage: &Coverage, et: f64) -> Step {
    match coverage.next(0, et, &mut { ALWAYS }) {
        Some(_) => Step::Foreign,
        None if has_constants => Step::Constants { base },
        None => Step::Fails,
    }
}
