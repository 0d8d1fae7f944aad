//! Placing a camera so that a scene fills the picture.

use quadra_geometry::{Aabb, Mat3, Motion, Vec3};
use quadra_solid::{Instance, Shape};

use crate::camera::SPREAD;
use crate::{Camera, Part, Projection, Scene, Size};

/// The share of the picture's width or height that the scene takes.
const FILL: f64 = 0.9;

impl Scene {
    /// The camera that looks the same way as this one and shows all that is visible, centred.
    pub fn fit(&self, mut camera: Camera, size: Size) -> Camera {
        let kept: Vec<(&Part, Vec<Vec3>)> = self.shown().map(|(_, part)| (part, self.kept_corners(part))).collect();
        let bounds = Aabb::of_points(kept.iter().flat_map(|(_, corners)| corners.iter().copied()));
        if bounds.is_empty() {
            return camera;
        }
        let ([right, up, forward], center) = (camera.axes(), bounds.center());
        let shares = [FILL * size.extent().x / size.extent().y, FILL];
        let spread = if camera.projection == Projection::Perspective { SPREAD } else { 0.0 };
        // Two walls of the view touch the scene from opposite sides. Where they meet is the nearest the eye can be.
        let [across, upwards] = [(right, shares[0]), (up, shares[1])].map(|(axis, share)| {
            let walls = [axis, -axis].map(|side| side - forward * spread * share / 2.0);
            let [high, low] = walls.map(|wall| {
                greatest(kept.iter().map(|(part, corners)| part_reach(part, corners, wall))) - wall.dot(&center)
            });
            (axis * (high - low) / 2.0, (high + low) / share)
        });
        camera.target = center + across.0 + upwards.0;
        camera.with_height(across.1.max(upwards.1)).unwrap_or(camera)
    }

    /// The corners of what the section leaves of a part's box.
    fn kept_corners(&self, part: &Part) -> Vec<Vec3> {
        let corners = part.bounds().corners();
        let Some(section) = self.section else { return corners.to_vec() };
        let levels = corners.map(|corner| (corner - section.point).dot(&section.normal()));
        let ends = |from: usize| {
            [from ^ 1, from ^ 2, from ^ 4].map(|to| {
                let share = if levels[to] > 0.0 { levels[from] / (levels[from] - levels[to]) } else { 1.0 };
                corners[from].lerp(&corners[to], share)
            })
        };
        (0..8).filter(|&i| levels[i] < 0.0).flat_map(|i| ends(i).into_iter().chain([corners[i]])).collect()
    }
}

fn greatest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(f64::NEG_INFINITY, f64::max)
}

/// No less than the greatest `direction · point` in a part that lies between `corners`.
fn part_reach(part: &Part, corners: &[Vec3], direction: Vec3) -> f64 {
    let along = Motion { linear: Mat3::from_rows(&[direction.transpose(); 3]), shift: Vec3::zeros() };
    let added = part.model().instances().iter().filter(|instance| !instance.subtracted);
    let by_instances = greatest(added.map(|instance| reach(instance, &along)));
    by_instances.min(greatest(corners.iter().map(|corner| corner.dot(&direction))))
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
    let by_faces = greatest(primitive.faces().iter().map(|face| of_face(face.bounds)));
    by_faces.min(primitive.moved_bounds(&motion).high.x)
}
