//! The methods of [`Kernels`] over slices, into buffers that the caller owns.
//!
//! With the `rayon` feature, long slices are shared among the threads of the current pool. Epochs
//! may be in any order.
//!
//! # Errors
//! Those of the method, with the first bad [`row`](Error::row), and ARRAYSIZEMISMATCH if `out` is
//! not as long as the input. With [`OnInvalid::Nan`](crate::OnInvalid::Nan) a bad row is NaN, empty
//! or `None`, but a fault of the set-up is still an error.

use std::time::SystemTime;

use super::kernels::system_time;
use super::queries::{Convert, Dates, States, System, Ticks, Times};
use super::{Count, Error, Kernels, Pair, bail};
use crate::{Matrix, Options, Transform, xpose};

/// [`Kernels::pxform`] of each epoch.
pub fn pxform(
    frames: &Pair,
    et: &[f64],
    out: &mut [Matrix],
    options: Options,
) -> Result<(), Error> {
    transform(frames, et, out, options)
}

/// [`Kernels::sxform`] of each epoch.
pub fn sxform(
    frames: &Pair,
    et: &[f64],
    out: &mut [Transform],
    options: Options,
) -> Result<(), Error> {
    transform(frames, et, out, options)
}

fn transform<const N: usize>(
    frames: &Pair,
    et: &[f64],
    out: &mut [[[f64; N]; N]],
    options: Options,
) -> Result<(), Error> {
    frames.kernels.many(&frames.turn(et), et.len(), out, options)?;
    if options.by_columns {
        out.iter_mut().for_each(|matrix| *matrix = xpose(matrix));
    }
    Ok(())
}

/// [`Kernels::spkezr`] of each epoch. `out` is for the states and for the light times.
#[expect(clippy::too_many_arguments, reason = "they are SPICE's")]
pub fn spkezr(
    kernels: &Kernels,
    target: &str,
    et: &[f64],
    frame: &str,
    correction: &str,
    observer: &str,
    out: (&mut [[f64; 6]], &mut [f64]),
    options: Options,
) -> Result<(), Error> {
    let (words, (states, light_times)) = ([target, frame, correction, observer], out);
    if light_times.len() != et.len() {
        let (room, epochs) = (light_times.len(), et.len());
        bail!("ARRAYSIZEMISMATCH", "there is room for {room} light times, and {epochs} epochs");
    }
    kernels.many(&States { words, et, light_times: light_times.into() }, et.len(), states, options)
}

/// [`Kernels::utc2et`] of each date.
pub fn utc2et(
    kernels: &Kernels,
    dates: &[impl AsRef<str> + Sync],
    out: &mut [f64],
    options: Options,
) -> Result<(), Error> {
    let text = |row: usize| dates[row].as_ref().as_bytes();
    kernels.many(
        &Convert(Times::Texts(&text), [System::UTC, System::ET]),
        dates.len(),
        out,
        options,
    )
}

/// [`Kernels::sct2e`] of each number of ticks.
pub fn sct2e<T: Count>(
    kernels: &Kernels,
    spacecraft: i32,
    ticks: &[T],
    out: &mut [f64],
    options: Options,
) -> Result<(), Error> {
    kernels.many(&Ticks(spacecraft, T::numbers(ticks)), ticks.len(), out, options)
}

/// [`Kernels::scs2e`] of each reading.
pub fn scs2e(
    kernels: &Kernels,
    spacecraft: i32,
    readings: &[impl AsRef<str> + Sync],
    out: &mut [f64],
    options: Options,
) -> Result<(), Error> {
    let text = |row: usize| readings[row].as_ref().as_bytes();
    kernels.many(&Ticks(spacecraft, Times::Texts(&text)), readings.len(), out, options)
}

/// [`Kernels::unitim`] of each epoch.
pub fn unitim<T: Count>(
    kernels: &Kernels,
    epochs: &[T],
    from: &str,
    to: &str,
    out: &mut [f64],
    options: Options,
) -> Result<(), Error> {
    kernels.many(
        &Convert(T::numbers(epochs), System::pair([from, to])?),
        epochs.len(),
        out,
        options,
    )
}

/// [`Kernels::et2utc`] of each epoch. The strings keep their memory.
pub fn et2utc(
    kernels: &Kernels,
    et: &[f64],
    format: &str,
    decimals: u8,
    out: &mut [String],
    options: Options,
) -> Result<(), Error> {
    kernels.many(&Dates::new(et, format, decimals.into())?, et.len(), out, options)
}

/// [`Kernels::et2datetime`] of each epoch.
pub fn et2datetime(
    kernels: &Kernels,
    et: &[f64],
    out: &mut [Option<SystemTime>],
    options: Options,
) -> Result<(), Error> {
    let mut microseconds = vec![0; out.len()];
    kernels.many(&Dates::in_microseconds(et), et.len(), &mut microseconds, options)?;
    out.iter_mut().zip(microseconds).for_each(|(date, count)| *date = system_time(count));
    Ok(())
}
