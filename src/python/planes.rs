//! NumPy arrays of any strides and alignment, as sources and sinks for the driver.
//!
//! Entry `k` of every row makes a plane: numbers that lie a fixed stride apart. As in NumPy's own
//! loops, no lock stops another thread from writing to an array meanwhile; the values are then
//! unspecified, but no address depends on them.

use std::marker::PhantomData;
use std::ptr::copy_nonoverlapping as copy;

use numpy::npyffi::{self, NPY_ARRAY_WRITEABLE, NPY_TYPES};
use numpy::{PyArrayDescrMethods, PyUntypedArray, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::driver::{Sink, Source};
use crate::simd::{Vector, no_gathers, prefetch};

pub(super) type Array<'py> = Bound<'py, PyUntypedArray>;

#[derive(Clone, Copy, PartialEq)]
enum Element {
    F64,
    F32,
    Bool,
}

impl Element {
    #[inline]
    fn of(array: &Array<'_>) -> Option<Self> {
        let dtype = array.dtype();
        match dtype.num() {
            _ if dtype.is_native_byteorder() == Some(false) => None,
            n if n == NPY_TYPES::NPY_DOUBLE as i32 => Some(Self::F64),
            n if n == NPY_TYPES::NPY_FLOAT as i32 => Some(Self::F32),
            n if n == NPY_TYPES::NPY_BOOL as i32 => Some(Self::Bool),
            _ => None,
        }
    }
}

pub(super) fn is_readable(array: &Array<'_>) -> bool {
    matches!(Element::of(array), Some(Element::F64 | Element::F32))
}

/// The address of an array's first element, and its flags.
#[inline]
fn header(array: &Array<'_>) -> (*mut u8, i32) {
    // SAFETY: the pointer is to a live array object.
    let fields = unsafe { &*npyffi::_PyArray_GET_ITEM_DATA(array.as_array_ptr()) };
    (fields.data.cast(), fields.flags)
}

/// Calls `visit(k, offset)` with the byte offset of each entry of a scalar, vector or matrix.
#[inline(always)]
fn entries(shape: &[usize], strides: &[isize], mut visit: impl FnMut(usize, isize)) -> Option<()> {
    let ([rows, columns], [down, across]) = match (shape, strides) {
        ([], []) => ([1, 1], [0, 0]),
        (&[columns], &[across]) => ([1, columns], [0, across]),
        (&[rows, columns], &[down, across]) => ([rows, columns], [down, across]),
        _ => return None,
    };
    for i in 0..rows {
        for j in 0..columns {
            visit(i * columns + j, i as isize * down + j as isize * across);
        }
    }
    Some(())
}

/// Copies an array out in C order, if it is of float64 and has just this `shape`.
#[inline(always)]
pub(super) fn copy_single(array: &Array<'_>, shape: &[usize], to: &mut [f64]) -> Option<()> {
    if !array.shape().iter().eq(shape) || Element::of(array)? != Element::F64 {
        return None;
    }
    let (start, _) = header(array);
    entries(shape, array.strides(), |k, offset| {
        // SAFETY: the offset is that of one of the array's elements.
        to[k] = unsafe { start.offset(offset).cast::<f64>().read_unaligned() };
    })
}

#[derive(Clone, Copy)]
struct Plane {
    start: *mut u8,
    stride: isize,
    element: Element,
}

impl Plane {
    #[inline(always)]
    fn at<T>(&self, row: usize) -> *mut T {
        self.start.wrapping_offset(self.stride.wrapping_mul(row as isize)).cast()
    }

    /// # Safety
    /// The row must be in the array.
    #[inline(always)]
    unsafe fn read(&self, row: usize) -> f64 {
        // SAFETY: the row exists, and holds `self.element`.
        unsafe {
            match self.element {
                Element::F32 => self.at::<f32>(row).read_unaligned().into(),
                _ => self.at::<f64>(row).read_unaligned(),
            }
        }
    }

    /// # Safety
    /// The row must be in the array, which must be writeable.
    #[inline(always)]
    unsafe fn write(&self, row: usize, number: f64) {
        // SAFETY: the row exists, and holds `self.element`.
        unsafe {
            match self.element {
                Element::Bool => self.at::<bool>(row).write(number == 1.0),
                _ => self.at::<f64>(row).write_unaligned(number),
            }
        }
    }

    /// Whether a vector's worth of rows can be moved as one.
    fn is_dense(&self) -> bool {
        self.element == Element::F64 && self.stride == 8
    }
}

/// The `N` planes of some arrays with `len` rows each.
pub(super) struct Planes<'a, const N: usize> {
    planes: [Plane; N],
    len: usize,
    /// Whether the planes make one aligned, C-ordered block of float64.
    packed: bool,
    arrays: PhantomData<&'a ()>,
}

// SAFETY: the arrays outlive 'a, and their memory belongs to no thread.
unsafe impl<const N: usize> Send for Planes<'_, N> {}
// SAFETY: as above, and a shared `Planes` only reads.
unsafe impl<const N: usize> Sync for Planes<'_, N> {}

