//! The rows of a NumPy array of any strides, as packed float64 for the driver.
//!
//! As in NumPy's own loops, no lock stops another thread from writing to an array meanwhile. The
//! values are then unspecified, but no address depends on them.

use std::marker::PhantomData;
use std::ops::Range;

use numpy::PyUntypedArrayMethods;

use super::array::{Array, Element, fields};
use super::shape::count;
use crate::simd::prefetch;

/// The rows that pass through a buffer at a time: few enough for the first-level cache.
pub(super) const STEP: usize = 64;

#[derive(Clone, Copy)]
struct Axis {
    len: usize,
    /// The bytes between its elements.
    step: isize,
}

impl Axis {
    const SINGLE: Self = Self { len: 1, step: 0 };
}

/// Rows of `width` numbers, counted in C order over the leading axes of a call.
pub(super) struct Stream<'a> {
    start: *mut u8,
    element: Element,
    pub(super) width: usize,
    /// Whether the rows must pass through a buffer: all but aligned float64, end to end.
    pub(super) is_staged: bool,
    /// The axes within a row, and then the leading axes, merged where they can be. Each goes from
    /// the last to the first. They are only known if the stream is staged.
    core: [Axis; 2],
    run: Axis,
    outer: Vec<Axis>,
    memory: PhantomData<&'a ()>,
}

// SAFETY: the memory outlives 'a and belongs to no thread. Those who write keep to their own rows.
unsafe impl Sync for Stream<'_> {}

impl<'a> Stream<'a> {
    pub(super) const EMPTY: Self = Self {
        start: std::ptr::dangling_mut::<f64>().cast(),
        element: Element::F64,
        width: 0,
        is_staged: false,
        core: [Axis::SINGLE; 2],
        run: Axis::SINGLE,
        outer: vec![],
        memory: PhantomData,
    };

    /// Makes an empty stream give `rows` copies of a number.
    #[inline(always)]
    pub(super) fn open_number(&mut self, number: &'a mut f64, rows: usize) {
        self.start = std::ptr::from_mut(number).cast();
        self.width = 1;
        self.is_staged = rows != 1;
        self.run.len = rows;
    }

    /// Makes an empty stream that of `array`, which ends in `core`, broadcast to the `leading`
    /// shape. `None` if its dtype is not ordinary.
    #[inline(always)]
    pub(super) fn open_array(
        &mut self,
        array: &'a Array<'_>,
        core: &[usize],
        leading: &[usize],
    ) -> Option<()> {
        self.start = fields(array).data.cast();
        self.element = Element::of(array)?;
        self.width = count(core);
        let is_packed = self.element == Element::F64
            && array.is_c_contiguous()
            && self.start.cast::<f64>().is_aligned()
            && count(array.shape()) == count(leading) * self.width;
        self.is_staged = !is_packed;
        if self.is_staged {
            self.find_axes(array, core, leading);
        }
        Some(())
    }

    /// Copies a whole array into `numbers`. `None` if it is not ordinary, or not as long.
    pub(super) fn flatten(array: &Array<'_>, numbers: &mut [f64]) -> Option<()> {
        let (start, element) = (fields(array).data.cast(), Element::of(array)?);
        let mut stream = Self { start, element, width: 1, ..Self::EMPTY };
        stream.find_axes(array, &[], array.shape());
        // SAFETY: there is an element for each number.
        (array.len() == numbers.len()).then(|| unsafe { stream.read(0, numbers) })
    }

    fn find_axes(&mut self, array: &Array<'_>, core: &[usize], leading: &[usize]) {
        // An axis that is broadcast, since it is missing or has one element, takes no steps.
        let axes = array.shape().iter().zip(array.strides()).rev();
        let mut steps = axes.map(|(&len, &step)| if len == 1 { 0 } else { step });
        for (axis, &len) in self.core.iter_mut().zip(core.iter().rev()) {
            *axis = Axis { len, step: steps.next().unwrap_or(0) };
        }
        for &len in leading.iter().rev() {
            let axis = Axis { len, step: steps.next().unwrap_or(0) };
            let inner = self.outer.last_mut().unwrap_or(&mut self.run);
            let continues_inner = inner.step.checked_mul(inner.len as isize) == Some(axis.step);
            if inner.len == 1 {
                *inner = axis;
            } else if len == 1 || continues_inner {
                inner.len *= len;
            } else {
                self.outer.push(axis);
            }
        }
    }

    /// Whether all the rows of a staged stream are one and the same.
    pub(super) fn is_constant(&self) -> bool {
        self.run.step == 0 && self.outer.is_empty()
    }

    /// Where `rows` lie, if it is not staged.
    #[inline(always)]
    pub(super) fn packed(&self, rows: &Range<usize>) -> *mut [f64] {
        let first = self.start.cast::<f64>().wrapping_add(rows.start * self.width);
        std::ptr::slice_from_raw_parts_mut(first, (rows.end - rows.start) * self.width)
    }

