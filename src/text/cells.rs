//! Cells of text that go from a reader to a writer without each becoming a Python string.

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;

/// Columns of text, stored by rows.
#[pyclass(frozen, module = "m2eul._core")]
#[derive(Default)]
pub(crate) struct Cells {
    #[pyo3(get)]
    pub(super) width: usize,
    text: String,
    ends: Vec<usize>,
}

#[pymethods]
impl Cells {
    /// One column.
    #[new]
    fn new(column: Vec<PyBackedStr>) -> Self {
        let mut cells = Self::with_width(1);
        column.iter().for_each(|cell| cells.push(cell));
        cells
    }

    fn column(&self, column: usize) -> Vec<&str> {
        (column..self.ends.len()).step_by(self.width.max(1)).map(|k| self.cell(k)).collect()
    }
}

impl Cells {
    pub(super) fn with_width(width: usize) -> Self {
        Self { width, ..Self::default() }
    }

    pub(super) fn push(&mut self, cell: &str) {
        self.text += cell;
        self.ends.push(self.text.len());
    }

    /// The cells of a row. If there is only one row, it stands for all.
    pub(super) fn row(&self, row: usize) -> impl Iterator<Item = &str> {
        let first = if self.ends.len() == self.width { 0 } else { row * self.width };
        (first..self.ends.len().min(first + self.width)).map(|k| self.cell(k))
    }

    fn cell(&self, k: usize) -> &str {
        &self.text[k.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[k]]
    }
}
