//! Remarks on units. A suffix only scales its number, so these slips are all legal, and only the text shows them.

use super::Builder;
use crate::Diagnostic;
use crate::ast::{Argument, BinaryOp, Expr, ExprKind};

/// `3/8in` is surely a fraction. With more than this above the bar, as in `300/2in`, it may be a count.
const LARGEST_NUMERATOR: f64 = 99.0;
/// Of a long sum or product, only this many terms are looked at.
const TERMS_SEEN: usize = 4;

#[derive(Clone, Copy, PartialEq)]
enum Quantity {
    Length,
    Angle,
}

impl Quantity {
    fn noun(self) -> &'static str {
        match self {
            Quantity::Length => "a length",
            Quantity::Angle => "an angle",
        }
    }

    /// What the argument of this name or position stands for, in the calls where that is plain.
    fn wanted_by(function: &str, name: Option<&str>, position: usize) -> Option<Quantity> {
        match (function, name, position) {
            (_, Some("angle"), _) | ("rotate" | "sin" | "cos" | "tan", None, 0) | ("revolve", None, 1) => {
                Some(Quantity::Angle)
            }
            (_, Some("r" | "d" | "h" | "r1" | "r2" | "gap" | "round" | "chamfer" | "flats"), _)
            | ("block" | "wedge" | "translate" | "cylinder" | "cone" | "sphere" | "torus" | "rectangle", ..) => {
                Some(Quantity::Length)
            }
            _ => None,
        }
    }
}

impl<'a> Builder<'a> {
    pub(super) fn check_operator(&mut self, left: &Expr, op: BinaryOp, right: &Expr) {
        use BinaryOp::*;
        let remark = match op {
            Divide => self.fraction(left, right),
            Add | Subtract | Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual => {
                self.mixture(left, op, right)
            }
            _ => None,
        };
        self.remarks.extend(remark);
    }

    pub(super) fn check_last_argument(&mut self, function: &Expr, arguments: &[Argument]) {
        let (ExprKind::Name(function), [before @ .., Argument { name, value }]) = (&function.kind, arguments) else {
            return;
        };
        let wanted = Quantity::wanted_by(function, name.map(|name| name.name.as_str()), before.len());
        if let Some((wanted, given)) = wanted.zip(self.quantity(value)).filter(|(wanted, given)| wanted != given) {
            let message = format!("`{function}` takes {} here, but is given {}", wanted.noun(), given.noun());
            self.remarks.push(Diagnostic::note(message).at(value.span).help(ONLY_SCALES));
        }
    }

    /// The digits and the unit of a number as it is written.
    fn literal(&self, expr: &Expr) -> Option<(&'a str, &'a str)> {
        let text = matches!(expr.kind, ExprKind::Number(_)).then(|| self.source(expr.span))?;
        Some(text.split_at(text.rfind(|c: char| c.is_ascii_digit())? + 1))
    }

    /// `1/4in` is 1 / (4in).
    fn fraction(&self, left: &Expr, right: &Expr) -> Option<Diagnostic> {
        let (below, unit) = self.literal(right).filter(|(below, unit)| *below != "1" && SCALING.contains(unit))?;
        let numerator = last_factor(left);
        let above = self.source(numerator.span);
        let (is_sure, meant) = match numerator.kind {
            ExprKind::Name(name) if *name == *"pi" && unit == "rad" => (true, format!("pi * 1rad / {below}")),
            ExprKind::Number(number) if self.literal(numerator)?.1.is_empty() => {
                (number <= LARGEST_NUMERATOR, format!("{above}{unit} / {below}"))
            }
            _ => return None,
        };
        let span = numerator.span.to(right.span);
        let message = format!(
            "`{}` is {above} / ({below}{unit}): the unit belongs to the {below} alone, so write `{meant}`",
            self.source(span)
        );
        let remark = if is_sure { Diagnostic::warning(message) } else { Diagnostic::note(message) };
        Some(remark.at(span).help(format!("if you do mean to divide by {below}{unit}, put it in parentheses")))
    }

    /// `10mm + 30deg` is 40.
    fn mixture(&self, left: &Expr, op: BinaryOp, right: &Expr) -> Option<Diagnostic> {
        let (second, first) = (self.quantity(right)?, self.quantity(left)?);
        let message = || format!("`{}` is between {} and {}", op.symbol(), first.noun(), second.noun());
        (first != second).then(|| Diagnostic::note(message()).at(left.span.to(right.span)).help(ONLY_SCALES))
    }

    /// What the units in an expression make it, where they leave no doubt.
    fn quantity(&self, expr: &Expr) -> Option<Quantity> {
        match &expr.kind {
            ExprKind::Number(_) => match self.literal(expr)?.1 {
                "" => None,
                "deg" | "°" | "rad" => Some(Quantity::Angle),
                _ => Some(Quantity::Length),
            },
            ExprKind::Group(inner) | ExprKind::Unary(_, inner) | ExprKind::Unknown(inner) => self.quantity(inner),
            ExprKind::Chain(first, links) => {
                let mut terms = std::iter::once(&**first).chain(links.iter().map(|link| &link.operand));
                let is_plain = |factor: &Expr| self.literal(factor).is_some_and(|(_, unit)| unit.is_empty());
                match links[0].op {
                    BinaryOp::Add | BinaryOp::Subtract => terms.take(TERMS_SEEN).find_map(|term| self.quantity(term)),
                    BinaryOp::Multiply | BinaryOp::Divide if links.len() < TERMS_SEEN => {
                        let (index, sole) = terms.by_ref().enumerate().find(|(_, factor)| !is_plain(factor))?;
                        let is_above = index == 0 || links[index - 1].op == BinaryOp::Multiply;
                        (is_above && terms.all(is_plain)).then(|| self.quantity(sole))?
                    }
                    _ => None,
                }
            }
            _ => None,
        }
    }
}

/// The units that change their number.
const SCALING: [&str; 4] = ["in", "cm", "m", "rad"];
const ONLY_SCALES: &str = "a unit only turns its number into millimetres or degrees, and nothing keeps the two apart";

/// What stands straight before a `/`, without its sign.
fn last_factor(expr: &Expr) -> &Expr {
    match &expr.kind {
        ExprKind::Unary(_, inner) => last_factor(inner),
        ExprKind::Chain(_, links) => match links.last() {
            Some(link) if link.op == BinaryOp::Multiply => last_factor(&link.operand),
            _ => expr,
        },
        _ => expr,
    }
}
