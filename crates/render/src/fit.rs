//! Placing a camera so that a scene fills the picture.

use quadra_geometry::{Aabb, Mat3, Motion, Vec3};
use quadra_solid::{Instance, Shape};

use crate::camera::SPREAD;
use crate::{Camera, Part, Projection, Scene, Size};

/// The share of the picture's width or height that the scene takes.
const FILL: f64 = 0.9;

impl Scene {
    /// The camera that looks the same way as this one and shows all the visible parts, centred.
    pub fn fit(&self, mut camera: Camera, size: Size) -> Camera {
        let bounds = self.bounds();
        if bounds.is_empty() {
            return camera;
        }
        let ([right, up, forward], center) = (camera.axes(), bounds.center());
        let shares = [FILL * size.extent().x / size.extent().y, FILL];
        let spread = if camera.projection == Projection::Perspective { SPREAD } else { 0.0 };
        // Two walls of the view touch the scene from opposite sides. Where they meet is the nearest the eye can be.
        let [across, upwards] = [(right, shares[0]), (up, shares[1])].map(|(axis, share)| {
            let walls = [axis, -axis].map(|side| side - forward * spread * share / 2.0);
            let [high, low] = walls.map(|wall| self.reach(wall) - wall.dot(&center));
            (axis * (high - low) / 2.0, (high + low) / share)
        });
        camera.target = center + across.0 + upwards.0;
        camera.with_height(across.1.max(upwards.1)).unwrap_or(camera)
    }

    /// No less than the greatest `direction · point` in the scene.
    fn reach(&self, direction: Vec3) -> f64 {
        let along = Motion { linear: Mat3::from_rows(&[direction.transpose(); 3]), shift: Vec3::zeros() };
        let of_part = |part: &Part| {
            let added = part.model().instances().iter().filter(|instance| !instance.subtracted);
            let farthest = added.map(|instance| reach(instance, &along)).fold(f64::NEG_INFINITY, f64::max);
            farthest.min(part.bounds().moved(&along).high.x)
        };
        self.shown().map(|(_, part)| of_part(part)).fold(f64::NEG_INFINITY, f64::max)
    }
}

/// The greatest x that `along` gives any point of the instance, or a little more.
fn reach(instance: &Instance, along: &Motion) -> f64 {
    let (primitive, motion) = (&instance.primitive, instance.motion.then(along));
    let row = motion.linear.row(0);
    let of_face = |bounds: Aabb| match primitive.shape() {
        Shape::Revolution { degrees: 360.0, .. } => {
            motion.shift.x + bounds.high.x * row[0].hypot(row[1]) + (row[2] * bounds.low.z).max(row[2] * bounds.high.z)
        }
        _ => bounds.moved(&motion).high.x,
    };
    let by_faces = primitive.faces().iter().map(|face| of_face(face.bounds)).fold(f64::NEG_INFINITY, f64::max);
    by_faces.min(primitive.moved_bounds(&motion).high.x)
}
