//! The questions about times: dates, scales and clocks.

use super::Query;
use crate::spice::time::{
    DAY, Date, J2000_AS_JULIAN_DATE, LeapSeconds, Reading, Refusal, SECOND, Scale, misread, no_time,
};
use crate::spice::{Cause, Error, Work, bail};

/// NumPy's mark for an integer that is no time. CDF's marks are that and the next.
pub(crate) const NO_TIME: i64 = i64::MIN;

/// The rows of times that are converted together.
const RUN: usize = 256;

/// Times as a caller holds them. It is `pub` for the sealed `Count`, and no user can name it.
#[derive(Clone, Copy)]
pub enum Times<'a> {
    Floats(&'a [f64]),
    Integers(&'a [i64]),
    /// Dates as counts since 1970, of which so many make a second.
    Counts(&'a [i64], i64),
    Texts(&'a (dyn Fn(usize) -> &'a [u8] + Sync)),
}

/// A time scale, and what its numbers count.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum System {
    Seconds(Scale),
    JulianDays(Scale),
    /// CDF's TT2000: terrestrial time in nanoseconds.
    Nanoseconds,
    /// UTC, but a text may name another scale.
    AsNamed,
}

impl System {
    pub(crate) const UTC: Self = Self::Seconds(Scale::Utc);
    pub(crate) const ET: Self = Self::Seconds(Scale::Tdb);

    /// The two of a call of `unitim`.
    pub(crate) fn pair(names: [&str; 2]) -> Result<[Self; 2], Error> {
        let named = |name: &str, is_input: bool| {
            let upper = name.trim().to_ascii_uppercase();
            let words = match (upper.as_str(), Scale::named(&upper)) {
                ("UTC", _) => "UTC is no uniform scale: utc2et and et2utc convert it".into(),
                (_, Some(scale)) => return Ok(Self::Seconds(scale)),
                ("JDTDB" | "JED", _) => return Ok(Self::JulianDays(Scale::Tdb)),
                ("JDTDT", _) => return Ok(Self::JulianDays(Scale::Tt)),
                ("TT2000", _) if is_input => return Ok(Self::Nanoseconds),
                _ => format!(
                    "{name:?} is none of TAI, TT, TDT, GPS, TDB, ET, JDTDT, JDTDB, JED and, as input, TT2000"
                ),
            };
            Err(Error::new("BADTIMETYPE", words))
        };
        Ok([named(names[0], true)?, named(names[1], false)?])
    }

    fn scale(self) -> Scale {
        match self {
            Self::Seconds(scale) | Self::JulianDays(scale) => scale,
            Self::Nanoseconds => Scale::Tt,
            Self::AsNamed => Scale::Utc,
        }
    }
}

/// From times in one system to numbers in another. In UTC they must be dates.
pub(crate) struct Convert<'a>(pub(crate) Times<'a>, pub(crate) [System; 2]);

impl Convert<'_> {
    /// Gives the day and the seconds of each row that is a date in the system's own scale.
    #[inline(always)]
    fn dates(&self, first: usize) -> impl FnMut(usize) -> Option<(i64, f64)> {
        let (mut day, mut midnight) = (0, 0);
        move |row| match self.0 {
            Times::Counts(counts, per_second) => {
                let count = Some(counts[first + row]).filter(|&count| count != NO_TIME)?;
                // A division is slow, and most counts are of the same day as the last.
                let per_day = per_second * DAY;
                if !(midnight..midnight + i128::from(per_day)).contains(&count.into()) {
                    day = count.div_euclid(per_day);
                    midnight = i128::from(day) * i128::from(per_day);
                }
                // The last picoseconds of a day must not round up to its end.
                let seconds = (i128::from(count) - midnight) as i64 as f64 / per_second as f64;
                Some((day, seconds.min((DAY as f64).next_down())))
            }
            Times::Texts(text) => {
                let Reading { date, scale, .. } = Reading::of(text(first + row)).ok()?;
                scale
                    .is_none_or(|scale| scale == self.1[0].scale())
                    .then(|| (date.day, date.seconds()))
            }
            _ => None,
        }
    }

    /// Fills `seconds` past J2000, in a uniform scale.
    fn seconds(&self, first: usize, seconds: &mut [f64]) {
        let of_number = |x: f64| match self.1[0] {
            _ if !x.is_finite() => f64::NAN,
            System::JulianDays(_) => (x - J2000_AS_JULIAN_DATE) * DAY as f64,
            System::Nanoseconds if x <= NO_TIME as f64 => f64::NAN,
            System::Nanoseconds => x / SECOND as f64,
            _ => x,
        };
        let of_integer = |x: i64| match self.1[0] {
            System::Nanoseconds if x > NO_TIME + 1 => {
                (x / SECOND) as f64 + (x % SECOND) as f64 / SECOND as f64
            }
            _ if x == NO_TIME => f64::NAN,
            _ => of_number(x as f64),
        };
        match self.0 {
            Times::Floats(all) => {
                seconds.iter_mut().zip(&all[first..]).for_each(|(s, &x)| *s = of_number(x))
            }
            Times::Integers(all) => {
                seconds.iter_mut().zip(&all[first..]).for_each(|(s, &x)| *s = of_integer(x))
            }
            _ => {
                let mut date = self.dates(first);
                seconds
                    .iter_mut()
                    .enumerate()
                    .for_each(|(row, s)| *s = date(row).map_or(f64::NAN, Date::past_j2000));
            }
        }
    }
}

