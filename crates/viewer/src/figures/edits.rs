//! Edits to the text of a `solve` block.

use super::{Figure, Sketch, words};
use quadra_document::steps::Steps;
use quadra_document::{Draft, removal, unknowns};
use quadra_eval::solve::{Position, Status};
use quadra_eval::{Error, Result};
use quadra_syntax::ast::{Expr, Stmt, StmtKind};
use quadra_syntax::{Name, Script, Span};

pub fn elsewhere() -> Error {
    Error::new("this is written in another file, or the script has changed since it was drawn")
}

impl Sketch {
    /// Its statements, if it is written as `name = solve { ... }` in this script.
    pub(crate) fn block<'a>(&self, script: &'a Script) -> Result<Steps<'a>> {
        let block = self.owner.filter(|owner| **owner == *self.name).and_then(|owner| Steps::of_solve(script, owner));
        block.ok_or_else(|| Error::new("only a block written as `name = solve { ... }` can be changed from here"))
    }

    /// The script with `position` as the guess.
    pub(crate) fn guessing(&self, script: &Script, position: &Position) -> Result<Draft> {
        let guesses = self.model.new_guesses(position)?.into_iter();
        Draft::rewriting(script, guesses.map(|(span, text)| (span, words::rounded(&text, self.size))))
            .ok_or_else(elsewhere)
    }

    /// The script with the answer as the guess, so that the next answer is the nearest to what is seen.
    fn settled(&self, script: &Script) -> Script {
        let draft = self.guessing(script, self.model.position()).ok().filter(|_| self.status == Status::Solved);
        script.reparse(draft.map_or_else(|| script.text().to_owned(), |draft| draft.text))
    }

    /// Adds statements at the end of the block.
    pub(crate) fn append(&self, script: &Script, lines: &[String]) -> Result<Draft> {
        let block = self.block(script)?;
        Ok(block.insert(block.all().len(), &lines.join("\n")))
    }

    pub(crate) fn constrain(&self, script: &Script, statement: String) -> Result<Draft> {
        self.append(&self.settled(script), &[statement])
    }

    /// What is written for a figure, or else for the nearest list or formula that holds it.
    fn written<'a>(&self, script: &'a Script, figure: &Figure) -> Result<&'a Expr> {
        self.block(script)?;
        let path = Script::parse_expression(figure.key.as_str());
        match path.statements().next().map(|statement| &statement.kind) {
            Some(StmtKind::Expr(path)) => unknowns::written_at(script, path),
            _ => Err(elsewhere()),
        }
    }

    /// Writes the values of the unknowns that the figures depend on in place of their guesses.
    pub(crate) fn freeze(&self, script: &Script, figures: &[&Figure]) -> Result<Draft> {
        let is_read = |object| figures.iter().any(|figure| figure.objects.contains(&object));
        let mut edits: Vec<(Span, String)> = Vec::new();
        for unknown in self.model.unknowns.iter().filter(|unknown| unknown.objects.clone().any(is_read)) {
            if self.model.unknowns.iter().filter(|other| other.span == unknown.span).count() > 1 {
                return Err(Error::new("one `~` here makes several unknowns, so they cannot be frozen one by one"));
            }
            let text = self.model.text(unknown, self.model.position())?;
            edits.push((unknown.span, if text.starts_with('-') { format!("({text})") } else { text }));
        }
        if edits.is_empty() {
            return Err(Error::new("this is frozen already"));
        }
        Draft::rewriting(script, edits).ok_or_else(elsewhere)
    }

    /// Makes fixed figures unknowns again.
    pub(crate) fn free(&self, script: &Script, figures: &[&Figure]) -> Result<Draft> {
        let mut script = script.reparse(script.text());
        let mut last = Err(Error::new("this is an unknown already"));
        for figure in figures.iter().filter(|figure| figure.objects.is_empty()) {
            let draft = unknowns::free(&script, self.written(&script, figure)?)?;
            script = script.reparse(draft.text.as_str());
            last = Ok(draft);
        }
        last
    }

    /// Takes out constraints, and figures with every statement of the block that needs them.
    pub(crate) fn delete(&self, script: &Script, figures: &[&Figure], constraints: &[Span]) -> Result<Draft> {
        let mut spans = constraints.to_vec();
        if let Some(item) = figures.iter().find(|figure| words::root(&figure.path) != figure.path) {
            return Err(Error::new(format!(
                "`{}` is part of a larger definition: change that in the script",
                item.path
            )));
        }
        if !figures.is_empty() {
            let gone = figures.iter().map(|figure| Name::new(&figure.path)).collect();
            spans.extend(dependents(script, self.block(script)?.all(), gone));
        }
        let ranges: Option<Vec<_>> = spans.iter().map(|&span| script.range(span)).collect();
        let mut ranges = ranges.ok_or_else(elsewhere)?;
        ranges.sort_by_key(|range| (range.start, usize::MAX - range.end));
        ranges.dedup_by(|later, earlier| later.end <= earlier.end);
        let mut text = script.text().to_owned();
        for range in ranges.into_iter().rev() {
            text.replace_range(removal(&text, range), "");
        }
        Ok(Draft { text, focus: 0..0 })
    }
}

/// The statements that define `gone`, and those that use them, however indirectly.
fn dependents(script: &Script, statements: &[Stmt], mut gone: Vec<Name>) -> Vec<Span> {
    loop {
        let is_hit = |statement: &&Stmt| {
            let used = words::names(script.source(statement.span).unwrap_or_default()).map(Name::new);
            used.chain(statement.defines().map(|ident| ident.name)).any(|name| gone.contains(&name))
        };
        let hit: Vec<&Stmt> = statements.iter().filter(is_hit).collect();
        let defined = hit.iter().filter_map(|statement| Some(statement.defines()?.name));
        let more: Vec<Name> = defined.filter(|name| !gone.contains(name)).collect();
        if more.is_empty() {
            return hit.iter().map(|statement| statement.span).collect();
        }
        gone.extend(more);
    }
}
