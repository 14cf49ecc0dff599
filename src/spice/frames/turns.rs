//! The matrices of a block of epochs, and their rates.

use crate::spice::rows::Epochs;
use crate::spice::vectors::{State, Vector, cross, dot, plus, times};
use crate::{Axis, Matrix, Options, bulk, xpose};

pub(super) const SERIAL: Options = Options::RADIANS.threads(1);
pub(super) const IDENTITY: Matrix = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
const ZERO: Matrix = [[0.0; 3]; 3];

/// Each list has a matrix for each epoch of a block, or one for them all, or none.
#[derive(Clone, Default)]
pub(in crate::spice) struct Turns {
    /// With none, it is the identity.
    pub(super) r: Vec<Matrix>,
    /// The derivative. With none, it is zero, or is not wanted.
    pub(super) rate: Vec<Matrix>,
}

/// The matrices that `fill` writes. It cannot fail, for it is given room for each epoch.
pub(super) fn matrices<E>(
    len: usize,
    fill: impl FnOnce(&mut [Matrix]) -> Result<(), E>,
) -> Vec<Matrix> {
    let mut matrices = vec![ZERO; len];
    _ = fill(&mut matrices);
    matrices
}

impl Turns {
    pub(super) fn still(r: Vec<Matrix>) -> Self {
        Self { r, rate: Vec::new() }
    }

    /// Room for each of the epochs.
    pub(super) fn blank(epochs: Epochs) -> Self {
        Self { r: vec![ZERO; epochs.et.len()], rate: vec![ZERO; epochs.of_rates().len()] }
    }

    pub(super) fn set(&mut self, k: usize, [r, rate]: [&Matrix; 2]) {
        self.r[k] = *r;
        if let Some(place) = self.rate.get_mut(k) {
            *place = *rate;
        }
    }

    /// From angles about the `axes`, and from their rates unless there are none.
    pub(super) fn of_angles(angles: &[Vector], rates: &[Vector], axes: [Axis; 3]) -> Self {
        let mut turns =
            Self::still(matrices(angles.len(), |out| bulk::eul2m(angles, axes, out, SERIAL)));
        turns.set_rates_of_angles(angles, rates, axes);
        turns
    }

    pub(super) fn set_rates_of_angles(
        &mut self,
        angles: &[Vector],
        rates: &[Vector],
        axes: [Axis; 3],
    ) {
        let states: Vec<_> =
            angles.iter().zip(rates).map(|(&[a, b, c], &[d, e, f])| [a, b, c, d, e, f]).collect();
        let mut transforms = vec![[[0.0; 6]; 6]; states.len()];
        if !states.is_empty() {
            _ = bulk::eul2xf(&states, axes, &mut transforms, SERIAL);
        }
        self.rate =
            transforms.iter().map(|x| [3, 4, 5].map(|i| [x[i][0], x[i][1], x[i][2]])).collect();
    }

    /// From the frame's angular velocity w, in its base: the rate is -R [w]x.
    pub(super) fn set_spin(&mut self, velocities: &[Vector]) {
        let rate = |(r, &w): (&Matrix, &Vector)| r.map(|row| cross(w, row));
        self.rate = self.r.iter().zip(velocities).map(rate).collect();
    }

    pub(super) fn is_identity(&self) -> bool {
        self.r.is_empty()
    }

    /// The matrix and the rate at the epoch `k`.
    #[inline(always)]
    pub(super) fn at(&self, k: usize) -> [&Matrix; 2] {
        [self.r.get(k).or(self.r.first()).unwrap_or(&IDENTITY), self.rate.get(k).unwrap_or(&ZERO)]
    }

    /// A state in the other frame, by the matrix at the epoch `k`. Its rate is scaled by `pace`.
    #[inline(always)]
    pub(in crate::spice) fn turned(
        &self,
        k: usize,
        [position, velocity]: State,
        pace: f64,
    ) -> State {
        let by = |m: &Matrix, v: Vector| m.map(|row| dot(row, v));
        let [r, rate] = self.at(k);
        [by(r, position), plus(by(r, velocity), times(by(rate, position), pace))]
    }

    pub(super) fn inverse(&self) -> Self {
        Self { r: self.r.iter().map(xpose).collect(), rate: self.rate.iter().map(xpose).collect() }
    }

    /// These times `other`, or times its inverse.
    pub(super) fn times(&self, other: &Self, is_inverse: bool) -> Self {
        let product = |a: &[Matrix], b: &[Matrix]| match (a, b) {
            ([], _) | (_, []) => Vec::new(),
            ([a], [b]) if is_inverse => vec![crate::mxmt(a, b)],
            ([a], [b]) => vec![crate::mxm(a, b)],
            _ if is_inverse => matrices(a.len().max(b.len()), |out| bulk::mxmt(a, b, out, SERIAL)),
            _ => matrices(a.len().max(b.len()), |out| bulk::mxm(a, b, out, SERIAL)),
        };
        if self.is_identity() || other.is_identity() {
            let one = if other.is_identity() { self } else { other };
            return if is_inverse && self.is_identity() { one.inverse() } else { one.clone() };
        }
        let (mut rate, more) = (product(&self.rate, &other.r), product(&self.r, &other.rate));
        if rate.is_empty() {
            rate = more;
        } else {
            let entries = rate.as_flattened_mut().as_flattened_mut().iter_mut();
            entries.zip(more.as_flattened().as_flattened()).for_each(|(x, y)| *x += y);
        }
        Self { r: product(&self.r, &other.r), rate }
    }
}

/// A row of results: a matrix alone, or a state transformation.
pub(crate) trait Answer: Copy + Send {
    const HAS_RATES: bool;
    const NONE: Self;

    fn set(&mut self, r: &Matrix, rate: &Matrix);

    fn is_none(&self) -> bool;

    fn rows(numbers: &mut [f64]) -> &mut [Self];

    fn numbers(rows: &mut [Self]) -> &mut [f64];
}

impl<const N: usize> Answer for [[f64; N]; N] {
    const HAS_RATES: bool = N == 6;
    const NONE: Self = [[f64::NAN; N]; N];

    /// In place, and number by number: a row that is built on the stack first stalls its own copy.
    #[inline(always)]
    fn set(&mut self, r: &Matrix, rate: &Matrix) {
        for i in 0..3 {
            for j in 0..3 {
                self[i][j] = r[i][j];
                if Self::HAS_RATES {
                    self[i][3 + j] = 0.0;
                    self[3 + i][j] = rate[i][j];
                    self[3 + i][3 + j] = r[i][j];
                }
            }
        }
    }

    fn is_none(&self) -> bool {
        self[0][0].is_nan()
    }

    fn rows(numbers: &mut [f64]) -> &mut [Self] {
        numbers.as_chunks_mut().0.as_chunks_mut().0
    }

    fn numbers(rows: &mut [Self]) -> &mut [f64] {
        rows.as_flattened_mut().as_flattened_mut()
    }
}
