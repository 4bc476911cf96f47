//! Reading people's files: bytes to lines, lines to rows, rows to events, items and layouts.

pub(crate) mod benchmark;
mod columns;
mod encoding;
mod error;
mod header;
mod intervals;
pub(crate) mod items;
pub(crate) mod layout;
mod lines;
pub(crate) mod number;
mod rows;
mod sort;
mod source;
mod table;
#[cfg(test)]
mod tests;
mod time;
pub(crate) mod trace;

pub(crate) use columns::{Kind, Request, is_reserved};
pub(crate) use error::InputError;
pub(crate) use lines::Lines;
pub(crate) use source::Input;
pub(crate) use table::Table;
