//! The binary files (DAF) that CSPICE has open. Each is known by its handle, never by its name.
//!
//! A file is a chain of records that summarise its segments, among the records of their numbers.

use std::collections::BTreeMap;
use std::fs::File;
use std::io;
use std::ops::Range;
use std::path::Path;

use memmap2::Mmap;

use super::Failure;
use super::doubles::{Doubles, Handle, Map, Records, whole_number};
use super::toolkit::{RECORD, Toolkit};

/// The doubles in a summary, and the most summaries in a record.
const SUMMARY: usize = 5;
const MOST_SUMMARIES: usize = 25;

/// The doubles and the integers in a summary: of an attitude kernel, and of a binary PCK.
const ATTITUDE: [i32; 2] = [2, 6];
const BODIES: [i32; 2] = [2, 5];

const CUT_OFF: &str = "a segment ends beyond the end of the file";

/// CSPICE, and what is remembered of its files.
pub(super) struct Files {
    pub(super) toolkit: Toolkit,
    records: Records,
    handles: Vec<i32>,
    /// It counts the changes to `handles`.
    pub(super) version: u64,
    /// The attitude kernels whose chains of summaries have yet to be checked, from the oldest on.
    unchecked: Vec<i32>,
    /// Whether the name of any has ceased to lead to a file.
    has_strays: bool,
    /// For each binary PCK, the times at which its segments start or stop, once they are read.
    body_files: BTreeMap<i32, Option<Vec<f64>>>,
    /// For each segment that has been met, by its handle and its first double: its `Handle::shift`.
    shifts: BTreeMap<(i32, usize), usize>,
    next_slot: usize,
}

impl Files {
    pub(super) fn new(mut toolkit: Toolkit) -> Self {
        stop_sharing_positions(&mut toolkit);
        Self {
            toolkit,
            records: Records::new(),
            handles: Vec::new(),
            version: 0,
            unchecked: Vec::new(),
            has_strays: false,
            body_files: BTreeMap::new(),
            shifts: BTreeMap::new(),
            next_slot: 0,
        }
    }

    /// Forgets the files that have been closed, and notes the new ones.
    pub(super) fn refresh(&mut self) {
        let handles = match self.toolkit.handles() {
            same if same == self.handles => return,
            changed => changed.to_vec(),
        };
        let is_open = |handle: &i32| handles.binary_search(handle).is_ok();
        self.unchecked.retain(is_open);
        self.body_files.retain(|handle, _| is_open(handle));
        self.shifts.retain(|(handle, _), _| is_open(handle));
        self.has_strays &= self.handles.iter().any(is_open);
        for &handle in handles.iter().filter(|x| self.handles.binary_search(x).is_err()) {
            match self.toolkit.summary_size(handle) {
                Ok(ATTITUDE) => self.unchecked.push(handle),
                Ok(BODIES) => _ = self.body_files.insert(handle, None),
                _ => {}
            }
        }
        (self.handles, self.version) = (handles, self.version + 1);
    }

    /// CSPICE's search can crash or never end on a broken chain of summaries. So this checks up to
    /// `count` more files, in the order in which the search is likely to reach them.
    pub(super) fn check_attitude_files(&mut self, count: usize) -> Result<(), Failure> {
        for _ in 0..count {
            let Some(&handle) = self.unchecked.last() else { break };
            // To try for a file that is lost, CSPICE might close another that it cannot find again.
            if Path::new(&self.toolkit.file_name(handle)).exists() {
                self.segment_ends(handle)?;
            } else {
                self.has_strays = true;
            }
            self.unchecked.pop();
        }
        Ok(())
    }

    /// Whether it is safe to have CSPICE search through every attitude kernel.
    pub(super) fn are_all_sound(&self) -> bool {
        self.unchecked.is_empty() && !self.has_strays
    }

    /// Every time at which a segment of a binary PCK starts or stops, in no order.
    pub(super) fn body_segment_ends(&mut self) -> Result<Vec<f64>, Failure> {
        let unread = self.body_files.iter().filter(|(_, ends)| ends.is_none());
        for handle in unread.map(|(&handle, _)| handle).collect::<Vec<_>>() {
            self.body_files.insert(handle, Some(self.segment_ends(handle)?));
        }
        Ok(self.body_files.values().flatten().flatten().copied().collect())
    }

    /// Follows a file's chain of summaries. Each record names the one before it, so the chain
    /// cannot run in a circle unnoticed.
    fn segment_ends(&self, handle: i32) -> Result<Vec<f64>, Failure> {
        let broken = || self.damaged(handle, "its chain of summaries is broken".into());
        let head = self.toolkit.head(handle)?.ok_or_else(broken)?;
        let (mut ends, mut record) = (Vec::new(), [0.0; RECORD]);
        if head.kind.starts_with(b"DAF/SPK") {
            return Ok(ends);
        }
        // C's stream may still hold the start of the file as it was. A look at its end drops that.
        self.toolkit.read(handle, head.free / RECORD as i32 + 1, &mut record)?;
        let (mut previous, mut next) = (0, f64::from(head.chain[0]));
        while next != 0.0 {
            let number = whole_number(next, i32::MAX as usize).ok_or_else(broken)? as i32;
            if !self.toolkit.read(handle, number, &mut record)? || record[1] != f64::from(previous)
            {
                return Err(broken());
            }
            let count = whole_number(record[2], MOST_SUMMARIES).ok_or_else(broken)?;
            ends.extend(record[3..].chunks_exact(SUMMARY).take(count).flat_map(|x| [x[0], x[1]]));
            (previous, next) = (number, record[0]);
        }
        if previous == head.chain[1] { Ok(ends) } else { Err(broken()) }
    }

