//! How the parts of an operation, laid side by side, make the row of its kernel.

use crate::driver::{Beside, Sink, Source};

/// `PARTS` packed arrays that together have `WIDTH` numbers a row.
pub(super) trait Layout<const PARTS: usize, const WIDTH: usize>: Copy + Sync {
    fn source<'a>(self, parts: &[&'a [f64]]) -> impl Source<WIDTH> + 'a;

    fn sink<'a>(self, parts: &'a mut [&mut [f64]]) -> impl Sink<WIDTH> + 'a;
}

/// One part, which is the whole row.
#[derive(Clone, Copy)]
pub(super) struct One;

/// A part of `A` numbers, and then one of `B`.
#[derive(Clone, Copy)]
pub(super) struct Two<const A: usize, const B: usize>;

/// Three parts of one number each.
#[derive(Clone, Copy)]
pub(super) struct Three;

impl<const WIDTH: usize> Layout<1, WIDTH> for One {
    #[inline(always)]
    fn source<'a>(self, parts: &[&'a [f64]]) -> impl Source<WIDTH> + 'a {
        rows::<WIDTH>(parts[0])
    }

    #[inline(always)]
    fn sink<'a>(self, parts: &'a mut [&mut [f64]]) -> impl Sink<WIDTH> + 'a {
        rows_mut::<WIDTH>(parts[0])
    }
}

impl<const A: usize, const B: usize, const WIDTH: usize> Layout<2, WIDTH> for Two<A, B> {
    #[inline(always)]
    fn source<'a>(self, parts: &[&'a [f64]]) -> impl Source<WIDTH> + 'a {
        Beside::<_, _, A, B>(rows::<A>(parts[0]), rows::<B>(parts[1]))
    }

    #[inline(always)]
    fn sink<'a>(self, parts: &'a mut [&mut [f64]]) -> impl Sink<WIDTH> + 'a {
        let [a, b] = parts else { unreachable!("the operation gives two parts") };
        Beside::<_, _, A, B>(rows_mut::<A>(a), rows_mut::<B>(b))
    }
}

impl Layout<3, 3> for Three {
    #[inline(always)]
    fn source<'a>(self, parts: &[&'a [f64]]) -> impl Source<3> + 'a {
        let last_two = Beside::<_, _, 1, 1>(rows::<1>(parts[1]), rows::<1>(parts[2]));
        Beside::<_, _, 1, 2>(rows::<1>(parts[0]), last_two)
    }

    #[inline(always)]
    fn sink<'a>(self, parts: &'a mut [&mut [f64]]) -> impl Sink<3> + 'a {
        let [a, b, c] = parts else { unreachable!("the operation gives three parts") };
        let last_two = Beside::<_, _, 1, 1>(rows_mut::<1>(b), rows_mut::<1>(c));
        Beside::<_, _, 1, 2>(rows_mut::<1>(a), last_two)
    }
}

#[inline(always)]
fn rows<const WIDTH: usize>(numbers: &[f64]) -> &[[f64; WIDTH]] {
    numbers.as_chunks().0
}

#[inline(always)]
fn rows_mut<const WIDTH: usize>(numbers: &mut [f64]) -> &mut [[f64; WIDTH]] {
    numbers.as_chunks_mut().0
}
