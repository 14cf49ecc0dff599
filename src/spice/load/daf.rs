//! The summaries of a binary kernel (DAF).
//!
//! The file is records of 1024 bytes, counted from 1. The first describes it. A chain of others
//! summarises its segments, and the rest hold their numbers.

use std::ops::Range;

use super::Bytes;
use crate::spice::spans::Span;
use crate::spice::{Cause, Error, Flaw};

const RECORD: usize = 1024;

/// The bytes of a summary, and the most summaries in a record.
const SUMMARY: usize = 40;
const MOST_SUMMARIES: usize = 25;

/// What a transfer in text mode would have changed. It lies between these two words.
const FTP: [&[u8]; 3] = [b"FTPSTR", b":\r:\n:\r\n:\r\0:\x81:\x10\xce:", b"ENDFTP"];

/// An attitude kernel (CK), a binary PCK, or an ephemeris (SPK).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    Attitude,
    Body,
    Ephemeris,
}

/// What a segment is about: SPICE's code for it, which each kind of file counts apart.
pub(crate) type Subject = (Kind, i32);

#[derive(Clone)]
pub(crate) struct Summary {
    /// In ticks for attitude, and else in ephemeris time.
    pub(crate) span: Span,
    pub(crate) object: i32,
    /// The frame that its numbers are against.
    pub(in crate::spice) base: i32,
    /// In an ephemeris, the body that they are from.
    pub(in crate::spice) centre: i32,
    pub(in crate::spice) data_type: i32,
    pub(in crate::spice) has_rates: bool,
    /// The places of its doubles in the file. It is empty if the addresses make no sense.
    pub(in crate::spice) doubles: Range<usize>,
}

pub(crate) struct Daf {
    pub(crate) bytes: Bytes,
    pub(crate) kind: Kind,
    pub(super) is_big_endian: bool,
    /// The doubles up to the end of its last segment.
    pub(super) len: usize,
    /// In the file's order.
    pub(crate) summaries: Vec<Summary>,
}

#[derive(Clone, Copy)]
struct Record<'a> {
    bytes: &'a [u8],
    is_big_endian: bool,
}

impl Record<'_> {
    fn big_endian<const N: usize>(self, at: usize) -> [u8; N] {
        std::array::from_fn(|k| self.bytes[at + if self.is_big_endian { k } else { N - 1 - k }])
    }

    fn integer(self, at: usize) -> i32 {
        i32::from_be_bytes(self.big_endian(at))
    }

    fn double(self, at: usize) -> f64 {
        f64::from_be_bytes(self.big_endian(at))
    }
}

impl Daf {
    /// Follows the chain of summaries. Each record names the one before it, so the chain cannot
    /// run in a circle unnoticed.
    pub(crate) fn read(bytes: Bytes) -> Result<Self, Error> {
        let damaged = |reason| Error::damaged("FILEREADFAILED", &bytes.name, reason);
        let broken = || damaged("its chain of summaries is broken");
        let (mut first, mut buffer, opened) = ([0; RECORD], [0; RECORD], &mut None);
        if bytes.read(0, &mut first, opened)? < RECORD {
            return Err(damaged("it is shorter than its first record"));
        }
        let (head, mut kind) = described(&first).map_err(|Flaw(name, words)| {
            Error::new(name, format!("{} {words}", bytes.name.display())).because(Cause::Damage)
        })?;
        let (mut summaries, mut previous, mut next) = (Vec::new(), 0, f64::from(head.integer(76)));
        while next != 0.0 {
            let number = whole_number(next, i32::MAX as usize).ok_or_else(broken)?;
            let length = bytes.read((number as u64 - 1) * RECORD as u64, &mut buffer, opened)?;
            let record = Record { bytes: &buffer, ..head };
            let count = whole_number(record.double(16), MOST_SUMMARIES).ok_or_else(broken)?;
            if length < 24 + count * SUMMARY || record.double(8) != previous as f64 {
                return Err(broken());
            }
            for at in (24..).step_by(SUMMARY).take(count) {
                let one = Record { bytes: &buffer[at..], ..head };
                summaries.push(summary(one, *kind.get_or_insert_with(|| kind_of_old(one))));
            }
            (previous, next) = (number, record.double(0));
        }
        // A record of zeros would pass for one with no summaries, but for the numbers after it.
        let has_numbers = i64::from(head.integer(84)) > (previous as i64 + 1) * 128 + 1;
        let is_hollow = summaries.is_empty() && has_numbers;
        let has_nonsense = summaries.iter().any(|x| x.span.iter().any(|end| end.is_nan()));
        if previous == 0 || previous != head.integer(80) as usize || is_hollow || has_nonsense {
            return Err(broken());
        }
        let (kind, is_big_endian) = (kind.unwrap_or(Kind::Ephemeris), head.is_big_endian);
        let len = summaries.iter().map(|x| x.doubles.end).max().unwrap_or(0);
        Ok(Self { bytes, kind, is_big_endian, len, summaries })
    }
}

