//! Frames that are aligned with whichever of some others is usable.

use super::J2000;
use super::catalog::{Class, Frame, codes_in};
use crate::spice::Error;
use crate::spice::spans::{Priority, Span};
use crate::spice::time::LeapSeconds;

/// A frame that a switch frame is aligned with, while that is usable and within `span`.
pub(in crate::spice) struct Choice {
    pub(super) frame: i32,
    pub(super) span: Span,
    /// Whether the switch frame takes this frame's link for its own. If not, it leads to the frame.
    pub(super) lends_link: bool,
}

pub(super) fn read(frame: &Frame) -> Result<Priority<Choice>, Error> {
    // SPICE looks for these by the frame's code alone.
    let pool = frame.pool;
    let [bases, starts, stops] = ["ALIGNED_WITH", "START", "STOP"]
        .map(|key| pool.variable(format!("FRAME_{}_{key}", frame.code)));
    let frames = codes_in(pool, &bases)?;
    let mut ends = [vec![f64::MIN; frames.len()], vec![f64::MAX; frames.len()]];
    if starts.is_set() || stops.is_set() {
        for (ends, variable) in ends.iter_mut().zip([&starts, &stops]) {
            *ends = variable.numbers_or(|date| LeapSeconds::read(pool)?.epoch(date.as_bytes()))?;
            if ends.len() != frames.len() {
                return Err(variable.miscounted(frames.len()));
            }
        }
    }
    let choice = |k: usize| {
        let (code, span) = (frames[k], [ends[0][k], ends[1][k]]);
        let unknown =
            || bases.fault("FRAMEINFONOTFOUND", &format!("lists {code}, which is no frame"));
        let class = Frame::find(pool, code)?.ok_or_else(unknown)?.class;
        let is_forward = span[0] < span[1];
        stops.check(is_forward, "BADTIMEBOUNDS", "has a stop that is not after its start")?;
        let lends_link = class <= Class::Fixed && code != J2000;
        Ok::<_, Error>(Choice { frame: code, span, lends_link })
    };
    let choices = (0..frames.len()).rev().map(choice).collect::<Result<_, _>>()?;
    Ok(Priority::new(choices, |choice| choice.span))
}
