//! The rotation nearest to a matrix: U Vᵀ, where the matrix is U Σ Vᵀ.
//!
//! The matrix of cofactors has the same U and V, with singular values (σ₂σ₃, σ₁σ₃, σ₁σ₂). So the
//! sum of the two, each divided by its norm, has them too, with singular values nearer each other.
//! This is Newton's iteration for the polar decomposition, scaled by Frobenius norms.

use super::matrix::{Mat, cross, largest, precise_determinant, rescaled, square};
use super::validate::non_finite;
use super::{Block, Domain, Finite, Formula};
use crate::error::{Defect, Error};
use crate::simd::{Vector, array, dot, pass};

/// Two steps bring any condition number under 2, and each later one squares the error.
const STEPS: usize = 6;

/// 2³⁰⁰: about the largest entries whose determinant cannot overflow, so the least likely to vanish.
const LIFT: f64 = f64::from_bits((1023 + 300) << 52);

/// Cofactors below this share of the largest entry's square are within round-off of zero.
const NOISE: f64 = 16.0 * f64::EPSILON;

/// Yet they are believed if they keep this share of their own products, as those of
/// diag(1, 1e-20, 1e-20) do.
const UNCANCELLED: f64 = 1e-6;

/// The 2×2 matrix whose determinant is cofactor `k`.
#[inline(always)]
fn minor<V: Vector>(m: &[V; 9], k: usize) -> [[V; 2]; 2] {
    array![|i| array![|j| m[(k / 3 + i + 1) % 3 * 3 + (k + j + 1) % 3]]]
}

/// A multiple of the matrix, and its cofactors, which are good to round-off however much they
/// cancel.
#[inline(always)]
fn with_cofactors<V: Vector>(m: &[V; 9]) -> ([V; 9], [V; 9]) {
    let (m, _) = rescaled(*m);
    let m: [V; 9] = array![|k| m[k] * LIFT];
    (m, array![|k| precise_determinant(minor(&m, k))])
}

/// m + c |m| / |c|.
#[inline(always)]
fn step<V: Vector>(m: [V; 9], c: [V; 9]) -> [V; 9] {
    let weight = (squared_norm(m) / squared_norm(c)).sqrt();
    array![|k| c[k].mul_add(weight, m[k])]
}

#[inline(always)]
fn squared_norm<V: Vector>(m: [V; 9]) -> V {
    let [a, b, c] = square(&m);
    dot(a, a) + dot(b, b) + dot(c, c)
}

/// The finite matrices with a positive determinant, unless their rank is 1 to within round-off:
/// their cofactors, and so the determinant's sign and the answer, are then only noise.
pub(crate) struct Proper;

impl Domain<9> for Proper {
    #[inline(always)]
    fn contains<V: Vector>(m: &[V; 9]) -> V::Mask {
        let (scaled, cofactors) = with_cofactors(m);
        let products: [V; 9] = array![|k| {
            let [[_, b], [c, _]] = minor(&scaled, k);
            b * c
        }];
        let determinant = dot(square(&scaled)[0], square(&cofactors)[0]);
        let size = largest(scaled);
        let noise = (size * size * NOISE).min(largest(products) * UNCANCELLED);
        Finite::<9>::contains(m) & determinant.simd_gt(0.0) & largest(cofactors).simd_gt(noise)
    }

    #[cold]
    fn explain(m: [f64; 9]) -> Option<Error> {
        let largest = m.iter().fold(f64::MIN_POSITIVE, |largest, x| x.abs().max(largest));
        let entry = |i: usize, j: usize| m[3 * i + j % 3] / largest;
        let minor = |j| entry(1, j + 1) * entry(2, j + 2) - entry(1, j + 2) * entry(2, j + 1);
        // The formula found it not positive, or only noise, and has less round-off than this.
        let unit = (0..3).map(|j| entry(0, j) * minor(j)).sum::<f64>().min(0.0);
        let determinant = unit * largest * largest * largest;
        let defect = non_finite(&m).unwrap_or(Defect::NotPositive { determinant });
        Some(Error::NotARotation { defect, row: None })
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Nearest;

impl Formula<9, 9> for Nearest {
    type Domain = Proper;

    #[inline(always)]
    fn eval<V: Vector>(&self, block: &mut impl Block<V, 9, 9>) {
        let n = block.len();
        pass!(
            n,
            estimates = |g| {
                let (m, cofactors) = with_cofactors(&block.load(g));
                step(rescaled(m).0, rescaled(cofactors).0)
            }
        );
        // Two singular values are now large, so plain cofactors will do.
        for _ in 1..STEPS {
            for m in estimates.iter_mut() {
                let rows = square(m);
                let c: Mat<V> = array![|i| cross(rows[(i + 1) % 3], rows[(i + 2) % 3])];
                *m = step(*m, array![|k| c[k / 3][k % 3]]);
            }
        }
        for (g, &m) in estimates.iter().enumerate() {
            // Division, unlike a reciprocal, leaves an exact 1 where there is one.
            let size = (squared_norm(m) / 3.0).sqrt();
            block.store(g, array![|k| m[k] / size + 0.0]);
        }
    }
}
