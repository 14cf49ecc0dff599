//! From Euler angles to a matrix.

use super::matrix::{Mat, flatten};
use super::{Block, Finite, Formula, each};
use crate::simd::{Unit, Vector, array, pass, sincos, sincos_of};
use crate::{Axes, Axis, Options, Seq};

#[inline(always)]
pub(super) fn identity<V: Vector>(like: V) -> Mat<V> {
    array![|i| array![|j| like.constant(if i == j { 1.0 } else { 0.0 })]]
}

/// The turn about `axis` that has sine s and cosine c.
#[inline(always)]
fn about<V: Vector>(axis: Axis, (s, c): (V, V)) -> Mat<V> {
    let (zero, one) = (s.constant(0.0), s.constant(1.0));
    match axis {
        Axis::X => [[one, zero, zero], [zero, c, s], [zero, -s, c]],
        Axis::Y => [[c, zero, -s], [zero, one, zero], [s, zero, c]],
        Axis::Z => [[c, s, zero], [-s, c, zero], [zero, zero, one]],
    }
}

/// Multiplies three rows on the left by the turn about `axis` that has sine s and cosine c.
#[inline(always)]
pub(super) fn turn<V: Vector, const N: usize>(
    axis: Axis,
    (s, c): (V, V),
    [mut x, mut y, mut z]: [[V; N]; 3],
) -> [[V; N]; 3] {
    match axis {
        Axis::X => (y, z) = in_plane(s, c, y, z),
        Axis::Y => (z, x) = in_plane(s, c, z, x),
        Axis::Z => (x, y) = in_plane(s, c, x, y),
    }
    [x, y, z]
}

#[inline(always)]
fn in_plane<V: Vector, const N: usize>(s: V, c: V, a: [V; N], b: [V; N]) -> ([V; N], [V; N]) {
    (array![|n| c.mul_add(a[n], s * b[n])], array![|n| c.mul_sub(b[n], s * a[n])])
}

/// How three angles become the factors \[a\] \[b\] \[c\] of the matrix.
#[derive(Clone, Copy)]
enum Convention {
    Spice,
    Intrinsic,
    Extrinsic,
    Pointing,
}

/// Multiplies three rotations out.
#[derive(Clone, Copy)]
pub(crate) struct Compose {
    /// The axes of the factors, from left to right.
    axes: [Axis; 3],
    convention: Convention,
    unit: Unit,
}

impl Compose {
    pub(crate) fn spice(axes: [Axis; 3], options: Options) -> Self {
        Self { axes, convention: Convention::Spice, unit: options.unit }
    }

    pub(crate) fn scipy(seq: Seq, options: Options) -> Self {
        let [third, second, first] = seq.axes.into();
        let (axes, convention) = if seq.intrinsic {
            ([first, second, third], Convention::Intrinsic)
        } else {
            ([third, second, first], Convention::Extrinsic)
        };
        Self { axes, convention, unit: options.unit }
    }

    pub(crate) fn pointing(options: Options) -> Self {
        Self { axes: Axes::ZXZ.into(), convention: Convention::Pointing, unit: options.unit }
    }
}

impl Formula<3, 9> for Compose {
    type Domain = Finite<3>;

    #[inline(always)]
    fn eval<V: Vector>(&self, block: &mut impl Block<V, 3, 9>) {
        let n = block.len();
        pass!(n, turns = |g| sincos_of(block.load(g), self.unit, block.is_one_row()));
        for (g, &[(s1, c1), (s2, c2), (s3, c3)]) in turns.iter().enumerate() {
            let [a, b, c] = match self.convention {
                Convention::Spice => [(s1, c1), (s2, c2), (s3, c3)],
                Convention::Intrinsic => [(-s1, c1), (-s2, c2), (-s3, c3)],
                Convention::Extrinsic => [(-s3, c3), (-s2, c2), (-s1, c1)],
                // twist, π/2 - dec and π/2 + ra, with no round-off from π/2.
                Convention::Pointing => [(s3, c3), (c2, s2), (c1, -s1)],
            };
            let m = turn(self.axes[1], b, about(self.axes[2], c));
            block.store(g, flatten(&turn(self.axes[0], a, m)));
        }
    }
}

/// One rotation about one axis.
#[derive(Clone, Copy)]
pub(crate) struct Rotate(pub(crate) Axis, pub(crate) Options);

impl Formula<1, 9> for Rotate {
    type Domain = Finite<1>;

    #[inline(always)]
    fn eval<V: Vector>(&self, block: &mut impl Block<V, 1, 9>) {
        let Self(axis, Options { unit, .. }) = *self;
        each!(block, |angle| flatten(&about(axis, sincos(angle, unit)[0])));
    }
}
