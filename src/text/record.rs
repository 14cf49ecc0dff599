//! From text, whose lines end in `\n`, to records of cells.

use std::borrow::Cow;

use csv_core::{ReadRecordResult, ReaderBuilder, Terminator};
use memchr::{memchr, memchr_iter, memchr2};
use pyo3::prelude::*;

use super::spelling::number;

/// The most bytes in a record.
pub(super) const LONGEST: usize = 1_000_000;

const COMMENT_MARKS: [&str; 4] = ["#", "%", "//", "!"];

/// The failed cells that are known even on a line of their own.
const ENGLISH_FAILURES: [&str; 8] =
    ["#N/A", "#NUM!", "#VALUE!", "#DIV/0!", "#REF!", "#NAME?", "#NULL!", "#ERROR!"];

/// A fault that ends the reading: its line, and the reason.
pub(super) type Fatal = (usize, &'static str);

/// A cursor over the whole records of some text.
pub(super) struct Records<'a> {
    /// The text after the current record, and the number of its first line.
    pub(super) rest: &'a str,
    pub(super) next_line: usize,
    /// The current record: where it starts, and its cells without quotes or padding.
    pub(super) line: usize,
    pub(super) is_comment: bool,
    pub(super) cells: Vec<Cow<'a, str>>,
    /// ASCII. A space stands for any run of blanks.
    delimiter: u8,
    /// The columns that are known to be carried as text.
    carried: &'a [usize],
    /// It takes a while to build, and few texts need it.
    csv: Option<csv_core::Reader>,
}

impl<'a> Records<'a> {
    pub(super) fn new(text: &'a str, line: usize, delimiter: u8, carried: &'a [usize]) -> Self {
        let (cells, csv) = (vec![], None);
        Self {
            rest: text,
            next_line: line,
            line,
            is_comment: false,
            cells,
            delimiter,
            carried,
            csv,
        }
    }

    /// Moves to the next record that is not a blank line. False if no whole one is left.
    pub(super) fn advance(&mut self) -> Result<bool, Fatal> {
        loop {
            self.line = self.next_line;
            self.cells.clear();
            let whole = memchr(b'\n', self.rest.as_bytes()).and_then(|end| self.split(end));
            if whole.unwrap_or(self.rest.len()) > LONGEST {
                return Err((self.line, "the line is over 1 MB long, or a quote is left open"));
            }
            let Some(end) = whole else { return Ok(false) };
            self.rest = &self.rest[end + 1..];
            self.next_line += 1;
            if !self.cells.is_empty() {
                return Ok(true);
            }
        }
    }

    /// Passes over a line of this length, with its end, that has been read by other means.
    pub(super) fn pass_line(&mut self, length: usize) {
        self.rest = &self.rest[length..];
        self.next_line += 1;
    }

    /// Splits the record whose first line has length `end`, and returns its whole length.
    fn split(&mut self, end: usize) -> Option<usize> {
        // Joined files keep their byte-order marks, and DOS ends a file with ^Z.
        let line = self.rest[..end].trim_start_matches(['\u{feff}', '\x1a']);
        let comment = comment(line, self.delimiter);
        self.is_comment = comment.is_some();
        let text = comment.unwrap_or_else(|| self.before_comment(line));
        if text.trim_start().is_empty() {
            // A blank line has no cells.
        } else if self.delimiter == b' ' {
            if text.is_ascii() && memchr2(b'"', b'\x0b', text.as_bytes()).is_none() {
                self.cells.extend(text.split_ascii_whitespace().map(Cow::from));
            } else {
                self.cells.extend(words(text));
            }
        } else if self.is_comment || memchr(b'"', text.as_bytes()).is_none() {
            let mut start = 0;
            for end in memchr_iter(self.delimiter, text.as_bytes()).chain([text.len()]) {
                self.cells.push(bare(&text[start..end]).into());
                start = end + 1;
            }
        } else if self.split_simply_quoted(text).is_none() {
            self.cells.clear();
            let start = end - line.len();
            return Some(start + self.split_quoted(&self.rest.as_bytes()[start..])?);
        }
        Some(end)
    }

    /// Splits a line in which no quoted cell holds a quote or a line end, and copies nothing.
    fn split_simply_quoted(&mut self, line: &'a str) -> Option<()> {
        let mut rest = line;
        loop {
            let (cell, after) = match rest.strip_prefix('"') {
                Some(inner) => {
                    let end = memchr(b'"', inner.as_bytes())?;
                    (&inner[..end], &inner[end + 1..])
                }
                None => {
                    rest.split_at(memchr(self.delimiter, rest.as_bytes()).unwrap_or(rest.len()))
                }
            };
            self.cells.push(bare(cell).into());
            if after.is_empty() {
                return Some(());
            }
            rest = after.strip_prefix(char::from(self.delimiter))?;
        }
    }

