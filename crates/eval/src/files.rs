//! How scripts are read.

use quadra_syntax::Decoded;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

/// The one way in which the evaluator reaches files.
pub trait Files: Send + Sync {
    fn read(&self, path: &Path) -> io::Result<String>;

    /// The text, with any doubt about its encoding.
    fn decode(&self, path: &Path) -> io::Result<Decoded> {
        Ok(Decoded { text: self.read(path)?, doubt: None })
    }

    /// The same for every path that leads to the same file.
    fn identity(&self, path: &Path) -> PathBuf {
        path.canonicalize().unwrap_or_else(|_| path.to_owned())
    }
}

/// The file system.
pub struct Disk;

impl Disk {
    /// All that `source` holds, unless that is too much for a script.
    pub fn read_bytes(source: impl Read) -> io::Result<Vec<u8>> {
        const MOST_BYTES: u64 = 256 << 20;
        let mut bytes = Vec::new();
        if source.take(MOST_BYTES).read_to_end(&mut bytes)? as u64 == MOST_BYTES {
            return Err(io::Error::other("a script must be smaller than 256 MB"));
        }
        Ok(bytes)
    }
}

impl Files for Disk {
    fn read(&self, path: &Path) -> io::Result<String> {
        Ok(self.decode(path)?.text)
    }

    fn decode(&self, path: &Path) -> io::Result<Decoded> {
        Ok(Decoded::of(&Disk::read_bytes(std::fs::File::open(path)?)?))
    }
}
