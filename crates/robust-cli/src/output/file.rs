//! Output files that replace what was there only when the whole run has succeeded.

use super::target::{Target, identity, resolve};
use crate::options::{Setting, StartOptions, one_standard_input};
use crate::terminal::stdout;
use anyhow::{Context, Result, ensure};
use same_file::Handle;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use tempfile::{NamedTempFile, TempPath};

const BUFFER_BYTES: usize = 1 << 18;

/// Where one result goes.
pub(crate) struct Output {
    path: PathBuf,
    target: Target,
}

/// An [`Output`] that is being written.
pub(crate) struct Writer {
    pub out: BufWriter<Box<dyn Write>>,
    path: PathBuf,
    staged: Option<Staged>,
}

/// Dropping it deletes the temporary file, and leaves the target alone.
struct Staged {
    file: File,
    temporary: TempPath,
    target: PathBuf,
}

/// What a file is to this run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Source {
    Items,
    Layout,
    State,
    Output,
}

/// The outputs of one run.
pub(crate) struct Outputs {
    inputs: Vec<(Handle, Source)>,
    /// The files that outputs will replace.
    taken: Vec<PathBuf>,
    uses_stdout: bool,
    finished: Vec<Staged>,
}

impl Outputs {
    /// For a run that reads `file` and starts from `start`.
    pub(crate) fn beside(
        file: Option<&Path>,
        start: &StartOptions,
        setting: &Setting,
    ) -> Result<Self> {
        let inputs = [
            (file, Source::Items),
            (setting.shape.bins.as_deref(), Source::Items),
            (start.layout.as_deref(), Source::Layout),
            (start.load.as_deref(), Source::State),
        ];
        one_standard_input(inputs.iter().filter_map(|&(path, _)| path))?;
        let files = inputs
            .into_iter()
            .filter_map(|(path, source)| Some((identity(path?)?, source)));
        Ok(Outputs {
            inputs: files.collect(),
            taken: Vec::new(),
            uses_stdout: false,
            finished: Vec::new(),
        })
    }

    /// Makes sure, before any long work, that `path` can be written. `-` is standard output.
    pub(crate) fn plan(&mut self, option: &str, path: Option<&Path>) -> Result<Option<Output>> {
        self.plan_update(option, path, Source::Output)
    }

    /// As [`Outputs::plan`], for a newer version of `source`, which it may replace.
    pub(crate) fn plan_update(
        &mut self,
        option: &str,
        path: Option<&Path>,
        source: Source,
    ) -> Result<Option<Output>> {
        let Some(path) = path else { return Ok(None) };
        let target = self
            .target(path, source)
            .with_context(|| format!("{option} {}", path.display()))?;
        Ok(Some(Output {
            path: path.to_owned(),
            target,
        }))
    }

    fn target(&mut self, path: &Path, replaces: Source) -> Result<Target> {
        let target = resolve(path)?;
        let file = identity(path).filter(|_| path != Path::new("-"));
        for (_, source) in self
            .inputs
            .iter()
            .filter(|(input, _)| Some(input) == file.as_ref())
        {
            ensure!(
                *source == replaces && matches!(target, Target::File(_)),
                "this would overwrite an input of this run"
            );
        }
        match &target {
            Target::Stdout => ensure!(
                !std::mem::replace(&mut self.uses_stdout, true),
                "another output goes to standard output already"
            ),
            Target::File(file) => {
                ensure!(
                    !self.taken.contains(file),
                    "another output of this run has the same name"
                );
                temporary_beside(file).context("cannot be written")?;
                self.taken.push(file.clone());
            }
            Target::Stderr | Target::Stream => {}
        }
        Ok(target)
    }

    pub(crate) fn write(
        &mut self,
        output: Option<Output>,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let Some(output) = output else { return Ok(()) };
        let mut writer = output.open()?;
        write(&mut writer.out).with_context(|| writer.failure())?;
        self.finish(writer)
    }

    pub(crate) fn finish(&mut self, mut writer: Writer) -> Result<()> {
        let synced = writer.out.flush().and_then(|()| {
            writer
                .staged
                .as_ref()
                .map_or(Ok(()), |staged| staged.file.sync_all())
        });
        synced.with_context(|| writer.failure())?;
        self.finished.extend(writer.staged);
        Ok(())
    }

    /// Puts every file in its place, then shows the summary: on standard output, unless that
    /// carries other results.
    pub(crate) fn commit(self, summary: &str) -> Result<()> {
        // Some systems cannot replace a file that is open.
        drop(self.inputs);
        for Staged {
            temporary, target, ..
        } in self.finished
        {
            temporary
                .persist(&target)
                .with_context(|| format!("{} cannot be replaced", target.display()))?;
        }
        if self.uses_stdout {
            let _ = io::stderr().write_all(summary.as_bytes());
            return Ok(());
        }
        print(|out| out.write_all(summary.as_bytes()))
    }

    /// As [`Outputs::commit`], with one line of JSON on standard output for a summary.
    pub(crate) fn commit_json(self, summary: &impl serde::Serialize) -> Result<()> {
        self.commit("")?;
        print(|out| super::json::line(out, summary))
    }
}

impl Output {
    /// Whether a reader may be waiting for each line.
    pub(crate) fn is_stream(&self) -> bool {
        !matches!(self.target, Target::File(_))
    }

    pub(crate) fn has_extension(&self, extension: &str) -> bool {
        self.path
            .extension()
            .is_some_and(|own| own.eq_ignore_ascii_case(extension))
    }

    pub(crate) fn open(self) -> Result<Writer> {
        let opened = || -> io::Result<(Box<dyn Write>, _)> {
            Ok(match self.target {
                Target::Stdout => (stdout(), None),
                Target::Stderr => (Box::new(io::stderr()), None),
                Target::Stream => (
                    Box::new(File::options().append(true).open(&self.path)?),
                    None,
                ),
                Target::File(target) => {
                    let (file, temporary) = temporary_beside(&target)?.into_parts();
                    (
                        Box::new(file.try_clone()?),
                        Some(Staged {
                            file,
                            temporary,
                            target,
                        }),
                    )
                }
            })
        };
        let (out, staged) =
            opened().with_context(|| format!("{} cannot be written", self.path.display()))?;
        Ok(Writer {
            out: BufWriter::with_capacity(BUFFER_BYTES, out),
            path: self.path,
            staged,
        })
    }
}

impl Writer {
    pub(crate) fn failure(&self) -> String {
        format!("{} cannot be written", self.path.display())
    }
}

/// A new file in the target's folder, so that renaming it is atomic, with the target's permissions.
fn temporary_beside(target: &Path) -> io::Result<NamedTempFile> {
    let create = |path: &Path| File::options().write(true).create_new(true).open(path);
    let folder = target.parent().unwrap_or(Path::new("."));
    let temporary = tempfile::Builder::new()
        .prefix(".robust-pack-")
        .suffix(".partial")
        .make_in(folder, create)?;
    if let Ok(about) = fs::metadata(target) {
        temporary.as_file().set_permissions(about.permissions())?;
    }
    Ok(temporary)
}

/// Writes to standard output, and returns the error of a closed pipe where `println!` would panic.
pub(crate) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, stdout());
    write(&mut out)
        .and_then(|()| out.flush())
        .context("standard output cannot be written")
}
