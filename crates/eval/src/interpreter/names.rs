//! What a name means.

use super::scope::{Env, Names, Slot};
use super::{Closure, Evaluator, Order};
use crate::{Error, Result, Value, builtins, library, wording};
use quadra_syntax::ast::{BinaryOp, ExprKind, Ident, Stmt, StmtKind};
use quadra_syntax::{Name, Span};
use std::sync::atomic::Ordering;

/// A search reads every name, so a script with thousands of unknown names gets only this many.
const MOST_SEARCHES: usize = 50;

impl Evaluator {
    /// A built-in comes last, so that none which a later release adds can hide a name of the script's.
    pub(super) fn lookup(&mut self, name: Name, span: Span, env: &Env) -> Result<Value> {
        if let Some(value) = self.defined(name, span, env)? {
            return Ok(value);
        }
        let deeper = env.scopes().find_map(|(_, names)| match names {
            Names::Operands(operands) => operands.deeper(name),
            _ => None,
        });
        let idle = || {
            env.scopes().find_map(|(_, names)| {
                if let Names::Operands(operands) = names { operands.labels.value(name, false) } else { None }
            })
        };
        deeper.or_else(|| builtins::value(name)).or_else(idle).ok_or_else(|| self.unknown_name(name, span, env))
    }

    /// What the scopes, or else the top level, give the name.
    fn defined(&mut self, name: Name, span: Span, env: &Env) -> Result<Option<Value>> {
        for (env, names) in env.scopes() {
            let found = match names {
                Names::Bound(bindings) => {
                    bindings.iter().find(|binding| binding.0 == name).map(|binding| binding.1.named(name))
                }
                Names::Defined(block, slots, order) => match block.names.get(&name) {
                    Some(&index) => self
                        .local(&block.statements[index], &slots[index], *order, span, env)?
                        .map(|value| value.named(name)),
                    None => None,
                },
                Names::Operands(operands) => operands
                    .get(name, || self.lookup(name, span, &outside(env)).ok())
                    .or_else(|| operands.labels.value(name, true))
                    .or_else(|| {
                        let own = operands.definition.filter(|own| own.name == name && self.means(*own, env));
                        own.map(|_| operands.instance().shape().into())
                    }),
            };
            if found.is_some() {
                return Ok(found);
            }
        }
        if env.module == library::MODULE { Ok(library::own_value(name)) } else { self.global(env.module, name, span) }
    }

    /// Whether the name of a definition means that very definition in `env`.
    fn means(&self, definition: Ident, env: &Env) -> bool {
        let is_it = |statement: &Stmt| statement.defines().is_some_and(|ident| ident.span == definition.span);
        let local = env.scopes().find_map(|(_, names)| match names {
            Names::Bound(bindings) => bindings.iter().any(|binding| binding.0 == definition.name).then_some(false),
            Names::Defined(block, ..) => Some(is_it(&block.statements[*block.names.get(&definition.name)?])),
            Names::Operands(_) => None,
        });
        let global = || self.program.modules.get(env.module)?.definition(definition.name).map(|found| is_it(found));
        local.or_else(global).unwrap_or(false)
    }

    /// The function that `name` calls. A definition that is no function does not hide a built-in from a call,
    /// so that `measure volume = volume(part)` means what it says.
    pub(super) fn callee(&mut self, name: Name, span: Span, env: &Env) -> Result<Value> {
        let Some(builtin) = builtins::value(name) else { return self.lookup(name, span, env) };
        if self.is_defined_by_calling(name, env) {
            return Ok(builtin);
        }
        match self.defined(name, span, env)? {
            Some(function @ (Value::Function(_) | Value::Builtin(_))) => Ok(function),
            _ => Ok(builtin),
        }
    }

    /// Whether `name` is a definition that cannot be the function called: it is under way, or plainly no function.
    fn is_defined_by_calling(&mut self, name: Name, env: &Env) -> bool {
        for (env, names) in env.scopes() {
            match names {
                Names::Bound(bindings) if bindings.iter().any(|binding| binding.0 == name) => return false,
                Names::Defined(block, slots, _) => {
                    if let Some(&index) = block.names.get(&name) {
                        return slots[index].busy.load(Ordering::Relaxed)
                            || self.is_no_function(&block.statements[index], env);
                    }
                }
                _ => {}
            }
        }
        let program = self.program.clone();
        let Some(statement) = program.modules.get(env.module).and_then(|module| module.definition(name)) else {
            return false;
        };
        let skipped = statement.value().is_some()
            && (self.memos.is_busy(statement) || self.is_no_function(statement, &Env::top(env.module)));
        if skipped {
            self.frame.reads.note_skipped(env.module, name, statement.span.item);
        }
        skipped
    }

