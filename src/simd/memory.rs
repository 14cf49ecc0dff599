//! Between rows in memory and the lanes of vectors.

use super::{Vector, array};

/// Loads the first `V::LEN` rows, so that vector `k` holds number `k` of each.
#[inline(always)]
pub(crate) fn transpose<V: Vector, const N: usize>(simd: V::Isa, rows: &[[f64; N]]) -> [V; N] {
    let rows = &rows[..V::LEN];
    if const { N == 1 } {
        return [V::from_slice(simd, rows.as_flattened()); N];
    }
    // One load fetches two neighbours. If N is odd, the last pair overlaps the one before it.
    array![|k| {
        let left = (k & !1).min(N - 2);
        let [even, odd] = array![|parity| {
            V::from_pairs(
                simd,
                #[inline(always)]
                |i| &rows[2 * i + parity][left..left + 2],
            )
        }];
        even.exchange(odd)[k - left]
    }]
}

/// The inverse of [`transpose`]: sets each of the first `V::LEN` rows to `make` of its lane.
#[inline(always)]
pub(crate) fn untranspose<V: Vector, const N: usize, T>(
    vectors: &[V; N],
    rows: &mut [T],
    make: impl Fn([f64; N]) -> T,
) {
    // Neighbours are paired up first, so that one store moves both. An odd last one stays alone.
    let pairs: [V; N] = array![|k| match k {
        _ if k % 2 == 1 => vectors[k - 1].zip_high(vectors[k]),
        _ if k + 1 < N => vectors[k].zip_low(vectors[k + 1]),
        _ => vectors[k],
    }];
    let rows = &mut rows[..V::LEN];
    macro_rules! write {
        ($($lane:literal)*) => {$(
            if const { $lane < V::LEN } {
                rows[$lane] = make(array![|k| match k | 1 {
                    odd if odd < N => pairs[odd - 1 + 2 * $lane / V::LEN][2 * $lane % V::LEN + k % 2],
                    _ => pairs[k][$lane],
                }]);
            }
        )*};
    }
    write!(0 1 2 3 4 5 6 7);
}

/// Hints that the `bytes` at `start` will soon be used. Any address will do.
#[inline(always)]
pub(crate) fn prefetch(start: *const u8, bytes: usize) {
    #[cfg(target_arch = "x86_64")]
    for line in 0..bytes.div_ceil(64) {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: every x86-64 CPU has SSE, and a prefetch neither faults nor changes memory.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(start.wrapping_add(64 * line).cast()) };
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (start, bytes);
}
