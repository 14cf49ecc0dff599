//! The engine with no Python and no CSPICE, on kernels whose answers are known in closed form.

use std::fs;
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use m2eul::spice::{Error, Kernels, Pair, bulk};
use m2eul::{Axis, Matrix, OnInvalid, Options, rotate, xf2rav, xpose};
use proptest::prelude::*;
use proptest::test_runner::TestRunner;

const RADIANS: Options = Options::RADIANS;

/// The clock counts seconds from J2000.
const DEFINITIONS: [&str; 19] = [
    "DELTET/DELTA_T_A = 32.184",
    "DELTET/K = 1.657D-3",
    "DELTET/EB = 1.671D-2",
    "DELTET/M = (6.239996 1.99096871D-7)",
    "DELTET/DELTA_AT = (32 @1999-JAN-1 33 @2006-JAN-1)",
    "SCLK_DATA_TYPE_9 = 1",
    "SCLK01_N_FIELDS_9 = 1",
    "SCLK01_MODULI_9 = 4294967296",
    "SCLK01_OFFSETS_9 = 0",
    "SCLK01_OUTPUT_DELIM_9 = 1",
    "SCLK_PARTITION_START_9 = 0",
    "SCLK_PARTITION_END_9 = 4294967295",
    "SCLK01_COEFFICIENTS_9 = (0 0 1)",
    "FRAME_CRAFT = -9000",
    "FRAME_-9000_NAME = 'CRAFT'",
    "FRAME_-9000_CLASS = 3",
    "FRAME_-9000_CLASS_ID = -9000",
    "FRAME_-9000_CENTER = -9",
    "NAIF_BODY_NAME = 'CRAFT'\nNAIF_BODY_CODE = -9",
];

/// A binary kernel of one segment, from 0 to 100. `facts` are the first integers of its summary.
fn daf(word: &[u8; 8], facts: [i32; 4], numbers: &[f64], is_big_endian: bool) -> Vec<u8> {
    let integer = |x: i32| if is_big_endian { x.to_be_bytes() } else { x.to_le_bytes() };
    let double = |x: f64| if is_big_endian { x.to_be_bytes() } else { x.to_le_bytes() };
    let (mut bytes, last) = (vec![0; 3072], 384 + numbers.len() as i32);
    let mut put = |at: usize, part: &[u8]| bytes[at..][..part.len()].copy_from_slice(part);
    put(0, word);
    put(8, [2, 6].map(integer).as_flattened());
    put(76, [2, 2, last + 1].map(integer).as_flattened());
    put(88, if is_big_endian { b"BIG-IEEE" } else { b"LTL-IEEE" });
    put(1040, [1.0, 0.0, 100.0].map(double).as_flattened());
    put(1064, facts.map(integer).as_flattened());
    put(1080, [385, last].map(integer).as_flattened());
    bytes.extend(numbers.iter().flat_map(|&x| double(x)));
    bytes.resize(bytes.len().next_multiple_of(1024), 0);
    bytes
}

/// The craft turns about z by 0.01 a second, and flies along y at 2 km/s, 7000 km from the Earth.
fn files(test: &str, is_big_endian: bool) -> [PathBuf; 3] {
    let record = |t: f64| [(t / 200.0).cos(), 0.0, 0.0, -(t / 200.0).sin(), 0.0, 0.0, 0.01];
    let attitude = [&record(0.0)[..], &record(100.0), &[0.0, 100.0, 0.0, 1.0, 2.0]].concat();
    let orbit = [50.0, 50.0, 7e3, 0.0, 100.0, 100.0, 0.0, 0.0, 0.0, 100.0, 8.0, 1.0];
    let contents = [
        ("tf", format!("KPL/FK\n\\begindata\n{}\n", DEFINITIONS.join("\n")).into_bytes()),
        ("bc", daf(b"DAF/CK  ", [-9000, 1, 3, 1], &attitude, is_big_endian)),
        ("bsp", daf(b"DAF/SPK ", [-9, 399, 1, 2], &orbit, is_big_endian)),
    ];
    contents.map(|(end, bytes)| {
        let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(format!("{test}.{end}"));
        fs::write(&path, bytes).unwrap();
        path
    })
}

fn assert_close(actual: &[f64], expected: &[f64], bound: f64) {
    let is_close = actual.iter().zip(expected).all(|(x, y)| (x - y).abs() <= bound);
    assert!(is_close && actual.len() == expected.len(), "{actual:?} is not {expected:?}");
}

#[test]
fn turns_rates_and_states_in_either_byte_order() -> Result<(), Error> {
    for is_big_endian in [false, true] {
        let kernels = Kernels::load(files(&format!("order-{is_big_endian}"), is_big_endian))?;
        let expected = rotate(0.3, Axis::Z, RADIANS);
        assert_close(
            kernels.pxform("J2000", "CRAFT", 30.0)?.as_flattened(),
            expected.as_flattened(),
            1e-15,
        );
        assert_close(
            &xf2rav(&kernels.sxform("J2000", "CRAFT", 30.0)?, RADIANS).1,
            &[0.0, 0.0, 0.01],
            1e-17,
        );
        let (state, light_time) = kernels.spkezr("CRAFT", 30.0, "J2000", "NONE", "EARTH")?;
        assert_close(&state, &[7e3, 60.0, 0.0, 0.0, 2.0, 0.0], 1e-13);
        assert_close(&[light_time * 299_792.458], &[60_f64.hypot(7e3)], 1e-11);
        assert_eq!(kernels.coverage("J2000", "CRAFT")?.concat()[1..], [100.0]);
        assert_eq!((kernels.frames(), kernels.files().len()), (&["CRAFT".to_owned()][..], 3));
        assert_eq!(kernels.warnings().len(), 0);
    }
    Ok(())
}

