//! Single calls beside glam's and nalgebra's, as a tool's own loop makes them.
//!
//! Where a peer does less than we do, such as taking a quaternion's length on trust, it is given
//! the rest to do. None of them validates a matrix.

use std::hint::black_box;
use std::time::Instant;

use glam::{DMat3, DQuat, DVec3, EulerRot};
use m2eul::{Axes, Axis, Matrix, Options, Seq, Style};
use nalgebra::{Matrix3, Quaternion, Rotation3, Unit, UnitQuaternion, Vector3};

const ROWS: usize = 4096;
const OPTIONS: Options = Options::RADIANS;

/// One random attitude, in each form.
struct Row {
    q: [f64; 4],
    angles: [f64; 3],
    other: [f64; 3],
    r: [Matrix; 2],
    glam: [DMat3; 2],
    nalgebra: [Rotation3<f64>; 2],
}

fn rows() -> Result<Vec<Row>, m2eul::Error> {
    let mut state = 1_u64;
    let mut uniform = move || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state as i64) as f64 / i64::MAX as f64
    };
    let row = |_| {
        let (q, other) = ([(); 4].map(|()| uniform()), [(); 3].map(|()| 3.0 * uniform()));
        let r = [m2eul::q2m(q, Style::Wxyz, OPTIONS)?, m2eul::eul2m(other, Axes::ZYX, OPTIONS)];
        let angles = m2eul::m2eul(&r[0], Axes::ZYX, OPTIONS)?;
        let glam = r.each_ref().map(DMat3::from_cols_array_2d);
        let nalgebra = r.map(|m| Rotation3::from_matrix_unchecked(Matrix3::from(m)));
        Ok(Row { q, angles, other, r, glam, nalgebra })
    };
    (0..ROWS).map(row).collect()
}

/// Gives the nanoseconds a call, each time that it is called.
type Timer<'a> = Box<dyn FnMut() -> f64 + 'a>;

fn timer<'a, T>(rows: &'a [Row], call: impl Fn(&Row) -> T + 'a) -> Option<Timer<'a>> {
    Some(Box::new(move || {
        let start = Instant::now();
        for row in black_box(rows) {
            black_box(&call(row));
        }
        start.elapsed().as_secs_f64() * 1e9 / rows.len() as f64
    }))
}

