//! Lines, circles and planes that depend on unknowns, and the distances between them.

use super::expr::Expr;
use super::meaning::{Arm, Meaning, Segment};
use super::op::Op;
use super::vector::Vector;

/// A directed line in the plane or in space.
///
/// It is kept as a direction and a moment about `origin`, in which the equations of incidence are linear.
#[derive(Clone, Debug)]
pub struct Line {
    pub from: Vector,
    pub to: Vector,
    /// Of unit length.
    pub direction: Vector,
    pub(crate) span: Vector,
    pub(crate) origin: Vector,
    /// `(x - origin) ∧ direction` for any `x` on the line.
    pub(crate) moment: Vector,
}

impl Line {
    pub fn through(from: Vector, to: Vector) -> Line {
        let span = to.minus(&from);
        let (length, segment) = (span.norm(), || Segment { from: from.clone(), to: to.clone() });
        let coordinate = |(axis, x): (usize, &Expr)| (x / &length).meaning(|| Meaning::Direction(segment(), axis));
        let direction = span.0.iter().enumerate().map(coordinate).collect();
        Line { direction, span, origin: from.clone(), moment: Vector::default(), from, to }
    }

    /// From the origin to `vector`.
    pub fn to_point(vector: Vector) -> Line {
        Line::through(Vector::default().padded(vector.dimension()), vector)
    }

    /// Its two points, if its direction is unknown and comes from them.
    pub(crate) fn segment(&self) -> Option<Segment> {
        let is_one = self.moment.0.is_empty() && !self.span.is_known() && self.span.key() != self.direction.key();
        is_one.then(|| Segment { from: self.from.clone(), to: self.to.clone() })
    }

    /// From 0 to 180.
    pub fn angle_to(&self, other: &Line) -> Expr {
        self.span.angle_to(&other.span).meaning(|| Meaning::Angle([Arm::of(self), Arm::of(other)]))
    }

    /// Anticlockwise from +x.
    pub fn slope(&self) -> Expr {
        let slope = self.span.at(1).atan2(&self.span.at(0));
        self.segment().into_iter().fold(slope, |slope, segment| slope.meaning(|| Meaning::Slope(segment)))
    }

    /// `direction` has unit length.
    pub fn along(from: Vector, direction: Vector) -> Line {
        let to = from.plus(&direction);
        Line { span: direction.clone(), direction, origin: from.clone(), moment: Vector::default(), from, to }
    }

    /// A positive multiple of the direction, with the simplest formula.
    pub fn span(&self) -> &Vector {
        &self.span
    }

    pub fn dimension(&self) -> usize {
        self.direction.dimension()
    }

    /// Zero for a point on the line, and as long as its distance from it. In the plane it is one number.
    pub(crate) fn miss(&self, point: &Vector) -> Vector {
        let offset = point.minus(&self.origin);
        if offset.dimension() > self.dimension() {
            return Line::through(self.from.padded(3), self.to.padded(3)).miss(point);
        }
        let is_span = |length: &Expr| {
            let args = length.args_of(Op::Norm);
            args.map_or_else(
                || length.key() == self.span.norm().key(),
                |args| args.iter().map(Expr::key).eq(self.span.0.iter().map(Expr::key)),
            )
        };
        match self.direction.0.iter().find_map(|x| x.args_of(Op::Div)) {
            // One division at the end keeps the degree low.
            Some([_, length]) if self.moment.0.is_empty() && is_span(length) => {
                let segment = || Segment { from: self.from.clone(), to: self.to.clone() };
                offset.wedge(&self.span).map(|x| (x / length).meaning(|| Meaning::Offset(segment(), point.clone())))
            }
            _ => offset.wedge(&self.direction).minus(&self.moment),
        }
    }

    /// Some point on it.
    pub(crate) fn anchor(&self) -> Vector {
        self.origin.plus(&foot(&self.direction, &self.moment))
    }

    pub fn distance_to_point(&self, point: &Vector) -> Expr {
        self.miss(point).magnitude()
    }

    /// In the plane, an equation that uses this also makes the lines parallel.
    pub fn distance_to_line(&self, other: &Line) -> Expr {
        let across = self.direction.wedge(&other.direction);
        let parallel = if other.direction.is_known() && !self.direction.is_known() {
            other.distance_to_point(&self.anchor())
        } else {
            self.distance_to_point(&other.anchor())
        };
        if across.dimension() == 1 {
            return given(parallel, across);
        }
        let skew = other.anchor().minus(&self.anchor()).dot(&across).abs() / across.norm();
        Expr::new(Op::Select, [across.norm() - 1e-7, skew, parallel])
    }

    pub(crate) fn key(&self) -> u64 {
        // The same for both senses.
        self.from.key() ^ self.to.key()
    }
}

/// From a line's origin to its nearest point.
pub(crate) fn foot(direction: &Vector, moment: &Vector) -> Vector {
    match moment.dimension() {
        0 => Vector::default(),
        1 => direction.left().times(-&moment.at(0)),
        _ => direction.wedge(moment),
    }
}

