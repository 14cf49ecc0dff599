//! `interpolate`, once the façade has made its arrays ordinary.

use numpy::{Element, PyReadonlyArray1, PyReadonlyArray2, PyReadwriteArray3};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::array::matrices_mut;
use super::pool::Team;
use super::settings;
use crate::interpolation::{Samples, Time};
use crate::{OnInvalid, Options};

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
    mut out: PyReadwriteArray3<'_, f64>,
    on_invalid: &Bound<'_, PyAny>,
    threads: &Bound<'_, PyAny>,
) -> PyResult<()> {
    let call = Call {
        max_gap,
        on_invalid: settings::policy(on_invalid)?,
        threads: settings::threads(threads)?,
    };
    match times {
        Times::Floats(time, at) => call.run(&time, &q, &at, &mut out),
        Times::Integers(time, at) => call.run(&time, &q, &at, &mut out),
    }
}

struct Call {
    max_gap: Option<f64>,
    on_invalid: OnInvalid,
    threads: Option<usize>,
}

impl Call {
    fn run<T: Time + Element>(
        &self,
        time: &PyReadonlyArray1<'_, T>,
        q: &PyReadonlyArray2<'_, f64>,
        at: &PyReadonlyArray1<'_, T>,
        out: &mut PyReadwriteArray3<'_, f64>,
    ) -> PyResult<()> {
        let (py, at, out) = (q.py(), at.as_slice()?, matrices_mut(out)?);
        if at.len() != out.len() {
            return Err(PyValueError::new_err("out must have a matrix for each time"));
        }
        let samples =
            Samples::new(time.as_slice()?, q.as_slice()?.as_chunks::<4>().0, self.max_gap)?;
        let options = Options::RADIANS.on_invalid(self.on_invalid);
        Team::new(py, out.len(), self.threads)
            .fill(py, out, |first, part| samples.fill(&at[first..], part, options))
    }
}
