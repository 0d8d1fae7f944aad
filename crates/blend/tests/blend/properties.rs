//! Seeded parts, against the rolling-ball oracle and against themselves. `QUADRA_SEEDS=0..500` runs longer.

use quadra_blend::Convexity;
use quadra_samples::seeds;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::oracle::{Body, beyond_balls_around, beyond_balls_within};
use super::*;

/// Points nearer than this to the oracle's surface are not judged.
const BAND: f64 = 2e-5;

fn vector(dice: &mut ChaCha8Rng) -> Vec3 {
    Vec3::from_fn(|_, _| dice.random_range(-1.0..1.0))
}

/// Points within `reach` of a solid's edges.
fn points_near_edges(solid: &Solid, reach: f64, count: usize, dice: &mut ChaCha8Rng) -> Vec<Vec3> {
    let topology = Topology::of(Model::new(solid).unwrap().into()).unwrap();
    let point = |_| {
        let edge = &topology.edges()[dice.random_range(0..topology.edges().len())];
        let share = dice.random_range(-0.1..1.1_f64).clamp(0.0, 1.0);
        edge.path.at(edge.range[0] + share * (edge.range[1] - edge.range[0])) + vector(dice) * reach
    };
    (0..count).map(point).collect()
}

/// At each point, and just to both sides of the oracle's surface near it. `level` is negative in the solid.
fn assert_agrees(solid: &Solid, points: &[Vec3], level: impl Fn(Vec3) -> f64, seed: u64) {
    let model = Model::new(solid).unwrap();
    for &point in points {
        let slope = Vec3::from_fn(|k, _| (level(point + Vec3::ith(k, 1e-4)) - level(point)) / 1e-4);
        let beside = [-2.0, 2.0].map(|bands| point - slope * (level(point) + bands * BAND));
        for point in beside.into_iter().chain([point]).filter(|&point| level(point).abs() > BAND) {
            assert_eq!(is_in(&model, point), level(point) < 0.0, "seed {seed}, {} from {point:?}", level(point));
        }
    }
}

/// A block or a rod, cut aslant.
fn convex_part(dice: &mut ChaCha8Rng) -> (Solid, Vec<Body>) {
    let floor = Body::Below(Vec3::zeros(), -Vec3::z());
    let (stock, mut bodies) = match dice.random_bool(0.5) {
        true => (rod(10.0, 60.0, [0.0; 3]), vec![floor, Body::Rod(Vec3::zeros(), Vec3::z(), 10.0)]),
        false => {
            let sides = [Vec3::x(), Vec3::y(), -Vec3::x(), -Vec3::y()].map(|normal| Body::Below(normal * 10.0, normal));
            (block([20.0, 20.0, 60.0], [-10.0, -10.0, 0.0]), [&[floor], &sides[..]].concat())
        }
    };
    let (lean, mut solids) = (Vec3::new(dice.random_range(0.3..0.6), dice.random_range(-0.15..0.15), 0.0), vec![stock]);
    for sense in [1.0, -1.0].into_iter().take(dice.random_range(1..=2)) {
        let normal = (Vec3::z() + Vec3::new(lean.x * sense, lean.y, 0.0)).normalize();
        bodies.push(Body::Below(Vec3::z() * 25.0, normal));
        solids.push(below(Vec3::z() * 25.0, normal));
    }
    (Solid::intersection(solids), bodies)
}

/// A leaning post on a plate or on a pipe, and the two as bodies.
fn post(dice: &mut ChaCha8Rng) -> (Solid, [Body; 2]) {
    let (radius, foot) = (dice.random_range(3.0..6.0), Vec3::new(0.0, dice.random_range(-2.0..2.0), 0.0));
    let lean = turn(dice.random_range(0.0..30.0), Vec3::y());
    let (base, body) = match dice.random_bool(0.5) {
        true => (block([90.0, 90.0, 20.0], [-45.0, -45.0, -8.0]), Body::Below(Vec3::z() * 12.0, Vec3::z())),
        false => (
            rod(14.0, 90.0, [0.0, 0.0, -45.0]).moved(&turn(90.0, Vec3::y())),
            Body::Rod(Vec3::zeros(), Vec3::x(), 14.0),
        ),
    };
    let post = at(rod(radius, 50.0, [0.0; 3]).moved(&lean), foot.into());
    (Solid::union(vec![base, post]), [body, Body::Rod(foot, lean.vector(Vec3::z()), radius)])
}

fn only(convexity: Convexity) -> Choice<'static> {
    Choice { only: Some(convexity), ..Choice::default() }
}

#[test]
fn a_convex_solid_keeps_just_what_a_ball_within_it_can_reach() {
    for (seed, mut dice) in seeds(12).map(|seed| (seed, ChaCha8Rng::seed_from_u64(seed))) {
        let ((solid, bodies), radius) = (convex_part(&mut dice), dice.random_range(0.3..4.0));
        let (rounded, points) =
            (fillet(&solid, Choice::default(), radius), points_near_edges(&solid, radius, 60, &mut dice));
        assert_agrees(&rounded, &points, |point| beyond_balls_within(&bodies, radius, point), seed);
        assert!(volume(&rounded) < volume(&solid), "seed {seed}");
    }
}

