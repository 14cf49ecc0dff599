//! Reads one row's worth of numbers from Python.

use numpy::PyUntypedArray;
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyInt, PyList, PyTuple};

use super::planes::copy_single;

/// Reads `value` if it has just this `shape`, and is plain: a float64 array, a number, or lists
/// and tuples of those. A subclass might carry units or a mask.
#[inline(always)]
pub(super) fn read(value: &Bound<'_, PyAny>, shape: &[usize], to: &mut [f64]) -> Option<()> {
    match value.cast_exact::<PyUntypedArray>() {
        Ok(array) => copy_single(array, shape, to),
        Err(_) => read_nested(value, shape, to),
    }
}

fn read_nested(value: &Bound<'_, PyAny>, shape: &[usize], to: &mut [f64]) -> Option<()> {
    let Some((&len, inner)) = shape.split_first() else {
        let plain = value.is_instance_of::<PyFloat>() || value.is_exact_instance_of::<PyInt>();
        return plain.then(|| value.extract().ok().map(|number| to[0] = number))?;
    };
    let plain = value.is_exact_instance_of::<PyList>() || value.is_exact_instance_of::<PyTuple>();
    if !plain || value.len().ok()? != len {
        return None;
    }
    let mut parts = to.chunks_exact_mut(to.len() / len).enumerate();
    parts.try_for_each(|(i, to)| read(&value.get_item(i).ok()?, inner, to))
}
