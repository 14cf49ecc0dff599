//! Two ways to build an array of vectors. Both are [`std::array::from_fn`], certain to be inlined.

use std::mem::MaybeUninit;

/// `array![|i| element]` is for the components of one row, and unrolls up to nine. Left to itself,
/// the compiler keeps a loop that has a long body, and with it keeps the vectors in memory.
macro_rules! array {
    (|$i:ident| $element:expr) => {
        $crate::simd::unrolled(
            #[inline(always)]
            |$i| $element,
        )
    };
}

/// `pass!(name = |g| element)` is a loop over the `G` vectors of a block. It declares `name`, a
/// reference to the results, since the compiler would copy an array that was passed by value.
///
/// The rounds are independent, so in a short pass the processor overlaps them. A kernel written
/// as one long pass waits on its own latency, and takes half as long again.
macro_rules! pass {
    ($name:ident = |$g:ident| $element:expr) => {
        let mut storage = std::mem::MaybeUninit::<[_; G]>::uninit();
        let $name = $crate::simd::rolled(
            &mut storage,
            #[inline(always)]
            |$g| $element,
        );
    };
}

pub(crate) use {array, pass};

#[inline(always)]
pub(crate) fn unrolled<T: Copy, const N: usize>(element: impl Fn(usize) -> T) -> [T; N] {
    if const { N > 9 } {
        return *rolled(&mut MaybeUninit::uninit(), element);
    }
    let mut array = [element(0); N];
    macro_rules! fill {
        ($($i:literal)*) => {$(
            if const { $i < N } {
                array[$i] = element($i);
            }
        )*};
    }
    fill!(1 2 3 4 5 6 7 8);
    array
}

#[inline(always)]
pub(crate) fn rolled<T: Copy, const N: usize>(
    storage: &mut MaybeUninit<[T; N]>,
    element: impl Fn(usize) -> T,
) -> &[T; N] {
    for i in 0..N {
        // SAFETY: `i` is within the array.
        unsafe { storage.as_mut_ptr().cast::<T>().add(i).write(element(i)) };
    }
    // SAFETY: the loop wrote every element.
    unsafe { storage.assume_init_ref() }
}
