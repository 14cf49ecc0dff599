//! The nearest point of an ellipsoid.

use std::array::from_fn;

use crate::spice::vectors::{State, Vector, dot, times};

/// From a point to the nearest of the ellipsoid with these `radii`, and the rate of that vector.
///
/// For radii a, the nearest to p is a² n, where n = p / (a² + L), and L is the largest that makes
/// |a n| = 1. So the vector is -L n. 1 / |a n| is concave and nearly linear in L, and Newton's
/// steps rise to its root from any L below.
pub(in crate::spice) fn to_near_point(radii: Vector, [p, dp]: State) -> State {
    let squares = radii.map(|a| a * a);
    let least = (0..3).min_by(|&i, &j| squares[i].total_cmp(&squares[j])).unwrap_or(0);
    // L is counted from minus the least square, where the sums below keep their digits.
    let excess = squares.map(|square| square - squares[least]);
    let scaled: Vector = from_fn(|i| radii[i] * p[i]);
    let whole = dot(scaled, scaled).sqrt() - excess.into_iter().fold(0.0, f64::max);
    let mut shift = (0..3).map(|i| scaled[i].abs() - excess[i]).fold(whole.max(0.0), f64::max);
    let over = |shift: f64| excess.map(|x| 1.0 / (x + shift).max(f64::MIN_POSITIVE));
    for _ in 0..100 {
        let inverse = over(shift);
        let terms: Vector = from_fn(|i| (scaled[i] * inverse[i]).powi(2));
        let sum = terms[0] + terms[1] + terms[2];
        let step = (sum.sqrt() - 1.0) * sum / dot(terms, inverse);
        shift += step.max(0.0);
        // The error is about the square of the last step.
        if step.is_nan() || step <= 1e-9 * shift {
            break;
        }
    }
    let (inverse, l) = (over(shift), shift - squares[least]);
    let mut n: Vector = from_fn(|i| p[i] * inverse[i]);
    if shift == 0.0 {
        // Deep inside, and in the plane of the longer axes, the nearest point is off that plane.
        let rest: Vector = from_fn(|i| radii[i] * n[i]);
        n[least] = (1.0 - dot(rest, rest)).max(0.0).sqrt() / radii[least];
    }
    let weights: Vector = from_fn(|i| squares[i] * n[i] * inverse[i]);
    let dl = dot(weights, dp) / dot(weights, n);
    [times(n, -l), from_fn(|i| -dl * n[i] - l * (dp[i] - n[i] * dl) * inverse[i])]
}
