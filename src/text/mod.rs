//! The command's inner loops over delimited text. The façade decides how a file is laid out.

mod progress;
mod reader;
mod record;
mod spelling;
mod writer;

pub(crate) use progress::Progress;
pub(crate) use reader::Reader;
pub(crate) use record::records;
pub(crate) use spelling::number;
pub(crate) use writer::{Cells, csv_header, csv_rows};
