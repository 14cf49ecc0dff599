//! Two ways to build an array of vectors. Both are [`std::array::from_fn`], certain to be inlined.

use std::mem::MaybeUninit;

/// The most vectors in a block: enough to overlap, and few enough for the first-level cache.
pub(crate) const LONG: usize = 8;

/// `array![|i| element]` is for the components of one row, and is unrolled. Left to itself, the
/// compiler keeps a loop that has a long body, and with it keeps the vectors in memory.
macro_rules! array {
    (|$i:ident| $element:expr) => {
        $crate::simd::unrolled(
            #[inline(always)]
            |$i| $element,
        )
    };
}

/// `pass!(n, name = |g| element)` is a loop over the `n` vectors of a block. It declares `name`, a
/// slice of the results, since the compiler would copy an array that was passed by value.
///
/// The rounds are independent, so in a short pass the processor overlaps them. A formula written
/// as one long pass waits on its own latency, and takes half as long again.
macro_rules! pass {
    ($vectors:ident, $name:ident = |$g:ident| $element:expr) => {
        let mut storage = [const { std::mem::MaybeUninit::uninit() }; $crate::simd::LONG];
        let $name = $crate::simd::rolled(
            &mut storage[..$vectors],
            #[inline(always)]
            |$g| $element,
        );
    };
}

pub(crate) use {array, pass};

#[inline(always)]
pub(crate) fn unrolled<T: Copy, const N: usize>(element: impl Fn(usize) -> T) -> [T; N] {
    const { assert!(0 < N && N <= 36) };
    let mut array = [element(0); N];
    macro_rules! fill {
        ($($i:literal)*) => {$(
            if const { $i < N } {
                array[$i] = element($i);
            }
        )*};
    }
    fill!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18);
    fill!(19 20 21 22 23 24 25 26 27 28 29 30 31 32 33 34 35);
    array
}

#[inline(always)]
pub(crate) fn rolled<T: Copy>(
    storage: &mut [MaybeUninit<T>],
    mut element: impl FnMut(usize) -> T,
) -> &mut [T] {
    for (i, slot) in storage.iter_mut().enumerate() {
        slot.write(element(i));
    }
    if storage.len() > 1 {
        // The pass ends here. The compiler would put work off, and save all its operands instead.
        std::hint::black_box(storage.as_mut_ptr());
    }
    // SAFETY: the loop wrote every element, and `MaybeUninit<T>` has the layout of `T`.
    unsafe { &mut *(std::ptr::from_mut(storage) as *mut [T]) }
}
