//! The shape that the arguments of a call broadcast to.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::parts::Part;

/// NumPy's limit on the axes of an array.
const MOST_AXES: usize = 64;

/// The leading shape of a call. It ends at `MOST_AXES`, where there is room for a row's own axes.
pub(super) struct Shape {
    /// A single row has no need to fill these in.
    lengths: Option<[usize; MOST_AXES + 2]>,
    first: usize,
}

impl Shape {
    #[inline(always)]
    pub(super) fn scalar() -> Self {
        Self { lengths: None, first: MOST_AXES }
    }

    /// Broadcasts it with arguments whose shapes are `shape_of(place)`.
    #[inline(always)]
    pub(super) fn broadcast<'a>(
        &mut self,
        parts: &[Part],
        shape_of: impl Fn(usize) -> &'a [usize],
    ) -> PyResult<()> {
        for (place, part) in parts.iter().enumerate() {
            let mut lengths = shape_of(place).iter().rev();
            if !part.shape.iter().rev().all(|len| lengths.next() == Some(len)) {
                return Err(misshapen(part, shape_of(place)));
            }
            self.first = self.first.min(MOST_AXES.saturating_sub(lengths.len()));
            for (&len, axis) in lengths.zip((0..MOST_AXES).rev()) {
                let common = &mut self.lengths.get_or_insert([1; _])[axis];
                if *common == 1 {
                    *common = len;
                } else if len != 1 && len != *common {
                    return Err(mismatched(parts, shape_of));
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn leading(&self) -> &[usize] {
        self.lengths.as_ref().map_or(&[], |lengths| &lengths[self.first..MOST_AXES])
    }

    /// The shape of the whole array for a part.
    #[inline(always)]
    pub(super) fn of<'a>(&'a mut self, part: &Part<'a>) -> &'a [usize] {
        let Some(lengths) = &mut self.lengths else { return part.shape };
        lengths[MOST_AXES..][..part.shape.len()].copy_from_slice(part.shape);
        &lengths[self.first..MOST_AXES + part.shape.len()]
    }
}

#[cold]
fn misshapen(part: &Part, given: &[usize]) -> PyErr {
    let wanted: String = part.shape.iter().map(|len| format!(", {len}")).collect();
    let (name, given) = (part.name, shown(given));
    PyValueError::new_err(format!("{name} must have shape (...{wanted}), not {given}"))
}

#[inline(always)]
fn mismatched<'a>(parts: &[Part], shape_of: impl Fn(usize) -> &'a [usize]) -> PyErr {
    let mut given = vec![];
    for (place, part) in parts.iter().enumerate() {
        given.push(format!("{} {}", part.name, shown(shape_of(place))));
    }
    let given = given.join(", ");
    PyValueError::new_err(format!("the shapes must broadcast together, but they are {given}"))
}

/// The elements in an array of this shape. Few have more axes than a loop takes to set up.
#[inline(always)]
pub(super) fn count(shape: &[usize]) -> usize {
    match *shape {
        [] => 1,
        [a] => a,
        [a, b] => a * b,
        [a, b, c, ref rest @ ..] => {
            rest.iter().fold(a * b * c, |count, &len| count.saturating_mul(len))
        }
    }
}

/// A shape as Python shows it.
pub(super) fn shown(shape: &[usize]) -> String {
    let lengths: Vec<_> = shape.iter().map(usize::to_string).collect();
    match &lengths[..] {
        [only] => format!("({only},)"),
        all => format!("({})", all.join(", ")),
    }
}
