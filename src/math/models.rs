//! The formulas behind SPICE's frames: a steady spin, terrestrial time, and a body's rotation.
//!
//! Times and angles here are large, and one rounding of them is a turn that can be seen. So they
//! are rounded as SPICE rounds them: in its order of operations, with no fused multiply-add.

use std::f64::consts::{PI, TAU};

use super::matrix::largest;
use super::slerp::turned;
use super::{Block, Finite, Formula};
use crate::simd::{LONG, Unit, Vector, array, pass, sincos};

/// From a quaternion, an angular velocity and the seconds since, to the matrix then.
#[derive(Clone, Copy)]
pub(crate) struct Spin;

impl Formula<9, 9> for Spin {
    type Domain = Finite<0>;

    /// The last number of a row is not used. It makes the row as long as [`Slerp`](super::Slerp)'s.
    #[inline(always)]
    fn eval<V: Vector>(&self, block: &mut impl Block<V, 9, 9>) {
        let n = block.len();
        pass!(n, rows = |g| block.load(g));
        pass!(
            n,
            spins = |g| {
                let [_, _, _, _, velocity @ .., seconds, _] = rows[g];
                let size = largest(velocity).max(f64::MIN_POSITIVE);
                let [x, y, z] = array![|i| velocity[i] / size];
                let length = (x * x + y * y + z * z).sqrt();
                let scale = length.max(f64::MIN_POSITIVE).recip();
                ([x * scale, y * scale, z * scale], seconds * (size * length))
            }
        );
        // The frame turns one way, and so its matrix the other.
        pass!(n, turns = |g| sincos([spins[g].1 * -0.5], Unit::Radians)[0]);
        for g in 0..n {
            block.store(g, turned(array![|i| rows[g][i]], spins[g].0, turns[g]));
        }
    }
}

/// From ephemeris time to terrestrial time: t = et - K sin(m + EB sin m), with m = M0 + M1 t.
#[derive(Clone, Copy)]
pub(crate) struct Terrestrial {
    pub(crate) k: f64,
    pub(crate) eb: f64,
    pub(crate) m: [f64; 2],
}

impl Terrestrial {
    /// By how much ephemeris time is ahead at the terrestrial times `t`.
    #[inline(always)]
    fn lag<V: Vector, const G: usize>(&self, t: [V; G]) -> [V; G] {
        let mean: [V; G] = array![|g| t[g] * self.m[1] + self.m[0]];
        let sines = sincos(mean, Unit::Radians);
        let eccentric: [V; G] = array![|g| mean[g] + sines[g].0 * self.eb];
        let sines = sincos(eccentric, Unit::Radians);
        array![|g| sines[g].0 * self.k]
    }

    /// The same for a block's vectors, whose sines are found together.
    #[inline(always)]
    fn lags<V: Vector>(&self, t: &[V]) -> [V; LONG] {
        match t.first_chunk() {
            Some(&long) => self.lag(long),
            None => [self.lag([t[0]])[0]; LONG],
        }
    }
}

impl Formula<1, 1> for Terrestrial {
    type Domain = Finite<0>;

    #[inline(always)]
    fn eval<V: Vector>(&self, block: &mut impl Block<V, 1, 1>) {
        let n = block.len();
        pass!(n, et = |g| block.load(g)[0]);
        pass!(n, t = |g| et[g]);
        // Each round gains nine digits, so two leave 1e-22 seconds.
        for _ in 0..2 {
            let lags = self.lags(t);
            for g in 0..n {
                t[g] = et[g] - lags[g];
            }
        }
        for (g, &t) in t.iter().enumerate() {
            block.store(g, [t]);
        }
    }
}

/// The way back: from terrestrial time to ephemeris time.
#[derive(Clone, Copy)]
pub(crate) struct Ephemeris(pub(crate) Terrestrial);

impl Formula<1, 1> for Ephemeris {
    type Domain = Finite<0>;

    #[inline(always)]
    fn eval<V: Vector>(&self, block: &mut impl Block<V, 1, 1>) {
        let n = block.len();
        pass!(n, t = |g| block.load(g)[0]);
        let lags = self.0.lags(t);
        for g in 0..n {
            block.store(g, [t[g] + lags[g]]);
        }
    }
}

