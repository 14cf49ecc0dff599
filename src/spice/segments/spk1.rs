//! Ephemerides of types 1 and 21: the divided differences that an integrator left.
//!
//! The segment is n records, the n epochs at which they end, a directory, in type 21 the size M of
//! a record's rows, and n. A record is an epoch, M steps, x, vx, y, vy, z and vz, three rows of M
//! differences of the acceleration, the highest order plus 1, and the order of each row.

use super::times::{DIRECTORY_STEP, List};
use super::{
    Doubles, Flaw, HOLE, Seek, WRONG_SIZE, check, check_sizes, count, parts, trailer, whole_number,
};
use crate::math::{Basis, Series};

const MOST: usize = 25;

/// The record as a power series in the time since its epoch.
pub(super) fn series(data: Doubles, has_size: bool, seek: &mut Seek) -> Result<Series, Flaw> {
    let [m, n] = trailer(data)?;
    let (m, n) = (if has_size { count(m, data)? } else { 15 }, count(n, data)?);
    let size = 4 * m + 11;
    check(m <= MOST, WRONG_SIZE)?;
    let [_, ends, ..] = parts(data, [size * n, n, n / DIRECTORY_STEP, 1 + usize::from(has_size)])?;
    let k = seek.count_before(ends, List::Records)?.min(n - 1);
    let record = data.part(size * k, size);
    let [origin, highest] = [0, size - 4].map(|place| record.get(place));
    let [Some(x), Some(y), Some(z)] = record.several(size - 3).map(|order| whole_number(order, m))
    else {
        return Err("a record's order is not a possible one".into());
    };
    let is_whole = !data.touches_hole(size * k..size * (k + 1));
    check(highest >= 1.0 && origin.is_finite() && is_whole, HOLE)?;

    // Difference j multiplies the product of (d + g[i - 1]) / g[i], for i from 1 to j, with g[0] = 0.
    let (orders, [px, vx, py, vy, pz, vz]) = ([x, y, z], record.several(1 + m));
    let mut values = vec![[0.0; 3]; 2 + x.max(y).max(z)];
    (values[0], values[1]) = ([px, py, pz], [vx, vy, vz]);
    let (mut product, mut step) = ([0.0; MOST + 1], 0.0);
    product[0] = 1.0;
    for j in 0..values.len() - 2 {
        if j > 0 {
            let next = record.get(j);
            for power in (0..=j).rev() {
                product[power] = (product[power] * step
                    + if power > 0 { product[power - 1] } else { 0.0 })
                    / next;
            }
            step = next;
        }
        for i in (0..3).filter(|&i| j < orders[i]) {
            let difference = record.get(7 + m * (1 + i) + j);
            values[2..=2 + j]
                .iter_mut()
                .zip(product)
                .for_each(|(value, x)| value[i] += difference * x);
        }
    }
    // That is the acceleration, which is integrated twice.
    for (power, value) in values.iter_mut().enumerate().skip(2) {
        *value = value.map(|x| x / (power * (power - 1)) as f64);
    }
    check_sizes(values.as_flattened())?;
    let basis = Basis::Newton { nodes: vec![0.0; values.len()] };
    Ok(Series { origin, basis, values, rates: Vec::new() })
}
