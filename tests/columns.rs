//! `Options::by_columns` gives the bits of the call on the transpose, in every function.

use std::fmt::Debug;

use m2eul::*;

const ROWS: Options = Options::RADIANS.on_invalid(OnInvalid::Nan);
const COLUMNS: Options = ROWS.by_columns();

/// Enough for long blocks, single vectors and a tail.
const LEN: usize = 77;

/// A value, with any matrix in it stored the other way.
trait Flip: Copy + Debug + Default {
    fn flip(self) -> Self {
        self
    }
}

impl Flip for bool {}
impl Flip for f64 {}
impl Flip for [f64; 3] {}
impl Flip for [f64; 4] {}
impl Flip for [f64; 6] {}
impl Flip for ([f64; 3], f64) {}
impl Flip for EulerState {}

impl Flip for Matrix {
    fn flip(self) -> Self {
        xpose(&self)
    }
}

impl Flip for Transform {
    fn flip(self) -> Self {
        xpose(&self)
    }
}

impl Flip for (Matrix, [f64; 3]) {
    fn flip(self) -> Self {
        (xpose(&self.0), self.1)
    }
}

fn flipped<T: Flip>(values: &[T]) -> Vec<T> {
    values.iter().map(|value| value.flip()).collect()
}

/// Checks a bulk function of two slices. `Debug` shows every bit but those of a NaN.
fn pairs<A: Flip, B: Flip, O: Flip>(
    a: &[A],
    b: &[B],
    many: impl Fn(&[A], &[B], &mut [O], Options) -> Result<(), Error>,
) -> Result<Vec<O>, Error> {
    let (mut expected, mut actual) = (vec![O::default(); LEN], vec![O::default(); LEN]);
    many(a, b, &mut expected, ROWS)?;
    many(&flipped(a), &flipped(b), &mut actual, COLUMNS)?;
    assert_eq!(format!("{:?}", flipped(&actual)), format!("{expected:?}"));
    Ok(expected)
}

/// Checks a bulk function of one slice, and its single twin.
fn twins<A: Flip, O: Flip>(
    a: &[A],
    many: impl Fn(&[A], &mut [O], Options) -> Result<(), Error>,
    one: impl Fn(A, Options) -> Result<O, Error>,
) -> Result<(), Error> {
    for (a, expected) in a.iter().zip(pairs(a, a, |a, _, out, o| many(a, out, o))?) {
        assert_eq!(format!("{:?}", one(a.flip(), COLUMNS)?.flip()), format!("{expected:?}"));
    }
    Ok(())
}

#[test]
fn every_function_reads_and_writes_columns() -> Result<(), Error> {
    let (axes, seq, style, z) = (Axes::ZYX, "ZYX".parse()?, Style::Wxyz, Axis::Z);
    let t: Vec<_> = (1..=LEN).map(|i| i as f64).collect();
    let v: Vec<_> = t.iter().map(|t| [1.1 * t, t.sin(), -2.3 * t]).collect();
    let q: Vec<_> = v.iter().map(|&[a, b, c]| [a, b, c, 9.0]).collect();
    let e: Vec<_> = v.iter().map(|&[a, b, c]| [a, b, c, b, c, a]).collect();
    let x: Vec<_> = e.iter().map(|&e| eul2xf(e, axes, ROWS)).collect();
    let mut r: Vec<_> = v.iter().map(|&v| eul2m(v, axes, ROWS)).collect();
    // Rows and columns then differ in their norms, and some fail.
    r.iter_mut().step_by(2).for_each(|r| r[0] = r[0].map(|x| 1.15 * x));

    twins(&r, |a, b, o| bulk::m2eul(a, axes, b, o), |a, o| m2eul(&a, axes, o))?;
    twins(&v, |a, b, o| bulk::eul2m(a, axes, b, o), |a, o| Ok(eul2m(a, axes, o)))?;
    twins(&t, |a, b, o| bulk::rotate(a, z, b, o), |a, o| Ok(rotate(a, z, o)))?;
    let wide = |o: Options| o.lock_tol(0.7);
    let locked = |a: &[_], b: &mut [_], o| bulk::gimbal_locked(a, axes, b, wide(o));
    twins(&r, locked, |a, o| gimbal_locked(&a, axes, wide(o)))?;
    twins(&r, bulk::m2pointing, |a, o| m2pointing(&a, o))?;
    twins(&v, bulk::pointing2m, |a, o| Ok(pointing2m(a, o)))?;
    twins(&q, |a, b, o| bulk::q2m(a, style, b, o), |a, o| q2m(a, style, o))?;
    twins(&r, |a, b, o| bulk::m2q(a, style, b, o), |a, o| m2q(&a, style, o))?;
    twins(&x, |a, b, o| bulk::xf2eul(a, axes, b, o), |a, o| xf2eul(&a, axes, o))?;
    twins(&e, |a, b, o| bulk::eul2xf(a, axes, b, o), |a, o| Ok(eul2xf(a, axes, o)))?;
    twins(&r, |a, b, o| bulk::as_euler(a, seq, b, o), |a, o| as_euler(&a, seq, o))?;
    twins(&v, |a, b, o| bulk::from_euler(a, seq, b, o), |a, o| Ok(from_euler(a, seq, o)))?;
    twins(&x, bulk::xf2rav, |a, o| Ok(xf2rav(&a, o)))?;
    twins(&r, bulk::nearest_rotation, |a, o| nearest_rotation(&a, o))?;
    twins(&r, bulk::raxisa, |a, o| raxisa(&a, o))?;
    twins(&r, |a, b, o| bulk::rav2xf(a, &v[..1], b, o), |a, o| Ok(rav2xf(&a, v[0], o)))?;
    twins(&v, |a, b, o| bulk::axisar(a, &[2.0], b, o), |a, o| Ok(axisar(a, 2.0, o)))?;
    let frames = |a: &[_], b: &mut [_], o| bulk::twovec(a, z, &[[1.0; 3]], Axis::X, b, o);
    twins(&v, frames, |a, o| twovec(a, z, [1.0; 3], Axis::X, o))?;

    pairs(&r, &r, |a, _, out, o| bulk::isrot(a, 0.1, 0.1, out, o))?;
    pairs(&r, &r[5..6], bulk::mxm)?;
    pairs(&r[5..6], &r, bulk::mtxm)?;
    pairs(&r, &flipped(&r), bulk::mxmt)?;
    pairs(&r, &v, bulk::mxv)?;
    pairs(&r, &v, bulk::mtxv)?;
    let at: Vec<_> = t.iter().map(|t| 0.9 * t).collect();
    pairs(&r, &at, |r, at, out, o| bulk::interpolate(&t, r, at, None, out, o))?;

    let strict = Options::RADIANS;
    r[1][0][2] = f64::INFINITY;
    assert_eq!(m2q(&xpose(&r[1]), style, strict.by_columns()), m2q(&r[1], style, strict));
    Ok(())
}
