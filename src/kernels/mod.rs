//! The mathematics. A kernel maps one row of numbers to another, in every lane of a vector.
//!
//! Kernels branch on their settings, which are the same for a whole call, and never on the data.

mod compose;
mod factor;
mod quaternion;
mod rates;
mod validate;

pub(crate) use compose::{Compose, Rotate};
pub(crate) use factor::{Factor, Locked};
pub use quaternion::Style;
pub(crate) use quaternion::{M2q, Q2eul, Q2m};
pub(crate) use rates::{Eul2xf, Xf2eul};
pub(crate) use validate::IsRot;

use crate::Error;
use crate::simd::{Vector, array};

/// An operation from rows of `N` numbers to rows of `M`. Matrices lie flat, by rows, and a flag
/// is 0 or 1.
pub(crate) trait Kernel<const N: usize, const M: usize>: Sync {
    /// What the input must be.
    type Domain: Domain<N>;

    /// Converts a block of `G` vectors. Lanes outside the domain may give anything.
    fn eval<V: Vector, const G: usize>(&self, rows: &[[V; N]; G], out: &mut [[V; M]; G]);
}

/// The rows that a kernel accepts. The others give NaN or an error.
pub(crate) trait Domain<const N: usize> {
    fn contains<V: Vector>(row: &[V; N]) -> V::Mask;

    /// Says what is wrong with a row outside the domain, or `None` if it should just give NaN.
    fn explain(row: [f64; N]) -> Option<Error>;
}

/// Rows whose first `K` numbers are finite. NaN passes through these kernels with no error.
pub(crate) struct Finite<const K: usize>;

impl<const K: usize, const N: usize> Domain<N> for Finite<K> {
    #[inline(always)]
    fn contains<V: Vector>(row: &[V; N]) -> V::Mask {
        let mut finite = row[0].is_finite();
        for x in &row[1..K] {
            finite &= x.is_finite();
        }
        finite
    }

    fn explain(_: [f64; N]) -> Option<Error> {
        None
    }
}

/// A 3×3 matrix in each lane.
type Mat<V> = [[V; 3]; 3];

#[inline(always)]
fn column<V: Vector>(m: &Mat<V>, j: usize) -> [V; 3] {
    [m[0][j], m[1][j], m[2][j]]
}

#[inline(always)]
fn square<V: Vector>(flat: &[V; 9]) -> Mat<V> {
    array![|i| array![|j| flat[3 * i + j]]]
}

/// Lays a matrix out by rows. Adding zero turns -0.0 into 0.0.
#[inline(always)]
fn flatten<V: Vector>(m: &Mat<V>) -> [V; 9] {
    array![|k| m[k / 3][k % 3] + 0.0]
}

#[inline(always)]
fn cross<V: Vector>(a: [V; 3], b: [V; 3]) -> [V; 3] {
    [
        a[1].mul_sub(b[2], a[2] * b[1]),
        a[2].mul_sub(b[0], a[0] * b[2]),
        a[0].mul_sub(b[1], a[1] * b[0]),
    ]
}

/// The power of two that brings the largest entry of `v` near 1. Multiplying by it is exact, and
/// leaves squares that neither overflow nor vanish.
#[inline(always)]
fn safe_scale<V: Vector, const N: usize>(v: [V; N]) -> V {
    let mut largest = v[0].abs();
    for x in &v[1..] {
        largest = largest.max(x.abs());
    }
    largest.binade().recip()
}
