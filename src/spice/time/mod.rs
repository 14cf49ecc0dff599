//! Dates, leap seconds and clocks.

mod calendar;
mod clock;
mod leap_seconds;
mod spelling;

pub(crate) use calendar::DAY;
pub(super) use clock::Clock;
pub(crate) use leap_seconds::LeapSeconds;
pub(crate) use spelling::{Reading, Refusal, Scale};
