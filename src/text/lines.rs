//! From bytes as they are read to blocks of whole lines.

use memchr::{memchr, memchr_iter, memrchr2};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use super::record::comment;

/// Joins the `partial` line that the last chunk left to the next one. Returns the whole lines,
/// each ending in a line feed however it ended before; whether they are UTF-8; and what is left.
#[pyfunction]
pub(crate) fn whole_lines<'py>(
    partial: &[u8],
    given: Bound<'py, PyBytes>,
) -> PyResult<(Bound<'py, PyBytes>, bool, Bound<'py, PyBytes>)> {
    let (py, chunk) = (given.py(), given.as_bytes());
    // A carriage return at the very end may be half of a line's end.
    let settled = chunk.strip_suffix(b"\r").unwrap_or(chunk);
    let (whole, left) = match memrchr2(b'\n', b'\r', settled) {
        Some(last) => chunk.split_at(last + 1),
        None if partial.ends_with(b"\r") => chunk.split_at(0),
        None => {
            return Ok((PyBytes::new(py, b""), true, PyBytes::new(py, &[partial, chunk].concat())));
        }
    };
    let joined = if partial.is_empty() && left.is_empty() {
        given.clone()
    } else {
        PyBytes::new_with(py, partial.len() + whole.len(), |joined| {
            let (start, rest) = joined.split_at_mut(partial.len());
            start.copy_from_slice(partial);
            rest.copy_from_slice(whole);
            Ok(())
        })?
    };
    let text = joined.as_bytes();
    let (is_utf8, converted) = py.detach(|| {
        let is_utf8 = text.is_ascii() || str::from_utf8(text).is_ok();
        (is_utf8, memchr(b'\r', text).map(|_| with_line_feeds(text)))
    });
    let lines = converted.map_or(joined, |lines| PyBytes::new(py, &lines));
    Ok((lines, is_utf8, PyBytes::new(py, left)))
}

fn with_line_feeds(text: &[u8]) -> Vec<u8> {
    let (mut plain, mut start) = (Vec::with_capacity(text.len()), 0);
    for at in memchr_iter(b'\r', text) {
        plain.extend_from_slice(&text[start..at]);
        if text.get(at + 1) != Some(&b'\n') {
            plain.push(b'\n');
        }
        start = at + 1;
    }
    plain.extend_from_slice(&text[start..]);
    plain
}

/// Measures a block of at most `most` whole lines from `start` on. With `until_keyword`, it ends
/// before a line that starts with a letter. Returns its end, its lines, and how many of those are
/// neither blank nor comments, which are only counted with `until_keyword`.
#[pyfunction]
pub(crate) fn block_of_lines(
    py: Python<'_>,
    text: &[u8],
    start: usize,
    most: usize,
    until_keyword: bool,
) -> (usize, usize, usize) {
    let rest = text.get(start..).unwrap_or_default();
    py.detach(|| {
        if !until_keyword
            && let all = memchr_iter(b'\n', rest).count()
            && all <= most
        {
            return (text.len(), all, 0);
        }
        let (mut length, mut lines, mut rows) = (0, 0, 0);
        for end in memchr_iter(b'\n', rest).take(most) {
            if until_keyword && !rest[length].is_ascii_digit() {
                let line = String::from_utf8_lossy(&rest[length..end]);
                let line = line.trim_start_matches(['\u{feff}', '\x1a']).trim_start();
                if line.starts_with(|c: char| c.is_ascii_alphabetic()) {
                    break;
                }
                rows += usize::from(!line.is_empty() && comment(line, b' ').is_none());
            } else {
                rows += usize::from(until_keyword);
            }
            (length, lines) = (end + 1, lines + 1);
        }
        (start + length, lines, rows)
    })
}
