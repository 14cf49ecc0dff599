//! The names, codes and classes of frames. Those that are built in come before any kernel's.

use crate::spice::Error;
use crate::spice::load::built_in::{BODY_FRAMES, INERTIAL};
use crate::spice::names::{body_in, body_name};
use crate::spice::pool::{Pool, Variable};

/// The Earth's two: one that a kernel fixes to another frame, and one from binary PCKs.
const EARTH_FIXED: i32 = 10_081;
const ITRF93: i32 = 13_000;
pub(super) const EARTH: i32 = 399;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(in crate::spice) enum Class {
    Inertial,
    Body,
    Attitude,
    Fixed,
    Dynamic,
    Switch,
}

/// A frame that is defined.
pub(in crate::spice) struct Frame<'a> {
    pub(super) pool: &'a Pool,
    pub(super) code: i32,
    pub(super) name: String,
    pub(in crate::spice) class: Class,
    /// Its code within its class.
    pub(super) object: i32,
    pub(in crate::spice) centre: i32,
}

pub(super) fn code_of(pool: &Pool, name: &str) -> Result<Option<i32>, Error> {
    let name = name.trim_matches(' ').to_ascii_uppercase();
    let inertial = (1..).zip(&INERTIAL).map(|(code, (name, _))| (code, *name));
    let mut named = inertial.chain([(EARTH_FIXED, "EARTH_FIXED"), (ITRF93, "ITRF93")]);
    let of_body = |body| BODY_FRAMES.iter().find(|x| x.1 == body).map(|x| x.0);
    let built_in = name.strip_prefix("IAU_").and_then(of_body);
    if let Some(code) = built_in.or_else(|| named.find(|x| x.1 == name).map(|x| x.0)) {
        return Ok(Some(code));
    }
    Ok(pool.variable(format!("FRAME_{name}")).if_set(Variable::integer)?.filter(|&code| code != 0))
}

/// The frames that a variable lists, by their names or their codes.
pub(super) fn codes_in(pool: &Pool, variable: &Variable) -> Result<Vec<i32>, Error> {
    let codes = variable.numbers_or(|name| {
        let code = code_of(pool, name)?.or(name.trim().parse().ok());
        let unknown = || variable.fault("NOTRANSLATION", &format!("names no known frame: {name}"));
        code.map(f64::from).ok_or_else(unknown)
    })?;
    Ok(codes.into_iter().map(|code| code.round() as i32).collect())
}

/// The frame that turns with a body: the one that a kernel gives it, or else SPICE's own.
pub(super) fn frame_of_body(pool: &Pool, body: i32) -> Result<Option<i32>, Error> {
    let words = [Some(body.to_string()), body_name(pool, body)].into_iter().flatten();
    match words.map(|word| pool.variable(format!("OBJECT_{word}_FRAME"))).find(Variable::is_set) {
        Some(variable) => Ok(codes_in(pool, &variable)?.first().copied()),
        None => Ok(BODY_FRAMES.iter().find(|x| x.2 == body).map(|x| x.0)),
    }
}

pub(super) fn name_of(pool: &Pool, code: i32) -> Option<String> {
    built_in(code).map(|x| x.0).or_else(|| pool.variable(format!("FRAME_{code}_NAME")).word().ok())
}

/// The name, the class and the code within it.
fn built_in(code: i32) -> Option<(String, Class, i32)> {
    match code {
        1..=21 => Some((INERTIAL[code as usize - 1].0.into(), Class::Inertial, code)),
        EARTH_FIXED => Some(("EARTH_FIXED".into(), Class::Fixed, code)),
        ITRF93 => Some(("ITRF93".into(), Class::Body, code - 10_000)),
        _ => BODY_FRAMES
            .iter()
            .find(|x| x.0 == code)
            .map(|x| (format!("IAU_{}", x.1), Class::Body, x.2)),
    }
}

impl<'a> Frame<'a> {
    pub(in crate::spice) fn find(pool: &'a Pool, code: i32) -> Result<Option<Self>, Error> {
        if let Some((name, class, object)) = built_in(code) {
            let centre = match class {
                Class::Inertial => 0,
                _ if code == EARTH_FIXED || code == ITRF93 => EARTH,
                _ => object,
            };
            return Ok(Some(Self { pool, code, name, class, object, centre }));
        }
        let Some(name) = name_of(pool, code) else {
            // The codes after ITRF93's are of its kind, but have no names.
            let (name, class, object) = (String::new(), Class::Body, code.wrapping_sub(10_000));
            let frame = Self { pool, code, name, class, object, centre: EARTH };
            return Ok((ITRF93..14_000).contains(&code).then_some(frame));
        };
        let mut frame = Self { pool, code, name, class: Class::Fixed, object: 0, centre: 0 };
        frame.class = match frame.key("CLASS").integer()? {
            1 => Class::Inertial,
            2 => Class::Body,
            3 => Class::Attitude,
            4 => Class::Fixed,
            5 => Class::Dynamic,
            6 => Class::Switch,
            _ => return Err(frame.key("CLASS").fault("UNKNOWNFRAMETYPE", "is no class of frame")),
        };
        frame.object = frame.key("CLASS_ID").integer()?;
        frame.centre = body_in(pool, &frame.key("CENTER"))?;
        Ok(Some(frame))
    }

    /// One of its variables, which is named by the frame's code, or else by its name.
    pub(super) fn key(&self, key: &str) -> Variable {
        let by_code = self.pool.variable(format!("FRAME_{}_{key}", self.code));
        let by_name = || self.pool.variable(format!("FRAME_{}_{key}", self.name));
        if by_code.is_set() {
            by_code
        } else {
            Some(by_name()).filter(Variable::is_set).unwrap_or(by_code)
        }
    }

    /// The one frame that a key names.
    pub(super) fn frame_in(&self, key: &str) -> Result<i32, Error> {
        match codes_in(self.pool, &self.key(key))?[..] {
            [code] => Ok(code),
            _ => Err(self.key(key).miscounted(1)),
        }
    }
}
