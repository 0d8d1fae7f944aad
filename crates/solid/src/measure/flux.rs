//! Integrals over the boundary that, by the divergence theorem, are the solid's volume and moments.

use std::f64::consts::{FRAC_PI_2, TAU};
use std::ops::{Add, Mul};

use quadra_geometry::{Mat3, Vec3};
use smallvec::SmallVec;

use super::Measures;
use super::bands::{Band, Orientation};
use super::cells::{Cells, Polygon, Visitor};
use super::discs::Moments;
use super::quadrature::{GAUSS_3, KRONROD_21, adaptive};
use super::strips::Strip;
use super::sweep::{Cell, Interval};
use crate::eased;
use crate::{Chart, Curve, Model, SolidError};

/// The normals of a closed surface sum to nothing. Beyond this share of its area, a face was lost: the result is refused.
const WORST_IMBALANCE: f64 = 1e-6;
/// A moment below this share of its scale is what rounding leaves of a zero.
const ROUNDING: f64 = 1e-12;
/// An edge whose place changes by less than this share of a cell's height runs along a parallel.
const PARALLEL: f64 = 1e-13;

/// With p the position, n the normal and w = p·n, the integrals of 1, w, w·p, w·p·pᵀ and n.
/// A function homogeneous of degree k has a volume integral of its own times w, over k + 3.
#[derive(Clone, Copy, Debug)]
pub(super) struct Flux([f64; 14]);

impl Flux {
    pub const ZERO: Flux = Flux([0.0; 14]);

    /// Of a bit of surface at `p`, whose outward normal times its area is `n`.
    #[inline]
    fn add_element(&mut self, p: Vec3, n: Vec3) {
        let w = p.dot(&n);
        let (x, y, z) = (w * p.x, w * p.y, w * p.z);
        let terms = [n.norm(), w, x, y, z, x * p.x, y * p.y, z * p.z, x * p.y, y * p.z, z * p.x, n.x, n.y, n.z];
        *self = *self + Flux(terms);
    }

    /// Of a flat region at `w` from the origin.
    fn of_flat(&Moments { area, first, second }: &Moments, normal: Vec3, w: f64) -> Flux {
        let (p, pp, n) = (first * w, second * w, normal * area);
        Flux([area, w * area, p.x, p.y, p.z, pp.m11, pp.m22, pp.m33, pp.m12, pp.m23, pp.m31, n.x, n.y, n.z])
    }

    pub fn area(&self) -> f64 {
        self.0[0]
    }

    /// The normals of a closed surface sum to nothing.
    pub fn imbalance(&self) -> f64 {
        Vec3::from_row_slice(&self.0[11..]).norm()
    }

    pub fn distance(&self, other: &Flux) -> f64 {
        self.0.iter().zip(other.0).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
    }
}

impl Add for Flux {
    type Output = Flux;

    #[inline]
    fn add(mut self, other: Flux) -> Flux {
        for i in 0..self.0.len() {
            self.0[i] += other.0[i];
        }
        self
    }
}

impl Mul<f64> for Flux {
    type Output = Flux;

    #[inline]
    fn mul(mut self, factor: f64) -> Flux {
        self.0.iter_mut().for_each(|term| *term *= factor);
        self
    }
}

/// Integrates in units of the model's size, about its middle, so that all terms are of one magnitude.
#[derive(Clone, Copy)]
pub(super) struct Integrator {
    origin: Vec3,
    unit: f64,
    /// The model's tolerance and noise, in those units.
    length: f64,
    noise: f64,
    /// Above zero, every curve is classified afresh, with no trust that a strip keeps its pattern.
    pub effort: u32,
    total: Flux,
}

impl Integrator {
    pub fn new(model: &Model) -> Integrator {
        let tolerance = model.tolerance();
        let (length, noise) = (tolerance.length / tolerance.size, tolerance.noise / tolerance.size);
        let origin = if model.extent().is_empty() { Vec3::zeros() } else { model.extent().center() };
        Integrator { origin, unit: tolerance.size, length, noise, effort: 0, total: Flux::ZERO }
    }

    pub fn with_effort(self, effort: u32) -> Integrator {
        Integrator { effort, ..self }
    }

    pub fn over(mut self, cells: &Cells) -> Flux {
        match (self.effort == 0).then(|| cells.bands()).flatten() {
            Some(bands) => bands.iter().for_each(|band| self.band(band)),
            None => cells.visit(&mut self),
        }
        self.total
    }

