//! Which the freedoms are: for each object in turn, how it can move while those before it stay.

use quadra_geometry::{Line, Vec3};

use super::freedom::remainder;
use crate::model::op::rotation;
use crate::model::system::{ObjectId, ObjectKind};
use crate::network::Network;
use crate::numeric::{dot, length, plus, scatter};
use crate::plan::place::Task;

/// One way in which an object can start to move.
#[derive(Clone, Debug, PartialEq)]
pub struct Freedom {
    pub object: ObjectId,
    pub way: Way,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Way {
    /// A number changes.
    Change,
    /// Along a unit vector, of the object's own dimension.
    Slide(Vec<f64>),
    /// About an axis; in the plane, that is along z. `pitch` is the advance in a whole turn.
    Turn { axis: Line, pitch: f64 },
    /// A circle's radius changes.
    Grow,
}

/// Freedoms are described only if their number squared, times the block's size, is below this.
const MOST_WORK: usize = 400_000_000;

/// The `count` freedoms of a task that stands at a solution. None if there are too many to work out.
pub fn describe(task: Task, values: &[f64], count: usize) -> Vec<Freedom> {
    let network = task.network;
    let tangent = task.block_at(values).tangent(values);
    let Some(tangent) = tangent.filter(|_| count * count * task.variables.len() < MOST_WORK) else { return Vec::new() };
    let mut basis: Vec<Vec<f64>> = Vec::new();
    for seed in 0..task.variables.len() {
        let new = remainder(tangent.project(&scatter(seed, task.variables.len())), &basis);
        if length(&new) < 1e-5 {
            break;
        }
        basis.push(new.iter().map(|x| x / length(&new)).collect());
    }
    let (mut freedoms, mut first) = (Vec::new(), 0);
    for variables in task.variables.chunk_by(|a, b| network.object_of(*a) == network.object_of(*b)) {
        let object = network.object_of(variables[0]);
        let columns = first..first + variables.len();
        first = columns.end;
        if network.system.kind(object) != ObjectKind::Contact {
            let rates = |motion: &Vec<f64>| Rates::of(network, object, variables, &motion[columns.clone()], values);
            let ways = simplest(basis.iter().map(rates).collect());
            freedoms.extend(ways.iter().map(|rates| Freedom { object, way: rates.way(network, object, values) }));
            columns.for_each(|column| hold(&mut basis, column));
        }
    }
    freedoms.truncate(count);
    freedoms
}

/// Keeps of the motions only those combinations that leave `column` still.
fn hold(basis: &mut Vec<Vec<f64>>, column: usize) {
    let largest = (0..basis.len()).max_by(|&a, &b| basis[a][column].abs().total_cmp(&basis[b][column].abs()));
    if let Some(pivot) = largest.filter(|&index| basis[index][column].abs() > 1e-6) {
        let pivot = basis.swap_remove(pivot);
        basis.iter_mut().for_each(|motion| *motion = plus(motion, -motion[column] / pivot[column], &pivot));
    }
}

/// How fast an object turns (three numbers, times the figure's size), grows (one), and travels (the rest).
struct Rates(Vec<f64>);

impl Rates {
    fn of(network: &Network, object: ObjectId, variables: &[u32], step: &[f64], values: &[f64]) -> Rates {
        let range = network.system.objects[object].variables.clone();
        let rate = |v: u32| variables.binary_search(&v).map_or(0.0, |i| step[i] / network.weight(v));
        let rates: Vec<f64> = range.clone().map(rate).collect();
        let now = &values[range.start as usize..range.end as usize];
        let vector = |x: &[f64]| Vec3::from_fn(|i, _| x.get(i).copied().unwrap_or(0.0));
        let (spin, growth, travel) = match (network.system.kind(object), now.len()) {
            (ObjectKind::Body, _) => {
                let change = nalgebra::Quaternion::new(rates[0], rates[1], rates[2], rates[3]);
                ((change * rotation(now).conjugate().into_inner()).imag() * 2.0, 0.0, rates[4..].to_vec())
            }
            (ObjectKind::Plane, _) => {
                (vector(now).cross(&vector(&rates)), 0.0, (vector(now) * rates[3]).as_slice().to_vec())
            }
            (ObjectKind::Line, 3) => {
                let spin = now[0] * rates[1] - now[1] * rates[0];
                (Vec3::z() * spin, 0.0, vec![now[1] * rates[2], -now[0] * rates[2]])
            }
            (ObjectKind::Line, _) => {
                let (direction, spin) = (vector(now), vector(now).cross(&vector(&rates)));
                let foot = direction.cross(&vector(&now[3..]));
                let travel = direction.cross(&(vector(&rates[3..]) - foot.cross(&vector(&rates))));
                (spin, 0.0, travel.as_slice().to_vec())
            }
            (ObjectKind::Circle, size) => (Vec3::zeros(), rates[size - 1], rates[..size - 1].to_vec()),
            _ => (Vec3::zeros(), 0.0, rates),
        };
        Rates((spin * network.extent).iter().copied().chain([growth]).chain(travel).collect())
    }

    fn way(&self, network: &Network, object: ObjectId, values: &[f64]) -> Way {
        let object = &network.system.objects[object];
        let now = &values[object.variables.start as usize..object.variables.end as usize];
        let vector = |x: &[f64]| Vec3::from_fn(|i, _| x.get(i).copied().unwrap_or(0.0));
        let (spin, travel) = (vector(&self.0) / network.extent, &self.0[4..]);
        if spin != Vec3::zeros() {
            // The point whose travel is given.
            let center = object.pivot
                + match (object.kind, now.len()) {
                    (ObjectKind::Body, _) => vector(&now[4..]),
                    (ObjectKind::Plane, _) => vector(now) * now[3],
                    (_, 3) => Vec3::new(now[1], -now[0], 0.0) * now[2],
                    _ => vector(now).cross(&vector(&now[3..])),
                };
            let point = center + spin.cross(&vector(travel)) / spin.norm_squared();
            let pitch = spin.dot(&vector(travel)) / spin.norm_squared() * std::f64::consts::TAU;
            let pitch =
                if object.kind == ObjectKind::Body && pitch.abs() > 1e-6 * network.extent { pitch } else { 0.0 };
            return Way::Turn { axis: Line { point, direction: spin.normalize() }, pitch };
        }
        match object.kind {
            ObjectKind::Number => Way::Change,
            _ if self.0[3] != 0.0 => Way::Grow,
            _ => Way::Slide(travel.iter().map(|x| x / dot(travel, travel).sqrt()).collect()),
        }
    }
}

/// A basis of the same motions in reduced echelon form, so that slides are pure and axes are as plain as can be.
fn simplest(mut motions: Vec<Rates>) -> Vec<Rates> {
    let mut done = 0;
    for column in 0..motions.first().map_or(0, |rates| rates.0.len()) {
        let size = |index: &usize| motions[*index].0[column].abs();
        let Some(pivot) = (done..motions.len()).max_by(|a, b| size(a).total_cmp(&size(b))).filter(|i| size(i) > 1e-6)
        else {
            motions[done..].iter_mut().for_each(|rates| rates.0[column] = 0.0);
            continue;
        };
        motions.swap(done, pivot);
        let unit: Vec<f64> = motions[done].0.iter().map(|x| x / motions[done].0[column]).collect();
        motions.iter_mut().for_each(|rates| rates.0 = plus(&rates.0, -rates.0[column], &unit));
        motions[done].0 = unit;
        done += 1;
    }
    motions.truncate(done);
    motions
}
