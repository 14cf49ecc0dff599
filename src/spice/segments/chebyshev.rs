//! Chebyshev series in steps of one length: a body's 3-1-3 angles (PCK type 2), its position (SPK
//! type 2), or its position and its velocity (SPK type 3).
//!
//! The segment is n records, the start, the step, a record's size and n. A record is its midpoint,
//! its radius, and then the coefficients of each component.

use std::array::from_fn;

use super::{Doubles, Flaw, HOLE, Seek, WRONG_SIZE, check, check_sizes, count, parts, trailer};
use crate::math::{Basis, Series};

/// Room for any degree that SPICE has.
const MOST: usize = 100;

pub(super) fn series(data: Doubles, has_velocity: bool, seek: &mut Seek) -> Result<Series, Flaw> {
    let ([start, step, size, n], components) = (trailer(data)?, if has_velocity { 6 } else { 3 });
    let (size, n) = (count(size, data)?, count(n, data)?);
    let terms = size.saturating_sub(2) / components;
    check((1..=MOST).contains(&terms) && size == 2 + components * terms, WRONG_SIZE)?;
    let [records, _] = parts(data, [n * size, 4])?;
    let record = records.part(seek.count_steps(start, step).min(n - 1) * size, size);
    let [origin, radius] = record.several(0);
    let is_then = step > 0.0 && radius > 0.0 && ((seek.time - origin) / radius).abs() < 1.5;
    check(is_then, "a record is not for the time that its place says")?;
    check(!record.part(2, size - 2).touches_hole(0..size - 2), HOLE)?;
    let from = |first: usize| {
        (0..terms).map(move |term| from_fn(|i| record.get(2 + (first + i) * terms + term)))
    };
    let (values, rates): (Vec<_>, Vec<_>) =
        (from(0).collect(), from(3).take(if has_velocity { terms } else { 0 }).collect());
    check_sizes(values.as_flattened())?;
    check_sizes(rates.as_flattened())?;
    Ok(Series { origin, basis: Basis::Chebyshev { radius }, values, rates })
}
