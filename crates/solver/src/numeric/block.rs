//! Some equations as functions of some variables, with all the others held.
//!
//! Steps and residuals are weighted to be lengths, so that nothing here depends on the scale or the units.

use super::sparse::{LeastNorm, Sparse};
use super::{largest, plus, scatter};
use crate::model::tape::Sides;
use crate::network::Network;

/// The least damping: directions in which the equations change by less than its square root count as free.
pub const LEAST_DAMPING: f64 = 1e-14;

pub struct Block<'a> {
    pub network: &'a Network,
    /// In order.
    pub variables: &'a [u32],
    /// All that must hold at the end.
    pub checked: &'a [u32],
    /// Those of them that are equations in their own right.
    pub rows: Vec<u32>,
    pub sides: Sides,
    /// Further equations: the variable at this place in the list is to have this value.
    pub pins: Vec<(usize, f64)>,
    order: Vec<usize>,
}

/// A block's equations near one position.
pub struct Linear {
    pub jacobian: Sparse,
    pub residuals: Vec<f64>,
    pub row_weights: Vec<f64>,
    /// Whether every residual is down to rounding error.
    pub settled: bool,
}

/// Removes from a step whatever would change the equations.
pub struct Tangent {
    jacobian: Sparse,
    solver: LeastNorm,
}

impl Tangent {
    pub fn project(&self, step: &[f64]) -> Vec<f64> {
        // Each round removes more of what the damping let through.
        (0..3).fold(step.to_vec(), |step, _| plus(&step, -1.0, &self.solver.solve(&self.jacobian.times(&step))))
    }
}

impl<'a> Block<'a> {
    pub fn new(network: &'a Network, variables: &'a [u32], checked: &'a [u32], sides: Sides) -> Block<'a> {
        let rows = checked.iter().copied().filter(|&row| network.row(row).binds()).collect();
        Block { network, variables, checked, rows, sides, pins: Vec::new(), order: Vec::new() }
    }

    pub fn holds(&self, values: &[f64]) -> bool {
        self.network.all_hold(self.checked, values)
    }

    pub fn read(&self, values: &[f64]) -> Vec<f64> {
        self.variables.iter().map(|&variable| values[variable as usize]).collect()
    }

    pub fn write(&self, values: &mut [f64], position: &[f64]) {
        self.variables.iter().zip(position).for_each(|(&variable, &value)| values[variable as usize] = value);
    }

    /// Goes `share` of the way along `step` from `start`.
    pub fn advance(&self, values: &mut [f64], start: &[f64], share: f64, step: &[f64]) {
        for (i, &variable) in self.variables.iter().enumerate() {
            values[variable as usize] = start[i] + share * step[i] / self.network.weight(variable);
        }
    }

    /// The step from one position to another.
    pub fn between(&self, from: &[f64], to: &[f64]) -> Vec<f64> {
        (0..from.len()).map(|i| (to[i] - from[i]) * self.network.weight(self.variables[i])).collect()
    }

    /// `None` where an equation has no value or no derivative, or the solve is cancelled: that ends every iteration.
    pub fn linearize(&self, values: &[f64]) -> Option<Linear> {
        let network = self.network;
        if network.is_cancelled() {
            return None;
        }
        network.work.add(4 * self.rows.len());
        let height = self.rows.len() + self.pins.len();
        let jacobian = Sparse::with_capacity(self.variables.len(), height, height * self.variables.len().min(8));
        let (residuals, row_weights) = (Vec::with_capacity(height), Vec::with_capacity(height));
        let mut linear = Linear { jacobian, residuals, row_weights, settled: true };
        for row in self.rows.iter().map(|&row| network.row(row)) {
            let gradient = row.tape.gradient(values, &self.sides);
            let weight = network.row_weight(row, &gradient);
            if !(gradient.value + gradient.partials.iter().sum::<f64>()).is_finite() {
                return None;
            }
            // Both lists are in order, so each search starts where the last ended.
            let mut column = 0;
            for (&variable, partial) in row.tape.variables[..].iter().zip(&gradient.partials[..]) {
                if self.variables.get(column) != Some(&variable) {
                    column += self.variables[column..].partition_point(|&other| other < variable);
                }
                if self.variables.get(column) == Some(&variable) {
                    linear.jacobian.push_entry(column, partial * weight / network.weight(variable));
                    column += 1;
                }
            }
            linear.jacobian.end_row();
            linear.settled &=
                gradient.value.abs() <= gradient.noise || (gradient.value * weight).abs() <= 1e-16 * network.extent;
            linear.residuals.push(gradient.value * weight);
            linear.row_weights.push(weight);
        }
        for (&(column, _), miss) in self.pins.iter().zip(self.pin_misses(values)) {
            linear.jacobian.push_row([(column, 1.0)]);
            linear.settled &= miss.abs() <= 1e-12 * network.extent;
            linear.residuals.push(miss);
        }
        Some(linear)
    }

    fn pin_misses(&self, values: &[f64]) -> impl Iterator<Item = f64> {
        let pins = self.pins.iter().map(|&(column, target)| (self.variables[column], target));
        pins.map(|(variable, target)| (values[variable as usize] - target) * self.network.weight(variable))
    }

    pub fn residuals(&self, values: &[f64], row_weights: &[f64]) -> Vec<f64> {
        self.network.work.add(self.rows.len());
        let residual = |(&row, weight): (&u32, &f64)| self.network.row(row).tape.value(values, &self.sides) * weight;
        self.rows.iter().zip(row_weights).map(residual).chain(self.pin_misses(values)).collect()
    }

    pub fn solver(&mut self, linear: &Linear, damping: f64) -> LeastNorm {
        self.network.work.add(4 * self.rows.len());
        LeastNorm::new(&linear.jacobian, damping, &mut self.order)
    }

    pub fn tangent(&mut self, values: &[f64]) -> Option<Tangent> {
        let linear = self.linearize(values)?;
        Some(Tangent { solver: self.solver(&linear, LEAST_DAMPING), jacobian: linear.jacobian })
    }

    /// Whether the equations leave no variable any first-order freedom.
    pub fn is_determined(&mut self, values: &[f64]) -> bool {
        let any_step = scatter(0, self.variables.len());
        self.rows.len() >= self.variables.len()
            && self.tangent(values).is_some_and(|tangent| largest(&tangent.project(&any_step)) < 1e-5)
    }

    pub fn is_linear(&self) -> bool {
        let unknown = |variable: u32| self.variables.binary_search(&variable).is_ok();
        self.rows.iter().all(|&row| self.network.row(row).tape.is_linear(unknown))
    }
}
