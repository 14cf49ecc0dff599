//! SPICE kernels, loaded and evaluated with no toolkit and no global state.
//!
//! ```no_run
//! let kernels = m2eul::spice::Kernels::load(["cassini.tm"])?;
//! let et = kernels.utc2et("2013-02-25T11:00:00")?;
//! let r = kernels.pxform("J2000", "CASSINI_ISS_NAC", et)?;
//! # Ok::<(), m2eul::spice::Error>(())
//! ```
//!
//! [`Kernels`] answers for one time, and [`bulk`] for slices. No input makes either panic.

// The engine is handed the pool's variables, the binary files in their order, and perhaps something
// to ask about a link that it cannot evaluate. `Kernels` is one supplier of those.
//
// The modules are listed from the top down, and each uses only those beside or below it.
//
// | `bulk`, `kernels` | The public set |
// | `queries` | What can be asked, for many rows |
// | `frames`, `ephemeris`, `engine` | How frames turn, and where bodies are. What each thread remembers |
// | `segments`, `names` | What a segment of each type says of a time. The names of bodies |
// | `load` | Files, and the tables that SPICE has built in |
// | `time` | Dates, leap seconds and clocks |
// | `pool`, `number`, `spans`, `rows`, `vectors`, `error` | What all those are described with |

// Some of the engine serves only the supplier that Python has.
#![cfg_attr(not(feature = "python"), allow(dead_code, unused_imports))]

pub mod bulk;
mod engine;
mod ephemeris;
mod error;
mod frames;
mod kernels;
mod load;
mod names;
mod number;
mod pool;
pub(crate) mod queries;
mod rows;
mod segments;
mod spans;
mod time;
mod vectors;

pub(crate) use engine::{Consulted, Engine, Fallback, Lack, Report, Tally, Work};
pub use error::Error;
use error::Flaw;
pub(crate) use error::{Cause, bail};
pub(crate) use frames::Answer;
pub use kernels::{Count, Kernels, Pair};
pub(crate) use load::{Bytes, Content, Daf, Kind, Mark, Subject};
pub(crate) use pool::{Values, Variables};
pub(crate) use spans::{Span, joined, overlap};
pub(crate) use time::{DAY, Reading, Refusal};
pub(crate) use vectors::State;
