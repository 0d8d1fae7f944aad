//! Keeps the lines that constraints need from shrinking to a point.
//!
//! A line of no length has no direction, and whatever is measured from it holds or fails by rounding. So each gets a
//! row that no answer may break, as each radius has.

use rustc_hash::FxHashSet;

use crate::model::equalities::Equalities;
use crate::model::meaning::Segment;
use crate::model::relation::{Equation, Fact, Role, Unit};
use crate::model::system::ConstraintId;
use crate::network::Network;
use crate::scaffold::rings::Ring;

/// A length below this share of the figure has vanished. Where two loci just touch, rounding leaves up to a tenth of it.
const VANISHED: f64 = 1e-6;
/// A line that is drawn that short on purpose has vanished only at this share of its guess.
const SHRUNK: f64 = 1e-3;

/// What a length that was `guessed` so must exceed, in a figure of this `extent`.
pub fn least(guessed: f64, extent: f64) -> f64 {
    let usual = VANISHED * extent;
    if guessed > VANISHED * usual { usual.min(SHRUNK * guessed) } else { usual }
}

/// Adds a span for each segment whose direction the `active` constraints use.
pub fn add(network: &mut Network, active: &[ConstraintId]) {
    let (mut seen, mut needed) = (FxHashSet::default(), Vec::new());
    for row in &network.rows {
        row.formula.walk(
            |node| node.has_meaning,
            |node| {
                let segments = node.meaning.iter().flat_map(|meaning| meaning.segments());
                needed
                    .extend(segments.filter(|segment| seen.insert(segment.key())).map(|s| (s.span(), row.constraint)));
            },
        );
    }
    // Equal chords could also close by doubling back, or by having no length, with the points on one another.
    for Ring { points, constraint, .. } in &network.rings {
        for (from, to) in (0..points.len()).map(|i| (i, (i + 2) % points.len())).chain([(0, 1)]) {
            let chord = Segment { from: points[from].clone(), to: points[to].clone() };
            needed.extend(seen.insert(chord.key()).then(|| (chord.span(), *constraint)));
        }
    }
    let mut equal = None;
    for (id, segment) in active.iter().filter_map(|&id| Some((id, upright(network, id)?))) {
        // `horizontal(p, q)` also just lines two points up, which other equations may then put together outright.
        let equal = equal.get_or_insert_with(|| stated_outright(network));
        let apart = (0..segment.from.dimension()).filter(|&i| !equal.same(&segment.from.at(i), &segment.to.at(i)));
        let lined_up = |axis: usize| {
            let key = segment.span().at(axis).key();
            network.system.constraints[id].equations.iter().any(|equation| equation.residual.key() == key)
        };
        if apart.into_iter().any(|axis| !lined_up(axis)) && seen.insert(segment.key()) {
            needed.push((segment.span(), Some(id)));
        }
    }
    for (span, constraint) in needed {
        network.push(&Equation::new(span.norm(), Unit::Length, Role::Span), constraint);
    }
}

fn upright(network: &Network, id: ConstraintId) -> Option<&Segment> {
    let facts = &network.system.constraints[id].facts;
    facts.iter().find_map(|fact| if let Fact::Upright(segment) = fact { Some(segment) } else { None })
}

/// What the constraints other than `horizontal` and `vertical` make equal.
fn stated_outright(network: &Network) -> Equalities {
    let rows = network.rows.iter().filter(|row| row.role == Role::Counted);
    Equalities::of(
        rows.filter(|row| row.constraint.is_some_and(|id| upright(network, id).is_none())).map(|r| &r.formula),
    )
}
