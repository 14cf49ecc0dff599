//! From a matrix to Euler angles.
//!
//! Every convention is a signed permutation of one problem, m = \[α\]₃ \[β\]₁ \[γ\]₃:
//!
//! ```text
//!     |      ·              ·         sin α sin β |
//! m = |      ·              ·         cos α sin β |
//!     | sin β sin γ   -sin β cos γ       cos β    |
//! ```
//!
//! The last column gives α and β. Away from gimbal lock the last row gives γ, as in SPICE. Near
//! lock that row is mostly noise, so γ is read from the large entries instead: the first row of
//! \[α\]₃ᵀ m is (cos γ, sin γ, 0). Whatever error α has, this γ makes up for it.
//!
//! Mirroring an axis only negates angles, so the nine signs come to few: one for the top of the
//! last column, one for the left of the last row, and one for each angle, which joins its unit.

use std::f64::consts::FRAC_PI_2;

use super::matrix::{Mat, transposed};
use super::{Block, Formula, each, validate::Rotations};
use crate::error::{Error, tolerance};
use crate::simd::{Atan2, Vector, abreast, array, dot, pass, prelude::*};
use crate::{Axes, Axis, Options, Seq};

/// tan β below which γ is read from the large entries: sin β = 1/8, or 7.2 degrees from lock.
const NEAR_LOCK: f64 = 0.125_988_157_669_742_4;

/// 2⁵⁰⁰. The last column is scaled by this, so that a tiny sin β survives being squared.
const LIFT: f64 = f64::from_bits((1023 + 500) << 52);

/// The `ORDER` in which the angles go out: as (α, β, γ); as (γ, β, α); or as that with γ and α in [0, 2π).
const SPICE: u8 = 0;
const SCIPY: u8 = 1;
const POINTING: u8 = 2;

/// A place in a matrix that lies flat. Unlike a number, it needs no bounds check.
#[derive(Clone, Copy)]
#[repr(usize)]
#[rustfmt::skip]
pub(super) enum Entry { Xx, Xy, Xz, Yx, Yy, Yz, Zx, Zy, Zz }

/// Where each entry of a matrix is, and each of its transpose.
const ENTRIES: [[[Entry; 3]; 3]; 2] = {
    use Entry::*;
    [[[Xx, Xy, Xz], [Yx, Yy, Yz], [Zx, Zy, Zz]], [[Xx, Yx, Zx], [Xy, Yy, Zy], [Xz, Yz, Zz]]]
};

/// Factors matrices in one convention.
#[derive(Clone, Copy)]
pub(crate) struct Factor<const ORDER: u8 = SPICE> {
    /// Where in the input each entry of m is.
    pub(super) entries: [[Entry; 3]; 3],
    /// The signs of m₁₃ and m₂₃, and of m₃₁ and m₃₂.
    pub(super) column_sign: f64,
    row_sign: f64,
    /// The middle angle is counted from this value of β: 0, or π/2 for a latitude.
    origin: f64,
    /// One radian of α, β and γ in the results, with its sign.
    pub(super) units: [f64; 3],
    half_turn: f64,
    /// The tangent of the lock tolerance.
    lock_slope: f64,
    /// Zero, unless the tolerance locks even cos β = 0, which must then go to one pole.
    nudge: f64,
}

/// The sine and cosine of α, β and γ, each pair times a positive factor.
pub(super) type Directions<V> = [(V, V); 3];

impl Factor {
    /// SPICE's convention: r = \[angle3\] \[angle2\] \[angle1\].
    #[inline(always)]
    pub(crate) fn spice(axes: Axes, options: Options) -> Result<Self, Error> {
        Self::new(axes, 1.0, false, options)
    }
}

impl Factor<SCIPY> {
    /// SciPy's convention. Its rotations turn vectors, so each is the inverse of SPICE's: about
    /// fixed axes that negates the angles, and about moving axes it transposes the matrix.
    #[inline(always)]
    pub(crate) fn scipy(seq: Seq, options: Options) -> Result<Self, Error> {
        Self::new(seq.axes, if seq.intrinsic { 1.0 } else { -1.0 }, seq.intrinsic, options)
    }
}