/// Without leap seconds, SPICE's error depends on which function was called.
fn for_uniform_scales(error: Error) -> Error {
    if error.name() == "NOLEAPSECONDS" {
        Error::new("MISSINGTIMEINFO", error.message())
    } else {
        error
    }
}

impl Query<f64> for Convert<'_> {
    fn fill(&self, work: &mut Work, first: usize, out: &mut [f64]) -> Result<(), Error> {
        let [from, to] = self.1;
        if from.scale() == Scale::Utc {
            let table = work.leap_seconds()?;
            table.epochs(out, self.dates(first));
            if let (Times::Texts(text), System::AsNamed) = (self.0, from) {
                for (row, et) in (first..).zip(out).filter(|(_, et)| et.is_nan()) {
                    *et = table.epoch(text(row)).unwrap_or(f64::NAN);
                }
            }
            return Ok(());
        }
        let table = work.leap_seconds().map_err(for_uniform_scales)?;
        for (first, out) in (first..).step_by(RUN).zip(out.chunks_mut(RUN)) {
            let seconds = &mut [0.0; RUN][..out.len()];
            self.seconds(first, seconds);
            table.convert(from.scale(), to.scale(), seconds, out);
            if let System::JulianDays(_) = to {
                out.iter_mut().for_each(|x| *x = *x / DAY as f64 + J2000_AS_JULIAN_DATE);
            }
        }
        Ok(())
    }

    fn is_bad(row: &f64) -> bool {
        row.is_nan()
    }

    fn why(&self, _: &mut Work, row: usize) -> Error {
        let text = match self.0 {
            Times::Texts(text) => text(row),
            Times::Counts(..) => return Error::new("BADTIMESTRING", "the date is missing (NaT)"),
            _ => return not_finite(),
        };
        match Reading::of(text) {
            _ if matches!(text.trim_ascii(), b"" | b"NaT") => no_time(text, "it is missing"),
            Err(why @ (Refusal::Unknown | Refusal::TwoMeanings(_))) => {
                no_time(text, why).because(Cause::Unsupported)
            }
            Err(why) => no_time(text, why),
            Ok(Reading { scale: Some(scale), .. })
                if scale != self.1[0].scale() && self.1[0] != System::AsNamed =>
            {
                no_time(
                    text,
                    "it names another time scale: utc2et reads UTC, and unitim the others",
                )
            }
            Ok(_) => no_time(text, "there is no such second"),
        }
    }
}

fn not_finite() -> Error {
    Error::new("INVALIDEPOCH", "the time is missing, or not finite")
}

/// From the ticks or the readings of the clock with this code, to ephemeris time.
pub(crate) struct Ticks<'a>(pub(crate) i32, pub(crate) Times<'a>);

impl Query<f64> for Ticks<'_> {
    fn fill(&self, work: &mut Work, first: usize, out: &mut [f64]) -> Result<(), Error> {
        let (clock, mut hint) = (work.clock(self.0)?, 0);
        for (first, et) in (first..).step_by(RUN).zip(out.chunks_mut(RUN)) {
            let rows = first..first + et.len();
            match self.1 {
                Times::Floats(ticks) => clock.epochs(|k| (ticks[first + k], 0.0), et, &mut hint),
                // What a float loses of a long integer is added once its piece's start is taken off.
                Times::Integers(ticks) | Times::Counts(ticks, _) => {
                    let split = |x: i64| (x as f64, x.wrapping_sub(x as f64 as i64) as f64);
                    clock.epochs(|k| split(ticks[rows.start + k]), et, &mut hint);
                }
                Times::Texts(text) => {
                    clock.epochs(
                        |k| (clock.ticks_in(text(first + k)).unwrap_or(f64::NAN), 0.0),
                        et,
                        &mut hint,
                    );
                }
            }
        }
        Ok(())
    }

    fn is_bad(row: &f64) -> bool {
        row.is_nan()
    }

    fn why(&self, work: &mut Work, row: usize) -> Error {
        let ticks = work.clock(self.0).and_then(|clock| match self.1 {
            Times::Floats(ticks) => Ok(ticks[row]),
            Times::Integers(ticks) | Times::Counts(ticks, _) if ticks[row] == NO_TIME => {
                Ok(f64::NAN)
            }
            Times::Integers(ticks) | Times::Counts(ticks, _) => Ok(ticks[row] as f64),
            Times::Texts(text) => {
                clock.ticks_in(text(row)).map_err(|flaw| misread(text(row), flaw))
            }
        });
        let outside = |ticks| {
            Error::new(
                "VALUEOUTOFRANGE",
                format!("the clock {} has no time for {ticks:?} ticks", self.0),
            )
        };
        ticks.map_or_else(|error| error, outside)
    }
}

