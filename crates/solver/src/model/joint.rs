//! The relations of `touch`, `mate`, `coaxial` and `align`, as equations.
//!
//! Give each surface signed radii, so that both have the same normal `n` at the contact, and fold the gap into one.
//! They are then tangent where a ball of one touches the other. If that ball is one of a family, its place in the
//! family is a further unknown, fixed by `n` being a normal of the family's surface too.

use quadra_geometry::contact::{Contact, Fit, Pair};
use quadra_geometry::{Motion, Vec3, angle_between, reject};

use super::expr::Expr;
use super::face::{Face, Spine};
use super::figure::{Figure, Line, distance};
use super::fit::guard;
use super::op::Function;
use super::relation::{Alignment, Equation, Fact, Relation, Role, Unit};
use super::system::{ObjectKind, System};
use super::vector::Vector;

/// Why two faces can never stand in a relation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Misfit {
    /// A point or a sphere has no normal or axis.
    NoDirection,
    /// Only planes, cylinders, cones and lines can touch along a line.
    NotRuled,
    /// Wherever they are tangent, they cut into each other or leave no room for the gap.
    NoRoom,
}

impl Relation {
    /// `angle` is in degrees.
    pub fn align(handle: &Face, target: &Face, angle: &Expr) -> Result<Relation, Misfit> {
        let (from, to) = handle.direction().zip(target.direction()).ok_or(Misfit::NoDirection)?;
        Ok(joint(at_angle(&from, &to, angle), handle, target))
    }

    /// In either sense; with `flip`, in the sense that the guess does not show.
    pub fn coaxial(handle: &Face, target: &Face, flip: bool) -> Result<Relation, Misfit> {
        let axis = Line::along(target.center.clone(), target.direction().ok_or(Misfit::NoDirection)?);
        let attitude = match handle.direction() {
            None => Relation::default(),
            Some(from) if flip => {
                let opposed = from.guess().dot(&axis.direction.guess()) < -1e-9;
                same_direction(&from, &axis.direction.times(if opposed { 1.0 } else { -1.0 }))
            }
            Some(from) => Relation::parallel_directions(&from, &axis.direction),
        };
        Ok(joint(attitude.and(Relation::on(&handle.center, &Figure::Line(axis))), handle, target))
    }

    /// Tangent over a plane or along a line.
    pub fn mate(handle: &Face, target: &Face, inside: bool, gap: &Expr) -> Result<Relation, Misfit> {
        let pair = Pair::new(&handle.feature, &target.feature, Fit { inside, gap: gap.guess() });
        if !(handle.feature.is_ruled() && target.feature.is_ruled()) {
            return Err(Misfit::NotRuled);
        }
        let motion = pair.mate().map_err(|_| Misfit::NoRoom)?;
        let mated = handle.feature.moved(&motion).ok_or(Misfit::NoRoom)?;
        let contact = Pair::new(&mated, &target.feature, pair.fit).nearest();
        let [a, b] = oriented(handle, target, inside, gap, contact.as_ref());
        let mut relation = match (a.spine, b.spine, contact) {
            (_, Spine::Flat, _) => on_flat(&a, &b),
            (Spine::Flat, ..) => on_flat(&b, &a),
            (.., Some(contact)) => along_line(&a, &b, &motion, &contact),
            _ => return Err(Misfit::NoRoom),
        };
        relation.equations.extend(guard([handle, target], true, inside, gap));
        Ok(joint(relation, handle, target))
    }

