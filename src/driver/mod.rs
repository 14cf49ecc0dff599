//! Runs any kernel over one row or many: blocks, tails, threads and the first bad row.

mod blocks;
mod rows;
#[cfg(feature = "rayon")]
mod threads;

pub(crate) use blocks::{Sink, Source, span};
use fearless_simd::f64x2;
pub(crate) use rows::{Input, Output};
#[cfg(feature = "python")]
pub(crate) use threads::{share, useful_threads};

use crate::kernels::{Domain, Kernel};
use crate::simd::{Task, Vector, array, dispatch, prelude::*};
use crate::{Error, OnInvalid, Options};

/// Converts one row, to the same bits as it would have in a slice.
#[inline]
pub(crate) fn one<const N: usize, const M: usize, K: Kernel<N, M>, O: Output<M>>(
    kernel: &K,
    input: &impl Input<N>,
    on_invalid: OnInvalid,
) -> Result<O, Error> {
    let numbers = match dispatch(One(kernel, input.row())) {
        Some(numbers) => numbers,
        None if on_invalid == OnInvalid::Nan => [f64::NAN; M],
        None => K::Domain::explain(*input.row()).map_or(Ok([f64::NAN; M]), Err)?,
    };
    Ok(O::from_row(numbers))
}

/// Converts one row, with NaN for one outside the kernel's domain.
#[inline]
pub(crate) fn one_or_nan<const N: usize, const M: usize, O: Output<M>>(
    kernel: &impl Kernel<N, M>,
    input: &impl Input<N>,
) -> O {
    O::from_row(dispatch(One(kernel, input.row())).unwrap_or([f64::NAN; M]))
}

/// Converts a slice, in the caller's pool if it is long enough to gain from that.
pub(crate) fn slice<const N: usize, const M: usize>(
    kernel: &impl Kernel<N, M>,
    input: &[impl Input<N>],
    output: &mut [impl Output<M>],
    options: Options,
) -> Result<(), Error> {
    if input.len() != output.len() {
        return Err(Error::LengthMismatch { input: input.len(), output: output.len() });
    }
    let source = Input::rows(input);
    let convert = |first, part| span(kernel, &source, first, part, options.on_invalid);
    #[cfg(feature = "rayon")]
    if let wanted @ 2.. = threads::useful_threads(input.len()).min(options.threads) {
        return threads::share(None, wanted, output, convert);
    }
    convert(0, output)
}

struct One<'a, K, const N: usize, const M: usize>(&'a K, &'a [f64; N]);

impl<K: Kernel<N, M>, const N: usize, const M: usize> Task for One<'_, K, N, M> {
    type Output = Option<[f64; M]>;

    #[inline(always)]
    fn run<V: Vector>(self, simd: V::Isa) -> Self::Output {
        let Self(kernel, row) = self;
        let block = [array![|k| f64x2::splat(simd, row[k])]];
        let mut output = [[block[0][0]; M]];
        kernel.eval(&block, &mut output);
        K::Domain::contains(&block[0]).all_true().then_some(array![|k| output[0][k][0]])
    }
}
