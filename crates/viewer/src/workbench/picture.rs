//! The shaded picture: a quick draft as soon as anything changes, then a fine one once it stops.

use super::{Cut, Item, News, Workbench};
use crate::Snapshot;
use crate::overlay::colors;
use quadra_geometry::Vec2;
use quadra_render::{Camera, FaceId, Frame, Quality, Size, Style, Viewport};
use quadra_solid::Color;
use std::collections::HashSet;
use std::sync::Arc;
use std::time::Instant;

/// Drafts shrink or grow to take about this long.
const DRAFT_SECONDS: f64 = 0.025;
const MOST_SHRINK: f64 = 6.0;

pub struct Picture {
    pub frame: Frame,
    pub quality: Quality,
    pub snapshot: Arc<Snapshot>,
    order: Order,
}

/// All that a picture depends on.
#[derive(Clone, PartialEq)]
struct Order {
    snapshot: usize,
    camera: Camera,
    pixels: Size,
    cut: Option<Cut>,
    hidden: HashSet<String>,
}

/// The faces that are lit up, and how.
#[derive(Clone, Default, PartialEq)]
struct Tints {
    faces: Vec<(FaceId, Color)>,
    /// Every face of these faces' primitives.
    primitives: Vec<FaceId>,
    clashing: Vec<usize>,
    /// So that the lines over the solids can be read.
    is_faded: bool,
}

#[derive(Default)]
pub(super) struct Easel {
    /// The last that was asked for. It holds its snapshot, so that no other can take that one's address.
    ordered: Option<(Order, Quality, Arc<Snapshot>)>,
    picture: Option<Picture>,
    /// Of the colours that were last given out, if those were of this picture.
    tints: Option<Tints>,
}

impl Picture {
    /// The pixel under a point of a view of this size.
    pub(crate) fn pixel(&self, at: Vec2, size: Size) -> Option<(usize, usize)> {
        let pixel = at * self.frame.viewport().size().height() as f64 / size.height() as f64;
        (pixel.min() >= 0.0).then_some((pixel.x as usize, pixel.y as usize))
    }
}

impl Workbench {
    pub fn picture(&self) -> Option<&Picture> {
        self.easel.picture.as_ref()
    }

    pub(super) fn take_picture(&mut self, picture: Picture) {
        (self.easel.picture, self.easel.tints) = (Some(picture), None);
        self.hover();
    }

    pub(super) fn paint(&mut self) {
        let order = Order {
            snapshot: Arc::as_ptr(self.shown()).addr(),
            camera: self.eye.camera,
            pixels: scaled(self.eye.size, self.eye.density),
            cut: self.display.cut,
            hidden: self.display.hidden_parts.clone(),
        };
        let drawn = self.picture().filter(|picture| picture.order == order).map(|picture| picture.quality);
        let is_evaluating = self.workers.evaluator.is_busy();
        // A fine picture that is about to be out of date would only hold up what replaces it.
        if let Some((old, quality @ Quality::Fine, _)) = &mut self.easel.ordered
            && (*old != order || (is_evaluating && drawn == Some(Quality::Draft)))
        {
            *quality = Quality::Draft;
            self.workers.painter.interrupt();
        }
        let quality = match &self.easel.ordered {
            Some((old, Quality::Draft, _)) if *old == order && drawn.is_some() && !is_evaluating => Quality::Fine,
            Some((old, ..)) if *old == order => return,
            _ => Quality::Draft,
        };
        let (scene, snapshot, post) = (self.scene(), self.shown().clone(), self.post.clone());
        self.easel.ordered = Some((order.clone(), quality, snapshot.clone()));
        self.workers.painter.queue(move |shrink, cancel| {
            let (start, is_draft) = (Instant::now(), quality == Quality::Draft);
            let viewport =
                Viewport::new(order.camera, scaled(order.pixels, if is_draft { 1.0 / *shrink } else { 1.0 }));
            let style = Style { background: colors::BACKGROUND, quality };
            let Some(frame) = scene.draw_unless(&viewport, &style, cancel) else { return };
            if is_draft {
                // Time goes as the square of the size, and half of each correction keeps it steady.
                *shrink =
                    (*shrink * (start.elapsed().as_secs_f64() / DRAFT_SECONDS).powf(0.25)).clamp(1.0, MOST_SHRINK);
            }
            post.send(News::Picture(Box::new(Picture { frame, quality, snapshot, order })));
        });
    }

    /// The picture's pixels with what is picked lit up, unless they are as they were at the last call.
    pub fn fresh_pixels(&mut self) -> Option<(Size, Vec<Color>)> {
        let (tints, frame) = (self.tints(), &self.easel.picture.as_ref()?.frame);
        if self.easel.tints.as_ref() == Some(&tints) {
            return None;
        }
        let mut last = None;
        let pixels = frame.tinted(|face| match last {
            Some((same, tint)) if same == face => tint,
            _ => last.insert((face, tints.of(face))).1,
        });
        self.easel.tints = Some(tints);
        Some((frame.viewport().size(), pixels))
    }

    fn tints(&self) -> Tints {
        let picked = [(&self.recipe.handle, colors::HANDLE), (&self.recipe.target, colors::TARGET)];
        let mut faces: Vec<_> =
            picked.iter().filter_map(|(picked, color)| Some((picked.as_ref()?.face, *color))).collect();
        let lit = self
            .selection
            .iter()
            .map(|item| (item, colors::SELECTED))
            .chain(self.hovered.iter().map(|item| (item, colors::HOVERED)));
        for (item, color) in lit {
            faces.extend(self.faces_of(item).into_iter().map(|face| (face, color)));
        }
        Tints {
            faces,
            primitives: self.recipe.feature.iter().map(|picked| picked.face).collect(),
            clashing: self.clashes.iter().flat_map(|clash| clash.0).collect(),
            is_faded: self.display.is_symbolic || self.drawn_sketches().iter().any(|sketch| !sketch.figures.is_empty()),
        }
    }

    /// A face, or the faces that a constraint binds.
    pub(crate) fn faces_of(&self, item: &Item) -> Vec<FaceId> {
        match item {
            Item::Face(face) => vec![*face],
            Item::Constraint(key) => {
                let bound = self.icon(key).into_iter().flat_map(|(_, icon)| &icon.faces);
                bound.filter_map(|face| self.shown().find(face)).collect()
            }
            Item::Figure(_) | Item::Handle(_) => Vec::new(),
        }
    }
}

impl Tints {
    fn of(&self, face: FaceId) -> Option<Color> {
        let is_in = |other: &FaceId| (other.part, other.patch.instance) == (face.part, face.patch.instance);
        match self.faces.iter().find(|lit| lit.0 == face) {
            // Yellow over a blue part would be mud.
            Some(&(_, colors::HOVERED)) if !self.is_faded => Some(colors::faint(colors::PAPER, 80)),
            Some(&(_, color)) => Some(colors::faint(color, 165)),
            None if self.primitives.iter().any(is_in) => Some(colors::faint(colors::HANDLE, 70)),
            None if self.clashing.contains(&(face.part as usize)) => Some(colors::faint(colors::CONFLICT, 110)),
            None => self.is_faded.then_some(colors::faint(colors::BACKGROUND, 160)),
        }
    }
}

fn scaled(size: Size, factor: f64) -> Size {
    let [width, height] = [size.width(), size.height()].map(|side| (side as f64 * factor).round().max(1.0) as usize);
    Size::new(width, height).unwrap_or(size)
}
