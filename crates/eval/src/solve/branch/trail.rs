//! Waypoints along one parameter, which all the rows of a sweep share.
//!
//! A trail is a walk with no destination. Its steps depend only on the script, the other parameters, and the sense and
//! rough size of the change, so it is the same however far it has been taken before, or if it is made anew.

use super::ALIKE;
use super::parameters::{Leg, Values};
use super::trial::{Trace, Traces, Trials};
use super::walk::{self, Pace, Station, Walk};
use crate::solve::pose::Pose;
use crate::{Evaluator, Parameter};
use quadra_syntax::{ItemId, Name};
use std::sync::Arc;

/// Changes share a trail if they lie between the same two powers of this.
const SPREAD: f64 = 8.0;
/// A parameter is walked after the others only if it changes so many times as much as any of them.
const LEAD: f64 = 4.0;
/// These bound the memory. A trail ends after so many waypoints, or once they have so many constraints in all.
const MOST_WAYPOINTS: usize = 500;
const MOST_CONSTRAINTS: usize = 10_000;
const MOST_TRAILS: usize = 32;

/// The latest last.
#[derive(Default)]
pub(super) struct Trails(Vec<Trail>);

struct Trail {
    heading: Heading,
    /// `None` once it can go no further.
    walker: Option<(Walk, Pace)>,
    /// In order. A share of 1 is a change by the heading's unit.
    stations: Vec<Station>,
    constraints: usize,
    /// The share of the last station that has the sides of the first, once another has been met.
    sides_kept: Option<f64>,
    /// Whether the parameter is known to take values between whole numbers.
    is_gradual: bool,
}

struct Heading {
    item: Option<ItemId>,
    name: Name,
    from: f64,
    unit: f64,
    others: Values,
}

/// The answers of one `solve` at the waypoints before and after a value.
pub(in crate::solve) struct Waypoints {
    ends: [Arc<Trace>; 2],
    /// Of the way from one to the other.
    share: f64,
}

impl Waypoints {
    pub(super) fn nearest(&self) -> &Trace {
        &self.ends[usize::from(self.share > 0.5)]
    }

    /// About where the answer stands.
    pub fn pose(&self) -> Pose {
        self.ends[1].pose().extended(self.ends[0].pose(), self.share - 1.0)
    }

    /// Whether the answer is on the branch that runs through them.
    pub fn lead_to(&self, answer: &Trace) -> bool {
        answer.is_solved() && answer.has_shape_of(self.nearest()) && {
            let change = answer.change_from(self.nearest());
            // A waypoint at a dead point has no sides, so the other one is asked too.
            let keeps_sides = || answer.change_from(&self.ends[usize::from(self.share <= 0.5)]).flipped.is_none();
            change.is_complete
                && change.flipped.is_none()
                && change.turn <= ALIKE
                && (!change.is_touching || keeps_sides())
        }
    }
}

fn length(parameter: &Parameter) -> f64 {
    Leg::of(parameter).length()
}

fn longest(changed: &[Parameter]) -> Option<&Parameter> {
    changed.iter().max_by(|a, b| length(a).total_cmp(&length(b)))
}

/// The parameter that changes far more than the others, if one does.
pub(super) fn leader(changed: &[Parameter]) -> Option<&Parameter> {
    let longest = longest(changed)?;
    changed.iter().all(|other| other.name == longest.name || LEAD * length(other) <= length(longest)).then_some(longest)
}

/// Whether the parameter that changes most would, by itself, take the figure through a dead point.
pub(super) fn passes_dead_point(ev: &mut Evaluator, drawn: &Traces, changed: &[Parameter]) -> bool {
    let has_crossed = |trail: &Trail, share: f64| trail.sides_kept.map(|kept| kept < share);
    longest(changed).and_then(|longest| along(ev, drawn, &[], longest, has_crossed)) == Some(true)
}

/// `None` if the trail does not get as far as the value of the `leader`, or a side changes just there.
pub(super) fn waypoints(
    ev: &mut Evaluator,
    key: super::Key,
    drawn: &Traces,
    changed: &[Parameter],
    leader: &Parameter,
) -> Option<Waypoints> {
    along(ev, drawn, changed, leader, |trail, share| trail.around(key, share))
}

