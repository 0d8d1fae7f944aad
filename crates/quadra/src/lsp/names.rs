//! Every word of a program that names something, and the definition that it means. It needs no evaluation.

use quadra_eval::{Program, builtins};
use quadra_syntax::ast::{Allowed, Argument, Block, Clause, Expr, ExprKind, Function, Ident, Stmt, StmtKind};
use quadra_syntax::{Name, Script, Span};
use std::collections::HashMap;

#[derive(Clone, Copy)]
pub enum Definition<'a> {
    Statement(&'a Stmt),
    /// A function's parameter.
    Parameter,
    /// A loop's variable, with the list that it runs through.
    Item(&'a Expr),
    Label,
    /// The name after `use ... as`.
    File(&'a Script),
}

pub struct Mention<'a> {
    pub word: Ident,
    pub role: Role<'a>,
}

#[derive(Clone, Copy)]
pub enum Role<'a> {
    Defining,
    /// A bare name. Among steps, with the solid that they belong to.
    Name(Option<&'a Expr>),
    /// The word after this and a dot.
    Member(&'a Expr),
    /// The name of an argument to this function.
    Argument(&'a Expr),
}

/// A definition is known by the span of its name.
#[derive(Default)]
pub struct Names<'a> {
    /// A path's words come in order.
    pub mentions: Vec<Mention<'a>>,
    pub definitions: HashMap<Span, Definition<'a>>,
    /// For the span of a word, its definition. Built-ins and faces have none.
    pub meanings: HashMap<Span, Span>,
    /// Each local name, with the stretch in which it can be used.
    pub locals: Vec<(Name, Span)>,
    /// For the steps with this span, the definition of each label that may be a blend's.
    pub labels: HashMap<(Span, Name), Span>,
}

impl<'a> Names<'a> {
    /// Without the meanings of members, which [`Names::follow_paths`] adds.
    pub fn of(program: &'a Program) -> Names<'a> {
        let mut walk = Walk { names: Names::default(), scopes: Vec::new(), owner: None, steps: None };
        for (_, script) in program.files() {
            let used = script
                .statements()
                .filter(|statement| statement.defines().is_none())
                .filter_map(|statement| program.used_by(statement));
            let statements = used.chain([script]).flat_map(|script| script.statements());
            walk.scopes = vec![statements.filter_map(|statement| binding(statement)).collect()];
            for statement in script.statements() {
                walk.statement(statement);
                if let Some((alias, used)) = statement.defines().zip(program.used_by(statement)) {
                    walk.names.definitions.insert(alias.span, Definition::File(used));
                }
            }
        }
        walk.names
    }

    /// The word of `script` that touches `offset`.
    pub fn at(&self, script: &Script, offset: usize) -> Option<&Mention<'a>> {
        let touches = |range: std::ops::Range<usize>| (range.start..=range.end).contains(&offset);
        self.mentions.iter().find(|mention| script.range(mention.word.span).is_some_and(touches))
    }

    pub fn definition_of(&self, word: Span) -> Option<Definition<'a>> {
        self.definitions.get(self.meanings.get(&word)?).copied()
    }

    /// The function that this part of a call names, if a script defines it.
    pub fn function(&self, callee: &Expr) -> Option<&'a Function> {
        let word = if let ExprKind::Member(_, word) = &callee.kind { word.span } else { callee.span };
        match self.definition_of(word)? {
            Definition::Statement(Stmt { kind: StmtKind::Function(function), .. }) => Some(function),
            _ => None,
        }
    }
}

/// For each name, its definition and, if that is one, its statement.
type Scope<'a> = HashMap<Name, (Span, Option<&'a Stmt>)>;

fn binding(statement: &Stmt) -> Option<(Name, (Span, Option<&Stmt>))> {
    statement.defines().filter(|_| !statement.off).map(|ident| (ident.name, (ident.span, Some(statement))))
}

struct Walk<'a> {
    names: Names<'a>,
    scopes: Vec<Scope<'a>>,
    /// The solid whose steps are being walked.
    owner: Option<&'a Expr>,
    steps: Option<Steps>,
}

/// The steps that are being walked.
#[derive(Clone)]
struct Steps {
    span: Span,
    /// The number of the scope that holds their labels, which outlast a loop or an `if`.
    scope: usize,
    /// The names before `where`.
    operands: Vec<Name>,
}

