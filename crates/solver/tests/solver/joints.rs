//! Rigid parts. Whether a joint holds is judged by the contact methods, which share no equations with the solver.

use quadra_geometry::contact::{self, Feature, Fit, Pair};
use quadra_geometry::{Line, Motion, Surface, Vec3};
use quadra_solver::{Expr, Face, Method, Relation, Status, System, Way};
use rand::Rng;
use rand_chacha::ChaCha8Rng;

use crate::{assert_near, seeded, seeds, solved};

fn sized(surface: Surface) -> Feature {
    Feature { size: 10.0, ..Feature::of(surface) }
}

fn pin(x: f64, y: f64) -> Feature {
    sized(Surface::Cylinder { point: Vec3::new(x, y, 0.0), axis: Vec3::z(), radius: 1.0 })
}

fn flat(z: f64, facing: f64) -> Feature {
    sized(Surface::Plane { point: Vec3::z() * z, normal: Vec3::z() * facing })
}

fn any_motion(rng: &mut ChaCha8Rng, reach: f64, turn: f64) -> Motion {
    let mut vector = || Vec3::from_fn(|_, _| rng.random_range(-1.0..1.0));
    let axis = Line::new(Vec3::zeros(), vector()).unwrap();
    Motion::rotation(turn * vector().x, &axis).then(&Motion::translation(vector() * reach))
}

fn any_face(rng: &mut ChaCha8Rng, kind: u64, size: f64) -> Feature {
    let (origin, axis, radius) = (Vec3::zeros(), Vec3::z(), size * rng.random_range(1.0..2.0));
    let (sin, cos) = rng.random_range(0.2..0.6_f64).sin_cos();
    let surface = match kind {
        0 => Surface::Plane { point: origin, normal: axis },
        1 => Surface::Cylinder { point: origin, axis, radius },
        2 => Surface::Cone { apex: -axis * radius * cos / sin, axis, sin, cos },
        3 => Surface::Sphere { center: origin, radius },
        _ => Surface::Torus { center: origin, axis, major: 3.0 * radius, minor: radius },
    };
    Feature { pivot: origin, middle: origin, ..sized(surface) }.moved(&any_motion(rng, 10.0, 3.0)).unwrap()
}

#[test]
fn every_pair_of_surfaces_is_brought_to_touch_or_mate() {
    let mut tried = 0;
    // At these two seeds, the tangency nearest to the guess is one at which a rod cuts through its torus.
    for (seed, mut rng) in seeds(400).chain([1047, 1246].map(seeded)) {
        let (kinds, mates) = ([seed % 5, seed / 5 % 5], seed / 100 % 2 == 1);
        let fit = Fit { inside: seed / 25 % 2 == 1, gap: [0.0, 0.3][(seed / 50 % 2) as usize] };
        let (handle, target) = (any_face(&mut rng, kinds[0], 1.0), any_face(&mut rng, kinds[1], 4.0));
        let pair = Pair::new(&handle, &target, fit);
        let near = |contact: &&contact::Contact| contact.on_handle.norm() < 40.0;
        let shift = || Some(Motion::translation(pair.touch().first().filter(near)?.shift));
        // A plane touches a ruled surface only in the attitude of a mate.
        let Some(motion) =
            (if mates || (kinds.contains(&0) && shift().is_none()) { pair.mate().ok() } else { shift() })
        else {
            continue;
        };
        let touching = handle.moved(&motion).unwrap();
        let nudge = Motion::translation(-touching.pivot).then(&any_motion(&mut rng, 0.1, 0.02));
        let handle = touching.moved(&nudge.then(&Motion::translation(touching.pivot))).unwrap();

        let mut system = System::default();
        let body = system.body(handle.pivot, 5.0);
        let (moving, still) = (Face::new(&handle, Some(&body)), Face::new(&target, None));
        let relation = match mates {
            true => Relation::mate(&moving, &still, fit.inside, &fit.gap.into()),
            false => Relation::touch(&mut system, &moving, &still, fit.inside, &fit.gap.into()),
        };
        system.add(relation.unwrap());
        let solution = system.solve();
        assert_eq!(solution.status(), &Status::Solved, "seed {seed}");
        let placed = handle.moved(&solution.position().motion(&body)).unwrap();
        let wanted = if mates { contact::Relation::Mated(fit) } else { contact::Relation::Tangent(fit) };
        assert_eq!(wanted.deviation(&placed, &target), None, "seed {seed}");
        let taken = match (kinds[0].min(kinds[1]), kinds[0].max(kinds[1])) {
            (0, 0) => 3,
            (0, 1 | 2) => 2,
            _ => {
                if mates {
                    3
                } else {
                    1
                }
            }
        };
        assert_eq!(solution.dof(), 6 - taken, "seed {seed}");
        tried += 1;
    }
    assert!(tried > 200);
}

