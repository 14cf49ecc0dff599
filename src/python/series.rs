//! Follows series that lie end to end in a stack, across any number of calls.

use std::ops::Range;

use pyo3::prelude::*;

use crate::{Continuity, EulerContinuity, Options};

/// The state that keeps one series free of jumps.
#[derive(Clone)]
pub(super) enum Follower {
    Signs(Continuity),
    Angles(EulerContinuity),
}

impl Follower {
    /// The rows in `results`: packed quaternions, packed angles, or an array for each angle.
    fn rows_in(&self, results: &[&mut [f64]]) -> usize {
        match (self, results) {
            (Self::Signs(_), _) => results[0].len() / 4,
            (Self::Angles(_), [packed]) => packed.len() / 3,
            (Self::Angles(_), _) => results[0].len(),
        }
    }

    /// Revises these rows of `results`. Taken by value, the state can stay in registers.
    fn follow(self, results: &mut [&mut [f64]], rows: Range<usize>) -> Self {
        match (self, results) {
            (Self::Signs(mut signs), results) => {
                for q in &mut results[0].as_chunks_mut().0[rows] {
                    signs.follow(q);
                }
                Self::Signs(signs)
            }
            (Self::Angles(mut turns), [a, b, c]) => {
                for row in rows {
                    let mut angles = [a[row], b[row], c[row]];
                    turns.follow(&mut angles);
                    [a[row], b[row], c[row]] = angles;
                }
                Self::Angles(turns)
            }
            (Self::Angles(mut turns), results) => {
                for angles in &mut results[0].as_chunks_mut().0[rows] {
                    turns.follow(angles);
                }
                Self::Angles(turns)
            }
        }
    }
}

/// Series of `length` rows each. With `whole_turns`, angles only ever gain or lose those.
#[pyclass(module = "m2eul._core")]
pub(super) struct Series {
    length: usize,
    whole_turns: bool,
    /// The current series' follower, and the rows that it has yet to see.
    current: Option<(Follower, usize)>,
}

#[pymethods]
impl Series {
    #[new]
    #[pyo3(signature = (length, whole_turns = false))]
    pub(super) fn new(length: usize, whole_turns: bool) -> Self {
        Self { length: length.max(1), whole_turns, current: None }
    }
}

impl Series {
    /// Revises the next rows. Each series that starts among them starts from `fresh`.
    pub(super) fn follow(
        &mut self,
        fresh: &Follower,
        options: Options,
        results: &mut [&mut [f64]],
    ) {
        let whole_turns = Follower::Angles(EulerContinuity::whole_turns(options));
        let fresh = if self.whole_turns { &whole_turns } else { fresh };
        let (mut first, rows) = (0, fresh.rows_in(results));
        while first < rows {
            let (follower, left) = match self.current.take() {
                Some(current) => current,
                None => (fresh.clone(), self.length),
            };
            let len = left.min(rows - first);
            let follower = follower.follow(results, first..first + len);
            if len < left {
                self.current = Some((follower, left - len));
            }
            first += len;
        }
    }
}
