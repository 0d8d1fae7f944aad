//! Places a few variables in closed form, where their loci meet.

use nalgebra::DMatrix;
use smallvec::SmallVec;

use super::place::Task;
use crate::algebra::intersect::{Intersection, Point, Reduced};
use crate::algebra::locus::locus;
use crate::algebra::poly::Poly;
use crate::algebra::project;
use crate::model::relation::{Role, Unit};
use crate::model::tape::Sides;
use crate::network::{Network, Row};
use crate::numeric::block::Block;
use crate::numeric::scatter;

/// No closed form is sought for more variables than this.
pub const MOST_VARIABLES: usize = 12;
/// Nor are more sides than this tried in all their combinations.
const MOST_SIDES: usize = 6;
/// A row that misses by no more than so many times its rounding error cannot be corrected.
const NOISE: f64 = 8.0;

pub enum Constructed {
    /// Every solution that was asked for, the least disturbing first. There may be none.
    Solutions(SmallVec<[Point; 2]>),
    Continuum,
    Unknown,
}

/// `values` holds the guesses of `variables`, and does so again afterwards.
pub struct Construction<'a> {
    pub network: &'a Network,
    pub variables: &'a [u32],
    pub rows: &'a [u32],
    /// Those of the rows whose stand-ins have spoken for them. They are only checked.
    pub spent: &'a [u32],
    start: Point,
    /// What a polynomial's unit stands for, as a length.
    scale: f64,
}

