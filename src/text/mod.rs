//! The inner loops over text files, and the progress bar. Python decides how a file is laid out.

mod cells;
mod progress;
mod reader;
mod record;
mod spelling;
mod writer;

pub(crate) use cells::Cells;
pub(crate) use progress::Progress;
pub(crate) use reader::Reader;
pub(crate) use record::{before_keyword, records};
pub(crate) use spelling::number;
pub(crate) use writer::csv_rows;
