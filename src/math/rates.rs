//! Between state transformations, and Euler angles with their rates or angular velocities.
//!
//! ```text
//! xform = |   r     0 |      dr/dt = -[ω]× r = -r [av]×
//!         | dr/dt   r |
//! ```
//!
//! The angular velocity is `av` in the frame that r starts from, and ω = r av in the other. ω is
//! the sum of the three rates, each along its own axis as the turns to its left have carried it.

use super::compose::{identity, turn};
use super::matrix::{Mat, cross, flatten, square, transposed};
use super::validate::Rotations;
use super::{Block, Domain, Factor, Finite, Formula, each};
use crate::simd::{Vector, array, dot, pass, prelude::*, sincos_of};
use crate::{Axis, Error, Options};

/// The 3×3 block on the left of a 6×6 matrix that starts at row `top`.
#[inline(always)]
fn left_block<T: Copy>(xform: &[T; 36], top: usize) -> [T; 9] {
    array![|k| xform[6 * (top + k / 3) + k % 3]]
}

#[inline(always)]
fn transform<V: Vector>(r: [V; 9], dr: [V; 9]) -> [V; 36] {
    array![|k| match (k / 18, k % 6 / 3, k / 6 % 3 * 3 + k % 3) {
        (0, 1, _) => r[0].constant(0.0),
        (1, 0, at) => dr[at],
        (_, _, at) => r[at],
    }]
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
#[derive(Clone, Copy)]
pub(crate) struct Xf2eul(pub(crate) Factor);

impl Formula<36, 7> for Xf2eul {
    type Domain = Transforms;

    #[inline(always)]
    fn eval<V: Vector>(&self, block: &mut impl Block<V, 36, 7>) {
        let n = block.len();
        pass!(
            n,
            states = |g| {
                let xform = block.load(g);
                let (r, dr) = (left_block(&xform, 0), square(&left_block(&xform, 3)));
                // ω, from the skew part of dr/dt rᵀ.
                let omega: [V; 3] = array![|i| {
                    let (r, j, k) = (square(&r), (i + 1) % 3, (i + 2) % 3);
                    (dot(dr[j], r[k]) - dot(dr[k], r[j])) * 0.5
                }];
                (r, omega)
            }
        );
        pass!(n, directions = |g| self.0.directions(|at| states[g].0[at], block.is_one_row()));
        pass!(n, rates = |g| self.rates(directions[g], &states[g].1));
        self.0.angles(
            directions,
            block.is_one_row(),
            #[inline(always)]
            |g, angles| block.store(g, array![|k| if k < 3 { angles[k] } else { rates[g][k - 3] }]),
        );
    }
}

impl Xf2eul {
    /// The rates of the three angles, and a flag for the lanes that are not at gimbal lock.
    #[inline(always)]
    fn rates<V: Vector>(&self, [(s, c), (h, z), _]: [(V, V); 3], omega: &[V; 3]) -> [V; 4] {
        let Factor { entries, column_sign, units, .. } = self.0;
        let [wx, wy, wz] = array![|i| omega[entries[i][0] as usize / 3]];

        // Solve ω = α' (0, 0, 1) + β' (cos α, -sin α, 0) + γ' (sin α sin β, cos α sin β, cos β).
        // At lock the first and last axes coincide, and γ' takes the whole of their spin.
        let free = h.simd_gt(0.0);
        let per_h = free.select(h, c).recip();
        let (sin, cos) = (s * per_h * column_sign, c * per_h * column_sign);
        let across = sin.mul_add(wx, cos * wy);
        let d_alpha = (wz - across * (z * per_h)).or_zero(free);
        let d_beta = cos.mul_sub(wx, sin * wy);
        let d_gamma = free.select(across * (dot([h, z], [h, z]).sqrt() * per_h), wz.times_sign(z));

        // A mirror that negates α and γ negates ω too, so of the three signs only β's is left.
        let unit = units[0].abs();
        let d_beta = d_beta.mul_add(units[0].signum() * units[1], 0.0);
        [d_alpha.mul_add(unit, 0.0), d_beta, d_gamma.mul_add(unit, 0.0), V::flag(free)]
    }
}

/// From three angles and three rates to a state transformation.
#[derive(Clone, Copy)]
pub(crate) struct Eul2xf(pub(crate) [Axis; 3], pub(crate) Options);

impl Formula<6, 36> for Eul2xf {
    type Domain = Finite<3>;

    #[inline(always)]
    fn eval<V: Vector>(&self, block: &mut impl Block<V, 6, 36>) {
        let n = block.len();
        let Self(axes, Options { unit, .. }) = *self;
        pass!(
            n,
            turns = |g| {
                let eulang = block.load(g);
                let angles: [_; 3] = sincos_of(array![|i| eulang[i]], unit, block.is_one_row());
                array![|i| (angles[i], eulang[3 + i] / unit.per_radian())]
            }
        );
        for (g, turns) in turns.iter().enumerate() {
            let turns: &[_; 3] = turns;
            let zero = turns[0].1.constant(0.0);
            let (mut r, mut omega) = (identity(zero), [[zero]; 3]);
            for i in [2, 1, 0] {
                let (angle, rate) = turns[i];
                (r, omega) = (turn(axes[i], angle, r), turn(axes[i], angle, omega));
                match axes[i] {
                    Axis::X => omega[0][0] += rate,
                    Axis::Y => omega[1][0] += rate,
                    Axis::Z => omega[2][0] += rate,
                }
            }
            let columns = transposed(&r);
            let dr = transposed(&array![|j| cross(columns[j], array![|i| omega[i][0]])]);
            block.store(g, transform(flatten(&r), flatten(&dr)));
        }
    }
}

/// From any matrix and an angular velocity to a state transformation.
#[derive(Clone, Copy)]
pub(crate) struct Rav2xf(pub(crate) Options);

impl Formula<12, 36> for Rav2xf {
    type Domain = Finite<0>;

    #[inline(always)]
    fn eval<V: Vector>(&self, block: &mut impl Block<V, 12, 36>) {
        each!(block, |rav| {
            let (r, av) = (square(&rav), array![|i| rav[9 + i] / self.0.unit.per_radian()]);
            transform(array![|k| rav[k]], flatten(&array![|i| cross(av, r[i])]))
        });
    }
}

/// From any state transformation to its rotation and angular velocity.
#[derive(Clone, Copy)]
pub(crate) struct Xf2rav(pub(crate) Options);

impl Formula<36, 12> for Xf2rav {
    type Domain = Finite<0>;

    #[inline(always)]
    fn eval<V: Vector>(&self, block: &mut impl Block<V, 36, 12>) {
        each!(block, |xform| {
            let r = left_block(&xform, 0);
            let [columns, rates]: [Mat<V>; 2] =
                array![|half| transposed(&square(&left_block(&xform, 3 * half)))];
            // [av]× = (dr/dt)ᵀ r, of which SPICE reads these three entries.
            let av: [V; 3] = array![|i| dot(rates[(i + 2) % 3], columns[(i + 1) % 3])];
            array![|k| if k < 9 { r[k] } else { av[k - 9].mul_add(self.0.unit.per_radian(), 0.0) }]
        });
    }
}
