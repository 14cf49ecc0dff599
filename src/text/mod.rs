//! The inner loops over text files, and the progress bar. Python decides how a file is laid out.

mod cells;
mod fraction;
mod lines;
mod parser;
mod plain;
mod progress;
mod record;
mod spelling;
mod writer;

pub(crate) use cells::Cells;
pub(crate) use lines::{block_of_lines, whole_lines};
pub(crate) use parser::Parser;
pub(crate) use progress::Progress;
pub(crate) use record::records;
pub(crate) use spelling::number;
pub(crate) use writer::csv_rows;
