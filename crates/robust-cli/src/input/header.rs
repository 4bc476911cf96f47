//! Finding the header of a table, and its separator, below whatever stands above it.

use super::columns::{Columns, Kind, Request};
use super::lines::Line;
use super::number::{Decimal, NumberError};
use super::rows::Row;
use super::trace::operation;
use super::{InputError, Lines};
use crate::space::Problem;
use crate::terminal::note;
use crate::text::{counted, excerpt};

/// The header must be among this many lines, blank ones not counted.
const MAX_HEADER_LINES: usize = 50;
/// The comma comes last, since it also stands in names and numbers.
const DELIMITERS: [char; 4] = ['\t', ';', '|', ','];

pub(crate) struct Header {
    pub line: u64,
    pub columns: Columns,
    pub delimiter: Option<char>,
}

pub(crate) fn is_number(cell: &str) -> bool {
    Decimal::with_point(cell) != Err(NumberError::NotANumber)
}

/// Leaves `lines` at the first row below the header.
pub(crate) fn find(lines: &mut Lines, request: &Request) -> Result<Header, InputError> {
    let mut search = Search {
        request,
        delimiter: request.options.delimiter,
        seen: Vec::new(),
    };
    let found = match request.kind {
        Kind::Items => search.best(lines)?,
        Kind::Trace | Kind::Layout => search.first(lines)?,
    };
    let Some(header) = found else {
        return Err(search.not_found(lines));
    };
    let (above, below): (Vec<_>, Vec<_>) = search
        .seen
        .into_iter()
        .filter(|line| line.number != header.line)
        .partition(|line| line.number < header.line);
    let mut skipped = above.iter().filter(|line| !is_blank(line));
    if let Some(first) = skipped.next() {
        let (count, title) = (counted(skipped.count() + 1, "line"), excerpt(&first.text));
        note(lines.error(
            header.line,
            format!("this is the header; skipped {count} above it, from \"{title}\""),
        ));
    }
    lines.unread(below);
    Ok(header)
}

fn is_blank(line: &Line) -> bool {
    line.text
        .chars()
        .all(|c| c.is_whitespace() || c == '"' || DELIMITERS.contains(&c))
}

/// How much a line looks like the header of an item list, the weightiest sign first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    is_all_text: bool,
    recognised: usize,
    is_wide_enough: bool,
    has_no_gap_below: bool,
}

struct Search<'a> {
    request: &'a Request<'a>,
    delimiter: Option<char>,
    seen: Vec<Line>,
}

