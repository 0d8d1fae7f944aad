//! Tangency at a point that lies on both curves.
//!
//! Written as a distance it is singular there: it seems to repeat the incidences, and to leave the point free to
//! slide. So it is rewritten as an angle at that point, and the distance stays on as a hint for construction.

use rustc_hash::FxHashMap;

use super::expr::{Expr, combine};
use super::figure::{Circle, Line, distance};
use super::op::Op;
use super::relation::{Equation, Fact, Relation, Role, Unit};
use super::system::{ConstraintId, ObjectKind, System};
use super::vector::Vector;

/// Classes of formulas that the constraints make equal. A known number stands for its class, if it has one.
#[derive(Default)]
struct Equalities {
    parent: FxHashMap<u64, Expr>,
}

impl Equalities {
    fn find(&self, formula: &Expr) -> Expr {
        let mut found = formula;
        while let Some(parent) = self.parent.get(&found.key()) {
            found = parent;
        }
        found.clone()
    }

    fn join(&mut self, a: &Expr, b: &Expr) {
        let (a, b) = (self.find(a), self.find(b));
        let simplicity = |x: &Expr| x.node().map_or(2, |node| u8::from(node.args.is_empty()));
        let (child, parent) = if simplicity(&a) > simplicity(&b) { (b, a) } else { (a, b) };
        if child.key() != parent.key() && child.known().is_none() {
            self.parent.insert(child.key(), parent);
        }
    }

    fn point(&self, point: &Vector) -> Vector {
        point.map(|x| self.find(x))
    }
}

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
            let zero = [equation.residual.clone(), Expr::ZERO];
            let sides = equation.residual.args_of(Op::Sub).unwrap_or(&zero);
            found.equal.join(&sides[0], &sides[1]);
            lengths.extend(sides.iter().cloned());
        }
        for fact in facts {
            match fact {
                Fact::OnLine { point, line } => found.on_line.entry(*line).or_default().push(point.clone()),
                Fact::LineTangent(_, circle) => lengths.push(circle.radius.clone()),
                Fact::CircleTangent { circles, .. } => lengths.extend(circles.iter().map(|c| c.radius.clone())),
                Fact::Aligned(_) => {}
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

/// What the system's figures require of themselves, less what the `active` constraints state in so many words.
pub(crate) fn unstated<'a>(system: &'a System, active: &[ConstraintId]) -> Vec<&'a Equation> {
    let stated = || active.iter().flat_map(|&id| &system.constraints[id].equations);
    let equal = system.innate.iter().any(|innate| innate.implied).then(|| Incidences::new(stated(), [].iter()).equal);
    let is_stated = |equation: &Equation| match (&equal, equation.residual.args_of(Op::Sub)) {
        (Some(equal), Some([a, b])) => equal.find(a).key() == equal.find(b).key(),
        _ => false,
    };
    let open = system.innate.iter().filter(|innate| !(innate.implied && is_stated(&innate.equation)));
    open.map(|innate| &innate.equation).collect()
}

/// What replaces a tangency's first equation.
pub(crate) type Rewrites = FxHashMap<ConstraintId, Vec<Equation>>;

/// Rewrites the tangencies among the `active` constraints that happen at a shared point. May add helper lines.
pub(crate) fn rewrite(system: &mut System, active: &[ConstraintId]) -> Rewrites {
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
    let mut helpers = FxHashMap::default();
    let rewritten = tangencies.iter().filter_map(|(id, fact)| {
        let equations = match fact {
            Fact::LineTangent(line, circle) => line_at_point(system, &incidences, &mut helpers, line, circle),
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

fn line_at_point(
    system: &mut System,
    incidences: &Incidences,
    helpers: &mut FxHashMap<u64, Line>,
    line: &Line,
    circle: &Circle,
) -> Option<Vec<Equation>> {
    let circle = incidences.plain(circle);
    let point = incidences.points_on(line).find(|point| incidences.lies_on(point, &circle));
    let mut equations = Vec::new();
    let touching = |line: &Line| line.distance_to_point(&circle.center) - &circle.radius;
    match point {
        Some(point) => {
            let corner = line.span.angle_to(&point.minus(&circle.center));
            equations.extend(Relation::equal(&corner, &90.0.into()).equations);
            equations.push(hint(touching(line)));
        }
        None => equations.push(Equation::new(touching(line), Unit::Length, Role::Counted)),
    }
    // A line between two unknown points can be drawn before either of them.
    if line.moment.0.is_empty() && line.dimension() == 2 && !line.from.is_known() && !line.to.is_known() {
        let helper = helpers.entry(combine("helper", [line.key()])).or_insert_with(|| {
            let helper = system.line_of(ObjectKind::Helper, line.from.guess(), line.to.guess(), 2);
            equations.extend(incidences.points_on(line).map(|point| hint(helper.miss(point).at(0))));
            helper
        });
        equations.push(hint(touching(helper)));
        equations.extend(point.map(|point| hint(point.minus(&circle.center).dot(&helper.direction))));
    }
    Some(equations)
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
