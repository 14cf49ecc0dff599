//! The operations on one input.
//!
//! What is `inline` or generic is compiled in the caller's crate, with the caller's settings. That
//! suits a release build, which then compiles only what it uses, and folds constant axes. But a
//! debug build that optimises its dependencies wants the functions here and in `bulk` to be
//! neither. build.rs sets `precompiled` for it.

use crate::driver::{one, pair};
use crate::interpolation::{Samples, validate};
use crate::math::*;
use crate::{Axes, Axis, Error, EulerState, Matrix, Options, Seq, Style, Transform};

/// For the formulas that have no errors to give: a row outside their domain is NaN already.
const NAN: Matrix = [[f64::NAN; 3]; 3];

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
#[cfg_attr(not(precompiled), inline)]
pub fn m2eul(r: &Matrix, axes: Axes, options: Options) -> Result<[f64; 3], Error> {
    one(&Factor::spice(axes, options)?, r, options)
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
    #[cfg_attr(not(precompiled), inline)]
    fn concrete(angles: [f64; 3], axes: [Axis; 3], options: Options) -> Matrix {
        one(&Compose::spice(axes, options), &angles, options).unwrap_or(NAN)
    }
    concrete(angles, axes.into(), options)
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
#[cfg_attr(not(precompiled), inline)]
pub fn rotate(angle: f64, axis: Axis, options: Options) -> Matrix {
    one(&Rotate(axis, options), &angle, options).unwrap_or(NAN)
}

/// Tells whether each column's norm is within `ntol` of 1, and the determinant of the unitized
/// columns within `dtol` of 1. A matrix with a non-finite entry is never a rotation.
///
/// # Errors
/// [`Error::ValueOutOfRange`] for a negative or NaN tolerance.
#[cfg_attr(not(precompiled), inline)]
pub fn isrot(m: &Matrix, ntol: f64, dtol: f64) -> Result<bool, Error> {
    one(&IsRot::new(ntol, dtol)?, m, Options::RADIANS)
}

/// Tells whether [`m2eul`] finds `r` at gimbal lock.
///
/// # Errors
/// As for [`m2eul`].
#[cfg_attr(not(precompiled), inline)]
pub fn gimbal_locked(r: &Matrix, axes: Axes, options: Options) -> Result<bool, Error> {
    one(&Locked(Factor::spice(axes, options)?), r, options)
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
#[cfg_attr(not(precompiled), inline)]
pub fn m2pointing(r: &Matrix, options: Options) -> Result<[f64; 3], Error> {
    one(&Factor::pointing(options)?, r, options)
}

/// The matrix of `[ra, dec, twist]`: the inverse of [`m2pointing`].
#[cfg_attr(not(precompiled), inline)]
pub fn pointing2m(pointing: [f64; 3], options: Options) -> Matrix {
    one(&Compose::pointing(options), &pointing, options).unwrap_or(NAN)
}

/// The matrix of a quaternion, which is normalised first.
///
/// # Errors
/// [`Error::ZeroQuaternion`] if it is zero or not finite.
#[cfg_attr(not(precompiled), inline)]
pub fn q2m(q: [f64; 4], style: Style, options: Options) -> Result<Matrix, Error> {
    one(&Q2m(style), &q, options)
}

/// The unit quaternion of a rotation, with a scalar part of zero or more. For a series without
/// jumps in sign, see [`Continuity`](crate::Continuity).
///
/// # Errors
/// [`Error::NotARotation`] unless `isrot(r, 0.1, 0.1)`.
#[cfg_attr(not(precompiled), inline)]
pub fn m2q(r: &Matrix, style: Style, options: Options) -> Result<[f64; 4], Error> {
    one(&M2q(style), r, options)
}

/// [`q2m`] and then [`m2eul`], in one step.
///
/// # Errors
/// Those of [`q2m`], and [`Error::ValueOutOfRange`] for a bad lock tolerance.
#[cfg_attr(not(precompiled), inline)]
pub fn q2eul(q: [f64; 4], style: Style, axes: Axes, options: Options) -> Result<[f64; 3], Error> {
    one(&Q2eul(style, Factor::spice(axes, options)?), &q, options)
}

/// The angles of a state transformation's rotation, as [`m2eul`] gives them, and their rates.
///
/// Only the left half of `xform` is used. At gimbal lock the first angle and its rate are 0.
///
/// # Errors
/// As for [`m2eul`], on the upper left block.
#[cfg_attr(not(precompiled), inline)]
pub fn xf2eul(xform: &Transform, axes: Axes, options: Options) -> Result<EulerState, Error> {
    one(&Xf2eul(Factor::spice(axes, options)?), xform, options)
}

/// The state transformation of three angles and their rates: the inverse of [`xf2eul`].
#[inline]
pub fn eul2xf(eulang: [f64; 6], axes: impl Into<[Axis; 3]>, options: Options) -> Transform {
    #[cfg_attr(not(precompiled), inline)]
    fn concrete(eulang: [f64; 6], axes: [Axis; 3], options: Options) -> Transform {
        one(&Eul2xf(axes, options), &eulang, options).unwrap_or([[f64::NAN; 6]; 6])
    }
    concrete(eulang, axes.into(), options)
}

/// Factors a rotation of vectors as SciPy's `Rotation.as_euler` does, into angles in the order of
/// `seq`. Ranges are those of [`m2eul`]. At gimbal lock the third angle is 0.
///
/// # Errors
/// As for [`m2eul`].
#[cfg_attr(not(precompiled), inline)]
pub fn as_euler(r: &Matrix, seq: Seq, options: Options) -> Result<[f64; 3], Error> {
    one(&Factor::scipy(seq, options)?, r, options)
}

/// The matrix of angles in SciPy's convention: the inverse of [`as_euler`].
#[cfg_attr(not(precompiled), inline)]
pub fn from_euler(angles: [f64; 3], seq: Seq, options: Options) -> Matrix {
    one(&Compose::scipy(seq, options), &angles, options).unwrap_or(NAN)
}

/// The product m1 m2 of any two matrices.
#[cfg_attr(not(precompiled), inline)]
pub fn mxm(m1: &Matrix, m2: &Matrix) -> Matrix {
    pair::<9, 9, _, _, _>(&Mxm::default(), m1, m2, Options::RADIANS).unwrap_or(NAN)
}

/// The product m1ᵀ m2 of any two matrices.
#[cfg_attr(not(precompiled), inline)]
pub fn mtxm(m1: &Matrix, m2: &Matrix) -> Matrix {
    pair::<9, 9, _, _, _>(&Mtxm::default(), m1, m2, Options::RADIANS).unwrap_or(NAN)
}

/// The product m1 m2ᵀ of any two matrices.
#[cfg_attr(not(precompiled), inline)]
pub fn mxmt(m1: &Matrix, m2: &Matrix) -> Matrix {
    pair::<9, 9, _, _, _>(&Mxmt::default(), m1, m2, Options::RADIANS).unwrap_or(NAN)
}

/// The product m1 vin of any matrix and vector.
#[cfg_attr(not(precompiled), inline)]
pub fn mxv(m1: &Matrix, vin: [f64; 3]) -> [f64; 3] {
    pair::<9, 3, _, _, _>(&Mxv::default(), m1, &vin, Options::RADIANS).unwrap_or([f64::NAN; 3])
}

/// The product m1ᵀ vin of any matrix and vector.
#[cfg_attr(not(precompiled), inline)]
pub fn mtxv(m1: &Matrix, vin: [f64; 3]) -> [f64; 3] {
    pair::<9, 3, _, _, _>(&Mtxv::default(), m1, &vin, Options::RADIANS).unwrap_or([f64::NAN; 3])
}

/// The transpose of a 3×3 or 6×6 matrix, for the functions that take no [`Options`].
#[inline]
pub fn xpose<const SIDE: usize>(m: &[[f64; SIDE]; SIDE]) -> [[f64; SIDE]; SIDE] {
    std::array::from_fn(|i| std::array::from_fn(|j| m[j][i]))
}

/// The state transformation of a rotation and an angular velocity. Neither is validated.
///
/// `av` is that of the frame that `rot` leads to, in the coordinates of the frame that it starts
/// from, in radians or degrees per unit of time. For body rates w, it is rotᵀ w.
#[cfg_attr(not(precompiled), inline)]
pub fn rav2xf(rot: &Matrix, av: [f64; 3], options: Options) -> Transform {
    pair::<9, 3, _, _, _>(&Rav2xf(options), rot, &av, options).unwrap_or([[f64::NAN; 6]; 6])
}

/// The rotation and angular velocity of a state transformation: the inverse of [`rav2xf`].
#[cfg_attr(not(precompiled), inline)]
pub fn xf2rav(xform: &Transform, options: Options) -> (Matrix, [f64; 3]) {
    one(&Xf2rav(options), xform, options).unwrap_or((NAN, [f64::NAN; 3]))
}

/// The rotation nearest to `m` in the Frobenius norm: U Vᵀ of its singular value decomposition.
/// `m` may have any scale.
///
/// # Errors
/// [`Error::NotARotation`] if an entry is not finite, the determinant is not positive, or the
/// rank is 1 to within round-off.
#[cfg_attr(not(precompiled), inline)]
pub fn nearest_rotation(m: &Matrix, options: Options) -> Result<Matrix, Error> {
    one(&Nearest, m, options)
}

/// The unit axis about which a rotation turns vectors, and the angle, in [0, π]. The identity has
/// the axis (0, 0, 1). Small angles keep their digits.
///
/// # Errors
/// [`Error::NotARotation`] unless `isrot(r, 0.1, 0.1)`.
#[cfg_attr(not(precompiled), inline)]
pub fn raxisa(r: &Matrix, options: Options) -> Result<([f64; 3], f64), Error> {
    one(&Raxisa(options.unit), r, options)
}

/// The matrix that turns vectors by `angle` about `axis`: the inverse of [`raxisa`]. The axis may
/// have any length, and a zero one gives the identity. If a number is not finite, every entry is
/// NaN.
#[cfg_attr(not(precompiled), inline)]
pub fn axisar(axis: [f64; 3], angle: f64, options: Options) -> Matrix {
    pair::<3, 1, _, _, _>(&Axisar(options.unit), &axis, &angle, options).unwrap_or(NAN)
}

/// The matrix that takes coordinates to the frame whose axis `indexa` is along `axdef`, and whose
/// axis `indexp` is in the plane of the two vectors, on the side of `plndef`.
///
/// # Errors
/// [`Error::UndefinedFrame`] if the axes are the same, and [`Error::DependentVectors`] if the
/// vectors are not finite, or are parallel to within round-off.
#[cfg_attr(not(precompiled), inline)]
pub fn twovec(
    axdef: [f64; 3],
    indexa: Axis,
    plndef: [f64; 3],
    indexp: Axis,
    options: Options,
) -> Result<Matrix, Error> {
    pair::<3, 3, _, _, _>(&Twovec::new(indexa, indexp)?, &axdef, &plndef, options)
}

/// The attitude at the time `at`, from samples `r` at the times `time`, which must never go back.
///
/// It turns at a constant rate along the shorter arc between neighbouring samples, and never
/// extrapolates. A time that repeats is a jump, and the later sample holds from that instant. Each
/// call checks all the samples, so give many times to [`bulk`](crate::bulk::interpolate) at once.
///
/// ```
/// use m2eul::{Axis, Options, interpolate, raxisa, rotate};
///
/// let r = [10.0, 50.0].map(|angle| rotate(angle, Axis::Z, Options::DEGREES));
/// let between = interpolate(&[0.0, 4.0], &r, 1.0, None, Options::DEGREES)?;
/// assert!((raxisa(&between, Options::DEGREES)?.1 - 20.0).abs() < 1e-13);
/// # Ok::<(), m2eul::Error>(())
/// ```
///
/// # Errors
/// For the samples: [`Error::LengthMismatch`], [`Error::TimeGoesBack`], and
/// [`Error::NotARotation`] with the sample as its row. If that is to be NaN, so are the steps on
/// both sides of it. For the time: [`Error::OutsideSamples`], and [`Error::InGap`] if it is
/// strictly inside a step that is longer than `max_gap`. [`Error::ValueOutOfRange`] for a negative
/// or NaN `max_gap`.
#[cfg_attr(not(precompiled), inline)]
pub fn interpolate(
    time: &[f64],
    r: &[Matrix],
    at: f64,
    max_gap: Option<f64>,
    options: Options,
) -> Result<Matrix, Error> {
    let samples = Samples::new(time, r, max_gap)?;
    validate(r, options)?;
    samples.at(at, options)
}
