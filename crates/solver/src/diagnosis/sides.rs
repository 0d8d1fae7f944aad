//! Whether an answer has the sides that its guesses show. Iteration from very rough ones may not keep them.

use quadra_geometry::Vec2;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::model::expr::{Expr, Node};
use crate::model::meaning::Segment;
use crate::model::op::Op;
use crate::model::relation::{Fact, Relation, Role, Unit};
use crate::model::system::{ConstraintId, ObjectKind};
use crate::model::vector::Vector;
use crate::network::{Network, Row, sorted};
use crate::plan::Plan;
use crate::plan::place::Method;

/// An angle with a smaller sine than this is too nearly straight to show a side.
const STRAIGHT: f64 = 0.1;
/// Nor does a point show one that is nearer to its line than this share of the figure.
const ON_THE_LINE: f64 = 1e-3;
/// Only so many of the bars at one point are paired.
const MOST_BARS: usize = 3;

/// The constraints of the first side that differs: one that measures from a line or sets its direction, or two that
/// make a triangle. It is empty if none does.
pub fn strayed(network: &Network, plan: &Plan) -> Vec<ConstraintId> {
    // An inequality picks a side on purpose, and where a part stands need not show one.
    let has_parts = network.system.objects.iter().any(|object| object.kind == ObjectKind::Body);
    if has_parts || network.rows.iter().any(|row| row.role == Role::Bound) {
        return Vec::new();
    }
    let mut stated = network.rows.iter().filter(|row| row.role == Role::Counted && row.constraint.is_some());
    if let Some(row) =
        stated.clone().find(|row| row.tape.has_sides && has_crossed(network, (&row.formula, row.unit), &plan.values))
    {
        return row.constraint.into_iter().collect();
    }
    // The row of a tangency at a shared point is an angle, and no longer shows the side that the centre is on.
    let is_turned_over = |relation: &Relation| {
        relation.facts.iter().any(|fact| match fact {
            Fact::Upright(segment) => Bar::new(segment, &plan.values).is_some_and(|bar| bar.is_reversed()),
            Fact::LineTangent(..) => {
                relation.equations.first().is_some_and(|e| has_crossed(network, (&e.residual, e.unit), &plan.values))
            }
            _ => false,
        })
    };
    if let Some(id) = network.system.constraints.iter().position(is_turned_over) {
        return vec![id];
    }
    if let Some(row) = stated.clone().find(|row| row.unit == Unit::Sine && has_reversed(row, &plan.values)) {
        return row.constraint.into_iter().collect();
    }
    // Where two circles meet, the root that winds as drawn is always there to be taken.
    let is_iterated = plan.steps.iter().any(|step| step.placed.method == Method::Iteration);
    if !is_iterated && !network.rows.last().is_some_and(|row| row.role.is_hint()) {
        return Vec::new();
    }
    let mut bars: FxHashMap<u64, SmallVec<[(Bar, ConstraintId); MOST_BARS]>> = FxHashMap::default();
    let step = |point: &Vector| {
        let variable = |x: &Expr| if let Op::Variable(index) = x.node()?.op { Some(index) } else { None };
        point.0.iter().filter_map(variable).filter_map(|variable| plan.step_of(variable)).max()
    };
    let wound_back = |row: &Row| {
        let segment = row.formula.sides()[0].node().and_then(Segment::measured_by)?;
        let (Segment { from, to }, bar, id) = (&segment, Bar::new(&segment, &plan.values)?, row.constraint?);
        let ends = [(from, to, bar), (to, from, Bar { drawn: -bar.drawn, found: -bar.found })];
        // Only the bars that place a point make a triangle. Spokes from a hub that is placed first may go any way.
        for (end, _, bar) in ends.into_iter().filter(|(end, other, _)| step(end) >= step(other).max(Some(0))) {
            let others = bars.entry(end.key()).or_default();
            if let Some(other) = others.iter().find(|other| other.0.is_wound_back_from(&bar)) {
                return Some(sorted([other.1, id]));
            }
            others.extend((others.len() < MOST_BARS).then_some((bar, id)));
        }
        None
    };
    stated.find_map(wound_back).unwrap_or_default()
}

/// Whether the formula has an unsigned distance or angle, whose sign is not the one that the guesses give.
fn has_crossed(network: &Network, (formula, unit): (&Expr, Unit), values: &[f64]) -> bool {
    if unit == Unit::Other {
        return false;
    }
    let mut has_crossed = false;
    let compare = |node: &Node| {
        let Some(signed) = node.args.first().filter(|_| node.op == Op::Abs) else { return };
        let shown = |value: f64| match signed.args_of(Op::Atan2) {
            Some(_) => value.to_radians().sin() / STRAIGHT,
            None => value / (ON_THE_LINE * network.extent),
        };
        has_crossed |= are_opposed(shown(signed.guess()), shown(signed.value(values)));
    };
    formula.walk(|_| true, compare);
    has_crossed
}

/// Of two numbers that show a side only beyond 1.
fn are_opposed(a: f64, b: f64) -> bool {
    a * b < 0.0 && a.abs().min(b.abs()) > 1.0
}

/// Whether the row makes lines parallel or square to each other, in the other sense than they are drawn in.
fn has_reversed(row: &Row, values: &[f64]) -> bool {
    let mut lines = SmallVec::<[(u64, Bar); 2]>::new();
    let gather = |node: &Node| {
        for segment in node.meaning.iter().flat_map(|meaning| meaning.segments()) {
            if lines.iter().all(|line| line.0 != segment.key()) {
                lines.extend(Bar::new(segment, values).map(|bar| (segment.key(), bar)));
            }
        }
    };
    row.formula.walk(|node| node.has_meaning, gather);
    let [(_, a), (_, b)] = lines[..] else { return false };
    a.is_wound_back_from(&b) || are_opposed(a.drawn.dot(&b.drawn) / STRAIGHT, a.found.dot(&b.found) / STRAIGHT)
}

/// The direction of a segment in the plane, at the guesses and at the answer.
#[derive(Clone, Copy)]
struct Bar {
    drawn: Vec2,
    found: Vec2,
}

impl Bar {
    fn new(Segment { from, to }: &Segment, values: &[f64]) -> Option<Bar> {
        let ([a, b], [c, d]) = (from.0.as_array()?, to.0.as_array()?);
        let along = |at: &dyn Fn(&Expr) -> f64| Vec2::new(at(c) - at(a), at(d) - at(b)).try_normalize(0.0);
        Some(Bar { drawn: along(&Expr::guess)?, found: along(&|x| x.value(values))? })
    }

    fn is_reversed(&self) -> bool {
        self.drawn.dot(&self.found) < -STRAIGHT
    }

    fn is_wound_back_from(&self, other: &Bar) -> bool {
        are_opposed(self.drawn.perp(&other.drawn) / STRAIGHT, self.found.perp(&other.found) / STRAIGHT)
    }
}
