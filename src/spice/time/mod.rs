//! Dates, leap seconds and clocks.

mod calendar;
mod clock;
mod fields;
mod leap_seconds;
mod spelling;

pub(crate) use calendar::{DAY, Date, SECOND};
pub(super) use clock::Clock;
pub(super) use fields::misread;
pub(crate) use leap_seconds::{LeapSeconds, no_time};
pub(super) use spelling::at_date;
pub(crate) use spelling::{Reading, Refusal, Scale};

pub(super) const J2000_AS_JULIAN_DATE: f64 = 2_451_545.0;
