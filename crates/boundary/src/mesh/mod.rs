//! Closed triangle meshes, checked against the exact measures before anyone sees them.

mod goal;
mod manifold;
mod phantom;
mod weld;

use quadra_geometry::Vec3;
use quadra_solid::timing::timed;
use quadra_solid::{Model, SolidError};
use quadra_topology::{Cause, Remedy, Topology, TopologyError};
use rayon::prelude::*;
use thiserror::Error;

use crate::faceted;
use crate::tessellate::Tessellator;
use goal::{Goal, Size};

/// The most triangles in the mesh of one solid.
pub const MAX_TRIANGLES: u64 = 20_000_000;

/// A mesh whose area is out by more than this share has lost or gained a sliver, and is made again more finely.
const AREA_AIM: f64 = 0.012;
/// Beyond this it is refused.
const AREA_LIMIT: f64 = 0.02;
/// The shares of the tolerance at which a topology is meshed, until the area is within that limit.
const FINENESS: [f64; 3] = [1.0, 0.2, 0.04];
/// How many ways of nudging the sheets the mesh Boolean tries.
const ATTEMPTS: u64 = 8;
/// Pinches within this share of the model's size of each other are reported as one.
const ONE_PINCH: f64 = 1e-3;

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
    pub method: Method,
}

/// How a mesh was made.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Method {
    #[default]
    ExactBoundary,
    /// With the reason why the exact boundary would not do.
    MeshBoolean(TopologyError),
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

impl Mesh {
    /// A mesh within `tolerance` of the model's surfaces: of its topology, or failing that by the mesh Boolean.
    pub fn of(model: &Model, topology: &Result<Topology, TopologyError>, tolerance: f64) -> Result<Mesh, MeshError> {
        let goal = Goal::new(model, tolerance);
        if Mesh::estimate(topology, tolerance) > MAX_TRIANGLES as f64 {
            return Err(MeshError::TooManyTriangles);
        }
        let made = topology.as_ref().map_err(Clone::clone).and_then(|topology| Mesh::of_topology(topology, &goal));
        let mut mesh = match made {
            Ok(mesh) => mesh,
            Err(TopologyError { cause: Cause::Solid(error), .. }) => return Err(error.into()),
            Err(cause) => timed("mesh Boolean", || Mesh::by_boolean(model, tolerance, cause))?,
        };
        // Facets and rounding can make pinches that the solid does not have.
        mesh.pinches = topology.as_ref().map_or(mesh.pinches, |topology| topology.pinches().to_vec());
        mesh.pinches = distinct(mesh.pinches, model);
        Ok(mesh)
    }

    /// About how many triangles that will have, as far as can be told without making them.
    pub fn estimate(topology: &Result<Topology, TopologyError>, tolerance: f64) -> f64 {
        let of = |topology: &Topology| {
            Tessellator::new(topology, Goal::new(topology.model(), tolerance).chord_error()).estimate()
        };
        topology.as_ref().map_or(0.0, of)
    }

    fn of_topology(topology: &Topology, goal: &Goal) -> Result<Mesh, TopologyError> {
        let model = goal.model;
        // Where anything was in doubt, the faces are also held against measures that use no edges.
        let is_retraced = matches!(topology.remedy(), Some(Remedy::CloserTracing(_)));
        let is_speck = topology.volume() < model.tolerance().length * model.tolerance().size.powi(2);
        let measured = (is_retraced || is_speck || model.is_measured()).then(|| goal.measured()).transpose()?;
        if measured.is_some_and(|size| size.0 == 0.0) {
            return Ok(Mesh::default());
        }
        for share in FINENESS {
            let tessellator = Tessellator::new(topology, share * goal.chord_error());
            if share < 1.0 && tessellator.estimate() > MAX_TRIANGLES as f64 {
                break;
            }
            let made = timed("triangulating", || tessellator.run(2.0 * goal.thinnest()))?;
            let exact = measured.unwrap_or((topology.volume(), made.area));
            let checked = timed("checking the mesh", || {
                goal.finished(made.soup, Method::ExactBoundary)
                    .filter(|mesh| goal.admits(mesh.size(), exact, AREA_LIMIT))
            });
            if let Some(mesh) = checked
                && (measured.is_none() || goal.admits_sheets(&mesh)?)
            {
                return Ok(mesh);
            }
        }
        Err(Cause::WrongArea.into())
    }