impl<'a> Walk<'a> {
    fn define(&mut self, word: Ident, definition: Definition<'a>) {
        self.names.mentions.push(Mention { word, role: Role::Defining });
        self.names.meanings.insert(word.span, word.span);
        self.names.definitions.insert(word.span, definition);
    }

    /// Defines a name in a new scope, which the caller ends.
    fn bind(&mut self, word: Ident, definition: Definition<'a>, within: Span) {
        self.define(word, definition);
        self.names.locals.push((word.name, within));
        self.scopes.push([(word.name, (word.span, None))].into());
    }

    fn scoped(&mut self, walk: impl FnOnce(&mut Self)) {
        let (depth, owner, steps) = (self.scopes.len(), self.owner, self.steps.clone());
        walk(self);
        self.scopes.truncate(depth);
        (self.owner, self.steps) = (owner, steps);
    }

    /// A blend's label is a name in later steps. Steps that share one are one definition.
    fn label(&mut self, label: Ident, step: &Stmt, is_step: bool) {
        self.define(label, Definition::Label);
        let Some(steps) = self.steps.as_ref().filter(|_| is_step) else { return };
        let builtin = match &step.kind {
            StmtKind::Expr(Expr { kind: ExprKind::Call(callee, _), .. }) => match callee.kind {
                ExprKind::Name(name) if !self.names.meanings.contains_key(&callee.span) => Some(name),
                _ => None,
            },
            StmtKind::Expr(_) | StmtKind::For { .. } => None,
            _ => return,
        };
        if builtin.is_some_and(|name| !matches!(name.as_str(), "fillet" | "chamfer"))
            || steps.operands.contains(&label.name)
        {
            return;
        }
        let first = *self.names.labels.entry((steps.span, label.name)).or_insert(label.span);
        self.names.meanings.insert(label.span, first);
        // A loop, or a script's own function, may give a motion, whose label hides no other name.
        if builtin.is_some() || !self.scopes.iter().any(|scope| scope.contains_key(&label.name)) {
            self.scopes[steps.scope].insert(label.name, (first, None));
            self.names.locals.push((label.name, Span { start: step.span.end, ..steps.span }));
        }
    }

    /// Among steps, which are `ordered`, a definition counts only from its place on.
    fn block(&mut self, block: &'a Block, ordered: bool) {
        self.names
            .locals
            .extend(block.statements.iter().filter_map(|statement| Some((binding(statement)?.0, block.span))));
        let is_early = |statement: &&Stmt| !ordered || matches!(statement.kind, StmtKind::Function(_));
        self.scoped(|walk| {
            walk.scopes.push(block.statements.iter().filter(is_early).filter_map(binding).collect());
            for statement in &block.statements {
                match &statement.kind {
                    StmtKind::For { variable, items, body } => walk.scoped(|walk| {
                        walk.expr(items);
                        walk.bind(*variable, Definition::Item(items), body.span);
                        walk.block(body, ordered);
                    }),
                    StmtKind::Expr(Expr { kind: ExprKind::If(branches, last), .. }) => {
                        walk.choice(branches, last.as_deref(), ordered)
                    }
                    _ => walk.statement(statement),
                }
                statement.label.into_iter().for_each(|label| walk.label(label, statement, ordered));
                walk.scopes.last_mut().into_iter().for_each(|scope| scope.extend(binding(statement)));
            }
        });
    }

    fn choice(&mut self, branches: &'a [(Expr, std::sync::Arc<Block>)], last: Option<&'a Block>, ordered: bool) {
        for (condition, block) in branches {
            self.expr(condition);
            self.block(block, ordered);
        }
        last.into_iter().for_each(|block| self.block(block, ordered));
    }

