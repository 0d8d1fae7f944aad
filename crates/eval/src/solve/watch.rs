//! Finds the `solve` steps that later steps undo, by reading their relations again where the parts then stand.
//!
//! The steps' own graph follows joints between faces. This is for the rest, such as equations.

use super::block::{self, Purpose};
use super::pose::Pose;
use super::{Constraint, Model, parts, report};
use crate::interpreter::Env;
use crate::steps;
use crate::{Evaluator, Tag, Value, wording};
use quadra_solver::Status;
use quadra_syntax::Diagnostic;
use quadra_syntax::ast::Block;
use std::sync::Arc;

/// So many relations are read again step by step. After that they are read only at the end, and the last step that
/// moved anything takes the blame.
const MOST_READ: usize = 5_000;

/// The `solve` steps of one solid.
#[derive(Default)]
pub(crate) struct Watch {
    solves: Vec<Watched>,
    read: usize,
    last_move: Option<Tag>,
}

struct Watched {
    /// Its place among the steps.
    number: usize,
    tag: Tag,
    block: Arc<Block>,
    env: Env,
    /// Where its other unknowns came to stand, such as the angles of hinges that have made whole turns.
    pose: Pose,
    /// The last step after which it was read.
    seen: Tag,
    /// The step that undid it, and the constraints that no longer hold.
    undone: Option<(Tag, Vec<Tag>)>,
}

impl Watch {
    /// For a step that has just been solved.
    pub fn add(&mut self, number: usize, model: &Model, block: &Arc<Block>, env: &Env) {
        let is_joint = |constraint: &Constraint| {
            parts::is_joint(constraint.kind)
                && constraint.operands.iter().all(|operand| matches!(operand.0, Value::Face(_)))
        };
        if model.constraints.iter().all(is_joint) {
            return;
        }
        let tag = model.tag;
        let pose = model.tracker.pose_without_parts(model.position());
        self.solves.push(Watched {
            number,
            tag,
            block: block.clone(),
            env: env.clone(),
            pose,
            seen: tag,
            undone: None,
        });
    }

    /// After step `number` has moved something.
    pub fn moved(&mut self, ev: &mut Evaluator, number: usize, step: Tag) {
        self.last_move = Some(step);
        for solve in self.solves.iter_mut().take_while(|solve| solve.number < number) {
            if self.read > MOST_READ {
                break;
            }
            self.read += 10 + solve.read_again(ev, step);
        }
    }

    /// Marks each that is undone at the end, and warns of it.
    pub fn finish(self, ev: &mut Evaluator, records: &mut [steps::Record]) {
        for mut solve in self.solves {
            if records[solve.number].status != steps::Status::Holds {
                continue;
            }
            if let Some(step) = self.last_move.filter(|&step| self.read > MOST_READ || step != solve.seen) {
                solve.read_again(ev, step);
            }
            let Some((by, constraints)) = solve.undone else { continue };
            let names = wording::listed(constraints.iter().map(|&tag| ev.name_of(tag)).collect::<Vec<_>>(), "and");
            let (name, later) = (ev.name_of(solve.tag), ev.name_of(by));
            let verb = if constraints.len() == 1 { "holds" } else { "hold together" };
            let warning =
                Diagnostic::warning(format!("step `{name}` is broken by step `{later}`: {names} no longer {verb}"));
            let help = "reorder the steps, or move all the parts that it joins together";
            ev.report(warning.at(solve.tag.span).label(by.span, "undone here").help(help));
            records[solve.number].status = steps::Status::Broken(by);
        }
    }
}

impl Watched {
    /// Returns how many relations it has.
    fn read_again(&mut self, ev: &mut Evaluator, step: Tag) -> usize {
        self.seen = step;
        // In a frame of its own, so that its checks and inner solves are not reported twice.
        let (read, _) =
            ev.framed(None, |ev| block::read(ev, Purpose::Check, &self.block, &self.env, Some(self.pose.clone())));
        let Some((mut open, _)) = read else { return 0 };
        open.system.cancel_on(ev.cancel.clone());
        self.undone = match open.system.solve().status() {
            Status::Conflict(conflict) => {
                let by = self.undone.as_ref().map_or(step, |undone| undone.0);
                Some((by, report::tags(&ev.program, &open.constraints, &conflict.constraints)))
            }
            _ => None,
        };
        open.constraints.len()
    }
}
