//! What attitude of types 5 and 6 shares: a polynomial through the records around a tick.
//!
//! Each of a quaternion's four numbers has its own: Lagrange's through the values, or Hermite's
//! through the values and their slopes. Both come from Neville's table. Uneven ticks can magnify
//! its roundings a thousandfold, so they are made in SPICE's order.

use std::array::from_fn;
use std::ops::Range;

use super::times::List;
use super::{
    Doubles, Flaw, Motion, OUT_OF_ORDER, Seek, check, check_sizes, dot, parts, quaternion,
    whole_number,
};
use crate::spice::vectors::{Vector, cross, minus, times};

/// The most conditions on a polynomial: its degree is at most 23.
const MOST: usize = 24;

const OPPOSITE_SIGNS: &str = "neighbouring quaternions have opposite signs";

/// n packets, which each start with a quaternion, and then their n ticks.
pub(super) struct Packets<'a> {
    packets: Doubles<'a>,
    pub(super) ticks: Doubles<'a>,
    width: usize,
    seconds_in_tick: f64,
    /// Whether the quaternion is followed by its change in a second. So is the angular velocity.
    has_slopes: bool,
    /// Where the angular velocity is in a packet, if it has one.
    spin_at: Option<usize>,
    half_window: usize,
}

impl<'a> Packets<'a> {
    pub(super) fn of(
        data: Doubles<'a>,
        [seconds_in_tick, subtype, window]: [f64; 3],
        n: usize,
    ) -> Result<Self, Flaw> {
        let (width, has_slopes, spin_at) = match subtype {
            0.0 => (8, true, None),
            1.0 => (4, false, None),
            2.0 => (14, true, Some(8)),
            3.0 => (7, false, Some(4)),
            _ => return Err("a segment is of no known subtype".into()),
        };
        let window = whole_number(window, if has_slopes { MOST / 2 } else { MOST })
            .filter(|&size| size > 0 && size % 2 == 0);
        let half_window = window.ok_or("a segment's window is of no possible size")? / 2;
        let rest = data.len().saturating_sub((width + 1) * n);
        let [packets, ticks, _] = parts(data, [width * n, n, rest])?;
        Ok(Self { packets, ticks, width, seconds_in_tick, has_slopes, spin_at, half_window })
    }

    /// The room that the packets take.
    pub(super) fn size(&self) -> usize {
        self.packets.len()
    }

    /// The first record that is not before the time, but never record 0. `None` outside them all.
    pub(super) fn next_record(&self, seek: &mut Seek) -> Result<Option<usize>, Flaw> {
        Ok(match seek.count_before(self.ticks, List::Records)? {
            0 => seek.is_after(self.ticks.get(0).next_down()).then_some(1),
            before => (before < self.ticks.len()).then_some(before),
        })
    }

    /// Half of the window lies before `next`. At the ends of `interval` it is cut short.
    pub(super) fn window(
        &self,
        next: usize,
        interval: Range<f64>,
        wants_rates: bool,
    ) -> Result<Option<Motion>, Flaw> {
        let Self { seconds_in_tick, has_slopes, .. } = *self;
        let (mut nodes, mut spins) = (Vec::<Node>::with_capacity(2 * self.half_window), Vec::new());
        for k in
            next.saturating_sub(self.half_window)..self.ticks.len().min(next + self.half_window)
        {
            let tick = self.ticks.get(k);
            if tick < interval.start || tick >= interval.end {
                continue;
            }
            let mut node =
                Node { tick, q: quaternion(self.packets, self.width * k)?, slope: [0.0; 4] };
            if has_slopes {
                node.slope =
                    self.packets.several(self.width * k + 4).map(|rate| rate * seconds_in_tick);
                check_sizes(&node.slope)?;
            }
            let is_later = nodes.last().is_none_or(|last| last.tick < tick);
            check(tick.is_finite() && is_later, OUT_OF_ORDER)?;
            match nodes.last().map_or(1.0, |last| dot(last.q, node.q)) {
                0.0.. => {}
                // q and -q are one attitude, but SPICE will not change the sign of a slope.
                _ if !has_slopes => node.q = node.q.map(|x| -x),
                _ => return Err(Flaw("BADQUATSIGN", OPPOSITE_SIGNS)),
            }
            nodes.push(node);
            if let Some(at) = self.spin_at.filter(|_| wants_rates) {
                let [a, b, c, d, e, f] = self.packets.several(self.width * k + at);
                let slope =
                    [d, e, f, 0.0].map(|x| if has_slopes { x * seconds_in_tick } else { 0.0 });
                check_sizes([[a, b, c, 0.0], slope].as_flattened())?;
                spins.push(Node { tick, q: [a, b, c, 0.0], slope });
            }
        }
        let window = Window { nodes, spins, has_slopes, seconds_in_tick };
        Ok((!window.nodes.is_empty()).then_some(Motion::Window(window)))
    }
}

