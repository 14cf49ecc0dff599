//! The quick way through a row, in one pass over its bytes.
//!
//! It takes the rows that programs write. At anything else it gives up, and the row is split by
//! [`Records`](super::record::Records), which would give the same for these rows too.

use std::ops::Range;

use super::fraction::fraction;

/// What becomes of a cell.
#[derive(Clone, Copy)]
pub(super) enum Role {
    /// It is the number at this place in the row of numbers.
    Number(usize),
    /// It is carried, and is this many words if blanks part the cells.
    Carried {
        words: usize,
    },
    Unused,
}

pub(super) struct PlainRows {
    roles: Vec<Role>,
    /// A space stands for any run of blanks.
    delimiter: u8,
    /// The bytes that may be in a bare cell of text.
    is_ordinary: [bool; 256],
}

impl PlainRows {
    /// `None` for a delimiter that a number might hold.
    pub(super) fn new(roles: Vec<Role>, delimiter: u8) -> Option<Self> {
        let is_ordinary = std::array::from_fn(|byte| match byte as u8 {
            byte if byte == delimiter => false,
            b'"' | b'#' => false,
            byte => matches!(byte, b' '..=b'~'),
        });
        b",;|\t ".contains(&delimiter).then_some(Self { roles, delimiter, is_ordinary })
    }

    /// Reads the first line of `text` into `numbers`, gives `carry` the place of each carried cell,
    /// and returns the line's length with its end.
    #[inline]
    pub(super) fn read(
        &self,
        text: &[u8],
        numbers: &mut [f64],
        mut carry: impl FnMut(Range<usize>),
    ) -> Option<usize> {
        let mut at = self.past_padding(text, 0);
        if matches!(text.get(at)?, b'%' | b'/' | b'!') {
            return None;
        }
        for (column, &role) in self.roles.iter().enumerate() {
            if column > 0 {
                at = self.past_delimiter(text, at)?;
            }
            let is_quoted = *text.get(at)? == b'"';
            // CSV does not see quotes that come after padding.
            if is_quoted && at > 0 && text[at - 1] == b' ' && self.delimiter != b' ' {
                return None;
            }
            at += usize::from(is_quoted);
            match role {
                Role::Number(place) => {
                    let (number, length) = match fraction(&text[at..]) {
                        Some(found) => found,
                        None => fast_float2::parse_partial(&text[at..]).ok()?,
                    };
                    numbers[place] = number;
                    at += length;
                }
                Role::Carried { words } => {
                    let cell = self.cell(text, at, words, is_quoted)?;
                    at = cell.end;
                    carry(cell);
                }
                Role::Unused => at = self.cell(text, at, 1, is_quoted)?.end,
            }
            if is_quoted && *text.get(at)? != b'"' {
                return None;
            }
            at += usize::from(is_quoted);
        }
        at = self.past_padding(text, at);
        if text.get(at) == Some(&self.delimiter) {
            at += 1;
        }
        (*text.get(at)? == b'\n').then_some(at + 1)
    }

    /// A cell of text with no padding of its own.
    #[inline]
    fn cell(
        &self,
        text: &[u8],
        start: usize,
        words: usize,
        is_quoted: bool,
    ) -> Option<Range<usize>> {
        let end_from = |at: usize| {
            at + text[at..].iter().take_while(|&&byte| self.is_ordinary[usize::from(byte)]).count()
        };
        let mut end = end_from(start);
        for _ in 1..words {
            if is_quoted || end == start || *text.get(end)? != b' ' || end_from(end + 1) == end + 1
            {
                return None;
            }
            end = end_from(end + 1);
        }
        match text[start..end] {
            [] if self.delimiter == b' ' => None,
            [b' ', ..] | [.., b' '] => None,
            _ => Some(start..end),
        }
    }

    #[inline]
    fn past_padding(&self, text: &[u8], mut at: usize) -> usize {
        while text.get(at).is_some_and(|&b| b == b' ' || (b == b'\t' && self.delimiter == b' ')) {
            at += 1;
        }
        at
    }

    #[inline]
    fn past_delimiter(&self, text: &[u8], at: usize) -> Option<usize> {
        if self.delimiter == b' ' {
            return Some(self.past_padding(text, at)).filter(|&next| next > at);
        }
        (*text.get(at)? == self.delimiter).then(|| self.past_padding(text, at + 1))
    }
}