    /// A segment's `Handle::shift`, and whether it is new. Each new segment gets the slots after
    /// the last one's, so that none takes another's until all are in use.
    pub(super) fn meet(&mut self, handle: i32, doubles: &Range<usize>) -> (usize, bool) {
        let mut is_new = false;
        let shift = self.shifts.entry((handle, doubles.start)).or_insert_with(|| {
            let (first, last) = (doubles.start / RECORD, doubles.end / RECORD);
            let shift = self.next_slot.wrapping_sub(first);
            (self.next_slot, is_new) = (self.next_slot.wrapping_add(last - first + 1), true);
            shift
        });
        (*shift, is_new)
    }

    #[inline(always)]
    pub(super) fn file(&self, handle: i32, shift: usize) -> Handle<'_> {
        Handle { toolkit: &self.toolkit, records: &self.records, handle, shift }
    }

    /// What was `found` in a file's doubles, if they could all be read, and made sense.
    #[inline(always)]
    pub(super) fn unless_damaged<T>(
        &self,
        handle: i32,
        found: Result<T, Damage>,
    ) -> Result<T, Failure> {
        match found {
            Ok(value) if self.records.failure.borrow().is_none() => Ok(value),
            Ok(_) => Err(self.damaged(handle, CUT_OFF.into())),
            Err(damage) => Err(self.damaged(handle, damage)),
        }
    }

    /// The error for a file: that a record could not be read, or else `damage`.
    #[cold]
    fn damaged(&self, handle: i32, damage: Damage) -> Failure {
        let Damage { name, reason } = match self.records.failure.take() {
            Some(Some(failure)) => return failure,
            Some(None) => CUT_OFF.into(),
            None => damage,
        };
        let file = self.toolkit.file_name(handle);
        Failure::new(name, format!("{file} is cut off or corrupt: {reason}"))
    }

    /// Maps a file. The record that holds its double `witness` must read the same both ways, which
    /// also tells the order of its bytes.
    pub(super) fn map(&mut self, handle: i32, witness: usize) -> io::Result<Map> {
        // SAFETY: as for CSPICE itself, a loaded file must not be written to while it is being
        // read. The map lasts for one call.
        let bytes = unsafe { Mmap::map(&same_file(&mut self.toolkit, handle)?) }?;
        let (mut map, mut record) = (Map { bytes, is_big_endian: false }, [0.0; RECORD]);
        let first = witness / RECORD * RECORD;
        if let Ok(true) = self.toolkit.read(handle, (first / RECORD + 1) as i32, &mut record) {
            for is_big_endian in [false, true] {
                map.is_big_endian = is_big_endian;
                let ours = map.doubles(first..first + RECORD).map(|x| x.several::<RECORD>(0));
                if ours.is_some_and(|ours| ours.map(f64::to_bits) == record.map(f64::to_bits)) {
                    return Ok(map);
                }
            }
        }
        Err(io::Error::other("its bytes are not those that CSPICE reads"))
    }
}

/// What is wrong with a file, and SPICE's name for that.
#[derive(Clone, Copy)]
pub(super) struct Damage {
    pub(super) name: &'static str,
    pub(super) reason: &'static str,
}

impl From<&'static str> for Damage {
    fn from(reason: &'static str) -> Self {
        Self { name: "FILEREADFAILED", reason }
    }
}

#[cfg(unix)]
fn same_file(toolkit: &mut Toolkit, handle: i32) -> io::Result<File> {
    let descriptor =
        toolkit.descriptor(handle).ok_or(io::Error::other("CSPICE hides its stream"))?;
    Ok(descriptor.try_clone_to_owned()?.into())
}

/// Windows lets no open file be replaced, so a name that starts from the root still means it.
#[cfg(not(unix))]
fn same_file(toolkit: &mut Toolkit, handle: i32) -> io::Result<File> {
    let name = toolkit.file_name(handle);
    if !Path::new(&name).is_absolute() {
        return Err(io::Error::other("it was loaded by a relative path"));
    }
    File::open(name)
}

/// A forked process shares its position in each open file with its parent and its siblings. CSPICE
/// seeks and then reads, so they would get each other's records. This opens each file afresh,
/// under the descriptor that CSPICE has for it.
#[cfg(unix)]
fn stop_sharing_positions(toolkit: &mut Toolkit) {
    use std::io::{Seek, SeekFrom};
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::MetadataExt;

    let identity = |file: &File| file.metadata().map(|x| (x.dev(), x.ino())).ok();
    let reopen = |toolkit: &mut Toolkit, handle| {
        let mut shared = same_file(toolkit, handle).ok()?;
        let names = [toolkit.file_name(handle), format!("/proc/self/fd/{}", shared.as_raw_fd())];
        let mut own =
            names.iter().flat_map(File::open).find(|x| identity(x) == identity(&shared))?;
        own.seek(SeekFrom::Start(shared.stream_position().ok()?)).ok()?;
        // SAFETY: both descriptors are open, and for the same file at the same position.
        Some(unsafe { libc::dup2(own.as_raw_fd(), toolkit.descriptor(handle)?.as_raw_fd()) })
    };
    for handle in toolkit.connected_handles().collect::<Vec<_>>() {
        reopen(toolkit, handle);
    }
}

#[cfg(not(unix))]
fn stop_sharing_positions(_: &mut Toolkit) {}
