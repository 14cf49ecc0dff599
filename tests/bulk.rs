//! Slices: tails, threads, bad rows and allocation.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use m2eul::{Axes, Error, Matrix, OnInvalid, Options, bulk, eul2m, m2eul, mxm};

const RADIANS: Options = Options::RADIANS;
const BAD: Matrix = [[0.0; 3]; 3];

fn series(len: usize) -> Vec<Matrix> {
    let at = |t: f64| eul2m([1.1 * t, 0.37 * t, -2.3 * t], Axes::ZXZ, RADIANS);
    (0..len).map(|i| at(i as f64)).collect()
}

/// Good matrices, each with the angles that it has alone.
fn solved(len: usize) -> Result<Vec<(Matrix, [f64; 3])>, Error> {
    series(len).into_iter().map(|r| Ok((r, m2eul(&r, Axes::ZXZ, RADIANS)?))).collect()
}

/// Spoils the rows at `bad`, and checks the error and the bits of the others.
fn check(rows: &[(Matrix, [f64; 3])], bad: &[usize], options: Options) -> Result<(), Error> {
    let (mut r, mut expected): (Vec<_>, Vec<_>) = rows.iter().copied().unzip();
    bad.iter().for_each(|&row| (r[row], expected[row]) = (BAD, [f64::NAN; 3]));

    let mut out = vec![[0.0; 3]; r.len()];
    let error = bulk::m2eul(&r, Axes::ZXZ, &mut out, options).err();
    assert_eq!(error.map(|error| error.row()), bad.iter().min().map(|&row| Some(row)));

    bulk::m2eul(&r, Axes::ZXZ, &mut out, options.on_invalid(OnInvalid::Nan))?;
    let bits = |angles: [f64; 3]| angles.map(f64::to_bits);
    assert!(out.into_iter().map(bits).eq(expected.into_iter().map(bits)));
    Ok(())
}

#[test]
fn every_length_with_a_bad_row_at_every_place() -> Result<(), Error> {
    let rows = solved(131)?;
    for len in 0..=rows.len() {
        check(&rows[..len], &[], RADIANS)?;
        (0..len).try_for_each(|place| check(&rows[..len], &[place, len - 1], RADIANS))?;
    }
    Ok(())
}

#[test]
fn threads_change_neither_the_bits_nor_the_first_bad_row() -> Result<(), Error> {
    let rows = solved(401)?.repeat(100);
    for bad in [&[][..], &[40_099], &[10_239, 10_240], &[0, 20_000]] {
        check(&rows, bad, RADIANS.threads(0))?;
        check(&rows, bad, RADIANS)?;
    }
    Ok(())
}

#[test]
#[cfg(feature = "rayon")]
fn a_call_works_inside_the_callers_pool() -> Result<(), Box<dyn std::error::Error>> {
    let rows = solved(401)?.repeat(125);
    for threads in [1, 5] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
        pool.install(|| check(&rows, &[30_000, 45_000], RADIANS))?;
    }
    Ok(())
}

#[test]
fn lengths_must_match() {
    let result = bulk::m2eul(&series(3), Axes::ZXZ, &mut [[0.0; 3]; 2], RADIANS);
    assert!(matches!(result, Err(Error::LengthMismatch { input: 3, output: 2, .. })));
}

#[test]
fn one_row_goes_with_every_row_of_the_other_slice() -> Result<(), Error> {
    let r = series(20_001);
    let (fixed, mut out) = (&r[7..8], r.clone());
    bulk::mxm(&r, fixed, &mut out, RADIANS)?;
    assert!(r.iter().zip(&out).all(|(r, out)| mxm(r, &fixed[0]) == *out));
    bulk::mxm(fixed, &r, &mut out, RADIANS)?;
    assert!(r.iter().zip(&out).all(|(r, out)| mxm(&fixed[0], r) == *out));
    bulk::mxm(fixed, &[], &mut [], RADIANS)?;
    for (left, right, len) in [(2, 3, 3), (3, 2, 3), (1, 1, 3), (1, 3, 2), (0, 2, 0)] {
        let result = bulk::mxm(&r[..left], &r[..right], &mut out[..len], RADIANS);
        assert!(matches!(result, Err(Error::LengthMismatch { .. })));
    }
    Ok(())
}

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

struct Counting;

// SAFETY: the system's allocator does all the work.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises are passed on.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn the_serial_path_allocates_nothing() {
    let (mut r, mut out) = (series(50_000), vec![[0.0; 3]; 50_000]);
    r[49_000] = BAD;
    let (serial, time) = (RADIANS.threads(1), [0.0, 1.0]);
    let samples = [r[0], r[1]];
    let before = ALLOCATIONS.get();
    assert!(before > 0);
    assert!(bulk::m2eul(&r[..1000], Axes::ZXZ, &mut out[..1000], RADIANS).is_ok());
    assert!(bulk::m2eul(&r, Axes::ZXZ, &mut out, serial).is_err());
    assert!(bulk::m2eul(&r, Axes::ZXZ, &mut out, serial.on_invalid(OnInvalid::Nan)).is_ok());
    assert!(bulk::eul2m(&out, Axes::ZXZ, &mut r, serial).is_ok());
    assert!(bulk::m2eul(&r[..1000], Axes::ZXZ, &mut out[..1000], serial.by_columns()).is_ok());
    assert!(bulk::interpolate(&time, &samples, &[0.5; 99], None, &mut r[..99], serial).is_ok());
    assert_eq!(ALLOCATIONS.get(), before);
}
