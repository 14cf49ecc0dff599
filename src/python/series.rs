//! [`Continuity`] for a stack that holds series of quaternions end to end.

use std::num::NonZero;

use numpy::PyReadwriteArray1;
use pyo3::prelude::*;

use crate::Continuity;

#[pyclass(module = "m2eul._core")]
pub(super) struct Series {
    length: NonZero<usize>,
    /// The rows that the current series has yet to show.
    left: usize,
    continuity: Continuity,
}

#[pymethods]
impl Series {
    #[new]
    fn new(length: NonZero<usize>) -> Self {
        Self { length, left: 0, continuity: Continuity::default() }
    }

    /// Picks the signs of the next quaternions, which lie flat and aligned in `numbers`.
    fn follow(&mut self, py: Python<'_>, mut numbers: PyReadwriteArray1<'_, f64>) -> PyResult<()> {
        let (quaternions, _) = numbers.as_slice_mut()?.as_chunks_mut();
        py.detach(|| {
            for q in quaternions {
                if self.left == 0 {
                    (self.left, self.continuity) = (self.length.get(), Continuity::default());
                }
                self.continuity.follow(q);
                self.left -= 1;
            }
        });
        Ok(())
    }
}
