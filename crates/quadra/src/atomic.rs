//! Writing files whole or not at all.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// A file that is being written beside its destination. Dropping it leaves no trace.
pub struct Staged {
    file: BufWriter<NamedTempFile>,
    destination: PathBuf,
}

impl Staged {
    /// A file that is replaced keeps its permissions, and a symbolic link to it stays one.
    pub fn new(path: &Path) -> io::Result<Staged> {
        let destination = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let old = fs::metadata(&destination).ok();
        match &old {
            Some(old) if !old.is_file() => return Err(io::Error::other("something other than a file has that name")),
            Some(old) if old.permissions().readonly() => return Err(io::Error::other("the file is read-only")),
            _ => {}
        }
        let folder = destination.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        if !folder.is_dir() {
            return Err(io::Error::other(format!("there is no folder {}", folder.display())));
        }
        let file = tempfile::Builder::new()
            .prefix(".quadra-")
            .suffix(".tmp")
            .make_in(folder, |path| fs::File::create_new(path))?;
        if let Some(old) = old {
            file.as_file().set_permissions(old.permissions())?;
        }
        Ok(Staged { file: BufWriter::with_capacity(1 << 16, file), destination })
    }

    /// Waits until the disk has it, so that it would outlast a power cut.
    pub fn sync(&mut self) -> io::Result<()> {
        self.file.flush()?;
        self.file.get_ref().as_file().sync_all()
    }

    /// Puts the file in place, in one step.
    pub fn commit(self) -> io::Result<()> {
        self.file.into_inner()?.persist(&self.destination).map(drop).map_err(|failure| failure.error)
    }
}

impl Write for Staged {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
