//! Tangency at a point that lies on both curves.
//!
//! Written as a distance it is singular there: it seems to repeat the incidences, and to leave the point free to
//! slide. So it is rewritten as an angle at that point, and the distance stays on as a hint for construction.

use rustc_hash::{FxHashMap, FxHashSet};

use super::equalities::Equalities;
use super::expr::Expr;
use super::figure::{Circle, Line, distance};
use super::op::Op;
use super::relation::{Equation, Fact, Relation, Role, Unit};
use super::system::{ConstraintId, System};
use super::vector::Vector;

/// Which points the constraints put on which curves.
#[derive(Default)]
struct Incidences {
    equal: Equalities,
    on_line: FxHashMap<u64, Vec<Vector>>,
    /// For each centre, the points at a stated distance from it.
    around: FxHashMap<u64, Vec<Vector>>,
}

impl Incidences {
    fn new<'a>(equations: impl Iterator<Item = &'a Equation>, facts: impl Iterator<Item = &'a Fact>) -> Incidences {
        let mut found = Incidences::default();
        let mut lengths = Vec::new();
        for equation in equations.filter(|equation| equation.role == Role::Counted) {
            let sides = equation.residual.sides();
            found.equal.join(sides[0], sides[1]);
            lengths.extend(sides.into_iter().cloned());
        }
        for fact in facts {
            match fact {
                Fact::OnLine { point, line } => found.on_line.entry(*line).or_default().push(point.clone()),
                Fact::LineTangent(_, circle) => lengths.push(circle.radius.clone()),
                Fact::CircleTangent { circles, .. } => lengths.extend(circles.iter().map(|c| c.radius.clone())),
                Fact::Aligned(_) | Fact::Upright(_) => {}
            }
        }
        lengths.iter().for_each(|length| found.note_distance(length));
        found
    }

    /// Files a distance under the points that stand for its ends.
    fn note_distance(&mut self, length: &Expr) {
        let Some(differences) = length.args_of(Op::Norm) else { return };
        let end = |side: usize| -> Vector {
            let plain = |x: &Expr| if side == 0 { x.clone() } else { Expr::ZERO };
            differences.iter().map(|x| x.args_of(Op::Sub).map_or_else(|| plain(x), |ends| ends[side].clone())).collect()
        };
        let (a, b) = (self.equal.point(&end(0)), self.equal.point(&end(1)));
        self.equal.join(length, &distance(&a, &b));
        self.around.entry(a.key()).or_default().push(b.clone());
        self.around.entry(b.key()).or_default().push(a);
    }

    fn lies_on(&self, point: &Vector, circle: &Circle) -> bool {
        let stated = self.equal.find(&distance(point, &circle.center));
        let implied = self.equal.find(&distance(&self.equal.point(point), &self.equal.point(&circle.center)));
        let radius = self.equal.find(&circle.radius);
        [stated, implied].iter().any(|length| match (length.known(), radius.known()) {
            (Some(length), Some(radius)) => (length - radius).abs() <= 1e-9 * radius,
            _ => length.key() == radius.key(),
        })
    }

    fn points_on<'a>(&'a self, line: &'a Line) -> impl Iterator<Item = &'a Vector> {
        let ends = line.moment.0.is_empty().then_some([&line.from, &line.to]);
        ends.into_iter().flatten().chain(self.on_line.get(&line.key()).into_iter().flatten())
    }

    fn shared_point(&self, [a, b]: &[Circle; 2]) -> Option<&Vector> {
        let near = |circle: &Circle| self.around.get(&self.equal.point(&circle.center).key()).into_iter().flatten();
        near(a).chain(near(b)).find(|point| self.lies_on(point, a) && self.lies_on(point, b))
    }

    /// The circle with the simplest formulas that the constraints allow.
    fn plain(&self, circle: &Circle) -> Circle {
        Circle { center: circle.center.clone(), radius: self.equal.find(&circle.radius) }
    }
}

/// What the system's figures require of themselves, less what one of the `active` constraints states in so many words.
pub(crate) fn unstated<'a>(system: &'a System, active: &[ConstraintId]) -> Vec<&'a Equation> {
    let key = |equation: &Equation| equation.residual.sides().iter().fold(0, |key, side| key ^ side.key());
    let mut stated = FxHashSet::default();
    if system.innate.iter().any(|innate| innate.implied) {
        let equations = active.iter().flat_map(|&id| &system.constraints[id].equations);
        stated.extend(equations.filter(|equation| equation.role == Role::Counted).map(key));
    }
    // Two arcs over the same three points require the same.
    let open = system.innate.iter().filter(|innate| !innate.implied || stated.insert(key(&innate.equation)));
    open.map(|innate| &innate.equation).collect()
}

/// What replaces a tangency's first equation.
pub(crate) type Rewrites = FxHashMap<ConstraintId, Vec<Equation>>;

/// Rewrites the tangencies among the `active` constraints that happen at a shared point.
pub(crate) fn rewrite(system: &System, active: &[ConstraintId]) -> Rewrites {
    let is_tangency = |fact: &&Fact| matches!(fact, Fact::LineTangent(..) | Fact::CircleTangent { .. });
    let tangency = |&id: &ConstraintId| Some((id, system.constraints[id].facts.iter().find(is_tangency)?.clone()));
    let tangencies: Vec<_> = active.iter().filter_map(tangency).collect();
    if tangencies.is_empty() {
        return Rewrites::default();
    }
    let relations = || active.iter().map(|&id| &system.constraints[id]);
    let innate = system.innate.iter().map(|innate| &innate.equation);
    let equations = relations().flat_map(|relation| &relation.equations).chain(innate);
    let incidences = Incidences::new(equations, relations().flat_map(|relation| &relation.facts));
    let rewritten = tangencies.iter().filter_map(|(id, fact)| {
        let equations = match fact {
            Fact::LineTangent(line, circle) => Some(line_at_point(&incidences, line, circle)),
            Fact::CircleTangent { circles, inside } => circles_at_point(&incidences, circles, *inside),
            _ => None,
        };
        Some((*id, equations?))
    });
    rewritten.collect()
}

fn hint(residual: Expr) -> Equation {
    Equation::new(residual, Unit::Length, Role::Hint)
}

fn line_at_point(incidences: &Incidences, line: &Line, circle: &Circle) -> Vec<Equation> {
    let circle = incidences.plain(circle);
    let touching = line.distance_to_point(&circle.center) - &circle.radius;
    let Some(point) = incidences.points_on(line).find(|point| incidences.lies_on(point, &circle)) else {
        return vec![Equation::new(touching, Unit::Length, Role::Counted)];
    };
    let spoke = point.minus(&circle.center);
    let mut equations = Relation::equal(&line.span.angle_to(&spoke), &90.0.into()).equations.into_vec();
    equations.extend([hint(touching), hint(spoke.dot(&line.direction))]);
    equations
}

fn circles_at_point(incidences: &Incidences, circles: &[Circle; 2], inside: bool) -> Option<Vec<Equation>> {
    let point = incidences.shared_point(circles).filter(|point| point.dimension() == 2)?;
    let [a, b] = circles.each_ref().map(|circle| incidences.plain(circle));
    let (u, v) = (point.minus(&a.center), point.minus(&b.center));
    let turn = u.wedge(&v).at(0).atan2(&u.dot(&v));
    let mut equations = Relation::equal(&turn, &if inside { 0.0 } else { 180.0 }.into()).equations.into_vec();
    let apart = if inside { (&a.radius - &b.radius).abs() } else { &a.radius + &b.radius };
    equations.push(hint(distance(&a.center, &b.center) - apart));
    Some(equations)
}
