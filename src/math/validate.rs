//! Is a matrix a rotation?
//!
//! It is if each column's norm is within `ntol` of 1, and the determinant of the unitized columns
//! is within `dtol` of 1. Both tests are made on squares, which needs no root and no division.
//! That determinant cannot exceed 1 (Hadamard's inequality), so it only has a lower limit.

use super::matrix::{Mat, cross, rescaled, square, transposed};
use super::{Block, Domain, Finite, Formula, each};
use crate::error::{Defect, Error, tolerance};
use crate::simd::{Vector, array, dot};

/// Both tolerances, for every operation that needs a rotation.
const TOLERANCE: f64 = 0.1;

/// The matrices that pass with both tolerances at 0.1.
pub(crate) struct Rotations;

impl Domain<9> for Rotations {
    #[inline(always)]
    fn contains<V: Vector>(r: &[V; 9]) -> V::Mask {
        IsRot { ntol: TOLERANCE, dtol: TOLERANCE }.passes(r)
    }

    #[cold]
    fn explain(r: [f64; 9]) -> Option<Error> {
        let norms = [0, 1, 2].map(|j| r[j].hypot(r[3 + j]).hypot(r[6 + j]));
        let unit = |i: usize, j: usize| r[3 * i + j % 3] / norms[j % 3];
        let minor = |j| unit(1, j + 1) * unit(2, j + 2) - unit(1, j + 2) * unit(2, j + 1);
        let determinant: f64 = (0..3).map(|j| unit(0, j) * minor(j)).sum();

        // Round-off differs from the formula's, so at a limit every test may seem to pass here.
        // The one that comes nearest to failing is then the one to name.
        let off = |j: usize| (norms[j] - 1.0).abs();
        let column = (1..3).fold(0, |worst, j| if off(j) > off(worst) { j } else { worst });
        let defect = if let Some(defect) = non_finite(&r) {
            defect
        } else if off(column) > TOLERANCE + f64::EPSILON || off(column) > 1.0 - determinant {
            Defect::ColumnNorm { column, norm: norms[column] }
        } else if determinant < 0.0 {
            Defect::Reflection { determinant }
        } else {
            Defect::Skewed { determinant }
        };
        Some(Error::NotARotation { defect, row: None })
    }
}

/// The first entry that is NaN or infinite, if there is one.
pub(super) fn non_finite(m: &[f64; 9]) -> Option<Defect> {
    let k = m.iter().position(|x| !x.is_finite())?;
    Some(Defect::NonFinite { entry: [k / 3, k % 3], value: m[k] })
}

/// Gives nothing but the error for a matrix that is no rotation.
#[derive(Clone, Copy)]
pub(crate) struct Check;

impl Formula<9, 1> for Check {
    type Domain = Rotations;

    #[inline(always)]
    fn eval<V: Vector>(&self, block: &mut impl Block<V, 9, 1>) {
        each!(block, |r| [r[0]]);
    }
}

/// The test with the caller's tolerances.
#[derive(Clone, Copy)]
pub(crate) struct IsRot {
    ntol: f64,
    dtol: f64,
}

impl IsRot {
    pub(crate) fn new(ntol: f64, dtol: f64) -> Result<Self, Error> {
        Ok(Self { ntol: tolerance("ntol", ntol)?, dtol: tolerance("dtol", dtol)? })
    }

    /// The test, if `ntol` only admits columns whose squares neither overflow nor vanish.
    #[inline(always)]
    fn passes<V: Vector>(&self, m: &[V; 9]) -> V::Mask {
        let columns = transposed(&square(m));
        let [a, b, c] = array![|j| dot(columns[j], columns[j])];
        // A NaN may get lost in `min` and `max`, but it fails the determinant's test.
        self.norms_pass(a.min(b).min(c), a.max(b).max(c), a.constant(1.0))
            & self.determinant_passes(&columns, a * b * c)
    }

    /// The same for columns of any size, which are rescaled first.
    #[inline(always)]
    fn passes_at_any_scale<V: Vector>(&self, m: &[V; 9]) -> V::Mask {
        let scaled: [_; 3] = array![|j| rescaled(transposed(&square(m))[j])];
        let columns: Mat<V> = array![|j| scaled[j].0];
        let squares @ [a, b, c] = array![|j| dot(columns[j], columns[j])];
        let [x, y, z] = array![|j| self.norms_pass(squares[j], squares[j], scaled[j].1)];
        // A zero column has no direction, and makes the determinant zero.
        x & y & z & self.determinant_passes(&columns, (a * b * c).max(f64::MIN_POSITIVE))
    }

    /// Tests the least and greatest squared norms of columns that were multiplied by `scale`.
    #[inline(always)]
    fn norms_pass<V: Vector>(&self, least: V, greatest: V, scale: V) -> V::Mask {
        let (low, high) = (scale * (1.0 - self.ntol).max(0.0), scale * (1.0 + self.ntol));
        least.simd_ge(low * low) & greatest.simd_le(high * high)
    }

    /// Tests the determinant of columns whose squared norms multiply to `product`.
    #[inline(always)]
    fn determinant_passes<V: Vector>(&self, columns: &Mat<V>, product: V) -> V::Mask {
        let determinant = dot(columns[0], cross(columns[1], columns[2]));
        let low = 1.0 - self.dtol;
        (determinant * determinant.abs()).simd_ge(product * (low * low.abs()))
    }
}

impl Formula<9, 1> for IsRot {
    type Domain = Finite<9>;

    #[inline(always)]
    fn eval<V: Vector>(&self, block: &mut impl Block<V, 9, 1>) {
        if self.ntol < 1.0 {
            each!(block, |m| [V::flag(self.passes(&m))]);
        } else {
            each!(block, |m| [V::flag(self.passes_at_any_scale(&m))]);
        }
    }
}
