//! Python's axes, styles and conventions as the crate's types.

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyInt;

use super::Fault;
use crate::simd::Unit;
use crate::{Axis, Options, Seq, Style};

/// Any integer but a bool, as a Python `int`.
fn integer<'py>(axis: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    let kind = axis.get_type();
    // This catches NumPy's bool too, which NumPy 1 lets pass for an index.
    let boolean = axis.extract::<bool>().is_ok();
    match axis.call_method0("__index__") {
        Ok(number) if !boolean => Ok(number),
        _ => Err(PyTypeError::new_err(format!("an axis must be an integer, not {}", kind.name()?))),
    }
}

impl FromPyObject<'_, '_> for Axis {
    type Error = PyErr;

    #[inline(always)]
    fn extract(axis: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        if axis.is_exact_instance_of::<PyInt>()
            && let Ok(Ok(axis)) = axis.extract().map(Self::new)
        {
            return Ok(axis);
        }
        unusual_axis(&axis)
    }
}

#[cold]
fn unusual_axis(axis: &Bound<'_, PyAny>) -> PyResult<Axis> {
    let huge = "axis numbers must be 1, 2 or 3, not an integer of 64 bits or more";
    let number = integer(axis)?.extract();
    Ok(Axis::new(number.map_err(|_| Fault::new_err(("BADAXISNUMBERS", huge, None::<usize>)))?)?)
}

/// An axis number taken modulo 3, as SPICE's ROTATE takes it.
pub(super) fn cyclic_axis(axis: &Bound<'_, PyAny>) -> PyResult<Axis> {
    Ok([Axis::Z, Axis::X, Axis::Y][integer(axis)?.rem(3)?.extract::<usize>()? % 3])
}

/// The argument `degrees`, which gives the default options in that unit.
impl FromPyObject<'_, '_> for Options {
    type Error = PyErr;

    #[inline]
    fn extract(degrees: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let unit = if degrees.is_truthy()? { Unit::Degrees } else { Unit::Radians };
        Ok(Self { unit, ..Self::RADIANS })
    }
}

impl FromPyObject<'_, '_> for Style {
    type Error = PyErr;

    fn extract(style: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        match style.extract()? {
            "wxyz" => Ok(Self::Wxyz),
            "xyzw" => Ok(Self::Xyzw),
            "engineering" => Ok(Self::Engineering),
            other => Err(PyValueError::new_err(format!(
                "style must be 'wxyz', 'xyzw' or 'engineering', not '{other}'"
            ))),
        }
    }
}

impl FromPyObject<'_, '_> for Seq {
    type Error = PyErr;

    fn extract(seq: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let name: &str = seq.extract()?;
        name.parse().map_err(|error| PyValueError::new_err(format!("{error}, not '{name}'")))
    }
}
