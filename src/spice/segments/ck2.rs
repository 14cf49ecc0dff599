//! Attitude of type 2: a steady spin in each interval.
//!
//! The segment is n records of 8 numbers, n starts, n stops, and a directory.

use super::times::{DIRECTORY_STEP, List, directory, spans_near};
use super::{Doubles, Flaw, Motion, Seek, Span, check, check_sizes, parts, quaternion};

pub(super) struct Layout<'a> {
    records: Doubles<'a>,
    starts: Doubles<'a>,
    stops: Doubles<'a>,
}

impl<'a> Layout<'a> {
    #[inline(always)]
    pub(super) fn of(data: Doubles<'a>) -> Result<Self, Flaw> {
        // The size is 10 n + (n - 1) / 100.
        let n = (data.len() * DIRECTORY_STEP).div_ceil(10 * DIRECTORY_STEP + 1).max(1);
        let [records, starts, stops, _] = parts(data, [8 * n, n, n, directory(n)])?;
        Ok(Self { records, starts, stops })
    }

    #[inline(always)]
    pub(super) fn motion(&self, seek: &mut Seek) -> Result<Option<Motion>, Flaw> {
        let (begun, between) = seek.count_up_to(self.starts, List::Records)?;
        let Some(k) = begun.checked_sub(1) else { return Ok(None) };
        let (start, stop) = (between.start, self.stops.get(k));
        check((start..f64::INFINITY).contains(&stop), "an interval stops before it starts")?;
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
