//! What a call holds for each of its parts.

use numpy::{PyUntypedArray, PyUntypedArrayMethods};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyFloat, PyList, PyTuple};

use super::array::{Array, Element, ScalarTypes, empty, fields};
use super::parts::Part;
use super::shape::{count, shown};
use super::stream::Stream;

/// The deepest nest of lists that is read here. A list may hold itself.
const DEEPEST: usize = 32;

/// An argument or a result: an array of the caller's, one made for the call, or else a number.
///
/// As an enum it would be built elsewhere and then copied, which a small call would feel.
pub(super) struct Value<'a, 'py> {
    pub(super) given: Option<&'a Array<'py>>,
    pub(super) own: Option<Array<'py>>,
    pub(super) number: f64,
}

impl<'a, 'py> Value<'a, 'py> {
    pub(super) const NUMBER: Self = Self { given: None, own: None, number: 0.0 };

    /// Takes `value` if it is a number, an array, or lists and tuples of those. A subclass will not
    /// do, since it might carry units or a mask.
    #[inline(always)]
    pub(super) fn read(&mut self, value: &'a Bound<'py, PyAny>) -> Option<()> {
        if value.is_exact_instance_of::<PyFloat>() {
            self.number = value.extract().ok()?;
        } else if let Ok(array) = value.cast_exact::<PyUntypedArray>() {
            self.given = Some(array);
        } else if let Some(number) = number(value) {
            self.number = number;
        } else {
            self.own = Some(from_nested(value)?);
        }
        Some(())
    }

    /// Makes a new array for a result.
    #[inline(always)]
    pub(super) fn allocate(
        &mut self,
        py: Python<'py>,
        part: &Part,
        shape: &[usize],
    ) -> PyResult<()> {
        let Some(array) = empty(py, shape, part.is_flag()) else {
            let message = format!("cannot allocate a result of shape {}", shown(shape));
            return Err(PyMemoryError::new_err(message));
        };
        self.own = Some(array);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn array(&self) -> Option<&Array<'py>> {
        self.given.or(self.own.as_ref())
    }

    #[inline(always)]
    pub(super) fn shape(&self) -> &[usize] {
        self.array().map_or(&[], |array| array.shape())
    }

    #[inline(always)]
    pub(super) fn is_ordinary(&self) -> bool {
        self.array().is_none_or(|array| Element::of(array).is_some())
    }

    /// Points an empty `stream` at this value's rows, broadcast to the `leading` shape. `None` if
    /// its dtype is not ordinary.
    #[inline(always)]
    pub(super) fn open<'s>(
        &'s mut self,
        stream: &mut Stream<'s>,
        part: &Part,
        leading: &[usize],
    ) -> Option<()> {
        match self.given.or(self.own.as_ref()) {
            Some(array) => stream.open_array(array, part.shape, leading),
            None => {
                stream.open_number(&mut self.number, count(leading));
                Some(())
            }
        }
    }

    /// Gives up a result to Python.
    #[inline(always)]
    pub(super) fn take(&mut self, py: Python<'py>, part: &Part) -> Bound<'py, PyAny> {
        match self.own.take() {
            Some(array) => array.into_any(),
            None if part.is_flag() => PyBool::new(py, self.number == 1.0).to_owned().into_any(),
            None => PyFloat::new(py, self.number).into_any(),
        }
    }
}

#[inline]
fn number(value: &Bound<'_, PyAny>) -> Option<f64> {
    if ScalarTypes::is_number(value) { value.extract().ok() } else { None }
}

fn sequence_len(value: &Bound<'_, PyAny>) -> Option<usize> {
    let plain = value.is_exact_instance_of::<PyList>() || value.is_exact_instance_of::<PyTuple>();
    if plain { value.len().ok() } else { None }
}

/// An array of what nested lists hold. Their first elements give its shape.
fn from_nested<'py>(value: &Bound<'py, PyAny>) -> Option<Array<'py>> {
    let (mut shape, mut first) = (vec![], value.clone());
    while let Some(len) = sequence_len(&first).filter(|_| shape.len() < DEEPEST) {
        shape.push(len);
        first = first.get_item(0).ok()?;
    }
    if let Ok(array) = first.cast_exact::<PyUntypedArray>() {
        shape.extend_from_slice(array.shape());
    } else if !ScalarTypes::is_number(&first) {
        return None;
    }
    let array = empty(value.py(), &shape, false).filter(|array| !array.is_empty())?;
    let numbers = std::ptr::slice_from_raw_parts_mut(fields(&array).data.cast(), count(&shape));
    // SAFETY: the array is new, and has that many numbers.
    fill(value, &shape, unsafe { &mut *numbers })?;
    Some(array)
}

/// Copies `value` into `numbers`. `None` unless it is ordinary, and has this shape.
fn fill(value: &Bound<'_, PyAny>, shape: &[usize], numbers: &mut [f64]) -> Option<()> {
    if let Ok(array) = value.cast_exact::<PyUntypedArray>() {
        return if array.shape() == shape { Stream::flatten(array, numbers) } else { None };
    }
    let Some((&len, inner)) = shape.split_first() else {
        numbers[0] = number(value)?;
        return Some(());
    };
    if sequence_len(value)? != len {
        return None;
    }
    for (i, part) in numbers.chunks_exact_mut(numbers.len() / len).enumerate() {
        fill(&value.get_item(i).ok()?, inner, part)?;
    }
    Some(())
}