/// Where a date's letters go. One that is left empty is a bad row.
pub(crate) trait Letters: Send {
    fn set(&mut self, letters: &[u8]);

    fn is_blank(&self) -> bool;
}

/// From ephemeris time to dates in UTC: as ISO's letters, or as microseconds since 1970.
pub(crate) struct Dates<'a> {
    pub(crate) et: &'a [f64],
    pub(crate) decimals: usize,
    by_day_of_year: bool,
}

impl<'a> Dates<'a> {
    pub(crate) fn new(et: &'a [f64], format: &str, precision: i64) -> Result<Self, Error> {
        let by_day_of_year = format.trim().eq_ignore_ascii_case("ISOD");
        if !by_day_of_year && !format.trim().eq_ignore_ascii_case("ISOC") {
            bail!("INVALIDTIMEFORMAT", "the format must be ISOC or ISOD, not {format:?}");
        }
        Ok(Self { et, decimals: precision.clamp(0, 13) as usize, by_day_of_year })
    }

    pub(crate) fn in_microseconds(et: &'a [f64]) -> Self {
        Self { et, decimals: 6, by_day_of_year: false }
    }

    /// The letters in the longest date, or a few more.
    pub(crate) fn width(&self) -> usize {
        let year = if self.et.iter().fold(false, |any, &et| any | (et > 2.5e11)) { 8 } else { 4 };
        year + if self.by_day_of_year { 13 } else { 15 }
            + usize::from(self.decimals > 0)
            + self.decimals
    }

    fn refusal(&self, work: &mut Work, row: usize) -> Error {
        let et = self.et[row];
        match work
            .leap_seconds()
            .ok()
            .and_then(|table: std::sync::Arc<LeapSeconds>| table.utc(et, 6))
        {
            _ if !et.is_finite() => not_finite(),
            Some(date) if date.second == DAY => Error::new(
                "VALUEOUTOFRANGE",
                format!("{date} is in a leap second, which only et2utc can write"),
            ),
            _ => Error::new(
                "YEAROUTOFRANGE",
                format!("et {et:?} is before the year 1, or too far off for a date"),
            ),
        }
    }
}

impl<Row: Letters> Query<Row> for Dates<'_> {
    fn fill(&self, work: &mut Work, first: usize, out: &mut [Row]) -> Result<(), Error> {
        let table = work.leap_seconds().map_err(for_uniform_scales)?;
        table.dates(&self.et[first..][..out.len()], self.decimals, |row, date| match date {
            Some(date) => date.spelt(self.by_day_of_year, |letters| out[row].set(letters)),
            None => out[row].set(&[]),
        });
        Ok(())
    }

    fn is_bad(row: &Row) -> bool {
        row.is_blank()
    }

    fn why(&self, work: &mut Work, row: usize) -> Error {
        self.refusal(work, row)
    }
}

impl Query<i64> for Dates<'_> {
    fn fill(&self, work: &mut Work, first: usize, out: &mut [i64]) -> Result<(), Error> {
        let table = work.leap_seconds().map_err(for_uniform_scales)?;
        table.dates(&self.et[first..][..out.len()], 6, |row, date| {
            let seconds = date
                .filter(|date| date.second < DAY)
                .map(|date| (date.day * DAY + date.second, date.fraction));
            let whole = seconds.and_then(|(seconds, fraction)| {
                seconds.checked_mul(1_000_000)?.checked_add(fraction as i64)
            });
            out[row] = whole.unwrap_or(NO_TIME);
        });
        Ok(())
    }

    fn is_bad(row: &i64) -> bool {
        *row == NO_TIME
    }

    fn why(&self, work: &mut Work, row: usize) -> Error {
        self.refusal(work, row)
    }
}
