//! The dependency graph: which variables are found from which rows, in what order, and how.

mod carry;
pub mod cluster;
mod construct;
mod limits;
mod matching;
pub mod place;
mod planner;
mod twist;

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, VecDeque};

use smallvec::SmallVec;

use self::place::{Method, Outcome, Placed, Task};
use self::planner::Planner;
use crate::network::{Network, sorted};
use crate::numeric::newton::Defeat;
use crate::scaffold;

/// Which solution to take where not the first, by the first variable of the step.
pub type Choices = BTreeMap<u32, usize>;

/// How many equations a search through other choices may evaluate.
const SEARCH_WORK: usize = 600_000;
/// A last search makes this many starts, or as many as make so many rows in all.
const LAST_THROWS: usize = 192;
const LAST_ROWS: usize = 2400;
const NO_STEP: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub struct Step {
    pub variables: SmallVec<[u32; 4]>,
    /// All the rows that wait for these variables last. They hold.
    pub rows: SmallVec<[u32; 4]>,
    /// Those of them whose stand-ins have spoken for them.
    pub spent: SmallVec<[u32; 4]>,
    pub placed: Placed,
    /// The rows may leave freedom.
    pub loose: bool,
}

impl Step {
    pub fn task<'a>(&'a self, network: &'a Network) -> Task<'a> {
        Task { network, variables: &self.variables, rows: &self.rows }
    }
}

#[derive(Clone, Debug)]
pub struct Failure {
    pub rows: Vec<u32>,
    /// `None` if it only lacks the solution that was chosen.
    pub defeat: Option<Defeat>,
}

impl Failure {
    /// Whether its rows pull against each other.
    pub fn is_clash(&self) -> bool {
        matches!(self.defeat, Some(Defeat::Conflict | Defeat::Stuck))
    }
}

#[derive(Clone, Debug)]
pub struct Plan {
    pub values: Vec<f64>,
    pub steps: Vec<Step>,
    pub failures: Vec<Failure>,
    pub choices: Choices,
    /// Whether every other choice that its failure depends on was tried.
    pub is_exhaustive: bool,
    /// For each variable and each row, its step.
    placed_in: Vec<u32>,
    closed_in: Vec<u32>,
}

impl Plan {
    pub fn new(network: &Network) -> Plan {
        let (placed_in, closed_in) = (vec![NO_STEP; network.guesses.len()], vec![NO_STEP; network.rows.len()]);
        let (values, (steps, failures, choices)) = (network.guesses.clone(), Default::default());
        Plan { values, steps, failures, choices, is_exhaustive: false, placed_in, closed_in }
    }

    fn push(&mut self, step: Step) {
        step.variables.iter().for_each(|&variable| self.placed_in[variable as usize] = self.steps.len() as u32);
        step.rows.iter().for_each(|&row| self.closed_in[row as usize] = self.steps.len() as u32);
        self.steps.push(step);
    }

    pub fn with_choices(network: &Network, repeats: &[u32], choices: Choices) -> Plan {
        network.work.add(network.rows.len() + network.guesses.len());
        let plan = Planner::new(network, &choices, repeats).run();
        Plan { choices, ..plan }
    }

    /// Takes the least disturbing solution of each step. Where constructions come to a stop, it looks for scaffolding
    /// that lets them go on, and leaves that in the network if it serves.
    pub fn first(network: &mut Network, repeats: &[u32]) -> Plan {
        let choices = Choices::new();
        let mut planner = Planner::new(network, &choices, repeats);
        let extended = if planner.construct() { None } else { scaffold::extended(network, planner.known()) };
        let helped = extended.map(|extended| (Plan::with_choices(&extended, repeats, Choices::new()), extended));
        match helped.filter(|(plan, _)| plan.failures.is_empty()) {
            Some((plan, extended)) => {
                *network = extended;
                plan
            }
            None => planner.finish(),
        }
    }

    /// Where the plan has come to a dead end, it tries the other solutions of earlier steps, for so much work.
    pub fn backtracked(self, network: &Network, repeats: &[u32], work: usize) -> Plan {
        let mut best = self;
        let limit = network.work.done() + work;
        let mut queue = VecDeque::from(best.ways_round(network, &Choices::new()));
        let mut tried = rustc_hash::FxHashSet::default();
        while network.has_time(limit)
            && let Some(choices) = queue.pop_front()
        {
            if !tried.insert(choices.clone()) {
                continue;
            }
            let plan = Plan::with_choices(network, repeats, choices);
            if plan.failures.iter().any(|failure| failure.defeat.is_none()) {
                continue;
            }
            // Getting further is a reason to go on from here, rather than from the other ways round.
            let further = plan.steps.len() > best.steps.len();
            let ways = plan.ways_round(network, &plan.choices);
            if plan.failures.is_empty() {
                return plan;
            } else if further {
                ways.into_iter().rev().for_each(|way| queue.push_front(way));
                best = plan;
            } else {
                queue.extend(ways);
            }
        }
        best.is_exhaustive = queue.is_empty();
        // A step that is barely fixed by its own rows can land too far off for a later one.
        let is_downstream = |failure: &Failure| !best.sources(network, &failure.rows).is_empty();
        let may_help = !best.failures.is_empty() && best.failures.iter().all(is_downstream);
        may_help.then(|| best.solved_together(network, repeats, |_| 6)).flatten().unwrap_or(best)
    }