#[test]
fn washers_stack_from_any_attitude_without_iteration() {
    for (seed, mut rng) in seeds(10) {
        let mut system = System::default();
        let mut below = [pin(0.0, 0.0), flat(2.0, 1.0)].map(|feature| Face::new(&feature, None));
        let mut top = None;
        for _ in 0..8 {
            let upside_down = Motion::rotation_degrees(180.0, &Line::new(Vec3::zeros(), Vec3::x()).unwrap());
            let start = if seed == 0 { upside_down } else { any_motion(&mut rng, 20.0, 3.0) };
            let body = system.body(start.shift, 10.0);
            let face = |feature: Feature| Face::new(&feature.moved(&start).unwrap(), Some(&body));
            system.add(Relation::coaxial(&face(pin(0.0, 0.0)), &below[0], false).unwrap());
            system.add(Relation::mate(&face(flat(0.0, -1.0)), &below[1], false, &Expr::ZERO).unwrap());
            below = [face(pin(0.0, 0.0)), face(flat(2.0, 1.0))];
            top = Some(body.point(&start.point(Vec3::z() * 2.0).into()));
        }
        let solution = solved(system);
        assert_near(&solution.position().point(&top.unwrap()), &[0.0, 0.0, 18.0], 1e-11);
        assert_eq!((solution.dof(), solution.numeric_blocks(), solution.redundant()), (8, 0, vec![]), "seed {seed}");
        for freedom in solution.freedoms() {
            let Way::Turn { axis, pitch: 0.0 } = freedom.way else { panic!("{freedom:?}") };
            assert!(axis.offset_of(Vec3::zeros()).norm() < 1e-7 && axis.direction.z.abs() > 1.0 - 1e-12);
        }
    }
}

/// The coupler is two plates, pinned together twice.
#[test]
fn a_rigid_pair_goes_through_a_loop_as_one_part() {
    let mut system = System::default();
    let [left, right, rocker] =
        [(1.0, 4.0), (6.0, 4.0), (8.0, 2.0)].map(|(x, y)| system.body(Vec3::new(x, y, 0.0), 4.0));
    let mut hinge = |a, at: Feature, b, on: Feature, lie: bool| {
        system.add(Relation::coaxial(&Face::new(&at, a), &Face::new(&on, b), false).unwrap());
        let flush = Relation::mate(&Face::new(&flat(0.0, 1.0), a), &Face::new(&flat(0.0, 1.0), b), true, &Expr::ZERO);
        lie.then(|| system.add(flush.unwrap()));
    };
    hinge(Some(&left), pin(0.0, 4.0), None, pin(0.0, 3.0), true);
    hinge(Some(&right), pin(3.5, 4.0), Some(&left), pin(3.0, 4.0), true);
    hinge(Some(&right), pin(5.5, 4.0), Some(&left), pin(5.0, 4.0), false);
    hinge(Some(&rocker), pin(8.0, 3.0), Some(&right), pin(8.5, 4.0), true);
    hinge(Some(&rocker), pin(8.0, 0.0), None, pin(8.0, 0.0), false);
    let solution = solved(system);
    assert_eq!(solution.clusters().collect::<Vec<_>>(), [(right.object, left.object)]);
    assert_near(solution.position().motion(&right).point(Vec3::new(8.5, 4.0, 0.0)).as_slice(), &[8.0, 3.0, 0.0], 1e-10);
    let loops: Vec<_> = solution.stages().into_iter().filter(|stage| stage.method == Method::Iteration).collect();
    assert!(loops.iter().all(|stage| stage.objects == [right.object] || stage.objects == [left.object, rocker.object]));
    assert_eq!(solution.dof(), 0);
}

#[test]
fn both_ends_of_a_part_on_one_table_miss_by_half_a_turn() {
    let mut system = System::default();
    let body = system.body(Vec3::z() * 4.0, 3.0);
    for end in [flat(2.0, -1.0), flat(7.0, 1.0)] {
        let table = Face::new(&flat(0.0, 1.0), None);
        system.add(Relation::mate(&Face::new(&end, Some(&body)), &table, false, &Expr::ZERO).unwrap());
    }
    let solution = system.solve();
    let Status::Conflict(conflict) = solution.status() else { panic!("{:?}", solution.status()) };
    assert_eq!(conflict.miss.map(|miss| (miss.amount, miss.unit)), Some((180.0, quadra_solver::Unit::Degrees)));
}
