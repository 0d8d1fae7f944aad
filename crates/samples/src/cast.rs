//! A ray cast that shares no code with the kernel: it marches along each leaf's own distance function.

use quadra_geometry::{Line, Motion, Vec2, Vec3};
use quadra_solid::{FaceName, Operation};

use crate::{Leaf, Tree};

/// In a leaf's own units: no leaf reaches farther from its origin.
const REACH: f64 = 25.0;
/// The shortest step of the march, in the same units.
const STEP: f64 = 2e-3;

/// Where a ray first enters the solid.
#[derive(Clone, Debug, PartialEq)]
pub struct Sighting {
    pub distance: f64,
    /// The faces that put the boundary there, each with the depth-first number of its leaf.
    pub faces: Vec<(usize, FaceName)>,
}

pub struct Caster<'a> {
    tree: &'a Tree,
    /// Each leaf, and the motion into its own frame.
    leaves: Vec<(&'a Leaf, Motion)>,
}

struct Crossing {
    distance: f64,
    /// Crossings nearer together than this coincide.
    slack: f64,
    leaf: usize,
    face: FaceName,
}

impl<'a> Caster<'a> {
    pub fn new(tree: &'a Tree) -> Caster<'a> {
        fn gather<'a>(tree: &'a Tree, motion: Motion, leaves: &mut Vec<(&'a Leaf, Motion)>) {
            match tree {
                Tree::Leaf(leaf) => leaves.push((leaf, motion.inverse())),
                Tree::Moved(tree, step) => gather(tree, step.motion().then(&motion), leaves),
                Tree::Boolean(_, a, b) => [a, b].into_iter().for_each(|tree| gather(tree, motion, leaves)),
            }
        }
        let mut leaves = Vec::new();
        gather(tree, Motion::IDENTITY, &mut leaves);
        Caster { tree, leaves }
    }

    /// Along the whole line, also before its point.
    pub fn cast(&self, ray: &Line) -> Option<Sighting> {
        let mut crossings: Vec<Crossing> = (0..self.leaves.len()).flat_map(|leaf| self.march(leaf, ray)).collect();
        crossings.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        let mut inside = vec![[false; 2]; self.leaves.len()];
        for together in crossings.chunk_by(|a, b| b.distance - a.distance < a.slack) {
            inside.iter_mut().for_each(|sides| sides[0] = sides[1]);
            together.iter().for_each(|crossing| inside[crossing.leaf][1] ^= true);
            let (sides, leaves) = change(self.tree, &inside, &mut 0);
            if sides[1] {
                let active = together.iter().filter(|crossing| leaves.contains(&crossing.leaf));
                let faces = active.map(|crossing| (crossing.leaf, crossing.face)).collect();
                return Some(Sighting { distance: together[0].distance, faces });
            }
        }
        None
    }

    fn march(&self, leaf: usize, ray: &Line) -> Vec<Crossing> {
        let (shape, back) = self.leaves[leaf];
        let (origin, speed) = (back.point(ray.point), back.vector(ray.direction).norm());
        let direction = back.vector(ray.direction) / speed;
        let nearest_face = |along: f64| shape.nearest_face(origin + direction * along);
        let (mut crossings, middle) = (Vec::new(), -origin.dot(&direction));
        let (mut along, mut level) = (middle - REACH, nearest_face(middle - REACH).0);
        while along < middle + REACH {
            let next = along + level.abs().max(STEP);
            let next_level = nearest_face(next).0;
            if (level < 0.0) != (next_level < 0.0) {
                let [found, _] = (0..44).fold([along, next], |[from, to], _| {
                    let half = (from + to) / 2.0;
                    if (nearest_face(half).0 < 0.0) == (level < 0.0) { [half, to] } else { [from, half] }
                });
                crossings.push(Crossing {
                    distance: found / speed,
                    slack: 1e-7 / speed,
                    leaf,
                    face: nearest_face(found).1,
                });
            }
            (along, level) = (next, next_level);
        }
        crossings
    }
}

/// Whether the tree holds the points just before and just after a crossing, and the leaves that make these differ.
fn change(tree: &Tree, inside: &[[bool; 2]], next_leaf: &mut usize) -> ([bool; 2], Vec<usize>) {
    let (sides, leaves) = match tree {
        Tree::Leaf(_) => {
            *next_leaf += 1;
            (inside[*next_leaf - 1], vec![*next_leaf - 1])
        }
        Tree::Moved(tree, _) => change(tree, inside, next_leaf),
        Tree::Boolean(operation, a, b) => {
            let (a, b) = (change(a, inside, next_leaf), change(b, inside, next_leaf));
            let sides = [0, 1].map(|side| match operation {
                Operation::Union => a.0[side] || b.0[side],
                Operation::Difference => a.0[side] && !b.0[side],
                Operation::Intersection => a.0[side] && b.0[side],
            });
            (sides, [a.1, b.1].concat())
        }
    };
    (sides, if sides[0] == sides[1] { Vec::new() } else { leaves })
}

/// A signed distance, never more than the true one, and the face that it is measured to.
type Level = (f64, FaceName);

fn named(level: f64, word: &'static str) -> Level {
    (level, FaceName::new(word))
}

fn common<const N: usize>(levels: [Level; N]) -> Level {
    levels.into_iter().fold(levels[0], |most, level| if level.0 > most.0 { level } else { most })
}

impl Leaf {
    fn nearest_face(&self, p: Vec3) -> Level {
        let across = p.xy().norm();
        let capped = |side: Level, height: f64| common([side, named(-p.z, "bottom"), named(p.z - height, "top")]);
        match *self {
            Leaf::Block(size) => block(p, size),
            Leaf::RoundedBlock(size, radius) => rounded_block(p, size, radius),
            Leaf::Wedge([x, y, z]) => {
                let slope = named((p.x * z + p.z * x - x * z) / x.hypot(z), "slope");
                common([
                    named(-p.x, "left"),
                    named(-p.z, "bottom"),
                    named(-p.y, "front"),
                    named(p.y - y, "back"),
                    slope,
                ])
            }
            Leaf::Cylinder(radius, height) => capped(named(across - radius, "side"), height),
            Leaf::Cone(below, above, height) => {
                let flare = (above - below) / height;
                capped(named((across - below - flare * p.z) / flare.hypot(1.0), "side"), height)
            }
            Leaf::Sphere(radius) => named(p.norm() - radius, "surface"),
            Leaf::Torus(major, minor) => named((across - major).hypot(p.z) - minor, "surface"),
            Leaf::Slab(w, d, radius, height) => capped(rounded_rectangle(p.xy(), [w, d], radius), height),
            Leaf::Ring(w, h, radius, x, angle) => {
                let (side, (sin, cos)) =
                    (rounded_rectangle(Vec2::new(across - x, p.z), [w, h], radius), angle.to_radians().sin_cos());
                let (start, end) = (-p.y, p.y * cos - p.x * sin);
                let level = if angle <= 180.0 { start.max(end) } else { start.min(end) };
                let is_start = p.x > p.x * cos + p.y * sin;
                if angle == 360.0 { side } else { common([side, named(level, if is_start { "start" } else { "end" })]) }
            }
        }
    }
}

fn block(p: Vec3, size: [f64; 3]) -> Level {
    let words = [["left", "right"], ["front", "back"], ["bottom", "top"]];
    common([0, 1, 2].map(|k| common([named(-p[k], words[k][0]), named(p[k] - size[k], words[k][1])])))
}

fn rounded_block(p: Vec3, size: [f64; 3], radius: f64) -> Level {
    let beyond = Vec3::from_fn(|k, _| p[k] - p[k].clamp(radius, size[k] - radius));
    let outside = || (0..3).filter(|&k| beyond[k] != 0.0);
    let place: usize = outside().enumerate().map(|(bit, k)| usize::from(beyond[k] > 0.0) << bit).sum();
    match outside().count() {
        3 => (beyond.norm() - radius, FaceName::indexed("corner", place)),
        2 => (beyond.norm() - radius, FaceName::indexed("edge", 4 * beyond.iamin() + place)),
        _ => block(p, size),
    }
}

fn rounded_rectangle(p: Vec2, size: [f64; 2], radius: f64) -> Level {
    let beyond = Vec2::from_fn(|k, _| p[k] - p[k].clamp(radius, size[k] - radius));
    if beyond.x != 0.0 && beyond.y != 0.0 {
        let corner = [[0, 1], [3, 2]][usize::from(beyond.y > 0.0)][usize::from(beyond.x > 0.0)];
        return (beyond.norm() - radius, FaceName::indexed("corner", corner));
    }
    let levels = [-p.y, p.x - size[0], p.y - size[1], -p.x];
    common([0, 1, 2, 3].map(|side| (levels[side], FaceName::indexed("side", side))))
}
