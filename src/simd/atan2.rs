//! The four-quadrant arctangent.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, SQRT_2};

use super::{Vector, array, coefficients::ATAN};

const TAN_PI_8: f64 = SQRT_2 - 1.0;

/// The angle of a point as `base + atan(t)`: a multiple of π/4, and at most π/8 more or less.
///
/// The two steps are separate so that a kernel can give each its own pass.
#[derive(Clone, Copy)]
pub(crate) struct Atan2<V> {
    base: V,
    t: V,
}

impl<V: Vector> Atan2<V> {
    /// Reduces points (y, x) whose coordinates are finite and not both zero.
    #[inline(always)]
    pub(crate) fn reduce_all<const K: usize>(points: [(V, V); K]) -> [Self; K] {
        array![|i| Self::reduce(points[i])]
    }

    #[inline(always)]
    fn reduce((y, x): (V, V)) -> Self {
        // In the first quadrant, turn it back from the nearest of (1, 0), (1, 1) and (0, 1).
        let (a, b) = (x.abs(), y.abs());
        let (cos, sin) = (a.simd_gt(b * TAN_PI_8), b.simd_gt(a * TAN_PI_8));
        let t = (b.or_zero(cos) - a.or_zero(sin)) / (a.or_zero(cos) + b.or_zero(sin));
        let eighth = x.constant(FRAC_PI_4);
        let to_y_axis = eighth.or_zero(cos) + eighth.or_zero(!sin);

        // Reflect the result into the point's own quadrant.
        let base = x.constant(FRAC_PI_2) - to_y_axis.times_sign(x);
        Self { base: base.times_sign(y), t: t.times_sign(x).times_sign(y) }
    }

    /// The angle, in [-π, π]. Multiples of π/4 come out as their nearest floats.
    #[inline(always)]
    pub(crate) fn angle(self) -> V {
        let square = self.t * self.t;
        self.t.mul_add(square.mul_add(square.polynomial(&ATAN), 1.0), self.base)
    }
}
