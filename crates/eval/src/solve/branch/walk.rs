//! Follows a branch from the parameters' defaults to their values, by continuation.
//!
//! Each step predicts where the unknowns will be from the two before it, and solves from there. It is taken back and
//! halved if anything has turned far or changed sides. Where even the shortest step fails, the branch ends. It may go on
//! beyond a gap, as a rocker's does, so the values are then tried once more for an answer with the same sides.

use super::parameters::{self, Leg, Values};
use super::trial::{Guide, Traces, Trials};
use crate::{Parameter, Value, wording};

/// A step aims to turn things by so many degrees, and is refused above the second figure.
const USUAL_TURN: f64 = 20.0;
const MOST_TURN: f64 = 35.0;
/// The first step is this share of the way, and changes no number by more than [`FIRST_CHANGE`]: were that an angle, a
/// whole turn would pass unseen. Neither is round, so that no step lands on a dead point.
const FIRST_SHARE: f64 = 0.061_803_4;
const FIRST_CHANGE: f64 = 7.310_58;
const MOST_GROWTH: f64 = 6.0;
/// The shortest step, as a share of the first. Two branches that pass nearer than that are taken to cross.
const SHORTEST: f64 = 2e-3;
/// A shortest step that moves nothing by more than this share of the figure is smooth, though a side may change in it.
const SMOOTH: f64 = 0.02;
/// A walk is given up after so many steps, or so many shortest ones, for each of which it has halved a dozen times.
const MOST_STEPS: usize = 10_000;
const MOST_CROSSINGS: usize = 200;
/// The end of a branch is found to this share of the way. One that is nearer than that to the start has no length.
const END: f64 = 1e-8;

/// Where the solves of one statement stand, with the parameters at their values.
pub(super) struct Arrival {
    pub traces: Traces,
    /// The values at which a branch ended, in words.
    pub end: Option<String>,
    /// The walk was given up.
    pub is_cut_short: bool,
}

impl Arrival {
    /// Whether every `solve` has got there on its branch.
    pub fn is_whole(&self) -> bool {
        !self.is_cut_short && is_whole(&self.traces, &self.traces)
    }
}

pub(super) struct Walk {
    pub trials: Trials,
    /// The parameters that are not walked.
    pub fixed: Values,
    pub legs: Vec<Leg>,
}

/// The answers at a share of the way.
#[derive(Clone)]
pub(super) struct Station {
    pub share: f64,
    pub traces: Traces,
    /// A side has changed since the station before.
    pub has_crossed: bool,
}

/// How far a walk has come.
pub(super) struct Pace {
    start: Traces,
    pub here: Station,
    before: Option<Station>,
    /// The lengths of the first step and the next, as shares of the way.
    first: f64,
    pub stride: f64,
    crossings: usize,
}

/// `drawn` has the solves at the defaults, whose unknowns and guesses may be known to be the same at the values.
/// `None` if there is no way to walk.
pub(super) fn from_defaults(
    mut trials: Trials,
    drawn: &Traces,
    changed: &[Parameter],
    is_same_drawing: bool,
) -> Option<Arrival> {
    let concerned = |traces: &Traces| -> Traces {
        let reads = |names: &[_]| changed.iter().any(|parameter| names.contains(&parameter.name));
        traces.iter().filter(|(_, t)| t.is_solved() && reads(&t.parameters)).map(|(key, t)| (*key, t.clone())).collect()
    };
    let mut start = concerned(drawn);
    let (redrawing, others): (Vec<_>, Vec<_>) =
        changed.iter().partition(|p| !is_same_drawing && parameters::redraws(&mut trials, p, &start));
    if others.is_empty() {
        return None;
    }
    let mut fixed: Values = redrawing.iter().map(|parameter| (parameter.name, parameter.value.clone())).collect();
    if !fixed.is_empty() {
        start = concerned(&trials.afresh(&fixed));
    }
    let leg =
        |of: &&Parameter| Some(Leg { name: of.name, from: trials.default(of.name, &fixed)?, to: of.value.clone() });
    let legs: Vec<Leg> = others.iter().filter_map(leg).filter(|leg| !leg.from.is_same_data(&leg.to)).collect();
    let (legs, leaps): (Vec<_>, Vec<_>) = legs.into_iter().partition(|leg| leg.is_gradual(&mut trials, &fixed, &start));
    fixed.extend(leaps.iter().map(|leg| (leg.name, leg.to.clone())));
    let mut walk = Walk { trials, fixed, legs };
    if start.is_empty() {
        return None;
    }
    if leaps.is_empty() {
        return Some(walk.follow(start));
    }
    let landed = walk.leap(0.0, &start);
    Some(if is_whole(&landed, &start) { walk.follow(landed) } else { walk.arrive(&start, None) })
}

