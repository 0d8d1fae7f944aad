//! Statements and blocks.

use super::{Builder, Children, Pair, Result};
use crate::Diagnostic;
use crate::ast::{Allowed, Block, Expr, ExprKind, Function, Ident, Param, Stmt, StmtKind};
use quadra_grammar::Rule;
use rustc_hash::FxHashMap;
use std::sync::Arc;

impl<'a> Builder<'a> {
    /// Records the first mistake in the statement, if it has any.
    pub(super) fn statement(&mut self, pair: Pair<'a>) -> Option<Stmt> {
        let depth = self.depth;
        let statement = self.try_statement(pair);
        self.depth = depth;
        statement.map_err(|error| self.errors.push(*error)).ok()
    }

    fn try_statement(&mut self, pair: Pair<'a>) -> Result<Stmt> {
        let span = self.span(&pair);
        let mut parts = self.children(pair);
        let off = parts.next_if(Rule::off).is_some();
        let label = parts.next_if(Rule::label).map(|pair| self.ident(&pair));
        let kind = self.action(self.take(&mut parts)?)?;
        self.next(&mut parts)?;
        Ok(Stmt { off, label, kind, span, remarks: Box::default() })
    }

    fn action(&mut self, pair: Pair<'a>) -> Result<StmtKind> {
        let rule = pair.as_rule();
        if rule == Rule::expr {
            return Ok(StmtKind::Expr(self.expr(pair)?));
        }
        let parts = &mut self.children(pair);
        Ok(match rule {
            Rule::definition => StmtKind::Define(self.take_name(parts)?, self.take_expr(parts)?),
            Rule::measure => StmtKind::Measure(self.take_name(parts)?, self.take_expr(parts)?),
            Rule::function => StmtKind::Function(Arc::new(self.function(parts)?)),
            Rule::param => StmtKind::Param(Box::new(self.param(parts)?)),
            Rule::import => {
                let file = self.take(parts)?;
                // A path keeps its backslashes: they separate folders on Windows.
                let (span, path) = (self.span(&file), self.string_contents(file)?.to_owned());
                StmtKind::Use { path, span, alias: self.next(parts)?.map(|pair| self.ident(&pair)) }
            }
            Rule::check => StmtKind::Check { condition: self.take_expr(parts)?, message: self.next_expr(parts)? },
            Rule::output => StmtKind::Output(self.take_exprs(parts)?),
            Rule::motion => StmtKind::Move { targets: self.take_exprs(parts)?, motion: self.take_expr(parts)? },
            Rule::axis => StmtKind::Axis(self.take_expr(parts)?),
            Rule::solve_step => StmtKind::Solve { targets: self.take_exprs(parts)?, body: self.take_block(parts)? },
            Rule::repeat => {
                let (variable, items) = self.for_head(self.take(parts)?)?;
                StmtKind::For { variable, items, body: self.take_block(parts)? }
            }
            _ => StmtKind::Return(self.take_expr(parts)?),
        })
    }

    fn function(&mut self, parts: &mut Children<'a>) -> Result<Function> {
        let name = self.take_name(parts)?;
        let parameters = self.each(self.children(self.take(parts)?), |this, pair| {
            let parts = &mut this.children(pair);
            Ok((this.take_name(parts)?, this.next_expr(parts)?))
        })?;
        let mut seen = FxHashMap::default();
        for (parameter, _) in &parameters {
            if let Some(first) = seen.insert(parameter.name, *parameter) {
                return Err(parameter.defined_twice(first).into());
            }
        }
        let body = self.take(parts)?;
        let body = match body.as_rule() {
            Rule::block => Expr { span: self.span(&body), kind: ExprKind::Block(self.block(body)?) },
            _ => self.expr(body)?,
        };
        Ok(Function { name, parameters, body })
    }

    fn param(&mut self, parts: &mut Children<'a>) -> Result<Param> {
        let mut param =
            Param { name: self.take_name(parts)?, default: self.take_expr(parts)?, allowed: None, tolerance: None };
        if let Some(pair) = parts.next_if(Rule::allowed) {
            let parts = &mut self.children(pair);
            param.allowed = Some(match (self.take_expr(parts)?, self.next_expr(parts)?) {
                (low, Some(high)) => Allowed::Range(low, high),
                (choices, None) => Allowed::Choices(choices),
            });
        }
        if let Some(pair) = parts.next_if(Rule::tolerance) {
            param.tolerance = Some(self.take_expr(&mut self.children(pair))?);
        }
        Ok(param)
    }

    pub(super) fn for_head(&mut self, pair: Pair<'a>) -> Result<(Ident, Expr)> {
        let parts = &mut self.children(pair);
        Ok((self.take_name(parts)?, self.take_expr(parts)?))
    }

    pub(super) fn block(&mut self, pair: Pair<'a>) -> Result<Arc<Block>> {
        let mut block = Block { statements: Vec::new(), names: FxHashMap::default(), span: self.span(&pair) };
        let mut parts = self.children(pair);
        while let Some(pair) = self.next(&mut parts)? {
            let Some(statement) = self.statement(pair) else { continue };
            if let Some(ident) = statement.defines().filter(|_| !statement.off)
                && let Some(first) = block.names.insert(ident.name, block.statements.len())
            {
                self.errors.extend(block.statements[first].defines().map(|first| ident.defined_twice(first)));
            }
            block.statements.push(statement);
        }
        Ok(Arc::new(block))
    }

    pub(super) fn take_block(&mut self, parts: &mut Children<'a>) -> Result<Arc<Block>> {
        self.block(self.take(parts)?)
    }

    pub(super) fn take_name(&self, parts: &mut Children<'a>) -> Result<Ident> {
        Ok(self.ident(&self.take(parts)?))
    }

    pub(super) fn take_expr(&mut self, parts: &mut Children<'a>) -> Result<Expr> {
        self.expr(self.take(parts)?)
    }

    fn take_exprs(&mut self, parts: &mut Children<'a>) -> Result<Vec<Expr>> {
        self.each(self.children(self.take(parts)?), Self::expr)
    }

    fn next_expr(&mut self, parts: &mut Children<'a>) -> Result<Option<Expr>> {
        self.next(parts)?.map(|pair| self.expr(pair)).transpose()
    }
}

impl Ident {
    /// The error for defining this name where `first` already does.
    pub fn defined_twice(self, first: Ident) -> Diagnostic {
        Diagnostic::error(format!("`{}` is defined twice", self.name))
            .at(self.span)
            .label(first.span, "first defined here")
            .help("a name has one meaning in its scope, wherever it is written: rename one of the two")
    }
}
