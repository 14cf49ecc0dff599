//! Frames with one axis along a vector, and another towards a second.

use super::catalog::Frame;
use super::directions::Direction;
use super::turns::Turns;
use crate::spice::pool::Variable;
use crate::spice::rows::{Epochs, Rows, each};
use crate::spice::vectors::{crossed, direction, dot, times};
use crate::spice::{Error, Work, bail};

pub(in crate::spice) struct TwoVector {
    pub(super) vectors: [Direction; 2],
    /// The axis of each, counted from 0, and its sign.
    axes: [(usize, f64); 2],
    /// The least sine of the angle between them.
    least_sine: f64,
}

impl TwoVector {
    pub(super) fn read(frame: &Frame) -> Result<Self, Error> {
        let axis = |key: &str| {
            let word = frame.key(key).keyword()?;
            let place = ["X", "Y", "Z"]
                .iter()
                .position(|&x| x == word.strip_prefix(['-', '+']).unwrap_or(&word));
            let place = place.ok_or_else(|| frame.key(key).fault("INVALIDAXIS", "is no axis"))?;
            Ok::<_, Error>((place, if word.starts_with('-') { -1.0 } else { 1.0 }))
        };
        let axes = [axis("PRI_AXIS")?, axis("SEC_AXIS")?];
        let differ = axes[0].0 != axes[1].0;
        frame.key("SEC_AXIS").check(differ, "UNDEFINEDFRAME", "must differ from PRI_AXIS")?;
        let least_angle = frame.key("ANGLE_SEP_TOL").if_set(Variable::number)?.unwrap_or(0.001);
        let vectors = [Direction::read(frame, "PRI")?, Direction::read(frame, "SEC")?];
        Ok(Self { vectors, axes, least_sine: least_angle.sin() })
    }
}

impl Work<'_> {
    /// From J2000 to the frame. The rows that lack data are taken out of `rows`.
    pub(super) fn two_vector(
        &mut self,
        frame: i32,
        link: &TwoVector,
        epochs: Epochs,
        rows: &mut Rows,
    ) -> Result<Turns, Error> {
        let known = &mut Vec::new();
        let primary = self.direction(&link.vectors[0], epochs, rows, known)?;
        let secondary = self.direction(&link.vectors[1], epochs, rows, known)?;

        let [(first, first_sign), (second, second_sign)] = link.axes;
        let handedness = if second == (first + 1) % 3 { 1.0 } else { -1.0 };
        let mut turns = Turns::blank(epochs);
        for k in each(*rows) {
            let along = direction(primary[k].map(|x| times(x, first_sign)));
            let across = crossed(along, secondary[k].map(|x| times(x, second_sign)));
            let [squared, whole] = [across[0], secondary[k][0]].map(|x| dot(x, x));
            let normal = direction(across);
            // The square of an absurd length is lost, and leaves no unit vector.
            let is_lost = (dot(along[0], along[0]) * dot(normal[0], normal[0]) - 1.0).abs() > 1e-9;
            if is_lost || squared < link.least_sine * link.least_sine.abs() * whole {
                let name =
                    if link.least_sine > 0.0 { "DEGENERATECASE" } else { "DEPENDENTVECTORS" };
                let (frame, et) = (self.name(frame), epochs.et[k]);
                let words = "are parallel, or one is of no likely length";
                bail!(name, "the two vectors of {frame} {words}, at et {et:?}");
            }
            let towards = crossed(normal, along);
            for (part, matrices) in [&mut turns.r, &mut turns.rate].into_iter().enumerate() {
                if let Some(matrix) = matrices.get_mut(k) {
                    (matrix[first], matrix[second]) = (along[part], towards[part]);
                    matrix[3 - first - second] = times(normal[part], handedness);
                }
            }
        }
        Ok(turns)
    }
}
