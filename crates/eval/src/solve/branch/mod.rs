//! Keeps a `solve` on the branch that its guesses show, whatever values the parameters are given.
//!
//! The guesses are read with the parameters at their written defaults. If the answer that they lead to straight away
//! looks like that one, it stands. Otherwise the script is evaluated at values on the way from the defaults, each
//! `solve` starting where the last left it. The way depends only on the script and the values, never on an earlier run.
//! Where one parameter leads, the rows of a sweep share that way as a [`trail`].

mod parameters;
mod trail;
mod trial;
mod walk;

pub(super) use trial::Trace;

use super::block::Open;
use super::pose::Pose;
use crate::{Evaluator, Parameter, Program, Result, Tag};
use quadra_solver::{ConstraintId, Effort, Solution};
use quadra_syntax::{ItemId, Name, Span};
use rustc_hash::FxHashMap;
use std::sync::{Arc, Weak};
use trail::{Trails, Waypoints};
use trial::{Guide, Traces, Trials};
use walk::Arrival;

/// An answer whose equations have turned by no more than so many degrees is on the branch that is drawn.
pub(super) const ALIKE: f64 = 25.0;
/// One whose equations have turned by no more than so many degrees has only been moved or resized.
const UNTURNED: f64 = 1e-3;
/// Dead points are looked for on the way to an answer that is alike, unless there are more constraints than this.
const MOST_CONSTRAINTS: usize = 200;
/// Two poses are the same to this share of the figure. Near a dead point, answers agree to half their digits.
const SAME: f64 = 1e-6;

/// Finds the same `solve` in another evaluation: its top-level statement, its place, and how often that has run there.
pub(super) type Key = (Option<ItemId>, Span, u32);

/// What an evaluator knows of branches.
#[derive(Default)]
pub(crate) struct Branches {
    /// The solves at the defaults that each statement of this program leads to.
    drawn: (Weak<Program>, FxHashMap<ItemId, Arc<Traces>>),
    /// For that same program.
    trails: Trails,
    /// In an evaluator that tries values on the way, what it is to do and what it has found.
    trial: Option<(Guide, Traces)>,
}

/// What one top-level statement knows.
#[derive(Default)]
pub(super) struct Progress {
    /// How often each `solve` has run.
    pub reached: FxHashMap<Span, u32>,
    /// All its solves walk together, for these parameters.
    arrival: Option<(Vec<Name>, Arc<Option<Arrival>>)>,
}

/// How a `solve` is to get the answer that its guesses show.
pub(super) enum Course {
    /// Straight from the guesses.
    Direct,
    From(Pose),
    /// From between these. If they do not lead to that answer, the course is the one that is [`walked`].
    Between(Waypoints),
    Lost(Loss),
}

#[derive(Clone, Debug)]
pub(super) enum Loss {
    /// The branch ends at these values, in words. There are none if it ends as soon as they change.
    Ends(Option<String>),
    /// The way was too long to count the turns of its hinges.
    TooFar,
}

impl Branches {
    /// Whether this evaluator only tries values on the way, which ranges and choices do not bind.
    pub(crate) fn is_on_the_way(&self) -> bool {
        self.trial.is_some()
    }

    pub(super) fn start(&mut self, key: Key) -> Option<Pose> {
        match &self.trial {
            Some((Guide::From(poses), _)) => poses.get(&key).cloned(),
            _ => None,
        }
    }
}

/// Counts a `solve` that is about to run.
pub(super) fn reach(ev: &mut Evaluator, tag: Tag) -> Key {
    let count = ev.frame.solve.way.reached.entry(tag.span).or_default();
    *count += 1;
    (ev.frame.solve.item, tag.span, *count)
}

/// The parameters that have been set and that the `solve` just read depends on, unless all are at their defaults.
pub(super) fn changed_parameters(ev: &mut Evaluator) -> Result<Vec<Parameter>> {
    if ev.settings.is_empty() && ev.deviations.is_empty() {
        return Ok(Vec::new());
    }
    let mut parameters = ev.parameters_read();
    if !parameters.is_empty() {
        ev.note_way_from_defaults(&parameters)?;
    }
    let mut set = ev.settings.iter().map(|set| set.0).chain(ev.deviations.iter().map(|set| set.0)).collect::<Vec<_>>();
    if parameters.iter().all(|parameter| parameter.value.is_same_data(&parameter.default)) {
        set.clear();
    }
    parameters.retain(|parameter| set.contains(&parameter.name));
    parameters.sort_by_key(|parameter| parameter.name.as_str());
    Ok(parameters)
}

/// Solves a block that an evaluator has read on the way, and keeps a trace of it.
pub(super) fn solve_on_the_way(ev: &mut Evaluator, key: Key, open: &mut Open) -> Solution {
    let effort = if open.tracker.is_guided() { Effort::Glance } else { Effort::Search };
    let solution = open.solve(ev, effort, None);
    let mut trace = Trace::new(open, solution);
    trace.parameters = ev.parameters_read().iter().map(|parameter| parameter.name).collect();
    let Some((guide, traces)) = &mut ev.branches.trial else { return trace.solution };
    if let Guide::Like(models) = guide
        && let Some(model) = models.get(&key)
    {
        trace.keep(model);
    }
    let solution = trace.solution.clone();
    traces.insert(key, Arc::new(trace));
    solution
}

