//! The operations on one input.

use crate::driver::{joined, one, one_or_nan};
use crate::kernels::*;
use crate::{Axes, Axis, Error, EulerState, Matrix, Options, Seq, Style, Transform};

/// Factors a rotation into `[angle3, angle2, angle1]`, such that
///
/// ```text
/// r = [angle3]_axis3 [angle2]_axis2 [angle1]_axis1
/// ```
///
/// angle3 and angle1 are in (-π, π]. angle2 is in [0, π] if axis3 = axis1, and otherwise in
/// [-π/2, π/2]. Within [`Options::lock_tol`] of either end is gimbal lock: there angle2 is that
/// end, angle3 is 0, and angle1 carries the turn.
///
/// # Errors
/// [`Error::NotARotation`] unless `isrot(r, 0.1, 0.1)`, and [`Error::ValueOutOfRange`] for a bad
/// lock tolerance.
#[inline]
pub fn m2eul(r: &Matrix, axes: Axes, options: Options) -> Result<[f64; 3], Error> {
    one(&Factor::spice(axes, options)?, r, options.on_invalid)
}

/// Multiplies `[angle3, angle2, angle1]` out: the inverse of [`m2eul`]. Axes may repeat, and angles
/// may have any size. If one is not finite, every entry is NaN.
///
/// ```
/// use m2eul::{Axes, Axis, Matrix, Options, eul2m, rotate};
///
/// let product = |a: Matrix, b: Matrix| {
///     a.map(|row| [0, 1, 2].map(|j| (0..3).map(|k| row[k] * b[k][j]).sum::<f64>()))
/// };
/// let turn = |angle, axis| rotate(angle, axis, Options::RADIANS);
/// let expected = product(turn(0.1, Axis::Z), product(turn(0.2, Axis::Y), turn(0.3, Axis::X)));
///
/// let r = eul2m([0.1, 0.2, 0.3], Axes::ZYX, Options::RADIANS);
/// let mut pairs = r.as_flattened().iter().zip(expected.as_flattened());
/// assert!(pairs.all(|(a, b)| (a - b).abs() < 1e-15));
/// ```
#[inline]
pub fn eul2m(angles: [f64; 3], axes: impl Into<[Axis; 3]>, options: Options) -> Matrix {
    one_or_nan(&Compose::spice(axes.into(), options), &angles)
}

/// The matrix that turns the coordinate frame by `angle` about `axis`, and so turns vectors by
/// `-angle`. With c and s its cosine and sine:
///
/// ```text
/// X:  1  0  0     Y:  c  0 -s     Z:  c  s  0
///     0  c  s         0  1  0        -s  c  0
///     0 -s  c         s  0  c         0  0  1
/// ```
///
/// If the angle is not finite, every entry is NaN.
#[inline]
pub fn rotate(angle: f64, axis: Axis, options: Options) -> Matrix {
    one_or_nan(&Rotate(axis, options), &angle)
}

/// Tells whether each column's norm is within `ntol` of 1, and the determinant of the unitized
/// columns within `dtol` of 1. A matrix with a non-finite entry is never a rotation.
///
/// # Errors
/// [`Error::ValueOutOfRange`] for a negative or NaN tolerance.
#[inline]
pub fn isrot(m: &Matrix, ntol: f64, dtol: f64) -> Result<bool, Error> {
    Ok(one_or_nan(&IsRot::new(ntol, dtol)?, m))
}

/// Tells whether [`m2eul`] finds `r` at gimbal lock.
///
/// # Errors
/// As for [`m2eul`].
#[inline]
pub fn gimbal_locked(r: &Matrix, axes: Axes, options: Options) -> Result<bool, Error> {
    one(&Locked(Factor::spice(axes, options)?), r, options.on_invalid)
}

/// Finds the `[ra, dec, twist]` of an instrument whose z axis is its boresight, where
///
/// ```text
/// r = [twist]_3 [π/2 - dec]_1 [π/2 + ra]_3
/// ```
///
/// takes inertial coordinates to the instrument's. ra and twist are in [0, 2π), and dec is in
/// [-π/2, π/2]. At a pole twist is 0.
///
/// # Errors
/// As for [`m2eul`].
#[inline]
pub fn m2pointing(r: &Matrix, options: Options) -> Result<[f64; 3], Error> {
    one(&Factor::pointing(options)?, r, options.on_invalid)
}

/// The matrix of `[ra, dec, twist]`: the inverse of [`m2pointing`].
#[inline]
pub fn pointing2m(pointing: [f64; 3], options: Options) -> Matrix {
    one_or_nan(&Compose::pointing(options), &pointing)
}

