//! Rigid clusters in a plane figure: points that their own constraints fix against each other.
//!
//! A cluster is first constructed by itself, as a copy made of helper points. The copy gives the distances between the
//! points that the rest of the figure holds. Once two of those are placed, a frame carries the copy onto them.

use quadra_geometry::Vec3;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::model::expr::Expr;
use crate::model::figure::{Line, distance};
use crate::model::meaning::Segment;
use crate::model::relation::{Equation, Role, Unit};
use crate::model::system::ObjectKind;
use crate::model::vector::Vector;
use crate::network::Network;

/// Distances are offered between no more of a cluster's points than this, since there is one for each pair.
const MOST_HELD: usize = 6;

/// A row that holds wherever its points are carried together.
struct Tie {
    row: u32,
    points: SmallVec<[usize; 4]>,
    /// If it says only that two points are so far apart.
    length: Option<Expr>,
}

#[derive(Default)]
struct Graph {
    points: Vec<Vector>,
    numbers: FxHashMap<u64, usize>,
    ties: Vec<Tie>,
    /// For each point.
    ties_at: Vec<Vec<usize>>,
}

pub struct Cluster {
    /// In the order in which they can be built. The first two are `base` apart.
    points: Vec<Vector>,
    base: Expr,
    /// Those that build the others.
    rows: Vec<u32>,
    /// The pairs that the rest of the figure holds, and whose distance no row gives.
    braces: Vec<[usize; 2]>,
}

/// The formula for other points, if it reads its points only through distances, angles and lines.
fn carried(formula: &Expr, point: &dyn Fn(&Vector) -> Option<Vector>) -> Expr {
    let line = |segment: &Segment| Some(Line::through(point(&segment.from)?, point(&segment.to)?));
    formula.replace(|node| match node.meaning.as_deref() {
        Some(meaning) => meaning.restated(line, point),
        None => Segment::measured_by(node).and_then(|ends| Some(distance(&point(&ends.from)?, &point(&ends.to)?))),
    })
}

fn is_plain(point: &Vector) -> bool {
    point.dimension() == 2 && point.0.iter().all(Expr::is_leaf)
}

impl Graph {
    fn add(&mut self, network: &Network, row: u32) {
        let formula = &network.row(row).formula;
        let (points, length) = match bar(network, row) {
            Some((ends, length)) => (vec![ends.from, ends.to], Some(length.clone())),
            None if formula.has_meaning() || formula.sides()[0].is_distance() => {
                let read = std::cell::RefCell::new(Vec::new());
                let moved = |cos: f64, sin: f64| {
                    carried(formula, &|point| {
                        read.borrow_mut().push(point.clone());
                        let at = point.guess() + Vec3::x() * sin * network.extent;
                        Some([cos * at.x - sin * at.y, sin * at.x + cos * at.y].into_iter().collect())
                    })
                };
                let there = moved(0.6, 0.8);
                let is_same = (formula.guess() - there.guess()).abs() <= 1e-9 * (1.0 + network.extent);
                // A row that holds as drawn may hold a quarter turn on by chance, but not at this angle.
                if !is_given(network, &there) || !is_same {
                    return;
                }
                (read.into_inner(), None)
            }
            None => return,
        };
        if !points.iter().all(is_plain) {
            return;
        }
        let mut numbers: SmallVec<[usize; 4]> = points.into_iter().map(|point| self.number(point)).collect();
        numbers.sort_unstable();
        numbers.dedup();
        numbers.iter().for_each(|&point| self.ties_at[point].push(self.ties.len()));
        self.ties.push(Tie { row, points: numbers, length });
    }

    fn number(&mut self, point: Vector) -> usize {
        *self.numbers.entry(point.key()).or_insert_with(|| {
            self.points.push(point);
            self.ties_at.push(Vec::new());
            self.points.len() - 1
        })
    }

    /// From the two points of a bar, takes in each point that two ties hold to those so far. Gives the points, and ties.
    fn grow(&self, bar: usize) -> (Vec<usize>, Vec<usize>) {
        let mut members = self.ties[bar].points.to_vec();
        let mut is_member: FxHashSet<usize> = members.iter().copied().collect();
        let mut holding: FxHashMap<usize, SmallVec<[usize; 2]>> = FxHashMap::default();
        let (mut ties, mut next) = (vec![bar], 0);
        while let Some(&member) = members.get(next) {
            next += 1;
            for &tie in &self.ties_at[member] {
                let mut outside = self.ties[tie].points.iter().filter(|point| !is_member.contains(point));
                let (Some(&point), None) = (outside.next(), outside.next()) else { continue };
                let held_by = holding.entry(point).or_default();
                held_by.extend((!held_by.contains(&tie)).then_some(tie));
                if held_by.len() == 2 {
                    ties.extend(held_by.iter().copied());
                    members.push(point);
                    is_member.insert(point);
                }
            }
        }
        (members, ties)
    }
}

/// The ends and the length, if the row says only that two points are so far apart.
fn bar(network: &Network, row: u32) -> Option<(Segment, &Expr)> {
    let [measured, value] = network.row(row).formula.sides();
    Some((measured.node().and_then(Segment::measured_by).filter(|_| is_given(network, value))?, value))
}