    /// By the mesh Boolean alone, for the given reason.
    pub fn by_boolean(model: &Model, tolerance: f64, cause: TopologyError) -> Result<Mesh, MeshError> {
        if model.sheets().iter().any(|sheet| sheet.tube().is_some()) {
            return Err(MeshError::Wrong(format!("{cause}, and a general blend can be meshed in no other way")));
        }
        let goal = Goal::new(model, tolerance);
        let exact = goal.measured()?;
        if exact.0 == 0.0 {
            return Ok(Mesh::default());
        }
        let mut tolerances = vec![goal.chord_error(); model.sheets().len()];
        let (mut best, mut fault) = (None, String::new());
        for seed in 0..ATTEMPTS {
            let soup = match faceted::soup(model, &tolerances, seed) {
                Err(MeshError::TooManyTriangles) if seed > 0 => break,
                other => other?,
            };
            if model.is_cancelled() {
                return Err(SolidError::Cancelled.into());
            }
            let finished =
                |soup| goal.finished(phantom::removed(soup, model, tolerance), Method::MeshBoolean(cause.clone()));
            let Some(mesh) = soup.and_then(finished) else {
                fault = "it is not closed".into();
                continue;
            };
            let found = mesh.size();
            if goal.admits(found, exact, AREA_AIM) {
                return Ok(mesh);
            }
            fault = if mesh.triangles.is_empty() {
                "rounding its points leaves nothing of it".into()
            } else {
                format!(
                    "its volume and area are {:.6e} and {:.6e}, not {:.6e} and {:.6e}",
                    found.0, found.1, exact.0, exact.1
                )
            };
            refine(model, &goal.area_errors(&mesh)?, &mut tolerances);
            best = if goal.admits(found, exact, AREA_LIMIT) { Some(mesh) } else { best };
        }
        best.ok_or(MeshError::Wrong(fault))
    }

    #[inline]
    pub fn points(&self, triangle: &Triangle) -> [Vec3; 3] {
        let [a, b, c] = triangle.corners;
        [self.vertices[a as usize], self.vertices[b as usize], self.vertices[c as usize]]
    }

    /// Outward, and twice as long as the triangle's area.
    #[inline]
    pub fn normal(&self, triangle: &Triangle) -> Vec3 {
        let [a, b, c] = self.points(triangle);
        (b - a).cross(&(c - a))
    }

    /// Its volume and its area.
    pub fn size(&self) -> Size {
        let origin = self.vertices.first().copied().unwrap_or_default();
        let add = |(volume, area): Size, triangle: &Triangle| {
            let normal = self.normal(triangle);
            (volume + normal.dot(&(self.points(triangle)[0] - origin)), area + normal.norm())
        };
        // In blocks of a fixed size, so that the result does not depend on the number of threads.
        let blocks: Vec<Size> =
            self.triangles.par_chunks(8192).map(|block| block.iter().fold((0.0, 0.0), add)).collect();
        blocks.iter().fold((0.0, 0.0), |sum, block| (sum.0 + block.0 / 6.0, sum.1 + block.1 / 2.0))
    }
}

/// Slivers are lost or gained between sheets that nearly touch, so the curved ones that are most out get finer facets.
fn refine(model: &Model, errors: &[f64], tolerances: &mut [f64]) {
    let curved = || (0..errors.len()).filter(|&sheet| !model.sheets()[sheet].is_plane());
    let worst = curved().map(|sheet| errors[sheet].abs()).fold(0.0, f64::max);
    for sheet in curved().filter(|&sheet| errors[sheet].abs() >= worst / 50.0) {
        tolerances[sheet] = tolerances[sheet].min(goal::COARSE * model.tolerance().size) / 5.0;
    }
}

/// One of each group of pinches that lie close together.
pub fn distinct(mut points: Vec<Vec3>, model: &Model) -> Vec<Vec3> {
    let cell = ONE_PINCH * model.tolerance().size;
    let mut taken = rustc_hash::FxHashSet::default();
    points.retain(|point| {
        let [x, y, z]: [i64; 3] = point.map(|coordinate| (coordinate / cell).floor() as i64).into();
        let is_new = !taken.contains(&[x, y, z]);
        taken.extend((0..27).filter(|_| is_new).map(|k| [x + k % 3 - 1, y + k / 3 % 3 - 1, z + k / 9 - 1]));
        is_new
    });
    points
}
