//! The solver through its own interface. `QUADRA_SEEDS` multiplies the number of random cases.

mod diagnosis;
mod joints;
mod keeping;
mod random;

use quadra_solver::{Expr, Relation, Solution, Status, System, Vector, distance};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

fn seeds(count: u64) -> impl Iterator<Item = (u64, ChaCha8Rng)> {
    let times: u64 = std::env::var("QUADRA_SEEDS").ok().and_then(|times| times.parse().ok()).unwrap_or(1);
    (0..count * times).map(seeded)
}

fn seeded(seed: u64) -> (u64, ChaCha8Rng) {
    (seed, ChaCha8Rng::seed_from_u64(seed))
}

fn known(coordinates: &[f64]) -> Vector {
    coordinates.iter().copied().collect()
}

fn bar(system: &mut System, a: &Vector, b: &Vector, length: impl Into<Expr>) -> usize {
    system.add(Relation::equal(&distance(a, b), &length.into()))
}

fn apart(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt()
}

#[track_caller]
fn solved(system: System) -> Solution {
    let solution = system.solve();
    assert_eq!(solution.status(), &Status::Solved);
    solution
}

#[track_caller]
fn assert_near(got: &[f64], want: &[f64], tolerance: f64) {
    assert!(apart(got, want) <= tolerance, "{got:?} is not {want:?}");
}