impl<'a> Construction<'a> {
    pub fn new(network: &'a Network, variables: &'a [u32], rows: &'a [u32], values: &[f64]) -> Construction<'a> {
        let start = variables.iter().map(|&variable| values[variable as usize]).collect();
        let is_length = |row: &&Row| row.unit == Unit::Length && !row.role.is_limit();
        let lengths = rows.iter().map(|&row| network.row(row)).filter(is_length);
        let misses = lengths.map(|row| row.tape.value(values, Sides::TRUE).abs()).filter(|miss| miss.is_finite());
        Construction { network, variables, rows, spent: &[], start, scale: misses.fold(network.extent, f64::max) }
    }

    /// The rows that have a say in where the variables go.
    pub fn equations(&self) -> impl Iterator<Item = u32> + Clone {
        let is_one = |row: &u32| self.network.row(*row).binds() || self.network.row(*row).role == Role::Hint;
        self.rows.iter().copied().filter(is_one).filter(|row| !self.spent.contains(row))
    }

    fn unit(&self, index: usize) -> f64 {
        self.scale / self.network.weight(self.variables[index])
    }

    fn write(&self, values: &mut [f64], position: &[f64]) {
        self.variables.iter().zip(position).for_each(|(&variable, &value)| values[variable as usize] = value);
    }

    /// The loci of those rows that have one, and whether all do.
    fn loci(&self, values: &mut [f64], sides: &Sides, hints: bool) -> Option<(Reduced, bool)> {
        let unknown = |variable: u32| {
            let index = self.variables.iter().position(|&other| other == variable)?;
            Some(Poly::linear(self.start[index], self.unit(index), index))
        };
        let (mut loci, mut complete) = (Vec::with_capacity(self.rows.len()), true);
        for &index in self.rows {
            let row = self.network.row(index);
            let counts = (row.binds() || hints && row.role == Role::Hint) && !self.spent.contains(&index);
            if counts && !self.is_inert(index, values, sides) {
                self.network.work.add(8);
                let found = locus(&row.tape, values, sides, self.variables.len(), unknown);
                complete &= found.is_some() || !row.binds();
                loci.extend(found);
            }
        }
        Some((Reduced::new(self.variables.len(), loci)?, complete))
    }

    /// Whether the row depends on the variables only through rounding error, which its locus would magnify.
    fn is_inert(&self, row: u32, values: &mut [f64], sides: &Sides) -> bool {
        let (network, row) = (self.network, self.network.row(row));
        let is_flat = |values: &[f64]| {
            let gradient = row.tape.gradient(values, sides);
            let weight = network.row_weight(row, &gradient);
            let mut partials = row.tape.variables.iter().zip(&gradient.partials);
            partials.all(|(v, partial)| {
                !self.variables.contains(v) || (partial * weight / network.weight(*v)).abs() < 1e-10
            })
        };
        if !is_flat(values) {
            return false;
        }
        let elsewhere =
            scatter(0, self.start.len()).into_iter().enumerate().map(|(i, x)| self.start[i] + x * self.unit(i));
        self.write(values, &elsewhere.collect::<Point>());
        let inert = is_flat(values);
        self.write(values, &self.start);
        inert
    }

    fn slopes(&self, row: u32, values: &[f64], sides: &Sides) -> Point {
        let row = self.network.row(row);
        let gradient = row.tape.gradient(values, sides);
        let weight = self.network.row_weight(row, &gradient);
        let mut slopes = match self.variables.len() {
            count @ ..=4 => Point::from_buf_and_len([0.0; 4], count),
            count => Point::from_elem(0.0, count),
        };
        for (variable, partial) in row.tape.variables.iter().zip(&gradient.partials) {
            if let Ok(index) = self.variables.binary_search(variable) {
                slopes[index] = partial * weight / self.network.weight(*variable);
            }
        }
        slopes
    }

    /// The solutions on the sides that the guess shows. If there are none, or with `every`, the others too.
    pub fn solve(&self, values: &mut [f64], every: bool) -> Constructed {
        let mut sided = SmallVec::<[u32; 8]>::new();
        self.equations().filter(|&row| self.network.row(row).tape.has_sides).for_each(|row| sided.push(row));
        let shown = self.network.sides(&sided, &self.network.guesses);
        let count = shown.0.len().min(MOST_SIDES) as u32;
        let flips = (0..=count).flat_map(|ones| (0..1_u32 << count).filter(move |flip| flip.count_ones() == ones));
        let mut solutions: SmallVec<[Point; 2]> = SmallVec::new();
        for flip in flips {
            let mut sides = shown.clone();
            sides
                .0
                .iter_mut()
                .take(MOST_SIDES)
                .enumerate()
                .filter(|(i, _)| flip >> i & 1 == 1)
                .for_each(|s| s.1.1 *= -1.0);
            let Some((loci, complete)) = self.loci(values, &sides, true) else { return Constructed::Unknown };
            let points = match loci.intersect() {
                Intersection::Points(points) => points,
                _ if flip != 0 => continue,
                Intersection::Continuum if complete => return Constructed::Continuum,
                _ => return Constructed::Unknown,
            };
            let mut found = SmallVec::new();
            points.iter().filter_map(|point| self.checked(values, point, &sides)).for_each(|point| found.push(point));
            self.rank(values, &mut found, &sides);
            for point in found {
                if solutions
                    .iter()
                    .all(|other| self.distance(other, &point) > 1e-7 * self.network.extent.min(self.scale))
                {
                    solutions.push(point);
                }
            }
            if !solutions.is_empty() && !every {
                break;
            }
        }
        Constructed::Solutions(solutions)
    }

    /// Where the loci leave freedom: the nearest solution, on the sides that the guess shows.
    pub fn nearest(&self, values: &mut [f64]) -> Option<Point> {
        let sides = self.network.sides(self.rows, &self.network.guesses);
        let (loci, _) = self.loci(values, &sides, false).filter(|loci| loci.1)?;
        self.checked(values, &project::nearest(&loci)?, &sides)
    }

    /// The variables' values at a point of the loci, if every row holds there.
    fn checked(&self, values: &mut [f64], point: &[f64], sides: &Sides) -> Option<Point> {
        let mut position: Point = point.iter().enumerate().map(|(i, x)| self.start[i] + x * self.unit(i)).collect();
        self.write(values, &position);
        let misses = self.equations().map(|row| self.network.row(row)).filter(|row| row.binds()).map(|row| {
            let Some(gradient) = row.tape.gradient_above_noise(values, sides, NOISE) else { return 0.0 };
            (gradient.value.abs() - NOISE * gradient.noise) * self.network.row_weight(row, &gradient)
        });
        let miss = misses.fold(0.0, |most: f64, miss| if miss.is_nan() { f64::INFINITY } else { most.max(miss) });
        let near = miss < 1e-5 * self.scale;
        // Squaring costs digits, which a correction wins back.
        if near && miss > 1e-15 * self.scale {
            let mut block = Block::new(self.network, self.variables, self.rows, sides.clone());
            if !block.follow(values) {
                self.write(values, &position);
            }
        }
        let holds = near && self.network.all_hold(self.rows, values);
        position.iter_mut().zip(self.variables).for_each(|(x, &variable)| *x = values[variable as usize]);
        self.write(values, &self.start);
        holds.then_some(position)
    }

    fn distance(&self, a: &[f64], b: &[f64]) -> f64 {
        (0..a.len()).map(|i| ((a[i] - b[i]) * self.network.weight(self.variables[i])).powi(2)).sum::<f64>().sqrt()
    }

    /// Where the drawing goes with its datums, if they have moved far enough to upset which of the solutions at these
    /// `distances` from the guess is the nearest.
    fn carried(&self, values: &mut [f64], mut distances: SmallVec<[f64; 2]>) -> Option<Point> {
        distances.sort_by(f64::total_cmp);
        let lead = distances.get(1)? - distances[0];
        let (network, equations) = (self.network, self.equations().collect::<Vec<_>>());
        let task = Task { network, variables: self.variables, rows: self.rows };
        let moves = task.moved_datums(&equations, values).into_iter();
        let furthest = moves.map(|v| (values[v as usize] - network.guesses[v as usize]).abs() * network.weight(v));
        // Were every variable to go as far as the furthest datum, the lead would change by no more than this.
        let upset = 2.0 * furthest.fold(0.0, f64::max) * (self.variables.len() as f64).sqrt();
        let carried = (upset > lead && task.carry(&equations, values))
            .then(|| self.variables.iter().map(|&variable| values[variable as usize]).collect());
        self.write(values, &self.start);
        carried
    }

    /// Puts first the solutions at which the loci cross in the same sense as at the guess, then the nearest.
    ///
    /// That sense is the sign of the Jacobian's determinant. For two circles it is the side of the line of centres.
    fn rank(&self, values: &mut [f64], solutions: &mut SmallVec<[Point; 2]>, sides: &Sides) {
        if solutions.len() < 2 {
            return;
        }
        let rows = || self.equations();
        let mut shown = SmallVec::<[Point; 4]>::new();
        rows().for_each(|row| shown.push(self.slopes(row, &self.network.guesses, sides)));
        let size = self.variables.len();
        let mut keyed: SmallVec<[(bool, f64, Point); 2]> = SmallVec::new();
        let mut overlap = DMatrix::<f64>::zeros(size, size);
        for solution in solutions.drain(..) {
            self.write(values, &solution);
            overlap.fill(0.0);
            for (before, row) in shown.iter().zip(rows()) {
                let after = self.slopes(row, values, sides);
                let columns = overlap.as_mut_slice().chunks_exact_mut(size).zip(before);
                for (column, factor) in columns.filter(|(_, factor)| **factor != 0.0) {
                    column.iter_mut().zip(&after).for_each(|(entry, slope)| *entry += factor * slope);
                }
            }
            let flipped = overlap.determinant() < -1e-12;
            keyed.push((flipped, self.distance(&self.start, &solution), solution));
        }
        self.write(values, &self.start);
        let rivals: SmallVec<[f64; 2]> = keyed.iter().filter(|key| !key.0).map(|key| key.1).collect();
        if let Some(carried) = self.carried(values, rivals) {
            keyed.iter_mut().for_each(|key| key.1 = self.distance(&carried, &key.2));
        }
        // Of two as near, the one further along the last axis in which they differ.
        let slack = 1e-9 * self.scale;
        let precedes = |a: &(bool, f64, Point), b: &(bool, f64, Point)| match (a.0 == b.0, (a.1 - b.1).abs() <= slack) {
            (false, _) => b.0,
            (true, false) => a.1 < b.1,
            (true, true) => {
                (0..size).rev().map(|i| (a.2[i] - b.2[i]) / self.unit(i)).find(|d| d.abs() > 1e-9) > Some(0.0)
            }
        };
        while let Some(first) =
            (0..keyed.len()).reduce(|best, i| if precedes(&keyed[i], &keyed[best]) { i } else { best })
        {
            solutions.push(keyed.remove(first).2);
        }
    }
}
