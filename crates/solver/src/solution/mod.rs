//! A solved system, which keeps its plan.

mod others;

use std::sync::OnceLock;

use crate::diagnosis::conflict::{self, Conflict};
use crate::diagnosis::motion::{self, Freedom};
use crate::diagnosis::{freedom, redundancy};
use crate::model::expr::Expr;
use crate::model::op::Op;
use crate::model::relation::Role;
use crate::model::system::{ConstraintId, Effort, ObjectId, ObjectKind, System};
use crate::model::tape::Sides;
use crate::model::vector::Vector;
use crate::network::{Network, Row, extent_of, sorted};
use crate::plan::cluster::Clusters;
use crate::plan::place::Method;
use crate::plan::{Choices, Plan};
use crate::{Drag, Position};

#[derive(Clone, Debug, PartialEq)]
pub enum Status {
    /// Every constraint was checked, and holds.
    Solved,
    Conflict(Conflict),
    /// Iteration on these constraints found no solution. They may or may not have a solution.
    Unsolved(Vec<ConstraintId>),
}

/// How much of its objects a step places.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Share {
    /// All that earlier steps have not.
    Rest,
    /// The rest of a line's or plane's direction, or of a part's attitude.
    Direction,
    Part,
}

/// One step of a plan.
#[derive(Clone, Debug, PartialEq)]
pub struct Stage {
    /// What it places, in order. Empty for a check, and for what is drawn only to construct other things.
    pub objects: Vec<ObjectId>,
    pub share: Share,
    pub constraints: Vec<ConstraintId>,
    /// The earlier stages whose results it reads.
    pub after: Vec<usize>,
    pub method: Method,
    /// How many solutions there were to choose from.
    pub solutions: usize,
    pub freedoms: usize,
}

#[derive(Clone, Debug)]
pub struct Solution {
    network: Network,
    /// The constraints that are to hold exactly: all but the tolerant ones that the others decide.
    active: Vec<ConstraintId>,
    /// Those others.
    tolerated: Vec<ConstraintId>,
    clusters: Clusters,
    plan: Plan,
    position: Position,
    status: Status,
    redone: usize,
    /// For each step.
    freedoms: OnceLock<Vec<usize>>,
}

impl System {
    pub fn solve(self) -> Solution {
        let mut solution = Solution::compiled(self);
        solution.replan();
        solution
    }
}

impl Solution {
    /// With the exact constraints in its network, and nothing solved yet.
    fn compiled(system: System) -> Solution {
        let (active, tolerated): (Vec<_>, _) =
            (0..system.constraints.len()).partition(|&id| system.constraints[id].within.is_none());
        let extent = extent_of(&system);
        let mut network = Network::new(system, &active, extent);
        let clusters = Clusters::form(&mut network);
        let (plan, position) = (Plan::new(&network), Position::new(Vec::new()));
        let freedoms = OnceLock::new();
        Solution { network, active, tolerated, clusters, plan, position, status: Status::Solved, redone: 0, freedoms }
    }

    /// The network is as it was compiled.
    fn replan(&mut self) {
        self.plan_active();
        if self.plan.failures.is_empty() && !self.tolerated.is_empty() {
            let needed = self.needed_tolerant();
            if !needed.is_empty() {
                self.tolerated.retain(|id| !needed.contains(id));
                self.active = sorted(self.active.iter().copied().chain(needed));
                self.network.activate(&self.active);
                self.clusters = Clusters::form(&mut self.network);
                self.plan_active();
            }
        }
        self.redone = self.plan.steps.len();
        self.conclude();
    }

    fn plan_active(&mut self) {
        let repeats = &self.clusters.repeats;
        let mut plan = Plan::first(&mut self.network, repeats);
        if self.network.system.effort != Effort::Glance {
            plan = plan.confirmed(&self.network, repeats);
        }
        self.plan = plan;
        self.position = self.position_of(&self.plan);
    }

    fn position_of(&self, plan: &Plan) -> Position {
        let mut values = plan.values.clone();
        for (variable, pose) in &self.clusters.carried {
            values[*variable as usize] = pose.value(&plan.values, Sides::TRUE);
        }
        Position::new(values)
    }

    /// The network as it was written: of the active constraints, with no clusters.
    fn plain_network(&self) -> Network {
        let mut network = self.network.clone();
        if !self.clusters.leaders.is_empty() {
            network.activate(&self.active);
        }
        network
    }

    /// The tolerant constraints that take a freedom which the exact ones leave.
    fn needed_tolerant(&self) -> Vec<ConstraintId> {
        let mut network = self.plain_network();
        for &id in &self.tolerated {
            network.rows.extend(network.system.constraints[id].equations.iter().map(|e| Row::new(e, Some(id))));
        }
        let rows: Vec<u32> = network.live_rows().collect();
        let effective = redundancy::effective(&network, &self.plan, &self.position.values, &rows);
        self.tolerated.iter().copied().filter(|id| effective.as_ref().is_none_or(|list| list.contains(id))).collect()
    }

