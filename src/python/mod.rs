//! The private extension module `m2eul._core`. It holds no mathematics.

mod arguments;
mod catalogue;
mod operation;
mod part;
mod planes;
mod pool;
mod progress;
mod series;
mod shortcut;
mod single;
mod text;

use pyo3::exceptions::{PyException, PyValueError};
use pyo3::prelude::*;

use crate::Error;

pyo3::create_exception!(
    m2eul._core,
    Fault,
    PyException,
    "A SPICE error as (name, message, row), for the façade to raise as its own class."
);

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        let name = match error {
            Error::BadAxisNumber { .. } | Error::RepeatedAxis { .. } => "BADAXISNUMBERS",
            Error::ValueOutOfRange { .. } => "VALUEOUTOFRANGE",
            Error::NotARotation { .. } => "NOTAROTATION",
            Error::ZeroQuaternion { .. } => "ZEROQUATERNION",
            Error::BadSeq | Error::LengthMismatch { .. } => {
                return PyValueError::new_err(error.to_string());
            }
        };
        Fault::new_err((name, error.at(None).to_string(), error.row()))
    }
}

#[pymodule(gil_used = false)]
mod _core {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::{
        Fault,
        catalogue::{
            as_euler, eul2m, eul2xf, from_euler, gimbal_locked, isrot, m2eul, m2pointing, m2q,
            pointing2m, q2eul, q2m, rotate, xf2eul,
        },
        operation::Operation,
        part::Part,
        pool::thread_count,
        progress::Progress,
        series::Series,
        shortcut::Shortcut,
        text::{Cells, Reader, csv_header, csv_rows, number, records},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_export]
    const ROWS_A_TURN: usize = super::operation::ROWS_A_TURN;

    /// What is set up once (NumPy's tables, the instruction set) is set up here, at import, so
    /// that no fork can catch another thread halfway through.
    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        Part::numbers("", &[]).empty(module.py(), 0)?;
        module.add("SIMD", crate::simd_level())
    }
}
