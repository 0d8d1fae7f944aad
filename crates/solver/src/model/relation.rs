//! What a constraint states: its equations, and the geometric facts that the planner can use.

use smallvec::SmallVec;

use super::expr::Expr;
use super::figure::{Circle, Figure, Line, distance};
use super::meaning::Segment;
use super::op::Op;
use super::vector::Vector;

/// What an equation's residual measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Length,
    /// The sine of an angle.
    Sine,
    Degrees,
    /// Whatever the user's formula gives.
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// Takes one freedom away.
    Counted,
    /// The last of three that together take only two.
    Spare,
    /// Follows from the others, and is there to offer a construction.
    Hint,
    /// The residual must be positive, not zero.
    Guard,
    /// A guard that holds a helper line to the sense of the segment that it stands for.
    Sense,
    /// An inequality of the user's: the residual must not be negative.
    Bound,
    /// A length or a radius that must not vanish. It ties no objects together, and is checked once they are placed.
    Span,
    /// Comes just after a bound or a span, and is the equation that holds it back. It counts only where that is needed.
    Tight,
}

impl Role {
    /// Whether it is there only to help a construction.
    pub fn is_hint(self) -> bool {
        matches!(self, Role::Hint | Role::Sense)
    }

    /// Whether a [`Role::Tight`] row follows it.
    pub fn is_limit(self) -> bool {
        matches!(self, Role::Bound | Role::Span)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Equation {
    pub residual: Expr,
    pub unit: Unit,
    pub role: Role,
}

impl Equation {
    pub fn new(residual: Expr, unit: Unit, role: Role) -> Equation {
        Equation { residual, unit, role }
    }
}

/// Two directions that become equal, or with `either_sense` perhaps opposite.
#[derive(Clone, Debug)]
pub(crate) struct Alignment {
    pub directions: [Vector; 2],
    pub either_sense: bool,
}

#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "most relations have no fact, and none has many")]
pub(crate) enum Fact {
    OnLine {
        point: Vector,
        line: u64,
    },
    /// The relation's first equation says so by a distance.
    LineTangent(Line, Circle),
    /// Likewise.
    CircleTangent {
        circles: [Circle; 2],
        inside: bool,
    },
    Aligned(Alignment),
    /// The segment runs along an axis, though the equations would hold too if it had no length.
    Upright(Segment),
}

/// A constraint, before it joins a [`System`](crate::System).
#[derive(Clone, Debug, Default)]
pub struct Relation {
    pub(crate) equations: SmallVec<[Equation; 1]>,
    pub(crate) facts: Vec<Fact>,
    /// The largest length that goes into it, which sets the rounding error of a relation between known things.
    pub(crate) size: f64,
    pub(crate) within: Option<f64>,
    /// Whether it only says how two parts stand to each other, and so survives moving both together.
    pub(crate) joint: bool,
}

impl Relation {
    pub(crate) fn of(residual: Expr, unit: Unit) -> Relation {
        let mut relation = Relation::default();
        residual.walk(
            |node| node.conditional,
            |node| {
                if node.op == Op::Given {
                    relation.add_square(&node.args[1..].iter().collect(), Unit::Sine);
                }
            },
        );
        relation.equations.insert(0, Equation::new(residual, unit, Role::Counted));
        relation
    }

    /// Requires each coordinate to vanish.
    pub(crate) fn add_each(&mut self, vector: &Vector, unit: Unit) {
        let live = vector.0.iter().filter(|x| x.known() != Some(0.0));
        self.equations.extend(live.map(|x| Equation::new(x.clone(), unit, Role::Counted)));
    }

    /// Requires a vector to vanish that is always square to some direction: in space, that takes two freedoms.
    pub(crate) fn add_square(&mut self, vector: &Vector, unit: Unit) {
        let before = self.equations.len();
        self.add_each(vector, unit);
        if vector.dimension() == 3 && self.equations.len() == before + 3 {
            self.equations[before + 2].role = Role::Spare;
        }
    }

    pub(crate) fn square(vector: &Vector, unit: Unit) -> Relation {
        let mut relation = Relation::default();
        relation.add_square(vector, unit);
        relation
    }

    pub(crate) fn with(mut self, fact: Fact) -> Relation {
        self.facts.push(fact);
        self
    }

    pub(crate) fn sized(self, size: f64) -> Relation {
        Relation { size: self.size.max(size), ..self }
    }

    /// Both, as one constraint.
    pub fn and(mut self, other: Relation) -> Relation {
        self.equations.extend(other.equations);
        self.facts.extend(other.facts);
        self.sized(other.size)
    }

    /// Lets it miss by `tolerance` where the other constraints already decide it.
    /// An inequality is just that much wider.
    pub fn within(mut self, tolerance: f64) -> Relation {
        match self.equations.first_mut() {
            Some(first) if first.role == Role::Bound => first.residual = &first.residual + tolerance,
            _ => self.within = Some(tolerance),
        }
        self
    }

    /// `less <= more`
    pub fn at_most(less: &Expr, more: &Expr) -> Relation {
        let mut relation = Relation::of(more - less, unit_of(less, more));
        relation.equations[0].role = Role::Bound;
        relation
    }

    /// One that is known to hold, or known not to.
    pub fn decided(holds: bool) -> Relation {
        let mut relation = Relation::default();
        relation.equations.extend((!holds).then(|| Equation::new(Expr::ZERO, Unit::Other, Role::Guard)));
        relation
    }

    /// Whether it holds, if it depends on no unknown.
    pub fn holds(&self) -> Option<bool> {
        self.equations.iter().all(|equation| equation.residual.variables().is_empty()).then(|| {
            let mut system = crate::System::default();
            system.add(self.clone());
            *system.solve().status() == crate::Status::Solved
        })
    }

    pub fn equal(a: &Expr, b: &Expr) -> Relation {
        let (a, b) = if a.known().is_some() { (b, a) } else { (a, b) };
        let size = b.known().map_or(0.0, |b| b.abs().max(a.known().map_or(0.0, f64::abs)));
        if let Some(relation) = b.known().and_then(|value| Relation::at_extreme(a, value)) {
            return relation;
        }
        let unsigned = a.args_of(Op::Abs).map(|args| &args[0]);
        if unsigned.unwrap_or(a).args_of(Op::Atan2).is_some() || b.args_of(Op::Atan2).is_some() {
            // A whole turn changes nothing, but no angle between directions passes a half turn.
            let signed = unsigned.is_none() && a.args_of(Op::Atan2).is_none_or(|y| y[0].args_of(Op::Norm).is_none());
            let wraps = signed || b.known().is_some_and(|angle| (0.0..=180.0).contains(&angle));
            return Relation::of(if wraps { Expr::new(Op::Wrap, [a - b]) } else { a - b }, Unit::Degrees);
        }
        let unit = unit_of(a, b);
        Relation::of(a - b, unit).sized(if unit == Unit::Degrees { 0.0 } else { size })
    }

    /// A distance of 0, or an angle of 0 or 180 in space, has no derivative, and takes more than one freedom.
    fn at_extreme(formula: &Expr, value: f64) -> Option<Relation> {
        if let Some(coordinates) = formula.args_of(Op::Norm).filter(|_| value == 0.0) {
            let mut relation = Relation::default();
            relation.add_each(&coordinates.iter().collect(), Unit::Length);
            return Some(relation);
        }
        let [across, along] = formula.args_of(Op::Atan2).filter(|_| value == 0.0 || value == 180.0)? else {
            return None;
        };
        let across: Vector = across.args_of(Op::Norm)?.iter().collect();
        let length = across.0.iter().chain([along]).collect::<Vector>().norm();
        let mut relation = Relation::square(&across.over(&length), Unit::Sine);
        let sense = along / length * if value == 0.0 { 1.0 } else { -1.0 };
        relation.equations.push(Equation::new(sense, Unit::Sine, Role::Guard));
        Some(relation)
    }

    /// The two points are one.
    fn same_point(a: &Vector, b: &Vector) -> Relation {
        let mut relation = Relation::default();
        relation.add_each(&a.minus(b), Unit::Length);
        relation.sized(a.reach().max(b.reach()))
    }

    pub fn on(point: &Vector, figure: &Figure) -> Relation {
        let relation = match figure {
            Figure::Point(other) => Relation::same_point(point, other),
            Figure::Line(line) => Relation::square(&line.miss(point), Unit::Length)
                .with(Fact::OnLine { point: point.clone(), line: line.key() }),
            Figure::Circle(circle) => Relation::of(circle.level(point), Unit::Length),
            Figure::Plane(plane) => Relation::of(plane.level(point), Unit::Length),
        };
        relation.sized(point.reach().max(figure.reach()))
    }

    pub fn on_face(point: &Vector, face: &crate::Face) -> Relation {
        Relation::of(face.level(point), Unit::Length).sized(point.reach().max(face.center.reach()))
    }

    /// Two figures of a kind are the same, or the lesser lies in the greater. `None` if neither can be.
    pub fn coincident(a: &Figure, b: &Figure) -> Option<Relation> {
        Some(match (a, b) {
            (Figure::Point(point), other) | (other, Figure::Point(point)) => Relation::on(point, other),
            (Figure::Line(line), Figure::Line(_) | Figure::Plane(_)) => {
                Relation::parallel(a, b)?.and(Relation::on(&line.anchor(), b))
            }
            (Figure::Plane(_), Figure::Line(_)) => return Relation::coincident(b, a),
            (Figure::Plane(plane), Figure::Plane(_)) => Relation::parallel(a, b)?.and(Relation::on(&plane.point, b)),
            (Figure::Circle(a), Figure::Circle(b)) => {
                Relation::same_point(&a.center, &b.center).and(Relation::of(&a.radius - &b.radius, Unit::Length))
            }
            _ => return None,
        })
    }

    /// A point stands for its direction from the origin. `None` for a circle.
    pub fn parallel(a: &Figure, b: &Figure) -> Option<Relation> {
        Relation::attitude(a, b, true)
    }

    pub fn perpendicular(a: &Figure, b: &Figure) -> Option<Relation> {
        Relation::attitude(a, b, false)
    }

    fn attitude(a: &Figure, b: &Figure, parallel: bool) -> Option<Relation> {
        let direction = |figure: &Figure| match figure {
            Figure::Point(vector) => Some((Line::to_point(vector.clone()).direction, false)),
            Figure::Line(line) => Some((line.direction.clone(), false)),
            Figure::Plane(plane) => Some((plane.normal.clone(), true)),
            Figure::Circle(_) => None,
        };
        let ((u, u_is_normal), (v, v_is_normal)) = (direction(a)?, direction(b)?);
        Some(if parallel == (u_is_normal == v_is_normal) {
            Relation::parallel_directions(&u, &v)
        } else {
            Relation::of(u.dot(&v), Unit::Sine)
        })
    }

    /// Of unit vectors, in either sense.
    pub(crate) fn parallel_directions(u: &Vector, v: &Vector) -> Relation {
        let alignment = Alignment { directions: [u.clone(), v.clone()], either_sense: true };
        Relation::square(&u.wedge(v), Unit::Sine).with(Fact::Aligned(alignment))
    }

    /// In the plane, along x; in space, square to z.
    pub fn horizontal(line: &Line) -> Relation {
        Relation::across(line, line.dimension() - 1..line.dimension())
    }

    /// In the plane, along y; in space, along z.
    pub fn vertical(line: &Line) -> Relation {
        Relation::across(line, 0..line.dimension() - 1)
    }

    fn across(line: &Line, axes: std::ops::Range<usize>) -> Relation {
        let unit = if line.span.key() == line.direction.key() { Unit::Sine } else { Unit::Length };
        let mut relation = Relation::default();
        relation.add_each(&axes.map(|axis| line.span.at(axis)).collect(), unit);
        relation.facts.extend(line.segment().map(Fact::Upright));
        relation.sized(line.from.reach())
    }

    pub fn midpoint(middle: &Vector, a: &Vector, b: &Vector) -> Relation {
        let on_line = Fact::OnLine { point: middle.clone(), line: a.key() ^ b.key() };
        Relation::same_point(middle, &a.plus(b).times(0.5)).with(on_line)
    }

    /// About a point, a line or a plane. `None` for a circle.
    pub fn symmetric(p: &Vector, q: &Vector, mirror: &Figure) -> Option<Relation> {
        let (middle, chord) = (p.plus(q).times(0.5), q.minus(p));
        let square = match mirror {
            Figure::Point(_) => Relation::default(),
            Figure::Line(line) => Relation::of(chord.dot(&line.direction), Unit::Length),
            Figure::Plane(plane) => Relation::square(&chord.wedge(&plane.normal), Unit::Length),
            Figure::Circle(_) => return None,
        };
        Some(Relation::on(&middle, mirror).and(square).sized(p.reach()))
    }

    /// `None` unless one is a circle, and the other is not a point.
    pub fn tangent(a: &Figure, b: &Figure, inside: bool) -> Option<Relation> {
        let relation = match (a, b) {
            (Figure::Circle(a), Figure::Circle(b)) => {
                let apart = if inside { (&a.radius - &b.radius).abs() } else { &a.radius + &b.radius };
                Relation::of(distance(&a.center, &b.center) - apart, Unit::Length)
                    .with(Fact::CircleTangent { circles: [a.clone(), b.clone()], inside })
            }
            (Figure::Line(line), Figure::Circle(circle)) | (Figure::Circle(circle), Figure::Line(line)) => {
                Relation::of(line.distance_to_point(&circle.center) - &circle.radius, Unit::Length)
                    .with(Fact::LineTangent(line.clone(), circle.clone()))
            }
            (Figure::Plane(plane), Figure::Circle(ball)) | (Figure::Circle(ball), Figure::Plane(plane)) => {
                Relation::of(plane.level(&ball.center).abs() - &ball.radius, Unit::Length)
            }
            _ => return None,
        };
        Some(relation.sized(a.reach().max(b.reach())))
    }
}

/// What the two sides of a comparison measure, as far as their formulas show.
fn unit_of(a: &Expr, b: &Expr) -> Unit {
    let is_angle = |x: &Expr| {
        let inner = x.args_of(Op::Abs).or(x.args_of(Op::Add)).map_or(x, |args| &args[0]);
        inner.args_of(Op::Atan2).is_some()
    };
    if a.is_distance() || b.is_distance() {
        Unit::Length
    } else if is_angle(a) || is_angle(b) {
        Unit::Degrees
    } else {
        Unit::Other
    }
}
