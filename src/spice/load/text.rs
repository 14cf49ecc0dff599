//! Text kernels: assignments between `\begindata` and `\begintext`, among comments.

use std::collections::HashMap;

use crate::spice::number::number;
use crate::spice::time::at_date;
use crate::spice::{Error, Values, Variables, bail};

/// The most characters in a variable's name, and those of a line that SPICE reads.
const LONGEST_NAME: usize = 32;
const SPICES_LINE: usize = 132;

/// The variables that text kernels have set.
#[derive(Default)]
pub(in crate::spice) struct Table(pub(in crate::spice) HashMap<String, Values>);

impl Variables for Table {
    fn get(&self, name: &str) -> Option<Values> {
        self.0.get(name).cloned()
    }
}

/// An assignment, whose list may go on for more lines.
struct Assignment {
    name: String,
    values: Option<Values>,
    /// What `+=` adds to.
    earlier: Option<Values>,
    line: usize,
}

impl Table {
    /// Makes the assignments of a text, and gives any remarks on them.
    pub(super) fn read(&mut self, text: &[u8]) -> Result<Vec<String>, Error> {
        let on = |line| move |error: Error| error.within(format_args!("line {line}"));
        let (mut is_data, mut open, mut first_long) = (false, None, None);
        for (line, letters) in (1..).zip(lines(text)) {
            match letters.trim_ascii() {
                b"\\begindata" => is_data = true,
                b"\\begintext" => is_data = false,
                data if is_data && !data.is_empty() => {
                    if letters.trim_ascii_end().len() > SPICES_LINE {
                        first_long.get_or_insert(line);
                    }
                    open = self.read_line(open, data, line).map_err(on(line))?;
                }
                _ => {}
            }
        }
        let long = |line| {
            format!("line {line} was read whole, but SPICE would cut it at column {SPICES_LINE}")
        };
        let mut remarks = Vec::from_iter(first_long.map(long));
        if let Some(assignment) = open {
            let line = assignment.line;
            remarks.push(format!(
                "the list that starts on line {line} is never closed: is the file cut off?"
            ));
            self.assign(assignment).map_err(on(line))?;
        }
        Ok(remarks)
    }

    /// Gives the assignment that is still open after this line.
    fn read_line(
        &mut self,
        open: Option<Assignment>,
        mut rest: &[u8],
        line: usize,
    ) -> Result<Option<Assignment>, Error> {
        let (mut assignment, is_list) = match open {
            Some(assignment) => (assignment, true),
            None if skipped(rest).is_empty() => return Ok(None),
            None => {
                let (name, appends) = name_and_operator(&mut rest)?;
                let earlier = self.0.remove(&name).filter(|_| appends);
                let list = skipped(rest).strip_prefix(b"(");
                rest = list.unwrap_or(rest);
                (Assignment { name, values: None, earlier, line }, list.is_some())
            }
        };
        loop {
            rest = skipped(rest);
            match rest {
                [] if is_list => return Ok(Some(assignment)),
                [] | [b')', ..] => return self.assign(assignment).map(|()| None),
                _ => assignment.read_value(&mut rest)?,
            }
        }
    }

    fn assign(
        &mut self,
        Assignment { name, values, earlier, .. }: Assignment,
    ) -> Result<(), Error> {
        let all = match (earlier, values) {
            (_, None) => bail!("BADVARASSIGN", "{name} is given no value"),
            (None, Some(values)) => values,
            (Some(Values::Numbers(mut all)), Some(Values::Numbers(more))) => {
                all.extend(more);
                Values::Numbers(all)
            }
            (Some(Values::Strings(mut all)), Some(Values::Strings(more))) => {
                all.extend(more);
                Values::Strings(all)
            }
            _ => return Err(mixed(&name)),
        };
        self.0.insert(name, all);
        Ok(())
    }
}

