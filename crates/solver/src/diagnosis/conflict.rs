//! Finds a smallest set of constraints that cannot all hold, by solving subsets.
//!
//! To show that a subset has no answer on any branch is slow. So the constraints are first narrowed down by whether they
//! hold as drawn, and only the set that is left is searched thoroughly. If it has an answer after all, it is widened.

use rustc_hash::FxHashMap;

use crate::model::relation::{Role, Unit};
use crate::model::system::{ConstraintId, Effort};
use crate::model::tape::Sides;
use crate::network::{Network, Row, sorted};
use crate::plan::{Choices, Failure, Plan};

/// How many equations the search may evaluate: a few seconds' worth at most.
const WORK: usize = 6_000_000;

/// How many of them may go on the other branches of one subset, while it is being narrowed down.
const TRIAL_WORK: usize = 60_000;
/// How often a set may be widened and narrowed again.
const ROUNDS: usize = 4;
/// A miss below this share of the figure may be only what keeps a line from vanishing.
const NEARLY: f64 = 1e-3;

/// Constraints that cannot all hold.
#[derive(Clone, Debug, PartialEq)]
pub struct Conflict {
    /// In order.
    pub constraints: Vec<ConstraintId>,
    /// Whether any one less was seen to be solvable. It is false only where the search was cut short.
    pub minimal: bool,
    pub miss: Option<Miss>,
    /// They could hold if a line had no length, or a radius were 0.
    pub collapses: bool,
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

    /// Changes how hard each subset is tried. What was seen to be solvable stays so.
    fn take(&mut self, effort: Effort) {
        self.network.system.effort = effort;
        self.verdicts.retain(|_, conflicts| !*conflicts);
        self.limit = self.network.work.done() + WORK;
    }

    fn solve(&mut self, constraints: &[ConstraintId]) -> Plan {
        self.network.activate(constraints);
        let plan = Plan::with_choices(&self.network, &[], Choices::new());
        match self.network.system.effort {
            Effort::Glance => plan,
            Effort::Search => plan.backtracked(&self.network, &[], TRIAL_WORK),
            Effort::Diagnosis => plan.confirmed(&self.network, &[]),
        }
    }

    /// Adds to `set` what its answers break, one constraint at a time, until it has no answer.
    fn widen(&mut self, mut set: Vec<ConstraintId>, active: &[ConstraintId]) -> Vec<ConstraintId> {
        while set.len() < active.len() {
            let plan = self.solve(&set);
            if !plan.failures.is_empty() {
                break;
            }
            self.verdicts.insert(set.clone(), false);
            let system = &self.network.system;
            let bound = sorted(set.iter().flat_map(|&id| system.bound_by(id)));
            let strangers = |id: &ConstraintId| system.bound_by(*id).iter().filter(|o| !bound.contains(o)).count();
            let broken = active.iter().copied().filter(|id| !set.contains(id));
            let broken = broken.filter(|&id| worst(&self.network, id, &plan.values).is_some()).min_by_key(strangers);
            match broken.filter(|_| self.has_time()) {
                Some(id) => set = sorted(set.into_iter().chain([id])),
                None => return active.to_vec(),
            }
        }
        set
    }

    /// Whether the constraints have an answer once lines and radii may vanish.
    fn collapses(&mut self, constraints: &[ConstraintId]) -> bool {
        self.network.activate(constraints);
        let mut spans = self.network.rows.iter_mut().filter(|row| row.role == Role::Span).peekable();
        let has_spans = spans.peek().is_some();
        spans.for_each(|row| row.role = Role::Bound);
        has_spans && Plan::with_choices(&self.network, &[], Choices::new()).failures.is_empty()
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
    missed.retain(|row| row.binds() || row.role == Role::Bound);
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
    search.take(Effort::Glance);
    let suspects = failures.take(4).map(|failure| suspects(&mut search, network, plan, failure));
    let suspects = suspects.flatten().min_by_key(Vec::len).unwrap_or_else(|| active.to_vec());
    let (mut drawn, mut minimal) = search.shrink(suspects);
    if minimal && active.len() > drawn.len() {
        drawn = search.improve(active, drawn);
    }
    let mut constraints = drawn;
    for round in 1..=ROUNDS {
        search.take(Effort::Diagnosis);
        let wider = search.widen(constraints.clone(), active);
        if wider == constraints {
            break;
        }
        search.take(Effort::Search);
        (constraints, minimal) = if round < ROUNDS { search.shrink(wider) } else { (wider, false) };
    }
    // Where nothing was narrowed down, iteration is believed only if no choice before it was left untried.
    let is_shown = minimal || constraints != active || plan.is_exhaustive || plan.fails_in_closed_form(network);
    if !is_shown || network.is_cancelled() {
        return None;
    }
    let miss = search.miss(&constraints);
    let collapses = miss.is_none_or(|miss| miss.amount < NEARLY * network.extent) && search.collapses(&constraints);
    Some(Conflict { constraints, minimal, miss: miss.filter(|_| !collapses), collapses })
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
    Conflict { constraints, minimal, miss, collapses: false }
}
