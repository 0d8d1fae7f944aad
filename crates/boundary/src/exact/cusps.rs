//! Finding loops that other programs would take to cross themselves.

use quadra_geometry::Vec3;
use rustc_hash::FxHashMap;

use super::{Boundary, Face, Geometry, Walk};

/// Edges that leave a vertex within this angle of each other make a cusp.
const SHARP: f64 = 0.03;

impl Boundary {
    /// A vertex at which a face's loop touches itself, with a spline tangent to another of its edges. A spline is only
    /// near its edge, so there it may cross the other, and a reader that tries to mend that ruins the face.
    pub(super) fn doubtful_cusp(&self, face: &Face) -> Option<Vec3> {
        let is_spline = |walk: &Walk| matches!(self.edges[walk.edge as usize].geometry, Geometry::Spline(_));
        face.loops.iter().filter(|walks| walks.iter().any(is_spline)).find_map(|walks| {
            let mut leaving = FxHashMap::<u32, Vec<Walk>>::default();
            for walk in walks.iter().flat_map(|&walk| [walk, Walk { is_forward: !walk.is_forward, ..walk }]) {
                leaving.entry(walk.ends(&self.edges)[0]).or_default().push(walk);
            }
            let is_cusp = |a: &Walk, b: &Walk| a != b && (self.heading(*a) - self.heading(*b)).norm() < SHARP;
            let is_doubtful = |all: &[Walk]| {
                all.len() > 2 && all.iter().filter(|a| is_spline(a)).any(|a| all.iter().any(|b| is_cusp(a, b)))
            };
            let vertex =
                walks.iter().map(|walk| walk.ends(&self.edges)[0]).find(|vertex| is_doubtful(&leaving[vertex]))?;
            Some(self.vertices[vertex as usize])
        })
    }

    /// The unit direction in which a walk sets out.
    fn heading(&self, walk: Walk) -> Vec3 {
        let [from, to] = walk.ends(&self.edges).map(|end| self.vertices[end as usize]);
        let direction = match &self.edges[walk.edge as usize].geometry {
            Geometry::Line => to - from,
            Geometry::Ellipse { major, minor, angles, .. } => {
                let (sin, cos) = angles[usize::from(!walk.is_forward)].sin_cos();
                (minor * cos - major * sin) * if walk.is_forward { 1.0 } else { -1.0 }
            }
            Geometry::Spline(spline) => {
                spline.controls[if walk.is_forward { 1 } else { spline.controls.len() - 2 }] - from
            }
        };
        direction.normalize()
    }
}
