//! Where a ball can reach, worked out from plain distances with none of the kernel's surfaces or edges.

use quadra_geometry::{perpendicular, reject};

use super::*;

/// A convex body with no end.
#[derive(Clone, Copy, Debug)]
pub enum Body {
    Below(Vec3, Vec3),
    /// A point of its axis, that axis, and its radius.
    Rod(Vec3, Vec3, f64),
}

impl Body {
    /// The signed distance, and its gradient.
    pub fn distance(self, point: Vec3) -> (f64, Vec3) {
        match self {
            Body::Below(origin, normal) => ((point - origin).dot(&normal), normal),
            Body::Rod(origin, axis, radius) => {
                let across = reject(point - origin, axis);
                (across.norm() - radius, across.normalize())
            }
        }
    }
}

/// How far a point is beyond every ball that fits within all the bodies. The centres form a convex set, and Dykstra's
/// projections find the nearest.
pub fn beyond_balls_within(bodies: &[Body], radius: f64, point: Vec3) -> f64 {
    let (mut center, mut corrections) = (point, vec![Vec3::zeros(); bodies.len()]);
    for _ in 0..400 {
        for (body, correction) in bodies.iter().zip(&mut corrections) {
            let (distance, outward) = body.distance(center + *correction);
            let moved = center + *correction - outward * (distance + radius).max(0.0);
            (*correction, center) = (center + *correction - moved, moved);
        }
    }
    (center - point).norm() - radius
}

/// The same for the balls that lie outside both a base and a rod that stands on it.
pub fn beyond_balls_around(base: Body, post: Body, radius: f64, point: Vec3) -> f64 {
    let Body::Rod(origin, axis, own) = post else { panic!("the post is a rod") };
    let clear = |body: Body| {
        Some(body.distance(point)).map(|(distance, outward)| point + outward * (radius - distance).max(0.0))
    };
    let fits = |center: &Vec3| [base, post].iter().all(|body| body.distance(*center).0 >= radius - 1e-9);
    // One that touches both slides down the post until it meets the base.
    let gap = |angle: f64| {
        let start = origin
            + (perpendicular(axis) * angle.cos() + axis.cross(&perpendicular(axis)) * angle.sin()) * (own + radius);
        let mut center = start + axis * 60.0;
        for _ in 0..60 {
            let (distance, outward) = base.distance(center);
            center -= axis * ((distance - radius) / outward.dot(&axis));
        }
        (center - point).norm()
    };
    let (mut best, mut step) = (0.0, PI / 16.0);
    for count in [32, 4, 4, 4, 4, 4, 4, 4] {
        let angles = (-count..=count).map(|k| best + step * f64::from(k));
        (best, step) = (angles.min_by(|&a, &b| gap(a).total_cmp(&gap(b))).unwrap(), step / 4.0);
    }
    [base, post]
        .into_iter()
        .filter_map(clear)
        .filter(fits)
        .map(|center| (center - point).norm())
        .fold(gap(best), f64::min)
        - radius
}
