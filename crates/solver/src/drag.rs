//! Moving a solved figure by hand, with every constraint holding throughout.

use rustc_hash::FxHashSet;

use crate::diagnosis::freedom::remainder;
use crate::model::expr::Expr;
use crate::model::relation::{Equation, Role, Unit};
use crate::model::system::{ConstraintId, ObjectId, ObjectKind};
use crate::model::tape::{Sides, Tape};
use crate::model::vector::Vector;
use crate::network::{Network, Row, sorted};
use crate::numeric::{length, scatter};
use crate::plan::place::Task;

/// A part of more objects than this is not thinned one object at a time.
const MOST_THINNED: usize = 150;

/// A handle on a solved figure, and a smallest part of the figure that must move with it.
pub struct Drag {
    network: Network,
    values: Vec<f64>,
    /// The variables that stand for the handle's coordinates.
    handle: Vec<u32>,
    moving: Vec<ObjectId>,
    freedoms: usize,
}

/// Adds variables that equal `formulas`, and returns them.
fn attach(network: &mut Network, formulas: &[Expr], values: &mut Vec<f64>) -> Vec<u32> {
    let now: Vec<f64> = formulas.iter().map(|formula| Tape::new(formula).value(values, Sides::TRUE)).collect();
    let first = network.guesses.len() as u32;
    let variables = network.system.object(ObjectKind::Helper, Default::default(), &now, (0, 0.0));
    let tie = |(formula, variable): (&Expr, &Expr)| Equation::new(formula - variable, Unit::Length, Role::Counted);
    network.rows.extend(formulas.iter().zip(&variables.0).map(|pair| Row::new(&tie(pair), None)));
    values.extend(&now);
    network.index();
    (first..first + now.len() as u32).collect()
}

fn variables_of(network: &Network, objects: &[ObjectId], handle: &[u32]) -> Vec<u32> {
    let owned = objects.iter().flat_map(|&object| network.system.objects[object].variables.clone());
    sorted(owned.chain(handle.iter().copied()))
}

fn rows_of(network: &Network, variables: &[u32]) -> Vec<u32> {
    network.readers_of(variables).into_iter().filter(|&row| !network.row(row).role.is_hint()).collect()
}

/// Slides the `handle` as near to `target` as moving `objects` can bring it.
fn pull(network: &Network, objects: &[ObjectId], handle: &[u32], target: &[f64], values: &mut [f64]) {
    let variables = variables_of(network, objects, handle);
    let rows = rows_of(network, &variables);
    let anchor = |variable: &u32| target.get(handle.binary_search(variable).ok()?).copied();
    let anchors: Vec<_> = variables.iter().map(anchor).collect();
    Task { network, variables: &variables, rows: &rows }.block_at(values).slide(values, &anchors);
}

/// The objects that share a row with any of `variables`, and are not yet `seen`.
fn neighbours(network: &Network, variables: &[u32], seen: &mut FxHashSet<ObjectId>) -> Vec<ObjectId> {
    let read = rows_of(network, variables).into_iter().flat_map(|row| network.row(row).variables.clone());
    let mut objects = sorted(read.map(|variable| network.object_of(variable)));
    objects
        .retain(|&o| !matches!(network.system.kind(o), ObjectKind::Dimension | ObjectKind::Helper) && seen.insert(o));
    objects
}

/// Every object that rows tie to the handle, the nearest first.
fn outwards(network: &Network, handle: &[u32]) -> Vec<ObjectId> {
    let mut seen = FxHashSet::default();
    let (mut all, mut ring) = (Vec::new(), neighbours(network, handle, &mut seen));
    while !ring.is_empty() {
        all.extend(&ring);
        ring = neighbours(network, &variables_of(network, &ring, &[]), &mut seen);
    }
    all
}

/// Brings a constraint that is not in the network as near to holding as those that are allow.
pub(crate) fn approach(network: &Network, constraint: ConstraintId, values: &mut Vec<f64>) {
    let equations = network.system.constraints[constraint].equations.iter().filter(|e| e.role != Role::Guard);
    let residuals: Vec<Expr> = equations.map(|equation| equation.residual.clone()).collect();
    slide(network.clone(), &residuals, &vec![0.0; residuals.len()], values);
}

/// Slides the whole figure along its solutions until `formulas` are as near to `target` as they come.
pub(crate) fn slide(mut network: Network, formulas: &[Expr], target: &[f64], values: &mut Vec<f64>) {
    let handle = attach(&mut network, formulas, values);
    pull(&network, &outwards(&network, &handle), &handle, target, values);
}

impl Drag {
    /// `network` has no clusters, and `values` solve it.
    pub(crate) fn new(mut network: Network, mut values: Vec<f64>, handle: &Vector, freedoms: usize) -> Drag {
        let handle = attach(&mut network, &handle.0, &mut values);
        let all = outwards(&network, &handle);
        let mut drag = Drag { network, values, handle, moving: Vec::new(), freedoms: 0 };
        drag.freedoms = drag.mobility(&all).min(freedoms);
        if drag.freedoms > 0 {
            drag.moving = sorted(drag.least_part(&all));
        }
        drag
    }

    /// In how many directions the handle can start to move, if only `objects` may.
    fn mobility(&self, objects: &[ObjectId]) -> usize {
        let variables = variables_of(&self.network, objects, &self.handle);
        let rows = rows_of(&self.network, &variables);
        let task = Task { network: &self.network, variables: &variables, rows: &rows };
        let Some(tangent) = task.block_at(&self.values).tangent(&self.values) else { return 0 };
        let mut directions: Vec<Vec<f64>> = Vec::new();
        for seed in 0..=self.handle.len() {
            // The handle's variables were made last.
            let motion =
                tangent.project(&scatter(seed, variables.len())).split_off(variables.len() - self.handle.len());
            let new = remainder(motion, &directions);
            if length(&new) > 1e-5 {
                directions.push(new.iter().map(|x| x / length(&new)).collect());
            }
        }
        directions.len()
    }

    /// The fewest of the nearest objects that give the freedoms, less any that can then be spared, the furthest first.
    fn least_part(&self, all: &[ObjectId]) -> Vec<ObjectId> {
        let counts: Vec<usize> = (0..=all.len()).collect();
        let mut part =
            all[..counts.partition_point(|&n| self.mobility(&all[..n]) < self.freedoms).min(all.len())].to_vec();
        for index in (0..part.len()).rev().take(MOST_THINNED) {
            let spared = part.remove(index);
            if self.network.system.kind(spared) == ObjectKind::Contact || self.mobility(&part) < self.freedoms {
                part.insert(index, spared);
            }
        }
        part
    }

    /// How many of the freedoms asked for the handle has. With none, nothing moves.
    pub fn freedoms(&self) -> usize {
        self.freedoms
    }

    /// The objects that move, in order.
    pub fn moving(&self) -> Vec<ObjectId> {
        self.network.system.owners(variables_of(&self.network, &self.moving, &[]))
    }

    /// Brings the handle as near to `target` as it can go from where it is, and returns where everything stands.
    pub fn to(&mut self, target: &[f64]) -> crate::Position {
        if self.freedoms > 0 && target.iter().all(|x| x.is_finite()) {
            pull(&self.network, &self.moving, &self.handle, target, &mut self.values);
        }
        crate::Position::new(self.values.clone())
    }
}
