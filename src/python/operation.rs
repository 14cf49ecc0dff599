//! A kernel as a Python object, which runs on one row or on stacks of them.

use numpy::ndarray::ArrayViewD;
use numpy::{PyUntypedArray, PyUntypedArrayMethods, ToPyArray};
use pyo3::exceptions::PyValueError;
use pyo3::types::{PyFloat, PyInt, PyTuple};
use pyo3::{IntoPyObjectExt, prelude::*};

use super::planes::{Planes, copy_single};
use super::pool;
use crate::driver::{one, share, span, useful_threads};
use crate::kernels::Kernel;
use crate::{Error, OnInvalid};

/// The most numbers in a row of any kernel.
const WIDEST: usize = 36;

type Arrays<'py> = [Bound<'py, PyUntypedArray>];

/// One argument or result. An operation's parts, laid end to end, make its kernel's row.
#[pyclass(frozen, module = "m2eul._core")]
#[derive(Clone, Copy)]
pub(super) struct Part {
    #[pyo3(get)]
    name: &'static str,
    shape: &'static [usize],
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
    fn take<'a>(&self, row: &mut &'a mut [f64]) -> &'a mut [f64] {
        row.split_off_mut(..self.shape.iter().product()).unwrap_or_default()
    }

    fn to_python<'py>(self, py: Python<'py>, numbers: &[f64]) -> PyResult<Bound<'py, PyAny>> {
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

/// Reads `value` if it is a plain number, or a plain float64 array, of just this `shape`.
#[inline]
pub(super) fn read_single(value: &Bound<'_, PyAny>, shape: &[usize], to: &mut [f64]) -> Option<()> {
    if let Ok(array) = value.cast_exact::<PyUntypedArray>() {
        return copy_single(array, shape, to);
    }
    let plain = || value.is_instance_of::<PyFloat>() || value.is_exact_instance_of::<PyInt>();
    (shape.is_empty() && plain()).then(|| value.extract().ok().map(|x| to[0] = x))?
}

/// A kernel with the lengths of its rows hidden.
trait AnyKernel: Send + Sync {
    fn single(&self, row: &[f64; WIDEST], on_invalid: OnInvalid) -> Result<[f64; WIDEST], Error>;

    fn stacks(
        &self,
        py: Python<'_>,
        arrays: [&Arrays<'_>; 2],
        on_invalid: OnInvalid,
        threads: usize,
    ) -> PyResult<()>;
}

struct Known<K, const N: usize, const M: usize>(K);

impl<K: Kernel<N, M> + Send, const N: usize, const M: usize> AnyKernel for Known<K, N, M> {
    fn single(&self, row: &[f64; WIDEST], on_invalid: OnInvalid) -> Result<[f64; WIDEST], Error> {
        let result: [f64; M] = one(&self.0, &std::array::from_fn(|k| row[k]), on_invalid)?;
        Ok(std::array::from_fn(|k| result.get(k).copied().unwrap_or_default()))
    }

    fn stacks(
        &self,
        py: Python<'_>,
        [inputs, outputs]: [&Arrays<'_>; 2],
        on_invalid: OnInvalid,
        threads: usize,
    ) -> PyResult<()> {
        let len = inputs.first().and_then(|array| array.shape().first().copied()).unwrap_or(0);
        let (source, sink) = (Planes::<N>::source(inputs, len)?, Planes::<M>::sink(outputs, len)?);
        let threads = threads.min(useful_threads(len));
        let pool = if threads > 1 { pool::helpers(py) } else { None };
        let convert = |first, part| span(&self.0, &source, first, part, on_invalid);
        Ok(py.detach(|| match pool {
            Some(pool) => share(Some(pool), threads, sink, convert),
            None => convert(0, sink),
        })?)
    }
}

/// A kernel with its settings, and the parts that it takes and gives.
#[pyclass(frozen, module = "m2eul._core")]
pub(super) struct Operation {
    kernel: Box<dyn AnyKernel>,
    inputs: &'static [Part],
    outputs: &'static [Part],
}

impl Operation {
    pub(super) fn new<const N: usize, const M: usize>(
        kernel: impl Kernel<N, M> + Send + 'static,
        inputs: &'static [Part],
        outputs: &'static [Part],
    ) -> Self {
        const { assert!(N <= WIDEST && M <= WIDEST) };
        Self { kernel: Box::new(Known(kernel)), inputs, outputs }
    }
}

fn policy(nan: bool) -> OnInvalid {
    if nan { OnInvalid::Nan } else { OnInvalid::Error }
}

#[pymethods]
impl Operation {
    #[getter]
    fn inputs(&self) -> Vec<Part> {
        self.inputs.to_vec()
    }

    #[getter]
    fn outputs(&self) -> Vec<Part> {
        self.outputs.to_vec()
    }

    /// The result for one row of plain float64 values, or `None` if they are anything else.
    fn single<'py>(
        &self,
        values: &Bound<'py, PyTuple>,
        nan: bool,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        let (py, mut row) = (values.py(), [0.0; WIDEST]);
        let mut rest = &mut row[..];
        for (part, value) in self.inputs.iter().zip(values) {
            if read_single(&value, part.shape, part.take(&mut rest)).is_none() {
                return Ok(None);
            }
        }
        let mut rest = &mut self.kernel.single(&row, policy(nan))?[..];
        let mut result = |part: &Part| part.to_python(py, part.take(&mut rest));
        Ok(Some(match self.outputs {
            [only] => result(only)?,
            parts => {
                let results = parts.iter().map(result).collect::<PyResult<Vec<_>>>()?;
                PyTuple::new(py, results)?.into_any()
            }
        }))
    }

    /// Fills `outputs` from `inputs`: arrays with one leading axis, which must not overlap.
    fn stacks<'py>(
        &self,
        py: Python<'py>,
        inputs: Vec<Bound<'py, PyUntypedArray>>,
        outputs: Vec<Bound<'py, PyUntypedArray>>,
        nan: bool,
        threads: usize,
    ) -> PyResult<()> {
        self.kernel.stacks(py, [&inputs, &outputs], policy(nan), threads)
    }
}
