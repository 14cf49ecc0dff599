//! Ephemerides of types 8, 9, 12, 13, 18 and 19: polynomials through a window of states.
//!
//! | type | the segment |
//! | --- | --- |
//! | 8, 12 | n states, the first epoch, the step, the window's size less 1, and n |
//! | 9, 13 | n states, n epochs, a directory, the window's size less 1, and n |
//! | 18 | n packets, n epochs, a directory, the subtype, the window's size, and n |
//! | 19 | Mini-segments, as in attitude of type 6, each laid out as type 18 |

use std::ops::Range;

use super::times::{List, directory};
use super::{
    Doubles, Flaw, HOLE, OUT_OF_ORDER, Seek, WRONG_SIZE, check, check_sizes, count, parts, trailer,
};
use crate::math::{Basis, Series};
use crate::spice::vectors::{Vector, minus, times};

/// Room for any window that SPICE has.
const WIDEST: usize = 64;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fit {
    /// Through the positions, and through the velocities.
    Lagrange,
    /// Through the positions, with the velocities for slopes.
    Hermite,
    /// Each has slopes of its own: a packet is the position, its slope, the velocity, and its slope.
    TwoHermites,
}

/// Types 8 and 12.
pub(super) fn evenly(data: Doubles, fit: Fit, seek: &mut Seek) -> Result<Series, Flaw> {
    let [start, step, degree, n] = trailer(data)?;
    let (size, n) = (window_size(degree + 1.0)?, count(n, data)?);
    let [states, _] = parts(data, [6 * n, 4])?;
    check(size <= n && step > 0.0 && start.is_finite(), WRONG_SIZE)?;
    // An odd window centres on the nearest state, and so moves on halfway between two.
    let behind = seek.count_steps(start - (size % 2) as f64 * step / 2.0, step);
    let first = (behind.saturating_add(1).saturating_sub(size.div_ceil(2))).min(n - size);
    let origin = start + first as f64 * step;
    series(states, fit, first..first + size, origin, |k| (k - first) as f64 * step)
}

/// Types 9 and 13. At the ends, the window is shifted.
pub(super) fn unevenly(data: Doubles, fit: Fit, seek: &mut Seek) -> Result<Series, Flaw> {
    let [degree, n] = trailer(data)?;
    let (size, n) = (window_size(degree + 1.0)?, count(n, data)?);
    let [states, epochs, ..] = parts(data, [6 * n, n, directory(n), 2])?;
    check(size <= n, WRONG_SIZE)?;
    let mut before = seek.count_before(epochs, List::Records)?;
    if size % 2 == 1 && (1..n).contains(&before) {
        // The nearer of the two beside the epoch is the centre: the later, in a tie.
        let [early, late] = epochs.several(before - 1);
        let middle = early.midpoint(late);
        let last_early = if middle - early < late - middle { middle } else { middle.next_down() };
        before -= usize::from(!seek.is_after(last_early));
    }
    let first = before.saturating_sub(size / 2).min(n - size);
    through(states, epochs, fit, first..first + size)
}

/// Type 18, or a mini-segment of type 19. At the ends, the window is cut short.
pub(super) fn of_packets(data: Doubles, seek: &mut Seek) -> Result<Series, Flaw> {
    let [subtype, size, n] = trailer(data)?;
    let (fit, width) = match subtype {
        0.0 => (Fit::TwoHermites, 12),
        1.0 => (Fit::Lagrange, 6),
        2.0 => (Fit::Hermite, 6),
        _ => return Err("a segment is of no known subtype".into()),
    };
    let (size, n) = (window_size(size)?, count(n, data)?);
    let [packets, epochs, ..] = parts(data, [width * n, n, directory(n), 3])?;
    check(size.is_multiple_of(2), WRONG_SIZE)?;
    let before = seek.count_before(epochs, List::Records)?.max(1);
    through(packets, epochs, fit, before.saturating_sub(size / 2)..n.min(before + size / 2))
}

fn window_size(size: f64) -> Result<usize, Flaw> {
    super::whole_number(size, WIDEST)
        .filter(|&size| size > 0)
        .ok_or("a segment's window is of no possible size".into())
}

fn through(
    states: Doubles,
    epochs: Doubles,
    fit: Fit,
    window: Range<usize>,
) -> Result<Series, Flaw> {
    let is_in_order = window.clone().map(|k| epochs.get(k)).is_sorted_by(|a, b| a < b);
    check(is_in_order && !epochs.touches_hole(window.clone()), OUT_OF_ORDER)?;
    series(states, fit, window, 0.0, |k| epochs.get(k))
}

/// The polynomials in Newton's form. Their nodes go from the middle of the window outwards, since
/// the terms then shrink. `node` gives a state's time from the `origin`.
fn series(
    states: Doubles,
    fit: Fit,
    window: Range<usize>,
    origin: f64,
    node: impl Fn(usize) -> f64,
) -> Result<Series, Flaw> {
    let (width, repeats) = match fit {
        Fit::Lagrange => (6, 1),
        Fit::Hermite => (6, 2),
        Fit::TwoHermites => (12, 2),
    };
    check(!states.touches_hole(width * window.start..width * window.end), HOLE)?;
    let middle = window.start + (window.len() - 1) / 2;
    let record = |k: usize| if k.is_multiple_of(2) { middle - k / 2 } else { middle + 1 + k / 2 };
    let records = || (0..repeats * window.len()).map(|k| record(k / repeats));
    let nodes: Vec<_> = records().map(node).collect();
    let of = |place: usize| {
        let mut table: Vec<Vector> = records().map(|k| states.several(width * k + place)).collect();
        for k in (1..table.len()).rev() {
            // Where a node is doubled, the first difference is the slope.
            table[k] = match nodes[k] - nodes[k - 1] {
                0.0 => states.several(width * record(k / 2) + place + 3),
                step => minus(table[k], table[k - 1]).map(|x| x / step),
            };
        }
        for order in 2..table.len() {
            let mut below = table[order - 1];
            for (entry, (last, first)) in
                table[order..].iter_mut().zip(nodes[order..].iter().zip(&nodes))
            {
                (*entry, below) = (times(minus(*entry, below), 1.0 / (last - first)), *entry);
            }
        }
        check_sizes(table.as_flattened()).map(|()| table)
    };
    let (values, rates) = (of(0)?, if fit == Fit::Hermite { Vec::new() } else { of(width / 2)? });
    Ok(Series { origin, basis: Basis::Newton { nodes }, values, rates })
}
