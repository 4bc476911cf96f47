//! Finding where a table starts, whether it has a header, and what separates its cells.
//!
//! A line is a header only on evidence, and a line that could be a row is never passed over.

use super::aligned::Ruler;
use super::columns::{Columns, Kind, Request, Role};
use super::lines::Line;
use super::rows::{Row, Separator, is_rule};
use super::{InputError, Lines};
use crate::names::{is_missing, key, operation};
use crate::terminal::note;
use crate::text::{counted, excerpt};
use crate::units::is_measure;

/// The table must start among this many lines, blank ones not counted.
const MAX_HEADER_LINES: usize = 50;
/// The comma comes last, since it also stands in names and numbers.
const DELIMITERS: [char; 4] = ['\t', ';', '|', ','];

pub(crate) struct Start {
    /// Of the header, or else of the first row.
    pub line: u64,
    /// `None` without a header.
    pub columns: Option<Columns>,
    pub separator: Separator,
}

/// A line, split in one way.
#[derive(Clone)]
struct Split {
    /// Into the lines seen.
    index: usize,
    separator: Separator,
    row: Row,
}

struct Header {
    split: Split,
    columns: Columns,
    known_names: usize,
}

struct Search<'a> {
    request: &'a Request<'a>,
    delimiter: Option<char>,
    /// What `--header` or `--no-header` says.
    has_header: Option<bool>,
    seen: Vec<Line>,
}

/// Leaves `lines` at the first row. A live pipe is not read past the line that settles the question.
pub(crate) fn find(
    lines: &mut Lines,
    request: &Request,
    is_live: bool,
) -> Result<Start, InputError> {
    let options = request.options;
    let mut search = Search {
        request,
        delimiter: options.delimiter,
        has_header: Some(options.header)
            .filter(|_| (options.header || options.no_header) && !request.is_second_file()),
        seen: Vec::new(),
    };
    let (header, first_row) = search.scan(lines, is_live)?;
    let (start, first) = match (header, first_row) {
        (Some(header), _) => search.start_at_header(header, lines),
        (None, Some(row)) if search.has_header != Some(true) => search.start_at_row(row, lines)?,
        _ => return Err(search.not_found(lines)),
    };
    let mut above = search.seen;
    let below = above.split_off(first);
    above.retain(|line| line.number != start.line);
    if let Some(title) = above.first() {
        let (count, title) = (counted(above.len(), "line"), excerpt(&title.text));
        let what = if start.columns.is_some() {
            "header"
        } else {
            "first row"
        };
        note(lines.error(
            start.line,
            format!("this is the {what}; skipped {count} above it, from \"{title}\""),
        ));
    }
    lines.unread(below);
    Ok(start)
}

fn is_blank(line: &Line) -> bool {
    is_rule(&line.text)
        || line.text.starts_with("```")
        || line
            .text
            .chars()
            .all(|c| c.is_whitespace() || c == '"' || DELIMITERS.contains(&c))
}

