//! From the crate's errors to Python's exceptions.

use pyo3::exceptions::{PyException, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use super::callback;
use crate::Error;

pyo3::create_exception!(
    m2eul._core,
    Fault,
    PyException,
    "A SPICE error as (name, message, index), on its way to become the façade's own class."
);

/// The error SPICE(`name`), for which no row is to blame.
pub(super) fn fault(name: &str, message: String) -> PyErr {
    Fault::new_err((name.to_owned(), message, None::<usize>))
}

/// The exception for an error from a stack of this `shape`.
#[cold]
pub(super) fn exception(error: Error, shape: &[usize]) -> PyErr {
    let name = match error {
        Error::BadAxisNumber { .. } | Error::RepeatedAxis { .. } => "BADAXISNUMBERS",
        Error::ValueOutOfRange { .. } | Error::OutsideSamples { .. } | Error::InGap { .. } => {
            "VALUEOUTOFRANGE"
        }
        Error::NotARotation { .. } => "NOTAROTATION",
        Error::ZeroQuaternion { .. } => "ZEROQUATERNION",
        Error::UndefinedFrame { .. } => "UNDEFINEDFRAME",
        Error::DependentVectors { .. } => "DEPENDENTVECTORS",
        Error::BadSeq | Error::TimeGoesBack { .. } | Error::LengthMismatch { .. } => {
            return PyValueError::new_err(error.to_string());
        }
    };
    let index = error.row().map(|row| index_of(row, shape));
    Fault::new_err((name, error.at(None).to_string(), index))
}

/// The index in a stack of the row that has this number in C order.
fn index_of(mut row: usize, shape: &[usize]) -> Vec<usize> {
    let mut index = vec![0; shape.len()];
    for (place, &len) in index.iter_mut().zip(shape).rev() {
        *place = row % len;
        row /= len;
    }
    index
}

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        exception(error, &[])
    }
}

/// A `Fault` as the exception that `make(name, message, index)` gives. Any other error is kept.
#[cold]
pub(super) fn as_spice_error(error: PyErr, make: &Bound<'_, PyAny>) -> PyErr {
    if !error.is_instance_of::<Fault>(make.py()) {
        return error;
    }
    let details =
        error.value(make.py()).getattr("args").and_then(|x| Ok(x.cast_into::<PyTuple>()?));
    details
        .and_then(|details| callback::call(make, details, None))
        .map_or_else(|other| other, PyErr::from_value)
}
