//! Series without jumps: signs for quaternions, and triples and turns for Euler angles.

use std::hint::select_unpredictable;

use crate::math::Factor;
use crate::{Axes, Options, Seq};

/// Picks the sign of each quaternion in a series so that it stays close to the one before.
///
/// q and -q are the same rotation, and [`m2q`](crate::m2q) jumps between them where the scalar
/// part passes zero. One `Continuity` follows a series across any number of buffers.
///
/// ```
/// let mut series = [[0.1, 0.99, 0.0, 0.0], [f64::NAN; 4], [0.1, -0.99, 0.0, 0.0]];
/// let mut continuity = m2eul::Continuity::default();
/// series.iter_mut().for_each(|q| continuity.follow(q));
/// assert_eq!(series[2], [-0.1, 0.99, 0.0, 0.0]);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Continuity {
    previous: [f64; 4],
}

impl Continuity {
    /// Negates `q` if that brings it nearer the last quaternion seen. One with NaN is a gap, and
    /// is passed over.
    #[inline]
    pub fn follow(&mut self, q: &mut [f64; 4]) {
        let dot: f64 = q.iter().zip(self.previous).map(|(a, b)| a * b).sum();
        if dot < 0.0 {
            *q = q.map(|x| 0.0 - x);
        }
        if dot.is_finite() {
            self.previous = *q;
        }
    }
}

/// Picks, among all the angles that give each rotation of a series, those nearest the ones before.
///
/// Every rotation has a second triple, with half a turn added to both outer angles and the middle
/// one mirrored about gimbal lock, and any angle may gain whole turns. The first triple is left as
/// it is. Each later one becomes whichever is nearest the last, by the sum of squares, but only
/// changes from one triple to the other by a step of less than a quarter turn in all: a wilder one
/// is an outlier or a gap. At lock, the angle that would be 0 keeps its last value, and the other
/// outer angle carries the turn.
///
/// One `EulerContinuity` follows a series across any number of buffers, with the same bits.
///
/// ```
/// use m2eul::{Axes, EulerContinuity, Options, eul2m, m2eul};
///
/// let mut continuity = EulerContinuity::spice(Axes::XYZ, Options::DEGREES);
/// for pitch in [80.0, 90.0, 100.0] {
///     let r = eul2m([10.0, pitch, 30.0], Axes::XYZ, Options::DEGREES);
///     let mut angles = m2eul(&r, Axes::XYZ, Options::DEGREES)?;
///     continuity.follow(&mut angles);
///     assert_eq!(angles.map(f64::round), [10.0, pitch, 30.0]);
/// }
/// # Ok::<(), m2eul::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct EulerContinuity {
    half_turn: f64,
    /// The middle angle at the lock where the outer angles add up, and where they cancel.
    ends: [f64; 2],
    /// Which outer angle is 0 at lock. `None` keeps to the first triple.
    zero: Option<usize>,
    /// The last angles as they came, or NaN. They went out as (a, `mirror` b, c) plus `half_turns`,
    /// which are whole numbers, so round-off does not build up along a series.
    previous: [f64; 3],
    mirror: f64,
    half_turns: [f64; 3],
    /// A bit for each of the last eight rows that needed no change.
    calm: u8,
}

impl EulerContinuity {
    /// For the angles of [`m2eul`](crate::m2eul()) and [`q2eul`](crate::q2eul()).
    pub fn spice(axes: Axes, options: Options) -> Self {
        Self::new(Factor::spice(axes, options.lock_tol(0.0)).ok().map(|f| f.lock()), options)
    }

    /// For the angles of [`as_euler`](crate::as_euler()).
    pub fn scipy(seq: Seq, options: Options) -> Self {
        Self::new(Factor::scipy(seq, options.lock_tol(0.0)).ok().map(|f| f.lock()), options)
    }

    /// For the angles of [`m2pointing`](crate::m2pointing()).
    pub fn pointing(options: Options) -> Self {
        Self::new(Factor::pointing(options.lock_tol(0.0)).ok().map(|f| f.lock()), options)
    }

    /// For angles in any convention. It only adds whole turns, so the middle angle stays in its
    /// range, and the outer ones still swing by half a turn where a series passes through lock.
    pub fn whole_turns(options: Options) -> Self {
        Self::new(None, options)
    }

