//! Finds a smallest set of constraints that cannot all hold, by solving subsets.

use rustc_hash::FxHashMap;

use crate::model::relation::Unit;
use crate::model::system::ConstraintId;
use crate::model::tape::Sides;
use crate::network::{Network, Row, sorted};
use crate::plan::{Failure, Plan};

/// How many equations the search may evaluate: a few seconds' worth at most.
const WORK: usize = 6_000_000;

/// Constraints that cannot all hold.
#[derive(Clone, Debug, PartialEq)]
pub struct Conflict {
    /// In order.
    pub constraints: Vec<ConstraintId>,
    /// Whether any one less was seen to be solvable. It is false only where the search was cut short.
    pub minimal: bool,
    pub miss: Option<Miss>,
}

/// How near one constraint can come to holding while the others of its conflict hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Miss {
    pub constraint: ConstraintId,
    pub amount: f64,
    /// Never `Sine`: that is given in degrees.
    pub unit: Unit,
}

struct Search {
    network: Network,
    limit: usize,
    verdicts: FxHashMap<Vec<ConstraintId>, bool>,
}

impl Search {
    fn new(network: &Network) -> Search {
        Search { network: network.clone(), limit: WORK, verdicts: FxHashMap::default() }
    }

    fn has_time(&self) -> bool {
        self.network.has_time(self.limit)
    }

    fn solve(&mut self, constraints: &[ConstraintId]) -> Plan {
        self.network.activate(constraints);
        Plan::find(&self.network, &[])
    }

    fn conflicts(&mut self, constraints: &[ConstraintId]) -> bool {
        if let Some(&verdict) = self.verdicts.get(constraints) {
            return verdict;
        }
        // The whole is known to conflict, so a part that no start solves is taken to as well.
        let verdict = !self.solve(constraints).failures.is_empty();
        self.verdicts.insert(constraints.to_vec(), verdict);
        verdict
    }

    /// Drops runs of constraints, ever shorter, for as long as the rest still conflict.
    fn shrink(&mut self, mut set: Vec<ConstraintId>) -> (Vec<ConstraintId>, bool) {
        let mut run = if set.len() > 12 { set.len() / 2 } else { 1 };
        while run > 0 {
            let mut start = 0;
            while start < set.len() {
                if !self.has_time() {
                    return (set, false);
                }
                let rest = [&set[..start], &set[(start + run).min(set.len())..]].concat();
                if self.conflicts(&rest) { set = rest } else { start += run }
            }
            run /= 2;
        }
        (set, true)
    }

    /// Any other conflict within `all` leaves out a member of `best`: so look without each, and so on in turn.
    fn improve(&mut self, all: &[ConstraintId], mut best: Vec<ConstraintId>) -> Vec<ConstraintId> {
        self.limit = self.limit.min(self.network.work.done() + WORK / 12);
        let mut queue = std::collections::VecDeque::from([(all.to_vec(), best.clone())]);
        while let Some((pool, found)) = queue.pop_front().filter(|_| best.len() > 1) {
            for left_out in found {
                let rest: Vec<_> = pool.iter().copied().filter(|&id| id != left_out).collect();
                if self.has_time() && !self.verdicts.contains_key(&rest) && self.conflicts(&rest) {
                    let (other, minimal) = self.shrink(rest.clone());
                    if minimal && other.len() < best.len() {
                        best.clone_from(&other);
                    }
                    queue.push_back((rest, other));
                }
            }
        }
        best
    }

    /// Holds all but the last, and brings that as near as they allow.
    fn miss(&mut self, set: &[ConstraintId]) -> Option<Miss> {
        let (&last, others) = set.split_last()?;
        let mut values = Some(self.solve(others)).filter(|plan| plan.failures.is_empty())?.values;
        values.resize(self.network.guesses.len(), 0.0);
        crate::drag::approach(&self.network, last, &mut values);
        worst(&self.network, last, &values)
    }
}