#[test]
fn a_post_gains_just_what_a_ball_around_it_cannot_reach() {
    for (seed, mut dice) in seeds(6).map(|seed| (seed, ChaCha8Rng::seed_from_u64(seed))) {
        let ((solid, [base, post]), radius) = (post(&mut dice), dice.random_range(0.3..4.0));
        let rounded = fillet(&solid, only(Convexity::Concave), radius);
        let mut points = points_near_edges(&solid, radius, 120, &mut dice);
        points.retain(|&point| {
            (point - Vec3::z() * 12.0).norm() < 20.0 && base.distance(point).0.min(post.distance(point).0) > -0.5
        });
        assert!(points.len() > 3, "seed {seed}");
        assert_agrees(&rounded, &points, |point| -beyond_balls_around(base, post, radius, point), seed);
        assert!(volume(&rounded) > volume(&solid), "seed {seed}");
    }
}

/// A plate with a boss, a rib and a hole, all of which may run into each other. It is written in two ways.
fn casting(dice: &mut ChaCha8Rng) -> [Solid; 2] {
    let (boss, width, height) =
        (dice.random_range(7.0..10.0), dice.random_range(4.0..6.0), dice.random_range(12.0..18.0));
    let (hole, foot) = (dice.random_range(1.5..3.0), [18.0, 31.0 + dice.random_range(0.0..4.0), 0.0]);
    let whole = vec![
        block([60.0, 40.0, 5.0], [0.0; 3]),
        rod(boss, 25.0, [18.0, 20.0, 0.0]),
        block([35.0, width, height], [18.0, 17.5, 0.0]),
    ];
    let pieces = vec![
        at(
            prism(&[[20.0, 17.5], [53.0, 17.5], [53.0, 17.5 + width], [20.0, 17.5 + width]], height - 5.0),
            [0.0, 0.0, 5.0],
        ),
        block([27.0, 40.0, 5.0], [0.0; 3]),
        rod(boss, 22.0, [18.0, 20.0, 3.0]),
        Solid::difference(block([33.0, 40.0, 9.0], [27.0, 0.0, 0.0]), block([40.0, 40.0, 9.0], [25.0, 0.0, 5.0])),
    ];
    let beside = at(rod(hole, 5.0, foot), [0.0, boss + hole - 10.5, 0.0]);
    [whole, pieces].map(|operands| Solid::difference(Solid::union(operands), beside.clone()))
}

#[test]
fn a_convex_blend_only_removes_and_a_concave_one_only_adds() {
    for (seed, mut dice) in seeds(4).map(|seed| (seed, ChaCha8Rng::seed_from_u64(seed))) {
        let ([solid, _], size) = (casting(&mut dice), dice.random_range(0.4..1.5));
        let size = if seed % 2 == 0 { Size::Fillet(size) } else { Size::Chamfer([size; 2]) };
        let (before, points) =
            (Model::new(&solid).unwrap(), points_near_edges(&solid, size.most() / 2.0, 2000, &mut dice));
        for (convexity, was_in) in [(Convexity::Convex, true), (Convexity::Concave, false)] {
            let after = Model::new(&try_blend(&solid, only(convexity), size).unwrap()).unwrap();
            let changed: Vec<bool> = points
                .iter()
                .filter(|&&point| is_in(&before, point) != is_in(&after, point))
                .map(|&point| is_in(&before, point))
                .collect();
            assert!(changed.len() > 10 && changed.iter().all(|&own| own == was_in), "seed {seed}, {convexity:?}");
        }
    }
}

#[test]
fn a_blend_depends_on_neither_the_pose_nor_the_spelling() {
    for (seed, mut dice) in seeds(4).map(|seed| (seed, ChaCha8Rng::seed_from_u64(seed))) {
        let ([whole, pieces], radius) = (casting(&mut dice), dice.random_range(0.4..1.5));
        let pose = turn(dice.random_range(0.0..360.0), vector(&mut dice))
            .then(&Motion::translation(vector(&mut dice) * 100.0));
        let choice = if seed % 2 == 0 { Choice::default() } else { only(Convexity::Concave) };
        let volumes = [whole.clone(), pieces, whole.moved(&pose)].map(|solid| volume(&fillet(&solid, choice, radius)));
        assert!(volumes.iter().all(|own| (own - volumes[0]).abs() < 1e-8 * own), "seed {seed}: {volumes:?}");
    }
}

/// What is removed grows with the square of the radius at first, so its root is compared.
#[test]
fn the_volume_changes_smoothly_from_a_tiny_radius_to_the_largest() {
    for (seed, mut dice) in seeds(3).map(|seed| (seed, ChaCha8Rng::seed_from_u64(seed))) {
        let solid = convex_part(&mut dice).0;
        let Err(BlendError::Edge { largest: Some(largest), .. }) =
            try_blend(&solid, Choice::default(), Size::Fillet(50.0))
        else {
            panic!("seed {seed}: no largest radius")
        };
        let radii = (0..=8).map(|step| largest.most() * (f64::from(step) / 8.0).max(1e-3));
        let rates: Vec<f64> = radii
            .map(|radius| (volume(&solid) - volume(&fillet(&solid, Choice::default(), radius))).sqrt() / radius)
            .collect();
        assert!(rates.windows(2).all(|pair| pair[1] < pair[0] && pair[1] > 0.93 * pair[0]), "seed {seed}: {rates:?}");
    }
}
