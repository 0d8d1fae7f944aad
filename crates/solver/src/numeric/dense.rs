//! `L D Lᵀ` for a system so small that keeping track of its zeros would cost more than it saves.

use super::dot;
use super::sparse::Sparse;

/// From this many rows on, a system is factored as a sparse one.
pub const MOST_ROWS: usize = 32;

/// The factors of `J Jᵀ + damping`.
pub struct Dense {
    size: usize,
    /// By rows: `L` below the diagonal, and `D` on it.
    entries: Vec<f64>,
}

impl Dense {
    /// From `Jᵀ`.
    pub fn new(transposed: &Sparse, damping: f64) -> Dense {
        let size = transposed.columns;
        let mut entries = vec![0.0; size * size];
        for column in transposed.rows() {
            for (count, &(i, a)) in column.iter().enumerate().filter(|(_, entry)| entry.1 != 0.0) {
                let row = &mut entries[i * size..][..size];
                column[..=count].iter().for_each(|&(j, b)| row[j] += a * b);
            }
        }
        for k in 0..size {
            let (above, rest) = entries.split_at_mut(k * size);
            let (row, pivot) = rest.split_at_mut(k);
            let first = row.iter().position(|&entry| entry != 0.0).unwrap_or(k);
            for j in first..k {
                row[j] -= dot(&above[j * size..][first..j], &row[first..j]);
            }
            for j in first..k {
                let multiplier = row[j] / above[j * size + j];
                pivot[0] -= multiplier * std::mem::replace(&mut row[j], multiplier);
            }
            // A row that repeats others leaves a pivot of rounding error, which may have either sign.
            pivot[0] = pivot[0].abs() + damping;
        }
        Dense { size, entries }
    }

    pub fn solve(&self, right: &[f64]) -> Vec<f64> {
        let (mut x, row) = (right.to_vec(), |k: usize| &self.entries[k * self.size..][..=k]);
        for k in 0..self.size {
            x[k] -= dot(row(k), &x[..k]);
        }
        x.iter_mut().enumerate().for_each(|(k, x)| *x /= row(k)[k]);
        for k in (0..self.size).rev() {
            let known = x[k];
            x[..k].iter_mut().zip(row(k)).for_each(|(x, value)| *x -= value * known);
        }
        x
    }
}
