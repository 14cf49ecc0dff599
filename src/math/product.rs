//! Products of 3×3 matrices, with each other and with vectors. As in SPICE, they may be any matrices.

use super::matrix::{flatten, square, transposed};
use super::{Block, Finite, Formula, each};
use crate::simd::{Vector, array};

/// The scalar product, with each term rounded.
#[inline(always)]
fn plain_dot<V: Vector>(a: [V; 3], b: [V; 3]) -> V {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// The product of two matrices, either of which may be transposed first.
#[derive(Clone, Copy, Default)]
pub(crate) struct Product<const TRANSPOSE_LEFT: bool, const TRANSPOSE_RIGHT: bool>;

pub(crate) type Mxm = Product<false, false>;
pub(crate) type Mtxm = Product<true, false>;
pub(crate) type Mxmt = Product<false, true>;

impl<const LEFT: bool, const RIGHT: bool> Formula<18, 9> for Product<LEFT, RIGHT> {
    type Domain = Finite<0>;
    const IS_PLAIN: bool = true;

    #[inline(always)]
    fn eval<V: Vector>(&self, block: &mut impl Block<V, 18, 9>) {
        each!(block, |pair| {
            let (left, right) = (square(&pair), square(&pair[9..]));
            let rows = if LEFT { transposed(&left) } else { left };
            let columns = if RIGHT { right } else { transposed(&right) };
            flatten(&array![|i| array![|j| plain_dot(rows[i], columns[j])]])
        });
    }
}

/// The product of a matrix, which may be transposed first, and a vector.
#[derive(Clone, Copy, Default)]
pub(crate) struct VectorProduct<const TRANSPOSE: bool>;

pub(crate) type Mxv = VectorProduct<false>;
pub(crate) type Mtxv = VectorProduct<true>;

impl<const TRANSPOSE: bool> Formula<12, 3> for VectorProduct<TRANSPOSE> {
    type Domain = Finite<0>;
    const IS_PLAIN: bool = true;

    #[inline(always)]
    fn eval<V: Vector>(&self, block: &mut impl Block<V, 12, 3>) {
        each!(block, |pair| {
            let [m @ .., x, y, z] = pair;
            let rows = if TRANSPOSE { transposed(&square(&m)) } else { square(&m) };
            array![|i| plain_dot(rows[i], [x, y, z]) + 0.0]
        });
    }
}
