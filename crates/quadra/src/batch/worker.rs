//! Making one row.

use super::{Outcome, State, Status, Task};
use crate::files::unwritable;
use crate::report::json;
use crate::{Report, Script, export};
use quadra_eval::{Session, Setting, Value};
use quadra_syntax::Name;
use serde_json::Value as Json;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

/// The most diagnostics in a row's message.
const MOST_MESSAGES: usize = 5;

/// A session that goes from row to row, and computes again only what depends on the values that changed.
pub struct Worker {
    pub session: Session,
    /// Each parameter, with what the command line sets it to, and what the last row did.
    settings: Vec<(Name, Option<Setting>, Option<Value>)>,
}

impl Worker {
    pub fn new(script: &Script) -> Worker {
        let settings = script.parameter_names().map(|name| (name, script.setting(name), None)).collect();
        Worker { session: script.session().without_plans(), settings }
    }

    pub fn with(&mut self, values: &[Option<Value>]) -> &mut Session {
        for ((name, fallback, last), value) in self.settings.iter_mut().zip(values) {
            if last.as_ref().zip(value.as_ref()).map_or(last.is_some() || value.is_some(), |(a, b)| !a.is_same_data(b))
            {
                self.session.set(*name, value.clone().map(Setting::Value).or_else(|| fallback.clone()));
                last.clone_from(value);
            }
        }
        &mut self.session
    }
}

/// What all threads share.
pub struct Maker<'a> {
    pub script: &'a Script,
    pub options: &'a export::Options,
    pub only: Option<&'a str>,
    pub is_strict: bool,
    pub state: Option<State>,
    pub cancel: Arc<AtomicBool>,
    /// Those that are free. They are not tied to threads, since one that waits within a row may start on another.
    pub idle: Mutex<Vec<Worker>>,
}

impl Maker<'_> {
    /// `None` if it was cancelled.
    pub fn make(&self, task: &Task) -> Option<Outcome> {
        let is_cancelled = || self.cancel.load(Ordering::Relaxed);
        if is_cancelled() {
            return None;
        }
        if let Some(fault) = &task.fault {
            return Some(error(task, fault));
        }
        if let Some(kept) = self.state.as_ref().and_then(|state| state.recall(task)) {
            return Some(kept);
        }
        let made = catch_unwind(AssertUnwindSafe(|| self.evaluate(task)));
        let outcome = made.unwrap_or_else(|_| error(task, "Quadra met a fault of its own; please report it"));
        match &self.state {
            // An error may pass, like a full disk, so such a row is always tried again.
            _ if outcome.status == Status::Error => return (!is_cancelled()).then_some(outcome),
            Some(state) => state.record(task, &outcome),
            None => {}
        }
        Some(outcome)
    }

    fn evaluate(&self, task: &Task) -> Outcome {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let free = idle().pop();
        let mut worker = free.unwrap_or_else(|| Worker::new(self.script));
        worker.session.cancel_on(self.cancel.clone());
        let mut report = self.script.report(worker.with(&task.values).evaluate(), self.cancel.clone());
        report.strict = self.is_strict;
        if let Some(name) = self.only {
            report.keep_only(name);
        }
        for folder in task.paths.iter().filter_map(|path| path.parent()) {
            if report.is_ok() && !folder.is_dir() {
                report.note(std::fs::create_dir_all(folder).map_err(|error| unwritable(folder, &error)));
            }
        }
        report.write(&task.paths, self.options);
        idle().push(worker);
        if task.paths.is_empty() {
            // Only a part that is made is worth searching for cuts that miss.
            report.outputs.clear();
        }
        self.outcome(task, &report)
    }

    fn outcome(&self, task: &Task, report: &Report) -> Outcome {
        let evaluation = &report.evaluation;
        let parameters = self.script.parameter_names().zip(&task.values).map(|(name, given)| {
            evaluation.parameters().find(|found| found.name == name).map(|found| &found.value).or(given.as_ref())
        });
        let measures = self.script.measure_names().map(|name| evaluation.value(name));
        let values = parameters.chain(measures).map(|value| value.map_or(Json::Null, json::value)).collect();
        let status = match report.is_ok() {
            true => Status::Ok,
            false if report.errors_beyond_checks().next().is_none() => Status::Failed,
            false => Status::Error,
        };
        let mut diagnostics = report.diagnostics();
        diagnostics.sort_by_key(|diagnostic| !diagnostic.is_error());
        diagnostics.extend(report.notes());
        let messages = diagnostics.iter().take(MOST_MESSAGES).map(|diagnostic| match diagnostic.is_error() {
            true => diagnostic.message().to_owned(),
            false => format!("{}: {}", diagnostic.severity_word(), diagnostic.message()),
        });
        Outcome { values, status, message: messages.collect::<Vec<_>>().join("; "), is_kept: false }
    }
}

fn error(task: &Task, message: &str) -> Outcome {
    let values = task.values.iter().map(|value| value.as_ref().map_or(Json::Null, json::value)).collect();
    Outcome { values, status: Status::Error, message: message.into(), is_kept: false }
}
