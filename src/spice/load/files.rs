//! Loads files in order, as SPICE's FURNSH does. Each is known by its content.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::text::{Table, lines};
use super::{Bytes, Daf, Mark, meta};
use crate::spice::{Cause, Error, Values, bail};

/// The most bytes in one text kernel and in all of a set's, and the most files in a set. The
/// largest real text kernels have a few megabytes.
const LONGEST_TEXT: u64 = 64 << 20;
const MOST_TEXT: usize = 256 << 20;
const MOST_FILES: usize = 50_000;

/// The binary files that are held open: the latest, which are the first to be needed.
const HELD: usize = 16;

/// What a file gave.
pub(crate) enum Content {
    Text(Vec<u8>),
    Binary(Arc<Daf>),
    /// A shape or event kernel, which has no attitude.
    PassedOver,
}

#[derive(Default)]
pub(in crate::spice) struct Loader {
    pub(in crate::spice) table: Table,
    pub(in crate::spice) paths: Vec<PathBuf>,
    pub(in crate::spice) contents: Vec<Content>,
    pub(in crate::spice) warnings: Vec<String>,
    /// The places of the binary files, and the bytes of text so far.
    binaries: Vec<usize>,
    text: usize,
}

impl Loader {
    /// Loads a file, and if it is a meta-kernel and they are wanted, the files that it lists.
    pub(in crate::spice) fn load(&mut self, path: &Path, with_listed: bool) -> Result<(), Error> {
        let listed = self.load_alone(path)?.filter(|_| with_listed);
        for name in listed.into_iter().flatten() {
            let found = meta::located(name.as_ref(), path).map_err(|x| x.within(path.display()))?;
            if self.load_alone(&found)?.is_some() {
                let words = format!("it lists {name}, but a meta-kernel may not list another");
                return Err(Error::new("RECURSIVELOADING", words).within(path.display()));
            }
        }
        Ok(())
    }

    /// Gives the names that the file lists, if it is a meta-kernel.
    fn load_alone(&mut self, name: &Path) -> Result<Option<Vec<String>>, Error> {
        // An error for damage has the file's name already.
        self.read(name).map_err(|error| match error.cause() {
            Cause::Damage => error,
            _ => error.within(name.display()),
        })
    }

    fn read(&mut self, name: &Path) -> Result<Option<Vec<String>>, Error> {
        // To open a pipe would be to wait for it.
        let kind = name.metadata().map_err(unread)?.file_type();
        if kind.is_dir() {
            bail!("FILEREADFAILED", "it is a folder, which has no order: list its files");
        } else if !kind.is_file() {
            bail!("FILEREADFAILED", "it is no plain file");
        } else if self.paths.len() == MOST_FILES {
            bail!("TOOMANYFILES", "a set may have {MOST_FILES} files");
        }
        let path = std::path::absolute(name).map_err(unread)?;
        self.paths.push(path.clone());
        let (mut file, mut text) = (File::open(name).map_err(unread)?, Vec::new());
        let metadata = file.metadata().map_err(unread)?;
        (&mut file).take(12).read_to_end(&mut text).map_err(unread)?;
        let word = text.trim_ascii_start();
        if word.starts_with(b"DAS/") || word.starts_with(b"NAIF/DAS") {
            self.contents.push(Content::PassedOver);
        } else if word.starts_with(b"DAF/") || word.starts_with(b"NAIF/DAF") {
            let (name, mark, held) = (name.into(), Some(Mark::of(&metadata)), Some(file));
            self.add_binary(Daf::read(Bytes { name, path, mark, held, other_way: None })?);
        } else {
            let most = if metadata.len() > LONGEST_TEXT { 1024 } else { LONGEST_TEXT };
            file.take(most).read_to_end(&mut text).map_err(unread)?;
            self.add_text(name, decoded(text), metadata.len())?;
            return meta::take_list(&mut self.table);
        }
        Ok(None)
    }

