//! The operations over slices, into buffers that the caller owns.
//!
//! Each row gets the same bits as from the function of the same name at the crate's root. With
//! the `rayon` feature, long slices are shared among the threads of the current pool. A call that
//! stays on one thread allocates nothing.
//!
//! Where a function takes two slices, one of a single row is used with every row of the other.
//!
//! # Errors
//! Those of the single function, with the first bad [`row`](Error::row), and
//! [`Error::LengthMismatch`] if `out` is not as long as the input. After an error the contents of
//! `out` are unspecified.
//!
//! ```
//! use m2eul::{Axes, Options, bulk, eul2m};
//!
//! let mut series = [eul2m([0.3, 0.2, 0.1], Axes::ZYX, Options::RADIANS); 100];
//! let mut angles = [[0.0; 3]; 100];
//! bulk::m2eul(&series, Axes::ZYX, &mut angles, Options::RADIANS)?;
//!
//! series[42][0][0] = f64::NAN;
//! let error = bulk::m2eul(&series, Axes::ZYX, &mut angles, Options::RADIANS).unwrap_err();
//! assert_eq!(error.row(), Some(42));
//! # Ok::<(), m2eul::Error>(())
//! ```

use crate::driver::{fill, pairs, slice};
use crate::interpolation::{Samples, validate};
use crate::math::*;
use crate::{Axes, Axis, Error, EulerState, Matrix, Options, Seq, Style, Transform};

/// [`m2eul`](crate::m2eul()) of each row.
#[cfg_attr(not(precompiled), inline)]
pub fn m2eul(
    r: &[Matrix],
    axes: Axes,
    out: &mut [[f64; 3]],
    options: Options,
) -> Result<(), Error> {
    slice(&Factor::spice(axes, options)?, r, out, options)
}

/// [`eul2m`](crate::eul2m()) of each row.
#[inline]
pub fn eul2m(
    angles: &[[f64; 3]],
    axes: impl Into<[Axis; 3]>,
    out: &mut [Matrix],
    options: Options,
) -> Result<(), Error> {
    #[cfg_attr(not(precompiled), inline)]
    fn concrete(
        angles: &[[f64; 3]],
        axes: [Axis; 3],
        out: &mut [Matrix],
        options: Options,
    ) -> Result<(), Error> {
        slice(&Compose::spice(axes, options), angles, out, options)
    }
    concrete(angles, axes.into(), out, options)
}

/// [`rotate`](crate::rotate()) of each row.
#[cfg_attr(not(precompiled), inline)]
pub fn rotate(
    angles: &[f64],
    axis: Axis,
    out: &mut [Matrix],
    options: Options,
) -> Result<(), Error> {
    slice(&Rotate(axis, options), angles, out, options)
}

/// [`isrot`](crate::isrot()) of each row.
#[cfg_attr(not(precompiled), inline)]
pub fn isrot(
    m: &[Matrix],
    ntol: f64,
    dtol: f64,
    out: &mut [bool],
    options: Options,
) -> Result<(), Error> {
    slice(&IsRot::new(ntol, dtol)?, m, out, options)
}

/// [`gimbal_locked`](crate::gimbal_locked()) of each row.
#[cfg_attr(not(precompiled), inline)]
pub fn gimbal_locked(
    r: &[Matrix],
    axes: Axes,
    out: &mut [bool],
    options: Options,
) -> Result<(), Error> {
    slice(&Locked(Factor::spice(axes, options)?), r, out, options)
}

/// [`m2pointing`](crate::m2pointing()) of each row.
#[cfg_attr(not(precompiled), inline)]
pub fn m2pointing(r: &[Matrix], out: &mut [[f64; 3]], options: Options) -> Result<(), Error> {
    slice(&Factor::pointing(options)?, r, out, options)
}

/// [`pointing2m`](crate::pointing2m()) of each row.
#[cfg_attr(not(precompiled), inline)]
pub fn pointing2m(
    pointing: &[[f64; 3]],
    out: &mut [Matrix],
    options: Options,
) -> Result<(), Error> {
    slice(&Compose::pointing(options), pointing, out, options)
}

/// [`q2m`](crate::q2m()) of each row.
#[cfg_attr(not(precompiled), inline)]
pub fn q2m(
    q: &[[f64; 4]],
    style: Style,
    out: &mut [Matrix],
    options: Options,
) -> Result<(), Error> {
    slice(&Q2m(style), q, out, options)
}

/// [`m2q`](crate::m2q()) of each row.
#[cfg_attr(not(precompiled), inline)]
pub fn m2q(
    r: &[Matrix],
    style: Style,
    out: &mut [[f64; 4]],
    options: Options,
) -> Result<(), Error> {
    slice(&M2q(style), r, out, options)
}

/// [`q2eul`](crate::q2eul()) of each row.
#[cfg_attr(not(precompiled), inline)]
pub fn q2eul(
    q: &[[f64; 4]],
    style: Style,
    axes: Axes,
    out: &mut [[f64; 3]],
    options: Options,
) -> Result<(), Error> {
    slice(&Q2eul(style, Factor::spice(axes, options)?), q, out, options)
}

/// [`xf2eul`](crate::xf2eul()) of each row.
#[cfg_attr(not(precompiled), inline)]
pub fn xf2eul(
    xform: &[Transform],
    axes: Axes,
    out: &mut [EulerState],
    options: Options,
) -> Result<(), Error> {
    slice(&Xf2eul(Factor::spice(axes, options)?), xform, out, options)
}

