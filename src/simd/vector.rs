//! The vector type that every formula is written over.

use fearless_simd::{f64x2, f64x4, f64x8, prelude::*};

use super::array;

/// Lanes of `f64`. Formulas never mix lanes, so no result depends on its neighbours.
pub(crate) trait Vector: SimdFloat<<Self as Vector>::Isa, Element = f64> {
    type Isa: Simd;

    /// Lays slices of two numbers end to end.
    fn from_pairs<'a>(simd: Self::Isa, pair: impl Fn(usize) -> &'a [f64]) -> Self;

    /// Transposes each 2×2 block of two vectors: the even lanes of both, and the odd ones.
    #[inline(always)]
    fn exchange(self, other: Self) -> [Self; 2] {
        let odd = Self::Mask::from_bitmask(self.token(), 0b1010_1010);
        let crossing = self.slide_within_blocks::<1>(other);
        [odd.select(crossing, self), odd.select(other, crossing)]
    }

    /// `self` where `keep` is set, and zero elsewhere.
    #[inline(always)]
    fn or_zero(self, keep: Self::Mask) -> Self {
        keep.select(self, self.constant(0.0))
    }

    /// A vector of the same type with `value` in every lane.
    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        Self::splat(self.token(), value)
    }

    /// A mask as a number: 1 where it is set, and 0 elsewhere.
    #[inline(always)]
    fn flag(mask: Self::Mask) -> Self {
        Self::splat(mask.token(), 1.0).or_zero(mask)
    }

    /// `self`, negated where the sign bit of `other` is set.
    #[inline(always)]
    fn times_sign(self, other: Self) -> Self {
        Self::from_bits(self.to_bits() ^ (other.to_bits() & self.constant(-0.0).to_bits()))
    }

    /// One over the greatest power of two not above `self`, which is positive. It is a normal number.
    #[inline(always)]
    fn inverse_binade(self) -> Self {
        let exponent = self.to_bits() & self.constant(f64::INFINITY).to_bits();
        let binade = Self::from_bits(exponent).max(f64::MIN_POSITIVE).min(1.0 / f64::MIN_POSITIVE);
        // The exponents of the two add up to that of the greatest float.
        Self::from_bits(self.constant(2.0 / f64::MIN_POSITIVE).to_bits() - binade.to_bits())
    }
}

impl<S: Simd> Vector for f64x2<S> {
    type Isa = S;

    #[inline(always)]
    fn from_pairs<'a>(simd: S, pair: impl Fn(usize) -> &'a [f64]) -> Self {
        Self::from_slice(simd, pair(0))
    }

    #[inline(always)]
    fn exchange(self, other: Self) -> [Self; 2] {
        [self.zip_low(other), self.zip_high(other)]
    }
}

impl<S: Simd> Vector for f64x4<S> {
    type Isa = S;

    #[inline(always)]
    fn from_pairs<'a>(simd: S, pair: impl Fn(usize) -> &'a [f64]) -> Self {
        f64x2::from_slice(simd, pair(0)).combine(f64x2::from_slice(simd, pair(1)))
    }

    /// AVX2 keeps masks in vectors, where a bitwise and is cheaper than a blend.
    #[inline(always)]
    fn or_zero(self, keep: Self::Mask) -> Self {
        (keep.to_vector() & self.bitcast::<fearless_simd::i64x4<S>>()).bitcast()
    }
}

impl<S: Simd> Vector for f64x8<S> {
    type Isa = S;

    #[inline(always)]
    fn from_pairs<'a>(simd: S, pair: impl Fn(usize) -> &'a [f64]) -> Self {
        let high = f64x4::from_pairs(
            simd,
            #[inline(always)]
            |i| pair(i + 2),
        );
        f64x4::from_pairs(simd, pair).combine(high)
    }
}

/// The scalar product.
#[inline(always)]
pub(crate) fn dot<V: Vector, const N: usize>(a: [V; N], b: [V; N]) -> V {
    let mut sum = a[0] * b[0];
    for i in 1..N {
        sum = a[i].mul_add(b[i], sum);
    }
    sum
}

/// A polynomial, lowest power first, at several points. Horner's rule takes the fewest steps, and
/// taking each step at all the points hides its latency, and fetches each coefficient once.
#[inline(always)]
pub(crate) fn polynomial<V: Vector, const K: usize, const N: usize>(
    x: [V; K],
    coefficients: &[f64; N],
) -> [V; K] {
    let mut sums = [x[0].constant(coefficients[N - 1]); K];
    // Once it has unrolled this loop, the compiler would take the points one at a time.
    let steps = if K > 3 { std::hint::black_box(N - 1) } else { N - 1 };
    for &coefficient in coefficients[..steps].iter().rev() {
        sums = array![|k| sums[k].mul_add(x[k], coefficient)];
    }
    sums
}

/// `steps` of each of `K` sets of one row's numbers.
///
/// A row that is alone fills every lane with the same number. So where several of its numbers go
/// through the same steps, they can take a lane each instead, and go through them once. No lane
/// depends on another, so the bits are those that the row has in a stack.
#[inline(always)]
pub(crate) fn abreast<V: Vector, const K: usize, const IN: usize, const OUT: usize>(
    sets: [[V; IN]; K],
    steps: impl Fn([V; IN]) -> [V; OUT],
) -> [[V; OUT]; K] {
    if const { V::LEN < K } {
        return array![|k| steps(sets[k])];
    }
    let mut together = sets[0];
    for (k, set) in sets.iter().enumerate().skip(1) {
        let lane = V::Mask::from_bitmask(set[0].token(), 1 << k);
        together = array![|i| lane.select(set[i], together[i])];
    }
    let results = steps(together);
    array![|k| array![|i| results[i].constant(results[i][k])]]
}
