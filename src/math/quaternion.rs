//! Between quaternions and matrices.

use super::matrix::{Mat, flatten, rescaled, square};
use super::{Block, Domain, Factor, Finite, Formula, each, validate::Rotations};
use crate::Error;
use crate::simd::{Vector, array, dot, pass, prelude::*};

/// How four numbers hold the quaternion of a matrix that turns vectors by θ about the axis n.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Style {
    /// (cos θ/2, n sin θ/2): SPICE's.
    Wxyz,
    /// (n sin θ/2, cos θ/2): SciPy's and ROS's.
    Xyzw,
    /// (-n sin θ/2, cos θ/2): NAIF's term for the style of much attitude telemetry.
    Engineering,
}

impl Style {
    #[inline(always)]
    fn decode<V: Vector>(self, [a, b, c, d]: [V; 4]) -> [V; 4] {
        match self {
            Self::Wxyz => [a, b, c, d],
            Self::Xyzw => [d, a, b, c],
            Self::Engineering => [d, -a, -b, -c],
        }
    }

    #[inline(always)]
    fn encode<V: Vector>(self, [w, x, y, z]: [V; 4]) -> [V; 4] {
        match self {
            Self::Wxyz => [w, x, y, z],
            Self::Xyzw => [x, y, z, w],
            Self::Engineering => [-x, -y, -z, w],
        }
    }
}

/// The quaternions that are finite and not zero.
pub(crate) struct Quaternions;

impl Domain<4> for Quaternions {
    #[inline(always)]
    fn contains<V: Vector>(q @ &[a, b, c, d]: &[V; 4]) -> V::Mask {
        Finite::<4>::contains(q) & (a.abs() + b.abs() + c.abs() + d.abs()).simd_gt(0.0)
    }

    fn explain(quaternion: [f64; 4]) -> Option<Error> {
        Some(Error::ZeroQuaternion { quaternion, row: None })
    }
}

/// From a quaternion of any length to its matrix.
#[derive(Clone, Copy)]
pub(crate) struct Q2m(pub(crate) Style);

impl Q2m {
    #[inline(always)]
    pub(super) fn matrix<V: Vector>(&self, q: [V; 4]) -> [V; 9] {
        let q @ [w, x, y, z] = self.0.decode(rescaled(q).0);
        let k = w.constant(2.0) / dot(q, q);
        let [xx, yy, zz] = [dot([y, z], [y, z]), dot([x, z], [x, z]), dot([x, y], [x, y])];
        flatten(&[
            [xx.mul_add(-k, 1.0), x.mul_sub(y, w * z) * k, x.mul_add(z, w * y) * k],
            [x.mul_add(y, w * z) * k, yy.mul_add(-k, 1.0), y.mul_sub(z, w * x) * k],
            [x.mul_sub(z, w * y) * k, y.mul_add(z, w * x) * k, zz.mul_add(-k, 1.0)],
        ])
    }
}

impl Formula<4, 9> for Q2m {
    type Domain = Quaternions;

    #[inline(always)]
    fn eval<V: Vector>(&self, block: &mut impl Block<V, 4, 9>) {
        each!(block, |q| self.matrix(q));
    }
}

/// From a quaternion to Euler angles, by way of a matrix that never leaves the cache.
#[derive(Clone, Copy)]
pub(crate) struct Q2eul(pub(crate) Style, pub(crate) Factor);

impl Formula<4, 3> for Q2eul {
    type Domain = Quaternions;

    #[inline(always)]
    fn eval<V: Vector>(&self, block: &mut impl Block<V, 4, 3>) {
        let n = block.len();
        let Self(style, factor) = self;
        pass!(n, r = |g| Q2m(*style).matrix(block.load(g)));
        pass!(n, directions = |g| factor.directions(|at| r[g][at], block.is_one_row()));
        factor.angles(
            directions,
            block.is_one_row(),
            #[inline(always)]
            |g, angles| block.store(g, angles),
        );
    }
}

/// From a matrix to the unit quaternion whose scalar part is not negative.
#[derive(Clone, Copy)]
pub(crate) struct M2q(pub(crate) Style);

impl Formula<9, 4> for M2q {
    type Domain = Rotations;

    #[inline(always)]
    fn eval<V: Vector>(&self, block: &mut impl Block<V, 9, 4>) {
        let n = block.len();
        pass!(n, multiples = |g| multiple_of_quaternion(&square(&block.load(g))));
        for (g, &q) in multiples.iter().enumerate() {
            let scale = dot(q, q).sqrt().recip().times_sign(q[0] + 0.0);
            let q = self.0.encode(q);
            block.store(g, array![|k| q[k].mul_add(scale, 0.0)]);
        }
    }
}

/// The entries of 4 q qᵀ are linear in the matrix. Each of its rows is a multiple of q, and the
/// one with the largest diagonal entry has lost least to cancellation.
#[inline(always)]
pub(super) fn multiple_of_quaternion<V: Vector>(m: &Mat<V>) -> [V; 4] {
    let (plus, minus) = (m[0][0] + 1.0, -m[0][0] + 1.0);
    let (sum, difference) = (m[1][1] + m[2][2], m[1][1] - m[2][2]);
    let (wx, wy, wz) = (m[2][1] - m[1][2], m[0][2] - m[2][0], m[1][0] - m[0][1]);
    let (yz, xz, xy) = (m[2][1] + m[1][2], m[0][2] + m[2][0], m[1][0] + m[0][1]);
    let outer = [
        [plus + sum, wx, wy, wz],
        [wx, plus - sum, xy, xz],
        [wy, xy, minus + difference, yz],
        [wz, xz, yz, minus - difference],
    ];
    let (mut best, mut largest) = (outer[0], outer[0][0]);
    for (i, row) in outer.iter().enumerate().skip(1) {
        let better = row[i].simd_gt(largest);
        best = array![|k| better.select(row[k], best[k])];
        largest = largest.max(row[i]);
    }
    best
}
