//! Every operation, under the name of its Python function in capitals.

use super::layout::{One, Three, Two};
use super::part::{Kind, Part};
use super::route::Operation;
use super::series::Follower;
use super::settings::Settings;
use crate::kernels::*;
use crate::{Continuity, Error, EulerContinuity};

pub(super) static OPERATIONS: &[&Operation] = &[
    &M2EUL,
    &EUL2M,
    &ROTATE,
    &ISROT,
    &GIMBAL_LOCKED,
    &M2POINTING,
    &POINTING2M,
    &Q2M,
    &M2Q,
    &Q2EUL,
    &XF2EUL,
    &EUL2XF,
    &AS_EULER,
    &FROM_EULER,
    &MXM,
    &MTXM,
    &MXMT,
    &RAV2XF,
    &XF2RAV,
    &NEAREST_ROTATION,
    &MXV,
    &MTXV,
    &RAXISA,
    &AXISAR,
    &TWOVEC,
];

const fn matrix(name: &'static str) -> Part {
    Part::new(name, &[3, 3], Kind::Number)
}

const fn vector(name: &'static str) -> Part {
    Part::new(name, &[3], Kind::Vector)
}

const fn angle(name: &'static str) -> Part {
    Part::new(name, &[], Kind::Angle)
}

const fn flag(name: &'static str) -> Part {
    Part::new(name, &[], Kind::Flag)
}

const ANGLES: &[Part] = &[angle("angle3"), angle("angle2"), angle("angle1")];
const POINTING: &[Part] = &[angle("ra"), angle("dec"), angle("twist")];
const TRIPLE: Part = Part::new("angles", &[3], Kind::Angle);
const QUATERNION: Part = Part::new("q", &[4], Kind::Quaternion);
const XFORM: Part = Part::new("xform", &[6, 6], Kind::Number);
const EULANG: Part = Part::new("eulang", &[6], Kind::Angle);
const AV: Part = Part::new("av", &[3], Kind::Rate);

fn spice_angles(settings: &Settings) -> Result<Follower, Error> {
    Ok(Follower::Angles(EulerContinuity::spice(settings.axes()?, settings.options)))
}

fn scipy_angles(settings: &Settings) -> Result<Follower, Error> {
    Ok(Follower::Angles(EulerContinuity::scipy(settings.seq, settings.options)))
}

static M2EUL: Operation = Operation {
    name: "m2eul",
    takes: &[matrix("r")],
    gives: ANGLES,
    call: |call| {
        let kernel = Factor::spice(call.settings.axes()?, call.settings.options)?;
        call.run(&M2EUL, One, kernel, Three)
    },
    follower: Some(spice_angles),
};

static EUL2M: Operation = Operation {
    name: "eul2m",
    takes: ANGLES,
    gives: &[matrix("r")],
    call: |call| {
        let kernel = Compose::spice(call.settings.axes, call.settings.options);
        call.run(&EUL2M, Three, kernel, One)
    },
    follower: None,
};

static ROTATE: Operation = Operation {
    name: "rotate",
    takes: &[angle("angle")],
    gives: &[matrix("r")],
    call: |call| call.run(&ROTATE, One, Rotate(call.settings.axes[0], call.settings.options), One),
    follower: None,
};

static ISROT: Operation = Operation {
    name: "isrot",
    takes: &[matrix("m")],
    gives: &[flag("verdict")],
    call: |call| call.run(&ISROT, One, IsRot::new(call.settings.ntol, call.settings.dtol)?, One),
    follower: None,
};

static GIMBAL_LOCKED: Operation = Operation {
    name: "gimbal_locked",
    takes: &[matrix("r")],
    gives: &[flag("verdict")],
    call: |call| {
        let kernel = Locked(Factor::spice(call.settings.axes()?, call.settings.options)?);
        call.run(&GIMBAL_LOCKED, One, kernel, One)
    },
    follower: None,
};

static M2POINTING: Operation = Operation {
    name: "m2pointing",
    takes: &[matrix("r")],
    gives: POINTING,
    call: |call| call.run(&M2POINTING, One, Factor::pointing(call.settings.options)?, Three),
    follower: Some(|settings| Ok(Follower::Angles(EulerContinuity::pointing(settings.options)))),
};

static POINTING2M: Operation = Operation {
    name: "pointing2m",
    takes: POINTING,
    gives: &[matrix("r")],
    call: |call| call.run(&POINTING2M, Three, Compose::pointing(call.settings.options), One),
    follower: None,
};

static Q2M: Operation = Operation {
    name: "q2m",
    takes: &[QUATERNION],
    gives: &[matrix("r")],
    call: |call| call.run(&Q2M, One, Q2m(call.settings.style), One),
    follower: None,
};

static M2Q: Operation = Operation {
    name: "m2q",
    takes: &[matrix("r")],
    gives: &[QUATERNION],
    call: |call| call.run(&M2Q, One, M2q(call.settings.style), One),
    follower: Some(|_| Ok(Follower::Signs(Continuity::default()))),
};

