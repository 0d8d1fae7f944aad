//! From pest's pairs to the syntax tree.

mod expressions;
mod habits;
mod mistakes;
mod statements;
mod units;

pub use habits::statement as respelled;

use crate::ast::{Ident, Stmt, StmtKind};
use crate::tokens::{Kind, significant};
use crate::{Diagnostic, Item, ItemId, Name, Span};
use pest::Parser;
use quadra_grammar::{Grammar, Rule};
use std::ops::Range;

/// How deep brackets, signs, powers and members may nest.
pub const MAX_NESTING: usize = 200;

type Pair<'a> = pest::iterators::Pair<'a, Rule>;
type Pairs<'a> = pest::iterators::Pairs<'a, Rule>;
type Result<T> = std::result::Result<T, Box<Diagnostic>>;

/// Builds one top-level statement.
struct Builder<'a> {
    /// What pest was given. The offsets of pairs count from its start.
    text: &'a str,
    item: ItemId,
    /// Where in `text` the statement starts.
    base: usize,
    depth: usize,
    errors: &'a mut Vec<Diagnostic>,
    remarks: Vec<Diagnostic>,
    /// Whether a number with a unit has been met. Most statements have none, and need no look at units.
    has_units: bool,
}

/// The first statement at or after `offset`.
pub fn item(text: &str, offset: usize, errors: &mut Vec<Diagnostic>) -> Option<Item> {
    with_stack(|| {
        let text = &text[offset..];
        let Ok(mut pairs) = Grammar::parse(Rule::item, text) else {
            return Some(out_of_stack(offset..offset + text.len(), errors));
        };
        let pair = pairs.next().filter(|pair| pair.as_rule() == Rule::statement)?;
        let (base, mut end) = (pair.as_span().start(), pair.as_span().end());
        let mut builder = Builder::new(text, base, errors);
        if let Some((length, error)) = habits::inclusion(&text[base..]) {
            // Its `>` would take the next line for an operand.
            builder.errors.push(error.at(builder.span_of(base, base + length)));
            return Some(Item::new(builder.item, offset + base..offset + base + length, None));
        }
        let statement = builder.statement(pair);
        let statement = statement.map(|statement| Stmt { remarks: builder.take_remarks(), ..statement });
        if let Some(brace) = pairs.next() {
            end = brace.as_span().end();
            if statement.is_some() {
                let error = builder.mistake(&brace, &brace);
                builder.errors.extend(error);
            }
        }
        Some(Item::new(builder.item, offset + base..offset + end, statement))
    })
}

/// Each rule that matches in the statement at `offset`, in order, with its place.
pub fn rules(text: &str, offset: usize) -> Vec<(Rule, Range<usize>)> {
    with_stack(|| {
        let pairs = Grammar::parse(Rule::item, &text[offset..]).into_iter().flat_map(Pairs::flatten);
        pairs.map(|pair| (pair.as_rule(), offset + pair.as_span().start()..offset + pair.as_span().end())).collect()
    })
}

/// All of `text`, as one expression.
pub fn expression(text: &str, errors: &mut Vec<Diagnostic>) -> Item {
    with_stack(|| {
        let Ok(mut pairs) = Grammar::parse(Rule::expression, text) else { return out_of_stack(0..text.len(), errors) };
        let mut builder = Builder::new(text, 0, errors);
        let pair = pairs.next().expect("an expression");
        let expr = builder.expr(pair.clone()).and_then(|expr| {
            match pairs.next().and_then(|end| builder.mistake(&end, &pair)) {
                Some(error) => Err(error.into()),
                None => Ok(expr),
            }
        });
        let expr = expr.map_err(|error| builder.errors.push(*error)).ok();
        let remarks = builder.take_remarks();
        let statement =
            expr.map(|expr| Stmt { off: false, label: None, span: expr.span, kind: StmtKind::Expr(expr), remarks });
        Item::new(builder.item, 0..text.len(), statement)
    })
}

