//! Each frame's rule: what leads from it to its base, as the kernel pool defines that.
//!
//! A link's matrix takes coordinates in the base to those in the frame.

use std::f64::consts::PI;

use super::bodies::constants;
use super::clock::Clock;
use super::coverage::{Coverage, Span};
use super::toolkit::Toolkit;
use super::{Failure, J2000};
use crate::math::Body;
use crate::{Axis, Matrix};

/// SPICE's classes of frame.
const INERTIAL: i32 = 1;
const BODY: i32 = 2;
const ATTITUDE: i32 = 3;
const FIXED: i32 = 4;
const DYNAMIC: i32 = 5;
const SWITCH: i32 = 6;

pub(super) enum Rule {
    Fixed {
        base: i32,
        matrix: Matrix,
    },
    /// Fixed too, but its matrix may depend on any file, so CSPICE gives it for each call.
    Frozen,
    /// The segments of attitude kernels for `object`.
    Attitude {
        object: i32,
        clock: Clock,
    },
    /// The same, but the kernel of the clock with this code is not loaded.
    NoClock(i32),
    /// The segments of binary PCKs for `object`, and elsewhere its constants, against their base.
    Body {
        object: i32,
        constants: Option<(i32, Body)>,
    },
    Euler(Euler),
    Switch(Coverage<Choice>),
    /// There is no link: no kernel defines the frame, or no attitude kernel is loaded.
    Nothing,
    /// CSPICE answers for it. Knowing its base lets the links beyond be ours.
    Foreign {
        why: String,
        base: Option<i32>,
    },
}

impl Rule {
    pub(super) fn of(toolkit: &Toolkit, frame: i32) -> Self {
        // Whatever is wrong with it matters only to epochs that get this far. CSPICE says so then.
        Self::read(toolkit, frame).unwrap_or_else(Self::from)
    }

    fn read(toolkit: &Toolkit, frame: i32) -> Result<Self, Failure> {
        let Some((class, object)) = toolkit.frame_class(frame)? else { return Ok(Self::Nothing) };
        let keys = Keys { toolkit, frame };
        match class {
            INERTIAL | FIXED => Self::constant(toolkit, frame),
            BODY => Ok(Self::Body { object, constants: constants(toolkit, object)? }),
            ATTITUDE => match toolkit.clock_of(object)? {
                (code, true) => Ok(Self::Attitude { object, clock: Clock::read(toolkit, code)? }),
                (code, false) => Ok(Self::NoClock(code)),
            },
            DYNAMIC => Self::dynamic(&keys),
            SWITCH => Ok(Self::Switch(Coverage::new(choices(&keys)?, |choice| choice.span))),
            _ => Err(Failure::unusual(&keys.name("CLASS"))),
        }
    }

    /// The rule of a frame whose link is the same at every epoch.
    pub(super) fn constant(toolkit: &Toolkit, frame: i32) -> Result<Self, Failure> {
        let link = toolkit.link(frame, 0.0)?;
        Ok(link.map_or(Self::Nothing, |(base, matrix)| Self::Fixed { base, matrix }))
    }

    fn dynamic(keys: &Keys) -> Result<Self, Failure> {
        if keys.is_set("FREEZE_EPOCH") {
            return Ok(Self::Frozen);
        }
        let [base] = keys.frames("RELATIVE")?[..] else {
            return Err(Failure::unusual(&keys.name("RELATIVE")));
        };
        match keys.word("FAMILY")?.as_str() {
            "EULER" => Euler::read(keys, base).map(Self::Euler),
            family => {
                let why = format!("it is a dynamic frame of the family {family}");
                Ok(Self::Foreign { why, base: Some(base) })
            }
        }
    }
}

impl From<Failure> for Rule {
    fn from(failure: Failure) -> Self {
        Self::Foreign { why: failure.message, base: None }
    }
}

/// Three angles that are polynomials in time. They turn the frame onto its base.
pub(super) struct Euler {
    pub(super) base: i32,
    /// Of the link, which undoes those turns: so they are in the opposite order.
    pub(super) axes: [Axis; 3],
    epoch: f64,
    /// The lowest power comes first.
    coefficients: [Vec<f64>; 3],
    degrees_per_unit: f64,
}