    fn conclude(&mut self) {
        self.freedoms = OnceLock::new();
        let (network, plan) = (&self.network, &self.plan);
        let explains = network.system.effort == Effort::Diagnosis;
        self.status = if explains && let Some(conflict) = conflict::explain(network, plan, &self.active) {
            Status::Conflict(conflict)
        } else if let Some(failure) = plan.failures.first() {
            Status::Unsolved(network.constraints_of(failure.rows.iter().copied()))
        } else if let Some(&id) = self.tolerated.iter().find(|&&id| !self.agrees(id, &self.position)) {
            let miss = conflict::worst(network, id, &self.position.values);
            match explains {
                true => Status::Conflict(conflict::explain_tolerant(network, plan, id, miss)),
                false => Status::Unsolved(vec![id]),
            }
        } else {
            Status::Solved
        };
    }

    /// Whether a tolerant constraint is within its tolerance.
    fn agrees(&self, id: ConstraintId, position: &Position) -> bool {
        let relation = &self.network.system.constraints[id];
        let holds = relation.equations.iter().all(|e| self.network.holds(&Row::new(e, Some(id)), &position.values));
        let miss = || conflict::worst(&self.network, id, &position.values);
        holds || miss().is_some_and(|miss| Some(miss.amount * (1.0 - 1e-9)) <= relation.within)
    }

    /// Solves `system`, which may be this one with other dimensions or guesses. If so the plan is kept, and only the
    /// steps downstream of a change are redone.
    pub fn update(&self, system: System) -> Solution {
        let mut next = Solution::compiled(system);
        let reusable = self.status == Status::Solved && self.active == next.active;
        if !reusable || self.clusters.leaders != next.clusters.leaders || !same_shape(&self.network, &next.network) {
            next.replan();
            return next;
        }
        let (old, new) = (&self.network, &next.network);
        let changed = |&v: &u32| old.system.variables[v as usize] != new.system.variables[v as usize];
        let variables: Vec<u32> = (0..new.guesses.len() as u32).filter(changed).collect();
        let restated =
            (0..new.rows.len() as u32).filter(|&row| old.row(row).formula.key() != new.row(row).formula.key());
        let rows = sorted(restated.chain(new.readers_of(&variables)));
        next.plan = self.plan.clone();
        next.redo(&rows, &variables);
        next
    }

    /// Changes a [`System::dimension`], and redoes only the steps downstream of it.
    pub fn set(&mut self, dimension: &Expr, value: f64) {
        let Some(Op::Variable(variable)) = dimension.node().map(|node| node.op) else { return };
        self.network.system.variables[variable as usize].guess = value;
        self.network.guesses[variable as usize] = value;
        let rows = self.network.readers(variable).to_vec();
        self.redo(&rows, &[variable]);
    }

    fn redo(&mut self, rows: &[u32], variables: &[u32]) {
        variables.iter().for_each(|&v| self.plan.values[v as usize] = self.network.guesses[v as usize]);
        match self.plan.redo(&self.network, rows, variables) {
            Some(redone) => {
                self.redone = redone;
                self.position = self.position_of(&self.plan);
                self.conclude();
            }
            None => *self = std::mem::take(&mut self.network.system).solve(),
        }
    }

    /// What a solve with all its effort gives. That is this one, if it is solved.
    #[must_use]
    pub fn insisted(mut self) -> Solution {
        let effort = std::mem::take(&mut self.network.system.effort);
        if self.status == Status::Solved || effort == Effort::Diagnosis { self } else { self.network.system.solve() }
    }

    /// The inequalities that the answer only just meets, in order.
    pub fn binding(&self) -> Vec<ConstraintId> {
        let network = &self.network;
        let bounds = network.live_rows().filter(|&row| network.row(row).role == Role::Bound);
        let tight =
            bounds.filter(|row| self.status == Status::Solved && network.all_hold(&[row + 1], &self.plan.values));
        network.constraints_of(tight)
    }

    /// Lets go of the flag of [`System::cancel_on`], which may then be raised for other work.
    pub fn ignore_cancel(&mut self) {
        self.network.system.cancel = None;
    }

    pub fn system(&self) -> &System {
        &self.network.system
    }

    pub fn status(&self) -> &Status {
        &self.status
    }

    /// Unless it is solved, what could not be placed stands at its guess.
    pub fn position(&self) -> &Position {
        &self.position
    }

    /// How many steps the last solve, update or change of a dimension carried out.
    pub fn steps_done(&self) -> usize {
        self.redone
    }

    /// About how many equations were evaluated on the way.
    pub fn effort(&self) -> usize {
        self.network.work.done()
    }

    /// The size of the figure, which tolerances are shares of.
    pub fn extent(&self) -> f64 {
        self.network.extent
    }

    /// Whether any constraint depends on a [`System::dimension`].
    pub fn reads_dimension(&self) -> bool {
        let mut bound = (0..self.system().constraint_count()).flat_map(|id| self.system().bound_by(id));
        bound.any(|object| self.system().kind(object) == ObjectKind::Dimension)
    }

