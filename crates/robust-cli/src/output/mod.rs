//! Writing results: files, the log, tables and summaries.

mod file;
pub(crate) mod json;
pub(crate) mod packed;
pub(crate) mod solved;
pub(crate) mod summary;
pub(crate) mod switches;
pub(crate) mod tables;
mod target;

pub(crate) use file::{Output, Outputs, Source, Writer, print};
