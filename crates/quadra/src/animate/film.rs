//! Draws the frames of a motion, all from one camera.

use super::marks::Canvas;
use super::{Frame, Motion, report};
use crate::picture::Options;
use indicatif::ProgressBar;
use quadra_eval::{Error, Result};
use quadra_geometry::Vec3;
use quadra_render::{Part, Scene, Section, Size, Style, Viewport};
use quadra_solid::{Color, Model, Primitive, Solid};
use std::sync::Arc;

/// Of the border and caption of a frame with a fault.
const ALARM: Color = [214, 40, 40, 255];
/// Over the parts that interfere.
const OVERLAP: Color = [255, 30, 30, 130];
/// For each trace in turn: colours that no part has unless it is painted so.
const TRACES: [Color; 4] = [[216, 27, 96, 255], [0, 105, 92, 255], [94, 53, 177, 255], [230, 81, 0, 255]];

pub struct Film<'a> {
    motion: &'a Motion,
    viewport: Viewport,
    section: Option<Section>,
    style: Style,
    pub(super) progress: &'a ProgressBar,
}

impl<'a> Film<'a> {
    /// Fits the camera to every frame at once, and to the paths.
    pub fn new(motion: &'a Motion, options: &Options, progress: &'a ProgressBar) -> Result<Film<'a>> {
        progress.set_message("drawing");
        let parts = motion.frames.iter().flat_map(|frame| frame.parts.iter().cloned()).collect();
        let mut scene = Scene { parts, section: None };
        let radius = 0.01 * scene.bounds().diagonal();
        let points = motion.frames.iter().flat_map(|frame| frame.points.iter().flatten());
        scene.parts.extend(points.filter_map(|&point| bead(point, radius)));
        let viewport = options.pose(&mut scene).map_err(|error| Error::new(error.to_string()))?;
        let style = Style { background: options.background(), ..Style::default() };
        Ok(Film { motion, viewport, section: scene.section, style, progress })
    }

    pub(super) fn len(&self) -> usize {
        self.motion.frames.len()
    }

    pub(super) fn size(&self) -> Size {
        self.viewport.size()
    }

    /// The colours that must come out exactly: the background first.
    pub(super) fn flat_colors(&self) -> Vec<Color> {
        [self.style.background, ALARM, [255; 4]].into_iter().chain(TRACES).collect()
    }

    /// A few frames that between them show every colour.
    pub(super) fn samples(&self) -> Vec<usize> {
        let marked = self.motion.ranges.iter().take(4).map(|range| range.frames[0]);
        (0..self.len()).step_by(self.len().div_ceil(4)).chain(marked).collect()
    }

    /// Row by row from the top. A frame that could not be made shows the nearest that could, faded.
    pub(super) fn draw(&self, index: usize) -> Vec<Color> {
        let (frames, frame) = (&self.motion.frames, &self.motion.frames[index]);
        let made = frames.iter().enumerate().filter(|(_, frame)| frame.is_made());
        let shown = made.min_by_key(|(other, _)| other.abs_diff(index)).map_or(frame, |(_, nearest)| nearest);
        let picture = Scene { parts: shown.parts.clone(), section: self.section }.draw(&self.viewport, &self.style);
        let overlaps = |part: u32| frame.faults.iter().any(|fault| fault.parts.contains(&(part as usize)));
        let colors = picture.tinted(|face| (frame.is_made() && overlaps(face.part)).then_some(OVERLAP));
        let mut canvas = Canvas { size: self.size(), colors };
        if !frame.is_made() {
            canvas.fade();
        }
        for (trace, &color) in (0..frame.points.len()).zip(TRACES.iter().cycle()) {
            let place = |frame: &Frame| self.viewport.project(frame.points[trace]?);
            let pieces = frames.windows(2).filter_map(|pair| place(&pair[0]).zip(place(&pair[1])));
            pieces.for_each(|(from, to)| canvas.line(from, to, 1.0, color));
            place(frame).into_iter().for_each(|here| canvas.line(here, here, 3.5, color));
        }
        if let Some(fault) = frame.faults.last() {
            canvas.alarm(&format!("{} = {}", self.motion.name, report::text(&frame.value)), &fault.describe(), ALARM);
        }
        canvas.colors
    }
}

/// A small ball that makes the camera take a point in.
fn bead(center: Vec3, radius: f64) -> Option<Part> {
    let ball = Solid::primitive(Primitive::sphere(radius).ok()?).moved(&quadra_geometry::Motion::translation(center));
    Part::new(Arc::new(Model::new(&ball).ok()?), 0).ok()
}