    /// Whether no answer was found until some step took other than its least disturbing solution.
    pub fn changed_sides(&self) -> bool {
        if self.status != Status::Solved || self.plan.choices.is_empty() {
            return false;
        }
        // Scaffolding makes choices of its own, such as which way a helper line points. They are not the figure's.
        let mut bare = self.network.clone();
        bare.rows.retain(|row| !row.role.is_hint());
        bare.rows.iter_mut().for_each(|row| row.stand_in = None);
        bare.index();
        bare.rows.len() == self.network.rows.len()
            || !Plan::with_choices(&bare, &[], Choices::new()).failures.is_empty()
    }

    /// How many steps needed iteration.
    pub fn numeric_blocks(&self) -> usize {
        self.plan.steps.iter().filter(|step| step.placed.method == Method::Iteration).count()
    }

    fn step_freedoms(&self) -> &[usize] {
        self.freedoms.get_or_init(|| {
            let mut values = self.plan.values.clone();
            let count = |step: &crate::plan::Step| {
                if step.loose { freedom::count(step.task(&self.network), &mut values) } else { 0 }
            };
            self.plan.steps.iter().map(count).collect()
        })
    }

    /// The true number of freedoms left, in what was solved.
    pub fn dof(&self) -> usize {
        self.step_freedoms().iter().sum()
    }

    /// Which they are. Each object's are given with those before it held still.
    pub fn freedoms(&self) -> Vec<Freedom> {
        let loose = self.plan.steps.iter().zip(self.step_freedoms()).filter(|(_, count)| **count > 0);
        loose.flat_map(|(step, &count)| motion::describe(step.task(&self.network), &self.plan.values, count)).collect()
    }

    /// The objects that can still move, in order.
    pub fn free_objects(&self) -> Vec<ObjectId> {
        let loose = self.plan.steps.iter().zip(self.step_freedoms()).filter(|(_, count)| **count > 0);
        let free = self
            .system()
            .owners(loose.flat_map(|(step, _)| freedom::moving(step.task(&self.network), &self.plan.values)));
        let followers = self.clusters.leaders.iter().filter(|(_, leader)| free.binary_search(leader).is_ok());
        sorted(followers.map(|(follower, _)| follower).chain(&free).copied())
    }

    /// The constraints that add nothing to those before them, in order. A tolerant one counts as written last.
    pub fn redundant(&self) -> Vec<ConstraintId> {
        if self.status != Status::Solved {
            return Vec::new();
        }
        let repeating = redundancy::redundant(&self.network, &self.plan, &self.active, self.dof());
        sorted(repeating.into_iter().chain(self.tolerated.iter().copied()))
    }

    /// Each part that its joints hold rigidly to another, and that other.
    pub fn clusters(&self) -> impl Iterator<Item = (ObjectId, ObjectId)> {
        self.clusters.leaders.iter().map(|(&follower, &leader)| (follower, leader))
    }

    /// The plan, in the order in which it runs.
    pub fn stages(&self) -> Vec<Stage> {
        let network = &self.network;
        let deciding = |step: &crate::plan::Step| -> Vec<u32> {
            let is_check = |row: &u32| step.spent.contains(row) || network.row(*row).role == Role::Span;
            step.rows.iter().copied().filter(|row| !is_check(row)).collect()
        };
        let stage = |(index, step): (usize, &crate::plan::Step)| Stage {
            objects: network.system.owners(step.variables.iter().copied()),
            share: self.share(index),
            constraints: network.constraints_of(deciding(step)),
            after: self.plan.sources(network, &deciding(step)).into_iter().filter(|&source| source != index).collect(),
            method: step.placed.method,
            solutions: step.placed.solutions,
            freedoms: self.step_freedoms()[index],
        };
        self.plan.steps.iter().enumerate().map(stage).collect()
    }

    fn share(&self, index: usize) -> Share {
        let (network, variables) = (&self.network, &self.plan.steps[index].variables);
        let objects = network.system.owners(variables.iter().copied());
        let owned = objects.iter().flat_map(|&object| network.system.objects[object].variables.clone());
        let later: Vec<u32> = owned.filter(|&v| self.plan.step_of(v).is_none_or(|step| step > index)).collect();
        match later.is_empty() {
            true => Share::Rest,
            false if variables.iter().all(|&v| network.turns(v)) && !later.iter().any(|&v| network.turns(v)) => {
                Share::Direction
            }
            false => Share::Part,
        }
    }

    /// Takes hold of `handle`, asking for so many `freedoms` of it.
    pub fn drag(&self, handle: &Vector, freedoms: usize) -> Drag {
        let freedoms = if self.status == Status::Solved { freedoms } else { 0 };
        Drag::new(self.plain_network(), self.position.values.clone(), handle, freedoms)
    }
}

/// Whether the same rows read the same variables of the same objects.
fn same_shape(a: &Network, b: &Network) -> bool {
    let same_row = |(a, b): (&Row, &Row)| (&a.variables, a.role, a.constraint) == (&b.variables, b.role, b.constraint);
    let objects = |network: &Network| -> Vec<_> {
        network.system.objects.iter().map(|o| (o.kind, o.variables.clone())).collect()
    };
    a.rows.len() == b.rows.len() && objects(a) == objects(b) && a.rows.iter().zip(&b.rows).all(same_row)
}
