//! Unsaved work, kept on disk in case the process is killed.
//!
//! A journal is a file of JSON lines. The first is `{"version": 1, "file", "folder", "saved", "text"}`, and each
//! later one is an edit, `{"start", "end", "text"}`, in bytes. Its writer holds a lock on it, so one that can be
//! locked has been left behind. Journals are a stored format: every later release must read version 1.

use super::file::{folder_of, identity};
use super::history::Splice;
use super::{Document, Origin};
use quadra_syntax::Script;
use serde_json::{Value as Json, json};
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

const VERSION: u64 = 1;

/// Where history and journals are kept: `$QUADRA_STATE`, or else the system's place for such things.
pub fn state_folder() -> Option<PathBuf> {
    let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let shared = || {
        variable("XDG_STATE_HOME")
            .or(variable("LOCALAPPDATA"))
            .or(std::env::home_dir().map(|home| home.join(".local/state")))
    };
    variable("QUADRA_STATE").or_else(|| Some(shared()?.join("quadra")))
}

fn journals_folder() -> io::Result<PathBuf> {
    state_folder().map(|folder| folder.join("recovery")).ok_or_else(|| io::Error::other("there is no home folder"))
}

/// Exists on disk only while there is unsaved work.
#[derive(Default)]
pub(crate) struct Journal {
    open: Option<(PathBuf, File)>,
    /// What the open file leads to.
    script: Arc<Script>,
    has_failed: bool,
    pub failure: Option<io::Error>,
}

impl Journal {
    /// Notes that the text is now that of `script`.
    pub fn follow(&mut self, origin: &Origin, script: &Arc<Script>) {
        let text = script.text();
        if text == origin.saved.as_deref().unwrap_or_default() {
            return self.discard();
        }
        let old = std::mem::replace(&mut self.script, script.clone());
        let written = match &mut self.open {
            Some(_) if Arc::ptr_eq(&old, script) => Ok(()),
            Some((_, file)) => {
                let edit = Splice::between(old.text(), text);
                write_line(file, &json!({"start": edit.range.start, "end": edit.range.end, "text": edit.text}))
            }
            None => start(origin, text).map(|open| self.open = Some(open)),
        };
        if let Err(error) = written {
            // What is on disk stays, and the next edit starts afresh.
            self.open = None;
            self.failure = Some(error).filter(|_| !std::mem::replace(&mut self.has_failed, true));
        }
    }

    pub fn discard(&mut self) {
        if let Some((path, _file)) = self.open.take() {
            let _ = fs::remove_file(path);
        }
    }
}

fn start(origin: &Origin, text: &str) -> io::Result<(PathBuf, File)> {
    let folder = journals_folder()?;
    fs::create_dir_all(&folder)?;
    let (mut file, path) = tempfile::Builder::new().prefix("work-").suffix(".jsonl").tempfile_in(folder)?.keep()?;
    file.lock()?;
    let (own_file, own_folder) = key(origin);
    write_line(
        &mut file,
        &json!({"version": VERSION, "file": own_file, "folder": own_folder, "saved": origin.saved, "text": text}),
    )?;
    Ok((path, file))
}

fn write_line(file: &mut File, line: &Json) -> io::Result<()> {
    file.write_all(format!("{line}\n").as_bytes())
}

/// Work is found again by its file or, if it has none, by the folder in which it was done.
fn key(origin: &Origin) -> (Option<String>, String) {
    let text = |path: PathBuf| path.to_string_lossy().into_owned();
    let path = origin.path.as_deref();
    (path.map(identity).map(text), text(folder_of(path.unwrap_or(Path::new("")))))
}

/// Unsaved work that a process left behind.
pub struct Abandoned {
    journal: PathBuf,
    saved: Option<String>,
    text: String,
    pub when: SystemTime,
}

impl Abandoned {
    fn read(journal: PathBuf, (file, folder): &(Option<String>, String)) -> Option<Abandoned> {
        let (mut handle, mut bytes) = (File::open(&journal).ok()?, Vec::new());
        handle.try_lock().ok()?;
        handle.read_to_end(&mut bytes).ok()?;
        // A kill may have cut the last line short.
        let mut lines = bytes.split(|&byte| byte == b'\n').map_while(|line| serde_json::from_slice::<Json>(line).ok());
        let head =
            lines.next().filter(|head| head["version"] == VERSION && head["file"].as_str() == file.as_deref())?;
        let mut text = head["text"].as_str().filter(|_| file.is_some() || head["folder"] == **folder)?.to_owned();
        for edit in lines {
            let range = edit["start"].as_u64()? as usize..edit["end"].as_u64()? as usize;
            text.get(range.clone())?;
            text.replace_range(range, edit["text"].as_str()?);
        }
        let when = handle.metadata().and_then(|metadata| metadata.modified()).unwrap_or(SystemTime::UNIX_EPOCH);
        Some(Abandoned { journal, saved: head["saved"].as_str().map(String::from), text, when })
    }

    pub fn discard(self) {
        let _ = fs::remove_file(self.journal);
    }
}

impl Document {
    /// The work on this document that killed processes left behind, latest last.
    pub fn abandoned(&self) -> Vec<Abandoned> {
        let entries = journals_folder().and_then(fs::read_dir).into_iter().flatten().flatten();
        let key = key(&self.origin);
        let all = entries.filter_map(|entry| Abandoned::read(entry.path(), &key));
        let (stale, mut found): (Vec<_>, Vec<_>) = all.partition(|work| Some(&work.text) == self.origin.saved.as_ref());
        stale.into_iter().for_each(Abandoned::discard);
        found.sort_by_key(|work| work.when);
        found
    }

    /// Takes up abandoned work. It can be undone. If the file has changed since, saving will not pass over that.
    pub fn recover(&mut self, work: Abandoned) {
        let origin = Origin { path: self.origin.path.clone(), saved: work.saved.clone() };
        self.change(origin.program(&work.text), Some(origin), "recover");
        if self.journal.open.is_some() || !self.is_modified() {
            work.discard();
        }
    }
}
