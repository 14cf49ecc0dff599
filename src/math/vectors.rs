//! Between matrices and directions: an axis with an angle, or two vectors that define a frame.

use super::matrix::{Mat, cross, flatten, largest, precise_determinant, rescaled, square};
use super::quaternion::multiple_of_quaternion;
use super::validate::Rotations;
use super::{Block, Domain, Finite, Formula};
use crate::simd::{Atan2, Unit, Vector, array, dot, pass, prelude::*, sincos};
use crate::{Axis, Error};

/// The direction of a vector of any scale, and its length. A zero vector stays zero.
#[inline(always)]
fn unitized<V: Vector>(v: [V; 3]) -> ([V; 3], V) {
    let (v, scale) = rescaled(v);
    let length = dot(v, v).sqrt();
    // Division, unlike a reciprocal, leaves an exact 1 where there is one.
    (array![|i| v[i] / length.max(f64::MIN_POSITIVE)], length / scale)
}

/// From a rotation to the unit axis about which it turns vectors, and the angle, in [0, π].
///
/// The quaternion is (cos θ/2, n sin θ/2), and `atan2` of its two parts is good at both ends.
#[derive(Clone, Copy)]
pub(crate) struct Raxisa(pub(crate) Unit);

impl Formula<9, 4> for Raxisa {
    type Domain = Rotations;

    #[inline(always)]
    fn eval<V: Vector>(&self, block: &mut impl Block<V, 9, 4>) {
        let n = block.len();
        pass!(n, multiples = |g| multiple_of_quaternion(&square(&block.load(g))));
        pass!(
            n,
            turns = |g| {
                let [w, v @ ..] = multiples[g];
                // At a half turn either sign will do, and this one is SPICE's.
                let (axis, sine) = unitized(array![|i| w.simd_gt(0.0).select(v[i], -v[i])]);
                (axis, sine, Atan2::above((sine, w.abs()), 0.0))
            }
        );
        for (g, &([x, y, z], sine, half)) in turns.iter().enumerate() {
            let [half] = Atan2::angles(&[half]);
            let z = z + V::flag(sine.simd_eq(0.0));
            block.store(g, [x + 0.0, y + 0.0, z, half * (2.0 * self.0.per_radian())]);
        }
    }
}

/// From an axis of any length and an angle to the matrix that turns vectors so:
/// cos θ I + sin θ \[n\]× + (1 - cos θ) n nᵀ.
#[derive(Clone, Copy)]
pub(crate) struct Axisar(pub(crate) Unit);

impl Formula<4, 9> for Axisar {
    type Domain = Finite<4>;

    #[inline(always)]
    fn eval<V: Vector>(&self, block: &mut impl Block<V, 4, 9>) {
        let n = block.len();
        pass!(
            n,
            turns = |g| {
                let [axis @ .., angle] = block.load(g);
                let (axis, _) = unitized(axis);
                (axis, angle.or_zero(largest(axis).simd_gt(0.0)))
            }
        );
        pass!(n, sines = |g| sincos([turns[g].1], self.0)[0]);
        for g in 0..n {
            let (([x, y, z], _), (s, c)) = (turns[g], sines[g]);
            let k = -c + 1.0;
            let (kx, ky, kz) = (k * x, k * y, k * z);
            let m = [
                [kx.mul_add(x, c), kx.mul_sub(y, s * z), kx.mul_add(z, s * y)],
                [kx.mul_add(y, s * z), ky.mul_add(y, c), ky.mul_sub(z, s * x)],
                [kx.mul_sub(z, s * y), ky.mul_add(z, s * x), kz.mul_add(z, c)],
            ];
            block.store(g, flatten(&m));
        }
    }
}

/// The 2×2 matrix whose determinant is component `i` of a × b.
#[inline(always)]
fn minor<V: Vector>(a: [V; 3], b: [V; 3], i: usize) -> [[V; 2]; 2] {
    let (j, k) = ((i + 1) % 3, (i + 2) % 3);
    [[a[j], a[k]], [b[j], b[k]]]
}

/// The two vectors of a row, each brought near a length of 1.
#[inline(always)]
fn both<V: Vector>(row: &[V; 6]) -> [[V; 3]; 2] {
    array![|half| rescaled(array![|i| row[3 * half + i]]).0]
}

/// The pairs of finite vectors whose cross product is more than the round-off of their entries.
pub(crate) struct Independent;

impl Domain<6> for Independent {
    #[inline(always)]
    fn contains<V: Vector>(row: &[V; 6]) -> V::Mask {
        let [a, b] = both(row);
        let [x, y, z] = array![|i| {
            let [[p, q], [r, s]] = minor(a, b, i);
            (p * s - q * r).abs().simd_gt((q * r).abs() * (2.0 * f64::EPSILON))
        }];
        Finite::<6>::contains(row) & (x | y | z)
    }

    #[cold]
    fn explain([a, b, c, d, e, f]: [f64; 6]) -> Option<Error> {
        Some(Error::DependentVectors { vectors: [[a, b, c], [d, e, f]], row: None })
    }
}

/// From two vectors to the frame that has one axis along the first, and another in their plane,
/// on the side of the second. Those axes are rows of the result.
#[derive(Clone, Copy)]
pub(crate) struct Twovec {
    along: Axis,
    /// Whether the axis in the plane is the one that follows `along` in x, y, z, x.
    is_cyclic: bool,
}

impl Twovec {
    #[inline]
    pub(crate) fn new(along: Axis, in_plane: Axis) -> Result<Self, Error> {
        if along == in_plane {
            return Err(Error::UndefinedFrame { axis: along });
        }
        Ok(Self { along, is_cyclic: in_plane.index() == (along.index() + 1) % 3 })
    }

    /// Puts the three axes in their rows, and gives the normal the sign of a right-handed frame.
    #[inline(always)]
    fn frame<V: Vector>(&self, along: [V; 3], normal: [V; 3]) -> Mat<V> {
        let in_plane = cross(normal, along);
        let (next, last) =
            if self.is_cyclic { (in_plane, normal) } else { (array![|i| -normal[i]], in_plane) };
        match self.along {
            Axis::X => [along, next, last],
            Axis::Y => [last, along, next],
            Axis::Z => [next, last, along],
        }
    }
}

impl Formula<6, 9> for Twovec {
    type Domain = Independent;

    #[inline(always)]
    fn eval<V: Vector>(&self, block: &mut impl Block<V, 6, 9>) {
        let n = block.len();
        pass!(
            n,
            vectors = |g| {
                let [a, b] = both(&block.load(g));
                // However nearly parallel the two are, this is perpendicular to both.
                (a, array![|i| precise_determinant(minor(a, b, i))])
            }
        );
        for (g, &(a, normal)) in vectors.iter().enumerate() {
            block.store(g, flatten(&self.frame(unitized(a).0, unitized(normal).0)));
        }
    }
}
