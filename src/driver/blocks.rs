//! The loop over the rows of one thread.

use std::marker::PhantomData;

use fearless_simd::{Fallback, f64x2};

use super::{Feed, Sink};
use crate::math::{Block, Domain, Formula};
use crate::simd::{LONG, Task, Vector, array, dispatch_many, dispatch_one, prelude::*};
use crate::{Error, OnInvalid};

/// Fills `sink` from the first rows of `feed`, on this thread: by long blocks, then by single
/// vectors, and row by row only if there are too few for that.
#[inline(always)]
pub(crate) fn span<const N: usize, const M: usize>(
    formula: &impl Formula<N, M>,
    feed: impl Feed<N>,
    mut sink: impl Sink<M>,
    on_invalid: OnInvalid,
) -> Result<(), Error> {
    let (len, mut done) = (sink.len(), 0);
    // The tests of length only save calls that would find too few rows.
    if len >= 2 * LONG {
        let blocks = Blocks::<_, _, _, N, M, LONG>(formula, feed, &mut sink, on_invalid, 0);
        done = dispatch_many(blocks).unwrap_or(Ok(0))?;
    }
    #[cfg(not(lean))]
    if len >= 4 && done < len {
        let blocks = Blocks::<_, _, _, N, M, 1>(formula, feed, &mut sink, on_invalid, done);
        done = dispatch_many(blocks).unwrap_or(Ok(0))?;
    }
    for row in done..len {
        alone(formula, feed, &mut sink, row, on_invalid).map_err(|error| error.at(Some(row)))?;
    }
    Ok(())
}

/// Converts one row, to the bits that it has in a block.
#[inline(always)]
pub(super) fn alone<F: Formula<N, M>, const N: usize, const M: usize>(
    formula: &F,
    feed: impl Feed<N>,
    sink: &mut impl Sink<M>,
    row: usize,
    on_invalid: OnInvalid,
) -> Result<(), Error> {
    let (gathered, mut spare) = (feed.read(row), [0.0; M]);
    let (numbers, place) = (feed.packed(row).unwrap_or(&gathered), sink.packed(row));
    let is_in_place = place.is_some();
    let mut task = Alone(formula, numbers, place.unwrap_or(&mut spare));
    let is_good =
        if F::IS_PLAIN { task.run::<f64x2<_>>(Fallback::new()) } else { dispatch_one(task) };
    if !is_good {
        sink.write(row, refusal::<F::Domain, N, M>(*numbers, on_invalid)?);
    } else if !is_in_place {
        sink.write(row, spare);
    }
    Ok(())
}

/// Converts blocks of `G` vectors from some row on, and gives the row that it got to.
struct Blocks<'a, F, I, O, const N: usize, const M: usize, const G: usize>(
    &'a F,
    I,
    &'a mut O,
    OnInvalid,
    usize,
);

impl<F: Formula<N, M>, I: Feed<N>, O: Sink<M>, const N: usize, const M: usize, const G: usize> Task
    for Blocks<'_, F, I, O, N, M, G>
{
    type Subject = F;
    type Output = Result<usize, Error>;

    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Isa) -> Self::Output {
        // The copy of the formula tells the compiler that no store changes its settings.
        let Self(&formula, all_feed, ref mut all_sink, on_invalid, start) = *self;
        let (len, rows) = (all_sink.len(), G * V::LEN);
        // A last single vector steps back, over rows that are done already, to end at the end.
        let end = if G == 1 && len >= rows { len } else { len / rows * rows };
        for first in (start..end).step_by(rows).map(|first| first.min(end - rows)) {
            let (feed, sink) = (all_feed.window(first, rows), all_sink.window(first, rows));
            let (good, domain) = (&mut [lanes::<V>(); LONG], PhantomData::<F::Domain>);
            let mut block = Window::<V, _, _, _, G> { simd, feed, sink, good, domain };
            formula.eval::<V>(&mut block);
            let mut bad = u64::from_le_bytes(*block.good) ^ u64::from_le_bytes([lanes::<V>(); 8]);
            while bad != 0 {
                let bit = bad.trailing_zeros() as usize;
                let row = bit / 8 * V::LEN + bit % 8;
                let nan = refusal::<F::Domain, N, M>(feed.read(row), on_invalid);
                block.sink.write(row, nan.map_err(|error| error.at(Some(first + row)))?);
                bad &= bad - 1;
            }
        }
        Ok(end)
    }
}

/// A bit for each lane.
const fn lanes<V: Vector>() -> u8 {
    u8::MAX >> (8 - V::LEN)
}

/// What a row outside the domain `D` gives.
#[inline(always)]
fn refusal<D: Domain<N>, const N: usize, const M: usize>(
    row: [f64; N],
    on_invalid: OnInvalid,
) -> Result<[f64; M], Error> {
    let error = if on_invalid == OnInvalid::Error { D::explain(row) } else { None };
    error.map_or(Ok([f64::NAN; M]), Err)
}

