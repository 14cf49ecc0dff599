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
}

/// The day on which a month starts. The months are 1 to 12, and 13 is the end of the year.
#[inline]
pub(super) fn first_of(year: i64, month: i64) -> i64 {
    const COMMON: [i64; 13] = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];
    let leap_days = |year: i64| year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
    let leap_days = leap_days(year - i64::from(month <= 2)) - leap_days(1969);
    365 * (year - 1970) + leap_days + COMMON[month as usize - 1]
}

/// The year and the month that a day is in.
fn month_of(day: i64) -> (i64, i64) {
    // 400 years have 146,097 days, so this is the year or one beside it.
    let guess = 1970 + (400 * day).div_euclid(146_097);
    let year = guess + i64::from(first_of(guess, 13) <= day) - i64::from(day < first_of(guess, 1));
    // No month has 32 days, so this is the month or the one before.
    let guess = 1 + (day - first_of(year, 1)) / 32;
    (year, guess + i64::from(first_of(year, guess + 1) <= day))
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
    /// Appends `YYYY-MM-DDThh:mm:ss.ddd`, or the same with the day of the year. It is not before
    /// the year 1.
    pub(crate) fn write(self, text: &mut Vec<u8>, by_day_of_year: bool) {
        let mut field = |before: &[u8], mut number: u64, digits: usize| {
            let mut letters = [b'0'; 20];
            for letter in letters[..digits].iter_mut().rev() {
                (*letter, number) = (b'0' + (number % 10) as u8, number / 10);
            }
            text.extend_from_slice(before);
            text.extend_from_slice(&letters[..digits]);
        };
        let (year, month) = month_of(self.day);
        field(b"", year as u64, year.max(1).ilog10() as usize + 1);
        if by_day_of_year {
            field(b"-", (self.day - first_of(year, 1) + 1) as u64, 3);
        } else {
            field(b"-", month as u64, 2);
            field(b"-", (self.day - first_of(year, month) + 1) as u64, 2);
        }
        // A leap second belongs to the last minute.
        let minutes = (self.second as u64 / 60).min(24 * 60 - 1);
        field(b"T", minutes / 60, 2);
        field(b":", minutes % 60, 2);
        field(b":", self.second as u64 - 60 * minutes, 2);
        if self.decimals > 0 {
            field(b".", self.fraction, self.decimals);
        }
    }
}

impl Display for Stamp {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut text = Vec::new();
        self.write(&mut text, false);
        f.write_str(&String::from_utf8_lossy(&text))
    }
}
