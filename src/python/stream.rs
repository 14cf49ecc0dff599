//! The rows of a NumPy array of any strides, as packed float64 for the driver.
//!
//! As in NumPy's own loops, no lock stops another thread from writing to an array meanwhile. The
//! values are then unspecified, but no address depends on them.

use std::marker::PhantomData;
use std::ops::Range;

use numpy::npyffi::{self, NPY_TYPES, PyArrayObject_fields};
use numpy::{PyArrayDescr, PyArrayDescrMethods, PyUntypedArrayMethods};
use pyo3::Borrowed;

use super::arrays::{Array, Value, count};
use crate::simd::prefetch;

/// The rows that pass through a buffer at a time: few enough for the first-level cache.
pub(super) const STEP: usize = 64;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Element {
    F64,
    SwappedF64,
    F32,
    I64,
    Bool,
}

impl Element {
    #[inline(always)]
    pub(super) fn of(array: &Array<'_>) -> Option<Self> {
        // SAFETY: an array keeps its dtype alive.
        let dtype = unsafe {
            Borrowed::from_ptr(array.py(), fields(array).descr.cast())
                .cast_unchecked::<PyArrayDescr>()
        };
        match (dtype.num(), dtype.is_native_byteorder() == Some(false)) {
            (n, false) if n == NPY_TYPES::NPY_DOUBLE as i32 => Some(Self::F64),
            (n, true) if n == NPY_TYPES::NPY_DOUBLE as i32 => Some(Self::SwappedF64),
            (n, false) if n == NPY_TYPES::NPY_FLOAT as i32 => Some(Self::F32),
            (n, _) if n == NPY_TYPES::NPY_BOOL as i32 => Some(Self::Bool),
            (_, false) if (dtype.kind(), dtype.itemsize()) == (b'i', 8) => Some(Self::I64),
            _ => None,
        }
    }
}

#[inline(always)]
pub(super) fn fields<'a>(array: &'a Array<'_>) -> &'a PyArrayObject_fields {
    // SAFETY: the pointer is to a live array object.
    unsafe { &*npyffi::_PyArray_GET_ITEM_DATA(array.as_array_ptr()) }
}

/// An axis as its length, and the bytes between its elements.
type Axis = (usize, isize);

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
        core: [(1, 0); 2],
        run: (1, 0),
        outer: vec![],
        memory: PhantomData,
    };

    /// Makes an empty stream that of `value`, which ends in `core`, broadcast to the leading
    /// `shape`. `None` if its dtype is not ordinary.
    #[inline(always)]
    pub(super) fn open(
        &mut self,
        value: &'a mut Value<'_, '_>,
        core: &[usize],
        shape: &[usize],
    ) -> Option<()> {
        let rows = count(shape);
        let Some(array) = value.array() else {
            self.start = std::ptr::from_mut(&mut value.number).cast();
            (self.width, self.is_staged, self.run.0) = (1, rows != 1, rows);
            return Some(());
        };
        (self.start, self.element, self.width) =
            (fields(array).data.cast(), Element::of(array)?, count(core));
        let packed = self.element == Element::F64 && array.is_c_contiguous();
        self.is_staged = !packed
            || !self.start.cast::<f64>().is_aligned()
            || count(array.shape()) != rows * self.width;
        if self.is_staged {
            self.find_axes(array, core, shape);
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

    fn find_axes(&mut self, array: &Array<'_>, core: &[usize], shape: &[usize]) {
        let steps = array.shape().iter().zip(array.strides()).rev();
        let mut steps = steps.map(|(&len, &step)| if len == 1 { 0 } else { step });
        for (axis, &len) in self.core.iter_mut().zip(core.iter().rev()) {
            *axis = (len, steps.next().unwrap_or(0));
        }
        for &len in shape.iter().rev() {
            let step = steps.next().unwrap_or(0);
            match self.outer.last_mut().unwrap_or(&mut self.run) {
                inner if inner.0 == 1 => *inner = (len, step),
                inner if len == 1 || inner.1.checked_mul(inner.0 as isize) == Some(step) => {
                    inner.0 *= len
                }
                _ => self.outer.push((len, step)),
            }
        }
    }

    /// Whether all the rows of a staged stream are one and the same.
    pub(super) fn is_constant(&self) -> bool {
        self.run.1 == 0 && self.outer.is_empty()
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
        let (size, width, (len, step)) = (size_of::<T>() as isize, self.width, self.run);
        let [(length, across), (height, down)] = self.core;
        while !buffer.is_empty() {
            // A run of rows, along the last leading axis.
            let (mut rest, along) =
                if first < len { (0, first) } else { (first / len, first % len) };
            let mut start = self.start.wrapping_offset(along as isize * step);
            for &(len, step) in &self.outer {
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
        // The next step's row comes in while the kernel works on this one.
        let ahead = row.wrapping_byte_offset(step.wrapping_mul(STEP as isize));
        prefetch(ahead.cast(), HEIGHT * LENGTH * size_of::<T>());
        for (k, x) in numbers.as_flattened_mut().iter_mut().enumerate() {
            visit(
                row.wrapping_byte_offset(
                    (k / LENGTH) as isize * down + (k % LENGTH) as isize * across,
                ),
                x,
            );
        }
        row = row.wrapping_byte_offset(step);
    }
}
