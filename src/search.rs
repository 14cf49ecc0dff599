//! Finds a time among times that are in order, quickly if it is near the last one found.

use std::hint::select_unpredictable;

/// The places after a hint that are searched before all the others.
const NEAR: usize = 8;

/// How many of `len` times are behind. `hint` is the answer for the last time, or any number.
///
/// Even if the times are out of order, the one before the answer is behind, and the one at it is not.
#[inline(always)]
pub(crate) fn count_behind(len: usize, hint: usize, is_behind: impl Fn(usize) -> bool) -> usize {
    let (mut low, mut high) = (0, len);
    if hint <= len && (hint == 0 || is_behind(hint - 1)) {
        for end in [hint, hint + 1, hint + NEAR] {
            if end >= len || !is_behind(end) {
                (low, high) = (hint, end.min(len));
                break;
            }
        }
    }
    while low < high {
        let middle = low + (high - low) / 2;
        let halves = ((middle + 1, high), (low, middle));
        (low, high) = select_unpredictable(is_behind(middle), halves.0, halves.1);
    }
    low
}

/// The same for many times, with no hints: `counts[row]` of `len` times are behind time `row`.
///
/// Each step of a search waits for the one before. Taken in step, the searches overlap.
#[inline(always)]
pub(crate) fn count_behind_each(
    len: usize,
    counts: &mut [usize],
    is_behind: impl Fn(usize, usize) -> bool,
) {
    counts.fill(0);
    // Each answer is from its count to `unsure` more.
    let mut unsure = len;
    while unsure > 0 {
        let half = unsure.div_ceil(2);
        for (row, count) in counts.iter_mut().enumerate() {
            let is_further = is_behind(*count + half - 1, row);
            *count += select_unpredictable(is_further, half, 0);
        }
        unsure -= half;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn searches_in_step_find_every_answer() {
        for len in 0..70 {
            let mut counts = vec![9; len + 1];
            count_behind_each(len, &mut counts, |k, row| {
                assert!(k < len);
                k < row
            });
            assert!(counts.into_iter().eq(0..=len));
        }
    }

    #[test]
    fn no_hint_changes_the_answer() {
        for len in 0..30 {
            for (answer, hint) in (0..=len).flat_map(|a| (0..40).map(move |hint| (a, hint))) {
                let is_behind = |k| {
                    assert!(k < len);
                    k < answer
                };
                assert_eq!(count_behind(len, hint, is_behind), answer);
            }
        }
    }
}
