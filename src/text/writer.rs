//! Delimited text, out.

use numpy::{AsSliceError, IntoPyArray, PyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use super::cells::Cells;
use super::spelling::number;

/// The most bytes of a number and its delimiter.
const NUMBER: usize = 25;

/// A line for each row: its `cells`, and then its numbers in the fewest digits that round-trip.
#[pyfunction]
pub(crate) fn csv_rows<'py>(
    py: Python<'py>,
    cells: Vec<Py<Cells>>,
    numbers: PyReadonlyArray2<'py, f64>,
    delimiter: u8,
) -> PyResult<Bound<'py, PyArray1<u8>>> {
    let (rows, width) = numbers.as_array().dim();
    let numbers = numbers.as_array().to_slice().ok_or(AsSliceError)?;
    let text = py.detach(|| {
        // Most columns have no cell that needs quotes, and that is quicker to see for all at once.
        let columns = cells.iter().map(Py::get);
        let columns: Vec<_> = columns.map(|x| (x, needs_quotes(x.text(), delimiter))).collect();
        let carried: usize = columns.iter().map(|(x, _)| x.text().len() + x.len()).sum();
        let mut text = Vec::with_capacity(carried + NUMBER * numbers.len());
        let mut digits = zmij::Buffer::new();
        for i in 0..rows {
            for &(cells, may_need_quotes) in &columns {
                for cell in cells.row(i) {
                    push_cell(&mut text, cell, may_need_quotes && needs_quotes(cell, delimiter));
                    text.push(delimiter);
                }
            }
            for &x in &numbers[i * width..][..width] {
                text.extend_from_slice(
                    if x.is_nan() { "nan" } else { digits.format(x) }.as_bytes(),
                );
                text.push(delimiter);
            }
            text.pop();
            text.push(b'\n');
        }
        text
    });
    Ok(text.into_pyarray(py))
}

fn needs_quotes(text: &str, delimiter: u8) -> bool {
    let is_special = |byte| matches!(byte, b'"' | b'\n' | b'\r') | (byte == delimiter);
    text.bytes().fold(false, |found, byte| found | is_special(byte))
}

#[inline]
fn push_cell(text: &mut Vec<u8>, cell: &str, in_quotes: bool) {
    if in_quotes {
        text.push(b'"');
    }
    // An apostrophe tells a spreadsheet that what follows is text.
    if is_formula(cell) {
        text.push(b'\'');
    }
    if in_quotes {
        text.extend_from_slice(cell.replace('"', "\"\"").as_bytes());
        text.push(b'"');
    } else {
        text.extend_from_slice(cell.as_bytes());
    }
}

#[inline]
fn is_formula(cell: &str) -> bool {
    if cell.as_bytes().first().is_some_and(u8::is_ascii_alphanumeric) {
        return false;
    }
    let cell = cell.trim_start();
    cell.len() > 1 && cell.starts_with(['=', '+', '-', '@']) && number(cell).is_none()
}
