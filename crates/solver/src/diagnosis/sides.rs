//! Whether an answer has the sides that its guesses show. Iteration from very rough ones may not keep them.

use quadra_geometry::Vec2;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::model::expr::{Expr, Node};
use crate::model::meaning::Segment;
use crate::model::op::Op;
use crate::model::relation::{Role, Unit};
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

/// The constraints of the first side that differs: one that measures from a line or states an angle, or two that make a
/// triangle. It is empty if none does.
pub fn strayed(network: &Network, plan: &Plan) -> Vec<ConstraintId> {
    // An inequality picks a side on purpose, and where a part stands need not show one.
    let has_parts = network.system.objects.iter().any(|object| object.kind == ObjectKind::Body);
    if has_parts || network.rows.iter().any(|row| row.role == Role::Bound) {
        return Vec::new();
    }
    let mut stated = network.rows.iter().filter(|row| row.role == Role::Counted && row.constraint.is_some());
    if let Some(row) = stated.clone().find(|row| has_crossed(network, row, &plan.values)) {
        return row.constraint.into_iter().collect();
    }
    // Where two circles meet, the root that winds as drawn is always there to be taken.
    let is_iterated = plan.steps.iter().any(|step| step.placed.method == Method::Iteration);
    if !is_iterated && !network.rows.last().is_some_and(|row| row.role.is_hint()) {
        return Vec::new();
    }
    let mut bars: FxHashMap<u64, SmallVec<[Bar; MOST_BARS]>> = FxHashMap::default();
    let wound_back = |row: &Row| {
        let Segment { from, to } = row.formula.sides()[0].node().and_then(Segment::measured_by)?;
        let bar = Bar::new(&from, &to, row.constraint?, &plan.values)?;
        for (end, bar) in [(&from, bar), (&to, Bar { drawn: -bar.drawn, found: -bar.found, ..bar })] {
            let others = bars.entry(end.key()).or_default();
            if let Some(other) = others.iter().find(|other| !end.is_known() && other.is_wound_back_from(&bar)) {
                return Some(sorted([other.constraint, bar.constraint]));
            }
            others.extend((others.len() < MOST_BARS).then_some(bar));
        }
        None
    };
    stated.find_map(wound_back).unwrap_or_default()
}

/// Whether the row is of an unsigned distance or angle, whose sign is not the one that the guesses give.
fn has_crossed(network: &Network, row: &Row, values: &[f64]) -> bool {
    if row.unit == Unit::Other || !row.tape.has_sides {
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
    row.formula.walk(|_| true, compare);
    has_crossed
}

/// Of two numbers that show a side only beyond 1.
fn are_opposed(a: f64, b: f64) -> bool {
    a * b < 0.0 && a.abs().min(b.abs()) > 1.0
}

/// The direction from a point in the plane to one whose distance from it is stated.
#[derive(Clone, Copy)]
struct Bar {
    drawn: Vec2,
    found: Vec2,
    constraint: ConstraintId,
}

impl Bar {
    fn new(from: &Vector, to: &Vector, constraint: ConstraintId, values: &[f64]) -> Option<Bar> {
        let ([a, b], [c, d]) = (from.0.as_array()?, to.0.as_array()?);
        let along = |at: &dyn Fn(&Expr) -> f64| Vec2::new(at(c) - at(a), at(d) - at(b)).try_normalize(0.0);
        Some(Bar { drawn: along(&Expr::guess)?, found: along(&|x| x.value(values))?, constraint })
    }

    fn is_wound_back_from(&self, other: &Bar) -> bool {
        are_opposed(self.drawn.perp(&other.drawn) / STRAIGHT, self.found.perp(&other.found) / STRAIGHT)
    }
}
