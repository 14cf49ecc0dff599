//! Ephemerides of type 5: states that are carried to the epoch on Kepler's orbits, and blended.
//!
//! The segment is n states, n epochs, a directory, the centre's GM, and n.

use std::f64::consts::PI;

use super::times::{DIRECTORY_STEP, List};
use super::{Doubles, Flaw, Seek, check, check_sizes, count, parts, trailer};
use crate::spice::vectors::{State, cross, dot, minus, norm, plus, times};

/// The states on either side of an epoch. Outside them all, both are the nearest.
pub(in crate::spice) struct Kepler {
    epochs: [f64; 2],
    states: [State; 2],
    gm: f64,
}

impl Kepler {
    pub(super) fn near(data: Doubles, seek: &mut Seek) -> Result<Self, Flaw> {
        let [gm, n] = trailer(data)?;
        let n = count(n, data)?;
        let [_, epochs, ..] = parts(data, [6 * n, n, n / DIRECTORY_STEP, 2])?;
        let before = seek.count_before(epochs, List::Records)?;
        let records = [before.saturating_sub(1), before.min(n - 1)];
        let states = records.map(|k| [data.several(6 * k), data.several(6 * k + 3)]);
        check_sizes(states.as_flattened().as_flattened())?;
        let is_orbit = |[position, velocity]: &State| cross(*position, *velocity) != [0.0; 3];
        let has_hole = records.iter().any(|&k| data.touches_hole(6 * k..6 * k + 6));
        check(gm > 0.0 && states.iter().all(is_orbit) && !has_hole, "a state is on no orbit")?;
        Ok(Self { epochs: records.map(|k| epochs.get(k)), states, gm })
    }

    pub(super) fn at(&self, et: f64) -> State {
        let ([first, last], carried) =
            (self.epochs, |k: usize| carried(self.gm, self.states[k], et - self.epochs[k]));
        if first == last {
            return carried(0);
        }
        let (early, late, (sin, cos)) =
            (carried(0), carried(1), (PI * (et - first) / (last - first)).sin_cos());
        let (weight, rate) = (0.5 + 0.5 * cos, -0.5 * sin * PI / (last - first));
        let blend = |part: usize| plus(times(early[part], weight), times(late[part], 1.0 - weight));
        [blend(0), plus(blend(1), times(minus(early[0], late[0]), rate))]
    }
}

/// A state so many seconds later, on any conic, by the universal anomaly s.
fn carried(gm: f64, [position, velocity]: State, seconds: f64) -> State {
    let (r0, radial) = (norm(position), dot(position, velocity));
    let beta = 2.0 * gm / r0 - dot(velocity, velocity);
    // The time rises with s, at the rate r. So a step of Newton's that leaves the bracket is halved.
    let mut bracket = if seconds < 0.0 { [f64::NEG_INFINITY, 0.0] } else { [0.0, f64::INFINITY] };
    let (mut s, mut g, mut r) = (seconds / r0, [0.0; 4], r0);
    for _ in 0..200 {
        let c = stumpff(beta * s * s);
        g = [c[0], s * c[1], s * s * c[2], s * s * s * c[3]];
        r = r0 * g[0] + radial * g[1] + gm * g[2];
        let excess = r0 * g[1] + radial * g[2] + gm * g[3] - seconds;
        bracket[usize::from(if excess.is_nan() { s > 0.0 } else { excess > 0.0 })] = s;
        let (newton, middle) = (s - excess / r, bracket[0].midpoint(bracket[1]));
        let is_quick = (newton - s).abs() > 0.01 * s.abs()
            || (newton - s).abs() < 1e-4 * s.abs()
            || middle.is_infinite();
        let next =
            if is_quick && bracket[0] <= newton && newton <= bracket[1] { newton } else { middle };
        if (next - s).abs() <= f64::EPSILON * s.abs() {
            break;
        }
        s = next;
    }
    let mixed = |a: f64, b: f64| plus(times(position, a), times(velocity, b));
    [
        mixed(1.0 - gm * g[2] / r0, seconds - gm * g[3]),
        mixed(-gm * g[1] / (r * r0), 1.0 - gm * g[2] / r),
    ]
}

/// Stumpff's functions: c[k] is the sum of (-x)^j / (k + 2 j)!.
fn stumpff(x: f64) -> [f64; 4] {
    if x.abs() < 1.0 {
        let sum = |k: u32| {
            (1..10)
                .rev()
                .fold(1.0, |sum, j| 1.0 - x * sum / f64::from((k + 2 * j - 1) * (k + 2 * j)))
        };
        let (c2, c3) = (sum(2) / 2.0, sum(3) / 6.0);
        return [1.0 - x * c2, 1.0 - x * c3, c2, c3];
    }
    let root = x.abs().sqrt();
    let (sine, c0) = if x > 0.0 { root.sin_cos() } else { (root.sinh(), root.cosh()) };
    [c0, sine / root, (1.0 - c0) / x, (1.0 - sine / root) / x]
}
