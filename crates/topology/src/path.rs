//! The curves on which edges lie.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use quadra_geometry::{Aabb, Vec2, Vec3};
use quadra_solid::{Curve, Zone, angles_over, zeros};
use smallvec::SmallVec;

use crate::evaluator::within;
use crate::intersect::Trace;

#[derive(Clone, Debug)]
pub enum Path {
    /// An ellipse's parameter runs on past a whole turn, and its axes need not be square.
    Conic(Curve),
    /// It has no closed form, but any point of it can be computed exactly.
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

    /// The range of all of it.
    pub fn whole(&self) -> [f64; 2] {
        match self {
            Path::Conic(Curve::Line { .. }) => [f64::NEG_INFINITY, f64::INFINITY],
            Path::Conic(Curve::Ellipse { .. }) => [0.0, TAU],
            Path::Traced(trace) => [0.0, trace.length()],
        }
    }

    /// The parameters that cut a range into stretches along which all is smooth, its ends included.
    pub fn joints(&self, [from, to]: [f64; 2]) -> SmallVec<[f64; 4]> {
        let mut joints = SmallVec::from_slice(&[from]);
        if let Path::Traced(_) = self {
            joints.extend((from.floor() as i64 + 1..to.ceil() as i64).map(|whole| whole as f64));
        }
        joints.push(to);
        joints
    }

    /// Holds a stretch between joints.
    pub(crate) fn zone(&self, [from, to]: [f64; 2]) -> Zone {
        match *self {
            Path::Conic(Curve::Line { .. }) => Zone::of_segment(self.at(from), self.at(to)),
            Path::Conic(curve @ Curve::Ellipse { center, .. }) => {
                let (middle, half) = ((from + to) / 2.0, ((to - from) / 2.0).min(PI));
                let (radial, depth) = (curve.at(middle) - center, (1.0 - half.cos()) / 2.0);
                let along = curve.velocity(middle) * half.min(PI / 2.0).sin();
                Zone::new(center + radial * (1.0 - depth), [along, radial * depth, Vec3::zeros()])
            }
            Path::Traced(_) => {
                let points: [Vec3; 9] = std::array::from_fn(|i| self.at(within([from, to], i as f64 / 8.0)));
                let widest = points.windows(2).map(|pair| (pair[1] - pair[0]).norm()).fold(0.0, f64::max);
                Zone::of_box(&Aabb::of_points(points).grown(widest))
            }
        }
    }

    /// A box that holds a stretch.
    pub fn bounds(&self, range: [f64; 2]) -> Aabb {
        if let Path::Conic(line @ Curve::Line { .. }) = self {
            return line.bounds(range);
        }
        let joints = self.joints(range);
        joints.windows(2).fold(Aabb::EMPTY, |all, ends| all.union(self.zone([ends[0], ends[1]]).bounds()))
    }

    /// The parameter within a range that is nearest to a point which is on the path, or nearly so.
    pub fn nearest(&self, point: Vec3, [from, to]: [f64; 2]) -> f64 {
        let u = match *self {
            Path::Conic(Curve::Line { origin, direction }) => {
                (point - origin).dot(&direction) / direction.norm_squared()
            }
            Path::Conic(Curve::Ellipse { center, u, v }) => {
                let place = in_axes(point - center, u, v);
                crate::unwrapped(place.y.atan2(place.x), (from + to) / 2.0)
            }
            Path::Traced(ref trace) => {
                let steps = 16 * self.joints([from, to]).len();
                let place = |step: usize| within([from, to], step.min(steps) as f64 / steps as f64);
                let gaps = (0..=steps).map(|step| ((self.at(place(step)) - point).norm(), step));
                let nearest = gaps.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |nearest| nearest.1);
                let around = [place(nearest.saturating_sub(1)), place(nearest + 1)];
                let u = zeros::summit(|u| -(self.at(u) - point).norm(), around).0;
                trace.clamped(u)
            }
        };
        u.clamp(from, to)
    }

    /// How far `point` is from the stretch: exactly if it is on it, and otherwise roughly.
    pub fn distance(&self, point: Vec3, range: [f64; 2]) -> f64 {
        (self.at(self.nearest(point, range)) - point).norm()
    }
}

/// The shares of two axes that make up a vector, as far as it lies in their plane.
fn in_axes(vector: Vec3, u: Vec3, v: Vec3) -> Vec2 {
    let normal = u.cross(&v);
    Vec2::new(vector.cross(&v).dot(&normal), u.cross(&vector).dot(&normal)) / normal.norm_squared()
}

/// How a curve of intersection ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum End {
    /// It really does, at a vertex with this tolerance.
    Vertex(f64),
    /// It was only followed this far.
    CutOff,
}

/// A curve in which two sheets meet.
pub(crate) struct Intersection {
    pub path: Path,
    pub range: [f64; 2],
    /// A closed curve has none.
    pub ends: Option<[End; 2]>,
}

impl Intersection {
    pub fn cut_off(curve: Curve, range: [f64; 2]) -> Intersection {
        Intersection { path: Path::Conic(curve), range, ends: Some([End::CutOff; 2]) }
    }

    /// At least what lies within a box, of a whole line or ellipse.
    pub fn within(curve: Curve, region: &Aabb) -> Option<Intersection> {
        match curve {
            Curve::Line { origin, direction } => {
                let (mut from, mut to, direction) = (f64::NEG_INFINITY, f64::INFINITY, direction.normalize());
                for axis in 0..3 {
                    let [low, high] =
                        [region.low, region.high].map(|corner| (corner[axis] - origin[axis]) / direction[axis]);
                    (from, to) = (from.max(low.min(high)), to.min(low.max(high)));
                }
                (from < to).then(|| Intersection::cut_off(Curve::Line { origin, direction }, [from, to]))
            }
            Curve::Ellipse { center, u, v } => {
                let Aabb { low, high } =
                    Aabb::of_points(region.corners().map(|corner| in_axes(corner - center, u, v).push(0.0)));
                let [from, to] = angles_over(low.xy(), high.xy());
                let whole = Intersection { path: Path::Conic(curve), range: [0.0, TAU], ends: None };
                Some(if to - from < PI { Intersection::cut_off(curve, [from, to]) } else { whole })
            }
        }
    }

    pub fn is_cut_off(&self, end: usize) -> bool {
        self.ends.is_some_and(|ends| ends[end] == End::CutOff)
    }
}
