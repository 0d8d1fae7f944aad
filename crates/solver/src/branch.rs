//! Tells the solutions of a figure apart in a way that survives a change of its dimensions.
//!
//! Where things stand says little, since a datum may have moved. But the slopes of the equations at a solution are the
//! directions of its bars and lines. Along one branch they turn gradually, and on another they cross the other way.

use nalgebra::{DMatrix, Matrix2, Quaternion};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::fences::Fences;
use crate::model::relation::Role;
use crate::model::system::{ConstraintId, ObjectKind};
use crate::model::tape::Sides;
use crate::network::{Network, Row};
use crate::plan::cluster::Clusters;
use crate::plan::{Plan, Step};

/// The sense of a step with more variables than this is not worked out. Its slopes still show a flip.
const MOST_VARIABLES: usize = 200;
/// A point nearer to a line than this share of the figure is on neither side of it.
const ON_THE_LINE: f64 = 1e-9;
/// Loci whose crossing has a determinant below this, with slopes of unit size, only touch. They have no sense.
const TOUCHING: f64 = 1e-7;
/// Loci are closing in on a dead point if the angle at which they cross has shrunk to this share of what it was.
const CLOSING: f64 = 1.0 / 3.0;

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
    fences: Fences,
    has_clusters: bool,
}

/// How a solution differs from another, of the same figure with other dimensions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Change {
    /// The most that the slopes of any constraint have turned, in a step that had a choice, in degrees.
    pub turn: f64,
    /// The first step that had a choice, and has taken another side or sense.
    pub flipped: Option<usize>,
    /// Whether the loci of some step only touch in one of the two, so that they have no sense to compare.
    pub is_touching: bool,
    /// Whether every equation could be compared.
    pub is_complete: bool,
}

impl Branch {
    /// With all its equations, so that the answer of any other plan can be compared with it.
    pub(crate) fn new(network: &Network, clusters: &Clusters, values: &[f64]) -> Branch {
        let mut branch = Branch::of_rows(network, clusters, values, &vec![true; network.rows.len()]);
        let places = (0..).zip(&branch.readings).filter_map(|(row, reading)| Some((reading.as_ref()?.place, row)));
        branch.rows = places.collect();
        branch
    }

    /// With only what [`Branch::change_from`] asks of the later of two answers.
    pub(crate) fn of_choices(network: &Network, clusters: &Clusters, plan: &Plan) -> Branch {
        let mut is_wanted = vec![false; network.rows.len()];
        plan.steps.iter().filter(|step| has_choice(step)).flat_map(deciding).for_each(|row| is_wanted[row] = true);
        Branch::of_rows(network, clusters, &plan.values, &is_wanted)
    }

    fn of_rows(network: &Network, clusters: &Clusters, values: &[f64], is_wanted: &[bool]) -> Branch {
        let kind = |row: &Row| {
            matches!(row.role, Role::Counted | Role::Spare | Role::Hint)
                .then_some((row.constraint, row.role == Role::Hint))
        };
        let cell = |(constraint, is_hint): (Option<ConstraintId>, bool)| {
            2 * constraint.map_or(0, |id| id + 1) + usize::from(is_hint)
        };
        let mut counts = vec![(0, 0); 2 * network.system.constraints.len() + 2];
        network.rows.iter().filter_map(kind).for_each(|kind| counts[cell(kind)].1 += 1);
        let read = |(row, &is_wanted): (&Row, &bool)| {
            let kind = kind(row)?;
            let (done, count) = &mut counts[cell(kind)];
            *done += 1;
            is_wanted.then(|| Reading {
                place: (kind.0, kind.1, *done, *count),
                slopes: slopes(network, clusters, row, values),
                levers: levers(network, row),
                sides: sides(network, row, values),
            })
        };
        let readings = network.rows.iter().zip(is_wanted).map(read).collect();
        let fences = Fences::new(network, values);
        Branch { readings, rows: FxHashMap::default(), fences, has_clusters: !clusters.leaders.is_empty() }
    }

