//! The constants of a body's rotation, from the kernel pool.

use super::toolkit::Toolkit;
use super::{Failure, J2000};
use crate::math::{Body, Term};

const J2000_AS_JULIAN_DATE: f64 = 2_451_545.0;
const DAY: f64 = 86_400.0;

/// The pool holds this many characters of a name, and SPICE looks for a longer one by those.
const LONGEST_NAME: usize = 32;

/// The inertial frame that the constants are against, and the constants, if a text kernel has any.
pub(super) fn constants(toolkit: &Toolkit, code: i32) -> Result<Option<(i32, Body)>, Failure> {
    let own = Variables { toolkit, code };
    if toolkit.variable(&own.name("PM")).is_none() {
        return Ok(None);
    }
    // A planet and its moons share what their barycentre has.
    let shared = Variables { toolkit, code: barycentre(code) };
    let date = shared.one_of(&["CONSTANTS_JED_EPOCH", "CONSTS_JED_EPOCH"], J2000_AS_JULIAN_DATE)?;
    let base = shared.one_of(&["CONSTANTS_REF_FRAME", "CONSTS_REF_FRAME"], J2000.into())?.round();
    if !matches!(toolkit.frame_class(base as i32)?, Some((1, _))) {
        return Err(Failure::unusual(&shared.name("CONSTANTS_REF_FRAME")));
    }
    let body = Body {
        epoch: DAY * (date - J2000_AS_JULIAN_DATE),
        ra: own.quadratic("POLE_RA")?,
        dec: own.quadratic("POLE_DEC")?,
        meridian: own.quadratic("PM")?,
        terms: terms(&own, &shared)?,
    };
    Ok(Some((base as i32, body)))
}

fn terms(own: &Variables, shared: &Variables) -> Result<Vec<Term>, Failure> {
    let width = shared.one_of(&["MAX_PHASE_DEGREE"], 1.0)?.round() + 1.0;
    if !(2.0..=4.0).contains(&width) {
        return Err(Failure::unusual(&shared.name("MAX_PHASE_DEGREE")));
    }
    let phases = shared.numbers("NUT_PREC_ANGLES")?;
    let phases = phases.chunks_exact(width as usize);
    let mut terms: Vec<_> =
        phases.map(|x| Term { phase: padded(x), amplitudes: [0.0; 3] }).collect();
    for (angle, key) in ["NUT_PREC_RA", "NUT_PREC_DEC", "NUT_PREC_PM"].into_iter().enumerate() {
        for (k, amplitude) in own.numbers(key)?.into_iter().enumerate() {
            let term = terms.get_mut(k).ok_or_else(|| Failure::unusual(&own.name(key)))?;
            term.amplitudes[angle] = amplitude;
        }
    }
    terms.retain(|term| term.amplitudes != [0.0; 3]);
    Ok(terms)
}

fn barycentre(body: i32) -> i32 {
    match body {
        100..=999 => body / 100,
        10_000..=99_999 => body / 10_000,
        _ => body,
    }
}

fn padded<const N: usize>(values: &[f64]) -> [f64; N] {
    std::array::from_fn(|k| values.get(k).copied().unwrap_or(0.0))
}

/// The variables of one body.
struct Variables<'a> {
    toolkit: &'a Toolkit,
    code: i32,
}

impl Variables<'_> {
    fn name(&self, key: &str) -> String {
        let mut name = format!("BODY{}_{key}", self.code);
        name.truncate(LONGEST_NAME);
        name
    }

    fn numbers(&self, key: &str) -> Result<Vec<f64>, Failure> {
        self.toolkit.numbers(&self.name(key))
    }

    fn quadratic(&self, key: &str) -> Result<[f64; 3], Failure> {
        match self.numbers(key)? {
            values if (1..=3).contains(&values.len()) => Ok(padded(&values)),
            _ => Err(Failure::unusual(&self.name(key))),
        }
    }

    /// The one value of a variable that may have several spellings.
    fn one_of(&self, keys: &[&str], default: f64) -> Result<f64, Failure> {
        let values: Result<Vec<_>, _> = keys.iter().map(|key| self.numbers(key)).collect();
        match values?.concat()[..] {
            [] => Ok(default),
            [value] => Ok(value),
            _ => Err(Failure::unusual(&self.name(keys[0]))),
        }
    }
}
