//! The nearest solution that keeps within limits, by an active set.
//!
//! A limit that the nearest solution would break is held tight, as an equation. One that holds by itself after all is
//! let go again. Each trial starts from the guesses, so the answer depends only on which limits end up tight.

use rustc_hash::FxHashSet;

use super::place::{Placed, Task};
use crate::model::relation::Role;
use crate::model::tape::Sides;
use crate::network::sorted;
use crate::numeric::newton::Defeat;

/// How many sets of tight limits are tried, for each limit that there is.
const TRIALS: usize = 8;
/// A slide that ends within this share of the figure of a limit has run into it.
const NEAR: f64 = 1e-3;

impl Task<'_> {
    /// Where the rows leave freedom: the solution nearest to the guess.
    pub fn settle(&self, values: &mut [f64]) -> Result<Placed, Defeat> {
        let network = self.network;
        let (limits, equations): (Vec<u32>, Vec<u32>) =
            self.rows.iter().partition(|&&r| network.row(r).role.is_limit());
        let holding = |tight: &[u32], values: &mut [f64]| {
            let rows = sorted(tight.iter().map(|limit| limit + 1).chain(equations.iter().copied()));
            Task { rows: &rows, ..*self }.nearest(values)
        };
        let (mut tight, mut placed) = (Vec::new(), holding(&[], values)?);
        let (mut tried, mut best) = (FxHashSet::from_iter([Vec::new()]), None);
        while tried.len() <= TRIALS * limits.len() + 1 && !network.is_cancelled() {
            let broken = self.most_broken(&limits, values);
            if broken.is_none() {
                best = Some((
                    placed,
                    tight.clone(),
                    self.variables.iter().map(|&v| values[v as usize]).collect::<Vec<_>>(),
                ));
            }
            // Hold the broken one too, if need be in place of another. With none broken, try letting each go.
            let all = sorted(tight.iter().copied().chain(broken));
            let mut loosened = broken.map(|_| None).into_iter().chain(tight.iter().copied().map(Some));
            let next = loosened.find_map(|loose| {
                let set: Vec<u32> = all.iter().copied().filter(|&limit| Some(limit) != loose).collect();
                let placed = tried.insert(set.clone()).then(|| holding(&set, values).ok())??;
                (broken.is_some() || network.all_hold(loose.as_slice(), values)).then_some((set, placed))
            });
            let Some(next) = next else { break };
            (tight, placed) = next;
        }
        if let Some((placed, mut tight, position)) = best {
            self.write(values, &position);
            // A line held at its drawn length may have served only to reach a branch on which it does not vanish.
            if tight.extract_if(.., |limit| network.row(*limit).role == Role::Span).count() > 0 {
                self.slide_holding(&tight, &equations, values);
            }
            return Ok(placed);
        }
        // What the limits allow may lie on another branch altogether.
        self.reset(values);
        let placed = self.iterate(values, self.throws()).map_err(|_| Defeat::Stuck)?;
        // That slide has stopped just short of the limits that it ran into.
        let is_near = |&limit: &u32| {
            network.row(limit).role == Role::Bound && -self.shortfall(limit, values) < NEAR * network.extent
        };
        self.slide_holding(&limits.into_iter().filter(is_near).collect::<Vec<_>>(), &equations, values);
        Ok(placed)
    }

    /// Goes on from `values` to the nearest solution with just these limits tight, unless that would break another.
    fn slide_holding(&self, tight: &[u32], equations: &[u32], values: &mut [f64]) {
        let rows = sorted(tight.iter().map(|limit| limit + 1).chain(equations.iter().copied()));
        let mut block = Task { rows: &rows, ..*self }.block_at(values);
        let before = block.read(values);
        if block.follow(values) {
            block.slide(values, &self.anchors());
        }
        if !self.network.all_hold(self.rows, values) {
            self.write(values, &before);
        }
    }

    /// As a length. It is negative where the limit holds.
    fn shortfall(&self, limit: u32, values: &[f64]) -> f64 {
        let row = self.network.row(limit);
        let gradient = row.tape.gradient(values, Sides::TRUE);
        -gradient.value * self.network.row_weight(row, &gradient)
    }

    fn most_broken(&self, limits: &[u32], values: &[f64]) -> Option<u32> {
        let broken = limits.iter().copied().filter(|&limit| !self.network.all_hold(&[limit], values));
        broken.max_by(|&a, &b| self.shortfall(a, values).total_cmp(&self.shortfall(b, values)))
    }
}
