//! Tells the solutions of a figure apart in a way that survives a change of its dimensions.
//!
//! Where things stand says little, since a datum may have moved. But the slopes of the equations at a solution are the
//! directions of its bars and lines. Along one branch they turn gradually, and on another they cross the other way.

use nalgebra::{DMatrix, Quaternion};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::model::op::Op;
use crate::model::relation::Role;
use crate::model::system::{ConstraintId, ObjectKind};
use crate::model::tape::{Instruction, Sides};
use crate::network::{Network, Row};
use crate::plan::cluster::Clusters;
use crate::plan::{Plan, Step};

/// The sense of a step with more variables than this is not worked out. Its slopes still show a flip.
const MOST_VARIABLES: usize = 200;
/// A point nearer to a line than this share of the figure is on neither side of it.
const ON_THE_LINE: f64 = 1e-9;
/// Loci whose crossing has a determinant below this, with slopes of unit size, only touch. They have no sense.
const TOUCHING: f64 = 1e-7;

/// Finds the same row in another solve: its constraint, whether it is a hint, and its place among so many such rows.
type Place = (Option<ConstraintId>, bool, u32, u32);

#[derive(Clone, Debug)]
struct Reading {
    place: Place,
    /// By variable, in order. Those of a part's quaternion are about the fixed axes, whichever way it stood at first.
    slopes: SmallVec<[(u32, f64); 6]>,
    /// The variables that turn a line or a plane which the row also shifts. Their slopes depend on how far that has
    /// come from its guess, and so say nothing of its attitude.
    levers: SmallVec<[u32; 4]>,
    /// The sign under each absolute value.
    sides: SmallVec<[i8; 8]>,
}

/// The sides and senses of one solution.
#[derive(Clone, Debug)]
pub struct Branch {
    /// For each row that is an equation.
    readings: Vec<Option<Reading>>,
    rows: FxHashMap<Place, u32>,
    has_clusters: bool,
}

/// How a solution differs from another, of the same figure with other dimensions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Change {
    /// The most that the slopes of any constraint have turned, in a step that had a choice, in degrees.
    pub turn: f64,
    /// The first step that had a choice, and has taken another side or sense.
    pub flipped: Option<usize>,
    /// Whether every equation could be compared.
    pub is_complete: bool,
}

impl Branch {
    pub(crate) fn new(network: &Network, clusters: &Clusters, values: &[f64]) -> Branch {
        let kind = |row: &Row| {
            matches!(row.role, Role::Counted | Role::Spare | Role::Hint)
                .then_some((row.constraint, row.role == Role::Hint))
        };
        let mut counts: FxHashMap<_, (u32, u32)> = FxHashMap::default();
        network.rows.iter().filter_map(kind).for_each(|kind| counts.entry(kind).or_default().1 += 1);
        let read = |row: &Row| {
            let kind = kind(row)?;
            let (done, count) = counts.get_mut(&kind)?;
            *done += 1;
            let (slopes, sides) = (slopes(network, clusters, row, values), sides(network, row, values));
            Some(Reading { place: (kind.0, kind.1, *done, *count), slopes, levers: levers(network, row), sides })
        };
        let readings: Vec<_> = network.rows.iter().map(read).collect();
        let rows = (0..).zip(&readings).filter_map(|(row, reading)| Some((reading.as_ref()?.place, row))).collect();
        Branch { readings, rows, has_clusters: !clusters.leaders.is_empty() }
    }

    fn counterpart(&self, reading: &Reading) -> Option<&Reading> {
        self.readings[*self.rows.get(&reading.place)? as usize].as_ref()
    }

    /// `plan` is the one that gave this solution.
    pub(crate) fn change_from(&self, old: &Branch, plan: &Plan) -> Change {
        let mut change = Change { turn: 0.0, flipped: None, is_complete: !self.has_clusters };
        // A step that has only one solution cannot take a wrong one.
        for (index, step) in plan.steps.iter().enumerate().filter(|(_, step)| step.placed.has_others || step.loose) {
            let rows = step.rows.iter().filter(|row| !step.spent.contains(row));
            let readings = rows.filter_map(|&row| self.readings[row as usize].as_ref());
            let pairs: Vec<_> = readings.clone().filter_map(|new| Some([new, old.counterpart(new)?])).collect();
            change.is_complete &= pairs.len() == readings.count();
            // The rows of one constraint go together, since they may be the coordinates of one vector.
            let groups = pairs.chunk_by(|a, b| a[0].place.0.is_some() && a[0].place.0 == b[0].place.0);
            change.turn = groups.map(|group| turn(group, &step.variables)).fold(change.turn, f64::max);
            change.flipped = change.flipped.or_else(|| (!step.loose && has_flipped(&pairs, step)).then_some(index));
        }
        change
    }
}

