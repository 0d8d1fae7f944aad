//! An edge in the coordinates of its face. Programs that are left to work this out do so only roughly.

use quadra_geometry::{Vec2, Vec3};
use quadra_topology::sampling::Sample;
use quadra_topology::{Coedge, Face};

use super::{Boundary, Geometry, RationalSurface, Spline};

const MOST_POINTS: usize = 2000;
/// The image of such a curve is within this share of the model's size of the edge's own.
const ERROR: f64 = 3e-9;
/// Within this many times that error of the axis, `t` runs wild.
const NEAR_AXIS: f64 = 1e3;
/// A coordinate that changes by less than this is constant.
const LEVEL: f64 = 1e-9;

impl Boundary<'_> {
    /// A spline of `(t, s, 0)`, or of the parameters of the face's `rational` surface, with the edge's own parameter.
    /// `None` where there is no need, on a plane or along a coordinate line; and near a pole.
    pub fn pcurve(&self, face: &Face, coedge: &Coedge, rational: Option<&RationalSurface>) -> Option<Spline> {
        let (topology, edge) = (self.topology, self.topology.edge(coedge));
        let (domain, error) = (topology.domain(face), ERROR * topology.model().tolerance().size);
        let (at, mut steps): (&dyn Fn(f64) -> Vec3, Vec<f64>) = match &self.curves[coedge.edge as usize] {
            _ if domain.chart.is_flat() => return None,
            Geometry::Line => return None,
            Geometry::Ellipse { center, major, minor, angles: [from, to] } => (
                &move |angle: f64| center + major * angle.cos() + minor * angle.sin(),
                (0..=16).map(|step| from + (to - from) * f64::from(step) / 16.0).collect(),
            ),
            Geometry::Spline(spline) => (&|u| spline.at(u), halved(&spline.knots[3..spline.knots.len() - 3], |_| true)),
        };
        if domain.chart.is_revolved()
            && steps.iter().any(|&u| domain.chart.local(at(u)).xy().norm() < NEAR_AXIS * error)
        {
            return None;
        }
        // The places run on from the edge's start, which must be in the right turn for its face.
        let (samples, mut near) = (
            [0.0, 0.02, 0.5, 0.98, 1.0].map(|share| edge.range[0] + share * (edge.range[1] - edge.range[0])),
            Vec::new(),
        );
        topology.add_places(face, coedge, &samples.map(|u| Sample::of(&edge.path, u)), &mut near);
        let start = near[if coedge.is_forward == face.faces_out { 0 } else { near.len() - 1 }];
        while steps.len() < MOST_POINTS {
            let places = steps.iter().scan(start, |last, &u| {
                *last = domain.place_near(at(u), *last);
                Some(*last)
            });
            let points: Vec<Vec3> =
                places.map(|place| rational.map_or(place, |surface| surface.parameters(place)).push(0.0)).collect();
            if (0..2).any(|axis| points.iter().all(|point| (point[axis] - points[0][axis]).abs() < LEVEL)) {
                return None;
            }
            let spline = Spline::through(&points, &steps)?;
            let strays = |u: f64| {
                let parameters: Vec2 = spline.at(u).xy();
                let (got, want) =
                    (rational.map_or(parameters, |surface| surface.place(parameters)), domain.chart.coordinates(at(u)));
                (domain.chart.point(got.x, got.y) - domain.chart.point(want.x, want.y)).norm() > error
            };
            let finer = halved(&steps, strays);
            if finer.len() == steps.len() {
                return Some(spline);
            }
            steps = finer;
        }
        None
    }
}

/// With the middle of each step, where that is `wanted`.
pub(super) fn halved(places: &[f64], wanted: impl Fn(f64) -> bool) -> Vec<f64> {
    let later = places
        .windows(2)
        .flat_map(|step| [Some((step[0] + step[1]) / 2.0).filter(|&middle| wanted(middle)), Some(step[1])]);
    [places[0]].into_iter().chain(later.flatten()).collect()
}