/// Whether each of the solves in `before` has an answer on its branch.
fn is_whole(traces: &Traces, before: &Traces) -> bool {
    before.iter().all(|(key, old)| traces.get(key).is_some_and(|t| t.is_solved() && t.is_kept && t.has_shape_of(old)))
}

impl Walk {
    fn values(&self, share: f64) -> Values {
        let walked = self.legs.iter().filter_map(|leg| Some((leg.name, leg.at(share)?)));
        self.fixed.iter().cloned().chain(walked).collect()
    }

    /// Straight to a share of the way, keeping the sides and senses of `start`.
    fn leap(&mut self, share: f64, start: &Traces) -> Traces {
        let mut traces = self.trials.run(&self.values(share), Guide::Like(start.clone()));
        traces.retain(|key, _| start.contains_key(key));
        traces
    }

    /// `None` unless every `solve` has an answer there.
    fn step(&mut self, share: f64, here: &Station, before: Option<&Station>) -> Option<Station> {
        let predicted = here.traces.iter().map(|(key, trace)| {
            let ahead = |before: &Station| (share - here.share) / (here.share - before.share);
            let pose = before.map(|before| trace.pose().extended(before.traces[key].pose(), ahead(before)));
            (*key, pose.unwrap_or_else(|| trace.pose().clone()))
        });
        let mut traces = self.trials.run(&self.values(share), Guide::From(predicted.collect()));
        traces.retain(|key, _| here.traces.contains_key(key));
        is_whole(&traces, &here.traces).then_some(Station { share, traces, has_crossed: false })
    }

    pub fn set_out(&self, start: Traces) -> Pace {
        let first = self.legs.iter().fold(FIRST_SHARE, |share, leg| share.min(FIRST_CHANGE / leg.length()));
        let here = Station { share: 0.0, traces: start.clone(), has_crossed: false };
        Pace { start, here, before: None, first, stride: first, crossings: 0 }
    }

    pub fn is_spent(&self, pace: &Pace) -> bool {
        pace.crossings > MOST_CROSSINGS || self.trials.is_spent()
    }

    /// Steps to `share`, or else shortens the stride. Returns false if the branch ends before there.
    pub fn advance(&mut self, pace: &mut Pace, share: f64) -> bool {
        let Pace { start, here, before, first, stride, crossings } = pace;
        *stride = share - here.share;
        let is_shortest = *stride <= SHORTEST * *first;
        let next = self.step(share, here, before.as_ref()).map(|next| (next.turn_since(here), next));
        match next {
            // Just beyond a dead point the other branch is as near as the prediction is good, so it is crept up on.
            Some(((turn, false), next)) if turn <= MOST_TURN && (is_shortest || !next.is_closing(here)) => {
                *stride *= (USUAL_TURN / turn).clamp(1.0, MOST_GROWTH);
                *before = Some(std::mem::replace(here, next));
            }
            Some(((turn, _), next)) if is_shortest && next.is_near(here, start) => {
                *crossings += 1;
                // Two branches cross smoothly at a dead point. A line that passes through no length turns right
                // round at once, and what is measured from it goes round with it.
                let turned = (turn > 90.0).then(|| self.leap(share, &here.traces));
                match turned.filter(|traces| is_whole(traces, start)) {
                    Some(traces) => (*here, *before) = (Station { share, traces, has_crossed: true }, None),
                    None => *before = Some(std::mem::replace(here, Station { has_crossed: true, ..next })),
                }
            }
            _ if is_shortest => return false,
            _ => *stride /= 2.0,
        }
        true
    }

