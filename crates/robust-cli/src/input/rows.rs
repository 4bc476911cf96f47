//! Lines to rows of cells.
//!
//! Quotes are strict. A lenient reader lets one stray quote swallow the rows after it.

use super::aligned::Ruler;
use super::lines::{Line, MAX_LINE_BYTES};
use super::{InputError, Lines};

/// The most lines that the quoted cells of one row may span.
const MAX_ROW_LINES: usize = 1000;

/// The cells of one row, unquoted and trimmed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Row {
    pub line: u64,
    text: String,
    ends: Vec<usize>,
}

/// What stands between the cells of a line.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Separator {
    /// Each line is one cell.
    None,
    Char(char),
    Spaces(Ruler),
}

/// A misplaced quote, with the index of its cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum BadQuote {
    Unclosed(usize),
    TextFollows(usize),
}

impl Row {
    pub(crate) fn split(line: u64, text: &str, separator: &Separator) -> Result<Row, BadQuote> {
        let mut row = Row {
            line,
            text: String::with_capacity(text.len()),
            ends: Vec::with_capacity(8),
        };
        let delimiter = match separator {
            Separator::None => None,
            Separator::Char(delimiter) => Some(*delimiter),
            Separator::Spaces(ruler) => {
                for cell in ruler.cells(text) {
                    row.text.push_str(cell);
                    row.ends.push(row.text.len());
                }
                return Ok(row);
            }
        };
        let mut rest = Some(text);
        while let Some(text) = rest {
            rest = row.push_cell(text, delimiter)?;
            row.ends.push(row.text.len());
        }
        Ok(row)
    }

    /// Takes one cell off the front of `text`, and returns what follows its delimiter.
    fn push_cell<'a>(
        &mut self,
        text: &'a str,
        delimiter: Option<char>,
    ) -> Result<Option<&'a str>, BadQuote> {
        let cut = |text: &'a str| match delimiter.and_then(|delimiter| text.split_once(delimiter)) {
            Some((cell, rest)) => (cell, Some(rest)),
            None => (text, None),
        };
        let unpadded = text.trim_start_matches(|c: char| c.is_whitespace() && Some(c) != delimiter);
        let Some(mut quoted) = unpadded.strip_prefix('"') else {
            let (cell, rest) = cut(unpadded);
            self.text.push_str(cell);
            return Ok(rest);
        };
        loop {
            let (part, after) = quoted
                .split_once('"')
                .ok_or(BadQuote::Unclosed(self.len()))?;
            self.text.push_str(part);
            let Some(inside) = after.strip_prefix('"') else {
                let (padding, rest) = cut(after);
                return padding
                    .trim()
                    .is_empty()
                    .then_some(rest)
                    .ok_or(BadQuote::TextFollows(self.len()));
            };
            self.text.push('"');
            quoted = inside;
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    /// A cell past the end of the row is empty.
    pub(crate) fn cell(&self, index: usize) -> &str {
        let Some(&end) = self.ends.get(index) else {
            return "";
        };
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        self.text[start..end].trim_matches(|c: char| c.is_whitespace() || c == '\u{200b}')
    }

    pub(crate) fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|index| self.cell(index))
    }

    /// Whether it holds nothing, a ruled line, or the fence of a code block it was copied from.
    pub(crate) fn is_blank(&self) -> bool {
        self.cells().all(|cell| cell.is_empty() || cell == "```") || is_rule(&self.text)
    }
}

pub(super) fn is_rule(text: &str) -> bool {
    text.chars().all(|c| "-=+|: \t".contains(c)) && (text.contains("---") || text.contains("==="))
}

/// The rows below a header, without the blank ones.
pub(crate) struct Rows {
    pub lines: Lines,
    pub separator: Separator,
    /// A quote must close on its own line, so that a bad row cannot hold up those behind it.
    pub single_line: bool,
}

impl Rows {
    pub(crate) fn next_row(&mut self) -> Result<Option<Row>, InputError> {
        while let Some(line) = self.lines.next_line()? {
            let row = self.complete(line)?;
            if !row.is_blank() {
                return Ok(Some(row));
            }
        }
        Ok(None)
    }

    fn complete(&mut self, mut line: Line) -> Result<Row, InputError> {
        let mut spanned = 1;
        let (column, reason) = loop {
            match Row::split(line.number, &line.text, &self.separator) {
                Ok(row) => return Ok(row),
                Err(BadQuote::TextFollows(column)) => {
                    break (
                        column,
                        "expected a separator after the closing quote; write a quote inside quotes as \"\"",
                    );
                }
                Err(BadQuote::Unclosed(column)) => {
                    let may_grow = !self.single_line
                        && spanned < MAX_ROW_LINES
                        && line.text.len() < MAX_LINE_BYTES;
                    let Some(next) = (if may_grow {
                        self.lines.next_line()?
                    } else {
                        None
                    }) else {
                        break (column, "expected a closing quote");
                    };
                    line.text.push('\n');
                    line.text.push_str(&next.text);
                    spanned += 1;
                }
            }
        };
        Err(self
            .lines
            .error(line.number, reason)
            .in_column(column, "")
            .with_value(&line.text))
    }
}
