//! Turns rigid parts, in closed form, so that the directions that their joints align are aligned.

use std::collections::VecDeque;

use nalgebra::{Unit, UnitQuaternion};
use quadra_geometry::{Vec3, angle_between, perpendicular, reject};
use rustc_hash::FxHashMap;

use crate::model::op::rotation;
use crate::model::system::{ObjectKind, set_rotation};
use crate::model::tape::{Sides, Tape};
use crate::model::vector::Vector;
use crate::network::{Network, sorted};

/// One direction of an alignment.
struct End {
    tapes: Vec<Tape>,
    /// The first variable of the body that turns it, if that is one of those being placed.
    body: Option<u32>,
}

impl End {
    /// `None` if it depends on more than one unplaced object, or on one that is no body.
    fn new(network: &Network, direction: &Vector, variables: &[u32]) -> Option<End> {
        let tapes: Vec<Tape> = (0..3).map(|i| Tape::new(&direction.at(i))).collect();
        let open = tapes.iter().flat_map(|tape| &tape.variables).filter(|v| variables.binary_search(v).is_ok());
        match sorted(open.map(|&variable| network.object_of(variable)))[..] {
            [] => Some(End { tapes, body: None }),
            [object] if network.system.kind(object) == ObjectKind::Body => {
                Some(End { tapes, body: Some(network.system.objects[object].variables.start) })
            }
            _ => None,
        }
    }

    fn at(&self, values: &[f64]) -> Vec3 {
        Vec3::from_fn(|i, _| self.tapes[i].value(values, Sides::TRUE))
    }
}

/// Gives each body among `variables` the least twist that aligns it with what is placed, working outwards.
pub fn twist(network: &Network, variables: &[u32], rows: &[u32], values: &mut [f64]) {
    let mut links: Vec<([End; 2], bool)> = Vec::new();
    for constraint in network.constraints_of(rows.iter().copied()) {
        let first = network.alignments.partition_point(|alignment| alignment.0 < constraint);
        for (_, alignment) in network.alignments[first..].iter().take_while(|alignment| alignment.0 == constraint) {
            let [a, b] = alignment.directions.each_ref().map(|direction| End::new(network, direction, variables));
            links.extend(a.zip(b).filter(|(a, b)| a.body != b.body).map(|(a, b)| ([a, b], alignment.either_sense)));
        }
    }
    // Those that fix a sense go first, and leave the others none to choose.
    links.sort_by_key(|link| link.1);
    let mut attached: FxHashMap<Option<u32>, Vec<usize>> = FxHashMap::default();
    for (index, (ends, _)) in links.iter().enumerate() {
        ends.iter().for_each(|end| attached.entry(end.body).or_default().push(index));
    }
    let mut turned = rustc_hash::FxHashSet::default();
    // Bodies with no way to the ground take the attitude of the first of them.
    for root in sorted(attached.keys().copied()) {
        let mut queue: VecDeque<Option<u32>> = turned.insert(root).then_some(root).into_iter().collect();
        while let Some(placed) = queue.pop_front() {
            for body in attached[&placed].iter().flat_map(|&link| &links[link].0).filter_map(|end| end.body) {
                if turned.contains(&Some(body)) {
                    continue;
                }
                let pairs = attached[&Some(body)].iter().filter_map(|&link| {
                    let ([a, b], either_sense) = &links[link];
                    let (own, other) = if a.body == Some(body) { (a, b) } else { (b, a) };
                    turned.contains(&other.body).then(|| (own.at(values), other.at(values), *either_sense))
                });
                let turn = least_twist(&pairs.collect::<Vec<_>>());
                let pose = &mut values[body as usize..];
                set_rotation(pose, turn * rotation(pose));
                turned.insert(Some(body));
                queue.push_back(Some(body));
            }
        }
    }
}

/// Brings the first direction onto its partner, then spins about that to bring round one that is across it.
fn least_twist(pairs: &[(Vec3, Vec3, bool)]) -> UnitQuaternion<f64> {
    let toward =
        |from: Vec3, to: Vec3, either_sense: bool| if either_sense && from.dot(&to) < -1e-9 { -to } else { to };
    let Some(&(from, to, either_sense)) = pairs.first() else { return UnitQuaternion::identity() };
    let axis = toward(from, to, either_sense);
    let first = turn_onto(from, axis, perpendicular(from));
    let across =
        pairs[1..].iter().map(|&(from, to, either_sense)| (first * from, toward(first * from, to, either_sense)));
    let mut across = across
        .filter_map(|(from, to)| reject(from, axis).try_normalize(1e-6).zip(reject(to, axis).try_normalize(1e-6)));
    across.next().map_or(first, |(from, to)| turn_onto(from, to, axis) * first)
}

/// `hinge` serves where the two are opposite.
fn turn_onto(from: Vec3, to: Vec3, hinge: Vec3) -> UnitQuaternion<f64> {
    let axis = from.cross(&to).try_normalize(1e-14).map_or(hinge, |axis| reject(axis, from));
    let angle = angle_between(from, to);
    if angle > 1e-15 {
        UnitQuaternion::from_axis_angle(&Unit::new_normalize(axis), angle)
    } else {
        UnitQuaternion::identity()
    }
}
