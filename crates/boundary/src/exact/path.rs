//! The curves on which edges lie.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use quadra_geometry::{Aabb, Vec3};
use quadra_solid::{Curve, Zone};

use super::trace::Trace;

#[derive(Clone, Debug)]
pub(super) enum Path {
    /// An ellipse's parameter runs on past a whole turn.
    Conic(Curve),
    Traced(Arc<Trace>),
}

impl Path {
    #[inline]
    pub fn at(&self, u: f64) -> Vec3 {
        match self {
            Path::Conic(curve) => curve.at(u),
            Path::Traced(trace) => trace.at(u),
        }
    }

    /// The unit tangent.
    pub fn direction(&self, u: f64) -> Vec3 {
        match self {
            Path::Conic(curve) => curve.velocity(u).normalize(),
            Path::Traced(trace) => trace.direction(u),
        }
    }

    pub fn is_line(&self) -> bool {
        matches!(self, Path::Conic(Curve::Line { .. }))
    }

    /// The parameters that cut a range into stretches along which all is smooth, its ends included.
    pub fn joints(&self, [from, to]: [f64; 2]) -> Vec<f64> {
        let mut joints = vec![from];
        if let Path::Traced(_) = self {
            joints.extend((from.floor() as i64 + 1..to.ceil() as i64).map(|whole| whole as f64));
        }
        joints.push(to);
        joints
    }

    /// Holds a stretch between joints.
    pub fn zone(&self, [from, to]: [f64; 2]) -> Zone {
        match *self {
            Path::Conic(Curve::Line { .. }) => Zone::of_segment(self.at(from), self.at(to)),
            Path::Conic(curve @ Curve::Ellipse { center, .. }) => {
                let (middle, half) = ((from + to) / 2.0, ((to - from) / 2.0).min(PI));
                let (radial, depth) = (curve.at(middle) - center, (1.0 - half.cos()) / 2.0);
                let along = curve.velocity(middle) * half.min(PI / 2.0).sin();
                Zone::new(center + radial * (1.0 - depth), [along, radial * depth, Vec3::zeros()])
            }
            Path::Traced(_) => {
                let points: [Vec3; 9] = std::array::from_fn(|i| self.at(from + (to - from) * i as f64 / 8.0));
                let widest = points.windows(2).map(|pair| (pair[1] - pair[0]).norm()).fold(0.0, f64::max);
                Zone::of_box(&Aabb::of_points(points).grown(widest))
            }
        }
    }

    /// How far `point` is from the stretch, roughly, unless it is on it.
    pub fn distance(&self, point: Vec3, [from, to]: [f64; 2]) -> f64 {
        let u = match *self {
            Path::Conic(Curve::Line { origin, direction }) => {
                (point - origin).dot(&direction) / direction.norm_squared()
            }
            Path::Conic(Curve::Ellipse { center, u, v }) => {
                let [x, y] = [u, v].map(|axis| (point - center).dot(&axis) / axis.norm_squared());
                from + (y.atan2(x) - from).rem_euclid(TAU)
            }
            Path::Traced(_) => {
                let steps = 16 * self.joints([from, to]).len();
                let place = |step: usize| from + (to - from) * step.min(steps) as f64 / steps as f64;
                let gap = |u: f64| (self.at(u) - point).norm();
                let nearest = (0..=steps).min_by(|&a, &b| gap(place(a)).total_cmp(&gap(place(b)))).unwrap_or(0);
                return -quadra_solid::zeros::peak(|u| -gap(u), [place(nearest.saturating_sub(1)), place(nearest + 1)]);
            }
        };
        (self.at(u.clamp(from, to)) - point).norm()
    }
}

/// A whole curve in which two sheets meet.
pub(super) struct Meeting {
    pub path: Path,
    pub range: [f64; 2],
    /// A closed curve has none. For each, how uncertain it is, or `None` if the curve is only cut off there.
    pub ends: Option<[Option<f64>; 2]>,
}

impl Meeting {
    /// Its axes must be square, and `u` the longer.
    pub fn ellipse(curve: Curve) -> Meeting {
        Meeting { path: Path::Conic(curve), range: [0.0, TAU], ends: None }
    }
}
