//! A set of kernels, as the façade sees it.

use std::cell::OnceCell;
use std::path::PathBuf;

use numpy::{IntoPyArray, PyArray2, PyArrayMethods};
use pyo3::exceptions::{PyImportError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use twox_hash::XxHash3_128;

use super::answering::Call;
use super::callback;
use super::cspice::Cspice;
use super::errors::{Fault, as_spice_error};
use super::questions::{Any, name};
use super::supplier::{Policy, Supplier, with_remedy};
use crate::spice::{self, Content, Error};
use crate::{Matrix, Transform};

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        Fault::new_err((
            error.name().to_owned(),
            error.message().to_owned(),
            error.row().map(|row| [row]),
        ))
    }
}

#[pyclass(frozen, module = "m2eul._core")]
pub(super) struct Kernels {
    supplier: Supplier,
    /// It has `spice_error`, `warn` and `log`.
    facade: Py<PyAny>,
}

/// Turns the extension's faults into the façade's exceptions.
fn raising<T>(facade: &Any<'_>, method: impl FnOnce() -> PyResult<T>) -> PyResult<T> {
    method().map_err(|error| {
        facade.getattr("spice_error").map_or_else(|x| x, |make| as_spice_error(error, &make))
    })
}

impl Kernels {
    fn own(&self) -> PyResult<&spice::Kernels> {
        match &self.supplier {
            Supplier::Own(kernels) => Ok(kernels),
            Supplier::Cspice(_) => Err(PyTypeError::new_err("only a set of our own has that")),
        }
    }
}

#[pymethods]
impl Kernels {
    /// Without `with_listed`, the paths must already hold the files that any meta-kernel lists.
    #[new]
    fn new(paths: Vec<PathBuf>, with_listed: bool, facade: Any<'_>) -> PyResult<Self> {
        let kernels = raising(&facade, || {
            Ok(facade.py().detach(|| spice::Kernels::of(paths, with_listed))?)
        })?;
        Ok(Self { supplier: Supplier::Own(kernels), facade: facade.unbind() })
    }

    /// SpiceyPy's state, by a function that gives the address of a symbol of its CSPICE.
    #[staticmethod]
    fn of_cspice(address_of: &Any<'_>, facade: Py<PyAny>) -> PyResult<Self> {
        // An exception, such as Ctrl-C's, must not pass for a symbol that is missing.
        let failure = OnceCell::new();
        let address_of = |name: &str| {
            let found = callback::call(address_of, (name,), None).and_then(|x| x.extract());
            found.map_err(|error| failure.set(error)).ok()?
        };
        // SAFETY: the façade takes these from SpiceyPy's library, which ctypes never unloads, and
        // which SpiceyPy has set to return from errors. The manual keeps other threads off it.
        let cspice = unsafe { Cspice::new(address_of) };
        failure.into_inner().map_or(Ok(()), Err)?;
        let cspice =
            cspice.ok_or_else(|| PyImportError::new_err("SpiceyPy's CSPICE lacks a function"))?;
        Ok(Self { supplier: Supplier::Cspice(cspice.into()), facade })
    }

    /// Its files, its frames, and what was odd in its files.
    fn contents(&self) -> PyResult<(&[PathBuf], &[String], &[String])> {
        self.own().map(|kernels| (kernels.files(), kernels.frames(), kernels.warnings()))
    }

    /// A hash of each file as it was loaded. It is `None` for one that has changed since.
    fn marks(&self, py: Python<'_>) -> PyResult<Vec<Option<u128>>> {
        let mark = |content: &Content| {
            let (mut hasher, mut opened, mut at) = (XxHash3_128::new(), None, 0);
            match content {
                Content::Text(text) => hasher.write(text),
                Content::Binary(file) => {
                    let mut buffer = vec![0; 1 << 16];
                    while let count @ 1.. = file.bytes.read(at, &mut buffer, &mut opened).ok()? {
                        hasher.write(&buffer[..count]);
                        at += count as u64;
                    }
                }
                Content::PassedOver => {}
            }
            Some(hasher.finish_128())
        };
        let contents = &self.own()?.0.contents;
        Ok(py.detach(|| contents.iter().map(mark).collect()))
    }

    fn coverage<'py>(
        &self,
        fromstr: &Any<'py>,
        tostr: &Any<'py>,
    ) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let (py, kernels) = (fromstr.py(), self.own()?);
        let [from, to] =
            [fromstr, tostr].map(|x| name(x, "fromstr and tostr must be the names of frames"));
        let (from, to) = (from?, to?);
        let spans = raising(self.facade.bind(py), || {
            Ok(py.detach(|| kernels.coverage(&from, &to)).map_err(with_remedy)?)
        })?;
        spans.as_flattened().to_vec().into_pyarray(py).reshape([spans.len(), 2])
    }

    /// For the command: the frames whose own links move, and a span in words.
    fn moving_frames(&self) -> PyResult<Vec<String>> {
        self.own().map(|kernels| self.supplier.work(|work| work.moving(kernels.frames())))
    }

    fn shown(&self, span: [f64; 2]) -> String {
        self.supplier.work(|work| work.shown(span))
    }

    /// For an epoch that has just had no answer: why, and whether that is so of every epoch.
    fn why_not(&self, fromstr: &str, tostr: &str, et: f64, has_rates: bool) -> String {
        self.supplier.work(|work| match has_rates {
            true => work.why_not::<Transform>([fromstr, tostr], et),
            false => work.why_not::<Matrix>([fromstr, tostr], et),
        })
    }

    fn why_never(&self, fromstr: &str, tostr: &str, et: f64) -> Option<String> {
        self.supplier.work(|work| work.why_never([fromstr, tostr], et))
    }

    /// Answers for times that need no adapter, in the arrays of `out` if there are any. For any other
    /// times it gives `None`.
    fn answer<'py>(
        &self,
        question: &Bound<'py, PyTuple>,
        times: &Any<'py>,
        out: Option<&Bound<'py, PyTuple>>,
        on_invalid: &Any<'py>,
        threads: &Any<'py>,
    ) -> PyResult<Option<Any<'py>>> {
        let (policy, facade) = (Policy::new(on_invalid, threads)?, self.facade.bind(times.py()));
        let call = Call { supplier: &self.supplier, facade, policy, out };
        raising(facade, || call.reply(question, times))
    }

    /// A method of the `owner`, whose `_adapt` gets any call with `out` or with other times.
    fn ask<'py>(
        &self,
        owner: &Any<'py>,
        question: &Bound<'py, PyTuple>,
        times: &Any<'py>,
        out: &Any<'py>,
        on_invalid: &Any<'py>,
        threads: &Any<'py>,
    ) -> PyResult<Any<'py>> {
        // With no times, this only checks the other arguments.
        let plain = if out.is_none() { times } else { &out.py().None().into_bound(out.py()) };
        let found = self.answer(question, plain, None, on_invalid, threads)?;
        let arguments = (question, times, out, on_invalid, threads);
        found.map_or_else(|| callback::call(&owner.getattr("_adapt")?, arguments, None), Ok)
    }
}
