//! A spacecraft's clock, of type 1: ticks as a piecewise linear function of time.

use crate::OnInvalid;
use crate::driver::span;
use crate::kernels::Terrestrial;
use crate::search::count_behind;

pub(crate) struct Clock {
    /// For each piece: its first tick, the time of that, and the seconds in one count of the
    /// clock's first field. Their times are in order.
    pub(crate) pieces: Vec<[f64; 3]>,
    pub(crate) ticks_per_count: f64,
    pub(crate) last_tick: f64,
    /// `None` if the clock goes by ephemeris time.
    pub(crate) terrestrial: Option<Terrestrial>,
}

impl Clock {
    /// Fills `ticks` from `et`, with NaN where that is outside the clock. `hint` speeds the search.
    pub(super) fn convert(&self, et: &[f64], ticks: &mut [f64], hint: &mut usize) {
        match &self.terrestrial {
            Some(kernel) => {
                let (source, sink) = (et.as_chunks::<1>().0, ticks.as_chunks_mut::<1>().0);
                _ = span(kernel, source, sink, OnInvalid::Nan);
            }
            None => ticks.copy_from_slice(et),
        }
        let (mut piece, mut first_tick, mut rate) = (0.0..0.0, 0.0, 0.0);
        for slot in ticks {
            let time = *slot;
            if !piece.contains(&time) {
                *hint = count_behind(self.pieces.len(), *hint, |k| self.pieces[k][1] <= time);
                let Some(&[tick, start, seconds]) = self.pieces[..*hint].last() else {
                    *slot = f64::NAN;
                    continue;
                };
                piece = start..self.pieces.get(*hint).map_or(f64::INFINITY, |next| next[1]);
                // One ulp of a tick can be seen on a spinner, so these are SPICE's own roundings.
                (first_tick, rate) = (tick, 1.0 / (seconds / self.ticks_per_count));
            }
            let tick = first_tick + (time - piece.start) * rate;
            *slot = if tick <= self.last_tick { tick } else { f64::NAN };
        }
    }
}
