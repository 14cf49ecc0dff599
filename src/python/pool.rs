//! The helper threads of this process.
//!
//! Threads do not survive `fork`, and a lock that one of them held stays held. So there is no
//! global rayon pool and no lock here: each process publishes its own record through an atomic
//! pointer, which the child of a fork clears. A process id would not do, since ids are reused.

use std::num::NonZero;
use std::ops::Range;
use std::ptr::null_mut;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicPtr, Ordering};

use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::errors::exception;
use super::shape::count;
use crate::Error;
use crate::driver::{share, useful_threads};

/// The rows that take long enough to be worth letting other Python threads run.
pub(super) const DETACHED: usize = 512;

/// The rows that a thread converts in some 10 ms. Between turns, Python gets to see Ctrl-C.
pub(super) const TURN: usize = 1 << 19;

const VARIABLES: [&str; 3] = ["M2EUL_NUM_THREADS", "RAYON_NUM_THREADS", "OMP_NUM_THREADS"];

/// A count from the environment is clamped to this many threads per CPU.
const OVERSUBSCRIPTION: usize = 4;

static CURRENT: AtomicPtr<Process> = AtomicPtr::new(null_mut());

/// Makes each child of this process leave its parent's record alone.
pub(super) fn watch_for_forks() {
    #[cfg(unix)]
    {
        extern "C" fn forget() {
            CURRENT.store(null_mut(), Ordering::Release);
        }
        // SAFETY: the handler only stores to an atomic, and Python never unloads an extension.
        unsafe { libc::pthread_atfork(None, None, Some(forget)) };
    }
}

struct Process {
    /// The threads of a call that names no number, and the most that any call gets.
    default: usize,
    most: usize,
    /// `None` inside if the system refused threads.
    pool: OnceLock<Option<ThreadPool>>,
}

impl Process {
    fn current() -> &'static Self {
        loop {
            // SAFETY: the pointer is null, or to a record that is never freed.
            if let Some(process) = unsafe { CURRENT.load(Ordering::Acquire).as_ref() } {
                return process;
            }
            let new = Box::leak(Box::new(Self::new()));
            _ = CURRENT.compare_exchange(null_mut(), new, Ordering::AcqRel, Ordering::Acquire);
        }
    }

    fn new() -> Self {
        let cpus = std::thread::available_parallelism().map_or(1, NonZero::get);
        let default = VARIABLES.into_iter().find_map(count_in).unwrap_or(cpus);
        let default = default.min(OVERSUBSCRIPTION * cpus);
        Self { default, most: default.max(cpus), pool: OnceLock::new() }
    }
}

/// The positive count in an environment variable. OpenMP's may be a list, outermost level first.
fn count_in(variable: &str) -> Option<usize> {
    let value = std::env::var(variable).ok()?;
    let digits = value.split(',').next()?.trim();
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    // Digits can only fail by being too many.
    let count = digits.parse().unwrap_or(usize::MAX);
    (count > 0).then_some(count)
}

/// The pool that helps the calling thread, if there can be one.
///
/// The caller holds the GIL until every helper has started, so no other Python thread can fork
/// while they are setting up rayon's own globals.
fn helpers(_: Python<'_>) -> Option<&'static ThreadPool> {
    let process = Process::current();
    let build = || {
        let builder = ThreadPoolBuilder::new().thread_name(|i| format!("m2eul-{i}"));
        let pool = builder.num_threads(NonZero::new(process.most - 1)?.get()).build().ok()?;
        pool.broadcast(|_| rayon::yield_now());
        Some(pool)
    };
    process.pool.get_or_init(build).as_ref()
}

/// The threads that a large call gets when it asks for `wanted`, or for nothing.
#[pyfunction]
pub(super) fn thread_count(wanted: Option<usize>) -> usize {
    let process = Process::current();
    match process.pool.get() {
        Some(None) => 1,
        _ => wanted.unwrap_or(process.default).min(process.most),
    }
}

/// The threads of one call: the caller's, and any helpers.
pub(super) struct Team {
    pub(super) threads: usize,
    helpers: Option<&'static ThreadPool>,
}

impl Team {
    /// As many threads as `rows` rows can keep busy, if that is no more than are `wanted`.
    pub(super) fn new(py: Python<'_>, rows: usize, wanted: Option<usize>) -> Self {
        let threads = match useful_threads(rows) {
            useful @ 2.. => useful.min(thread_count(wanted)),
            _ => 1,
        };
        Self { threads, helpers: if threads > 1 { helpers(py) } else { None } }
    }

    /// Gives `turn` all the rows of `shape` in order, some at a time, with the GIL released.
    pub(super) fn take_turns(
        &self,
        py: Python<'_>,
        shape: &[usize],
        mut turn: impl FnMut(Range<usize>) -> Result<(), Error> + Send,
    ) -> PyResult<()> {
        for rows in pieces(0..count(shape), TURN * self.threads) {
            py.detach(|| turn(rows)).map_err(|error| exception(error, shape))?;
            py.check_signals()?;
        }
        Ok(())
    }

    /// Calls `convert(first_row, part)` on parts that cover `out`.
    pub(super) fn fill<T: Send>(
        &self,
        py: Python<'_>,
        mut out: &mut [T],
        convert: impl Fn(usize, &mut [T]) -> Result<(), Error> + Sync,
    ) -> PyResult<()> {
        self.take_turns(py, &[out.len()], |turn| {
            let cut = |rows| out.split_off_mut(..rows).unwrap_or_default();
            let part = |first, part| convert(turn.start + first, part);
            self.share(turn.len(), cut, part, || ()).map_err(|error| error.after(turn.start))
        })
    }

    /// The driver's [`share`], on these threads.
    pub(super) fn share<P>(
        &self,
        rows: usize,
        mut cut: impl FnMut(usize) -> P + Send,
        convert: impl Fn(usize, P) -> Result<(), Error> + Sync,
        first: impl FnOnce(),
    ) -> Result<(), Error> {
        if self.helpers.is_some() {
            return share(self.helpers, self.threads, rows, cut, convert, first);
        }
        first();
        convert(0, cut(rows))
    }
}

/// `rows`, cut into pieces of at most `len`.
pub(super) fn pieces(rows: Range<usize>, len: usize) -> impl Iterator<Item = Range<usize>> {
    rows.clone().step_by(len).map(move |first| first..rows.end.min(first + len))
}
