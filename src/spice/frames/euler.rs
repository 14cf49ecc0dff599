//! Frames whose three angles from another are polynomials in time.

use super::catalog::Frame;
use super::fixed::{axes_in, degrees_in, radians};
use super::turns::Turns;
use crate::Axis;
use crate::spice::Error;
use crate::spice::rows::Epochs;

pub(in crate::spice) struct Euler {
    pub(super) axes: [Axis; 3],
    /// The epoch from which time counts, and the seconds in its unit.
    pub(super) epoch: f64,
    pub(super) seconds_in_unit: f64,
    /// The lowest power comes first.
    pub(super) coefficients: [Vec<f64>; 3],
    pub(super) degrees_in_unit: f64,
}

impl Euler {
    /// The kernel's angles turn the frame onto its base. The link undoes them, the last one first.
    pub(super) fn read(frame: &Frame) -> Result<Self, Error> {
        let (epoch, [a, b, c]) = (frame.key("EPOCH").number()?, axes_in(&frame.key("AXES"))?);
        let series = |k| frame.key(&format!("ANGLE_{k}_COEFFS")).numbers().map(negated);
        let coefficients = [series(3)?, series(2)?, series(1)?];
        let degrees_in_unit = degrees_in(&frame.key("UNITS"))?;
        Ok(Self { axes: [c, b, a], epoch, seconds_in_unit: 1.0, coefficients, degrees_in_unit })
    }

    /// The angles in radians, and their rates if those are wanted.
    pub(super) fn angles(&self, epochs: Epochs) -> [Vec<[f64; 3]>; 2] {
        let at = |et: f64, is_rate: bool| {
            let t = (et - self.epoch) * self.seconds_in_unit.recip();
            self.coefficients.each_ref().map(|coefficients| {
                let horner = |(sum, slope), c: &f64| (c + t * sum, sum + t * slope);
                let (angle, slope) = coefficients.iter().rev().fold((0.0, 0.0), horner);
                let value = if is_rate { slope / self.seconds_in_unit } else { angle };
                radians(value, self.degrees_in_unit)
            })
        };
        [
            epochs.et.iter().map(|&et| at(et, false)).collect(),
            epochs.of_rates().iter().map(|&et| at(et, true)).collect(),
        ]
    }

    pub(super) fn turns(&self, epochs: Epochs) -> Turns {
        let [angles, rates] = self.angles(epochs);
        Turns::of_angles(&angles, &rates, self.axes)
    }
}

fn negated(numbers: &[f64]) -> Vec<f64> {
    numbers.iter().map(|x| -x).collect()
}
