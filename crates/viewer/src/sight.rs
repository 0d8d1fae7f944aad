//! Where a line of sight meets things, or comes nearest to them.

use quadra_geometry::{Line, Vec2, Vec3, reject};
use quadra_render::Viewport;

/// `None` if the plane is seen edge on.
pub fn on_plane(ray: &Line, point: Vec3, normal: Vec3) -> Option<Vec3> {
    let slope = ray.direction.dot(&normal);
    (slope.abs() > 1e-3).then(|| ray.at((point - ray.point).dot(&normal) / slope))
}

/// How many times `step` leads from `start` to the point nearest to the ray. `None` if it is seen end on.
pub fn along(ray: &Line, start: Vec3, step: Vec3) -> Option<f64> {
    let across = reject(step, ray.direction);
    let is_seen = across.norm_squared() > 1e-6 * step.norm_squared();
    is_seen.then(|| (ray.point - start).dot(&across) / across.norm_squared())
}

/// The point of a chain of segments that is nearest to `pixel` on the screen, and how near that is.
pub fn nearest(viewport: &Viewport, pixel: Vec2, chain: &[Vec3]) -> Option<(f64, Vec3)> {
    let ray = viewport.line(pixel);
    let on_segment = |ends: &[Vec3]| {
        let step = ends[1] - ends[0];
        ends[0] + step * along(&ray, ends[0], step).unwrap_or(0.0).clamp(0.0, 1.0)
    };
    let points = chain.first().copied().into_iter().chain(chain.windows(2).map(on_segment));
    let apart = |point| Some(((viewport.project(point)? - pixel).norm(), point));
    points.filter_map(apart).min_by(|a, b| a.0.total_cmp(&b.0))
}
