//! Attitude between samples: the search for each time's neighbours, and the turn between them.

use crate::driver::{Stored, span};
use crate::error::tolerance;
use crate::kernels::{M2q, Slerp, Style};
use crate::search::count_behind;
use crate::{Error, Matrix, OnInvalid, Options};

/// The times that are converted together.
const BLOCK: usize = 64;

/// A time. Only the difference of two is ever rounded, so integers keep every digit.
pub(crate) trait Time: Copy + PartialOrd + Sync {
    fn is_valid(self) -> bool;

    /// How long it is after a time that is not later.
    fn since(self, earlier: Self) -> f64;
}

impl Time for f64 {
    #[inline]
    fn is_valid(self) -> bool {
        self.is_finite()
    }

    #[inline]
    fn since(self, earlier: Self) -> f64 {
        self - earlier
    }
}

/// The least value is no time, as in NumPy.
impl Time for i64 {
    #[inline]
    fn is_valid(self) -> bool {
        self != Self::MIN
    }

    #[inline]
    fn since(self, earlier: Self) -> f64 {
        self.abs_diff(earlier) as f64
    }
}

/// Attitudes at times that never go back.
pub(crate) struct Samples<'a, T> {
    time: &'a [T],
    r: &'a [Matrix],
    max_gap: f64,
}

/// Where a time is among the samples.
struct Place {
    /// The samples before and after it. At a sample's own time, both are that one.
    ends: [usize; 2],
    fraction: f64,
}

impl<'a, T: Time> Samples<'a, T> {
    pub(crate) fn new(time: &'a [T], r: &'a [Matrix], max_gap: Option<f64>) -> Result<Self, Error> {
        if time.len() != r.len() {
            return Err(Error::LengthMismatch { input: time.len(), output: r.len() });
        }
        let max_gap = tolerance("max_gap", max_gap.unwrap_or(f64::INFINITY))?;
        let is_in_order = |k: usize| time[k].is_valid() && (k == 0 || time[k - 1] <= time[k]);
        match (0..time.len()).find(|&k| !is_in_order(k)) {
            Some(sample) => Err(Error::TimeGoesBack { sample }),
            None => Ok(Self { time, r, max_gap }),
        }
    }

    /// `behind` counts the samples that are not later than the last time, and is kept up to date.
    #[inline(always)]
    fn place(&self, at: T, behind: &mut usize) -> Result<Place, Error> {
        let time = self.time;
        *behind = count_behind(time.len(), *behind, |k| time[k] <= at);
        let Some(before) = behind.checked_sub(1) else {
            return Err(Error::OutsideSamples { row: None });
        };
        if time[before] == at {
            return Ok(Place { ends: [before; 2], fraction: 0.0 });
        }
        let Some(next) = time.get(before + 1) else {
            return Err(Error::OutsideSamples { row: None });
        };
        let step = next.since(time[before]);
        if step > self.max_gap {
            return Err(Error::InGap { sample: before, step, row: None });
        }
        Ok(Place { ends: [before, before + 1], fraction: at.since(time[before]) / step })
    }

    /// Fills `out` from the first times of `at`, on this thread. A sample that is no rotation gives
    /// NaN, whatever the options say.
    pub(crate) fn fill(&self, at: &[T], out: &mut [Matrix], options: Options) -> Result<(), Error> {
        let mut behind = 0;
        // The two ends of each step that a block has, and then each time's step and fraction.
        let (mut matrices, mut quaternions) = ([[Matrix::default(); 2]; BLOCK], [[0.0; 8]; BLOCK]);
        let (mut step_of, mut rows) = ([0; BLOCK], [[0.0; 9]; BLOCK]);
        for (block, out) in out.chunks_mut(BLOCK).enumerate() {
            let (mut steps, mut last) = (0, None);
            for (k, &time) in at[block * BLOCK..][..out.len()].iter().enumerate() {
                rows[k][8] = match self.place(time, &mut behind) {
                    Ok(Place { ends, fraction }) => {
                        if last.replace(ends) != Some(ends) {
                            matrices[steps] = [self.r[ends[0]], self.r[ends[1]]];
                            steps += 1;
                        }
                        step_of[k] = steps - 1;
                        fraction
                    }
                    Err(_) if options.on_invalid == OnInvalid::Nan => f64::NAN,
                    Err(error) => return Err(error.at(Some(block * BLOCK + k))),
                };
            }

            let ends = Stored::new(matrices[..steps].as_flattened(), options);
            let converted = quaternions[..steps].as_flattened_mut().as_chunks_mut::<4>().0;
            span(&M2q(Style::Wxyz), ends, converted, OnInvalid::Nan)?;
            for (row, &step) in rows.iter_mut().zip(&step_of[..out.len()]) {
                row[..8].copy_from_slice(&quaternions[step]);
            }
            span(&Slerp, &rows[..], Stored::new(out, options), OnInvalid::Nan)?;
        }
        Ok(())
    }
}

/// Fails at the first sample that is no rotation, unless those are to give NaN.
pub(crate) fn validate(r: &[Matrix], options: Options) -> Result<(), Error> {
    if options.on_invalid == OnInvalid::Nan {
        return Ok(());
    }
    let mut unused = [[0.0; 4]; BLOCK];
    for (block, r) in r.chunks(BLOCK).enumerate() {
        span(&M2q(Style::Wxyz), Stored::new(r, options), &mut unused[..r.len()], OnInvalid::Error)
            .map_err(|error| error.after(block * BLOCK))?;
    }
    Ok(())
}
