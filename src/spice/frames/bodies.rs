//! A body's rotation, from the constants of a text PCK.

use std::f64::consts::FRAC_PI_2;

use super::turns::{SERIAL, Turns, matrices};
use crate::driver::span;
use crate::math::{Body, BodyRates, Term};
use crate::spice::Error;
use crate::spice::pool::{Pool, Variable};
use crate::spice::rows::Epochs;
use crate::spice::time::J2000_AS_JULIAN_DATE;
use crate::spice::vectors::Vector;
use crate::{Axes, OnInvalid, bulk};

const DAY: f64 = 86_400.0;

/// The pool holds this many characters of a name, and SPICE looks for a longer one by those.
const LONGEST_NAME: usize = 32;

/// The inertial frame that the constants are against, and the constants, if there are any.
pub(super) fn read(pool: &Pool, body: i32) -> Result<Option<(i32, Body)>, Error> {
    let own = |key: &str| variable(pool, body, key);
    if !own("PM").is_set() {
        return Ok(None);
    }
    // A planet and its moons share what their barycentre has.
    let shared = |key: &str| variable(pool, barycentre(body), key);
    let either = |key: &str, default: f64| {
        let [long, short] = ["CONSTANTS", "CONSTS"].map(|word| shared(&format!("{word}_{key}")));
        match [long.any_numbers()?, short.any_numbers()?].concat()[..] {
            [] => Ok(default),
            [value] => Ok(value),
            _ => Err(long.miscounted("1, under one spelling")),
        }
    };
    let base = either("REF_FRAME", 1.0)?.round() as i32;
    let is_inertial = (1..=21).contains(&base);
    shared("CONSTANTS_REF_FRAME").check(is_inertial, "IRFNOTREC", "is no inertial frame")?;
    let quadratic = |key: &str| match own(key).numbers()? {
        values if values.len() <= 3 => Ok(padded(values)),
        _ => Err(own(key).miscounted("at most 3")),
    };
    let body = Body {
        epoch: DAY * (either("JED_EPOCH", J2000_AS_JULIAN_DATE)? - J2000_AS_JULIAN_DATE),
        ra: quadratic("POLE_RA")?,
        dec: quadratic("POLE_DEC")?,
        meridian: quadratic("PM")?,
        terms: terms(own, shared)?,
    };
    Ok(Some((base, body)))
}

fn terms(
    own: impl Fn(&str) -> Variable,
    shared: impl Fn(&str) -> Variable,
) -> Result<Vec<Term>, Error> {
    let degree = shared("MAX_PHASE_DEGREE");
    let width = degree.if_set(Variable::integer)?.unwrap_or(1).saturating_add(1) as usize;
    degree.check(matches!(width, 2..=4), "DEGREEOUTOFRANGE", "must be 1, 2 or 3")?;
    let term = |phase| Term { phase: padded(phase), amplitudes: [0.0; 3] };
    let phases = shared("NUT_PREC_ANGLES");
    let mut terms: Vec<_> = phases.any_numbers()?.chunks_exact(width).map(term).collect();
    for (angle, key) in ["NUT_PREC_RA", "NUT_PREC_DEC", "NUT_PREC_PM"].into_iter().enumerate() {
        for (k, &amplitude) in own(key).any_numbers()?.iter().enumerate() {
            let too_many = || own(key).fault("INSUFFICIENTANGLES", "has more terms than angles");
            terms.get_mut(k).ok_or_else(too_many)?.amplitudes[angle] = amplitude;
        }
    }
    terms.retain(|term| term.amplitudes != [0.0; 3]);
    Ok(terms)
}

fn variable(pool: &Pool, body: i32, key: &str) -> Variable {
    let mut name = format!("BODY{body}_{key}");
    name.truncate(LONGEST_NAME);
    pool.variable(name)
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

/// The pole and the prime meridian in radians, and their rates if those are wanted.
pub(super) fn pointing(body: &Body, epochs: Epochs) -> [Vec<Vector>; 2] {
    let [mut angles, mut rates] = [epochs.et, epochs.of_rates()].map(|et| vec![[0.0; 3]; et.len()]);
    _ = span(&body, epochs.et.as_chunks::<1>().0, &mut angles[..], OnInvalid::Nan);
    if epochs.has_rates {
        _ = span(&BodyRates(body), epochs.et.as_chunks::<1>().0, &mut rates[..], OnInvalid::Nan);
    }
    [angles, rates]
}

pub(super) fn turns(body: &Body, epochs: Epochs) -> Turns {
    let [mut angles, mut rates] = pointing(body, epochs);
    let mut turns =
        Turns::still(matrices(angles.len(), |out| bulk::pointing2m(&angles, out, SERIAL)));
    for (angles, rates) in angles.iter_mut().zip(&mut rates) {
        let ([ra, dec, w], [ra_rate, dec_rate, w_rate]) = (*angles, *rates);
        (*angles, *rates) = ([w, FRAC_PI_2 - dec, FRAC_PI_2 + ra], [w_rate, -dec_rate, ra_rate]);
    }
    turns.set_rates_of_angles(&angles, &rates, Axes::ZXZ.into());
    turns
}
