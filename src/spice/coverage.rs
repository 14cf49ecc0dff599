//! Finds the segments that cover a time, in the order of their priority.

use std::ops::Range;

use super::daf::{Library, Segment};

/// The segments of one object, from the highest priority to the lowest.
#[derive(Default)]
pub(crate) struct Coverage {
    pub(super) segments: Vec<Segment>,
    /// A binary tree over the segments, whose node k has the children 2k and 2k + 1. Each holds
    /// the earliest and the latest time below it. Neighbours in priority are mostly neighbours in
    /// time, so a search passes over all but a few branches.
    bounds: Vec<[f64; 2]>,
}

impl Coverage {
    /// Later files come first, and later segments within a file.
    pub(crate) fn new(library: &Library, object: i32) -> Self {
        let own = library.segments.iter().filter(|segment| segment.object == object);
        let segments: Vec<_> = own.rev().cloned().collect();
        let leaves = segments.len().next_power_of_two();
        let mut bounds = vec![[f64::INFINITY, f64::NEG_INFINITY]; 2 * leaves];
        for (leaf, segment) in bounds[leaves..].iter_mut().zip(&segments) {
            *leaf = [segment.first, segment.last];
        }
        for node in (1..leaves).rev() {
            let (left, right) = (bounds[2 * node], bounds[2 * node + 1]);
            bounds[node] = [left[0].min(right[0]), left[1].max(right[1])];
        }
        Self { segments, bounds }
    }

    /// The place of the first segment that covers `time`, of those from `start` on. `holds` is
    /// narrowed to times for which the answer is the same.
    #[inline]
    pub(super) fn next(&self, start: usize, time: f64, holds: &mut Range<f64>) -> Option<usize> {
        if start >= self.segments.len() {
            return None;
        }
        let leaves = self.bounds.len() / 2;
        // The largest branch that starts at a leaf is found by going up while it is a left child.
        let largest_from = |node: usize| node >> node.trailing_zeros();
        let mut node = largest_from(leaves + start);
        loop {
            let [first, last] = self.bounds[node];
            if time < first {
                holds.end = holds.end.min(first);
            } else if time > last {
                holds.start = holds.start.max(last.next_up());
            } else if node < leaves {
                node *= 2;
                continue;
            } else {
                narrow(holds, first..last.next_up());
                return Some(node - leaves);
            }
            // On to the next branch. After the last, that would be the whole tree again.
            node = largest_from(node + 1);
            if node == 1 {
                return None;
            }
        }
    }
}

#[inline(always)]
pub(super) fn narrow(range: &mut Range<f64>, to: Range<f64>) {
    *range = range.start.max(to.start)..range.end.min(to.end);
}
