//! `pxform`'s links, as the façade describes them, and its walk along them.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use numpy::{
    IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2, PyReadonlyArray3, PyReadwriteArray3,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::array::{matrices, matrices_mut};
use super::errors::fault;
use super::pool::Team;
use super::settings;
use crate::Matrix;
use crate::kernels::{Body, Term, Terrestrial};
use crate::spice::{
    Answer, Clock, Contents, Coverage, Failure, Frames, Library, Link, Report, Walk,
};

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        fault(failure.name, failure.message)
    }
}

/// The façade's `Clock`.
#[derive(FromPyObject)]
struct ClockFields<'py> {
    pieces: PyReadonlyArray2<'py, f64>,
    ticks_per_count: f64,
    last_tick: f64,
    terrestrial: Option<[f64; 4]>,
}

/// The façade's `Constants`.
#[derive(FromPyObject)]
struct BodyFields {
    epoch: f64,
    ra: [f64; 3],
    dec: [f64; 3],
    meridian: [f64; 3],
    terms: Vec<([f64; 4], [f64; 3])>,
}

/// The façade's `Answer`.
#[derive(FromPyObject)]
struct AnswerFields<'py> {
    verdicts: PyReadonlyArray1<'py, u8>,
    bases: PyReadonlyArray1<'py, i32>,
    matrices: PyReadonlyArray3<'py, f64>,
}

/// The fields of a [`Report`].
type Outcome<'py> = (usize, BTreeSet<i32>, Vec<(i32, bool, Bound<'py, PyArray1<usize>>)>);

#[pyclass(module = "m2eul._core")]
pub(super) struct Chain {
    frames: Frames,
    body_files: Library,
}

#[pymethods]
impl Chain {
    #[new]
    fn new(from_frame: i32, to_frame: i32) -> Self {
        let (links, attitude_files) = Default::default();
        let frames = Frames { from: from_frame, to: to_frame, links, attitude_files };
        Self { frames, body_files: Library::default() }
    }

    /// Reads the summaries of all the files of a kind, "CK" or "PCK". False if it cannot be sure of
    /// how one is laid out.
    fn read_files(&mut self, kind: &str, paths: Vec<PathBuf>) -> PyResult<bool> {
        let (contents, library) = match kind {
            "CK" => (Contents::Attitude, &mut self.frames.attitude_files),
            _ => (Contents::Bodies, &mut self.body_files),
        };
        let Some(found) = Library::read(paths, contents)? else { return Ok(false) };
        *library = found;
        Ok(true)
    }

    /// The first time, the last time and the file's place for each segment of an object.
    fn spans(&self, kind: &str, object: i32) -> Vec<(f64, f64, usize)> {
        let own = self.library(kind).segments.iter().filter(|x| x.object == object);
        own.map(|segment| (segment.first, segment.last, segment.file)).collect()
    }

    /// The frames that an object's segments lead to.
    fn bases(&self, kind: &str, object: i32) -> BTreeSet<i32> {
        let own = self.library(kind).segments.iter().filter(|x| x.object == object);
        own.map(|segment| segment.base).collect()
    }

    fn add_fixed(&mut self, frame: i32, base: i32, matrix: Matrix) {
        self.frames.links.insert(frame, Link::Fixed { base, matrix });
    }

    fn add_attitude(&mut self, frame: i32, object: i32, clock: ClockFields<'_>) -> PyResult<()> {
        let clock = Clock {
            pieces: clock.pieces.as_slice()?.as_chunks().0.to_vec(),
            ticks_per_count: clock.ticks_per_count,
            last_tick: clock.last_tick,
            terrestrial: clock.terrestrial.map(|[k, eb, m @ ..]| Terrestrial { k, eb, m }),
        };
        let coverage = Coverage::new(&self.frames.attitude_files, object);
        self.frames.links.insert(frame, Link::Attitude { clock, coverage });
        Ok(())
    }

    fn add_body(&mut self, frame: i32, object: i32, base: i32, constants: Option<BodyFields>) {
        let constants = constants.map(|BodyFields { epoch, ra, dec, meridian, terms }| {
            let terms = terms.into_iter().map(|(phase, amplitudes)| Term { phase, amplitudes });
            Body { epoch, ra, dec, meridian, terms: terms.collect() }
        });
        let coverage = Coverage::new(&self.body_files, object);
        self.frames.links.insert(frame, Link::Body { base, constants, coverage });
    }

    fn add_foreign(&mut self, frame: i32) {
        self.frames.links.insert(frame, Link::Foreign);
    }

    /// Fills `out`, but for the rows that wait for an answer.
    fn fill<'py>(
        &self,
        et: PyReadonlyArray1<'py, f64>,
        answers: BTreeMap<i32, AnswerFields<'py>>,
        mut out: PyReadwriteArray3<'py, f64>,
        threads: &Bound<'py, PyAny>,
    ) -> PyResult<Outcome<'py>> {
        let (py, et, out) = (threads.py(), et.as_slice()?, matrices_mut(&mut out)?);
        let (mut given, mut lengths) = (BTreeMap::new(), vec![out.len()]);
        for (&frame, fields) in &answers {
            let (verdicts, bases) = (fields.verdicts.as_slice()?, fields.bases.as_slice()?);
            let matrices = matrices(&fields.matrices)?;
            lengths.extend([verdicts.len(), bases.len(), matrices.len()]);
            given.insert(frame, Answer { verdicts, bases, matrices });
        }
        if lengths.iter().any(|&len| len != et.len()) {
            return Err(PyValueError::new_err("every array must have a row for each epoch"));
        }

        let walk = Walk::new(&self.frames, et, given);
        let outcome = Mutex::new(Ok(Report::default()));
        Team::new(py, et.len(), settings::threads(threads)?).fill(py, out, |first, part| {
            let found = walk.fill(first, part);
            match (&mut *outcome.lock().unwrap_or_else(PoisonError::into_inner), found) {
                (Ok(report), Ok(found)) => report.merge(found),
                (outcome @ Ok(_), failure) => *outcome = failure,
                (Err(_), _) => {}
            }
            Ok(())
        })?;
        let report = outcome.into_inner().unwrap_or_else(PoisonError::into_inner)?;
        let waiting = report.waiting.into_iter().map(|((frame, is_second), mut rows)| {
            // Threads finish in any order.
            rows.sort();
            (frame, is_second, rows.into_pyarray(py))
        });
        Ok((report.bad, report.lacking, waiting.collect()))
    }
}

impl Chain {
    fn library(&self, kind: &str) -> &Library {
        if kind == "CK" { &self.frames.attitude_files } else { &self.body_files }
    }
}
