//! Lets Python call a [`Function`] without packing the arguments into a tuple and a dict, which
//! is a quarter of the cost of a small call. PyO3 has no way to ask for this, so a subclass does.
//!
//! The protocol joined the stable ABI in CPython 3.12, exactly as it already was in 3.10 and 3.11.

use std::ffi::c_ulong;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::null_mut;

use pyo3::exceptions::PySystemError;
use pyo3::ffi::{self, PyObject};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use super::function::Function;

const HAVE_VECTORCALL: c_ulong = 1 << 11;

/// A flag that the caller may add to its count of arguments.
const ARGUMENTS_OFFSET: usize = 1 << (usize::BITS - 1);

/// `Function(*arguments)`, as an instance of such a subclass.
#[pyfunction]
#[pyo3(signature = (*arguments))]
pub(super) fn function<'py>(arguments: &Bound<'py, PyTuple>) -> PyResult<Bound<'py, PyAny>> {
    let base = arguments.py().get_type::<Function>();
    let offset: usize = base.getattr("__basicsize__")?.extract()?;
    let name = c"__vectorcalloffset__".as_ptr();
    let (type_code, flags) = (ffi::Py_T_PYSSIZET, ffi::Py_READONLY);
    let member =
        ffi::PyMemberDef { name, type_code, offset: offset as _, flags, ..Default::default() };
    let mut members = [member, ffi::PyMemberDef::default()];
    let slot = ffi::PyType_Slot { slot: ffi::Py_tp_members, pfunc: members.as_mut_ptr().cast() };
    let mut slots = [slot, ffi::PyType_Slot::default()];
    let mut spec = ffi::PyType_Spec {
        name: c"m2eul._core.Function".as_ptr(),
        basicsize: (offset + size_of::<ffi::vectorcallfunc>()) as _,
        itemsize: 0,
        flags: (ffi::Py_TPFLAGS_DEFAULT | HAVE_VECTORCALL) as _,
        slots: slots.as_mut_ptr(),
    };
    // SAFETY: both lists end in an empty entry, and Python copies them. An instance of the new
    // class has room for the pointer at `offset`, where the base's own fields end.
    unsafe {
        let class = ffi::PyType_FromSpecWithBases(&mut spec, base.as_ptr());
        let function = Bound::from_owned_ptr_or_err(base.py(), class)?.call1(arguments)?;
        function.as_ptr().byte_add(offset).cast::<ffi::vectorcallfunc>().write(enter);
        Ok(function)
    }
}

/// # Safety
/// The arguments are those of a vector call of a [`Function`].
unsafe extern "C" fn enter(
    function: *mut PyObject,
    values: *const *mut PyObject,
    count: usize,
    names: *mut PyObject,
) -> *mut PyObject {
    let call = |py: Python<'_>| {
        // SAFETY: the caller passes the function that it calls.
        let function = unsafe { Borrowed::from_ptr(py, function).cast_unchecked::<Function>() };
        // SAFETY: `names` is a tuple of the keywords, or null.
        let names = unsafe {
            Borrowed::from_ptr_or_opt(py, names).map(|names| names.cast_unchecked::<PyTuple>())
        };
        let len = (count & !ARGUMENTS_OFFSET) + names.map_or(0, |names| names.len());
        let values: &[Bound<'_, PyAny>] = match len {
            0 => &[],
            // SAFETY: `values` has the positional arguments, and then one for each keyword. A
            // `Bound` is just such a pointer.
            _ => unsafe { std::slice::from_raw_parts(values.cast(), len) },
        };

        let enter = AssertUnwindSafe(|| Function::enter(&function, values, names.as_deref()));
        let panicked = |_| Err(PySystemError::new_err("m2eul has a bug, and panicked"));
        match catch_unwind(enter).unwrap_or_else(panicked) {
            Ok(result) => result.into_ptr(),
            Err(error) => {
                error.restore(py);
                null_mut()
            }
        }
    };
    // SAFETY: Python is running, since it made this call.
    unsafe { Python::attach_unchecked(call) }
}
