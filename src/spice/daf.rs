//! SPICE's binary files (DAF): a chain of records that summarise segments, among their numbers.
//!
//! No count or address in a file is used before it has been checked against the file's length.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::OnceLock;

use memmap2::Mmap;

use super::Failure;

const RECORD: usize = 1024;
const SUMMARY: usize = 40;
const MOST_SUMMARIES: usize = 25;

/// Where the first record says what a summary holds, where the first and the last record of
/// summaries are, and in which order its bytes are.
const DOUBLES_AT: usize = 8;
const INTEGERS_AT: usize = 12;
const FIRST_AT: usize = 76;
const LAST_AT: usize = 80;
const FORMAT_AT: usize = 88;

/// What a file holds: the attitude of spacecraft (CK), or the rotation of bodies (binary PCK).
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Contents {
    Attitude,
    Bodies,
}

/// What a summary says of its segment.
#[derive(Clone)]
pub(crate) struct Segment {
    /// Its first and last time: ticks for attitude, and ephemeris time for a body.
    pub(crate) first: f64,
    pub(crate) last: f64,
    pub(crate) object: i32,
    pub(crate) base: i32,
    pub(crate) data_type: i32,
    pub(super) has_rates: bool,
    /// Its file's place in the library, and the place of its doubles in that file.
    pub(crate) file: usize,
    doubles: Range<usize>,
}

#[derive(Clone, Copy)]
struct Order {
    is_big_endian: bool,
}

impl Order {
    #[inline(always)]
    fn double(self, bytes: [u8; 8]) -> f64 {
        if self.is_big_endian { f64::from_be_bytes(bytes) } else { f64::from_le_bytes(bytes) }
    }

    fn double_at(self, record: &[u8], at: usize) -> f64 {
        self.double(std::array::from_fn(|k| record[at + k]))
    }

    fn integer_at(self, record: &[u8], at: usize) -> i32 {
        let bytes = std::array::from_fn(|k| record[at + k]);
        if self.is_big_endian { i32::from_be_bytes(bytes) } else { i32::from_le_bytes(bytes) }
    }
}

/// `x`, if it is a whole number from 0 to `most`.
#[inline]
pub(super) fn whole_number(x: f64, most: usize) -> Option<usize> {
    let number = x as usize;
    (number as f64 == x && number <= most).then_some(number)
}

/// Files in the order in which they were loaded, and their segments from first to last.
#[derive(Default)]
pub(crate) struct Library {
    files: Vec<(PathBuf, Order)>,
    pub(crate) segments: Vec<Segment>,
}

impl Library {
    /// Reads the summaries of these files. `None` if one is too old to say how it is laid out.
    pub(crate) fn read(paths: Vec<PathBuf>, contents: Contents) -> Result<Option<Self>, Failure> {
        let mut library = Self::default();
        for path in paths {
            match library.read_file(&path, contents) {
                Ok(Some(order)) => library.files.push((path, order)),
                Ok(None) => return Ok(None),
                Err(reason) => return Err(damaged(&path, &reason)),
            }
        }
        Ok(Some(library))
    }

    fn read_file(&mut self, path: &PathBuf, contents: Contents) -> Result<Option<Order>, String> {
        let mut file = File::open(path).map_err(|error| error.to_string())?;
        let size = file.metadata().map_err(|error| error.to_string())?.len() as usize;
        let head = read_record(&mut file, 1)?;
        let order = match &head[FORMAT_AT..FORMAT_AT + 8] {
            b"LTL-IEEE" => Order { is_big_endian: false },
            b"BIG-IEEE" => Order { is_big_endian: true },
            _ => return Ok(None),
        };
        let integers = if contents == Contents::Attitude { 6 } else { 5 };
        if [DOUBLES_AT, INTEGERS_AT].map(|at| order.integer_at(&head, at)) != [2, integers] {
            return Err("its summaries have the wrong size".into());
        }

        // Each record names the one before it, so the chain cannot run in a circle unnoticed.
        let broken = || "its chain of summaries is broken".to_string();
        let (mut previous, mut next) = (0, f64::from(order.integer_at(&head, FIRST_AT)));
        while next != 0.0 {
            let number = whole_number(next, i32::MAX as usize).ok_or_else(broken)?;
            let record = read_record(&mut file, number)?;
            let [following, preceding, count] = [0, 8, 16].map(|at| order.double_at(&record, at));
            let count = whole_number(count, MOST_SUMMARIES).ok_or_else(broken)?;
            if preceding != previous as f64 {
                return Err(broken());
            }
            for summary in record[24..].chunks_exact(SUMMARY).take(count) {
                self.segments.push(self.segment(summary, order, contents, size / 8)?);
            }
            (previous, next) = (number, following);
        }
        if previous as i32 != order.integer_at(&head, LAST_AT) {
            return Err(broken());
        }
        Ok(Some(order))
    }

