//! A spacecraft's clock, of type 1: ticks as a piecewise linear function of time, and back.
//!
//! One ulp of a tick can be seen on a spinner, so the roundings here are SPICE's own.

use super::fields::Dial;
use super::leap_seconds::{model, run};
use crate::math::{Ephemeris, Terrestrial};
use crate::search::count_behind;
use crate::spice::pool::{Pool, Variable};
use crate::spice::spans::Span;
use crate::spice::{Error, Flaw};

/// The line that holds from `start` until the next piece starts.
struct Piece {
    start: f64,
    from: f64,
    to: f64,
    /// It is NaN where the kernel's rate is not positive, which SPICE refuses.
    rate: f64,
}

pub(crate) struct Clock {
    pub(in crate::spice) code: i32,
    to_ticks: Vec<Piece>,
    to_times: Vec<Piece>,
    last_tick: f64,
    dial: Dial,
    /// `None` if the clock goes by ephemeris time.
    terrestrial: Option<Terrestrial>,
}

fn variable(pool: &Pool, code: i32, key: &str) -> Variable {
    pool.variable(format!("SCLK{key}_{}", -i64::from(code)))
}

impl Clock {
    /// Whether the pool has a kernel for this clock.
    pub(in crate::spice) fn is_in(pool: &Pool, code: i32) -> bool {
        let keys = "_DATA_TYPE _PARTITION_START _PARTITION_END 01_N_FIELDS 01_MODULI 01_OFFSETS 01_COEFFICIENTS";
        keys.split(' ').all(|key| variable(pool, code, key).is_set())
    }

    pub(in crate::spice) fn lack(code: i32) -> String {
        format!("no clock kernel is loaded for spacecraft {code}: add its .tsc file")
    }

    pub(in crate::spice) fn read(pool: &Pool, code: i32) -> Result<Self, Error> {
        let key = |key: &str| variable(pool, code, key);
        let data_type = key("_DATA_TYPE").if_set(Variable::integer)?;
        let data_type =
            data_type.ok_or_else(|| Error::new("KERNELVARNOTFOUND", Self::lack(code)))?;
        key("_DATA_TYPE").check(data_type == 1, "NOTSUPPORTED", "must be 1")?;
        key("01_OUTPUT_DELIM").integer()?;
        let coefficients = key("01_COEFFICIENTS");
        let (rows @ [_, ..], []) = coefficients.numbers()?.as_chunks::<3>() else {
            return Err(coefficients.miscounted("rows of 3"));
        };
        let ([moduli, offsets], count) =
            (["01_MODULI", "01_OFFSETS"].map(key), key("01_N_FIELDS").integer()?);
        let (moduli, offsets) = (moduli.numbers()?, offsets.numbers()?);
        let fits =
            (1..=10).contains(&count) && [moduli.len(), offsets.len()] == [count as usize; 2];
        let words = "must count the moduli and offsets, up to 10";
        key("01_N_FIELDS").check(fits, "INVALIDCOUNT", words)?;
        let ticks_in = |field: usize| moduli[field + 1..].iter().rev().product::<f64>();
        let ticks_per_count = ticks_in(0);
        let seconds_per_tick =
            |count: f64| if count > 0.0 { count / ticks_per_count } else { f64::NAN };

        let [firsts, lasts] = ["_PARTITION_START", "_PARTITION_END"].map(key);
        let are_paired = firsts.numbers()?.len() == lasts.numbers()?.len();
        lasts.check(are_paired, "NUMPARTSUNEQUAL", "must have an end for each start")?;
        let (mut partitions, mut last_tick, mut earlier) = (Vec::new(), 0.0_f64, 0.0);
        for (first, last) in firsts.numbers()?.iter().zip(lasts.numbers()?) {
            partitions.push([first.round(), last.round(), earlier]);
            earlier += last.round() - first.round();
            last_tick = (last_tick + (last - first)).round();
        }
        let fields = offsets.iter().enumerate().map(|(k, &least)| [least, ticks_in(k)]).collect();
        let dial = Dial { fields, partitions };
        let terrestrial = match key("01_TIME_SYSTEM").any_numbers()? {
            [] | [1.0] => None,
            [2.0] => Some(model(pool)?),
            _ => return Err(key("01_TIME_SYSTEM").fault("VALUEOUTOFRANGE", "must be 1 or 2")),
        };
        let to_ticks = pieces(rows, 1, |count| 1.0 / seconds_per_tick(count));
        let to_times = pieces(rows, 0, seconds_per_tick);
        Ok(Self { code, to_ticks, to_times, last_tick, dial, terrestrial })
    }

    /// Fills `ticks` from `et`, with NaN where that is outside the clock. `hint` speeds the search.
    pub(in crate::spice) fn ticks(&self, et: &[f64], ticks: &mut [f64], hint: &mut usize) {
        match &self.terrestrial {
            Some(model) => run(model, et, ticks),
            None => ticks.copy_from_slice(et),
        }
        let mut piece_at = pieces_near(&self.to_ticks, hint);
        for time in ticks {
            let tick = piece_at(*time).map_or(f64::NAN, |x| x.to + (*time - x.from) * x.rate);
            *time = if tick <= self.last_tick { tick } else { f64::NAN };
        }
    }

