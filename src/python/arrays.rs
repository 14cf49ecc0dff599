//! The arrays of a call: which are ordinary, and what they broadcast to.

use std::ptr::null_mut;

use numpy::npyffi::{self, NpyTypes, PY_ARRAY_API};
use numpy::{PyArrayDescrMethods, PyUntypedArray, PyUntypedArrayMethods, dtype};
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyFloat, PyInt, PyList, PyTuple, PyType};

use super::catalogue::Part;
use super::stream::{Stream, fields};

pub(super) type Array<'py> = Bound<'py, PyUntypedArray>;

/// The types of an ordinary number: three of integers, and three of floats.
pub(super) fn scalar_types(py: Python<'_>) -> &[Py<PyType>; 6] {
    static TYPES: PyOnceLock<[Py<PyType>; 6]> = PyOnceLock::new();
    TYPES.get_or_init(py, || {
        let dtypes = [dtype::<i64>(py), dtype::<i32>(py), dtype::<f64>(py), dtype::<f32>(py)];
        let [long, int, double, single] = dtypes.map(|dtype| dtype.typeobj());
        [py.get_type::<PyInt>(), long, int, py.get_type::<PyFloat>(), double, single]
            .map(Bound::unbind)
    })
}

/// An argument or a result: an array of the caller's, one made for the call, or else a number.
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

    /// Makes a new array of bool or of float64.
    #[inline(always)]
    pub(super) fn allocate(
        &mut self,
        py: Python<'py>,
        shape: &[usize],
        flags: bool,
    ) -> PyResult<()> {
        let refusal = || format!("cannot allocate a result of shape {}", shown(py, shape));
        self.own = Some(empty(py, shape, flags).ok_or_else(|| PyMemoryError::new_err(refusal()))?);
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
}

/// The elements in an array of this shape. Few have more axes than a loop takes to set up.
#[inline(always)]
pub(super) fn count(shape: &[usize]) -> usize {
    match *shape {
        [] => 1,
        [a] => a,
        [a, b] => a * b,
        [a, b, c, ref rest @ ..] => {
            rest.iter().fold(a * b * c, |count, &len| count.saturating_mul(len))
        }
    }
}

#[inline]
fn number(value: &Bound<'_, PyAny>) -> Option<f64> {
    let mut types = scalar_types(value.py()).iter();
    types.any(|kind| kind.as_ptr() == value.get_type_ptr().cast()).then(|| value.extract().ok())?
}

fn sequence_len(value: &Bound<'_, PyAny>) -> Option<usize> {
    let plain = value.is_exact_instance_of::<PyList>() || value.is_exact_instance_of::<PyTuple>();
    plain.then(|| value.len().ok())?
}

fn from_nested<'py>(value: &Bound<'py, PyAny>) -> Option<Array<'py>> {
    let (mut shape, mut first) = (vec![], value.clone());
    // A list may hold itself.
    while let Some(len) = sequence_len(&first).filter(|_| shape.len() < 32) {
        shape.push(len);
        first = first.get_item(0).ok()?;
    }
    match first.cast_exact::<PyUntypedArray>() {
        Ok(array) => shape.extend_from_slice(array.shape()),
        Err(_) => _ = number(&first)?,
    }
    let array = empty(value.py(), &shape, false).filter(|array| !array.is_empty())?;
    let numbers = std::ptr::slice_from_raw_parts_mut(fields(&array).data.cast(), count(&shape));
    // SAFETY: the array is new, and has that many numbers.
    fill(value, &shape, unsafe { &mut *numbers })?;
    Some(array)
}

