//! An edge's curve as other programs know curves.

use std::f64::consts::TAU;

use nalgebra::{DMatrix, Matrix2};
use quadra_geometry::{Vec2, Vec3};
use quadra_solid::{Curve, Model, SolidError};
use quadra_topology::{Cause, Edge, Path, TopologyError, Vertex, sampling};

use super::Spline;

/// A spline stays within this share of the model's size of both its surfaces. It is a third of what is promised.
const SPLINE_ERROR: f64 = 3e-8;
const MOST_POINTS: usize = 4000;
/// Each round halves the steps that stray. At a kink, where two branches all but touch, the error only halves too.
const MOST_ROUNDS: usize = 32;
/// An ellipse whose axes differ by less than this share is a circle.
const ROUND: f64 = 1e-9;
/// A traced edge is taken for an ellipse only if that is at most this many times the model's size.
const LARGEST_ELLIPSE: f64 = 100.0;
/// Where surfaces meet at a shallow angle, being near both is not yet being near the edge. A spline is held nearer to
/// them by the sine of that angle, down to this.
const SHALLOWEST: f64 = 0.02;
/// A stray point is drawn on to its edge in at most so many steps,
const NEWTON_STEPS: usize = 8;
/// and by at most this share of the model's size. Further off, it may have reached another branch.
const FURTHEST_DRAWN: f64 = 2e-4;
/// Singular values below this are rounding, and are left out of a fit.
const SINGULAR: f64 = 1e-14;

/// Each runs from the edge's first vertex to its second.
#[derive(Clone, Debug, PartialEq)]
pub enum Geometry {
    Line,
    /// `center + cos a · major + sin a · minor` for rising `a`. It is a circle if the two are of one length.
    Ellipse {
        center: Vec3,
        major: Vec3,
        minor: Vec3,
        angles: [f64; 2],
    },
    Spline(Spline),
}

impl Geometry {
    /// `vertices` are those that the edge's ends refer to.
    pub(super) fn of(model: &Model, edge: &Edge, vertices: &[Vertex]) -> Result<Geometry, TopologyError> {
        match edge.path {
            Path::Conic(Curve::Line { .. }) => Ok(Geometry::Line),
            Path::Conic(Curve::Ellipse { center, u, v }) => Ok(Geometry::ellipse(center, [u, v], edge.range)),
            Path::Traced(_) if model.is_cancelled() => Err(SolidError::Cancelled.into()),
            Path::Traced(_) => {
                let fitter = Fitter { model, edge, ends: edge.ends.map(|end| vertices[end as usize].point) };
                let samples: Vec<f64> =
                    sampling::fine(edge, &[], vertices, f64::INFINITY).iter().map(|sample| sample.u).collect();
                let fitted = fitter.ellipse(&samples).or_else(|| fitter.spline(samples).map(Geometry::Spline));
                fitted.ok_or_else(|| {
                    TopologyError::at(Cause::RoughEdge, edge.middle(), edge.uses.iter().map(|side| side.sheet))
                })
            }
        }
    }

    /// From any two conjugate half axes. Its angles start within the first turn, and a circle's at 0.
    fn ellipse(center: Vec3, [u, v]: [Vec3; 2], range: [f64; 2]) -> Geometry {
        let longest = (2.0 * u.dot(&v)).atan2(u.norm_squared() - v.norm_squared()) / 2.0;
        let (major, minor) = (u * longest.cos() + v * longest.sin(), v * longest.cos() - u * longest.sin());
        let [from, to] = range.map(|angle| angle - longest);
        let start = from.rem_euclid(TAU);
        let ellipse = Geometry::Ellipse { center, major, minor, angles: [start, start + to - from] };
        if ellipse.radius().is_none() {
            return ellipse;
        }
        let (sin, cos) = from.sin_cos();
        Geometry::Ellipse {
            center,
            major: major * cos + minor * sin,
            minor: minor * cos - major * sin,
            angles: [0.0, to - from],
        }
    }