    fn new(lock: Option<([f64; 2], usize)>, options: Options) -> Self {
        let half_turn = options.unit.half_turn();
        let (ends, zero) = lock.unzip();
        let ends = ends.unwrap_or([f64::NEG_INFINITY, f64::INFINITY]);
        Self {
            half_turn,
            ends,
            zero,
            previous: [f64::NAN; 3],
            mirror: 1.0,
            half_turns: [0.0; 3],
            calm: 0,
        }
    }

    /// Moves `angles`, which are as the factoring function gave them, next to the last ones seen.
    /// A triple with NaN is a gap, and is passed over.
    #[inline(always)]
    pub fn follow(&mut self, angles: &mut [f64; 3]) {
        let (mut now, last) = (*angles, self.previous);
        let steps = (now[0] - last[0]).abs() + (now[2] - last[2]).abs();
        let is_free = (now[1] - self.ends[0]) * (now[1] - self.ends[1]) < 0.0;
        // Most rows are less than half a turn from the last in all, and nothing can be nearer. The
        // short way is only taken after a few such, so that a wild series costs no wrong guesses.
        self.calm = (self.calm << 1) | u8::from((steps < self.half_turn) & is_free);
        if self.calm != u8::MAX {
            if !(now[0] + now[1] + now[2]).is_finite() {
                return;
            } else if !last[0].is_nan() {
                self.choose(&mut now, last);
            }
        }
        self.previous = now;
        now[1] *= self.mirror;
        *angles = [0, 1, 2].map(|i| now[i] + self.half_turns[i] * self.half_turn);
    }

    /// Brings the half turns and the mirror up to date.
    #[inline(always)]
    fn choose(&mut self, now: &mut [f64; 3], last: [f64; 3]) {
        let ([adding, cancelling], unit) = (self.ends, self.half_turn.recip());
        let is_locked = now[1] == adding || now[1] == cancelling;
        if let Some(zero) = self.zero.filter(|_| is_locked) {
            let sign = if now[1] == adding { -1.0 } else { 1.0 };
            *now = match zero {
                0 => [last[0], now[1], now[2] + sign * (last[0] - now[0])],
                _ => [now[0] + sign * (last[2] - now[2]), now[1], last[2]],
            };
        }

        // The half turns, an even number, that bring each outer angle nearest, and what is left.
        let steps = [now[0] - last[0], now[2] - last[2]].map(|step| step * unit);
        let mut added = steps.map(|step| (EVEN - step) - EVEN);
        let left = [steps[0] + added[0], steps[1] + added[1]];

        // The second triple leaves 1 - |left| of each outer step, but takes the middle angle to
        // the nearer end and back. Gain and loss are the halved changes in the sum of squares.
        if self.zero.is_some() && !is_locked {
            let (half_turn, sum) = (self.half_turn, adding + cancelling);
            let quarter_turns = sum / half_turn + 1_f64.copysign(now[1] + last[1] - sum);
            let end = quarter_turns * (0.5 * half_turn);
            let gain = (left[0].abs() + left[1].abs() - 1.0) * (half_turn * half_turn);
            let loss = 2.0 * (now[1] - end) * (last[1] - end);
            let step =
                [1.0 - left[0].abs(), (now[1] + last[1] - 2.0 * end) * unit, 1.0 - left[1].abs()];
            let is_gentle = step.iter().map(|x| x * x).sum::<f64>() < QUARTER_TURN * QUARTER_TURN;
            let second = select_unpredictable((gain > loss) & is_gentle, 1.0, 0.0_f64);
            added = [0, 1].map(|i| added[i] - second.copysign(left[i]));
            self.half_turns[1] += self.mirror * second * quarter_turns;
            self.mirror *= 1.0 - 2.0 * second;
        }
        self.half_turns[0] += added[0];
        self.half_turns[2] += added[1];
    }
}

/// In half turns.
const QUARTER_TURN: f64 = 0.5;

/// 3 × 2⁵², near which floats are 2 apart: adding it and taking it off rounds to an even number.
const EVEN: f64 = 3.0 / f64::EPSILON;
