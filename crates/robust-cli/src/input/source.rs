//! Files and pipes that can be read from the start more than once.

use super::error::unreadable;
use super::{InputError, Lines};
use encoding_rs::Encoding;
use std::cell::RefCell;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use tempfile::SpooledTempFile;

/// A pipe's copy moves from memory to a temporary file at this size.
const SPOOL_IN_MEMORY: usize = 1 << 20;

/// A named source of text.
pub(crate) struct Input {
    name: String,
    origin: Origin,
    encoding: Option<&'static Encoding>,
}

enum Origin {
    File(PathBuf),
    Spooled(Rc<RefCell<Spool>>),
    /// Read once, and never further than the line that is needed.
    Live(RefCell<Option<Box<dyn Read>>>),
}

/// A pipe, and a copy of what has been read from it.
struct Spool {
    pipe: Box<dyn Read>,
    copy: SpooledTempFile,
    copied: u64,
    /// A terminal would wait for more after its end of input.
    ended: bool,
}

struct SpoolReader {
    spool: Rc<RefCell<Spool>>,
    position: u64,
}

impl Input {
    /// Opens `path`, or standard input for `-`. With `live`, a pipe is read as it arrives.
    pub(crate) fn open(
        path: &Path,
        encoding: Option<&'static Encoding>,
        live: bool,
    ) -> Result<Self, InputError> {
        if path == Path::new("-") {
            return Ok(Self::from_pipe(
                "standard input",
                io::stdin(),
                encoding,
                live,
            ));
        }
        let name = path.display().to_string();
        let file = File::open(path).map_err(|why| unreadable(&name, &why))?;
        if file.metadata().is_ok_and(|about| about.is_file()) {
            let origin = Origin::File(path.to_owned());
            return Ok(Input {
                name,
                origin,
                encoding,
            });
        }
        Ok(Self::from_pipe(&name, file, encoding, live))
    }

    pub(crate) fn from_pipe(
        name: &str,
        pipe: impl Read + 'static,
        encoding: Option<&'static Encoding>,
        live: bool,
    ) -> Self {
        let pipe = Box::new(pipe);
        let origin = if live {
            Origin::Live(RefCell::new(Some(pipe)))
        } else {
            let copy = SpooledTempFile::new(SPOOL_IN_MEMORY);
            Origin::Spooled(Rc::new(RefCell::new(Spool {
                pipe,
                copy,
                copied: 0,
                ended: false,
            })))
        };
        Input {
            name: name.to_owned(),
            origin,
            encoding,
        }
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// Whether [`Input::lines`] works once only, and reading ahead could block.
    pub(crate) fn is_live(&self) -> bool {
        matches!(self.origin, Origin::Live(_))
    }

    /// The lines, from the first.
    pub(crate) fn lines(&self) -> Result<Lines, InputError> {
        let bytes: Box<dyn Read> = match &self.origin {
            Origin::File(path) => {
                Box::new(File::open(path).map_err(|why| unreadable(&self.name, &why))?)
            }
            Origin::Spooled(spool) => Box::new(SpoolReader {
                spool: Rc::clone(spool),
                position: 0,
            }),
            Origin::Live(pipe) => pipe
                .take()
                .ok_or_else(|| InputError::new(&self.name, "a pipe can be read only once"))?,
        };
        Lines::new(&self.name, bytes, self.encoding, self.is_live())
    }
}

impl Read for SpoolReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let spool = &mut *self.spool.borrow_mut();
        spool.copy.seek(SeekFrom::Start(self.position))?;
        let count = if self.position < spool.copied || spool.ended || buffer.is_empty() {
            spool.copy.read(buffer)?
        } else {
            let count = spool.pipe.read(buffer)?;
            spool.copy.write_all(&buffer[..count])?;
            spool.copied += count as u64;
            spool.ended = count == 0;
            count
        };
        self.position += count as u64;
        Ok(count)
    }
}
