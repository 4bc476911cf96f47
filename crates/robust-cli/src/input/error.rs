//! An error that says where in a file it lies.

use crate::text::{excerpt, printable};
use std::fmt;

/// Bad input: the file, line, column and value at fault, and what was expected.
#[derive(Clone, Debug)]
pub(crate) struct InputError(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    file: String,
    line: Option<u64>,
    column: Option<String>,
    value: Option<String>,
    reason: String,
}

impl InputError {
    /// An error in the file as a whole. Reading cannot go on after it.
    pub(crate) fn new(file: &str, reason: impl fmt::Display) -> Self {
        InputError(Box::new(Details {
            file: file.to_owned(),
            line: None,
            column: None,
            value: None,
            reason: reason.to_string(),
        }))
    }

    pub(crate) fn on_line(mut self, line: u64) -> Self {
        self.0.line = Some(line);
        self
    }

    /// `index` counts from 0, and `name` may be empty.
    pub(crate) fn in_column(mut self, index: usize, name: &str) -> Self {
        self.0.column = Some(match name {
            "" => format!("{}", index + 1),
            name => format!("{} ({})", index + 1, excerpt(name)),
        });
        self
    }

    pub(crate) fn with_value(mut self, value: &str) -> Self {
        self.0.value = Some(excerpt(value));
        self
    }

    /// The line at fault. An error that has one spoils that row alone.
    pub(crate) fn line(&self) -> Option<u64> {
        self.0.line
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", printable(&self.0.file))?;
        if let Some(line) = self.0.line {
            write!(f, ", line {line}")?;
        }
        if let Some(column) = &self.0.column {
            write!(f, ", column {column}")?;
        }
        if let Some(value) = &self.0.value {
            write!(f, ", value \"{value}\"")?;
        }
        write!(f, ": {}", printable(&self.0.reason))
    }
}

impl std::error::Error for InputError {}

pub(super) fn unreadable(name: &str, why: &std::io::Error) -> InputError {
    InputError::new(name, format!("cannot be read: {why}"))
}
