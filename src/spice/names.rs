//! The names of bodies. A kernel's come before those that are built in, and later before earlier.

use super::load::built_in::BODIES;
use super::pool::{Pool, Variable};
use super::{Error, Values};

/// Neither the case of a name matters, nor how many blanks part its words.
fn folded(name: &str) -> String {
    name.split(' ')
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join(" ")
        .to_ascii_uppercase()
}

/// The names that kernels give, with their codes, from the latest back.
fn given(pool: &Pool) -> Vec<(String, i32)> {
    match ["NAIF_BODY_NAME", "NAIF_BODY_CODE"].map(|name| pool.get(name)) {
        [Some(Values::Strings(names)), Some(Values::Numbers(codes))] => names
            .iter()
            .zip(codes)
            .rev()
            .map(|(name, code)| (folded(name), code.round() as i32))
            .collect(),
        _ => Vec::new(),
    }
}

/// From a name, or from a code in digits.
pub(super) fn body_code(pool: &Pool, name: &str) -> Option<i32> {
    let name = folded(name);
    let own = given(pool).into_iter().find(|x| x.0 == name).map(|x| x.1);
    own.or_else(|| BODIES.iter().rfind(|x| x.0 == name).map(|x| x.1)).or(name.parse().ok())
}

/// The last name that still means this code.
pub(super) fn body_name(pool: &Pool, code: i32) -> Option<String> {
    let built_in = BODIES.iter().rev().filter(|x| x.1 == code).map(|x| (x.0.to_owned(), x.1));
    let mut names = given(pool).into_iter().chain(built_in).filter(|x| x.1 == code).map(|x| x.0);
    names.find(|name| body_code(pool, name) == Some(code))
}

/// The one body that a variable gives, by its name or its code.
pub(super) fn body_in(pool: &Pool, variable: &Variable) -> Result<i32, Error> {
    let unknown =
        |name: &str| variable.fault("NOTRANSLATION", &format!("names no known body: {name}"));
    match variable
        .numbers_or(|name| body_code(pool, name).map(f64::from).ok_or_else(|| unknown(name)))?[..]
    {
        [code] => Ok(code.round() as i32),
        _ => Err(variable.miscounted(1)),
    }
}
