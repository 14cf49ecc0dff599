//! Shares the rows of one call among threads.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use rayon::{Scope, ThreadPool};

use crate::Error;

/// The rows that repay waking a thread.
const ROWS_PER_THREAD: usize = 8192;

/// The rows that repay a visit to the queue: a whole number of blocks.
const LEAST_PART: usize = 512;

/// The most threads that `rows` rows can keep busy.
pub(crate) fn useful_threads(rows: usize) -> usize {
    rows / ROWS_PER_THREAD
}

/// Cuts `rows` rows into parts with `cut(length)`, and calls `convert(first_row, part)` on each,
/// on at most `threads` threads: the calling one, and helpers from `pool` or else the current pool.
/// `convert` counts an error's row from the start of its part. The calling thread does `first`
/// before it joins in.
pub(crate) fn share<P>(
    pool: Option<&ThreadPool>,
    threads: usize,
    rows: usize,
    cut: impl FnMut(usize) -> P + Send,
    convert: impl Fn(usize, P) -> Result<(), Error> + Sync,
    first: impl FnOnce(),
) -> Result<(), Error> {
    let most = pool.map_or_else(rayon::current_num_threads, |pool| pool.current_num_threads() + 1);
    let threads = threads.min(most);
    let queue = Mutex::new(Queue { cut, rest: 0..rows, error: None });
    let lock = || queue.lock().unwrap_or_else(PoisonError::into_inner);
    let take = || lock().take(threads);
    let work = || {
        while let Some((row, part)) = take() {
            if let Err(error) = convert(row, part) {
                lock().fail(error.after(row));
            }
        }
    };
    let mut first = Some(first);
    together(pool, threads, &work, &mut || first.take().map_or((), |first| first()));
    lock().error.map_or(Ok(()), Err)
}

/// Runs `work` on this thread, which need not wake first, and on `threads - 1` others. It is not
/// generic, so that rayon's part is compiled once.
fn together<'a>(
    pool: Option<&ThreadPool>,
    threads: usize,
    work: &'a (dyn Fn() + Sync),
    first: &mut dyn FnMut(),
) {
    let start = |scope: &Scope<'a>| {
        for _ in 1..threads {
            scope.spawn(move |_| work());
        }
        first();
        work();
    };
    match pool {
        Some(pool) => pool.in_place_scope(start),
        None => rayon::in_place_scope(start),
    }
}

/// The rows that no thread has taken yet. Parts go out in order, so when one fails, every
/// earlier row is already in some thread's hands, and the least row reported is the first.
struct Queue<C> {
    cut: C,
    rest: Range<usize>,
    error: Option<Error>,
}

impl<P, C: FnMut(usize) -> P> Queue<C> {
    /// Parts start long, to keep threads off each other's pages, and shrink, so that all finish
    /// together however late one started.
    fn take(&mut self, threads: usize) -> Option<(usize, P)> {
        let left = self.rest.len();
        if left == 0 || self.error.is_some() {
            return None;
        }
        let rows = (left / (2 * threads) + 1).next_multiple_of(LEAST_PART).min(left);
        self.rest.start += rows;
        Some((self.rest.start - rows, (self.cut)(rows)))
    }

    fn fail(&mut self, error: Error) {
        if self.error.is_none_or(|earlier| error.row() < earlier.row()) {
            self.error = Some(error);
        }
    }
}
