//! Expressions, by precedence climbing over the grammar's flat sequence.

use super::{Builder, Children, Pair, Result};
use crate::ast::{Argument, BinaryOp, Clause, Expr, ExprKind, Link, UnaryOp};
use crate::{Diagnostic, Name};
use quadra_grammar::Rule;
use std::sync::Arc;

// These fit between the precedences in `BinaryOp::ALL`.
const NOT: u8 = 3;
const WITHIN: u8 = 4;
const SIGN: u8 = 9;
const UNKNOWN: u8 = 11;

const DASHES: [char; 2] = ['\u{2212}', '\u{2013}'];

impl<'a> Builder<'a> {
    pub(super) fn expr(&mut self, pair: Pair<'a>) -> Result<Expr> {
        let depth = self.depth;
        let parts = &mut self.children(pair);
        let mut expr = self.climb(parts, 0)?;
        while let Some(steps) = parts.next_if(Rule::steps) {
            self.deepen(expr.span)?;
            let block = self.take_block(&mut self.children(steps))?;
            expr = Expr { span: expr.span.to(block.span), kind: ExprKind::Where(Box::new(expr), block) };
        }
        self.depth = depth;
        Ok(expr)
    }

    /// An operand, with all the operators after it that bind at least as tightly as `loosest`.
    fn climb(&mut self, parts: &mut Children<'a>, loosest: u8) -> Result<Expr> {
        let depth = self.depth;
        let mut left = self.operand(parts, loosest)?;
        let mut chained = None;
        while let Some((op, precedence)) = parts.rest.peek().and_then(|pair| infix(&pair)).filter(|op| op.1 >= loosest)
        {
            let span = self.span(&self.take(parts)?);
            let operand = self.climb(parts, if op == Some(BinaryOp::Power) { precedence } else { precedence + 1 })?;
            let whole = left.span.to(operand.span);
            if let Some(op) = op.filter(|_| self.has_units) {
                self.check_operator(&left, op, &operand);
            }
            let kind = match (op, left.kind) {
                (Some(op), ExprKind::Chain(first, mut links)) if chained == Some(precedence) => {
                    links.push(Link { op, span, operand });
                    ExprKind::Chain(first, links)
                }
                (Some(op), kind) => ExprKind::Chain(Box::new(Expr { kind, ..left }), vec![Link { op, span, operand }]),
                (None, kind) => {
                    self.deepen(span)?;
                    ExprKind::Within(Box::new(Expr { kind, ..left }), Box::new(operand))
                }
            };
            (left, chained) = (Expr { kind, span: whole }, Some(precedence));
        }
        self.depth = depth;
        Ok(left)
    }

    fn operand(&mut self, parts: &mut Children<'a>, loosest: u8) -> Result<Expr> {
        let pair = self.take(parts)?;
        let span = self.span(&pair);
        self.deepen(span)?;
        if pair.as_rule() == Rule::prefix {
            let (op, precedence) = match pair.as_str() {
                "~" => (None, UNKNOWN),
                "not" => (Some(UnaryOp::Not), NOT),
                "+" => (Some(UnaryOp::Plus), SIGN),
                _ => (Some(UnaryOp::Minus), SIGN),
            };
            let inner = Box::new(self.climb(parts, precedence.max(loosest))?);
            let span = span.to(inner.span);
            let kind = match op {
                Some(op) => ExprKind::Unary(op, inner),
                None => ExprKind::Unknown(inner),
            };
            return Ok(Expr { kind, span });
        }
        let depth = self.depth;
        let mut expr = Expr { kind: self.primary(pair)?, span };
        while parts.rest.peek().is_some_and(|pair| matches!(pair.as_rule(), Rule::call | Rule::index | Rule::member)) {
            self.deepen(expr.span)?;
            expr = self.postfix(expr, self.take(parts)?)?;
        }
        self.depth = depth;
        Ok(expr)
    }

    fn postfix(&mut self, base: Expr, pair: Pair<'a>) -> Result<Expr> {
        let (rule, span, base) = (pair.as_rule(), base.span.to(self.span(&pair)), Box::new(base));
        let parts = &mut self.children(pair);
        let kind = match rule {
            Rule::member => ExprKind::Member(base, self.take_name(parts)?),
            Rule::index => ExprKind::Index(base, Box::new(self.enclosed(parts)?)),
            _ => {
                let mut arguments = Vec::new();
                loop {
                    let name = parts.next_if(Rule::name).map(|pair| self.ident(&pair));
                    let Some(value) = self.next(parts)? else { break ExprKind::Call(base, arguments) };
                    arguments.push(Argument { name, value: self.expr(value)? });
                    if self.has_units {
                        self.check_last_argument(&base, &arguments);
                    }
                }
            }
        };
        Ok(Expr { kind, span })
    }

