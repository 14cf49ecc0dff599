//! The crate's public types as rows of numbers, and slices of them as sources and sinks.

use super::{Sink, Source};
use crate::EulerState;
use crate::simd::{Vector, array, prefetch, transpose, untranspose};

/// A value that a kernel reads as `N` numbers.
pub(crate) trait Input<const N: usize>: Sized {
    fn rows(values: &[Self]) -> &[[f64; N]];

    #[inline(always)]
    fn row(&self) -> &[f64; N] {
        &Self::rows(std::slice::from_ref(self))[0]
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
    #[inline(always)]
    fn rows(values: &[Self]) -> &[[f64; N]] {
        const { assert!(N == SIDE * SIDE) };
        values.as_flattened().as_flattened().as_chunks().0
    }
}

/// A value that a kernel writes as `M` numbers.
pub(crate) trait Output<const M: usize>: Send {
    fn from_row(numbers: [f64; M]) -> Self;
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
}

impl<const SIDE: usize, const M: usize> Output<M> for [[f64; SIDE]; SIDE] {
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

impl<const N: usize> Source<N> for &[[f64; N]] {
    #[inline(always)]
    fn read(&self, row: usize) -> [f64; N] {
        self[row]
    }

    #[inline(always)]
    fn prefetch(&self, first: usize, rows: usize) {
        prefetch(self.as_ptr().wrapping_add(first).cast(), rows * size_of::<[f64; N]>());
    }

    #[inline(always)]
    fn load<V: Vector>(&self, simd: V::Isa, first: usize, block: &mut [[V; N]]) {
        for (vectors, rows) in block.iter_mut().zip(self[first..].chunks_exact(V::LEN)) {
            *vectors = transpose(simd, rows);
        }
    }
}

impl<T: Output<M>, const M: usize> Sink<M> for &mut [T] {
    fn len(&self) -> usize {
        <[T]>::len(self)
    }

    #[inline(always)]
    fn write(&mut self, row: usize, numbers: [f64; M]) {
        self[row] = T::from_row(numbers);
    }

    #[inline(always)]
    fn store<V: Vector>(&mut self, first: usize, block: &[[V; M]]) {
        for (vectors, rows) in block.iter().zip(self[first..].chunks_exact_mut(V::LEN)) {
            untranspose(
                vectors,
                #[inline(always)]
                |lane, row| rows[lane] = T::from_row(row),
            );
        }
    }

    #[cfg(feature = "rayon")]
    fn split_off_front(&mut self, rows: usize) -> Self {
        let front;
        (front, *self) = std::mem::take(self).split_at_mut(rows);
        front
    }
}
