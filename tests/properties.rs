//! Properties of the operations on arbitrary input.

use std::f64::consts::{FRAC_PI_2, PI};

use m2eul::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const RADIANS: Options = Options::RADIANS;

fn close(a: &[f64], b: &[f64], bound: f64) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(x, y)| (x - y).abs() <= bound)
}

/// The largest entry of |rᵀr - I|.
fn defect(r: &Matrix) -> f64 {
    let entry = |i: usize, j: usize| r.iter().map(|row| row[i] * row[j]).sum::<f64>();
    (0..9).map(|k| (entry(k / 3, k % 3) - f64::from(k % 4 == 0)).abs()).fold(0.0, f64::max)
}

fn axes() -> impl Strategy<Value = Axes> {
    prop::sample::select(&Axes::ALL)
}

/// Angles whose middle one is at any distance, down to none, from a multiple of π/2.
fn angles() -> impl Strategy<Value = [f64; 3]> {
    (-PI..PI, -2..=2, -1.0..1.0, -18..=0, -PI..PI).prop_map(|(a, quarters, x, exponent, c)| {
        [a, f64::from(quarters) * FRAC_PI_2 + x * 10_f64.powi(exponent), c]
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn angles_rebuild_a_noisy_matrix(
        angles in angles(),
        axes in axes(),
        noise: [i8; 9],
        exponent in -20..=-4,
    ) {
        let mut r = eul2m(angles, axes, RADIANS);
        for (entry, noise) in r.as_flattened_mut().iter_mut().zip(noise) {
            *entry += f64::from(noise) * 10_f64.powi(exponent);
        }
        let found @ [angle3, _, angle1] = m2eul(&r, axes, RADIANS)?;
        let rebuilt = eul2m(found, axes, RADIANS);
        prop_assert!(close(rebuilt.as_flattened(), r.as_flattened(), 1e-14 + 16.0 * defect(&r)));
        prop_assert!(-PI < angle3 && angle3 <= PI && -PI < angle1 && angle1 <= PI);
    }

    #[test]
    fn every_other_form_round_trips(angles in angles(), axes in axes()) {
        let r = eul2m(angles, axes, RADIANS);
        let mut rebuilt = vec![pointing2m(m2pointing(&r, RADIANS)?, RADIANS)];
        for seq in ["ZYX".parse()?, "xzx".parse()?] {
            rebuilt.push(from_euler(as_euler(&r, seq, RADIANS)?, seq, RADIANS));
        }
        for style in [Style::Wxyz, Style::Xyzw, Style::Engineering] {
            let q = m2q(&r, style, RADIANS)?;
            rebuilt.push(q2m(q, style, RADIANS)?);
            rebuilt.push(eul2m(q2eul(q, style, axes, RADIANS)?, axes, RADIANS));
        }
        for other in rebuilt {
            prop_assert!(close(other.as_flattened(), r.as_flattened(), 1e-14));
        }
    }

    #[test]
    fn rates_round_trip(eulang in prop::array::uniform6(0.1..1.4), axes in axes()) {
        let state = xf2eul(&eul2xf(eulang, axes, RADIANS), axes, RADIANS)?;
        prop_assert!(state.unique && close(&state.eulang, &eulang, 1e-13));
    }

    #[test]
    fn any_numbers_give_finite_results_or_an_error(
        numbers in prop::array::uniform9(prop::num::f64::ANY),
        axes in axes(),
    ) {
        let [a, b, c, d, e, f, g, h, i] = numbers;
        let m = [[a, b, c], [d, e, f], [g, h, i]];
        prop_assert_eq!(m2eul(&m, axes, RADIANS).is_ok(), isrot(&m, 0.1, 0.1)?);
        let finite = [a, b, c].iter().all(|x| x.is_finite());
        prop_assert_eq!(isrot(&eul2m([a, b, c], axes, RADIANS), 1e-14, 1e-14)?, finite);
        if let Ok(angles) = q2eul([a, b, c, d], Style::Wxyz, axes, RADIANS.lock_tol(e)) {
            prop_assert!(angles.iter().all(|x| x.is_finite()));
        }
    }
}
