//! Systems made from a known solution, with disturbed guesses and shuffled order, come back solved.

use quadra_geometry::Vec3;
use quadra_solver::{Figure, Line, Relation, Status, System, Vector, distance};
use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand_chacha::ChaCha8Rng;

use crate::{apart, known, seeded, seeds};

/// Points whose true places are known, and constraints that hold there.
struct Sketch {
    truth: Vec<Vec<f64>>,
    points: Vec<Vector>,
    system: System,
    relations: Vec<Relation>,
    scale: f64,
}

impl Sketch {
    /// The first `fixed` points are known, and the others are guessed up to `error` of the scale off.
    fn new(rng: &mut ChaCha8Rng, count: usize, dimension: usize, fixed: usize, error: f64) -> Sketch {
        let scale = 10f64.powf(rng.random_range(-3.0..5.0));
        let mut place = || (0..dimension).map(|_| rng.random_range(-1.0..1.0) * scale).collect::<Vec<f64>>();
        let truth: Vec<_> = (0..count).map(|_| place()).collect();
        let mut system = System::default();
        let mut guess =
            |at: &Vec<f64>| system.point(&at.iter().zip(place()).map(|(x, d)| x + error * d).collect::<Vec<_>>());
        let points = truth.iter().enumerate().map(|(i, at)| if i < fixed { known(at) } else { guess(at) }).collect();
        Sketch { truth, points, system, relations: Vec::new(), scale }
    }

    /// States that `measure` of these points has its true value.
    fn state(&mut self, indices: &[usize], measure: impl Fn(&[Vector]) -> quadra_solver::Expr) {
        let open: Vec<_> = indices.iter().map(|&i| self.points[i].clone()).collect();
        let true_points: Vec<_> = indices.iter().map(|&i| known(&self.truth[i])).collect();
        self.relations.push(Relation::equal(&measure(&open), &measure(&true_points)));
    }

    fn bar(&mut self, a: usize, b: usize) {
        self.state(&[a, b], |p| distance(&p[0], &p[1]));
    }

    fn any_measure(&mut self, rng: &mut ChaCha8Rng, indices: &[usize]) {
        match rng.random_range(0..5) {
            0 => self.state(indices, |p| p[0].minus(&p[1]).angle_to(&p[2].minus(&p[1]))),
            1 => self.state(indices, |p| p[1].minus(&p[0]).angle_to(&p[2].minus(&p[0]))),
            2 => self.state(indices, |p| Line::through(p[1].clone(), p[2].clone()).distance_to_point(&p[0])),
            3 => self.state(indices, |p| Line::through(p[0].clone(), p[1].clone()).distance_to_point(&p[2])),
            _ => self.bar(indices[0], indices[1]),
        }
    }

    fn solve(&mut self, rng: &mut ChaCha8Rng, seed: u64) -> quadra_solver::Solution {
        self.relations.shuffle(rng);
        let mut system = self.system.clone();
        self.relations.iter().for_each(|relation| _ = system.add(relation.clone()));
        let solution = system.solve();
        assert_eq!(solution.status(), &Status::Solved, "seed {seed}");
        solution
    }

    fn error(&self, solution: &quadra_solver::Solution) -> f64 {
        let errors =
            self.points.iter().zip(&self.truth).map(|(point, truth)| apart(&solution.position().point(point), truth));
        errors.fold(0.0, f64::max) / self.scale
    }
}

fn some_of(rng: &mut ChaCha8Rng, below: usize, count: usize) -> Vec<usize> {
    (0..below).collect::<Vec<_>>().choose_multiple(rng, count).copied().collect()
}

#[test]
fn trilaterated_frames_are_built_without_iteration_in_any_dimension() {
    for (seed, mut rng) in seeds(60) {
        let dimension = 1 + seed as usize % 5;
        let mut sketch = Sketch::new(&mut rng, 14, dimension, dimension, 1e-6);
        for point in dimension..14 {
            some_of(&mut rng, point, dimension).into_iter().for_each(|other| sketch.bar(point, other));
        }
        let solution = sketch.solve(&mut rng, seed);
        assert_eq!((solution.numeric_blocks(), solution.dof(), solution.redundant().len()), (0, 0, 0), "seed {seed}");
        assert!(sketch.error(&solution) < 1e-6, "seed {seed}");
    }
}

