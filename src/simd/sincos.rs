//! Sine and cosine, of radians or of degrees.

use std::f64::consts::PI;

use super::coefficients::{COS, HALF_PI, SIN};
use super::{Vector, prelude::*};

/// Up to here an angle holds under 2²⁶ quadrants, and their product with [`HALF_PI`] is exact.
const HUGE: f64 = 1e8;

/// The unit of an angle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unit {
    Radians,
    Degrees,
}

impl Unit {
    pub(crate) const fn half_turn(self) -> f64 {
        match self {
            Self::Radians => PI,
            Self::Degrees => 180.0,
        }
    }

    pub(crate) const fn per_radian(self) -> f64 {
        match self {
            Self::Radians => 1.0,
            Self::Degrees => 180.0 / PI,
        }
    }
}

/// The sine and cosine of an angle of any size; NaN if it is not finite.
///
/// Degrees are reduced before they become radians, so right angles give exactly 0 and ±1.
#[inline(always)]
pub(crate) fn sincos<V: Vector>(angle: V, unit: Unit) -> (V, V) {
    let (quadrants, x) = reduce(angle, unit);
    let square = x * x;
    let sin = (x * square).mul_add(square.polynomial(&SIN), x);
    let cos = square.mul_add(square.polynomial(&COS), 1.0);

    // Less whole turns, the quadrant is -2, -1, 0, 1 or 2. Its own sine and cosine are 0 or ±1,
    // so the addition theorem is exact.
    let quadrant = nearest_integer(quadrants * 0.25).mul_add(-4.0, quadrants);
    let c = x.constant(1.0) - quadrant.abs();
    let s = quadrant.mul_add(c, quadrant);
    (sin.mul_add(c, cos * s), cos.mul_sub(c, sin * s))
}

/// Writes an angle as a whole number of quadrants, and at most π/4 radians more or less.
#[inline(always)]
fn reduce<V: Vector>(mut angle: V, unit: Unit) -> (V, V) {
    if angle.abs().simd_gt(HUGE).any_true() {
        angle = V::from_fn(angle.token(), |lane| within_reach(angle[lane], unit));
    }
    let quadrants = nearest_integer(angle * (2.0 / unit.half_turn()));
    match unit {
        Unit::Degrees => (quadrants, quadrants.mul_add(-90.0, angle) * (PI / 180.0)),
        Unit::Radians => {
            for part in HALF_PI {
                angle = quadrants.mul_add(-part, angle);
            }
            (quadrants, angle)
        }
    }
}

/// Takes whole turns off a huge angle. Only the system's sine and cosine carry the thousand bits
/// of π that radians need.
#[cold]
#[inline(never)]
fn within_reach(angle: f64, unit: Unit) -> f64 {
    match unit {
        _ if angle.abs() <= HUGE => angle,
        Unit::Degrees => angle % 360.0,
        Unit::Radians => angle.sin().atan2(angle.cos()),
    }
}

/// Rounds |x| < 2⁵¹, without the rounding instruction that baseline x86-64 lacks.
#[inline(always)]
fn nearest_integer<V: Vector>(x: V) -> V {
    const NO_FRACTION_BITS: f64 = 1.5 / f64::EPSILON;
    (x + NO_FRACTION_BITS) - NO_FRACTION_BITS
}
