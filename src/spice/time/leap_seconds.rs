//! Between UTC and ephemeris time, both ways, by the figures of a leap-seconds kernel.
//!
//! Its seconds count from 2000-01-01T12:00. Atomic time is ahead of UTC by the table's seconds,
//! and terrestrial time is ahead of that by a constant.

use super::calendar::{DAY, Date, J2000, Stamp, first_of};
use super::spelling::{Reading, Scale};
use crate::OnInvalid;
use crate::driver::span;
use crate::math::{Ephemeris, Formula, Terrestrial};
use crate::search::count_behind;
use crate::spice::pool::Pool;
use crate::spice::{Error, bail};

/// The times that are converted together.
const BLOCK: usize = 256;

/// Atomic time is ahead of GPS's by these seconds.
const GPS_LAG: f64 = 19.0;

const REMEDY: &str = "add one, such as naif0012.tls";

pub(crate) struct LeapSeconds {
    /// In order: the seconds by which atomic time is ahead, and the midnight from which it is.
    table: Vec<[f64; 2]>,
    terrestrial_lead: f64,
    model: Terrestrial,
}

fn constant<const N: usize>(pool: &Pool, key: &str) -> Result<[f64; N], Error> {
    let values = pool.variable(format!("DELTET/{key}")).exactly();
    values
        .or_else(|_| bail!("MISSINGTIMEINFO", "no leap-second kernel gives DELTET/{key}: {REMEDY}"))
}

/// How ephemeris time differs from terrestrial time.
pub(super) fn model(pool: &Pool) -> Result<Terrestrial, Error> {
    let ([k], [eb]) = (constant(pool, "K")?, constant(pool, "EB")?);
    Ok(Terrestrial { k, eb, m: constant(pool, "M")? })
}

