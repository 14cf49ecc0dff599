//! Runs a kernel over the arrays of a call: the same steps for every operation, shape and size.

use std::array::from_fn;
use std::cell::Cell;
use std::ops::Range;

use pyo3::prelude::*;
use pyo3::types::{PyBool, PyFloat, PyTuple};

use super::arrays::{Shape, Value, count};
use super::catalogue::Part;
use super::series::{Follower, Series};
use super::settings::Settings;
use super::stream::{STEP, Stream};
use super::{exception, out, pool};
use crate::Error;
use crate::driver::{share, useful_threads};

/// The rows that a thread converts in some 10 ms. Between turns, Python gets to see Ctrl-C.
const TURN: usize = 1 << 19;

/// The rows for each thread that a series is followed behind the conversion.
const LAG: usize = 1 << 15;

/// The rows that take long enough to be worth letting other Python threads run.
const DETACHED: usize = 512;

/// Fills the rows of each result from those of each argument, all packed.
type Kernel<'a> = dyn Fn(&[&[f64]], &mut [&mut [f64]]) -> Result<(), Error> + Sync + 'a;

pub(super) struct Call<'a, 'py> {
    pub(super) py: Python<'py>,
    pub(super) settings: Settings,
    pub(super) inputs: [Option<&'a Bound<'py, PyAny>>; 3],
    pub(super) out: Option<&'a Bound<'py, PyAny>>,
    /// The argument `continuous`, if it is true. A [`Series`] there goes on from its last call.
    pub(super) series: Option<&'a Bound<'py, PyAny>>,
}

