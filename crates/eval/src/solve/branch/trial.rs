//! Evaluates one statement at other values of the parameters, to see what its solves do there.

use super::Key;
use crate::interpreter::Env;
use crate::program::MAIN;
use crate::solve::block::Open;
use crate::solve::pose::{self, Pose, Tracker};
use crate::{Evaluator, Setting, Value, limits};
use quadra_solver::{Branch, Change, ConstraintId, Solution, Status};
use quadra_syntax::ast::Stmt;
use quadra_syntax::{ItemId, Name, Script};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::{Arc, OnceLock};

/// What one `solve` came to.
pub(in crate::solve) struct Trace {
    pub solution: Solution,
    /// False if it was to have the sides and senses of another, and has no such answer.
    pub(super) is_kept: bool,
    /// Those that it depends on.
    pub(super) parameters: Vec<Name>,
    tracker: Tracker,
    pose: OnceLock<Pose>,
    branch: OnceLock<Branch>,
    choices: OnceLock<Branch>,
    strayed: OnceLock<Vec<ConstraintId>>,
}

pub(super) type Traces = FxHashMap<Key, Arc<Trace>>;

impl Trace {
    pub fn new(open: &Open, solution: Solution) -> Trace {
        let (parameters, pose, branch, choices, strayed) = Default::default();
        Trace { solution, is_kept: true, parameters, tracker: open.tracker.clone(), pose, branch, choices, strayed }
    }

    pub(super) fn is_solved(&self) -> bool {
        *self.solution.status() == Status::Solved
    }

    pub(super) fn pose(&self) -> &Pose {
        self.pose.get_or_init(|| self.tracker.pose(self.solution.position()))
    }

    /// Its guesses.
    pub(super) fn written(&self) -> &Pose {
        &self.tracker.written
    }

    /// Whether they have the same unknowns and constraints, going by their numbers.
    pub(super) fn has_shape_of(&self, other: &Trace) -> bool {
        let shape =
            |of: &Trace| (of.written().0.len(), of.tracker.lifts.len(), of.solution.system().constraint_count());
        shape(self) == shape(other)
    }

    fn branch(&self) -> &Branch {
        self.branch.get_or_init(|| self.solution.branch())
    }

    fn choices(&self) -> &Branch {
        self.choices.get_or_init(|| self.solution.choices())
    }

    /// Whether it is much nearer to a dead point than it was.
    pub(super) fn is_closing(&self, earlier: &Trace) -> bool {
        self.solution.is_closing(self.choices(), earlier.branch())
    }

    /// The turn is the most of any equation, part or hinge.
    pub(super) fn change_from(&self, earlier: &Trace) -> Change {
        let change = self.solution.change(self.choices(), earlier.branch());
        let angles = |of: &Trace| of.solution.position().point(&of.tracker.turns.iter().collect());
        let hinges = Pose(angles(self)).distance(&Pose(angles(earlier)));
        let count = self.tracker.lifts.len();
        let parts = if count > 0 { self.pose().turn_since(earlier.pose(), count) } else { 0.0 };
        Change { turn: change.turn.max(parts).max(hinges), ..change }
    }

    /// See [`Solution::strayed`].
    pub(super) fn strayed(&self) -> &[ConstraintId] {
        self.strayed.get_or_init(|| self.solution.strayed())
    }

    /// Goes over to the answer with the sides and senses of `model`.
    pub(super) fn keep(&mut self, model: &Trace) {
        self.is_kept = !self.has_shape_of(model) || self.solution.keep(model.branch());
    }

    /// The nearest pose to `target` that its freedoms lead to.
    pub(super) fn slid(&self, target: &Pose) -> Pose {
        let parts = self.tracker.lifts.len();
        let formulas = pose::with_arms(&self.tracker.formulas, parts, |a, b| a - b);
        self.tracker.pose(&self.solution.slid(&formulas, &pose::with_arms(&target.0, parts, |a, b| a - b)))
    }
}

/// How the solves of a trial find their answers. One that is not listed goes by its guesses.
pub(super) enum Guide {
    /// Each starts from a pose.
    From(FxHashMap<Key, Pose>),
    /// Each takes the sides and senses of another answer.
    Like(Traces),
}

