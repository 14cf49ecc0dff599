//! Every operation on one thread, by rows and by columns.

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, Throughput};
use m2eul::{Axes, Axis, Options, Style, bulk};

const SERIAL: Options = Options::RADIANS.threads(1);

/// Uniformly random rotations, from a seeded linear congruential generator.
fn quaternions(count: usize) -> Vec<[f64; 4]> {
    let mut state = 1_u64;
    let mut uniform = move || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state as i64) as f64 / i64::MAX as f64
    };
    std::iter::repeat_with(|| [(); 4].map(|()| uniform()))
        .filter(|q| q.iter().map(|x| x * x).sum::<f64>() < 1.0)
        .take(count)
        .collect()
}

fn compare(criterion: &mut Criterion, rows: usize) -> Result<(), m2eul::Error> {
    let q = quaternions(rows);
    let mut r = vec![[[0.0; 3]; 3]; rows];
    let mut angles = vec![[0.0; 3]; rows];
    bulk::q2m(&q, Style::Wxyz, &mut r, SERIAL)?;
    bulk::m2eul(&r, Axes::ZYX, &mut angles, SERIAL)?;

    let mut group = criterion.benchmark_group(rows.to_string());
    group.throughput(Throughput::Elements(rows as u64));

    // Every operation, on a slice of this many rows, and on one row alone.
    let (axes, style, seq) = (Axes::ZYX, Style::Wxyz, "ZYX".parse()?);
    let eulang: Vec<_> = angles.iter().map(|&[a, b, c]| [a, b, c, c, a, b]).collect();
    let xform: Vec<_> = eulang.iter().map(|&x| m2eul::eul2xf(x, axes, SERIAL)).collect();
    let turn: Vec<_> = angles.iter().map(|x| x[0]).collect();
    let others: Vec<_> = angles.iter().map(|&[a, b, c]| [c, a, b]).collect();
    let samples = &r[..rows.div_ceil(10)];
    let time: Vec<_> = (0..samples.len()).map(|k| k as f64).collect();
    let at: Vec<_> = (0..rows).map(|k| (k as f64 / 10.0).min(time[time.len() - 1])).collect();
    macro_rules! time {
        ($($name:ident($($argument:expr),+) |$options:pat_param| $single:expr;)*) => {$(
            let mut out = vec![Default::default(); rows];
            for (order, options) in [("", SERIAL), (" by columns", SERIAL.by_columns())] {
                let name = format!("{}{order}", stringify!($name));
                group.bench_function(&name, |b| {
                    b.iter(|| bulk::$name($($argument,)+ black_box(&mut out), options));
                });
                if rows == 1 {
                    let $options = options;
                    group.bench_function(name + " alone", |b| b.iter(|| $single));
                }
            }
        )*};
    }
    let (m, triple) = (|| black_box(&r[0]), || black_box(angles[0]));
    time! {
        m2eul(&r, axes) |o| m2eul::m2eul(m(), axes, o);
        eul2m(&angles, axes) |o| m2eul::eul2m(triple(), axes, o);
        rotate(&turn, Axis::Z) |o| m2eul::rotate(triple()[0], Axis::Z, o);
        isrot(&r, 0.1, 0.1) |_| m2eul::isrot(m(), 0.1, 0.1);
        gimbal_locked(&r, axes) |o| m2eul::gimbal_locked(m(), axes, o);
        m2pointing(&r) |o| m2eul::m2pointing(m(), o);
        pointing2m(&angles) |o| m2eul::pointing2m(triple(), o);
        q2m(&q, style) |o| m2eul::q2m(black_box(q[0]), style, o);
        m2q(&r, style) |o| m2eul::m2q(m(), style, o);
        q2eul(&q, style, axes) |o| m2eul::q2eul(black_box(q[0]), style, axes, o);
        xf2eul(&xform, axes) |o| m2eul::xf2eul(black_box(&xform[0]), axes, o);
        eul2xf(&eulang, axes) |o| m2eul::eul2xf(black_box(eulang[0]), axes, o);
        as_euler(&r, seq) |o| m2eul::as_euler(m(), seq, o);
        from_euler(&angles, seq) |o| m2eul::from_euler(triple(), seq, o);
        mxm(&r, &r[..1]) |_| m2eul::mxm(m(), m());
        mtxm(&r, &r[..1]) |_| m2eul::mtxm(m(), m());
        mxmt(&r, &r[..1]) |_| m2eul::mxmt(m(), m());
        rav2xf(&r, &angles) |o| m2eul::rav2xf(m(), triple(), o);
        xf2rav(&xform) |o| m2eul::xf2rav(black_box(&xform[0]), o);
        nearest_rotation(&r) |o| m2eul::nearest_rotation(m(), o);
        mxv(&r, &angles) |_| m2eul::mxv(m(), triple());
        mtxv(&r, &angles) |_| m2eul::mtxv(m(), triple());
        interpolate(&time, samples, &at, None) |o| m2eul::interpolate(&time[..1], &samples[..1], black_box(0.0), None, o);
        raxisa(&r) |o| m2eul::raxisa(m(), o);
        axisar(&angles, &turn) |o| m2eul::axisar(triple(), triple()[0], o);
        twovec(&angles, Axis::X, &others, Axis::Y) |o| m2eul::twovec(triple(), Axis::X, black_box(others[0]), Axis::Y, o);
    }
    group.finish();
    Ok(())
}

fn main() -> Result<(), m2eul::Error> {
    let mut criterion = Criterion::default()
        .sample_size(20)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_millis(600))
        .configure_from_args();
    compare(&mut criterion, 1)?;
    compare(&mut criterion, 1000)?;
    compare(&mut criterion, 1_000_000)
}