/// A body's constants, all in degrees. Polynomials have their lowest power first.
pub(crate) struct Body {
    /// The ephemeris time from which the constants count.
    pub(crate) epoch: f64,
    /// The pole, by centuries, and the prime meridian, by days.
    pub(crate) ra: [f64; 3],
    pub(crate) dec: [f64; 3],
    pub(crate) meridian: [f64; 3],
    pub(crate) terms: Vec<Term>,
}

/// A term of nutation or libration.
pub(crate) struct Term {
    /// By centuries.
    pub(crate) phase: [f64; 4],
    /// The multiples of its sine, its cosine and its sine that go to the three angles.
    pub(crate) amplitudes: [f64; 3],
}

impl Term {
    #[inline(always)]
    fn sincos<V: Vector>(&self, t: V) -> (V, V) {
        let [a, b, c, d] = self.phase;
        sincos([(t * b + a + t * t * c + t * t * t * d) * (PI / 180.0)], Unit::Radians)[0]
    }
}

const DAY: f64 = 86_400.0;
pub(crate) const CENTURY: f64 = 36_525.0 * DAY;

#[inline(always)]
fn unfused_polynomial<V: Vector, const N: usize>(x: V, coefficients: &[f64; N]) -> V {
    let mut sum = x.constant(coefficients[N - 1]);
    for &coefficient in coefficients[..N - 1].iter().rev() {
        sum = sum * x + coefficient;
    }
    sum
}

/// From ephemeris time to the body's pointing, in radians.
impl Formula<1, 3> for &Body {
    type Domain = Finite<0>;

    #[inline(always)]
    fn eval<V: Vector>(&self, block: &mut impl Block<V, 1, 3>) {
        let n = block.len();
        pass!(n, seconds = |g| block.load(g)[0] - self.epoch);
        pass!(n, centuries = |g| seconds[g] / CENTURY);
        pass!(n, sums = |g| [seconds[g].constant(0.0); 3]);
        for term in &self.terms {
            for (sum, &t) in sums.iter_mut().zip(&*centuries) {
                let (sin, cos) = term.sincos(t);
                *sum = array![|i| sum[i] + [sin, cos, sin][i] * term.amplitudes[i]];
            }
        }
        for g in 0..n {
            let means = [
                unfused_polynomial(centuries[g], &self.ra),
                unfused_polynomial(centuries[g], &self.dec),
                unfused_polynomial(seconds[g] / DAY, &self.meridian),
            ];
            let [ra, dec, w] = array![|i| (means[i] + sums[g][i]) * (PI / 180.0)];
            block.store(g, [ra, dec, w - (w / TAU).trunc() * TAU]);
        }
    }
}

/// The rates of those three angles, in radians a second.
#[derive(Clone, Copy)]
pub(crate) struct BodyRates<'a>(pub(crate) &'a Body);

impl Formula<1, 3> for BodyRates<'_> {
    type Domain = Finite<0>;

    #[inline(always)]
    fn eval<V: Vector>(&self, block: &mut impl Block<V, 1, 3>) {
        let (n, Body { epoch, ra, dec, meridian, terms }) = (block.len(), self.0);
        pass!(n, seconds = |g| block.load(g)[0] - *epoch);
        pass!(n, centuries = |g| seconds[g] / CENTURY);
        pass!(n, sums = |g| [seconds[g].constant(0.0); 3]);
        for term in terms {
            // SPICE divides the cubic part by a century twice.
            let slope = [term.phase[1], 2.0 * term.phase[2], 3.0 * term.phase[3] / CENTURY];
            for (sum, &t) in sums.iter_mut().zip(&*centuries) {
                let ((sin, cos), pace) =
                    (term.sincos(t), unfused_polynomial(t, &slope) * (PI / 180.0 / CENTURY));
                *sum = array![|i| sum[i] + [cos, -sin, cos][i] * pace * term.amplitudes[i]];
            }
        }
        let means = [(ra, CENTURY), (dec, CENTURY), (meridian, DAY)];
        for g in 0..n {
            block.store(
                g,
                array![|i| {
                    let ([_, linear, square], unit) = means[i];
                    (seconds[g] * (2.0 * square / (unit * unit)) + linear / unit + sums[g][i])
                        * (PI / 180.0)
                }],
            );
        }
    }
}
