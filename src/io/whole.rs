//! Files that are written whole or not at all.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// A chain of links longer than this is taken for a loop, as Linux does.
const MOST_LINKS: usize = 40;

/// Has `write` fill a temporary file, which then takes the place of `path`. If anything fails, an
/// existing file stays as it was. Links are followed and permissions kept; a device, a pipe or an
/// open descriptor such as `/dev/stdout` is written to directly.
///
/// # Errors
/// If the file or its folder cannot be written, or `write` fails.
pub fn write_whole(path: impl AsRef<Path>, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let path = path.as_ref();
    let permissions = match OpenOptions::new().append(true).open(path) {
        Ok(mut file) => match file.metadata()? {
            metadata if metadata.is_file() && !links(path).any(|link| is_descriptor(&link)) => {
                Some(metadata.permissions())
            }
            _ => return write(&mut file),
        },
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let destination = links(path).last().unwrap_or_default();
    let folder = destination.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Made like any new file, so that it gets the usual permissions.
    let create = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
    let mut temporary = tempfile::Builder::new().prefix(".freeknot").make_in(folder, create)?;
    permissions.map_or(Ok(()), |permissions| temporary.as_file().set_permissions(permissions))?;
    write(temporary.as_file_mut())?;
    temporary.as_file().sync_all()?;
    temporary.persist(destination)?;
    Ok(())
}

/// The path, and then each path that the one before links to.
fn links(path: &Path) -> impl Iterator<Item = PathBuf> {
    let next = |path: &PathBuf| Some(path.parent().unwrap_or(Path::new("")).join(fs::read_link(path).ok()?));
    std::iter::successors(Some(path.to_owned()), next).take(MOST_LINKS + 1)
}

/// Whether the path names a file that a process has open. Replacing that would cut off its other writers.
fn is_descriptor(path: &Path) -> bool {
    let folder = path.parent().and_then(|folder| folder.canonicalize().ok());
    folder.is_some_and(|folder| folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev")))
}
