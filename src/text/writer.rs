//! Delimited text, out.

use numpy::PyReadonlyArray2;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use super::{Cells, number};

/// A line for each row: its `cells`, and then its numbers in the fewest digits that round-trip.
#[pyfunction]
pub(crate) fn csv_rows<'py>(
    py: Python<'py>,
    cells: Vec<Py<Cells>>,
    numbers: PyReadonlyArray2<'py, f64>,
    delimiter: char,
) -> Bound<'py, PyBytes> {
    let numbers = numbers.as_array();
    let text = py.detach(|| {
        let (mut text, mut digits) =
            (String::with_capacity(25 * numbers.len()), zmij::Buffer::new());
        for (i, row) in numbers.rows().into_iter().enumerate() {
            for cell in cells.iter().flat_map(|cells| cells.get().row(i)) {
                push_cell(&mut text, cell, delimiter);
            }
            for &x in row {
                text += if x.is_nan() { "nan" } else { digits.format(x) };
                text.push(delimiter);
            }
            text.pop();
            text.push('\n');
        }
        text
    });
    PyBytes::new(py, text.as_bytes())
}

fn push_cell(text: &mut String, cell: &str, delimiter: char) {
    let special = |byte| matches!(byte, b'"' | b'\n' | b'\r') | (byte == delimiter as u8);
    let quote = cell.bytes().fold(false, |found, byte| found | special(byte));
    text.extend(quote.then_some('"'));
    // An apostrophe tells a spreadsheet that what follows is text.
    text.extend(is_formula(cell).then_some('\''));
    if quote {
        *text += &cell.replace('"', "\"\"");
        text.push('"');
    } else {
        *text += cell;
    }
    text.push(delimiter);
}

fn is_formula(cell: &str) -> bool {
    let cell = cell.trim_start();
    cell.len() > 1 && cell.starts_with(['=', '+', '-', '@']) && number(cell).is_none()
}
