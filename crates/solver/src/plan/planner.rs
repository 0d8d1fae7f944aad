//! Turns the network into a dependency graph, solving as it goes.
//!
//! Counting only proposes a step; whether its rows really fix it is decided at the values that came before.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::construct::MOST_VARIABLES;
use super::matching::fixed_blocks;
use super::place::{Outcome, Placed, Task};
use super::{Choices, Failure, NO_STEP, Plan, Step};
use crate::model::expr::combine;
use crate::model::relation::Role;
use crate::model::system::ObjectKind;
use crate::model::tape::Sides;
use crate::network::{Network, sorted};
use crate::numeric::block::Block;
use crate::numeric::newton::Defeat;
use crate::numeric::rank::Echelon;

/// After so many rounds of finding rows that only repeat others, what is left is solved together.
const MOST_ROUNDS: usize = 12;

/// No more variables than this are iterated on as a last resort.
const MOST_TOGETHER: usize = 600;

pub struct Planner<'a> {
    network: &'a Network,
    choices: &'a Choices,
    plan: Plan,
    known: Vec<bool>,
    /// For each row, how many of its variables are not known.
    waiting: Vec<u32>,
    /// Rows that are known to repeat others, and so take no freedom.
    repeats: Vec<bool>,
    /// For each group, the rows that wait for it alone.
    ready: Vec<SmallVec<[u32; 4]>>,
    queue: VecDeque<u32>,
    queued: Vec<bool>,
    /// Groups that their ready rows may fix, but not in closed form.
    deferred: VecDeque<u32>,
    /// The keys of the attempts that found no closed form, so that it is not sought again.
    formless: FxHashSet<u64>,
    /// Variables of a part of the figure that failed. The rest is still solved.
    abandoned: Vec<bool>,
}

