//! The Gregorian calendar, and how its dates are written.

use std::fmt::{self, Display, Formatter};

/// The seconds in a day that has no leap second, and the nanoseconds in a second.
pub(crate) const DAY: i64 = 86_400;
pub(crate) const SECOND: i64 = 1_000_000_000;

/// The seconds from 1970 to J2000, which is noon on 2000-01-01.
pub(super) const J2000: i64 = 946_728_000;

/// The days from 1970-01-01, and the nanoseconds since midnight. In a leap second, those are more
/// than a day's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Date {
    pub(crate) day: i64,
    pub(crate) nanoseconds: i64,
}

impl Date {
    /// The seconds since midnight.
    pub(crate) fn seconds(self) -> f64 {
        self.nanoseconds as f64 / SECOND as f64
    }

    /// From a day and its seconds, in a scale that has no leap seconds. A second 60 is NaN.
    pub(crate) fn past_j2000((day, seconds): (i64, f64)) -> f64 {
        let midnight = day as f64 * DAY as f64 - J2000 as f64;
        if seconds < DAY as f64 { midnight + seconds } else { f64::NAN }
    }
}

/// The day on which a month starts. The months are 1 to 12, and 13 is the end of the year.
#[inline]
pub(super) fn first_of(year: i64, month: i64) -> i64 {
    const COMMON: [i64; 13] = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];
    let leap_days = |year: i64| year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
    let leap_days = leap_days(year - i64::from(month <= 2)) - leap_days(1969);
    365 * (year - 1970) + leap_days + COMMON[month as usize - 1]
}

/// The year, the month and the day of the month, for a day that is not before the year 1.
#[inline]
fn civil(day: i64) -> (u64, u64, u64) {
    // Counted from March, a leap day ends its year, its four years, and its four centuries. So in
    // quarters of a day those divide evenly, and five months always have 153 days.
    let quarters = 4 * (day - first_of(0, 3)) as u64 + 3;
    let (century, quarters) = (quarters / 146_097, (quarters % 146_097) | 3);
    let (year, days) = (100 * century + quarters / 1461, quarters % 1461 / 4);
    let (months, day) = ((5 * days + 2) / 153, (5 * days + 2) % 153 / 5 + 1);
    if months < 10 { (year, months + 3, day) } else { (year + 1, months - 9, day) }
}

/// A date to print. Its `second` of the day is 86,400 in a leap second.
#[derive(Clone, Copy)]
pub(crate) struct Stamp {
    pub(crate) day: i64,
    pub(crate) second: i64,
    /// The decimals of the second as a whole number, and how many they are.
    pub(crate) fraction: u64,
    pub(crate) decimals: usize,
}

impl Stamp {
    /// Gives `take` the letters `YYYY-MM-DDThh:mm:ss.ddd`, or the same with the day of the year.
    /// They are written from the last back. SPICE prints no more than 13 decimals.
    #[inline]
    pub(crate) fn spelt<T>(self, by_day_of_year: bool, take: impl FnOnce(&[u8]) -> T) -> T {
        let (mut text, mut start) = ([0; 48], 48);
        let mut field = |mark: u8, mut number: u64, digits: usize| {
            start -= digits + 1;
            for letter in text[start + 1..][..digits].iter_mut().rev() {
                (*letter, number) = (b'0' + (number % 10) as u8, number / 10);
            }
            text[start] = mark;
        };
        match self.decimals {
            0 => {}
            decimals => field(b'.', self.fraction, decimals),
        }
        // A leap second belongs to the last minute.
        let minutes = (self.second as u64 / 60).min(24 * 60 - 1);
        field(b':', self.second as u64 - 60 * minutes, 2);
        field(b':', minutes % 60, 2);
        field(b'T', minutes / 60, 2);
        let (year, month, day) = civil(self.day);
        if by_day_of_year {
            field(b'-', (self.day - first_of(year as i64, 1) + 1) as u64, 3);
        } else {
            field(b'-', day, 2);
            field(b'-', month, 2);
        }
        field(
            0,
            year,
            if (1000..10_000).contains(&year) { 4 } else { year.max(1).ilog10() as usize + 1 },
        );
        take(&text[start + 1..])
    }
}

impl Display for Stamp {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.spelt(false, |letters| f.write_str(&String::from_utf8_lossy(letters)))
    }
}
