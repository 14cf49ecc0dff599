//! Attitude between samples: the search for each time's neighbours, and the turn between them.

use crate::driver::{Stored, one, span};
use crate::error::tolerance;
use crate::math::{Check, M2q, Slerp, Style};
use crate::search::{count_behind, count_behind_each};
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

/// The attitudes of the samples.
pub(crate) trait Attitudes: Sync {
    fn len(&self) -> usize;

    /// Gives the quaternions at the two ends of each step, with NaN for a sample that is no rotation.
    fn gather(&self, steps: &[[usize; 2]], ends: &mut [[[f64; 4]; 2]], options: Options);
}

/// Matrices are converted as they are needed, which takes no memory.
impl Attitudes for [Matrix] {
    #[inline]
    fn len(&self) -> usize {
        self.len()
    }

    #[inline]
    fn gather(&self, steps: &[[usize; 2]], ends: &mut [[[f64; 4]; 2]], options: Options) {
        let mut matrices = [Matrix::default(); 2 * BLOCK];
        for (matrix, &sample) in matrices.iter_mut().zip(steps.as_flattened()) {
            *matrix = self[sample];
        }
        let source = Stored::new(&matrices[..], options);
        _ = span(&M2q(Style::Wxyz), source, ends.as_flattened_mut(), OnInvalid::Nan);
    }
}

/// Unit quaternions, with the scalar first.
impl Attitudes for [[f64; 4]] {
    #[inline]
    fn len(&self) -> usize {
        self.len()
    }

    #[inline]
    fn gather(&self, steps: &[[usize; 2]], ends: &mut [[[f64; 4]; 2]], _: Options) {
        for (ends, &[before, after]) in ends.iter_mut().zip(steps) {
            *ends = [self[before], self[after]];
        }
    }
}

/// Attitudes at times that never go back.
pub(crate) struct Samples<'a, T, A: ?Sized> {
    time: &'a [T],
    attitudes: &'a A,
    max_gap: f64,
}

/// Where a time is among the samples.
struct Place {
    /// The samples before and after it. At a sample's own time, both are that one.
    step: [usize; 2],
    fraction: f64,
}

impl<'a, T: Time, A: Attitudes + ?Sized> Samples<'a, T, A> {
    pub(crate) fn new(
        time: &'a [T],
        attitudes: &'a A,
        max_gap: Option<f64>,
    ) -> Result<Self, Error> {
        if time.len() != attitudes.len() {
            return Err(Error::LengthMismatch { input: time.len(), output: attitudes.len() });
        }
        let max_gap = tolerance("max_gap", max_gap.unwrap_or(f64::INFINITY))?;
        let is_in_order = |k: usize| time[k].is_valid() && (k == 0 || time[k - 1] <= time[k]);
        match (0..time.len()).find(|&k| !is_in_order(k)) {
            Some(sample) => Err(Error::TimeGoesBack { sample }),
            None => Ok(Self { time, attitudes, max_gap }),
        }
    }

    /// Counts the samples that are not later than each time. `hint` is the last count before these.
    #[inline(always)]
    fn search(&self, at: &[T], mut hint: usize, behind: &mut [usize]) {
        let time = self.time;
        if !at.is_sorted() {
            return count_behind_each(time.len(), behind, |k, row| time[k] <= at[row]);
        }
        for (count, &at) in behind.iter_mut().zip(at) {
            hint = count_behind(time.len(), hint, |k| time[k] <= at);
            *count = hint;
        }
    }

    /// The place of a time that so many samples are `behind`.
    #[inline(always)]
    fn place(&self, at: T, behind: usize) -> Result<Place, Error> {
        let time = self.time;
        let Some(before) = behind.checked_sub(1) else {
            return Err(Error::OutsideSamples { row: None });
        };
        if time[before] == at {
            return Ok(Place { step: [before; 2], fraction: 0.0 });
        }
        let Some(next) = time.get(behind) else {
            return Err(Error::OutsideSamples { row: None });
        };
        let length = next.since(time[before]);
        if length > self.max_gap {
            return Err(Error::InGap { sample: before, step: length, row: None });
        }
        Ok(Place { step: [before, behind], fraction: at.since(time[before]) / length })
    }

    /// Fills `out` from the first times of `at`, on this thread. A sample that is no rotation gives
    /// NaN, whatever the options say.
    pub(crate) fn fill(&self, at: &[T], out: &mut [Matrix], options: Options) -> Result<(), Error> {
        // For each step that a block has: its samples, and their quaternions.
        let (mut steps, mut ends) = ([[0; 2]; BLOCK], [[[0.0; 4]; 2]; BLOCK]);
        // For each time: the samples behind it, which of those steps it is in, and its formula's row.
        let (mut behind, mut step_of, mut rows) = ([0; BLOCK], [0; BLOCK], [[0.0; 9]; BLOCK]);
        for (first, out) in (0..).step_by(BLOCK).zip(out.chunks_mut(BLOCK)) {
            let at = &at[first..][..out.len()];
            self.search(at, behind[BLOCK - 1], &mut behind[..at.len()]);

            let mut count = 0;
            for (k, &time) in at.iter().enumerate() {
                rows[k][8] = match self.place(time, behind[k]) {
                    Ok(Place { step, fraction }) => {
                        if steps[..count].last() != Some(&step) {
                            steps[count] = step;
                            count += 1;
                        }
                        step_of[k] = count - 1;
                        fraction
                    }
                    Err(_) if options.on_invalid == OnInvalid::Nan => f64::NAN,
                    Err(error) => return Err(error.at(Some(first + k))),
                };
            }

            self.attitudes.gather(&steps[..count], &mut ends[..count], options);
            for (row, &step) in rows.iter_mut().zip(&step_of[..at.len()]) {
                row[..8].copy_from_slice(ends[step].as_flattened());
            }
            span(&Slerp, &rows[..], Stored::new(out, options), OnInvalid::Nan)?;
        }
        Ok(())
    }
}

impl Samples<'_, f64, [Matrix]> {
    /// The same for one time, with no buffers.
    #[inline]
    pub(crate) fn at(&self, at: f64, options: Options) -> Result<Matrix, Error> {
        let Place { step, fraction } = match self.place(at, self.time.partition_point(|&t| t <= at))
        {
            Ok(place) => place,
            Err(_) if options.on_invalid == OnInvalid::Nan => return Ok([[f64::NAN; 3]; 3]),
            Err(error) => return Err(error),
        };
        let end = |sample: usize| one(&M2q(Style::Wxyz), &self.attitudes[sample], options);
        let [[a, b, c, d], [e, f, g, h]] = step.map(|k| end(k).unwrap_or([f64::NAN; 4]));
        one(&Slerp, &[a, b, c, d, e, f, g, h, fraction], options)
    }
}

/// Fails at the first sample that is no rotation, unless those are to give NaN.
pub(crate) fn validate(r: &[Matrix], options: Options) -> Result<(), Error> {
    if options.on_invalid == OnInvalid::Nan {
        return Ok(());
    }
    let mut unused = [false; BLOCK];
    for (block, r) in r.chunks(BLOCK).enumerate() {
        span(&Check, Stored::new(r, options), &mut unused[..r.len()], OnInvalid::Error)
            .map_err(|error| error.after(block * BLOCK))?;
    }
    Ok(())
}
