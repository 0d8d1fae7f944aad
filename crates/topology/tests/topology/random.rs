//! Seeded random trees. `QUADRA_SEEDS=0..5000` runs longer.

use quadra_samples::{Family, seeds};

use super::*;

#[test]
fn random_trees_have_sound_topologies_and_are_seldom_refused() {
    for family in Family::ALL {
        let (mut faults, mut refused, tried) = (Vec::new(), Vec::new(), seeds(50));
        for seed in tried.clone() {
            match Topology::of(Model::new(&family.tree(seed).solid()).unwrap().into()) {
                Ok(topology) => faults.extend(judge(&topology).err().map(|fault| format!("{seed}: {fault}"))),
                Err(error) => refused.push(format!("{seed}: {error}")),
            }
        }
        assert!(faults.is_empty(), "{family:?}: {faults:#?}");
        // No cause is excused.
        let allowed = if family == Family::Generic { 0 } else { tried.count() / 50 };
        assert!(refused.len() <= allowed, "{family:?}: {refused:#?}");
    }
}

#[test]
fn an_outline_has_a_face_for_each_edge() {
    for (seed, outline) in seeds(40).filter_map(|seed| Some((seed, quadra_samples::bulging_outline(seed)?))) {
        let (area, edges) = (outline.area(), outline.edges().len());
        let topology = topology(&Solid::primitive(Primitive::extrusion(outline, 3.0, false).unwrap()));
        assert_volume(&topology, 3.0 * area);
        assert!(topology.faces().len() <= edges + 2 && euler_characteristic(&topology) == 2, "seed {seed}");
    }
}
