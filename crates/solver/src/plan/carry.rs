//! Takes a figure along with its datums.
//!
//! Once earlier steps have moved what a block is measured from, its own guesses are left behind, and the solution
//! nearest to them may be turned over. So it starts from the whole drawing, and the datums are walked to their places.

use super::place::Task;
use crate::network::sorted;
use crate::numeric::length;

/// Guesses that fit the placed datums so much better than the drawn ones were made for the placed ones.
const BETTER: f64 = 0.25;

impl Task<'_> {
    /// The variables that `equations` read and that earlier steps have moved from their guesses, in order.
    pub(super) fn moved_datums(&self, equations: &[u32], values: &[f64]) -> Vec<u32> {
        let read = equations.iter().flat_map(|&row| &self.network.row(row).variables).copied();
        let has_moved = |v: &u32| values[*v as usize] != self.network.guesses[*v as usize];
        sorted(read.filter(has_moved).filter(|v| self.variables.binary_search(v).is_err()))
    }

    /// Goes to the solution of `equations` that the drawing leads to. Returns whether all the task's rows hold there;
    /// if not, `values` are as they were.
    pub(super) fn carry(&self, equations: &[u32], values: &mut [f64]) -> bool {
        let (network, datums) = (self.network, self.moved_datums(equations, values));
        if datums.is_empty() {
            return false;
        }
        let all = sorted(self.variables.iter().chain(&datums).copied());
        let [mut own, mut whole] = [self.variables, &all].map(|variables| Task { variables, ..*self }.block());
        (own.rows, whole.rows) = (equations.to_vec(), equations.to_vec());
        let miss = |at: &[f64]| own.linearize(at).map_or(f64::INFINITY, |linear| length(&linear.residuals));
        if miss(values) < BETTER * miss(&network.guesses) {
            return false;
        }
        let before = whole.read(values);
        whole.pins =
            (0..all.len()).filter(|&i| datums.binary_search(&all[i]).is_ok()).map(|i| (i, before[i])).collect();
        whole.write(values, &whole.read(&network.guesses));
        whole.follow(values);
        whole.pins.iter().for_each(|&(i, placed)| values[all[i] as usize] = placed);
        let is_solved = own.follow(values);
        if !is_solved {
            whole.write(values, &before);
        }
        is_solved
    }
}
