//! Which rows of a sparse matrix add to the rank of those before them.

use super::sparse::Sparse;

/// What is left of a unit row after elimination must exceed this to be new.
const INDEPENDENT: f64 = 2e-7;

type Row = Vec<(usize, f64)>;

/// The triangle of a QR factorisation, grown a row at a time by plane rotations.
pub struct Echelon {
    /// Where each column comes in the order of elimination.
    place: Vec<usize>,
    /// For each place, the row that starts there.
    pivots: Vec<Row>,
}

impl Echelon {
    /// `order` lists the columns as they are to be eliminated.
    pub fn new(order: &[usize]) -> Echelon {
        let mut place = vec![0; order.len()];
        order.iter().enumerate().for_each(|(k, &column)| place[column] = k);
        Echelon { place, pivots: vec![Row::new(); order.len()] }
    }

    /// For each row, whether it is independent of those before it.
    pub fn independent_rows(matrix: &Sparse) -> Vec<bool> {
        let mut echelon = Echelon::new(&matrix.transposed().product(matrix).fill_reducing_order());
        matrix.rows().map(|row| echelon.add(row)).collect()
    }

    /// Whether the row raises the rank.
    pub fn add(&mut self, entries: &[(usize, f64)]) -> bool {
        let mut row: Row = entries.iter().map(|&(column, value)| (self.place[column], value)).collect();
        row.sort_unstable_by_key(|entry| entry.0);
        loop {
            let leads = |&(place, value): &(usize, f64)| {
                value.abs() > if self.pivots[place].is_empty() { INDEPENDENT } else { 1e-13 }
            };
            let Some(first) = row.iter().position(leads) else { return false };
            let pivot = &mut self.pivots[row[first].0];
            if pivot.is_empty() {
                *pivot = row.split_off(first);
                return true;
            }
            (*pivot, row) = rotated(pivot, &row[first..]);
        }
    }
}

/// Turns two rows that start in the same place so that the second no longer does.
fn rotated(upper: &[(usize, f64)], lower: &[(usize, f64)]) -> (Row, Row) {
    let length = upper[0].1.hypot(lower[0].1);
    let (cos, sin) = (upper[0].1 / length, lower[0].1 / length);
    let capacity = upper.len().max(lower.len()) + 4;
    let (mut new_upper, mut new_lower) = (Row::with_capacity(capacity), Row::with_capacity(capacity));
    new_upper.push((upper[0].0, length));
    let (mut i, mut j) = (1, 1);
    while i < upper.len() || j < lower.len() {
        let place = upper.get(i).map_or(usize::MAX, |e| e.0).min(lower.get(j).map_or(usize::MAX, |e| e.0));
        let take = |row: &[(usize, f64)], next: &mut usize| match row.get(*next) {
            Some(&(at, value)) if at == place => {
                *next += 1;
                value
            }
            _ => 0.0,
        };
        let (a, b) = (take(upper, &mut i), take(lower, &mut j));
        for (row, value) in [(&mut new_upper, cos * a + sin * b), (&mut new_lower, cos * b - sin * a)] {
            if value.abs() > 1e-16 {
                row.push((place, value));
            }
        }
    }
    (new_upper, new_lower)
}
