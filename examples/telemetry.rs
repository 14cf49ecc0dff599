//! A ground tool that turns a stream of attitude packets into Euler angles, in fixed buffers.
//!
//! A packet is four big-endian `f32`: an engineering-style quaternion, or zeros where the frame
//! was dropped. The stream here is made up, but any `Read` would do.

use std::error::Error;
use std::io::{self, BufRead, Write};

use m2eul::{Axes, OnInvalid, Options, Style, bulk, eul2m, m2q};

/// The packets in a batch.
const BATCH: usize = 256;

const OPTIONS: Options = Options::DEGREES.on_invalid(OnInvalid::Nan);

fn convert(mut stream: impl BufRead, mut out: impl Write) -> Result<(), Box<dyn Error>> {
    let (mut quaternions, mut angles) = ([[0.0; 4]; BATCH], [[0.0; 3]; BATCH]);
    while !stream.fill_buf()?.is_empty() {
        let mut count = 0;
        while count < BATCH && !stream.fill_buf()?.is_empty() {
            let mut packet = [[0; 4]; 4];
            stream.read_exact(packet.as_flattened_mut())?;
            quaternions[count] = packet.map(|bytes| f32::from_be_bytes(bytes).into());
            count += 1;
        }
        let (quaternions, angles) = (&quaternions[..count], &mut angles[..count]);
        bulk::q2eul(quaternions, Style::Engineering, Axes::XYZ, angles, OPTIONS)?;
        for [roll, pitch, yaw] in angles {
            writeln!(out, "roll {roll:.2} pitch {pitch:.2} yaw {yaw:.2}")?;
        }
    }
    Ok(())
}

/// A steady yaw, with the third frame dropped.
fn downlink(frames: u16) -> Result<Vec<u8>, m2eul::Error> {
    let mut bytes = vec![];
    for frame in 0..frames {
        let r = eul2m([5.0, -20.0, 10.0 + 0.25 * f64::from(frame)], Axes::XYZ, OPTIONS);
        let q = if frame == 2 { [0.0; 4] } else { m2q(&r, Style::Engineering, OPTIONS)? };
        bytes.extend(q.iter().flat_map(|&x| (x as f32).to_be_bytes()));
    }
    Ok(bytes)
}

fn main() -> Result<(), Box<dyn Error>> {
    convert(&downlink(5)?[..], io::stdout().lock())
}

#[test]
fn every_packet_gives_a_line() -> Result<(), Box<dyn Error>> {
    let (stream, mut out) = (downlink(601)?, vec![]);
    convert(&stream[..], &mut out)?;
    let lines: Vec<_> = str::from_utf8(&out)?.lines().collect();
    assert_eq!(lines[2], "roll NaN pitch NaN yaw NaN");
    assert_eq!(lines[600..], ["roll 5.00 pitch -20.00 yaw 160.00"]);
    assert!(convert(&stream[..20], io::sink()).is_err(), "a cut packet is an error");
    Ok(())
}
