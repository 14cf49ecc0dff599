//! `pxform`'s view of the kernels that SpiceyPy has loaded.
//!
//! The façade holds its lock on CSPICE during every method of `Kernels`, but not of `Plan`.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use numpy::{PyReadonlyArray1, PyReadwriteArray3};
use pyo3::exceptions::{PyLookupError, PyOSError, PyValueError};
use pyo3::prelude::*;

use super::array::matrices_mut;
use super::errors::fault;
use super::pool::Team;
use super::settings;
use crate::Matrix;
use crate::spice::{self, Failure, Maps, Report, Toolkit, Walk};

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        fault(&failure.name, failure.message)
    }
}

/// The frames that lack data, or `None` if every epoch has an answer.
type Lacking = Option<Vec<i32>>;

fn lacking(report: &Report) -> Lacking {
    report.has_gaps.then(|| report.lacking.iter().copied().collect())
}

fn rows<'a>(
    et: &'a PyReadonlyArray1<'_, f64>,
    out: &'a mut PyReadwriteArray3<'_, f64>,
) -> PyResult<(&'a [f64], &'a mut [Matrix])> {
    match (et.as_slice()?, matrices_mut(out)?) {
        (et, out) if et.len() == out.len() => Ok((et, out)),
        _ => Err(PyValueError::new_err("out must have a matrix for each epoch")),
    }
}

#[pyclass(frozen, module = "m2eul._core")]
pub(super) struct Kernels(Mutex<spice::Kernels>);

impl Kernels {
    fn now<T>(&self, work: impl FnOnce(&mut spice::Kernels) -> PyResult<T>) -> PyResult<T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).now(work)
    }
}

#[pymethods]
impl Kernels {
    /// The symbols of CSPICE's that it can use.
    #[staticmethod]
    fn symbols() -> Vec<&'static str> {
        Toolkit::symbols()
    }

    /// From the addresses of those. `LookupError` names one that it cannot do without.
    #[new]
    fn new(addresses: HashMap<String, usize>) -> PyResult<Self> {
        // SAFETY: the façade takes these from SpiceyPy's library, which ctypes never unloads, and
        // which SpiceyPy has set to return from errors. Its lock keeps our other threads out.
        let toolkit = unsafe { Toolkit::new(|name| addresses.get(name).copied()) };
        Ok(Self(Mutex::new(spice::Kernels::new(toolkit.map_err(PyLookupError::new_err)?))))
    }

    /// A number that is the same for as long as the pool is.
    fn pool_version(&self) -> PyResult<u64> {
        self.now(|kernels| Ok(kernels.pool_version()))
    }

    /// Fills `out` on this thread. Also gives the frames whose links were left to CSPICE, and why.
    fn fill(
        &self,
        from_frame: &str,
        to_frame: &str,
        et: PyReadonlyArray1<'_, f64>,
        mut out: PyReadwriteArray3<'_, f64>,
    ) -> PyResult<(Lacking, Vec<(String, String)>)> {
        let (et, out) = rows(&et, &mut out)?;
        self.now(|kernels| {
            let ends = [kernels.code(from_frame)?, kernels.code(to_frame)?];
            let report = kernels.fill(ends, et, out)?;
            let named = |(&frame, why): (&i32, &String)| (kernels.name(frame), why.clone());
            Ok((lacking(&report), report.foreign.iter().map(named).collect()))
        })
    }

    /// `None` if the epochs are too few for their files, and `OSError` if one cannot be mapped.
    fn plan(
        &self,
        from_frame: &str,
        to_frame: &str,
        et: PyReadonlyArray1<'_, f64>,
    ) -> PyResult<Option<Plan>> {
        self.now(|kernels| {
            let ends = [kernels.code(from_frame)?, kernels.code(to_frame)?];
            match kernels.mapped_plan(ends, et.as_slice()?)? {
                Ok(found) => Ok(found.map(|(plan, maps)| Plan { plan, maps })),
                Err(error) => Err(PyOSError::new_err(error.to_string())),
            }
        })
    }

    /// For each thing that a frame lacks at `et`: words for it, and its nearest coverage.
    fn lacks(&self, frame: i32, et: f64) -> PyResult<Vec<(String, Vec<[f64; 2]>)>> {
        self.now(|kernels| Ok(kernels.lacks(frame, et)?))
    }

    /// The kernel to add, if no loaded file has any data for the frame.
    fn missing_kernel(&self, frame: i32) -> PyResult<Option<String>> {
        self.now(|kernels| Ok(kernels.missing_kernel(frame)?))
    }

    /// The frames at which the two chains must end, if they cannot meet at any epoch.
    fn dead_ends(&self, from_frame: &str, to_frame: &str) -> PyResult<Vec<i32>> {
        self.now(|kernels| {
            let ends = [kernels.code(from_frame)?, kernels.code(to_frame)?];
            Ok(kernels.dead_ends(ends)?)
        })
    }
}

/// The links and the mapped files for some epochs.
#[pyclass(frozen, module = "m2eul._core")]
pub(super) struct Plan {
    plan: spice::Plan,
    maps: Maps,
}

#[pymethods]
impl Plan {
    /// Fills `out` in parallel, and says whether it could. If not, `Kernels.fill` can.
    fn fill(
        &self,
        et: PyReadonlyArray1<'_, f64>,
        mut out: PyReadwriteArray3<'_, f64>,
        threads: &Bound<'_, PyAny>,
    ) -> PyResult<(bool, Lacking)> {
        let (py, (et, out)) = (threads.py(), rows(&et, &mut out)?);
        let outcome = Mutex::new(Some(Report::default()));
        let so_far = || outcome.lock().unwrap_or_else(PoisonError::into_inner);
        Team::new(py, et.len(), settings::threads(threads)?).fill(py, out, |first, part| {
            let mut walk = Walk::mapped(&self.plan, &self.maps);
            let is_wanted = so_far().is_some();
            if is_wanted && walk.fill(&et[first..][..part.len()], part).is_ok() {
                so_far()
                    .iter_mut()
                    .for_each(|report| report.merge(std::mem::take(&mut walk.report)));
            } else {
                *so_far() = None;
            }
            Ok(())
        })?;
        Ok(so_far().as_ref().map_or((false, None), |report| (true, lacking(report))))
    }
}
