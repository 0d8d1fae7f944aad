//! What a run found, for people and for programs.

mod diagnostic;
mod drawing;
mod facts;
pub(crate) mod json;
pub(crate) mod plan;
pub(crate) mod summary;

pub use diagnostic::Diagnostic;
pub(crate) use drawing::render_all;
pub(crate) use facts::Facts;

use crate::export::{Job, Options};
use crate::imported::Imported;
use quadra_eval::{Error, Evaluation, Output, Result, Value, wording};
use quadra_syntax::{Name, Severity};
use std::collections::HashSet;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// The result of running a script.
#[derive(Clone)]
pub struct Report {
    pub(crate) evaluation: Evaluation,
    /// Those that are to be measured and exported.
    pub(crate) outputs: Vec<Output>,
    /// The errors, warnings and notes that came after the evaluation, from measuring or exporting.
    later: Vec<quadra_syntax::Diagnostic>,
    pub(crate) cancel: Arc<AtomicBool>,
    /// For each solid that was meshed, its output, how the mesh was made, and its number of triangles.
    pub(crate) meshed: Vec<(String, quadra_boundary::Method, usize)>,
    /// Whether a warning fails the run.
    pub(crate) strict: bool,
    /// If the script stands for an OpenSCAD file.
    pub(crate) imported: Option<Arc<Imported>>,
}

impl fmt::Debug for Report {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Report").field("diagnostics", &self.diagnostics()).finish_non_exhaustive()
    }
}

impl Report {
    pub(crate) fn new(evaluation: Evaluation, cancel: Arc<AtomicBool>) -> Report {
        Report {
            outputs: evaluation.outputs().cloned().collect(),
            evaluation,
            later: Vec::new(),
            meshed: Vec::new(),
            cancel,
            strict: false,
            imported: None,
        }
    }

    /// Whether there has been no error, and every check holds.
    pub fn is_ok(&self) -> bool {
        !self.raw_diagnostics().any(|diagnostic| self.strict || diagnostic.severity == Severity::Error)
    }

