//! Checks on the paths that a command will write, made before any work can be lost on them.

use std::io;
use std::path::{Path, PathBuf};

use same_file::Handle;

use crate::failure::Failure;

/// Refuses an output that plainly cannot be written, or that would replace `input` or another output.
pub fn check<'a>(input: Option<&Path>, outputs: impl IntoIterator<Item = &'a PathBuf>) -> Result<(), Failure> {
    let input = input.and_then(|path| if path == "-" { Handle::stdin().ok() } else { regular_file(path) });
    let mut taken = Vec::new();
    for path in outputs.into_iter().filter(|path| *path != "-") {
        let (kind, cause) = match resolved(path) {
            _ if path.is_dir() => (io::ErrorKind::IsADirectory, "it is a folder"),
            None if !path.exists() => (io::ErrorKind::NotFound, "its folder does not exist"),
            Some(place) if taken.contains(&place) || (input.is_some() && regular_file(path) == input) => {
                (io::ErrorKind::AlreadyExists, "it is also the input or another output")
            }
            place => {
                taken.extend(place);
                continue;
            }
        };
        return Err(Failure::Write { path: path.clone(), cause: io::Error::new(kind, cause) });
    }
    Ok(())
}

/// Whether the path is `-`, or the file that standard output goes to. That must not be replaced.
pub fn is_standard_output(path: &Path) -> bool {
    path == "-" || regular_file(path).is_some_and(|file| Handle::stdout().is_ok_and(|output| output == file))
}

/// Opening anything else could block.
fn regular_file(path: &Path) -> Option<Handle> {
    path.is_file().then(|| Handle::from_path(path).ok()).flatten()
}

/// The path without links or dots; `None` if its folder does not exist.
fn resolved(path: &Path) -> Option<PathBuf> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    path.canonicalize().ok().or_else(|| Some(folder.canonicalize().ok()?.join(path.file_name()?)))
}
