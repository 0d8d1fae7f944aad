mod meshes;

use quadra_samples::{Family, Tree, seeds};

/// Runs `check` on seeded random trees of every family. `QUADRA_SEEDS=0..5000` runs longer.
fn check_trees(usual: u64, check: impl Fn(&Tree) -> Result<(), String>) {
    let cases = Family::ALL.into_iter().flat_map(|family| seeds(usual).map(move |seed| (family, seed)));
    let fault = |(family, seed): (Family, u64)| {
        check(&family.tree(seed)).err().map(|fault| format!("{family:?} {seed}: {fault}"))
    };
    let faults: Vec<String> = cases.filter_map(fault).collect();
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n"));
}
