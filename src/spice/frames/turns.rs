//! The matrices of a block of epochs.

use crate::{Matrix, Options, bulk};

pub(super) const SERIAL: Options = Options::RADIANS.threads(1);
pub(super) const IDENTITY: Matrix = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

/// One matrix for each epoch of a block, or one for them all, or none for the identity.
#[derive(Clone, Default)]
pub(in crate::spice) struct Turns(pub(super) Vec<Matrix>);

impl Turns {
    /// The matrices that `fill` writes. It cannot fail, for it is given room for each epoch.
    pub(super) fn by<E>(len: usize, fill: impl FnOnce(&mut [Matrix]) -> Result<(), E>) -> Self {
        let mut matrices = vec![Matrix::default(); len];
        _ = fill(&mut matrices);
        Self(matrices)
    }

    pub(super) fn is_identity(&self) -> bool {
        self.0.is_empty()
    }

    #[inline(always)]
    pub(super) fn at(&self, k: usize) -> &Matrix {
        self.0.get(k).or(self.0.first()).unwrap_or(&IDENTITY)
    }

    /// These times `other`, or times its transpose. Neither is the identity.
    pub(super) fn times(&self, other: &Self, is_transposed: bool) -> Self {
        match (&self.0[..], &other.0[..]) {
            ([a], [b]) if is_transposed => Self(vec![crate::mxmt(a, b)]),
            ([a], [b]) => Self(vec![crate::mxm(a, b)]),
            (a, b) => Self::by(a.len().max(b.len()), |out| match is_transposed {
                true => bulk::mxmt(a, b, out, SERIAL),
                false => bulk::mxm(a, b, out, SERIAL),
            }),
        }
    }
}
