//! Attitude of type 2: a steady spin in each interval.
//!
//! The segment is n records of 8 numbers, n starts, n stops, and a directory.

use super::times::{DIRECTORY_STEP, List, spans_near, with_directory};
use super::{Damage, Doubles, Motion, Seek, Span, WRONG_SIZE, check_sizes, quaternion};

pub(super) struct Layout<'a> {
    records: Doubles<'a>,
    starts: Doubles<'a>,
    stops: Doubles<'a>,
}

impl<'a> Layout<'a> {
    #[inline(always)]
    pub(super) fn of(data: Doubles<'a>) -> Result<Self, Damage> {
        // The size is 10 n + (n - 1) / 100.
        let n = (data.len() * DIRECTORY_STEP).div_ceil(10 * DIRECTORY_STEP + 1);
        if n == 0 || data.len() != 9 * n + with_directory(n) {
            return Err(WRONG_SIZE.into());
        }
        Ok(Self { records: data, starts: data.part(8 * n, n), stops: data.part(9 * n, n) })
    }

    #[inline(always)]
    pub(super) fn motion(&self, seek: &mut Seek) -> Result<Option<Motion>, Damage> {
        let (begun, between) = seek.count_up_to(self.starts, List::Records)?;
        let Some(k) = begun.checked_sub(1) else { return Ok(None) };
        let (start, stop) = (between.start, self.stops.get(k));
        if !(start..f64::INFINITY).contains(&stop) {
            return Err("an interval stops before it starts".into());
        }
        if seek.is_after(stop) {
            return Ok(None);
        }
        quaternion(self.records, 8 * k)?;
        let record: [f64; 8] = self.records.several(8 * k);
        check_sizes(&record[4..])?;
        Ok(Some(Motion::Spinning { record, start }))
    }

    pub(super) fn spans(&self, time: Option<f64>) -> Vec<Span> {
        spans_near(self.starts, time, |k| self.stops.get(k))
    }
}
