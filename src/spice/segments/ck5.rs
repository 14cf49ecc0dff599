//! Attitude of type 5: polynomials through a window of records, within intervals.
//!
//! The segment is n packets, n ticks, the m ticks that start intervals, the seconds in a tick, the
//! subtype, the window's size, m and n.

use super::times::{Intervals, List};
use super::window::Packets;
use super::{Damage, Doubles, Motion, Seek, WRONG_SIZE, count, trailer};

pub(super) struct Layout<'a> {
    packets: Packets<'a>,
    pub(super) intervals: Intervals<'a>,
}

impl<'a> Layout<'a> {
    pub(super) fn of(data: Doubles<'a>) -> Result<Self, Damage> {
        let [form @ .., m, n] = trailer::<5>(data)?;
        let [m, n] = [count(m, data)?, count(n, data)?];
        let packets = Packets::of(data, form, n)?;
        let intervals = Intervals::of(data, packets.size(), [m, n], 5).ok_or(WRONG_SIZE)?;
        Ok(Self { packets, intervals })
    }

    pub(super) fn motion(&self, seek: &mut Seek) -> Result<Option<Motion>, Damage> {
        let Some(next) = self.packets.next_record(seek)? else { return Ok(None) };
        let (begun, interval) = seek.count_up_to(self.intervals.starts, List::Intervals)?;
        if begun == 0 {
            return Err("a record lies before the first interval".into());
        }
        let ticks = self.intervals.ticks;
        let is_last = next == ticks.len() || ticks.get(next) == interval.end;
        if is_last && seek.is_after(ticks.get(next - 1)) {
            return Ok(None);
        }
        self.packets.window(next, interval, seek.wants_rates)
    }
}
