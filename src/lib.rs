//! Rotation matrices to Euler angles and back, in the conventions of SPICE's M2EUL.
//!
//! ```
//! use m2eul::{Axes, Options, eul2m, m2eul};
//!
//! let r = eul2m([45.0, 89.0, -30.0], Axes::ZXZ, Options::DEGREES);
//! let [angle3, angle2, angle1] = m2eul(&r, Axes::ZXZ, Options::DEGREES)?;
//! assert!((angle3 - 45.0).abs() + (angle2 - 89.0).abs() + (angle1 + 30.0).abs() < 1e-13);
//! # Ok::<(), m2eul::Error>(())
//! ```
//!
//! The functions here take one input, and those in [`bulk`] take slices. Both run on the vector
//! instructions that [`simd_level`] names. No input makes them panic.
//!
//! # Accuracy
//!
//! However near gimbal lock, no entry of `eul2m(m2eul(r)) - r` exceeds 1e-14 + 16 d, where d is
//! the largest entry of |rᵀr - I|. More than 7.2 degrees from lock, and exactly at it, the angles
//! are CSPICE's to 1e-14.
//!
//! # Features
//!
//! - `rayon` (default): [`bulk`] shares long slices among the threads of the caller's pool.
//! - `spice`: the module `spice`, which loads and evaluates SPICE kernels.
//! - `python`: builds the Python extension module. It is for maturin alone.

mod axes;
pub mod bulk;
mod continuity;
mod driver;
mod error;
mod interpolation;
mod math;
mod options;
#[cfg(feature = "python")]
mod python;
mod search;
mod simd;
mod single;
#[cfg(feature = "spice")]
pub mod spice;
#[cfg(feature = "python")]
mod text;

pub use axes::{Axes, Axis, Seq};
pub use continuity::{Continuity, EulerContinuity};
pub use error::{Defect, Error};
pub use math::Style;
pub use options::{OnInvalid, Options};
pub use simd::simd_level;
pub use single::*;

#[cfg(doctest)]
#[doc = include_str!("../docs/rust.md")]
mod manual {}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
mod readme {}

/// A 3×3 matrix, by rows.
///
/// nalgebra and glam store columns. Their arrays pass for rotations here and give the angles of
/// the inverse, so pass them with [`Options::by_columns`].
pub type Matrix = [[f64; 3]; 3];

/// A 6×6 state transformation, by rows: a rotation r on the diagonal, and dr/dt below it.
pub type Transform = [[f64; 6]; 6];

/// Euler angles and their rates, from [`xf2eul`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct EulerState {
    /// The three angles in the order of their axes, and then their rates.
    pub eulang: [f64; 6],
    /// False at gimbal lock, where other angles and rates would do as well.
    pub unique: bool,
}
