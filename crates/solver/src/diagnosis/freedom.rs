//! How many ways a block can really move.
//!
//! Rank counts the ways to start moving. At a special position some of those lead nowhere, as across a taut chain.

use crate::model::system::ObjectKind;
use crate::numeric::block::Block;
use crate::numeric::rank::Echelon;
use crate::numeric::{dot, largest, length, plus, scatter};
use crate::plan::place::Task;

/// How far a trial move goes, as a share of the figure.
const TRIAL: f64 = 1e-3;
/// Trial moves in every direction are made only if their number times the block's size is below this.
const MOST_TRIALS: usize = 40_000;

/// The true number of freedoms of a task whose variables stand at a solution.
pub fn count(task: Task, values: &mut [f64]) -> usize {
    let mut block = task.block_at(values);
    let Some(first) = Count::at(&block, values) else { return 0 };
    if first.freedoms == 0 || first.regular {
        return first.freedoms;
    }
    let solution = block.read(values);
    let freedoms = count_by_moving(&mut block, values).unwrap_or(first.freedoms);
    block.write(values, &solution);
    freedoms
}

/// The task's variables that its rows leave free to start moving.
pub fn moving(task: Task, values: &[f64]) -> Vec<u32> {
    let Some(tangent) = task.block_at(values).tangent(values) else { return Vec::new() };
    let motion = tangent.project(&scatter(0, task.variables.len()));
    task.variables.iter().zip(motion).filter(|(_, rate)| rate.abs() > 1e-7).map(|(&variable, _)| variable).collect()
}

struct Count {
    freedoms: usize,
    /// No row repeats others, so that every start of a motion leads somewhere.
    regular: bool,
}

impl Count {
    fn at(block: &Block, values: &[f64]) -> Option<Count> {
        let rank = |block: &Block| {
            Some(Echelon::independent_rows(&block.linearize(values)?.jacobian).into_iter().filter(|&new| new).count())
        };
        let (network, total) = (block.network, rank(block)?);
        // A contact that may lie anywhere along a line is no freedom of the parts.
        let contacts: Vec<u32> =
            block.variables.iter().copied().filter(|&v| network.kind(v) == ObjectKind::Contact).collect();
        let sliding = match contacts.is_empty() {
            true => 0,
            false => contacts.len() - rank(&Block::new(network, &contacts, block.checked, block.sides.clone()))?,
        };
        let counted = block.rows.iter().filter(|&&row| network.row(row).role == crate::model::relation::Role::Counted);
        let freedoms = (block.variables.len() - total).saturating_sub(sliding);
        Some(Count { freedoms, regular: sliding == 0 && total >= counted.count() })
    }
}

fn count_by_moving(block: &mut Block, values: &mut [f64]) -> Option<usize> {
    // Branches that cross here part further on, so count at an ordinary position nearby.
    let (_, strayed) = trial_move(block, values, 0, 10.0 * TRIAL)?;
    let nearby = Count::at(block, values)?;
    if strayed < 0.05 || nearby.regular || nearby.freedoms * block.variables.len() > MOST_TRIALS {
        return Some(nearby.freedoms);
    }
    let position = block.read(values);
    let mut moves: Vec<Vec<f64>> = Vec::new();
    for seed in 1..nearby.freedoms + 4 {
        let made = trial_move(block, values, seed, TRIAL);
        block.write(values, &position);
        let new = remainder(made?.0, &moves);
        if length(&new) > 0.05 {
            moves.push(new.iter().map(|x| x / length(&new)).collect());
        }
    }
    Some(moves.len().min(nearby.freedoms))
}

/// Starts off in some direction that the rows allow, and returns to the solutions. Gives the move that was made, in
/// units of the one tried, and how far it strayed from that.
fn trial_move(block: &mut Block, values: &mut [f64], seed: usize, reach: f64) -> Option<(Vec<f64>, f64)> {
    let start = block.read(values);
    let direction = block.tangent(values)?.project(&scatter(seed, start.len()));
    let share = reach * block.network.extent / length(&direction);
    block.advance(values, &start, share, &direction);
    if !block.follow(values) {
        block.write(values, &start);
    }
    let mut made = block.between(&start, &block.read(values));
    let strayed = largest(&plus(&made, -share, &direction)) / (share * largest(&direction));
    for (change, &variable) in made.iter_mut().zip(block.variables) {
        *change *= if block.network.kind(variable) == ObjectKind::Contact {
            0.0
        } else {
            1.0 / (reach * block.network.extent)
        };
    }
    Some((made, strayed))
}

/// What is left of `vector` square to the orthonormal `basis`.
pub fn remainder(vector: Vec<f64>, basis: &[Vec<f64>]) -> Vec<f64> {
    basis.iter().chain(basis).fold(vector, |rest, axis| plus(&rest, -dot(&rest, axis), axis))
}
