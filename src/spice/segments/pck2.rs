//! A body's rotation of type 2: Chebyshev series for its 3-1-3 angles, in steps of one length.
//!
//! The segment is n records, the start, the step, a record's size and n. A record is its midpoint,
//! its radius, and then the coefficients of each angle, from the first turn to the last.

use std::array::from_fn;
use std::f64::consts::TAU;

use super::{Damage, Doubles, Motion, Seek, WRONG_SIZE, count, trailer};
use crate::spice::spans::narrow;

/// The share of a step, at each end, in which round-off might pick another record.
const MARGIN: f64 = 1e-6;

/// The most coefficients of one angle that SPICE has room for.
const MOST: usize = 51;

pub(super) fn motion(data: Doubles, seek: &mut Seek) -> Result<Motion, Damage> {
    let [start, step, size, n] = trailer(data)?;
    let (size, n) = (count(size, data)?, count(n, data)?);
    let terms = size / 3;
    if !(1..=MOST).contains(&terms) || size != 2 + 3 * terms || data.len() != n * size + 4 {
        return Err(WRONG_SIZE.into());
    }
    let k = (((seek.time - start) / step) as usize).min(n - 1);
    let [first, last] = [MARGIN, 1.0 - MARGIN].map(|share| start + (k as f64 + share) * step);
    narrow(&mut seek.holds, first..last);

    let record = data.part(k * size, size);
    let [midpoint, radius] = record.several(0);
    if !(step > 0.0 && radius > 0.0 && ((seek.time - midpoint) / radius).abs() < 1.5) {
        return Err("a record is not for the time that its place says".into());
    }
    let of_term = |term: usize| from_fn(|angle| record.get(2 + angle * terms + term));
    let coefficients: Vec<[f64; 3]> = (0..terms).map(of_term).collect();
    // A hole of zeros that starts in this record goes on into the next, or the segment's end.
    let is_cut = record.get(size - 1) == 0.0 && data.get((k + 1) * size + 1) == 0.0;
    if is_cut || !coefficients.as_flattened().iter().all(|x| x.abs() < 1e100) {
        return Err("a coefficient is not a number of any likely size".into());
    }
    Ok(Motion::Chebyshev(Chebyshev { midpoint, radius, coefficients }))
}

pub(in crate::spice) struct Chebyshev {
    midpoint: f64,
    radius: f64,
    coefficients: Vec<[f64; 3]>,
}

impl Chebyshev {
    /// The angles at `et`, the last turn first, by Clenshaw's recurrence. The last turn reaches
    /// thousands of radians, so this rounds as SPICE does.
    #[inline]
    pub(in crate::spice) fn at(&self, et: f64) -> [f64; 3] {
        let s = (et - self.midpoint) / self.radius;
        let (mut last, mut before) = ([0.0; 3], [0.0; 3]);
        for c in self.coefficients[1..].iter().rev() {
            (last, before) = (from_fn(|k| c[k] + (2.0 * s * last[k] - before[k])), last);
        }
        let [a, b, w] = from_fn(|k| self.coefficients[0][k] + (s * last[k] - before[k]));
        [w - (w / TAU) as i64 as f64 * TAU, b, a]
    }
}