impl Search<'_> {
    /// Reads another line into `seen`. Returns false when there are no more to look at.
    fn advance(&mut self, lines: &mut Lines) -> Result<bool, InputError> {
        while self.seen.len() < MAX_HEADER_LINES {
            let Some(line) = lines.next_line()? else {
                break;
            };
            let declared = line
                .text
                .trim_matches('"')
                .strip_prefix("sep=")
                .and_then(|rest| rest.chars().next());
            if self.seen.is_empty() && declared.is_some() {
                self.delimiter = self.delimiter.or(declared);
            } else if !is_blank(&line) {
                self.seen.push(line);
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The ways to split a line, the likeliest first.
    fn splits(&self, line: &Line) -> Vec<(Option<char>, Row)> {
        let present = DELIMITERS
            .into_iter()
            .filter(|&delimiter| line.text.contains(delimiter));
        let delimiters: Vec<_> = match self.delimiter {
            Some(_) => vec![self.delimiter],
            None => present.map(Some).chain([None]).collect(),
        };
        let split = |delimiter| {
            Some((
                delimiter,
                Row::split(line.number, &line.text, delimiter).ok()?,
            ))
        };
        delimiters.into_iter().filter_map(split).collect()
    }

    /// The first line with the required names. A pipe is not read past it.
    fn first(&mut self, lines: &mut Lines) -> Result<Option<Header>, InputError> {
        while self.advance(lines)? {
            for (delimiter, row) in self.splits(&self.seen[self.seen.len() - 1]) {
                if let Some(columns) = Columns::recognise(&row, self.request) {
                    return Ok(Some(Header {
                        line: row.line,
                        columns,
                        delimiter,
                    }));
                }
                if operation(row.cell(0)).is_some() && row.cells().any(is_number) {
                    return Ok(None);
                }
            }
        }
        Ok(None)
    }

    /// An item list requires no name, so its header is the line that looks most like one.
    fn best(&mut self, lines: &mut Lines) -> Result<Option<Header>, InputError> {
        while self.advance(lines)? {}
        if let Some(header) = self.seen.first().and_then(|first| self.bare_sizes(first)) {
            return Ok(Some(header));
        }
        let mut best: Option<(Rank, Header)> = None;
        for (index, line) in self.seen.iter().enumerate() {
            // Nothing below a row of data is a header, or that row would be lost.
            if best
                .as_ref()
                .is_some_and(|(rank, header)| rank.is_wide_enough && self.is_data(line, header))
            {
                break;
            }
            for (rank, header) in self
                .splits(line)
                .into_iter()
                .filter_map(|split| self.rank(index, split))
            {
                if best.as_ref().is_none_or(|(highest, _)| rank > *highest) {
                    best = Some((rank, header));
                }
            }
        }
        Ok(best.map(|(_, header)| header))
    }

    fn is_data(&self, line: &Line, header: &Header) -> bool {
        let row = Row::split(line.number, &line.text, header.delimiter);
        row.is_ok_and(|row| {
            row.cells().filter(|cell| is_number(cell)).count() >= self.request.dimension
        })
    }

    fn rank(&self, index: usize, (delimiter, row): (Option<char>, Row)) -> Option<(Rank, Header)> {
        let columns = Columns::recognise(&row, self.request)?;
        let rank = Rank {
            is_all_text: !row.cells().any(is_number),
            recognised: columns.recognised(),
            is_wide_enough: columns.sizes.len() + columns.unclaimed().count()
                >= self.request.dimension,
            has_no_gap_below: self
                .seen
                .get(index + 1)
                .is_some_and(|next| next.number == row.line + 1),
        };
        let is_unsplit = delimiter.is_none() && self.seen[index].text.contains(DELIMITERS);
        let is_plausible = (rank.is_all_text && !is_unsplit) || (index == 0 && rank.recognised > 0);
        is_plausible.then_some((
            rank,
            Header {
                line: row.line,
                columns,
                delimiter,
            },
        ))
    }

    fn bare_sizes(&self, first: &Line) -> Option<Header> {
        let dimension = self.request.dimension;
        let is_size = |(_, row): &(_, Row)| row.len() == dimension && row.cells().all(is_number);
        let (delimiter, _) = self.splits(first).into_iter().find(is_size)?;
        Some(Header {
            line: 0,
            columns: Columns::unnamed(dimension),
            delimiter,
        })
    }

    fn not_found(&self, lines: &Lines) -> InputError {
        let expected = match (self.request.kind, self.request.problem) {
            (Kind::Trace, _) => {
                "a header with the columns op and id, or start and end \
                 (--op-column, --id-column, --start-column and --end-column name others)"
            }
            (Kind::Items, _) => "a header that names the size columns",
            (Kind::Layout, Problem::Vector) => {
                "a header with the columns id and bin (--bin-column names another)"
            }
            (Kind::Layout, _) => {
                "a header with an offset column for each dimension: x, y, z, or at1, at2 and so on (--at-columns names others)"
            }
        };
        match self.seen.first() {
            Some(first) => lines
                .error(first.number, format!("expected {expected}"))
                .with_value(&first.text),
            None => InputError::new(
                lines.name(),
                format!("the file is empty; expected {expected}"),
            ),
        }
    }
}
