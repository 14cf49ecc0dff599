//! `interpolate`, once the façade has made its arrays ordinary.

use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use super::packed::Results;
use super::pool::Team;
use super::settings;
use crate::Options;
use crate::interpolation::{Samples, Time};

/// The samples' times and the times to fill in: both float64, or both int64.
#[derive(FromPyObject)]
pub(super) enum Times<'py> {
    Floats(PyReadonlyArray1<'py, f64>, PyReadonlyArray1<'py, f64>),
    Integers(PyReadonlyArray1<'py, i64>, PyReadonlyArray1<'py, i64>),
}

/// Fills `out`. The samples come as quaternions, from `m2q`.
#[pyfunction]
pub(super) fn interpolate(
    times: Times<'_>,
    q: PyReadonlyArray2<'_, f64>,
    max_gap: Option<f64>,
    out: &Bound<'_, PyAny>,
    on_invalid: &Bound<'_, PyAny>,
    threads: &Bound<'_, PyAny>,
) -> PyResult<()> {
    let options = Options::RADIANS.on_invalid(settings::policy(on_invalid)?);
    let (q, threads) = (q.as_slice()?.as_chunks().0, settings::threads(threads)?);
    match times {
        Times::Floats(time, at) => {
            fill(time.as_slice()?, q, max_gap, at.as_slice()?, out, options, threads)
        }
        Times::Integers(time, at) => {
            fill(time.as_slice()?, q, max_gap, at.as_slice()?, out, options, threads)
        }
    }
}

fn fill<T: Time>(
    time: &[T],
    q: &[[f64; 4]],
    max_gap: Option<f64>,
    at: &[T],
    out: &Bound<'_, PyAny>,
    options: Options,
    threads: Option<usize>,
) -> PyResult<()> {
    let (py, samples) = (out.py(), Samples::new(time, q, max_gap)?);
    let mut results = Results::new(py, Some(out), Some(at.len()), &[3, 3])?;
    Team::new(py, at.len(), threads).fill(
        py,
        results.numbers().as_chunks_mut().0.as_chunks_mut().0,
        |first, part| samples.fill(&at[first..], part, options),
    )
}