impl<'a, const N: usize> Planes<'a, N> {
    pub(super) fn source(arrays: &'a [Array<'_>], len: usize) -> PyResult<impl Source<N> + 'a> {
        Self::new(arrays, len, Element::F32, 0)
    }

    pub(super) fn sink(arrays: &'a [Array<'_>], len: usize) -> PyResult<impl Sink<N> + 'a> {
        Self::new(arrays, len, Element::Bool, NPY_ARRAY_WRITEABLE)
    }

    /// Takes arrays of float64 or of `other` that have all the `flags`.
    fn new(arrays: &'a [Array<'_>], len: usize, other: Element, flags: i32) -> PyResult<Self> {
        let unfit = || PyValueError::new_err("these arrays do not fit the operation");
        let mut planes = Vec::with_capacity(N);
        for array in arrays {
            let (start, has) = header(array);
            let element = Element::of(array).filter(|&e| e == Element::F64 || e == other);
            match (array.shape(), array.strides(), element) {
                ([rows, shape @ ..], &[stride, ref strides @ ..], Some(element))
                    if *rows == len && has & flags == flags && shape.iter().all(|&n| n <= N) =>
                {
                    entries(shape, strides, |_, offset| {
                        planes.push(Plane {
                            start: start.wrapping_offset(offset),
                            stride,
                            element,
                        });
                    })
                }
                _ => None,
            }
            .ok_or_else(unfit)?;
        }
        let planes: [Plane; N] = planes.try_into().map_err(|_| unfit())?;
        let packed = matches!(arrays, [only] if only.is_c_contiguous())
            && planes[0].element == Element::F64
            && planes[0].at::<f64>(0).is_aligned();
        Ok(Self { planes, len, packed, arrays: PhantomData })
    }
}

impl<const N: usize> Source<N> for Planes<'_, N> {
    fn read(&self, row: usize) -> [f64; N] {
        assert!(row < self.len);
        // SAFETY: the row exists.
        self.planes.each_ref().map(|plane| unsafe { plane.read(row) })
    }

    #[inline(always)]
    fn prefetch(&self, first: usize, rows: usize) {
        // Exact for packed rows. For others it is a guess, which measures no worse than a branch.
        prefetch(self.planes[0].at(first), rows * size_of::<[f64; N]>());
    }

    #[inline(always)]
    fn load<V: Vector>(&self, simd: V::Isa, first: usize, block: &mut [[V; N]]) {
        assert!(first + block.len() * V::LEN <= self.len);
        if self.packed {
            // SAFETY: that is what `packed` means.
            let rows = unsafe { std::slice::from_raw_parts(self.planes[0].at(0), self.len) };
            return rows.load(simd, first, block);
        }
        for (k, &plane) in self.planes.iter().enumerate() {
            for (g, vectors) in block.iter_mut().enumerate() {
                let (row, lanes) = (first + g * V::LEN, vectors[k].as_mut_slice());
                if plane.is_dense() {
                    // SAFETY: the rows exist, and lie end to end.
                    unsafe { copy(plane.at::<u8>(row), lanes.as_mut_ptr().cast(), 8 * V::LEN) };
                } else {
                    no_gathers();
                    for (lane, number) in lanes.iter_mut().enumerate() {
                        // SAFETY: the row exists.
                        *number = unsafe { plane.read(row + lane) };
                    }
                }
            }
        }
    }
}

impl<const M: usize> Sink<M> for Planes<'_, M> {
    fn len(&self) -> usize {
        self.len
    }

    fn write(&mut self, row: usize, numbers: [f64; M]) {
        assert!(row < self.len);
        for (plane, number) in self.planes.iter().zip(numbers) {
            // SAFETY: the row exists, and `sink` saw that the array is writeable.
            unsafe { plane.write(row, number) };
        }
    }

    #[inline(always)]
    fn store<V: Vector>(&mut self, first: usize, block: &[[V; M]]) {
        assert!(first + block.len() * V::LEN <= self.len);
        if self.packed {
            // SAFETY: that is what `packed` means, and no other part of the sink has these rows.
            let mut rows: &mut [[f64; M]] =
                unsafe { std::slice::from_raw_parts_mut(self.planes[0].at(0), self.len) };
            return rows.store(first, block);
        }
        for (k, &plane) in self.planes.iter().enumerate() {
            for (g, vectors) in block.iter().enumerate() {
                let (row, lanes) = (first + g * V::LEN, vectors[k].as_slice());
                if plane.is_dense() {
                    // SAFETY: the rows exist, lie end to end, and are writeable.
                    unsafe { copy(lanes.as_ptr().cast(), plane.at::<u8>(row), 8 * V::LEN) };
                } else {
                    no_gathers();
                    for (lane, &number) in lanes.iter().enumerate() {
                        // SAFETY: the row exists, and is writeable.
                        unsafe { plane.write(row + lane, number) };
                    }
                }
            }
        }
    }

    fn split_off_front(&mut self, rows: usize) -> Self {
        assert!(rows <= self.len);
        let front = Self { len: rows, ..*self };
        self.planes = self.planes.map(|plane| Plane { start: plane.at(rows), ..plane });
        self.len -= rows;
        front
    }
}
