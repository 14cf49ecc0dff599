//! Texts for any thread to read, and the dates in them.

use numpy::{IntoPyArray, PyArray1, PyArrayDescrMethods, PyUntypedArrayMethods};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList, PyString};

use super::array::plain_row;
use crate::spice::{Reading, Refusal};

/// The letters of them all, and where each ends.
pub(super) struct Texts {
    letters: Vec<u8>,
    ends: Vec<usize>,
    is_single: bool,
}

impl Texts {
    /// From a `str`, a list of `str` or `bytes`, or a plain row of either. `None` for anything else.
    pub(super) fn of(value: &Bound<'_, PyAny>) -> Option<Self> {
        let is_single = value.is_instance_of::<PyString>();
        let mut texts = Self { letters: Vec::new(), ends: Vec::new(), is_single };
        if is_single {
            texts.push(value)?;
        } else if let Ok(list) = value.cast_exact::<PyList>() {
            list.iter().try_for_each(|item| texts.push(&item))?;
        } else {
            let (array, bytes) = plain_row(value)?;
            let (dtype, codes) =
                (array.dtype(), bytes.as_chunks().0.iter().map(|&x| u32::from_ne_bytes(x)));
            texts.letters = match (dtype.kind(), dtype.is_native_byteorder()) {
                (b'S', _) => bytes.to_vec(),
                // No time has a letter beyond ASCII, so it matters little which one it is.
                (b'U', Some(true)) => codes.map(|code| code.min(127) as u8).collect(),
                _ => return None,
            };
            let width = texts.letters.len() / array.len().max(1);
            texts.ends = (1..=array.len()).map(|row| row * width).collect();
        }
        Some(texts)
    }

    fn push(&mut self, item: &Bound<'_, PyAny>) -> Option<()> {
        match item.cast::<PyString>() {
            Ok(text) => self.letters.extend_from_slice(text.to_string_lossy().as_bytes()),
            Err(_) => self.letters.extend_from_slice(item.cast::<PyBytes>().ok()?.as_bytes()),
        }
        self.ends.push(self.letters.len());
        Some(())
    }

    /// `None` for a single text.
    pub(super) fn rows(&self) -> Option<usize> {
        (!self.is_single).then_some(self.ends.len())
    }

    #[inline]
    pub(super) fn get(&self, row: usize) -> &[u8] {
        let text =
            &self.letters[row.checked_sub(1).map_or(0, |last| self.ends[last])..self.ends[row]];
        &text[..text.iter().rposition(|&letter| letter != 0).map_or(0, |last| last + 1)]
    }
}

type Column<'py, T> = Bound<'py, PyArray1<T>>;

/// The day and the nanoseconds of each text, and a letter for its form: `i` for ISO, `z` for ISO
/// with an offset, `e` for ISO that ends in Z, `o` for any other spelling, `n` for a date that there
/// is not, and `?` for no date.
#[pyfunction]
pub(super) fn read_dates<'py>(
    texts: &Bound<'py, PyAny>,
) -> PyResult<(Column<'py, i64>, Column<'py, i64>, Column<'py, u8>)> {
    let py = texts.py();
    let texts = Texts::of(texts).ok_or_else(|| PyTypeError::new_err("these are no texts"))?;
    let read = |row| match Reading::of(texts.get(row)) {
        Ok(Reading { date, scale, is_iso }) => {
            let form = match texts.get(row).trim_ascii_end() {
                _ if !is_iso => b'o',
                _ if scale.is_some() => b'z',
                [.., b'Z'] => b'e',
                _ => b'i',
            };
            (date.day, date.nanoseconds, form)
        }
        Err(Refusal::NoSuchDay(_) | Refusal::NoSuchTime) => (0, 0, b'n'),
        Err(_) => (0, 0, b'?'),
    };
    let (days, nanoseconds, forms): (Vec<_>, Vec<_>, Vec<_>) =
        (0..texts.ends.len()).map(read).collect();
    Ok((days.into_pyarray(py), nanoseconds.into_pyarray(py), forms.into_pyarray(py)))
}

/// Why a text is no date, if it is none.
#[pyfunction]
pub(super) fn why_no_date(text: &str) -> Option<String> {
    Reading::of(text.as_bytes()).err().map(|why| why.to_string())
}
