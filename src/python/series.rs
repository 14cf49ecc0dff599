//! Follows series that lie end to end in a stack, across any number of calls.

use pyo3::prelude::*;

use crate::{Continuity, EulerContinuity, Options};

#[derive(Clone)]
pub(super) enum Follower {
    Signs(Continuity),
    Angles(EulerContinuity),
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
    /// Revises the next rows: packed quaternions, packed angles, or an array for each angle.
    pub(super) fn follow(
        &mut self,
        fresh: &Follower,
        options: Options,
        results: &mut [&mut [f64]],
    ) {
        let turns = Follower::Angles(EulerContinuity::whole_turns(options));
        let width = if matches!(fresh, Follower::Signs(_)) { 4 } else { 3 / results.len() };
        let (mut first, rows) = (0, results[0].len() / width);
        while first < rows {
            // Taken out of `self`, the state can stay in registers.
            let start = || (if self.whole_turns { &turns } else { fresh }.clone(), self.length);
            let (follower, left) = self.current.take().unwrap_or_else(start);
            let run = first..first + left.min(rows - first);
            let follower = match (follower, &mut *results) {
                (Follower::Signs(mut signs), results) => {
                    results[0].as_chunks_mut().0[run.clone()]
                        .iter_mut()
                        .for_each(|q| signs.follow(q));
                    Follower::Signs(signs)
                }
                (Follower::Angles(mut turns), [a, b, c]) => {
                    for row in run.clone() {
                        let mut angles = [a[row], b[row], c[row]];
                        turns.follow(&mut angles);
                        [a[row], b[row], c[row]] = angles;
                    }
                    Follower::Angles(turns)
                }
                (Follower::Angles(mut turns), results) => {
                    results[0].as_chunks_mut().0[run.clone()]
                        .iter_mut()
                        .for_each(|x| turns.follow(x));
                    Follower::Angles(turns)
                }
            };
            self.current = (left > run.len()).then_some((follower, left - run.len()));
            first = run.end;
        }
    }
}
