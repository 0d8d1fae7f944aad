//! Inequalities that have two sides, as `distance(p, edge) >= 5` has. A figure stays on the one that it is drawn on.

use crate::model::relation::Role;
use crate::model::tape::Sides;
use crate::network::Network;

/// For each absolute value in an inequality, its row and its sign. That is 0 if the inequality lets it pass through zero.
#[derive(Clone, Debug, Default)]
pub(crate) struct Fences(Vec<(u32, i8)>);

impl Fences {
    pub fn new(network: &Network, values: &[f64]) -> Fences {
        let mut fences = Vec::new();
        for (index, row) in (0..).zip(&network.rows).filter(|(_, row)| row.role == Role::Bound) {
            row.tape.read_sides(values, |key, signed| {
                let is_barred = row.tape.value(values, &Sides(vec![(key, 0.0)])) < 0.0;
                fences.push((index, if is_barred && signed != 0.0 { signed.signum() as i8 } else { 0 }));
            });
        }
        Fences(fences)
    }

    /// The rows that are on another side than they were `before`.
    pub fn crossed(&self, before: &Fences) -> impl Iterator<Item = u32> {
        let pairs = self.0.iter().zip(&before.0).filter(|_| self.0.len() == before.0.len());
        pairs.filter(|(now, before)| now.1 * before.1 < 0).map(|(now, _)| now.0)
    }
}
