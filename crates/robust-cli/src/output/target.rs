//! What the name of an output really leads to.

use anyhow::{Context, Result, bail, ensure};
use same_file::Handle;
use std::fs;
use std::path::{Path, PathBuf};

/// As many links as Linux follows.
const MAX_LINKS: usize = 40;

pub(super) enum Target {
    Stdout,
    Stderr,
    /// A pipe, a device or an open descriptor. It is added to, never replaced.
    Stream,
    /// A regular file, present or not, with links resolved.
    File(PathBuf),
}

/// The regular file that `path` is. Opening anything else could block.
pub(super) fn identity(path: &Path) -> Option<Handle> {
    if path == Path::new("-") {
        return Handle::stdin().ok().filter(|stdin| {
            stdin
                .as_file()
                .metadata()
                .is_ok_and(|about| about.is_file())
        });
    }
    path.is_file().then(|| Handle::from_path(path).ok())?
}

/// Follows links one at a time: the last may dangle, and one on the way may be a descriptor's.
pub(super) fn resolve(name: &Path) -> Result<Target> {
    if name == Path::new("-") {
        return Ok(Target::Stdout);
    }
    let ends_as_folder = name.to_string_lossy().ends_with(std::path::is_separator);
    ensure!(
        !ends_as_folder && !name.is_dir(),
        "this is a folder; expected the name of a file"
    );
    // Replacing the file that a standard stream is redirected to would lose what it holds.
    match identity(name) {
        Some(file) if Handle::stdout().is_ok_and(|stdout| stdout == file) => {
            return Ok(Target::Stdout);
        }
        Some(file) if Handle::stderr().is_ok_and(|stderr| stderr == file) => {
            return Ok(Target::Stderr);
        }
        _ => {}
    }
    let mut path = std::path::absolute(name)?;
    for _ in 0..=MAX_LINKS {
        let (folder, file) = path
            .parent()
            .zip(path.file_name())
            .context("expected the name of a file")?;
        let folder = folder
            .canonicalize()
            .context("its folder cannot be found")?;
        if folder == Path::new("/dev/fd") || folder.starts_with("/proc") && folder.ends_with("fd") {
            let is_own = !folder.starts_with("/proc")
                || folder.starts_with(format!("/proc/{}", std::process::id()));
            return Ok(match file.to_str() {
                Some("1") if is_own => Target::Stdout,
                Some("2") if is_own => Target::Stderr,
                _ => Target::Stream,
            });
        }
        path = folder.join(file);
        match (fs::read_link(&path), fs::metadata(&path)) {
            (Ok(link), _) => path = folder.join(link),
            (_, Ok(about)) if !about.is_file() => return Ok(Target::Stream),
            (_, Ok(about)) if about.permissions().readonly() => bail!("the file is read-only"),
            _ => return Ok(Target::File(path)),
        }
    }
    bail!("its links lead in a circle")
}