    /// Splits a CSV record, whose quoted cells may span lines, and returns its length.
    fn split_quoted(&mut self, input: &[u8]) -> Option<usize> {
        let csv = self.csv.get_or_insert_with(|| {
            ReaderBuilder::new()
                .delimiter(self.delimiter)
                .terminator(Terminator::Any(b'\n'))
                .build()
        });
        let (mut bytes, mut ends) = (vec![0; 512], vec![0; 32]);
        let (mut read, mut written, mut cells) = (0, 0, 0);
        loop {
            let (state, r, w, c) =
                csv.read_record(&input[read..], &mut bytes[written..], &mut ends[cells..]);
            (read, written, cells) = (read + r, written + w, cells + c);
            match state {
                ReadRecordResult::Record => break,
                ReadRecordResult::OutputFull if read < input.len() => bytes.resize(2 * written, 0),
                ReadRecordResult::OutputEndsFull if read < input.len() => ends.resize(2 * cells, 0),
                _ => return None,
            }
        }
        let mut start = 0;
        for &end in &ends[..cells] {
            self.cells.push(bare(&String::from_utf8_lossy(&bytes[start..end])).to_owned().into());
            start = end;
        }
        self.next_line += bytes[..written].iter().filter(|&&byte| byte == b'\n').count();
        Some(read - 1)
    }

    /// Cuts off a comment that follows a cell of one number, and a space. In a cell that is
    /// carried, its mark must have a space after it too, for "12 #2 of 3" is a note.
    fn before_comment(&self, line: &'a str) -> &'a str {
        let Some((data, rest)) = memchr(b'#', line.as_bytes()).map(|at| line.split_at(at)) else {
            return line;
        };
        let is_spaced = data.ends_with(' ') || (data.ends_with('\t') && self.delimiter != b'\t');
        let last = plain_cells(data, self.delimiter).enumerate().last();
        let follows_a_number = last.is_some_and(|(column, cell)| {
            let is_note = self.delimiter != b' ' && self.carried.contains(&column);
            number(cell).is_some() && (!is_note || rest.starts_with("# "))
        });
        let is_comment = is_spaced && follows_a_number && !data.contains('"');
        if is_comment && comment(rest, self.delimiter).is_some() { data } else { line }
    }
}

/// What follows the mark, if the line is a comment.
pub(super) fn comment(line: &str, delimiter: u8) -> Option<&str> {
    let line = line.trim_start_matches(' ');
    let mark = COMMENT_MARKS.into_iter().find(|mark| line.starts_with(mark))?;
    (!starts_with_a_failed_cell(line, delimiter)).then(|| line.trim_start_matches(mark))
}

/// Spreadsheets write `#N/A`, `#NUM!`, `#NV` and the like, in each language, for a cell that failed.
/// A comment may start so too, but does not go on as a row would.
fn starts_with_a_failed_cell(line: &str, delimiter: u8) -> bool {
    let is_capitals = |cell: &str| {
        let is_odd = |c: char| c.is_lowercase() || c.is_whitespace();
        cell.starts_with('#') && cell.contains(char::is_uppercase) && !cell.contains(is_odd)
    };
    let mut cells = plain_cells(line, delimiter);
    let Some(first) = cells.next().filter(|cell| is_capitals(cell)) else { return false };
    let (mut failed, mut numbers) = (0, 0);
    for cell in cells {
        failed += usize::from(cell == first || (is_capitals(cell) && cell.ends_with(['!', '?'])));
        numbers += usize::from(number(cell).is_some());
    }
    failed > 0 || numbers > 2 || ENGLISH_FAILURES.contains(&first)
}

/// The cells of a line, with no regard to quotes.
fn plain_cells(line: &str, delimiter: u8) -> impl Iterator<Item = &str> {
    let is_blank = delimiter == b' ';
    let parts = line.split(move |c: char| c == char::from(delimiter) || (is_blank && c == '\t'));
    parts.map(str::trim).filter(move |cell| !(is_blank && cell.is_empty()))
}

/// A cell without its padding. CSV does not see quotes that come after padding, so they go too.
#[inline]
fn bare(cell: &str) -> &str {
    if let [b'#'..=b'~', .., b'#'..=b'~'] = cell.as_bytes() {
        return cell;
    }
    let trimmed = cell.trim();
    match trimmed.strip_prefix('"').and_then(|inner| inner.strip_suffix('"')) {
        Some(inner) if !cell.starts_with('"') => inner,
        _ => trimmed,
    }
}

/// The cells between runs of blanks. A quoted one may hold blanks, and doubled quotes.
fn words(mut text: &str) -> impl Iterator<Item = Cow<'_, str>> {
    std::iter::from_fn(move || {
        text = text.trim_start();
        let mut quoted = false;
        let mut ends_here = |c: char| {
            quoted ^= c == '"' && text.starts_with('"');
            !quoted && c.is_whitespace()
        };
        let word;
        (word, text) = text.split_at(text.find(&mut ends_here).unwrap_or(text.len()));
        match word.strip_prefix('"').and_then(|inner| inner.strip_suffix('"')) {
            Some(inner) => Some(inner.trim().replace("\"\"", "\"").into()),
            None => (!word.is_empty()).then_some(word.into()),
        }
    })
}

/// The first records of `text`, which starts at `line`, as (line, is_comment, cells): all that
/// come before the end, or before `limit` rows that are not comments have been seen. They also end
/// at a fault, for the delimiter may be a wrong guess.
#[pyfunction]
pub(crate) fn records(
    text: &str,
    line: usize,
    delimiter: u8,
    mut limit: usize,
) -> Vec<(usize, bool, Vec<String>)> {
    let (mut records, mut found) = (Records::new(text, line, delimiter, &[]), vec![]);
    while limit > 0 && records.advance() == Ok(true) {
        let cells = records.cells.drain(..).map(Cow::into_owned).collect();
        found.push((records.line, records.is_comment, cells));
        limit -= usize::from(!records.is_comment);
    }
    found
}
