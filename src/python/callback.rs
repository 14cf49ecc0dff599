//! Calls from Rust back into Python.
//!
//! Before 3.14, CPython ends a daemon thread that wants the GIL during shutdown with
//! `pthread_exit`, which unwinds the thread's stack. If that reached Rust's frames, they would drop
//! objects with no GIL, and then abort the process. So the thread waits here for the process to
//! end, as it does in later Pythons.

use std::hint::black_box;
use std::mem::{forget, transmute};
use std::ptr::null_mut;

use pyo3::ffi::{self, PyObject};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

type Call = unsafe extern "C" fn(*mut PyObject, *mut PyObject, *mut PyObject) -> *mut PyObject;
type UnwindingCall =
    unsafe extern "C-unwind" fn(*mut PyObject, *mut PyObject, *mut PyObject) -> *mut PyObject;

/// Parks its thread for good if it is ever dropped.
struct Barrier;

impl Drop for Barrier {
    fn drop(&mut self) {
        loop {
            std::thread::park();
        }
    }
}

/// `function(*arguments, **keywords)`. Whatever may run Python code goes through here.
#[inline(never)]
pub(super) fn call<'py>(
    function: &Bound<'py, PyAny>,
    arguments: impl IntoPyObject<'py, Output = Bound<'py, PyTuple>, Error: Into<PyErr>>,
    keywords: Option<&Bound<'py, PyDict>>,
) -> PyResult<Bound<'py, PyAny>> {
    let arguments = arguments.into_pyobject(function.py()).map_err(Into::into)?;
    let keywords = keywords.map_or(null_mut(), Bound::as_ptr);
    // SAFETY: the two types differ only in that the second may unwind. `black_box` hides that
    // PyO3 declared the function as one that cannot, which would let the barrier be left out.
    let call = unsafe { transmute::<Call, UnwindingCall>(black_box(ffi::PyObject_Call)) };
    let barrier = Barrier;
    // SAFETY: these are a live object, a tuple, and a dict or null.
    let result = unsafe { call(function.as_ptr(), arguments.as_ptr(), keywords) };
    forget(barrier);
    // SAFETY: the call gives a new reference, or null with an exception set.
    unsafe { Bound::from_owned_ptr_or_err(function.py(), result) }
}