#[test]
fn slices_agree_with_single_calls_and_name_their_first_gap() -> Result<(), Error> {
    fn is_shared(_: &(impl Send + Sync + Clone)) {}
    let kernels = Kernels::load(files("slices", false))?;
    let frames: Pair = kernels.pair("J2000", "CRAFT")?;
    is_shared(&(kernels.clone(), frames.clone()));

    let mut et: Vec<_> = (0..50_000).map(|k| f64::from(k * 7919 % 10_000) / 100.0).collect();
    et[40_000] = 101.0;
    let (mut r, mut xform) = (vec![Matrix::default(); et.len()], vec![[[0.0; 6]; 6]; et.len()]);
    let (mut states, mut times) = (vec![[0.0; 6]; et.len()], vec![0.0; et.len()]);
    let error = bulk::pxform(&frames, &et, &mut r, RADIANS).unwrap_err();
    assert_eq!((error.name(), error.row()), ("NOFRAMECONNECT", Some(40_000)));
    assert!(error.message().contains("1 s away"));
    assert_eq!(
        bulk::pxform(&frames, &et[1..], &mut r, RADIANS).unwrap_err().name(),
        "ARRAYSIZEMISMATCH"
    );

    let lenient = RADIANS.on_invalid(OnInvalid::Nan);
    bulk::pxform(&frames, &et, &mut r, lenient.by_columns())?;
    bulk::sxform(&frames, &et, &mut xform, lenient)?;
    bulk::spkezr(&kernels, "399", &et, "CRAFT", "NONE", "-9", (&mut states, &mut times), lenient)?;
    assert!([r[40_000][0][0], xform[40_000][0][0], times[40_000]].iter().all(|x| x.is_nan()));
    for k in (1..et.len()).step_by(997) {
        assert_eq!((xpose(&r[k]), xform[k]), (frames.pxform(et[k])?, frames.sxform(et[k])?));
        assert_eq!(
            (states[k], times[k]),
            kernels.spkezr("EARTH", et[k], "CRAFT", "NONE", "CRAFT")?
        );
    }
    Ok(())
}

#[test]
fn times() -> Result<(), Error> {
    let (kernels, leap) = (Kernels::load(files("times", false))?, "2005-12-31T23:59:60.500");
    let et = kernels.utc2et(leap)?;
    assert_close(&[kernels.unitim(et, "ET", "TAI")?], &[2191.5 * 86_400.0 + 32.5], 1e-7);
    assert_eq!(kernels.et2utc(et, "ISOC", 3)?, leap);
    assert!(kernels.et2datetime(et).is_err());
    let date = SystemTime::UNIX_EPOCH + Duration::from_millis(1_136_073_600_500);
    assert_eq!(kernels.et2datetime(et + 1.0)?, date);
    assert_eq!(
        [kernels.sct2e(-9, 5_i64)?, kernels.sct2e(-9, 5.0)?, kernels.scs2e(-9, "1/5")?],
        [5.0; 3]
    );

    let (mut out, mut texts, mut dates) = ([[0.0]; 4], [String::new()], [None]);
    bulk::utc2et(&kernels, &[leap], &mut out[0], RADIANS)?;
    bulk::sct2e(&kernels, -9, &[5_i64], &mut out[1], RADIANS)?;
    bulk::scs2e(&kernels, -9, &["5"], &mut out[2], RADIANS)?;
    bulk::unitim(&kernels, &[5_000_000_000_i64], "TT2000", "TT", &mut out[3], RADIANS)?;
    bulk::et2utc(&kernels, &[et], "ISOD", 0, &mut texts, RADIANS)?;
    bulk::et2datetime(&kernels, &[et + 1.0], &mut dates, RADIANS)?;
    assert_eq!((out, texts[0].len(), dates), ([[et], [5.0], [5.0], [5.0]], 17, [Some(date)]));
    Ok(())
}

/// This profile checks for overflow, which the extension's does not.
#[test]
fn no_damage_makes_it_panic() {
    let (paths, answered) = (files("damage", false), std::cell::Cell::new(0));
    let whole = paths.each_ref().map(|path| fs::read(path).unwrap());
    let places = prop_oneof![0..96_usize, 1024..1088_usize, 3072..3230_usize, 0..500_usize];
    let epochs = prop_oneof![Just(30.0), any::<f64>()];
    let trials = (0..3_usize, prop::collection::vec((places, any::<u8>()), 1..4), epochs);
    let outcome = TestRunner::deterministic().run(&prop::collection::vec(trials, 8), |trials| {
        for (file, changes, et) in trials {
            let mut bytes = whole[file].clone();
            changes.iter().for_each(|&(at, byte)| bytes[at % whole[file].len()] = byte);
            fs::write(&paths[file], bytes).unwrap();
            if let Ok(kernels) = Kernels::load(&paths) {
                _ = (
                    kernels.coverage("J2000", "CRAFT"),
                    kernels.et2utc(et, "ISOC", 9),
                    kernels.sct2e(-9, et),
                );
                answered.set(
                    answered.get()
                        + i32::from(kernels.spkezr("-9", et, "CRAFT", "NONE", "399").is_ok()),
                );
            }
            fs::write(&paths[file], &whole[file]).unwrap();
        }
        Ok(())
    });
    assert!(outcome.is_ok() && answered.get() > 100, "{outcome:?}");
}