    fn add_binary(&mut self, file: Daf) {
        self.binaries.push(self.contents.len());
        self.contents.push(Content::Binary(file.into()));
        if let Some(&place) = self.binaries.iter().nth_back(HELD)
            && let Content::Binary(older) = &mut self.contents[place]
            && let Some(older) = Arc::get_mut(older)
        {
            older.bytes.held = None;
        }
    }

    fn add_text(&mut self, name: &Path, text: Vec<u8>, size: u64) -> Result<(), Error> {
        self.text += text.len();
        refuse_impostors(&text)?;
        if size > LONGEST_TEXT || self.text > MOST_TEXT {
            let [one, all] = [LONGEST_TEXT as usize >> 20, MOST_TEXT >> 20];
            bail!("FILETOOLARGE", "a text kernel may have {one} MB, and a set's {all} MB in all");
        }
        if !text.starts_with(b"KPL/") && !lines(&text).any(|x| x.trim_ascii() == b"\\begindata") {
            return Err(no_kernel(match text.contains(&0) {
                true => "binary data of another kind",
                false => "text with no \\begindata",
            }));
        }
        let remarks = self.table.read(&text)?;
        self.warnings.extend(remarks.iter().map(|remark| format!("{}: {remark}", name.display())));
        self.contents.push(Content::Text(text));
        let error = match ["NAIF_BODY_NAME", "NAIF_BODY_CODE"].map(|key| self.table.0.get(key)) {
            [None, None] => return Ok(()),
            [Some(Values::Strings(a)), Some(Values::Numbers(b))] if a.len() == b.len() => {
                return Ok(());
            }
            [Some(_), Some(_)] => "BADDIMENSIONS",
            _ => "MISSINGKPV",
        };
        bail!(error, "NAIF_BODY_NAME and NAIF_BODY_CODE must pair each name with a code")
    }
}

fn unread(error: std::io::Error) -> Error {
    match error.kind() {
        ErrorKind::NotFound => Error::new("NOSUCHFILE", "there is no such file"),
        _ => Error::new("FILEREADFAILED", format!("it cannot be read: {error}")),
    }
}

fn no_kernel(what: &str) -> Error {
    Error::new("UNKNOWNKERNELTYPE", format!("it is no SPICE kernel, but {what}"))
}

/// Without a byte-order mark, and as UTF-8 if it was in UTF-16.
fn decoded(mut text: Vec<u8>) -> Vec<u8> {
    let unit = match text[..] {
        [0xef, 0xbb, 0xbf, ..] => return text.split_off(3),
        [0xff, 0xfe, ..] | [1..0x80, 0, 1..0x80, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..0x80, 0, 1..0x80, ..] => u16::from_be_bytes,
        _ => return text,
    };
    let units: Vec<_> = text.as_chunks().0.iter().map(|&pair| unit(pair)).collect();
    String::from_utf16_lossy(&units).trim_start_matches('\u{feff}').into()
}

/// Such files often stand in a kernel's place. SPICE would load most as nothing.
fn refuse_impostors(text: &[u8]) -> Result<(), Error> {
    let start = text.trim_ascii_start();
    let has = |marks: &[&[u8]]| {
        marks.iter().any(|x| start.get(..x.len()).is_some_and(|y| y.eq_ignore_ascii_case(x)))
    };
    if text.is_empty() {
        bail!("FILEREADFAILED", "it is empty")
    } else if has(&[b"DAFETF", b"DASETF", b"'NAIF/DAF'"]) {
        bail!("TRANSFERFILE", "it is in SPICE's transfer format: convert it with NAIF's tobin")
    } else if has(&[b"version https://git-lfs"]) {
        Err(no_kernel("a Git LFS pointer: fetch it with `git lfs pull`"))
    } else if has(&[b"<!DOCTYPE", b"<html", b"<?xml"]) {
        Err(no_kernel("a web page or other markup: download it again"))
    } else if has(&[b"\x1f\x8b", b"BZh", b"\xfd7zXZ", b"PK\x03\x04"]) {
        Err(no_kernel("compressed: decompress it first"))
    } else {
        Ok(())
    }
}