fn given(value: Expr, conditions: Vector) -> Expr {
    if conditions.is_known() && conditions.reach() < 1e-12 {
        return value;
    }
    Expr::new(Op::Given, std::iter::once(value).chain(conditions.0))
}

/// A circle in the plane, or a sphere.
#[derive(Clone, Debug)]
pub struct Circle {
    pub center: Vector,
    pub radius: Expr,
}

impl Circle {
    /// The signed distance, positive outside.
    pub fn level(&self, point: &Vector) -> Expr {
        distance(point, &self.center) - &self.radius
    }

    /// The gap between the two: one within the other if the guess shows that, else side by side. Below 0 they cross.
    pub fn distance_to_circle(&self, other: &Circle) -> Expr {
        let apart = distance(&self.center, &other.center);
        match apart.guess() < self.radius.guess().max(other.radius.guess()) {
            true => (&self.radius - &other.radius).abs() - apart,
            false => apart - (&self.radius + &other.radius),
        }
    }

    /// The angle from `from` anticlockwise round the centre to `to`, from 0 to 360.
    pub fn sweep(&self, from: &Vector, to: &Vector) -> Expr {
        // Measured from the opposite point, so that its only jump is where the ends pass each other.
        let (back, out) = (self.center.minus(from), to.minus(&self.center));
        back.wedge(&out).at(0).atan2(&back.dot(&out)) + 180.0
    }
}

#[derive(Clone, Debug)]
pub struct Plane {
    pub point: Vector,
    /// Of unit length.
    pub normal: Vector,
    pub(crate) origin: Vector,
    /// How far the plane lies in front of `origin`.
    pub(crate) offset: Expr,
}

impl Plane {
    /// `normal` has unit length.
    pub fn new(point: Vector, normal: Vector) -> Plane {
        Plane { origin: point.clone(), offset: Expr::ZERO, point, normal }
    }

    /// The signed distance, positive in front.
    pub fn level(&self, point: &Vector) -> Expr {
        point.minus(&self.origin).dot(&self.normal) - &self.offset
    }

    /// An equation that uses this also makes the planes parallel.
    pub fn distance_to_plane(&self, other: &Plane) -> Expr {
        let (fixed, moving) = if other.normal.is_known() { (other, self) } else { (self, other) };
        given(fixed.level(&moving.point).abs(), self.normal.wedge(&other.normal))
    }

    /// An equation that uses this also makes the line parallel to the plane.
    pub fn distance_to_line(&self, line: &Line) -> Expr {
        given(self.level(&line.anchor()).abs(), [self.normal.dot(&line.direction)].into_iter().collect())
    }
}

/// Between two points. The formula is the same either way round.
pub fn distance(a: &Vector, b: &Vector) -> Expr {
    if a.key() < b.key() { a.minus(b) } else { b.minus(a) }.norm()
}

/// Anything that a constraint can bind, faces aside.
#[derive(Clone, Debug)]
pub enum Figure {
    Point(Vector),
    Line(Line),
    Circle(Circle),
    Plane(Plane),
}

impl Figure {
    /// Of the space that it lies in.
    pub fn dimension(&self) -> usize {
        match self {
            Figure::Point(point) => point.dimension(),
            Figure::Line(line) => line.dimension(),
            Figure::Circle(circle) => circle.center.dimension(),
            Figure::Plane(_) => 3,
        }
    }
    /// The largest length that goes into it, at the guess.
    pub(crate) fn reach(&self) -> f64 {
        match self {
            Figure::Point(point) => point.reach(),
            Figure::Line(line) => line.from.reach().max(line.to.reach()),
            Figure::Circle(circle) => circle.center.reach().max(circle.radius.guess()),
            Figure::Plane(plane) => plane.point.reach(),
        }
    }

    /// `None` for a circle and a plane, or a circle and a line in space.
    pub fn distance(&self, other: &Figure) -> Option<Expr> {
        Some(Expr::into_distance(match (self, other) {
            (Figure::Point(a), Figure::Point(b)) => distance(a, b),
            (Figure::Line(a), Figure::Line(b)) => a.distance_to_line(b),
            (Figure::Plane(a), Figure::Plane(b)) => a.distance_to_plane(b),
            (Figure::Line(line), Figure::Point(point)) => line.distance_to_point(point),
            (Figure::Plane(plane), Figure::Point(point)) => plane.level(point).abs(),
            (Figure::Plane(plane), Figure::Line(line)) => plane.distance_to_line(line),
            (Figure::Circle(circle), Figure::Point(point)) => circle.level(point).abs(),
            (Figure::Circle(a), Figure::Circle(b)) => a.distance_to_circle(b),
            (Figure::Circle(circle), Figure::Line(line)) if line.dimension() == circle.center.dimension() => {
                line.distance_to_point(&circle.center) - &circle.radius
            }
            (Figure::Point(_), _) | (Figure::Line(_), Figure::Plane(_) | Figure::Circle(_)) => {
                return other.distance(self);
            }
            _ => return None,
        }))
    }
}
