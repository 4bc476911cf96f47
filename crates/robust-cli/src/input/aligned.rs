//! Cells that are separated by spaces, as commands print them.

use crate::units::Unit;
use std::ops::Range;

/// A cell, and the characters of its line that it covers.
#[derive(Clone, Debug)]
pub(super) struct Piece<'a> {
    pub text: &'a str,
    span: Range<usize>,
}

/// Where the columns of a header lie. Without a header there are none, and only `gap` counts.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Ruler {
    /// The fewest spaces between two cells of the first line: 1 or 2.
    gap: usize,
    columns: Vec<Range<usize>>,
}

/// The parts of `line` between runs of at least `gap` spaces, outside quotes.
fn pieces(line: &str, gap: usize) -> Vec<Piece<'_>> {
    let mut found: Vec<(Range<usize>, Range<usize>)> = Vec::new();
    let (mut spaces, mut is_quoted) = (gap, false);
    for (column, (at, c)) in line.char_indices().enumerate() {
        if matches!(c, ' ' | '\t') && !is_quoted {
            spaces += if c == '\t' { 2 } else { 1 };
            continue;
        }
        is_quoted ^= c == '"' && (is_quoted || spaces > 0 || found.is_empty());
        let word = || line[at..].split([' ', '\t']).next().unwrap_or_default();
        // A unit belongs to the number or the name before it.
        let continues = |bytes: &Range<usize>| {
            spaces == 1
                && (c == '('
                    || line[bytes.clone()].ends_with(|c: char| c.is_ascii_digit())
                        && is_unit(&line[bytes.clone()], word()))
        };
        match found.last_mut() {
            Some((bytes, span)) if spaces < gap || continues(bytes) => {
                (bytes.end, span.end) = (at + c.len_utf8(), column + 1)
            }
            _ => found.push((at..at + c.len_utf8(), column..column + 1)),
        }
        spaces = 0;
    }
    let piece = |(bytes, span): (Range<usize>, _)| {
        let text = &line[bytes];
        let unquoted = text
            .strip_prefix('"')
            .and_then(|rest| rest.strip_suffix('"'));
        Piece {
            text: unquoted.unwrap_or(text),
            span,
        }
    };
    found.into_iter().map(piece).collect()
}

/// Single letters are more often ids.
fn is_unit(number: &str, word: &str) -> bool {
    word.len() > 1
        && robust_formats::number::is_number(number)
        && Unit::called(word).next().is_some()
}

impl Ruler {
    pub(super) fn new(gap: usize) -> Self {
        Ruler {
            gap,
            columns: Vec::new(),
        }
    }

    fn first_pieces<'a>(&self, line: &'a str) -> Vec<Piece<'a>> {
        Some(pieces(line, self.gap))
            .filter(|pieces| pieces.len() > 1)
            .unwrap_or_else(|| pieces(line, 1))
    }

    /// The same, for the rows below this header.
    pub(super) fn below(&self, header: &str) -> Self {
        Ruler {
            gap: self.gap,
            columns: self
                .first_pieces(header)
                .into_iter()
                .map(|piece| piece.span)
                .collect(),
        }
    }

    /// A cell may hold single spaces or be empty, as long as the columns line up.
    pub(super) fn cells<'a>(&self, line: &'a str) -> Vec<&'a str> {
        let texts = |pieces: Vec<Piece<'a>>| pieces.into_iter().map(|piece| piece.text).collect();
        if self.columns.is_empty() {
            return texts(self.first_pieces(line));
        }
        let (wide, words, width) = (pieces(line, 2), pieces(line, 1), self.columns.len());
        if wide.len() == width {
            return texts(wide);
        }
        match self.by_position(&wide) {
            Some(cells) => cells,
            None if words.len() == width => texts(words),
            None => self.by_position(&words).unwrap_or_else(|| texts(words)),
        }
    }

    /// Each piece under the one name that it touches.
    fn by_position<'a>(&self, pieces: &[Piece<'a>]) -> Option<Vec<&'a str>> {
        let mut cells = vec![""; self.columns.len()];
        for piece in pieces {
            let first = self
                .columns
                .partition_point(|name| name.end <= piece.span.start);
            let touched = self.columns[first..]
                .iter()
                .take_while(|name| name.start < piece.span.end);
            let is_flush =
                |name: &Range<usize>| name.start == piece.span.start || name.end == piece.span.end;
            if touched.take(2).count() != 1
                || !is_flush(&self.columns[first])
                || !cells[first].is_empty()
            {
                return None;
            }
            cells[first] = piece.text;
        }
        Some(cells)
    }
}

#[test]
fn cells_may_be_empty_or_hold_spaces() {
    let ruler = Ruler::new(2).below("NAME     LAST SEEN   CPU   NOTE");
    for (line, cells) in [
        (
            "web 1    3 Mar 2025  5m    ok",
            ["web 1", "3 Mar 2025", "5m", "ok"],
        ),
        ("web                  12", ["web", "", "12", ""]),
        (
            "a-very-long-name now 19 mm \"b c\"",
            ["a-very-long-name", "now", "19 mm", "b c"],
        ),
    ] {
        assert_eq!(ruler.cells(line), cells);
    }
}
