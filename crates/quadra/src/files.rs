//! Small files, and the errors of any file.

pub use crate::atomic::unwritable;

use crate::atomic::Staged;
use quadra_eval::{Error, Result, wording};
use quadra_syntax::Diagnostic;
use std::io::{self, Write};
use std::path::Path;

pub fn unreadable(path: &Path, error: &io::Error) -> Error {
    Error::new(format!("cannot read {}: {}", path.display(), wording::io_error(error)))
}

/// Keeps a copy of a source file that is about to be replaced, and gives the note that says so.
pub fn back_up(path: &Path) -> Result<Diagnostic> {
    let (name, copy) = (path.display(), crate::atomic::back_up(path));
    let copy =
        copy.map_err(|error| Error::new(format!("cannot keep a copy of {name}: {}", wording::io_error(&error))))?;
    Ok(Diagnostic::note(format!(
        "{name} held work that is not Quadra's own; a copy of it is kept as {}",
        copy.display()
    )))
}

/// Replaces the file whole, or not at all.
pub fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    let replace = || {
        let mut file = Staged::new(path)?;
        file.write_all(bytes.as_ref())?;
        file.sync()?;
        file.commit()
    };
    replace().map_err(|error| unwritable(path, &error))
}
