//! Dates of the Gregorian calendar, and their ISO spelling.

/// The seconds in a day that has no leap second, and the nanoseconds in a second.
pub(crate) const DAY: i64 = 86_400;
pub(crate) const SECOND: i64 = 1_000_000_000;

/// The days from 1970-01-01, and the nanoseconds since midnight. In a leap second, those are more
/// than a day's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Date {
    pub(crate) day: i64,
    pub(crate) nanoseconds: i64,
}

/// Why a text gives no date.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Refusal {
    NotIso,
    /// It is spelt as a date, but there is none such, as with 30 February.
    OutOfRange,
}

fn is_leap(year: i64) -> bool {
    year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)
}

/// The day on which a year starts.
fn new_year(year: i64) -> i64 {
    let leap_days = |year: i64| year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
    365 * (year - 1970) + leap_days(year - 1) - leap_days(1969)
}

/// The days of a year that come before a month. The months are 1 to 12, and 13 is its end.
fn days_before(year: i64, month: i64) -> i64 {
    const COMMON: [i64; 13] = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];
    COMMON[month as usize - 1] + i64::from(month > 2 && is_leap(year))
}

fn number(digits: &[u8]) -> Result<i64, Refusal> {
    digits.iter().try_fold(0, |number, digit| match digit {
        b'0'..=b'9' => Ok(10 * number + i64::from(digit - b'0')),
        _ => Err(Refusal::NotIso),
    })
}

impl Date {
    /// From `YYYY-MM-DD` or `YYYY-DDD`, and then perhaps `T` or a blank, `hh:mm:ss.ddd` or a first
    /// part of that, and `Z`. Decimals beyond the ninth are rounded.
    #[inline]
    pub(crate) fn parse(text: &[u8]) -> Result<Self, Refusal> {
        let text = text.trim_ascii();
        let text = text.strip_suffix(b"Z").unwrap_or(text);
        let length = if text.get(7) == Some(&b'-') { 10 } else { 8 };
        let (date, rest) = text.split_at_checked(length).ok_or(Refusal::NotIso)?;
        let nanoseconds = match rest {
            [] => Ok(0),
            [b'T' | b' ', time @ ..] => time_of_day(time),
            _ => Err(Refusal::NotIso),
        };
        match (day(date), nanoseconds) {
            (Ok(day), Ok(nanoseconds)) => Ok(Self { day, nanoseconds }),
            (Err(Refusal::NotIso), _) | (_, Err(Refusal::NotIso)) => Err(Refusal::NotIso),
            _ => Err(Refusal::OutOfRange),
        }
    }

    /// As `YYYY-MM-DDThh:mm:ss.ddd`, if the year has four digits.
    pub(crate) fn spelt(self) -> Option<[u8; 23]> {
        if !(new_year(1000)..new_year(10_000)).contains(&self.day) {
            return None;
        }
        // 400 years have 146,097 days, so this guess is within one of the year.
        let guess = 1970 + (400 * self.day).div_euclid(146_097);
        let year = (guess - 1..=guess + 1).rfind(|&year| new_year(year) <= self.day)?;
        let days = self.day - new_year(year);
        let month = (1..=12).rfind(|&month| days_before(year, month) <= days)?;
        // A leap second belongs to the last minute.
        let minutes = (self.nanoseconds / (60 * SECOND)).min(24 * 60 - 1);
        let milliseconds = self.nanoseconds / 1_000_000 - 60_000 * minutes;

        let mut text = *b"0000-00-00T00:00:00.000";
        let mut write = |places: std::ops::Range<usize>, number: i64| {
            let mut number = number as u32;
            for letter in text[places].iter_mut().rev() {
                (*letter, number) = (b'0' + (number % 10) as u8, number / 10);
            }
        };
        write(0..4, year);
        write(5..7, month);
        write(8..10, days - days_before(year, month) + 1);
        write(11..13, minutes / 60);
        write(14..16, minutes % 60);
        write(17..19, milliseconds / 1000);
        write(20..23, milliseconds);
        Some(text)
    }
}

/// From 10 letters with a month, or 8 with a day of the year.
#[inline]
fn day(date: &[u8]) -> Result<i64, Refusal> {
    let year = number(&date[..4])?;
    let (months, day) = match date[4..] {
        [b'-', _, _, b'-', _, _] => (number(&date[5..7]).map(|x| x..x + 1)?, number(&date[8..])?),
        [b'-', _, _, _] => (1..13, number(&date[5..])?),
        _ => return Err(Refusal::NotIso),
    };
    if !(1..=12).contains(&months.start) {
        return Err(Refusal::OutOfRange);
    }
    let [first, end] = [months.start, months.end].map(|month| days_before(year, month));
    if !(1..=end - first).contains(&day) {
        return Err(Refusal::OutOfRange);
    }
    Ok(new_year(year) + first + day - 1)
}

#[inline]
fn time_of_day(time: &[u8]) -> Result<i64, Refusal> {
    let (clock, decimals) = match time {
        [_, _] | [_, _, b':', _, _] | [_, _, b':', _, _, b':', _, _] => (time, &[][..]),
        [_, _, b':', _, _, b':', _, _, b'.', decimals @ ..] => (&time[..8], decimals),
        _ => return Err(Refusal::NotIso),
    };
    let field = |k: usize| clock.get(3 * k..3 * k + 2).map_or(Ok(0), number);
    let (hour, minute, second) = (field(0)?, field(1)?, field(2)?);
    let (kept, beyond) = decimals.split_at(decimals.len().min(9));
    let mut fraction = number(kept)? * 10_i64.pow(9 - kept.len() as u32);
    if !beyond.iter().all(u8::is_ascii_digit) {
        return Err(Refusal::NotIso);
    }
    // Rounding must not make a second 60.
    if beyond.first() >= Some(&b'5') && fraction + 1 < SECOND {
        fraction += 1;
    }
    if hour > 23 || minute > 59 || second > 59 + i64::from((hour, minute) == (23, 59)) {
        return Err(Refusal::OutOfRange);
    }
    Ok(((hour * 60 + minute) * 60 + second) * SECOND + fraction)
}