    /// The radius, if it is a circle.
    pub fn radius(&self) -> Option<f64> {
        let Geometry::Ellipse { major, minor, .. } = self else { return None };
        (major.norm() - minor.norm() <= ROUND * major.norm()).then(|| (major.norm() + minor.norm()) / 2.0)
    }
}

/// Finds a curve for a traced edge.
struct Fitter<'a> {
    model: &'a Model,
    edge: &'a Edge,
    ends: [Vec3; 2],
}

impl Fitter<'_> {
    /// How far a point is from the surfaces of the edge.
    fn stray(&self, point: Vec3) -> f64 {
        self.edge.uses.iter().map(|side| self.model.sheet(side.sheet).distance(point).abs()).fold(0.0, f64::max)
    }

    /// A point of the edge. Where a trace is bridged past a near tangency it strays, and is drawn back on to its surfaces.
    fn point(&self, u: f64) -> Vec3 {
        let (traced, size) = (self.edge.path.at(u), self.model.tolerance().size);
        if self.stray(traced) <= SPLINE_ERROR * size {
            return traced;
        }
        let sheets = [0, self.edge.uses.len() - 1].map(|side| self.model.sheet(self.edge.uses[side].sheet));
        let nearer = |&point: &Vec3| {
            let ([a, b], [to_a, to_b]) = (sheets.map(|own| own.normal(point)), sheets.map(|own| own.distance(point)));
            let along = a.cross(&b);
            Some(point - (b.cross(&along) * to_a + along.cross(&a) * to_b) / along.norm_squared())
        };
        let mut steps = std::iter::successors(Some(traced), nearer).take(NEWTON_STEPS);
        let drawn = steps.find(|&point| point.sum().is_finite() && self.stray(point) <= self.model.tolerance().length);
        drawn.filter(|point| (point - traced).norm() <= FURTHEST_DRAWN * size).unwrap_or(traced)
    }

    /// Some traced curves are ellipses after all, as where two cones touch one ball.
    fn ellipse(&self, samples: &[f64]) -> Option<Geometry> {
        let (Fitter { edge, ends, .. }, on_sheet) = (self, 2.0 * self.model.tolerance().length);
        let thirds =
            samples.windows(2).flat_map(|step| [0.2, 0.5, 0.8].map(|share| step[0] + share * (step[1] - step[0])));
        let points: Vec<Vec3> = thirds.map(|u| edge.path.at(u)).collect();
        let middle = points.iter().sum::<Vec3>() / points.len() as f64;
        let normal = points
            .windows(2)
            .map(|pair| (pair[0] - middle).cross(&(pair[1] - middle)))
            .sum::<Vec3>()
            .try_normalize(0.0)?;
        if points.iter().any(|point| (point - middle).dot(&normal).abs() > on_sheet) {
            return None;
        }
        let x = (points[0] - middle).normalize();
        let (y, scale) = (normal.cross(&x), (points[0] - middle).norm());
        let flat: Vec<Vec2> =
            points.iter().map(|point| Vec2::new((point - middle).dot(&x), (point - middle).dot(&y)) / scale).collect();
        // The middle is inside any ellipse through the points, so its equation can be scaled to end in "= 1".
        let terms = DMatrix::from_fn(flat.len(), 5, |row, k| {
            [flat[row].x * flat[row].x, flat[row].x * flat[row].y, flat[row].y * flat[row].y, flat[row].x, flat[row].y]
                [k]
        });
        let fit = terms.svd(true, true).solve(&DMatrix::repeat(flat.len(), 1, 1.0), SINGULAR).ok()?;
        let form = Matrix2::new(fit[0], fit[1] / 2.0, fit[1] / 2.0, fit[2]);
        let offset = form.try_inverse()? * Vec2::new(fit[3], fit[4]) / -2.0;
        let eigen = (form / (1.0 + offset.dot(&(form * offset)))).symmetric_eigen();
        let (radii, axis) = (
            eigen.eigenvalues.map(|value| scale / value.sqrt()),
            eigen.eigenvectors.column(eigen.eigenvalues.imin()).into_owned(),
        );
        let (center, along) = (middle + (x * offset.x + y * offset.y) * scale, x * axis.x + y * axis.y);
        let (major, minor) = (along * radii.max(), normal.cross(&along) * radii.min());
        let angle = |point: Vec3| {
            ((point - center).dot(&minor) / minor.norm_squared())
                .atan2((point - center).dot(&major) / major.norm_squared())
        };
        let turn = if ends[0] == ends[1] { TAU } else { (angle(ends[1]) - angle(ends[0])).rem_euclid(TAU) };
        let (curve, start) = (Curve::Ellipse { center, u: major, v: minor }, angle(ends[0]));
        let is_true = radii.iter().all(|&radius| radius < LARGEST_ELLIPSE * self.model.tolerance().size)
            && (0..=32).all(|step| self.stray(curve.at(start + turn * f64::from(step) / 32.0)) <= on_sheet)
            && ends.iter().all(|&end| (curve.at(angle(end)) - end).norm() <= on_sheet)
            && (angle(edge.middle()) - start).rem_euclid(TAU) < turn;
        is_true.then(|| Geometry::ellipse(center, [major, minor], [start, start + turn]))
    }

    fn spline(&self, mut samples: Vec<f64>) -> Option<Spline> {
        let (Fitter { edge, ends, .. }, allowed) = (self, SPLINE_ERROR * self.model.tolerance().size);
        while samples.len() < 5 {
            samples = samples
                .windows(2)
                .flat_map(|step| [step[0], halfway(&edge.path, step)])
                .chain([edge.range[1]])
                .collect();
        }
        for _ in 0..MOST_ROUNDS {
            let mut points: Vec<Vec3> = samples.iter().map(|&u| self.point(u)).collect();
            (points[0], points[samples.len() - 1]) = (ends[0], ends[1]);
            let mut places = vec![0.0];
            points.windows(2).for_each(|pair| places.push(places[places.len() - 1] + (pair[1] - pair[0]).norm()));
            let spline = Spline::through(&points, &places)?;
            let mut finer = vec![samples[0]];
            for (step, span) in samples.windows(2).zip(places.windows(2)) {
                // Where the surfaces meet at a shallow angle, being near both is not yet being near the edge.
                // Beside a tangency or a sewn vertex, the edge's own points are less exact.
                let own = [step[0], (step[0] + step[1]) / 2.0, step[1]].map(|u| self.stray(self.point(u)));
                let own =
                    own.into_iter().chain(span.iter().map(|&place| self.stray(spline.at(place)))).fold(0.0, f64::max);
                let error = |share: f64| {
                    let point = spline.at(span[0] + share * (span[1] - span[0]));
                    let normals =
                        [0, edge.uses.len() - 1].map(|side| self.model.sheet(edge.uses[side].sheet).normal(point));
                    (self.stray(point) - 2.0 * own) / normals[0].cross(&normals[1]).norm().max(SHALLOWEST)
                };
                finer.extend(
                    (![0.3, 0.5, 0.7].into_iter().all(|share| error(share) <= allowed))
                        .then(|| halfway(&edge.path, step)),
                );
                finer.push(step[1]);
            }
            if finer.len() == samples.len() || finer.len() > MOST_POINTS {
                return (finer.len() == samples.len()).then_some(spline);
            }
            samples = finer;
        }
        None
    }
}

/// The parameter of the point that is about equally far from both ends of a step.
fn halfway(path: &Path, step: &[f64]) -> f64 {
    let ends = [path.at(step[0]), path.at(step[1])];
    let (mut from, mut to) = (step[0], step[1]);
    for _ in 0..6 {
        let middle = (from + to) / 2.0;
        if (path.at(middle) - ends[0]).norm() < (path.at(middle) - ends[1]).norm() {
            from = middle
        } else {
            to = middle
        }
    }
    (from + to) / 2.0
}
