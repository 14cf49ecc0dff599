//! The loop over the rows of one thread.

use std::marker::PhantomData;
use std::ops::Range;

use fearless_simd::f64x2;

use super::{Sink, Source};
use crate::kernels::{Block, Domain, Kernel};
use crate::simd::{Task, Vector, array, dispatch, prelude::*};
use crate::{Error, OnInvalid};

/// The vectors in a block: enough to overlap, and few enough to stay in the first-level cache.
const G: usize = 8;

/// Fills `sink` from the first rows of `source`, on this thread.
#[inline]
pub(crate) fn span<const N: usize, const M: usize>(
    kernel: &impl Kernel<N, M>,
    source: impl Source<N>,
    mut sink: impl Sink<M>,
    on_invalid: OnInvalid,
) -> Result<(), Error> {
    let (len, mut done) = (sink.len(), 0);
    // No vector has fewer than two lanes.
    if len >= 2 * G {
        done = dispatch(Blocks(kernel, source, &mut sink, on_invalid))?;
    }
    few(kernel, source, sink, on_invalid, done..len)
}

/// The same for some `rows` that make no whole block.
#[inline]
pub(super) fn few<const N: usize, const M: usize>(
    kernel: &impl Kernel<N, M>,
    source: impl Source<N>,
    mut sink: impl Sink<M>,
    on_invalid: OnInvalid,
    rows: Range<usize>,
) -> Result<(), Error> {
    dispatch(Tail(kernel, source, &mut sink, on_invalid, rows))
}

/// Converts the whole blocks, and counts their rows.
struct Blocks<'a, K, I, O, const N: usize, const M: usize>(&'a K, I, &'a mut O, OnInvalid);

impl<K: Kernel<N, M>, I: Source<N>, O: Sink<M>, const N: usize, const M: usize> Task
    for Blocks<'_, K, I, O, N, M>
{
    type Output = Result<usize, Error>;

    #[inline(always)]
    fn run<V: Vector>(self, simd: V::Isa) -> Self::Output {
        // The copy of the kernel tells the compiler that no store changes its settings.
        let (Self(&kernel, all_source, all_sink, on_invalid), rows) = (self, G * V::LEN);
        let end = all_sink.len() / rows * rows;
        for first in (0..end).step_by(rows) {
            let (source, sink) = (all_source.window(first, rows), all_sink.window(first, rows));
            let (good, domain) = (&mut [lanes::<V>(); 8], PhantomData::<K::Domain>);
            let mut block = Window::<V, _, _, _> { simd, source, sink, good, domain };
            kernel.eval::<V, G>(&mut block);
            let mut bad = u64::from_le_bytes(*block.good) ^ u64::from_le_bytes([lanes::<V>(); 8]);
            while bad != 0 {
                let bit = bad.trailing_zeros() as usize;
                let row = bit / 8 * V::LEN + bit % 8;
                let nan = refusal::<K::Domain, N, M>(source.read(row), on_invalid);
                block.sink.write(row, nan.map_err(|error| error.at(Some(first + row)))?);
                bad &= bad - 1;
            }
        }
        Ok(end)
    }
}

/// A bit for each lane.
const fn lanes<V: Vector>() -> u8 {
    u8::MAX >> (8 - V::LEN)
}

/// What a row outside the domain `D` gives.
#[inline(always)]
fn refusal<D: Domain<N>, const N: usize, const M: usize>(
    row: [f64; N],
    on_invalid: OnInvalid,
) -> Result<[f64; M], Error> {
    let error = if on_invalid == OnInvalid::Error { D::explain(row) } else { None };
    error.map_or(Ok([f64::NAN; M]), Err)
}

/// A block in memory. `good` has a bit for each row that was found to be in the domain `D`.
struct Window<'a, V: Vector, I, O, D> {
    simd: V::Isa,
    source: I,
    sink: O,
    good: &'a mut [u8; 8],
    domain: PhantomData<D>,
}

