//! A CSG tree as plain data.

use std::fmt;

use quadra_geometry::{Line, Motion, Vec2, Vec3};
use quadra_solid::{Blend, Operation, Outline, Primitive, Solid};

#[derive(Clone, Debug)]
pub enum Leaf {
    Block([f64; 3]),
    RoundedBlock([f64; 3], f64),
    Wedge([f64; 3]),
    /// Radius and height.
    Cylinder(f64, f64),
    /// Both radii, and height.
    Cone(f64, f64, f64),
    Sphere(f64),
    Torus(f64, f64),
    /// A rectangle with rounded corners, extruded: width, depth, radius and height.
    Slab(f64, f64, f64, f64),
    /// Such a rectangle, revolved: width, height, radius, its distance from the axis, and the angle.
    Ring(f64, f64, f64, f64, f64),
}

#[derive(Clone, Copy, Debug)]
pub enum Step {
    Translate([f64; 3]),
    /// Degrees, and axis.
    Rotate(f64, [f64; 3]),
    Scale([f64; 3]),
}

#[derive(Clone, Debug)]
pub enum Tree {
    Leaf(Leaf),
    Moved(Box<Tree>, Step),
    Boolean(Operation, Box<Tree>, Box<Tree>),
}

impl Step {
    pub fn motion(self) -> Motion {
        match self {
            Step::Translate(shift) => Motion::translation(shift.into()),
            Step::Rotate(angle, axis) => {
                Motion::rotation_degrees(angle, &Line::new(Vec3::zeros(), axis.into()).expect("an axis has length"))
            }
            Step::Scale(factors) => Motion::scaling(factors.into()),
        }
    }
}

impl Leaf {
    fn primitive(&self) -> Primitive {
        let rectangle = |x: f64, w: f64, h: f64, radius: f64| {
            let points = [(x, 0.0), (x + w, 0.0), (x + w, h), (x, h)].map(|(x, y)| Vec2::new(x, y));
            Outline::polygon(&points, |_| Blend::Round(radius)).expect("the radius fits")
        };
        match *self {
            Leaf::Block(size) => Primitive::block(size.into(), false, Blend::Sharp),
            Leaf::RoundedBlock(size, radius) => Primitive::block(size.into(), false, Blend::Round(radius)),
            Leaf::Wedge(size) => Primitive::wedge(size.into()),
            Leaf::Cylinder(radius, height) => Primitive::cylinder(radius, height, false, [Blend::Sharp; 2]),
            Leaf::Cone(below, above, height) => Primitive::cone([below, above], height, false),
            Leaf::Sphere(radius) => Primitive::sphere(radius),
            Leaf::Torus(major, minor) => Primitive::torus(major, minor),
            Leaf::Slab(w, d, radius, height) => Primitive::extrusion(rectangle(0.0, w, d, radius), height, false),
            Leaf::Ring(w, h, radius, x, angle) => Primitive::revolution(rectangle(x, w, h, radius), angle),
        }
        .expect("sizes are positive")
    }

    pub fn contains(&self, p: Vec3) -> bool {
        let within = |value: f64, limit: f64| value > 0.0 && value < limit;
        let beyond_core = |value: f64, size: f64, radius: f64| (radius - value).max(value - size + radius).max(0.0);
        let in_rounded = |x, y, w, h, radius| beyond_core(x, w, radius).hypot(beyond_core(y, h, radius)) < radius;
        let across = p.xy().norm();
        match *self {
            Leaf::Block(size) => (0..3).all(|k| within(p[k], size[k])),
            Leaf::RoundedBlock(size, r) => Vec3::from_fn(|k, _| beyond_core(p[k], size[k], r)).norm() < r,
            Leaf::Wedge([x, y, z]) => p.x > 0.0 && p.z > 0.0 && within(p.y, y) && p.x / x + p.z / z < 1.0,
            Leaf::Cylinder(radius, height) => within(p.z, height) && across < radius,
            Leaf::Cone(below, above, height) => within(p.z, height) && across < below + (above - below) * p.z / height,
            Leaf::Sphere(radius) => p.norm() < radius,
            Leaf::Torus(major, minor) => (across - major).hypot(p.z) < minor,
            Leaf::Slab(w, d, radius, height) => within(p.z, height) && in_rounded(p.x, p.y, w, d, radius),
            Leaf::Ring(w, h, radius, x, angle) => {
                p.y.atan2(p.x).to_degrees().rem_euclid(360.0) <= angle && in_rounded(across - x, p.z, w, h, radius)
            }
        }
    }
}

