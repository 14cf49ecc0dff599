//! The command's progress bar.

use indicatif::{ProgressBar, ProgressStyle};
use pyo3::prelude::*;

/// Shows on standard error the share of `total` that is done, or else the bytes so far.
#[pyclass(frozen, module = "m2eul._core")]
pub(crate) struct Progress(ProgressBar);

#[pymethods]
impl Progress {
    #[new]
    fn new(total: Option<u64>) -> Self {
        let (bar, template) = match total {
            Some(total) => (ProgressBar::new(total), "{wide_bar} {percent}%, {eta}"),
            None => (ProgressBar::no_length(), "{spinner} {bytes} read"),
        };
        let style = ProgressStyle::with_template(template);
        Self(bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar())))
    }

    fn show(&self, done: u64) {
        self.0.set_position(done);
    }

    fn clear(&self) {
        self.0.finish_and_clear();
    }
}