    /// Whether the form of a definition shows that its value is no function.
    fn is_no_function(&mut self, statement: &Stmt, env: &Env) -> bool {
        statement.value().is_some_and(|value| match &value.kind {
            ExprKind::Call(callee, _) => match callee.kind {
                ExprKind::Name(name) => {
                    builtins::value(name).is_some() && !self.is_own_function(name, callee.span, env)
                }
                _ => false,
            },
            ExprKind::Chain(_, links) => !matches!(links[0].op, BinaryOp::And | BinaryOp::Or),
            ExprKind::Name(_) | ExprKind::Member(..) | ExprKind::Index(..) | ExprKind::If(..) | ExprKind::Group(_) => {
                false
            }
            _ => true,
        })
    }

    /// Whether the script may have a function of this name: by `fn`, as another name for one, or as a parameter.
    fn is_own_function(&mut self, name: Name, span: Span, env: &Env) -> bool {
        let may_be_one = |statement: &Stmt| {
            statement.value().is_none_or(|value| matches!(value.kind, ExprKind::Name(_) | ExprKind::Member(..)))
        };
        let local = env.scopes().find_map(|(_, names)| match names {
            Names::Bound(bindings) => bindings.iter().any(|binding| binding.0 == name).then_some(true),
            Names::Defined(block, ..) => Some(may_be_one(&block.statements[*block.names.get(&name)?])),
            Names::Operands(_) => None,
        });
        if local.is_some() || env.module == library::MODULE {
            return local == Some(true);
        }
        // Whatever the answer rests on is noted as read, so that an edit there is noticed.
        match self.resolve(env.module, name) {
            Ok(Some((home, statement))) => {
                self.frame.reads.note_skipped(home, name, statement.span.item);
                may_be_one(&statement)
            }
            _ => self.global(env.module, name, span).is_err(),
        }
    }

    /// The value of a block's definition. Among steps, one that has not been reached yet has none.
    fn local(&mut self, statement: &Stmt, slot: &Slot, order: Order, span: Span, env: &Env) -> Result<Option<Value>> {
        if let StmtKind::Function(function) = &statement.kind {
            // Kept in its slot, the function would keep its own scope alive for ever.
            return Ok(Some(Closure::value(function, env)));
        }
        match (slot.value.get(), statement.defines()) {
            (None, Some(ident)) if order == Order::Free => self.define(ident, statement, slot, span, env).map(Some),
            (value, _) => Ok(value.cloned()),
        }
    }

    pub(super) fn define(
        &mut self,
        ident: Ident,
        statement: &Stmt,
        slot: &Slot,
        span: Span,
        env: &Env,
    ) -> Result<Value> {
        let StmtKind::Define(_, expr) = &statement.kind else { return Err(super::blocks::misplaced(statement)) };
        if slot.busy.swap(true, Ordering::Relaxed) {
            return Err(self.cycle(ident, span));
        }
        self.pending.push(ident);
        let owner = self.frame.owner.replace(ident.name);
        let value = self.eval(expr, env);
        self.frame.owner = owner;
        self.pending.pop();
        slot.busy.store(false, Ordering::Relaxed);
        let value = value?;
        Ok(slot.value.get_or_init(|| value).clone())
    }

    fn unknown_name(&mut self, name: Name, span: Span, env: &Env) -> Error {
        self.frame.effects.unknown.push((name, span));
        let error = Error::new(format!("`{name}` is not defined")).at(span);
        self.searches += 1;
        if self.searches > MOST_SEARCHES {
            return error;
        }
        let (mut known, mut movable) = (Vec::<Name>::new(), Vec::new());
        for (_, names) in env.scopes() {
            match names {
                Names::Bound(bindings) => known.extend(bindings.iter().map(|binding| binding.0)),
                Names::Defined(block, ..) if block.names.contains_key(&name) => {
                    return error.help("among steps, a definition must come before its use");
                }
                Names::Defined(block, ..) => {
                    known.extend(block.statements.iter().filter_map(|s| Some(s.defines()?.name)))
                }
                Names::Operands(operands) if operands.labels.is_written(name) => {
                    return error.help("a label names the faces of a fillet or a chamfer, and only in later steps");
                }
                Names::Operands(operands) => {
                    movable.extend(operands.names());
                    known.extend(operands.labels.of_blends());
                }
            }
        }
        // The hint depends on every name there is.
        if env.module != library::MODULE {
            self.unsettle(env.module, name);
            known.extend(self.program.names_in(env.module));
        }
        let candidates = movable.iter().chain(&known).map(|name| name.as_str()).chain(builtins::names());
        match (builtins::known_elsewhere_as(&name), wording::nearest(&name, candidates)) {
            (Some(hint), _) => error.help(hint),
            (None, Some(nearest)) => error.help(format!("did you mean `{nearest}`?")),
            (None, None) if movable.is_empty() => error,
            (None, None) => error.help(format!("the operands here are {}", wording::listed(&movable, "and"))),
        }
    }
}

fn outside(env: &Env) -> Env {
    env.scope.as_ref().map_or(env, |scope| &scope.outer).clone()
}
