//! Writing files whole or not at all.

use quadra_eval::{Error, wording};
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use tempfile::{NamedTempFile, TempPath};

/// A file that is being written beside its destination. Dropping it leaves no trace.
pub struct Staged {
    file: BufWriter<File>,
    /// `None` where the system lets a file have no name yet, so that not even a kill leaves a trace.
    name: Option<TempPath>,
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
        let folder = folder_of(&destination);
        if !folder.is_dir() {
            return Err(io::Error::other(format!("there is no folder {}", folder.display())));
        }
        let (file, name) = match unnamed::create(folder) {
            Some(file) => (file, None),
            None => {
                let (file, name) = with_temporary_name(folder, |path| File::create_new(path))?.into_parts();
                (file, Some(name))
            }
        };
        if let Some(old) = old {
            file.set_permissions(old.permissions())?;
        }
        Ok(Staged { file: BufWriter::with_capacity(1 << 16, file), name, destination })
    }

    /// Waits until the disk has it, so that it would outlast a power cut.
    pub fn sync(&mut self) -> io::Result<()> {
        self.file.flush()?;
        self.file.get_ref().sync_all()
    }

    /// Puts the file in place, in one step.
    pub fn commit(self) -> io::Result<()> {
        let file = self.file.into_inner()?;
        let name = match self.name {
            Some(name) => name,
            None if unnamed::link(&file, &self.destination).is_ok() => return Ok(()),
            None => {
                with_temporary_name(folder_of(&self.destination), |path| unnamed::link(&file, path))?.into_temp_path()
            }
        };
        name.persist(&self.destination).map_err(|failure| failure.error)
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn with_temporary_name<T>(folder: &Path, make: impl FnMut(&Path) -> io::Result<T>) -> io::Result<NamedTempFile<T>> {
    tempfile::Builder::new().prefix(".quadra-").suffix(".tmp").make_in(folder, make)
}

#[cfg(target_os = "linux")]
mod unnamed {
    use rustix::fs::{AtFlags, CWD, Mode, OFlags};
    use std::os::fd::AsRawFd;
    use std::{fs::File, io, path::Path};

    const OPEN_FILES: &str = "/proc/self/fd";

    /// `None` if the file system cannot.
    pub fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok();
        file.filter(|_| Path::new(OPEN_FILES).is_dir()).map(File::from)
    }

    /// Fails if the name is taken.
    pub fn link(file: &File, name: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, format!("{OPEN_FILES}/{}", file.as_raw_fd()), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use std::{fs::File, io, path::Path};

    pub fn create(_: &Path) -> Option<File> {
        None
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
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

pub fn unwritable(path: &Path, error: &io::Error) -> Error {
    Error::new(format!("cannot write {}: {}", path.display(), wording::io_error(error)))
}
