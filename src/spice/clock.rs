//! A spacecraft's clock, of type 1: ticks as a piecewise linear function of time.
//!
//! One ulp of a tick can be seen on a spinner, so the roundings here are SPICE's own.

use super::Failure;
use super::coverage::Span;
use super::toolkit::Toolkit;
use crate::OnInvalid;
use crate::driver::span;
use crate::math::Terrestrial;
use crate::search::count_behind;

/// The line that holds from `start` until the next piece starts.
struct Piece {
    start: f64,
    time: f64,
    tick: f64,
    /// Ticks a second. It is NaN where the kernel's rate is not positive, which SPICE refuses.
    rate: f64,
}

impl Piece {
    #[inline(always)]
    fn tick_at(&self, time: f64) -> f64 {
        self.tick + (time - self.time) * self.rate
    }
}

pub(super) struct Clock {
    pub(super) code: i32,
    pieces: Vec<Piece>,
    pub(super) last_tick: f64,
    /// `None` if the clock goes by ephemeris time.
    terrestrial: Option<Terrestrial>,
}

impl Clock {
    pub(super) fn read(toolkit: &Toolkit, code: i32) -> Result<Self, Failure> {
        let name = |key: &str| format!("SCLK{key}_{}", -i64::from(code));
        let coefficients = toolkit.numbers(&name("01_COEFFICIENTS"))?;
        let (rows @ [_, ..], []) = coefficients.as_chunks::<3>() else {
            return Err(Failure::unusual(&name("01_COEFFICIENTS")));
        };
        let moduli = toolkit.numbers(&name("01_MODULI"))?;
        let ticks_per_count: f64 = moduli.iter().skip(1).rev().product();

        // The row that SPICE takes changes only at the time of a row, so it can be tabulated.
        let mut starts: Vec<f64> = rows.iter().map(|row| row[1]).collect();
        starts.retain(|&start| start >= rows[0][1]);
        starts.sort_by(f64::total_cmp);
        starts.dedup();
        let pieces = starts.into_iter().map(|start| {
            let [tick, time, seconds] = row_at(rows, start);
            let rate = if seconds > 0.0 { 1.0 / (seconds / ticks_per_count) } else { f64::NAN };
            Piece { start, time, tick, rate }
        });

        let firsts = toolkit.numbers(&name("_PARTITION_START"))?;
        let partitions = firsts.into_iter().zip(toolkit.numbers(&name("_PARTITION_END"))?);
        let last_tick = partitions.fold(0.0, |sum, (first, last)| (sum + (last - first)).round());

        let terrestrial = match toolkit.numbers(&name("01_TIME_SYSTEM"))?[..] {
            [] | [1.0] => None,
            [2.0] => {
                let ([k], [eb]) = (toolkit.exactly("DELTET/K")?, toolkit.exactly("DELTET/EB")?);
                Some(Terrestrial { k, eb, m: toolkit.exactly("DELTET/M")? })
            }
            _ => return Err(Failure::unusual(&name("01_TIME_SYSTEM"))),
        };
        Ok(Self { code, pieces: pieces.collect(), last_tick, terrestrial })
    }

    /// Fills `ticks` from `et`, with NaN where that is outside the clock. `hint` speeds the search.
    pub(super) fn convert(&self, et: &[f64], ticks: &mut [f64], hint: &mut usize) {
        match &self.terrestrial {
            Some(kernel) => {
                let (source, sink) = (et.as_chunks::<1>().0, ticks.as_chunks_mut::<1>().0);
                _ = span(kernel, source, sink, OnInvalid::Nan);
            }
            None => ticks.copy_from_slice(et),
        }
        let (mut holds, mut piece) = (0.0..0.0, &self.pieces[0]);
        for slot in ticks {
            let time = *slot;
            if !holds.contains(&time) {
                *hint = count_behind(self.pieces.len(), *hint, |k| self.pieces[k].start <= time);
                let Some(found) = self.pieces[..*hint].last() else {
                    *slot = f64::NAN;
                    continue;
                };
                (holds, piece) = (found.start..self.end_of(*hint - 1), found);
            }
            let tick = piece.tick_at(time);
            *slot = if tick <= self.last_tick { tick } else { f64::NAN };
        }
    }

    fn end_of(&self, piece: usize) -> f64 {
        self.pieces.get(piece + 1).map_or(f64::INFINITY, |next| next.start)
    }

    /// A span that holds the tick of every epoch in `et`, if any has one. Ticks may step back.
    pub(super) fn ticks_over(&self, et: Span) -> Option<Span> {
        let margin = self.terrestrial.map_or(0.0, |terrestrial| terrestrial.k.abs());
        let [first, last] = [et[0] - margin, et[1] + margin];
        let begun = |time: f64| self.pieces.partition_point(|piece| piece.start <= time);
        let [mut least, mut most] = [f64::INFINITY, f64::NEG_INFINITY];
        for k in begun(first).saturating_sub(1)..begun(last) {
            let piece = &self.pieces[k];
            least = least.min(piece.tick_at(first.max(piece.start)));
            most = most.max(piece.tick_at(last.min(self.end_of(k))));
        }
        (least <= self.last_tick).then_some([least, most.min(self.last_tick)])
    }
}

/// The row for a time. Rows may step back or repeat, so this must be SPICE's own bisection.
fn row_at(rows: &[[f64; 3]], time: f64) -> [f64; 3] {
    let (mut low, mut high) = (0, rows.len() - 1);
    if time >= rows[high][1] {
        return rows[high];
    }
    while high - low > 1 {
        let middle = (low + high) / 2;
        if time < rows[middle][1] { high = middle } else { low = middle }
    }
    rows[low]
}
