//! Which constraints add nothing to those written before them.

use crate::model::relation::Role;
use crate::model::system::{ConstraintId, ObjectKind};
use crate::model::tape::Sides;
use crate::network::{Network, sorted};
use crate::numeric::block::Block;
use crate::numeric::rank::Echelon;
use crate::plan::Plan;

/// The constraints with a row among `rows` that raises the rank of the rows before it, at `values`.
pub fn effective(network: &Network, plan: &Plan, values: &[f64], rows: &[u32]) -> Option<Vec<ConstraintId>> {
    let is_unknown = |variable: &u32| !matches!(network.kind(*variable), ObjectKind::Dimension | ObjectKind::Helper);
    let variables: Vec<u32> = (0..network.guesses.len() as u32).filter(is_unknown).collect();
    let block = Block::new(network, &variables, rows, Sides::default());
    let jacobian = block.linearize(values)?.jacobian;
    // With the last placed eliminated first, a row meets only the steps that it depends on.
    let mut order: Vec<usize> = (0..variables.len()).collect();
    if plan.steps.iter().any(|step| step.variables.len() > 64) {
        order = jacobian.transposed().product(&jacobian).fill_reducing_order();
    }
    order.sort_by_key(|&column| std::cmp::Reverse(plan.step_of(variables[column])));
    let mut echelon = Echelon::new(&order);
    let raising = block.rows.iter().zip(jacobian.rows()).filter(|(_, entries)| echelon.add(entries));
    Some(sorted(raising.filter_map(|(&row, _)| network.row(row).constraint)))
}

/// Of the `active` constraints, in a figure with so many `freedoms`.
pub fn redundant(network: &Network, plan: &Plan, active: &[ConstraintId], freedoms: usize) -> Vec<ConstraintId> {
    let rows: Vec<u32> = network.live_rows().filter(|&row| network.row(row).role != Role::Span).collect();
    let kinds = (0..network.guesses.len() as u32).map(|variable| network.kind(variable));
    let unknowns = kinds.filter(|kind| !matches!(kind, ObjectKind::Dimension | ObjectKind::Helper)).count();
    let counted = network.rows.iter().filter(|row| row.role == Role::Counted).count();
    let surplus = (counted + freedoms).saturating_sub(unknowns);
    let stated = network.constraints_of(rows.iter().copied());
    let effective = if surplus > 0 { effective(network, plan, &plan.values, &rows) } else { None };
    let is_in = |list: &[ConstraintId], id: &ConstraintId| list.binary_search(id).is_ok();
    // Loci that only just touch lose rank too, but fix the figure: no more can be spared than counting allows.
    let limiting = network.constraints_of(rows.iter().copied().filter(|&row| network.row(row).role == Role::Bound));
    let adds_nothing = |id: &&_| effective.as_ref().is_some_and(|list| !is_in(list, id)) && !is_in(&limiting, id);
    let repeating = stated.iter().rev().filter(adds_nothing);
    sorted(active.iter().filter(|id| !is_in(&stated, id)).chain(repeating.take(surplus)).copied())
}
