//! Frames whose three angles from their base are polynomials in time.

use super::catalog::Frame;
use super::fixed::{axes_in, degrees_in, radians};
use super::turns::{SERIAL, Turns};
use crate::spice::Error;
use crate::{Axis, bulk};

pub(in crate::spice) struct Euler {
    /// The kernel's angles turn the frame onto its base. The link undoes them, the last one first.
    axes: [Axis; 3],
    epoch: f64,
    /// The lowest power comes first.
    coefficients: [Vec<f64>; 3],
    degrees_in_unit: f64,
}

impl Euler {
    pub(super) fn read(frame: &Frame) -> Result<Self, Error> {
        let ([epoch], [a, b, c]) = (frame.key("EPOCH").exactly()?, axes_in(&frame.key("AXES"))?);
        let series = |k| frame.key(&format!("ANGLE_{k}_COEFFS")).numbers().map(<[f64]>::to_vec);
        let coefficients = [series(3)?, series(2)?, series(1)?];
        let degrees_in_unit = degrees_in(&frame.key("UNITS"))?;
        Ok(Self { axes: [c, b, a], epoch, coefficients, degrees_in_unit })
    }

    pub(super) fn turns(&self, et: &[f64]) -> Turns {
        let angles_at = |et: &f64| {
            self.coefficients.each_ref().map(|coefficients| {
                let angle =
                    coefficients.iter().rev().fold(0.0, |sum, c| c + (et - self.epoch) * sum);
                -radians(angle, self.degrees_in_unit)
            })
        };
        let angles: Vec<_> = et.iter().map(angles_at).collect();
        Turns::by(et.len(), |out| bulk::eul2m(&angles, self.axes, out, SERIAL))
    }
}