/// [`eul2xf`](crate::eul2xf()) of each row.
#[inline]
pub fn eul2xf(
    eulang: &[[f64; 6]],
    axes: impl Into<[Axis; 3]>,
    out: &mut [Transform],
    options: Options,
) -> Result<(), Error> {
    #[cfg_attr(not(precompiled), inline)]
    fn concrete(
        eulang: &[[f64; 6]],
        axes: [Axis; 3],
        out: &mut [Transform],
        options: Options,
    ) -> Result<(), Error> {
        slice(&Eul2xf(axes, options), eulang, out, options)
    }
    concrete(eulang, axes.into(), out, options)
}

/// [`as_euler`](crate::as_euler()) of each row.
#[cfg_attr(not(precompiled), inline)]
pub fn as_euler(
    r: &[Matrix],
    seq: Seq,
    out: &mut [[f64; 3]],
    options: Options,
) -> Result<(), Error> {
    slice(&Factor::scipy(seq, options)?, r, out, options)
}

/// [`from_euler`](crate::from_euler()) of each row.
#[cfg_attr(not(precompiled), inline)]
pub fn from_euler(
    angles: &[[f64; 3]],
    seq: Seq,
    out: &mut [Matrix],
    options: Options,
) -> Result<(), Error> {
    slice(&Compose::scipy(seq, options), angles, out, options)
}

/// [`mxm`](crate::mxm()) of each pair of rows.
#[cfg_attr(not(precompiled), inline)]
pub fn mxm(
    m1: &[Matrix],
    m2: &[Matrix],
    out: &mut [Matrix],
    options: Options,
) -> Result<(), Error> {
    pairs::<9, 9, _, _>(&Mxm::default(), m1, m2, out, options)
}

/// [`mtxm`](crate::mtxm()) of each pair of rows.
#[cfg_attr(not(precompiled), inline)]
pub fn mtxm(
    m1: &[Matrix],
    m2: &[Matrix],
    out: &mut [Matrix],
    options: Options,
) -> Result<(), Error> {
    pairs::<9, 9, _, _>(&Mtxm::default(), m1, m2, out, options)
}

/// [`mxmt`](crate::mxmt()) of each pair of rows.
#[cfg_attr(not(precompiled), inline)]
pub fn mxmt(
    m1: &[Matrix],
    m2: &[Matrix],
    out: &mut [Matrix],
    options: Options,
) -> Result<(), Error> {
    pairs::<9, 9, _, _>(&Mxmt::default(), m1, m2, out, options)
}

/// [`rav2xf`](crate::rav2xf()) of each pair of rows.
#[cfg_attr(not(precompiled), inline)]
pub fn rav2xf(
    rot: &[Matrix],
    av: &[[f64; 3]],
    out: &mut [Transform],
    options: Options,
) -> Result<(), Error> {
    pairs::<9, 3, _, _>(&Rav2xf(options), rot, av, out, options)
}

/// [`xf2rav`](crate::xf2rav()) of each row.
#[cfg_attr(not(precompiled), inline)]
pub fn xf2rav(
    xform: &[Transform],
    out: &mut [(Matrix, [f64; 3])],
    options: Options,
) -> Result<(), Error> {
    slice(&Xf2rav(options), xform, out, options)
}

/// [`nearest_rotation`](crate::nearest_rotation()) of each row.
#[cfg_attr(not(precompiled), inline)]
pub fn nearest_rotation(m: &[Matrix], out: &mut [Matrix], options: Options) -> Result<(), Error> {
    slice(&Nearest, m, out, options)
}

/// [`mxv`](crate::mxv()) of each pair of rows.
#[cfg_attr(not(precompiled), inline)]
pub fn mxv(
    m1: &[Matrix],
    vin: &[[f64; 3]],
    out: &mut [[f64; 3]],
    options: Options,
) -> Result<(), Error> {
    pairs::<9, 3, _, _>(&Mxv::default(), m1, vin, out, options)
}

/// [`mtxv`](crate::mtxv()) of each pair of rows.
#[cfg_attr(not(precompiled), inline)]
pub fn mtxv(
    m1: &[Matrix],
    vin: &[[f64; 3]],
    out: &mut [[f64; 3]],
    options: Options,
) -> Result<(), Error> {
    pairs::<9, 3, _, _>(&Mtxv::default(), m1, vin, out, options)
}

/// [`raxisa`](crate::raxisa()) of each row.
#[cfg_attr(not(precompiled), inline)]
pub fn raxisa(r: &[Matrix], out: &mut [([f64; 3], f64)], options: Options) -> Result<(), Error> {
    slice(&Raxisa(options.unit), r, out, options)
}

/// [`axisar`](crate::axisar()) of each pair of rows.
#[cfg_attr(not(precompiled), inline)]
pub fn axisar(
    axis: &[[f64; 3]],
    angle: &[f64],
    out: &mut [Matrix],
    options: Options,
) -> Result<(), Error> {
    pairs::<3, 1, _, _>(&Axisar(options.unit), axis, angle, out, options)
}

/// [`twovec`](crate::twovec()) of each pair of rows.
#[cfg_attr(not(precompiled), inline)]
pub fn twovec(
    axdef: &[[f64; 3]],
    indexa: Axis,
    plndef: &[[f64; 3]],
    indexp: Axis,
    out: &mut [Matrix],
    options: Options,
) -> Result<(), Error> {
    pairs::<3, 3, _, _>(&Twovec::new(indexa, indexp)?, axdef, plndef, out, options)
}

/// [`interpolate`](crate::interpolate()) at each time of `at`, which may be in any order.
#[cfg_attr(not(precompiled), inline)]
pub fn interpolate(
    time: &[f64],
    r: &[Matrix],
    at: &[f64],
    max_gap: Option<f64>,
    out: &mut [Matrix],
    options: Options,
) -> Result<(), Error> {
    let samples = Samples::new(time, r, max_gap)?;
    validate(r, options)?;
    fill(at.len(), out, options, |first, part| samples.fill(&at[first..], part, options))
}