    /// Of the ways in which they can be tangent, the one that the guess is nearest to.
    pub fn touch(
        system: &mut System,
        handle: &Face,
        target: &Face,
        inside: bool,
        gap: &Expr,
    ) -> Result<Relation, Misfit> {
        let pair = Pair::new(&handle.feature, &target.feature, Fit { inside, gap: gap.guess() });
        let contact = pair.nearest().or_else(|| pair.touch().first().copied());
        let [a, b] = oriented(handle, target, inside, gap, contact.as_ref());
        let rank = |face: &Face| match face.spine {
            Spine::Ball => 0,
            Spine::Ring { .. } => 1,
            Spine::Rod { .. } => 2,
            Spine::Flat => 3,
        };
        // Where on each the contact is, at the guess.
        let spots =
            contact.map(|c| [c.on_handle - c.shift, c.on_handle]).unwrap_or([a.feature.middle, b.feature.middle]);
        let (a, b, spots) = if rank(&a) <= rank(&b) { (a, b, spots) } else { (b, a, [spots[1], spots[0]]) };
        let mut relation = match (a.spine, b.spine) {
            (_, Spine::Flat) => on_flat(&a, &b),
            (Spine::Ball, _) if contact.is_none() => return Err(Misfit::NoRoom),
            _ => {
                let normal = contact.map(|contact| contact.normal);
                curved(system, &a, &b, spots[0], normal, facing(&b, ball_at(&a, spots[0]).1, spots[1], normal))
            }
        };
        relation.equations.extend(guard([handle, target], false, inside, gap));
        Ok(joint(relation, handle, target))
    }
}

fn joint(relation: Relation, handle: &Face, target: &Face) -> Relation {
    let size = |face: &Face| face.center.reach().max(face.feature.size);
    // A face that is known, or built from several parts, does not move with a pair of them.
    let is_carried =
        |face: &Face| face.center.0.iter().flat_map(Expr::variables).count() > 0 && face.feature.size > 0.0;
    Relation { joint: is_carried(handle) && is_carried(target), ..relation }.sized(size(handle).max(size(target)))
}

pub(super) fn same_direction(u: &Vector, v: &Vector) -> Relation {
    let mut relation = Relation::square(&u.wedge(v), Unit::Sine);
    relation.equations.push(Equation::new(u.dot(v), Unit::Sine, Role::Guard));
    relation.with(Fact::Aligned(Alignment { directions: [u.clone(), v.clone()], either_sense: false }))
}

fn at_angle(u: &Vector, v: &Vector, degrees: &Expr) -> Relation {
    match degrees.known() {
        Some(angle) if angle.abs() < 1e-7 => same_direction(u, v),
        Some(angle) if (angle - 180.0).abs() < 1e-7 => same_direction(u, &v.times(-1.0)),
        _ => Relation::of(u.dot(v) - degrees.apply(Function::Cos), Unit::Sine),
    }
}

fn reversed(face: &Face) -> Face {
    let turned = Face { radius: -&face.radius, ..face.clone() };
    match face.spine {
        Spine::Flat => Face { axis: face.axis.times(-1.0), ..turned },
        Spine::Rod { sin, cos } => Face { spine: Spine::Rod { sin: -sin, cos }, ..turned },
        Spine::Ball | Spine::Ring { .. } => turned,
    }
}

/// The handle and the target, both with the normal that points out of the target, and the gap added to the target.
fn oriented(handle: &Face, target: &Face, inside: bool, gap: &Expr, contact: Option<&Contact>) -> [Face; 2] {
    let outward =
        |face: &Face, reverse: bool| if face.feature.concave == reverse { face.clone() } else { reversed(face) };
    let (a, b) = (outward(handle, !inside), outward(target, false));
    let curvature = |face: &Face| if face.spine == Spine::Flat { 0.0 } else { face.radius.guess().recip() };
    // Of two on one side, the more curved lies within the other, and the gap is left between them.
    let within = match contact.map(|c| (c.on_handle - c.on_target).dot(&c.normal) * gap.guess()) {
        Some(offset) if offset != 0.0 => offset < 0.0,
        _ => curvature(&a) >= curvature(&b),
    };
    let radius = &b.radius + gap * if inside && within { -1.0 } else { 1.0 };
    [a, Face { radius, ..b }]
}

fn on_flat(a: &Face, flat: &Face) -> Relation {
    let height = a.center.minus(&flat.center).dot(&flat.axis) + &a.radius - &flat.radius;
    let (attitude, height) = match a.spine {
        Spine::Ball => (Relation::default(), height),
        Spine::Flat => (same_direction(&a.axis, &flat.axis), height),
        Spine::Rod { sin, .. } => (Relation::of(a.axis.dot(&flat.axis) + sin, Unit::Sine), height),
        Spine::Ring { major } => {
            let dip = a.axis.wedge(&flat.axis).norm() * major.copysign(a.radius.guess());
            (Relation::default(), height + dip)
        }
    };
    attitude.and(Relation::of(height, Unit::Length))
}