impl Factor<POINTING> {
    /// Pointing: r = \[twist\]₃ \[π/2 - dec\]₁ \[π/2 + ra\]₃. The quarter turn permutes columns.
    #[inline(always)]
    pub(crate) fn pointing(options: Options) -> Result<Self, Error> {
        let (zxz, unit) = (Self::new(Axes::ZXZ, 1.0, false, options)?, options.unit.per_radian());
        Ok(Self {
            entries: array![|i| array![|j| zxz.entries[i][[1, 0, 2][j]]]],
            row_sign: -1.0,
            origin: FRAC_PI_2,
            units: [unit, -unit, -unit],
            ..zxz
        })
    }
}

impl<const ORDER: u8> Factor<ORDER> {
    /// Relabels `axes` as 3-1-3. A `sense` of -1 mirrors them, which negates all three angles.
    #[inline(always)]
    fn new(axes: Axes, sense: f64, is_transposed: bool, options: Options) -> Result<Self, Error> {
        let [i, j, last] = array![|n| <[Axis; 3]>::from(axes)[n].index()];
        let k = 3 - i - j;
        let e = if j == (i + 1) % 3 { sense } else { -sense };
        let (columns, column_sign, row_sign, origin, signs) = if last == i {
            ([j, k, i], e, e, 0.0, [e, 1.0, e])
        } else {
            // A quarter turn about the middle axis carries the last axis onto the first.
            ([j, i, k], 1.0, -1.0, FRAC_PI_2, [e, e, -e])
        };
        let (places, rows) = (&ENTRIES[usize::from(is_transposed)], [j, k, i]);
        let lock_slope = match tolerance("lock_tol", options.lock_tol)? {
            tiny @ ..1e-8 => tiny,
            FRAC_PI_2.. => f64::INFINITY,
            tol => tol.tan(),
        };
        Ok(Self {
            entries: array![|row| array![|column| places[rows[row]][columns[column]]]],
            column_sign,
            row_sign,
            origin,
            units: array![|n| signs[n] * options.unit.per_radian()],
            half_turn: options.unit.half_turn(),
            lock_slope,
            nudge: f64::from(u8::from(lock_slope.is_infinite())),
        })
    }

    /// The middle angle where β is 0, and where it is π, and the place of α among the angles.
    pub(crate) fn lock(&self) -> ([f64; 2], usize) {
        let ends = [0.0, 2.0 * FRAC_PI_2].map(|beta| (beta - self.origin) * self.units[1]);
        (ends, if ORDER == SPICE { 0 } else { 2 })
    }

    /// At lock, sin α and sin β are exactly 0. `entry` gives the input's entry at each place.
    #[inline(always)]
    pub(super) fn directions<V: Vector>(
        &self,
        entry: impl Fn(usize) -> V,
        is_one_row: bool,
    ) -> Directions<V> {
        let m: Mat<V> = array![|i| array![|j| entry(self.entries[i][j] as usize)]];
        let [s, c] = array![|i| m[i][2] * (self.column_sign * LIFT)];
        let (h, z) = (dot([s, c], [s, c]).sqrt(), m[2][2].mul_add(LIFT, self.nudge));
        let free = h.simd_gt(z.abs() * self.lock_slope);
        let far = free & h.simd_ge(z.abs() * NEAR_LOCK);

        // γ compares entries of two columns, so their lengths must be made equal first.
        let [first, second, _] = transposed(&m);
        let first_weight = dot(second, second);
        let second_weight = (dot(first, first) * first_weight).sqrt();
        let (u, v) = (first[2] * self.row_sign, second[2] * -self.row_sign);
        // One row need not wait for the choices below, if it takes none of them.
        if is_one_row && far.test(0) {
            return [(s, c), (h, z), (u * first_weight, v * second_weight)];
        }

        let (s, c, h) = (s.or_zero(free), free.select(c, c.constant(1.0)), h.or_zero(free));
        let near = h.simd_lt(z.abs() * NEAR_LOCK);
        let u = near.select(c.mul_sub(first[0], s * first[1]), u) * first_weight;
        let v = near.select(c.mul_sub(second[0], s * second[1]), v) * second_weight;
        [(s, c), (h, z), (near.select(v, u), near.select(u, v))]
    }

