//! `pxform` and `utc2et`: CSPICE says what is loaded, and the work for each epoch is done here.
//!
//! The modules are listed from the top down, and each uses only those below it.
//!
//! | module | job |
//! | --- | --- |
//! | `gaps` | Why a frame has no data at an epoch, and when it has some |
//! | `kernels` | Plans a call: finds the links that it may take |
//! | `witness` | Checks a new link against CSPICE |
//! | `walk` | Climbs from two frames until their chains meet, for a block of epochs at a time |
//! | `links` | Where one link leads at each epoch of a block, and by what matrix |
//! | `frames`, `bodies`, `clock` | Each frame's rule, from the kernel pool |
//! | `segments` | What a segment of each type says of a time |
//! | `search` | The segments that matter to a call, by CSPICE's own search |
//! | `files`, `doubles` | The binary files that CSPICE has open, and their numbers |
//! | `coverage` | Which of many spans has a time, by priority |
//! | `toolkit` | Every call into CSPICE |
//! | `leap_seconds`, `dates` | Between dates and ephemeris time |

mod bodies;
mod clock;
mod coverage;
mod dates;
mod doubles;
mod files;
mod frames;
mod gaps;
mod kernels;
mod leap_seconds;
mod links;
mod search;
mod segments;
mod toolkit;
mod walk;
mod witness;

pub(crate) use dates::{DAY, Date, Refusal, SECOND};
pub(crate) use doubles::Maps;
pub(crate) use kernels::Kernels;
pub(crate) use leap_seconds::LeapSeconds;
pub(crate) use links::Plan;
pub(crate) use toolkit::Toolkit;
pub(crate) use walk::{Report, Walk};

/// SPICE's code for the frame at which every chain ends.
const J2000: i32 = 1;

/// An error as SPICE would signal it.
#[derive(Clone, Debug)]
pub(crate) struct Failure {
    /// SPICE's name for it, such as "UNKNOWNFRAME".
    pub(crate) name: String,
    pub(crate) message: String,
}

impl Failure {
    fn new(name: &str, message: impl Into<String>) -> Self {
        Self { name: name.into(), message: message.into() }
    }

    /// Something in the pool that is not as we know it, so that CSPICE must judge it.
    fn unusual(variable: &str) -> Self {
        Self::new("BADVARIABLESIZE", format!("{variable} is missing or unusual"))
    }
}
