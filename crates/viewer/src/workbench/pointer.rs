//! Presses, moves and releases, sorted into clicks and drags.

use super::dragging::Gesture;
use super::{Item, Workbench};
use crate::steps::Recipe;
use quadra_geometry::Vec2;

/// In points: a press that moves further than this is a drag.
const SLOP: f64 = 4.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tool {
    /// Selects, and drags what can move.
    Select,
    /// Picks the faces of a new step.
    Step,
    Point,
    Line,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Button {
    /// It uses the tool, and orbits where that has nothing to drag.
    Primary,
    /// The same with Shift or Ctrl: a click adds to the selection, and a drag pans.
    Shifted,
    /// It orbits.
    Secondary,
    /// It pans.
    Middle,
}

pub(super) struct Press {
    at: Vec2,
    button: Button,
    has_moved: bool,
}

impl Workbench {
    pub fn tool(&self) -> Tool {
        self.tool
    }

    pub fn set_tool(&mut self, tool: Tool) {
        self.cancel();
        (self.tool, self.recipe, self.notice) = (tool, Recipe::default(), None);
        self.selection.retain(|_| tool != Tool::Step);
        self.display.has_figures |= matches!(tool, Tool::Point | Tool::Line);
    }

    /// Gives up the drag or the line that is under way, and says whether there was one.
    pub(super) fn cancel(&mut self) -> bool {
        let was_busy = self.gesture.take().is_some() | self.first_end.take().is_some() | self.pending.is_some();
        (self.press, self.cycle) = (None, None);
        self.workers.puller.interrupt();
        self.take_back();
        was_busy
    }

    /// Backs out of one thing: a drag, the picks for a step, the tool, or the selection.
    pub fn escape(&mut self) {
        self.notice = None;
        if self.cancel() {
            return;
        }
        match self.tool {
            Tool::Step if self.recipe != Recipe::default() => self.recipe = Recipe::default(),
            Tool::Select => self.selection.clear(),
            _ => self.set_tool(Tool::Select),
        }
    }

    /// Where the pointer is, while it is over the picture.
    pub fn pointer(&self) -> Option<Vec2> {
        self.pointer
    }

    pub fn is_pressed(&self) -> bool {
        self.press.is_some()
    }

    pub fn press(&mut self, at: Vec2, button: Button) {
        self.pointer = Some(at);
        if self.press.is_none() && self.gesture.is_none() {
            self.press = Some(Press { at, button, has_moved: false });
        }
    }

    pub fn move_to(&mut self, at: Vec2) {
        let mut from = self.pointer.replace(at).unwrap_or(at);
        if let Some(press) = self.press.as_mut().filter(|press| !press.has_moved && (press.at - at).norm() > SLOP) {
            (press.has_moved, from) = (true, press.at);
            self.gesture = match (press.button, self.tool) {
                (Button::Primary, Tool::Select) => self.take_hold(from),
                (Button::Primary | Button::Secondary, _) => Some(Gesture::Orbit),
                (Button::Shifted | Button::Middle, _) => Some(Gesture::Pan),
            };
        }
        match self.gesture {
            _ if self.press.is_none() => {}
            Some(Gesture::Orbit) => self.orbit(at - from),
            Some(Gesture::Pan) => self.pan(at - from),
            _ => self.drag(false),
        }
        self.hover();
    }

    pub fn release(&mut self) {
        match self.press.take() {
            Some(Press { has_moved: true, .. }) => self.drag(true),
            Some(Press { at, button: Button::Primary, .. }) => self.click(at, false),
            Some(Press { at, button: Button::Shifted, .. }) => self.click(at, true),
            _ => {}
        }
        self.hover();
    }

    /// The pointer has left the picture.
    pub fn leave(&mut self) {
        if self.gesture.is_none() {
            (self.pointer, self.hovered) = (None, None);
        }
    }

    fn click(&mut self, at: Vec2, adds: bool) {
        self.notice = None;
        if matches!(self.tool, Tool::Point | Tool::Line) {
            return self.draw_at(at);
        }
        // A second click with Shift takes the same thing out again, and does not go deeper.
        self.cycle.take_if(|_| adds);
        match (self.tool, self.clicked(at)) {
            (Tool::Step, (Some(Item::Face(face)), is_again)) => self.pick_for_step(face, is_again),
            (Tool::Step, _) => {}
            (_, (Some(item), _)) => self.select(item, adds),
            (_, (None, _)) => self.selection.retain(|_| adds),
        }
    }
}
