//! Reading people's files: bytes to lines, lines to rows, rows to events, items and layouts.

mod aligned;
pub(crate) mod benchmark;
pub(crate) mod bins;
mod columns;
mod dates;
mod encoding;
mod error;
mod header;
mod intervals;
pub(crate) mod items;
pub(crate) mod layout;
mod lines;

mod rows;
mod sizes;
mod sort;
mod source;
mod table;
#[cfg(test)]
mod tests;
mod time;
pub(crate) mod trace;
mod unnamed;

pub(crate) use columns::{Kind, Request};
pub(crate) use error::InputError;
pub(crate) use lines::Lines;
pub(crate) use source::Input;
pub(crate) use table::Table;
