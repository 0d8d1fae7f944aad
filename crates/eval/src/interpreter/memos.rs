//! Incremental evaluation: each top-level statement keeps its result, with what it read to get there.

use super::Evaluator;
use crate::program::{MAIN, ModuleId};
use crate::{Effects, Error, Parameter, Program, Result, Value, wording};
use quadra_syntax::ast::{Stmt, StmtKind};
use quadra_syntax::{ItemId, Name, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::{Arc, Weak};

/// Changes whenever a value may have.
pub(super) type Version = u64;
/// Of a name that no script defines.
const UNDEFINED: Version = 0;
/// Never current, so that whatever read it is always computed again.
const UNSETTLED: Version = u64::MAX;

#[derive(Debug)]
pub struct Memo {
    pub module: ModuleId,
    pub statement: Arc<Stmt>,
    /// `None` if it failed.
    pub value: Option<Value>,
    pub effects: Effects,
    version: Version,
    reads: Vec<Read>,
}

#[derive(Debug)]
enum Read {
    Name(ModuleId, Name, Version),
    /// A call went past this definition of the name, to the built-in.
    Skipped(ModuleId, Name, ItemId),
    /// It was evaluated for other values of the parameters too, so any edit may change it.
    Program(Weak<Program>),
}

#[derive(Default)]
pub struct Reads {
    /// Checked in this order, so that nothing is evaluated for a branch that is no longer taken.
    in_order: Vec<Read>,
    values: FxHashMap<(ModuleId, Name), Option<Value>>,
}

impl Reads {
    pub fn note_skipped(&mut self, module: ModuleId, name: Name, item: ItemId) {
        if !matches!(self.in_order.last(), Some(&Read::Skipped(.., last)) if last == item) {
            self.in_order.push(Read::Skipped(module, name, item));
        }
    }
}

impl Memo {
    /// The names that it read, in whichever file.
    pub(super) fn names_read(&self) -> impl Iterator<Item = Name> {
        self.reads.iter().filter_map(|read| match *read {
            Read::Name(_, name, _) | Read::Skipped(_, name, _) => Some(name),
            Read::Program(_) => None,
        })
    }

    /// Whether it depends on more than the names that it read.
    pub(super) fn is_volatile(&self) -> bool {
        self.reads.iter().any(|read| matches!(read, Read::Program(_) | Read::Name(.., UNSETTLED)))
    }
}

impl Evaluator {
    /// The current result of a top-level statement. It fails only with [`Error::Halted`].
    pub(crate) fn force(&mut self, module: ModuleId, statement: &Arc<Stmt>) -> Result<Arc<Memo>> {
        if let Some(memo) = self.memos.current(statement.span.item) {
            return Ok(memo.clone());
        }
        let old = self.memos.begin(statement.span.item);
        let pending = self.pending.len();
        self.pending.extend(statement.defines());
        let memo = crate::with_stack(|| match old {
            Some(old) if self.is_current(&old) => old,
            _ => Arc::new(self.compute(module, statement, old.as_deref())),
        });
        self.pending.truncate(pending);
        let memo = Some(memo).filter(|_| self.halt.is_none());
        self.memos.finish(statement.span.item, memo.as_ref());
        memo.ok_or(Error::Halted)
    }

    fn is_current(&mut self, memo: &Memo) -> bool {
        // Where a `use` leads is not among the reads.
        !matches!(memo.statement.kind, StmtKind::Use { .. })
            && memo.reads.iter().all(|read| match read {
                Read::Program(program) => program.as_ptr() == Arc::as_ptr(&self.program),
                Read::Skipped(module, name, item) => self.program.modules[*module]
                    .definition(*name)
                    .is_some_and(|statement| statement.span.item == *item),
                &Read::Name(module, name, version) => match self.resolve(module, name) {
                    Ok(None) => version == UNDEFINED,
                    Ok(Some((module, statement))) if !self.memos.is_busy(&statement) => {
                        self.force(module, &statement).is_ok_and(|memo| memo.version == version)
                    }
                    _ => false,
                },
            })
    }

    fn compute(&mut self, module: ModuleId, statement: &Arc<Stmt>, old: Option<&Memo>) -> Memo {
        let owner = statement.defines().map(|ident| ident.name);
        let (value, frame) = self.framed(owner, |this| {
            this.frame.solve.begin(statement, old.filter(|_| this.keeps_plans).map_or(&[], |old| &old.effects.solves));
            statement.remarks.iter().for_each(|remark| this.report(remark.clone()));
            this.top_level(module, statement).map_err(|error| error.at(statement.span))
        });
        self.memos.computed += 1;
        self.memos.last_version += 1;
        // A value that came out the same spares all that read it.
        let same = old.filter(|old| old.value.as_ref().zip(value.as_ref()).is_some_and(|(a, b)| a.is_same_data(b)));
        let version = same.map_or(self.memos.last_version, |old| old.version);
        Memo {
            module,
            statement: statement.clone(),
            value,
            effects: frame.effects,
            version,
            reads: frame.reads.in_order,
        }
    }

    /// The statement that `name` means at the top level of `module`.
    pub(super) fn resolve(&self, module: ModuleId, name: Name) -> Result<Option<(ModuleId, Arc<Stmt>)>> {
        let defined_in = |module: ModuleId| Some((module, self.program.modules[module].definition(name)?.clone()));
        if let Some(own) = defined_in(module) {
            return Ok(Some(own));
        }
        let mut found = self.program.imports(module).filter_map(defined_in);
        let first = found.next();
        match first.as_ref().and_then(|first| Some([first.0, found.find(|other| other.0 != first.0)?.0])) {
            None => Ok(first),
            Some(modules) => {
                let files = wording::listed(modules.map(|module| self.program.modules[module].path.display()), "and");
                Err(Error::new(format!("`{name}` is defined in both {files}"))
                    .help("tell them apart with `use \"file\" as name`"))
            }
        }
    }

    /// The value of a top-level name, if a script defines it. The current statement now depends on it.
    pub(super) fn global(&mut self, module: ModuleId, name: Name, span: Span) -> Result<Option<Value>> {
        if let Some(value) = self.frame.reads.values.get(&(module, name)) {
            return Ok(value.clone());
        }
        let (version, value) = match self.resolve(module, name) {
            Err(error) => (UNSETTLED, Err(error.at(span))),
            Ok(None) => (UNDEFINED, Ok(None)),
            Ok(Some((home, statement))) => match statement.defines().filter(|_| self.memos.is_busy(&statement)) {
                Some(ident) => (UNSETTLED, Err(self.cycle(ident, span))),
                None => {
                    let memo = self.force(home, &statement)?;
                    (memo.version, memo.value.as_ref().map(|value| Some(value.named(name))).ok_or(Error::Reported))
                }
            },
        };
        self.frame.reads.in_order.push(Read::Name(module, name, version));
        value.inspect(|value| drop(self.frame.reads.values.insert((module, name), value.clone())))
    }

    /// The main script's parameters that the current statement has read so far, itself or through other names.
    pub(crate) fn parameters_read(&self) -> Vec<Parameter> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending: Vec<&Read> = self.frame.reads.in_order.iter().collect();
        while let Some(read) = pending.pop() {
            if let &Read::Name(MAIN, name, _) = read
                && seen.insert(name)
                && let Some(memo) = self.program.definition(name).and_then(|own| self.memos.current(own.span.item))
            {
                found.extend(memo.effects.parameter.as_deref().cloned());
                pending.extend(&memo.reads);
            }
        }
        found
    }

    /// Makes the current statement depend on the whole way from these parameters' defaults to their values.
    pub(crate) fn note_way_from_defaults(&mut self, parameters: &[Parameter]) -> Result<()> {
        if !matches!(self.frame.reads.in_order.last(), Some(Read::Program(_))) {
            self.frame.reads.in_order.push(Read::Program(Arc::downgrade(&self.program)));
        }
        parameters.iter().try_for_each(|parameter| self.global(MAIN, parameter.name, parameter.span).map(drop))
    }

    /// Makes the current statement one that is computed again on every run.
    pub(super) fn unsettle(&mut self, module: ModuleId, name: Name) {
        self.frame.reads.in_order.push(Read::Name(module, name, UNSETTLED));
    }
}