    /// The errors and warnings, in the order of the script.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        self.raw_diagnostics().map(|raw| self.placed(raw)).collect()
    }

    /// Advice about what is allowed, but probably not meant. It never fails a run.
    pub fn notes(&self) -> Vec<Diagnostic> {
        let later = self.later.iter().filter(|raw| raw.severity == Severity::Note);
        // A tree is not edited, and its author's modules often cut where there is nothing, so it gets less of a search.
        let search = if self.imported.is_some() { Evaluation::distant_cuts } else { Evaluation::idle_cuts };
        let cuts = search(&self.evaluation, &self.outputs);
        self.evaluation.notes().into_iter().chain(&cuts).chain(later).map(|raw| self.placed(raw)).collect()
    }

    pub(crate) fn placed(&self, raw: &quadra_syntax::Diagnostic) -> Diagnostic {
        let program = self.evaluation.program();
        match &self.imported {
            Some(imported) => Diagnostic::locating(raw, |span| imported.locate(span, program)),
            None => Diagnostic::new(raw, program),
        }
    }

    pub(crate) fn raw_diagnostics(&self) -> impl Iterator<Item = &quadra_syntax::Diagnostic> {
        let earlier = self.imported.iter().flat_map(|imported| &imported.diagnostics);
        let later = self.later.iter().filter(|raw| raw.severity != Severity::Note);
        earlier.chain(self.evaluation.diagnostics()).chain(later)
    }

    /// What fails the run, other than a false `check`.
    pub(crate) fn errors_beyond_checks(&self) -> impl Iterator<Item = &quadra_syntax::Diagnostic> {
        let failed: HashSet<_> =
            self.evaluation.checks().iter().filter(|check| !check.ok).map(|check| check.span).collect();
        let errors = self.raw_diagnostics().filter(|diagnostic| self.strict || diagnostic.severity == Severity::Error);
        errors.filter(move |error| !error.span.is_some_and(|span| failed.contains(&span)))
    }

    /// The value of a parameter, a measure or any other top-level definition, if it is a number.
    pub fn number(&self, name: &str) -> Option<f64> {
        self.evaluation.value(Name::new(name))?.get()
    }

    /// The value of a top-level definition, if it is a point or another list of numbers.
    pub fn numbers(&self, name: &str) -> Option<Vec<f64>> {
        Some(self.evaluation.value(Name::new(name)).and_then(Value::as_list)?.numbers()?.to_vec())
    }

    /// Measures the outputs, and gives the object that `quadra run --json` prints.
    pub fn to_json(&self) -> String {
        let mut report = self.clone();
        let facts = report.measure();
        json::report(&report, &facts).to_string()
    }

    /// Writes the outputs in the format that the extension picks, with meshes within `tolerance` millimetres of the
    /// true surface, and returns any warnings. If the run or the export fails, an earlier file is left as it was.
    pub fn export(&self, path: impl AsRef<Path>, tolerance: f64) -> std::result::Result<Vec<Diagnostic>, Diagnostic> {
        let mut report = self.clone();
        if !(tolerance > 0.0 && tolerance.is_finite()) {
            report.note(Err::<(), _>(Error::new("the tolerance must be a number above 0")));
        }
        let known = report.diagnostics().len();
        let options = Options { tolerance, ..Options::default() };
        report.write(&[path.as_ref().to_owned()], &options);
        let mut diagnostics = report.diagnostics();
        match diagnostics.iter().position(Diagnostic::is_error) {
            Some(error) => Err(diagnostics.swap_remove(error)),
            None => Ok(diagnostics.split_off(known)),
        }
    }

    /// Records the error, if there is one.
    pub(crate) fn note<T>(&mut self, result: Result<T>) -> Option<T> {
        result
            .map_err(|error| match error {
                Error::Fault(fault) => self.later.push(*fault),
                Error::Reported | Error::Halted => {}
            })
            .ok()
    }

    /// Keeps just the output of this name.
    pub(crate) fn keep_only(&mut self, name: &str) {
        let names: Vec<&str> = self.outputs.iter().map(|output| output.name.as_str()).collect();
        if !names.contains(&name) && self.is_ok() {
            let help = wording::it_has(name, &names);
            self.note(Err::<(), _>(Error::new(format!("the script has no output `{name}`")).help(help)));
        }
        self.outputs.retain(|output| output.name == name);
    }

    /// An output that cannot be measured is left out, with an error.
    pub(crate) fn measure(&mut self) -> Vec<Facts> {
        let facts: Vec<Result<Facts>> = self
            .outputs
            .iter()
            .map(|output| Facts::of(output, &self.cancel).map_err(|error| error.at(output.span)))
            .collect();
        facts.into_iter().filter_map(|facts| self.note(facts)).collect()
    }

    /// Writes all the files or, if anything has failed or fails now, none.
    pub(crate) fn write(&mut self, paths: &[PathBuf], options: &Options) {
        if paths.is_empty() || !self.is_ok() {
            return;
        }
        if self.outputs.is_empty() {
            self.note(Err::<(), _>(
                Error::new("the script has no output to write").help("name the solid to export with `output name`"),
            ));
            return;
        }
        let mut job =
            Job { outputs: &self.outputs, options, cancel: &self.cancel, warnings: Vec::new(), meshes: Vec::new() };
        let written = job.write(paths);
        self.later.append(&mut job.warnings);
        self.meshed = job
            .meshes
            .iter()
            .map(|meshed| (meshed.output.clone(), meshed.mesh.method.clone(), meshed.mesh.triangles.len()))
            .collect();
        if let Some(written) = self.note(written).filter(|_| self.is_ok()) {
            let notes = self.note(written.commit());
            self.later.extend(notes.into_iter().flatten());
        }
    }
}