/// The matrix of a quaternion, which is normalised first.
///
/// # Errors
/// [`Error::ZeroQuaternion`] if it is zero or not finite.
#[inline]
pub fn q2m(q: [f64; 4], style: Style, options: Options) -> Result<Matrix, Error> {
    one(&Q2m(style), &q, options.on_invalid)
}

/// The unit quaternion of a rotation, with a scalar part of zero or more. For a series without
/// jumps in sign, see [`Continuity`](crate::Continuity).
///
/// # Errors
/// [`Error::NotARotation`] unless `isrot(r, 0.1, 0.1)`.
#[inline]
pub fn m2q(r: &Matrix, style: Style, options: Options) -> Result<[f64; 4], Error> {
    one(&M2q(style), r, options.on_invalid)
}

/// [`q2m`] and then [`m2eul`], in one step.
///
/// # Errors
/// Those of [`q2m`], and [`Error::ValueOutOfRange`] for a bad lock tolerance.
#[inline]
pub fn q2eul(q: [f64; 4], style: Style, axes: Axes, options: Options) -> Result<[f64; 3], Error> {
    one(&Q2eul(style, Factor::spice(axes, options)?), &q, options.on_invalid)
}

/// The angles of a state transformation's rotation, as [`m2eul`] gives them, and their rates.
///
/// Only the left half of `xform` is used. At gimbal lock the first angle and its rate are 0.
///
/// # Errors
/// As for [`m2eul`], on the upper left block.
#[inline]
pub fn xf2eul(xform: &Transform, axes: Axes, options: Options) -> Result<EulerState, Error> {
    one(&Xf2eul(Factor::spice(axes, options)?), xform, options.on_invalid)
}

/// The state transformation of three angles and their rates: the inverse of [`xf2eul`].
#[inline]
pub fn eul2xf(eulang: [f64; 6], axes: impl Into<[Axis; 3]>, options: Options) -> Transform {
    one_or_nan(&Eul2xf(axes.into(), options), &eulang)
}

/// Factors a rotation of vectors as SciPy's `Rotation.as_euler` does, into angles in the order of
/// `seq`. Ranges are those of [`m2eul`]. At gimbal lock the third angle is 0.
///
/// # Errors
/// As for [`m2eul`].
#[inline]
pub fn as_euler(r: &Matrix, seq: Seq, options: Options) -> Result<[f64; 3], Error> {
    one(&Factor::scipy(seq, options)?, r, options.on_invalid)
}

/// The matrix of angles in SciPy's convention: the inverse of [`as_euler`].
#[inline]
pub fn from_euler(angles: [f64; 3], seq: Seq, options: Options) -> Matrix {
    one_or_nan(&Compose::scipy(seq, options), &angles)
}

/// The product m1 m2 of any two matrices.
#[inline]
pub fn mxm(m1: &Matrix, m2: &Matrix) -> Matrix {
    product(Mxm::default(), m1, m2)
}

/// The product m1ᵀ m2 of any two matrices.
#[inline]
pub fn mtxm(m1: &Matrix, m2: &Matrix) -> Matrix {
    product(Mtxm::default(), m1, m2)
}

/// The product m1 m2ᵀ of any two matrices.
#[inline]
pub fn mxmt(m1: &Matrix, m2: &Matrix) -> Matrix {
    product(Mxmt::default(), m1, m2)
}

#[inline]
fn product(kernel: impl Kernel<18, 9>, m1: &Matrix, m2: &Matrix) -> Matrix {
    one_or_nan(&kernel, &joined(m1.as_flattened(), m2.as_flattened()))
}

/// The state transformation of a rotation and an angular velocity. Neither is validated.
///
/// `av` is that of the frame that `rot` leads to, in the coordinates of the frame that it starts
/// from, in radians or degrees per unit of time. For body rates w, it is rotᵀ w.
#[inline]
pub fn rav2xf(rot: &Matrix, av: [f64; 3], options: Options) -> Transform {
    one_or_nan(&Rav2xf(options), &joined(rot.as_flattened(), &av))
}

/// The rotation and angular velocity of a state transformation: the inverse of [`rav2xf`].
#[inline]
pub fn xf2rav(xform: &Transform, options: Options) -> (Matrix, [f64; 3]) {
    one_or_nan(&Xf2rav(options), xform)
}

/// The rotation nearest to `m` in the Frobenius norm: U Vᵀ of its singular value decomposition.
/// `m` may have any scale.
///
/// # Errors
/// [`Error::NotARotation`] if an entry is not finite, the determinant is not positive, or the
/// rank is 1 to within round-off.
#[inline]
pub fn nearest_rotation(m: &Matrix, options: Options) -> Result<Matrix, Error> {
    one(&Nearest, m, options.on_invalid)
}
