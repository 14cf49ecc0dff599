//! The crate's public types as rows of numbers, and slices of them as sources and sinks.

use crate::simd::{Vector, array, prefetch, transpose, untranspose};
use crate::{EulerState, Matrix};

/// Rows of `N` numbers to read.
pub(crate) trait Source<const N: usize>: Copy + Sync {
    fn read(&self, row: usize) -> [f64; N];

    /// The `len` rows from `first` on.
    fn window(&self, first: usize, len: usize) -> Self;

    /// The rows from `first` on, one to a lane. It hints that the rows `ahead` of them come soon.
    fn load<V: Vector>(&self, simd: V::Isa, first: usize, ahead: usize) -> [V; N];
}

/// Rows of `M` numbers to write.
pub(crate) trait Sink<const M: usize> {
    fn len(&self) -> usize;

    /// The `len` rows from `first` on.
    fn window(&mut self, first: usize, len: usize) -> impl Sink<M>;

    fn write(&mut self, row: usize, numbers: [f64; M]);

    /// Writes the rows from `first` on, one from each lane, with the same hint as `load`.
    fn store<V: Vector>(&mut self, first: usize, ahead: usize, vectors: &[V; M]);
}

/// A value that a kernel reads as `N` numbers.
pub(crate) trait Input<const N: usize>: Sized {
    fn rows(values: &[Self]) -> &[[f64; N]];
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
pub(crate) trait Output<const M: usize>: Copy + Send {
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

impl Output<12> for (Matrix, [f64; 3]) {
    #[inline(always)]
    fn from_row([r @ .., x, y, z]: [f64; 12]) -> Self {
        (Matrix::from_row(r), [x, y, z])
    }
}

impl<const N: usize> Source<N> for &[[f64; N]] {
    #[inline(always)]
    fn read(&self, row: usize) -> [f64; N] {
        self[row]
    }

    #[inline(always)]
    fn window(&self, first: usize, len: usize) -> Self {
        &self[first..][..len]
    }

    #[inline(always)]
    fn load<V: Vector>(&self, simd: V::Isa, first: usize, ahead: usize) -> [V; N] {
        let vectors = transpose(simd, &self[first..]);
        prefetch(self.as_ptr().wrapping_add(first + ahead).cast(), size_of::<[V; N]>());
        vectors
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

/// Two sources or sinks side by side: a row is `A` numbers of the first, then `B` of the second.
#[derive(Clone, Copy)]
pub(crate) struct Beside<L, R, const A: usize, const B: usize>(pub(crate) L, pub(crate) R);

/// `left`, and then `right`.
#[inline(always)]
pub(crate) fn joined<T: Copy, const N: usize>(left: &[T], right: &[T]) -> [T; N] {
    array![|k| if k < left.len() { left[k] } else { right[k - left.len()] }]
}

impl<L, R, const A: usize, const B: usize, const N: usize> Source<N> for Beside<L, R, A, B>
where
    L: Source<A>,
    R: Source<B>,
{
    #[inline(always)]
    fn read(&self, row: usize) -> [f64; N] {
        const { assert!(A + B == N) };
        joined(&self.0.read(row), &self.1.read(row))
    }

    #[inline(always)]
    fn window(&self, first: usize, len: usize) -> Self {
        Self(self.0.window(first, len), self.1.window(first, len))
    }

    #[inline(always)]
    fn load<V: Vector>(&self, simd: V::Isa, first: usize, ahead: usize) -> [V; N] {
        joined(&self.0.load::<V>(simd, first, ahead), &self.1.load(simd, first, ahead))
    }
}

impl<L, R, const A: usize, const B: usize, const M: usize> Sink<M> for Beside<L, R, A, B>
where
    L: Sink<A>,
    R: Sink<B>,
{
    #[inline(always)]
    fn len(&self) -> usize {
        const { assert!(A + B == M) };
        self.0.len()
    }

    #[inline(always)]
    fn window(&mut self, first: usize, len: usize) -> impl Sink<M> {
        Beside::<_, _, A, B>(self.0.window(first, len), self.1.window(first, len))
    }

    #[inline(always)]
    fn write(&mut self, row: usize, numbers: [f64; M]) {
        self.0.write(row, array![|k| numbers[k]]);
        self.1.write(row, array![|k| numbers[A + k]]);
    }

    #[inline(always)]
    fn store<V: Vector>(&mut self, first: usize, ahead: usize, vectors: &[V; M]) {
        self.0.store(first, ahead, &array![|k| vectors[k]]);
        self.1.store(first, ahead, &array![|k| vectors[A + k]]);
    }
}