impl Assignment {
    fn read_value(&mut self, rest: &mut &[u8]) -> Result<(), Error> {
        let name = &self.name;
        if let Some(quoted) = rest.strip_prefix(b"'") {
            let (string, after) = string(quoted);
            *rest = after;
            match (self.values.get_or_insert(Values::Strings(Vec::new())), string) {
                (Values::Strings(strings), Some(string)) => strings.push(string),
                (_, None) => bail!("TYPEMISMATCH", "{name} is given an empty string"),
                _ => return Err(mixed(name)),
            }
            return Ok(());
        }
        let value = match word(rest) {
            [] if rest.starts_with(b"(") => {
                bail!("TYPEMISMATCH", "{name} has a list within its list")
            }
            word @ [b'@', date @ ..] => at_date(date)
                .or_else(|why| bail!("BADTIMESPEC", "{} is no date: {why}", shown(word)))?,
            word => number(word).ok_or_else(|| {
                let found = shown(if word.is_empty() { rest } else { word });
                let words = "needs numbers, or strings in single quotes";
                Error::new("NUMBEREXPECTED", format!("{name} {words}, not {found}"))
            })?,
        };
        match self.values.get_or_insert(Values::Numbers(Vec::new())) {
            Values::Numbers(numbers) => numbers.push(value),
            Values::Strings(_) => return Err(mixed(name)),
        }
        Ok(())
    }
}

fn mixed(name: &str) -> Error {
    Error::new("TYPEMISMATCH", format!("{name} is given both numbers and strings"))
}

fn shown(text: &[u8]) -> String {
    format!("{:?}", String::from_utf8_lossy(&text[..text.len().min(60)]))
}

/// They end with LF, CRLF or CR. DOS may have ended the file with a Ctrl-Z.
pub(super) fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let lines = text.strip_suffix(b"\x1a").unwrap_or(text).split(|&letter| letter == b'\n');
    lines.flat_map(|line| line.strip_suffix(b"\r").unwrap_or(line).split(|&letter| letter == b'\r'))
}

fn is_separator(letter: &u8) -> bool {
    letter.is_ascii_whitespace() || *letter == b','
}

fn skipped(text: &[u8]) -> &[u8] {
    &text[text.iter().take_while(|letter| is_separator(letter)).count()..]
}

/// Takes the letters up to a separator, a bracket, a quote or an operator.
fn word<'a>(rest: &mut &'a [u8]) -> &'a [u8] {
    let ends = |k: usize| {
        is_separator(&rest[k]) || b"=()'".contains(&rest[k]) || rest[k..].starts_with(b"+=")
    };
    let word;
    (word, *rest) = rest.split_at((0..rest.len()).find(|&k| ends(k)).unwrap_or(rest.len()));
    word
}

/// Takes them, and says whether the operator is `+=`.
fn name_and_operator(rest: &mut &[u8]) -> Result<(String, bool), Error> {
    let line = *rest;
    *rest = skipped(rest);
    let name = word(rest);
    let (appends, after) = match skipped(rest) {
        [b'=', after @ ..] if !name.is_empty() => (false, after),
        [b'+', b'=', after @ ..] if !name.is_empty() => (true, after),
        _ => bail!("BADVARASSIGN", "expected NAME = VALUES, not {}", shown(line)),
    };
    if name.len() > LONGEST_NAME || !name.is_ascii() {
        let name = shown(name);
        bail!("BADVARNAME", "a name is up to {LONGEST_NAME} characters of ASCII, not {name}");
    }
    *rest = after;
    Ok((String::from_utf8_lossy(name).into(), appends))
}

/// What follows an opening quote: the string unless it is empty, and the rest of the line. Two
/// quotes stand for one, and a string that is never closed runs to the end of the line.
fn string(mut text: &[u8]) -> (Option<String>, &[u8]) {
    let mut letters = Vec::new();
    loop {
        text = match text {
            [b'\'', b'\'', rest @ ..] => {
                letters.push(b'\'');
                rest
            }
            [b'\'', rest @ ..] | rest @ [] => {
                let string = String::from_utf8_lossy(letters.trim_ascii_end()).replace('\t', " ");
                return ((!letters.is_empty()).then_some(string), rest);
            }
            [letter, rest @ ..] => {
                letters.push(*letter);
                rest
            }
        }
    }
}
