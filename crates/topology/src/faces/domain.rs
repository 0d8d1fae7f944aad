//! A sheet's parameter domain: its chart, cut open along seams.

use std::f64::consts::{PI, TAU};

use quadra_geometry::{Vec2, Vec3};
use quadra_solid::{Chart, Curve};

use crate::sampling::Sample;
use crate::{Edge, Path, Vertex};

/// A circle is a parallel if it strays from one by less than this share of its radius.
const PARALLEL: f64 = 1e-10;

/// No edge crosses a seam: each lies within one turn of `t` from 0, and on a ring within one turn of `s` from `s_start`.
#[derive(Clone, Debug)]
pub struct Domain {
    pub sheet: u32,
    /// Its z is the surface's axis or normal.
    pub chart: Chart,
    pub s_start: Option<f64>,
}

/// The same angle, nearest to `near`.
#[inline]
pub fn unwrapped(angle: f64, near: f64) -> f64 {
    if (near - angle).abs() <= PI { angle } else { angle + ((near - angle) / TAU).round() * TAU }
}

impl Domain {
    /// Which of `t` and `s` are angles that go right round.
    pub fn wraps(&self) -> [bool; 2] {
        [!self.chart.is_flat(), self.s_start.is_some()]
    }

    pub fn start(&self) -> Vec2 {
        Vec2::new(0.0, self.s_start.unwrap_or(0.0))
    }

    /// Of a point that is on no seam.
    #[inline]
    pub fn place(&self, point: Vec3) -> Vec2 {
        self.place_near(point, self.start().add_scalar(PI))
    }

    #[inline]
    pub fn place_near(&self, point: Vec3, near: Vec2) -> Vec2 {
        let (place, wraps) = (self.chart.coordinates(point), self.wraps());
        Vec2::from_fn(|k, _| if wraps[k] { unwrapped(place[k], near[k]) } else { place[k] })
    }

    /// The values of `s` at which the sheet closes to a point.
    pub fn poles(&self) -> impl Iterator<Item = f64> + use<> {
        self.chart.s_limits().into_iter().flatten().filter(|s| s.is_finite())
    }

    pub fn is_pole(&self, vertex: &Vertex) -> bool {
        self.poles().any(|s| (self.chart.point(0.0, s) - vertex.point).norm() <= 4.0 * vertex.tolerance)
    }

    /// If a path is a parallel, how `t` changes with its parameter: by 1 or by −1.
    pub(crate) fn rate_along(&self, path: &Path) -> Option<f64> {
        let (Path::Conic(Curve::Ellipse { center, u, v }), true) = (path, self.chart.is_revolved()) else {
            return None;
        };
        let middle = self.chart.local(*center);
        let [u, v] = [u, v].map(|axis| self.chart.local(center + axis) - middle);
        let is_parallel = middle.xy().norm() + u.z.abs() + v.z.abs() <= PARALLEL * u.norm();
        is_parallel.then(|| u.xy().perp(&v.xy()).signum())
    }

    /// Adds the places of an edge's samples, for the face on one side of it. `ends` are its vertices.
    pub fn add_places(
        &self,
        edge: &Edge,
        ends: [&Vertex; 2],
        is_left: bool,
        samples: &[Sample],
        places: &mut Vec<Vec2>,
    ) {
        if self.chart.is_flat() {
            return places.extend(samples.iter().map(|sample| self.chart.local(sample.point).xy()));
        }
        let on_seam = |mut place: Vec2| {
            if let Some(axis) = edge.seam.map(usize::from) {
                // Going up a seam of `t`, the face on the left is the one at the domain's far end.
                place[axis] = self.start()[axis] + if is_left == (axis == 0) { TAU } else { 0.0 };
            }
            place
        };
        if let Some(rate) = self.rate_along(&edge.path) {
            let (middle, u) = (on_seam(self.place(edge.middle())), (edge.range[0] + edge.range[1]) / 2.0);
            return places.extend(samples.iter().map(|sample| middle + Vec2::x() * (rate * (sample.u - u))));
        }
        let (first, last) = (places.len(), samples.len() - 1);
        places.extend(samples.iter().map(|sample| on_seam(self.place(sample.point))));
        for (end, at, next) in [(0, 0, 1), (1, last, last - 1)] {
            // An end may be on a seam, or at a pole where `t` means nothing. The next sample says which side it is on.
            let near = if last > 1 { places[first + next] } else { on_seam(self.place(edge.middle())) };
            let pole = self.poles().min_by(|a, b| (a - near.y).abs().total_cmp(&(b - near.y).abs()));
            places[first + at] = match pole.filter(|_| self.is_pole(ends[end])) {
                Some(s) => Vec2::new(near.x, s),
                None => self.place_near(ends[end].point, near),
            };
        }
    }
}
