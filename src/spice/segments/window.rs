//! What attitude of types 5 and 6 shares: a polynomial through the records around a tick.
//!
//! Each of a quaternion's four numbers has its own: Lagrange's through the values, or Hermite's
//! through the values and their slopes. Both come from Neville's table. Uneven ticks can magnify
//! its roundings a thousandfold, so they are made in SPICE's order.

use std::array::from_fn;
use std::ops::Range;

use super::times::List;
use super::{
    Damage, Doubles, Motion, Seek, WRONG_SIZE, check_rates, dot, quaternion, whole_number,
};

/// The most conditions on a polynomial: its degree is at most 23.
const MOST: usize = 24;

/// n packets, which each start with a quaternion, and then their n ticks.
pub(super) struct Packets<'a> {
    packets: Doubles<'a>,
    pub(super) ticks: Doubles<'a>,
    width: usize,
    /// The seconds in a tick, if the quaternion is followed by its change in a second.
    slope_scale: Option<f64>,
    half_window: usize,
}

impl<'a> Packets<'a> {
    pub(super) fn of(
        data: Doubles<'a>,
        [seconds, subtype, window]: [f64; 3],
        n: usize,
    ) -> Result<Self, Damage> {
        let (width, slope_scale, widest) = match subtype {
            0.0 => (8, Some(seconds), MOST / 2),
            1.0 => (4, None, MOST),
            2.0 => (14, Some(seconds), MOST / 2),
            3.0 => (7, None, MOST),
            _ => return Err("a segment is of no known subtype".into()),
        };
        let window = whole_number(window, widest).filter(|&size| size > 0 && size % 2 == 0);
        let half_window = window.ok_or("a segment's window is of no possible size")? / 2;
        if (width + 1) * n > data.len() {
            return Err(WRONG_SIZE.into());
        }
        let (packets, ticks) = (data.part(0, width * n), data.part(width * n, n));
        Ok(Self { packets, ticks, width, slope_scale, half_window })
    }

    /// The room that the packets take.
    pub(super) fn size(&self) -> usize {
        self.packets.len()
    }

    /// The first record that is not before the time, but never record 0. `None` outside them all.
    pub(super) fn next_record(&self, seek: &mut Seek) -> Result<Option<usize>, Damage> {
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
    ) -> Result<Option<Motion>, Damage> {
        let mut nodes: Vec<Node> = Vec::with_capacity(2 * self.half_window);
        for k in
            next.saturating_sub(self.half_window)..self.ticks.len().min(next + self.half_window)
        {
            let tick = self.ticks.get(k);
            if tick < interval.start || tick >= interval.end {
                continue;
            }
            let mut node =
                Node { tick, q: quaternion(self.packets, self.width * k)?, slope: [0.0; 4] };
            if let Some(scale) = self.slope_scale {
                node.slope = self.packets.several(self.width * k + 4).map(|rate| rate * scale);
                check_rates(&node.slope)?;
            }
            if !(tick.is_finite() && nodes.last().is_none_or(|last| last.tick < tick)) {
                return Err("a segment's times are out of order".into());
            }
            match nodes.last().map_or(1.0, |last| dot(last.q, node.q)) {
                0.0.. => {}
                // q and -q are one attitude, but SPICE will not change the sign of a slope.
                _ if self.slope_scale.is_none() => node.q = node.q.map(|x| -x),
                _ => {
                    let reason = "neighbouring quaternions have opposite signs";
                    return Err(Damage { name: "BADQUATSIGN", reason });
                }
            }
            nodes.push(node);
        }
        let has_slopes = self.slope_scale.is_some();
        Ok((!nodes.is_empty()).then_some(Motion::Window(Window { nodes, has_slopes })))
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
    has_slopes: bool,
}

impl Window {
    /// The quaternion at tick `t`, not yet of length 1.
    pub(in crate::spice) fn at(&self, t: f64) -> [f64; 4] {
        // Entry i of the table's column j is the polynomial through the points i to i + j.
        let (mut x, mut table) = ([0.0; MOST], [[0.0; 4]; MOST]);
        let (mut points, mut column) = (self.nodes.len(), 0);
        for (i, node) in self.nodes.iter().enumerate() {
            if !self.has_slopes {
                (x[i], table[i]) = (node.tick, node.q);
                continue;
            }
            // Each node is two points, and the line through those is its tangent.
            (x[2 * i], x[2 * i + 1]) = (node.tick, node.tick);
            table[2 * i] = from_fn(|k| node.slope[k] * (t - node.tick) + node.q[k]);
            if let Some(next) = self.nodes.get(i + 1) {
                table[2 * i + 1] = blend(t, [node.tick, next.tick], [node.q, next.q]);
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

/// The line from `p` at `first` to `q` at `last`, at `t`.
#[inline(always)]
fn blend(t: f64, [first, last]: [f64; 2], [p, q]: [[f64; 4]; 2]) -> [f64; 4] {
    from_fn(|k| ((last - t) * p[k] + (t - first) * q[k]) / (last - first))
}
