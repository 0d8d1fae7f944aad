//! Copying figures with their constraints. One is internal if it binds only what is copied, and else external.

use super::edits::elsewhere;
use super::words::{self, Namer};
use super::{Figure, Form, Sketch};
use quadra_document::Draft;
use quadra_eval::{Result, Value, wording};
use quadra_geometry::{Aabb, Motion, Vec3};
use quadra_syntax::Script;
use quadra_syntax::ast::{Expr, Stmt, StmtKind};
use std::collections::{HashMap, HashSet};

struct Copier<'a> {
    sketch: &'a Sketch,
    script: &'a Script,
    /// The block's definitions that hold figures.
    geometry: HashSet<&'a str>,
    /// For each that is copied, the name of its copy.
    names: HashMap<&'a str, String>,
    shift: Vec3,
}

/// Returns the keys of the new figures too.
pub fn copy(
    sketch: &Sketch,
    script: &Script,
    figures: &[&Figure],
    with_external: bool,
) -> Result<(Draft, Vec<String>)> {
    let statements = sketch.block(script)?.all();
    let geometry = sketch.figures.iter().map(|figure| words::root(&figure.path)).collect();
    let mut copier = Copier { sketch, script, geometry, names: HashMap::new(), shift: Vec3::zeros() };
    copier.name_copies(statements, figures);
    let is_copied = |figure: &&Figure| copier.names.contains_key(words::root(&figure.path));
    let bounds = Aabb::of_points(sketch.figures.iter().filter(is_copied).flat_map(|figure| figure.form.chain(0.0)));
    copier.shift.x = 1.25 * bounds.size().x + 0.1 * sketch.size;
    let mut lines = Vec::new();
    for statement in statements.iter().filter(|statement| !statement.off) {
        match (statement.defines(), statement.value()) {
            (Some(ident), Some(value)) if copier.names.contains_key(&*ident.name) => {
                lines.push(format!("{} = {}", copier.names[&*ident.name], copier.definition(&ident.name, value)?));
            }
            (Some(_), _) => {}
            (None, _) => lines.extend(copier.constraint(statement, with_external)),
        }
    }
    let key = |figure: &Figure| {
        let root = words::root(&figure.path);
        Some(format!("{}.{}{}", sketch.name, copier.names.get(root)?, &figure.path[root.len()..]))
    };
    Ok((sketch.append(script, &lines)?, sketch.figures.iter().filter_map(key).collect()))
}

impl<'a> Copier<'a> {
    /// A line brings the points that it is made of.
    fn name_copies(&mut self, statements: &'a [Stmt], figures: &[&'a Figure]) {
        let mut wanted: Vec<&str> = figures.iter().map(|figure| words::root(&figure.path)).collect();
        let definition =
            |name: &str| statements.iter().find(|each| each.defines().is_some_and(|ident| *ident.name == *name));
        let mut done = 0;
        while let Some(&name) = wanted.get(done) {
            for used in definition(name).map(|statement| self.figures_in(statement)).unwrap_or_default() {
                if !wanted.contains(&used) {
                    wanted.push(used);
                }
            }
            done += 1;
        }
        let mut namer = Namer::new(self.script.text());
        let written = statements.iter().filter_map(|statement| Some(statement.defines()?.name.as_str()));
        self.names = written.filter(|name| wanted.contains(name)).map(|name| (name, namer.like(name))).collect();
    }

    fn figures_in(&self, statement: &Stmt) -> Vec<&'a str> {
        let text = self.script.source(statement.span).unwrap_or_default();
        words::names(text).filter(|name| self.geometry.contains(name)).collect()
    }

    /// The copy is beside the original, and free to move even if that is fixed.
    fn definition(&self, name: &str, value: &Expr) -> Result<String> {
        let (model, text) = (&self.sketch.model, self.script.source(value.span).ok_or_else(elsewhere)?);
        let is_derived = words::names(text).any(|used| self.names.contains_key(used));
        let figure = self.sketch.figures.iter().find(|figure| figure.path == name).filter(|_| !is_derived);
        let unknown = |point: Vec3, dimension: usize| {
            format!("~{}", words::rounded(&wording::vector(&point.as_slice()[..dimension]), self.sketch.size))
        };
        match figure {
            Some(&Figure { form: Form::Point(point), dimension, .. }) => {
                return Ok(unknown(point + self.shift, dimension));
            }
            Some(figure) if figure.objects.is_empty() => {
                return Ok(format!("({text}) at translate({})", unknown(self.shift, figure.dimension)));
            }
            _ => {}
        }
        let mut guesses = Vec::new();
        for unknown in model.unknowns.iter().filter(|unknown| value.span.contains(unknown.span)) {
            let now = model.read(&unknown.value, model.position())?;
            let moved = if let Value::Number(_) = now { now } else { now.moved(&Motion::translation(self.shift))? };
            let [start, end] = [unknown.guess.start, unknown.guess.end].map(|at| (at - value.span.start) as usize);
            guesses.push((start..end, words::rounded(&moved.to_string(), self.sketch.size)));
        }
        guesses.sort_by_key(|guess| guess.0.start);
        Ok(words::renamed(&words::spliced(text, guesses), &self.names))
    }

    /// Without its label, which must stay unique.
    fn constraint(&self, statement: &Stmt, with_external: bool) -> Option<String> {
        let bound = self.figures_in(statement);
        let copied = bound.iter().filter(|name| self.names.contains_key(*name)).count();
        let span = if let StmtKind::Expr(expr) = &statement.kind { expr.span } else { statement.span };
        let is_wanted = copied > 0 && (with_external || copied == bound.len());
        Some(words::renamed(self.script.source(span).filter(|_| is_wanted)?, &self.names))
    }
}
