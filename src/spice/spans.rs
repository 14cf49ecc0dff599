//! Spans of time, and which of many holds a time, in the order of their priority.

use std::ops::Range;

/// A first and a last time, both included.
pub(crate) type Span = [f64; 2];

pub(super) const ALWAYS: Range<f64> = f64::NEG_INFINITY..f64::INFINITY;

/// Things that each hold for a span, from the highest priority to the lowest.
pub(super) struct Priority<T> {
    pub(super) items: Vec<T>,
    /// A binary tree over the items, whose node k has the children 2k and 2k + 1. Each holds the
    /// earliest and the latest time below it. Neighbours in priority are mostly neighbours in
    /// time, so a search passes over all but a few branches.
    bounds: Vec<Span>,
}

impl<T> Priority<T> {
    pub(super) fn new(items: Vec<T>, span_of: impl Fn(&T) -> Span) -> Self {
        let leaves = items.len().next_power_of_two();
        let mut bounds = vec![[f64::INFINITY, f64::NEG_INFINITY]; 2 * leaves];
        for (leaf, item) in bounds[leaves..].iter_mut().zip(&items) {
            *leaf = span_of(item);
        }
        for node in (1..leaves).rev() {
            let (left, right) = (bounds[2 * node], bounds[2 * node + 1]);
            bounds[node] = [left[0].min(right[0]), left[1].max(right[1])];
        }
        Self { items, bounds }
    }

    /// The place of the first item that covers `time`, of those from `start` on. `holds` is
    /// narrowed to times for which the answer is the same.
    #[inline]
    pub(super) fn next(&self, start: usize, time: f64, holds: &mut Range<f64>) -> Option<usize> {
        if start >= self.items.len() {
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

pub(crate) fn overlap([first, last]: Span, [start, stop]: Span) -> bool {
    first <= stop && start <= last
}

/// The same times as separate spans, in order.
pub(crate) fn joined(mut spans: Vec<Span>) -> Vec<Span> {
    spans.sort_by(|a, b| a[0].total_cmp(&b[0]));
    spans.dedup_by(|next, last| {
        let touches = next[0] <= last[1].next_up();
        if touches {
            last[1] = last[1].max(next[1]);
        }
        touches
    });
    spans
}
