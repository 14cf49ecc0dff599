//! The Earth's equator and the ecliptic of date: the precession of 1976, and the nutation of 1980.

use std::array::from_fn;

use super::bodies::pointing;
use super::catalog::{EARTH, Frame};
use super::euler::Euler;
use super::turns::Turns;
use crate::Axis::{X, Y, Z};
use crate::math::{Body, CENTURY, Term};
use crate::spice::Error;
use crate::spice::load::built_in::NUTATION;
use crate::spice::rows::Epochs;

/// Lieske's polynomials (1977), in arcseconds by centuries: -z, theta, -zeta, and the obliquity.
const PRECESSION: [[f64; 4]; 3] = [
    [0.0, -2306.2181, -1.09468, -0.018203],
    [0.0, 2004.3109, -0.42665, -0.041833],
    [0.0, -2306.2181, -0.30188, -0.017998],
];
const OBLIQUITY: [f64; 4] = [84_381.448, -46.815, -0.00059, 0.001813];

/// The arguments of the nutation, likewise: the mean anomalies of the Moon and the Sun, the Moon's
/// latitude, its elongation and its node. The whole turns in a century come last.
const ARGUMENTS: [([f64; 4], f64); 5] = [
    ([485_866.733, 715_922.633, 31.310, 0.064], 1325.0),
    ([1_287_099.804, 1_292_581.224, -0.577, -0.012], 99.0),
    ([335_778.877, 295_263.137, -13.257, 0.011], 1342.0),
    ([1_072_261.307, 1_105_601.328, -6.891, 0.019], 1236.0),
    ([450_160.280, -482_890.539, 7.455, 0.008], -5.0),
];

pub(in crate::spice) struct OfDate {
    precession: Euler,
    /// The turn about x by the obliquity, unless the frame is the mean equator.
    obliquity: Option<Euler>,
    /// For the true equator: the series in longitude and in obliquity, and their drift in a century.
    nutation: Option<[Body; 2]>,
}

impl OfDate {
    pub(super) fn read(frame: &Frame, family: &str) -> Result<Self, Error> {
        let second_model = match family.strip_suffix("_AND_EQUINOX_OF_DATE") {
            Some("MEAN_EQUATOR") => None,
            Some("MEAN_ECLIPTIC") => Some("OBLIQ_MODEL"),
            Some("TRUE_EQUATOR") => Some("NUT_MODEL"),
            _ => return Err(frame.key("FAMILY").fault("NOTSUPPORTED", "is no family of frame")),
        };
        frame.key("PREC_MODEL").one_of(&["EARTH_IAU_1976"])?;
        if let Some(key) = second_model {
            frame.key(key).one_of(&["EARTH_IAU_1980"])?;
        }
        let words = "must be the Earth, whose models these are";
        frame.key("CENTER").check(frame.centre == EARTH, "INVALIDSELECTION", words)?;
        let [freeze, state] = ["FREEZE_EPOCH", "ROTATION_STATE"].map(|key| frame.key(key));
        let has_either = freeze.is_set() || state.is_set();
        state.check(has_either, "FRAMEDEFERROR", "is missing, and so is FREEZE_EPOCH")?;
        let by_centuries = |axes, coefficients: [[f64; 4]; 3]| Euler {
            axes,
            epoch: 0.0,
            seconds_in_unit: CENTURY,
            coefficients: coefficients.map(Vec::from),
            degrees_in_unit: 1.0 / 3600.0,
        };
        Ok(Self {
            precession: by_centuries([Z, Y, Z], PRECESSION),
            obliquity: second_model
                .map(|_| by_centuries([X, Z, X], [[0.0; 4], [0.0; 4], OBLIQUITY])),
            nutation: (second_model == Some("NUT_MODEL")).then(|| [series(0), series(1)]),
        })
    }

    /// From J2000 to the frame.
    pub(super) fn turns(&self, epochs: Epochs) -> Turns {
        let precession = self.precession.turns(epochs);
        let Some(obliquity) = &self.obliquity else { return precession };
        let [mut angles, mut rates] = obliquity.angles(epochs);
        if let Some(series) = &self.nutation {
            // The rate leaves out the drift of the amplitudes, as SPICE's does.
            let [now, drift] = series.each_ref().map(|series| pointing(series, epochs));
            for (part, values) in [&mut angles, &mut rates].into_iter().enumerate() {
                for (k, value) in values.iter_mut().enumerate() {
                    let sum =
                        |i: usize| now[part][k][i] + drift[part][k][i] * (epochs.et[k] / CENTURY);
                    *value = [-value[2] - sum(1), -sum(0), value[2]];
                }
            }
        }
        Turns::of_angles(&angles, &rates, obliquity.axes).times(&precession, false)
    }
}

/// The terms that go with this power of time. They are sums of sines and cosines, as a pole's are.
fn series(power: usize) -> Body {
    let degrees = |(arcseconds, turns): &([f64; 4], f64), k: usize| {
        arcseconds[k] / 3600.0 + if k == 1 { 360.0 * turns } else { 0.0 }
    };
    let term = |(multiples, amplitudes): &([i8; 5], [f64; 4])| Term {
        phase: from_fn(|k| {
            multiples.iter().zip(&ARGUMENTS).map(|(&n, x)| f64::from(n) * degrees(x, k)).sum()
        }),
        amplitudes: [amplitudes[power], amplitudes[2 + power], 0.0].map(|x| x / 3.6e7),
    };
    let terms = NUTATION.iter().map(term).filter(|term| term.amplitudes != [0.0; 3]).collect();
    Body { epoch: 0.0, ra: [0.0; 3], dec: [0.0; 3], meridian: [0.0; 3], terms }
}