impl<'a> Planner<'a> {
    pub fn new(network: &'a Network, choices: &'a Choices, repeats: &[u32]) -> Planner<'a> {
        let (variables, groups) = (network.guesses.len(), network.system.objects.len());
        let known: Vec<bool> = (0..variables as u32).map(|v| network.kind(v) == ObjectKind::Dimension).collect();
        let open = |row: &crate::network::Row| row.variables.iter().filter(|&&v| !known[v as usize]).count() as u32;
        let mut planner = Planner {
            network,
            choices,
            plan: Plan::new(network),
            waiting: network.rows.iter().map(open).collect(),
            known,
            repeats: vec![false; network.rows.len()],
            ready: vec![SmallVec::new(); groups],
            queue: VecDeque::new(),
            queued: vec![false; groups],
            deferred: VecDeque::new(),
            formless: FxHashSet::default(),
            abandoned: vec![false; variables],
        };
        repeats.iter().for_each(|&row| planner.repeats[row as usize] = true);
        planner
    }

    pub fn run(mut self) -> Plan {
        self.construct();
        self.finish()
    }

    /// Places all that can be constructed one object at a time. Returns whether nothing is left to place.
    pub fn construct(&mut self) -> bool {
        for row in self.network.live_rows() {
            if self.waiting[row as usize] == 0 && self.plan.closed_in[row as usize] == NO_STEP {
                self.attempt(&[], &[row], false);
            }
            self.offer(row);
        }
        self.propagate(false);
        let has_hints = self.network.rows.last().is_some_and(|row| row.role.is_hint());
        while has_hints && self.place_pairs() {}
        !(0..self.known.len() as u32).any(|variable| self.is_open(variable))
    }

    /// Constructs two objects at once where each waits for the other, as the ends of a chamfer do. Counting does not
    /// find these where they rest on hints. Returns whether it placed any.
    fn place_pairs(&mut self) -> bool {
        let (network, before) = (self.network, self.plan.steps.len());
        for row in network.live_rows().filter(|&row| network.row(row).role == Role::Counted) {
            if self.waiting[row as usize] == 0 || network.is_cancelled() {
                continue;
            }
            let mut objects = self.unknown_in(row).map(|variable| network.object_of(variable));
            let Some(first) = objects.next() else { continue };
            let Some(second) = objects.find(|&object| object != first) else { continue };
            let is_point = |object: usize| network.system.kind(object) == ObjectKind::Point;
            if !is_point(first) || !is_point(second) || objects.any(|object| object != second) {
                continue;
            }
            drop(objects);
            let owned = [first, second].into_iter().flat_map(|object| network.system.objects[object].variables.clone());
            let variables: Vec<u32> = owned.filter(|&variable| self.is_open(variable)).collect();
            let rows = self.closed_by(&variables);
            if !variables.is_empty() && self.may_construct(&variables, &rows) {
                self.attempt(&variables, &rows, false);
                self.propagate(false);
            }
        }
        self.plan.steps.len() > before
    }

    /// For each variable.
    pub fn known(&self) -> &[bool] {
        &self.known
    }

    /// Places what [`Planner::construct`] has left.
    pub fn finish(mut self) -> Plan {
        self.propagate(true);
        for _ in 0..MOST_ROUNDS {
            if self.network.is_cancelled() || !self.break_cycles() {
                break;
            }
        }
        self.settle_the_rest();
        self.plan
    }

    fn unknown_in(&self, row: u32) -> impl Iterator<Item = u32> + Clone {
        self.network.row(row).variables.iter().copied().filter(|&variable| !self.known[variable as usize])
    }

    #[inline]
    fn is_open(&self, variable: u32) -> bool {
        let index = variable as usize;
        !self.known[index] && !self.abandoned[index] && self.network.kind(variable) != ObjectKind::Helper
    }

    /// Hands the row to the group that it waits for, if there is just one.
    fn offer(&mut self, row: u32) {
        let network = self.network;
        if network.row(row).role == Role::Span {
            return;
        }
        let mut waits_for = None;
        for variable in self.unknown_in(row) {
            let group = network.system.variables[variable as usize].group;
            if *waits_for.get_or_insert(group) != group {
                return;
            }
        }
        let Some(group) = waits_for else { return };
        self.ready[group as usize].push(row);
        if !std::mem::replace(&mut self.queued[group as usize], true) {
            self.queue.push_back(group);
        }
    }

    /// Places one object after another, for as long as any has enough known about it.
    fn propagate(&mut self, may_iterate: bool) {
        while !self.network.is_cancelled() {
            if let Some(group) = self.queue.pop_front() {
                self.queued[group as usize] = false;
                self.place(group, false);
            } else if may_iterate && let Some(group) = self.deferred.pop_front() {
                self.place(group, true);
            } else {
                return;
            }
        }
    }

    /// Fixes the group, or a part of it such as a line's direction.
    fn place(&mut self, group: u32, may_iterate: bool) {
        // A helper that would help place nothing is passed over before its rows are sorted.
        let first = self.ready[group as usize].iter().filter_map(|&row| self.unknown_in(row).next()).min();
        if first.is_none_or(|first| self.abandoned[first as usize] || self.is_needless(first)) {
            return;
        }
        let mut rows = std::mem::take(&mut self.ready[group as usize]);
        rows.sort_unstable();
        rows.dedup();
        rows.retain(|row| self.waiting[*row as usize] > 0);
        self.ready[group as usize] = SmallVec::from_slice(&rows);
        let mut parts: SmallVec<[SmallVec<[u32; 4]>; 4]> = rows.iter().map(|&r| self.unknown_in(r).collect()).collect();
        let mut whole: SmallVec<[u32; 4]> = parts.iter().flatten().copied().collect();
        whole.sort_unstable();
        whole.dedup();
        parts.retain(|part| part.len() < whole.len());
        parts.sort_unstable_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        parts.dedup();
        for part in std::iter::once(&whole).chain(&parts) {
            let within = |row: &u32| self.unknown_in(*row).all(|variable| part.contains(&variable));
            let closed: SmallVec<[u32; 8]> = rows.iter().copied().filter(within).collect();
            if !self.may_construct(part, &closed) {
                continue;
            }
            match self.attempt(part, &closed, may_iterate) {
                Outcome::Deferred if self.network.kind(part[0]) != ObjectKind::Helper => self.deferred.push_back(group),
                Outcome::Deferred | Outcome::Loose(_) => {}
                _ => return,
            }
        }
    }

    /// Whether the rows are enough, by counting, for a construction of the variables.
    fn may_construct(&self, variables: &[u32], rows: &[u32]) -> bool {
        let takes = |row: u32| matches!(self.network.row(row).role, Role::Counted | Role::Hint);
        rows.iter().filter(|&&row| takes(row) && !self.is_spent(row, variables)).count() >= variables.len()
    }

    /// Whether the row has a stand-in that holds once `variables` are placed. Its own locus would then be the same
    /// again, or all of the plane but for rounding.
    fn is_spent(&self, row: u32, variables: &[u32]) -> bool {
        self.network.row(row).stand_in.is_some_and(|hint| self.unknown_in(hint).all(|v| variables.contains(&v)))
    }

    /// The rows, with the spans that wait only for `variables`.
    fn with_spans(&self, variables: &[u32], rows: &[u32]) -> SmallVec<[u32; 8]> {
        let readers = variables.iter().flat_map(|&variable| self.network.readers(variable)).copied();
        let is_near = |row: u32| self.waiting[row as usize] as usize <= variables.len();
        let spans = readers.filter(|&row| is_near(row) && self.network.row(row).role == Role::Span);
        let mut all: SmallVec<[u32; 8]> = rows.into();
        all.extend(
            spans.filter(|&row| self.unknown_in(row).all(|variable| variables.binary_search(&variable).is_ok())),
        );
        all.sort_unstable();
        all.dedup();
        all
    }

    /// Whether it belongs to a helper that would help place nothing.
    fn is_needless(&self, variable: u32) -> bool {
        let object = &self.network.system.objects[self.network.object_of(variable)];
        let helps = |&row: &u32| self.network.row(row).variables.iter().any(|&v| self.is_open(v));
        object.kind == ObjectKind::Helper
            && !object.variables.clone().any(|v| self.network.readers(v).iter().any(helps))
    }

    /// Makes a step of it, if the rows fix the variables.
    fn attempt(&mut self, variables: &[u32], rows: &[u32], may_iterate: bool) -> Outcome {
        let choice = variables.first().and_then(|first| self.choices.get(first)).copied().unwrap_or(0);
        let rows = self.with_spans(variables, rows);
        let spent: SmallVec<[u32; 4]> = rows.iter().copied().filter(|&row| self.is_spent(row, variables)).collect();
        let task = Task { network: self.network, variables, rows: &rows };
        let key = combine((variables, &rows[..], &spent[..]), []);
        let outcome = match self.formless.contains(&key) {
            true if may_iterate => task.fix_numerically(&mut self.plan.values, choice, true),
            true => Outcome::Deferred,
            false => task.fix(&mut self.plan.values, choice, may_iterate, &spent),
        };
        match outcome {
            Outcome::Fixed(placed) => self.commit(task, placed, false),
            Outcome::Failed(defeat) => self.fail(task, Some(defeat)),
            Outcome::Exhausted => self.fail(task, None),
            Outcome::Loose(true) => self.note_repeats(task),
            Outcome::Deferred => _ = self.formless.insert(key),
            Outcome::Loose(false) => {}
        }
        outcome
    }

    fn commit(&mut self, task: Task, placed: Placed, loose: bool) {
        let spent = task.rows.iter().copied().filter(|&row| !loose && self.is_spent(row, task.variables)).collect();
        self.plan.push(Step { variables: task.variables.into(), rows: task.rows.into(), spent, placed, loose });
        for &variable in task.variables {
            self.known[variable as usize] = true;
            self.network.readers(variable).iter().for_each(|&row| self.waiting[row as usize] -= 1);
        }
        let mut offered: &[u32] = &[];
        for readers in task.variables.iter().map(|&variable| self.network.readers(variable)) {
            // The coordinates of a point mostly have the same readers.
            if readers != std::mem::replace(&mut offered, readers) {
                for &row in readers {
                    if self.waiting[row as usize] > 0 {
                        self.offer(row);
                    }
                }
            }
        }
    }

    fn fail(&mut self, task: Task, defeat: Option<Defeat>) {
        task.reset(&mut self.plan.values);
        // Iteration need not come to rest to show that more equations than unknowns pull against each other.
        let counted = task.rows.iter().filter(|&&row| self.network.row(row).role == Role::Counted).count();
        let is_overdone = defeat == Some(Defeat::Unsolved) && counted > task.variables.len();
        let defeat = if is_overdone { Some(Defeat::Stuck) } else { defeat };
        self.plan.failures.push(Failure { rows: task.rows.to_vec(), defeat });
        let mut pending = task.variables.to_vec();
        while let Some(variable) = pending.pop() {
            if !std::mem::replace(&mut self.abandoned[variable as usize], true) {
                pending.extend(self.network.readers(variable).iter().flat_map(|&row| self.unknown_in(row)));
            }
        }
    }

    /// With the task's variables at one of its solutions.
    fn note_repeats(&mut self, task: Task) {
        repeated_rows(task, &self.plan.values).into_iter().for_each(|row| self.repeats[row as usize] = true);
    }

    /// Solves the cycles that counting says are fixed. Returns whether counting again would say something new.
    fn break_cycles(&mut self) -> bool {
        let open: Vec<u32> = (0..self.known.len() as u32).filter(|&variable| self.is_open(variable)).collect();
        if open.is_empty() {
            return false;
        }
        let counts = |row: &u32| self.network.row(*row).role == Role::Counted && !self.repeats[*row as usize];
        // A stand-in that needs no helper shows which variables its row really holds.
        let is_direct =
            |hint: &u32| self.waiting[*hint as usize] > 0 && self.unknown_in(*hint).all(|v| self.is_open(v));
        let index = |row: u32| {
            let row = self.network.row(row).stand_in.filter(is_direct).unwrap_or(row);
            self.unknown_in(row).filter_map(|variable| open.binary_search(&variable).ok()).collect()
        };
        let equations: Vec<Vec<usize>> = self.network.readers_of(&open).into_iter().filter(counts).map(index).collect();
        let repeats_before = self.repeats.clone();
        for block in fixed_blocks(open.len(), &equations) {
            let variables = sorted(block.into_iter().map(|i| open[i]).filter(|&variable| self.is_open(variable)));
            let rows = self.closed_by(&variables);
            let may_iterate = rows.iter().filter(|&&row| self.network.row(row).binds()).count() >= variables.len();
            if variables.is_empty() || self.network.is_cancelled() {
                continue;
            } else if !may_iterate {
                if variables.len() <= MOST_VARIABLES && self.may_construct(&variables, &rows) {
                    self.attempt(&variables, &rows, false);
                }
            } else if self.attempt(&variables, &rows, true) == Outcome::Loose(false) {
                let rows: Vec<u32> = rows.into_iter().filter(|&row| !self.network.row(row).role.is_limit()).collect();
                let task = Task { network: self.network, variables: &variables, rows: &rows };
                match task.reach(&mut self.plan.values, true) {
                    Ok(_) => self.note_repeats(task),
                    Err(defeat) => self.fail(task, Some(defeat)),
                }
            }
            self.propagate(true);
        }
        self.repeats != repeats_before
    }

    /// The rows that wait for `variables` and no others.
    fn closed_by(&self, variables: &[u32]) -> Vec<u32> {
        // Each row is taken from the first variable that it waits for, so that few are looked at twice.
        let mut rows = Vec::with_capacity(4 * variables.len());
        for &variable in variables {
            rows.extend(self.network.readers(variable).iter().copied().filter(|&row| {
                let mut unknown = self.unknown_in(row);
                self.waiting[row as usize] as usize <= variables.len()
                    && (self.known[variable as usize] || unknown.clone().next() == Some(variable))
                    && unknown.all(|variable| variables.binary_search(&variable).is_ok())
            }));
        }
        sorted(rows)
    }

    /// What keeps some freedom goes, a connected part at a time, to the solution nearest to its guesses.
    fn settle_the_rest(&mut self) {
        let mut seen = FxHashSet::default();
        for first in 0..self.known.len() as u32 {
            if self.network.is_cancelled() {
                return self.plan.failures.push(Failure { rows: Vec::new(), defeat: Some(Defeat::Unsolved) });
            }
            if !self.is_open(first) {
                continue;
            }
            let (variables, rows) = self.connected(first, &mut seen);
            let task = Task { network: self.network, variables: &variables, rows: &rows };
            match task.settle(&mut self.plan.values) {
                Ok(placed) => self.commit(task, placed, true),
                Err(defeat) => self.fail(task, Some(defeat)),
            }
        }
    }

    /// Iterates, from the guesses, on everything that `rows` are tied to, from as many other starts as `throws` allows
    /// for so many rows. Returns whether that solved it.
    pub fn solve_whole(&mut self, rows: &[u32], throws: fn(usize) -> usize) -> bool {
        let first = rows.iter().flat_map(|&row| self.unknown_in(row)).find(|&variable| self.is_open(variable));
        let Some(first) = first else { return true };
        let (variables, rows) = self.connected(first, &mut FxHashSet::default());
        let task = Task { network: self.network, variables: &variables, rows: &rows };
        let placed =
            (variables.len() <= MOST_TOGETHER).then(|| task.iterate(&mut self.plan.values, throws(rows.len())));
        placed.is_some_and(|placed| placed.map(|placed| self.commit(task, placed, true)).is_ok())
    }

    /// The open variables that rows tie to `first`, with the rest of their objects, and those rows.
    fn connected(&self, first: u32, seen: &mut FxHashSet<u32>) -> (Vec<u32>, Vec<u32>) {
        let (mut pending, mut found) = (vec![first], Vec::new());
        while let Some(variable) = pending.pop() {
            if self.is_open(variable) && seen.insert(variable) {
                found.push(variable);
                let ties = |role: Role| !role.is_hint() && role != Role::Span;
                let rows = self.network.readers(variable).iter().filter(|&&row| ties(self.network.row(row).role));
                pending.extend(rows.flat_map(|&row| self.unknown_in(row)));
                pending.extend(self.network.system.objects[self.network.object_of(variable)].variables.clone());
            }
        }
        let variables = sorted(found);
        let mut rows = self.closed_by(&variables);
        rows.retain(|&row| !self.network.row(row).role.is_hint());
        (variables, rows)
    }
}

/// The counted rows that add nothing to those before them, where the task's variables stand at a solution.
pub fn repeated_rows(task: Task, values: &[f64]) -> Vec<u32> {
    let block = Block::new(task.network, task.variables, task.rows, Sides::default());
    let Some(linear) = block.linearize(values) else { return Vec::new() };
    let mut repeated = Vec::new();
    for (&row, independent) in block.rows.iter().zip(Echelon::independent_rows(&linear.jacobian)) {
        match (task.network.row(row).role, independent) {
            (Role::Counted, false) => repeated.push(row),
            // It stands in for one of its two fellows.
            (Role::Spare, true) => drop(repeated.pop_if(|last| *last + 2 >= row)),
            _ => {}
        }
    }
    repeated
}