/// Ours, glam's and nalgebra's take turns, so that all meet the same noise.
fn compare(name: &str, mut timers: [Option<Timer<'_>>; 3]) {
    let mut best = [f64::INFINITY; 3];
    for _ in 0..200 {
        for (best, timer) in best.iter_mut().zip(&mut timers) {
            *best = timer.as_mut().map_or(*best, |timer| best.min(timer()));
        }
    }
    let cells = best.map(|x| if x.is_finite() { format!("{x:.1} ns") } else { String::new() });
    println!("| `{name}` | {} | {:.2}x |", cells.join(" | "), best[1].min(best[2]) / best[0]);
}

fn main() -> Result<(), m2eul::Error> {
    let (rows, seq): (_, Seq) = (rows()?, "ZYX".parse()?);
    println!("| one call | ours | glam | nalgebra | our speed against the quicker |");
    println!("| --- | --: | --: | --: | --: |");
    macro_rules! compare {
        ($x:ident => $name:ident($($argument:expr),+), $glam:tt, $nalgebra:tt) => {
            let ours = timer(&rows, |$x| m2eul::$name($($argument),+));
            compare(stringify!($name), [ours, compare!($x, $glam), compare!($x, $nalgebra)]);
        };
        ($x:ident, None) => { None };
        ($x:ident, $call:block) => { timer(&rows, |$x| $call) };
    }
    let glam_q = |x: &Row| DQuat::from_array(x.q).normalize();
    let nalgebra_q = |x: &Row| UnitQuaternion::new_normalize(Quaternion::from(x.q));
    let (order, style) = (EulerRot::ZYX, Style::Xyzw);

    compare!(x => m2eul(&x.r[0], Axes::ZYX, OPTIONS),
        { x.glam[0].to_euler(order) },
        { x.nalgebra[0].euler_angles() });
    compare!(x => as_euler(&x.r[0], seq, OPTIONS),
        { x.glam[0].to_euler(order) },
        { x.nalgebra[0].euler_angles() });
    let by_columns =
        timer(&rows, |x| m2eul::as_euler(&x.glam[0].to_cols_array_2d(), seq, OPTIONS.by_columns()));
    let theirs = timer(&rows, |x| x.glam[0].to_euler(order));
    compare("as_euler, by columns", [by_columns, theirs, None]);
    compare!(x => q2eul(x.q, style, Axes::ZYX, OPTIONS),
        { glam_q(x).to_euler(order) },
        { nalgebra_q(x).euler_angles() });
    compare!(x => eul2m(x.angles, Axes::ZYX, OPTIONS),
        { DMat3::from_euler(order, x.angles[0], x.angles[1], x.angles[2]) },
        { Rotation3::from_euler_angles(x.angles[0], x.angles[1], x.angles[2]) });
    compare!(x => from_euler(x.angles, seq, OPTIONS),
        { DMat3::from_euler(order, x.angles[0], x.angles[1], x.angles[2]) },
        { Rotation3::from_euler_angles(x.angles[0], x.angles[1], x.angles[2]) });
    compare!(x => rotate(x.angles[0], Axis::Z, OPTIONS),
        { DMat3::from_rotation_z(x.angles[0]) },
        { Rotation3::from_axis_angle(&Vector3::z_axis(), x.angles[0]) });
    compare!(x => mxm(&x.r[0], &x.r[1]),
        { x.glam[0] * x.glam[1] },
        { x.nalgebra[0] * x.nalgebra[1] });
    compare!(x => mtxm(&x.r[0], &x.r[1]),
        { x.glam[0].transpose() * x.glam[1] },
        { x.nalgebra[0].matrix().tr_mul(x.nalgebra[1].matrix()) });
    compare!(x => mxmt(&x.r[0], &x.r[1]),
        { x.glam[0] * x.glam[1].transpose() },
        { x.nalgebra[0] / x.nalgebra[1] });
    compare!(x => mxv(&x.r[0], x.angles),
        { x.glam[0] * DVec3::from(x.angles) },
        { x.nalgebra[0] * Vector3::from(x.angles) });
    compare!(x => mtxv(&x.r[0], x.angles),
        { x.glam[0].transpose_mul_vec3(x.angles.into()) },
        { x.nalgebra[0].inverse_transform_vector(&x.angles.into()) });
    compare!(x => q2m(x.q, style, OPTIONS),
        { DMat3::from_quat(glam_q(x)) },
        { nalgebra_q(x).to_rotation_matrix() });
    compare!(x => m2q(&x.r[0], style, OPTIONS),
        { DQuat::from_mat3(&x.glam[0]).normalize() },
        { Unit::new_normalize(*UnitQuaternion::from_rotation_matrix(&x.nalgebra[0])) });
    compare!(x => raxisa(&x.r[0], OPTIONS),
        { DQuat::from_mat3(&x.glam[0]).to_axis_angle() },
        { x.nalgebra[0].axis_angle() });
    compare!(x => axisar(x.angles, x.other[0], OPTIONS),
        { DMat3::from_axis_angle(DVec3::from(x.angles).normalize(), x.other[0]) },
        { Rotation3::from_axis_angle(&Unit::new_normalize(x.angles.into()), x.other[0]) });
    compare!(x => twovec(x.angles, Axis::Z, x.other, Axis::Y, OPTIONS),
        None,
        { Rotation3::face_towards(&Vector3::from(x.angles), &Vector3::from(x.other)) });
    compare!(x => isrot(&x.r[0], 0.1, 0.1),
        None,
        { x.nalgebra[0].matrix().is_special_orthogonal(0.1) });
    compare!(x => nearest_rotation(&x.r[0], OPTIONS),
        None,
        { Rotation3::from_matrix(x.nalgebra[0].matrix()) });
    compare!(x => interpolate(&[-3.0, 3.0], &x.r, x.other[0], None, OPTIONS),
        {
            let [from, to] = x.glam.each_ref().map(DQuat::from_mat3);
            DMat3::from_quat(from.slerp(to, (x.other[0] + 3.0) / 6.0))
        },
        { x.nalgebra[0].try_slerp(&x.nalgebra[1], (x.other[0] + 3.0) / 6.0, 0.0) });
    Ok(())
}
