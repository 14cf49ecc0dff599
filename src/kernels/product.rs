//! Products of 3×3 matrices. As in SPICE, they may be any matrices.

use super::matrix::{flatten, square, transposed};
use super::{Block, Finite, Kernel, each};
use crate::simd::{Vector, array, dot};

/// The product of two matrices, either of which may be transposed first.
#[derive(Clone, Copy, Default)]
pub(crate) struct Product<const TRANSPOSE_LEFT: bool, const TRANSPOSE_RIGHT: bool>;

pub(crate) type Mxm = Product<false, false>;
pub(crate) type Mtxm = Product<true, false>;
pub(crate) type Mxmt = Product<false, true>;

impl<const LEFT: bool, const RIGHT: bool> Kernel<18, 9> for Product<LEFT, RIGHT> {
    type Domain = Finite<0>;

    #[inline(always)]
    fn eval<V: Vector, const G: usize>(&self, block: &mut impl Block<V, 18, 9>) {
        each!(block, G, |pair| {
            let (left, right) = (square(&pair), square(&pair[9..]));
            let rows = if LEFT { transposed(&left) } else { left };
            let columns = if RIGHT { right } else { transposed(&right) };
            flatten(&array![|i| array![|j| dot(rows[i], columns[j])]])
        });
    }
}
