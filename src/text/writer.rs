//! CSV output.

use numpy::PyReadonlyArray2;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use super::number;

/// The cells that each row carries over, already written as CSV with a comma after each.
#[pyclass(frozen, module = "m2eul._core")]
#[derive(Default)]
pub(crate) struct Cells {
    text: String,
    ends: Vec<usize>,
}

impl Cells {
    pub(super) fn push_row<'a>(&mut self, cells: impl Iterator<Item = &'a str>) {
        for cell in cells {
            let quote = cell.contains([',', '"', '\n']);
            self.text.extend(quote.then_some('"'));
            // An apostrophe tells a spreadsheet that what follows is text.
            self.text.extend(is_formula(cell).then_some('\''));
            if quote {
                self.text += &cell.replace('"', "\"\"");
                self.text.push('"');
            } else {
                self.text += cell;
            }
            self.text.push(',');
        }
        self.ends.push(self.text.len());
    }

    fn row(&self, row: usize) -> Option<&str> {
        let start = row.checked_sub(1).map_or(Some(&0), |above| self.ends.get(above))?;
        self.text.get(*start..*self.ends.get(row)?)
    }
}

fn is_formula(cell: &str) -> bool {
    let cell = cell.trim_start();
    cell.len() > 1 && cell.starts_with(['=', '+', '-', '@']) && number(cell).is_none()
}

/// One line of names.
#[pyfunction]
pub(crate) fn csv_header(names: Vec<String>) -> Vec<u8> {
    let mut line = Cells::default();
    line.push_row(names.iter().map(String::as_str));
    line.text.pop();
    (line.text + "\n").into_bytes()
}

/// A line for each row: its `cells`, and then its numbers in the fewest digits that round-trip.
#[pyfunction]
pub(crate) fn csv_rows<'py>(
    py: Python<'py>,
    cells: Option<&Cells>,
    numbers: PyReadonlyArray2<'py, f64>,
) -> Bound<'py, PyBytes> {
    let numbers = numbers.as_array();
    let text = py.detach(|| {
        let (mut text, mut digits) =
            (String::with_capacity(25 * numbers.len()), zmij::Buffer::new());
        for (i, row) in numbers.rows().into_iter().enumerate() {
            text += cells.and_then(|cells| cells.row(i)).unwrap_or("");
            for &x in row {
                text += if x.is_nan() { "nan" } else { digits.format(x) };
                text.push(',');
            }
            text.pop();
            text.push('\n');
        }
        text
    });
    PyBytes::new(py, text.as_bytes())
}
