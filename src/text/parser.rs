//! From a block of lines to the numbers to convert and the cells to carry over.

use std::borrow::Cow;
use std::ops::Range;

use numpy::{IntoPyArray, PyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::cells::Cells;
use super::plain::{PlainRows, Role};
use super::record::{Fatal, LONGEST, Records};
use super::spelling::number;

/// Reads a table of `width` cells a row: the numbers in `columns`, and the text in `carried`, which
/// are in order. It keeps no state, so any number of threads may parse blocks at once.
#[pyclass(frozen, module = "m2eul._core")]
pub(crate) struct Parser {
    delimiter: u8,
    width: usize,
    columns: Vec<usize>,
    carried: Vec<usize>,
    /// The words of a row that are one cell, such as a date with blanks in it.
    joined: Range<usize>,
    plain: Option<PlainRows>,
}

/// The façade's `Rows`, which says what each field is.
#[derive(Default)]
struct Rows {
    numbers: Vec<f64>,
    lines: Vec<usize>,
    cells: Cells,
    fault: Option<(usize, String)>,
    rest: Rest,
}

/// The façade's `Rest`: what a block has besides rows.
#[derive(Default, IntoPyObject)]
pub(crate) struct Rest {
    fatal: Option<Fatal>,
    unfinished: Option<(usize, usize)>,
    empty_rows: Vec<usize>,
    commented_rows: Vec<usize>,
    ragged_rows: Vec<usize>,
}

type Parsed<'py> =
    (Bound<'py, PyArray1<f64>>, Bound<'py, PyArray1<usize>>, Cells, Option<(usize, String)>, Rest);

#[pymethods]
impl Parser {
    #[new]
    fn new(
        delimiter: u8,
        width: usize,
        columns: Vec<usize>,
        carried: Vec<usize>,
        joined: (usize, usize),
    ) -> Self {
        let joined = joined.0..joined.1;
        let words = |column| if column == joined.start { joined.len().max(1) } else { 1 };
        let role = |column| match columns.iter().position(|&c| c == column) {
            Some(place) => Role::Number(place),
            None if carried.binary_search(&column).is_ok() => {
                Role::Carried { words: words(column) }
            }
            None => Role::Unused,
        };
        let plain = PlainRows::new((0..width).map(role).collect(), delimiter);
        let plain = plain.filter(|_| joined.len() < 2 || carried.contains(&joined.start));
        Self { delimiter, width, columns, carried, joined, plain }
    }

    /// Parses whole lines of UTF-8, the first of which has the number `line`.
    fn parse<'py>(&self, py: Python<'py>, block: &[u8], line: usize) -> PyResult<Parsed<'py>> {
        let rows = py.detach(|| str::from_utf8(block).map(|text| self.read(text, line)));
        let rows = rows.map_err(|error| PyValueError::new_err(error.to_string()))?;
        let (numbers, lines) = (rows.numbers.into_pyarray(py), rows.lines.into_pyarray(py));
        Ok((numbers, lines, rows.cells, rows.fault, rows.rest))
    }
}

impl Parser {
    fn read(&self, text: &str, line: usize) -> Rows {
        let most = memchr::memchr_iter(b'\n', text.as_bytes()).count();
        let mut rows = Rows {
            numbers: Vec::with_capacity(most * self.columns.len()),
            lines: Vec::with_capacity(most),
            cells: Cells::with_width(self.carried.len()),
            ..Rows::default()
        };
        let mut records = Records::new(text, line, self.delimiter, &self.carried);
        loop {
            while let Some(length) = self.push_plain(records.rest, records.next_line, &mut rows) {
                records.pass_line(length);
            }
            match self.push_next(&mut records, &mut rows) {
                Ok(true) => {}
                Ok(false) => break,
                Err(fatal) => {
                    rows.rest.fatal = Some(fatal);
                    return rows;
                }
            }
        }
        if !records.rest.is_empty() {
            rows.rest.unfinished = Some((text.len() - records.rest.len(), records.line));
        }
        rows
    }

    /// Takes the first line of `text` if it is a plain row, and returns its length.
    #[inline]
    fn push_plain(&self, text: &str, line: usize, rows: &mut Rows) -> Option<usize> {
        // With no number to miss, a row of empty cells would pass for a plain one.
        let may_be_empty = self.columns.is_empty() && text.starts_with(char::from(self.delimiter));
        let plain = self.plain.as_ref().filter(|_| !text.is_empty() && !may_be_empty)?;
        let (numbers, cells) = (rows.numbers.len(), rows.cells.len());
        rows.numbers.resize(numbers + self.columns.len(), 0.0);
        let carry = |cell| rows.cells.push(&text[cell]);
        let length = plain.read(text.as_bytes(), &mut rows.numbers[numbers..], carry);
        if length.is_some_and(|length| length <= LONGEST) {
            rows.lines.push(line);
            return length;
        }
        rows.numbers.truncate(numbers);
        rows.cells.truncate(cells);
        None
    }

    /// Takes the next record, whatever it is. False if no whole one is left.
    fn push_next(&self, records: &mut Records<'_>, rows: &mut Rows) -> Result<bool, Fatal> {
        if self.columns.is_empty()
            && let Some((first, _)) = records.rest.split_once('\n')
        {
            // A spreadsheet fills a cell with these if its date does not fit. That is no comment.
            let cells = first.split(char::from(self.delimiter)).map(str::trim);
            let is_overflow = |cell: &str| cell.len() > 2 && cell.bytes().all(|x| x == b'#');
            let is_row = cells.clone().next().is_some_and(is_overflow);
            if is_row {
                self.push(records.next_line, &cells.map(Cow::from).collect::<Vec<_>>(), rows);
            }
            if is_row || first.trim().is_empty() {
                records.pass_line(first.len() + 1);
                return Ok(true);
            }
        }
        if !records.advance()? {
            return Ok(false);
        }
        if self.joined.len() > 1 && self.joined.end <= records.cells.len() {
            let cell = records.cells[self.joined.clone()].join(" ");
            records.cells.splice(self.joined.clone(), [cell.into()]);
        }
        let (line, cells) = (records.line, &records.cells[..]);
        if records.is_comment {
            let is_number = |&column: &usize| number(&cells[column]).is_some();
            let has_numbers = !self.columns.is_empty() && cells.len() == self.width;
            if has_numbers && self.columns.iter().all(is_number) {
                rows.rest.commented_rows.push(line);
            }
        } else if self.width > 1 && cells.iter().all(|cell| cell.is_empty()) {
            rows.rest.empty_rows.push(line);
        } else if records.next_line > line + 1 && self.swallows_a_row(cells) {
            return Err((line, "a stray quote takes in the rows below it"));
        } else {
            self.push(line, cells, rows);
        }
        Ok(true)
    }

    fn push(&self, line: usize, cells: &[Cow<'_, str>], rows: &mut Rows) {
        let cell = |column: usize| cells.get(column).map_or("", |cell| cell);
        let fits = cells.get(self.width..).is_some_and(|more| more.iter().all(|c| c.is_empty()));
        let start = rows.numbers.len();
        if !fits {
            rows.rest.ragged_rows.push(rows.lines.len());
        } else {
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
            match self.columns.len() {
                0 => cell.contains('\n') && pieces.count() > self.width,
                count => pieces.filter_map(|piece| number(piece.trim())).count() >= count,
            }
        })
    }
}
