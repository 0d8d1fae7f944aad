//! Making steps, and rearranging them.

use super::{News, Workbench};
use crate::steps::{self, List, Picked, Recipe, Solution};
use crate::{Problem, Snapshot};
use quadra_document::Draft;
use quadra_document::Stage;
use quadra_document::steps::Steps;
use quadra_eval::{Error, Result};
use quadra_render::FaceId;
use quadra_syntax::Name;

/// What came of trying a recipe.
#[derive(Default)]
pub(super) struct Preview {
    recipe: Recipe,
    solutions: Vec<Solution>,
    chosen: usize,
    failure: Option<Problem>,
}

impl Workbench {
    /// A click in the same place puts the next face down in the same slot.
    pub(super) fn pick_for_step(&mut self, face: FaceId, is_again: bool) {
        let slot = self.cycle.as_ref().map_or(self.recipe.slot, |cycle| cycle.slot);
        match Picked::new(self.shown(), face) {
            Ok(picked) => {
                self.recipe.feature.pop_if(|_| is_again && slot == steps::Slot::Feature);
                self.recipe.fill(slot, picked);
            }
            Err(error) => self.complain(error),
        }
    }

    /// While the steps are scrubbed, a new one goes in at that stage.
    fn place_for_step(&self) -> Option<usize> {
        self.document.lock().stage().filter(|stage| Some(stage.owner) == self.recipe.owner()).map(|stage| stage.steps)
    }

    pub(super) fn try_recipe(&mut self) {
        // Which slot is next changes no step.
        let recipe = Recipe { slot: steps::Slot::default(), ..self.recipe.clone() };
        if recipe == self.preview.recipe {
            return;
        }
        if recipe.step(0).is_none() {
            self.preview = Preview { recipe, ..Preview::default() };
            return;
        }
        (self.preview.recipe, self.preview.chosen, self.preview.failure) = (recipe.clone(), 0, None);
        let (program, place, post) = (self.followed.clone(), self.place_for_step(), self.post.clone());
        self.workers.trier.interrupt();
        self.workers.trier.queue(move |session, cancel| {
            let solutions = steps::solutions(session, (&program, place), &recipe, cancel);
            post.send(News::Solutions(Box::new(recipe), solutions));
        });
    }

    pub(super) fn take_solutions(
        &mut self,
        recipe: &Recipe,
        found: std::result::Result<Vec<Solution>, Option<Problem>>,
    ) {
        if *recipe == self.preview.recipe {
            (self.preview.solutions, self.preview.failure) =
                found.map_or_else(|failure| (Vec::new(), failure), |solutions| (solutions, None));
        }
    }

    pub fn solutions(&self) -> &[Solution] {
        &self.preview.solutions
    }

    /// The one that is shown.
    pub fn solution(&self) -> usize {
        self.preview.chosen
    }

    /// Counting round and round.
    pub fn choose_solution(&mut self, index: usize) {
        self.preview.chosen = index % self.solutions().len().max(1);
    }

    /// Why the step has no solution.
    pub fn step_failure(&self) -> Option<&Problem> {
        self.preview.failure.as_ref()
    }

    /// The model without the step that is previewed.
    pub(crate) fn before_step(&self) -> &Snapshot {
        &self.good
    }

    /// Writes the step.
    pub fn attach(&mut self) {
        if let Some(failure) = self.step_failure() {
            return self.complain(Error::new(format!("the step was not added: {}", failure.message)));
        }
        let (place, pick) = (self.place_for_step(), self.solution());
        let step = self.recipe.step(pick).and_then(Result::ok).map_or(String::new(), |step| step.1);
        let previewed = self.shown().clone();
        if self.edit(format!("add {step}"), |bench, script| bench.recipe.draft(script, place, pick)) {
            // So the model does not jump back while the edit is evaluated.
            (self.recipe, self.good, self.latest) = (Recipe::default(), previewed.clone(), previewed);
        }
    }

    pub fn step_lists(&self) -> Vec<List> {
        steps::lists(&self.document.lock(), &self.latest)
    }

    /// Steps count from 0 here.
    pub fn reorder_step(&mut self, owner: Name, from: usize, to: usize) {
        let description = format!("move step {} of {owner} to place {}", from + 1, to + 1);
        self.edit_step(owner, from.max(to), description, |steps| steps.reorder(from, to));
    }

    pub fn switch_step(&mut self, owner: Name, index: usize, on: bool) {
        let description = format!("switch {} step {} of {owner}", if on { "on" } else { "off" }, index + 1);
        self.edit_step(owner, index, description, |steps| Ok(steps.switch(index, on)));
    }

    pub fn delete_step(&mut self, owner: Name, index: usize) {
        self.edit_step(owner, index, format!("delete step {} of {owner}", index + 1), |steps| Ok(steps.remove(index)));
    }

    fn edit_step(
        &mut self,
        owner: Name,
        index: usize,
        description: String,
        draft: impl FnOnce(&Steps) -> Result<Draft>,
    ) {
        self.edit(description, |_, script| {
            let steps = Steps::of(script, owner)?;
            steps.find(&(index + 1).to_string())?;
            draft(&steps)
        });
    }

    /// Runs only the first `count` steps of a solid. It is no edit.
    pub fn scrub(&mut self, owner: Name, count: usize) {
        let mut document = self.document.lock();
        let is_partial = Steps::of(document.script(), owner).is_ok_and(|steps| count < steps.all().len());
        let staged = document.set_stage(is_partial.then_some(Stage { owner, steps: count }));
        drop(document);
        self.eye.is_placed = true;
        staged.unwrap_or_else(|error| self.complain(error));
    }
}
