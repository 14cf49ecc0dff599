//! The public items, which may only grow. A line here that stops compiling is a broken promise.

use m2eul::*;

type Angles = [f64; 3];
type Outcome<T = ()> = Result<T, Error>;

const RADIANS: Options = Options::RADIANS;

/// Pins the types of a function and its bulk twin, and checks that the two agree.
macro_rules! twins {
    ($name:ident($row:expr => $In:ty $(, $setting:expr => $Setting:ty)*) -> $Out:ty) => {{
        let bulk: fn(&[_], $($Setting,)* &mut [_], Options) -> Outcome = bulk::$name;
        let single: fn($In, $($Setting,)* Options) -> $Out = $name;
        let (expected, mut out) = (single($row, $($setting,)* RADIANS), [Default::default()]);
        bulk(&[$row.to_owned()], $($setting,)* &mut out, RADIANS)?;
        (expected, out[0])
    }};
}

#[test]
fn functions() -> Outcome {
    let (angles, q, eulang) = ([0.1, 0.2, 0.3], [1.0, 2.0, 3.0, 4.0], [0.5; 6]);
    let (axes, seq, style) = (Axes::ZYX, "ZYX".parse()?, Style::Xyzw);
    let (r, xform) = (eul2m(angles, axes, RADIANS), eul2xf(eulang, axes, RADIANS));

    for (single, bulk) in [
        twins!(eul2m(angles => Angles, axes => Axes) -> Matrix),
        twins!(eul2m(angles => Angles, [Axis::X; 3] => [Axis; 3]) -> Matrix),
        twins!(rotate(0.5_f64 => f64, Axis::Y => Axis) -> Matrix),
        twins!(pointing2m(angles => Angles) -> [[f64; 3]; 3]),
        twins!(from_euler(angles => Angles, seq => Seq) -> Matrix),
    ] {
        assert_eq!(single, bulk);
    }
    for (single, bulk) in [
        twins!(m2eul(&r => &Matrix, axes => Axes) -> Outcome<Angles>),
        twins!(m2pointing(&r => &Matrix) -> Outcome<Angles>),
        twins!(as_euler(&r => &Matrix, seq => Seq) -> Outcome<Angles>),
        twins!(q2eul(q => [f64; 4], style => Style, axes => Axes) -> Outcome<Angles>),
    ] {
        assert_eq!(single?, bulk);
    }
    let (single, bulk) = twins!(q2m(q => [f64; 4], style => Style) -> Outcome<Matrix>);
    assert_eq!(single?, bulk);
    let (single, bulk) = twins!(m2q(&r => &Matrix, style => Style) -> Outcome<[f64; 4]>);
    assert_eq!(single?, bulk);
    let (single, bulk) = twins!(gimbal_locked(&r => &Matrix, axes => Axes) -> Outcome<bool>);
    assert_eq!(single?, bulk);
    let (single, bulk) = twins!(xf2eul(&xform => &Transform, axes => Axes) -> Outcome<EulerState>);
    assert_eq!(single?, bulk);
    let (single, bulk) = twins!(eul2xf(eulang => [f64; 6], axes => Axes) -> [[f64; 6]; 6]);
    assert_eq!(single, bulk);

    let (single, bulk) = twins!(nearest_rotation(&r => &Matrix) -> Outcome<Matrix>);
    assert_eq!(single?, bulk);
    let (single, bulk) = twins!(xf2rav(&xform => &Transform) -> (Matrix, [f64; 3]));
    assert_eq!(single, bulk);

    let (mut products, mut xforms) = ([Matrix::default()], [Transform::default()]);
    type Many = fn(&[Matrix], &[Matrix], &mut [Matrix], Options) -> Outcome;
    let singles: [fn(&Matrix, &Matrix) -> Matrix; 3] = [mxm, mtxm, mxmt];
    for (single, bulk) in singles.into_iter().zip([bulk::mxm as Many, bulk::mtxm, bulk::mxmt]) {
        bulk(&[r], &[r], &mut products, RADIANS)?;
        assert_eq!(products, [single(&r, &r)]);
    }
    bulk::rav2xf(&[r], &[angles], &mut xforms, RADIANS)?;
    assert_eq!(xforms, [rav2xf(&r, angles, RADIANS)]);

    let mut vectors = [Angles::default()];
    bulk::mxv(&[r], &[angles], &mut vectors, RADIANS)?;
    assert_eq!(vectors, [mxv(&r, angles)]);
    bulk::mtxv(&[r], &[angles], &mut vectors, RADIANS)?;
    assert_eq!(vectors, [mtxv(&r, angles)]);
    assert_eq!(vectors, [mxv(&xpose(&r), angles)]);
    let (single, bulk) = twins!(raxisa(&r => &Matrix) -> Outcome<([f64; 3], f64)>);
    assert_eq!(single?, bulk);
    bulk::axisar(&[angles], &[0.5], &mut products, RADIANS)?;
    assert_eq!(products, [axisar(angles, 0.5, RADIANS)]);
    bulk::twovec(&[angles], Axis::Z, &[r[0]], Axis::X, &mut products, RADIANS)?;
    assert_eq!(products, [twovec(angles, Axis::Z, r[0], Axis::X, RADIANS)?]);

    let (time, samples) = ([0.0, 1.0], [r, xpose(&r)]);
    bulk::interpolate(&time, &samples, &[0.25], Some(1.0), &mut products, RADIANS)?;
    assert_eq!(products, [interpolate(&time, &samples, 0.25, None, RADIANS)?]);

    let mut verdicts = [false];
    bulk::isrot(&[r], 0.1, 0.1, &mut verdicts, RADIANS)?;
    assert_eq!((isrot(&r, 0.1, 0.1)?, verdicts), (true, [true]));
    assert!(["scalar", "neon", "avx2", "avx512"].contains(&simd_level()));
    Ok(())
}

