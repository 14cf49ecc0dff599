//! SpiceyPy's state, offered to the engine. All that knows of CSPICE is here.
//!
//! | module | job |
//! | --- | --- |
//! | `files` | Which binary files are loaded, and in what order |
//! | `handles` | Their bytes, and CSPICE's search through them |
//! | `toolkit` | CSPICE's functions, its pool, and its own answers |

mod files;
mod handles;
mod toolkit;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use self::files::Files;
use self::handles::Handles;
use self::toolkit::Toolkit;
use crate::spice::{Engine, Error, Report};

/// The rows that take longer than reading one more file's summaries does.
const ROWS_A_FILE: usize = 16;

/// Beyond 30,000 years, the round-off of a body's angle is more than any rule would change.
const FURTHEST: f64 = 1e12;

pub(super) struct Cspice {
    toolkit: Toolkit,
    /// No holder of this waits for the GIL, and the child of a fork makes a new one.
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// CSPICE's count of changes to the pool, when we last looked.
    pool_counter: [i32; 2],
    files: Files,
    engine: Option<Arc<Engine>>,
    /// It counts the changes to the order of the files.
    version: u64,
    /// The questions whose answers have been compared with CSPICE's, and where they differ, if they do.
    witnessed: Vec<(Vec<String>, Option<String>)>,
}

/// Keeps a child from starting with CSPICE halfway through another thread's call.
pub(super) fn watch_for_forks() {
    #[cfg(unix)]
    {
        use std::cell::Cell;

        thread_local!(static HELD: Cell<Option<MutexGuard<'static, ()>>> = const { Cell::new(None) });
        extern "C" fn before() {
            HELD.set(Some(toolkit::turn()));
        }
        extern "C" fn after() {
            HELD.take();
        }
        // SAFETY: the handlers only take and give back a lock, and Python never unloads an extension.
        unsafe { libc::pthread_atfork(Some(before), Some(after), Some(after)) };
    }
}

impl Cspice {
    /// # Safety
    /// As for [`Toolkit::new`].
    pub(super) unsafe fn new(address_of: impl Fn(&str) -> Option<usize>) -> Option<Self> {
        // SAFETY: the conditions are the same.
        let toolkit = unsafe { Toolkit::new(address_of) }?;
        let cspice = Self {
            toolkit,
            state: State { pool_counter: [i32::MAX; 2], ..State::default() }.into(),
        };
        cspice.handles().inspect(|handles| handles.stop_sharing_positions());
        Some(cspice)
    }

    fn handles(&self) -> Option<Handles> {
        self.toolkit.inner.map(|inner| Handles(self.toolkit, inner))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// What to ask about a link, unless it might meet a file that we know to be damaged.
    pub(super) fn fallback(&self) -> Result<Toolkit, Error> {
        self.state().files.damage(|_| true).map(|()| self.toolkit)
    }

    pub(super) fn epoch(&self, date: &str, is_utc: bool) -> Result<f64, Error> {
        self.quietly(|| self.toolkit.epoch(date, is_utc))
    }

    /// The engine for the pool as it now is. If a call needs files for its `rows`, it has those
    /// that we believe to be loaded, whose order has this version.
    pub(super) fn engine(&self, rows: Option<usize>) -> (Arc<Engine>, u64) {
        let state = &mut *self.state();
        let have_files_changed = (self.handles().zip(rows))
            .is_some_and(|(handles, rows)| state.files.refresh(handles, 8 + rows / ROWS_A_FILE));
        state.version += u64::from(have_files_changed);
        if self.toolkit.pool_has_changed(&mut state.pool_counter) || have_files_changed {
            state.engine = None;
        }
        let new = || {
            state.witnessed.clear();
            Engine::new(self.toolkit, &state.files.in_order()).unsure().into()
        };
        (state.engine.get_or_insert_with(new).clone(), state.version)
    }

    /// Whether a call on this `version` had the right files. If not, the next will have better.
    pub(super) fn confirms(&self, version: u64, report: &Report) -> Result<bool, Error> {
        let (Some(handles), state) = (self.handles(), &mut *self.state()) else { return Ok(true) };
        if !report.asked.is_empty() {
            self.toolkit.forget_names();
            self.toolkit.pool_has_changed(&mut state.pool_counter);
        }
        for consulted in &report.consulted {
            let outcome = state.files.correct(handles, consulted);
            if outcome != Ok(false) {
                (state.engine, state.version) = (None, state.version + 1);
            }
            outcome?;
        }
        Ok(version == state.version)
    }

    /// Why CSPICE itself should answer a `question`, if it should. The first time, one of `ours` is
    /// compared with its own. A rule of SPICE's that is not known here then costs speed, and not the
    /// answer.
    pub(super) fn doubt<'a>(
        &self,
        question: &[&str],
        et: &[f64],
        ours: impl Iterator<Item = &'a [f64]>,
    ) -> Option<String> {
        if self.toolkit.inner.is_none() {
            return Some("it lacks a function that we need".into());
        }
        if let Some((_, known)) = self.state().witnessed.iter().find(|x| x.0 == question) {
            return known.clone();
        }
        let (&et, ours) =
            et.iter().zip(ours).find(|(et, row)| et.abs() < FURTHEST && !row[0].is_nan())?;
        // The quickest moons turn by the second term in a few ulps of the epoch. A short state may be
        // the difference of long ones.
        let size =
            ours.iter().fold(if ours.len() == 6 { 1e5 } else { 1.0 }, |size, x| x.abs().max(size));
        let bound = (1e-9 + 1e-18 * et.abs()) * size;
        let is_near =
            |theirs: Vec<f64>| ours.iter().zip(theirs).all(|(x, y)| (x - y).abs() <= bound);
        let agrees = || self.quietly(|| self.toolkit.answer(question, et)).is_ok_and(is_near);
        let agrees = agrees() || (self.forget_segments() && agrees());
        let doubt = (!agrees).then(|| format!("ours differs from CSPICE's at et {et}"));
        self.state()
            .witnessed
            .push((question.iter().map(|&word| word.into()).collect(), doubt.clone()));
        doubt
    }

    /// After a search for rates, CSPICE keeps to the segment that it found, even if one without
    /// rates comes first. A search that finds nothing ends that. Says whether any was made.
    fn forget_segments(&self) -> bool {
        self.handles().is_some_and(|handles| self.state().files.search_in_vain(handles))
    }

    /// CSPICE's own numbers at each epoch, or its error there.
    pub(super) fn answers(&self, question: &[&str], et: &[f64]) -> Vec<Result<Vec<f64>, Error>> {
        let answer = |&et: &f64| match et.is_finite() {
            true => self.toolkit.answer(question, et),
            false => Err(Error::new("NOFRAMECONNECT", "the epoch is not finite")),
        };
        self.quietly(|| et.iter().map(answer).collect())
    }

    /// Has CSPICE answer as it would just after loading, and leaves it so. What that does to its
    /// count of changes is no change of the pool.
    fn quietly<T>(&self, calls: impl FnOnce() -> T) -> T {
        let mut state = self.state();
        self.toolkit.forget_names();
        let result = calls();
        self.toolkit.forget_names();
        self.toolkit.pool_has_changed(&mut state.pool_counter);
        result
    }
}