/// `direct` is what the guesses lead to straight away, with the parameters `changed`.
pub(super) fn course(ev: &mut Evaluator, key: Key, changed: &[Parameter], direct: &Trace) -> Course {
    let Some(drawn) = at_defaults(ev) else { return Course::Direct };
    let model = drawn.get(&key).filter(|model| model.has_shape_of(direct));
    let is_alike = |model: &Arc<Trace>| {
        // Looks can deceive after a whole turn, which a hinge counts and which may leave a loop of many links assembled
        // in another way; or where one parameter picks another guess and a second undoes that.
        let has_gone_round =
            direct.solution.numeric_blocks() > 0 && changed.iter().any(parameters::may_have_gone_round);
        let picks_guess = changed.len() > 1 && direct.written() != model.written();
        let may_deceive = has_gone_round || picks_guess || direct.solution.counts_turns();
        let change = direct.change_from(model);
        let looks_alike = change.is_complete && change.flipped.is_none() && change.turn <= ALIKE;
        // Beyond its dead point a parallelogram has other sides, and it is the crossed linkage that looks as drawn.
        let may_have_crossed =
            change.turn > UNTURNED && direct.solution.system().constraint_count() <= MOST_CONSTRAINTS;
        looks_alike
            && (changed.iter().all(parameters::has_barely_changed)
                || !(may_deceive || may_have_crossed && trail::passes_dead_point(ev, &drawn, changed)))
    };
    if model.is_none() && changed.len() == 1 || direct.is_solved() && model.is_some_and(is_alike) {
        return Course::Direct;
    }
    by_trail(ev, key, changed, &drawn, direct).unwrap_or_else(|| walked(ev, key, changed, direct))
}

fn by_trail(ev: &mut Evaluator, key: Key, changed: &[Parameter], drawn: &Traces, direct: &Trace) -> Option<Course> {
    let leader = trail::leader(changed)?;
    let waypoints = trail::waypoints(ev, key, drawn, changed, leader)?;
    let (is_direct, nearest) = (waypoints.lead_to(direct), waypoints.nearest());
    if is_direct && changed.len() == 1 {
        return Some(Course::Direct);
    }
    // Any freedom must go by the guesses, and not by the waypoints.
    if !is_direct && (nearest.solution.dof() > 0 || !nearest.has_shape_of(direct)) {
        return None;
    }
    if nearest.written() != direct.written() && parameters::redraws(&mut Trials::new(ev)?, leader, drawn) {
        return None;
    }
    Some(if is_direct { Course::Direct } else { Course::Between(waypoints) })
}

/// The course that a walk of its own finds, all the way from the defaults.
pub(super) fn walked(ev: &mut Evaluator, key: Key, changed: &[Parameter], direct: &Trace) -> Course {
    let Some(drawn) = at_defaults(ev) else { return Course::Direct };
    let model = drawn.get(&key).filter(|model| model.has_shape_of(direct));
    let is_same_drawing = drawn.len() == 1 && model.is_some_and(|model| model.written() == direct.written());
    let names: Vec<Name> = changed.iter().map(|parameter| parameter.name).collect();
    let arrival = match ev.frame.solve.way.arrival.take().filter(|known| known.0 == names) {
        Some((_, arrival)) => arrival,
        None => {
            Arc::new(Trials::new(ev).and_then(|trials| walk::from_defaults(trials, &drawn, changed, is_same_drawing)))
        }
    };
    ev.frame.solve.way.arrival = Some((names, arrival.clone()));
    let Some(arrival) = &*arrival else { return Course::Direct };
    match arrival.traces.get(&key).filter(|trace| trace.has_shape_of(direct)) {
        Some(_) if arrival.is_cut_short && direct.solution.counts_turns() => Course::Lost(Loss::TooFar),
        Some(trace) if trace.is_solved() && trace.is_kept => towards(trace, direct),
        Some(_) => Course::Lost(Loss::Ends(arrival.end.clone())),
        None => Course::Direct,
    }
}

/// Where the answer at the defaults has left the sides that its guesses show, if `direct` has the same guesses.
pub(super) fn strayed(ev: &mut Evaluator, key: Key, direct: &Trace) -> Vec<ConstraintId> {
    let model = at_defaults(ev).and_then(|drawn| drawn.get(&key).cloned());
    let model = model.filter(|model| model.has_shape_of(direct) && model.written() == direct.written());
    model.map(|model| model.strayed().to_vec()).unwrap_or_default()
}

/// The solves that the statement under way leads to, with every parameter at its default.
fn at_defaults(ev: &mut Evaluator) -> Option<Arc<Traces>> {
    if ev.branches.drawn.0.as_ptr() != Arc::as_ptr(&ev.program) {
        ev.branches.drawn = (Arc::downgrade(&ev.program), FxHashMap::default());
        ev.branches.trails = Trails::default();
    }
    let item = ev.frame.solve.item;
    if let Some(drawn) = item.and_then(|item| ev.branches.drawn.1.get(&item)) {
        return Some(drawn.clone());
    }
    let drawn = Arc::new(Trials::new(ev)?.afresh(&[]));
    ev.branches.drawn.1.extend(item.filter(|_| !ev.is_cancelled()).map(|item| (item, drawn.clone())));
    Some(drawn)
}

/// The course to the branch of `walked`. Any freedom that is left goes by the guesses, as it does at the defaults.
fn towards(walked: &Trace, direct: &Trace) -> Course {
    let is_direct = |pose: &Pose| direct.is_solved() && pose.distance(direct.pose()) <= SAME * direct.solution.extent();
    if is_direct(walked.pose()) {
        Course::Direct
    } else if walked.solution.dof() == 0 {
        Course::From(walked.pose().clone())
    } else if direct.is_solved() && is_direct(&walked.slid(direct.pose())) {
        Course::Direct
    } else {
        Course::From(walked.slid(direct.written()))
    }
}
