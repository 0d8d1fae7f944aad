//! Writing files whole or not at all.

use quadra_eval::{Error, wording};
use std::fs::{self, File, Metadata};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;
use tempfile::{NamedTempFile, TempPath};

/// A file that is being written beside its destination. Dropping it leaves no trace.
pub struct Staged {
    file: BufWriter<File>,
    /// `None` where the system lets a file have no name yet, so that not even a kill leaves a trace.
    name: Option<TempPath>,
    destination: PathBuf,
    /// The file that it replaces has an owner whom it cannot be given.
    is_foreign: bool,
}

impl Staged {
    /// A file that is replaced keeps its owner and permissions. A symbolic link stays one, even if it dangles.
    pub fn new(path: &Path) -> io::Result<Staged> {
        let destination = path.canonicalize().or_else(|_| end_of_links(path))?;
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
        let mut is_foreign = false;
        if let Some(old) = old {
            is_foreign = !take_owner(&file, &old);
            if file.metadata()?.permissions() != old.permissions() {
                unless_unsupported(file.set_permissions(old.permissions()))?;
            }
        }
        Ok(Staged { file: BufWriter::with_capacity(1 << 16, file), name, destination, is_foreign })
    }

    /// Waits until the disk has it, so that it would outlast a power cut.
    pub fn sync(&mut self) -> io::Result<()> {
        self.file.flush()?;
        unless_unsupported(self.file.get_ref().sync_all())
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
        drop(file);
        match self.is_foreign.then(|| File::options().write(true).open(&self.destination)) {
            Some(Ok(old)) => copy_over(name, old),
            _ => rename(&name, &self.destination).map(|()| drop(name.keep())),
        }
    }
}

/// Where a chain of symbolic links leads, though there be no file there.
fn end_of_links(path: &Path) -> io::Result<PathBuf> {
    const MOST_LINKS: usize = 40;
    let chain = std::iter::successors(Some(path.to_owned()), |link| Some(folder_of(link).join(link.read_link().ok()?)));
    let end = chain.take(MOST_LINKS).last().filter(|end| !end.is_symlink());
    end.ok_or_else(|| io::Error::other("its symbolic links go round in a circle"))
}

/// Network shares and memory cards have no permissions, and on macOS some cannot be synchronised.
fn unless_unsupported(result: io::Result<()>) -> io::Result<()> {
    /// macOS's `ENOTSUP`, for which the standard library has no kind.
    const NOT_SUPPORTED: i32 = 45;
    result.or_else(|error| {
        let is_unsupported = cfg!(target_os = "macos") && error.raw_os_error() == Some(NOT_SUPPORTED);
        if is_unsupported || error.kind() == io::ErrorKind::Unsupported { Ok(()) } else { Err(error) }
    })
}

/// Says whether it could.
#[cfg(unix)]
fn take_owner(file: &File, old: &Metadata) -> bool {
    use std::os::unix::fs::{MetadataExt, fchown};
    file.metadata().is_ok_and(|new| (new.uid(), new.gid()) == (old.uid(), old.gid()))
        || fchown(file, Some(old.uid()), Some(old.gid())).is_ok()
}

/// A new file takes its access rules from its folder.
#[cfg(not(unix))]
fn take_owner(_: &File, _: &Metadata) -> bool {
    true
}

/// Only root may give a file away, so another user's file is written where it is. The new text stays beside it until
/// that is done.
fn copy_over(new: TempPath, mut old: File) -> io::Result<()> {
    let copied =
        File::open(&new).and_then(|mut new| io::copy(&mut new, &mut old)).and_then(|length| old.set_len(length));
    copied.map_err(|error| match new.keep() {
        Ok(kept) => io::Error::other(format!("{}; all of it is in {}", wording::io_error(&error), kept.display())),
        Err(_) => error,
    })
}

/// Windows will not replace a file that another program has open, and a virus scanner opens each new one for a moment.
fn rename(from: &Path, to: &Path) -> io::Result<()> {
    /// `ERROR_ACCESS_DENIED` and `ERROR_SHARING_VIOLATION`
    const BUSY: [i32; 2] = [5, 32];
    let is_busy = |error: &io::Error| cfg!(windows) && error.raw_os_error().is_some_and(|code| BUSY.contains(&code));
    for milliseconds in [10, 40, 150, 500, 0] {
        match fs::rename(from, to) {
            Err(error) if is_busy(&error) => std::thread::sleep(Duration::from_millis(milliseconds)),
            done => return done,
        }
    }
    Err(io::Error::other("another program has it open, or you may not change it"))
}

/// Copies a file that is about to be replaced to `NAME.bak`, or to the first free name like that, and returns which.
pub fn back_up(path: &Path) -> io::Result<PathBuf> {
    let bytes = fs::read(path)?;
    let mut names = (1..).map(|number| match number {
        1 => path.with_added_extension("bak"),
        _ => path.with_added_extension(format!("{number}.bak")),
    });
    let is_fit = |name: &PathBuf| name.symlink_metadata().is_err() || fs::read(name).is_ok_and(|old| old == bytes);
    let name = names.find(is_fit).unwrap_or_default();
    if !name.exists() {
        let mut copy = Staged::new(&name)?;
        unless_unsupported(copy.file.get_ref().set_permissions(fs::metadata(path)?.permissions()))?;
        copy.write_all(&bytes)?;
        copy.sync()?;
        copy.commit()?;
    }
    Ok(name)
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
