//! Which of CSPICE's open files are loaded, and in what order.
//!
//! That can change with no sign, as when a file is loaded again. So the engine is given what we
//! believe, and after each call CSPICE's own search is asked about the segments that it consulted.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::handles::{Handles, NOWHERE};
use crate::spice::{Consulted, Daf, Error, Kind, Span, Subject, joined, overlap};

#[derive(Default)]
pub(super) struct Files {
    room: Vec<i32>,
    open: Vec<i32>,
    /// Those whose summaries we have yet to read, from the oldest on.
    unread: Vec<i32>,
    read: BTreeMap<i32, Arc<Daf>>,
    damaged: BTreeMap<i32, (Kind, Error)>,
    /// Those that we believe to be loaded, from the lowest priority up.
    loaded: Vec<i32>,
    /// For each subject that has been consulted: what each file that we have read covers.
    coverage: BTreeMap<Subject, Vec<(i32, Vec<Span>)>>,
    /// The subjects that CSPICE has looked for in every file.
    searched: BTreeSet<Subject>,
}

impl Files {
    pub(super) fn in_order(&self) -> Vec<Arc<Daf>> {
        self.loaded.iter().map(|handle| self.read[handle].clone()).collect()
    }

    /// Notes the files that have come and gone, and reads up to `count` of the newest. Says whether
    /// the order has changed.
    pub(super) fn refresh(&mut self, cspice: Handles, count: usize) -> bool {
        let open = cspice.all(&mut self.room);
        if open == self.open {
            return false;
        }
        let is_open = |handle: &i32| open.binary_search(handle).is_ok();
        self.unread.retain(is_open);
        self.loaded.retain(is_open);
        self.read.retain(|handle, _| is_open(handle));
        self.damaged.retain(|handle, _| is_open(handle));
        let new: Vec<_> =
            open.iter().filter(|x| self.open.binary_search(x).is_err()).copied().collect();
        self.open = open.to_vec();
        self.unread.extend(&new);
        self.searched.clear();
        self.coverage.clear();
        self.read_newest(cspice, count.min(new.len()), self.loaded.len());
        true
    }

    /// The files go into the order at `place`. Says whether there were any.
    fn read_newest(&mut self, cspice: Handles, count: usize, place: usize) -> bool {
        // To try for a file that is lost, CSPICE might close another that it cannot find again.
        let found = self.unread.iter().rev().map(|&handle| (handle, cspice.bytes(handle)));
        let found: Vec<_> =
            found.filter(|(_, x)| x.mark.is_some() || !cfg!(unix)).take(count).collect();
        let before = self.unread.len();
        for (handle, bytes) in found {
            self.unread.retain(|&other| other != handle);
            match Daf::read(bytes) {
                Ok(file) => {
                    self.read.insert(handle, file.into());
                    self.loaded.insert(place, handle);
                }
                Err(error) => self
                    .damaged
                    .extend(cspice.likely_kind(handle).map(|kind| (handle, (kind, error)))),
            }
            self.coverage.clear();
        }
        self.unread.len() < before
    }

    /// CSPICE's search can crash, or never end, on a broken chain of summaries.
    pub(super) fn damage(&self, is_searched: impl Fn(Kind) -> bool) -> Result<(), Error> {
        self.damaged
            .values()
            .find(|(kind, _)| is_searched(*kind))
            .map_or(Ok(()), |x| Err(x.1.clone()))
    }

    /// For each attitude that has been consulted. Says whether there is any.
    pub(super) fn search_in_vain(&self, cspice: Handles) -> bool {
        let attitudes = self.coverage.keys().filter(|subject| subject.0 == Kind::Attitude);
        attitudes.filter(|&&subject| cspice.search(subject, NOWHERE, |_| false).is_ok()).count() > 0
    }

    /// Brings the order nearer to CSPICE's, and says whether it had to.
    pub(super) fn correct(
        &mut self,
        cspice: Handles,
        consulted: &Consulted,
    ) -> Result<bool, Error> {
        let Consulted { subject, span, has_uncovered } = *consulted;
        self.damage(|kind| kind == subject.0)?;
        if has_uncovered && self.read_newest(cspice, 8 * self.read.len().max(1), 0) {
            return Ok(true);
        }
        let before = self.loaded.clone();
        if subject.0 == Kind::Attitude && !cspice.has_attitude_files() {
            self.loaded.retain(|handle| self.read[handle].kind != Kind::Attitude);
        } else if span[0] <= span[1] {
            for (span, candidates) in self.questions(subject, span) {
                let found = self.ask(cspice, consulted, span, &candidates)?;
                if let Some(&handle) = found.iter().find(|handle| self.unread.contains(handle)) {
                    let lost =
                        format!("{} is no longer there", cspice.bytes(handle).path.display());
                    let has_read = self.read_newest(cspice, usize::MAX, 0);
                    return has_read.then_some(true).ok_or(Error::new("FILENOTFOUND", lost));
                }
                self.learn(subject, &candidates, found);
            }
        }
        Ok(self.loaded != before)
    }