fn is_given(network: &Network, formula: &Expr) -> bool {
    formula.known().is_some() || formula.variables().iter().all(|&v| network.kind(v) == ObjectKind::Dimension)
}

/// Whether some bar among the `open` rows has two others that read just one point more. Every cluster starts so, and
/// this is much quicker to see than which rows are ties.
fn may_have_triangle(network: &Network, open: &[u32]) -> bool {
    let beyond = |row: u32, ends: &[u32]| {
        let read = network.row(row).tape.variables.iter();
        read.filter(|&v| network.kind(*v) != ObjectKind::Dimension && !ends.contains(v)).count()
    };
    // These may be tied to an end that is given, and so has no variables to find them by.
    let lone = open.iter().filter(|&&row| beyond(row, &[]) <= 2).count();
    open.iter().filter(|&&row| bar(network, row).is_some()).any(|&bar| {
        let ends = &network.row(bar).tape.variables;
        let others = network.readers_of(ends).into_iter().filter(|row| *row != bar && open.binary_search(row).is_ok());
        lone + others.filter(|&row| beyond(row, ends) <= 2).take(2).count() >= 2
    })
}

/// The clusters that are not placed yet, and that give a distance which no row does.
pub fn find(network: &Network, known: &[bool]) -> Vec<Cluster> {
    let is_known = |variables: &[u32]| variables.iter().all(|&variable| known[variable as usize]);
    let is_open = |row: &u32| network.row(*row).role == Role::Counted && !is_known(&network.row(*row).variables);
    let open: Vec<u32> = network.live_rows().filter(is_open).collect();
    if !may_have_triangle(network, &open) {
        return Vec::new();
    }
    let mut graph = Graph::default();
    open.into_iter().for_each(|row| graph.add(network, row));
    let (mut clusters, mut is_used) = (Vec::new(), vec![false; graph.ties.len()]);
    for (bar, tie) in graph.ties.iter().enumerate() {
        let Some(base) = tie.length.as_ref().filter(|_| !is_used[bar] && tie.points.len() == 2) else { continue };
        let (members, ties) = graph.grow(bar);
        ties.iter().for_each(|&tie| is_used[tie] = true);
        if members.len() == 2 {
            continue;
        }
        let inner: FxHashSet<u32> = ties.iter().map(|&tie| graph.ties[tie].row).collect();
        let variables = |i: usize| graph.points[members[i]].0.iter().flat_map(Expr::variables).collect::<Vec<_>>();
        let is_outer = |row: &u32| network.row(*row).binds() && !inner.contains(row);
        let is_held = |&i: &usize| {
            let variables = variables(i);
            variables.len() < 2 || is_known(&variables) || network.readers_of(&variables).iter().any(is_outer)
        };
        let held: Vec<usize> = (0..members.len()).filter(is_held).take(MOST_HELD).collect();
        let has_bar = |a: usize, b: usize| {
            graph.ties_at[a].iter().any(|&tie| graph.ties[tie].length.is_some() && graph.ties[tie].points.contains(&b))
        };
        let pairs = held.iter().flat_map(|&i| held.iter().filter(move |&&j| j < i).map(move |&j| [i, j]));
        let braces: Vec<_> = pairs.filter(|&[i, j]| !has_bar(members[i], members[j])).collect();
        if !braces.is_empty() {
            let points = members.iter().map(|&member| graph.points[member].clone()).collect();
            let rows = ties[1..].iter().map(|&tie| graph.ties[tie].row).collect();
            clusters.push(Cluster { points, base: base.clone(), rows, braces });
        }
    }
    clusters
}

impl Cluster {
    pub fn add_to(&self, network: &mut Network) {
        let flat = |point: Vec3| [point.x, point.y].into_iter().collect::<Vector>();
        let start = self.points[0].guess();
        let along = (self.points[1].guess() - start).try_normalize(0.0).unwrap_or(Vec3::x());
        let mut helper = |guesses: &[f64]| network.system.object(ObjectKind::Helper, Vec3::zeros(), guesses, (0, 0.0));
        // The copy's base stands where it is drawn, so that its guesses show the same sides.
        let mut copies = vec![flat(start), flat(start).plus(&flat(along).times(&self.base))];
        copies.extend(self.points[2..].iter().map(|point| helper(&point.guess().as_slice()[..2])));
        let frame = helper(&[start.x, start.y, self.base.guess(), 0.0]);

        let copy_of: FxHashMap<u64, &Vector> = self.points.iter().map(Vector::key).zip(&copies).collect();
        for &row in &self.rows {
            let row = network.row(row);
            let formula = carried(&row.formula, &|point| copy_of.get(&point.key()).copied().cloned());
            network.push(&Equation::new(formula, row.unit, Role::Hint), row.constraint);
        }
        let mut hint = |residual: Expr| network.push(&Equation::new(residual, Unit::Length, Role::Hint), None);
        for &[i, j] in &self.braces {
            hint(distance(&self.points[i], &self.points[j]) - distance(&copies[i], &copies[j]));
        }
        for (point, copy) in self.points.iter().zip(&copies) {
            let offset = copy.minus(&copies[0]).over(&self.base);
            let image = offset.times(frame.at(2)).plus(&offset.left().times(frame.at(3)));
            (0..2).for_each(|axis| hint(point.at(axis) - frame.at(axis) - image.at(axis)));
        }
    }
}
