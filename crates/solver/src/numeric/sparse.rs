//! Sparse matrices, and the damped least-norm solution of a sparse linear system.

use super::dense::{Dense, MOST_ROWS};

/// Rows of `(column, value)`, each sorted by column.
#[derive(Clone, Debug)]
pub struct Sparse {
    pub columns: usize,
    starts: Vec<usize>,
    pub entries: Vec<(usize, f64)>,
}

impl Sparse {
    pub fn new(columns: usize) -> Sparse {
        Sparse { columns, starts: vec![0], entries: Vec::new() }
    }

    /// With room for so many rows and entries.
    pub fn with_capacity(columns: usize, rows: usize, entries: usize) -> Sparse {
        let mut starts = Vec::with_capacity(rows + 1);
        starts.push(0);
        Sparse { columns, starts, entries: Vec::with_capacity(entries) }
    }

    pub fn push_row(&mut self, entries: impl IntoIterator<Item = (usize, f64)>) {
        self.entries.extend(entries);
        self.end_row();
    }

    /// Adds to the row that [`Sparse::end_row`] will end.
    #[inline]
    pub fn push_entry(&mut self, column: usize, value: f64) {
        self.entries.push((column, value));
    }

    #[inline]
    pub fn end_row(&mut self) {
        self.starts.push(self.entries.len());
    }

    pub fn height(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn row(&self, row: usize) -> &[(usize, f64)] {
        &self.entries[self.starts[row]..self.starts[row + 1]]
    }

    pub fn rows(&self) -> impl Iterator<Item = &[(usize, f64)]> {
        (0..self.height()).map(|row| self.row(row))
    }

    pub fn scale_rows(&mut self, factors: &[f64]) {
        for (span, factor) in self.starts.windows(2).zip(factors) {
            self.entries[span[0]..span[1]].iter_mut().for_each(|entry| entry.1 *= factor);
        }
    }

    pub fn times(&self, vector: &[f64]) -> Vec<f64> {
        self.rows().map(|row| row.iter().map(|&(column, value)| value * vector[column]).sum()).collect()
    }

    pub fn transposed(&self) -> Sparse {
        let mut starts = vec![0; self.columns + 1];
        self.entries.iter().for_each(|entry| starts[entry.0 + 1] += 1);
        (0..self.columns).for_each(|column| starts[column + 1] += starts[column]);
        let (mut next, mut entries) = (starts.clone(), vec![(0, 0.0); self.entries.len()]);
        for (index, row) in self.rows().enumerate() {
            for &(column, value) in row {
                entries[next[column]] = (index, value);
                next[column] += 1;
            }
        }
        Sparse { columns: self.height(), starts, entries }
    }

    /// An order of elimination that makes little fill, for a square matrix of symmetric pattern.
    pub fn fill_reducing_order(&self) -> Vec<usize> {
        let natural = || (0..self.columns).collect();
        // With fewer entries than columns, `amd` overflows in one of its own assertions.
        if self.columns < 24 || self.entries.len() < self.columns {
            return natural();
        }
        let pattern: Vec<usize> = self.entries.iter().map(|entry| entry.0).collect();
        amd::order(self.columns, &self.starts, &pattern, &amd::Control::default()).map_or_else(|_| natural(), |o| o.0)
    }

    /// `self * other`.
    pub fn product(&self, other: &Sparse) -> Sparse {
        let mut product = Sparse::with_capacity(other.columns, self.height(), 2 * self.entries.len());
        let (mut sums, mut is_touched, mut touched) =
            (vec![0.0; other.columns], vec![false; other.columns], Vec::new());
        for row in self.rows() {
            for &(middle, a) in row {
                for &(column, b) in other.row(middle) {
                    if !std::mem::replace(&mut is_touched[column], true) {
                        touched.push(column);
                    }
                    sums[column] += a * b;
                }
            }
            touched.sort_unstable();
            touched.iter().for_each(|&column| is_touched[column] = false);
            product.push_row(touched.drain(..).map(|column| (column, std::mem::take(&mut sums[column]))));
        }
        product
    }
}

/// A column with more entries than this would make `J Jᵀ` dense, so it stays an unknown of the factored system.
const HUB: usize = 64;

/// Solves `J x = b` for the least `x`, with damping: `x = Jᵀ (J Jᵀ + damping)⁻¹ b`.
///
/// That form keeps `x` in the span of the rows however they depend on each other.
pub struct LeastNorm {
    transposed: Sparse,
    /// If the system is small. What follows is then empty.
    dense: Option<Dense>,
    hubs: Vec<usize>,
    order: Vec<usize>,
    /// The unit lower triangle, by columns, in that order.
    lower: Vec<Vec<(usize, f64)>>,
    diagonal: Vec<f64>,
}

impl LeastNorm {
    /// `order` is filled on first use, and serves every later matrix of the same pattern.
    pub fn new(matrix: &Sparse, damping: f64, order: &mut Vec<usize>) -> LeastNorm {
        let transposed = matrix.transposed();
        if matrix.height() < MOST_ROWS {
            let (dense, (hubs, order, lower, diagonal)) = (Some(Dense::new(&transposed, damping)), Default::default());
            return LeastNorm { transposed, dense, hubs, order, lower, diagonal };
        }
        let hubs: Vec<usize> = (0..matrix.columns).filter(|&column| transposed.row(column).len() > HUB).collect();
        let system = augmented(matrix, &transposed, &hubs);
        if order.is_empty() {
            *order = system.fill_reducing_order();
            // Last, hubs need no pivoting.
            order.sort_by_key(|&index| index >= matrix.height());
        }
        let (lower, diagonal) = factor(&system, order, matrix.height(), damping);
        LeastNorm { transposed, dense: None, hubs, order: order.clone(), lower, diagonal }
    }

