//! The binary, run as its users run it.

mod check;
mod compact;
mod desk;
mod files;
mod fleets;
mod headers;
mod limits;
mod pack;
mod pictures;
mod reading;
mod replay;
mod saving;
mod streaming;
mod times;
mod units;
