//! Frames. Each has a link that leads to its base, and a link's matrix takes coordinates in the
//! base to those in the frame.
//!
//! | module | job |
//! | --- | --- |
//! | `gaps`, `coverage` | Why two frames do not connect at an epoch, and when they do |
//! | `walk` | Climbs from two frames until their chains meet, for a block of epochs at a time |
//! | `rule`, `links`, `stored`, `dynamic` | What a frame's link is, and where it leads at each epoch |
//! | `two_vector`, `directions`, `of_date`, `euler` | The families of dynamic frames |
//! | `fixed`, `bodies`, `switch` | The other classes that the pool's variables define |
//! | `catalog`, `turns` | Names and codes, and the matrices of a block |

mod bodies;
mod catalog;
mod coverage;
mod directions;
mod dynamic;
mod euler;
mod fixed;
mod gaps;
mod links;
mod of_date;
mod rule;
mod stored;
mod switch;
mod turns;
mod two_vector;
mod walk;

pub(super) use catalog::{Class, Frame};
pub(super) use rule::Rule;
pub(crate) use turns::Answer;

/// SPICE's code for the frame at which every chain ends.
pub(super) const J2000: i32 = 1;
