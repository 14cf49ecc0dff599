//! Cells of text that go from a reader to a writer without each becoming a Python string.

use std::collections::BTreeSet;

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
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

/// A column as Arrow keeps it: where each cell starts and the last one ends, and their bytes.
type Packed<'py> = (Bound<'py, PyArray1<i32>>, Bound<'py, PyArray1<u8>>);

#[pymethods]
impl Cells {
    /// One column.
    #[new]
    fn new(column: Vec<PyBackedStr>) -> Self {
        let mut cells = Self::with_width(1);
        column.iter().for_each(|cell| cells.push(cell));
        cells
    }

    /// One column, whose cell k is the UTF-8 in `data` from `offsets[k]` to `offsets[k + 1]`.
    #[staticmethod]
    fn unpacked(
        offsets: PyReadonlyArray1<'_, i64>,
        data: PyReadonlyArray1<'_, u8>,
    ) -> PyResult<Self> {
        let (py, offsets, data) = (data.py(), offsets.as_slice()?, data.as_slice()?);
        py.detach(|| {
            let mut cells = Self::with_width(1);
            for ends in offsets.windows(2) {
                let bytes = data.get(ends[0] as usize..ends[1] as usize);
                let bytes =
                    bytes.ok_or_else(|| PyValueError::new_err("a cell is out of bounds"))?;
                cells.push(&String::from_utf8_lossy(bytes));
            }
            Ok(cells)
        })
    }

    /// A column of so many `rows`, as Arrow keeps it.
    fn packed<'py>(&self, py: Python<'py>, column: usize, rows: usize) -> PyResult<Packed<'py>> {
        let (mut offsets, mut data) = (Vec::with_capacity(rows + 1), vec![]);
        py.detach(|| {
            offsets.push(0);
            for row in 0..rows {
                data.extend_from_slice(self.cell(self.first_of(row) + column).as_bytes());
                offsets.push(i32::try_from(data.len())?);
            }
            PyResult::Ok(())
        })?;
        Ok((offsets.into_pyarray(py), data.into_pyarray(py)))
    }

    fn column(&self, column: usize) -> Vec<&str> {
        (column..self.ends.len()).step_by(self.width.max(1)).map(|k| self.cell(k)).collect()
    }

    /// The different cells that there are, once every digit is made a 0.
    fn patterns(&self, py: Python<'_>) -> BTreeSet<String> {
        py.detach(|| {
            let zeroed = self.text.bytes().map(|b| if b.is_ascii_digit() { b'0' } else { b });
            let zeroed: Vec<u8> = zeroed.collect();
            let (mut patterns, mut last, mut start) = (BTreeSet::new(), None, 0);
            for &end in &self.ends {
                let pattern = &zeroed[start..end];
                if last.replace(pattern) != Some(pattern) {
                    patterns.insert(pattern);
                }
                start = end;
            }
            patterns.into_iter().map(|bytes| String::from_utf8_lossy(bytes).into()).collect()
        })
    }
}

impl Cells {
    pub(super) fn with_width(width: usize) -> Self {
        Self { width, ..Self::default() }
    }

    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(super) fn text(&self) -> &str {
        &self.text
    }

    #[inline]
    pub(super) fn push(&mut self, cell: &str) {
        self.text += cell;
        self.ends.push(self.text.len());
    }

    pub(super) fn truncate(&mut self, len: usize) {
        self.ends.truncate(len);
        self.text.truncate(self.ends.last().copied().unwrap_or(0));
    }

    #[inline]
    pub(super) fn row(&self, row: usize) -> impl Iterator<Item = &str> {
        let first = self.first_of(row);
        (first..self.ends.len().min(first + self.width)).map(|k| self.cell(k))
    }

    /// If there is only one row, it stands for all.
    #[inline]
    fn first_of(&self, row: usize) -> usize {
        if self.ends.len() == self.width { 0 } else { row * self.width }
    }

    #[inline]
    fn cell(&self, k: usize) -> &str {
        &self.text[k.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[k]]
    }
}
