//! The settings that all operations share.

use crate::simd::Unit;

/// Settings for an operation, which ignores those that do not apply to it.
///
/// ```
/// use m2eul::{OnInvalid, Options};
///
/// const TELEMETRY: Options = Options::DEGREES.lock_tol(1e-6).on_invalid(OnInvalid::Nan);
/// assert_eq!(Options::default(), Options::RADIANS);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Options {
    pub(crate) unit: Unit,
    pub(crate) lock_tol: f64,
    pub(crate) on_invalid: OnInvalid,
    pub(crate) threads: usize,
    pub(crate) by_columns: bool,
}

/// What becomes of an input that is not a rotation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum OnInvalid {
    /// The call fails, and leaves its output unspecified.
    #[default]
    Error,
    /// Its numbers are NaN and its flags false. Other rows are not affected.
    Nan,
}

impl Options {
    /// The defaults, with angles in radians.
    pub const RADIANS: Self = Self {
        unit: Unit::Radians,
        lock_tol: 16.0 * f64::EPSILON,
        on_invalid: OnInvalid::Error,
        threads: usize::MAX,
        by_columns: false,
    };

    /// The defaults, with angles and their rates in degrees.
    pub const DEGREES: Self = Self { unit: Unit::Degrees, ..Self::RADIANS };

    /// How near an end of its range the middle angle counts as gimbal lock, always in radians.
    /// The default is 2⁻⁴⁸. A negative or NaN value makes the operations that use it fail.
    pub const fn lock_tol(self, lock_tol: f64) -> Self {
        Self { lock_tol, ..self }
    }

    /// What becomes of an input that is not a rotation. The default is an error.
    pub const fn on_invalid(self, on_invalid: OnInvalid) -> Self {
        Self { on_invalid, ..self }
    }

    /// The most threads that a [`bulk`](crate::bulk) call may use. With 0 or 1 it stays on the
    /// calling thread. The default is the size of the current rayon pool.
    pub const fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Every 3×3 and 6×6 matrix, given or returned, is stored by columns, as in nalgebra and glam.
    /// The bits are those of the call on its transpose.
    ///
    /// ```
    /// use m2eul::{Axis, Options, rotate, xpose};
    ///
    /// let columns = rotate(30.0, Axis::Z, Options::DEGREES.by_columns());
    /// assert_eq!(xpose(&columns), rotate(30.0, Axis::Z, Options::DEGREES));
    /// ```
    pub const fn by_columns(self) -> Self {
        Self { by_columns: true, ..self }
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::RADIANS
    }
}