    fn statement(&mut self, statement: &'a Stmt) {
        statement.defines().into_iter().for_each(|word| self.define(word, Definition::Statement(statement)));
        match &statement.kind {
            StmtKind::Define(_, expr)
            | StmtKind::Measure(_, expr)
            | StmtKind::Axis(expr)
            | StmtKind::Return(expr)
            | StmtKind::Expr(expr) => self.expr(expr),
            StmtKind::Param(param) => {
                self.exprs([&param.default].into_iter().chain(&param.tolerance));
                match &param.allowed {
                    Some(Allowed::Range(low, high)) => self.exprs([low, high]),
                    Some(Allowed::Choices(choices)) => self.expr(choices),
                    None => {}
                }
            }
            StmtKind::Function(function) => self.scoped(|walk| {
                for (parameter, default) in &function.parameters {
                    walk.exprs(default);
                    walk.bind(*parameter, Definition::Parameter, statement.span);
                }
                walk.expr(&function.body);
            }),
            StmtKind::Check { condition, message } => self.exprs([condition].into_iter().chain(message)),
            StmtKind::Output(exprs) => self.exprs(exprs),
            StmtKind::Move { targets, motion } => self.exprs(targets.iter().chain([motion])),
            StmtKind::Solve { targets, body } => {
                self.exprs(targets);
                self.block(body, false);
            }
            // A loop has a meaning only in a block, which walks it.
            StmtKind::For { .. } | StmtKind::Use { .. } => {}
        }
    }

    fn exprs(&mut self, exprs: impl IntoIterator<Item = &'a Expr>) {
        exprs.into_iter().for_each(|expr| self.expr(expr));
    }

    fn expr(&mut self, expr: &'a Expr) {
        match &expr.kind {
            ExprKind::Nil | ExprKind::Bool(_) | ExprKind::Number(_) | ExprKind::Text(_) => {}
            ExprKind::Name(name) => self.name(Ident { name: *name, span: expr.span }, false),
            ExprKind::List(items) => self.exprs(items),
            ExprKind::Group(inner) | ExprKind::Unary(_, inner) | ExprKind::Unknown(inner) => self.expr(inner),
            ExprKind::Within(a, b) | ExprKind::Index(a, b) => self.exprs([&**a, &**b]),
            ExprKind::Chain(first, links) => {
                self.exprs([&**first].into_iter().chain(links.iter().map(|link| &link.operand)))
            }
            ExprKind::Call(callee, arguments) => self.call(callee, arguments),
            ExprKind::Member(base, word) => {
                self.expr(base);
                self.names.mentions.push(Mention { word: *word, role: Role::Member(base) });
            }
            ExprKind::Comprehension(item, clauses) => self.scoped(|walk| {
                for clause in clauses {
                    let (Clause::For(_, inner) | Clause::If(inner)) = clause;
                    walk.expr(inner);
                    if let Clause::For(variable, items) = clause {
                        walk.bind(*variable, Definition::Item(items), expr.span);
                    }
                }
                walk.expr(item);
            }),
            ExprKind::If(branches, last) => self.choice(branches, last.as_deref(), false),
            ExprKind::Block(block) | ExprKind::Solve(block) => self.block(block, false),
            ExprKind::Where(solid, steps) => self.scoped(|walk| {
                let before = walk.names.mentions.len();
                walk.expr(solid);
                let operands =
                    walk.names.mentions[before..].iter().filter(|mention| matches!(mention.role, Role::Name(_)));
                let operands = operands.map(|mention| mention.word.name).collect();
                walk.steps = Some(Steps { span: steps.span, scope: walk.scopes.len(), operands });
                walk.scopes.push(Scope::new());
                walk.owner = Some(solid);
                walk.block(steps, true);
            }),
        }
    }

    fn call(&mut self, callee: &'a Expr, arguments: &'a [Argument]) {
        match callee.kind {
            ExprKind::Name(name) => self.name(Ident { name, span: callee.span }, true),
            _ => self.expr(callee),
        }
        for argument in arguments {
            self.names.mentions.extend(argument.name.map(|word| Mention { word, role: Role::Argument(callee) }));
            self.expr(&argument.value);
        }
    }

    fn name(&mut self, word: Ident, is_called: bool) {
        self.names.mentions.push(Mention { word, role: Role::Name(self.owner.filter(|_| !is_called)) });
        let found = self.scopes.iter().rev().find_map(|scope| scope.get(&word.name));
        // What is no function does not hide a built-in from a call.
        let is_skipped = |statement: Option<&Stmt>| {
            let is_function = statement
                .is_some_and(|statement| statement.value().is_none_or(|value| matches!(value.kind, ExprKind::Name(_))));
            is_called && !is_function && builtins::value(word.name).is_some()
        };
        if let Some(&(definition, _)) = found.filter(|found| !is_skipped(found.1)) {
            self.names.meanings.insert(word.span, definition);
        }
    }
}
