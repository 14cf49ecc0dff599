//! Runs any kernel over one row or many: blocks, tails, threads and the first bad row.

mod blocks;
mod rows;
#[cfg(feature = "rayon")]
mod threads;

pub(crate) use blocks::span;
pub(crate) use rows::{Beside, Input, Output, Sink, Source, joined};
#[cfg(feature = "python")]
pub(crate) use threads::{share, useful_threads};

use crate::kernels::Kernel;
use crate::{Error, OnInvalid, Options};

/// Converts one row.
#[inline]
pub(crate) fn one<const N: usize, const M: usize, O: Output<M>>(
    kernel: &impl Kernel<N, M>,
    input: &impl Input<N>,
    on_invalid: OnInvalid,
) -> Result<O, Error> {
    let (source, mut output) = (Input::rows(std::slice::from_ref(input)), [[f64::NAN; M]]);
    blocks::each_alone(kernel, source, &mut output[..], on_invalid)
        .map_err(|error| error.at(None))?;
    Ok(O::from_row(output[0]))
}

/// Converts one row, with NaN for one outside the kernel's domain.
#[inline]
pub(crate) fn one_or_nan<const N: usize, const M: usize, O: Output<M>>(
    kernel: &impl Kernel<N, M>,
    input: &impl Input<N>,
) -> O {
    one(kernel, input, OnInvalid::Nan).unwrap_or_else(|_| O::from_row([f64::NAN; M]))
}

/// Converts a slice.
pub(crate) fn slice<const N: usize, const M: usize>(
    kernel: &impl Kernel<N, M>,
    input: &[impl Input<N>],
    output: &mut [impl Output<M>],
    options: Options,
) -> Result<(), Error> {
    let source = Input::rows(input);
    fill(input.len(), output, options, |first, part| {
        span(kernel, &source[first..], part, options.on_invalid)
    })
}

/// Converts two slices, row by row. Either may be a single row, to go with every row of the other.
pub(crate) fn pairs<const A: usize, const B: usize, const N: usize, const M: usize>(
    kernel: &impl Kernel<N, M>,
    left: &[impl Input<A>],
    right: &[impl Input<B>],
    output: &mut [impl Output<M>],
    options: Options,
) -> Result<(), Error> {
    /// The rows of a single row's copies, and so of each step.
    const STEP: usize = 64;

    let (left, right) = (Input::rows(left), Input::rows(right));
    let len = match [left.len(), right.len()] {
        [1, len] | [len, 1] => len,
        [left, right] if left == output.len() => right,
        [left, _] => left,
    };
    let lefts = (left.len() == 1 && len > 1).then(|| [left[0]; STEP]);
    let rights = (right.len() == 1 && len > 1).then(|| [right[0]; STEP]);
    fill(len, output, options, |first, part| {
        (first..).step_by(STEP).zip(part.chunks_mut(STEP)).try_for_each(|(first, step)| {
            let left = lefts.as_ref().map_or_else(|| &left[first..], |copies| &copies[..]);
            let right = rights.as_ref().map_or_else(|| &right[first..], |copies| &copies[..]);
            span(kernel, Beside::<_, _, A, B>(left, right), step, OnInvalid::Nan)
        })
    })
}

/// Calls `convert(first_row, part)` on parts that cover `output`, which must have `len` rows. It
/// uses the caller's pool if they are enough to gain from that.
fn fill<O: Send>(
    len: usize,
    output: &mut [O],
    #[cfg_attr(not(feature = "rayon"), expect(unused_variables))] options: Options,
    convert: impl Fn(usize, &mut [O]) -> Result<(), Error> + Sync,
) -> Result<(), Error> {
    if len != output.len() {
        return Err(Error::LengthMismatch { input: len, output: output.len() });
    }
    #[cfg(feature = "rayon")]
    if let wanted @ 2.. = threads::useful_threads(len).min(options.threads) {
        let mut rest = output;
        let cut = |rows| rest.split_off_mut(..rows).unwrap_or_default();
        return threads::share(None, wanted, len, cut, convert, || ());
    }
    convert(0, output)
}
