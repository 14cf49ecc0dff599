//! Dates in text, and their ephemeris times.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2, PyReadwriteArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList, PyString};

use super::pool::Team;
use super::settings;
use crate::math::Terrestrial;
use crate::spice::{self, DAY, Date, Refusal, SECOND};

/// NumPy's mark for an integer that is no time.
const NO_TIME: i64 = i64::MIN;

/// What stands for the nanoseconds of a text whose day is `NO_TIME`, if it is not spelt as ISO.
const NOT_ISO: i64 = -1;

type Integers<'py> = Bound<'py, PyArray1<i64>>;

/// A list of `str` or `bytes`, or a row of letters for each text, padded with zeros.
#[derive(FromPyObject)]
pub(super) enum Texts<'py> {
    List(Bound<'py, PyList>),
    Letters(PyReadonlyArray2<'py, u8>),
}

/// The day and the nanoseconds of each text.
#[pyfunction]
pub(super) fn read_dates<'py>(
    py: Python<'py>,
    texts: Texts<'py>,
) -> PyResult<(Integers<'py>, Integers<'py>)> {
    let read = |text: &[u8]| match Date::parse(text) {
        Ok(Date { day, nanoseconds }) => (day, nanoseconds),
        Err(Refusal::OutOfRange) => (NO_TIME, 0),
        Err(Refusal::NotIso) => (NO_TIME, NOT_ISO),
    };
    let (days, nanoseconds): (Vec<_>, Vec<_>) = match texts {
        Texts::List(list) => list.iter().map(|item| read(bytes_of(&item))).unzip(),
        Texts::Letters(letters) => {
            let rows = letters.as_slice()?.chunks(letters.as_array().ncols().max(1));
            let length = |row: &[u8]| row.iter().rposition(|&x| x != 0).map_or(0, |last| last + 1);
            rows.map(|row| read(&row[..length(row)])).unzip()
        }
    };
    Ok((days.into_pyarray(py), nanoseconds.into_pyarray(py)))
}

/// Empty for anything but text.
fn bytes_of<'a>(item: &'a Bound<'_, PyAny>) -> &'a [u8] {
    match item.cast::<PyString>() {
        Ok(text) => text.to_str().unwrap_or_default().as_bytes(),
        Err(_) => item.cast::<PyBytes>().map_or(&[], |bytes| bytes.as_bytes()),
    }
}

#[pyclass(frozen, module = "m2eul._core")]
pub(super) struct LeapSeconds(spice::LeapSeconds);

#[pymethods]
impl LeapSeconds {
    /// From the kernel's DELTA_AT, and its DELTA_T_A, K, EB and M.
    #[new]
    fn new(table: Vec<[f64; 2]>, constants: [f64; 5]) -> PyResult<Self> {
        if table.is_empty() || !table.is_sorted_by(|a, b| a[1] < b[1]) {
            return Err(PyValueError::new_err("the leap seconds are not in order"));
        }
        let [terrestrial_lead, k, eb, m @ ..] = constants;
        Ok(Self(spice::LeapSeconds { table, terrestrial_lead, model: Terrestrial { k, eb, m } }))
    }

    /// The epoch of an ISO date, or NaN.
    fn epoch(&self, text: &Bound<'_, PyAny>) -> f64 {
        let mut et = [0.0];
        self.0.epochs(&mut et, |_| Date::parse(bytes_of(text)).ok().map(seconds_of));
        et[0]
    }

    /// Fills `et` from what `read_dates` gives.
    fn fill_from_dates(
        &self,
        days: PyReadonlyArray1<'_, i64>,
        nanoseconds: PyReadonlyArray1<'_, i64>,
        mut et: PyReadwriteArray1<'_, f64>,
    ) -> PyResult<()> {
        let (days, nanoseconds) = (days.as_slice()?, nanoseconds.as_slice()?);
        self.0.epochs(et.as_slice_mut()?, |row| {
            let date = Date { day: *days.get(row)?, nanoseconds: *nanoseconds.get(row)? };
            (date.day != NO_TIME).then(|| seconds_of(date))
        });
        Ok(())
    }

    /// Fills `et` from counts since 1970, of which so many make a second.
    fn fill_from_counts(
        &self,
        counts: PyReadonlyArray1<'_, i64>,
        per_second: i64,
        mut et: PyReadwriteArray1<'_, f64>,
        threads: &Bound<'_, PyAny>,
    ) -> PyResult<()> {
        let (py, counts, et) = (threads.py(), counts.as_slice()?, et.as_slice_mut()?);
        let per_day = per_second.checked_mul(DAY).filter(|&per_day| per_day > 0);
        let per_day =
            per_day.ok_or_else(|| PyValueError::new_err("a day does not fit the unit"))?;
        Team::new(py, et.len(), settings::threads(threads)?).fill(py, et, |first, part| {
            // A division is slow, and most counts are of the same day as the last.
            let (mut day, mut midnight) = (0, 0_i128);
            self.0.epochs(part, |row| {
                let count = *counts.get(first + row).filter(|&&count| count != NO_TIME)?;
                if !(midnight..midnight + i128::from(per_day)).contains(&count.into()) {
                    day = count.div_euclid(per_day);
                    midnight = i128::from(day) * i128::from(per_day);
                }
                // The last picoseconds of a day must not round up to its end.
                let seconds = (i128::from(count) - midnight) as i64 as f64 / per_second as f64;
                Some((day, seconds.min((DAY as f64).next_down())))
            });
            Ok(())
        })
    }

    /// The ISO date of each epoch, to the millisecond, in 23 letters. They are all zeros where the
    /// year has not four digits.
    fn dates<'py>(&self, et: PyReadonlyArray1<'py, f64>) -> PyResult<Bound<'py, PyArray1<u8>>> {
        let (py, et) = (et.py(), et.as_slice()?);
        let spelt = |date: Option<Date>| date.and_then(Date::spelt).unwrap_or_default();
        let texts: Vec<_> = py.detach(|| self.0.dates(et).map(spelt).collect());
        Ok(texts.into_flattened().into_pyarray(py))
    }
}

fn seconds_of(date: Date) -> (i64, f64) {
    (date.day, date.nanoseconds as f64 / SECOND as f64)
}