    /// The segment of a summary in the file that is being read, which has room for `room` doubles.
    fn segment(
        &self,
        summary: &[u8],
        order: Order,
        contents: Contents,
        room: usize,
    ) -> Result<Segment, String> {
        let [first, last] = [0, 8].map(|at| order.double_at(summary, at));
        let [object, base, data_type, rest @ ..]: [i32; 6] =
            std::array::from_fn(|k| order.integer_at(summary, 16 + 4 * k));
        let (rates, start, end) = match (contents, rest) {
            (Contents::Attitude, [rates, start, end]) => (rates, start, end),
            (Contents::Bodies, [start, end, _]) => (0, start, end),
        };
        if !(first <= last && 1 <= start && start <= end && matches!(rates, 0 | 1)) {
            return Err("the summary of a segment makes no sense".into());
        }
        if end as usize > room {
            return Err("a segment ends beyond the end of the file".into());
        }
        let (file, doubles) = (self.files.len(), start as usize - 1..end as usize);
        Ok(Segment { first, last, object, base, data_type, has_rates: rates == 1, file, doubles })
    }
}

/// The record with this number, counted from 1.
fn read_record(file: &mut File, number: usize) -> Result<[u8; RECORD], String> {
    let mut record = [0; RECORD];
    file.seek(SeekFrom::Start((number as u64 - 1) * RECORD as u64))
        .and_then(|_| file.read_exact(&mut record))
        .map_err(|_| format!("its record {number} cannot be read"))?;
    Ok(record)
}

fn damaged(path: &std::path::Path, reason: &str) -> Failure {
    let message = format!("{} is cut off or corrupt: {reason}", path.display());
    Failure { name: "FILEREADFAILED", message }
}

/// A library's files in memory, for one call. Each is mapped when it is first needed, and the
/// system then reads only the pages that are looked at.
pub(super) struct Maps<'a> {
    library: &'a Library,
    maps: Vec<OnceLock<std::io::Result<Mmap>>>,
}

impl<'a> Maps<'a> {
    pub(super) fn new(library: &'a Library) -> Self {
        Self { library, maps: library.files.iter().map(|_| OnceLock::new()).collect() }
    }

    #[inline]
    pub(super) fn doubles(&self, segment: &Segment) -> Result<Doubles<'_>, Failure> {
        let (path, order) = &self.library.files[segment.file];
        // SAFETY: as for SPICE itself, a loaded file must not be written to while it is being read.
        // The map lasts for one call, and its length is checked below.
        let map = self.maps[segment.file].get_or_init(|| unsafe { Mmap::map(&File::open(path)?) });
        let map = map.as_ref().map_err(|error| self.damaged(segment, &error.to_string()))?;
        match map.as_chunks().0.get(segment.doubles.clone()) {
            Some(bytes) => Ok(Doubles { bytes, order: *order }),
            None => Err(self.damaged(segment, "it has become shorter")),
        }
    }

    #[cold]
    pub(super) fn damaged(&self, segment: &Segment, reason: &str) -> Failure {
        damaged(&self.library.files[segment.file].0, reason)
    }
}

/// Numbers as they lie in a file.
#[derive(Clone, Copy)]
pub(super) struct Doubles<'a> {
    bytes: &'a [[u8; 8]],
    order: Order,
}

impl Doubles<'_> {
    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.bytes.len()
    }

    #[inline(always)]
    pub(super) fn get(&self, k: usize) -> f64 {
        self.order.double(self.bytes[k])
    }

    #[inline(always)]
    pub(super) fn several<const N: usize>(&self, first: usize) -> [f64; N] {
        let part = self.part(first, N);
        std::array::from_fn(|k| part.get(k))
    }

    #[inline(always)]
    pub(super) fn part(&self, first: usize, len: usize) -> Self {
        Self { bytes: &self.bytes[first..][..len], order: self.order }
    }
}