    /// The way back. The ticks of each row are the sum of a number and a small remainder.
    #[inline]
    pub(in crate::spice) fn epochs(
        &self,
        ticks: impl Fn(usize) -> (f64, f64),
        et: &mut [f64],
        hint: &mut usize,
    ) {
        let mut piece_at = pieces_near(&self.to_times, hint);
        for (row, time) in et.iter_mut().enumerate() {
            let (tick, remainder) = ticks(row);
            let piece = piece_at(tick).filter(|_| tick <= self.last_tick);
            *time = piece.map_or(f64::NAN, |x| x.to + (tick - x.from + remainder) * x.rate);
        }
        self.to_ephemeris_time(et);
    }

    fn to_ephemeris_time(&self, times: &mut [f64]) {
        if let Some(model) = self.terrestrial {
            run(&Ephemeris(model), &Vec::from(&*times), times);
        }
    }

    pub(in crate::spice) fn ticks_in(&self, reading: &[u8]) -> Result<f64, Flaw> {
        self.dial.ticks(reading)
    }

    /// Every epoch at which the clock passes one of these ticks, stops, or changes its rate. It may
    /// step back, and so pass a tick twice.
    pub(in crate::spice) fn epochs_at(&self, mut ticks: Vec<f64>) -> Vec<f64> {
        ticks.push(self.last_tick);
        ticks.sort_by(f64::total_cmp);
        let mut times = Vec::new();
        for (k, x) in self.to_ticks.iter().enumerate() {
            let time_of = |tick: &f64| x.from + (tick - x.to) / x.rate;
            let end = self.to_ticks.get(k + 1).map_or(f64::INFINITY, |next| next.start);
            let later = &ticks[ticks.partition_point(|tick| time_of(tick) < x.start)..];
            times.extend(later.iter().map(time_of).take_while(|&time| time < end).chain([x.start]));
        }
        self.to_ephemeris_time(&mut times);
        times
    }

    pub(in crate::spice) fn tick(&self, et: f64) -> f64 {
        let mut tick = [0.0];
        self.ticks(&[et], &mut tick, &mut 0);
        tick[0]
    }

    /// For an epoch that has no tick: the next that there is, or the last.
    pub(in crate::spice) fn tick_near(&self, et: f64) -> f64 {
        self.to_ticks.iter().find(|piece| piece.start > et).map_or(self.last_tick, |piece| piece.to)
    }

    /// The epochs of a span of ticks, which may reach beyond the clock. Round-off is inwards.
    pub(in crate::spice) fn epochs_within(&self, ticks: Span) -> Option<Span> {
        let ticks = [ticks[0].max(self.to_times[0].start), ticks[1].min(self.last_tick)];
        let mut ends = [0.0; 2];
        self.epochs(|k| (ticks[k], 0.0), &mut ends, &mut 0);
        let inwards = |et: f64, way: f64| {
            let ulp = et.abs().max(1.0) * f64::EPSILON / 2.0;
            let mut tries =
                [0.0, 1.0, 2.0, 4.0, 1e3, 1e6].into_iter().map(|ulps| et + way * ulps * ulp);
            tries.find(|&et| (ticks[0]..=ticks[1]).contains(&self.tick(et))).unwrap_or(et)
        };
        (ends[0] <= ends[1]).then(|| [inwards(ends[0], 1.0), inwards(ends[1], -1.0)])
    }
}

/// The pieces from one `column` of the kernel's rows to the other. The row that SPICE takes changes
/// only at the value of a row, so it can be tabulated.
fn pieces(rows: &[[f64; 3]], column: usize, rate: impl Fn(f64) -> f64) -> Vec<Piece> {
    let piece = |start, row: &[f64; 3]| Piece {
        start,
        from: row[column],
        to: row[1 - column],
        rate: rate(row[2]),
    };
    if rows.is_sorted_by(|a, b| a[column] < b[column]) {
        return rows.iter().map(|row| piece(row[column], row)).collect();
    }
    let mut starts: Vec<f64> = rows.iter().map(|row| row[column]).collect();
    starts.retain(|start| start.total_cmp(&rows[0][column]).is_ge());
    starts.sort_by(f64::total_cmp);
    starts.dedup();
    starts.into_iter().map(|start| piece(start, row_at(rows, column, start))).collect()
}

/// Rows may step back or repeat, so this must be SPICE's own bisection.
fn row_at(rows: &[[f64; 3]], column: usize, value: f64) -> &[f64; 3] {
    let (mut low, mut high) = (0, rows.len() - 1);
    if value >= rows[high][column] {
        return &rows[high];
    }
    while high - low > 1 {
        let middle = (low + high) / 2;
        if value < rows[middle][column] { high = middle } else { low = middle }
    }
    &rows[low]
}

/// Finds the piece for each value in turn. There is none before the first.
#[inline(always)]
fn pieces_near<'a>(pieces: &'a [Piece], hint: &mut usize) -> impl FnMut(f64) -> Option<&'a Piece> {
    let (mut holds, mut piece) = (0.0..0.0, None);
    move |value| {
        if !holds.contains(&value) {
            *hint = count_behind(pieces.len(), *hint, |k| pieces[k].start <= value);
            piece = pieces[..*hint].last();
            holds = piece.map_or(f64::INFINITY, |x| x.start)
                ..pieces.get(*hint).map_or(f64::INFINITY, |x| x.start);
        }
        piece
    }
}
