//! Runs any formula over one row or many: blocks, tails, threads and the first bad row.

mod blocks;
mod rows;
#[cfg(feature = "rayon")]
mod threads;
mod values;

use std::slice::from_ref;

pub(crate) use blocks::span;
pub(crate) use rows::{Beside, Feed, Sink};
#[cfg(feature = "python")]
pub(crate) use threads::{share, useful_threads};
pub(crate) use values::Stored;

use self::values::{Input, Output};
use crate::math::Formula;
use crate::{Error, Options};

/// Converts one row.
#[inline]
pub(crate) fn one<const N: usize, const M: usize, O: Output<M>>(
    formula: &impl Formula<N, M>,
    input: &impl Input<N>,
    options: Options,
) -> Result<O, Error> {
    alone(formula, Stored::new(from_ref(input), options), options)
}

/// Converts one row that is made of two values.
#[inline]
pub(crate) fn pair<const A: usize, const B: usize, const N: usize, const M: usize, O: Output<M>>(
    formula: &impl Formula<N, M>,
    left: &impl Input<A>,
    right: &impl Input<B>,
    options: Options,
) -> Result<O, Error> {
    let (left, right) =
        (Stored::new(from_ref(left), options), Stored::new(from_ref(right), options));
    alone(formula, Beside::<_, _, A, B>(left, right), options)
}

#[inline(always)]
fn alone<const N: usize, const M: usize, O: Output<M>>(
    formula: &impl Formula<N, M>,
    feed: impl Feed<N>,
    options: Options,
) -> Result<O, Error> {
    let mut output = [O::from_row([f64::NAN; M])];
    let mut sink = Stored::new(&mut output[..], options);
    blocks::alone(formula, feed, &mut sink, 0, options.on_invalid)?;
    Ok(output[0])
}

/// Converts a slice.
pub(crate) fn slice<const N: usize, const M: usize>(
    formula: &impl Formula<N, M>,
    input: &[impl Input<N>],
    output: &mut [impl Output<M>],
    options: Options,
) -> Result<(), Error> {
    fill(input.len(), output, options, |first, part| {
        let (feed, sink) = (Stored::new(&input[first..], options), Stored::new(part, options));
        span(formula, feed, sink, options.on_invalid)
    })
}

/// Converts two slices, row by row. Either may be a single row, to go with every row of the other.
pub(crate) fn pairs<const A: usize, const B: usize, const N: usize, const M: usize>(
    formula: &impl Formula<N, M>,
    left: &[impl Input<A>],
    right: &[impl Input<B>],
    output: &mut [impl Output<M>],
    options: Options,
) -> Result<(), Error> {
    /// The rows of a single row's copies, and so of each step.
    const STEP: usize = 64;

    // If the lengths differ, this is one that the output's differs from.
    let len = match [left.len(), right.len()] {
        [1, len] | [len, 1] => len,
        [left, right] if left == output.len() => right,
        [left, _] => left,
    };
    let lefts = (left.len() == 1 && len > 1).then(|| [left[0]; STEP]);
    let rights = (right.len() == 1 && len > 1).then(|| [right[0]; STEP]);
    fill(len, output, options, |first, part| {
        for (done, step) in (0..).step_by(STEP).zip(part.chunks_mut(STEP)) {
            let left = lefts.as_ref().map_or_else(|| &left[first + done..], |copies| &copies[..]);
            let right =
                rights.as_ref().map_or_else(|| &right[first + done..], |copies| &copies[..]);
            let feed =
                Beside::<_, _, A, B>(Stored::new(left, options), Stored::new(right, options));
            span(formula, feed, Stored::new(step, options), options.on_invalid)
                .map_err(|error| error.after(done))?;
        }
        Ok(())
    })
}

/// Calls `convert(first_row, part)` on parts that cover `output`, which must have `len` rows. It
/// uses the caller's pool if they are enough to gain from that.
pub(crate) fn fill<O: Send>(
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
