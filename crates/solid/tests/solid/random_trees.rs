//! Identities that every pair of solids obeys, on seeded random trees. `QUADRA_SEEDS=0..5000` runs longer.

use quadra_geometry::Aabb;
use quadra_samples::{Family, Tree, seeds};
use quadra_solid::{Operation, Place};

use super::*;

fn check_all(usual: u64, check: impl Fn(Family, u64) -> Result<(), String>) {
    let cases = Family::ALL.into_iter().flat_map(|family| seeds(usual).map(move |seed| (family, seed)));
    let faults: Vec<String> = cases
        .filter_map(|(family, seed)| check(family, seed).err().map(|fault| format!("{family:?} {seed}: {fault}")))
        .collect();
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n"));
}

fn agree(what: &str, a: f64, b: f64, scale: f64) -> Result<(), String> {
    if (a - b).abs() <= 1e-8 * scale { Ok(()) } else { Err(format!("{what} differs by {:.1e}", (a - b) / scale)) }
}

fn measured(tree: &Tree) -> Result<Measures, String> {
    Model::new(&tree.solid()).and_then(|model| model.measures()).map_err(|error| error.to_string())
}

#[test]
fn union_and_intersection_sum_to_the_operands() {
    check_all(25, |family, seed| {
        let [a, b] = family.pair(seed);
        let of = |operation| measured(&a.clone().with(operation, b.clone()));
        let (union, common, rest) = (of(Operation::Union)?, of(Operation::Intersection)?, of(Operation::Difference)?);
        let (a, b) = (measured(&a)?, measured(&b)?);
        agree("volume", union.volume + common.volume, a.volume + b.volume, union.volume)?;
        agree("volume left", rest.volume + common.volume, a.volume, union.volume)?;
        // Faces that meet back to back vanish from both, which only a generic tree rules out.
        if family == Family::Generic {
            agree("area", union.area + common.area, a.area + b.area, union.area)
        } else {
            Ok(())
        }
    });
}

/// Turning a sphere, or listing operands in another order, changes every cell and every sweep.
#[test]
fn measures_and_bounds_do_not_depend_on_the_sweep() {
    check_all(25, |family, seed| sweeps_agree(&family.tree(seed)));
}

/// Their tubes coincide along one circle. Beside it only the inner half of the smaller ring's tube is left.
#[test]
fn rings_that_touch_along_a_circle_leave_no_phantom_there() {
    let ring = |major: f64| Solid::primitive(Primitive::torus(major, 2.0).unwrap());
    for degrees in [0.0, 17.0, 40.0, 71.0, 133.0] {
        let spin = turn(degrees, [0.0, 0.0, 1.0]);
        let left = Solid::difference(ring(4.0).moved(&spin), ring(6.0).moved(&spin).moved(&shift(0.0, 2.0, 0.0)));
        let near = Solid::intersection(vec![left, block(2.0, 9.0, 6.0).moved(&shift(-1.0, -9.0, -3.0))]);
        let low = Model::new(&near.moved(&turn(90.0, [0.0, 1.0, 0.0]))).unwrap().bounds().unwrap().low;
        assert!((low.y + 4.0).abs() < 1e-3, "at {degrees} degrees it reaches {}", low.y);
    }
}

pub fn sweeps_agree(tree: &Tree) -> Result<(), String> {
    let plain = Model::new(&tree.solid()).unwrap();
    let swapped = turn(120.0, [1.0; 3]);
    let other = Model::new(&respun(tree).solid().moved(&swapped)).unwrap();
    let (a, b) = (plain.measures().map_err(|e| e.to_string())?, other.measures().map_err(|e| e.to_string())?);
    let size = plain.tolerance().size;
    agree("area", a.area, b.area, a.area.max(1e-2 * size * size))?;
    agree("inertia", a.inertia.trace(), b.inertia.trace(), a.inertia.trace().max(1e-6 * size.powi(5)))?;
    let (a_bounds, b_bounds) = (plain.bounds().unwrap().moved(&swapped), other.bounds().unwrap());
    if a.volume == 0.0 {
        return if a_bounds.is_empty() && b_bounds.is_empty() {
            Ok(())
        } else {
            Err("an empty solid has bounds".into())
        };
    }
    let gap = (a_bounds.low - b_bounds.low).amax().max((a_bounds.high - b_bounds.high).amax());
    agree("bounds", gap, 0.0, size).or_else(|fault| {
        // A cusp has no definite end: its tip is thinner than the tolerance. So the lesser box must hold all the rest.
        let lesser = a_bounds.intersection(&b_bounds);
        let room = Primitive::block(lesser.size(), false, Blend::Sharp).map_err(|error| error.to_string())?;
        let room = Solid::primitive(room).moved(&Motion::translation(lesser.low));
        let beyond = measures(&Solid::difference(tree.solid().moved(&swapped), room));
        if gap < 1e-4 * size && beyond.volume <= plain.tolerance().length * beyond.area { Ok(()) } else { Err(fault) }
    })
}

fn respun(tree: &Tree) -> Tree {
    use quadra_samples::{Leaf, Step};
    match tree {
        Tree::Leaf(Leaf::Sphere(_)) => tree.clone().at(Step::Rotate(50.0, [1.0, 0.3, 0.2])),
        Tree::Leaf(Leaf::Cylinder(..) | Leaf::Cone(..) | Leaf::Torus(..)) => {
            tree.clone().at(Step::Rotate(71.0, [0.0, 0.0, 1.0]))
        }
        Tree::Leaf(_) => tree.clone(),
        Tree::Moved(inner, step) => respun(inner).at(*step),
        Tree::Boolean(Operation::Difference, a, b) => respun(a).with(Operation::Difference, respun(b)),
        Tree::Boolean(operation, a, b) => respun(b).with(*operation, respun(a)),
    }
}

#[test]
fn points_counted_independently_agree() {
    const POINTS: u32 = 20_000;
    check_all(10, |family, seed| {
        let tree = family.tree(seed);
        let (model, holds) = (Model::new(&tree.solid()).unwrap(), tree.membership());
        let (room, bounds) = (model.extent(), model.bounds().unwrap());
        if room.size().min() < 1e-6 * model.tolerance().size {
            return Ok(());
        }
        let steps = Vec3::new(0.819_172_513_4, 0.671_043_606_7, 0.549_700_477_9);
        let samples =
            (1..=POINTS).map(|i| room.low + (steps * f64::from(i)).map(f64::fract).component_mul(&room.size()));
        let wrong = |&point: &Vec3| model.classify(point) == if holds(point) { Place::Out } else { Place::In };
        if let Some(point) = samples.clone().take(300).find(wrong) {
            return Err(format!("{point:?} is misclassified"));
        }
        let inside: Vec<Vec3> = samples.filter(|&point| holds(point)).collect();
        if Aabb::of_points(inside.iter().copied()).union(&bounds) != bounds {
            return Err("a point of the solid lies beyond its bounds".into());
        }
        let error = inside.len() as f64 / f64::from(POINTS) - measured(&tree)?.volume / room.size().product();
        if error.abs() < 0.01 { Ok(()) } else { Err(format!("the count differs by {error}")) }
    });
}
