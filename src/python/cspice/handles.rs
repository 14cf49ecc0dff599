//! The binary files that CSPICE has open. Each is known by its handle, and its name may have come
//! to mean another file.

use std::io;
use std::path::Path;

use super::toolkit::{CONTROL, Inner, MOST_FILES, RECORD, ROOM, Toolkit, string};
use crate::spice::{Bytes, Error, Kind, Mark, Span, Subject};

/// A search for this tick finds nothing, and so goes through every file.
pub(super) const NOWHERE: Span = [-1e300; 2];

#[derive(Clone, Copy)]
pub(super) struct Handles(pub(super) Toolkit, pub(super) Inner);

impl Handles {
    /// Those that are open for reading, from the oldest on. `set` is room for them.
    pub(super) fn all(self, set: &mut Vec<i32>) -> &[i32] {
        set.resize(CONTROL + MOST_FILES, 0);
        (set[CONTROL - 2], set[CONTROL - 1]) = (MOST_FILES as i32, 0);
        let outcome = self.0.call(|| (self.1.dafhof_)(set.as_mut_ptr()));
        let handles = &set[CONTROL..][..outcome.map_or(0, |()| set[CONTROL - 1] as usize)];
        &handles[handles.partition_point(|&handle| handle < 0)..]
    }

    pub(super) fn has_attitude_files(self) -> bool {
        let mut found = 0;
        self.0.call(|| (self.1.ckhave_)(&mut found)).is_ok() && found != 0
    }

    /// What a file that cannot be read seems to be, if it is any kernel.
    pub(super) fn likely_kind(self, handle: i32) -> Option<Kind> {
        let (mut doubles, mut integers, mut word) = (0, 0, [0; 8]);
        self.0.call(|| (self.1.dafhsf_c)(handle, &mut doubles, &mut integers)).ok()?;
        _ = self.read(handle, 0, &mut word);
        match (doubles, integers) {
            (2, 5) => Some(Kind::Body),
            (2, 6) => {
                Some(if word.starts_with(b"DAF/SPK") { Kind::Ephemeris } else { Kind::Attitude })
            }
            _ => None,
        }
    }

    /// Gives `go_on` the handle of each segment that may hold within `span`, from the highest
    /// priority down. For a body that is only the first, at the span's start.
    pub(super) fn search(
        self,
        (kind, object): Subject,
        span: Span,
        mut go_on: impl FnMut(i32) -> bool,
    ) -> Result<(), Error> {
        let (mut handle, summary, name, mut found) = (0, &mut [0.0; 5], &mut [0; 40], 0);
        let [first, last] = span;
        if kind == Kind::Ephemeris {
            return self
                .0
                .ephemeris(self.1, object, first)
                .map(|found| _ = found.map(|x| go_on(x.0)));
        }
        self.0.call(|| {
            if kind == Kind::Body {
                (self.1.pcksfs_)(&object, &first, &mut handle, summary, name, &mut found, 40);
                _ = found != 0 && go_on(handle);
                return;
            }
            let reach = (last - first) / 2.0 + 4.0 * f64::EPSILON * first.abs().max(last.abs());
            let reach = if span == NOWHERE { 0.0 } else { reach };
            (self.1.ckbss_)(&object, &((first + last) / 2.0), &reach, &0);
            loop {
                found = 0;
                (self.1.cksns_)(&mut handle, summary, name, &mut found, 40);
                if found == 0 || !go_on(handle) {
                    break;
                }
            }
        })
    }

    /// It is read by its name while that leads to it, and else through CSPICE.
    pub(super) fn bytes(self, handle: i32) -> Bytes {
        let name = self.0.call(|| string(|buffer| (self.1.dafhfn_)(&handle, buffer, ROOM as i32)));
        let name = name.unwrap_or_default();
        let path = std::path::absolute(&name).unwrap_or_default();
        let mark = self.mark(handle, Path::new(&name));
        let other_way = move |at, buffer: &mut [u8]| self.read(handle, at, buffer);
        Bytes { name: name.into(), path, mark, held: None, other_way: Some(Box::new(other_way)) }
    }

    fn record(self, handle: i32, number: i32) -> io::Result<Option<[f64; RECORD]>> {
        let (mut record, mut found) = ([0.0; RECORD], 0);
        let outcome = self.0.call(|| (self.1.zzdafgdr_)(&handle, &number, &mut record, &mut found));
        outcome.map(|()| (found != 0).then_some(record)).map_err(io::Error::other)
    }

