//! Takes a call from its arrays to its results: the same steps for every operation and size.

use std::array::from_fn;

use pyo3::prelude::*;
use pyo3::types::PyTuple;

use super::convert::{MOST_PARTS, Streams, Work};
use super::errors::exception;
use super::out;
use super::parts::{Layout, Part};
use super::pool::DETACHED;
use super::series::{Follower, Series};
use super::settings::Settings;
use super::shape::{Shape, count};
use super::stream::Stream;
use super::value::Value;
use crate::Error;
use crate::driver::span;
use crate::math::Formula;

/// What a call returns, or `None` if one of its arrays is not ordinary.
pub(super) type Outcome<'py> = PyResult<Option<Bound<'py, PyAny>>>;

type Run = for<'py> fn(&Call<'_, 'py>) -> Outcome<'py>;
type NewFollower = fn(&Settings) -> Result<Follower, Error>;

/// One of the public functions.
pub(super) struct Operation {
    pub(super) name: &'static str,
    pub(super) takes: &'static [Part<'static>],
    pub(super) gives: &'static [Part<'static>],
    /// Makes the formula from the call's settings, and gives it to [`Call::run`].
    pub(super) call: Run,
    /// What follows its results, if it has `continuous`.
    follower: Option<NewFollower>,
    /// Whether it becomes a method in a class, as a function of Python's does.
    pub(super) binds: bool,
}

impl Operation {
    pub(super) const fn new(
        name: &'static str,
        takes: &'static [Part<'static>],
        gives: &'static [Part<'static>],
        call: Run,
    ) -> Self {
        Self { name, takes, gives, call, follower: None, binds: true }
    }

    pub(super) const fn followed_by(self, follower: NewFollower) -> Self {
        Self { follower: Some(follower), ..self }
    }

    pub(super) const fn never_a_method(self) -> Self {
        Self { binds: false, ..self }
    }
}

/// The arguments of a call, sorted by what they are for.
pub(super) struct Call<'a, 'py> {
    pub(super) py: Python<'py>,
    pub(super) operation: &'static Operation,
    pub(super) settings: Settings,
    pub(super) inputs: [Option<&'a Bound<'py, PyAny>>; MOST_PARTS],
    pub(super) out: Option<&'a Bound<'py, PyAny>>,
    /// The argument `continuous`, if it is true. A [`Series`] there goes on from its last call.
    pub(super) continuous: Option<&'a Bound<'py, PyAny>>,
}

impl<'py> Call<'_, 'py> {
    /// Runs `formula` from `I` arguments with `N` numbers a row, to `O` results with `M`.
    ///
    /// Inlined into each operation, whose parts are constants, the loops and most of the tests
    /// here vanish.
    #[inline(always)]
    pub(super) fn run<const I: usize, const N: usize, const O: usize, const M: usize>(
        &self,
        takes: &[Part; I],
        from: impl Layout<I, N>,
        formula: impl Formula<N, M>,
        gives: &[Part; O],
        to: impl Layout<O, M>,
    ) -> Outcome<'py> {
        let py = self.py;

        // The arguments, and the shape that they broadcast to.
        let mut inputs = [Value::NUMBER; I];
        for (input, argument) in inputs.iter_mut().zip(&self.inputs) {
            if argument.and_then(|argument| input.read(argument)).is_none() {
                return Ok(None);
            }
        }
        let mut shape = Shape::scalar();
        if let Err(error) = shape.broadcast(takes, |place| inputs[place].shape()) {
            // An array of lists or of records has a shape that only the adapters can tell.
            return if inputs.iter().all(Value::is_ordinary) { Err(error) } else { Ok(None) };
        }

        // Room for the results.
        let mut outputs = [Value::NUMBER; O];
        match self.out {
            Some(out) if out::has_subclass(out) => return Ok(None),
            Some(out) => out::results(out, gives, &mut shape, &inputs, &mut outputs)?,
            None => {
                for (output, part) in outputs.iter_mut().zip(gives) {
                    // The scalars of a single row go back as Python's own.
                    let whole = shape.of(part);
                    if !whole.is_empty() {
                        output.allocate(py, part, whole)?;
                    }
                }
            }
        }

        // The rows of both.
        let shape = shape.leading();
        let (mut feeds, mut sinks) = ([Stream::EMPTY; I], [Stream::EMPTY; O]);
        for (k, input) in inputs.iter_mut().enumerate() {
            if input.open(&mut feeds[k], &takes[k], shape).is_none() {
                return Ok(None);
            }
        }
        for (k, output) in outputs.iter_mut().enumerate() {
            output.open(&mut sinks[k], &gives[k], shape);
        }

        // The work. A few packed rows need no buffer, no thread and no release of the GIL.
        let on_invalid = self.settings.options.on_invalid;
        let rows = 0..count(shape);
        let is_staged = feeds.iter().chain(&sinks).any(|stream| stream.is_staged);
        if rows.end < DETACHED && !is_staged && self.continuous.is_none() {
            // SAFETY: the rows exist and are packed.
            let read: [_; I] = from_fn(|k| unsafe { &*feeds[k].packed(&rows) });
            // SAFETY: so are these, which are new or were found to be writeable and apart.
            let mut written: [_; O] = from_fn(|k| unsafe { &mut *sinks[k].packed(&rows) });
            span(&formula, from.feed(&read), to.sink(&mut written), on_invalid)
                .map_err(|error| exception(error, shape))?;
        } else {
            // SAFETY: all were opened with this shape, and the sinks are writeable and apart.
            let streams = unsafe { Streams::new(&feeds, &sinks, shape) };
            self.convert(&streams, shape, &|read, written| {
                span(&formula, from.feed(read), to.sink(written), on_invalid)
            })?;
        }
        drop(sinks);

        if O == 1 {
            return Ok(Some(outputs[0].take(py, &gives[0])));
        }
        let results: [_; O] = from_fn(|k| outputs[k].take(py, &gives[k]));
        Ok(Some(PyTuple::new(py, results)?.into_any()))
    }

    /// The general way, which is the same code for every operation.
    #[inline(never)]
    fn convert(&self, streams: &Streams<'_>, shape: &[usize], work: &Work<'_>) -> PyResult<()> {
        let Settings { threads, options, .. } = self.settings;
        let (Some(continuous), Some(follower)) = (self.continuous, self.operation.follower) else {
            return streams.convert(self.py, threads, work, None);
        };
        let fresh = follower(&self.settings)?;
        let convert = |series: &mut Series| {
            let mut follow = |results: &mut [&mut [f64]]| series.follow(&fresh, options, results);
            streams.convert(self.py, threads, work, Some(&mut follow))
        };
        match continuous.cast::<Series>() {
            Ok(series) => convert(&mut *series.try_borrow_mut()?),
            Err(_) => convert(&mut Series::new(*shape.last().unwrap_or(&1), false)),
        }
    }
}
