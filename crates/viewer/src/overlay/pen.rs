//! From space to marks on the screen, tested against the picture's depth buffer.

use super::{Mark, colors};
use crate::Picture;
use quadra_geometry::{Vec2, Vec3};
use quadra_render::Viewport;
use quadra_solid::Color;

/// In points: how often a line is tested for being hidden.
const STRIDE: f64 = 5.0;
const MOST_TESTS: usize = 256;

pub struct Pen<'a> {
    pub viewport: Viewport,
    pub picture: &'a Picture,
    pub marks: Vec<Mark>,
}

impl Pen<'_> {
    /// A line on a surface or an edge is in front of at least one of the pixels around it.
    pub fn is_hidden(&self, point: Vec3) -> bool {
        let pixel = self.viewport.project(point).and_then(|at| self.picture.pixel(at, self.viewport.size()));
        let (frame, depth) = (&self.picture.frame, self.viewport.depth(point));
        let limit = depth - 1.5 * frame.viewport().pixel_size(depth);
        pixel.is_some_and(|(x, y)| {
            let around = [(x, y), (x + 1, y), (x, y + 1), (x.saturating_sub(1), y), (x, y.saturating_sub(1))];
            around.into_iter().all(|(x, y)| frame.depth(x, y).is_some_and(|surface| surface < limit))
        })
    }

    /// Where a solid hides it, it has only the opacity `hidden`.
    pub fn chain(&mut self, points: &[Vec3], color: Color, width: f64, hidden: u8) {
        let (mut run, mut is_behind) = (Vec::new(), false);
        let stroke = |run: Vec<Vec2>, is_behind| {
            let color = if is_behind { colors::faint(color, hidden.min(color[3])) } else { color };
            (run.len() > 1 && color[3] > 0).then_some(Mark::Path { points: run, color, width })
        };
        for (index, ends) in points.windows(2).enumerate() {
            let length =
                self.viewport.project(ends[0]).zip(self.viewport.project(ends[1])).map(|(a, b)| (a - b).norm());
            let count = length.map_or(MOST_TESTS, |length| ((length / STRIDE) as usize).clamp(1, MOST_TESTS));
            for step in usize::from(index > 0)..=count {
                let point = ends[0].lerp(&ends[1], step as f64 / count as f64);
                let (at, is_hidden) = (self.viewport.project(point), self.is_hidden(point));
                let breaks = at.is_none() || is_hidden != is_behind;
                if breaks || run.is_empty() || step == count || length.is_none() {
                    run.extend(at);
                }
                if breaks {
                    self.marks.extend(stroke(std::mem::replace(&mut run, at.into_iter().collect()), is_behind));
                    is_behind = is_hidden;
                }
            }
        }
        self.marks.extend(stroke(run, is_behind));
    }

    pub fn dot(&mut self, point: Vec3, radius: f64, fill: Color, outline: Color) {
        self.marks.extend(self.viewport.project(point).map(|at| Mark::Dot { at, radius, fill, outline }));
    }

    /// A convex polygon.
    pub fn fill(&mut self, points: &[Vec3], color: Color) {
        let points: Option<_> = points.iter().map(|&point| self.viewport.project(point)).collect();
        self.marks.extend(points.map(|points| Mark::Fill { points, color }));
    }

    pub fn text(&mut self, at: Vec2, text: impl Into<String>, color: Color, has_box: bool) {
        self.marks.push(Mark::Text { at, text: text.into(), size: 12.5, color, has_box });
    }
}