impl Euler {
    fn read(keys: &Keys, base: i32) -> Result<Self, Failure> {
        let toolkit = keys.toolkit;
        let [epoch] = toolkit.exactly(&keys.name("EPOCH"))?;
        let axes = toolkit.exactly::<3>(&keys.name("AXES"))?.map(|x| Axis::new(x.round() as i64));
        let [Ok(a), Ok(b), Ok(c)] = axes else { return Err(Failure::unusual(&keys.name("AXES"))) };
        let [x, y, z] =
            [1, 2, 3].map(|k| toolkit.numbers(&keys.name(&format!("ANGLE_{k}_COEFFS"))));
        let degrees_per_unit = toolkit.degrees_in(&keys.word("UNITS")?)?;
        Ok(Self { base, axes: [c, b, a], epoch, coefficients: [z?, y?, x?], degrees_per_unit })
    }

    /// The link's angles. They may be large, so they are rounded as SPICE rounds them.
    #[inline]
    pub(super) fn angles(&self, et: f64) -> [f64; 3] {
        let t = et - self.epoch;
        self.coefficients.each_ref().map(|coefficients| {
            let angle = coefficients.iter().rev().fold(0.0, |sum, c| c + t * sum);
            -(angle * self.degrees_per_unit / (180.0 / PI))
        })
    }
}

/// A frame that a switch frame is aligned with, while that is usable and within `span`.
pub(super) struct Choice {
    pub(super) frame: i32,
    pub(super) span: Span,
    /// Whether the switch frame takes this frame's link for its own. If not, it leads to the frame.
    pub(super) lends_link: bool,
}

/// From the highest priority to the lowest.
fn choices(keys: &Keys) -> Result<Vec<Choice>, Failure> {
    let frames = keys.frames("ALIGNED_WITH")?;
    let (mut starts, mut stops) = (keys.epochs("START")?, keys.epochs("STOP")?);
    if starts.is_empty() && stops.is_empty() {
        (starts, stops) = (vec![f64::MIN; frames.len()], vec![f64::MAX; frames.len()]);
    }
    let unusual = || Failure::unusual(&keys.name("ALIGNED_WITH"));
    if frames.is_empty() || [starts.len(), stops.len()] != [frames.len(); 2] {
        return Err(unusual());
    }
    let choice = |k: usize| match keys.toolkit.frame_class(frames[k])? {
        Some((class, _)) if starts[k] < stops[k] => {
            let lends_link = class <= FIXED && frames[k] != J2000;
            Ok(Choice { frame: frames[k], span: [starts[k], stops[k]], lends_link })
        }
        _ => Err(unusual()),
    };
    (0..frames.len()).rev().map(choice).collect()
}

/// The variables that define one frame.
struct Keys<'a> {
    toolkit: &'a Toolkit,
    frame: i32,
}

impl Keys<'_> {
    /// A variable is named by the frame's code, or else by its name.
    fn name(&self, key: &str) -> String {
        let by_code = format!("FRAME_{}_{key}", self.frame);
        if self.toolkit.variable(&by_code).is_some() {
            return by_code;
        }
        format!("FRAME_{}_{key}", self.toolkit.frame_name(self.frame))
    }

    fn is_set(&self, key: &str) -> bool {
        self.toolkit.variable(&self.name(key)).is_some()
    }

    fn word(&self, key: &str) -> Result<String, Failure> {
        match &self.toolkit.strings(&self.name(key))?[..] {
            [word] => Ok(word.trim().to_uppercase()),
            _ => Err(Failure::unusual(&self.name(key))),
        }
    }

    /// Numbers, or strings that `read` turns into numbers.
    fn values(
        &self,
        key: &str,
        read: impl Fn(&str) -> Result<f64, Failure>,
    ) -> Result<Vec<f64>, Failure> {
        match &self.toolkit.strings(&self.name(key))?[..] {
            [] => self.toolkit.numbers(&self.name(key)),
            strings => strings.iter().map(|string| read(string)).collect(),
        }
    }

    fn epochs(&self, key: &str) -> Result<Vec<f64>, Failure> {
        self.values(key, |date| self.toolkit.epoch_of_date(date))
    }

    fn frames(&self, key: &str) -> Result<Vec<i32>, Failure> {
        let codes = self.values(key, |name| {
            let code = self.toolkit.frame_code(name)?.or(name.trim().parse().ok());
            code.map(f64::from).ok_or_else(|| Failure::unusual(&self.name(key)))
        })?;
        Ok(codes.into_iter().map(|code| code.round() as i32).collect())
    }
}
