//! Long chains, deep nests and shared graphs.

use std::f64::consts::PI;

use quadra_solid::{Place, SolidError};

use super::*;

#[test]
fn ten_thousand_holes_in_a_chain() {
    let hole =
        |i: u32| rod(1.0, 1.0).moved(&shift(f64::from(i % 100) * 3.0 + 2.0, f64::from(i / 100) * 3.0 + 2.0, 0.5));
    let plate = (0..10_000).map(hole).fold(block(301.0, 301.0, 1.0), Solid::difference);
    assert_near(measures(&plate).volume, 301.0 * 301.0 - 1e4 * PI);
}

#[test]
fn a_chain_that_adds_and_removes_by_turns() {
    // Each block overlaps the notch before it by half, and so refills that half.
    let chain = (0..2000).map(f64::from).fold(Solid::empty(), |so_far, i| {
        let added = Solid::union(vec![so_far, block(3.0, 2.0, 1.0).moved(&shift(2.0 * i, 0.0, 0.0))]);
        Solid::difference(added, block(2.0, 1.0, 1.0).moved(&shift(2.0 * i + 1.0, 0.0, 0.0)))
    });
    assert_near(measures(&chain).volume, 4001.0 + 2000.0);
}

#[test]
fn a_deep_nest_to_the_right() {
    let nest = |depth| {
        (1..=depth).map(f64::from).fold(Solid::empty(), |inner, i| Solid::difference(block(i, 1.0, 1.0), inner))
    };
    assert_near(measures(&nest(200)).volume, 100.0);
    assert_eq!(Model::new(&nest(490)).unwrap().classify(Vec3::new(1.5, 0.5, 0.5)), Place::In);
    assert!(matches!(Model::new(&nest(100_000)), Err(SolidError::TooLarge { .. })));
}

#[test]
fn doubling_is_measured_or_refused_at_once() {
    let doubled =
        |times: usize, seed: Solid| (0..times).fold(seed, |solid, _| Solid::union(vec![solid.clone(), solid]));
    assert_near(measures(&doubled(14, ball(3.0))).volume, 36.0 * PI);
    for seed in [ball(3.0), Solid::empty()] {
        assert!(matches!(Model::new(&doubled(70, seed)), Err(SolidError::TooLarge { .. })));
    }
}
