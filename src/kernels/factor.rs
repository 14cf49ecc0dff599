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

use std::f64::consts::FRAC_PI_2;

use super::{Kernel, Mat, column, validate::Rotations};
use crate::error::{Error, tolerance};
use crate::simd::{Atan2, Vector, array, dot, pass, prelude::*};
use crate::{Axes, Axis, Options, Seq};

/// The value of sin β below which γ is read from the large entries: 7.2 degrees from lock.
const NEAR_LOCK: f64 = 1.0 / 8.0;

/// 2⁵⁰⁰. The last column is scaled by this, so that a tiny sin β survives being squared.
const LIFT: f64 = f64::from_bits((1023 + 500) << 52);

/// The middle angle that a convention reports.
#[derive(Clone, Copy)]
pub(super) enum Middle {
    /// β itself, in [0, π].
    Colatitude,
    /// ±(π/2 - β) with this sign, in [-π/2, π/2].
    Latitude(f64),
}

/// Factors matrices in one convention.
pub(crate) struct Factor {
    /// Where in the input each entry of m is, and its sign.
    entries: [[(usize, f64); 3]; 3],
    pub(super) middle: Middle,
    /// Whether the angles go out as (γ, β, α).
    reversed: bool,
    /// Whether α and γ are in [0, 2π) rather than (-π, π].
    positive: bool,
    /// The tangent of the lock tolerance.
    lock_slope: f64,
    /// The unit of the angles.
    per_radian: f64,
    half_turn: f64,
}

/// What the last column of m says. All four numbers share an arbitrary positive factor.
pub(super) struct Pole<V: Vector> {
    /// sin α and cos α, times sin β. At lock they are 0 and 1.
    pub(super) s: V,
    pub(super) c: V,
    /// sin β and cos β. At lock they are 0 and ±1.
    pub(super) h: V,
    pub(super) z: V,
    pub(super) locked: V::Mask,
}

impl Factor {
    /// SPICE's convention: r = \[angle3\] \[angle2\] \[angle1\].
    #[inline]
    pub(crate) fn spice(axes: Axes, options: Options) -> Result<Self, Error> {
        Self::new(axes, 1.0, options)
    }

    /// SciPy's convention. Its rotations turn vectors, so each is the inverse of SPICE's: about
    /// fixed axes that negates the angles, and about moving axes it transposes the matrix.
    pub(crate) fn scipy(seq: Seq, options: Options) -> Result<Self, Error> {
        let mut factor = Self::new(seq.axes, if seq.intrinsic { 1.0 } else { -1.0 }, options)?;
        if seq.intrinsic {
            let transposed = |(at, sign)| (at % 3 * 3 + at / 3, sign);
            factor.entries = factor.entries.map(|row| row.map(transposed));
        }
        Ok(Self { reversed: true, ..factor })
    }

    /// Pointing: r = \[twist\]₃ \[π/2 - dec\]₁ \[π/2 + ra\]₃. The quarter turn permutes columns.
    pub(crate) fn pointing(options: Options) -> Result<Self, Error> {
        let zxz = Self::spice(Axes::ZXZ, options)?;
        Ok(Self {
            entries: zxz.entries.map(|[x, y, z]| [y, (x.0, -x.1), z]),
            middle: Middle::Latitude(1.0),
            reversed: true,
            positive: true,
            ..zxz
        })
    }

    /// Relabels `axes` as 3-1-3. A `sense` of -1 mirrors them, which negates all three angles.
    #[inline]
    fn new(axes: Axes, sense: f64, options: Options) -> Result<Self, Error> {
        let [i, j, last] = <[Axis; 3]>::from(axes).map(Axis::index);
        let k = 3 - i - j;
        let e = if j == (i + 1) % 3 { sense } else { -sense };
        let (rows, columns, middle) = if last == i {
            ([(j, 1.0), (k, e), (i, 1.0)], [(j, 1.0), (k, e), (i, 1.0)], Middle::Colatitude)
        } else {
            // A quarter turn about the middle axis carries the last axis onto the first.
            ([(j, 1.0), (k, e), (i, e)], [(j, 1.0), (i, -e), (k, e)], Middle::Latitude(-e))
        };
        let lock_slope = match tolerance("lock_tol", options.lock_tol)? {
            tiny @ ..1e-8 => tiny,
            FRAC_PI_2.. => f64::INFINITY,
            tol => tol.tan(),
        };
        Ok(Self {
            entries: rows.map(|(i, a)| columns.map(|(j, b)| (3 * i + j, a * b))),
            middle,
            reversed: false,
            positive: false,
            lock_slope,
            per_radian: options.unit.per_radian(),
            half_turn: options.unit.half_turn(),
        })
    }

