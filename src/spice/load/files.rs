//! Loads files in order, as SPICE's FURNSH does. Each is known by its content.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::text::{Table, lines};
use super::{Bytes, Daf, Mark, meta};
use crate::spice::{Error, Values};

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

fn fault(name: &str, path: &Path, words: impl std::fmt::Display) -> Error {
    Error::new(name, format!("{}: {words}", path.display()))
}

impl Loader {
    /// Loads a file, and if it is a meta-kernel and they are wanted, the files that it lists.
    pub(in crate::spice) fn load(&mut self, path: &Path, with_listed: bool) -> Result<(), Error> {
        let listed = self.load_alone(path)?.filter(|_| with_listed);
        for name in listed.into_iter().flatten() {
            let found =
                meta::located(&name, path).map_err(|words| fault("NOSUCHFILE", path, words))?;
            if self.load_alone(&found)?.is_some() {
                let words = format!("it lists {name}, but a meta-kernel may not list another");
                return Err(fault("RECURSIVELOADING", path, words));
            }
        }
        Ok(())
    }

    /// Gives the names that the file lists, if it is a meta-kernel.
    fn load_alone(&mut self, name: &Path) -> Result<Option<Vec<String>>, Error> {
        let unread = |error: std::io::Error| match error.kind() {
            ErrorKind::NotFound => fault("NOSUCHFILE", name, "there is no such file"),
            _ => fault("FILEREADFAILED", name, format!("it cannot be read: {error}")),
        };
        // To open a pipe would be to wait for it.
        match name.metadata().map_err(unread)? {
            folder if folder.is_dir() => {
                return Err(fault(
                    "FILEREADFAILED",
                    name,
                    "it is a folder, which has no order: list its files",
                ));
            }
            other if !other.is_file() => {
                return Err(fault("FILEREADFAILED", name, "it is no plain file"));
            }
            _ if self.paths.len() == MOST_FILES => {
                return Err(fault(
                    "TOOMANYFILES",
                    name,
                    format!("a set may have {MOST_FILES} files"),
                ));
            }
            _ => self.paths.push(std::path::absolute(name).map_err(unread)?),
        }
        let (mut file, mut text) = (File::open(name).map_err(unread)?, Vec::new());
        let metadata = file.metadata().map_err(unread)?;
        (&mut file).take(12).read_to_end(&mut text).map_err(unread)?;
        let word = text.trim_ascii_start();
        if word.starts_with(b"DAS/") || word.starts_with(b"NAIF/DAS") {
            self.contents.push(Content::PassedOver);
        } else if word.starts_with(b"DAF/") || word.starts_with(b"NAIF/DAF") {
            let (path, mark) = (self.paths[self.contents.len()].clone(), Some(Mark::of(&metadata)));
            self.add_binary(Daf::read(Bytes {
                name: name.into(),
                path,
                mark,
                held: Some(file),
                other_way: None,
            })?);
        } else {
            let most = if metadata.len() > LONGEST_TEXT { 1024 } else { LONGEST_TEXT };
            file.take(most).read_to_end(&mut text).map_err(unread)?;
            return self.add_text(name, decoded(text), metadata.len());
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

    fn add_text(
        &mut self,
        name: &Path,
        text: Vec<u8>,
        size: u64,
    ) -> Result<Option<Vec<String>>, Error> {
        self.text += text.len();
        if let Some((error, words)) = impostor(&text) {
            return Err(fault(error, name, words));
        }
        if size > LONGEST_TEXT || self.text > MOST_TEXT {
            let [one, all] = [LONGEST_TEXT as usize >> 20, MOST_TEXT >> 20];
            return Err(fault(
                "FILETOOLARGE",
                name,
                format!("a text kernel may have {one} MB, and a set's {all} MB in all"),
            ));
        }
        if !text.starts_with(b"KPL/")
            && !lines(&text).any(|line| line.trim_ascii() == b"\\begindata")
        {
            let what = if text.contains(&0) {
                "binary data of another kind"
            } else {
                "text with no \\begindata"
            };
            return Err(fault(
                "UNKNOWNKERNELTYPE",
                name,
                format!("it is no SPICE kernel, but {what}"),
            ));
        }
        let remarks = self.table.read(&text);
        let remarks = remarks.map_err(|(line, (error, words))| {
            fault(error, name, format!("line {line}: {words}"))
        })?;
        self.warnings.extend(remarks.iter().map(|remark| format!("{}: {remark}", name.display())));
        self.contents.push(Content::Text(text));
        match ["NAIF_BODY_NAME", "NAIF_BODY_CODE"].map(|key| self.table.0.get(key)) {
            [None, None] => {}
            [Some(Values::Strings(names)), Some(Values::Numbers(codes))]
                if names.len() == codes.len() => {}
            pair => {
                let error = if pair.contains(&None) { "MISSINGKPV" } else { "BADDIMENSIONS" };
                return Err(fault(
                    error,
                    name,
                    "NAIF_BODY_NAME and NAIF_BODY_CODE must pair each name with a code",
                ));
            }
        }
        meta::take_list(&mut self.table).map_err(|(error, words)| fault(error, name, words))
    }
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

/// What a file is that often stands in a kernel's place. SPICE would load most as nothing.
fn impostor(text: &[u8]) -> Option<(&'static str, String)> {
    let start = text.trim_ascii_start();
    let has = |marks: &[&[u8]]| {
        marks.iter().any(|x| start.get(..x.len()).is_some_and(|y| y.eq_ignore_ascii_case(x)))
    };
    let what = match () {
        () if text.is_empty() => return Some(("FILEREADFAILED", "it is empty".into())),
        () if has(&[b"DAFETF", b"DASETF", b"'NAIF/DAF'"]) => {
            return Some((
                "TRANSFERFILE",
                "it is in SPICE's transfer format: convert it with NAIF's tobin".into(),
            ));
        }
        () if has(&[b"version https://git-lfs"]) => {
            "a Git LFS pointer: fetch it with `git lfs pull`"
        }
        () if has(&[b"<!DOCTYPE", b"<html", b"<?xml"]) => {
            "a web page or other markup: download it again"
        }
        () if has(&[b"\x1f\x8b", b"BZh", b"\xfd7zXZ", b"PK\x03\x04"]) => {
            "compressed: decompress it first"
        }
        () => return None,
    };
    Some(("UNKNOWNKERNELTYPE", format!("it is no SPICE kernel, but {what}")))
}
