//! Hands each equation one freedom to take, and orders the blocks that then depend on each other.
//!
//! The handing out is a maximum flow, found by augmenting paths; the blocks are its strongly connected components.

use std::collections::VecDeque;

const NONE: usize = usize::MAX;

/// The blocks of variables that `equations` fix, by counting, each after those that it needs.
/// An equation lists its variables, which are below `count`. Earlier equations are preferred.
pub fn fixed_blocks(count: usize, equations: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let taker = take_freedoms(count, equations);
    let free = free_variables(equations, &taker);
    let needs = |variable: usize| equations[taker[variable]].as_slice();
    strong_components(count, (0..count).filter(|&variable| !free[variable]), needs)
}

/// For each variable, the equation that takes it.
fn take_freedoms(count: usize, equations: &[Vec<usize>]) -> Vec<usize> {
    let (mut taker, mut taken) = (vec![NONE; count], vec![NONE; equations.len()]);
    let mut reached_by = vec![NONE; count];
    for first in 0..equations.len() {
        let (mut queue, mut reached) = (VecDeque::from([first]), Vec::new());
        let mut end = NONE;
        'search: while let Some(equation) = queue.pop_front() {
            for &variable in &equations[equation] {
                if reached_by[variable] == NONE {
                    reached_by[variable] = equation;
                    reached.push(variable);
                    if taker[variable] == NONE {
                        end = variable;
                        break 'search;
                    }
                    queue.push_back(taker[variable]);
                }
            }
        }
        // What a failed search reached holds no freedom, now or later, so it stays marked.
        if end == NONE {
            continue;
        }
        while end != NONE {
            taker[end] = reached_by[end];
            end = std::mem::replace(&mut taken[taker[end]], end);
        }
        reached.into_iter().for_each(|variable| reached_by[variable] = NONE);
    }
    taker
}

/// The variables that no equation takes, and all that depend on them.
fn free_variables(equations: &[Vec<usize>], taker: &[usize]) -> Vec<bool> {
    let mut dependents = vec![Vec::new(); taker.len()];
    for (variable, &equation) in taker.iter().enumerate().filter(|(_, equation)| **equation != NONE) {
        equations[equation].iter().for_each(|&needed| dependents[needed].push(variable));
    }
    let mut free: Vec<bool> = taker.iter().map(|&equation| equation == NONE).collect();
    let mut pending: Vec<usize> = (0..taker.len()).filter(|&variable| free[variable]).collect();
    while let Some(variable) = pending.pop() {
        pending.extend(dependents[variable].iter().filter(|&&next| !std::mem::replace(&mut free[next], true)));
    }
    free
}

/// Tarjan's, with a stack of its own. Each component comes after those that it leads to.
fn strong_components<'a>(
    count: usize,
    nodes: impl Iterator<Item = usize>,
    next: impl Fn(usize) -> &'a [usize],
) -> Vec<Vec<usize>> {
    // A node's mark is the earliest place on `open` that it is known to lead back to.
    const DONE: usize = NONE - 1;
    let (mut mark, mut open, mut components) = (vec![NONE; count], Vec::new(), Vec::new());
    for root in nodes {
        let mut path = if mark[root] == NONE { vec![(root, 0, open.len())] } else { continue };
        while let Some((node, edge, place)) = path.pop() {
            if mark[node] == NONE {
                mark[node] = place;
                open.push(node);
            }
            match next(node).get(edge) {
                Some(&other) if mark[other] == NONE => path.extend([(node, edge, place), (other, 0, open.len())]),
                Some(&other) => {
                    mark[node] = mark[node].min(mark[other]);
                    path.push((node, edge + 1, place));
                }
                None if mark[node] == place => {
                    let component = open.split_off(place);
                    component.iter().for_each(|&member| mark[member] = DONE);
                    components.push(component);
                }
                None => {}
            }
        }
    }
    components
}

#[cfg(test)]
mod tests {
    use super::fixed_blocks;

    #[test]
    fn a_cycle_is_one_block_between_what_it_needs_and_what_needs_it() {
        let equations = [vec![3, 1], vec![1, 2, 0], vec![2, 1], vec![0], vec![4, 5, 3]];
        let mut blocks = fixed_blocks(6, &equations);
        blocks.iter_mut().for_each(|block| block.sort());
        assert_eq!(blocks, [vec![0], vec![1, 2], vec![3]]);
    }
}
