//! The command's inner loops over delimited text. The façade decides how a file is laid out.

mod reader;
mod record;
mod spelling;
mod writer;

pub(super) use reader::Reader;
pub(super) use record::records;
pub(super) use spelling::number;
pub(super) use writer::{Cells, csv_header, csv_rows};
