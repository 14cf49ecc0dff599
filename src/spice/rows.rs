//! A block of epochs is evaluated together. It splits into groups where they take different ways.

use std::ops::Range;

use super::Error;

/// The epochs in a block, and a set of them with a bit for each.
pub(super) const BLOCK: usize = 64;
pub(super) type Rows = u64;

/// The epochs of a block, and whether rates are wanted at them.
#[derive(Clone, Copy)]
pub(super) struct Epochs<'a> {
    pub(super) et: &'a [f64],
    pub(super) has_rates: bool,
}

impl<'a> Epochs<'a> {
    /// Those at which rates are wanted: all or none.
    pub(super) fn of_rates(self) -> &'a [f64] {
        if self.has_rates { self.et } else { &[] }
    }
}

/// The set of a range that is not empty.
#[inline(always)]
pub(super) fn rows_in(range: &Range<usize>) -> Rows {
    Rows::MAX >> (BLOCK - range.len()) << range.start
}

/// The places of the bits that are set.
#[inline(always)]
pub(super) fn each(mut rows: Rows) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let k = (rows != 0).then(|| rows.trailing_zeros() as usize)?;
        rows &= rows - 1;
        Some(k)
    })
}

/// The rows of a block whose values pass a test.
#[inline(always)]
pub(super) fn rows_where<T>(values: &[T], test: impl Fn(&T) -> bool) -> Rows {
    values.iter().enumerate().fold(0, |rows, (k, value)| rows | Rows::from(test(value)) << k)
}

/// `rows`, sorted by what they have in common.
#[inline(always)]
pub(super) fn groups<T: PartialEq>(
    rows: Rows,
    mut key_of: impl FnMut(usize) -> Result<T, Error>,
) -> Result<Vec<(T, Rows)>, Error> {
    let mut groups = Vec::new();
    for k in each(rows) {
        add(&mut groups, key_of(k)?, 1 << k);
    }
    Ok(groups)
}

#[inline(always)]
pub(super) fn add<T: PartialEq>(groups: &mut Vec<(T, Rows)>, key: T, rows: Rows) {
    match groups.iter_mut().find(|(known, _)| *known == key) {
        Some((_, others)) => *others |= rows,
        None => groups.push((key, rows)),
    }
}

/// The bits of a sort key that hold a row's number. The others order epochs to about 0.03 s.
const ROW_BITS: u32 = 18;
const MOST_SORTED: usize = 1 << ROW_BITS;

/// The rows in the order of their epochs, if that is far from their own. Taken so, neighbours share
/// their records, and a file is read once through.
fn better_order(et: &[f64]) -> Option<Vec<usize>> {
    let steps_back = et.windows(2).filter(|pair| pair[1] < pair[0]).count();
    if et.len() <= BLOCK || et.len() > MOST_SORTED || steps_back < et.len() / 16 {
        return None;
    }
    let rising = |x: f64| if x.is_sign_negative() { !x.to_bits() } else { x.to_bits() | 1 << 63 };
    let key = |(row, &x): (usize, &f64)| rising(x) >> ROW_BITS << ROW_BITS | row as u64;
    let mut keys: Vec<u64> = et.iter().enumerate().map(key).collect();
    keys.sort_unstable();
    Some(keys.into_iter().map(|key| key as usize % MOST_SORTED).collect())
}

/// Where the epochs of a block stand among those of a call.
#[derive(Clone, Copy)]
pub(super) struct Places<'a> {
    pub(super) first: usize,
    /// How far each is past `first`, unless they are in their own order.
    pub(super) order: Option<&'a [usize]>,
}

impl Places<'_> {
    #[inline(always)]
    pub(super) fn of(self, k: usize) -> usize {
        self.first + self.order.map_or(k, |order| order[k])
    }
}

/// Gives `take` all the epochs, a block at a time.
pub(super) fn in_blocks(
    et: &[f64],
    mut take: impl FnMut(&[f64], Places) -> Result<(), Error>,
) -> Result<(), Error> {
    for (first, et) in (0..).step_by(MOST_SORTED).zip(et.chunks(MOST_SORTED)) {
        let Some(order) = better_order(et) else {
            for (first, et) in (first..).step_by(BLOCK).zip(et.chunks(BLOCK)) {
                take(et, Places { first, order: None })?;
            }
            continue;
        };
        for order in order.chunks(BLOCK) {
            let et: Vec<_> = order.iter().map(|&row| et[row]).collect();
            take(&et, Places { first, order: Some(order) })?;
        }
    }
    Ok(())
}