/// Calls `look` with the trail of the `leader`, and the share at which that has its value.
fn along<T>(
    ev: &mut Evaluator,
    drawn: &Traces,
    changed: &[Parameter],
    leader: &Parameter,
    look: impl FnOnce(&Trail, f64) -> Option<T>,
) -> Option<T> {
    let (from, to) = (leader.default.get::<f64>()?, leader.value.get::<f64>()?);
    let unit = SPREAD.powf((to - from).abs().log(SPREAD).floor()).copysign(to - from);
    let share = Some((to - from) / unit).filter(|share| share.is_finite() && from + unit != from)?;
    let others = || changed.iter().filter(|other| other.name != leader.name);
    let values = others().map(|other| (other.name, other.value.clone())).collect();
    let heading = Heading { item: ev.frame.solve.item, name: leader.name, from, unit, others: values };
    let known = ev.branches.trails.0.iter().position(|trail| trail.heading.is(&heading));
    let mut trail = match known {
        Some(index) => ev.branches.trails.0.remove(index),
        None => Trail::new(ev, heading, drawn, &others().cloned().collect::<Vec<_>>()),
    };
    trail.extend(ev, share);
    let found = look(&trail, share);
    // An expression on its own is another one next time.
    if trail.heading.item.is_some() && !ev.is_cancelled() {
        let trails = &mut ev.branches.trails.0;
        trails.drain(..(trails.len() + 1).saturating_sub(MOST_TRAILS));
        trails.push(trail);
    }
    found
}

impl Heading {
    fn is(&self, other: &Heading) -> bool {
        let place = |of: &Heading| (of.item, of.name, of.from, of.unit, of.others.len());
        place(self) == place(other)
            && self.others.iter().zip(&other.others).all(|(a, b)| a.0 == b.0 && a.1.is_same_data(&b.1))
    }
}

impl Trail {
    fn new(ev: &Evaluator, heading: Heading, drawn: &Traces, others: &[Parameter]) -> Trail {
        let start = Trail::start(ev, &heading, drawn, others);
        let walker = start.zip(Trials::new(ev)).map(|(start, trials)| {
            let leg = Leg { name: heading.name, from: heading.from.into(), to: (heading.from + heading.unit).into() };
            let walk = Walk { trials, fixed: heading.others.clone(), legs: vec![leg] };
            let pace = walk.set_out(start);
            (walk, pace)
        });
        let stations = walker.iter().map(|(_, pace)| pace.here.clone()).collect();
        Trail { heading, walker, stations, constraints: 0, sides_kept: None, is_gradual: false }
    }

    /// The solves that read the heading's parameter, once the `others` have got to their values.
    fn start(ev: &Evaluator, heading: &Heading, drawn: &Traces, others: &[Parameter]) -> Option<Traces> {
        let mut start = drawn.clone();
        if !others.is_empty() {
            match walk::from_defaults(Trials::new(ev)?, drawn, others, false) {
                Some(arrival) if arrival.is_whole() => start.extend(arrival.traces),
                Some(_) => return None,
                None => start = Trials::new(ev)?.afresh(&heading.others),
            }
        }
        let is_changed = |name: &Name| *name == heading.name || others.iter().any(|other| other.name == *name);
        start.retain(|_, trace| trace.is_solved() && trace.parameters.iter().any(is_changed));
        Some(start).filter(|start| !start.is_empty())
    }

    /// Goes on until it has passed `share`, if it can.
    fn extend(&mut self, ev: &Evaluator, share: f64) {
        while let Some((walk, pace)) = self.walker.as_mut().filter(|(_, pace)| pace.here.share < share) {
            walk.trials.cancel_like(ev);
            let (last, has_room) = (pace.here.share, self.stations.len() < MOST_WAYPOINTS);
            let has_room = has_room && self.constraints < MOST_CONSTRAINTS && !walk.is_spent(pace);
            if !has_room || !walk.advance(pace, last + pace.stride) {
                self.walker = None;
            } else if pace.here.share > last {
                let size = |trace: &Arc<Trace>| trace.solution.system().constraint_count();
                self.constraints += pace.here.traces.values().map(size).sum::<usize>();
                if self.sides_kept.is_none() && pace.here.turn_since(&self.stations[0]).1 {
                    self.sides_kept = Some(last);
                }
                self.stations.push(pace.here.clone());
                self.is_gradual = true;
            } else if !self.is_gradual {
                // The first step has failed, as every step would for a number of teeth.
                self.is_gradual = walk.legs[0].is_gradual(&mut walk.trials, &walk.fixed, &pace.here.traces);
                if !self.is_gradual {
                    self.walker = None;
                }
            }
        }
    }

    fn around(&self, key: super::Key, share: f64) -> Option<Waypoints> {
        let next = self.stations.partition_point(|station| station.share < share);
        let (before, after) = (self.stations.get(next.checked_sub(1)?)?, self.stations.get(next)?);
        let ends = [before.traces.get(&key)?.clone(), after.traces.get(&key)?.clone()];
        (!after.has_crossed).then(|| Waypoints { ends, share: (share - before.share) / (after.share - before.share) })
    }
}