struct Node {
    tick: f64,
    q: [f64; 4],
    /// By the tick.
    slope: [f64; 4],
}

pub(in crate::spice) struct Window {
    nodes: Vec<Node>,
    /// The angular velocities in place of the quaternions, if they are stored and wanted.
    spins: Vec<Node>,
    has_slopes: bool,
    seconds_in_tick: f64,
}

impl Window {
    /// The quaternion at tick `t`, not yet of length 1.
    pub(in crate::spice) fn at(&self, t: f64) -> [f64; 4] {
        self.through::<1>(&self.nodes, t)[0]
    }

    /// The angular velocity: the stored one, or else the vector part of -2 q* dq / |q|².
    pub(in crate::spice) fn spin_at(&self, t: f64) -> Vector {
        if !self.spins.is_empty() {
            let [[x, y, z, _]] = self.through(&self.spins, t);
            return [x, y, z];
        }
        let [q @ [w, v @ ..], [dw, dv @ ..]] = self.through(&self.nodes, t);
        let product = minus(minus(times(dv, w), times(v, dw)), cross(v, dv));
        times(product, -2.0 / (dot(q, q) * self.seconds_in_tick))
    }

    /// The polynomial at `t`, and with `N` = 2 its derivative too.
    fn through<const N: usize>(&self, nodes: &[Node], t: f64) -> [[f64; 4]; N] {
        // Entry i of the table's column j is the polynomial through the points i to i + j.
        let (mut x, mut table) = ([0.0; MOST], [[[0.0; 4]; N]; MOST]);
        let (mut points, mut column) = (nodes.len(), 0);
        let entry = |value, slope| from_fn(|part| if part == 0 { value } else { slope });
        for (i, node) in nodes.iter().enumerate() {
            if !self.has_slopes {
                (x[i], table[i][0]) = (node.tick, node.q);
                continue;
            }
            // Each node is two points, and the line through those is its tangent.
            (x[2 * i], x[2 * i + 1]) = (node.tick, node.tick);
            table[2 * i] =
                entry(from_fn(|k| node.slope[k] * (t - node.tick) + node.q[k]), node.slope);
            if let Some(next) = nodes.get(i + 1) {
                table[2 * i + 1] =
                    blend(t, [node.tick, next.tick], [node.q, next.q].map(|q| entry(q, [0.0; 4])));
            }
            (points, column) = (2 * i + 2, 1);
        }
        for j in column + 1..points {
            for i in 0..points - j {
                table[i] = blend(t, [x[i], x[i + j]], [table[i], table[i + 1]]);
            }
        }
        table[0]
    }
}

/// What is `p` at `first` and `q` at `last`, at `t`. Each is a value, and perhaps its derivative.
#[inline(always)]
fn blend<const N: usize>(
    t: f64,
    [first, last]: [f64; 2],
    [p, q]: [[[f64; 4]; N]; 2],
) -> [[f64; 4]; N] {
    from_fn(|part| {
        from_fn(|k| {
            let sum = (last - t) * p[part][k] + (t - first) * q[part][k];
            (if part == 0 { sum } else { sum + (q[0][k] - p[0][k]) }) / (last - first)
        })
    })
}
