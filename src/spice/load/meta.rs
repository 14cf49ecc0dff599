//! Meta-kernels: text kernels that list other files.

use std::path::{Path, PathBuf};

use super::text::Table;
use crate::spice::{Error, Values, bail};

/// The most path symbols, and the most bytes in the names of all the files.
const MOST_SYMBOLS: usize = 1000;
const MOST_BYTES: usize = 16 << 20;

/// Takes the variables of a meta-kernel out of the table. It gives the files' names, if there were any.
pub(super) fn take_list(table: &mut Table) -> Result<Option<Vec<String>>, Error> {
    let mut take = |key| match table.0.remove(key) {
        Some(Values::Strings(strings)) => Ok(strings),
        Some(Values::Numbers(_)) => bail!("BADVARIABLETYPE", "{key} must hold strings"),
        None => Ok(Vec::new()),
    };
    let names = continued(take("KERNELS_TO_LOAD")?);
    let (symbols, values) = (take("PATH_SYMBOLS")?, continued(take("PATH_VALUES")?));
    if symbols.len() != values.len() || symbols.len() > MOST_SYMBOLS {
        let counts = format!("{} PATH_SYMBOLS and {} PATH_VALUES", symbols.len(), values.len());
        bail!("PATHMISMATCH", "it has {counts}, which must pair, up to {MOST_SYMBOLS}");
    }
    let (mut expanded, mut bytes) = (Vec::new(), 0);
    for name in &names {
        let mut pieces = name.trim_start().split('$');
        let mut whole = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            // The longest symbol that fits wins.
            let fitting =
                symbols.iter().zip(&values).rev().filter(|x| piece.starts_with(x.0.as_str()));
            match fitting.max_by_key(|(symbol, _)| symbol.len()) {
                Some((symbol, value)) => whole.extend([value, &piece[symbol.len()..]]),
                None => whole.extend(["$", piece]),
            }
            bytes += symbols.len();
            if bytes + whole.len() > MOST_BYTES {
                bail!("FILENAMETOOLONG", "the names of its files are too long");
            }
        }
        bytes += whole.len();
        expanded.push(whole);
    }
    Ok((!names.is_empty() || !symbols.is_empty()).then_some(expanded))
}

/// A string that ends in `+` is joined to the next.
fn continued(strings: Vec<String>) -> Vec<String> {
    let pieces = strings.split_inclusive(|string| !string.ends_with('+'));
    pieces.map(|parts| parts.iter().map(|x| x.strip_suffix('+').unwrap_or(x)).collect()).collect()
}

/// A relative name starts from the working directory, or failing that from the meta-kernel's folder.
pub(super) fn located(name: &Path, meta: &Path) -> Result<PathBuf, Error> {
    let beside = meta.parent().unwrap_or(Path::new("")).join(name);
    if let Some(found) = [name.to_owned(), beside].into_iter().find(|path| path.exists()) {
        return Ok(found);
    }
    let from_both = "from the working directory, or from its own folder";
    let tried = if name.is_relative() { from_both } else { "at all" };
    bail!("NOSUCHFILE", "it names {}, which is not there {tried}", name.display())
}