/// Fills `out` with a formula of each of the `times`.
pub(super) fn run(formula: &impl Formula<1, 1>, times: &[f64], out: &mut [f64]) {
    _ = span(formula, times.as_chunks().0, out.as_chunks_mut().0, OnInvalid::Nan);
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
    pub(in crate::spice) fn read(pool: &Pool) -> Result<Self, Error> {
        let pairs = pool.variable("DELTET/DELTA_AT");
        let (table, rest) = pairs.any_numbers()?.as_chunks::<2>();
        let is_right = rest.is_empty() && table.is_sorted_by(|a, b| a[1] < b[1]);
        pairs.check(
            is_right,
            "BADLEAPSECONDS",
            "must hold pairs of seconds and dates, in order",
        )?;
        if table.is_empty() {
            bail!("NOLEAPSECONDS", "no leap-second kernel is loaded: {REMEDY}");
        }
        let [terrestrial_lead] = constant(pool, "DELTA_T_A")?;
        Ok(Self { table: table.to_vec(), terrestrial_lead, model: model(pool)? })
    }

    /// How far atomic time is ahead once so many rows of the table have come.
    fn lead(&self, rows: usize) -> f64 {
        rows.checked_sub(1).map_or(self.table[0][0] - 1.0, |last| self.table[last][0])
    }

    fn day(&self, number: i64) -> Day {
        let (midnight, length) = (number as f64 * DAY as f64 - J2000 as f64, DAY as f64);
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
        let (mut day, mut terrestrial) = (self.day(0), [0.0; BLOCK]);
        for (first, et) in (0..).step_by(BLOCK).zip(et.chunks_mut(BLOCK)) {
            for (row, time) in (first..).zip(&mut terrestrial[..et.len()]) {
                let (number, seconds) = time_of(row).unwrap_or((day.number, f64::NAN));
                if number != day.number {
                    day = self.day(number);
                }
                let atomic = day.origin + (day.start + seconds);
                *time =
                    if seconds < day.length { atomic + self.terrestrial_lead } else { f64::NAN };
            }
            run(&Ephemeris(self.model), &terrestrial, et);
        }
    }

    /// The epoch of a text, which is in UTC unless it names another scale.
    pub(crate) fn epoch(&self, text: &[u8]) -> Result<f64, Error> {
        let Reading { date, scale, .. } = Reading::of(text).map_err(|why| no_time(text, why))?;
        let (mut et, date) = ([0.0], (date.day, date.seconds()));
        match scale.unwrap_or(Scale::Utc) {
            Scale::Utc => self.epochs(&mut et, |_| Some(date)),
            scale => self.convert(scale, Scale::Tdb, &[Date::past_j2000(date)], &mut et),
        }
        if et[0].is_nan() { Err(no_time(text, "there is no such second")) } else { Ok(et[0]) }
    }

    /// Fills `out` from seconds past J2000 in another scale. Neither is UTC.
    pub(crate) fn convert(&self, from: Scale, to: Scale, seconds: &[f64], out: &mut [f64]) {
        let lag = |scale| match scale {
            Scale::Tai => self.terrestrial_lead,
            Scale::Gps => self.terrestrial_lead + GPS_LAG,
            _ => 0.0,
        };
        if from == to {
            return out.copy_from_slice(seconds);
        }
        for (seconds, out) in seconds.chunks(BLOCK).zip(out.chunks_mut(BLOCK)) {
            let terrestrial = &mut [0.0; BLOCK][..out.len()];
            match from {
                Scale::Tdb => run(&self.model, seconds, terrestrial),
                _ => terrestrial.iter_mut().zip(seconds).for_each(|(t, x)| *t = x + lag(from)),
            }
            match to {
                Scale::Tdb => run(&Ephemeris(self.model), terrestrial, out),
                _ => out.iter_mut().zip(terrestrial).for_each(|(x, t)| *x = *t - lag(to)),
            }
        }
    }

    /// Gives `take` each row and its date, rounded to so many `decimals`. There is none before the
    /// year 1, or after some thirty million.
    #[inline]
    pub(crate) fn dates(
        &self,
        et: &[f64],
        decimals: usize,
        mut take: impl FnMut(usize, Option<Stamp>),
    ) {
        let mut rows = 0;
        for (first, et) in (0..).step_by(BLOCK).zip(et.chunks(BLOCK)) {
            let atomic = &mut [0.0; BLOCK][..et.len()];
            self.convert(Scale::Tdb, Scale::Tai, et, atomic);
            (first..)
                .zip(atomic)
                .for_each(|(row, time)| take(row, self.date(*time, decimals, &mut rows)));
        }
    }

    pub(crate) fn utc(&self, et: f64, decimals: usize) -> Option<Stamp> {
        let mut date = None;
        self.dates(&[et], decimals, |_, found| date = found);
        date
    }

    /// The same, rounded up if `way` is 1, and down if it is -1.
    pub(in crate::spice) fn rounded(&self, et: f64, way: f64, decimals: usize) -> Option<Stamp> {
        let nearest = self.utc(et, decimals)?;
        let is_that_way = (self.epoch(nearest.to_string().as_bytes()).ok()? - et) * way >= 0.0;
        if is_that_way {
            Some(nearest)
        } else {
            self.utc(et + way * 0.1_f64.powi(decimals as i32), decimals)
        }
    }

    /// It rounds in atomic time, as SPICE does. `rows` of the table had come at the last date.
    #[inline(always)]
    fn date(&self, atomic: f64, decimals: usize, rows: &mut usize) -> Option<Stamp> {
        // The floor and the rounding are done in integers, which need no call of the C library.
        let toward_zero = Some(atomic).filter(|time| time.abs() < 1e15)? as i64;
        let (floor, scale) =
            (toward_zero - i64::from(atomic < toward_zero as f64), 10_i64.pow(decimals as u32));
        let (whole, fraction) =
            match ((2.0 * scale as f64 * (atomic - floor as f64)) as i64 + 1) / 2 {
                fraction if fraction == scale => (floor + 1, 0),
                fraction => (floor, fraction as u64),
            };
        *rows = count_behind(self.table.len(), *rows, |k| {
            self.table[k][0] + self.table[k][1] <= whole as f64
        });
        let utc = whole
            .checked_sub(self.lead(*rows) as i64)
            .filter(|utc| utc.unsigned_abs() < 1 << 50)?;
        // A leap second belongs to the day before the table's next midnight.
        let is_leap = self.table.get(*rows).is_some_and(|next| utc as f64 >= next[1]);
        let day = (utc - i64::from(is_leap) + J2000).div_euclid(DAY);
        (day >= first_of(1, 1)).then_some(Stamp {
            day,
            second: utc + J2000 - day * DAY,
            fraction,
            decimals,
        })
    }
}

pub(crate) fn no_time(text: &[u8], reason: impl std::fmt::Display) -> Error {
    let text = String::from_utf8_lossy(text.trim_ascii());
    let start: String = text.chars().take(60).flat_map(char::escape_debug).collect();
    Error::new("BADTIMESTRING", format!("'{start}' is not a time: {reason}"))
}
