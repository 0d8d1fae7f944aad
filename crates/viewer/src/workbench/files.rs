//! Undo, saving, and keeping up with the files on disk.

use super::Workbench;
use quadra_document::recovery::Abandoned;
use quadra_document::{Draft, Overwrite};
use quadra_eval::{Error, wording};
use std::path::{Path, PathBuf};

/// Something that would lose work, so the user must decide.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Question {
    /// The file has changed, and so has the script here. Take the file's text?
    Reload,
    /// The file has changed since it was read. Save over it?
    Overwrite,
    /// An earlier process left unsaved work. Take it up?
    Recover,
}

pub(super) enum Asked {
    Reload,
    Overwrite,
    Recover(Abandoned),
}

impl Workbench {
    pub fn undo(&mut self) {
        self.cancel();
        self.finish_defaults();
        let undone = self.document.lock().undo();
        self.say(undone.map_or("there is nothing to undo".into(), |what| format!("undone: {what}")));
    }

    pub fn redo(&mut self) {
        self.cancel();
        self.finish_defaults();
        let redone = self.document.lock().redo();
        self.say(redone.map_or("there is nothing to redo".into(), |what| format!("redone: {what}")));
    }

    fn path(&self) -> Option<PathBuf> {
        self.document.lock().path().map(Path::to_owned)
    }

    /// Says whether it was saved. It asks before it overwrites what someone else wrote.
    pub fn save(&mut self) -> bool {
        self.write(false)
    }

    fn write(&mut self, force: bool) -> bool {
        self.finish_defaults();
        let unnamed = || Error::new("this script has no file yet").help("give it one with `:save FILE` in the REPL");
        let written = self.path().ok_or_else(unnamed).and_then(|path| {
            let mut document = self.document.lock();
            if !force && document.would_overwrite(&path)?.is_some() {
                return Ok(None);
            }
            document.save(&path).map(|()| Some(path))
        });
        let is_saved = matches!(written, Ok(Some(_)));
        match written {
            Ok(Some(path)) => self.say(format!("saved {}", path.display())),
            Ok(None) => self.question = Some(Asked::Overwrite),
            Err(error) => self.complain(error),
        }
        is_saved
    }

    /// Looks at the files, and says whether anything has changed. Call it several times a second.
    pub fn poll(&mut self) -> bool {
        let changed = self.watch.changed();
        let own = self.path().filter(|own| changed.contains(own));
        if let Some(own) = &own {
            let (overwrite, is_modified) = {
                let document = self.document.lock();
                (document.would_overwrite(own), document.is_modified())
            };
            match overwrite {
                Ok(Some(Overwrite::ChangedOnDisk)) if is_modified => self.question = Some(Asked::Reload),
                Ok(Some(_)) => self.reload(),
                Ok(None) => {}
                Err(error) => self.complain(error),
            }
        }
        if changed.len() > usize::from(own.is_some()) {
            // The same text, linked again, reads the used files again.
            let mut document = self.document.lock();
            let proposal = document.propose(&Draft::unchanged(document.script()));
            let _ = document.commit(proposal, "reload");
        }
        let failure = self.document.lock().take_journal_failure();
        if let Some(error) = &failure {
            self.complain(Error::new(format!(
                "unsaved work cannot be kept for recovery: {}",
                wording::io_error(error)
            )));
        }
        !changed.is_empty() || failure.is_some() || self.has_moved_on()
    }

    fn reload(&mut self) {
        let Some(path) = self.path() else { return };
        let loaded = self.document.lock().load(&path);
        match loaded {
            Ok(()) => self.say(format!("reloaded {}", path.display())),
            Err(error) => self.complain(error),
        }
    }

    /// Asks about the work that an earlier process left unsaved, if there is any.
    pub fn offer_recovery(&mut self) {
        self.question = self.document.lock().abandoned().pop().map(Asked::Recover);
    }

    pub fn question(&self) -> Option<Question> {
        self.question.as_ref().map(|asked| match asked {
            Asked::Reload => Question::Reload,
            Asked::Overwrite => Question::Overwrite,
            Asked::Recover(_) => Question::Recover,
        })
    }

    pub fn answer(&mut self, yes: bool) {
        match (self.question.take(), yes) {
            (Some(Asked::Reload), true) => self.reload(),
            (Some(Asked::Overwrite), true) => _ = self.write(true),
            (Some(Asked::Recover(work)), true) => self.document.lock().recover(work),
            (Some(Asked::Recover(work)), false) => work.discard(),
            _ => {}
        }
    }
}