    fn band(&mut self, Band { chart, window, change }: &Band) {
        let (intervals, integrator) = ([Interval { range: window.s, ends: [None; 2], faces_out: true }], *self);
        self.change(*change, || {
            // Over a whole turn, even steps are exact for a trigonometric polynomial of lower degree than their number.
            let at = |step: u32| {
                let (sin, cos) = (f64::from(step) * TAU / 6.0).sin_cos();
                integrator.along(chart, chart.meridian_at(sin, cos), &intervals)
            };
            (0..6).fold(Flux::ZERO, |sum, step| sum + at(step)) * (TAU / 6.0)
        });
    }

    /// Counts a region in one orientation in place of another. `flux` gives it as it is when it faces out.
    fn change(&mut self, change: [Orientation; 2], flux: impl FnOnce() -> Flux) {
        let [from, to] = change.map(|orientation| orientation.map_or(0.0_f64, |out| if out { 1.0 } else { -1.0 }));
        if from != to {
            let outward = flux();
            let mut flux = outward * (to - from);
            flux.0[0] = outward.area() * (to.abs() - from.abs());
            self.total = self.total + flux;
        }
    }

    pub fn area(&self, flux: &Flux) -> f64 {
        flux.area() * self.unit * self.unit
    }

    pub fn measures(&self, flux: &Flux) -> Result<Measures, SolidError> {
        let [area, w, x, y, z, xx, yy, zz, xy, yz, zx, ..] = flux.0;
        let volume = w / 3.0;
        let imbalance = flux.imbalance();
        if imbalance.is_nan() || imbalance > WORST_IMBALANCE * area + 16.0 * self.length {
            return Err(SolidError::Inconsistent);
        }
        // Solids that only touch leave slivers of rounding error: open ones, or with no thickness.
        if volume <= self.noise * area + imbalance {
            return Ok(Measures { volume: 0.0, area: 0.0, centroid: None, inertia: Mat3::zeros() });
        }
        let centroid = Vec3::new(x, y, z) / 4.0 / volume;
        let spread = Mat3::new(xx, xy, zx, xy, yy, yz, zx, yz, zz) / 5.0 - centroid * centroid.transpose() * volume;
        let inertia = Mat3::identity() * spread.trace() - spread;
        // What symmetry makes zero is reported as zero.
        let cleaned = |value: f64, scale: f64| if value.abs() < ROUNDING * scale { 0.0 } else { value };
        Ok(Measures {
            volume: volume * self.unit.powi(3),
            area: self.area(flux),
            centroid: Some((self.origin + centroid * self.unit).map(|x| cleaned(x, self.unit))),
            inertia: inertia
                .map(|term| cleaned(term, inertia.amax().min(1e3 * inertia.diagonal().min())) * self.unit.powi(5)),
        })
    }

    /// The flux for each unit of `t`, along some intervals of the curve there.
    fn along(&self, chart: &Chart, (curve, drift): (Curve, Curve), intervals: &[Interval]) -> Flux {
        let handedness = chart.to_world.determinant().signum() / (self.unit * self.unit);
        let (mut flux, per_unit) = (Flux::ZERO, 1.0 / self.unit);
        for &Interval { range: [from, to], faces_out, .. } in intervals {
            let sense = if faces_out { handedness } else { -handedness };
            let element = |flux: &mut Flux, point: Vec3, normal: Vec3| {
                flux.add_element((point - self.origin) * per_unit, normal * sense)
            };
            let sample = |flux: &mut Flux, s: f64, weight: f64| {
                element(flux, curve.at(s), drift.at(s).cross(&curve.velocity(s)) * weight)
            };
            let density = |s: f64| {
                let mut flux = Flux::ZERO;
                sample(&mut flux, s, 1.0);
                flux
            };
            match (curve, drift) {
                // A chamfer's chords twist, so its area is no polynomial.
                _ if !chart.is_flat() && !chart.is_revolved() && !chart.is_doubly_curved() => {
                    flux = flux + adaptive(density, [from, to], 0.0);
                }
                (Curve::Ellipse { .. }, _) if !chart.is_true_to_shape => {
                    flux = flux + adaptive(density, [from, to], 0.0);
                }
                (Curve::Ellipse { center, u, v }, Curve::Ellipse { center: far, u: near, v: side }) => {
                    arc_nodes([from, to], |sin, cos, weight| {
                        element(
                            &mut flux,
                            center + u * cos + v * sin,
                            (far + near * cos + side * sin).cross(&(v * cos - u * sin)) * weight,
                        );
                    });
                }
                _ => {
                    let (middle, half) = ((from + to) / 2.0, (to - from) / 2.0);
                    GAUSS_3
                        .into_iter()
                        .for_each(|(node, weight)| sample(&mut flux, middle + half * node, half * weight));
                }
            }
        }
        flux
    }

