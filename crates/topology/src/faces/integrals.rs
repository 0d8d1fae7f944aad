//! The area and flux within a loop, from its edges alone, by Green's theorem.

use std::f64::consts::FRAC_PI_4;
use std::ops::AddAssign;

use quadra_geometry::{Vec2, Vec3};
use quadra_solid::{Chart, Curve};

use super::{Half, Layer};
use crate::evaluator::within;
use crate::sampling::{Sample, whole_steps};
use crate::{Domain, Path};

/// Nodes and weights on `0..1`. Exact to degree 5.
const GAUSS: [(f64, f64); 3] =
    [(0.112_701_665_379_258_3, 5.0 / 18.0), (0.5, 8.0 / 18.0), (0.887_298_334_620_741_7, 5.0 / 18.0)];
/// A stretch of an edge is halved until one parabola and two agree to this share of the square of the model's size.
/// Extrapolation then gains about two digits more.
const AGREEMENT: f64 = 1e-6;
/// The error is taken to be at least this share of a chord times the distance by which its parabola misses the curve.
const MISS_SHARE: f64 = 0.02;
/// A loop whose area is too doubtful to have a sign is integrated again, with that share cut by these factors.
const CARE: [f64; 3] = [1.0, 1e-3, 1e-6];
/// No stretch is halved more often. Only one that is all rounding error would be.
const DEEPEST: u32 = 9;

/// In the chart's own frame. They are positive for an anticlockwise loop.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Integrals {
    pub area: f64,
    pub doubt: f64,
    /// Of the offset from the middle of the model, through the sheet's outside.
    pub flux: f64,
}

impl AddAssign for Integrals {
    fn add_assign(&mut self, other: Integrals) {
        *self =
            Integrals { area: self.area + other.area, doubt: self.doubt + other.doubt, flux: self.flux + other.flux };
    }
}

impl Layer<'_> {
    pub(super) fn integrals(&self, halves: impl Iterator<Item = Half> + Clone) -> Integrals {
        let mut integrals = Integrals::default();
        for care in CARE {
            integrals = self.integrals_by(halves.clone(), care * AGREEMENT * self.evaluator.size().powi(2));
            if integrals.area.abs() >= 4.0 * integrals.doubt {
                break;
            }
        }
        integrals
    }

    fn integrals_by(&self, halves: impl Iterator<Item = Half>, allowed: f64) -> Integrals {
        let (domain, chart) = (self.domain, &self.domain.chart);
        let origin = chart.local(self.evaluator.model.extent().center());
        let (mut total, mut ends) = (Integrals::default(), None::<[Vec2; 2]>);
        let (mut samples, mut places) = (Vec::new(), Vec::new());
        for half in halves {
            let edge = self.edge(&half);
            let is_conic_on_plane = chart.is_flat() && matches!(edge.path, Path::Conic(_));
            let is_straight = edge.path.is_line() || edge.seam.is_some() || domain.rate_along(&edge.path).is_some();
            let [from, to] = if is_conic_on_plane {
                let [from, to] = edge.range.map(|u| chart.local(edge.path.at(u)).xy());
                if half.is_left { [from, to] } else { [to, from] }
            } else {
                samples.clear();
                places.clear();
                samples.extend(steps(&edge.path, edge.range, is_straight).map(|u| Sample::of(&edge.path, u)));
                self.add_places(&half, &samples, &mut places);
                [places[0], places[places.len() - 1]]
            };
            let [start, last] = ends.unwrap_or([from; 2]);
            let under = Under { domain, origin, base: start.y };
            // Along a pole, and across the gap at a tolerant vertex.
            total += under.chord(last, from);
            if is_conic_on_plane || is_straight {
                let area = if is_conic_on_plane { segment_area(&edge.path, edge.range, chart) } else { 0.0 };
                let area = if half.is_left { area } else { -area };
                total += Integrals { area, doubt: 0.0, flux: -origin.z * area };
                total += under.chord(from, to);
            } else {
                let node =
                    |rank: usize| (samples[if half.is_left { rank } else { samples.len() - 1 - rank }], places[rank]);
                for nodes in (0..samples.len() - 1).step_by(2).map(|rank| [rank, rank + 1, rank + 2].map(node)) {
                    total += under.arc(&edge.path, nodes, under.parabola(nodes), allowed, DEEPEST);
                }
            }
            ends = Some([start, to]);
        }
        if let Some([start, last]) = ends {
            total += Under { domain, origin, base: start.y }.chord(last, start);
        }
        total
    }
}