    /// CSPICE gives doubles in this machine's byte order. The file's first word shows whether that
    /// has turned them round.
    fn read(self, handle: i32, at: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let Some(head) = self.record(handle, 1)? else { return Ok(0) };
        let is_turned =
            !matches!(head[0].to_ne_bytes(), [b'D', b'A', b'F', ..] | [b'N', b'A', b'I', ..]);
        let (mut done, words) = (0, buffer.as_chunks_mut::<8>().0);
        while done < words.len() {
            let place = at as usize / 8 + done;
            let Some(record) = self.record(handle, (place / RECORD + 1) as i32)? else { break };
            for (word, bits) in
                words[done..].iter_mut().zip(record[place % RECORD..].iter().map(|x| x.to_bits()))
            {
                (*word, done) =
                    (if is_turned { bits.swap_bytes() } else { bits }.to_ne_bytes(), done + 1);
            }
        }
        Ok(8 * done)
    }
}

/// Windows lets no open file be replaced, so a name that starts from the root still means it.
#[cfg(not(unix))]
impl Handles {
    fn mark(self, _handle: i32, name: &Path) -> Option<Mark> {
        name.metadata().ok().filter(|_| name.is_absolute()).as_ref().map(Mark::of)
    }

    pub(super) fn stop_sharing_positions(self) {}
}

#[cfg(unix)]
impl Handles {
    /// A file that CSPICE has let go of is whatever its name leads to, for CSPICE too.
    fn mark(self, handle: i32, name: &Path) -> Option<Mark> {
        let stream = self.connected().contains(&handle).then(|| self.stream(handle)).flatten();
        stream
            .map_or_else(|| name.metadata(), |(file, _)| file.metadata())
            .ok()
            .as_ref()
            .map(Mark::of)
    }

    /// The handles of the few that are connected to a file of the system's.
    fn connected(self) -> Vec<i32> {
        let handle_of = |unit| {
            let (mut handle, mut found) = (0, 0);
            (self.1.zzddhluh_)(&unit, &mut handle, &mut found);
            (found != 0 && handle > 0).then_some(handle)
        };
        self.0.call(|| (1..100).filter_map(handle_of).collect()).unwrap_or_default()
    }

    /// A copy of the descriptor that CSPICE reads, and the number of its own.
    fn stream(self, handle: i32) -> Option<(std::fs::File, i32)> {
        let last_stream = self.0.last_stream? as *mut *mut libc::FILE;
        // SAFETY: it is a pointer of f2c's, which f2c sets before each use: here it picks the
        // stream, and then refuses record 0 without moving in the file. Only a call of CSPICE can
        // close that stream, and it is our turn.
        let copy = || unsafe {
            last_stream.write(std::ptr::null_mut());
            (self.1.zzdafgdr_)(&handle, &0, &mut [0.0; RECORD], &mut 0);
            let number = libc::fileno(std::ptr::NonNull::new(last_stream.read())?.as_ptr());
            Some((
                std::os::fd::BorrowedFd::borrow_raw(number).try_clone_to_owned().ok()?.into(),
                number,
            ))
        };
        self.0.call(copy).ok()?
    }

    /// A forked process shares its position in each open file with its parent and its siblings.
    /// CSPICE seeks and then reads, so they would get each other's records. This opens each file
    /// afresh, under the descriptor that CSPICE has for it.
    pub(super) fn stop_sharing_positions(self) {
        use std::fs::File;
        use std::io::{Seek, SeekFrom};
        use std::os::fd::AsRawFd;

        let identity = |file: &File| file.metadata().map(|x| Mark::of(&x).identity).ok();
        let reopen = |handle| {
            let (mut shared, number) = self.stream(handle)?;
            let names = [self.bytes(handle).path, format!("/proc/self/fd/{number}").into()];
            let mut own =
                names.iter().flat_map(File::open).find(|x| identity(x) == identity(&shared))?;
            own.seek(SeekFrom::Start(shared.stream_position().ok()?)).ok()?;
            // SAFETY: both descriptors are open, and for the same file at the same position.
            Some(unsafe { libc::dup2(own.as_raw_fd(), number) })
        };
        self.connected().into_iter().for_each(|handle| _ = reopen(handle));
    }
}
