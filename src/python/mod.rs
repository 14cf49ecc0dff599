//! The private extension module `m2eul._core`. It holds no mathematics.
//!
//! Every call takes one route. [`function`] binds its arguments, [`settings`] and [`catalogue`]
//! make a kernel of them, and [`route`] runs it over the arrays.

mod arrays;
mod catalogue;
mod function;
mod out;
mod pool;
mod route;
mod series;
mod settings;
mod stream;
mod vectorcall;

use pyo3::exceptions::{PyException, PyValueError};
use pyo3::prelude::*;

use crate::Error;

pyo3::create_exception!(
    m2eul._core,
    Fault,
    PyException,
    "A SPICE error as (name, message, index), on its way to become the façade's own class."
);

/// The exception for an error from a stack of this `shape`.
#[cold]
fn exception(error: Error, shape: &[usize]) -> PyErr {
    let name = match error {
        Error::BadAxisNumber { .. } | Error::RepeatedAxis { .. } => "BADAXISNUMBERS",
        Error::ValueOutOfRange { .. } => "VALUEOUTOFRANGE",
        Error::NotARotation { .. } => "NOTAROTATION",
        Error::ZeroQuaternion { .. } => "ZEROQUATERNION",
        Error::BadSeq | Error::LengthMismatch { .. } => {
            return PyValueError::new_err(error.to_string());
        }
    };
    let place = |row, axis| row / shape[axis + 1..].iter().product::<usize>() % shape[axis];
    let index: Option<Vec<usize>> =
        error.row().map(|row| (0..shape.len()).map(|axis| place(row, axis)).collect());
    Fault::new_err((name, error.at(None).to_string(), index))
}

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        exception(error, &[])
    }
}

#[pymodule(gil_used = false)]
mod _core {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::{function::Function, pool::thread_count, series::Series, vectorcall::function};
    #[pymodule_export]
    use crate::text::{Cells, Progress, Reader, before_keyword, csv_rows, number, records};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// What is set up once (NumPy's tables, the instruction set) is set up here, at import, so
    /// that no fork can catch another thread halfway through.
    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        super::pool::watch_for_forks();
        super::settings::usual_axes(module.py());
        super::arrays::scalar_types(module.py());
        module.add("SIMD", crate::simd_level())
    }
}
