//! A row that is alone fills every lane with the same number. So where several of its numbers go
//! through the same steps, they can take a lane each instead, and go through them once. No lane
//! depends on another, so the bits are those that the row has in a stack.

use super::{Vector, array, prelude::*};

/// `steps` of each of `K` sets of one row's numbers.
#[inline(always)]
pub(crate) fn abreast<V: Vector, const K: usize, const IN: usize, const OUT: usize>(
    sets: [[V; IN]; K],
    steps: impl Fn([V; IN]) -> [V; OUT],
) -> [[V; OUT]; K] {
    if const { V::LEN < K } {
        return array![|k| steps(sets[k])];
    }
    let mut together = sets[0];
    for (k, set) in sets.iter().enumerate().skip(1) {
        let lane = V::Mask::from_bitmask(set[0].token(), 1 << k);
        together = array![|i| lane.select(set[i], together[i])];
    }
    let results = steps(together);
    array![|k| array![|i| results[i].constant(results[i][k])]]
}