fn fill(value: &Bound<'_, PyAny>, shape: &[usize], numbers: &mut [f64]) -> Option<()> {
    if let Ok(array) = value.cast_exact::<PyUntypedArray>() {
        (array.shape() == shape).then(|| Stream::flatten(array, numbers))??;
    } else if let Some((&len, inner)) = shape.split_first() {
        sequence_len(value).filter(|&given| given == len)?;
        for (i, part) in numbers.chunks_exact_mut(numbers.len() / len).enumerate() {
            fill(&value.get_item(i).ok()?, inner, part)?;
        }
    } else {
        numbers[0] = number(value)?;
    }
    Some(())
}

/// A shape as Python shows it.
pub(super) fn shown(py: Python<'_>, shape: &[usize]) -> String {
    PyTuple::new(py, shape).map(|tuple| tuple.to_string()).unwrap_or_default()
}

/// NumPy's limit on the axes of an array.
const MOST_AXES: usize = 64;

/// The leading shape of a call. It ends at `MOST_AXES`, where there is room for a row's own axes.
pub(super) struct Shape {
    /// A single row has no need to fill these in.
    lengths: Option<[usize; MOST_AXES + 2]>,
    first: usize,
}

impl Shape {
    #[inline(always)]
    pub(super) fn scalar() -> Self {
        Self { lengths: None, first: MOST_AXES }
    }

    /// Broadcasts it with arguments whose shapes are `shape(place)`.
    #[inline(always)]
    pub(super) fn broadcast<'a>(
        &mut self,
        py: Python<'_>,
        parts: &[Part],
        shape: impl Fn(usize) -> &'a [usize],
    ) -> PyResult<()> {
        for (place, Part(name, core, _)) in parts.iter().enumerate() {
            let mut lengths = shape(place).iter().rev();
            if !core.iter().rev().all(|len| lengths.next() == Some(len)) {
                let wanted: String = core.iter().map(|len| format!(", {len}")).collect();
                let given = shown(py, shape(place));
                return Err(PyValueError::new_err(format!(
                    "{name} must have shape (...{wanted}), not {given}"
                )));
            }
            self.first = self.first.min(MOST_AXES.saturating_sub(lengths.len()));
            for (&len, axis) in lengths.zip((0..MOST_AXES).rev()) {
                let all = &mut self.lengths.get_or_insert([1; _])[axis];
                if *all == 1 {
                    *all = len;
                } else if len != 1 && len != *all {
                    let each =
                        |place: usize| format!("{} {}", parts[place].0, shown(py, shape(place)));
                    let given = (0..parts.len()).map(each).collect::<Vec<_>>().join(", ");
                    return Err(PyValueError::new_err(format!(
                        "the shapes must broadcast together, but they are {given}"
                    )));
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn leading(&self) -> &[usize] {
        self.lengths.as_ref().map_or(&[], |lengths| &lengths[self.first..MOST_AXES])
    }

    /// The shape of a stack of rows of this shape.
    #[inline(always)]
    pub(super) fn with(&mut self, core: &'static [usize]) -> &[usize] {
        let Some(lengths) = &mut self.lengths else { return core };
        lengths[MOST_AXES..][..core.len()].copy_from_slice(core);
        &lengths[self.first..MOST_AXES + core.len()]
    }
}

#[inline(always)]
fn empty<'py>(py: Python<'py>, shape: &[usize], flags: bool) -> Option<Array<'py>> {
    let dtype = if flags { dtype::<bool>(py) } else { dtype::<f64>(py) }.into_dtype_ptr();
    let (ndim, lengths, null) =
        (shape.len() as _, shape.as_ptr().cast_mut().cast(), null_mut::<()>());
    // SAFETY: NumPy only reads the lengths, takes over the dtype, and returns an array or null.
    unsafe {
        let class = npyffi::get_type_object(py, NpyTypes::PyArray_Type);
        let array = PY_ARRAY_API.PyArray_NewFromDescr(
            py,
            class,
            dtype,
            ndim,
            lengths,
            null.cast(),
            null.cast(),
            0,
            null.cast(),
        );
        Some(Bound::from_owned_ptr_or_err(py, array).ok()?.cast_into_unchecked())
    }
}
