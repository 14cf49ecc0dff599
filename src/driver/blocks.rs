//! The loop over the rows of one thread.

use std::marker::PhantomData;

use fearless_simd::f64x2;

use super::{Sink, Source};
use crate::kernels::{Block, Domain, Kernel};
use crate::simd::{Task, Vector, array, dispatch, prelude::*};
use crate::{Error, OnInvalid};

/// The vectors in a long block: enough to overlap, and few enough for the first-level cache.
const LONG: usize = 8;

/// Fills `sink` from the first rows of `source`, on this thread: by long blocks, then by single
/// vectors, and row by row only if there are too few for that.
#[inline]
pub(crate) fn span<const N: usize, const M: usize>(
    kernel: &impl Kernel<N, M>,
    source: impl Source<N>,
    mut sink: impl Sink<M>,
    on_invalid: OnInvalid,
) -> Result<(), Error> {
    let (len, mut done) = (sink.len(), 0);
    // These tests only save calls that would find too few rows.
    if len >= 2 * LONG {
        done = dispatch(Blocks::<_, _, _, N, M, LONG>(kernel, source, &mut sink, on_invalid, 0))?;
    }
    if len >= 4 && done < len {
        done = dispatch(Blocks::<_, _, _, N, M, 1>(kernel, source, &mut sink, on_invalid, done))?;
    }
    if done < len { each_alone(kernel, source, sink, on_invalid) } else { Ok(()) }
}

/// The same row by row, to the same bits.
#[inline(always)]
pub(super) fn each_alone<const N: usize, const M: usize>(
    kernel: &impl Kernel<N, M>,
    source: impl Source<N>,
    mut sink: impl Sink<M>,
    on_invalid: OnInvalid,
) -> Result<(), Error> {
    dispatch(Alone(kernel, source, &mut sink, on_invalid))
}

/// Converts blocks of `G` vectors from some row on, and gives the row that it got to.
struct Blocks<'a, K, I, O, const N: usize, const M: usize, const G: usize>(
    &'a K,
    I,
    &'a mut O,
    OnInvalid,
    usize,
);

impl<K: Kernel<N, M>, I: Source<N>, O: Sink<M>, const N: usize, const M: usize, const G: usize> Task
    for Blocks<'_, K, I, O, N, M, G>
{
    type Output = Result<usize, Error>;

    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Isa) -> Self::Output {
        // The copy of the kernel tells the compiler that no store changes its settings.
        let Self(&kernel, all_source, ref mut all_sink, on_invalid, start) = *self;
        let (len, rows) = (all_sink.len(), G * V::LEN);
        // A last single vector steps back, over rows that are done already, to end at the end.
        let end = if G == 1 && len >= rows { len } else { len / rows * rows };
        for first in (start..end).step_by(rows).map(|first| first.min(end - rows)) {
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
        let rows = self.source.load(self.simd, g * V::LEN, LONG * V::LEN);
        self.good[g] = D::contains::<V>(&rows).to_bitmask() as u8;
        rows
    }

    #[inline(always)]
    fn store(&mut self, g: usize, results: [V; M]) {
        self.sink.store(g * V::LEN, LONG * V::LEN, &results);
    }
}

/// Converts each row by itself, in the narrowest vector, which is soonest done.
struct Alone<'a, K, I, O, const N: usize, const M: usize>(&'a K, I, &'a mut O, OnInvalid);

impl<K: Kernel<N, M>, I: Source<N>, O: Sink<M>, const N: usize, const M: usize> Task
    for Alone<'_, K, I, O, N, M>
{
    type Output = Result<(), Error>;

    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Isa) -> Self::Output {
        let Self(kernel, source, ref mut sink, on_invalid) = *self;
        for row in 0..sink.len() {
            let numbers = source.read(row);
            let input = array![|k| f64x2::splat(simd, numbers[k])];
            if K::Domain::contains(&input).test(0) {
                let mut block = (input, [input[0]; M]);
                kernel.eval::<_, 1>(&mut block);
                sink.write(row, array![|k| block.1[k][0]]);
            } else {
                let nan = refusal::<K::Domain, N, M>(source.read(row), on_invalid);
                sink.write(row, nan.map_err(|error| error.at(Some(row)))?);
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
            (0..203).map(|t| [0.0, 0.25, 0.5].map(|x| x + f64::from(t))).collect();
        let mut expected: Vec<_> = rows.iter().map(|&[a, b, c]| [c, b, a]).collect();
        for bad in [0, 63, 137, 199] {
            (rows[bad][0], expected[bad]) = (f64::INFINITY, [f64::NAN; 3]);
        }
        let mut out = vec![[0.0; 3]; 203];
        let (source, sink, nan) = (&rows[..], &mut &mut out[..], OnInvalid::Nan);
        let long = Blocks::<_, _, _, 3, 3, LONG>(&Reverse, source, sink, nan, 0).run::<V>(simd);
        let rest = Blocks::<_, _, _, 3, 3, 1>(&Reverse, source, sink, nan, 192).run::<V>(simd);
        let bits = |rows: Vec<[f64; 3]>| rows.into_flattened().into_iter().map(f64::to_bits);
        assert_eq!((long, rest), (Ok(192), Ok(203)));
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
