//! From records to the numbers to convert and the cells to carry over.

use std::borrow::Cow;
use std::ops::Range;

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

use super::record::{Records, fatal};
use super::{Cells, number};

/// Reads a table of `width` cells a row as its text arrives: the numbers in `columns`, and the text
/// in `carried`.
#[pyclass(module = "m2eul._core")]
pub(crate) struct Reader {
    delimiter: u8,
    width: usize,
    columns: Vec<usize>,
    carried: Vec<usize>,
    /// The words of a row that are one cell, such as a date with blanks in it.
    joined: Range<usize>,
    /// The start of a record that has not ended yet, and its line.
    pending: String,
    line: usize,
    /// The first line and the count of what was skipped, though it may have been meant as data.
    #[pyo3(get)]
    empty_rows: (usize, usize),
    #[pyo3(get)]
    commented_rows: (usize, usize),
}

#[derive(Default)]
struct Rows {
    numbers: Vec<f64>,
    lines: Vec<usize>,
    cells: Cells,
    /// The first row that could not be read, and why. Such rows hold NaN.
    fault: Option<(usize, String)>,
}

type Batch<'py> =
    (Bound<'py, PyArray1<f64>>, Bound<'py, PyArray1<usize>>, Cells, Option<(usize, String)>);

#[pymethods]
impl Reader {
    #[new]
    fn new(
        line: usize,
        delimiter: u8,
        width: usize,
        columns: Vec<usize>,
        carried: Vec<usize>,
        joined: (usize, usize),
    ) -> Self {
        let (pending, empty_rows, commented_rows) = Default::default();
        let joined = joined.0..joined.1;
        Self {
            delimiter,
            width,
            columns,
            carried,
            joined,
            pending,
            line,
            empty_rows,
            commented_rows,
        }
    }

    /// Returns (numbers, lines, cells, fault) for the rows that `text` completes. An empty `text`
    /// is the end of the file.
    fn feed<'py>(&mut self, py: Python<'py>, text: &str) -> PyResult<Batch<'py>> {
        let rows = py.detach(|| self.read(text))?;
        Ok((rows.numbers.into_pyarray(py), rows.lines.into_pyarray(py), rows.cells, rows.fault))
    }
}

impl Reader {
    fn read(&mut self, text: &str) -> PyResult<Rows> {
        let whole = std::mem::take(&mut self.pending) + if text.is_empty() { "\n" } else { text };
        let mut records = Records::new(&whole, self.line, self.delimiter);
        let mut rows = Rows { cells: Cells::with_width(self.carried.len()), ..Rows::default() };
        while records.advance()? {
            if self.joined.len() > 1 && self.joined.end <= records.cells.len() {
                let cell = records.cells[self.joined.clone()].join(" ");
                records.cells.splice(self.joined.clone(), [cell.into()]);
            }
            let (line, cells) = (records.line, &records.cells[..]);
            if records.is_comment {
                let numeric = |&column| cells.get(column).and_then(|cell: &Cow<_>| number(cell));
                if cells.len() == self.width && self.columns.iter().all(|c| numeric(c).is_some()) {
                    count(&mut self.commented_rows, line);
                }
            } else if cells.iter().all(|cell| cell.is_empty()) {
                count(&mut self.empty_rows, line);
            } else if records.next_line > line + 1 && self.swallows_a_row(cells) {
                return Err(fatal(line, "a stray quote takes in the rows below it"));
            } else {
                self.push(line, cells, &mut rows);
            }
        }
        if text.is_empty() && !records.rest.is_empty() {
            return Err(fatal(records.line, "a quote is never closed"));
        }
        (self.pending, self.line) = (records.rest.to_owned(), records.line);
        Ok(rows)
    }

    fn push(&self, line: usize, cells: &[Cow<'_, str>], rows: &mut Rows) {
        let cell = |column: usize| cells.get(column).map_or("", |cell| cell);
        let fits = cells.get(self.width..).is_some_and(|more| more.iter().all(|c| c.is_empty()));
        let start = rows.numbers.len();
        if fits {
            rows.numbers.extend(self.columns.iter().map_while(|&column| number(cell(column))));
        }
        if let Some(&column) = self.columns.get(rows.numbers.len() - start) {
            let reason = || match cell(column) {
                _ if !fits => format!("the row has {} cells, not {}", cells.len(), self.width),
                "" => format!("column {} is empty", column + 1),
                text => {
                    let shown: String = text.chars().take(40).collect();
                    format!("column {} holds {shown:?}, which is not a number", column + 1)
                }
            };
            rows.fault.get_or_insert_with(|| (rows.lines.len(), reason()));
            rows.numbers.truncate(start);
            rows.numbers.resize(start + self.columns.len(), f64::NAN);
        }
        rows.lines.push(line);
        self.carried.iter().for_each(|&column| rows.cells.push(cell(column)));
    }

    /// Whether a cell that spans lines holds a row's worth of numbers.
    fn swallows_a_row(&self, cells: &[Cow<'_, str>]) -> bool {
        cells.iter().any(|cell| {
            let pieces = cell.split([char::from(self.delimiter), '\n']);
            pieces.filter_map(|piece| number(piece.trim())).count() >= self.columns.len()
        })
    }
}

fn count((first, total): &mut (usize, usize), line: usize) {
    *first = if *total == 0 { line } else { *first };
    *total += 1;
}