#[test]
fn a_point_is_placed_from_any_two_measures_without_iteration() {
    for (seed, mut rng) in seeds(400) {
        let mut sketch = Sketch::new(&mut rng, 5, 2, 4, 1e-4);
        sketch.any_measure(&mut rng, &[4, 0, 1]);
        sketch.any_measure(&mut rng, &[4, 2, 3]);
        let solution = sketch.solve(&mut rng, seed);
        assert_eq!((solution.numeric_blocks(), solution.dof()), (0, 0), "seed {seed}");
        assert!(sketch.error(&solution) < 1e-8, "seed {seed}: {}", sketch.error(&solution));
    }
}

#[test]
fn tangled_sketches_come_back_solved_from_rough_guesses() {
    for (seed, mut rng) in seeds(120).chain([seeded(250)]) {
        let count = rng.random_range(4..10);
        let mut sketch = Sketch::new(&mut rng, count, 2 + seed as usize % 2, seed as usize % 3, 0.02);
        for _ in 0..rng.random_range(2..3 * count) {
            let indices = some_of(&mut rng, count, 3);
            sketch.any_measure(&mut rng, &indices);
        }
        sketch.solve(&mut rng, seed);
    }
}

#[test]
fn extra_bars_are_redundant_and_freedoms_follow_laman() {
    for (seed, mut rng) in seeds(60) {
        let (count, extra, fewer) = (9, seed as usize % 3, usize::from(seed % 3 == 0) * (seed as usize % 4));
        let mut sketch = Sketch::new(&mut rng, count, 2, 0, 1e-3);
        // Henneberg's second step splits an edge, and soon leaves no order of construction.
        let mut edges = vec![(0, 1), (1, 2), (0, 2)];
        for point in 3..count {
            let (a, b) = edges.swap_remove(rng.random_range(0..edges.len()));
            let third = some_of(&mut rng, point, 3).into_iter().find(|&c| c != a && c != b).unwrap();
            edges.extend([(point, a), (point, b), (point, third)]);
        }
        edges.truncate(edges.len() - fewer);
        edges.extend((0..extra).map(|_| some_of(&mut rng, count, 2)).map(|ends| (ends[0], ends[1])));
        edges.into_iter().for_each(|(a, b)| sketch.bar(a, b));
        let solution = sketch.solve(&mut rng, seed);
        assert_eq!((solution.dof(), solution.redundant().len()), (3 + fewer, extra), "seed {seed}");
    }
}

#[test]
fn two_free_points_share_the_change_of_their_distance() {
    for (seed, mut rng) in seeds(40) {
        let mut sketch = Sketch::new(&mut rng, 2, 2 + seed as usize % 2, 0, 0.0);
        let stretch = 10f64.powf(rng.random_range(-1.0..1.0));
        let length = apart(&sketch.truth[0], &sketch.truth[1]) * stretch;
        sketch.relations.push(Relation::equal(&distance(&sketch.points[0], &sketch.points[1]), &length.into()));
        let (a, b) = (sketch.truth[0].clone(), sketch.truth[1].clone());
        let from_middle =
            |sign: f64| a.iter().zip(&b).map(|(a, b)| (a + b) / 2.0 + sign * stretch * (a - b) / 2.0).collect();
        sketch.truth = vec![from_middle(1.0), from_middle(-1.0)];
        let solution = sketch.solve(&mut rng, seed);
        assert!(sketch.error(&solution) < 1e-9, "seed {seed}");
    }
}

