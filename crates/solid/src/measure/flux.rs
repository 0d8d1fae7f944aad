//! Integrals over the boundary that, by the divergence theorem, are the solid's volume and moments.

use std::f64::consts::FRAC_PI_2;
use std::ops::{Add, Mul};

use quadra_geometry::{Mat3, Vec3};

use super::Measures;
use super::cells::{Cells, Visitor};
use super::events::eased;
use super::quadrature::{GAUSS_3, KRONROD_21, adaptive};
use super::sweep::{Cell, Stretch};
use crate::{Curve, Model, SolidError};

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

    pub fn area(&self) -> f64 {
        self.0[0]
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
    total: Flux,
}

impl Integrator {
    pub fn new(model: &Model) -> Integrator {
        let tolerance = model.tolerance();
        let (length, noise) = (tolerance.length / tolerance.size, tolerance.noise / tolerance.size);
        let origin = if model.extent().is_empty() { Vec3::zeros() } else { model.extent().center() };
        Integrator { origin, unit: tolerance.size, length, noise, total: Flux::ZERO }
    }

    pub fn over(mut self, cells: &Cells) -> Flux {
        cells.visit(&mut self);
        self.total
    }

    pub fn area(&self, flux: &Flux) -> f64 {
        flux.area() * self.unit * self.unit
    }

    pub fn measures(&self, flux: &Flux) -> Result<Measures, SolidError> {
        let [area, w, x, y, z, xx, yy, zz, xy, yz, zx, nx, ny, nz] = flux.0;
        let volume = w / 3.0;
        // The normals of a closed surface sum to nothing.
        let imbalance = Vec3::new(nx, ny, nz).norm();
        if imbalance.is_nan() || imbalance > 1e-6 * area + 16.0 * self.length {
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
        let cleaned = |value: f64, scale: f64| if value.abs() < 1e-12 * scale { 0.0 } else { value };
        Ok(Measures {
            volume: volume * self.unit.powi(3),
            area: self.area(flux),
            centroid: Some((self.origin + centroid * self.unit).map(|x| cleaned(x, self.unit))),
            inertia: inertia
                .map(|term| cleaned(term, inertia.amax().min(1e3 * inertia.diagonal().min())) * self.unit.powi(5)),
        })
    }

    /// The flux for each unit of `t`, along the curve there.
    fn along(&self, cell: &Cell, t: f64) -> Flux {
        let (curve, drift) = (cell.chart.curve(t), cell.chart.drift(t));
        let handedness = cell.chart.to_world.determinant().signum() / (self.unit * self.unit);
        let mut flux = Flux::ZERO;
        for Stretch { range: [from, to], faces_out, .. } in cell.stretches(t, &curve) {
            let sense = if faces_out { handedness } else { -handedness };
            let element = |flux: &mut Flux, point: Vec3, normal: Vec3| {
                flux.add_element((point - self.origin) / self.unit, normal * sense)
            };
            let sample = |flux: &mut Flux, s: f64, weight: f64| {
                element(flux, curve.at(s), drift.at(s).cross(&curve.velocity(s)) * weight)
            };
            match (curve, drift) {
                (Curve::Ellipse { .. }, _) if !cell.chart.is_true_to_shape => {
                    let density = |s: f64| {
                        let mut flux = Flux::ZERO;
                        sample(&mut flux, s, 1.0);
                        flux
                    };
                    flux = flux + adaptive(density, [from, to], 0.0);
                }
                (Curve::Ellipse { center, u, v }, Curve::Ellipse { center: far, u: near, .. }) => {
                    arc_nodes([from, to], |sin, cos, weight| {
                        element(
                            &mut flux,
                            center + u * cos + v * sin,
                            (far + near * cos).cross(&(v * cos - u * sin)) * weight,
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
    fn polygon(&mut self, corners: &[Vec3]) {
        let scaled = |i: usize| (corners[i] - self.origin) / self.unit;
        let mut flux = Flux::ZERO;
        for i in 2..corners.len() {
            let [a, b, c] = [0, i - 1, i].map(scaled);
            // On a plane w is constant, and the middles of a triangle's edges integrate a quadratic exactly.
            let third = (b - a).cross(&(c - a)) / 6.0;
            [a + b, b + c, c + a].into_iter().for_each(|sum| flux.add_element(sum / 2.0, third));
        }
        self.total = self.total + flux;
    }

    fn cell(&mut self, cell: &Cell) {
        let lengths = cell.window.size().component_mul(&cell.chart.speeds(&cell.window)) / self.unit;
        let negligible = self.noise * lengths.max();
        for strip in cell.strips() {
            let is_full = strip.stretches.iter().all(|stretch| stretch.ends == [None; 2]);
            let density = |share: f64| {
                let (t, speed) = eased(strip.range, share);
                self.along(cell, t) * speed
            };
            let flux = if is_full {
                adaptive(|t| self.along(cell, t), strip.range, negligible)
            } else {
                adaptive(density, [0.0, 1.0], negligible)
            };
            self.total = self.total + flux;
        }
    }
}