/// The height along the axis, and the radius, of the ball that meets a rod at `spot`. Other balls are all alike.
fn ball_at(face: &Face, spot: Vec3) -> (f64, f64) {
    let (Spine::Rod { sin, cos }, radius) = (face.spine, face.radius.guess()) else {
        return (0.0, face.radius.guess());
    };
    let height = ((spot - face.center.guess()).dot(&face.axis.guess()) + radius * sin) / (cos * cos);
    (height, radius + height * sin)
}

/// Which foot of the common normal a ball of `radius` touches `face` at, if it does so at `spot`: for a rod, +1 if the
/// normal leads from the axis towards the ball; for a ring, +1 if the contact is not across the hole from the ball.
fn facing(face: &Face, radius: f64, spot: Vec3, normal: Option<Vec3>) -> f64 {
    let from_axis = |radius: f64, normal: Vec3| reject(spot - normal * radius - face.center.guess(), face.axis.guess());
    let own = face.radius.guess();
    let sign = |x: f64, otherwise: f64| if x.abs() > 1e-9 * own.abs() { x.signum() } else { otherwise };
    match (face.spine, normal) {
        (Spine::Rod { .. }, Some(normal)) => sign(normal.dot(&from_axis(radius, normal)), own.signum()),
        (Spine::Rod { .. }, None) => (own - radius).signum(),
        (Spine::Ring { major }, Some(normal)) => {
            sign(from_axis(radius, normal).dot(&from_axis(own, normal)) / major, 1.0)
        }
        _ => 1.0,
    }
}

/// That a ball touches `b`, and their common normal (in either sense, for a ring).
fn ball_on(center: &Vector, radius: &Expr, b: &Face, sense: f64) -> (Relation, Vector) {
    let room = &b.radius - radius;
    let snug = room.known().is_some_and(|room| room.abs() <= 1e-12 * b.radius.guess().abs());
    let (height, outward) = b.cylindrical(center);
    let round = |offset: Vector| match snug {
        true => Relation::equal(&offset.norm(), &Expr::ZERO),
        false => Relation::of(offset.norm() - room.abs(), Unit::Length),
    };
    match b.spine {
        Spine::Rod { sin: 0.0, .. } if snug => (Relation::square(&outward, Unit::Length), outward),
        Spine::Rod { sin, cos } => {
            let mut relation = Relation::of(outward.norm() * (sense * cos) - (&height * sin + &room), Unit::Length);
            relation.equations.extend(on_nappe(b, &((height + room * sin) / (cos * cos))));
            (relation, outward.unit().times(sense * cos).minus(&b.axis.times(sin)))
        }
        Spine::Ring { major } => {
            let major = major * sense;
            let normal = outward.minus(&outward.unit().times(major)).plus(&b.axis.times(&height)).unit();
            (round([outward.norm() - major, height].into_iter().collect()), normal)
        }
        _ if snug => (round(center.minus(&b.center)), outward),
        _ => (Relation::of(distance(center, &b.center) - room.abs(), Unit::Length), outward),
    }
}

/// Keeps the ball at `height` along a cone's axis short of its apex.
fn on_nappe(face: &Face, height: &Expr) -> Option<Equation> {
    let quadra_geometry::Surface::Cone { apex, axis, .. } = face.feature.surface else { return None };
    let margin = (face.feature.pivot - apex).dot(&axis) + 1e-6 * face.feature.size;
    Some(Equation::new(height + margin, Unit::Length, Role::Guard))
}

