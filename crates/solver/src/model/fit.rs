//! Whether two faces really stand as `touch` or `mate` would leave them.
//!
//! The equations of a joint are met by every tangency, also by one at which the surfaces cut into each other. So each
//! joint has a guard that asks the contact methods, and no position counts as a solution without their word.

use quadra_geometry::contact::{self, Feature, Fit};
use quadra_geometry::{Surface, Vec3};

use super::expr::Expr;
use super::face::{Face, Spine};
use super::op::Op;
use super::relation::{Equation, Role, Unit};

/// How many numbers describe a face.
const WIDTH: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Kind {
    Plane,
    Cylinder,
    Cone,
    Sphere,
    Torus,
}

/// A question for the contact methods. Its arguments are the numbers of the two faces, then the gap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Fitting {
    /// Of each surface, with whether it is concave.
    kinds: [(Kind, bool); 2],
    mated: bool,
    inside: bool,
}

/// `None` for two planes, whose equations leave no doubt.
pub(super) fn guard(faces: [&Face; 2], mated: bool, inside: bool, gap: &Expr) -> Option<Equation> {
    let kinds = faces.map(|face| (kind(face), face.feature.concave));
    kinds.iter().any(|(kind, _)| *kind != Kind::Plane).then(|| {
        let args = faces.into_iter().flat_map(numbers).chain([gap.clone()]);
        Equation::new(Expr::new(Op::Fits(Fitting { kinds, mated, inside }), args), Unit::Other, Role::Guard)
    })
}

fn kind(face: &Face) -> Kind {
    match face.spine {
        Spine::Flat => Kind::Plane,
        Spine::Rod { sin: 0.0, .. } => Kind::Cylinder,
        Spine::Rod { .. } => Kind::Cone,
        Spine::Ball => Kind::Sphere,
        Spine::Ring { .. } => Kind::Torus,
    }
}

fn numbers(face: &Face) -> impl Iterator<Item = Expr> {
    let Feature { surface, direction, middle, size, .. } = face.feature;
    let shape = match surface {
        Surface::Cone { sin, cos, .. } => [sin, cos],
        Surface::Torus { major, .. } => [major, 0.0],
        _ => [0.0; 2],
    };
    // A ball's attitude is nothing to its joints, and they are not to wait for it.
    let axis = if face.spine == Spine::Ball { Vec3::z().into() } else { face.axis.clone() };
    let sense = direction.map_or(0.0, |direction| direction.dot(&axis.guess()).signum());
    let height = (middle - face.center.guess()).dot(&axis.guess());
    let placing = [&face.center, &axis].map(|vector| [0, 1, 2].map(|i| vector.at(i)));
    let known = [shape[0], shape[1], sense, height, size].map(Expr::from);
    placing.into_iter().flatten().chain([face.radius.clone()]).chain(known)
}

fn feature((kind, concave): (Kind, bool), numbers: &[f64]) -> Feature {
    let (center, axis) = (Vec3::from_column_slice(&numbers[..3]), Vec3::from_column_slice(&numbers[3..6]).normalize());
    let [radius, first, second, sense, height, size] = std::array::from_fn(|i| numbers[6 + i]);
    let surface = match kind {
        Kind::Plane => Surface::Plane { point: center, normal: axis },
        Kind::Cylinder => Surface::Cylinder { point: center, axis, radius },
        Kind::Cone => Surface::Cone { apex: center - axis * (radius / first), axis, sin: first, cos: second },
        Kind::Sphere => Surface::Sphere { center, radius },
        Kind::Torus => Surface::Torus { center, axis, major: first, minor: radius },
    };
    let direction = (kind != Kind::Sphere).then_some(axis * sense);
    Feature { concave, pivot: center, direction, middle: center + axis * height, size, ..Feature::of(surface) }
}

impl Fitting {
    pub fn holds(self, args: &[f64]) -> bool {
        if !args.iter().all(|x| x.is_finite()) {
            return false;
        }
        let [handle, target] = [0, 1].map(|i| feature(self.kinds[i], &args[i * WIDTH..]));
        let fit = Fit { inside: self.inside, gap: args[2 * WIDTH] };
        let relation = if self.mated { contact::Relation::Mated(fit) } else { contact::Relation::Tangent(fit) };
        relation.deviation(&handle, &target).is_none()
    }
}