/// The nearest copy of a triangle is the one that Procrustes' formula gives.
#[test]
fn a_floating_triangle_lands_nearest_to_its_guess_and_is_not_mirrored() {
    for (seed, mut rng) in seeds(60) {
        let mut sketch = Sketch::new(&mut rng, 3, 2, 0, 0.1);
        let growth = [0.1, 1.0, 10.0][seed as usize % 3];
        sketch.truth.iter_mut().flatten().for_each(|x| *x *= growth);
        [(0, 1), (1, 2), (2, 0)].into_iter().for_each(|(a, b)| sketch.bar(a, b));
        let guesses: Vec<Vec3> = sketch.points.iter().map(Vector::guess).collect();
        let shape: Vec<Vec3> = sketch.truth.iter().map(|at| Vec3::new(at[0], at[1], 0.0)).collect();
        let area = |p: &[Vec3]| (p[1] - p[0]).cross(&(p[2] - p[0])).z;
        if area(&guesses) * area(&shape) < 0.0 {
            continue;
        }
        let (to, from) = (guesses.iter().sum::<Vec3>() / 3.0, shape.iter().sum::<Vec3>() / 3.0);
        let pairs = || shape.iter().zip(&guesses).map(|(s, g)| (s - from, g - to));
        let turn = pairs().map(|(s, g)| s.cross(&g).z).sum::<f64>().atan2(pairs().map(|(s, g)| s.dot(&g)).sum());
        let placed = |s: Vec3| to + s * turn.cos() + Vec3::z().cross(&s) * turn.sin();
        sketch.truth = pairs().map(|(s, _)| placed(s).as_slice()[..2].to_vec()).collect();
        let solution = sketch.solve(&mut rng, seed);
        assert!(sketch.error(&solution) < 1e-8, "seed {seed}: {}", sketch.error(&solution));
    }
}

#[test]
fn lines_planes_and_circles_are_built_from_what_they_meet() {
    for (seed, mut rng) in seeds(60) {
        let mut sketch = Sketch::new(&mut rng, 6, 3, 6, 0.0);
        let at: Vec<Vec3> = sketch.points.iter().map(Vector::guess).collect();
        let flat: Vec<Vector> = sketch.truth.iter().map(|p| known(&p[..2])).collect();
        let line = sketch.system.line(at[0] + at[3] * 0.05, at[1] + at[4] * 0.05, 3);
        let plane = sketch.system.plane(at[3], at[4].normalize());
        let circle = sketch.system.circle(&sketch.truth[5][..2], sketch.scale);
        for (i, in_plane) in flat.iter().enumerate().take(3) {
            sketch.relations.push(Relation::on(&sketch.points[i], &Figure::Plane(plane.clone())));
            sketch.relations.push(Relation::on(in_plane, &Figure::Circle(circle.clone())));
            sketch.relations.extend((i < 2).then(|| Relation::on(&sketch.points[i], &Figure::Line(line.clone()))));
        }
        let solution = sketch.solve(&mut rng, seed);
        assert_eq!((solution.numeric_blocks(), solution.dof(), solution.redundant().len()), (0, 0, 0), "seed {seed}");
        let found = |vector: &Vector| Vec3::from_vec(solution.position().point(vector));
        assert!((found(&line.direction) - (at[1] - at[0]).normalize()).norm() < 1e-9, "seed {seed}");
        let normal = (at[1] - at[0]).cross(&(at[2] - at[0])).normalize();
        assert!(found(&plane.normal).cross(&normal).norm() < 1e-9, "seed {seed}");
    }
}

#[test]
fn guesses_that_all_coincide_still_solve() {
    for (seed, mut rng) in seeds(40) {
        let mut sketch = Sketch::new(&mut rng, 5, 2, seed as usize % 3, 0.0);
        sketch.system = System::default();
        (seed as usize % 3..5).for_each(|i| sketch.points[i] = sketch.system.point(&[0.0, 0.0]));
        for point in 2..5 {
            sketch.bar(point, point - 1);
            sketch.any_measure(&mut rng, &[point, point - 2, point - 1]);
        }
        sketch.solve(&mut rng, seed);
    }
}
