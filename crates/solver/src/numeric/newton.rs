//! Damped iteration from a guess to a solution.

use super::block::{Block, LEAST_DAMPING};
use super::{largest, length, plus, scatter};
use crate::model::tape::Sides;

/// Why a search found nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Defeat {
    /// The loci do not meet.
    Conflict,
    /// It came to rest where the equations pull against each other. Another start might do better.
    Stuck,
    /// It came to no rest.
    Unsolved,
}

/// How far each new start is thrown from the guess, as a share of the figure.
pub const THROWS: [f64; 24] = [
    1e-3, 0.02, 0.1, 0.3, 0.0, 0.01, 0.02, 0.03, 0.03, 0.05, 0.05, 0.1, 0.1, 0.2, 0.3, 0.3, 0.6, 0.6, 1.0, 1.0, 1.0,
    2.0, 2.0, 4.0,
];
/// So many of the first starts keep the sides of the guess. The rest may end on any.
const FAITHFUL: usize = 4;

impl Block<'_> {
    /// Closes all the residuals together, in steps short enough that the equations stay nearly linear.
    ///
    /// That walks the dimensions over from what the start measures, and so never leaps to a mirror image.
    pub fn follow(&mut self, values: &mut [f64]) -> bool {
        let extent = self.network.extent;
        let (mut share, mut cautious) = (1.0_f64, true);
        for _ in 0..300 {
            let Some(linear) = self.linearize(values) else { return false };
            if linear.settled {
                break;
            }
            // Equations that repeat each other at a solution only nearly do so away from it.
            let miss = largest(&linear.residuals) / extent;
            let damping = if cautious { (1e-4 * miss * miss).clamp(LEAST_DAMPING, 1e-8) } else { LEAST_DAMPING };
            let solver = self.solver(&linear, damping);
            let step = solver.solve(&linear.residuals);
            let change = linear.jacobian.times(&step);
            if length(&plus(&linear.residuals, -1.0, &change)) > 0.99 * length(&linear.residuals) {
                if damping == LEAST_DAMPING {
                    break;
                }
                cautious = false;
                continue;
            }
            let (start, size) = (self.read(values), largest(&step));
            share = (2.0 * share).min(1.0).min(self.longest_turn(&step));
            loop {
                self.advance(values, &start, -share, &step);
                let expected = plus(&linear.residuals, -share, &change);
                let surprise = plus(&self.residuals(values, &linear.row_weights), -1.0, &expected);
                let bend = largest(&solver.solve(&surprise)) / (share * size);
                if bend <= 0.3 {
                    break;
                }
                share *= (0.25 / bend).clamp(0.1, 0.5);
                if share < 1e-7 || size < 1e-11 * extent {
                    self.write(values, &start);
                    return self.holds(values);
                }
            }
            if size < 1e-15 * extent {
                break;
            }
        }
        self.holds(values)
    }

    /// The share of `step` that turns nothing by more than about a sixth of a turn.
    pub fn longest_turn(&self, step: &[f64]) -> f64 {
        let turning = self.variables.iter().zip(step).filter(|(variable, _)| self.network.turns(**variable));
        0.5 / turning.fold(0.0_f64, |most, (&variable, change)| most.max(change.abs() / self.network.weight(variable)))
    }

    /// Levenberg and Marquardt's descent, which gets through where the equations are singular.
    fn descend(&mut self, values: &mut [f64]) -> Result<(), Defeat> {
        let row_weights = self.linearize(values).ok_or(Defeat::Unsolved)?.row_weights;
        let (mut damping, mut idle, mut creeping) = (1e-2, 0, 0);
        for _ in 0..120 {
            let mut linear = self.linearize(values).ok_or(Defeat::Unsolved)?;
            if largest(&linear.residuals) < 1e-7 * self.network.extent && self.follow(values) {
                return Ok(());
            }
            // Descent needs the same measure of the miss throughout.
            let factors: Vec<f64> = row_weights.iter().zip(&linear.row_weights).map(|(old, new)| old / new).collect();
            linear.jacobian.scale_rows(&factors);
            let (start, residuals) = (self.read(values), self.residuals(values, &row_weights));
            let miss = length(&residuals);
            let gain = loop {
                let step = self.solver(&linear, damping).solve(&residuals);
                self.advance(values, &start, -1.0, &step);
                let gain = 1.0 - length(&self.residuals(values, &row_weights)) / miss;
                if gain > 0.0 {
                    damping = (damping / 4.0).max(LEAST_DAMPING);
                    break gain;
                }
                damping *= 8.0;
                if damping > 1e8 {
                    self.write(values, &start);
                    return if self.holds(values) { Ok(()) } else { Err(Defeat::Stuck) };
                }
            };
            idle = if gain < 1e-4 { idle + 1 } else { 0 };
            creeping = if gain < 2e-3 { creeping + 1 } else { 0 };
            if idle == 4 || creeping == 30 {
                return if self.follow(values) { Ok(()) } else { Err(Defeat::Stuck) };
            }
        }
        if self.follow(values) { Ok(()) } else { Err(Defeat::Unsolved) }
    }

    /// The solution that the start leads to; failing that, the nearest that `throws` other starts find.
    pub fn search(&mut self, values: &mut [f64], throws: usize) -> Result<(), Defeat> {
        let start = self.read(values);
        if self.follow(values) {
            return Ok(());
        }
        self.write(values, &start);
        let first = self.descend(values);
        if first.is_ok() {
            return first;
        }
        self.write(values, &start);
        let (found, rested) = self.explore(values, throws, 3);
        match found.first() {
            Some(nearest) => self.write(values, nearest),
            None if rested => return Err(Defeat::Stuck),
            None => return first,
        }
        Ok(())
    }

    /// Up to `enough` distinct solutions from scattered starts, the nearest first, and whether most others rested.
    pub fn explore(&mut self, values: &mut [f64], throws: usize, enough: usize) -> (Vec<Vec<f64>>, bool) {
        let (start, shown, extent) = (self.read(values), self.sides.clone(), self.network.extent);
        let (mut found, mut rested): (Vec<Vec<f64>>, usize) = (Vec::new(), 0);
        for (seed, throw) in THROWS.iter().cycle().take(throws).enumerate() {
            let mut step = scatter(seed + 1, start.len());
            for ((change, &variable), value) in step.iter_mut().zip(self.variables).zip(&start) {
                let is_number = self.network.kind(variable) == crate::ObjectKind::Number;
                *change *= match self.network.turns(variable) {
                    true => self.network.weight(variable),
                    false if is_number => extent.max(value.abs()),
                    false => extent,
                };
            }
            self.advance(values, &start, *throw, &step);
            self.sides = if seed < FAITHFUL { shown.clone() } else { Sides::default() };
            match self.descend(values) {
                Ok(()) => found.push(self.read(values)),
                Err(defeat) => rested += usize::from(defeat == Defeat::Stuck),
            }
            if let [earlier @ .., last] = &found[..]
                && earlier.iter().any(|other| largest(&self.between(other, last)) < 1e-6 * extent)
            {
                found.pop();
            }
            let is_faithful = seed + 1 == FAITHFUL && !found.is_empty() && enough < throws;
            if found.len() >= enough || is_faithful || self.network.is_cancelled() {
                break;
            }
        }
        self.write(values, &start);
        self.sides = shown;
        found.sort_by(|a, b| length(&self.between(&start, a)).total_cmp(&length(&self.between(&start, b))));
        (found, 2 * rested > throws)
    }
}