impl<'py> Call<'_, 'py> {
    /// The results, or `None` if an array is not ordinary. Inlined into each operation, whose parts
    /// are constants, the loops and most of the tests here vanish.
    #[inline(always)]
    pub(super) fn run<const I: usize, const O: usize>(
        &self,
        (takes, gives): (&[Part; I], &[Part; O]),
        follower: impl Fn() -> PyResult<Option<Follower>>,
        kernel: impl Fn(&[&[f64]], &mut [&mut [f64]]) -> Result<(), Error> + Sync,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        let (mut inputs, mut outputs) = ([Value::NUMBER; I], [Value::NUMBER; O]);
        for (input, value) in inputs.iter_mut().zip(&self.inputs) {
            if value.and_then(|value| input.read(value)).is_none() {
                return Ok(None);
            }
        }
        let (py, mut shape) = (self.py, Shape::scalar());
        shape.broadcast(py, takes, |place| inputs[place].shape())?;
        match self.out {
            Some(out) if out::has_subclass(out) => return Ok(None),
            Some(out) => out::results(out, gives, &mut shape, &inputs, &mut outputs)?,
            None => {
                for (output, part) in outputs.iter_mut().zip(gives) {
                    // The scalars of a single row go back as Python's own.
                    if let whole @ [_, ..] = shape.with(part.1) {
                        output.allocate(py, whole, part.is_flag())?;
                    }
                }
            }
        }

        let (shape, rows) = (shape.leading(), count(shape.leading()));
        let (mut sources, mut sinks) = ([Stream::EMPTY; I], [Stream::EMPTY; O]);
        for (k, value) in inputs.iter_mut().enumerate() {
            if sources[k].open(value, takes[k].1, shape).is_none() {
                return Ok(None);
            }
        }
        for (k, value) in outputs.iter_mut().enumerate() {
            sinks[k].open(value, gives[k].1, shape);
        }
        if let Some(series) = self.series
            && let Some(follower) = follower()?
        {
            self.convert_series(&sources, &sinks, shape, &kernel, series, follower)?;
        } else if rows < DETACHED && !sources.iter().chain(&sinks).any(|stream| stream.is_staged) {
            // SAFETY: the rows exist and are packed, and the sinks are writeable and apart.
            let (read, mut written): ([_; I], [_; O]) = unsafe {
                (
                    from_fn(|k| &*sources[k].packed(&(0..rows))),
                    from_fn(|k| &mut *sinks[k].packed(&(0..rows))),
                )
            };
            kernel(&read, &mut written).map_err(|error| exception(error, shape))?;
        } else {
            self.convert(&sources, &sinks, shape, &kernel, TURN, &mut |_| ())?;
        }
        drop(sinks);

        let results: [_; O] = from_fn(|k| match (outputs[k].own.take(), outputs[k].number) {
            (Some(array), _) => array.into_any(),
            (_, flag) if gives[k].is_flag() => PyBool::new(py, flag == 1.0).to_owned().into_any(),
            (_, number) => PyFloat::new(py, number).into_any(),
        });
        Ok(if O == 1 {
            results.into_iter().next()
        } else {
            Some(PyTuple::new(py, results)?.into_any())
        })
    }

    /// Runs `kernel` through buffers, or on several threads, or both, `stretch` rows a thread at a
    /// time. Each stretch is then given to `revise`, in order, while the next is being converted.
    #[inline(never)]
    fn convert(
        &self,
        sources: &[Stream<'_>],
        sinks: &[Stream<'_>],
        shape: &[usize],
        kernel: &Kernel<'_>,
        stretch: usize,
        revise: &mut (dyn FnMut(Range<usize>) + Send),
    ) -> PyResult<()> {
        // SAFETY: the streams have the rows of `shape`, the sinks are writeable and apart, and the
        // parts that go to different threads do not overlap.
        let convert = |rows| unsafe { steps(sources, sinks, rows, kernel) };
        let rows = count(shape);
        if rows < DETACHED {
            return convert(0..rows).map(|()| revise(0..rows)).map_err(|e| exception(e, shape));
        }
        let threads = match useful_threads(rows) {
            useful @ 2.. => useful.min(pool::thread_count(self.settings.threads)),
            _ => 1,
        };
        let pool = if threads > 1 { pool::helpers(self.py) } else { None };
        let mut turn = |rows| {
            let mut last = 0..0;
            for next in pieces(rows, stretch * threads) {
                let part = |first, len| convert(next.start + first..next.start + first + len);
                match pool {
                    Some(_) => share(pool, threads, next.len(), |len| len, part, || revise(last)),
                    None => part(0, next.len()).map(|()| revise(last)),
                }
                .map_err(|error| error.after(next.start))?;
                last = next;
            }
            revise(last);
            Ok(())
        };
        pieces(0..rows, TURN * threads).try_for_each(|rows| {
            self.py.detach(|| turn(rows)).map_err(|error| exception(error, shape))?;
            self.py.check_signals()
        })
    }

    /// Converts, with `fresh` or else the [`Series`] in `argument` following the results.
    #[inline(never)]
    fn convert_series(
        &self,
        sources: &[Stream<'_>],
        sinks: &[Stream<'_>],
        shape: &[usize],
        kernel: &Kernel<'_>,
        argument: &Bound<'_, PyAny>,
        fresh: Follower,
    ) -> PyResult<()> {
        let mut own = Series::new(*shape.last().unwrap_or(&1), false);
        let mut given = argument.cast::<Series>().ok().map(Bound::try_borrow_mut).transpose()?;
        let (series, options) = (given.as_deref_mut().unwrap_or(&mut own), self.settings.options);
        let mut follow = |_: &[&[f64]], results: &mut [&mut [f64]]| {
            series.follow(&fresh, options, results);
            Ok(())
        };
        // SAFETY: `convert` only gives rows that it has finished with.
        let mut revise = |rows| _ = unsafe { steps(&[], sinks, rows, &mut follow) };
        self.convert(sources, sinks, shape, kernel, LAG, &mut revise)
    }
}

fn pieces(rows: Range<usize>, len: usize) -> impl Iterator<Item = Range<usize>> {
    rows.clone().step_by(len).map(move |first| first..rows.end.min(first + len))
}

/// Calls `work` on packed rows of the streams: all at once if they lie so, and otherwise a step at
/// a time through buffers. With no sources, it is given the sinks' own numbers to revise. An
/// error's row counts from the start of `rows`.
///
/// # Safety
/// The rows must exist. Those of the sinks must be writeable, and in nobody else's hands.
#[inline(always)]
unsafe fn steps(
    sources: &[Stream<'_>],
    sinks: &[Stream<'_>],
    rows: Range<usize>,
    mut work: impl FnMut(&[&[f64]], &mut [&mut [f64]]) -> Result<(), Error>,
) -> Result<(), Error> {
    let width = |streams: &[Stream<'_>]| {
        streams.iter().take(3).map(|s| if s.is_staged { s.width } else { 0 }).sum::<usize>()
    };
    let staged = width(sources) + width(sinks);
    let step = if staged == 0 { rows.len() } else { rows.len().min(STEP) };
    thread_local!(static BUFFERS: Cell<Vec<f64>> = const { Cell::new(vec![]) });
    let mut buffers = BUFFERS.take();
    buffers.resize(buffers.len().max(staged * step), 0.0);
    let mut part = rows.start..rows.start;
    while part.end < rows.end {
        part = part.end..rows.end.min(part.end + step);
        let mut spare = &mut buffers[..];
        let mut buffer = |stream: &Stream<'_>, read: bool| {
            let whole = spare.split_off_mut(..stream.width * step).unwrap_or_default();
            let buffer = &mut whole[..stream.width * part.len()];
            if read {
                // SAFETY: the rows exist.
                unsafe { stream.read(part.start, buffer) };
            }
            buffer
        };
        let (mut inputs, mut outputs): ([&[f64]; 3], [&mut [f64]; 3]) = Default::default();
        for (input, source) in inputs.iter_mut().zip(sources) {
            *input = match source.is_staged {
                true => buffer(source, part.start == rows.start || !source.is_constant()),
                // SAFETY: the rows exist, and are packed.
                false => unsafe { &*source.packed(&part) },
            };
        }
        for (output, sink) in outputs.iter_mut().zip(sinks) {
            *output = match sink.is_staged {
                true => buffer(sink, sources.is_empty()),
                // SAFETY: the rows exist, are packed, and are ours to write.
                false => unsafe { &mut *sink.packed(&part) },
            };
        }
        work(&inputs, &mut outputs[..sinks.len()])
            .map_err(|error| error.after(part.start - rows.start))?;
        for (output, sink) in outputs.into_iter().zip(sinks).filter(|(_, sink)| sink.is_staged) {
            // SAFETY: the rows exist, and are ours to write.
            unsafe { sink.write(part.start, output) };
        }
    }
    BUFFERS.set(buffers);
    Ok(())
}
