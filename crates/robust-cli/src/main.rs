//! The `robust-pack` command.

fn main() {}