    pub fn solve(&self, right: &[f64]) -> Vec<f64> {
        if let Some(dense) = &self.dense {
            return self.transposed.times(&dense.solve(right));
        }
        let mut x: Vec<f64> = self.order.iter().map(|&index| right.get(index).copied().unwrap_or(0.0)).collect();
        for (k, column) in self.lower.iter().enumerate() {
            let known = x[k];
            column.iter().for_each(|&(row, value)| x[row] -= value * known);
        }
        for (k, column) in self.lower.iter().enumerate().rev() {
            x[k] = x[k] / self.diagonal[k] - column.iter().map(|&(row, value)| value * x[row]).sum::<f64>();
        }
        let mut multipliers = vec![0.0; x.len()];
        self.order.iter().zip(x).for_each(|(&index, value)| multipliers[index] = value);
        let mut solution = self.transposed.times(&multipliers);
        self.hubs.iter().zip(&multipliers[right.len()..]).for_each(|(&hub, &value)| solution[hub] = value);
        solution
    }
}

/// `[L Lᵀ, H; Hᵀ, -1]`, where `H` is the hubs' columns and `L` the others.
fn augmented(matrix: &Sparse, transposed: &Sparse, hubs: &[usize]) -> Sparse {
    if hubs.is_empty() {
        return matrix.product(transposed);
    }
    let height = matrix.height();
    let mut spread = Sparse::new(height + hubs.len());
    for (column, entries) in transposed.rows().enumerate() {
        match hubs.binary_search(&column) {
            Ok(hub) => spread.push_row([(height + hub, 1.0)]),
            Err(_) => spread.push_row(entries.iter().copied()),
        }
    }
    let mut system = matrix.product(&spread);
    for (hub, &column) in hubs.iter().enumerate() {
        system.push_row(transposed.row(column).iter().copied().chain([(height + hub, -1.0)]));
    }
    system
}

/// `L D Lᵀ`, a row at a time along the elimination tree. The first `damped` diagonal entries gain `damping`.
fn factor(system: &Sparse, order: &[usize], damped: usize, damping: f64) -> (Vec<Vec<(usize, f64)>>, Vec<f64>) {
    const ROOT: usize = usize::MAX;
    let size = order.len();
    let mut place = vec![0; size];
    order.iter().enumerate().for_each(|(k, &index)| place[index] = k);
    let mut lower: Vec<Vec<(usize, f64)>> = vec![Vec::new(); size];
    let (mut diagonal, mut work) = (vec![0.0; size], vec![0.0; size]);
    let (mut parent, mut seen, mut pattern) = (vec![ROOT; size], vec![ROOT; size], Vec::new());
    for (k, &index) in order.iter().enumerate() {
        seen[k] = k;
        for &(column, value) in system.row(index).iter().filter(|entry| place[entry.0] <= k) {
            let (mut node, start) = (place[column], pattern.len());
            work[node] = value;
            while seen[node] != k {
                seen[node] = k;
                pattern.push(node);
                parent[node] = parent[node].min(k);
                node = parent[node];
            }
            pattern[start..].reverse();
        }
        let mut pivot = std::mem::take(&mut work[k]);
        for node in pattern.drain(..).rev() {
            let entry = std::mem::take(&mut work[node]);
            lower[node].iter().for_each(|&(row, value)| work[row] -= value * entry);
            let multiplier = entry / diagonal[node];
            pivot -= multiplier * entry;
            lower[node].push((k, multiplier));
        }
        // A row that repeats others leaves a pivot of rounding error, which may have either sign.
        diagonal[k] = if index < damped { pivot.abs() + damping } else { pivot.min(-1.0) };
    }
    (lower, diagonal)
}
