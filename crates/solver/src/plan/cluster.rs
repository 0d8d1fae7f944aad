//! Merges parts that their joints hold rigidly together.
//!
//! A follower's variables then give its pose relative to its leader. The joints within a cluster are solved once, by
//! themselves, and a loop that runs through the cluster sees only the leader.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::FxHashMap;

use super::place::{Outcome, Task};
use super::planner::repeated_rows;
use crate::model::expr::Expr;
use crate::model::relation::Role;
use crate::model::system::{ObjectId, ObjectKind};
use crate::model::tape::Tape;
use crate::network::{Network, sorted};

#[derive(Clone, Debug, Default)]
pub struct Clusters {
    /// For each follower.
    pub leaders: BTreeMap<ObjectId, ObjectId>,
    /// Each variable of a follower, and its value once the leader has carried it.
    pub carried: Vec<(u32, Tape)>,
    /// Rows of joints that were seen to repeat others of the same joint.
    pub repeats: Vec<u32>,
}

/// For each body, its joint rows, each with the body at the other end.
type Joints = BTreeMap<ObjectId, Vec<(u32, ObjectId)>>;

impl Clusters {
    /// Finds the clusters, and rewrites the network's rows in terms of them.
    pub fn form(network: &mut Network) -> Clusters {
        let joints = joints(network);
        let mut clusters = Clusters::default();
        let mut values = if joints.is_empty() { return clusters } else { network.guesses.clone() };
        for &leader in joints.keys() {
            if !clusters.leaders.contains_key(&leader) {
                clusters.grow(network, &joints, leader, &mut values);
            }
        }
        if !clusters.leaders.is_empty() {
            clusters.rewrite(network, &joints);
        }
        clusters
    }

    fn leader(&self, body: ObjectId) -> ObjectId {
        self.leaders.get(&body).copied().unwrap_or(body)
    }

    /// Holds `leader` still, and takes in every later body that the joints to the cluster so far fix.
    fn grow(&mut self, network: &Network, joints: &Joints, leader: ObjectId, values: &mut [f64]) {
        let neighbours = |body: ObjectId| sorted(joints[&body].iter().map(|joint| joint.1));
        let mut queue = VecDeque::from(neighbours(leader));
        while let Some(body) = queue.pop_front() {
            if body <= leader || self.leaders.contains_key(&body) {
                continue;
            }
            let variables: Vec<u32> = network.system.objects[body].variables.clone().collect();
            let inward = joints[&body].iter().filter(|joint| self.leader(joint.1) == leader).map(|joint| joint.0);
            // The first row to read a body is its own, which keeps its quaternion a unit.
            let rows = sorted(inward.chain(network.readers(variables[0]).first().copied()));
            let task = Task { network, variables: &variables, rows: &rows };
            if rows.iter().filter(|&&row| network.row(row).role == Role::Counted).count() < variables.len() {
                continue;
            }
            match task.fix(values, 0, true, &[]) {
                Outcome::Fixed(_) => {
                    self.leaders.insert(body, leader);
                    queue.extend(neighbours(body));
                    continue;
                }
                Outcome::Loose(true) => self.repeats.extend(repeated_rows(task, values)),
                _ => {}
            }
            task.reset(values);
        }
    }

    fn rewrite(&mut self, network: &mut Network, joints: &Joints) {
        let (mut carried, mut still) = (FxHashMap::default(), FxHashMap::default());
        for (&follower, &leader) in &self.leaders {
            let variables = |body: ObjectId| network.system.objects[body].variables.clone();
            let pose = network.system.body_of(leader).carry(&network.system.body_of(follower));
            self.carried.extend(variables(follower).zip(pose.iter().map(Tape::new)));
            carried.extend(variables(follower).zip(pose));
            still.extend(variables(leader).map(|v| (v, Expr::from(network.guesses[v as usize]))));
        }
        let pairs = joints.iter().flat_map(|(&body, joints)| joints.iter().map(move |joint| (joint.0, body, joint.1)));
        let inner = network.constraints_of(pairs.filter(|p| self.leader(p.1) == self.leader(p.2)).map(|pair| pair.0));
        let rewritten = |formula: &Expr, constraint: Option<usize>| {
            let is_inner = constraint.is_some_and(|id| inner.binary_search(&id).is_ok());
            let replacements = if is_inner { &still } else { &carried };
            formula.substitute(&|variable| replacements.get(&variable).cloned())
        };
        let object = |variable: &u32| network.system.variables[*variable as usize].object;
        for row in &mut network.rows {
            // The row that keeps a quaternion a unit is about the follower's own variables.
            if row.constraint.is_some() || row.variables.first().map(object) != row.variables.last().map(object) {
                row.formula = rewritten(&row.formula, row.constraint);
                row.tape = Tape::new(&row.formula);
                row.variables = row.tape.variables.clone();
            }
        }
        for (constraint, alignment) in &mut network.alignments {
            alignment.directions = alignment.directions.each_ref().map(|d| d.map(|x| rewritten(x, Some(*constraint))));
        }
        network.index();
    }
}

fn joints(network: &Network) -> Joints {
    let mut joints = Joints::new();
    let mut index = 0;
    for rows in network.rows.chunk_by(|a, b| a.constraint == b.constraint) {
        let span = index..index + rows.len() as u32;
        index = span.end;
        if !rows[0].constraint.is_some_and(|id| network.system.constraints[id].joint) {
            continue;
        }
        let mut objects = sorted(rows.iter().flat_map(|row| &row.variables).map(|&v| network.object_of(v)));
        objects.retain(|&object| network.system.kind(object) != ObjectKind::Dimension);
        let span = span.filter(|&row| !matches!(network.row(row).role, Role::Tight | Role::Span));
        if let [a, b] = objects[..] {
            joints.entry(a).or_default().extend(span.clone().map(|row| (row, b)));
            joints.entry(b).or_default().extend(span.map(|row| (row, a)));
        }
    }
    joints
}