    /// Permutes a matrix into the 3-1-3 form m.
    #[inline(always)]
    pub(super) fn relabel<V: Vector>(&self, r: &[V; 9]) -> Mat<V> {
        // `min` changes nothing, but spares the loop its bounds checks.
        array![|i| array![|j| r[self.entries[i][j].0.min(8)] * self.entries[i][j].1]]
    }

    #[inline(always)]
    pub(super) fn pole<V: Vector>(&self, m: &Mat<V>) -> Pole<V> {
        let [s, c, z] = array![|i| m[i][2] * LIFT];
        let h = dot([s, c], [s, c]).sqrt();
        let free = h.simd_gt(z.abs() * self.lock_slope);
        let one = c.constant(1.0);
        let (c, z) = (free.select(c, one), free.select(z, one.times_sign(z)));
        Pole { s: s.or_zero(free), c, h: h.or_zero(free), z, locked: !free }
    }

    /// The sine and cosine of α, of the middle angle and of γ, each pair times a positive factor.
    #[inline(always)]
    fn directions<V: Vector>(&self, m: &Mat<V>) -> [(V, V); 3] {
        let Pole { s, c, h, z, .. } = self.pole(m);
        let middle = match self.middle {
            Middle::Colatitude => (h, z),
            Middle::Latitude(sign) => (z * sign, h),
        };

        // γ compares entries of two columns, so their lengths must be made equal first.
        let (first, second) = (column(m, 0), column(m, 1));
        let first_weight = dot(second, second);
        let second_weight = (dot(first, first) * first_weight).sqrt();
        let near = h.simd_lt(z.abs() * (NEAR_LOCK / (1.0 - NEAR_LOCK * NEAR_LOCK).sqrt()));
        let u = near.select(c.mul_sub(first[0], s * first[1]), first[2]) * first_weight;
        let v = near.select(c.mul_sub(second[0], s * second[1]), second[2]) * second_weight;
        [(s, c), middle, (near.select(v, u), near.select(u, -v))]
    }

    /// Converts from radians. Adding zero turns -0.0 into 0.0.
    #[inline(always)]
    pub(super) fn scaled<V: Vector>(&self, radians: V) -> V {
        radians.mul_add(self.per_radian, 0.0)
    }

    /// Moves α or γ into its range. This comes last, since any rounding can reach the open end.
    #[inline(always)]
    fn wrapped<V: Vector>(&self, angle: V) -> V {
        let half_turn = self.half_turn;
        if self.positive {
            let angle = angle.simd_lt(0.0).select(angle + 2.0 * half_turn, angle);
            angle.or_zero(angle.simd_lt(2.0 * half_turn))
        } else {
            angle.simd_eq(-half_turn).select(angle.constant(half_turn), angle)
        }
    }
}

impl Kernel<9, 3> for Factor {
    type Domain = Rotations;

    #[inline(always)]
    fn eval<V: Vector, const G: usize>(&self, r: &[[V; 9]; G], out: &mut [[V; 3]; G]) {
        pass!(points = |g| self.directions(&self.relabel(&r[g])));
        pass!(reduced = |g| Atan2::reduce_all(points[g]));
        for (g, out) in out.iter_mut().enumerate() {
            let [alpha, beta, gamma] = array![|i| self.scaled(reduced[g][i].angle())];
            let (alpha, gamma) = (self.wrapped(alpha), self.wrapped(gamma));
            *out = if self.reversed { [gamma, beta, alpha] } else { [alpha, beta, gamma] };
        }
    }
}

/// Tells whether [`Factor`] finds a matrix at gimbal lock.
pub(crate) struct Locked(pub(crate) Factor);

impl Kernel<9, 1> for Locked {
    type Domain = Rotations;

    #[inline(always)]
    fn eval<V: Vector, const G: usize>(&self, r: &[[V; 9]; G], out: &mut [[V; 1]; G]) {
        for (g, out) in out.iter_mut().enumerate() {
            *out = [V::flag(self.0.pole(&self.0.relabel(&r[g])).locked)];
        }
    }
}
