//! The numbers of segments, read on demand into one thread's cache.

use std::cell::{Cell, OnceCell, RefCell};
use std::fs::File;
use std::ops::Range;
use std::sync::Arc;

use super::{Daf, Kind};
use crate::spice::Error;

/// The doubles in a page, and the most pages that are kept: 16 MB.
const PAGE: usize = 512;
const SLOTS: usize = 4096;

/// The most pages in one read.
const AHEAD: usize = 8;

/// No attitude has so many zeros in a row. They are a hole, as a broken download or disk leaves.
const HOLE: usize = 32;

/// A file, and the number of its first page.
pub(in crate::spice) type Paged = (Arc<Daf>, usize);

/// Each page has one slot, and takes it from whichever is there.
pub(in crate::spice) struct Pages {
    slots: Box<[OnceCell<Box<Slot>>; SLOTS]>,
    reader: RefCell<Reader>,
    /// Set when a page could not be read.
    failure: RefCell<Option<Error>>,
}

#[derive(Default)]
struct Reader {
    /// The last file that had to be opened, with the number of its first page.
    opened: (usize, Option<File>),
    /// Room for a read, before and after it is decoded.
    words: Vec<[u8; 8]>,
    numbers: Vec<f64>,
}

struct Slot {
    page: Cell<usize>,
    numbers: Cell<[f64; PAGE]>,
}

impl Default for Pages {
    fn default() -> Self {
        let slots: Vec<_> = std::iter::repeat_with(OnceCell::new).take(SLOTS).collect();
        let slots = slots.try_into().unwrap_or_else(|_| unreachable!("they were counted"));
        Self { slots, reader: RefCell::default(), failure: RefCell::default() }
    }
}

impl Pages {
    /// The pages that a file's segments reach into, and one for a look beyond. Those of a set's files are numbered end to end.
    pub(in crate::spice) fn count_in(file: &Daf) -> usize {
        file.len / PAGE + 2
    }

    #[inline(always)]
    pub(in crate::spice) fn doubles<'a>(
        &'a self,
        file: &'a Paged,
        places: &Range<usize>,
    ) -> Doubles<'a> {
        Doubles { pages: self, file, first: places.start, len: places.len() }
    }

    /// Why a page could not be read since this was last asked. Its numbers were given as NaN.
    #[inline(always)]
    pub(in crate::spice) fn check(&self) -> Result<(), Error> {
        if self.failure.borrow().is_none() {
            Ok(())
        } else {
            self.failure.take().map_or(Ok(()), Err)
        }
    }

    pub(in crate::spice) fn close(&mut self) {
        self.reader.get_mut().opened.1 = None;
    }

    /// A page whose forerunner is here is likely one of a run, so some more are read with it.
    #[cold]
    fn load(&self, file: &Daf, first_page: usize, page: usize) -> &Slot {
        let slot_of = |page: usize| &self.slots[(first_page + page) % SLOTS];
        let is_here = |page| slot_of(page).get().is_some_and(|x| x.page.get() == first_page + page);
        let is_run = page >= 2 && is_here(page - 1) && is_here(page - 2);
        let count =
            if is_run { file.len.div_ceil(PAGE).saturating_sub(page).clamp(1, AHEAD) } else { 1 };

        let Reader { opened, words, numbers } = &mut *self.reader.borrow_mut();
        if opened.0 != first_page {
            *opened = (first_page, None);
        }
        // A little on each side is read too, to see a hole that ends in these pages.
        let before = HOLE.min(page * PAGE);
        words.resize(AHEAD * PAGE + 2 * HOLE, [0; 8]);
        let (at, words) =
            (8 * (page * PAGE - before) as u64, &mut words[..count * PAGE + 2 * HOLE]);
        let outcome = file.bytes.read(at, words.as_flattened_mut(), &mut opened.1);
        let found = words[..*outcome.as_ref().unwrap_or(&0) / 8].iter();
        numbers.clear();
        match file.is_big_endian {
            true => numbers.extend(found.map(|&word| f64::from_be_bytes(word))),
            false => numbers.extend(found.map(|&word| f64::from_le_bytes(word))),
        }
        numbers.resize(words.len(), f64::NAN);
        if file.kind == Kind::Attitude {
            spoil_holes(numbers);
        }
        let new = || Box::new(Slot { page: 0.into(), numbers: [0.0; PAGE].into() });
        for (page, numbers) in (page..).zip(numbers[before..].as_chunks().0) {
            let slot = slot_of(page).get_or_init(new);
            slot.numbers.set(*numbers);
            slot.page.set(if outcome.is_ok() { first_page + page } else { usize::MAX });
        }
        if let Err(error) = outcome {
            self.failure.replace(Some(error));
        }
        slot_of(page).get_or_init(new)
    }
}

