//! Bytes to numbered lines of text: encodings, line ends and the limit on length.

use super::InputError;
use super::encoding::{foreign_format, other_script, unmarked_utf16, utf8_or_western};
use super::error::unreadable;
use crate::terminal::note;
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Cursor, Read};

pub(crate) const MAX_LINE_BYTES: usize = 1 << 20;
const BUFFER_BYTES: usize = 1 << 16;
const SIGNATURE_BYTES: u64 = 4;
const SAMPLE_BYTES: u64 = 1 << 18;

#[derive(Clone, Debug)]
pub(crate) struct Line {
    pub number: u64,
    pub text: String,
}

/// The lines of a file. It never waits for a byte past the end of the line it returns.
pub(crate) struct Lines {
    name: String,
    reader: BufReader<Box<dyn Read>>,
    decoding: Decoding,
    max_bytes: usize,
    number: u64,
    /// The last line ended in a carriage return, so a line feed that follows belongs to it.
    after_return: bool,
    /// The last line was refused before its end.
    inside_long_line: bool,
    returned: VecDeque<Line>,
}

#[derive(Clone, Copy)]
enum Decoding {
    /// UTF-8, or for lines that are not, the code page that the first of them suggests.
    Guessed(Option<&'static Encoding>),
    Utf8,
    Transcoded(&'static Encoding),
}

impl Lines {
    /// Unless `is_live`, the start of the file is read ahead to tell its code page.
    pub(crate) fn new(
        name: &str,
        mut bytes: Box<dyn Read>,
        named: Option<&'static Encoding>,
        is_live: bool,
    ) -> Result<Self, InputError> {
        let mut start = Vec::new();
        let read = bytes
            .by_ref()
            .take(if is_live {
                SIGNATURE_BYTES
            } else {
                SAMPLE_BYTES
            })
            .read_to_end(&mut start);
        read.map_err(|why| unreadable(name, &why))?;
        if let Some(kind) = foreign_format(&start) {
            return Err(InputError::new(name, format!("this is {kind}")));
        }
        let announce = |guess: &&'static Encoding| note(InputError::new(name, guessed(guess)));
        let certain = Encoding::for_bom(&start)
            .map(|(marked, _)| marked)
            .or(named)
            .or(unmarked_utf16(&start));
        let encoding =
            certain.or_else(|| other_script(&start).filter(|_| !is_live).inspect(announce));
        let bytes = Cursor::new(start).chain(bytes);
        let (bytes, decoding): (Box<dyn Read>, _) = match encoding {
            None => (Box::new(bytes), Decoding::Guessed(None)),
            Some(encoding) if encoding == UTF_8 => (Box::new(bytes), Decoding::Utf8),
            Some(encoding) => {
                let decoder = DecodeReaderBytesBuilder::new()
                    .encoding(Some(encoding))
                    .build(bytes);
                (Box::new(decoder), Decoding::Transcoded(encoding))
            }
        };
        Ok(Lines {
            name: name.to_owned(),
            reader: BufReader::with_capacity(BUFFER_BYTES, bytes),
            decoding,
            max_bytes: MAX_LINE_BYTES,
            number: 0,
            after_return: false,
            inside_long_line: false,
            returned: VecDeque::new(),
        })
    }

    pub(crate) fn with_limit(self, max_bytes: usize) -> Self {
        Lines { max_bytes, ..self }
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn error(&self, line: u64, reason: impl std::fmt::Display) -> InputError {
        InputError::new(&self.name, reason).on_line(line)
    }

    /// Whether `byte` is the first that is neither blank nor a byte-order mark. It lets a file of
    /// the wrong kind be refused before a long line of it is held in memory.
    pub(crate) fn starts_with(&mut self, byte: u8) -> Result<bool, InputError> {
        let buffer = self
            .reader
            .fill_buf()
            .map_err(|why| unreadable(&self.name, &why))?;
        let text = buffer
            .strip_prefix("\u{feff}".as_bytes())
            .unwrap_or(buffer)
            .trim_ascii_start();
        Ok(text.first().is_none_or(|&first| first == byte))
    }

    /// Puts lines back, to be read again before any others.
    pub(crate) fn unread(&mut self, lines: Vec<Line>) {
        lines
            .into_iter()
            .rev()
            .for_each(|line| self.returned.push_front(line));
    }

    pub(crate) fn next_line(&mut self) -> Result<Option<Line>, InputError> {
        if let Some(line) = self.returned.pop_front() {
            return Ok(Some(line));
        }
        let Some(bytes) = self.next_bytes()? else {
            return Ok(None);
        };
        let mut text = self.decode(bytes)?;
        if text.starts_with('\u{feff}') {
            text.remove(0);
        }
        Ok(Some(Line {
            number: self.number,
            text,
        }))
    }

    /// Passes over blank lines, code fences, and the Ctrl-Z that ends a file from DOS.
    pub(crate) fn next_filled(&mut self) -> Result<Option<Line>, InputError> {
        loop {
            match self.next_line()? {
                Some(line)
                    if matches!(line.text.trim(), "" | "\u{1a}")
                        || line.text.starts_with("```") => {}
                line => return Ok(line),
            }
        }
    }

    fn next_bytes(&mut self) -> Result<Option<Vec<u8>>, InputError> {
        let mut line = Vec::new();
        loop {
            let buffer = self
                .reader
                .fill_buf()
                .map_err(|why| unreadable(&self.name, &why))?;
            if buffer.is_empty() {
                self.number += u64::from(!line.is_empty());
                return Ok((!line.is_empty()).then_some(line));
            }
            if std::mem::take(&mut self.after_return) && buffer[0] == b'\n' {
                self.reader.consume(1);
                continue;
            }
            let end = memchr::memchr2(b'\n', b'\r', buffer);
            if !self.inside_long_line {
                line.extend_from_slice(&buffer[..end.unwrap_or(buffer.len())]);
            }
            self.after_return = end.is_some_and(|end| buffer[end] == b'\r');
            let used = end.map_or(buffer.len(), |end| end + 1);
            self.reader.consume(used);
            if line.len() > self.max_bytes {
                self.number += 1;
                self.inside_long_line = end.is_none();
                let reason = format!("expected a line of at most {} bytes", self.max_bytes);
                return Err(self.error(self.number, reason));
            }
            if end.is_some() && !std::mem::take(&mut self.inside_long_line) {
                self.number += 1;
                return Ok(Some(line));
            }
        }
    }

    fn decode(&mut self, bytes: Vec<u8>) -> Result<String, InputError> {
        let refused = match (String::from_utf8(bytes), self.decoding) {
            (Ok(text), Decoding::Transcoded(encoding))
                if text.contains(char::REPLACEMENT_CHARACTER) =>
            {
                encoding
            }
            (Ok(text), _) => return Ok(text),
            (Err(raw), Decoding::Guessed(earlier)) => {
                let guess = earlier
                    .or_else(|| other_script(raw.as_bytes()))
                    .unwrap_or(WINDOWS_1252);
                if earlier.is_none() {
                    note(self.error(self.number, guessed(guess)));
                }
                self.decoding = Decoding::Guessed(Some(guess));
                if guess == WINDOWS_1252 {
                    return Ok(utf8_or_western(raw.as_bytes()));
                }
                match guess.decode_without_bom_handling_and_without_replacement(raw.as_bytes()) {
                    Some(text) => return Ok(text.into_owned()),
                    None => guess,
                }
            }
            (Err(_), _) => UTF_8,
        };
        let reason = format!(
            "expected {} text; --encoding names another encoding",
            refused.name()
        );
        Err(self.error(self.number, reason))
    }
}

fn guessed(encoding: &'static Encoding) -> String {
    format!(
        "not UTF-8, so read as {}; --encoding names another code page",
        encoding.name()
    )
}
