//! Every operation, under the name of its Python function.

use super::parts::{Kind, One, Part, Three, Two};
use super::route::Operation;
use super::series::Follower;
use super::settings::Settings;
use crate::math::*;
use crate::{Continuity, Error, EulerContinuity};

const fn matrix(name: &str) -> Part<'_> {
    Part::new(name, &[3, 3], Kind::Number)
}

const fn vector(name: &str) -> Part<'_> {
    Part::new(name, &[3], Kind::Vector)
}

const fn angle(name: &str) -> Part<'_> {
    Part::new(name, &[], Kind::Angle)
}

const R: Part = matrix("r");
const M: Part = matrix("m");
const PRODUCT: Part = matrix("product");
const FACTORS: [Part; 2] = [matrix("m1"), matrix("m2")];
const TURNED: [Part; 2] = [matrix("m1"), vector("vin")];
const ANGLES: [Part; 3] = [angle("angle3"), angle("angle2"), angle("angle1")];
const POINTING: [Part; 3] = [angle("ra"), angle("dec"), angle("twist")];
const AXIS_ANGLE: [Part; 2] = [vector("axis"), angle("angle")];
const ROT_AV: [Part; 2] = [matrix("rot"), Part::new("av", &[3], Kind::Rate)];
const TRIPLE: Part = Part::new("angles", &[3], Kind::Angle);
const Q: Part = Part::new("q", &[4], Kind::Quaternion);
const XFORM: Part = Part::new("xform", &[6, 6], Kind::Number);
const EULANG: Part = Part::new("eulang", &[6], Kind::Angle);
const VERDICT: Part = Part::new("verdict", &[], Kind::Flag);
const UNIQUE: Part = Part::new("unique", &[], Kind::Flag);

#[inline(always)]
fn factor(s: &Settings) -> Result<Factor, Error> {
    Factor::spice(s.axes()?, s.options)
}

fn spice_angles(s: &Settings) -> Result<Follower, Error> {
    Ok(Follower::Angles(EulerContinuity::spice(s.axes()?, s.options)))
}

/// A row of the table: the name, the parts that it takes and their layout, the same for those that
/// it gives, and its formula for some settings. It is a macro so that each row gets a copy of
/// `Call::run` in which its parts are constants.
macro_rules! operation {
    ($name:literal, $takes:expr, $from:expr => $gives:expr, $to:expr, |$s:pat_param| $formula:expr) => {
        Operation::new($name, &$takes, &$gives, |call| {
            let $s = &call.settings;
            call.run(const { &$takes }, $from, $formula, const { &$gives }, $to)
        })
    };
}

pub(super) static OPERATIONS: &[Operation] = &[
    operation!("m2eul", [R], One => ANGLES, Three, |s| factor(s)?)
        .followed_by(spice_angles)
        .never_a_method(),
    operation!("eul2m", ANGLES, Three => [R], One, |s| Compose::spice(s.axes, s.options)),
    operation!("rotate", [angle("angle")], One => [R], One, |s| Rotate(s.axes[0], s.options)),
    operation!("isrot", [M], One => [VERDICT], One, |s| IsRot::new(s.ntol, s.dtol)?),
    operation!("gimbal_locked", [R], One => [VERDICT], One, |s| Locked(factor(s)?)),
    operation!("m2pointing", [R], One => POINTING, Three, |s| Factor::pointing(s.options)?)
        .followed_by(|s| Ok(Follower::Angles(EulerContinuity::pointing(s.options)))),
    operation!("pointing2m", POINTING, Three => [R], One, |s| Compose::pointing(s.options)),
    operation!("q2m", [Q], One => [R], One, |s| Q2m(s.style)),
    operation!("m2q", [R], One => [Q], One, |s| M2q(s.style))
        .followed_by(|_| Ok(Follower::Signs(Continuity::default()))),
    operation!("q2eul", [Q], One => ANGLES, Three, |s| Q2eul(s.style, factor(s)?))
        .followed_by(spice_angles),
    operation!("xf2eul", [XFORM], One => [EULANG, UNIQUE], Two::<6, 1>, |s| Xf2eul(factor(s)?)),
    operation!("eul2xf", [EULANG], One => [XFORM], One, |s| Eul2xf(s.axes, s.options)),
    operation!("as_euler", [R], One => [TRIPLE], One, |s| Factor::scipy(s.seq, s.options)?)
        .followed_by(|s| Ok(Follower::Angles(EulerContinuity::scipy(s.seq, s.options)))),
    operation!("from_euler", [TRIPLE], One => [R], One, |s| Compose::scipy(s.seq, s.options)),
    operation!("mxm", FACTORS, Two::<9, 9> => [PRODUCT], One, |_| Mxm::default()),
    operation!("mtxm", FACTORS, Two::<9, 9> => [PRODUCT], One, |_| Mtxm::default()),
    operation!("mxmt", FACTORS, Two::<9, 9> => [PRODUCT], One, |_| Mxmt::default()),
    operation!("rav2xf", ROT_AV, Two::<9, 3> => [XFORM], One, |s| Rav2xf(s.options)),
    operation!("xf2rav", [XFORM], One => ROT_AV, Two::<9, 3>, |s| Xf2rav(s.options)),
    operation!("nearest_rotation", [M], One => [R], One, |_| Nearest),
    operation!("mxv", TURNED, Two::<9, 3> => [vector("vout")], One, |_| Mxv::default()),
    operation!("mtxv", TURNED, Two::<9, 3> => [vector("vout")], One, |_| Mtxv::default()),
    operation!("raxisa", [matrix("matrix")], One => AXIS_ANGLE, Two::<3, 1>,
        |s| Raxisa(s.options.unit)),
    operation!("axisar", AXIS_ANGLE, Two::<3, 1> => [R], One, |s| Axisar(s.options.unit)),
    operation!("twovec", [vector("axdef"), vector("plndef")], Two::<3, 3> => [R], One,
        |s| Twovec::new(s.axes[0], s.axes[1])?),
];
