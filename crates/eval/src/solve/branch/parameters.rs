//! Which parameters can be taken gradually from their defaults to their values, and which cannot.

use super::SAME;
use super::trial::{Guide, Traces, Trials};
use crate::value::List;
use crate::{Parameter, Value};
use quadra_syntax::Name;

/// A change of no more than this share, as by a tolerance, turns nothing right round.
const BARELY: f64 = 0.02;
/// A share of the way at which a whole number is none.
const FRACTION: f64 = 0.013_819_660_1;

pub(super) type Values = Vec<(Name, Value)>;

/// A parameter on its way.
pub(super) struct Leg {
    pub name: Name,
    pub from: Value,
    pub to: Value,
}

impl Leg {
    pub fn of(parameter: &Parameter) -> Leg {
        Leg { name: parameter.name, from: parameter.default.clone(), to: parameter.value.clone() }
    }

    /// `None` unless it is a number, or a list of them that keeps its length.
    pub fn at(&self, share: f64) -> Option<Value> {
        between(&self.from, &self.to, share)
    }

    /// The most that any of its numbers changes.
    pub fn length(&self) -> f64 {
        let [from, to] = [&self.from, &self.to].map(numbers);
        from.iter().zip(to).fold(0.0, |most, (from, to)| (to - from).abs().max(most))
    }

    /// Whether the script can be evaluated for values between its two, as it cannot for half a tooth.
    pub fn is_gradual(&self, trials: &mut Trials, fixed: &[(Name, Value)], drawn: &Traces) -> bool {
        let Some(value) = self.at(FRACTION) else { return false };
        if numbers(&value).iter().all(|x| x.fract() == 0.0) || numbers(&self.to).iter().any(|x| x.fract() != 0.0) {
            return true;
        }
        let found = trials.run(&[fixed, &[(self.name, value)]].concat(), from_answers(drawn));
        found.values().any(|trace| !trace.is_solved()) || drawn.keys().all(|key| found.contains_key(key))
    }
}

fn between(from: &Value, to: &Value, share: f64) -> Option<Value> {
    match (from, to) {
        (Value::Number(from), Value::Number(to)) => Some((from * (1.0 - share) + to * share).into()),
        (Value::List(from), Value::List(to)) if from.len() == to.len() => {
            let items = from.iter().zip(to.iter()).map(|(from, to)| between(from, to, share));
            List::new(items.collect::<Option<Vec<_>>>()?).ok().map(Value::List)
        }
        _ => from.is_same_data(to).then(|| to.clone()),
    }
}

fn numbers(value: &Value) -> Vec<f64> {
    match value {
        Value::List(list) => list.iter().flat_map(numbers).collect(),
        _ => value.get().into_iter().collect(),
    }
}

pub(super) fn has_barely_changed(parameter: &Parameter) -> bool {
    let [from, to] = [&parameter.default, &parameter.value].map(numbers);
    from.len() == to.len() && from.iter().zip(to).all(|(from, to)| (to - from).abs() <= BARELY * from.abs().min(360.0))
}

/// Whether it has changed by half a turn or more, if it is an angle.
pub(super) fn may_have_gone_round(parameter: &Parameter) -> bool {
    Leg::of(parameter).length() >= 180.0
}

/// Each `solve` starts at the answer that it has.
pub(super) fn from_answers(traces: &Traces) -> Guide {
    Guide::From(traces.iter().map(|(key, trace)| (*key, trace.pose().clone())).collect())
}

/// Whether the parameter makes another drawing, so that the guesses must be read with the value that it has.
///
/// It does if it changes what there is to solve; if it moves the guesses and nothing else; or if it is a switch, as
/// between a left hand and a right, and moves the guesses.
pub(super) fn redraws(trials: &mut Trials, parameter: &Parameter, drawn: &Traces) -> bool {
    let found = trials.run(&[(parameter.name, parameter.value.clone())], from_answers(drawn));
    let is_whole = |traces: &Traces| traces.values().all(|trace| trace.is_solved());
    let pairs = || drawn.iter().filter_map(|(key, old)| Some((key, old, found.get(key)?)));
    let is_lost = is_whole(&found) && pairs().count() < drawn.len();
    if is_lost || pairs().any(|(_, old, new)| !new.has_shape_of(old)) {
        return true;
    }
    let slack = |trace: &super::Trace| SAME * trace.solution.extent();
    let mut moved = pairs().filter(|(_, old, new)| new.written().distance(old.written()) > slack(old)).peekable();
    if moved.peek().is_none() {
        return false;
    }
    let leg = Leg::of(parameter);
    let is_sign =
        matches!((leg.from.get::<f64>(), leg.to.get::<f64>()), (Some(a), Some(b)) if a.abs() == 1.0 && a == -b);
    let Some(between) = leg.at(0.5 + FRACTION).filter(|_| parameter.choices.is_none() && !is_sign) else { return true };
    let halfway = trials.run(&[(leg.name, between)], from_answers(drawn));
    moved.any(|(key, old, new)| {
        let Some(middle) = halfway.get(key) else { return true };
        let jumps = [old, new].iter().any(|end| middle.written().distance(end.written()) <= slack(old));
        let stays = [middle, new].iter().all(|t| t.is_solved() && t.pose().distance(old.pose()) <= slack(old));
        jumps || stays
    })
}
