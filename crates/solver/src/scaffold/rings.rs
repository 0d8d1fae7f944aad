//! Points spaced equally round a circle, as bolt holes and the corners of a nut are.
//!
//! Their equal chords make one cycle of equations. If it closes as it is drawn, each point is the one before it,
//! turned about the centre by an equal share of the turn.

use std::collections::BTreeMap;

use quadra_geometry::degrees;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::equalities::Equalities;
use crate::model::expr::Expr;
use crate::model::meaning::Segment;
use crate::model::relation::{Equation, Role, Unit};
use crate::model::system::ConstraintId;
use crate::model::vector::Vector;
use crate::network::Network;

/// For each point, the others at a stated distance from it, each with the class of that length.
type Neighbours = FxHashMap<u64, Vec<(Vector, u64)>>;

/// Points that are equally far from a hub, and each as far from the next, drawn going one way round.
#[derive(Clone, Debug)]
pub struct Ring {
    pub points: Vec<Vector>,
    hub: Vector,
    /// From each to the next, in degrees.
    pitch: f64,
    /// One of those that make the chords equal.
    pub constraint: Option<ConstraintId>,
}

impl Ring {
    /// That each point is the one before it, turned. There are none if all are `known`.
    pub fn hints(&self, known: &[bool]) -> Vec<(Equation, Option<ConstraintId>)> {
        let mut variables = self.points.iter().flat_map(|point| &point.0).flat_map(Expr::variables);
        if variables.all(|variable| known[variable as usize]) {
            return Vec::new();
        }
        let (sin, cos) = degrees::sin_cos(self.pitch);
        let misses =
            spokes(&self.points, &self.hub).flat_map(|[a, b]| b.minus(&a.times(cos).plus(&a.left().times(sin))).0);
        misses.map(|miss| (Equation::new(miss, Unit::Length, Role::Hint), self.constraint)).collect()
    }
}

pub fn find(network: &Network) -> Vec<Ring> {
    let counted = || network.rows.iter().filter(|row| row.role == Role::Counted && row.constraint.is_some());
    let pairs: Vec<_> = counted().filter(|row| row.equates_lengths()).collect();
    if pairs.is_empty() {
        return Vec::new();
    }
    let equal = Equalities::of(counted().map(|row| &row.formula));
    let mut neighbours = Neighbours::default();
    let lengths: BTreeMap<u64, _> = counted().flat_map(|row| row.formula.sides()).map(|x| (x.key(), x)).collect();
    for length in lengths.into_values() {
        if let Some(Segment { from, to }) = length.node().and_then(Segment::measured_by).filter(Segment::is_flat) {
            neighbours.entry(from.key()).or_default().push((to.clone(), equal.find(length).key()));
            neighbours.entry(to.key()).or_default().push((from, equal.find(length).key()));
        }
    }
    let (mut rings, mut seen) = (Vec::new(), FxHashSet::default());
    for row in pairs {
        let length = row.formula.sides()[0];
        let class = equal.find(length).key();
        let chord = length.node().and_then(Segment::measured_by).filter(|_| seen.insert(class));
        let points = chord.and_then(|chord| cycle(&neighbours, chord, class));
        rings.extend(points.and_then(|points| ring(&neighbours, points, class, row.constraint)));
    }
    rings
}

/// The points, in order, of the closed chain of equal chords that starts with this one.
fn cycle(neighbours: &Neighbours, chord: Segment, class: u64) -> Option<Vec<Vector>> {
    let mut ring = vec![chord.from, chord.to];
    loop {
        let (before, last) = (ring[ring.len() - 2].key(), ring[ring.len() - 1].key());
        let mut onward = neighbours.get(&last)?.iter().filter(|(point, of)| *of == class && point.key() != before);
        match (onward.next()?, onward.next()) {
            (_, Some(_)) => return None,
            ((next, _), None) if next.key() == ring[0].key() => return Some(ring),
            ((next, _), None) => ring.push(next.clone()),
        }
    }
}

/// From the hub to each point and to the next.
fn spokes(points: &[Vector], hub: &Vector) -> impl Iterator<Item = [Vector; 2]> {
    (0..points.len()).map(|i| [i, (i + 1) % points.len()].map(|i| points[i].minus(hub)))
}

/// `None` unless the points have a hub, and are drawn going one way round it.
fn ring(neighbours: &Neighbours, points: Vec<Vector>, chords: u64, constraint: Option<ConstraintId>) -> Option<Ring> {
    let is_hub = |(hub, class): &&(Vector, u64)| {
        let has_spoke =
            |point: &Vector| neighbours[&point.key()].iter().any(|(p, of)| of == class && p.key() == hub.key());
        *class != chords && points.iter().all(has_spoke)
    };
    let hub = neighbours[&points[0].key()].iter().find(is_hub)?.0.clone();
    let angle = |[a, b]: [Vector; 2]| a.guess().cross(&b.guess()).z.atan2(a.guess().dot(&b.guess()));
    let drawn: Vec<f64> = spokes(&points, &hub).map(angle).collect();
    let turns = (drawn.iter().sum::<f64>() / std::f64::consts::TAU).round();
    let pitch = 360.0 * turns / points.len() as f64;
    drawn.iter().all(|angle| angle * turns > 0.0).then_some(Ring { points, hub, pitch, constraint })
}