/// The first record in its byte order, and the kind of file, unless it is too old to say.
fn described(bytes: &[u8]) -> Result<(Record<'_>, Option<Kind>), Flaw> {
    let is_big_endian = match &bytes[88..96] {
        b"BIG-IEEE" => true,
        b"LTL-IEEE" => false,
        b"VAX-GFLT" | b"VAX-DFLT" => return Err(Flaw("UNSUPPORTEDBFF", "is in a VAX's format")),
        _ => bytes[12] == 0,
    };
    let find = |word: &[u8]| bytes.windows(word.len()).rposition(|x| x == word);
    if let (Some(start), Some(_)) = (find(FTP[0]), find(FTP[2]))
        && !bytes[start + FTP[0].len()..].starts_with(FTP[1])
    {
        return Err(Flaw("FTPXFERERROR", "was damaged by a transfer in text mode: fetch it again"));
    }
    let head = Record { bytes, is_big_endian };
    let word = bytes[..8].split(|&letter| letter <= b' ').next().unwrap_or_default();
    match (word, head.integer(8), head.integer(12)) {
        (b"DAF/CK", 2, 6) => Ok((head, Some(Kind::Attitude))),
        (b"DAF/SPK", 2, 6) => Ok((head, Some(Kind::Ephemeris))),
        (b"DAF/PCK" | b"NAIF/DAF", 2, 5) => Ok((head, Some(Kind::Body))),
        (b"NAIF/DAF", 2, 6) => Ok((head, None)),
        _ => Err(Flaw("UNKNOWNKERNELTYPE", "is cut off or corrupt, or is no CK, PCK or SPK")),
    }
}

/// The fourth integer is 0 or 1 in an attitude kernel, and a type from 1 on in an ephemeris.
fn kind_of_old(summary: Record) -> Kind {
    let size = i64::from(summary.integer(36)) - i64::from(summary.integer(32)) + 1;
    // An ephemeris of type 1 has 72 n + n / 100 + 1 numbers.
    let n = ((size - 1) * 100 + 7200) / 7201;
    let is_ephemeris = match summary.integer(28) {
        1 => size == 72 * n + n / 100 + 1 && summary.integer(16) > -1000,
        other => other != 0,
    };
    if is_ephemeris { Kind::Ephemeris } else { Kind::Attitude }
}

fn summary(record: Record, kind: Kind) -> Summary {
    let [object, b, c, d, e, f] = std::array::from_fn(|k| record.integer(16 + 4 * k));
    let (base, data_type, [first, last]) = match kind {
        Kind::Attitude => (b, c, [e, f]),
        Kind::Body => (b, c, [d, e]),
        Kind::Ephemeris => (c, d, [e, f]),
    };
    // Addresses count from 1.
    let doubles =
        if 1 <= first && first <= last { first as usize - 1..last as usize } else { 0..0 };
    let (span, has_rates) =
        ([record.double(0), record.double(8)], kind != Kind::Attitude || d == 1);
    Summary { span, object, base, centre: b, data_type, has_rates, doubles }
}

/// `x`, if it is a whole number from 0 to `most`.
#[inline]
pub(in crate::spice) fn whole_number(x: f64, most: usize) -> Option<usize> {
    let number = x as u32;
    (f64::from(number) == x && number as usize <= most).then_some(number as usize)
}
