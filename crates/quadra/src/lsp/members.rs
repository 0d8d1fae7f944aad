//! From the words of a path, such as `hole` in `bracket.hole.side`, to the definitions that gave them.

use super::names::{Definition, Names, Role};
use quadra_eval::{Evaluation, Value};
use quadra_syntax::ast::{BinaryOp, Block, Expr, ExprKind, Ident, Stmt, StmtKind};
use quadra_syntax::{Name, Span};
use std::collections::{HashSet, VecDeque};
use std::sync::Arc;

/// The built-ins whose result has the operands of all their arguments, and those that pass on only their first's.
const JOINING: [&str; 4] = ["assembly", "concat", "intersection", "union"];
const WRAPPING: [&str; 6] = ["circular_pattern", "color", "extrude", "linear_pattern", "reverse", "revolve"];

impl<'a> Names<'a> {
    /// Gives their meanings to members, named arguments, and operands that steps name bare. The values of an
    /// evaluation tell an operand from a face or a coordinate of the same name.
    pub fn follow_paths(mut self, evaluation: Option<&Evaluation>) -> Names<'a> {
        // A path may lead through a definition further down, whose own paths the first pass has yet to follow.
        for index in (0..self.mentions.len()).chain(0..self.mentions.len()) {
            let word = self.mentions[index].word;
            let meaning = match self.mentions[index].role {
                _ if self.meanings.contains_key(&word.span) => None,
                Role::Member(base) => {
                    let defined = self.may_be_defined(base, word, evaluation).then(|| self.search(base, word.name));
                    let may_be_label = || self.may_be_label(base, word, evaluation);
                    defined.flatten().or_else(|| self.search_labels(base, word.name).filter(|_| may_be_label()))
                }
                Role::Name(Some(owner)) => {
                    self.search(owner, word.name).or_else(|| self.search_labels(owner, word.name))
                }
                Role::Argument(callee) => self.function(callee).and_then(|function| {
                    function.parameters.iter().find(|(own, _)| own.name == word.name).map(|(own, _)| own.span)
                }),
                _ => None,
            };
            self.meanings.extend(meaning.map(|meaning| (word.span, meaning)));
        }
        self
    }

    fn may_be_defined(&self, base: &Expr, word: Ident, evaluation: Option<&Evaluation>) -> bool {
        match evaluation.and_then(|evaluation| self.value_of(base, evaluation)) {
            Some(Value::Module(_) | Value::Record(_)) => true,
            Some(base) => {
                base.has_shapes() && base.member(word.name).ok().flatten().is_none_or(|member| member.has_shapes())
            }
            None => true,
        }
    }

    fn may_be_label(&self, base: &Expr, word: Ident, evaluation: Option<&Evaluation>) -> bool {
        let Some(base) = evaluation.and_then(|evaluation| self.value_of(base, evaluation)) else { return true };
        let member = base.member(word.name).ok().flatten();
        let first = member.as_ref().and_then(Value::as_list).and_then(|list| list.first());
        matches!(first, Some(Value::Face(face)) if face.primitive().as_filler().is_some())
    }

    /// The nearest blend with this label among the things that `start` is made of.
    fn search_labels(&self, start: &'a Expr, word: Name) -> Option<Span> {
        let (mut waiting, mut seen) = (VecDeque::from([start]), HashSet::new());
        while let Some(expr) = waiting.pop_front().filter(|_| !self.labels.is_empty()) {
            let named = match &expr.kind {
                _ if !seen.insert(std::ptr::from_ref(expr)) => continue,
                ExprKind::Where(_, steps) if self.labels.contains_key(&(steps.span, word)) => {
                    return self.labels.get(&(steps.span, word)).copied();
                }
                ExprKind::Name(_) => expr.span,
                ExprKind::Member(_, member) => member.span,
                _ => {
                    self.parts(expr).into_iter().rev().for_each(|part| waiting.push_front(part));
                    continue;
                }
            };
            match self.definition_of(named) {
                Some(Definition::Statement(statement)) => waiting.extend(statement.value()),
                Some(Definition::Item(list)) => waiting.push_back(list),
                _ => {}
            }
        }
        None
    }

    /// The value of a path from a top-level name, or from a name in a top-level `solve`.
    pub fn value_of(&self, path: &Expr, evaluation: &Evaluation) -> Option<Value> {
        match &path.ungrouped().kind {
            ExprKind::Name(name) => self.value_named(Ident { name: *name, span: path.ungrouped().span }, evaluation),
            ExprKind::Member(base, word) => self.value_of(base, evaluation)?.member(word.name).ok()?,
            ExprKind::Index(base, index) => match index.kind {
                ExprKind::Number(index) => self.value_of(base, evaluation)?.as_list()?.item(index as usize),
                _ => None,
            },
            _ => None,
        }
    }

    pub fn value_named(&self, word: Ident, evaluation: &Evaluation) -> Option<Value> {
        let definition = *self.meanings.get(&word.span)?;
        let (program, holds_it) =
            (evaluation.program(), |statement: &&Arc<Stmt>| statement.span.item == definition.item);
        let top =
            program.definition(word.name).filter(holds_it).or_else(|| program.script().statements().find(holds_it))?;
        let (name, value) = top.defines().and_then(|name| Some((name, evaluation.value(name.name)?)))?;
        match top.value().map(|value| &value.kind) {
            _ if name.span == definition => Some(value.clone()),
            Some(ExprKind::Solve(block)) if defined_in(block, word.name) == Some(definition) => {
                value.member(word.name).ok()?
            }
            _ => None,
        }
    }

    /// The nearest definition of `word` among the things that `start` is made of.
    fn search(&self, start: &'a Expr, word: Name) -> Option<Span> {
        // The numbers that a vector is made of are not its members, whatever their names.
        let is_coordinate = ["x", "y", "z"].contains(&word.as_str());
        let (mut waiting, mut seen) = (VecDeque::from([start]), HashSet::new());
        while let Some(expr) = waiting.pop_front() {
            let named = match &expr.kind {
                _ if !seen.insert(std::ptr::from_ref(expr)) => continue,
                ExprKind::Name(name) => Ident { name: *name, span: expr.span },
                ExprKind::Member(_, word) => *word,
                ExprKind::Solve(block) => match defined_in(block, word) {
                    None => continue,
                    found => return found,
                },
                _ => {
                    self.parts(expr).into_iter().rev().for_each(|part| waiting.push_front(part));
                    continue;
                }
            };
            let is_operand = named.name == word && !is_coordinate && !std::ptr::eq(expr, start);
            match self.definition_of(named.span) {
                Some(Definition::File(script)) => {
                    return script
                        .statements()
                        .filter_map(|statement| statement.defines())
                        .find(|own| own.name == word)
                        .map(|own| own.span);
                }
                Some(_) if is_operand => return self.meanings.get(&named.span).copied(),
                Some(Definition::Statement(statement)) => waiting.extend(statement.value()),
                Some(Definition::Item(list)) => waiting.push_back(list),
                _ => {}
            }
        }
        None
    }

    /// The expressions whose operands are those of `expr`.
    fn parts(&self, expr: &'a Expr) -> Vec<&'a Expr> {
        match &expr.kind {
            ExprKind::Group(inner)
            | ExprKind::Where(inner, _)
            | ExprKind::Index(inner, _)
            | ExprKind::Comprehension(inner, _) => vec![inner],
            ExprKind::List(items) => items.iter().collect(),
            ExprKind::Chain(first, links) => {
                let rest = links.iter().filter(|link| link.op != BinaryOp::At).map(|link| &link.operand);
                [&**first].into_iter().chain(rest).collect()
            }
            ExprKind::If(branches, last) => {
                branches.iter().map(|branch| &branch.1).chain(last).flat_map(|block| results(block)).collect()
            }
            ExprKind::Block(block) => results(block).collect(),
            ExprKind::Call(callee, arguments) => match (self.function(callee), &callee.kind) {
                (Some(function), _) => vec![&function.body],
                (None, ExprKind::Name(name)) if JOINING.contains(&name.as_str()) => {
                    arguments.iter().map(|argument| &argument.value).collect()
                }
                (None, ExprKind::Name(name)) if WRAPPING.contains(&name.as_str()) => {
                    arguments.iter().take(1).map(|argument| &argument.value).collect()
                }
                _ => Vec::new(),
            },
            _ => Vec::new(),
        }
    }
}

fn defined_in(block: &Block, word: Name) -> Option<Span> {
    Some(block.statements[*block.names.get(&word)?].defines()?.span)
}

fn results(block: &Block) -> impl Iterator<Item = &Expr> {
    block.statements.iter().filter_map(|statement: &Stmt| match &statement.kind {
        StmtKind::Return(expr) | StmtKind::Expr(expr) => Some(expr),
        _ => None,
    })
}
