//! Commands about files, and about leaving.

use super::{Repl, brief, say};
use crate::Report;
use crate::console::{Progress, complain};
use crate::document::Overwrite;
use crate::export::{self, Job, Options};
use crate::report::summary;
use quadra_eval::{Error, Result, wording};
use std::path::{PathBuf, is_separator};

/// Of the summary of a script that has just been opened.
const MOST_ROWS: usize = 20;
/// As completion writes it. On Windows it writes quotes, and a backslash parts folders.
const ESCAPED_SPACE: &str = if cfg!(windows) { " " } else { "\\ " };

/// A file as typed: perhaps in quotes, with `~` for the home folder, or with a comment after it.
pub fn file_name(word: &str) -> PathBuf {
    let quoted =
        ['"', '\''].into_iter().find_map(|quote| Some(word.strip_prefix(quote)?.split_once(quote)?.0.to_owned()));
    let name =
        quoted.unwrap_or_else(|| word.split(" # ").next().unwrap_or(word).trim_end().replace(ESCAPED_SPACE, " "));
    match name.strip_prefix('~').and_then(|rest| rest.strip_prefix(is_separator)).zip(std::env::home_dir()) {
        Some((rest, home)) => home.join(rest),
        None => name.into(),
    }
}

impl Repl {
    /// Shows how the document stands, as it has just been opened.
    pub(super) fn introduce(&mut self) -> Result<()> {
        let abandoned = self.document.lock().abandoned();
        if let Some(work) = abandoned.last() {
            let age = match work.when.elapsed().unwrap_or_default().as_secs() as usize / 60 {
                minutes @ ..120 => wording::count(minutes, "minute"),
                minutes @ ..2880 => wording::count(minutes / 60, "hour"),
                minutes => wording::count(minutes / 1440, "day"),
            };
            complain(&format!(
                "a session that ended {age} ago left unsaved work: `:recover` takes it up, and `:recover discard` throws it away\n"
            ));
        }
        self.refresh()?;
        if self.ask.is_some() {
            let rows = summary::report(&Report::new(self.evaluation.clone(), self.cancel.clone()), &[]);
            rows.iter().take(MOST_ROWS).for_each(|(heading, text)| say(&format!("{heading:<8}{}", brief(text))));
        }
        self.show(&self.diagnostics());
        Ok(())
    }

    /// Whether unsaved work may be left behind. Piped input has said all that it wants.
    fn may_leave(&self, doing: &str) -> bool {
        let is_modified = self.document.lock().is_modified();
        !is_modified || self.ask.is_none_or(|ask| ask(&format!("There is unsaved work. {doing} without saving?")))
    }

    pub(super) fn load(&mut self, words: &[&str]) -> Result<()> {
        let path = file_name(words[0]);
        if path.exists() && !self.may_leave("Load") {
            return Ok(());
        }
        self.document.lock().load(&path)?;
        say(&format!("loaded {}", path.display()));
        self.introduce()
    }

    pub(super) fn save(&mut self, words: &[&str], force: bool) -> Result<()> {
        let own = self.document.lock().path().map(PathBuf::from);
        let path = words.first().map(|word| file_name(word)).or(own);
        let path = path.ok_or_else(|| Error::new("the script has no file yet").help("write `:save FILE`"))?;
        let loss = if force { None } else { self.document.lock().would_overwrite(&path)? };
        if let Some(loss) = loss {
            let what = match loss {
                Overwrite::ChangedOnDisk => format!("{} has changed on disk since it was read", path.display()),
                Overwrite::OtherFile => format!("{} already exists", path.display()),
            };
            if !self.ask.is_some_and(|ask| ask(&format!("{what}. Overwrite it?"))) {
                return Err(Error::new(format!("not saved: {what}"))
                    .help("save under another name, or overwrite it with `:save!`"));
            }
        }
        self.document.lock().save(&path)?;
        say(&format!("saved {}", path.display()));
        Ok(())
    }

    pub(super) fn recover(&mut self, words: &[&str]) -> Result<()> {
        let work = self.document.lock().abandoned().pop();
        let work = work.ok_or_else(|| {
            Error::new("there is no work to recover for this script")
                .help("work on a file is found by opening that file")
        })?;
        match words {
            [] if !self.may_leave("Recover") => return Ok(()),
            [] => self.document.lock().recover(work),
            ["discard"] => work.discard(),
            _ => return Err(Error::new("it is written `:recover` or `:recover discard`")),
        }
        say(if words.is_empty() {
            "recovered the unsaved work; `:save` keeps it"
        } else {
            "threw the unsaved work away"
        });
        self.introduce()
    }

    pub(super) fn export(&mut self, words: &[&str]) -> Result<()> {
        let path = file_name(words[0]);
        export::check_format(&path)?;
        self.refresh()?;
        // A stage on the way need not pass the checks that the finished part must.
        let is_staged = self.document.lock().stage().is_some();
        let mut errors = self.placed(self.evaluation.diagnostics());
        errors.retain(crate::Diagnostic::is_error);
        let outputs = self.shown_outputs();
        if !errors.is_empty() && (!is_staged || outputs.is_empty()) {
            self.show(&errors);
            return Err(Error::new(format!("{} was not written, since the script has errors", path.display())));
        }
        if outputs.is_empty() {
            return Err(Error::new("the script has no solid to write"));
        }
        let options = Options::default();
        let mut job = Job {
            outputs: &outputs,
            options: &options,
            cancel: &self.cancel,
            warnings: Vec::new(),
            meshes: Vec::new(),
        };
        let progress = Progress::start();
        progress.stage(format!("making {}", path.display()));
        let written = job.write(std::slice::from_ref(&path));
        drop(progress);
        let warnings = self.placed(job.warnings.iter().chain(&self.evaluation.idle_cuts(&outputs)));
        self.check_cancel()?;
        self.show(&warnings);
        let notes = written?.commit()?;
        self.show(&self.placed(&notes));
        say(&format!(
            "wrote {} to {}",
            wording::listed(outputs.iter().map(|output| &output.name), "and"),
            path.display()
        ));
        Ok(())
    }

    pub(super) fn view(&mut self, _: &[&str]) -> Result<()> {
        let opened = self.opener.as_ref().map_or(Ok(false), |open| open());
        let is_new = opened.map_err(|error| error.help("`:export part.png` draws a picture with no window"))?;
        say(if is_new { "the window follows the script, and shares its undo" } else { "the window is open already" });
        Ok(())
    }

    pub(super) fn quit(&mut self, force: bool) -> Result<()> {
        if force || self.may_leave("Quit") {
            self.document.lock().close();
            self.is_done = true;
        }
        Ok(())
    }
}