    fn strip(&self, cell: &Cell, strip: &Strip, negligible: f64) -> Flux {
        let (chart, [from, to]) = (cell.chart, strip.range);
        let stretches_at = |t: f64, curve: &Curve| {
            let followed = if self.effort > 0 { None } else { cell.followed(&strip.intervals, curve) };
            followed.unwrap_or_else(|| cell.intervals(t, curve))
        };
        let is_level_at = |share: f64| {
            let t = from + share * (to - from);
            let intervals = stretches_at(t, &chart.curve(t));
            let ends = |intervals: &[Interval]| {
                intervals.iter().flat_map(|interval| interval.range).collect::<SmallVec<[f64; 4]>>()
            };
            let (here, middle) = (ends(&intervals), ends(&strip.intervals));
            here.len() == middle.len()
                && here.iter().zip(middle).all(|(a, b)| (a - b).abs() < PARALLEL * cell.window.size().y)
        };
        // Between parallels the flux is a trigonometric polynomial of `t`.
        if chart.is_true_to_shape && chart.is_revolved() && is_level_at(0.113) && is_level_at(0.871) {
            let mut flux = Flux::ZERO;
            arc_nodes(strip.range, |sin, cos, weight| {
                flux = flux + self.along(chart, chart.meridian_at(sin, cos), &strip.intervals) * weight
            });
            return flux;
        }
        let density = |share: f64| {
            let (t, speed) = eased(strip.range, share);
            let curves = chart.curve_and_drift(t);
            self.along(chart, curves, &stretches_at(t, &curves.0)) * speed
        };
        adaptive(density, [0.0, 1.0], negligible)
    }
}

/// The sine, cosine and weight of nodes that integrate a trigonometric polynomial of degree 5 to about 1e-12.
#[inline]
fn arc_nodes([from, to]: [f64; 2], mut visit: impl FnMut(f64, f64, f64)) {
    let parts = ((to - from) / (1.01 * FRAC_PI_2)).ceil();
    let half = (to - from) / parts / 2.0;
    let offsets: [_; 5] =
        std::array::from_fn(|i| ((half * KRONROD_21[2 * i + 1].0).sin_cos(), half * KRONROD_21[2 * i + 1].2));
    for part in 0..parts as u32 {
        let (sin, cos) = (from + half * f64::from(2 * part + 1)).sin_cos();
        for ((step_sin, step_cos), weight) in offsets {
            visit(sin * step_cos + cos * step_sin, cos * step_cos - sin * step_sin, weight);
            visit(sin * step_cos - cos * step_sin, cos * step_cos + sin * step_sin, weight);
        }
    }
}

impl Visitor for Integrator {
    const TAKES_DISCS: bool = true;

    /// Starts with the whole polygon as it is outside every disc, and corrects it for each disc in turn.
    fn polygon(&mut self, &Polygon { corners, normal, sides, discs }: &Polygon) {
        let (origin, unit) = (self.origin, self.unit);
        let corners: SmallVec<[Vec3; 8]> = corners.iter().map(|corner| (corner - origin) / unit).collect();
        let sense = |inside: &dyn Fn(u32) -> bool| sides.orientation(&mut |sheet| inside(sheet));
        let mut change = |from: Orientation, to: Orientation, moments: &dyn Fn() -> Moments| {
            self.change([from, to], || Flux::of_flat(&moments(), normal, corners[0].dot(&normal)));
        };
        change(None, sense(&|_| false), &|| Moments::of_polygon(&corners, normal));
        for (rank, disc) in discs.iter().enumerate().filter(|(_, disc)| disc.radius > 0.0) {
            let surrounds = |sheet| {
                discs[..rank]
                    .iter()
                    .any(|other| other.sheet == sheet && (other.center - disc.center).norm() < other.radius)
            };
            let part =
                || Moments::of_polygon_in_disc(&corners, normal, (disc.center - origin) / unit, disc.radius / unit);
            change(sense(&surrounds), sense(&|sheet| sheet == disc.sheet || surrounds(sheet)), &part);
        }
    }

    fn cell(&mut self, cell: &Cell) {
        let lengths = cell.window.size().component_mul(&cell.chart.speeds(&cell.window)) / self.unit;
        for strip in cell.strips() {
            self.total = self.total + self.strip(cell, &strip, self.noise * lengths.max());
        }
    }
}
