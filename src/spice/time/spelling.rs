//! The one reader of dates in text. It takes ISO's spellings, and others that have one meaning.

use std::fmt::{self, Display, Formatter};

use super::calendar::{DAY, Date, SECOND, first_of};
use crate::spice::number::number;

const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];

/// No date is longer, so nothing longer is looked into.
const LONGEST: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scale {
    Utc,
    Tai,
    Tt,
    Gps,
    Tdb,
}

impl Scale {
    pub(crate) fn named(name: &str) -> Option<Self> {
        Some(match name {
            "UTC" => Self::Utc,
            "TAI" => Self::Tai,
            "TT" | "TDT" => Self::Tt,
            "GPS" => Self::Gps,
            "TDB" | "ET" => Self::Tdb,
            _ => return None,
        })
    }
}

/// What a text says.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Reading {
    /// An offset from UTC has been taken out of it.
    pub(crate) date: Date,
    /// If it names one, or has such an offset. A closing Z names none, for it is put on any scale.
    pub(crate) scale: Option<Scale>,
    pub(crate) is_iso: bool,
}

/// Why a text gives no date.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Refusal {
    /// It is in no spelling that we know. SPICE may.
    Unknown,
    /// It could mean either of these years, months and days.
    TwoMeanings([[i64; 3]; 2]),
    /// There is no such day in this month, or else in the year.
    NoSuchDay(Option<usize>),
    NoSuchTime,
}

impl Display for Refusal {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Unknown => {
                f.write_str("write it as 2030-01-31T12:00:00, or as 2030 Jan 31 12:00")
            }
            Self::TwoMeanings(days) => {
                let [one, other] =
                    days.map(|[y, m, d]| format!("{d} {} {y}", MONTHS[m as usize - 1]));
                write!(f, "it could mean {one}, or {other}")
            }
            Self::NoSuchDay(Some(month)) => write!(f, "{} has no such day", MONTHS[month - 1]),
            Self::NoSuchDay(None) => f.write_str("there is no such day"),
            Self::NoSuchTime => f.write_str("there is no such time of day"),
        }
    }
}

/// The fields of a date, before their ranges are checked.
#[derive(Default)]
struct Fields<'a> {
    year: i64,
    /// With none, the day is of the year.
    month: Option<i64>,
    day: i64,
    hour: i64,
    minute: i64,
    /// With any decimals. It may be empty.
    second: &'a [u8],
    /// The minutes by which its zone is ahead of UTC.
    offset: Option<i64>,
}

impl Reading {
    #[inline]
    pub(crate) fn of(text: &[u8]) -> Result<Self, Refusal> {
        let text = text.trim_ascii();
        match Fields::iso(text) {
            Some(fields) => fields.reading(None, true),
            None if text.len() <= LONGEST => Self::of_any(&text.to_ascii_uppercase()),
            None => Err(Refusal::Unknown),
        }
    }

    fn of_any(text: &[u8]) -> Result<Self, Refusal> {
        let bare = text.strip_suffix(b")").unwrap_or(text);
        let (rest, word) =
            bare.split_at(bare.len() - run(bare.iter().rev(), u8::is_ascii_alphabetic));
        let scale = str::from_utf8(word).ok().and_then(Scale::named);
        let text = if scale.is_some() {
            rest.strip_suffix(b"(").unwrap_or(rest).trim_ascii()
        } else {
            text
        };
        match julian(text) {
            Some(date) => Ok(Self { date: date?, scale, is_iso: false }),
            None => Fields::any(text, false)?.reading(scale, false),
        }
    }
}

/// The seconds past J2000 of a text kernel's `@` date. They count no leap seconds, and fields that
/// are out of range roll over.
pub(in crate::spice) fn at_date(text: &[u8]) -> Result<f64, Refusal> {
    let text = Some(text.to_ascii_uppercase())
        .filter(|text| text.len() <= LONGEST)
        .ok_or(Refusal::Unknown)?;
    if let Some(date) = julian(&text) {
        return date.map(|date| Date::past_j2000((date.day, date.seconds())));
    }
    let fields =
        Some(Fields::any(&text, true)?).filter(|x| x.offset.is_none()).ok_or(Refusal::Unknown)?;
    let second = if fields.second.is_empty() { Some(0.0) } else { number(fields.second) };
    let minutes =
        Date::past_j2000((fields.day()?, 0.0)) + (60 * (60 * fields.hour + fields.minute)) as f64;
    Ok(minutes + second.ok_or(Refusal::Unknown)?)
}

