//! The scripts that the editor has open. Their text counts before what is on disk.

use super::inbox::Inbox;
use super::{diagnostics, text, uri};
use quadra_eval::{Disk, Evaluation, Files, Location, Program, Session};
use quadra_formats::openscad::is_openscad;
use serde_json::{Value as Json, json};
use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub struct Document {
    pub text: String,
    /// Such a file gets no service.
    pub is_openscad: bool,
    pub session: Session,
    /// Of the present text, unless there has been no time for it.
    pub evaluation: Option<Evaluation>,
    /// The latest one of a text without syntax errors.
    pub last_sound: Option<Evaluation>,
    identity: PathBuf,
    version: Json,
}

impl Document {
    pub fn program(&self) -> &Arc<Program> {
        self.session.program()
    }
}

/// Documents by their URIs.
#[derive(Default)]
pub struct Workspace(BTreeMap<String, Document>);

/// The disk, under some texts that stand in for the files of these identities.
pub struct Overlay<'a>(pub BTreeMap<PathBuf, &'a str>);

impl Files for Overlay<'_> {
    fn read(&self, path: &Path) -> io::Result<String> {
        self.0.get(&self.identity(path)).map_or_else(|| Disk.read(path), |&text| Ok(text.into()))
    }
}

impl Workspace {
    pub fn get(&self, uri: &str) -> Option<&Document> {
        self.0.get(uri)
    }

    pub fn get_mut(&mut self, uri: &str) -> Option<&mut Document> {
        self.0.get_mut(uri)
    }

    pub fn documents(&self) -> impl Iterator<Item = &Document> {
        self.0.values()
    }

    pub fn files(&self) -> Overlay<'_> {
        Overlay(self.documents().map(|document| (document.identity.clone(), document.text.as_str())).collect())
    }

    pub fn open(&mut self, uri: &str, item: &Json) {
        let (path, text) = (uri::path_of(uri), item["text"].as_str().unwrap_or_default());
        let document = Document {
            text: text.into(),
            is_openscad: is_openscad(text),
            session: Session::new(Program::new(&path, "", &Disk).into()),
            evaluation: None,
            last_sound: None,
            identity: Disk.identity(&path),
            version: item["version"].clone(),
        };
        self.0.insert(uri.into(), document);
        self.relink();
    }

    pub fn change(&mut self, uri: &str, params: &Json) {
        let Some(document) = self.0.get_mut(uri) else { return };
        for change in params["contentChanges"].as_array().into_iter().flatten() {
            let range = &change["range"];
            let [start, end] = match range.is_null() {
                true => [0, document.text.len()],
                false => ["start", "end"].map(|end| text::offset(&document.text, &range[end])),
            };
            document.text.replace_range(start..end.max(start), change["text"].as_str().unwrap_or_default());
        }
        document.version = params["textDocument"]["version"].clone();
        (document.is_openscad, document.evaluation) = (is_openscad(&document.text), None);
        self.relink();
    }

    pub fn close(&mut self, uri: &str) {
        self.0.remove(uri);
        self.relink();
    }

    /// Reads every script and the files that it uses again, and drops the evaluations that this outdates.
    pub fn relink(&mut self) {
        let files = self.files();
        let linked = |document: &Document| {
            document.program().edited(if document.is_openscad { "" } else { &document.text }, &files)
        };
        let programs: Vec<Program> = self.documents().map(linked).collect();
        for (document, program) in self.0.values_mut().zip(programs) {
            let scripts = |program: &Program| program.files().map(|file| Arc::as_ptr(file.1)).collect::<Vec<_>>();
            if scripts(&program) != scripts(document.program()) {
                document.session.set_program(program.into());
                document.evaluation = None;
            }
        }
    }

    /// Evaluates what needs it, and gives the diagnostics to publish for each.
    pub fn evaluate(&mut self, inbox: &mut Inbox) -> Vec<Json> {
        let mut fresh = Vec::new();
        for (uri, document) in self.0.iter_mut().filter(|(_, document)| document.evaluation.is_none()) {
            let Some(evaluation) = inbox.evaluate(&mut document.session) else { break };
            if evaluation.program().errors().is_empty() {
                document.last_sound = Some(evaluation.clone());
            }
            document.evaluation = Some(evaluation.clone());
            fresh.push((uri.clone(), document.version.clone(), evaluation));
        }
        let report = |(uri, version, evaluation)| json!({ "uri": uri, "version": version, "diagnostics": diagnostics::of(&evaluation, self) });
        fresh.into_iter().map(report).collect()
    }

    /// The URI of a file, spelt as the editor spells it if it is open.
    pub fn uri_of(&self, path: &Path) -> String {
        let identity = Disk.identity(path);
        let open = self.0.iter().find(|(_, document)| document.identity == identity);
        open.map_or_else(|| uri::of_path(&identity), |(uri, _)| uri.clone())
    }

    pub fn location(&self, location: &Location) -> Json {
        json!({ "uri": self.uri_of(location.path), "range": text::range(location.script, location.range.clone()) })
    }
}

impl std::ops::Index<&str> for Workspace {
    type Output = Document;

    fn index(&self, uri: &str) -> &Document {
        &self.0[uri]
    }
}
