//! An edge in the coordinates of its face. Programs that are left to work this out do so only roughly.

use std::f64::consts::PI;

use quadra_geometry::{Vec2, Vec3};

use super::layout::unwrapped;
use super::{Face, Geometry, Spline};

const MOST_POINTS: usize = 2000;

impl Face {
    /// A spline of `(t, s, 0)` with the edge's own parameter, whose image is within `error` of the edge. `None` where
    /// there is no need, on a plane or along a coordinate line; and near a pole, where `t` runs wild.
    pub fn imprint(&self, geometry: &Geometry, error: f64) -> Option<Spline> {
        let (at, mut places): (&dyn Fn(f64) -> Vec3, Vec<f64>) = match geometry {
            Geometry::Ellipse { center, major, minor, angles: [from, to] } if !self.chart.is_flat() => (
                &move |angle: f64| center + major * angle.cos() + minor * angle.sin(),
                (0..=16).map(|step| from + (to - from) * f64::from(step) / 16.0).collect(),
            ),
            Geometry::Spline(spline) if !self.chart.is_flat() => {
                (&|u| spline.at(u), halved(&spline.knots[3..spline.knots.len() - 3], |_| true))
            }
            _ => return None,
        };
        let chart = &self.chart;
        if places.iter().any(|&u| chart.local(at(u)).xy().norm() < 1e3 * error) {
            return None;
        }
        while places.len() < MOST_POINTS {
            let points = self.coordinates(places.iter().map(|&u| at(u)));
            let is_level = |axis: usize| points.iter().all(|point| (point[axis] - points[0][axis]).abs() < 1e-9);
            if is_level(0) || is_level(1) {
                return None;
            }
            let spline = Spline::through(&points, &places);
            let strays = |u: f64| {
                let (got, want) = (spline.at(u), chart.coordinates(at(u)));
                (chart.point(got.x, got.y) - chart.point(want.x, want.y)).norm() > error
            };
            let finer = halved(&places, strays);
            if finer.len() == places.len() {
                return Some(spline);
            }
            places = finer;
        }
        None
    }

    /// With no jump in an angle, and `t` within one turn from 0.
    fn coordinates(&self, points: impl Iterator<Item = Vec3>) -> Vec<Vec3> {
        let mut places: Vec<Vec2> = Vec::new();
        for place in points.map(|point| self.chart.coordinates(point)) {
            let near = places.last().unwrap_or(&place);
            let s = if self.chart.is_doubly_curved() { unwrapped(place.y, near.y) } else { place.y };
            places.push(Vec2::new(unwrapped(place.x, near.x), s));
        }
        let middle = places[places.len() / 2].x;
        places.iter().map(|place| Vec3::new(place.x + unwrapped(middle, PI) - middle, place.y, 0.0)).collect()
    }
}

/// With the middle of each step, where that is `wanted`.
fn halved(places: &[f64], wanted: impl Fn(f64) -> bool) -> Vec<f64> {
    let later = places
        .windows(2)
        .flat_map(|step| [Some((step[0] + step[1]) / 2.0).filter(|&middle| wanted(middle)), Some(step[1])]);
    [places[0]].into_iter().chain(later.flatten()).collect()
}