impl<V: Vector, I: Source<N>, O: Sink<M>, D: Domain<N>, const N: usize, const M: usize>
    Block<V, N, M> for Window<'_, V, I, O, D>
{
    #[inline(always)]
    fn load(&mut self, g: usize) -> [V; N] {
        let rows = self.source.load(self.simd, g * V::LEN, G * V::LEN);
        self.good[g] = D::contains::<V>(&rows).to_bitmask() as u8;
        rows
    }

    #[inline(always)]
    fn store(&mut self, g: usize, results: [V; M]) {
        self.sink.store(g * V::LEN, G * V::LEN, &results);
    }
}

/// Converts the rows that make no whole block, two at a time: a narrow vector is soonest done.
struct Tail<'a, K, I, O, const N: usize, const M: usize>(
    &'a K,
    I,
    &'a mut O,
    OnInvalid,
    Range<usize>,
);

impl<K: Kernel<N, M>, I: Source<N>, O: Sink<M>, const N: usize, const M: usize> Task
    for Tail<'_, K, I, O, N, M>
{
    type Output = Result<(), Error>;

    #[inline(always)]
    fn run<V: Vector>(self, simd: V::Isa) -> Self::Output {
        let Self(kernel, source, sink, on_invalid, rows) = self;
        for first in rows.clone().step_by(2) {
            let pair = first..rows.end.min(first + 2);
            let (a, b) = (source.read(first), source.read(pair.end - 1));
            let input = array![|k| f64x2::from_slice(simd, &[a[k], b[k]])];
            let mut block = (input, [input[0]; M]);
            kernel.eval::<_, 1>(&mut block);
            let good = K::Domain::contains(&input);
            for (lane, row) in pair.enumerate() {
                sink.write(
                    row,
                    if good.test(lane) {
                        array![|k| block.1[k][lane]]
                    } else {
                        let nan = refusal::<K::Domain, N, M>(source.read(row), on_invalid);
                        nan.map_err(|error| error.at(Some(row)))?
                    },
                );
            }
        }
        Ok(())
    }
}

/// A block of one vector, and its result.
impl<V: Vector, const N: usize, const M: usize> Block<V, N, M> for ([V; N], [V; M]) {
    #[inline(always)]
    fn load(&mut self, _: usize) -> [V; N] {
        self.0
    }

    #[inline(always)]
    fn store(&mut self, _: usize, results: [V; M]) {
        self.1 = results;
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Fallback, f64x2, f64x4, f64x8};

    use super::*;
    use crate::kernels::Finite;

    #[derive(Clone, Copy)]
    struct Reverse;

    impl Kernel<3, 3> for Reverse {
        type Domain = Finite<1>;

        fn eval<V: Vector, const G: usize>(&self, block: &mut impl Block<V, 3, 3>) {
            for g in 0..G {
                let [a, b, c] = block.load(g);
                block.store(g, [c, b, a]);
            }
        }
    }

    fn reverses<V: Vector>(simd: V::Isa) {
        let mut rows: Vec<_> =
            (0..192).map(|t| [0.0, 0.25, 0.5].map(|x| x + f64::from(t))).collect();
        let mut expected: Vec<_> = rows.iter().map(|&[a, b, c]| [c, b, a]).collect();
        for bad in [0, 63, 137] {
            (rows[bad][0], expected[bad]) = (f64::INFINITY, [f64::NAN; 3]);
        }
        let mut out = vec![[0.0; 3]; 192];
        let done = Blocks(&Reverse, &rows[..], &mut &mut out[..], OnInvalid::Nan).run::<V>(simd);
        let bits = |rows: Vec<[f64; 3]>| rows.into_flattened().into_iter().map(f64::to_bits);
        assert_eq!(done, Ok(192));
        assert!(bits(out).eq(bits(expected)));
    }

    /// Only loads, stores and the flags of bad rows depend on the width of a vector. The widths
    /// that this CPU lacks are tried too, on plain arithmetic.
    #[test]
    fn every_width_keeps_rows_in_their_places() {
        reverses::<f64x2<_>>(Fallback::new());
        reverses::<f64x4<_>>(Fallback::new());
        reverses::<f64x8<_>>(Fallback::new());
    }
}
