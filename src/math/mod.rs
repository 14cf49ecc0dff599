//! The mathematics. A formula maps one row of numbers to another, in every lane of a vector.
//!
//! No lane's result depends on its neighbours, so a row has one answer wherever it lies.

mod compose;
mod factor;
mod matrix;
#[cfg(feature = "spice")]
mod models;
mod nearest;
mod product;
mod quaternion;
mod rates;
#[cfg(feature = "spice")]
mod series;
mod slerp;
mod validate;
mod vectors;

pub(crate) use compose::{Compose, Rotate};
pub(crate) use factor::{Factor, Locked};
#[cfg(feature = "spice")]
pub(crate) use models::{Body, BodyRates, CENTURY, Ephemeris, Spin, Term, Terrestrial};
pub(crate) use nearest::Nearest;
pub(crate) use product::{Mtxm, Mtxv, Mxm, Mxmt, Mxv};
pub use quaternion::Style;
pub(crate) use quaternion::{M2q, Q2eul, Q2m};
pub(crate) use rates::{Eul2xf, Rav2xf, Xf2eul, Xf2rav};
#[cfg(feature = "spice")]
pub(crate) use series::{Basis, Series};
pub(crate) use slerp::Slerp;
pub(crate) use validate::{Check, IsRot};
pub(crate) use vectors::{Axisar, Raxisa, Twovec};

use crate::Error;
use crate::simd::{Vector, prelude::*};

/// An operation from rows of `N` numbers to rows of `M`. Matrices lie flat, by rows, and a flag
/// is 0 or 1.
pub(crate) trait Formula<const N: usize, const M: usize>: Copy + Sync {
    /// What the input must be.
    type Domain: Domain<N>;

    /// Whether it only adds and multiplies, with nothing fused. Every instruction set then gives
    /// the same bits, so one row needs no call to reach the best.
    const IS_PLAIN: bool = false;

    /// Loads each vector of `block` once, and stores its result. Lanes outside the
    /// domain may give anything.
    fn eval<V: Vector>(&self, block: &mut impl Block<V, N, M>);
}

/// A few vectors of rows, and the place for their results. A formula's own passes load and store
/// them, so validation shares their registers, and an entry that is never used is never read.
pub(crate) trait Block<V: Vector, const N: usize, const M: usize> {
    /// Its vectors: one, or [`LONG`](crate::simd::LONG).
    fn len(&self) -> usize;

    /// Whether it is one row, which fills every lane.
    fn is_one_row(&self) -> bool;

    /// Reads a vector of rows, and notes which are outside the domain.
    fn load(&mut self, g: usize) -> [V; N];

    /// `loaded[k]`. Where k is not known until run time, one row's number is nearer to hand.
    #[inline(always)]
    fn pick(&self, loaded: &[V; N], k: usize) -> V {
        loaded[k]
    }

    fn store(&mut self, g: usize, results: [V; M]);
}

/// `each!(block, |row| result)` is the whole of a formula that needs only one pass over its block.
macro_rules! each {
    ($block:ident, |$row:ident| $result:expr) => {
        for g in 0..$block.len() {
            let $row = $block.load(g);
            $block.store(g, $result);
        }
    };
}

use each;

/// The rows that a formula accepts. The others give NaN or an error.
pub(crate) trait Domain<const N: usize> {
    fn contains<V: Vector>(row: &[V; N]) -> V::Mask;

    /// Says what is wrong with a row outside the domain, or `None` if it should just give NaN.
    fn explain(_row: [f64; N]) -> Option<Error> {
        None
    }
}

/// Rows whose first `K` numbers are finite: with `K` = 0, all rows.
pub(crate) struct Finite<const K: usize>;

impl<const K: usize, const N: usize> Domain<N> for Finite<K> {
    #[inline(always)]
    fn contains<V: Vector>(row: &[V; N]) -> V::Mask {
        let mut finite = V::Mask::splat(row[0].token(), true);
        for x in &row[..K] {
            finite &= x.is_finite();
        }
        finite
    }
}
