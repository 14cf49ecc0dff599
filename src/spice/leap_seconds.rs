//! Between UTC and ephemeris time, both ways, by the figures of a leap-seconds kernel.
//!
//! Its seconds count from 2000-01-01T12:00. Atomic time is ahead of UTC by the table's seconds,
//! and terrestrial time is ahead of that by a constant.

use super::dates::{DAY, Date, SECOND};
use crate::OnInvalid;
use crate::driver::span;
use crate::math::{Ephemeris, Terrestrial};

/// The seconds from 1970 to J2000.
const J2000: f64 = 946_728_000.0;

/// The times that are converted together.
const BLOCK: usize = 256;

pub(crate) struct LeapSeconds {
    /// In order: the seconds by which atomic time is ahead, and the midnight from which it is.
    pub(crate) table: Vec<[f64; 2]>,
    pub(crate) terrestrial_lead: f64,
    pub(crate) model: Terrestrial,
}

/// A day of UTC. SPICE counts from the last day on either side of a leap second, and to do the
/// same gives its roundings.
#[derive(Clone, Copy)]
struct Day {
    number: i64,
    /// The atomic time of the midnight that it counts from, and the seconds from there to its own.
    origin: f64,
    start: f64,
    length: f64,
}

impl LeapSeconds {
    /// How far atomic time is ahead once so many rows of the table have come.
    fn lead(&self, rows: usize) -> f64 {
        rows.checked_sub(1).map_or(self.table[0][0] - 1.0, |last| self.table[last][0])
    }

    fn day(&self, number: i64) -> Day {
        let (midnight, length) = (number as f64 * DAY as f64 - J2000, DAY as f64);
        let rows = self.table.partition_point(|row| row[1] <= midnight);
        let is_before_leap = self.table.get(rows).is_some_and(|next| next[1] <= midnight + length);
        let origin = match rows.checked_sub(1) {
            _ if is_before_leap => midnight,
            Some(last) => self.table[last][1],
            None => self.table[0][1] - length,
        };
        let leap = if is_before_leap { self.lead(rows + 1) - self.lead(rows) } else { 0.0 };
        let (origin, start) = (origin + self.lead(rows), midnight - origin);
        Day { number, origin, start, length: length + leap.max(0.0) }
    }

    /// Fills `et` from the day and the seconds of each row. It is NaN where there are none, or the
    /// day has not so many.
    #[inline]
    pub(crate) fn epochs(
        &self,
        et: &mut [f64],
        mut time_of: impl FnMut(usize) -> Option<(i64, f64)>,
    ) {
        let (mut day, mut terrestrial) = (self.day(0), [[0.0]; BLOCK]);
        for (first, et) in (0..).step_by(BLOCK).zip(et.chunks_mut(BLOCK)) {
            for (row, [time]) in (first..).zip(&mut terrestrial[..et.len()]) {
                let (number, seconds) = time_of(row).unwrap_or((day.number, f64::NAN));
                if number != day.number {
                    day = self.day(number);
                }
                let atomic = day.origin + (day.start + seconds);
                *time =
                    if seconds < day.length { atomic + self.terrestrial_lead } else { f64::NAN };
            }
            _ = span(
                &Ephemeris(self.model),
                &terrestrial[..],
                et.as_chunks_mut().0,
                OnInvalid::Nan,
            );
        }
    }

    /// The date of each epoch, to the nearest millisecond.
    pub(crate) fn dates(&self, et: &[f64]) -> impl Iterator<Item = Option<Date>> {
        let mut terrestrial = vec![[0.0]; et.len()];
        _ = span(&self.model, et.as_chunks().0, &mut terrestrial[..], OnInvalid::Nan);
        terrestrial.into_iter().map(|[time]| self.date(time - self.terrestrial_lead))
    }

    fn date(&self, atomic: f64) -> Option<Date> {
        let milliseconds = (1000.0 * (atomic - atomic.floor())).round();
        let (whole, milliseconds) = match milliseconds {
            1000.0 => (atomic.floor() + 1.0, 0),
            _ => (atomic.floor(), milliseconds as i64),
        };
        let rows = self.table.partition_point(|[lead, midnight]| midnight + lead <= whole);
        let utc = whole - self.lead(rows);
        // A leap second belongs to the day before the table's next midnight.
        let within = self.table.get(rows).map_or(utc, |next| utc.min(next[1] - 1.0));
        (utc.abs() < 1e15).then(|| {
            let day = ((within + J2000) as i64).div_euclid(DAY);
            let seconds = (utc + J2000) as i64 - day * DAY;
            Date { day, nanoseconds: seconds * SECOND + milliseconds * 1_000_000 }
        })
    }
}
