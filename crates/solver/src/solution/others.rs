//! A solution among the others: telling it from them, and going over to one.

use super::{Solution, Status};
use crate::diagnosis::sides;
use crate::drag::slide;
use crate::fences::Fences;
use crate::model::expr::Expr;
use crate::model::op::Op;
use crate::model::relation::{Equation, Role};
use crate::model::system::{ConstraintId, ObjectKind};
use crate::network::Row;
use crate::plan::{Choices, Plan};
use crate::{Branch, Change, Position};

impl Solution {
    /// The sides and senses of the answer.
    pub fn branch(&self) -> Branch {
        Branch::new(&self.network, &self.clusters, &self.plan.values)
    }

    /// As much of that as [`Solution::change`] needs of this answer.
    pub fn choices(&self) -> Branch {
        Branch::of_choices(&self.network, &self.clusters, &self.plan)
    }

    /// How the answer, whose choices are `own`, differs from one that the same figure has with other dimensions.
    pub fn change(&self, own: &Branch, other: &Branch) -> Change {
        own.change_from(other, &self.plan)
    }

    /// Likewise, whether it is much nearer to a dead point than the other.
    pub fn is_closing(&self, own: &Branch, other: &Branch) -> bool {
        own.is_closing(other, &self.plan)
    }

    /// The constraints of the first side that is not the one which the guesses show. It is empty if there is none.
    pub fn strayed(&self) -> Vec<ConstraintId> {
        if self.status == Status::Solved { sides::strayed(&self.network, &self.plan) } else { Vec::new() }
    }

    /// Goes over to the answer that has the sides and senses of `branch`, and says whether there is one.
    pub fn keep(&mut self, branch: &Branch) -> bool {
        const WORK: usize = 2_000_000;
        let (network, limit) = (&self.network, self.network.work.done() + WORK);
        let mut plan = Plan::with_choices(network, &self.clusters.repeats, Choices::new());
        while let Some(step) = Branch::of_choices(network, &self.clusters, &plan).change_from(branch, &plan).flipped {
            let Some(choices) = plan.next_choice(step, &plan.choices).filter(|_| network.has_time(limit)) else {
                return false;
            };
            plan = Plan::with_choices(network, &self.clusters.repeats, choices);
        }
        if !plan.failures.is_empty() {
            return false;
        }
        (self.position, self.plan) = (self.position_of(&plan), plan);
        self.conclude();
        self.status == Status::Solved
    }

    /// Where the figure stands once it has slid along its freedoms, to bring `formulas` as near to `target` as they come.
    /// It may break an inequality, which a solve from there mends, but does not go over to the other side of one.
    pub fn slid(&self, formulas: &[Expr], target: &[f64]) -> Position {
        let (limited, mut start) = (self.plain_network(), self.position.values.clone());
        start.resize(limited.guesses.len(), 0.0);
        // A slide stops at the first limit that it meets, so it knows only those that it must go along, as equations.
        let holding = |held: &[u32]| {
            let mut network = limited.clone();
            for (index, row) in (0..).zip(&mut network.rows).filter(|(_, row)| row.role == Role::Bound) {
                match held.contains(&index) {
                    true => row.role = Role::Counted,
                    false => *row = Row::new(&Equation::new(1.0.into(), row.unit, Role::Bound), row.constraint),
                }
            }
            network.index();
            network
        };
        let (sides, mut held) = (Fences::new(&limited, &start), Vec::new());
        loop {
            let mut values = start.clone();
            slide(holding(&held), formulas, target, &mut values);
            let Some(fence) = Fences::new(&limited, &values).crossed(&sides).next() else {
                return Position::new(values);
            };
            let mut against = start.clone();
            slide(holding(&held), std::slice::from_ref(&limited.row(fence).formula), &[0.0], &mut against);
            if held.contains(&fence) || !limited.all_hold(&[fence + 1], &against) {
                return Position::new(start);
            }
            held.push(fence);
            start = against[..start.len()].to_vec();
        }
    }

    /// Whether some hinge's angle is read off its parts, so that only its guess says how many whole turns it has made.
    pub fn counts_turns(&self) -> bool {
        let winds = |row: &u32| self.network.row(*row).tape.operations().flatten().any(|(op, ..)| op == Op::Winding);
        self.plan.steps.iter().any(|step| {
            step.variables.iter().any(|&variable| self.network.kind(variable) == ObjectKind::Number)
                && step.rows.iter().any(winds)
        })
    }

    /// This solution, and up to `limit - 1` others: those that change the fewest choices first.
    pub fn solutions(&self, limit: usize) -> Vec<Position> {
        let mut found = vec![self.position.clone()];
        let mut queue = std::collections::VecDeque::from([self.plan.clone()]);
        let mut tried = rustc_hash::FxHashSet::<Choices>::from_iter([self.plan.choices.clone()]);
        let enough_work = self.network.work.done() + 5_000_000;
        while let Some(plan) = queue.pop_front() {
            for choices in (0..plan.steps.len()).rev().filter_map(|step| plan.next_choice(step, &plan.choices)) {
                if found.len() >= limit || !self.network.has_time(enough_work) {
                    return found;
                }
                if !tried.insert(choices.clone()) {
                    continue;
                }
                let other = Plan::with_choices(&self.network, &self.clusters.repeats, choices);
                let position = self.position_of(&other);
                let solves = other.failures.is_empty() && self.tolerated.iter().all(|&id| self.agrees(id, &position));
                if solves && found.iter().all(|known| self.compare(known, &position).is_ne()) {
                    found.push(position);
                }
                if other.failures.iter().all(|failure| failure.defeat.is_some()) {
                    queue.push_back(other);
                }
            }
        }
        found
    }

    /// Among up to `limit` solutions, the one after this, going by coordinates and starting again after the last.
    pub fn next(&self, limit: usize) -> Option<Position> {
        let others = self.solutions(limit).split_off(1);
        let is_later = |other: &Position| self.compare(other, &self.position).is_gt();
        others.into_iter().reduce(|best, other| {
            let order = is_later(&best).cmp(&is_later(&other)).then_with(|| self.compare(&other, &best));
            if order.is_lt() { other } else { best }
        })
    }

    /// By the first of the user's variables in which they differ.
    fn compare(&self, a: &Position, b: &Position) -> std::cmp::Ordering {
        let network = &self.network;
        let shown = (0..a.values.len() as u32).filter(|&v| !network.system.owners([v]).is_empty());
        let mut differences = shown.map(|v| (a.values[v as usize] - b.values[v as usize]) * network.weight(v));
        differences.find(|difference| difference.abs() > 1e-6 * network.extent).unwrap_or(0.0).total_cmp(&0.0)
    }
}