/// Makes each hole NaN. As zeros, its ends could pass for parts of good records.
fn spoil_holes(numbers: &mut [f64]) {
    for probe in (0..numbers.len()).step_by(HOLE) {
        let is_zero = |x: &&f64| x.to_bits() == 0;
        let start = probe - numbers[..probe].iter().rev().take_while(is_zero).count();
        let end = probe + numbers[probe..].iter().take_while(is_zero).count();
        if end - start >= HOLE {
            numbers[start..end].fill(f64::NAN);
        }
    }
}

/// A run of a file's doubles. Those beyond its end are NaN.
#[derive(Clone, Copy)]
pub(in crate::spice) struct Doubles<'a> {
    pages: &'a Pages,
    file: &'a Paged,
    first: usize,
    len: usize,
}

impl Doubles<'_> {
    #[inline(always)]
    pub(in crate::spice) fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub(in crate::spice) fn part(&self, first: usize, len: usize) -> Self {
        Self { first: self.first + first, len, ..*self }
    }

    #[inline(always)]
    pub(in crate::spice) fn get(&self, k: usize) -> f64 {
        self.rest_of_page(k)[0].get()
    }

    #[inline(always)]
    pub(in crate::spice) fn several<const N: usize>(&self, first: usize) -> [f64; N] {
        match self.rest_of_page(first).first_chunk::<N>() {
            Some(together) => std::array::from_fn(|k| together[k].get()),
            None => std::array::from_fn(|k| self.get(first + k)),
        }
    }

    /// Whether any of these numbers lies in a long run of zeros. A body that stays at its centre has
    /// nothing else, and that is no hole.
    pub(in crate::spice) fn touches_hole(&self, places: Range<usize>) -> bool {
        let whole = Self { first: 0, ..*self };
        let is_zero = |k: &usize| whole.get(*k).to_bits() == 0;
        let is_in_hole = |k: usize| {
            let before = (0..k).rev().take(2 * HOLE).take_while(is_zero).count();
            before + (k..).take(2 * HOLE).take_while(is_zero).count() >= 2 * HOLE
        };
        let is_all_there_is = || {
            let are_zero = |places: &[usize]| places.iter().all(|k| is_zero(&(self.first + k)));
            are_zero(&[0, self.len / 2, self.len - 1]) && !are_zero(&[self.len, self.len + 1])
        };
        let probes = places.clone().step_by(HOLE).chain(places.last());
        probes.map(|k| self.first + k).filter(is_zero).any(is_in_hole) && !is_all_there_is()
    }

    #[inline(always)]
    fn rest_of_page(&self, k: usize) -> &[Cell<f64>] {
        let (at, (file, first_page)) = (self.first + k, self.file);
        let page = first_page + at / PAGE;
        let slot = match self.pages.slots[page % SLOTS].get() {
            Some(slot) if slot.page.get() == page => slot,
            _ => self.pages.load(file, *first_page, at / PAGE),
        };
        &(&slot.numbers as &Cell<[f64]>).as_slice_of_cells()[at % PAGE..]
    }
}
