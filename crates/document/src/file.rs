//! Reading and saving.

use super::{Document, Draft, Origin};
use crate::atomic::{Staged, unwritable};
use quadra_eval::{Disk, Error, Files, Program, Result, wording};
use quadra_formats::openscad;
use quadra_syntax::ast::StmtKind;
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

/// What saving would destroy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overwrite {
    /// The document's own file has changed since it was read or written.
    ChangedOnDisk,
    /// Another file has that name.
    OtherFile,
}

/// An OpenSCAD file is read as the script that it translates to.
fn read(path: &Path) -> Result<Option<String>> {
    match Disk.read(path) {
        Ok(text) if openscad::is_openscad(&text) => translated(path, &text).map(Some),
        Ok(text) => Ok(Some(text)),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        Err(error) => Err(Error::new(format!("cannot read {}: {}", path.display(), wording::io_error(&error)))),
    }
}

/// The program of a file that has just been read. Until it is edited, it tells of any doubt about its encoding.
fn with_doubts(path: &Path, program: Arc<Program>) -> Arc<Program> {
    let doubted =
        Disk.decode(path).ok().filter(|decoded| decoded.doubt.is_some() && decoded.text == program.script().text());
    doubted.map_or(program, |decoded| Program::decoded(path, decoded, &Disk).into())
}

fn translated(path: &Path, text: &str) -> Result<String> {
    openscad::translate(text).map(|translation| translation.script).map_err(|mut errors| {
        let openscad::Note { message, help, place } = errors.swap_remove(0);
        let line = quadra_syntax::Script::foreign(text).0.position(place.start).line;
        help.into_iter().fold(Error::new(format!("{}, line {line}: {message}", path.display())), Error::help)
    })
}

impl Document {
    /// A file that does not exist yet gives an empty document, which will be saved there.
    pub fn open(path: &Path) -> Result<Document> {
        let mut document = Document::new(Origin { path: Some(path.to_owned()), saved: read(path)? });
        document.program = with_doubts(path, document.program);
        Ok(document)
    }

    pub fn is_on_disk(&self) -> bool {
        self.origin.saved.is_some()
    }

    /// Takes the text of a file, and belongs to that file from now on. It can be undone.
    pub fn load(&mut self, path: &Path) -> Result<()> {
        let text = read(path)?
            .ok_or_else(|| Error::new(format!("cannot read {}: no such file or directory", path.display())))?;
        let origin = Origin { path: Some(path.to_owned()), saved: Some(text.clone()) };
        self.change(with_doubts(path, origin.program(&text)), Some(origin), &format!("load {}", path.display()));
        Ok(())
    }

    /// Ask before saving over what this finds.
    pub fn would_overwrite(&self, path: &Path) -> Result<Option<Overwrite>> {
        let Some(on_disk) = read(path)?.filter(|text| !text.is_empty() && text != self.script().text()) else {
            return Ok(None);
        };
        Ok(match self.path().is_some_and(|own| is_same_file(own, path)) {
            true => (self.origin.saved != Some(on_disk)).then_some(Overwrite::ChangedOnDisk),
            false => Some(Overwrite::OtherFile),
        })
    }

    /// Writes the text as UTF-8, whole or not at all, and belongs to that file from now on.
    pub fn save(&mut self, path: &Path) -> Result<()> {
        if Disk.read(path).is_ok_and(|old| openscad::is_openscad(&old)) {
            let error =
                Error::new(format!("{} is OpenSCAD's, so a Quadra script is not saved over it", path.display()));
            return Err(error.help("save under another name, or edit the script that `quadra import` writes"));
        }
        let text = self.text_for(path);
        let write = || {
            let mut file = Staged::new(path)?;
            file.write_all(text.as_bytes())?;
            file.sync()?;
            file.commit()
        };
        write().map_err(|error| unwritable(path, &error))?;
        let origin = Origin { path: Some(path.to_owned()), saved: Some(text.clone()) };
        if text != self.script().text() {
            // Undoing the new paths must also bring back the folder that the old ones count from.
            self.change(origin.program(&text), Some(origin), &format!("move to {}", path.display()));
        } else {
            if self.origin.path != origin.path {
                (self.program, self.stage) = (origin.program(&text), None);
            }
            self.origin = origin;
        }
        self.journal.discard();
        Ok(())
    }

    /// The text with each `use` leading from the folder of `path` to the file that it leads to now.
    fn text_for(&self, path: &Path) -> String {
        let (old, new) = (folder_of(self.program.path()), folder_of(path));
        let moved = self.script().statements().filter(|_| old != new).filter_map(|statement| match &statement.kind {
            StmtKind::Use { path, span, .. } if Path::new(path).is_relative() => {
                let used = Disk.identity(&old.join(path.replace('\\', "/")));
                Some((*span, format!("\"{}\"", relative(&used, &new).to_string_lossy().replace('\\', "/"))))
            }
            _ => None,
        });
        Draft::rewriting(self.script(), moved).unwrap_or_else(|| Draft::unchanged(self.script())).text
    }
}

/// Absolute, and the same however it was reached.
pub(crate) fn folder_of(file: &Path) -> PathBuf {
    Disk.identity(file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new(".")))
}

/// Like [`Files::identity`], also for a file that does not exist yet.
pub(crate) fn identity(file: &Path) -> PathBuf {
    Disk.identity(&folder_of(file).join(file.file_name().unwrap_or_default()))
}

fn is_same_file(a: &Path, b: &Path) -> bool {
    identity(a) == identity(b)
}

fn relative(file: &Path, folder: &Path) -> PathBuf {
    let shared = file.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    if shared == 0 { plain(&file.to_string_lossy()).into() } else { up.chain(file.components().skip(shared)).collect() }
}

/// A path without the `\\?\` that Windows puts before a canonical one, and that other programs do not know.
pub fn plain(path: &str) -> String {
    match path.strip_prefix(r"\\?\") {
        Some(rest) => rest.strip_prefix("UNC").map_or(rest.to_owned(), |share| format!(r"\{share}")),
        None => path.to_owned(),
    }
}