/// `spot` is about where on `a` the contact is at the guess.
fn curved(system: &mut System, a: &Face, b: &Face, spot: Vec3, normal: Option<Vec3>, sense: f64) -> Relation {
    let offset = spot - a.center.guess();
    let normal = normal.unwrap_or_default();
    let mut parameter = |guess: f64| system.object(ObjectKind::Contact, Vec3::zeros(), &[guess], (0, 0.0)).at(0);
    match (a.spine, b.spine) {
        (Spine::Ring { major }, _) => {
            let (x, y) = (&a.across, a.axis.wedge(&a.across));
            let spine = offset - normal * a.radius.guess();
            // Measured along the ring, so that it is a length like the other unknowns.
            let arc = parameter(spine.dot(&y.guess()).atan2(spine.dot(&x.guess())) * major);
            let angle = arc * major.recip().to_degrees();
            let (sin, cos) = (angle.apply(Function::Sin), angle.apply(Function::Cos));
            let center = a.center.plus(&x.times(&cos).plus(&y.times(&sin)).times(major));
            let (relation, normal) = ball_on(&center, &a.radius, b, sense);
            relation.and(Relation::of(normal.dot(&y.times(cos).minus(&x.times(sin))), Unit::Sine))
        }
        (Spine::Rod { sin: 0.0, .. }, Spine::Rod { sin: 0.0, .. }) if (&a.radius - &b.radius).known() == Some(0.0) => {
            let axis = |face: &Face| Line::along(face.center.clone(), face.axis.clone());
            match a.radius.known() {
                Some(0.0) => Relation::of(b.center.minus(&a.center).dot(&a.axis.wedge(&b.axis)), Unit::Length),
                _ => {
                    Relation::parallel_directions(&a.axis, &b.axis).and(Relation::on(&a.center, &Figure::Line(axis(b))))
                }
            }
        }
        (Spine::Rod { sin, .. }, _) => {
            // As a cone nears the attitude of a line contact, the point of contact runs off to infinity.
            let is_tapered = sin != 0.0 || !matches!(b.spine, Spine::Rod { sin: 0.0, .. });
            let limit = 30.0 * (a.feature.size + b.feature.size + (a.feature.pivot - b.feature.pivot).norm());
            let (guess, _) = ball_at(a, spot);
            let height = parameter(if is_tapered && guess.abs() > limit { 0.0 } else { guess });
            let center = a.center.plus(&a.axis.times(&height));
            let (mut relation, normal) = ball_on(&center, &(&height * sin + &a.radius), b, sense);
            relation.equations.extend(on_nappe(a, &height));
            relation
                .equations
                .extend(is_tapered.then(|| Equation::new(Expr::from(limit) - height.abs(), Unit::Length, Role::Guard)));
            relation.and(Relation::of(normal.dot(&a.axis) + sin, Unit::Sine))
        }
        _ => ball_on(&a.center, &a.radius, b, sense).0,
    }
}

/// Two cylinders or cones that share a line, as they do in `contact` once the first has made `motion`.
fn along_line(a: &Face, b: &Face, motion: &Motion, contact: &Contact) -> Relation {
    let Spine::Rod { sin, .. } = a.spine else { return Relation::default() };
    let angle = angle_between(motion.vector(a.axis.guess()), b.axis.guess()).to_degrees();
    let outward = reject(motion.point(a.center.guess()) - b.center.guess(), b.axis.guess());
    let sense = match outward.norm() > 1e-9 * a.feature.size.max(b.feature.size) {
        true => contact.normal.dot(&outward).signum(),
        false => b.radius.guess().signum(),
    };
    let (mut relation, normal) = ball_on(&a.center, &a.radius, b, sense);
    relation.equations.retain(|equation| equation.role != Role::Guard);
    if matches!(b.spine, Spine::Rod { sin: 0.0, .. }) && sin == 0.0 {
        return Relation::parallel_directions(&a.axis, &b.axis).and(relation);
    }
    if angle.min(180.0 - angle) > 1e-7 {
        // The axes lie in one plane with the normal, and lean the way that keeps the whole line in contact.
        relation = relation.and(Relation::of(normal.dot(&a.axis.wedge(&b.axis)), Unit::Sine));
        let lean = normal.dot(&a.axis) + sin;
        relation.equations.push(Equation::new(Expr::from(1e-6) - &lean * &lean, Unit::Sine, Role::Guard));
    }
    at_angle(&a.axis, &b.axis, &angle.into()).and(relation)
}
