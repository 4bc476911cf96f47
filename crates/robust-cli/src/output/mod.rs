//! Writing results: files, the log, tables and summaries.

mod file;
pub(crate) mod json;
pub(crate) mod summary;
pub(crate) mod tables;

pub(crate) use file::{Output, Outputs, Source, Writer, print};
