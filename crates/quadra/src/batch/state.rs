//! What lets a job be resumed: a journal of the rows that are finished.
//!
//! It is a stored format, in JSON Lines. The first line is `{"quadra_batch":1}`. Each other is one row: `key`, a hash
//! of all that went into it; `values`, `status` and `message` for the report; and `files`, a hash of each file
//! written. A row is kept only if its key is the same and its files still have those hashes, so an entry that is stale,
//! torn or another job's can do no harm.

use super::index::Index;
use super::{Outcome, Shard, Status, Task, scratch_error};
use crate::files::{unreadable, unwritable};
use crate::report::json;
use quadra_eval::{Error, Result};
use serde_json::{Value as Json, json};
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock};
use xxhash_rust::xxh3::{Xxh3, xxh3_128};

const VERSION: u64 = 1;
const PREFIX: &str = ".quadra-batch-";

pub struct State {
    /// A hash of what all rows have in common.
    job: String,
    path: PathBuf,
    journal: Mutex<File>,
    earlier: Option<Mutex<Earlier>>,
    failure: OnceLock<Error>,
}

/// The entries of earlier runs, gathered in one file.
struct Earlier {
    entries: BufReader<File>,
    offsets: Index,
}

impl State {
    /// Each shard writes a journal of its own in `folder`, and resumes from those of all.
    pub fn open(folder: &Path, script: &Path, job: &Json, shard: Shard, resumes: bool) -> Result<State> {
        let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
        let stem = format!("{PREFIX}{}.", script.file_stem().unwrap_or_default().to_string_lossy());
        let path = folder.join(format!("{stem}{}-of-{}", shard.number, shard.count));
        fs::create_dir_all(folder).map_err(|error| unwritable(folder, &error))?;
        let earlier = resumes.then(|| Earlier::gather(&journals(folder, &stem)?).map(Mutex::new)).transpose()?;
        let start = || {
            // Windows does not let a file that is open for appending be cut short, so it is emptied first.
            if !resumes {
                File::create(&path)?;
            }
            let mut file = File::options().create(true).read(true).append(true).open(&path)?;
            // A line end parts new entries from one that a kill has torn.
            let opening =
                if file.metadata()?.len() == 0 { json!({"quadra_batch": VERSION}).to_string() } else { String::new() };
            file.write_all(format!("{opening}\n").as_bytes())?;
            Ok(Mutex::new(file))
        };
        let journal = start().map_err(|error| unwritable(&path, &error))?;
        Ok(State { job: hex(xxh3_128(job.to_string().as_bytes())), path, journal, earlier, failure: OnceLock::new() })
    }

    fn key(&self, task: &Task) -> u128 {
        let values: Vec<Json> =
            task.values.iter().map(|value| value.as_ref().map_or(Json::Null, json::value)).collect();
        let paths: Vec<_> = task.paths.iter().map(|path| path.to_string_lossy().replace('\\', "/")).collect();
        xxh3_128(json!([self.job, values, paths]).to_string().as_bytes())
    }

    pub fn record(&self, task: &Task, outcome: &Outcome) {
        let write = || {
            let Outcome { values, status, message, .. } = outcome;
            let (key, files) = (hex(self.key(task)), hashes(task, *status)?);
            let entry =
                json!({"key": key, "values": values, "status": status.word(), "message": message, "files": files});
            self.journal.lock().map_err(|_| io::ErrorKind::Other)?.write_all(format!("{entry}\n").as_bytes())
        };
        if let Err(error) = write() {
            self.failure.get_or_init(|| unwritable(&self.path, &error));
        }
    }

    /// The outcome of an earlier run, if it still stands.
    pub fn recall(&self, task: &Task) -> Option<Outcome> {
        let key = self.earlier.as_ref().map(|_| self.key(task))?;
        let entry = self.earlier.as_ref()?.lock().ok()?.entry(key)?;
        let status = Status::ALL.into_iter().find(|status| entry["status"] == status.word())?;
        let (values, message) = (entry["values"].as_array()?.clone(), entry["message"].as_str()?.to_owned());
        (entry["files"] == hashes(task, status).ok()?).then_some(Outcome { values, status, message, is_kept: true })
    }

    /// Why some rows are not on record, if they are not.
    pub fn failure(&self) -> Option<&Error> {
        self.failure.get()
    }
}

fn hex(hash: u128) -> String {
    format!("{hash:032x}")
}

/// Of the files that a row with this status has written.
fn hashes(task: &Task, status: Status) -> io::Result<Json> {
    let hash = |path: &PathBuf| {
        let (mut file, mut hasher) = (BufReader::with_capacity(1 << 16, File::open(path)?), Xxh3::new());
        while let bytes @ [_, ..] = file.fill_buf()? {
            hasher.update(bytes);
            let count = bytes.len();
            file.consume(count);
        }
        Ok(hex(hasher.digest128()))
    };
    task.paths.iter().filter(|_| status == Status::Ok).map(hash).collect()
}

/// The newest last.
fn journals(folder: &Path, stem: &str) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder).map_err(|error| unreadable(folder, &error))?.flatten();
    let own = entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(stem));
    let mut paths: Vec<PathBuf> = own.map(|entry| entry.path()).collect();
    paths.sort_by_cached_key(|path| path.metadata().and_then(|data| data.modified()).ok());
    Ok(paths)
}

impl Earlier {
    fn gather(journals: &[PathBuf]) -> Result<Earlier> {
        let (mut all, mut count) = (BufWriter::new(tempfile::tempfile().map_err(scratch_error)?), 0);
        for path in journals {
            let unreadable = |error| unreadable(path, &error);
            let mut lines = BufReader::new(File::open(path).map_err(unreadable)?).split(b'\n');
            let header = lines
                .next()
                .transpose()
                .map_err(unreadable)?
                .and_then(|line| serde_json::from_slice::<Json>(&line).ok());
            if header.is_some_and(|header| header["quadra_batch"].as_u64() > Some(VERSION)) {
                let error = Error::new(format!("{} was written by a later version of Quadra", path.display()));
                return Err(error.help("resume with that version, or start afresh without `--resume`"));
            }
            for line in lines {
                all.write_all(&line.map_err(unreadable)?).and_then(|()| all.write_all(b"\n")).map_err(scratch_error)?;
                count += 1;
            }
        }
        Earlier::index(all, count).map_err(scratch_error)
    }

    fn index(all: BufWriter<File>, count: u64) -> io::Result<Earlier> {
        let (mut entries, mut offsets, mut offset) = (BufReader::new(all.into_inner()?), Index::new(count)?, 0);
        entries.rewind()?;
        for line in (&mut entries).split(b'\n') {
            let line = line?;
            let entry: Json = serde_json::from_slice(&line).unwrap_or_default();
            if let Some(key) = entry["key"].as_str().and_then(|key| u128::from_str_radix(key, 16).ok()) {
                offsets.insert(key, offset)?;
            }
            offset += line.len() as u64 + 1;
        }
        Ok(Earlier { entries, offsets })
    }

    fn entry(&mut self, key: u128) -> Option<Json> {
        let mut line = String::new();
        self.entries.seek(SeekFrom::Start(self.offsets.get(key).ok()??)).ok()?;
        self.entries.read_line(&mut line).ok()?;
        serde_json::from_str(&line).ok()
    }
}
