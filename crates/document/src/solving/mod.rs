//! Edits to a `solve`, be it a block of unknowns or a step that moves parts.

mod copying;
mod defaults;
mod deleting;
mod freeing;
mod guesses;
mod literal;
mod paths;
mod poses;

pub use defaults::{NewDefault, set_default};

use crate::draft::{Draft, Edit};
use crate::statements::definition;
use crate::steps::Steps;
use literal::Digits;
use quadra_eval::solve::{Model, ObjectId, Position, Record, Status};
use quadra_eval::{Error, Evaluation, Result};
use quadra_syntax::ast::{ExprKind, StmtKind};
use quadra_syntax::{Name, Script};
use std::collections::HashSet;

/// One that was evaluated, with the script that is to be changed.
pub struct Solve<'a> {
    pub script: &'a Script,
    pub evaluation: &'a Evaluation,
    pub record: &'a Record,
}

/// What is to be written of a position.
#[derive(Default)]
struct Change {
    /// It becomes the guess for these.
    settled: HashSet<ObjectId>,
    /// And for every unknown that has a `~` to itself, whose new guess takes no more text than the old.
    settles_all: bool,
    /// Even where the `solve` started from there, as it does from a waypoint whatever its guesses are.
    is_forced: bool,
    /// These are no longer unknown.
    frozen: HashSet<ObjectId>,
}

fn elsewhere() -> Error {
    Error::new("this is written in another file, or the script has changed since it was solved")
}

impl<'a> Solve<'a> {
    fn model(&self) -> &'a Model {
        &self.record.model
    }

    fn digits(&self, is_exact: bool) -> Digits {
        Digits { is_exact, extent: self.model().extent() }
    }

    fn owner(&self) -> Result<Name> {
        self.record.owner.ok_or_else(|| Error::new("only a `solve` that is in a definition can be changed from here"))
    }

    /// The steps that it is one of, and its place among them.
    fn step(&self) -> Result<(Steps<'a>, usize)> {
        let steps = Steps::of(self.script, self.owner()?).ok();
        let index = steps.as_ref().and_then(|all| all.all().iter().position(|step| step.span == self.record.tag.span));
        steps.zip(index).ok_or_else(|| {
            Error::new("only a `solve` that is itself a step of a top-level solid can be changed from here")
        })
    }

    /// What is between its braces.
    pub fn body(&self) -> Result<Steps<'a>> {
        let (owner, span) = (self.owner()?, self.record.tag.span);
        let block = if self.model().is_step {
            let (steps, index) = self.step()?;
            if let StmtKind::Solve { body, .. } = &steps.all()[index].kind { Some(body) } else { None }
        } else {
            let value = definition(self.script, owner).ok().and_then(|statement| Some(statement.value()?.ungrouped()));
            let own = value.filter(|value| value.span == span).map(|value| &value.kind);
            if let Some(ExprKind::Solve(block)) = own { Some(block) } else { None }
        };
        let body = block.map(|block| Steps::of_solve(self.script, owner, span, block));
        body.ok_or_else(|| Error::new("only a block written as `name = solve { ... }` can be changed from here"))
    }

    fn addition(&self, lines: &[String]) -> Result<Edit> {
        let body = self.body()?;
        Ok(body.insertion(body.all().len(), &lines.join("\n")))
    }

    /// Adds statements at its end.
    pub fn append(&self, lines: &[String]) -> Result<Draft> {
        self.edited(vec![self.addition(lines)?])
    }

    /// Adds a constraint on `objects`. The answer becomes the guess, so that the next is the nearest to it.
    pub fn constrain(&self, statement: String, objects: &[ObjectId]) -> Result<Draft> {
        let settling = self.rewriting(self.model().position(), &self.settling(objects));
        let mut edits = settling.ok().filter(|_| self.record.status == Status::Solved).unwrap_or_default();
        edits.push(self.addition(&[statement])?);
        self.edited(edits)
    }

    /// Makes `position` the guess. It differs from the answer in the `moved` objects.
    pub fn guess(&self, position: &Position, moved: &[ObjectId]) -> Result<Draft> {
        self.edited(self.rewriting(position, &self.settling(moved))?)
    }

    /// Makes it take its next solution, by new guesses.
    pub fn next_solution(&self) -> Result<Draft> {
        let position = self.model().next_solution().ok_or_else(|| Error::new("no other solution was found"))?;
        self.guess(&position, &self.all_objects())
    }

    /// Fixes objects where they are. An unknown gets its value in place of its guess, and a part is put in its place by
    /// a step, and no longer listed.
    pub fn freeze(&self, objects: &[ObjectId]) -> Result<Draft> {
        if objects.is_empty() {
            return Err(Error::new("this is frozen already"));
        }
        if self.record.status != Status::Solved {
            return Err(Error::new("nothing can be frozen while its `solve` has no answer"));
        }
        let change = Change { settles_all: false, frozen: objects.iter().copied().collect(), ..self.settling(objects) };
        let mut edits = self.rewriting(self.model().position(), &change)?;
        edits.extend(self.unlisting(&change.frozen)?);
        self.edited(edits)
    }

    fn all_objects(&self) -> Vec<ObjectId> {
        let unknowns = self.model().unknowns.iter().flat_map(|unknown| unknown.objects.clone());
        unknowns.chain(self.model().parts().map(|part| part.1)).collect()
    }

    fn settling(&self, objects: &[ObjectId]) -> Change {
        let settled = self.model().tied_to(objects).into_iter().chain(objects.iter().copied()).collect();
        Change { settled, settles_all: true, ..Change::default() }
    }

    fn rewriting(&self, position: &Position, change: &Change) -> Result<Vec<Edit>> {
        Ok([self.new_unknowns(position, change)?, self.new_poses(position, change)?].concat())
    }

    fn edited(&self, mut edits: Vec<Edit>) -> Result<Draft> {
        edits.sort_by_key(|edit| (edit.0.start, edit.0.end));
        edits.dedup();
        if edits.windows(2).any(|pair| pair[0].0.end > pair[1].0.start) {
            return Err(Error::new("one unknown is written in the guess of another, so they cannot both be changed"));
        }
        Ok(Draft::replacing_all(self.script, edits))
    }
}