    /// Calls `emit(g, angles)` for each vector of directions.
    #[inline(always)]
    pub(super) fn angles<V: Vector>(
        &self,
        directions: &[Directions<V>],
        is_one_row: bool,
        mut emit: impl FnMut(usize, [V; 3]),
    ) {
        if is_one_row {
            let points: [_; 3] = array![|k| {
                let (y, x) = directions[0][k];
                [y, x, y.constant([0.0, self.origin, 0.0][k])]
            }];
            let radians = abreast(
                points,
                #[inline(always)]
                |[y, x, origin]| Atan2::angles::<1>(&[Atan2::new((y, x), origin)]),
            );
            return emit(0, self.reported(array![|k| radians[k][0]]));
        }
        let n = directions.len();
        pass!(
            n,
            reduced = |g| {
                let [alpha, beta, gamma] = directions[g];
                [Atan2::new(alpha, 0.0), Atan2::above(beta, self.origin), Atan2::new(gamma, 0.0)]
            }
        );
        if let [only] = reduced {
            return emit(0, self.reported(Atan2::angles(only)));
        }
        // Six polynomials at a time keep the multipliers busy, and still fit the registers.
        for (i, pair) in reduced.as_chunks::<2>().0.iter().enumerate() {
            let radians: [V; 6] = Atan2::angles(pair.as_flattened());
            emit(2 * i, self.reported(array![|k| radians[k]]));
            emit(2 * i + 1, self.reported(array![|k| radians[3 + k]]));
        }
    }

    /// From α, β and γ in radians to the convention's angles. Adding zero turns -0.0 into 0.0.
    #[inline(always)]
    fn reported<V: Vector>(&self, radians: [V; 3]) -> [V; 3] {
        let [alpha, beta, gamma] = array![|i| radians[i].mul_add(self.units[i], 0.0)];
        let (alpha, gamma) = (self.wrapped(alpha), self.wrapped(gamma));
        if ORDER == SPICE { [alpha, beta, gamma] } else { [gamma, beta, alpha] }
    }

    /// Moves α or γ into its range. This comes last, since any rounding can reach the open end.
    #[inline(always)]
    fn wrapped<V: Vector>(&self, angle: V) -> V {
        let half_turn = self.half_turn;
        if ORDER == POINTING {
            let angle = angle + angle.constant(2.0 * half_turn).or_zero(angle.simd_lt(0.0));
            angle.or_zero(angle.simd_lt(2.0 * half_turn))
        } else {
            angle.simd_eq(-half_turn).select(angle.constant(half_turn), angle)
        }
    }
}

impl<const ORDER: u8> Formula<9, 3> for Factor<ORDER> {
    type Domain = Rotations;

    #[inline(always)]
    fn eval<V: Vector>(&self, block: &mut impl Block<V, 9, 3>) {
        let n = block.len();
        pass!(n, r = |g| block.load(g));
        pass!(n, directions = |g| self.directions(|at| block.pick(&r[g], at), block.is_one_row()));
        self.angles(
            directions,
            block.is_one_row(),
            #[inline(always)]
            |g, angles| block.store(g, angles),
        );
    }
}

/// Tells whether [`Factor`] finds a matrix at gimbal lock.
#[derive(Clone, Copy)]
pub(crate) struct Locked(pub(crate) Factor);

impl Formula<9, 1> for Locked {
    type Domain = Rotations;

    #[inline(always)]
    fn eval<V: Vector>(&self, block: &mut impl Block<V, 9, 1>) {
        each!(block, |r| {
            let [_, (sin_beta, _), _] = self.0.directions(|at| r[at], false);
            [V::flag(sin_beta.simd_eq(0.0))]
        });
    }
}
