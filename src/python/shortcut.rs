//! The commonest call, `m2eul` of one matrix, without the cost of a Python frame.

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use super::single;
use crate::{Matrix, Options};

/// Stands in for the façade's `m2eul`, as NumPy's dispatchers do for its functions. It answers a
/// plain call on one good matrix itself, and hands on every other call, errors included.
#[pyclass(frozen, dict, weakref, module = "m2eul._core")]
pub(super) struct Shortcut(Py<PyAny>);

#[pymethods]
impl Shortcut {
    #[new]
    fn new(function: Py<PyAny>) -> Self {
        Self(function)
    }

    #[pyo3(signature = (*args, **kwargs))]
    fn __call__<'py>(
        &self,
        args: &Bound<'py, PyTuple>,
        kwargs: Option<&Bound<'py, PyDict>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        match plain_call(args, kwargs) {
            Some(angles) => Ok(PyTuple::new(args.py(), angles)?.into_any()),
            None => self.0.bind(args.py()).call(args, kwargs),
        }
    }

    /// With this, `help` and `inspect` take it for a routine.
    fn __get__(slf: Py<Self>, _instance: &Bound<'_, PyAny>, _owner: &Bound<'_, PyAny>) -> Py<Self> {
        slf
    }

    /// It is pickled by name, as a function is.
    fn __reduce__(&self) -> &'static str {
        "m2eul"
    }

    fn __repr__(&self, py: Python<'_>) -> String {
        self.0.bind(py).to_string()
    }
}

#[inline]
fn plain_call(args: &Bound<'_, PyTuple>, kwargs: Option<&Bound<'_, PyDict>>) -> Option<[f64; 3]> {
    let mut args = args.iter_borrowed();
    let mut r = Matrix::default();
    if args.len() != 4 {
        return None;
    }
    single::read(&*args.next()?, &[3, 3], r.as_flattened_mut())?;
    let mut axis = || args.next()?.extract().ok();
    let axes = [axis()?, axis()?, axis()?].try_into().ok()?;

    let options = kwargs.map_or(Some(Options::RADIANS), plain_options)?;
    crate::m2eul(&r, axes, options).ok()
}

fn plain_options(kwargs: &Bound<'_, PyDict>) -> Option<Options> {
    let mut options = Options::RADIANS;
    for (name, value) in kwargs {
        options = match name.extract().ok()? {
            "degrees" => value.extract::<Options>().ok()?.lock_tol(options.lock_tol),
            "lock_tol" => options.lock_tol(value.extract().ok()?),
            _ => return None,
        };
    }
    Some(options)
}