/// The angle between the new and the old slopes of some rows by these variables, in degrees.
fn turn(pairs: &[[&Reading; 2]], variables: &[u32]) -> f64 {
    let product = |a: usize, b: usize| -> f64 {
        let own = pairs.iter().flat_map(|pair| pair[a].slopes.iter().map(move |slope| (slope, pair[b])));
        let own =
            own.filter(|(slope, other)| variables.binary_search(&slope.0).is_ok() && !other.levers.contains(&slope.0));
        own.map(|(slope, other)| slope.1 * other.slope(slope.0)).sum()
    };
    let (new, old) = (product(0, 0), product(1, 1));
    if new.min(old) > TOUCHING {
        (product(0, 1) / (new * old).sqrt()).clamp(-1.0, 1.0).acos().to_degrees()
    } else {
        0.0
    }
}

/// Whether the new readings of a step's rows show another side than the old, or cross in the other sense.
fn has_flipped(pairs: &[[&Reading; 2]], step: &Step) -> bool {
    let changes_side = |[new, old]: &[&Reading; 2]| {
        new.sides.len() == old.sides.len() && new.sides.iter().zip(&old.sides).any(|(a, b)| a * b < 0)
    };
    if pairs.iter().any(changes_side) {
        return true;
    }
    let (height, width) = (pairs.len(), step.variables.len());
    if height < width || width > MOST_VARIABLES {
        return false;
    }
    let [new, old] = [0, 1].map(|k| DMatrix::from_fn(height, width, |i, j| pairs[i][k].slope(step.variables[j])));
    let pivots = new.tr_mul(&old).full_piv_lu();
    let crosses = pivots.u().diagonal().iter().all(|pivot| pivot.abs() > TOUCHING);
    crosses && pivots.determinant() < 0.0
}

impl Reading {
    fn slope(&self, variable: u32) -> f64 {
        self.slopes.binary_search_by_key(&variable, |slope| slope.0).map_or(0.0, |found| self.slopes[found].1)
    }
}

fn slopes(network: &Network, clusters: &Clusters, row: &Row, values: &[f64]) -> SmallVec<[(u32, f64); 6]> {
    let gradient = row.tape.gradient(values, Sides::TRUE);
    let weight = network.row_weight(row, &gradient);
    let mut slopes: SmallVec<[(u32, f64); 6]> = row.tape.variables.iter().copied().zip(gradient.partials).collect();
    slopes.iter_mut().for_each(|(variable, slope)| *slope *= weight / network.weight(*variable));
    // A follower's variables are relative to where its leader stood, which differs from solve to solve.
    let is_follower = |variable: u32| clusters.leaders.contains_key(&network.object_of(variable));
    slopes
        .retain(|slope| slope.1.is_finite() && network.kind(slope.0) != ObjectKind::Dimension && !is_follower(slope.0));
    for own in slopes.chunk_by_mut(|a, b| network.object_of(a.0) == network.object_of(b.0)) {
        let first = own[0].0;
        if network.kind(first) == ObjectKind::Body && own.get(3).is_some_and(|last| network.turns(last.0)) {
            let pose = &values[first as usize..];
            let back = Quaternion::new(pose[0], -pose[1], -pose[2], -pose[3]);
            let fixed = Quaternion::new(own[0].1, own[1].1, own[2].1, own[3].1) * back;
            own.iter_mut().zip([fixed.w, fixed.i, fixed.j, fixed.k]).for_each(|(slope, fixed)| slope.1 = fixed);
        }
    }
    slopes
}

fn levers(network: &Network, row: &Row) -> SmallVec<[u32; 4]> {
    let objects = row.tape.variables.chunk_by(|&a, &b| network.object_of(a) == network.object_of(b));
    let shifted = objects.filter(|own| network.kind(own[0]) != ObjectKind::Body && !network.turns(own[own.len() - 1]));
    shifted.flatten().copied().filter(|&variable| network.turns(variable)).collect()
}

fn sides(network: &Network, row: &Row, values: &[f64]) -> SmallVec<[i8; 8]> {
    let mut slots = None;
    let side = |instruction: &Instruction| {
        let Instruction::Apply { op: Op::Abs, args, .. } = instruction else { return None };
        let signed = slots.get_or_insert_with(|| row.tape.run(values, Sides::TRUE))[args[0] as usize];
        Some(if signed.abs() <= ON_THE_LINE * network.extent { 0 } else { signed.signum() as i8 })
    };
    row.tape.code.iter().filter_map(side).collect()
}
