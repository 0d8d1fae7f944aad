//! What is under the pointer.

use super::{Tool, Workbench};
use crate::figures::part::primitive_of;
use crate::figures::{Figure, Icon, Part, Sketch, Standing};
use crate::steps::Slot;
use crate::{overlay, sight};
use quadra_geometry::{Vec2, Vec3};
use quadra_render::FaceId;
use quadra_syntax::Name;
use std::sync::Arc;

/// In points: how near the pointer must come to a line, to a point, and to its last click for that to be the same.
const LINE_REACH: f64 = 5.0;
const POINT_REACH: f64 = 8.0;
const SAME_PLACE: f64 = 3.0;

#[derive(Clone, Debug, PartialEq)]
pub enum Item {
    Face(FaceId),
    /// By its key.
    Figure(String),
    Constraint(String),
    /// Of a parameter.
    Handle(Name),
}

impl Item {
    pub fn figure(&self) -> Option<&str> {
        if let Item::Figure(key) = self { Some(key) } else { None }
    }

    pub fn constraint(&self) -> Option<&str> {
        if let Item::Constraint(key) = self { Some(key) } else { None }
    }
}

/// What the last click passed through. Another there takes the next, even if a preview has moved things since.
pub(super) struct Cycle {
    at: Vec2,
    items: Vec<Item>,
    index: usize,
    /// Where the step tool put it.
    pub slot: Slot,
}

impl Workbench {
    pub fn hovered(&self) -> Option<&Item> {
        self.hovered.as_ref()
    }

    pub fn selection(&self) -> &[Item] {
        &self.selection
    }

    /// With `adds`, it joins the selection or leaves it. Without, it is all of it.
    pub fn select(&mut self, item: Item, adds: bool) {
        match self.selection.iter().position(|old| *old == item) {
            _ if !adds => self.selection = vec![item],
            Some(index) => drop(self.selection.remove(index)),
            None => self.selection.push(item),
        }
    }

    pub fn figure(&self, key: &str) -> Option<(&Sketch, &Figure)> {
        self.sketches.iter().find_map(|sketch| Some((sketch, sketch.figures.iter().find(|figure| figure.key == key)?)))
    }

    /// The part of a mechanism that a face moves with.
    pub fn part(&self, face: FaceId) -> Option<(&Sketch, &Part)> {
        let &[sketch, part] = self.parts.get(&primitive_of(face))?;
        Some((&self.sketches[sketch], &self.sketches[sketch].parts[part]))
    }

    pub fn icon(&self, key: &str) -> Option<(&Sketch, &Icon)> {
        self.sketches.iter().find_map(|sketch| Some((sketch, sketch.icons.iter().find(|icon| icon.key == key)?)))
    }

    pub fn describe(&self, item: &Item) -> Option<String> {
        let noted = |text: &str, note: &str| format!("{text}  ({note})");
        let word = |standing| match standing {
            Standing::Free => "free",
            Standing::Conflict => "in conflict",
            Standing::Fixed | Standing::Redundant => "fixed",
        };
        Some(match item {
            Item::Face(face) => match (self.shown().describe(*face)?, self.part(*face)) {
                (path, Some((_, part))) if self.tool == Tool::Select => noted(&path, word(part.standing)),
                (path, _) => path,
            },
            Item::Figure(key) => noted(key, word(self.figure(key)?.1.standing)),
            Item::Constraint(key) => match self.icon(key)?.1 {
                Icon { standing: Standing::Conflict, source, .. } => noted(source, "cannot hold"),
                Icon { standing: Standing::Redundant, source, .. } => noted(source, "redundant"),
                Icon { source, .. } => source.clone(),
            },
            Item::Handle(name) => format!("{name} = {}", self.slider(*name)?.value),
        })
    }

    pub(super) fn hover(&mut self) {
        self.hovered = self.pointer.filter(|_| self.gesture.is_none()).and_then(|at| {
            let cycled = self.cycle_at(at).and_then(|cycle| cycle.items.get(cycle.index).cloned());
            cycled.or_else(|| self.marks_at(at).into_iter().next()).or_else(|| self.face_drawn_at(at).map(Item::Face))
        });
    }

    fn cycle_at(&self, at: Vec2) -> Option<&Cycle> {
        self.cycle.as_ref().filter(|cycle| (cycle.at - at).norm() <= SAME_PLACE)
    }

    /// The item that a click takes, and whether it stands in for the one that the last click took.
    pub(super) fn clicked(&mut self, at: Vec2) -> (Option<Item>, bool) {
        let is_again = self.cycle_at(at).is_some_and(|cycle| cycle.items.len() > 1);
        let cycle = match self.cycle.take().filter(|_| is_again) {
            Some(cycle) => Cycle { index: (cycle.index + 1) % cycle.items.len(), ..cycle },
            None => Cycle { at, items: self.items_at(at), index: 0, slot: self.recipe.slot },
        };
        let item = cycle.items.get(cycle.index).cloned();
        self.cycle = Some(cycle);
        (item, is_again)
    }

    /// The likeliest first, then the faces from the nearest down.
    fn items_at(&self, at: Vec2) -> Vec<Item> {
        let mut items = self.marks_at(at);
        for pick in self.scene().pick(&self.viewport(), at, self.display.is_symbolic) {
            let item = Item::Face(self.shown().meant(pick.face));
            if !items.contains(&item) {
                items.push(item);
            }
        }
        items
    }

    /// What is drawn over the picture there: points and icons before lines, and otherwise the nearest first.
    pub(super) fn marks_at(&self, at: Vec2) -> Vec<Item> {
        let (viewport, mut found) = (self.viewport(), Vec::new());
        let reach = |chain: &[Vec3]| {
            let apart = sight::nearest(&viewport, at, chain)?.0;
            if chain.len() == 1 {
                (apart <= POINT_REACH).then_some(apart)
            } else {
                (apart <= LINE_REACH).then_some(POINT_REACH + apart)
            }
        };
        for sketch in self.drawn_sketches() {
            let near =
                |figure: &Figure| Some((reach(&figure.form.chain(sketch.size))?, Item::Figure(figure.key.clone())));
            found.extend(sketch.figures.iter().filter_map(near));
        }
        if self.tool == Tool::Select {
            let placed = overlay::place_icons(self, &viewport).into_iter().filter(|placed| placed.covers(at));
            found.extend(placed.map(|placed| (POINT_REACH, Item::Constraint(placed.icon.key.clone()))));
            let near = |(name, point, _)| Some((reach(&[point])?, Item::Handle(name)));
            found.extend(self.handles(self.shown()).filter_map(near));
        }
        for (face, _, stroke) in overlay::symbols_of(self, self.shown()) {
            found.extend(face.and_then(|face| Some((reach(&stroke)?, Item::Face(face)))));
        }
        found.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut items = Vec::new();
        for (_, item) in found {
            if !items.contains(&item) {
                items.push(item);
            }
        }
        items
    }

    /// From the picture, which costs nothing however large the model is.
    fn face_drawn_at(&self, at: Vec2) -> Option<FaceId> {
        let picture = self.picture().filter(|picture| Arc::ptr_eq(&picture.snapshot, self.shown()))?;
        let (x, y) = picture.pixel(at, self.eye.size)?;
        picture.frame.face(x, y).map(|face| picture.snapshot.meant(face))
    }

    pub(super) fn depth_at(&self, at: Vec2) -> Option<f64> {
        self.scene().pick(&self.viewport(), at, false).first().map(|pick| pick.depth)
    }
}
