//! Vector arithmetic and run-time dispatch. Nothing here knows of rotations.
//!
//! Code that is generic over [`Vector`] must be `#[inline(always)]`, closures included: only
//! inlined into a [`Task`] is it compiled with the instruction set enabled.

mod atan2;
mod coefficients;
mod level;
mod loops;
mod memory;
mod sincos;
mod vector;

pub(crate) use atan2::Atan2;
pub use level::simd_level;
pub(crate) use level::{Task, dispatch_many, dispatch_one};
pub(crate) use loops::{LONG, array, pass, rolled, unrolled};
pub(crate) use memory::{prefetch, transpose, untranspose};
pub(crate) use sincos::{Unit, sincos, sincos_of};
pub(crate) use vector::{Vector, abreast, dot, polynomial};

/// The traits that give a [`Vector`] and its masks their methods.
pub(crate) use fearless_simd::prelude;