/// `JD 2456349.5`, if it is spelt so.
fn julian(text: &[u8]) -> Option<Result<Date, Refusal>> {
    if text.starts_with(b"-JD") {
        return Some(Err(Refusal::NoSuchDay(None)));
    }
    let days = text.strip_prefix(b"JD")?.trim_ascii();
    let rough =
        number(days).filter(|x| x.abs() < 1e9 && !days.iter().any(u8::is_ascii_alphabetic))?;
    // One double would lose 40 microseconds.
    let (whole, fraction) =
        days.split_at(days.iter().position(|&x| x == b'.').unwrap_or(days.len()));
    let fraction = number(fraction).unwrap_or(0.0).copysign(rough);
    let past_midnight = (fraction * (DAY * SECOND) as f64).round() as i64 + DAY * SECOND / 2;
    let day =
        number(whole).unwrap_or(0.0) as i64 - 2_440_588 + past_midnight.div_euclid(DAY * SECOND);
    Some(Ok(Date { day, nanoseconds: past_midnight.rem_euclid(DAY * SECOND) }))
}

impl<'a> Fields<'a> {
    /// `YYYY-MM-DD` or `YYYY-DDD`, and then perhaps `T` or a blank, and a time of day.
    #[inline]
    fn iso(text: &'a [u8]) -> Option<Self> {
        let (year, month, day, rest) = match text {
            [_, _, _, _, b'-', _, _, b'-', _, _, rest @ ..] => {
                (whole(&text[..4])?, Some(whole(&text[5..7])?), whole(&text[8..10])?, rest)
            }
            [_, _, _, _, b'-', _, _, _, rest @ ..] => {
                (whole(&text[..4])?, None, whole(&text[5..8])?, rest)
            }
            _ => return None,
        };
        let mut fields = Self { year, month, day, ..Self::default() };
        let rest = match rest {
            [b'T' | b' ', time @ ..] => fields.read_time(time)?,
            rest => rest,
        };
        fields.read_zone(rest).is_empty().then_some(fields)
    }

    /// Reads `hh:mm:ss.ddd` or a first part of that, and gives what follows.
    #[inline]
    fn read_time(&mut self, text: &'a [u8]) -> Option<&'a [u8]> {
        let field = |text: &'a [u8]| {
            let (digits, rest) = text.split_at(run(text.iter(), u8::is_ascii_digit));
            Some((whole(digits).filter(|_| digits.len() <= 2)?, rest))
        };
        let mut rest;
        (self.hour, rest) = field(text)?;
        let Some(minute) = rest.strip_prefix(b":") else { return Some(rest) };
        (self.minute, rest) = field(minute)?;
        let Some(second) = rest.strip_prefix(b":") else { return Some(rest) };
        (self.second, rest) =
            second.split_at(run(second.iter(), |&x| x.is_ascii_digit() || x == b'.'));
        self.second.first()?.is_ascii_digit().then_some(rest)
    }

