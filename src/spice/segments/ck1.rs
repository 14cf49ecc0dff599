//! Attitude of type 1: records that each hold at their own tick alone.
//!
//! The segment is n records as in type 3, n ticks, a directory, and n.

use super::ck3::Records;
use super::times::{List, directory, spans_near};
use super::{Doubles, Flaw, Motion, Seek, Span, count, parts, trailer};

pub(super) struct Layout<'a> {
    records: Records<'a>,
    ticks: Doubles<'a>,
}

impl<'a> Layout<'a> {
    pub(super) fn of(data: Doubles<'a>, has_rates: bool) -> Result<Self, Flaw> {
        let ([n], width) = (trailer(data)?, Records::width(has_rates));
        let n = count(n, data)?;
        let [data, ticks, ..] = parts(data, [width * n, n, directory(n), 1])?;
        Ok(Self { records: Records { data, width }, ticks })
    }

    pub(super) fn motion(&self, seek: &mut Seek) -> Result<Option<Motion>, Flaw> {
        match seek.count_up_to(self.ticks, List::Records)? {
            (behind @ 1.., step) if !seek.is_after(step.start) => {
                self.records.between([behind - 1; 2], step.start, 1.0, seek).map(Some)
            }
            _ => Ok(None),
        }
    }

    pub(super) fn spans(&self, time: Option<f64>) -> Vec<Span> {
        spans_near(self.ticks, time, |k| self.ticks.get(k))
    }
}
