//! The arguments and results of the functions of times: one value, or a packed row of them.

use std::ops::Deref;

use numpy::npyffi::NPY_ARRAY_WRITEABLE;
use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1, PyUntypedArray, PyUntypedArrayMethods};
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyFloat;

use super::array::{Array, Element, ScalarTypes, empty, fields};
use crate::Matrix;

pub(super) enum Numbers<'py, T: numpy::Element> {
    One([T; 1]),
    Row(PyReadonlyArray1<'py, T>),
}

impl<'py, T: numpy::Element + FromPyObjectOwned<'py>> Numbers<'py, T> {
    /// `None` for anything but a number or a plain, packed array of one axis.
    pub(super) fn of(value: &Bound<'py, PyAny>) -> Option<Self> {
        if value.is_instance_of::<PyFloat>() || ScalarTypes::is_integer(value) {
            return value.extract().ok().map(|number| Self::One([number]));
        }
        let row = value
            .cast_exact::<PyUntypedArray>()
            .ok()?
            .cast::<PyArray1<T>>()
            .ok()?
            .try_readonly()
            .ok()?;
        row.as_slice().is_ok().then_some(Self::Row(row))
    }

    /// `None` for a single number.
    pub(super) fn rows(&self) -> Option<usize> {
        matches!(self, Self::Row(_)).then(|| self.len())
    }
}

impl<T: numpy::Element> Deref for Numbers<'_, T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        match self {
            Self::One(number) => number,
            Self::Row(row) => row.as_slice().unwrap_or_default(),
        }
    }
}

/// An array of float64 to fill, or else one number.
pub(super) struct Results<'py> {
    py: Python<'py>,
    array: Option<Array<'py>>,
    number: [f64; 1],
}

impl<'py> Results<'py> {
    /// Room for so many `rows` of the shape `core`: in `out`, which must be packed, or else new.
    pub(super) fn new(
        py: Python<'py>,
        out: Option<&Bound<'py, PyAny>>,
        rows: Option<usize>,
        core: &[usize],
    ) -> PyResult<Self> {
        let shape = [rows.as_slice(), core].concat();
        let array = match out {
            None if shape.is_empty() => None,
            None => Some(
                empty(py, &shape, false)
                    .ok_or_else(|| PyMemoryError::new_err("no room for the result"))?,
            ),
            Some(out) => {
                let array = out.cast::<PyUntypedArray>()?;
                let is_fit =
                    array.shape() == shape && array.is_c_contiguous() && array.is_aligned();
                if !is_fit
                    || Element::of(array) != Some(Element::F64)
                    || fields(array).flags & NPY_ARRAY_WRITEABLE == 0
                {
                    return Err(PyValueError::new_err(
                        "out must be packed, with a row for each time",
                    ));
                }
                Some(array.clone())
            }
        };
        Ok(Self { py, array, number: [0.0] })
    }

    pub(super) fn numbers(&mut self) -> &mut [f64] {
        match &self.array {
            // SAFETY: it is packed and writeable. It is new, or the façade has found it to overlap
            // no input.
            Some(array) => unsafe {
                std::slice::from_raw_parts_mut(fields(array).data.cast(), array.len())
            },
            None => &mut self.number,
        }
    }

    pub(super) fn matrices(&mut self) -> &mut [Matrix] {
        self.numbers().as_chunks_mut().0.as_chunks_mut().0
    }

    pub(super) fn finish(self) -> Bound<'py, PyAny> {
        self.array.map_or_else(|| PyFloat::new(self.py, self.number[0]).into_any(), Bound::into_any)
    }
}
