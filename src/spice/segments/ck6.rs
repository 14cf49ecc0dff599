//! Attitude of type 6: polynomials through a window of records, within mini-segments.
//!
//! The segment is m mini-segments, their m + 1 bounds in ticks, their m + 1 addresses, a flag, and
//! m. A mini-segment is n packets, n ticks, the seconds in a tick, the subtype, the window's size
//! and n.

use super::times::{List, directory, spans_near};
use super::window::Packets;
use super::{Doubles, Flaw, Motion, Seek, Span, WRONG_SIZE, check, count, parts, trailer};
use crate::spice::spans::ALWAYS;

pub(super) struct Layout<'a> {
    data: Doubles<'a>,
    bounds: Doubles<'a>,
    addresses: Doubles<'a>,
    /// Whether a bound that two mini-segments share belongs to the later.
    prefers_later: bool,
}

impl<'a> Layout<'a> {
    pub(super) fn of(data: Doubles<'a>) -> Result<Self, Flaw> {
        let [flag, m] = trailer(data)?;
        let ends = count(m, data)? + 1;
        let rest = data.len().saturating_sub(2 * ends + directory(ends) + 2);
        let [data, bounds, _, addresses, _] = parts(data, [rest, ends, directory(ends), ends, 2])?;
        check(flag.abs() == 1.0, "a segment's flag is neither 1 nor -1")?;
        Ok(Self { data, bounds, addresses, prefers_later: flag == 1.0 })
    }

    fn mini_segment(&self, k: usize) -> Result<Doubles<'a>, Flaw> {
        // Addresses count from 1, and a mini-segment ends just before the next.
        let [first, end] = self.addresses.several(k);
        let len = count(end - first, self.data)?;
        Ok(self.data.part(count(end - 1.0, self.data)?.checked_sub(len).ok_or(WRONG_SIZE)?, len))
    }

    /// Ephemerides of type 19 are divided in the same way.
    pub(super) fn mini_segment_at(&self, seek: &mut Seek) -> Result<Doubles<'a>, Flaw> {
        let begun = if self.prefers_later {
            seek.count_up_to(self.bounds, List::Intervals)?.0
        } else {
            seek.count_before(self.bounds, List::Intervals)?
        };
        self.mini_segment(begun.clamp(1, self.bounds.len() - 1) - 1)
    }

    pub(super) fn motion(&self, seek: &mut Seek) -> Result<Option<Motion>, Flaw> {
        let packets = packets(self.mini_segment_at(seek)?)?;
        match packets.next_record(seek)? {
            Some(next) => packets.window(next, ALWAYS, seek.wants_rates),
            None => Ok(None),
        }
    }

    pub(super) fn spans(&self, time: Option<f64>) -> Vec<Span> {
        spans_near(self.bounds.part(0, self.bounds.len() - 1), time, |k| {
            let last_tick =
                self.mini_segment(k).and_then(packets).map(|x| x.ticks.get(x.ticks.len() - 1));
            self.bounds.get(k + 1).min(last_tick.unwrap_or(f64::INFINITY))
        })
    }
}

fn packets(mini_segment: Doubles) -> Result<Packets, Flaw> {
    let [form @ .., n] = trailer::<4>(mini_segment)?;
    let n = count(n, mini_segment)?;
    let packets = Packets::of(mini_segment, form, n)?;
    parts(mini_segment, [packets.size(), n, directory(n), 4])?;
    check(n >= 2, WRONG_SIZE).map(|()| packets)
}
