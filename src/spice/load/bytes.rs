//! The bytes that a file had when it was loaded, or else an error.
//!
//! Files are read, and never mapped: a map of a file that is then cut ends the process.

use std::fs::{File, Metadata};
use std::io;
use std::path::PathBuf;
use std::time::SystemTime;

use crate::spice::{Cause, Error};

/// Which file this is, and what changes when it is written to.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Mark {
    pub(crate) identity: (u64, u64),
    state: (u64, Option<SystemTime>),
}

impl Mark {
    pub(crate) fn of(metadata: &Metadata) -> Self {
        #[cfg(unix)]
        let identity = {
            use std::os::unix::fs::MetadataExt;
            (metadata.dev(), metadata.ino())
        };
        #[cfg(not(unix))]
        let identity = (0, 0);
        Self { identity, state: (metadata.len(), metadata.modified().ok()) }
    }
}

/// Fills a buffer from a place in a file, and says how much there was.
type Reader = dyn Fn(u64, &mut [u8]) -> io::Result<usize> + Send + Sync;

pub(crate) struct Bytes {
    /// What the user called it, and its path from the root.
    pub(crate) name: PathBuf,
    pub(crate) path: PathBuf,
    /// `None` if the path is not known to lead to the file.
    pub(crate) mark: Option<Mark>,
    /// If it is not held open, it is opened by its path when it is needed.
    pub(crate) held: Option<File>,
    /// A slower way, for when the path leads elsewhere.
    pub(crate) other_way: Option<Box<Reader>>,
}

impl Bytes {
    /// Fills `buffer` from the place `at`, as far as the file goes, and says how far that is.
    /// `opened` keeps the file open from one read to the next.
    pub(crate) fn read(
        &self,
        at: u64,
        buffer: &mut [u8],
        opened: &mut Option<File>,
    ) -> Result<usize, Error> {
        self.try_read(at, buffer, opened).map_err(|error| {
            let message = format!("{} cannot be read: {error}", self.name.display());
            Error::new("FILEREADFAILED", message).because(Cause::Damage)
        })
    }

    fn try_read(&self, at: u64, buffer: &mut [u8], opened: &mut Option<File>) -> io::Result<usize> {
        let file = match (&self.held, opened) {
            (Some(file), _) => file,
            (None, Some(file)) => file,
            (None, closed) => match (self.open(), &self.other_way) {
                (Err(_), Some(read)) => return read(at, buffer),
                (file, _) => closed.insert(file?),
            },
        };
        let mut done = 0;
        while done < buffer.len() {
            match read_at(file, &mut buffer[done..], at + done as u64) {
                Ok(0) => break,
                Ok(count) => done += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        // A writer changes the mark before the bytes, so this comes after the read.
        if Some(Mark::of(&file.metadata()?)) != self.mark {
            return Err(io::Error::other("it has been cut off or written to since it was loaded"));
        }
        Ok(done)
    }

    fn open(&self) -> io::Result<File> {
        let file = File::open(&self.path)?;
        if Some(Mark::of(&file.metadata()?).identity) != self.mark.map(|mark| mark.identity) {
            return Err(io::Error::other("it has been replaced since it was loaded"));
        }
        Ok(file)
    }
}

/// It needs no position in the file, which threads and forked processes would share.
fn read_at(file: &File, buffer: &mut [u8], at: u64) -> io::Result<usize> {
    #[cfg(unix)]
    return std::os::unix::fs::FileExt::read_at(file, buffer, at);
    #[cfg(windows)]
    return std::os::windows::fs::FileExt::seek_read(file, buffer, at);
}
