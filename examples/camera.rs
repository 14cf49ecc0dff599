//! Where a camera points, from SPICE kernels, after the second worked example in NAIF's M2EUL.
//!
//! ```sh
//! cargo run --release --features spice --example camera -- \
//!     CASSINI_ISS_NAC 2013-02-25T11:00:00 cassini.tm
//! ```

use std::error::Error;
use std::time::Instant;

use m2eul::spice::{self, Kernels};
use m2eul::{OnInvalid, Options, bulk, m2pointing};

const EPOCHS: usize = 1_000_000;

fn main() -> Result<(), Box<dyn Error>> {
    let words: Vec<_> = std::env::args().skip(1).collect();
    let [camera, date, paths @ ..] = &words[..] else {
        return Err("give a camera's frame, a date in UTC, and the kernels".into());
    };
    let kernels = Kernels::load(paths)?;
    let start = kernels.utc2et(date)?;

    // A pointing is that of the matrix from J2000 to the instrument.
    let [ra, dec, twist] = m2pointing(&kernels.pxform("J2000", camera, start)?, Options::DEGREES)?;
    println!("{camera} looks at ra {ra:.9}, dec {dec:.9}, twist {twist:.9} degrees");

    // The next day, with NaN in its gaps.
    let (frames, options) =
        (kernels.pair("J2000", camera)?, Options::DEGREES.on_invalid(OnInvalid::Nan));
    let et: Vec<_> = (0..EPOCHS).map(|k| start + k as f64 * (86_400.0 / EPOCHS as f64)).collect();
    let (mut r, mut pointing) = (vec![[[f64::NAN; 3]; 3]; EPOCHS], vec![[f64::NAN; 3]; EPOCHS]);
    let clock = Instant::now();
    spice::bulk::pxform(&frames, &et, &mut r, options)?;
    bulk::m2pointing(&r, &mut pointing, options)?;
    let milliseconds = clock.elapsed().as_secs_f64() * 1e3;
    let gaps = pointing.iter().filter(|[ra, ..]| ra.is_nan()).count();
    println!("{EPOCHS} epochs of the next day, {gaps} in gaps, took {milliseconds:.1} ms");
    Ok(())
}
