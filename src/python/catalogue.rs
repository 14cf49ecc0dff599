//! One function for each operation: from its settings to its kernel and the shapes of its arrays.

use pyo3::prelude::*;

use super::arguments::cyclic_axis;
use super::operation::Operation;
use super::part::Part;
use crate::kernels::{Compose, Eul2xf, Factor, IsRot, Locked, M2q, Q2eul, Q2m, Rotate, Xf2eul};
use crate::{Axes, Axis, Error, Options, Seq, Style};

const R: &[Part] = &[Part::numbers("r", &[3, 3])];
const M: &[Part] = &[Part::numbers("m", &[3, 3])];
const Q: &[Part] = &[Part::numbers("q", &[4])];
const XFORM: &[Part] = &[Part::numbers("xform", &[6, 6])];
const ANGLE: &[Part] = &[Part::angles("angle", &[])];
const TRIPLE: &[Part] = &[Part::angles("angles", &[3])];
const EULANG: &[Part] = &[Part::angles("eulang", &[6])];
const STATE: &[Part] = &[EULANG[0], Part::flag("unique")];
const VERDICT: &[Part] = &[Part::flag("the verdict")];
const EULER: &[Part] =
    &[Part::angles("angle3", &[]), Part::angles("angle2", &[]), Part::angles("angle1", &[])];
const POINTING: &[Part] =
    &[Part::angles("ra", &[]), Part::angles("dec", &[]), Part::angles("twist", &[])];

fn factor(axes: [Axis; 3], degrees: Options, lock_tol: f64) -> Result<Factor, Error> {
    Factor::spice(Axes::try_from(axes)?, degrees.lock_tol(lock_tol))
}

#[pyfunction]
pub(super) fn m2eul(axes: [Axis; 3], degrees: Options, lock_tol: f64) -> PyResult<Operation> {
    Ok(Operation::new(factor(axes, degrees, lock_tol)?, R, EULER))
}

#[pyfunction]
pub(super) fn eul2m(axes: [Axis; 3], degrees: Options) -> Operation {
    Operation::new(Compose::spice(axes, degrees), EULER, R)
}

#[pyfunction]
pub(super) fn rotate(iaxis: &Bound<'_, PyAny>, degrees: Options) -> PyResult<Operation> {
    Ok(Operation::new(Rotate(cyclic_axis(iaxis)?, degrees), ANGLE, R))
}

#[pyfunction]
pub(super) fn isrot(ntol: f64, dtol: f64) -> PyResult<Operation> {
    Ok(Operation::new(IsRot::new(ntol, dtol)?, M, VERDICT))
}

#[pyfunction]
pub(super) fn gimbal_locked(axes: [Axis; 3], lock_tol: f64) -> PyResult<Operation> {
    Ok(Operation::new(Locked(factor(axes, Options::RADIANS, lock_tol)?), R, VERDICT))
}

#[pyfunction]
pub(super) fn m2pointing(degrees: Options, lock_tol: f64) -> PyResult<Operation> {
    Ok(Operation::new(Factor::pointing(degrees.lock_tol(lock_tol))?, R, POINTING))
}

#[pyfunction]
pub(super) fn pointing2m(degrees: Options) -> Operation {
    Operation::new(Compose::pointing(degrees), POINTING, R)
}

#[pyfunction]
pub(super) fn q2m(style: Style) -> Operation {
    Operation::new(Q2m(style), Q, R)
}

#[pyfunction]
pub(super) fn m2q(style: Style) -> Operation {
    Operation::new(M2q(style), R, Q)
}

#[pyfunction]
pub(super) fn q2eul(
    axes: [Axis; 3],
    style: Style,
    degrees: Options,
    lock_tol: f64,
) -> PyResult<Operation> {
    Ok(Operation::new(Q2eul(style, factor(axes, degrees, lock_tol)?), Q, EULER))
}

#[pyfunction]
pub(super) fn xf2eul(axes: [Axis; 3], degrees: Options, lock_tol: f64) -> PyResult<Operation> {
    Ok(Operation::new(Xf2eul(factor(axes, degrees, lock_tol)?), XFORM, STATE))
}

#[pyfunction]
pub(super) fn eul2xf(axes: [Axis; 3], degrees: Options) -> Operation {
    Operation::new(Eul2xf(axes, degrees), EULANG, XFORM)
}

#[pyfunction]
pub(super) fn as_euler(seq: Seq, degrees: Options, lock_tol: f64) -> PyResult<Operation> {
    Ok(Operation::new(Factor::scipy(seq, degrees.lock_tol(lock_tol))?, R, TRIPLE))
}

#[pyfunction]
pub(super) fn from_euler(seq: Seq, degrees: Options) -> Operation {
    Operation::new(Compose::scipy(seq, degrees), TRIPLE, R)
}