    fn counterpart(&self, reading: &Reading) -> Option<&Reading> {
        self.readings[*self.rows.get(&reading.place)? as usize].as_ref()
    }

    /// `plan` is the one that gave this solution.
    pub(crate) fn change_from(&self, old: &Branch, plan: &Plan) -> Change {
        let mut change = Change { turn: 0.0, flipped: None, is_touching: false, is_complete: !self.has_clusters };
        for (index, step) in plan.steps.iter().enumerate().filter(|(_, step)| has_choice(step)) {
            let readings = deciding(step).filter_map(|row| self.readings[row].as_ref());
            let pairs: SmallVec<[_; 8]> =
                readings.clone().filter_map(|new| Some([new, old.counterpart(new)?])).collect();
            change.is_complete &= pairs.len() == readings.count();
            // The rows of one constraint go together, since they may be the coordinates of one vector.
            let groups = pairs.chunk_by(|a, b| a[0].place.0.is_some() && a[0].place.0 == b[0].place.0);
            change.turn = groups.map(|group| turn(group, &step.variables)).fold(change.turn, f64::max);
            if change.flipped.is_none() && !step.loose {
                let has_flipped = has_flipped(&pairs, step);
                change.is_touching |= has_flipped.is_none();
                change.flipped = (has_flipped == Some(true)).then_some(index);
            }
        }
        // Only where there is freedom could the figure have stayed on its side of an inequality.
        let crossed = self.fences.crossed(&old.fences).filter_map(|row| plan.step_closing(row));
        change.flipped = crossed.filter(|&step| plan.steps[step].loose).chain(change.flipped).min();
        change
    }

    /// Whether the loci of some step cross at a much smaller angle than they did.
    pub(crate) fn is_closing(&self, old: &Branch, plan: &Plan) -> bool {
        plan.steps.iter().filter(|step| step.placed.has_others && !step.loose).any(|step| {
            let readings = deciding(step).filter_map(|row| self.readings[row].as_ref());
            let pairs: Vec<_> = readings.filter_map(|new| Some([new, old.counterpart(new)?])).collect();
            // About the square of the sine of that angle.
            let opening = |slopes: DMatrix<f64>| slopes.tr_mul(&slopes).full_piv_lu().u().diagonal().amin();
            jacobians(&pairs, step)
                .map(|both| both.map(opening))
                .is_some_and(|[new, old]| old > TOUCHING && new < CLOSING * CLOSING * old)
        })
    }
}

/// A step that has only one solution cannot take a wrong one.
fn has_choice(step: &Step) -> bool {
    step.placed.has_others || step.loose
}

fn deciding(step: &Step) -> impl Iterator<Item = usize> + Clone {
    step.rows.iter().filter(|row| !step.spent.contains(row)).map(|&row| row as usize)
}

/// The angle between the new and the old slopes of some rows by these variables, in degrees.
fn turn(pairs: &[[&Reading; 2]], variables: &[u32]) -> f64 {
    let (mut new, mut old, mut both) = (0.0, 0.0, 0.0);
    for [now, before] in pairs {
        let counts = |slope: &&(u32, f64)| variables.binary_search(&slope.0).is_ok();
        for &(variable, slope) in now.slopes.iter().filter(counts) {
            new += if now.levers.contains(&variable) { 0.0 } else { slope * slope };
            both += if before.levers.contains(&variable) { 0.0 } else { slope * before.slope(variable) };
        }
        let earlier = before.slopes.iter().filter(counts).filter(|slope| !before.levers.contains(&slope.0));
        old += earlier.map(|slope| slope.1 * slope.1).sum::<f64>();
    }
    if f64::min(new, old) > TOUCHING { (both / f64::sqrt(new * old)).clamp(-1.0, 1.0).acos().to_degrees() } else { 0.0 }
}

