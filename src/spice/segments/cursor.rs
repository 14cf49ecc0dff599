//! Finds the segment that answers for a time, and remembers what it said.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::{Flaw, Motion, Seek, ck3, motion};
use crate::spice::load::{Daf, Doubles, Paged, Pages, Subject, Summary};
use crate::spice::rows::Rows;
use crate::spice::spans::{ALWAYS, Priority};
use crate::spice::{Cause, Error};

pub(in crate::spice) struct Segment {
    pub(in crate::spice) summary: Summary,
    pub(in crate::spice) file: Paged,
}

/// One subject's segments: later files first, and later segments within a file.
pub(in crate::spice) type Listing = Priority<Segment>;

pub(in crate::spice) fn listings(files: &[Arc<Daf>]) -> BTreeMap<Subject, Listing> {
    let (mut lists, mut pages) = (BTreeMap::<_, Vec<_>>::new(), 0);
    for file in files.iter().rev() {
        for summary in file.summaries.iter().rev().filter(|x| x.span[0] <= x.span[1]) {
            let segment = Segment { summary: summary.clone(), file: (file.clone(), pages) };
            lists.entry((file.kind, summary.object)).or_default().push(segment);
        }
        pages += Pages::count_in(file);
    }
    let listing = |segments| Priority::new(segments, |x: &Segment| x.summary.span);
    lists.into_iter().map(|(subject, segments)| (subject, listing(segments))).collect()
}

impl Segment {
    /// What `read` makes of its numbers, if they can all be read, and make sense.
    #[inline(always)]
    pub(in crate::spice) fn read<T>(
        &self,
        pages: &Pages,
        read: impl FnOnce(Doubles) -> Result<T, Flaw>,
    ) -> Result<T, Error> {
        let found = read(pages.doubles(&self.file, &self.summary.doubles));
        pages.check()?;
        found.map_err(|damage| self.damaged(damage))
    }

    #[cold]
    pub(in crate::spice) fn damaged(&self, Flaw(name, reason): Flaw) -> Error {
        Error::damaged(name, &self.file.0.bytes.name, reason)
    }

    pub(in crate::spice) fn unsupported(&self) -> Error {
        let (path, data_type) = (self.file.0.bytes.name.display(), self.summary.data_type);
        let message = format!("{path} has a segment of type {data_type}, which is not read");
        Error::new("NOTSUPPORTED", message).because(Cause::Unsupported)
    }
}

/// What one thread last found in a listing. Times in order mostly find the same again.
#[derive(Default)]
pub(in crate::spice) struct Cursor {
    /// The first segment to try, and the times for which it is.
    first: Option<usize>,
    first_holds: Range<f64>,
    /// The motion and the place of its segment, and the search that found them.
    found: Option<(Motion, usize)>,
    seek: Seek,
    pub(in crate::spice) clock_hint: usize,
}

impl Cursor {
    pub(in crate::spice) fn new(wants_rates: bool) -> Self {
        Self { seek: Seek { wants_rates, ..Seek::default() }, ..Self::default() }
    }

    /// Finds what answers for the first of the `waiting` rows, whose times are finite, and gives the
    /// run of rows from there that it answers for.
    #[inline(always)]
    pub(in crate::spice) fn next_run(
        &mut self,
        listing: &Listing,
        pages: &Pages,
        times: &[f64],
        waiting: Rows,
    ) -> Result<Range<usize>, Error> {
        let first = waiting.trailing_zeros() as usize;
        if !self.seek.holds.contains(&times[first]) {
            self.seek.time = times[first];
            // A search that fails has found nothing, for any time.
            self.find_near(listing, pages).inspect_err(|_| self.seek.holds = 0.0..0.0)?;
        }
        let rest = &times[first + 1..first + (waiting >> first).trailing_ones() as usize];
        Ok(first..first + 1 + rest.iter().take_while(|time| self.seek.holds.contains(time)).count())
    }

    /// That motion, and the place of its segment.
    #[inline(always)]
    pub(in crate::spice) fn found(&self) -> Option<&(Motion, usize)> {
        self.found.as_ref()
    }

    #[inline(always)]
    fn find_near(&mut self, listing: &Listing, pages: &Pages) -> Result<(), Error> {
        let seek = &mut self.seek;
        if let Some((motion, place)) = &mut self.found
            && seek.stretch.holds.contains(&seek.time)
            && listing.items[*place].read(pages, |data| ck3::step_within(data, seek, motion))?
        {
            return Ok(());
        }
        seek.stretch.holds = 0.0..0.0;
        self.find(listing, pages).inspect_err(|_| self.found = None)
    }

    /// A segment that covers `time`, but has a gap there, passes it on to the next.
    #[inline(never)]
    fn find(&mut self, listing: &Listing, pages: &Pages) -> Result<(), Error> {
        let time = self.seek.time;
        if !self.first_holds.contains(&time) {
            self.first_holds = ALWAYS;
            self.first = listing.next(0, time, &mut self.first_holds);
        }
        self.seek.holds = self.first_holds.clone();
        let mut candidate = self.first;
        while let Some(place) = candidate {
            let (segment, seek) = (&listing.items[place], &mut self.seek);
            if let Some(motion) = segment.read(pages, |data| motion(segment, data, seek))? {
                self.found = Some((motion, place));
                return Ok(());
            }
            candidate = listing.next(place + 1, time, &mut self.seek.holds);
        }
        self.found = None;
        Ok(())
    }
}