/// The largest of a constraint's residuals at `values`.
pub fn worst(network: &Network, constraint: ConstraintId, values: &[f64]) -> Option<Miss> {
    let rows = network.system.constraints[constraint].equations.iter().map(|e| Row::new(e, None));
    let mut missed: Vec<_> = rows.filter(|row| !network.holds(row, values)).collect();
    // Directions that are parallel, but in the wrong sense, fail only the guard on their cosine.
    let is_reversed =
        |row: &Row| !row.binds() && row.unit == Unit::Sine && row.tape.value(values, Sides::TRUE) < 1e-9 - 1.0;
    if missed.iter().any(is_reversed) {
        return Some(Miss { constraint, amount: 180.0, unit: Unit::Degrees });
    }
    missed.retain(Row::binds);
    let unit = missed.first()?.unit;
    let squares = missed.iter().filter(|row| row.unit == unit).map(|row| row.tape.value(values, Sides::TRUE).powi(2));
    let amount = Some(squares.sum::<f64>().sqrt()).filter(|amount| amount.is_finite())?;
    Some(match unit {
        Unit::Sine => Miss { constraint, amount: amount.min(1.0).asin().to_degrees(), unit: Unit::Degrees },
        unit => Miss { constraint, amount, unit },
    })
}

/// A smallest conflict among the `active` constraints, which `plan` failed to solve. `None` if its failure does not
/// show that there is one.
pub fn explain(network: &Network, plan: &Plan, active: &[ConstraintId]) -> Option<Conflict> {
    let mut failures = plan.failures.iter().filter(|failure| failure.is_clash()).peekable();
    failures.peek().filter(|_| !network.is_cancelled())?;
    let mut search = Search::new(network);
    let suspects = failures.take(4).map(|failure| suspects(&mut search, network, plan, failure));
    let suspects = suspects.flatten().min_by_key(Vec::len).unwrap_or_else(|| active.to_vec());
    let (mut constraints, minimal) = search.shrink(suspects);
    if minimal && active.len() > constraints.len() {
        constraints = search.improve(active, constraints);
    }
    let is_shown = if constraints == active {
        shows_conflict(network, plan, minimal)
    } else {
        // Fewer constraints are easier to solve, and then the search only failed to.
        search.network.activate(&constraints);
        shows_conflict(&search.network, &Plan::find_thoroughly(&search.network, &[]), minimal)
    };
    is_shown.then(|| Conflict { miss: search.miss(&constraints), constraints, minimal })
}

/// Where the constraints were not narrowed down, iteration is believed only if no choice before it was left untried.
fn shows_conflict(network: &Network, plan: &Plan, minimal: bool) -> bool {
    plan.failures.iter().any(Failure::is_clash) && (minimal || plan.is_exhaustive || plan.fails_in_closed_form(network))
}

/// The constraints of a failed step, and of as few layers of steps upstream as it takes to make a conflict.
fn suspects(search: &mut Search, network: &Network, plan: &Plan, failure: &Failure) -> Option<Vec<ConstraintId>> {
    let layers = plan.upstream(network, &failure.rows);
    let mut depth = 0;
    loop {
        let upstream = layers.iter().take(depth).flatten().flat_map(|&step| plan.steps[step].rows.iter());
        let set = sorted(network.constraints_of(upstream.chain(&failure.rows).copied()));
        if !search.has_time() {
            depth = layers.len();
        } else if search.conflicts(&set) {
            return Some(set);
        }
        if depth >= layers.len() {
            return None;
        }
        depth = 2 * depth + 1;
    }
}

/// The fewest `exact` constraints that keep the tolerant one from coming within its tolerance, and that one.
pub fn explain_tolerant(network: &Network, plan: &Plan, tolerant: ConstraintId, miss: Option<Miss>) -> Conflict {
    let mut search = Search::new(network);
    let equations = &network.system.constraints[tolerant].equations;
    let read = sorted(equations.iter().flat_map(|equation| equation.residual.variables()));
    let steps = sorted(read.into_iter().filter_map(|variable| plan.step_of(variable)));
    let rows: Vec<u32> = steps.iter().flat_map(|&step| plan.steps[step].rows.clone()).collect();
    let upstream = plan.upstream(network, &rows).into_iter().flatten().flat_map(|step| plan.steps[step].rows.clone());
    let suspects = sorted(network.constraints_of(upstream).into_iter().chain([tolerant]));
    let (constraints, minimal) = if search.conflicts(&suspects) { search.shrink(suspects) } else { (suspects, false) };
    Conflict { constraints, minimal, miss }
}
