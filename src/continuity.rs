//! Signs for a series of quaternions.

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
