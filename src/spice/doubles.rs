//! The numbers of a segment: through CSPICE's handle for a short call, or mapped for a long one.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::BTreeMap;
use std::ops::Range;

use memmap2::Mmap;

use super::Failure;
use super::toolkit::{RECORD, Toolkit};

pub(super) trait Doubles: Copy {
    fn len(&self) -> usize;

    fn get(&self, k: usize) -> f64;

    fn part(&self, first: usize, len: usize) -> Self;

    #[inline(always)]
    fn several<const N: usize>(&self, first: usize) -> [f64; N] {
        let part = self.part(first, N);
        std::array::from_fn(|k| part.get(k))
    }
}

/// `x`, if it is a whole number from 0 to `most`.
#[inline]
pub(super) fn whole_number(x: f64, most: usize) -> Option<usize> {
    let number = x as u32;
    (f64::from(number) == x && number as usize <= most).then_some(number as usize)
}

/// The records that are kept between calls: 16 MB at most.
const SLOTS: usize = 1 << 14;

/// The records that were last read. Each has one slot, and takes it from whichever is there.
///
/// CSPICE never gives a handle to a second file, so no record can be mistaken for another.
pub(super) struct Records {
    slots: Vec<OnceCell<Box<Slot>>>,
    /// Set when a record could not be read, with CSPICE's error if it gave one.
    pub(super) failure: RefCell<Option<Option<Failure>>>,
}

struct Slot {
    /// The handle and the number of the record.
    label: Cell<(i32, usize)>,
    numbers: Cell<[f64; RECORD]>,
}

impl Records {
    pub(super) fn new() -> Self {
        let slots = std::iter::repeat_with(OnceCell::new).take(SLOTS).collect();
        Self { slots, failure: RefCell::new(None) }
    }
}

/// A file as it is read through its handle. Numbers that cannot be read are NaN.
pub(super) struct Handle<'a> {
    pub(super) toolkit: &'a Toolkit,
    pub(super) records: &'a Records,
    pub(super) handle: i32,
    /// What to add to a record's number to get its slot.
    pub(super) shift: usize,
}

impl Handle<'_> {
    #[inline(always)]
    pub(super) fn doubles(&self, places: &Range<usize>) -> Handled<'_> {
        Handled { file: self, first: places.start, len: places.len() }
    }

    /// The numbers from the one at `at` in the file to the end of its record.
    #[inline(always)]
    fn rest(&self, at: usize) -> &[Cell<f64>] {
        let number = at / RECORD + 1;
        let place = &self.records.slots[number.wrapping_add(self.shift) % SLOTS];
        let slot = match place.get() {
            Some(slot) if slot.label.get() == (self.handle, number) => slot,
            _ => self.load(place, number),
        };
        &(&slot.numbers as &Cell<[f64]>).as_slice_of_cells()[at % RECORD..]
    }

    #[cold]
    fn load<'a>(&self, place: &'a OnceCell<Box<Slot>>, number: usize) -> &'a Slot {
        let (mut label, mut numbers) = ((self.handle, number), [0.0; RECORD]);
        let outcome = self.toolkit.read(self.handle, number as i32, &mut numbers);
        if !matches!(outcome, Ok(true)) {
            self.records.failure.replace(Some(outcome.err()));
            (label, numbers) = ((0, 0), [f64::NAN; RECORD]);
        }
        let slot =
            place.get_or_init(|| Box::new(Slot { label: label.into(), numbers: numbers.into() }));
        slot.label.set(label);
        slot.numbers.set(numbers);
        slot
    }
}

#[derive(Clone, Copy)]
pub(super) struct Handled<'a> {
    file: &'a Handle<'a>,
    first: usize,
    len: usize,
}

impl Doubles for Handled<'_> {
    #[inline(always)]
    fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    fn get(&self, k: usize) -> f64 {
        self.file.rest(self.first + k)[0].get()
    }

    #[inline(always)]
    fn part(&self, first: usize, len: usize) -> Self {
        Self { first: self.first + first, len, ..*self }
    }

    #[inline(always)]
    fn several<const N: usize>(&self, first: usize) -> [f64; N] {
        match self.file.rest(self.first + first).first_chunk::<N>() {
            Some(together) => std::array::from_fn(|k| together[k].get()),
            None => std::array::from_fn(|k| self.get(first + k)),
        }
    }
}

/// Files in memory, by their handles, for one call. The system reads only the pages that are used.
#[derive(Default)]
pub(crate) struct Maps(pub(super) BTreeMap<i32, Map>);

pub(super) struct Map {
    pub(super) bytes: Mmap,
    pub(super) is_big_endian: bool,
}

impl Map {
    /// `None` if the file is too short.
    #[inline(always)]
    pub(super) fn doubles(&self, places: Range<usize>) -> Option<Mapped<'_>> {
        let bytes = self.bytes.as_chunks().0.get(places)?;
        Some(Mapped { bytes, is_big_endian: self.is_big_endian })
    }
}

#[derive(Clone, Copy)]
pub(super) struct Mapped<'a> {
    bytes: &'a [[u8; 8]],
    is_big_endian: bool,
}

impl Doubles for Mapped<'_> {
    #[inline(always)]
    fn len(&self) -> usize {
        self.bytes.len()
    }

    #[inline(always)]
    fn get(&self, k: usize) -> f64 {
        let bytes = self.bytes[k];
        if self.is_big_endian { f64::from_be_bytes(bytes) } else { f64::from_le_bytes(bytes) }
    }

    #[inline(always)]
    fn part(&self, first: usize, len: usize) -> Self {
        Self { bytes: &self.bytes[first..][..len], ..*self }
    }
}
