//! Attitude of type 3: a turn at a constant rate from each record to the next.
//!
//! The segment is n records, n ticks, the m ticks that start intervals, m and n. A record is a
//! quaternion, and three rates if the segment has them.

use super::times::{Intervals, List};
use super::{
    AT_HALF_TURN, Damage, Doubles, HALF_TURN, Motion, Seek, WRONG_SIZE, count, dot, quaternion,
    trailer,
};

pub(super) struct Layout<D> {
    records: D,
    width: usize,
    pub(super) intervals: Intervals<D>,
}

impl<D: Doubles> Layout<D> {
    #[inline(always)]
    pub(super) fn of(data: D, has_rates: bool) -> Result<Self, Damage> {
        let ([m, n], width) = (trailer(data)?, if has_rates { 7 } else { 4 });
        let [m, n] = [count(m, data)?, count(n, data)?];
        let intervals = Intervals::of(data, width * n, [m, n], 2).ok_or(WRONG_SIZE)?;
        Ok(Self { records: data, width, intervals })
    }

    #[inline(always)]
    pub(super) fn motion(&self, seek: &mut Seek) -> Result<Option<Motion>, Damage> {
        let (behind, step) = seek.count_up_to(self.intervals.ticks, List::Records)?;
        let Some(k) = behind.checked_sub(1) else { return Ok(None) };
        let (start, p @ [a, b, c, d]) = (step.start, quaternion(self.records, self.width * k)?);

        // The next record is joined to this one unless another interval starts by then.
        let (_, interval) = seek.count_up_to(self.intervals.starts, List::Intervals)?;
        if step.end < interval.end {
            let q @ [e, f, g, h] = quaternion(self.records, self.width * (k + 1))?;
            if dot(p, q).abs() < HALF_TURN {
                return Ok(Some(AT_HALF_TURN));
            }
            let (ends, length) = ([a, b, c, d, e, f, g, h], step.end - start);
            return Ok(Some(Motion::Between { ends, start, length }));
        }
        // The last record of an interval holds at its own tick alone.
        let alone = Motion::Between { ends: [a, b, c, d, a, b, c, d], start, length: 1.0 };
        Ok((!seek.is_after(start)).then_some(alone))
    }
}
