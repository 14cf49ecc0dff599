//! A part is one array that an operation takes or gives. Side by side, parts make a formula's row.

use crate::driver::{Beside, Feed, Sink};

/// What a part's numbers are. The adapters check units and labels by it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Number,
    /// It may have any unit.
    Vector,
    Quaternion,
    Angle,
    Rate,
    /// A bool to Python, and 0 or 1 to a formula.
    Flag,
}

#[derive(Clone, Copy)]
pub(super) struct Part<'a> {
    pub(super) name: &'a str,
    /// The shape of one row's worth.
    pub(super) shape: &'a [usize],
    pub(super) kind: Kind,
}

impl<'a> Part<'a> {
    pub(super) const fn new(name: &'a str, shape: &'a [usize], kind: Kind) -> Self {
        Self { name, shape, kind }
    }

    #[inline(always)]
    pub(super) fn is_flag(&self) -> bool {
        self.kind == Kind::Flag
    }

    /// The fields of the façade's own `Part`.
    pub(super) fn fields(&self) -> (&'a str, &'a [usize], &'static str) {
        let kind = match self.kind {
            Kind::Number => "number",
            Kind::Vector => "vector",
            Kind::Quaternion => "quaternion",
            Kind::Angle => "angle",
            Kind::Rate => "rate",
            Kind::Flag => "flag",
        };
        (self.name, self.shape, kind)
    }
}

/// `PARTS` packed arrays that together have `WIDTH` numbers a row.
pub(super) trait Layout<const PARTS: usize, const WIDTH: usize>: Copy + Sync {
    fn feed<'a>(self, parts: &[&'a [f64]]) -> impl Feed<WIDTH> + 'a;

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
    fn feed<'a>(self, parts: &[&'a [f64]]) -> impl Feed<WIDTH> + 'a {
        rows::<WIDTH>(parts[0])
    }

    #[inline(always)]
    fn sink<'a>(self, parts: &'a mut [&mut [f64]]) -> impl Sink<WIDTH> + 'a {
        rows_mut::<WIDTH>(parts[0])
    }
}

impl<const A: usize, const B: usize, const WIDTH: usize> Layout<2, WIDTH> for Two<A, B> {
    #[inline(always)]
    fn feed<'a>(self, parts: &[&'a [f64]]) -> impl Feed<WIDTH> + 'a {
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
    fn feed<'a>(self, parts: &[&'a [f64]]) -> impl Feed<3> + 'a {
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
