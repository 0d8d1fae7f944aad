//! A system's equations, compiled, with who reads what.

use std::sync::atomic::{AtomicUsize, Ordering};

use quadra_geometry::tolerance::{ANGULAR, RELATIVE};
use smallvec::SmallVec;

use crate::model::expr::Expr;
use crate::model::op::Op;
use crate::model::relation::{Alignment, Equation, Fact, Role, Unit};
use crate::model::system::{ConstraintId, ObjectKind, System};
use crate::model::tangency;
use crate::model::tape::{Gradient, Sides, Tape};
use crate::scaffold::rings::Ring;
use crate::{scaffold, spans};

/// One equation.
#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub formula: Expr,
    pub tape: Tape,
    /// The tape's variables, and those of the rows that it is one vector equation with.
    pub variables: SmallVec<[u32; 4]>,
    pub unit: Unit,
    pub role: Role,
    /// `None` for what an object requires of itself.
    pub constraint: Option<ConstraintId>,
    /// A hint that says the same more simply, and takes its place in constructions.
    pub stand_in: Option<u32>,
}

impl Row {
    pub fn new(equation: &Equation, constraint: Option<ConstraintId>) -> Row {
        let (formula, tape) = (equation.residual.clone(), Tape::new(&equation.residual));
        let (variables, unit, role) = (SmallVec::from_slice(&tape.variables), equation.unit, equation.role);
        Row { formula, variables, tape, unit, role, constraint, stand_in: None }
    }

    /// Whether it compares the distances of two pairs of points.
    pub fn equates_lengths(&self) -> bool {
        self.formula.sides().iter().all(|side| side.args_of(Op::Norm).is_some())
    }

    /// Whether iteration and rank take it into account.
    pub fn binds(&self) -> bool {
        matches!(self.role, Role::Counted | Role::Spare | Role::Tight)
    }
}

/// Counts equations evaluated, so that searches stop after the same effort on every machine.
#[derive(Debug, Default)]
pub(crate) struct Work(AtomicUsize);

impl Work {
    pub fn add(&self, amount: usize) {
        self.0.fetch_add(amount, Ordering::Relaxed);
    }

    pub fn done(&self) -> usize {
        self.0.load(Ordering::Relaxed)
    }
}

