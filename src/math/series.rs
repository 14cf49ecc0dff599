//! A vector that is a polynomial in time, and its rate.

use super::{Block, Finite, Formula};
use crate::simd::{Vector, array, pass};

pub(crate) enum Basis {
    /// Of the time from the origin, over the radius.
    Chebyshev { radius: f64 },
    /// Term k is multiplied by the time's distance from each of the first k nodes.
    Newton { nodes: Vec<f64> },
}

pub(crate) struct Series {
    pub(crate) origin: f64,
    pub(crate) basis: Basis,
    /// The lowest term comes first. There is at least one.
    pub(crate) values: Vec<[f64; 3]>,
    /// The rate's own terms. With none, the rate is the derivative.
    pub(crate) rates: Vec<[f64; 3]>,
}

impl Series {
    /// The sum of some terms at the time `t` from the origin, and its derivative.
    #[inline(always)]
    fn sum<V: Vector>(&self, terms: &[[f64; 3]], t: V) -> [[V; 3]; 2] {
        let zeros = [t.constant(0.0); 3];
        let (mut sum, mut slope) = (zeros, zeros);
        match &self.basis {
            // Clenshaw's recurrence. A body's angle reaches thousands of radians, so it rounds as
            // SPICE's does.
            Basis::Chebyshev { radius } => {
                let s = t / *radius;
                let (twice, mut sum_before, mut slope_before) = (s + s, zeros, zeros);
                for c in terms[1..].iter().rev() {
                    (slope, slope_before) = (
                        array![|i| twice.mul_add(slope[i], sum[i] + sum[i] - slope_before[i])],
                        slope,
                    );
                    (sum, sum_before) = (array![|i| twice * sum[i] - sum_before[i] + c[i]], sum);
                }
                slope = array![|i| s.mul_add(slope[i], sum[i] - slope_before[i]) * radius.recip()];
                sum = array![|i| s * sum[i] - sum_before[i] + terms[0][i]];
            }
            Basis::Newton { nodes } => {
                for (c, &node) in terms.iter().zip(nodes).rev() {
                    let distance = t - node;
                    slope = array![|i| slope[i].mul_add(distance, sum[i])];
                    sum = array![|i| sum[i].mul_add(distance, c[i])];
                }
            }
        }
        [sum, slope]
    }
}

impl Formula<1, 6> for &Series {
    type Domain = Finite<0>;

    #[inline(always)]
    fn eval<V: Vector>(&self, block: &mut impl Block<V, 1, 6>) {
        let n = block.len();
        pass!(n, times = |g| block.load(g)[0] - self.origin);
        for (g, &t) in times.iter().enumerate() {
            let [[x, y, z], slope] = self.sum(&self.values, t);
            let [dx, dy, dz] =
                if self.rates.is_empty() { slope } else { self.sum(&self.rates, t)[0] };
            block.store(g, [x, y, z, dx, dy, dz]);
        }
    }
}