    /// The spans to ask about, each with the files that have segments there. CSPICE lists attitude
    /// for a whole span. For a body it names one file at one time, so it is asked once for each
    /// set of files that meet.
    fn questions(&mut self, subject: Subject, span: Span) -> Vec<(Span, Vec<i32>)> {
        let coverage = self.coverage.entry(subject).or_insert_with(|| {
            let spans_in = |file: &Daf| {
                let own = file.summaries.iter().filter(|x| (file.kind, x.object) == subject);
                joined(own.map(|x| x.span).filter(|x| x[0] <= x[1]).collect())
            };
            self.read
                .iter()
                .map(|(&x, file)| (x, spans_in(file)))
                .filter(|x| !x.1.is_empty())
                .collect()
        });
        let within = |spans: &'_ [Span], span: Span| {
            spans.partition_point(|x| x[1] < span[0])..spans.partition_point(|x| x[0] <= span[1])
        };
        let files_at = |span| {
            coverage.iter().filter(|x| !within(&x.1, span).is_empty()).map(|x| x.0).collect()
        };
        if subject.0 == Kind::Attitude {
            return vec![(span, files_at(span))];
        }
        let ends = coverage.iter().flat_map(|(_, spans)| &spans[within(spans, span)]);
        let times = ends.flat_map(|&[first, last]| [first, last.next_up()]).chain([span[0]]);
        let times = times.map(|time| [time; 2]).filter(|&time| overlap(time, span));
        let sets: BTreeMap<Vec<i32>, Span> = times.map(|time| (files_at(time), time)).collect();
        sets.into_iter().map(|(files, time)| (time, files)).collect()
    }

    /// The files that CSPICE's search meets, in its order, until it has met all the `candidates`.
    fn ask(
        &mut self,
        cspice: Handles,
        consulted: &Consulted,
        span: Span,
        candidates: &[i32],
    ) -> Result<Vec<i32>, Error> {
        let subject = consulted.subject;
        // Each time that CSPICE opens another file, it starts its list again. So if there are many
        // to come, it is first made to open them all.
        if candidates.len() > 16 && self.unread.is_empty() && self.searched.insert(subject) {
            _ = cspice.search(subject, NOWHERE, |_| false);
        }
        // A lost file may have what the others lack.
        let mut left =
            candidates.len() + usize::from(consulted.has_uncovered && !self.unread.is_empty());
        let (mut found, mut is_met) = (Vec::new(), vec![false; candidates.len()]);
        cspice.search(subject, span, |handle| {
            match candidates.binary_search(&handle) {
                Ok(k) if !std::mem::replace(&mut is_met[k], true) => {
                    found.push(handle);
                    left -= 1;
                }
                Err(_) if self.unread.binary_search(&handle).is_ok() => {
                    found.push(handle);
                    left = 0;
                }
                _ => {}
            }
            left > 0
        })?;
        Ok(found)
    }

    /// The `found` files come first, in that order. Each step here only mends pairs that were the
    /// wrong way round, so the steps come to an end.
    fn learn(&mut self, subject: Subject, candidates: &[i32], mut found: Vec<i32>) {
        let is_candidate = |handle: &i32| candidates.binary_search(handle).is_ok();
        let believed: Vec<_> = self.loaded.iter().rev().copied().filter(is_candidate).collect();
        if subject.0 != Kind::Attitude && !found.is_empty() {
            found.extend(believed.iter().filter(|&&x| x != found[0]).collect::<Vec<_>>());
        }
        if found == believed {
            return;
        }
        self.loaded.retain(|handle| !is_candidate(handle) || found.contains(handle));
        self.loaded.extend(found.iter().filter(|handle| !believed.contains(handle)));
        let places = self.loaded.iter_mut().rev().filter(|handle| is_candidate(handle));
        places.zip(found).for_each(|(place, handle)| *place = handle);
    }
}
