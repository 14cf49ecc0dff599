//! The loop over the rows of one thread.

use crate::kernels::{Domain, Kernel};
use crate::simd::{Task, Vector, array, dispatch, pass, prelude::*};
use crate::{Error, OnInvalid};

/// The vectors in a block: enough to overlap, and few enough to stay in the first-level cache.
const G: usize = 8;

/// Rows of `N` numbers to read.
pub(crate) trait Source<const N: usize>: Sync {
    fn read(&self, row: usize) -> [f64; N];

    /// Hints that `rows` rows from `first` on will soon be loaded. They need not exist.
    fn prefetch(&self, first: usize, rows: usize);

    /// Fills `block` with the rows from `first` on, one to a lane.
    fn load<V: Vector>(&self, simd: V::Isa, first: usize, block: &mut [[V; N]]);
}

/// Rows of `M` numbers to write.
pub(crate) trait Sink<const M: usize>: Send + Sized {
    fn len(&self) -> usize;

    fn write(&mut self, row: usize, numbers: [f64; M]);

    /// Writes the rows from `first` on, one from each lane of `block`.
    fn store<V: Vector>(&mut self, first: usize, block: &[[V; M]]);

    /// Removes the first `rows` rows, and returns them.
    #[cfg(feature = "rayon")]
    fn split_off_front(&mut self, rows: usize) -> Self;
}

/// Fills `sink` from the rows of `source` that start at `first`, on this thread.
pub(crate) fn span<const N: usize, const M: usize>(
    kernel: &impl Kernel<N, M>,
    source: &impl Source<N>,
    first: usize,
    sink: impl Sink<M>,
    on_invalid: OnInvalid,
) -> Result<(), Error> {
    dispatch(Span { kernel, source, first, sink, on_invalid })
}

struct Span<'a, K, I, O, const N: usize, const M: usize> {
    kernel: &'a K,
    source: &'a I,
    first: usize,
    sink: O,
    on_invalid: OnInvalid,
}

impl<K, I, O, const N: usize, const M: usize> Task for Span<'_, K, I, O, N, M>
where
    K: Kernel<N, M>,
    I: Source<N>,
    O: Sink<M>,
{
    type Output = Result<(), Error>;

    #[inline(always)]
    fn run<V: Vector>(self, simd: V::Isa) -> Self::Output {
        let Self { kernel, source, first, mut sink, on_invalid } = self;
        let (len, nan) = (sink.len(), V::splat(simd, f64::NAN));
        let (mut input, mut output) = ([[nan; N]; G], [[nan; M]; G]);
        for start in (0..len).step_by(G * V::LEN) {
            // A short block keeps stale lanes, whose results go nowhere.
            let rows = (len - start).min(G * V::LEN);
            let whole = rows / V::LEN;
            let tail = start + whole * V::LEN..start + rows;
            source.load(simd, first + start, &mut input[..whole]);
            for (lane, row) in tail.clone().enumerate() {
                let numbers = source.read(first + row);
                (0..N).for_each(|k| input[whole][k][lane] = numbers[k]);
            }

            // The next block is asked for amid arithmetic. Among the loads, it would hold them up.
            pass!(
                valid = |g| {
                    source.prefetch(first + start + (G + g) * V::LEN, V::LEN);
                    K::Domain::contains(&input[g])
                }
            );
            kernel.eval(&input, &mut output);

            let mut good = 0;
            for (g, lanes) in valid.iter().enumerate() {
                good |= lanes.to_bitmask() << (g * V::LEN);
            }
            let bad = good.trailing_ones() as usize;
            if bad < rows {
                let row = first + start + bad;
                if on_invalid == OnInvalid::Error
                    && let Some(error) = K::Domain::explain(source.read(row))
                {
                    return Err(error.at(Some(row)));
                }
                for g in 0..G {
                    output[g] = array![|k| valid[g].select(output[g][k], nan)];
                }
            }

            sink.store(start, &output[..whole]);
            for (lane, row) in tail.enumerate() {
                sink.write(row, array![|k| output[whole][k][lane]]);
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Fallback, f64x2, f64x4, f64x8};

    use super::*;
    use crate::kernels::Factor;
    use crate::{Axes, Options, eul2m};

    fn bits<V: Vector>(simd: V::Isa, rows: &[[f64; 9]]) -> Result<Vec<[u64; 3]>, Error> {
        let (kernel, mut out) = (Factor::pointing(Options::RADIANS)?, vec![[0.0; 3]; rows.len()]);
        Span {
            kernel: &kernel,
            source: &rows,
            first: 0,
            sink: &mut out[..],
            on_invalid: OnInvalid::Nan,
        }
        .run::<V>(simd)?;
        Ok(out.iter().map(|angles| angles.map(f64::to_bits)).collect())
    }

    /// The widths that this CPU lacks are tried too, on plain arithmetic.
    #[test]
    fn every_width_gives_the_same_bits() -> Result<(), Error> {
        let r = |t: f64| eul2m([t, 0.4 * t, -2.0 * t], Axes::ZXZ, Options::RADIANS);
        let mut rows: Vec<_> = (0..139).map(|t| r(t.into())).collect();
        (rows[63], rows[137]) = Default::default();
        let rows = rows.as_flattened().as_flattened().as_chunks().0;
        let narrow = bits::<f64x2<_>>(Fallback::new(), rows)?;
        assert_eq!(bits::<f64x4<_>>(Fallback::new(), rows)?, narrow);
        assert_eq!(bits::<f64x8<_>>(Fallback::new(), rows)?, narrow);
        Ok(())
    }
}