    fn follow(&mut self, start: Traces) -> Arrival {
        let mut pace = self.set_out(start);
        for _ in 0..MOST_STEPS {
            if pace.here.share == 1.0 || self.legs.is_empty() {
                return Arrival { traces: pace.here.traces, end: None, is_cut_short: false };
            }
            if self.is_spent(&pace) {
                break;
            }
            // A sliver of a last step would say little about the rest.
            let share = if pace.here.share + 1.2 * pace.stride >= 1.0 { 1.0 } else { pace.here.share + pace.stride };
            if !self.advance(&mut pace, share) {
                return self.arrive(&pace.start, Some((pace.here, share)));
            }
        }
        Arrival { is_cut_short: true, ..self.arrive(&pace.start, None) }
    }

    /// Leaps to the values. `stop` has the last station of a walk that could not go on, and the share that it missed.
    fn arrive(&mut self, start: &Traces, stop: Option<(Station, f64)>) -> Arrival {
        let traces = self.leap(1.0, start);
        let Some((last, beyond)) = stop.filter(|_| !is_whole(&traces, start)) else {
            return Arrival { traces, end: None, is_cut_short: false };
        };
        self.follow_longest(start).unwrap_or_else(|| Arrival {
            traces,
            end: self.end(start, last, beyond),
            is_cut_short: false,
        })
    }

    /// Sets all but the parameter that changes most, and walks that alone: a crank's angle at which a linkage of the
    /// given lengths jams says more than a point on the way to both. `None` if those others allow no answer.
    fn follow_longest(&mut self, start: &Traces) -> Option<Arrival> {
        self.legs.sort_by(|a, b| a.length().total_cmp(&b.length()));
        let (longest, others) = self.legs.split_last().filter(|(_, others)| !others.is_empty())?;
        let fixed: Values =
            self.fixed.iter().cloned().chain(others.iter().map(|leg| (leg.name, leg.to.clone()))).collect();
        let values = [&fixed[..], &[(longest.name, longest.from.clone())]].concat();
        let mut landed = self.trials.run(&values, Guide::Like(start.clone()));
        landed.retain(|key, _| start.contains_key(key));
        is_whole(&landed, start).then(|| {
            (self.fixed, self.legs) = (fixed, self.legs.split_off(self.legs.len() - 1));
            self.follow(landed)
        })
    }

    /// Where the branch ends, by bisection.
    fn end(&mut self, start: &Traces, mut last: Station, mut beyond: f64) -> Option<String> {
        while beyond - last.share > END / 4.0 && !self.trials.is_spent() {
            let middle = (last.share + beyond) / 2.0;
            match self.step(middle, &last, None).filter(|next| next.is_near(&last, start)) {
                Some(next) => last = next,
                None => beyond = middle,
            }
        }
        let named = |leg: &Leg| Some(format!("{} = {}", leg.name, short(&leg.at(last.share)?, leg.length())));
        (last.share > 100.0 * END).then(|| self.legs.iter().filter_map(named).collect::<Vec<_>>().join(", "))
    }
}

impl Station {
    /// The most that anything has turned, in degrees, and whether anything has changed sides.
    pub fn turn_since(&self, earlier: &Station) -> (f64, bool) {
        let changes = self.traces.iter().map(|(key, trace)| trace.change_from(&earlier.traces[key]));
        changes.fold((0.0, false), |(turn, flips), change| (change.turn.max(turn), flips || change.flipped.is_some()))
    }

    fn is_closing(&self, earlier: &Station) -> bool {
        self.traces.iter().any(|(key, trace)| trace.is_closing(&earlier.traces[key]))
    }

    /// The figure may have shrunk to nothing here, so its size at the `start` counts too.
    fn is_near(&self, other: &Station, start: &Traces) -> bool {
        self.traces.iter().all(|(key, trace)| {
            let size = trace.solution.extent().max(start[key].solution.extent());
            trace.pose().distance(other.traces[key].pose()) <= SMOOTH * size
        })
    }
}

/// With only the digits that are certain, on a way of this length.
fn short(value: &Value, length: f64) -> String {
    let grain = 10f64.powi(length.log10().ceil() as i32 - 6);
    match value {
        Value::Number(number) => wording::number((number / grain).round() * grain + 0.0),
        Value::List(list) => {
            format!("[{}]", list.iter().map(|item| short(item, length)).collect::<Vec<_>>().join(", "))
        }
        _ => value.to_string(),
    }
}