/// Refuses text, from `offset` on, that would take pest too deep. The item is a place for the error to point at.
pub fn too_deep(text: &str, offset: usize, errors: &mut Vec<Diagnostic>) -> Option<Item> {
    // Besides brackets, only the condition of an `if` makes the grammar recurse.
    let (mut open, mut previous) = (Vec::<&str>::new(), "");
    let token = significant(&text[offset..]).find(|token| {
        if token.kind == Kind::Close {
            open.truncate(open.iter().rposition(|&opener| opener != "if").map_or(0, |index| index + 1));
        }
        match token.text {
            ")" => drop(open.pop_if(|opener| *opener == "(")),
            "]" => drop(open.pop_if(|opener| *opener == "[")),
            "}" => drop(open.pop_if(|opener| *opener == "{")),
            "{" => {
                // After these words a block is still part of the condition, and not what ends it.
                open.pop_if(|opener| *opener == "if" && !matches!(previous, "else" | "solve" | "where"));
                open.push("{");
            }
            "(" | "[" | "if" => open.push(token.text),
            _ => {}
        }
        previous = token.text;
        open.len() > MAX_NESTING
    })?;
    let id = ItemId::fresh();
    errors.push(nesting_error().at(Span { item: id, start: 0, end: token.text.len() as u32 }));
    Some(Item::new(id, offset + token.range.start..offset + token.range.end, None))
}

/// The grammar accepts any text, so pest fails only when its stack runs out.
fn out_of_stack(rest: Range<usize>, errors: &mut Vec<Diagnostic>) -> Item {
    let id = ItemId::fresh();
    errors.push(nesting_error().at(Span { item: id, start: 0, end: 0 }));
    Item::new(id, rest, None)
}

fn nesting_error() -> Diagnostic {
    Diagnostic::error(format!("this is nested more than {MAX_NESTING} deep"))
        .help("give the inner parts names of their own, or look for brackets that are never closed")
}

fn with_stack<T>(parse: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(4 << 20, 8 << 20, parse)
}

impl<'a> Builder<'a> {
    fn new(text: &'a str, base: usize, errors: &'a mut Vec<Diagnostic>) -> Builder<'a> {
        Builder { text, item: ItemId::fresh(), base, depth: 0, errors, remarks: Vec::new(), has_units: false }
    }

    fn take_remarks(&mut self) -> Box<[Diagnostic]> {
        std::mem::take(&mut self.remarks).into()
    }

    fn source(&self, span: Span) -> &'a str {
        &self.text[self.base + span.start as usize..self.base + span.end as usize]
    }

    fn span_of(&self, start: usize, end: usize) -> Span {
        Span { item: self.item, start: (start - self.base) as u32, end: (end - self.base) as u32 }
    }

    fn span(&self, pair: &Pair) -> Span {
        self.span_of(pair.as_span().start(), pair.as_span().end())
    }

    fn ident(&self, pair: &Pair) -> Ident {
        Ident { name: Name::new(pair.as_str()), span: self.span(pair) }
    }

    fn children(&self, parent: Pair<'a>) -> Children<'a> {
        Children { rest: parent.clone().into_inner(), parent }
    }

    /// The next child, unless it is a mistake.
    fn next(&self, children: &mut Children<'a>) -> Result<Option<Pair<'a>>> {
        let Some(pair) = children.rest.next() else { return Ok(None) };
        self.mistake(&pair, &children.parent).map_or(Ok(Some(pair)), |error| Err(error.into()))
    }

    /// The next child, where the grammar always gives one.
    fn take(&self, children: &mut Children<'a>) -> Result<Pair<'a>> {
        Ok(self.next(children)?.expect("the grammar gives this part, or a mistake in its place"))
    }

    /// Builds each of the remaining children.
    fn each<T>(&mut self, mut children: Children<'a>, build: fn(&mut Self, Pair<'a>) -> Result<T>) -> Result<Vec<T>> {
        let mut built = Vec::new();
        while let Some(pair) = self.next(&mut children)? {
            built.push(build(self, pair)?);
        }
        Ok(built)
    }

    fn deepen(&mut self, span: Span) -> Result<()> {
        self.depth += 1;
        // Each bracket takes a level for itself and one for an operator within it.
        if self.depth > 2 * MAX_NESTING { Err(nesting_error().at(span).into()) } else { Ok(()) }
    }
}

struct Children<'a> {
    parent: Pair<'a>,
    rest: Pairs<'a>,
}

impl<'a> Children<'a> {
    fn next_if(&mut self, rule: Rule) -> Option<Pair<'a>> {
        self.rest.peek().filter(|pair| pair.as_rule() == rule).and_then(|_| self.rest.next())
    }
}