/// An even number of steps from end to end, of which each pair is even and has no joint in it.
fn steps(path: &Path, range: [f64; 2], is_straight: bool) -> impl Iterator<Item = f64> {
    let joints = path.joints(range);
    let count = match path {
        Path::Conic(_) if !is_straight => 2 * ((range[1] - range[0]) / FRAC_PI_4).ceil().max(1.0) as usize,
        _ => 4,
    };
    (0..=count * (joints.len() - 1)).map(move |step| {
        let stretch = (step / count).min(joints.len() - 2);
        within([joints[stretch], joints[stretch + 1]], (step - stretch * count) as f64 / count as f64)
    })
}

/// The signed area between an arc on a plane and its chord.
fn segment_area(path: &Path, [from, to]: [f64; 2], chart: &Chart) -> f64 {
    let Path::Conic(Curve::Ellipse { u, v, .. }) = path else { return 0.0 };
    u.cross(v).dot(&chart.to_world.vector(Vec3::z())) * (to - from - (to - from).sin()) / 2.0
}

/// Integrates between a curve in a chart and the level `base` of `s`.
struct Under<'a> {
    domain: &'a Domain,
    origin: Vec3,
    base: f64,
}

impl Under<'_> {
    fn chord(&self, from: Vec2, to: Vec2) -> Integrals {
        if from.x == to.x {
            Integrals::default()
        } else if self.domain.chart.is_flat() {
            let area = (from.x - to.x) * ((from.y + to.y) / 2.0 - self.base);
            Integrals { area, doubt: 0.0, flux: -self.origin.z * area }
        } else {
            // The flux goes with the sine and cosine of `t`, which three nodes follow for an eighth of a turn.
            let steps = whole_steps((to.x - from.x).abs() / FRAC_PI_4).max(1.0);
            let (along, mut total) = ((to - from) / steps, Integrals::default());
            (0..steps as u32)
                .for_each(|step| total += self.along(from + along * f64::from(step), along, Vec2::zeros()));
            total
        }
    }

    /// Through three places at even steps of a path's parameter.
    fn parabola(&self, [(_, from), (_, through), (_, to)]: [(Sample, Vec2); 3]) -> Integrals {
        self.along(from, to - from, through * 4.0 - (from + to) * 2.0)
    }

    /// Along the path itself, between those. `whole` is what their parabola gives.
    fn arc(
        &self,
        path: &Path,
        [a, b, c]: [(Sample, Vec2); 3],
        whole: Integrals,
        allowed: f64,
        depth: u32,
    ) -> Integrals {
        let halves = [[a, b], [b, c]].map(|[from, to]| {
            let middle = Sample::of(path, (from.0.u + to.0.u) / 2.0);
            let nodes = [from, (middle, self.domain.place_near(middle.point, (from.1 + to.1) / 2.0)), to];
            (nodes, self.parabola(nodes))
        });
        let (area, flux) = (halves[0].1.area + halves[1].1.area, halves[0].1.flux + halves[1].1.flux);
        // Two areas may agree by chance, so the new points must also be where the parabola foretold.
        let miss = |near: Vec3, far: Vec3, found: Vec3| ((near * 3.0 + b.0.point * 6.0 - far) / 8.0 - found).norm();
        let [first, last] = [a.0.point, c.0.point];
        let misses = miss(first, last, halves[0].0[1].0.point) + miss(last, first, halves[1].0[1].0.point);
        let doubt = (area - whole.area).abs().max(MISS_SHARE * misses * (last - first).norm());
        if doubt <= allowed || depth == 0 {
            // A parabola's error goes with the fourth power of its step.
            return Integrals {
                area: area + (area - whole.area) / 15.0,
                doubt,
                flux: flux + (flux - whole.flux) / 15.0,
            };
        }
        let mut total = Integrals::default();
        halves.into_iter().for_each(|(nodes, whole)| total += self.arc(path, nodes, whole, allowed, depth - 1));
        total
    }

    /// Along `from + x · chord + x (1 − x) · bulge`.
    fn along(&self, from: Vec2, chord: Vec2, bulge: Vec2) -> Integrals {
        let mut total = Integrals::default();
        for (x, weight) in GAUSS {
            let (place, width) =
                (from + chord * x + bulge * (x * (1.0 - x)), -(chord.x + bulge.x * (1.0 - 2.0 * x)) * weight);
            let (area, flux) = self.domain.chart.area_and_flux(place.x, [self.base, place.y], self.origin);
            total += Integrals { area: area * width, doubt: 0.0, flux: flux * width };
        }
        total
    }
}
