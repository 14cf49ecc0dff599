//! The arguments and results of the functions of times: one value, or a packed row of them.

use numpy::npyffi::NPY_ARRAY_WRITEABLE;
use numpy::{PyUntypedArray, PyUntypedArrayMethods};
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyFloat;

use super::array::{Array, Element, ScalarTypes, empty, fields, plain_row};
use super::texts::Texts;
use crate::spice::queries::Times;

/// Times that need no adapter.
pub(super) enum Given<'a> {
    Float([f64; 1]),
    Integer([i64; 1]),
    Floats(&'a [f64]),
    Integers(&'a [i64]),
    Texts(Texts),
}

impl<'a> Given<'a> {
    /// A number, texts, or a plain and packed array of one axis.
    pub(super) fn of(value: &'a Bound<'_, PyAny>) -> Option<Self> {
        if let Ok(number) = value.cast::<PyFloat>() {
            return Some(Self::Float([number.value()]));
        }
        if ScalarTypes::is_integer(value) {
            return value.extract().ok().map(|number| Self::Integer([number]));
        }
        match plain_row(value).and_then(|(array, bytes)| Some((Element::of(array)?, bytes))) {
            // SAFETY: any bytes are a number of either type.
            Some((Element::F64, bytes)) => Some(Self::Floats(unsafe { bytes.align_to().1 })),
            // SAFETY: likewise.
            Some((Element::I64, bytes)) => Some(Self::Integers(unsafe { bytes.align_to().1 })),
            _ => Texts::of(value).map(Self::Texts),
        }
    }

    /// The same, if they are floats.
    pub(super) fn epochs(value: &'a Bound<'_, PyAny>) -> Option<Self> {
        match Self::of(value)? {
            Self::Integer([number]) => Some(Self::Float([number as f64])),
            floats @ (Self::Float(_) | Self::Floats(_)) => Some(floats),
            _ => None,
        }
    }

    pub(super) fn floats(&self) -> &[f64] {
        match self {
            Self::Float(number) => number,
            Self::Floats(numbers) => numbers,
            _ => &[],
        }
    }

    /// `None` for a single time.
    pub(super) fn rows(&self) -> Option<usize> {
        match self {
            Self::Float(_) | Self::Integer(_) => None,
            Self::Floats(numbers) => Some(numbers.len()),
            Self::Integers(numbers) => Some(numbers.len()),
            Self::Texts(texts) => texts.rows(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.rows().unwrap_or(1)
    }

    /// Integers are dates if there are so many `per_second`.
    pub(super) fn with_times<T>(
        &self,
        per_second: Option<i64>,
        take: impl FnOnce(Times) -> T,
    ) -> T {
        match (self, per_second) {
            (Self::Integers(counts), Some(per_second @ 1..=1_000_000_000_000)) => {
                take(Times::Counts(counts, per_second))
            }
            (Self::Integers(numbers), _) => take(Times::Integers(numbers)),
            (Self::Integer(number), _) => take(Times::Integers(number)),
            (Self::Texts(texts), _) => take(Times::Texts(&|row| texts.get(row))),
            _ => take(Times::Floats(self.floats())),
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

    pub(super) fn finish(self) -> Bound<'py, PyAny> {
        self.array.map_or_else(|| PyFloat::new(self.py, self.number[0]).into_any(), Bound::into_any)
    }
}
