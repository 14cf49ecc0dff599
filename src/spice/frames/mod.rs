//! Frames. Each has a link that leads to its base, and a link's matrix takes coordinates in the
//! base to those in the frame.
//!
//! | module | job |
//! | --- | --- |
//! | `gaps`, `coverage` | Why two frames do not connect at an epoch, and when they do |
//! | `walk` | Climbs from two frames until their chains meet, for a block of epochs at a time |
//! | `links`, `stored` | Where one link leads at each epoch, and by what: from a rule, or from files |
//! | `rule` | Which of the next four a frame is |
//! | `fixed`, `bodies`, `euler`, `switch` | Each class of link, from the pool's variables |
//! | `catalog`, `turns` | Names and codes, and the matrices of a block |

mod bodies;
mod catalog;
mod coverage;
mod euler;
mod fixed;
mod gaps;
mod links;
mod rule;
mod stored;
mod switch;
mod turns;
mod walk;

pub(super) use rule::Rule;

/// SPICE's code for the frame at which every chain ends.
const J2000: i32 = 1;
