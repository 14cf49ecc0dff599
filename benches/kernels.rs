//! The kernels on one thread, beside glam's `to_euler`, which does not validate.

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, Throughput};
use glam::{DMat3, EulerRot};
use m2eul::{Axes, Options, Style, bulk};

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
    let mut q = quaternions(rows);
    let mut r = vec![[[0.0; 3]; 3]; rows];
    let mut angles = vec![[0.0; 3]; rows];
    bulk::q2m(&q, Style::Wxyz, &mut r, SERIAL)?;
    let peers: Vec<_> = r.iter().map(DMat3::from_cols_array_2d).collect();

    let mut group = criterion.benchmark_group(rows.to_string());
    group.throughput(Throughput::Elements(rows as u64));
    group.bench_function("glam", |b| {
        b.iter(|| {
            for (m, out) in peers.iter().zip(&mut angles) {
                *out = black_box(m).to_euler(EulerRot::XYZ).into();
            }
        });
    });
    group.bench_function("single", |b| {
        b.iter(|| {
            for (m, out) in r.iter().zip(&mut angles) {
                *out = m2eul::m2eul(black_box(m), Axes::ZYX, SERIAL).expect("a rotation");
            }
        });
    });
    group.bench_function("m2eul", |b| b.iter(|| bulk::m2eul(&r, Axes::ZYX, &mut angles, SERIAL)));
    group.bench_function("q2eul", |b| {
        b.iter(|| bulk::q2eul(&q, Style::Wxyz, Axes::ZYX, &mut angles, SERIAL));
    });
    group.bench_function("m2q", |b| b.iter(|| bulk::m2q(&r, Style::Wxyz, &mut q, SERIAL)));
    group.bench_function("eul2m", |b| b.iter(|| bulk::eul2m(&angles, Axes::ZYX, &mut r, SERIAL)));
    group.finish();
    Ok(())
}

fn main() -> Result<(), m2eul::Error> {
    let mut criterion = Criterion::default()
        .sample_size(20)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    compare(&mut criterion, 1000)?;
    compare(&mut criterion, 1_000_000)
}