impl Clone for Work {
    fn clone(&self) -> Work {
        Work::default()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Network {
    pub system: System,
    pub guesses: Vec<f64>,
    /// What objects require of themselves, then the constraints in order, then spans and hints.
    pub rows: Vec<Row>,
    /// Sorted by constraint.
    pub alignments: Vec<(ConstraintId, Alignment)>,
    pub rings: Vec<Ring>,
    /// The size of the figure, which tolerances and steps are shares of.
    pub extent: f64,
    /// For each variable, where its rows start in `readers`.
    starts: Vec<u32>,
    readers: Vec<u32>,
    pub work: Work,
}

impl Network {
    /// Of the `active` constraints only, which are in order.
    pub fn new(system: System, active: &[ConstraintId], extent: f64) -> Network {
        let (guesses, rows, alignments, rings, starts, readers) = Default::default();
        let mut network =
            Network { system, guesses, rows, alignments, rings, extent, starts, readers, work: Work::default() };
        network.activate(active);
        network
    }

    /// Starts again with these constraints, which are in order.
    pub fn activate(&mut self, active: &[ConstraintId]) {
        self.system.drop_helpers();
        let system = std::mem::take(&mut self.system);
        let rewrites = tangency::rewrite(&system, active);
        self.rows.clear();
        self.rows.reserve(active.len());
        self.alignments.clear();
        tangency::unstated(&system, active).into_iter().for_each(|equation| self.push(equation, None));
        for &id in active {
            let relation = &system.constraints[id];
            let replacement = rewrites.get(&id);
            let kept = relation.equations.iter().skip(usize::from(replacement.is_some()));
            replacement.into_iter().flatten().chain(kept).for_each(|equation| self.push(equation, Some(id)));
            for fact in &relation.facts {
                if let Fact::Aligned(alignment) = fact {
                    self.alignments.push((id, alignment.clone()));
                }
            }
        }
        self.system = system;
        self.rings = scaffold::rings::find(self);
        spans::add(self, active);
        scaffold::lines::add(self);
        self.guesses.clear();
        self.work.add(8 * self.rows.len() + self.system.variables.len());
        self.index();
    }

    /// Adds the row of an equation, and after a limit the row that holds it back. [`Network::index`] must follow.
    pub fn push(&mut self, equation: &Equation, constraint: Option<ConstraintId>) {
        self.rows.push(Row::new(equation, constraint));
        let residual = &equation.residual;
        let tight = match equation.role {
            Role::Bound => residual.clone(),
            // No length is the least above zero, so one that would vanish stays as it was drawn.
            Role::Span => residual - if residual.guess() > 0.0 { residual.guess() } else { self.extent / 10.0 },
            _ => return,
        };
        self.rows.push(Row::new(&Equation::new(tight, equation.unit, Role::Tight), constraint));
    }

    /// Finds again who reads what, after the rows have changed or variables have been added.
    pub fn index(&mut self) {
        self.guesses.extend(self.system.variables[self.guesses.len()..].iter().map(|variable| variable.guess));
        for last in 2..self.rows.len() {
            if self.rows[last].role == Role::Spare {
                let three = &mut self.rows[last - 2..=last];
                let mut all: SmallVec<[u32; 4]> = three.iter().flat_map(|row| row.tape.variables.clone()).collect();
                all.sort_unstable();
                all.dedup();
                three.iter_mut().for_each(|row| row.variables = all.clone());
            }
        }
        let mut starts = vec![0; self.guesses.len() + 1];
        let listed = || self.rows.iter().enumerate().filter(|(_, row)| row.role != Role::Tight);
        listed().flat_map(|(_, row)| &row.variables).for_each(|&variable| starts[variable as usize + 1] += 1);
        (0..self.guesses.len()).for_each(|variable| starts[variable + 1] += starts[variable]);
        self.readers = vec![0; starts[self.guesses.len()] as usize];
        self.starts = starts.clone();
        for (index, row) in listed() {
            for &variable in &row.variables {
                self.readers[starts[variable as usize] as usize] = index as u32;
                starts[variable as usize] += 1;
            }
        }
    }

    pub fn is_cancelled(&self) -> bool {
        self.system.cancel.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    /// Whether a search that may go on until so much work is done can still do so.
    pub fn has_time(&self, limit: usize) -> bool {
        self.work.done() < limit && !self.is_cancelled()
    }

    #[inline]
    pub fn row(&self, index: u32) -> &Row {
        &self.rows[index as usize]
    }

    /// The rows that read `variable`, in order. No tight row is among them.
    pub fn readers(&self, variable: u32) -> &[u32] {
        &self.readers[self.starts[variable as usize] as usize..self.starts[variable as usize + 1] as usize]
    }

    /// The rows that read any of `variables`, in order.
    pub fn readers_of(&self, variables: &[u32]) -> Vec<u32> {
        let mut rows = Vec::with_capacity(variables.iter().map(|&variable| self.readers(variable).len()).sum());
        let mut last: &[u32] = &[];
        for readers in variables.iter().map(|&variable| self.readers(variable)) {
            // The coordinates of a point mostly have the same readers.
            if readers != std::mem::replace(&mut last, readers) {
                rows.extend_from_slice(readers);
            }
        }
        sorted(rows)
    }

    /// The constraints that `rows` come from, in order.
    pub fn constraints_of(&self, rows: impl IntoIterator<Item = u32>) -> Vec<ConstraintId> {
        sorted(rows.into_iter().filter_map(|row| self.row(row).constraint))
    }

    pub fn object_of(&self, variable: u32) -> usize {
        self.system.variables[variable as usize].object as usize
    }

    pub fn kind(&self, variable: u32) -> ObjectKind {
        self.system.kind(self.object_of(variable))
    }

    /// Whether it is part of a direction or a rotation.
    pub fn turns(&self, variable: u32) -> bool {
        self.system.variables[variable as usize].lever > 0.0
    }

    /// How far things move for a unit change of `variable`. This is the measure in which an answer is nearest.
    #[inline]
    pub fn weight(&self, variable: u32) -> f64 {
        match self.system.variables[variable as usize].lever {
            0.0 => 1.0,
            _ if self.kind(variable) == ObjectKind::Plane => self.extent / 2.0,
            lever => lever.max(0.02 * self.extent),
        }
    }

    /// What a row is multiplied by to make it a length. A gradient that has all but vanished is not blown up.
    pub fn row_weight(&self, row: &Row, gradient: &Gradient) -> f64 {
        let mut square = 0.0;
        for (&variable, partial) in row.tape.variables[..].iter().zip(&gradient.partials[..]) {
            square += (partial / self.weight(variable)).powi(2);
        }
        let usual = match row.unit {
            Unit::Length => 1.0,
            Unit::Sine => 1.0 / self.extent,
            Unit::Degrees => (1.0 / self.extent).to_degrees(),
            Unit::Other => 1e-3 * gradient.magnitude / self.extent,
        };
        let slope = f64::sqrt(square).max(0.1 * usual);
        if slope > 0.0 { slope.recip() } else { 1.0 }
    }

    /// The sides that `rows` show at `values`.
    pub fn sides(&self, rows: &[u32], values: &[f64]) -> Sides {
        let mut sides = Vec::new();
        let mut note = |key: u64, shown: f64| sides.push((key, if shown < 0.0 { -1.0 } else { 1.0 }));
        rows.iter().for_each(|&row| self.row(row).tape.read_sides(values, &mut note));
        sides.sort_unstable_by_key(|side| side.0);
        sides.dedup_by_key(|side| side.0);
        Sides(sides)
    }

    /// Whether the row holds at `values`, as the user wrote it.
    pub fn holds(&self, row: &Row, values: &[f64]) -> bool {
        self.work.add(1);
        let residual = row.tape.value(values, Sides::TRUE);
        let allowed = match row.unit {
            Unit::Length => RELATIVE * self.extent,
            Unit::Sine => ANGULAR,
            Unit::Degrees => ANGULAR.to_degrees(),
            Unit::Other => 0.0,
        };
        match row.role {
            Role::Guard | Role::Sense => residual > allowed,
            Role::Span => residual > spans::least(row.formula.guess(), self.extent),
            Role::Bound if residual >= 0.0 => true,
            _ => residual.abs() <= allowed || residual.abs() <= allowed + self.leeway(row, values),
        }
    }

    /// What rounding, and the size of a formula in unknown units, excuse.
    fn leeway(&self, row: &Row, values: &[f64]) -> f64 {
        let gradient = row.tape.gradient(values, Sides::TRUE);
        let noise = 64.0 * gradient.noise;
        match row.unit {
            Unit::Sine | Unit::Degrees => noise.min(1e-6),
            _ if row.variables.is_empty() => {
                RELATIVE * row.constraint.map_or(0.0, |id| self.system.constraints[id].size)
            }
            Unit::Length => noise.min(1e-6 * self.extent),
            Unit::Other => {
                let reach =
                    |v: u32| (self.extent / self.weight(v)).max((values[v as usize] - self.guesses[v as usize]).abs());
                let terms = row.tape.variables.iter().zip(&gradient.partials);
                let slack: f64 = terms.map(|(&v, partial)| RELATIVE * (partial * reach(v)).abs()).sum();
                // Near a pole the gradient excuses anything.
                (noise + slack).min((1e-6 * gradient.magnitude).max(RELATIVE * self.extent))
            }
        }
    }

    /// The rows that wait for a step of the plan: all but the tight ones.
    pub fn live_rows(&self) -> impl Iterator<Item = u32> {
        (0..self.rows.len() as u32).filter(|&row| self.row(row).role != Role::Tight)
    }

    pub fn all_hold(&self, rows: &[u32], values: &[f64]) -> bool {
        rows.iter().all(|&row| self.holds(self.row(row), values))
    }
}

pub(crate) fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.into_iter().collect();
    items.sort_unstable();
    items.dedup();
    items
}

/// How large the figure is, going by its guesses and its stated lengths.
pub(crate) fn extent_of(system: &System) -> f64 {
    let (mut low, mut high, mut extent) = ([f64::INFINITY; 3], [f64::NEG_INFINITY; 3], 0.0_f64);
    let mut numbers = 0.0_f64;
    for object in &system.objects {
        let variables = &system.variables[object.variables.start as usize..object.variables.end as usize];
        let mut place = |axis: usize, x: f64| (low[axis], high[axis]) = (low[axis].min(x), high[axis].max(x));
        match object.kind {
            ObjectKind::Point => (0..3).zip(variables).for_each(|(axis, variable)| place(axis, variable.guess)),
            ObjectKind::Circle => extent = extent.max(variables[variables.len() - 1].guess),
            ObjectKind::Line | ObjectKind::Plane | ObjectKind::Body => {
                (0..3).for_each(|axis| place(axis, object.pivot[axis]));
                extent = extent.max(variables[0].lever);
            }
            _ => {}
        }
        if matches!(object.kind, ObjectKind::Number | ObjectKind::Point) {
            numbers = variables.iter().fold(numbers, |most, variable| most.max(variable.guess.abs()));
        }
    }
    extent = (0..3).fold(extent, |extent, axis| extent.max(high[axis] - low[axis]));
    let equations = system.constraints.iter().flat_map(|relation| &relation.equations);
    for equation in equations.filter(|equation| equation.unit == Unit::Length && equation.role != Role::Bound) {
        let sides = equation.residual.args_of(Op::Sub).unwrap_or_default();
        let measured = sides.first().filter(|side| side.is_distance()).map(|_| sides);
        let lengths = measured.into_iter().flatten().chain([&equation.residual]).map(|length| length.guess().abs());
        extent = lengths.filter(|length| length.is_finite()).fold(extent, f64::max);
    }
    let stated = system.constraints.iter().fold(0.0_f64, |most, relation| most.max(relation.size));
    let others = [numbers, stated, 1.0].into_iter().find(|&size| size > 0.0).unwrap_or(1.0);
    // A figure that all but satisfies its constraints has no size in its residuals.
    if extent > 1e-7 * others { extent } else { others }
}
