//! The compiled model for a parameter that is being dragged.
//!
//! The script is evaluated once with the parameter as a symbol, and whatever cannot follow the symbol fails. If one
//! `solve` is reached that depends on it, a move needs no evaluation at all: it redoes the steps of that plan which lie
//! downstream of the symbol.

use super::Model;
use super::dragged::{DIMENSION, Dragged};
use crate::{Program, Setting};
use quadra_solver::{Expr, Status};
use quadra_syntax::Name;
use std::sync::Arc;

pub struct Compiled {
    model: Model,
    dimension: Expr,
}

impl Compiled {
    /// For the number parameter `name`, which now has `value`. It may reach one `solve`: through its constraints, as
    /// the radius of a cylinder or sphere, or by a `move` just before it. What else it shapes is left out. `None` if it
    /// reaches that `solve` in any other way, or reaches several. Then evaluate again instead: that keeps the plans too.
    pub fn new(program: Arc<Program>, settings: &[(Name, Setting)], name: Name, value: f64) -> Option<Compiled> {
        let mut session = crate::Session::new(program);
        settings.iter().for_each(|(name, setting)| session.set(*name, Some(setting.clone())));
        session.evaluator.dragged = Some(Dragged::new(name, value));
        let evaluation = session.evaluate();
        let dragged = session.evaluator.dragged.take().filter(|_| evaluation.errors.is_empty())?;
        let solves = evaluation.solves();
        let reading: Vec<_> = solves.iter().filter(|record| record.model.reads_dragged()).collect();
        let model = match (&reading[..], &solves[..]) {
            ([only], _) => &only.model,
            // It sizes faces that no relation cares about, so that a move has nothing to redo.
            ([], [only]) if dragged.sizes_solids() && only.model.unknowns.is_empty() => &only.model,
            _ => return None,
        };
        Some(Compiled { model: Model::clone(model), dimension: dragged.symbol() })
    }

    /// Moves the parameter, and says whether the constraints can hold there. Later steps are not run again.
    pub fn set(&mut self, value: f64) -> bool {
        self.model.set(&self.dimension, value);
        *self.model.solution.status() == Status::Solved
    }

    /// As of the last move. The faces among its operands keep the sizes that they were compiled with.
    pub fn model(&self) -> &Model {
        &self.model
    }
}

impl Model {
    fn reads_dragged(&self) -> bool {
        self.solution.reads_dimension()
            || self.parts.iter().any(|(_, body)| body.object == DIMENSION)
            || self.figures().iter().any(|(_, figure)| self.objects_of(figure).contains(&DIMENSION))
    }
}