    /// Copies the rows from `first` on into `buffer`, if it is staged.
    ///
    /// # Safety
    /// They must exist.
    pub(super) unsafe fn read(&self, first: usize, buffer: &mut [f64]) {
        // SAFETY: each address is that of an element of this type.
        unsafe {
            match self.element {
                Element::F64 => {
                    self.walk(first, buffer, |at: *mut f64, x| *x = at.read_unaligned())
                }
                Element::SwappedF64 => self.walk(first, buffer, |at: *mut u64, x| {
                    *x = f64::from_bits(at.read_unaligned().swap_bytes());
                }),
                Element::F32 => {
                    self.walk(first, buffer, |at: *mut f32, x| *x = at.read_unaligned().into())
                }
                Element::I64 => {
                    self.walk(first, buffer, |at: *mut i64, x| *x = at.read_unaligned() as f64)
                }
                Element::Bool => {
                    self.walk(first, buffer, |at: *mut u8, x| *x = at.read().min(1).into())
                }
            }
        }
    }

    /// Copies `buffer` into the rows from `first` on.
    ///
    /// # Safety
    /// They must exist, be writeable, and be in no other thread's hands.
    pub(super) unsafe fn write(&self, first: usize, buffer: &mut [f64]) {
        // SAFETY: each address is that of an element of this type.
        unsafe {
            match self.element {
                Element::F64 => self.walk(first, buffer, |at: *mut f64, x| at.write_unaligned(*x)),
                Element::SwappedF64 => self.walk(first, buffer, |at: *mut u64, x| {
                    at.write_unaligned(x.to_bits().swap_bytes());
                }),
                Element::Bool => self.walk(first, buffer, |at: *mut bool, x| at.write(*x == 1.0)),
                Element::F32 | Element::I64 => unreachable!("no result has this type"),
            }
        }
    }

    /// Calls `visit(address, number)` for each number in `buffer`, which holds rows from `first` on.
    #[inline]
    fn walk<T>(&self, mut first: usize, mut buffer: &mut [f64], visit: impl Fn(*mut T, &mut f64)) {
        let (size, width, Axis { len, step }) = (size_of::<T>() as isize, self.width, self.run);
        let [Axis { len: length, step: across }, Axis { len: height, step: down }] = self.core;
        while !buffer.is_empty() {
            // A run of rows, along the last leading axis.
            let (mut rest, along) =
                if first < len { (0, first) } else { (first / len, first % len) };
            let mut start = self.start.wrapping_offset(along as isize * step);
            for &Axis { len, step } in &self.outer {
                start = start.wrapping_offset((rest % len) as isize * step);
                rest /= len;
            }
            let rows = (len - along).min(buffer.len() / width);
            let run = buffer.split_off_mut(..rows * width).unwrap_or_default();
            first += rows;
            let (start, steps) = (start.cast::<T>(), [step, down, across]);
            let dense = across == size && (height == 1 || down == length as isize * size);
            match (height, length) {
                _ if (dense || width == 1) && step == width as isize * size => {
                    run.iter_mut().enumerate().for_each(|(k, x)| visit(start.wrapping_add(k), x));
                }
                (1, 1) => each::<_, 1, 1>(start, steps, run, &visit),
                (1, 3) => each::<_, 1, 3>(start, steps, run, &visit),
                (1, 4) => each::<_, 1, 4>(start, steps, run, &visit),
                (1, 6) => each::<_, 1, 6>(start, steps, run, &visit),
                (3, 3) => each::<_, 3, 3>(start, steps, run, &visit),
                (6, 6) => each::<_, 6, 6>(start, steps, run, &visit),
                shape => unreachable!("no part has the shape {shape:?}"),
            }
        }
    }
}

/// Visits rows of a shape that is known, so that each is a few moves with no loop.
#[inline]
fn each<T, const HEIGHT: usize, const LENGTH: usize>(
    mut row: *mut T,
    [step, down, across]: [isize; 3],
    numbers: &mut [f64],
    visit: impl Fn(*mut T, &mut f64),
) {
    for numbers in numbers.as_chunks_mut::<LENGTH>().0.as_chunks_mut::<HEIGHT>().0 {
        // The next step's row comes in while the formula works on this one.
        let ahead = row.wrapping_byte_offset(step.wrapping_mul(STEP as isize));
        prefetch(ahead.cast(), HEIGHT * LENGTH * size_of::<T>());
        for (k, x) in numbers.as_flattened_mut().iter_mut().enumerate() {
            let offset = (k / LENGTH) as isize * down + (k % LENGTH) as isize * across;
            visit(row.wrapping_byte_offset(offset), x);
        }
        row = row.wrapping_byte_offset(step);
    }
}
