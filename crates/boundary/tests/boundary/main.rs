mod exact;
mod meshes;

use std::sync::Arc;

use quadra_samples::{Family, Leaf, Step, Tree, seeds};
use quadra_solid::{Model, Operation};
use quadra_topology::Topology;

/// Runs `check` on seeded random trees of every family. `QUADRA_SEEDS=0..5000` runs longer.
fn check_trees(usual: u64, mut check: impl FnMut(Family, &Arc<Model>) -> Result<(), String>) {
    let cases = Family::ALL.into_iter().flat_map(|family| seeds(usual).map(move |seed| (family, seed)));
    let fault = |(family, seed): (Family, u64)| {
        check(family, &model(&family.tree(seed))).err().map(|fault| format!("{family:?} {seed}: {fault}"))
    };
    let faults: Vec<String> = cases.filter_map(fault).collect();
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n"));
}

fn model(tree: &Tree) -> Arc<Model> {
    Arc::new(Model::new(&tree.solid()).unwrap())
}

fn placed(leaf: Leaf, shift: [f64; 3]) -> Tree {
    Tree::Leaf(leaf).at(Step::Translate(shift))
}

/// Turned about an axis, and then moved.
fn turned(leaf: Leaf, degrees: f64, axis: usize, shift: [f64; 3]) -> Tree {
    let axis = std::array::from_fn(|k| f64::from(k == axis));
    Tree::Leaf(leaf).at(Step::Rotate(degrees, axis)).at(Step::Translate(shift))
}

/// So that no coordinate stays exact.
fn tilted(tree: Tree) -> Tree {
    tree.at(Step::Rotate(33.0, [1.0, 2.0, 3.0]))
}