/// A block in memory. `good` has a bit for each row that was found to be in the domain `D`.
struct Window<'a, V: Vector, I, O, D, const G: usize> {
    simd: V::Isa,
    feed: I,
    sink: O,
    good: &'a mut [u8; LONG],
    domain: PhantomData<D>,
}

impl<
    V: Vector,
    I: Feed<N>,
    O: Sink<M>,
    D: Domain<N>,
    const N: usize,
    const M: usize,
    const G: usize,
> Block<V, N, M> for Window<'_, V, I, O, D, G>
{
    #[inline(always)]
    fn len(&self) -> usize {
        G
    }

    #[inline(always)]
    fn is_one_row(&self) -> bool {
        false
    }

    #[inline(always)]
    fn load(&mut self, g: usize) -> [V; N] {
        let rows = self.feed.load(self.simd, g * V::LEN, LONG * V::LEN);
        self.good[g] = D::contains::<V>(&rows).to_bitmask() as u8;
        rows
    }

    #[inline(always)]
    fn store(&mut self, g: usize, results: [V; M]) {
        self.sink.store(g * V::LEN, LONG * V::LEN, &results);
    }
}

/// Converts a row if it is in the domain, and says whether it is. It knows nothing of where rows
/// lie, so one copy of it serves every caller.
struct Alone<'a, F, const N: usize, const M: usize>(&'a F, &'a [f64; N], &'a mut [f64; M]);

impl<F: Formula<N, M>, const N: usize, const M: usize> Task for Alone<'_, F, N, M> {
    type Subject = F;
    type Output = bool;

    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Isa) -> Self::Output {
        let Self(formula, numbers, ref mut results) = *self;
        let input = array![|k| V::splat(simd, numbers[k])];
        if !F::Domain::contains(&input).test(0) {
            return false;
        }
        let mut block = OneRow { numbers, input, results: [input[0]; M] };
        formula.eval(&mut block);
        **results = array![|k| block.results[k][0]];
        true
    }
}

struct OneRow<'a, V, const N: usize, const M: usize> {
    numbers: &'a [f64; N],
    input: [V; N],
    results: [V; M],
}

impl<V: Vector, const N: usize, const M: usize> Block<V, N, M> for OneRow<'_, V, N, M> {
    #[inline(always)]
    fn len(&self) -> usize {
        1
    }

    #[inline(always)]
    fn is_one_row(&self) -> bool {
        true
    }

    #[inline(always)]
    fn load(&mut self, _: usize) -> [V; N] {
        self.input
    }

    #[inline(always)]
    fn pick(&self, _: &[V; N], k: usize) -> V {
        self.input[0].constant(self.numbers[k])
    }

    #[inline(always)]
    fn store(&mut self, _: usize, results: [V; M]) {
        self.results = results;
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::{f64x4, f64x8};

    use super::*;
    use crate::math::Finite;

    #[derive(Clone, Copy)]
    struct Reverse;

    impl Formula<3, 3> for Reverse {
        type Domain = Finite<1>;

        fn eval<V: Vector>(&self, block: &mut impl Block<V, 3, 3>) {
            for g in 0..block.len() {
                let [a, b, c] = block.load(g);
                block.store(g, [c, b, a]);
            }
        }
    }

    fn reverses<V: Vector>(simd: V::Isa) {
        let mut rows: Vec<_> =
            (0..203).map(|t| [0.0, 0.25, 0.5].map(|x| x + f64::from(t))).collect();
        let mut expected: Vec<_> = rows.iter().map(|&[a, b, c]| [c, b, a]).collect();
        for bad in [0, 63, 137, 199] {
            (rows[bad][0], expected[bad]) = (f64::INFINITY, [f64::NAN; 3]);
        }
        let mut out = vec![[0.0; 3]; 203];
        let (feed, sink, nan) = (&rows[..], &mut &mut out[..], OnInvalid::Nan);
        let long = Blocks::<_, _, _, 3, 3, LONG>(&Reverse, feed, sink, nan, 0).run::<V>(simd);
        let rest = Blocks::<_, _, _, 3, 3, 1>(&Reverse, feed, sink, nan, 192).run::<V>(simd);
        assert_eq!((long, rest), (Ok(192), Ok(203)));
        let bits = |rows: Vec<[f64; 3]>| rows.into_flattened().into_iter().map(f64::to_bits);
        assert!(bits(out).eq(bits(expected)));
    }

    /// Only loads, stores and the flags of bad rows depend on the width of a vector. The widths
    /// that this CPU lacks are tried too, on plain arithmetic.
    #[test]
    fn every_width_keeps_rows_in_their_places() {
        reverses::<f64x2<_>>(Fallback::new());
        reverses::<f64x4<_>>(Fallback::new());
        reverses::<f64x8<_>>(Fallback::new());
    }
}