enum Subject {
    Statement(Arc<Stmt>),
    Expression(Arc<Script>),
}

/// An evaluator of its own, whose diagnostics nobody sees.
pub(super) struct Trials {
    ev: Evaluator,
    subject: Subject,
    /// The statements whose solves the last trial guided.
    guided: FxHashSet<ItemId>,
    work: u64,
}

impl Trials {
    /// For what `ev` is evaluating. `None` if that is in another file, which has no parameters to set.
    pub fn new(ev: &Evaluator) -> Option<Trials> {
        let subject = match ev.frame.solve.item {
            Some(item) => Subject::Statement(statement(ev, item)?),
            None => Subject::Expression(ev.input.clone()?),
        };
        Some(Trials { ev: like(ev), subject, guided: FxHashSet::default(), work: 0 })
    }

    /// Whether the trials so far have taken as long as a whole script may, or were cancelled.
    pub fn is_spent(&self) -> bool {
        self.work > limits::WORK || self.ev.is_cancelled()
    }

    /// For trials that outlast an evaluation, whose flag may since have been replaced.
    pub fn cancel_like(&mut self, ev: &Evaluator) {
        self.ev.cancel.clone_from(&ev.cancel);
    }

    /// Every `solve` that the statement leads to, from its guesses.
    pub fn afresh(&mut self, values: &[(Name, Value)]) -> Traces {
        self.ev = like(&self.ev);
        self.run(values, Guide::From(FxHashMap::default()))
    }

    /// The solves that were reached, of those that are guided or that the values change.
    pub fn run(&mut self, values: &[(Name, Value)], guide: Guide) -> Traces {
        let guided = match &guide {
            Guide::From(poses) => poses.keys().filter_map(|key| key.0).collect(),
            Guide::Like(traces) => traces.keys().filter_map(|key| key.0).collect(),
        };
        let earlier = std::mem::replace(&mut self.guided, guided);
        let stale: Vec<_> = earlier.union(&self.guided).filter_map(|&item| statement(&self.ev, item)).collect();
        stale.iter().for_each(|statement| self.ev.memos.forget(statement));
        self.begin(values, guide);
        let ev = &mut self.ev;
        match &self.subject {
            Subject::Statement(statement) => drop(ev.force(MAIN, statement)),
            Subject::Expression(script) => {
                drop(script.expression().map(|e| ev.framed(None, |ev| ev.eval(e, &Env::top(MAIN)))))
            }
        }
        let traces = ev.branches.trial.as_mut().map(|trial| std::mem::take(&mut trial.1)).unwrap_or_default();
        self.work += ev.work + traces.values().map(|trace| trace.solution.effort() as u64 / 4).sum::<u64>();
        traces
    }

    fn begin(&mut self, values: &[(Name, Value)], guide: Guide) {
        let ev = &mut self.ev;
        let settings = values.iter().map(|(name, value)| (*name, Setting::Value(value.clone()))).collect();
        let old = std::mem::replace(&mut ev.settings, settings);
        let set = old.iter().chain(&ev.settings).filter_map(|(name, _)| ev.program.definition(*name));
        set.for_each(|statement| ev.memos.forget(statement));
        ev.branches.trial = Some((guide, Traces::default()));
        ev.restart();
    }

    /// A parameter's default, which may depend on the `values` of others.
    pub fn default(&mut self, name: Name, values: &[(Name, Value)]) -> Option<Value> {
        self.begin(values, Guide::From(FxHashMap::default()));
        let statement = self.ev.program.definition(name)?.clone();
        self.ev.force(MAIN, &statement).ok()?.value.clone()
    }
}

fn like(ev: &Evaluator) -> Evaluator {
    let mut other = Evaluator::new(ev.program.clone());
    (other.cancel, other.keeps_plans) = (ev.cancel.clone(), false);
    other
}

fn statement(ev: &Evaluator, item: ItemId) -> Option<Arc<Stmt>> {
    ev.program.script().items().iter().find(|own| own.id == item)?.statement.clone()
}
