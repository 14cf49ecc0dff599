//! Attitude of type 5: polynomials through a window of records, within intervals.
//!
//! The segment is n packets, n ticks, the m ticks that start intervals, the seconds in a tick, the
//! subtype, the window's size, m and n.

use super::times::{Intervals, List, directory};
use super::window::Packets;
use super::{Doubles, Flaw, Motion, Seek, check, count, parts, trailer};

pub(super) struct Layout<'a> {
    packets: Packets<'a>,
    pub(super) intervals: Intervals<'a>,
}

impl<'a> Layout<'a> {
    pub(super) fn of(data: Doubles<'a>) -> Result<Self, Flaw> {
        let [form @ .., m, n] = trailer::<5>(data)?;
        let [m, n] = [count(m, data)?, count(n, data)?];
        let packets = Packets::of(data, form, n)?;
        let [_, ticks, _, starts, ..] =
            parts(data, [packets.size(), n, directory(n), m, directory(m), 5])?;
        Ok(Self { packets, intervals: Intervals { ticks, starts } })
    }

    pub(super) fn motion(&self, seek: &mut Seek) -> Result<Option<Motion>, Flaw> {
        let Some(next) = self.packets.next_record(seek)? else { return Ok(None) };
        let (begun, interval) = seek.count_up_to(self.intervals.starts, List::Intervals)?;
        check(begun > 0, "a record lies before the first interval")?;
        let ticks = self.intervals.ticks;
        let is_last = next == ticks.len() || ticks.get(next) == interval.end;
        if is_last && seek.is_after(ticks.get(next - 1)) {
            return Ok(None);
        }
        self.packets.window(next, interval, seek.wants_rates)
    }
}
