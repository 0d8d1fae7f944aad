//! The figures and constraints of a `solve`, and the edits that are made by picking and dragging them.

pub(crate) mod copy;
pub(crate) mod edits;
mod form;
pub(crate) mod grip;
mod icon;
pub(crate) mod locus;
mod offers;
pub(crate) mod words;

pub use form::Form;
pub use icon::Icon;
pub use locus::Relation;
pub use offers::Offer;
pub use quadra_eval::solve::Standing;

use quadra_eval::solve::{Model, ObjectId, Status};
use quadra_eval::{Evaluation, Program, Value};
use quadra_geometry::Aabb;
use quadra_syntax::Name;
use std::collections::HashMap;
use std::sync::Arc;

/// A function that solves may be called thousands of times, and each call draws over the last.
const MOST_SKETCHES: usize = 32;
/// Of a figure and a point, to be tried for whether the one should be drawn as far as the other.
const MOST_PAIRS: usize = 1_000_000;

#[derive(Clone, Debug)]
pub struct Figure {
    /// Within its block, as `p[2]`.
    pub path: String,
    /// With the sketch's name before it. It finds the figure again after an edit.
    pub key: String,
    pub form: Form,
    pub standing: Standing,
    pub(crate) dimension: usize,
    /// Between a line's own two points, whatever stretch of it is drawn.
    length: f64,
    /// Symbolic.
    pub(crate) value: Value,
    pub(crate) objects: Vec<ObjectId>,
}

/// One `solve`, as it is drawn.
#[derive(Clone, Debug)]
pub struct Sketch {
    /// No two are equal.
    pub name: String,
    pub status: Status,
    pub dof: usize,
    pub figures: Vec<Figure>,
    pub icons: Vec<Icon>,
    /// Across all its figures, and never zero.
    pub(crate) size: f64,
    pub(crate) owner: Option<Name>,
    pub(crate) model: Arc<Model>,
}

/// Finds a sketch's figures, by their places in its list.
#[derive(Default)]
struct Index {
    by_path: HashMap<String, usize>,
    /// A figure that is also an item of a list is one figure.
    by_identity: HashMap<(String, Vec<ObjectId>), usize>,
    /// The simplest figure that depends on each.
    by_object: HashMap<ObjectId, usize>,
}

impl Sketch {
    pub(crate) fn all(evaluation: &Evaluation) -> Vec<Sketch> {
        let mut sketches: Vec<Sketch> = Vec::new();
        for record in evaluation.solves().into_iter().take(MOST_SKETCHES) {
            let mut name = record.tag.label.or(record.owner).map_or("solve", Name::as_str).to_owned();
            if sketches.iter().any(|sketch| sketch.name == name) {
                name += &format!(" ({})", sketches.len() + 1);
            }
            let (status, dof, owner, model) = (record.status, record.dof, record.owner, record.model.clone());
            let empty = Sketch { name, status, dof, figures: Vec::new(), icons: Vec::new(), size: 1.0, owner, model };
            sketches.push(empty.of_model(record.model.clone(), evaluation.program()));
        }
        sketches
    }

    /// The same `solve`, as another model of it has it.
    pub(crate) fn of_model(&self, model: Arc<Model>, program: &Program) -> Sketch {
        let mut sketch = Sketch { name: self.name.clone(), figures: Vec::new(), icons: Vec::new(), model, ..*self };
        let index = sketch.gather_figures();
        sketch.icons = icon::all(&sketch, &index, program);
        sketch.size = Some(sketch.bounds().diagonal()).filter(|size| size.is_normal()).unwrap_or(100.0);
        let points: Vec<_> = sketch.figures.iter().filter_map(|figure| figure.form.point()).collect();
        if points.len() * sketch.figures.len() <= MOST_PAIRS {
            sketch
                .figures
                .iter_mut()
                .for_each(|figure| figure.form = figure.form.reaching(&points, 1e-7 * sketch.size));
        }
        sketch
    }

    fn gather_figures(&mut self) -> Index {
        let (mut index, model) = (Index::default(), &self.model);
        for (path, value) in model.figures() {
            let Ok(plain) = model.read(&value, model.position()) else { continue };
            let Some((form, dimension)) = Form::of(&plain) else { continue };
            let (objects, next) = (model.objects_of(&value), self.figures.len());
            let place = *index.by_identity.entry((plain.to_string(), objects.clone())).or_insert(next);
            index.by_path.insert(path.clone(), place);
            if place < next {
                continue;
            }
            let (key, standing) = (format!("{}.{path}", self.name), model.standing_of(&objects));
            let length = if let Form::Line(from, to) = form { (to - from).norm() } else { 0.0 };
            self.figures.push(Figure { path, key, form, standing, dimension, length, value, objects: objects.clone() });
            for &object in &objects {
                let simplest = index.by_object.entry(object).or_insert(next);
                if self.figures[*simplest].objects.len() > objects.len() {
                    *simplest = next;
                }
            }
        }
        index
    }

    /// Puts everything back where `earlier` had it, for a `solve` that has no answer now.
    pub(crate) fn keep_places(&mut self, earlier: &Sketch) {
        let forms: HashMap<_, _> = earlier.figures.iter().map(|figure| (&figure.key, figure.form)).collect();
        for figure in &mut self.figures {
            figure.form = forms.get(&figure.key).copied().unwrap_or(figure.form);
        }
        let others: HashMap<_, _> = earlier.icons.iter().map(|icon| (&icon.key, &icon.others)).collect();
        for icon in &mut self.icons {
            others.get(&icon.key).inspect(|old| icon.others.clone_from(old));
        }
        self.size = earlier.size;
    }

    pub(crate) fn bounds(&self) -> Aabb {
        Aabb::of_points(self.figures.iter().flat_map(|figure| figure.form.chain(0.0)))
    }

    /// How many coordinates a new point of it has.
    pub(crate) fn dimension(&self) -> usize {
        self.figures.iter().map(|figure| figure.dimension).max().unwrap_or(2)
    }
}
