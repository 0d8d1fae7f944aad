//! Lets a line in the plane be drawn before its ends are known, as a draughtsman would.
//!
//! Each row that measures something of a segment gets a stand-in that does without the segment's ends. If equalities
//! hold the segment along an axis, that reads single coordinates. Otherwise it reads a helper line through the ends.

use rustc_hash::FxHashMap;

use crate::model::equalities::Equalities;
use crate::model::expr::{Expr, Node};
use crate::model::figure::Line;
use crate::model::meaning::{Meaning, Segment};
use crate::model::op::Op;
use crate::model::relation::{Equation, Role, Unit};
use crate::model::system::{ConstraintId, ObjectKind, System};
use crate::model::vector::Vector;
use crate::network::{Network, Row};

struct Draughtsman<'a> {
    system: &'a mut System,
    /// Of bare coordinates.
    equal: Equalities,
    /// For each segment, its helper, and the key of the end that this runs from.
    helpers: FxHashMap<u64, (Line, u64)>,
    /// What ties the helpers to their segments.
    ties: Vec<Equation>,
}

pub fn add(network: &mut Network) {
    let counted = || network.rows.iter().filter(|row| row.role == Role::Counted).map(|row| &row.formula);
    let equal = Equalities::of(counted().filter(|formula| formula.sides().iter().all(|side| side.is_leaf())));
    let mut hints = equal_lengths(network);
    let (innate, stated) = (network.system.innate.len(), network.rows.len());
    let mut draughtsman =
        Draughtsman { system: &mut network.system, equal, helpers: FxHashMap::default(), ties: vec![] };
    for index in 0..stated {
        let row = &network.rows[index];
        let stand_in = |simpler| Row::new(&Equation::new(simpler, row.unit, Role::Hint), row.constraint);
        if let Some(stand_in) = draughtsman.restate(row).map(stand_in).filter(|row| !row.variables.is_empty()) {
            network.rows[index].stand_in = Some(network.rows.len() as u32);
            network.rows.push(stand_in);
        }
    }
    hints.extend(draughtsman.ties.into_iter().map(|tie| (tie, None)));
    hints.extend(network.system.innate[innate..].iter().map(|innate| (innate.equation.clone(), None)));
    network.rows.reserve(hints.len());
    hints.iter().for_each(|(hint, constraint)| network.push(hint, *constraint));
}

/// Where two lengths are equal and one is known, so is the other, whichever has its ends placed first.
fn equal_lengths(network: &Network) -> Vec<(Equation, Option<ConstraintId>)> {
    let counted = || network.rows.iter().filter(|row| row.role == Role::Counted);
    let is_pair = |row: &&Row| row.equates_lengths();
    if !counted().any(|row| is_pair(&row)) {
        return Vec::new();
    }
    let equal = Equalities::of(counted().map(|row| &row.formula));
    let stated = counted().map(|row| row.formula.sides()).filter(|sides| sides[1].is_leaf());
    let mut seen: rustc_hash::FxHashSet<u64> = stated.map(|sides| sides[0].key()).collect();
    let lengths = counted().filter(is_pair).flat_map(|row| row.formula.sides().map(|side| (side, row.constraint)));
    let hint = |(length, constraint): (&Expr, _)| {
        let value = Some(equal.find(length)).filter(|value| value.is_leaf() && seen.insert(length.key()))?;
        Some((Equation::new(length - value, Unit::Length, Role::Hint), constraint))
    };
    lengths.filter_map(hint).collect()
}

impl Draughtsman<'_> {
    /// The row's formula without the ends of its segments, if it has any.
    fn restate(&mut self, row: &Row) -> Option<Expr> {
        let has_length = || row.formula.sides().iter().any(|side| side.args_of(Op::Norm).is_some());
        let may_change = row.formula.has_meaning() || !self.equal.is_empty() && has_length();
        if !matches!(row.role, Role::Counted | Role::Hint) || !may_change {
            return None;
        }
        // The rows of `parallel`, `perpendicular`, `symmetric` and tangency hold for either sense of a direction.
        let is_measure = row.formula.sides().iter().any(|side| side.is_distance());
        let either_sense = row.unit == Unit::Sine || row.unit == Unit::Length && !is_measure;
        let simpler = row.formula.replace(|node| match node.meaning.as_deref() {
            Some(meaning) => self.measure(meaning, node.guess, either_sense),
            None => self.length_along_axis(node),
        });
        (simpler.key() != row.formula.key()).then_some(simpler)
    }

    /// The axis that a segment is held along.
    fn axis_of(&self, segment: &Segment) -> Option<usize> {
        let ([a, b], [c, d]) = (segment.from.0.as_array()?, segment.to.0.as_array()?);
        let is_upright = self.equal.same(a, c);
        (is_upright != self.equal.same(b, d)).then_some(usize::from(is_upright))
    }

    fn length_along_axis(&self, node: &Node) -> Option<Expr> {
        let segment = Segment::measured_by(node)?;
        let axis = self.axis_of(&segment)?;
        let mut ends = [&segment.from, &segment.to].map(|end| end.at(axis));
        // In an order that does not depend on the dimensions, so that its side can be compared between solves.
        ends.sort_by_key(Expr::variables);
        let [from, to] = ends;
        Some((to - from).abs())
    }

    /// `shown` is its value at the guess.
    fn measure(&mut self, meaning: &Meaning, shown: f64, either_sense: bool) -> Option<Expr> {
        let axis = meaning.segments().next().and_then(|segment| self.axis_of(segment));
        match (meaning, axis) {
            (Meaning::Direction(_, coordinate), Some(axis)) if either_sense => {
                Some(f64::from(axis == *coordinate).into())
            }
            // An offset is only ever set to zero, or taken without its sign.
            (Meaning::Offset(segment, point), Some(axis)) => {
                let offsets = [&segment.from, &segment.to].map(|end| point.at(1 - axis) - end.at(1 - axis));
                // A line that is drawn askew has the point on the drawn side of one end at least, unless it is far off.
                let side = shown * segment.span().at(axis).guess() * if axis == 0 { -1.0 } else { 1.0 };
                offsets.iter().find(|offset| offset.guess() * side >= 0.0).or(offsets.first()).cloned()
            }
            _ => meaning.restated(|segment| self.helper(segment), |point| Some(point.clone())),
        }
    }

    /// The helper line along a segment, in its sense.
    fn helper(&mut self, segment: &Segment) -> Option<Line> {
        if !segment.is_flat() {
            return None;
        }
        let axis = self.axis_of(segment);
        let (line, start) = self.helpers.entry(segment.key()).or_insert_with(|| {
            let line = self.system.line_of(ObjectKind::Helper, segment.from.guess(), segment.to.guess(), 2);
            let on_line = |end: &Vector| Equation::new(line.miss(end).at(0), Unit::Length, Role::Hint);
            self.ties.extend([on_line(&segment.from), on_line(&segment.to)]);
            // This one serves while only the helper's direction is known.
            let span = segment.span();
            self.ties.push(Equation::new(span.wedge(&line.direction).at(0), Unit::Length, Role::Hint));
            self.ties.push(Equation::new(span.dot(&line.direction), Unit::Length, Role::Sense));
            self.ties.extend(axis.map(|axis| Equation::new(line.direction.at(1 - axis), Unit::Sine, Role::Hint)));
            (line, segment.from.key())
        });
        if *start == segment.from.key() {
            return Some(line.clone());
        }
        let direction = line.direction.times(-1.0);
        Some(Line { span: direction.clone(), direction, moment: line.moment.times(-1.0), ..line.clone() })
    }
}