    /// Reads `Z`, `+hh`, `+hhmm` or `+hh:mm` if the text is that, and gives what is left.
    #[inline]
    fn read_zone(&mut self, text: &'a [u8]) -> &'a [u8] {
        let (sign, hours, minutes) = match *text.trim_ascii_start() {
            [b'Z'] => return &[],
            [sign @ (b'+' | b'-'), a, b] => (sign, [a, b], *b"00"),
            [sign @ (b'+' | b'-'), a, b, c, d] | [sign @ (b'+' | b'-'), a, b, b':', c, d] => {
                (sign, [a, b], [c, d])
            }
            _ => return text,
        };
        let (Some(hours @ ..=14), Some(minutes @ ..=59)) = (whole(&hours), whole(&minutes)) else {
            return text;
        };
        self.offset = Some((60 * hours + minutes) * if sign == b'-' { -1 } else { 1 });
        &[]
    }

    /// From upper case. With `short_years`, two digits that are no day are a year from 1969 to 2068.
    fn any(text: &'a [u8], short_years: bool) -> Result<Self, Refusal> {
        let mut fields = Self::default();
        // The time of day starts at the first hour that has a colon after it, or a T before it.
        let is_hour = |at: usize| {
            let digits = run(text[at..].iter(), u8::is_ascii_digit);
            let is_marked = text.get(at + digits) == Some(&b':')
                || matches!(text[..at], [.., b'0'..=b'9', b'T']);
            (1..=2).contains(&digits)
                && is_marked
                && !text[..at].last().is_some_and(u8::is_ascii_digit)
        };
        let (day, rest) = match (0..text.len()).find(|&at| is_hour(at)) {
            Some(at) => (&text[..at], fields.read_time(&text[at..]).ok_or(Refusal::Unknown)?),
            None => fields.read_packed_time(text).unwrap_or((text, &[])),
        };
        let rest = match rest.trim_ascii_start() {
            [half @ (b'A' | b'P'), b'M', rest @ ..] if (1..=12).contains(&fields.hour) => {
                fields.hour = fields.hour % 12 + if *half == b'P' { 12 } else { 0 };
                rest
            }
            _ => rest,
        };
        if !fields.read_zone(rest).is_empty() {
            return Err(Refusal::Unknown);
        }
        let day = if let [.., b'0'..=b'9', b'T'] = day { &day[..day.len() - 1] } else { day };
        (fields.year, fields.month, fields.day) = day_in(day, short_years)?;
        Ok(fields)
    }

    /// Reads the `Thhmmss.ddd` of `YYYYMMDDThhmmss.ddd`, and gives what is before and after it.
    fn read_packed_time(&mut self, text: &'a [u8]) -> Option<(&'a [u8], &'a [u8])> {
        let (day, [b'T', time @ ..]) = text.split_at_checked(8)? else { return None };
        (self.hour, self.minute) = (whole(time.get(..2)?)?, whole(time.get(2..4)?)?);
        let rest;
        (self.second, rest) =
            time[4..].split_at(run(time[4..].iter(), |&x| x.is_ascii_digit() || x == b'.'));
        Some((day, rest))
    }

    /// The days from 1970. A day beyond the end of its month rolls over.
    fn day(&self) -> Result<i64, Refusal> {
        match self.month.unwrap_or(1) {
            month @ 1..=12 => Ok(first_of(self.year, month) + self.day - 1),
            _ => Err(Refusal::NoSuchDay(None)),
        }
    }

    /// Decimals beyond the ninth are rounded.
    #[inline]
    fn reading(&self, scale: Option<Scale>, is_iso: bool) -> Result<Reading, Refusal> {
        let day = self.day()?;
        if self.day < 1 || day >= first_of(self.year, self.month.unwrap_or(12) + 1) {
            return Err(Refusal::NoSuchDay(self.month.map(|month| month as usize)));
        }
        let (second, decimals) = self.second.split_at(run(self.second.iter(), u8::is_ascii_digit));
        let decimals = decimals.get(1..).unwrap_or_default();
        if decimals.contains(&b'.')
            || (self.offset.is_some() && scale.is_some_and(|x| x != Scale::Utc))
        {
            return Err(Refusal::Unknown);
        }
        let (kept, beyond) = decimals.split_at(decimals.len().min(9));
        let fraction = whole(kept).unwrap_or(0) * 10_i64.pow(9 - kept.len() as u32);
        // Rounding must not make a second 60.
        let fraction = (fraction + i64::from(beyond.first() >= Some(&b'5'))).min(SECOND - 1);

        let minutes = 60 * self.hour + self.minute - self.offset.unwrap_or(0);
        let (day, minutes) = (day + minutes.div_euclid(24 * 60), minutes.rem_euclid(24 * 60));
        let (digits, second) = (second.len(), whole(second).unwrap_or(0));
        if self.hour > 23
            || self.minute > 59
            || digits > 2
            || second > 59 + i64::from(minutes == 24 * 60 - 1)
        {
            return Err(Refusal::NoSuchTime);
        }
        let date = Date { day, nanoseconds: (60 * minutes + second) * SECOND + fraction };
        Ok(Reading { date, scale: scale.or(self.offset.map(|_| Scale::Utc)), is_iso })
    }
}

/// A word of a date: a number with its count of digits, or a month by its name.
#[derive(Clone, Copy)]
enum Word {
    Digits(i64, usize),
    Month(i64),
}

/// The year, the month and the day of a text with no time of day.
fn day_in(text: &[u8], short_years: bool) -> Result<(i64, Option<i64>, i64), Refusal> {
    use Word::{Digits, Month};

    let text = &text[..text.len() - run(text.iter().rev(), |x| b" -/:,".contains(x))];
    let (is_negative, text) = text.strip_prefix(b"-").map_or((false, text), |rest| (true, rest));
    let (mut words, mut marks) = (Vec::new(), Vec::new());
    let class = |x: &u8| (x.is_ascii_digit(), x.is_ascii_alphabetic());
    for word in text.chunk_by(|a, b| class(a) == class(b)) {
        let is_named =
            |name: &&str| word.len() >= 3 && name.to_ascii_uppercase().as_bytes().starts_with(word);
        match (whole(word), MONTHS.iter().position(is_named)) {
            (Some(number), _) => words.push(Digits(number, word.len())),
            (_, Some(month)) => words.push(Month(month as i64 + 1)),
            _ if word.iter().all(|x| b" -/.:,".contains(x)) => marks.push(word[0]),
            _ => return Err(Refusal::Unknown),
        }
    }
    let century = |year: i64| year + if year < 69 { 2000 } else { 1900 };
    let (year, month, day) = match (&words[..], &marks[..]) {
        // NumPy writes the years before 1 and after 9999 so.
        (&[Digits(y, 3..), Digits(m, 2), Digits(d, 2)], b"--") if is_negative => (-y, Some(m), d),
        (&[Digits(y, 5..=7), Digits(m, 2), Digits(d, 2)], b"--") => (y, Some(m), d),
        _ if is_negative => return Err(Refusal::Unknown),
        (&[Digits(y, 4), Month(m), Digits(d, ..=2)], _)
        | (&[Digits(y, 4), Digits(d, ..=2), Month(m)], _)
        | (&[Digits(d, ..=2), Month(m), Digits(y, 4)], _)
        | (&[Month(m), Digits(d, ..=2), Digits(y, 4)], _)
        | (&[Digits(d, ..=2), Digits(m, ..=2), Digits(y, 4)], b"..") => (y, Some(m), d),
        (&[Digits(y, 4), Digits(m, ..=2), Digits(d, ..=2)], [a, b]) if a == b => (y, Some(m), d),
        (&[Digits(y, 4), Digits(d, 3)], [mark]) if *mark != b'.' => (y, None, d),
        (&[Digits(packed, 8)], []) => (packed / 10_000, Some(packed / 100 % 100), packed % 100),
        (&[Digits(y @ (0 | 32..), 2), Month(m), Digits(d, ..=2)], _)
        | (&[Digits(d, ..=2), Month(m), Digits(y @ (0 | 32..), 2)], _)
            if short_years =>
        {
            (century(y), Some(m), d)
        }
        (&[Digits(a @ 1..=31, ..=2), Month(m), Digits(b @ 1..=31, ..=2)], _)
        | (&[Month(m), Digits(a @ 1..=31, ..=2), Digits(b @ 1..=31, ..=2)], _)
        | (&[Digits(a @ 1..=31, ..=2), Digits(m @ 1..=12, ..=2), Digits(b @ 1..=31, ..=2)], _) => {
            return Err(Refusal::TwoMeanings([[century(a), m, b], [century(b), m, a]]));
        }
        (&[Digits(a @ 1..=12, ..=2), Digits(b @ 1..=12, ..=2), Digits(y, 2 | 4)], _) if a != b => {
            let y = if y < 100 { century(y) } else { y };
            return Err(Refusal::TwoMeanings([[y, a, b], [y, b, a]]));
        }
        (words, _) if words.iter().any(|x| matches!(x, Digits(_, 8..))) => {
            return Err(Refusal::NoSuchDay(None));
        }
        _ => return Err(Refusal::Unknown),
    };
    Ok((year, month, day))
}

/// How many letters in a row pass a test.
#[inline]
fn run<'a>(letters: impl Iterator<Item = &'a u8>, test: impl Fn(&u8) -> bool) -> usize {
    letters.take_while(|letter| test(letter)).count()
}

/// The value of 1 to 18 digits.
#[inline]
fn whole(digits: &[u8]) -> Option<i64> {
    let add = |number: i64, digit: &u8| {
        digit.is_ascii_digit().then(|| 10 * number + i64::from(digit - b'0'))
    };
    (1..=18).contains(&digits.len()).then(|| digits.iter().try_fold(0, add))?
}
