//! Files, and the tables that SPICE has built in.

pub(super) mod built_in;
mod bytes;
mod daf;
mod files;
mod meta;
mod pages;
mod text;

pub(crate) use files::Content;
pub(super) use files::Loader;

pub(crate) use bytes::{Bytes, Mark};
pub(crate) use daf::{Daf, Kind, Subject};
pub(super) use daf::{Summary, whole_number};
pub(super) use pages::{Doubles, Paged, Pages};
