//! Sine and cosine, of radians or of degrees.

use std::f64::consts::PI;

use super::coefficients::{COS, HALF_PI, SIN};
use super::{Vector, abreast, array, polynomial, prelude::*};

/// Up to here an angle holds under 2²⁶ quadrants, and their product with [`HALF_PI`] is exact.
const HUGE: f64 = 1e8;

/// Floats near this are 1 apart, so adding it rounds, with no instruction that a CPU might lack.
const NO_FRACTION: f64 = 1.5 / f64::EPSILON;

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

/// The sines and cosines of angles of any size; NaN for one that is not finite.
///
/// Degrees are reduced before they become radians, so right angles give exactly 0 and ±1.
#[inline(always)]
pub(crate) fn sincos<V: Vector, const K: usize>(angles: [V; K], unit: Unit) -> [(V, V); K] {
    let (quadrants, x) = reduce(angles, unit);
    let squares: [V; K] = array![|k| x[k] * x[k]];
    let (odd, even) = (polynomial(squares, &SIN), polynomial(squares, &COS));
    array![|k| {
        let sin = (x[k] * squares[k]).mul_add(odd[k], x[k]);
        let cos = squares[k].mul_add(even[k], 1.0);

        // An odd count of quadrants swaps the two. The sine is negative in the third and fourth,
        // and the cosine is the sine of one quadrant more.
        let count = quadrants[k].to_bits();
        let swap = V::from_bits(count << 63).is_sign_negative();
        let (s, c) = (swap.select(cos, sin), swap.select(sin, cos));
        (
            s.times_sign(V::from_bits(count << 62)),
            c.times_sign(V::from_bits((quadrants[k] + 1.0).to_bits() << 62)),
        )
    }]
}

/// The same for angles that may all be of one row.
#[inline(always)]
pub(crate) fn sincos_of<V: Vector, const K: usize>(
    angles: [V; K],
    unit: Unit,
    is_one_row: bool,
) -> [(V, V); K] {
    if !is_one_row || V::LEN < K {
        return sincos(angles, unit);
    }
    let pairs: [_; K] = abreast(
        array![|k| [angles[k]]],
        #[inline(always)]
        |angle| {
            let [(sin, cos)] = sincos(angle, unit);
            [sin, cos]
        },
    );
    array![|k| (pairs[k][0], pairs[k][1])]
}

/// Writes each angle as a whole number of quadrants, and at most π/4 radians more or less. That
/// number comes with [`NO_FRACTION`] added, so its last two bits are the float's.
#[inline(always)]
fn reduce<V: Vector, const K: usize>(mut angles: [V; K], unit: Unit) -> ([V; K], [V; K]) {
    let mut huge = angles[0].abs().simd_gt(HUGE);
    for angle in &angles[1..] {
        huge |= angle.abs().simd_gt(HUGE);
    }
    if huge.any_true() {
        let mut copy = angles;
        copy.iter_mut().for_each(|lanes| within_reach(lanes.as_mut_slice(), unit));
        angles = copy;
    }
    let quadrants: [V; K] = array![|k| angles[k].mul_add(2.0 / unit.half_turn(), NO_FRACTION)];
    let whole: [V; K] = array![|k| quadrants[k] - NO_FRACTION];
    match unit {
        Unit::Degrees => angles = array![|k| whole[k].mul_add(-90.0, angles[k]) * (PI / 180.0)],
        Unit::Radians => {
            for part in HALF_PI {
                angles = array![|k| whole[k].mul_add(-part, angles[k])];
            }
        }
    }
    (quadrants, angles)
}

/// Takes whole turns off huge angles. Only a library's sine and cosine carry the thousand bits
/// of π that radians need.
#[cold]
#[inline(never)]
fn within_reach(angles: &mut [f64], unit: Unit) {
    for angle in angles.iter_mut().filter(|angle| angle.abs() > HUGE) {
        *angle = match unit {
            Unit::Degrees => *angle % 360.0,
            Unit::Radians => {
                #[cfg(not(all(windows, target_env = "gnu")))]
                let (sin, cos) = angle.sin_cos();
                // MinGW's carry only 66.
                #[cfg(all(windows, target_env = "gnu"))]
                let (sin, cos) = libm::sincos(*angle);
                sin.atan2(cos)
            }
        };
    }
}
