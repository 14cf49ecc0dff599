//! Numbers as people and their programs write them.

use pyo3::prelude::*;

/// The value of a cell. It may have a decimal comma, a typographic minus, or a Fortran exponent.
#[pyfunction]
#[inline]
pub(crate) fn number(cell: &str) -> Option<f64> {
    fast_float2::parse(cell).ok().or_else(|| fast_float2::parse(respelled(cell)?).ok())
}

#[cold]
fn respelled(cell: &str) -> Option<String> {
    // A comma at the end is punctuation.
    if cell.ends_with(',') {
        return None;
    }
    let respell = |c| match c {
        ',' => '.',
        '−' => '-',
        'D' | 'd' => 'e',
        c => c,
    };
    let mut plain: String = cell.chars().map(respell).collect();
    // Fortran drops the letter to make room for a three-digit exponent.
    if let [.., b'0'..=b'9', b'+' | b'-', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9'] = plain.as_bytes()
        && plain.contains('.')
    {
        plain.insert(plain.len() - 4, 'e');
    }
    Some(plain)
}
