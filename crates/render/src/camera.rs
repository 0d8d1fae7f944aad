//! Where a picture is taken from.

use std::f64::consts::FRAC_PI_2;
use std::ops::RangeInclusive;

use quadra_geometry::{Line, Motion, Vec2, Vec3};

use crate::ViewError;
use crate::error::in_range;

/// The height of a perspective view over its distance: 30° from top to bottom.
pub(crate) const SPREAD: f64 = 0.535_898_384_862_245_4;
const HEIGHTS: RangeInclusive<f64> = 1e-30..=1e30;

/// A standard direction to look from. All but the first face the block's face of that name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum View {
    /// From the front, right and top alike.
    #[default]
    Iso,
    Top,
    Bottom,
    Front,
    Back,
    Left,
    Right,
}

impl View {
    pub const ALL: [View; 7] = [View::Iso, View::Top, View::Bottom, View::Front, View::Back, View::Left, View::Right];

    pub fn name(self) -> &'static str {
        ["iso", "top", "bottom", "front", "back", "left", "right"][self as usize]
    }

    fn forward(self) -> Vec3 {
        let (x, y, z) = (Vec3::x(), Vec3::y(), Vec3::z());
        [(y - x - z).normalize(), -z, z, y, -y, x, -x][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Projection {
    Perspective,
    /// Parallel rays. What lies behind the eye is drawn too.
    Orthographic,
}

/// It looks at a target, with z up (or y, when it looks along z). The target's plane keeps its scale in either projection.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    pub target: Vec3,
    pub projection: Projection,
    axes: [Vec3; 3],
    height: f64,
}

impl Camera {
    /// In perspective, looking at the origin. [`crate::Scene::fit`] then places it.
    pub fn new(view: View) -> Camera {
        Camera { target: Vec3::zeros(), projection: Projection::Perspective, axes: axes(view.forward()), height: 100.0 }
    }

    /// In perspective.
    pub fn looking(eye: Vec3, target: Vec3) -> Result<Camera, ViewError> {
        in_range(eye.iter().chain(&target))?;
        let sight = target - eye;
        let least = (1e-13 * eye.amax()).max(*HEIGHTS.start() / SPREAD);
        let forward = sight.try_normalize(least).ok_or(ViewError::NoDirection)?;
        Ok(Camera { target, projection: Projection::Perspective, axes: axes(forward), height: sight.norm() * SPREAD })
    }

    /// The same, showing `height` mm from top to bottom at the target.
    pub fn with_height(self, height: f64) -> Result<Camera, ViewError> {
        if HEIGHTS.contains(&height) { Ok(Camera { height, ..self }) } else { Err(ViewError::Height) }
    }

    pub fn height(&self) -> f64 {
        self.height
    }

    /// From the eye to the target.
    pub fn distance(&self) -> f64 {
        self.height / SPREAD
    }

    pub fn eye(&self) -> Vec3 {
        self.target - self.axes[2] * self.distance()
    }

    /// Right, up and forward.
    pub fn axes(&self) -> [Vec3; 3] {
        self.axes
    }

    pub fn look_from(&mut self, view: View) {
        self.axes = axes(view.forward());
    }

    /// Carries the eye round the target: anticlockwise about z, and upwards as far as the pole. In radians.
    pub fn orbit(&mut self, around: f64, upwards: f64) {
        let [right, up, forward] = self.axes;
        let elevation = (-forward.z).atan2(up.z);
        let rise = (elevation + upwards).clamp(-FRAC_PI_2, FRAC_PI_2) - elevation;
        let about = |direction, angle| Motion::rotation(angle, &Line { point: Vec3::zeros(), direction });
        let turn = about(right, -rise).then(&about(Vec3::z(), around));
        let (right, forward) = (turn.vector(right), turn.vector(forward));
        let right = Vec3::new(right.x, right.y, 0.0).normalize();
        let up = right.cross(&forward).normalize();
        self.axes = [right, up, up.cross(&right)];
    }

    /// Slides the picture right and down, by shares of its height.
    pub fn pan(&mut self, by: Vec2) {
        self.target += (self.axes[1] * by.y - self.axes[0] * by.x) * self.height;
    }

    /// Magnifies the picture, leaving the point `fixed` where it is on the screen.
    pub fn zoom(&mut self, factor: f64, fixed: Vec3) {
        if let Ok(zoomed) = self.with_height(self.height / factor) {
            *self = Camera { target: fixed + (self.target - fixed) / factor, ..zoomed };
        }
    }
}

fn axes(forward: Vec3) -> [Vec3; 3] {
    let upright = if forward.xy().norm() < 1e-9 { Vec3::y() } else { Vec3::z() };
    let right = forward.cross(&upright).normalize();
    [right, right.cross(&forward), forward]
}