impl Tree {
    pub fn at(self, step: Step) -> Tree {
        Tree::Moved(Box::new(self), step)
    }

    pub fn with(self, operation: Operation, other: Tree) -> Tree {
        Tree::Boolean(operation, Box::new(self), Box::new(other))
    }

    pub fn solid(&self) -> Solid {
        match self {
            Tree::Leaf(leaf) => Solid::primitive(leaf.primitive()),
            Tree::Moved(tree, step) => tree.solid().moved(&step.motion()),
            Tree::Boolean(operation, a, b) => Solid::boolean(*operation, vec![a.solid(), b.solid()]),
        }
    }

    /// A test of whether a point is inside. It is not regularized: do not ask about points on a face.
    pub fn membership(&self) -> Box<dyn Fn(Vec3) -> bool + Send + Sync> {
        match self {
            Tree::Leaf(leaf) => {
                let leaf = leaf.clone();
                Box::new(move |point| leaf.contains(point))
            }
            Tree::Moved(tree, step) => {
                let (holds, back) = (tree.membership(), step.motion().inverse());
                Box::new(move |point| holds(back.point(point)))
            }
            Tree::Boolean(operation, a, b) => {
                let (operation, a, b) = (*operation, a.membership(), b.membership());
                Box::new(move |point| match operation {
                    Operation::Union => a(point) || b(point),
                    Operation::Difference => a(point) && !b(point),
                    Operation::Intersection => a(point) && b(point),
                })
            }
        }
    }
}

/// An expression of the language.
impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Tree::Leaf(Leaf::Block([x, y, z])) => write!(f, "block({x}, {y}, {z})"),
            Tree::Leaf(Leaf::RoundedBlock([x, y, z], r)) => write!(f, "block({x}, {y}, {z}, round = {r})"),
            Tree::Leaf(Leaf::Wedge([x, y, z])) => write!(f, "wedge({x}, {y}, {z})"),
            Tree::Leaf(Leaf::Cylinder(r, h)) => write!(f, "cylinder({r}, {h})"),
            Tree::Leaf(Leaf::Cone(below, above, h)) => write!(f, "cone({below}, {above}, {h})"),
            Tree::Leaf(Leaf::Sphere(r)) => write!(f, "sphere({r})"),
            Tree::Leaf(Leaf::Torus(major, minor)) => write!(f, "torus({major}, {minor})"),
            Tree::Leaf(Leaf::Slab(w, d, r, h)) => write!(f, "extrude(rectangle({w}, {d}, round = {r}), {h})"),
            Tree::Leaf(Leaf::Ring(w, h, r, x, angle)) => {
                write!(f, "revolve(rectangle({w}, {h}, round = {r}) at translate({x}, 0), {angle})")
            }
            Tree::Moved(tree, Step::Translate([x, y, z])) => write!(f, "{tree} at translate({x}, {y}, {z})"),
            Tree::Moved(tree, Step::Rotate(angle, axis)) => write!(f, "{tree} at rotate({angle}, {axis:?})"),
            Tree::Moved(tree, Step::Scale(factors)) => write!(f, "{tree} at scale({factors:?})"),
            Tree::Boolean(Operation::Union, a, b) => write!(f, "({a} + {b})"),
            Tree::Boolean(Operation::Difference, a, b) => write!(f, "({a} - {b})"),
            Tree::Boolean(Operation::Intersection, a, b) => write!(f, "({a} * {b})"),
        }
    }
}
