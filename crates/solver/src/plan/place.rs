//! Solves one block: in closed form if it can be, else by iteration on that block alone.

use super::construct::{Constructed, Construction, MOST_VARIABLES};
use super::twist::twist;
use crate::model::system::{Effort, ObjectKind};
use crate::network::Network;
use crate::numeric::block::Block;
use crate::numeric::largest;
use crate::numeric::newton::{Defeat, THROWS};

/// How a step of the plan finds its answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Method {
    /// There is nothing to find: its constraints hold as things stand.
    Check,
    /// Where its loci meet.
    Intersection,
    /// The nearest point of its loci.
    Projection,
    /// One linear system.
    Linear,
    /// The least twist of a part, then the shortest shift.
    Twist,
    Iteration,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Placed {
    pub method: Method,
    /// How many solutions it had to choose from, on the sides that the guess shows.
    pub solutions: usize,
    /// Whether there may be others than the one taken.
    pub has_others: bool,
}

impl Placed {
    fn only(method: Method) -> Placed {
        Placed { method, solutions: 1, has_others: method == Method::Iteration }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Outcome {
    Fixed(Placed),
    /// The rows leave freedom. With `true`, the variables stand at one of the solutions.
    Loose(bool),
    /// It would take iteration, and that was not allowed.
    Deferred,
    Failed(Defeat),
    /// It has fewer solutions than the number of the one asked for.
    Exhausted,
}

/// Some variables, in order, and all the rows that wait only for them.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub network: &'a Network,
    pub variables: &'a [u32],
    pub rows: &'a [u32],
}

impl<'a> Task<'a> {
    pub(super) fn block(&self) -> Block<'a> {
        self.block_at(&self.network.guesses)
    }

    pub fn reset(&self, values: &mut [f64]) {
        self.variables.iter().for_each(|&v| values[v as usize] = self.network.guesses[v as usize]);
    }

    pub(super) fn write(&self, values: &mut [f64], position: &[f64]) {
        self.variables.iter().zip(position).for_each(|(&variable, &value)| values[variable as usize] = value);
    }

    pub fn turns_a_body(&self) -> bool {
        self.variables.iter().any(|&v| self.network.turns(v) && self.network.kind(v) == ObjectKind::Body)
    }

    /// Large blocks get few fresh starts: each costs much, and is unlikely to land anywhere.
    pub(super) fn throws(&self) -> usize {
        if self.network.system.effort == Effort::Glance {
            return 0;
        }
        (4000 / self.variables.len().max(1)).clamp(1, THROWS.len())
    }

    /// Fixes the variables at solution number `choice`, counting from the least disturbing.
    /// A construction does not draw the rows that are `spent`.
    pub fn fix(&self, values: &mut [f64], choice: usize, may_iterate: bool, spent: &[u32]) -> Outcome {
        self.reset(values);
        if self.variables.is_empty() {
            let holds = self.network.all_hold(self.rows, values);
            return if holds { Outcome::Fixed(Placed::only(Method::Check)) } else { Outcome::Failed(Defeat::Conflict) };
        }
        if self.variables.len() <= MOST_VARIABLES && !self.turns_a_body() {
            let mut construction = Construction::new(self.network, self.variables, self.rows, values);
            construction.spent = spent;
            match construction.solve(values, choice > 0) {
                Constructed::Solutions(solutions) if solutions.is_empty() => return self.rescue(values),
                Constructed::Solutions(solutions) => {
                    let Some(chosen) = solutions.get(choice) else { return Outcome::Exhausted };
                    self.write(values, chosen);
                    let has_side = |row: u32| self.network.row(row).tape.has_sides;
                    let has_others = solutions.len() > 1 || construction.equations().any(has_side);
                    return Outcome::Fixed(Placed {
                        method: Method::Intersection,
                        solutions: solutions.len(),
                        has_others,
                    });
                }
                Constructed::Continuum => return Outcome::Loose(false),
                Constructed::Unknown => {}
            }
        }
        self.fix_numerically(values, choice, may_iterate)
    }