    /// Backtracks in full, for an answer that the user is given. A failure that is not certain gets a last search.
    pub fn confirmed(self, network: &Network, repeats: &[u32]) -> Plan {
        let plan = self.backtracked(network, repeats, SEARCH_WORK);
        if plan.failures.is_empty() || plan.is_exhaustive && plan.fails_in_closed_form(network) {
            return plan;
        }
        plan.solved_together(network, repeats, |rows| (LAST_ROWS / rows.max(1)).min(LAST_THROWS)).unwrap_or(plan)
    }

    /// Whether some failure, and all that it depends on, owes nothing to iteration.
    pub fn fails_in_closed_form(&self, network: &Network) -> bool {
        let is_built = |step: &usize| self.steps[*step].placed.method != Method::Iteration;
        let mut certain = self.failures.iter().filter(|failure| failure.defeat == Some(Defeat::Conflict)).take(4);
        certain.any(|failure| self.upstream(network, &failure.rows).iter().flatten().all(is_built))
    }

    /// Iterates on the whole of each part that failed.
    fn solved_together(&self, network: &Network, repeats: &[u32], throws: fn(usize) -> usize) -> Option<Plan> {
        let choices = Choices::new();
        let mut planner = Planner::new(network, &choices, repeats);
        let solved = self.failures.iter().all(|failure| planner.solve_whole(&failure.rows, throws));
        solved.then(|| planner.run()).filter(|plan| plan.failures.is_empty())
    }

    /// Each way to change one choice that the first failure depends on, the latest first.
    fn ways_round(&self, network: &Network, choices: &Choices) -> Vec<Choices> {
        let Some(failure) = self.failures.first() else { return Vec::new() };
        let upstream = sorted(self.upstream(network, &failure.rows).into_iter().flatten());
        upstream.iter().rev().filter_map(|&step| self.next_choice(step, choices)).take(64).collect()
    }

    /// The choices with the next solution of `step`, if it may have one.
    pub fn next_choice(&self, step: usize, choices: &Choices) -> Option<Choices> {
        let step = &self.steps[step];
        let first = step.variables.first().filter(|_| step.placed.has_others)?;
        let mut next = choices.clone();
        *next.entry(*first).or_default() += 1;
        Some(next)
    }

    pub fn step_of(&self, variable: u32) -> Option<usize> {
        Some(self.placed_in[variable as usize]).filter(|&step| step != NO_STEP).map(|step| step as usize)
    }

    pub fn step_closing(&self, row: u32) -> Option<usize> {
        Some(self.closed_in[row as usize]).filter(|&step| step != NO_STEP).map(|step| step as usize)
    }

    /// The steps that place what `rows` read, in order.
    pub fn sources(&self, network: &Network, rows: &[u32]) -> Vec<usize> {
        sorted(rows.iter().flat_map(|&row| &network.row(row).variables).filter_map(|&variable| self.step_of(variable)))
    }

    /// The steps that `rows` depend on: first those that they read, then those that those read, and so on.
    pub fn upstream(&self, network: &Network, rows: &[u32]) -> Vec<Vec<usize>> {
        let mut seen = vec![false; self.steps.len()];
        let (mut layers, mut rows) = (Vec::new(), rows.to_vec());
        loop {
            let mut layer = self.sources(network, &rows);
            layer.retain(|&step| !std::mem::replace(&mut seen[step], true));
            if layer.is_empty() {
                return layers;
            }
            rows = layer.iter().flat_map(|&step| self.steps[step].rows.clone()).collect();
            layers.push(layer);
        }
    }

    /// Redoes the steps of `rows`, and those downstream of whatever that moves.
    /// Returns how many, or `None` if the plan no longer fits, and has been left half redone.
    pub fn redo(&mut self, network: &Network, rows: &[u32], variables: &[u32]) -> Option<usize> {
        if !self.failures.is_empty() || !self.choices.is_empty() {
            return None;
        }
        let own = variables.iter().map(|&variable| self.placed_in[variable as usize]);
        let mut due: BinaryHeap<_> =
            rows.iter().map(|&row| self.closed_in[row as usize]).chain(own).map(Reverse).collect();
        let (mut last, mut redone) = (NO_STEP, 0);
        while let Some(Reverse(index)) = due.pop() {
            if index == NO_STEP || index == std::mem::replace(&mut last, index) {
                continue;
            }
            if network.is_cancelled() {
                return None;
            }
            let step = &mut self.steps[index as usize];
            let before: SmallVec<[f64; 8]> = step.variables.iter().map(|&v| self.values[v as usize]).collect();
            let task = step.task(network);
            step.placed = match step.loose {
                true => task.settle(&mut self.values).ok()?,
                false => match task.fix(&mut self.values, 0, true, &step.spent) {
                    Outcome::Fixed(placed) => placed,
                    _ => return None,
                },
            };
            redone += 1;
            let moved = step.variables.iter().zip(before).filter(|&(&v, old)| self.values[v as usize] != old);
            let readers = moved.flat_map(|(&variable, _)| network.readers(variable));
            due.extend(readers.map(|&row| self.closed_in[row as usize]).filter(|&step| step > index).map(Reverse));
        }
        Some(redone)
    }
}
