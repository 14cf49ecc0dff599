//! The loop over the rows of one thread.

use crate::kernels::{Domain, Kernel};
use crate::simd::{Task, Vector, array, dispatch, pass, prelude::*};
use crate::{Error, OnInvalid};

/// The vectors in a block: enough to overlap, and few enough to stay in the first-level cache.
const G: usize = 8;

/// Rows of `N` numbers to read.
pub(crate) trait Source<const N: usize>: Sync {
    fn read(&self, row: usize) -> [f64; N];

    /// Reads the `V::LEN` rows from `first` on, one to a lane.
    fn load<V: Vector>(&self, simd: V::Isa, first: usize) -> [V; N];
}

/// Rows of `M` numbers to write.
pub(crate) trait Sink<const M: usize>: Send + Sized {
    fn len(&self) -> usize;

    fn write(&mut self, row: usize, numbers: [f64; M]);

    /// Writes the `V::LEN` rows from `first` on, one from each lane.
    fn store<V: Vector>(&mut self, first: usize, vectors: &[V; M]);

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
            let (whole, tail) = (rows / V::LEN, rows % V::LEN);
            for g in 0..whole {
                input[g] = source.load(simd, first + start + g * V::LEN);
            }
            for lane in 0..tail {
                let row = source.read(first + start + whole * V::LEN + lane);
                (0..N).for_each(|k| input[whole][k][lane] = row[k]);
            }

            pass!(valid = |g| K::Domain::contains(&input[g]));
            kernel.eval(&input, &mut output);

            let mut good = 0;
            for g in 0..G {
                good |= valid[g].to_bitmask() << (g * V::LEN);
            }
            if let bad = good.trailing_ones() as usize
                && bad < rows
            {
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

            for g in 0..whole {
                sink.store(start + g * V::LEN, &output[g]);
            }
            for lane in 0..tail {
                sink.write(start + whole * V::LEN + lane, array![|k| output[whole][k][lane]]);
            }
        }
        Ok(())
    }
}
