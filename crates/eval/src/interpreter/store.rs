//! The results of top-level statements, and which of them a change puts in doubt.
//!
//! A change casts doubt on whatever read a changed name, and so on from there. Only those results are checked against
//! what they read, so the cost of an edit follows what depends on it. If a result is in doubt, so are all its readers.

use super::memos::{Memo, Version};
use crate::Program;
use crate::program::{MAIN, Module};
use quadra_syntax::ast::Stmt;
use quadra_syntax::{Item, ItemId, Name};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

#[derive(Default)]
struct Cell {
    memo: Option<Arc<Memo>>,
    is_current: bool,
    is_busy: bool,
}

type Readers = FxHashMap<Name, FxHashSet<ItemId>>;

#[derive(Default)]
pub struct Store {
    cells: FxHashMap<ItemId, Cell>,
    /// The program for which the cells are right.
    program: Option<Arc<Program>>,
    /// Made at the first change, so that a single run does not pay for it.
    readers: Option<Readers>,
    /// In doubt on every run.
    volatile: Vec<ItemId>,
    /// The statements of other files that this run has reached.
    imported: Vec<Arc<Memo>>,
    /// Some statement of another file has had steps or the like to report. Those must be reported exactly when they
    /// are needed, which only checking everything can tell.
    imports_report: bool,
    pub(super) last_version: Version,
    pub computed: usize,
}

impl Store {
    /// Starts a run of `program`.
    pub fn restart(&mut self, program: &Arc<Program>) {
        self.computed = 0;
        self.imported.clear();
        let Some(old) = self.program.replace(program.clone()) else { return };
        let modules = || old.modules.iter().zip(&program.modules);
        if self.imports_report || old.modules.len() != program.modules.len() || modules().any(|(a, b)| !same_uses(a, b))
        {
            self.cells.values_mut().for_each(|cell| cell.is_current = false);
        }
        for (old, new) in modules().filter(|(old, new)| !Arc::ptr_eq(&old.script, &new.script)) {
            self.compare(old.script.items(), new.script.items());
        }
        let volatile = std::mem::take(&mut self.volatile);
        self.doubt(volatile);
    }

    fn compare(&mut self, old: &[Item], new: &[Item]) {
        let (old, new) = crate::differing(old, new, |a, b| a.id == b.id);
        let [in_old, in_new] = [old, new].map(|items| items.iter().map(|item| item.id).collect::<FxHashSet<_>>());
        for item in old.iter().filter(|item| !in_new.contains(&item.id)) {
            self.remove(item.id, item.defines);
        }
        for name in new.iter().filter(|item| !in_old.contains(&item.id)).filter_map(|item| item.defines) {
            let readers = self.readers_of(name);
            self.doubt(readers);
        }
    }

    /// Drops the result of a statement that must be computed again.
    pub fn forget(&mut self, statement: &Stmt) {
        self.remove(statement.span.item, statement.defines().map(|ident| ident.name));
    }

    fn remove(&mut self, item: ItemId, defines: Option<Name>) {
        let Some(cell) = self.cells.remove(&item) else { return };
        self.unlist(item, cell.memo.as_deref());
        let readers = defines.map_or(Vec::new(), |name| self.readers_of(name));
        self.doubt(readers);
    }

    fn doubt(&mut self, mut items: Vec<ItemId>) {
        while let Some(item) = items.pop() {
            let Some(cell) = self.cells.get_mut(&item).filter(|cell| cell.is_current) else { continue };
            cell.is_current = false;
            if let Some(ident) = cell.memo.as_ref().and_then(|memo| memo.statement.defines()) {
                items.extend(self.readers_of(ident.name));
            }
        }
    }

    fn readers_of(&mut self, name: Name) -> Vec<ItemId> {
        let readers = self.readers.get_or_insert_with(|| {
            let mut readers = Readers::default();
            self.cells.values().filter_map(|cell| cell.memo.as_deref()).for_each(|memo| list(&mut readers, memo));
            readers
        });
        readers.get(&name).into_iter().flatten().copied().collect()
    }

    fn unlist(&mut self, item: ItemId, memo: Option<&Memo>) {
        let Some((readers, memo)) = self.readers.as_mut().zip(memo) else { return };
        for name in memo.names_read() {
            readers.get_mut(&name).map(|readers| readers.remove(&item));
        }
    }

    pub fn current(&self, item: ItemId) -> Option<&Arc<Memo>> {
        self.cells.get(&item).filter(|cell| cell.is_current)?.memo.as_ref()
    }

    /// Marks a statement as under way, and returns its last result.
    pub(super) fn begin(&mut self, item: ItemId) -> Option<Arc<Memo>> {
        let cell = self.cells.entry(item).or_default();
        cell.is_busy = true;
        cell.memo.clone()
    }

    /// Without a result, the last one is kept, still in doubt.
    pub(super) fn finish(&mut self, item: ItemId, memo: Option<&Arc<Memo>>) {
        let cell = self.cells.entry(item).or_default();
        (cell.is_busy, cell.is_current) = (false, memo.is_some());
        let Some(memo) = memo else { return };
        let old = cell.memo.replace(memo.clone());
        self.unlist(item, old.as_deref());
        self.readers.iter_mut().for_each(|readers| list(readers, memo));
        self.volatile.extend(memo.is_volatile().then_some(item));
        if memo.module != MAIN {
            self.imports_report |= memo.effects.has_news();
            self.imported.push(memo.clone());
        }
    }

    pub fn take_imported(&mut self) -> Vec<Arc<Memo>> {
        std::mem::take(&mut self.imported)
    }

    pub fn is_busy(&self, statement: &Stmt) -> bool {
        self.cells.get(&statement.span.item).is_some_and(|cell| cell.is_busy)
    }
}

fn list(readers: &mut Readers, memo: &Memo) {
    for name in memo.names_read() {
        readers.entry(name).or_default().insert(memo.statement.span.item);
    }
}

fn same_uses(a: &Module, b: &Module) -> bool {
    a.uses.len() == b.uses.len() && a.uses.iter().zip(&b.uses).all(|(a, b)| Arc::ptr_eq(&a.0, &b.0) && a.1 == b.1)
}
