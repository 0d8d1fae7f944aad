//! A parsed script, with the files that it uses.

use crate::Files;
use quadra_syntax::ast::{Stmt, StmtKind};
use quadra_syntax::{Decoded, Diagnostic, Item, Name, Position, Script, Span};
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// An index into a program's files. It stays the same through edits.
pub(crate) type ModuleId = usize;
pub(crate) const MAIN: ModuleId = 0;

#[derive(Debug)]
pub(crate) struct Module {
    pub path: PathBuf,
    identity: PathBuf,
    pub script: Arc<Script>,
    /// For each name, the position of the item that defines it.
    pub names: FxHashMap<Name, usize>,
    /// Each `use` statement, with the module that it leads to.
    pub uses: Vec<(Arc<Stmt>, ModuleId)>,
    /// False once no `use` leads here any more.
    in_use: bool,
}

/// Immutable, so that many threads can evaluate it at once.
#[derive(Debug)]
pub struct Program {
    pub(crate) modules: Vec<Module>,
    errors: Vec<Diagnostic>,
    /// Warnings and notes about how the bytes of its files were read.
    pub(crate) doubts: Vec<Diagnostic>,
}

/// Where a span is now.
#[derive(Clone, Debug)]
pub struct Location<'a> {
    pub path: &'a Path,
    pub script: &'a Arc<Script>,
    pub range: Range<usize>,
}

impl Location<'_> {
    pub fn position(&self) -> Position {
        self.script.position(self.range.start)
    }
}

impl Program {
    /// The program whose main script has this `text`. The files that it uses are found beside `path`.
    pub fn new(path: &Path, text: &str, files: &dyn Files) -> Program {
        Program::link(vec![Module::new(path.to_owned(), files.identity(path), Script::parse(text).into())], files)
    }

    /// Like [`Program::new`], for text that has just been read from its file.
    pub fn decoded(path: &Path, decoded: Decoded, files: &dyn Files) -> Program {
        let mut program = Program::new(path, &decoded.text, files);
        program.add_doubt(MAIN, decoded);
        program
    }

    fn add_doubt(&mut self, id: ModuleId, decoded: Decoded) {
        let (Some((offset, doubt)), Module { path, script, .. }) = (decoded.doubt, &self.modules[id]) else { return };
        let place = || format!("{}, line {}", path.display(), script.position(offset).line);
        self.doubts.push(match script.span_at(offset) {
            Some(span) => doubt.at(span),
            None => Diagnostic { message: format!("{}: {}", place(), doubt.message), ..doubt },
        });
    }

    /// The program with a new main script, and the files that it uses read again.
    pub fn edited(&self, text: &str, files: &dyn Files) -> Program {
        let unlinked =
            |module: &Module| Module::new(module.path.clone(), module.identity.clone(), module.script.clone());
        let mut modules: Vec<Module> = self.modules.iter().map(unlinked).collect();
        modules[MAIN].set_text(text);
        Program::link(modules, files)
    }

    fn link(modules: Vec<Module>, files: &dyn Files) -> Program {
        let mut program = Program { modules, errors: Vec::new(), doubts: Vec::new() };
        program.modules[MAIN].in_use = true;
        let mut waiting = vec![MAIN];
        while let Some(id) = waiting.pop() {
            let script = program.modules[id].script.clone();
            program.errors.extend_from_slice(script.errors());
            program.modules[id].names.reserve(script.items().len());
            for (index, item) in script.items().iter().enumerate() {
                program.define(id, index, item);
                let Some(statement) = item.statement.as_ref().filter(|_| item.is_use) else { continue };
                let StmtKind::Use { path, span, .. } = &statement.kind else { continue };
                let folder = program.modules[id].path.parent().unwrap_or(Path::new(""));
                match program.open(folder.join(path.replace('\\', "/")), files, &mut waiting) {
                    Ok(used) => program.modules[id].uses.push((statement.clone(), used)),
                    Err(error) => program.errors.push(error.at(*span)),
                }
            }
        }
        program
    }

