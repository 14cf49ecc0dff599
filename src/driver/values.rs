//! The crate's public types as rows of numbers, and slices of them as feeds and sinks.

use super::rows::{Feed, Sink};
use crate::simd::{Vector, array, prefetch, untranspose};
use crate::{EulerState, Matrix, Options};

/// A value that a formula reads as `N` numbers.
pub(crate) trait Input<const N: usize>: Copy + Sync {
    /// The side of the matrix that it is, or 0.
    const SIDE: usize = 0;

    fn rows(values: &[Self]) -> &[[f64; N]];
}

/// A value that a formula writes as `M` numbers.
pub(crate) trait Output<const M: usize>: Copy + Send {
    /// The side of the matrix that it starts with, or 0.
    const SIDE: usize = 0;

    fn from_row(numbers: [f64; M]) -> Self;

    /// Itself, if it is those numbers and no more.
    #[inline(always)]
    fn as_row(&mut self) -> Option<&mut [f64; M]> {
        None
    }
}

impl Input<1> for f64 {
    #[inline(always)]
    fn rows(values: &[Self]) -> &[[f64; 1]] {
        values.as_chunks().0
    }
}

impl<const N: usize> Input<N> for [f64; N] {
    #[inline(always)]
    fn rows(values: &[Self]) -> &[Self] {
        values
    }
}

impl<const SIDE: usize, const N: usize> Input<N> for [[f64; SIDE]; SIDE] {
    const SIDE: usize = SIDE;

    #[inline(always)]
    fn rows(values: &[Self]) -> &[[f64; N]] {
        const { assert!(N == SIDE * SIDE) };
        values.as_flattened().as_flattened().as_chunks().0
    }
}

impl Output<1> for bool {
    #[inline(always)]
    fn from_row([flag]: [f64; 1]) -> Self {
        flag == 1.0
    }
}

impl<const M: usize> Output<M> for [f64; M] {
    #[inline(always)]
    fn from_row(numbers: Self) -> Self {
        numbers
    }

    #[inline(always)]
    fn as_row(&mut self) -> Option<&mut Self> {
        Some(self)
    }
}

impl<const SIDE: usize, const M: usize> Output<M> for [[f64; SIDE]; SIDE] {
    const SIDE: usize = SIDE;

    #[inline(always)]
    fn from_row(numbers: [f64; M]) -> Self {
        const { assert!(M == SIDE * SIDE) };
        array![|i| array![|j| numbers[SIDE * i + j]]]
    }
}

impl Output<7> for EulerState {
    #[inline(always)]
    fn from_row([eulang @ .., unique]: [f64; 7]) -> Self {
        Self { eulang, unique: bool::from_row([unique]) }
    }
}

impl Output<12> for (Matrix, [f64; 3]) {
    const SIDE: usize = 3;

    #[inline(always)]
    fn from_row([r @ .., x, y, z]: [f64; 12]) -> Self {
        (Matrix::from_row(r), [x, y, z])
    }
}

impl Output<4> for ([f64; 3], f64) {
    #[inline(always)]
    fn from_row([axis @ .., angle]: [f64; 4]) -> Self {
        (axis, angle)
    }
}

impl<T: Output<M>, const M: usize> Sink<M> for &mut [T] {
    #[inline(always)]
    fn len(&self) -> usize {
        <[_]>::len(self)
    }

    #[inline(always)]
    fn window(&mut self, first: usize, len: usize) -> impl Sink<M> {
        &mut self[first..][..len]
    }

    #[inline(always)]
    fn write(&mut self, row: usize, numbers: [f64; M]) {
        self[row] = T::from_row(numbers);
    }

    #[inline(always)]
    fn packed(&mut self, row: usize) -> Option<&mut [f64; M]> {
        self[row].as_row()
    }

    #[inline(always)]
    fn store<V: Vector>(&mut self, first: usize, ahead: usize, vectors: &[V; M]) {
        // A line is read before it is written. Only for long rows does that hold the stores up.
        if const { M >= 9 } {
            prefetch(self.as_ptr().wrapping_add(first + ahead).cast(), V::LEN * size_of::<T>());
        }
        untranspose(
            vectors,
            &mut self[first..],
            #[inline(always)]
            |row| T::from_row(row),
        );
    }
}

/// The caller's values, whose matrices may be stored by columns. A formula sees them by rows.
#[derive(Clone, Copy)]
pub(crate) struct Stored<S> {
    values: S,
    by_columns: bool,
}

impl<S> Stored<S> {
    #[inline(always)]
    pub(crate) fn new(values: S, options: Options) -> Self {
        Self { values, by_columns: options.by_columns }
    }
}

/// `row`, with the matrix of this `side` at its start transposed.
#[inline(always)]
fn transposed<T: Copy, const N: usize>(row: &[T; N], side: usize) -> [T; N] {
    array![|k| if k < side * side { row[k % side * side + k / side] } else { row[k] }]
}

impl<T: Input<N>, const N: usize> Feed<N> for Stored<&[T]> {
    #[inline(always)]
    fn read(&self, row: usize) -> [f64; N] {
        let numbers = &T::rows(self.values)[row];
        if self.by_columns { transposed(numbers, T::SIDE) } else { *numbers }
    }

    #[inline(always)]
    fn packed(&self, row: usize) -> Option<&[f64; N]> {
        (!self.by_columns || T::SIDE == 0).then(|| &T::rows(self.values)[row])
    }

    #[inline(always)]
    fn window(&self, first: usize, len: usize) -> Self {
        Self { values: &self.values[first..][..len], ..*self }
    }

    #[inline(always)]
    fn load<V: Vector>(&self, simd: V::Isa, first: usize, ahead: usize) -> [V; N] {
        let rows = T::rows(self.values);
        // With a load in each branch, neither reads the entries that the formula has no use for.
        if self.by_columns && T::SIDE > 0 {
            transposed(&rows.load(simd, first, ahead), T::SIDE)
        } else {
            rows.load(simd, first, ahead)
        }
    }
}

impl<T: Output<M>, const M: usize> Sink<M> for Stored<&mut [T]> {
    #[inline(always)]
    fn len(&self) -> usize {
        <[T]>::len(self.values)
    }

    #[inline(always)]
    fn window(&mut self, first: usize, len: usize) -> impl Sink<M> {
        Stored { values: &mut self.values[first..][..len], by_columns: self.by_columns }
    }

    #[inline(always)]
    fn write(&mut self, row: usize, numbers: [f64; M]) {
        if self.by_columns && T::SIDE > 0 {
            self.values.write(row, transposed(&numbers, T::SIDE));
        } else {
            self.values.write(row, numbers);
        }
    }

    #[inline(always)]
    fn store<V: Vector>(&mut self, first: usize, ahead: usize, vectors: &[V; M]) {
        if self.by_columns && T::SIDE > 0 {
            self.values.store(first, ahead, &transposed(vectors, T::SIDE));
        } else {
            self.values.store(first, ahead, vectors);
        }
    }
}
