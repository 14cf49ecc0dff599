//! Where a formula's rows come from, and where its results go.

use crate::simd::{Vector, array, prefetch, transpose};

/// Rows of `N` numbers to read.
pub(crate) trait Feed<const N: usize>: Copy + Sync {
    fn read(&self, row: usize) -> [f64; N];

    /// The same with no copy, if it lies so in memory.
    #[inline(always)]
    fn packed(&self, _row: usize) -> Option<&[f64; N]> {
        None
    }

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

    /// The place of a row, if it lies in memory as a formula gives it.
    #[inline(always)]
    fn packed(&mut self, _row: usize) -> Option<&mut [f64; M]> {
        None
    }

    /// Writes the rows from `first` on, one from each lane, with the same hint as `load`.
    fn store<V: Vector>(&mut self, first: usize, ahead: usize, vectors: &[V; M]);
}

impl<const N: usize> Feed<N> for &[[f64; N]] {
    #[inline(always)]
    fn read(&self, row: usize) -> [f64; N] {
        self[row]
    }

    #[inline(always)]
    fn packed(&self, row: usize) -> Option<&[f64; N]> {
        Some(&self[row])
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

/// Two feeds or sinks side by side: a row is `A` numbers of the first, then `B` of the second.
#[derive(Clone, Copy)]
pub(crate) struct Beside<L, R, const A: usize, const B: usize>(pub(crate) L, pub(crate) R);

/// `left`, and then `right`.
#[inline(always)]
fn joined<T: Copy, const N: usize>(left: &[T], right: &[T]) -> [T; N] {
    array![|k| if k < left.len() { left[k] } else { right[k - left.len()] }]
}

impl<L, R, const A: usize, const B: usize, const N: usize> Feed<N> for Beside<L, R, A, B>
where
    L: Feed<A>,
    R: Feed<B>,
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
