//! NumPy's arrays and scalars, through its C interface.

use std::ptr::null_mut;

use numpy::npyffi::{self, NPY_TYPES, NpyTypes, PY_ARRAY_API, PyArrayObject_fields};
use numpy::{PyArrayDescr, PyArrayDescrMethods, PyUntypedArray, PyUntypedArrayMethods, dtype};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyFloat, PyInt, PyType};

pub(super) type Array<'py> = Bound<'py, PyUntypedArray>;

/// The dtypes of an ordinary array.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Element {
    F64,
    SwappedF64,
    F32,
    I64,
    Bool,
}

impl Element {
    #[inline(always)]
    pub(super) fn of(array: &Array<'_>) -> Option<Self> {
        // SAFETY: an array keeps its dtype alive.
        let dtype = unsafe {
            Borrowed::from_ptr(array.py(), fields(array).descr.cast())
                .cast_unchecked::<PyArrayDescr>()
        };
        let is_swapped = dtype.is_native_byteorder() == Some(false);
        match (dtype.num(), is_swapped) {
            (n, false) if n == NPY_TYPES::NPY_DOUBLE as i32 => Some(Self::F64),
            (n, false) if n == NPY_TYPES::NPY_FLOAT as i32 => Some(Self::F32),
            (n, _) if n == NPY_TYPES::NPY_BOOL as i32 => Some(Self::Bool),
            (_, false) if (dtype.kind(), dtype.itemsize()) == (b'i', 8) => Some(Self::I64),
            // On Windows and on Apple's Arm, longdouble is float64 under another number.
            (_, false) if (dtype.kind(), dtype.itemsize()) == (b'f', 8) => Some(Self::F64),
            (_, true) if (dtype.kind(), dtype.itemsize()) == (b'f', 8) => Some(Self::SwappedF64),
            _ => None,
        }
    }
}

/// The types of an ordinary number.
pub(super) struct ScalarTypes {
    integers: [Py<PyType>; 3],
    floats: [Py<PyType>; 3],
}

impl ScalarTypes {
    #[inline]
    pub(super) fn get(py: Python<'_>) -> &Self {
        static TYPES: PyOnceLock<ScalarTypes> = PyOnceLock::new();
        TYPES.get_or_init(py, || {
            let dtypes = [dtype::<i64>(py), dtype::<i32>(py), dtype::<f64>(py), dtype::<f32>(py)];
            let [int64, int32, float64, float32] = dtypes.map(|dtype| dtype.typeobj());
            Self {
                integers: [py.get_type::<PyInt>(), int64, int32].map(Bound::unbind),
                floats: [py.get_type::<PyFloat>(), float64, float32].map(Bound::unbind),
            }
        })
    }

    #[inline]
    pub(super) fn is_integer(value: &Bound<'_, PyAny>) -> bool {
        is_among(value, &Self::get(value.py()).integers)
    }

    #[inline]
    pub(super) fn is_number(value: &Bound<'_, PyAny>) -> bool {
        let types = Self::get(value.py());
        is_among(value, &types.integers) || is_among(value, &types.floats)
    }
}

#[inline]
fn is_among(value: &Bound<'_, PyAny>, types: &[Py<PyType>; 3]) -> bool {
    types.iter().any(|kind| kind.as_ptr() == value.get_type_ptr().cast())
}

#[inline(always)]
pub(super) fn fields<'a>(array: &'a Array<'_>) -> &'a PyArrayObject_fields {
    // SAFETY: the pointer is to a live array object.
    unsafe { &*npyffi::_PyArray_GET_ITEM_DATA(array.as_array_ptr()) }
}

/// A new array of bool or of float64. `None` if there is no memory for it.
#[inline(always)]
pub(super) fn empty<'py>(py: Python<'py>, shape: &[usize], of_flags: bool) -> Option<Array<'py>> {
    let dtype = if of_flags { dtype::<bool>(py) } else { dtype::<f64>(py) };
    let (strides, data, flags, parent) = (null_mut(), null_mut(), 0, null_mut());
    // SAFETY: NumPy only reads the lengths, takes over the dtype, and returns an array or null.
    unsafe {
        let array = PY_ARRAY_API.PyArray_NewFromDescr(
            py,
            npyffi::get_type_object(py, NpyTypes::PyArray_Type),
            dtype.into_dtype_ptr(),
            shape.len() as _,
            shape.as_ptr().cast_mut().cast(),
            strides,
            data,
            flags,
            parent,
        );
        Some(Bound::from_owned_ptr_or_err(py, array).ok()?.cast_into_unchecked())
    }
}

/// The array and its bytes, if `value` is a plain, packed and aligned array of one axis.
pub(super) fn plain_row<'a, 'py>(
    value: &'a Bound<'py, PyAny>,
) -> Option<(&'a Array<'py>, &'a [u8])> {
    let array = value.cast_exact::<PyUntypedArray>().ok()?;
    let is_packed = array.ndim() == 1 && array.is_c_contiguous() && array.is_aligned();
    // SAFETY: the array has these bytes while it lives. Like NumPy, we take no lock against writers.
    let bytes = || unsafe {
        std::slice::from_raw_parts(
            fields(array).data.cast(),
            array.len() * array.dtype().itemsize(),
        )
    };
    is_packed.then(|| (array, if array.is_empty() { &[][..] } else { bytes() }))
}
