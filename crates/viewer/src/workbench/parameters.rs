//! Changing parameters.

use super::{News, Tool, Workbench};
use crate::Snapshot;
use crate::figures::Sketch;
use crate::parameters::{Control, Input, Slider, handles};
use quadra_document::statements::set_parameter;
use quadra_eval::solve::{Compiled, Status};
use quadra_eval::wording;
use quadra_geometry::Vec3;
use quadra_syntax::Name;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// The compiled model of the parameter that is being dragged. It moves the figures at once, while the solids that
/// are built on them wait for an evaluation.
pub(super) struct Compiling {
    name: Name,
    /// `None` in it if the parameter cannot be compiled.
    model: Arc<OnceLock<Option<Mutex<Compiled>>>>,
    /// The figures that are shown come from it, and those of an evaluation would be older.
    pub is_ahead: bool,
}

impl Workbench {
    pub fn controls(&self) -> &[Control] {
        &self.controls
    }

    pub(super) fn slider(&self, name: Name) -> Option<Slider> {
        self.controls.iter().find(|control| control.name == name)?.slider()
    }

    /// Each parameter's handle that is shown: where it is, and how far it goes for each unit.
    pub fn handles<'a>(&'a self, snapshot: &'a Snapshot) -> impl Iterator<Item = (Name, Vec3, Vec3)> {
        let is_shown =
            |part: usize| snapshot.part_names().nth(part).is_some_and(|name| !self.display.hidden_parts.contains(name));
        let handles = self.holds.handles.iter().filter(|_| self.display.has_handles && self.tool == Tool::Select);
        let handles: Vec<_> = handles.filter(|handle| is_shown(handle.part)).collect();
        handles.into_iter().filter_map(|handle| Some((handle.name, handle.point(snapshot)?, handle.velocity)))
    }

    /// Shows the model with a parameter at `value`, until [`Workbench::let_go`] writes that.
    pub fn slide(&mut self, name: Name, value: f64) {
        self.follow();
        let control = self.controls.iter_mut().find(|control| control.name == name);
        let Some(Control { input: Input::Slider(slider), .. }) = control else { return };
        let from = std::mem::replace(&mut slider.value, value);
        if from == value {
            return;
        }
        let (text, script) = (wording::number(value), self.document.lock().script().clone());
        match set_parameter(&script, name, &text) {
            Ok(draft) => self.try_out(draft, format!("set {name} to {text}")),
            Err(error) => return self.complain(error),
        }
        if self.sketches.iter().any(|sketch| !sketch.figures.is_empty()) {
            self.move_compiled(name, from, value);
        }
    }

    /// `value` is an expression.
    pub fn set(&mut self, name: Name, value: &str) {
        self.edit(format!("set {name} to {value}"), |_, script| set_parameter(script, name, value));
    }

    fn move_compiled(&mut self, name: Name, from: f64, value: f64) {
        self.compiled.take_if(|compiling| compiling.name != name);
        let compiling = self.compiled.get_or_insert_with(|| Compiling { name, model: Arc::default(), is_ahead: false });
        let (model, post) = (compiling.model.clone(), self.post.clone());
        let (program, snapshot) = (self.followed.clone(), self.latest.clone());
        self.workers.puller.queue(move |_, _| {
            let compile = || Compiled::new(program.clone(), &[], name, from).map(Mutex::new);
            let Some(compiled) = model.get_or_init(compile) else { return };
            let mut compiled = compiled.lock().unwrap_or_else(PoisonError::into_inner);
            let status = if compiled.set(value) { Status::Solved } else { Status::Conflict };
            let is_it = |sketch: &&Sketch| sketch.model.tag == compiled.model().tag && !sketch.figures.is_empty();
            if let Some(sketch) = snapshot.sketches.iter().find(is_it) {
                post.send(News::Compiled(Sketch {
                    status,
                    ..sketch.of_model(Arc::new(compiled.model().clone()), &program)
                }));
            }
        });
    }

    pub(super) fn take_compiled(&mut self, mut sketch: Sketch) {
        let old = self.sketches.iter_mut().find(|old| old.name == sketch.name);
        let Some((compiling, old)) = self.compiled.as_mut().zip(old) else { return };
        if sketch.status != Status::Solved {
            sketch.keep_places(old);
        }
        (*old, compiling.is_ahead) = (sketch, true);
    }

    /// Of the latest snapshot, which is the document's own. While that has syntax errors, the old ones stay.
    pub(super) fn take_parameters(&mut self, has_solids: bool) {
        let (snapshot, post) = (self.latest.clone(), self.post.clone());
        if snapshot.program().errors().is_empty() {
            self.controls =
                snapshot.evaluation.parameters().map(|each| Control::new(each, snapshot.program())).collect();
        }
        let sliders: Vec<_> =
            self.controls.iter().filter_map(|control| Some((control.name, control.slider()?))).collect();
        if has_solids {
            self.workers.prober.queue(move |session, cancel| {
                let holds = handles::find(session, &snapshot, &sliders, cancel);
                if !cancel.load(Ordering::Relaxed) {
                    post.send(News::Holds(holds));
                }
            });
        }
    }
}
