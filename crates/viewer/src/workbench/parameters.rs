//! Changing parameters.

use super::{News, Tool, Workbench};
use crate::Snapshot;
use crate::parameters::{Control, Input, Slider, handles};
use quadra_document::solving::{NewDefault, set_default};
use quadra_document::statements::set_parameter;
use quadra_eval::{Program, Result, Session, wording};
use quadra_geometry::Vec3;
use quadra_syntax::Name;
use std::sync::Arc;
use std::sync::atomic::Ordering;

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
        if std::mem::replace(&mut slider.value, value) == value {
            return;
        }
        let (text, script) = (wording::number(value), self.document.lock().script().clone());
        match set_parameter(&script, name, &text) {
            Ok(draft) => {
                self.try_out(draft, format!("set {name} to {text}"), text.parse().ok().map(|value| (name, value)))
            }
            Err(error) => self.complain(error),
        }
    }

    /// `value` is an expression. Where there is a `solve`, the edit is made once its guesses have been looked at.
    pub fn set(&mut self, name: Name, value: &str) {
        if self.sketches.is_empty() && self.defaults.is_empty() {
            self.edit(format!("set {name} to {value}"), |_, script| set_parameter(script, name, value));
            return;
        }
        self.defaults.push_back((name, value.to_owned()));
        if self.defaults.len() == 1 {
            self.draft_default();
        }
    }

    /// Starts on the first of the new defaults that wait.
    fn draft_default(&self) {
        let Some((name, value)) = self.defaults.front().cloned() else { return };
        let (program, post) = (self.document.lock().program().clone(), self.post.clone());
        self.workers.setter.queue(move |session, cancel| {
            session.cancel_on(cancel.clone());
            let new = set_default(session, &program, name, &value);
            post.send(News::Default { wish: (name, value), program, new });
        });
    }

    pub(super) fn take_default(&mut self, wish: &(Name, String), program: &Arc<Program>, new: Result<NewDefault>) {
        // If the script has changed meanwhile, the same wish is worked out again.
        let is_current = Arc::ptr_eq(self.document.lock().program(), program);
        if let Some((name, value)) = self.defaults.pop_front_if(|first| is_current && first == wish) {
            let (description, remark) =
                (format!("set {name} to {value}"), new.as_ref().ok().and_then(NewDefault::remark));
            match (self.commit(description.clone(), program.script(), new.map(|new| new.draft)), remark) {
                (true, Some(remark)) => self.say(format!("{description}; {remark}")),
                (true, None) => {}
                (false, _) => self.evaluate(None, None),
            }
        }
        self.draft_default();
    }

    /// Writes the new defaults that wait, here and now, so that saving or undoing does not pass them by.
    pub(super) fn finish_defaults(&mut self) {
        while let Some(wish) = self.defaults.front().cloned() {
            let program = self.document.lock().program().clone();
            let new = set_default(&mut Session::new(program.clone()), &program, wish.0, &wish.1);
            self.take_default(&wish, &program, new);
        }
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
