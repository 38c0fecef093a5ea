//! Checks on the paths that a command will write, made before any work can be lost on them.

use std::io;
use std::path::{Path, PathBuf};

use crate::failure::Failure;

/// Refuses an output that plainly cannot be written, or that would replace `input` or another output.
pub fn check<'a>(input: Option<&Path>, outputs: impl IntoIterator<Item = &'a PathBuf>) -> Result<(), Failure> {
    let mut taken: Vec<PathBuf> = input.filter(|path| path.is_file()).and_then(resolved).into_iter().collect();
    for path in outputs.into_iter().filter(|path| *path != "-") {
        let (kind, cause) = match resolved(path) {
            _ if path.is_dir() => (io::ErrorKind::IsADirectory, "it is a folder"),
            None => (io::ErrorKind::NotFound, "its folder does not exist"),
            Some(place) if taken.contains(&place) => {
                (io::ErrorKind::AlreadyExists, "it is also the input or another output")
            }
            Some(place) => {
                taken.push(place);
                continue;
            }
        };
        return Err(Failure::Write { path: path.clone(), cause: io::Error::new(kind, cause) });
    }
    Ok(())
}

/// The path without links or dots; `None` if its folder does not exist.
fn resolved(path: &Path) -> Option<PathBuf> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    path.canonicalize().ok().or_else(|| Some(folder.canonicalize().ok()?.join(path.file_name()?)))
}
