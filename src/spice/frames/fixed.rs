//! Frames at a fixed offset from their base (TK).

use std::f64::consts::PI;

use super::catalog::{Frame, code_of, name_of};
use super::turns::IDENTITY;
use crate::spice::Error;
use crate::spice::pool::Variable;
use crate::spice::vectors::{Vector, cross, dot, unit};
use crate::{Axis, Matrix, Options, Style, eul2m, q2m, xpose};

/// The base, and the link's matrix.
pub(super) fn read(frame: &Frame) -> Result<(i32, Matrix), Error> {
    let (pool, code) = (frame.pool, frame.object);
    let name = name_of(pool, code).ok_or_else(|| {
        Error::new("INCOMPLETEFRAME", format!("no frame has the code {code} of {}", frame.name))
    })?;
    let optional = |key: &str| {
        let by_code = pool.variable(format!("TKFRAME_{code}_{key}"));
        let by_name = pool.variable(format!("TKFRAME_{name}_{key}"));
        let are_both = by_name.is_set() && by_code.is_set();
        by_name.check(!are_both, "COMPETINGFRAMESPEC", "is also given by the frame's code")?;
        Ok::<_, Error>(if by_name.is_set() { by_name } else { by_code })
    };
    let key = |key: &str| {
        let variable = optional(key)?;
        variable.check(variable.is_set(), "VARIABLENOTFOUND", "is missing").map(|()| variable)
    };

    let relative = key("RELATIVE")?;
    let base = code_of(pool, &relative.word()?)?;
    let base = base.ok_or_else(|| relative.fault("BADFRAMESPEC", "names no known frame"))?;
    relative.check(base != code, "BADFRAMESPEC2", "is the frame itself")?;
    let to_base = match key("SPEC")?.word()?.as_str() {
        "ANGLES" => {
            let degrees = optional("UNITS")?.if_set(degrees_in)?.unwrap_or(180.0 / PI);
            let angles = key("ANGLES")?.exactly()?.map(|angle| radians(angle, degrees));
            eul2m(angles, axes_in(&key("AXES")?)?, Options::RADIANS)
        }
        "QUATERNION" => {
            q2m(key("Q")?.exactly()?, Style::Wxyz, Options::RADIANS).unwrap_or(IDENTITY)
        }
        "MATRIX" => xpose(&squared_up(key("MATRIX")?.exactly()?)),
        _ => {
            let words = "is none of ANGLES, QUATERNION and MATRIX";
            return Err(key("SPEC")?.fault("UNKNOWNFRAMESPEC", words));
        }
    };
    Ok((base, xpose(&to_base)))
}

/// Perpendicular unit vectors near the three that are given. A reflection stays one.
fn squared_up(columns: [f64; 9]) -> Matrix {
    let [a, b, c] = [0, 3, 6].map(|k| [columns[k], columns[k + 1], columns[k + 2]]);
    let x = unit(a);
    let z = unit(cross(x, b));
    let towards = |v: Vector, given| if dot(v, given) < 0.0 { v.map(|x| -x) } else { v };
    [x, towards(unit(cross(z, x)), b), towards(z, c)]
}

pub(super) fn axes_in(variable: &Variable) -> Result<[Axis; 3], Error> {
    match variable.exactly()?.map(|number| Axis::new(number.round() as i64)) {
        [Ok(a), Ok(b), Ok(c)] => Ok([a, b, c]),
        _ => Err(variable.fault("BADAXISNUMBERS", "may hold only 1, 2 and 3")),
    }
}

/// The degrees in the unit that a variable names.
pub(super) fn degrees_in(variable: &Variable) -> Result<f64, Error> {
    Ok(match variable.word()?.as_str() {
        "RADIANS" => 180.0 / PI,
        "DEGREES" => 1.0,
        "ARCMINUTES" => 1.0 / 60.0,
        "ARCSECONDS" => 1.0 / 3600.0,
        "HOURANGLE" => 15.0,
        "MINUTEANGLE" => 15.0 / 60.0,
        "SECONDANGLE" => 15.0 / 3600.0,
        _ => return Err(variable.fault("UNITSNOTREC", "is no unit of angle")),
    })
}

/// An angle may be large, so it is rounded as SPICE rounds it: by way of degrees.
#[inline(always)]
pub(super) fn radians(angle: f64, degrees_in_unit: f64) -> f64 {
    angle * degrees_in_unit / (180.0 / PI)
}
