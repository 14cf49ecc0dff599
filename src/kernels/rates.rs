//! Between Euler angles with their rates and state transformations.
//!
//! ```text
//! xform = |   r     0 |      dr/dt = -[ω]× r
//!         | dr/dt   r |
//! ```
//!
//! The angular velocity ω is the sum of the three rates, each along its own axis as the turns to
//! its left have carried it.

use super::compose::{identity, turn};
use super::factor::{Middle, Pole};
use super::validate::Rotations;
use super::{Domain, Factor, Finite, Kernel, Mat, column, cross};
use crate::simd::{Vector, array, dot, pass, prelude::*, sincos};
use crate::{Axis, Error, Options};

/// The 3×3 block on the left of a 6×6 matrix that starts at row `top`.
#[inline(always)]
fn left_block<T: Copy>(xform: &[T; 36], top: usize) -> [T; 9] {
    array![|k| xform[6 * (top + k / 3) + k % 3]]
}

/// The 6×6 matrices whose upper left block is a rotation.
pub(crate) struct Transforms;

impl Domain<36> for Transforms {
    #[inline(always)]
    fn contains<V: Vector>(xform: &[V; 36]) -> V::Mask {
        Rotations::contains(&left_block(xform, 0))
    }

    fn explain(xform: [f64; 36]) -> Option<Error> {
        Rotations::explain(left_block(&xform, 0))
    }
}

/// From a state transformation to three angles, three rates, and whether they are unique.
pub(crate) struct Xf2eul(pub(crate) Factor);

impl Kernel<36, 7> for Xf2eul {
    type Domain = Transforms;

    #[inline(always)]
    fn eval<V: Vector, const G: usize>(&self, xform: &[[V; 36]; G], out: &mut [[V; 7]; G]) {
        pass!(r = |g| left_block(&xform[g], 0));
        let mut angles = [[r[0][0]; 3]; G];
        self.0.eval(r, &mut angles);
        for (g, out) in out.iter_mut().enumerate() {
            let ([a, b, c], (rates, locked)) =
                (angles[g], self.rates(&r[g], &left_block(&xform[g], 3)));
            *out = [a, b, c, rates[0], rates[1], rates[2], V::flag(!locked)];
        }
    }
}

impl Xf2eul {
    /// The rates of the three angles, and the lanes at gimbal lock.
    #[inline(always)]
    fn rates<V: Vector>(&self, r: &[V; 9], dr: &[V; 9]) -> ([V; 3], V::Mask) {
        let Self(factor) = self;
        let (m, dm) = (factor.relabel(r), factor.relabel(dr));

        // ω, from the skew part of dm/dt mᵀ.
        let omega: [V; 3] = array![|i| {
            let (j, k) = ((i + 1) % 3, (i + 2) % 3);
            (dot(dm[j], m[k]) - dot(dm[k], m[j])) * 0.5
        }];

        // Solve ω = α' (0, 0, 1) + β' (cos α, -sin α, 0) + γ' (sin α sin β, cos α sin β, cos β).
        // At lock the first and last axes coincide, and γ' takes the whole of their spin.
        let Pole { s, c, h, z, locked } = factor.pole(&m);
        let per_h = locked.select(c, h).recip();
        let (sin, cos) = (s * per_h, c * per_h);
        let across = sin.mul_add(omega[0], cos * omega[1]);
        let d_alpha = (omega[2] - across * (z * per_h)).or_zero(!locked);
        let d_beta = cos.mul_sub(omega[0], sin * omega[1]);
        let d_gamma = locked.select(omega[2] * z, across * (dot([h, z], [h, z]).sqrt() * per_h));
        let d_beta = match factor.middle {
            Middle::Colatitude => d_beta,
            Middle::Latitude(sign) => d_beta * -sign,
        };
        ([factor.scaled(d_alpha), factor.scaled(d_beta), factor.scaled(d_gamma)], locked)
    }
}

/// From three angles and three rates to a state transformation.
pub(crate) struct Eul2xf(pub(crate) [Axis; 3], pub(crate) Options);

impl Kernel<6, 36> for Eul2xf {
    type Domain = Finite<3>;

    #[inline(always)]
    fn eval<V: Vector, const G: usize>(&self, eulang: &[[V; 6]; G], out: &mut [[V; 36]; G]) {
        let Self(axes, Options { unit, .. }) = *self;
        for (g, out) in out.iter_mut().enumerate() {
            let zero = eulang[g][0].constant(0.0);
            let (mut r, mut omega) = (identity(zero), [[zero]; 3]);
            for i in (0..3).rev() {
                let angle = sincos(eulang[g][i], unit);
                r = turn(axes[i], angle, r);
                omega = turn(axes[i], angle, omega);
                omega[axes[i].index()][0] += eulang[g][3 + i] / unit.per_radian();
            }
            let dr_columns: Mat<V> = array![|j| cross(column(&r, j), array![|i| omega[i][0]])];

            let mut xform = [zero; 36];
            for i in 0..3 {
                for j in 0..3 {
                    xform[6 * i + j] = r[i][j] + 0.0;
                    xform[6 * (i + 3) + j] = dr_columns[j][i] + 0.0;
                    xform[6 * (i + 3) + j + 3] = r[i][j] + 0.0;
                }
            }
            *out = xform;
        }
    }
}