static Q2EUL: Operation = Operation {
    name: "q2eul",
    takes: &[QUATERNION],
    gives: ANGLES,
    call: |call| {
        let kernel = Q2eul(
            call.settings.style,
            Factor::spice(call.settings.axes()?, call.settings.options)?,
        );
        call.run(&Q2EUL, One, kernel, Three)
    },
    follower: Some(spice_angles),
};

static XF2EUL: Operation = Operation {
    name: "xf2eul",
    takes: &[XFORM],
    gives: &[EULANG, flag("unique")],
    call: |call| {
        let kernel = Xf2eul(Factor::spice(call.settings.axes()?, call.settings.options)?);
        call.run(&XF2EUL, One, kernel, Two::<6, 1>)
    },
    follower: None,
};

static EUL2XF: Operation = Operation {
    name: "eul2xf",
    takes: &[EULANG],
    gives: &[XFORM],
    call: |call| call.run(&EUL2XF, One, Eul2xf(call.settings.axes, call.settings.options), One),
    follower: None,
};

static AS_EULER: Operation = Operation {
    name: "as_euler",
    takes: &[matrix("r")],
    gives: &[TRIPLE],
    call: |call| {
        let kernel = Factor::scipy(call.settings.seq, call.settings.options)?;
        call.run(&AS_EULER, One, kernel, One)
    },
    follower: Some(scipy_angles),
};

static FROM_EULER: Operation = Operation {
    name: "from_euler",
    takes: &[TRIPLE],
    gives: &[matrix("r")],
    call: |call| {
        let kernel = Compose::scipy(call.settings.seq, call.settings.options);
        call.run(&FROM_EULER, One, kernel, One)
    },
    follower: None,
};

static MXM: Operation = Operation {
    name: "mxm",
    takes: &[matrix("m1"), matrix("m2")],
    gives: &[matrix("product")],
    call: |call| call.run(&MXM, Two::<9, 9>, Mxm::default(), One),
    follower: None,
};

static MTXM: Operation = Operation {
    name: "mtxm",
    takes: &[matrix("m1"), matrix("m2")],
    gives: &[matrix("product")],
    call: |call| call.run(&MTXM, Two::<9, 9>, Mtxm::default(), One),
    follower: None,
};

static MXMT: Operation = Operation {
    name: "mxmt",
    takes: &[matrix("m1"), matrix("m2")],
    gives: &[matrix("product")],
    call: |call| call.run(&MXMT, Two::<9, 9>, Mxmt::default(), One),
    follower: None,
};

static RAV2XF: Operation = Operation {
    name: "rav2xf",
    takes: &[matrix("rot"), AV],
    gives: &[XFORM],
    call: |call| call.run(&RAV2XF, Two::<9, 3>, Rav2xf(call.settings.options), One),
    follower: None,
};

static XF2RAV: Operation = Operation {
    name: "xf2rav",
    takes: &[XFORM],
    gives: &[matrix("rot"), AV],
    call: |call| call.run(&XF2RAV, One, Xf2rav(call.settings.options), Two::<9, 3>),
    follower: None,
};

static NEAREST_ROTATION: Operation = Operation {
    name: "nearest_rotation",
    takes: &[matrix("m")],
    gives: &[matrix("r")],
    call: |call| call.run(&NEAREST_ROTATION, One, Nearest, One),
    follower: None,
};

static MXV: Operation = Operation {
    name: "mxv",
    takes: &[matrix("m1"), vector("vin")],
    gives: &[vector("vout")],
    call: |call| call.run(&MXV, Two::<9, 3>, Mxv::default(), One),
    follower: None,
};

static MTXV: Operation = Operation {
    name: "mtxv",
    takes: &[matrix("m1"), vector("vin")],
    gives: &[vector("vout")],
    call: |call| call.run(&MTXV, Two::<9, 3>, Mtxv::default(), One),
    follower: None,
};

static RAXISA: Operation = Operation {
    name: "raxisa",
    takes: &[matrix("matrix")],
    gives: &[vector("axis"), angle("angle")],
    call: |call| call.run(&RAXISA, One, Raxisa(call.settings.options.unit), Two::<3, 1>),
    follower: None,
};

static AXISAR: Operation = Operation {
    name: "axisar",
    takes: &[vector("axis"), angle("angle")],
    gives: &[matrix("r")],
    call: |call| call.run(&AXISAR, Two::<3, 1>, Axisar(call.settings.options.unit), One),
    follower: None,
};

static TWOVEC: Operation = Operation {
    name: "twovec",
    takes: &[vector("axdef"), vector("plndef")],
    gives: &[matrix("r")],
    call: |call| {
        let kernel = Twovec::new(call.settings.axes[0], call.settings.axes[1])?;
        call.run(&TWOVEC, Two::<3, 3>, kernel, One)
    },
    follower: None,
};
