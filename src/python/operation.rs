//! A kernel as a Python object, which runs on one row or on stacks of them.

use numpy::PyUntypedArrayMethods;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use super::part::Part;
use super::planes::{Array, Planes, is_readable};
use super::{pool, single};
use crate::driver::{one, share, span, useful_threads};
use crate::kernels::Kernel;
use crate::{Error, OnInvalid};

/// The most numbers in a row of any kernel.
const WIDEST: usize = 36;

/// The rows that a thread converts in some 10 ms. A longer call must let Python see Ctrl-C.
pub(super) const ROWS_A_TURN: usize = 1 << 19;

/// A kernel with the lengths of its rows hidden.
trait AnyKernel: Send + Sync {
    fn single(&self, row: &[f64; WIDEST], on_invalid: OnInvalid) -> Result<[f64; WIDEST], Error>;

    fn stacks(
        &self,
        py: Python<'_>,
        arrays: [&[Array<'_>]; 2],
        on_invalid: OnInvalid,
        threads: Option<usize>,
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
        [inputs, outputs]: [&[Array<'_>]; 2],
        on_invalid: OnInvalid,
        threads: Option<usize>,
    ) -> PyResult<()> {
        let len = inputs.first().and_then(|array| array.shape().first().copied()).unwrap_or(0);
        let (source, sink) = (Planes::<N>::source(inputs, len)?, Planes::<M>::sink(outputs, len)?);
        let threads = match useful_threads(len) {
            useful @ 2.. => useful.min(pool::thread_count(threads)),
            _ => 1,
        };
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

    fn as_row(&self, values: &Bound<'_, PyTuple>) -> Option<[f64; WIDEST]> {
        let mut row = [0.0; WIDEST];
        let mut rest = &mut row[..];
        for (part, value) in self.inputs.iter().zip(values) {
            single::read(&value, part.shape, part.take(&mut rest))?;
        }
        Some(row)
    }

    fn as_stacks<'py>(&self, values: &Bound<'py, PyTuple>) -> Option<(Vec<Array<'py>>, usize)> {
        let arrays = values.iter().map(|value| value.cast_into_exact().ok());
        let arrays: Vec<Array<'py>> = arrays.collect::<Option<_>>()?;
        let rows = *arrays.first()?.shape().first()?;
        let fits = |(array, part): (&Array<'py>, &Part)| {
            is_readable(array) && array.shape().split_first() == Some((&rows, part.shape))
        };
        (rows <= ROWS_A_TURN && arrays.iter().zip(self.inputs).all(fits)).then_some((arrays, rows))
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

    /// The results for plain values that need no help from the façade: one row, or short stacks
    /// with one leading axis. `None` for anything else.
    fn plain<'py>(
        &self,
        values: &Bound<'py, PyTuple>,
        nan: bool,
        threads: Option<usize>,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        let (py, mut results) = (values.py(), Vec::with_capacity(self.outputs.len()));
        if let Some(row) = self.as_row(values) {
            let mut rest = &mut self.kernel.single(&row, policy(nan))?[..];
            for part in self.outputs {
                results.push(part.to_python(py, part.take(&mut rest))?);
            }
        } else if let Some((inputs, rows)) = self.as_stacks(values) {
            let outputs = self.outputs.iter().map(|part| part.empty(py, rows));
            let outputs = outputs.collect::<PyResult<Vec<_>>>()?;
            self.kernel.stacks(py, [&inputs, &outputs], policy(nan), threads)?;
            results.extend(outputs.into_iter().map(Bound::into_any));
        }
        Ok(if results.len() > 1 {
            Some(PyTuple::new(py, results)?.into_any())
        } else {
            results.pop()
        })
    }

    /// Fills `outputs` from `inputs`: arrays with one leading axis, which must not overlap.
    fn stacks<'py>(
        &self,
        py: Python<'py>,
        inputs: Vec<Array<'py>>,
        outputs: Vec<Array<'py>>,
        nan: bool,
        threads: Option<usize>,
    ) -> PyResult<()> {
        self.kernel.stacks(py, [&inputs, &outputs], policy(nan), threads)
    }
}