    fn define(&mut self, id: ModuleId, index: usize, item: &Item) {
        let module = &mut self.modules[id];
        let Some(name) = item.defines.filter(|&name| *module.names.entry(name).or_insert(index) != index) else {
            return;
        };
        let [first, again] = [module.definition(name), item.statement.as_ref()].map(|statement| statement?.defines());
        self.errors.extend(again.zip(first).map(|(again, first)| again.defined_twice(first)));
    }

    fn open(&mut self, path: PathBuf, files: &dyn Files, waiting: &mut Vec<ModuleId>) -> Result<ModuleId, Diagnostic> {
        let identity = files.identity(&path);
        let known = self.modules.iter().position(|module| module.identity == identity);
        if let Some(id) = known.filter(|&id| self.modules[id].in_use) {
            return Ok(id);
        }
        let decoded = files.decode(&path).map_err(|error| {
            Diagnostic::error(format!("cannot read {}: {}", path.display(), crate::wording::io_error(&error)))
                .help("a used file is found relative to the script that uses it")
        })?;
        let id = known.unwrap_or_else(|| {
            self.modules.push(Module::new(path, identity, Arc::default()));
            self.modules.len() - 1
        });
        self.modules[id].set_text(&decoded.text);
        self.add_doubt(id, decoded);
        self.modules[id].in_use = true;
        waiting.push(id);
        Ok(id)
    }

    pub fn path(&self) -> &Path {
        &self.modules[MAIN].path
    }

    pub fn script(&self) -> &Arc<Script> {
        &self.modules[MAIN].script
    }

    /// The main script, then each file that it uses.
    pub fn files(&self) -> impl Iterator<Item = (&Path, &Arc<Script>)> {
        self.modules.iter().filter(|module| module.in_use).map(|module| (module.path.as_path(), &module.script))
    }

    /// Syntax errors, names defined twice and missing files. While there are any, nothing is evaluated.
    pub fn errors(&self) -> &[Diagnostic] {
        &self.errors
    }

    /// The statement of the main script that defines `name`.
    pub fn definition(&self, name: Name) -> Option<&Arc<Stmt>> {
        self.modules[MAIN].definition(name)
    }

    /// The top-level names that the main script can use, its own first.
    pub fn names(&self) -> impl Iterator<Item = Name> {
        self.names_in(MAIN)
    }

    /// Likewise for the file that a [`crate::Value::Module`] stands for.
    pub fn names_in(&self, id: ModuleId) -> impl Iterator<Item = Name> {
        let modules = std::iter::once(id).chain(self.imports(id));
        modules.flat_map(|id| self.modules[id].script.items()).filter_map(|item| item.defines)
    }

    /// The script that a `use` statement leads to.
    pub fn used_by(&self, statement: &Arc<Stmt>) -> Option<&Arc<Script>> {
        let mut uses = self.modules.iter().flat_map(|module| &module.uses);
        uses.find(|(using, _)| Arc::ptr_eq(using, statement)).map(|&(_, used)| &self.modules[used].script)
    }

    /// The modules whose names `id` can use bare.
    pub(crate) fn imports(&self, id: ModuleId) -> impl Iterator<Item = ModuleId> {
        self.modules[id].uses.iter().filter(|(statement, _)| statement.defines().is_none()).map(|&(_, used)| used)
    }

    pub fn locate(&self, span: Span) -> Option<Location<'_>> {
        self.files().find_map(|(path, script)| Some(Location { path, script, range: script.range(span)? }))
    }

    pub fn source(&self, span: Span) -> Option<&str> {
        self.files().find_map(|(_, script)| script.source(span))
    }

    /// Sorts spans by file, then by place.
    pub(crate) fn order(&self, span: Span) -> Option<(usize, usize)> {
        self.files().enumerate().find_map(|(file, (_, script))| Some((file, script.range(span)?.start)))
    }
}

impl Module {
    fn new(path: PathBuf, identity: PathBuf, script: Arc<Script>) -> Module {
        Module { path, identity, script, names: FxHashMap::default(), uses: Vec::new(), in_use: false }
    }

    pub fn definition(&self, name: Name) -> Option<&Arc<Stmt>> {
        self.script.items()[*self.names.get(&name)?].statement.as_ref()
    }

    fn set_text(&mut self, text: &str) {
        if self.script.text() != text {
            self.script = self.script.reparse(text).into();
        }
    }
}