impl Search<'_> {
    /// The header, and the first line that reads as a row.
    fn scan(
        &mut self,
        lines: &mut Lines,
        is_live: bool,
    ) -> Result<(Option<Header>, Option<Split>), InputError> {
        let (mut candidates, mut first_row) = (Vec::new(), None::<Split>);
        while self.advance(lines)? {
            let mut splits = self.splits(self.seen.len() - 1);
            // A row is no header just because it can be cut in some other way too.
            let row = splits.iter().position(|split| self.is_row(split));
            splits.truncate(row.map_or(usize::MAX, |row| row + 1));
            let mut headers: Vec<Header> = splits
                .iter()
                .filter_map(|split| self.as_header(split))
                .collect();
            headers.retain(|header| {
                header.known_names > 0 || row.is_none() || self.is_row(&header.split)
            });
            if let Some(row) = &first_row {
                headers
                    .retain(|header| header.known_names > 0 && self.is_title(row, &header.split));
            }
            // Only an item list requires no name.
            let is_sure =
                |header: &Header| header.known_names > 0 && self.request.kind != Kind::Items;
            if headers.iter().any(is_sure) || first_row.is_some() && !headers.is_empty() {
                return Ok((self.best(headers, None), None));
            }
            let is_header = headers.iter().any(|header| self.is_wide_enough(header));
            candidates.extend(headers);
            if first_row.is_none() && !is_header {
                first_row = splits.into_iter().find(|split| self.is_row(split));
                let best = first_row
                    .as_ref()
                    .and_then(|row| self.best(std::mem::take(&mut candidates), Some(row)));
                if best.is_some()
                    || first_row.is_some() && (is_live || self.has_header == Some(false))
                {
                    return Ok((best, first_row));
                }
            }
        }
        Ok((self.best(candidates, None), first_row))
    }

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
    fn splits(&self, index: usize) -> Vec<Split> {
        let text = &self.seen[index].text;
        let spaces = [2, 1].map(|gap| Separator::Spaces(Ruler::new(gap)));
        let present = DELIMITERS
            .into_iter()
            .filter(|&delimiter| text.contains(delimiter));
        let mut separators: Vec<Separator> = match self.delimiter {
            Some(' ') => spaces.to_vec(),
            Some(delimiter) => vec![Separator::Char(delimiter)],
            None => present
                .map(Separator::Char)
                .chain([Separator::None])
                .chain(spaces)
                .collect(),
        };
        // In aligned columns, commas and the like are part of a number or a name.
        let holds_gap = |cell: &str| cell.trim().contains("  ") && !cell.contains('"');
        separators.sort_by_key(|separator| matches!(*separator, Separator::Char(delimiter) if delimiter != '\t' && text.split(delimiter).any(holds_gap)));
        let splits = separators
            .into_iter()
            .filter_map(|separator| self.split(index, separator));
        splits
            .filter(|split| {
                split.row.len() > 1
                    || split.separator == Separator::None
                    || self.delimiter.is_some()
            })
            .collect()
    }

    fn split(&self, index: usize, separator: Separator) -> Option<Split> {
        let line = &self.seen[index];
        let row = Row::split(line.number, &line.text, &separator).ok()?;
        Some(Split {
            index,
            separator,
            row,
        })
    }

    fn is_row(&self, Split { row, .. }: &Split) -> bool {
        let is_event = self.request.kind == Kind::Trace
            && row.cells().take(2).any(|cell| operation(cell).is_some());
        let is_lone_event =
            ["maintain", "compact"].contains(&operation(row.cell(0)).unwrap_or_default());
        let sizes = row.cells().filter(|cell| is_measure(cell)).count();
        is_event && (row.len() > 1 || is_lone_event)
            || sizes >= self.request.dimension()
                && (self.request.kind == Kind::Items || row.len() > self.request.dimension())
    }

    fn as_header(&self, split: &Split) -> Option<Header> {
        let (row, request) = (&split.row, self.request);
        let columns =
            Columns::recognise(row, request).filter(|_| self.has_header != Some(false))?;
        let known_names = columns.known_names(request);
        let is_event = columns
            .of(Role::Op)
            .is_some_and(|column| operation(row.cell(column)).is_some());
        let is_unsplit =
            split.separator == Separator::None && self.seen[split.index].text.contains(DELIMITERS);
        let numbers: Vec<&str> = row.cells().filter(|cell| is_measure(cell)).collect();
        let has_evidence = if numbers.is_empty() {
            let is_unfilled = row.cells().any(is_missing)
                || row.len() > request.dimension() && columns.names.len() < request.dimension();
            !is_event && !is_unsplit && (known_names > 0 || !is_unfilled)
        } else {
            // As in name,1,2.
            let whole: Option<Vec<u32>> = numbers.iter().map(|name| name.parse().ok()).collect();
            let are_labels = whole.is_some_and(|whole| {
                whole.len() > 1
                    && whole[0] <= 1
                    && whole
                        .windows(2)
                        .all(|pair| pair[0].checked_add(1) == Some(pair[1]))
            });
            let is_titled = known_names > 0 && are_labels
                || row.cells().any(|cell| key(cell) == "id")
                    && numbers.windows(2).all(|pair| pair[0] != pair[1]);
            !is_event
                && (is_titled
                    || columns.given_names(request) > 0
                    || known_names >= 2 && numbers.len() < request.dimension().max(2))
        };
        (has_evidence || self.has_header == Some(true) && !is_unsplit).then(|| Header {
            split: split.clone(),
            columns,
            known_names,
        })
    }

    fn is_wide_enough(&self, header: &Header) -> bool {
        header.columns.sizes.len() + header.columns.unclaimed().count() >= self.request.dimension()
    }

    fn has_gap_below(&self, index: usize) -> bool {
        self.seen
            .get(index + 1)
            .is_some_and(|next| next.number > self.seen[index].number + 1)
    }

    /// Whether a line that reads as a row is rather a title above this header.
    fn is_title(&self, row: &Split, header: &Split) -> bool {
        let is_shaped_alike = |&index: &usize| {
            self.split(index, header.separator.clone())
                .is_some_and(|split| split.row.len() == header.row.len() && self.is_row(&split))
        };
        let alike = (row.index..header.index).filter(is_shaped_alike).count();
        let is_set_apart = alike == 1 && self.has_gap_below(header.index - 1);
        !header.row.cells().any(is_measure)
            && (alike == 0 || is_set_apart || self.has_header == Some(true))
    }

    /// The earliest of those that look most like the header of `first_row`.
    fn best(&self, candidates: Vec<Header>, first_row: Option<&Split>) -> Option<Header> {
        let rank = |header: &Header| {
            let below =
                first_row.map(|row| self.split(row.index, self.separator_below(&header.split)));
            let fits = below.is_none_or(|split| split.is_some_and(|split| self.is_row(&split)));
            let is_wide_enough = self.is_wide_enough(header);
            let is_text = !header.split.row.cells().any(is_measure);
            let is_header = header.known_names > 0
                && (is_wide_enough || header.split.separator != Separator::None)
                || fits && is_wide_enough
                || first_row.is_none();
            is_header.then_some((
                is_text,
                header.known_names,
                fits,
                is_wide_enough,
                !self.has_gap_below(header.split.index),
            ))
        };
        let ranked = candidates
            .into_iter()
            .rev()
            .filter_map(|header| Some((rank(&header)?, header)));
        ranked
            .max_by_key(|(rank, _)| *rank)
            .map(|(_, header)| header)
    }

    fn separator_below(&self, header: &Split) -> Separator {
        match &header.separator {
            Separator::Spaces(ruler) => {
                Separator::Spaces(ruler.below(&self.seen[header.index].text))
            }
            other => other.clone(),
        }
    }

    /// Also returns the index of the first row.
    fn start_at_header(&self, header: Header, lines: &Lines) -> (Start, usize) {
        let Header {
            split,
            columns,
            known_names,
        } = header;
        if self.has_header.is_none() && (known_names == 0 || split.row.cells().any(is_measure)) {
            note(lines.error(
                split.row.line,
                "this is read as the header; --no-header reads it as a row",
            ));
        }
        let start = Start {
            line: split.row.line,
            columns: Some(columns),
            separator: self.separator_below(&split),
        };
        (start, split.index + 1)
    }

    /// The lines above that have cells too are rows, and faulty ones.
    fn start_at_row(&self, row: Split, lines: &Lines) -> Result<(Start, usize), InputError> {
        let is_title = |&index: &usize| {
            let has_cells = self
                .split(index, row.separator.clone())
                .is_none_or(|split| split.row.len() > 1);
            let has_digits = self.seen[index].text.contains(|c: char| c.is_ascii_digit());
            self.has_header.is_none()
                && (!has_cells && !has_digits && row.row.len() > 1
                    || self.has_gap_below(index) && !has_cells)
        };
        let first = (0..row.index)
            .find(|index| !is_title(index))
            .unwrap_or(row.index);
        let line = &self.seen[first];
        let columns = self
            .split(first, row.separator.clone())
            .and_then(|split| Columns::recognise(&split.row, self.request).zip(Some(split.row)));
        if self.has_header.is_none()
            && let Some((columns, cells)) = columns
            && columns.of(Role::Op).is_none()
            && columns
                .of(Role::Id)
                .is_some_and(|id| Role::Id.names().any(|name| name == key(cells.cell(id))))
        {
            let reason = "this could be a header or a row; say which with --header or --no-header";
            return Err(lines.error(line.number, reason).with_value(&line.text));
        }
        let separator = match row.separator {
            // An event without cells says nothing of how the others are separated.
            Separator::None if self.request.kind == Kind::Trace => {
                let later = self.seen.iter().find_map(|line| {
                    DELIMITERS
                        .into_iter()
                        .find(|&delimiter| line.text.contains(delimiter))
                });
                Separator::Char(later.unwrap_or(','))
            }
            separator => separator,
        };
        Ok((
            Start {
                line: line.number,
                columns: None,
                separator,
            },
            first,
        ))
    }

    fn not_found(&self, lines: &Lines) -> InputError {
        let expected = match (self.has_header, self.request.kind) {
            (Some(false), _) => format!("a row with {}", counted(self.request.dimension(), "size")),
            (_, Kind::Items) => {
                "a header that names the size columns, or a row of sizes".to_owned()
            }
            _ => super::unnamed::expected(self.request).to_owned(),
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