    fn enclosed(&mut self, parts: &mut Children<'a>) -> Result<Expr> {
        let inner = self.take_expr(parts)?;
        self.next(parts)?;
        Ok(inner)
    }

    fn primary(&mut self, pair: Pair<'a>) -> Result<ExprKind> {
        Ok(match pair.as_rule() {
            Rule::name => ExprKind::Name(Name::new(pair.as_str())),
            Rule::number => ExprKind::Number(self.number(pair)?),
            Rule::string => ExprKind::Text(Arc::new(unescape(self.string_contents(pair)?))),
            Rule::constant if pair.as_str() == "nil" => ExprKind::Nil,
            Rule::constant => ExprKind::Bool(pair.as_str() == "true"),
            Rule::group => ExprKind::Group(Box::new(self.enclosed(&mut self.children(pair))?)),
            Rule::list => self.list(&mut self.children(pair))?,
            Rule::choice => self.choice(&mut self.children(pair))?,
            _ => ExprKind::Solve(self.take_block(&mut self.children(pair))?),
        })
    }

    fn list(&mut self, parts: &mut Children<'a>) -> Result<ExprKind> {
        let (mut items, mut clauses) = (Vec::new(), Vec::new());
        while let Some(pair) = self.next(parts)? {
            match pair.as_rule() {
                Rule::each => {
                    self.deepen(self.span(&pair))?;
                    clauses.push(self.for_head(pair).map(|(variable, items)| Clause::For(variable, items))?);
                }
                Rule::filter => clauses.push(Clause::If(self.take_expr(&mut self.children(pair))?)),
                _ => items.push(self.expr(pair)?),
            }
        }
        Ok(if clauses.is_empty() {
            ExprKind::List(items)
        } else {
            ExprKind::Comprehension(Box::new(items.remove(0)), clauses)
        })
    }

    fn choice(&mut self, parts: &mut Children<'a>) -> Result<ExprKind> {
        let mut branches = Vec::new();
        while let Some(branch) = parts.next_if(Rule::branch) {
            let parts = &mut self.children(branch);
            branches.push((self.take_expr(parts)?, self.take_block(parts)?));
        }
        Ok(ExprKind::If(branches, self.next(parts)?.map(|pair| self.block(pair)).transpose()?))
    }

    fn number(&mut self, pair: Pair<'a>) -> Result<f64> {
        let span = self.span(&pair);
        let mut parts = pair.into_inner();
        let digits = parts.next().map_or("", |digits| digits.as_str());
        let number = digits.parse().or_else(|_| digits.replace(DASHES, "-").parse()).unwrap_or(f64::NAN);
        let unit = parts.next().map_or("", |unit| unit.as_str());
        self.has_units |= !unit.is_empty();
        let number = match unit {
            "" | "mm" | "deg" | "°" => number,
            "cm" => number * 10.0,
            "m" => number * 1000.0,
            // Rounded once, so that 3in is the 76.2 that one would type.
            "in" => number * 254.0 / 10.0,
            "rad" => number.to_degrees(),
            unit => {
                let help = format!("the units are mm, cm, m, in, deg and rad; to multiply, write `{digits} * {unit}`");
                return Err(Diagnostic::error(format!("`{unit}` is not a unit")).at(span).help(help).into());
            }
        };
        if number.is_finite() { Ok(number) } else { Err(Diagnostic::error("this number is too large").at(span).into()) }
    }

    pub(super) fn string_contents(&self, pair: Pair<'a>) -> Result<&'a str> {
        let parts = &mut self.children(pair);
        let contents = self.take(parts)?.as_str();
        self.next(parts)?;
        Ok(contents)
    }
}

/// The operator, which is `None` for `within`, and its precedence.
fn infix(pair: &Pair) -> Option<(Option<BinaryOp>, u8)> {
    match pair.as_rule() {
        Rule::within => Some((None, WITHIN)),
        Rule::operator => {
            let symbol = if pair.as_str().starts_with(DASHES) { "-" } else { pair.as_str() };
            BinaryOp::ALL.iter().find(|op| op.1 == symbol).map(|&(op, _, precedence)| (Some(op), precedence))
        }
        _ => None,
    }
}

/// A backslash before any other character stands for itself.
fn unescape(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    let mut characters = text.chars();
    while let Some(c) = characters.next() {
        match (c == '\\').then(|| characters.next()).flatten() {
            None => plain.push(c),
            Some('n') => plain.push('\n'),
            Some('t') => plain.push('\t'),
            Some(escaped @ ('"' | '\\')) => plain.push(escaped),
            Some(other) => plain.extend([c, other]),
        }
    }
    plain
}
