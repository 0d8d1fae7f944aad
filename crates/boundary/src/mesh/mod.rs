//! Closed triangle meshes, checked against the exact measures before anyone sees them.

mod manifold;
mod phantom;
mod weld;

use quadra_geometry::Vec3;
use quadra_solid::{Measures, Model, SolidError};
use thiserror::Error;

use crate::faceted;

/// The most triangles in the mesh of one solid.
pub const MAX_TRIANGLES: u64 = 20_000_000;
/// However small a circle is, none of its chords spans more than this angle.
pub(crate) const COARSEST_STEP: f64 = std::f64::consts::TAU / 24.0;

/// A mesh whose area is out by more than this share has lost or gained a sliver, and is made again more finely.
const AREA_AIM: f64 = 0.012;
/// Beyond this it is refused.
const AREA_LIMIT: f64 = 0.02;
const ATTEMPTS: u64 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Triangle {
    /// Anticlockwise from outside.
    pub corners: [u32; 3],
    /// The model's sheet that it stands for.
    pub sheet: u32,
}

/// Every edge joins exactly two triangles, no triangle is collapsed, and every coordinate is a 32-bit float.
/// Where the solid is pinched, distinct vertices share a position.
#[derive(Clone, Debug, Default)]
pub struct Mesh {
    pub vertices: Vec<Vec3>,
    pub triangles: Vec<Triangle>,
    /// A point of each place where the solid meets itself in a point or along a line.
    pub pinches: Vec<Vec3>,
    /// The most that rounding to 32 bits may have moved a vertex.
    pub rounding: f64,
}

#[derive(Clone, Debug, Error, PartialEq)]
pub enum MeshError {
    #[error("the mesh would have more than {MAX_TRIANGLES} triangles")]
    TooManyTriangles,
    #[error("the mesh came out wrong: {0}")]
    Wrong(String),
    #[error(transparent)]
    Solid(#[from] SolidError),
}

/// Triangles as a mesher leaves them: closed, but perhaps with edges too short for a file to hold.
#[derive(Clone, Debug, Default)]
pub(crate) struct Soup {
    pub vertices: Vec<Vec3>,
    pub triangles: Vec<Triangle>,
}

/// The angle of a chord that strays `error` from its circle.
pub(crate) fn chord_angle(radius: f64, error: f64) -> f64 {
    4.0 * (error / radius / 2.0).min(1.0).sqrt().asin()
}

impl Mesh {
    /// A mesh within `tolerance` of the model's surfaces. `measures` are the model's own.
    pub fn of(model: &Model, measures: &Measures, tolerance: f64) -> Result<Mesh, MeshError> {
        if measures.volume == 0.0 {
            return Ok(Mesh::default());
        }
        let rounding = model.extent().reach() * f64::from(f32::EPSILON);
        let mut tolerances = vec![(0.98 * tolerance - rounding).max(tolerance / 2.0); model.sheets().len()];
        let (mut best, mut fault) = (None, String::new());
        for seed in 0..ATTEMPTS {
            let soup = match faceted::soup(model, &tolerances, seed) {
                Err(MeshError::TooManyTriangles) if seed > 0 => break,
                other => other?,
            };
            if model.is_cancelled() {
                return Err(SolidError::Cancelled.into());
            }
            let finished = soup.and_then(|soup| Mesh::finished(phantom::removed(soup, model, tolerance), rounding));
            let Some(mesh) = finished else {
                fault = "it is not closed".into();
                continue;
            };
            let (volume, area) = (mesh.volume(), mesh.area());
            let area_error = (area / measures.area - 1.0).abs();
            let is_right =
                (volume - measures.volume).abs() <= (tolerance + rounding) * measures.area && area_error <= AREA_LIMIT;
            if is_right && area_error <= AREA_AIM {
                return Ok(mesh);
            }
            fault = format!(
                "its volume and area are {volume:.6e} and {area:.6e}, not {:.6e} and {:.6e}",
                measures.volume, measures.area
            );
            mesh.refine(model, &mut tolerances)?;
            best = if is_right { Some(mesh) } else { best };
        }
        best.ok_or(MeshError::Wrong(fault))
    }

    fn finished(soup: Soup, rounding: f64) -> Option<Mesh> {
        let (soup, pinches) = manifold::separated(weld::welded(soup, 2.0 * rounding))?;
        Some(Mesh { vertices: soup.vertices, triangles: soup.triangles, pinches, rounding })
    }

    /// Slivers are lost or gained between sheets that nearly touch, so the curved ones that are most out get finer facets.
    fn refine(&self, model: &Model, tolerances: &mut [f64]) -> Result<(), SolidError> {
        let mut errors = model.sheet_areas()?;
        self.triangles
            .iter()
            .for_each(|triangle| errors[triangle.sheet as usize] -= self.normal(triangle).norm() / 2.0);
        let curved = || (0..errors.len()).filter(|&sheet| !model.sheets()[sheet].is_plane());
        let worst = curved().map(|sheet| errors[sheet].abs()).fold(0.0, f64::max);
        let size = model.tolerance().size;
        for sheet in curved().filter(|&sheet| errors[sheet].abs() >= worst / 50.0) {
            tolerances[sheet] = tolerances[sheet].min(1e-3 * size) / 5.0;
        }
        Ok(())
    }

    pub fn points(&self, triangle: &Triangle) -> [Vec3; 3] {
        triangle.corners.map(|corner| self.vertices[corner as usize])
    }

    /// Outward, and twice as long as the triangle's area.
    pub fn normal(&self, triangle: &Triangle) -> Vec3 {
        let [a, b, c] = self.points(triangle);
        (b - a).cross(&(c - a))
    }

    pub fn area(&self) -> f64 {
        self.triangles.iter().map(|triangle| self.normal(triangle).norm()).sum::<f64>() / 2.0
    }

    pub fn volume(&self) -> f64 {
        let origin = self.vertices.first().copied().unwrap_or_default();
        self.triangles
            .iter()
            .map(|triangle| self.normal(triangle).dot(&(self.points(triangle)[0] - origin)))
            .sum::<f64>()
            / 6.0
    }
}
