//! The small linear algebra that formulas share.

use crate::simd::{Vector, array};

/// A 3×3 matrix in each lane.
pub(super) type Mat<V> = [[V; 3]; 3];

#[inline(always)]
pub(super) fn transposed<V: Vector>(m: &Mat<V>) -> Mat<V> {
    array![|j| array![|i| m[i][j]]]
}

/// The matrix whose rows are the first nine numbers of `flat`.
#[inline(always)]
pub(super) fn square<V: Vector>(flat: &[V]) -> Mat<V> {
    array![|i| array![|j| flat[3 * i + j]]]
}

/// Lays a matrix out by rows. Adding zero turns -0.0 into 0.0.
#[inline(always)]
pub(super) fn flatten<V: Vector>(m: &Mat<V>) -> [V; 9] {
    array![|k| m[k / 3][k % 3] + 0.0]
}

#[inline(always)]
pub(super) fn cross<V: Vector>(a: [V; 3], b: [V; 3]) -> [V; 3] {
    [
        a[1].mul_sub(b[2], a[2] * b[1]),
        a[2].mul_sub(b[0], a[0] * b[2]),
        a[0].mul_sub(b[1], a[1] * b[0]),
    ]
}

/// a d - b c, good to round-off however much it cancels, since the error of one product is
/// recovered exactly (Kahan's method).
#[inline(always)]
pub(super) fn precise_determinant<V: Vector>(m: [[V; 2]; 2]) -> V {
    #[inline(always)]
    fn kahan<V: Vector>([[a, b], [c, d]]: [[V; 2]; 2]) -> V {
        a.mul_sub_precise(d, b * c) - b.mul_sub_precise(c, b * c)
    }

    /// With no fused multiply-add in hardware, this is too long to compile for each use.
    #[inline(never)]
    fn in_software<V: Vector>(m: [[V; 2]; 2]) -> V {
        kahan(m)
    }

    if const { V::LEN == 2 && !cfg!(target_arch = "aarch64") } { in_software(m) } else { kahan(m) }
}

/// The largest absolute value.
#[inline(always)]
pub(super) fn largest<V: Vector, const N: usize>(v: [V; N]) -> V {
    let mut largest = v[0].abs();
    for x in &v[1..] {
        largest = largest.max(x.abs());
    }
    largest
}

/// `v` times the power of two that brings its largest entry near 1, and that power. The product
/// is exact, and has squares that neither overflow nor vanish.
#[inline(always)]
pub(super) fn rescaled<V: Vector, const N: usize>(v: [V; N]) -> ([V; N], V) {
    let scale = largest(v).inverse_binade();
    (array![|k| v[k] * scale], scale)
}
