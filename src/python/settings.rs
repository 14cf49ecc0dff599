//! The arguments that are not arrays, as the crate's types.

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyFloat, PyInt};

use super::array::ScalarTypes;
use super::callback;
use super::errors::fault;
use crate::simd::Unit;
use crate::{Axes, Axis, Error, OnInvalid, Options, Seq, Style};

#[derive(Clone, Copy)]
pub(super) struct Settings {
    pub(super) axes: [Axis; 3],
    pub(super) seq: Seq,
    pub(super) style: Style,
    pub(super) options: Options,
    pub(super) ntol: f64,
    pub(super) dtol: f64,
    pub(super) threads: Option<usize>,
}

/// Puts one argument into the settings.
pub(super) type Setter = fn(&mut Settings, &Bound<'_, PyAny>) -> PyResult<()>;

impl Settings {
    /// Placeholders: a function's signature gives the default of each setting that it uses.
    pub(super) const BLANK: Self = Self {
        axes: [Axis::X; 3],
        seq: Seq { axes: Axes::XYZ, intrinsic: false },
        style: Style::Wxyz,
        options: Options::RADIANS,
        ntol: 0.0,
        dtol: 0.0,
        threads: None,
    };

    pub(super) fn axes(&self) -> Result<Axes, Error> {
        self.axes.try_into()
    }

    /// What to do with the parameter of this name, whichever function has it.
    pub(super) fn setter(name: &str) -> Option<Setter> {
        Some(match name {
            "iaxis" => |s, value| cyclic_axis(value).map(|axis| s.axes[0] = axis),
            "indexa" => |s, value| index(value).map(|axis| s.axes[0] = axis),
            "indexp" => |s, value| index(value).map(|axis| s.axes[1] = axis),
            "seq" => |s, value| seq(value).map(|seq| s.seq = seq),
            "style" => |s, value| style(value).map(|style| s.style = style),
            "degrees" => |s, value| unit(value).map(|unit| s.options.unit = unit),
            "lock_tol" => |s, value| real(value).map(|tol| s.options.lock_tol = tol),
            "ntol" => |s, value| real(value).map(|tol| s.ntol = tol),
            "dtol" => |s, value| real(value).map(|tol| s.dtol = tol),
            "on_invalid" => |s, value| policy(value).map(|policy| s.options.on_invalid = policy),
            "threads" => |s, value| threads(value).map(|threads| s.threads = threads),
            _ => return None,
        })
    }
}

/// Refuses what the native functions would refuse.
#[pyfunction]
pub(super) fn check_settings(
    on_invalid: &Bound<'_, PyAny>,
    threads: &Bound<'_, PyAny>,
) -> PyResult<()> {
    policy(on_invalid)?;
    self::threads(threads)?;
    Ok(())
}

/// `bool(value)`.
#[inline(always)]
pub(super) fn truth(value: &Bound<'_, PyAny>) -> PyResult<bool> {
    match value.cast::<PyBool>() {
        Ok(flag) => Ok(flag.is_true()),
        Err(_) => unusual_truth(value),
    }
}

#[cold]
fn unusual_truth(value: &Bound<'_, PyAny>) -> PyResult<bool> {
    if ScalarTypes::is_number(value) {
        return value.is_truthy();
    }
    callback::call(&value.py().get_type::<PyBool>(), (value,), None)?.extract()
}

/// Any real number.
#[inline(always)]
fn real(value: &Bound<'_, PyAny>) -> PyResult<f64> {
    if value.is_exact_instance_of::<PyFloat>() || ScalarTypes::is_number(value) {
        return value.extract();
    }
    match value.getattr("__float__") {
        Ok(float) => callback::call(&float, (), None)?.extract(),
        Err(_) => value.extract(),
    }
}

/// Any integer but a bool. One beyond 64 bits is given as the nearest that fits and is the same
/// modulo 3. `demand` starts the message for anything else.
#[inline(always)]
pub(super) fn integer(value: &Bound<'_, PyAny>, demand: &str) -> PyResult<i64> {
    if ScalarTypes::is_integer(value)
        && let Ok(number) = value.extract()
    {
        return Ok(number);
    }
    unusual_integer(value, demand)
}

#[cold]
fn unusual_integer(value: &Bound<'_, PyAny>, demand: &str) -> PyResult<i64> {
    // This catches NumPy's bool too, which NumPy 1 lets pass for an index.
    let is_bool = value.extract::<bool>().is_ok();
    let number = value.getattr("__index__").and_then(|index| callback::call(&index, (), None));
    let (Ok(number), false) = (number, is_bool) else {
        return Err(PyTypeError::new_err(format!("{demand}, not {}", value.get_type().name()?)));
    };
    if let Ok(number) = number.extract() {
        return Ok(number);
    }
    let remainder: i64 = number.rem(3)?.extract()?;
    let multiple = if number.lt(0)? { -HUGE } else { HUGE };
    Ok(multiple + remainder)
}

/// A multiple of 3 near the end of `i64`.
const HUGE: i64 = i64::MAX - 4;

#[inline(always)]
pub(super) fn axis(value: &Bound<'_, PyAny>) -> PyResult<Axis> {
    // Python has one object for each small integer, so an address is enough to know one by.
    match usual_axes(value.py()).iter().position(|usual| usual.is(value)) {
        // Not `[X, Y, Z][index]`, which Rust 1.94 on arm64 reads here before it has written it.
        Some(index) => Ok(Axis::new(index as i64 + 1)?),
        None => unusual_axis(value),
    }
}

pub(super) fn usual_axes(py: Python<'_>) -> &[Py<PyInt>; 3] {
    static AXES: PyOnceLock<[Py<PyInt>; 3]> = PyOnceLock::new();
    AXES.get_or_init(py, || [1, 2, 3].map(|number| PyInt::new(py, number).unbind()))
}

fn unusual_axis(value: &Bound<'_, PyAny>) -> PyResult<Axis> {
    let huge = "axis numbers must be 1, 2 or 3, not an integer of 64 bits or more";
    match integer(value, "an axis must be an integer")? {
        number if number.unsigned_abs() < HUGE as u64 - 2 => Ok(Axis::new(number)?),
        _ => Err(fault("BADAXISNUMBERS", huge.into())),
    }
}

/// An axis number of TWOVEC, whose error has a name of its own.
fn index(value: &Bound<'_, PyAny>) -> PyResult<Axis> {
    let number = integer(value, "an index must be an integer")?;
    Axis::new(number)
        .map_err(|_| fault("BADINDEX", format!("an index must be 1, 2 or 3, not {number}")))
}

/// An axis number taken modulo 3, as SPICE's ROTATE takes it.
fn cyclic_axis(value: &Bound<'_, PyAny>) -> PyResult<Axis> {
    let number = integer(value, "an axis must be an integer")?;
    Ok(Axis::new((number % 3 + 5) % 3 + 1)?)
}

pub(super) fn threads(value: &Bound<'_, PyAny>) -> PyResult<Option<usize>> {
    if value.is_none() {
        return Ok(None);
    }
    match integer(value, "threads must be an integer or None")? {
        count @ 1.. => Ok(Some(count.try_into().unwrap_or(usize::MAX))),
        _ => Err(PyValueError::new_err(format!("threads must be 1 or more, not {value}"))),
    }
}

fn unit(degrees: &Bound<'_, PyAny>) -> PyResult<Unit> {
    Ok(if truth(degrees)? { Unit::Degrees } else { Unit::Radians })
}

pub(super) fn policy(value: &Bound<'_, PyAny>) -> PyResult<OnInvalid> {
    match value.extract() {
        Ok("raise") => Ok(OnInvalid::Error),
        Ok("nan") => Ok(OnInvalid::Nan),
        _ => Err(unknown("on_invalid must be 'raise' or 'nan'", value)),
    }
}

fn style(value: &Bound<'_, PyAny>) -> PyResult<Style> {
    match value.extract()? {
        "wxyz" => Ok(Style::Wxyz),
        "xyzw" => Ok(Style::Xyzw),
        "engineering" => Ok(Style::Engineering),
        _ => Err(unknown("style must be 'wxyz', 'xyzw' or 'engineering'", value)),
    }
}

fn seq(value: &Bound<'_, PyAny>) -> PyResult<Seq> {
    value.extract::<&str>()?.parse().map_err(|error: Error| unknown(&error.to_string(), value))
}

fn unknown(demand: &str, value: &Bound<'_, PyAny>) -> PyErr {
    PyValueError::new_err(format!("{demand}, not {value:?}"))
}
