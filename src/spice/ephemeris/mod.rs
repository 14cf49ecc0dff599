//! Where bodies are, in km and km/s. Frames and ephemerides call each other: a segment may be in
//! any frame, and a frame may follow bodies.
//!
//! Each step takes a block of epochs, and takes the rows that lack data out of its `rows`.

mod chains;
mod light;
mod near_point;

pub(crate) use light::Sight;
pub(super) use light::{Correction, Seen, aberrated};
pub(super) use near_point::to_near_point;
