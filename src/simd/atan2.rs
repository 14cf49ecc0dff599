//! The four-quadrant arctangent.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, SQRT_2};

use super::{Vector, array, coefficients::ATAN, polynomial, prelude::*};

const TAN_PI_8: f64 = SQRT_2 - 1.0;

/// The angle of a point as `base + atan(t)`: a multiple of π/4, and at most π/8 more or less.
///
/// The two steps are separate so that a formula can give each its own pass. The point's
/// coordinates (y, x) must be finite and not both zero.
#[derive(Clone, Copy)]
pub(crate) struct Atan2<V> {
    base: V,
    t: V,
}

impl<V: Vector> Atan2<V> {
    /// The angle is counted from `origin`, a multiple of π/4 which must be zero if y is negative.
    #[inline(always)]
    pub(crate) fn new((y, x): (V, V), origin: impl SimdInto<V, V::Isa>) -> Self {
        let Self { base, t } = Self::above((y.abs(), x), origin);
        Self { base: base.times_sign(y), t: t.times_sign(y) }
    }

    /// The same for y ≥ 0.
    #[inline(always)]
    pub(crate) fn above((y, x): (V, V), origin: impl SimdInto<V, V::Isa>) -> Self {
        // In the first quadrant, turn it back from the nearest of (1, 0), (1, 1) and (0, 1).
        let a = x.abs();
        let (cos, sin) = (a.simd_gt(y * TAN_PI_8), y.simd_gt(a * TAN_PI_8));
        let t = (y.or_zero(cos) - a.or_zero(sin)) / (a.or_zero(cos) + y.or_zero(sin));
        let to_y_axis = sin.select(x.constant(FRAC_PI_4), x.constant(FRAC_PI_2)).or_zero(cos);
        Self {
            base: x.constant(FRAC_PI_2) - origin.simd_into(x.token()) - to_y_axis.times_sign(x),
            t: t.times_sign(x),
        }
    }

    /// The angles, in [-π, π]. Multiples of π/4 come out as their nearest floats.
    #[inline(always)]
    pub(crate) fn angles<const K: usize>(reduced: &[Self]) -> [V; K] {
        let squares: [V; K] = array![|k| reduced[k].t * reduced[k].t];
        let series = polynomial(squares, &ATAN);
        array![|k| reduced[k].t.mul_add(squares[k].mul_add(series[k], 1.0), reduced[k].base)]
    }
}
