//! The frames engine. It is handed the pool's variables, the binary files in their order, and
//! perhaps something to ask about a link that it cannot evaluate.
//!
//! The modules are listed from the top down, and each uses only those below it.
//!
//! | module | job |
//! | --- | --- |
//! | `frames`, `engine` | Links, and the walk that connects two frames. What each thread remembers of them |
//! | `segments` | What a segment of each type says of a time |
//! | `load` | Files, and the tables that SPICE has built in |
//! | `time` | Dates, leap seconds and clocks |
//! | `pool`, `number`, `spans`, `rows`, `error` | What all those are described with |

mod engine;
mod error;
mod frames;
mod load;
mod number;
mod pool;
mod rows;
mod segments;
mod spans;
mod time;

pub(crate) use engine::{Consulted, Engine, Fallback, Report, Tally, Work};
pub(crate) use error::{Cause, Error};
pub(crate) use load::{Bytes, Daf, Kind, Mark, Subject};
pub(crate) use pool::{Values, Variables};
pub(crate) use spans::{Span, joined, overlap};
pub(crate) use time::{DAY, Reading, Refusal, Scale};
