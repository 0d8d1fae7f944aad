//! Points spaced equally round a circle, as bolt holes and the corners of a nut are.
//!
//! Their equal chords make one cycle of equations. If it closes as it is drawn, each point is the one before it,
//! turned about the centre by an equal share of the turn.

use std::collections::BTreeMap;

use quadra_geometry::degrees;
use rustc_hash::FxHashMap;

use crate::model::equalities::Equalities;
use crate::model::meaning::Segment;
use crate::model::relation::{Equation, Role, Unit};
use crate::model::system::ConstraintId;
use crate::model::vector::Vector;
use crate::network::Network;

/// For each point, the others at a stated distance from it, each with the class of that length.
type Neighbours = FxHashMap<u64, Vec<(Vector, u64)>>;

pub fn hints(network: &Network, known: &[bool]) -> Vec<(Equation, Option<ConstraintId>)> {
    let counted = || network.rows.iter().filter(|row| row.role == Role::Counted);
    let open = counted().filter(|row| row.variables.iter().any(|&variable| !known[variable as usize]));
    let pairs: Vec<_> = open.filter(|row| row.formula.sides().iter().all(|side| side.is_distance())).collect();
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
    let (mut hints, mut seen) = (Vec::new(), Vec::new());
    for row in pairs {
        let length = row.formula.sides()[0];
        let class = equal.find(length).key();
        if let Some(chord) = length.node().and_then(Segment::measured_by).filter(|_| !seen.contains(&class)) {
            seen.push(class);
            let turns = cycle(&neighbours, chord, class).and_then(|ring| equal_turns(&neighbours, &ring, class));
            hints.extend(turns.into_iter().flatten().map(|hint| (hint, row.constraint)));
        }
    }
    hints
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

/// `None` unless one point is equally far from them all, and they are drawn going one way round it.
fn equal_turns(neighbours: &Neighbours, ring: &[Vector], chords: u64) -> Option<Vec<Equation>> {
    let is_hub = |(hub, class): &&(Vector, u64)| {
        let has_spoke =
            |point| neighbours[&Vector::key(point)].iter().any(|(p, of)| of == class && p.key() == hub.key());
        *class != chords && ring.iter().all(has_spoke)
    };
    let (hub, _) = neighbours[&ring[0].key()].iter().find(is_hub)?;
    let spokes = || (0..ring.len()).map(|i| [i, (i + 1) % ring.len()].map(|i| ring[i].minus(hub)));
    let drawn: Vec<f64> = spokes().map(|[a, b]| a.wedge(&b).at(0).guess().atan2(a.dot(&b).guess())).collect();
    if !drawn.iter().all(|angle| angle * drawn[0] > 0.0) {
        return None;
    }
    let turns = (drawn.iter().sum::<f64>() / std::f64::consts::TAU).round();
    let (sin, cos) = degrees::sin_cos(360.0 * turns / ring.len() as f64);
    let misses = spokes().flat_map(|[a, b]| b.minus(&a.times(cos).plus(&a.left().times(sin))).0);
    Some(misses.map(|miss| Equation::new(miss, Unit::Length, Role::Hint)).collect())
}