    /// [`Task::fix`] for rows that have no closed form.
    pub fn fix_numerically(&self, values: &mut [f64], choice: usize, may_iterate: bool) -> Outcome {
        // Limits are left aside at first. If the rows leave freedom, that can be used to meet them.
        let equations: Vec<u32> = self.rows.iter().copied().filter(|&r| !self.network.row(r).role.is_limit()).collect();
        let mut method = Method::Check;
        for rows in [&equations[..], self.rows] {
            self.reset(values);
            method = match (Task { rows, ..*self }).reach(values, may_iterate) {
                Ok(Some(method)) => method,
                Ok(None) => return Outcome::Deferred,
                Err(defeat) => return Outcome::Failed(defeat),
            };
            if !self.block_at(values).is_determined(values) {
                return Outcome::Loose(true);
            }
            if rows.len() == self.rows.len() || self.network.all_hold(self.rows, values) {
                break;
            }
        }
        if choice > 0 && !self.take_another(values, choice) {
            return Outcome::Exhausted;
        }
        Outcome::Fixed(Placed { has_others: method != Method::Linear, ..Placed::only(method) })
    }

    /// The block on the sides that `values` show.
    pub fn block_at(&self, values: &[f64]) -> Block<'a> {
        Block::new(self.network, self.variables, self.rows, self.network.sides(self.rows, values))
    }

    /// The loci do not meet, unless they all but coincide, and rounding hid it.
    fn rescue(&self, values: &mut [f64]) -> Outcome {
        if self.variables.iter().any(|&v| self.network.kind(v) == ObjectKind::Helper) || !self.block().follow(values) {
            return Outcome::Failed(Defeat::Conflict);
        }
        if self.block_at(values).is_determined(values) {
            Outcome::Fixed(Placed::only(Method::Iteration))
        } else {
            Outcome::Loose(true)
        }
    }

    /// Finds some solution near the guess. `None` if that would take iteration, which is not allowed.
    pub fn reach(&self, values: &mut [f64], may_iterate: bool) -> Result<Option<Method>, Defeat> {
        let mut block = self.block();
        if self.turns_a_body() {
            if let Some(method) = self.twist_and_shift(values, may_iterate) {
                return Ok(Some(method));
            }
        } else if block.is_linear() && block.follow(values) {
            return Ok(Some(Method::Linear));
        }
        if !may_iterate {
            return Ok(None);
        }
        self.search(values, self.throws()).map(|()| Some(Method::Iteration))
    }

    /// Iterates from `values` to a solution: the one that the drawing leads to, if it does lead to one.
    fn search(&self, values: &mut [f64], throws: usize) -> Result<(), Defeat> {
        let mut block = self.block();
        if self.carry(&block.rows, values) { Ok(()) } else { block.search(values, throws) }
    }

    /// Turns the parts as little as their attitudes require, then tries to do the rest by shifts alone.
    /// If that fails, they are left turned.
    fn twist_and_shift(&self, values: &mut [f64], may_iterate: bool) -> Option<Method> {
        let network = self.network;
        twist(network, self.variables, self.rows, values);
        let (turning, shifting): (Vec<u32>, Vec<u32>) = self.variables.iter().partition(|&&v| network.turns(v));
        let is_attitude = |row: &u32| network.row(*row).variables.iter().all(|v| shifting.binary_search(v).is_err());
        let (attitudes, positions): (Vec<u32>, Vec<u32>) = self.rows.iter().copied().partition(is_attitude);
        let mut method = Method::Twist;
        if !network.all_hold(&attitudes, values) {
            let turn = Task { network, variables: &turning, rows: &attitudes };
            let mut block = turn.block();
            let anchors: Vec<_> = block.read(values).into_iter().map(Some).collect();
            if !may_iterate || turn.search(values, self.throws()).is_err() {
                return None;
            }
            block.slide(values, &anchors);
            method = Method::Iteration;
        }
        let shift = Task { network, variables: &shifting, rows: &positions };
        let shifted = shift.shift(values, may_iterate);
        if shifted.is_none() {
            shift.reset(values);
        }
        Some(method.max(shifted?))
    }

    fn shift(&self, values: &mut [f64], may_iterate: bool) -> Option<Method> {
        let mut block = self.block();
        if block.is_linear() {
            return block.follow(values).then_some(Method::Linear);
        }
        if self.variables.len() <= MOST_VARIABLES {
            let construction = Construction::new(self.network, self.variables, self.rows, values);
            let found = match construction.solve(values, false) {
                Constructed::Solutions(solutions) => Some(solutions.into_iter().next()?),
                Constructed::Continuum => construction.nearest(values),
                Constructed::Unknown => None,
            };
            if let Some(position) = found {
                self.write(values, &position);
                return Some(Method::Intersection);
            }
        }
        (may_iterate && block.follow(values)).then(|| {
            block.slide(values, &self.anchors());
            Method::Iteration
        })
    }

    pub(super) fn anchors(&self) -> Vec<Option<f64>> {
        let anchor = |&v: &u32| (self.network.kind(v) != ObjectKind::Contact).then(|| self.network.guesses[v as usize]);
        self.variables.iter().map(anchor).collect()
    }

    /// Moves on from the solution in `values` to the `choice`th nearest of the others that scattered starts find.
    fn take_another(&self, values: &mut [f64], choice: usize) -> bool {
        let mut block = self.block();
        let mut seen = vec![self.canonical(block.read(values))];
        for found in block.explore(values, 3 * self.throws(), usize::MAX).0 {
            let found = self.canonical(found);
            if seen.iter().all(|other| largest(&block.between(other, &found)) > 1e-5 * self.network.extent) {
                seen.push(found);
            }
        }
        seen.get(choice).map(|chosen| self.write(values, chosen)).is_some()
    }

    /// A quaternion and its negative are one rotation.
    fn canonical(&self, mut position: Vec<f64>) -> Vec<f64> {
        for (index, &variable) in self.variables.iter().enumerate() {
            let object = &self.network.system.objects[self.network.object_of(variable)];
            if object.kind == ObjectKind::Body && object.variables.start == variable && index + 4 <= position.len() {
                let quaternion = &mut position[index..index + 4];
                let sign = quaternion.iter().find(|x| x.abs() > 1e-6).map_or(1.0, |x| x.signum());
                quaternion.iter_mut().for_each(|x| *x *= sign);
            }
        }
        position
    }

    /// Where the rows, which are no limits, leave freedom: the solution nearest to the guess.
    pub(super) fn nearest(&self, values: &mut [f64]) -> Result<Placed, Defeat> {
        self.reset(values);
        let mut block = self.block();
        if block.linearize(values).is_some_and(|linear| largest(&linear.residuals) <= 1e-14 * self.network.extent)
            && block.holds(values)
        {
            return Ok(Placed::only(Method::Check));
        }
        if self.turns_a_body() {
            if let Some(method) = self.twist_and_shift(values, true) {
                return Ok(Placed { has_others: false, ..Placed::only(method) });
            }
        } else if block.is_linear() && self.variables.len() > MOST_VARIABLES && block.follow(values) {
            return Ok(Placed::only(Method::Linear));
        } else if self.variables.len() <= MOST_VARIABLES
            && let Some(nearest) = Construction::new(self.network, self.variables, self.rows, values).nearest(values)
        {
            self.write(values, &nearest);
            return Ok(Placed::only(Method::Projection));
        }
        self.iterate(values, self.throws())
    }

    /// Goes from `values` to a solution, and on to the nearest.
    pub fn iterate(&self, values: &mut [f64], throws: usize) -> Result<Placed, Defeat> {
        self.search(values, throws)?;
        self.block().slide(values, &self.anchors());
        Ok(Placed { has_others: false, ..Placed::only(Method::Iteration) })
    }
}
