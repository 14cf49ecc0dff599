//! The work that `pxform` does for each epoch. Python asks SpiceyPy what there is to work with.
//!
//! | module | job |
//! | --- | --- |
//! | `walk` | Climbs from two frames until their chains meet, for a block of epochs at a time |
//! | `frames` | What leads from each frame to its base |
//! | `coverage` | Which segment has a time, by priority |
//! | `records` | What a segment of type 2 or 3 says of a time |
//! | `clock` | From ephemeris time to ticks |
//! | `daf` | The summaries and the numbers of a binary SPICE kernel |

mod clock;
mod coverage;
mod daf;
mod frames;
mod records;
mod walk;

pub(crate) use clock::Clock;
pub(crate) use coverage::Coverage;
pub(crate) use daf::{Contents, Library};
pub(crate) use frames::{Answer, Frames, Link};
pub(crate) use walk::{Report, Walk};

/// A fault of the set-up, which fails the whole call.
#[derive(Clone, Debug)]
pub(crate) struct Failure {
    /// SPICE's name for it.
    pub(crate) name: &'static str,
    pub(crate) message: String,
}