#[test]
fn types() -> Outcome {
    fn plain<T: Copy + Send + Sync + PartialEq + std::fmt::Debug + 'static>(_: T) {}
    plain((Style::Wxyz, Style::Engineering, OnInvalid::Error, OnInvalid::default()));
    plain(Options::DEGREES.lock_tol(0.0).on_invalid(OnInvalid::Nan).threads(1).by_columns());
    plain((Options::default(), "xyz".parse::<Seq>(), Axis::new(3)? as u8));
    Continuity::default().clone().follow(&mut [0.0; 4]);
    for continuity in [
        EulerContinuity::spice(Axes::XYZ, RADIANS),
        EulerContinuity::scipy("xyz".parse()?, RADIANS),
        EulerContinuity::pointing(RADIANS),
        EulerContinuity::whole_turns(RADIANS),
    ] {
        continuity.clone().follow(&mut [0.0; 3]);
    }
    let EulerState { eulang: [_, _, _, _, _, _], unique: true | false, .. } = Default::default();

    let named = [
        [Axes::XYX, Axes::XYZ, Axes::XZX, Axes::XZY],
        [Axes::YXY, Axes::YXZ, Axes::YZX, Axes::YZY],
        [Axes::ZXY, Axes::ZXZ, Axes::ZYX, Axes::ZYZ],
    ];
    assert_eq!(named.as_flattened(), Axes::ALL);
    assert_eq!(<[Axis; 3]>::from(Axes::new(3, 2, 1)?), [Axis::Z, Axis::Y, Axis::X]);
    Ok(())
}

#[test]
fn errors() {
    assert!(matches!(Axis::new(4), Err(Error::BadAxisNumber { number: 4, .. })));
    let repeated = Axes::try_from([Axis::X; 3]);
    assert!(matches!(repeated, Err(Error::RepeatedAxis { axes: [Axis::X, ..], .. })));
    assert_eq!("XXY".parse::<Seq>(), Err(Error::BadSeq));
    let negative = isrot(&Matrix::default(), 0.1, -1.0);
    assert!(matches!(negative, Err(Error::ValueOutOfRange { name: "dtol", value: -1.0, .. })));
    let zero = q2m([0.0; 4], Style::Wxyz, RADIANS);
    assert!(matches!(zero, Err(Error::ZeroQuaternion { quaternion: [0.0, ..], row: None, .. })));

    let same = twovec([1.0; 3], Axis::Y, [2.0; 3], Axis::Y, RADIANS);
    assert!(matches!(same, Err(Error::UndefinedFrame { axis: Axis::Y, .. })));
    let (mut vectors, mut frames) = ([[0.0, 1.0, 2.0]; 100], [Matrix::default(); 100]);
    vectors[70] = [2.0; 3];
    let parallel = bulk::twovec(&[[1.0; 3]], Axis::X, &vectors, Axis::Y, &mut frames, RADIANS);
    assert!(matches!(
        parallel,
        Err(Error::DependentVectors { vectors: [_, _], row: Some(70), .. })
    ));

    let samples = [rotate(0.0, Axis::X, RADIANS); 2];
    let back = interpolate(&[1.0, 0.0], &samples, 0.5, None, RADIANS);
    assert!(matches!(back, Err(Error::TimeGoesBack { sample: 1, .. })));
    let outside = interpolate(&[0.0, 2.0], &samples, 3.0, None, RADIANS);
    assert!(matches!(outside, Err(Error::OutsideSamples { row: None, .. })));
    let gap =
        bulk::interpolate(&[0.0, 2.0], &samples, &[0.0, 1.0], Some(1.0), &mut frames[..2], RADIANS);
    assert!(matches!(gap, Err(Error::InGap { sample: 0, step: 2.0, row: Some(1), .. })));
    let bad = interpolate(&[0.0, 2.0], &[samples[0], Matrix::default()], 0.0, None, RADIANS);
    assert!(matches!(bad, Err(Error::NotARotation { row: Some(1), .. })));

    let defect = |y: f64, z: f64| match m2pointing(
        &[[1.0, 0.0, 0.0], [0.0, 1.0, y], [0.0, 0.0, z]],
        RADIANS,
    ) {
        Err(Error::NotARotation { defect, row: None, .. }) => defect,
        other => panic!("{other:?}"),
    };
    let infinite = defect(f64::INFINITY, 1.0);
    assert!(matches!(infinite, Defect::NonFinite { entry: [1, 2], value: f64::INFINITY, .. }));
    assert!(matches!(defect(0.0, 2.0), Defect::ColumnNorm { column: 2, norm: 2.0, .. }));
    assert!(matches!(defect(0.0, -1.0), Defect::Reflection { determinant: -1.0, .. }));
    assert!(matches!(defect(0.8, 0.6), Defect::Skewed { determinant: 0.5..0.7, .. }));
    let Err(Error::NotARotation { defect, .. }) = nearest_rotation(&[[1.0; 3]; 3], RADIANS) else {
        panic!("a singular matrix has no nearest rotation");
    };
    assert!(matches!(defect, Defect::NotPositive { determinant: 0.0, .. }));
}