/// Whether the new readings of a step's rows show another side than the old, or cross in the other sense.
/// `None` if they have no sense.
fn has_flipped(pairs: &[[&Reading; 2]], step: &Step) -> Option<bool> {
    let changes_side = |[new, old]: &[&Reading; 2]| {
        new.sides.len() == old.sides.len() && new.sides.iter().zip(&old.sides).any(|(a, b)| a * b < 0)
    };
    if pairs.iter().any(changes_side) {
        return Some(true);
    }
    // Most steps place a point in the plane by two loci, which needs no allocation.
    if let (&[first, second], &[x, y]) = (pairs, &step.variables[..]) {
        let jacobian =
            |k: usize| Matrix2::new(first[k].slope(x), first[k].slope(y), second[k].slope(x), second[k].slope(y));
        let overlap = jacobian(0).tr_mul(&jacobian(1));
        let (pivot, determinant) = (overlap.amax(), overlap.determinant());
        return (pivot > TOUCHING && determinant.abs() > TOUCHING * pivot).then_some(determinant < 0.0);
    }
    let [new, old] = jacobians(pairs, step)?;
    let pivots = new.tr_mul(&old).full_piv_lu();
    let crosses = pivots.u().diagonal().iter().all(|pivot| pivot.abs() > TOUCHING);
    crosses.then(|| pivots.determinant() < 0.0)
}

/// The new and the old slopes by the step's variables, unless they are too few or too many to give it a sense.
fn jacobians(pairs: &[[&Reading; 2]], step: &Step) -> Option<[DMatrix<f64>; 2]> {
    let (height, width) = (pairs.len(), step.variables.len());
    let jacobian = |k: usize| {
        let mut matrix = DMatrix::zeros(height, width);
        for (i, pair) in pairs.iter().enumerate() {
            for &(variable, slope) in pair[k].slopes.iter() {
                step.variables.binary_search(&variable).into_iter().for_each(|j| matrix[(i, j)] = slope);
            }
        }
        matrix
    };
    (1..=height.min(MOST_VARIABLES)).contains(&width).then(|| [0, 1].map(jacobian))
}

impl Reading {
    fn slope(&self, variable: u32) -> f64 {
        self.slopes.binary_search_by_key(&variable, |slope| slope.0).map_or(0.0, |found| self.slopes[found].1)
    }
}

fn slopes(network: &Network, clusters: &Clusters, row: &Row, values: &[f64]) -> SmallVec<[(u32, f64); 6]> {
    let gradient = row.tape.gradient(values, Sides::TRUE);
    let weight = network.row_weight(row, &gradient);
    // A follower's variables are relative to where its leader stood, which differs from solve to solve.
    let is_follower = |variable: u32| clusters.leaders.contains_key(&network.object_of(variable));
    let mut slopes = SmallVec::<[(u32, f64); 6]>::new();
    for (&variable, partial) in row.tape.variables.iter().zip(&gradient.partials) {
        let slope = partial * (weight / network.weight(variable));
        if slope.is_finite() && network.kind(variable) != ObjectKind::Dimension && !is_follower(variable) {
            slopes.push((variable, slope));
        }
    }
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
    if !row.tape.variables.iter().any(|&variable| network.turns(variable)) {
        return SmallVec::new();
    }
    let objects = row.tape.variables.chunk_by(|&a, &b| network.object_of(a) == network.object_of(b));
    let shifted = objects.filter(|own| network.kind(own[0]) != ObjectKind::Body && !network.turns(own[own.len() - 1]));
    shifted.flatten().copied().filter(|&variable| network.turns(variable)).collect()
}

fn sides(network: &Network, row: &Row, values: &[f64]) -> SmallVec<[i8; 8]> {
    let mut sides = SmallVec::new();
    let side = |signed: f64| if signed.abs() <= ON_THE_LINE * network.extent { 0 } else { signed.signum() as i8 };
    row.tape.read_sides(values, |_, signed| sides.push(side(signed)));
    sides
}
