//! The arguments and results of an operation.

use numpy::ndarray::ArrayViewD;
use numpy::{PyUntypedArray, ToPyArray};
use pyo3::exceptions::PyValueError;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyTuple;
use pyo3::{IntoPyObjectExt, prelude::*};

/// One argument or result. An operation's parts, laid end to end, make its kernel's row.
#[pyclass(frozen, module = "m2eul._core")]
#[derive(Clone, Copy)]
pub(super) struct Part {
    #[pyo3(get)]
    name: &'static str,
    pub(super) shape: &'static [usize],
    #[pyo3(get)]
    is_angle: bool,
    #[pyo3(get)]
    is_flag: bool,
}

impl Part {
    pub(super) const fn numbers(name: &'static str, shape: &'static [usize]) -> Self {
        Self { name, shape, is_angle: false, is_flag: false }
    }

    pub(super) const fn angles(name: &'static str, shape: &'static [usize]) -> Self {
        Self { is_angle: true, ..Self::numbers(name, shape) }
    }

    pub(super) const fn flag(name: &'static str) -> Self {
        Self { is_flag: true, ..Self::numbers(name, &[]) }
    }

    /// Splits this part's numbers off the front of a row.
    pub(super) fn take<'a>(&self, row: &mut &'a mut [f64]) -> &'a mut [f64] {
        row.split_off_mut(..self.shape.iter().product()).unwrap_or_default()
    }

    /// A new array for `rows` rows.
    pub(super) fn empty(self, py: Python<'_>, rows: usize) -> PyResult<Bound<'_, PyUntypedArray>> {
        static EMPTY: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
        let shape = [&[rows], self.shape].concat();
        let dtype = if self.is_flag { numpy::dtype::<bool>(py) } else { numpy::dtype::<f64>(py) };
        Ok(EMPTY.import(py, "numpy", "empty")?.call1((shape, dtype))?.cast_into()?)
    }

    /// One row's worth as a bool, a float or an array.
    pub(super) fn to_python<'py>(
        self,
        py: Python<'py>,
        numbers: &[f64],
    ) -> PyResult<Bound<'py, PyAny>> {
        match *numbers {
            [flag] if self.is_flag => (flag == 1.0).into_bound_py_any(py),
            [number] => number.into_bound_py_any(py),
            _ => match ArrayViewD::from_shape(self.shape, numbers) {
                Ok(view) => Ok(view.to_pyarray(py).into_any()),
                Err(error) => Err(PyValueError::new_err(error.to_string())),
            },
        }
    }
}

#[pymethods]
impl Part {
    /// The shape of one row's worth.
    #[getter]
    fn shape<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        PyTuple::new(py, self.shape)
    }
}
