//! The mesh Boolean: the model's formula, evaluated on faceted sheets.
//!
//! Coincident faces already share a sheet, and so share its facets. Every sheet is then nudged by less than the
//! model's tolerance, and its facets turned by an arbitrary angle, so that no two meet in any special way. Each vertex
//! is named by the facets that make it, which lets every facet be trimmed on its own and still join its neighbours.
//! If rounding spoils that, the mesh fails its check, and another seed nudges otherwise.

mod curved;
mod flat;
mod grid;
mod trace;

use quadra_geometry::{Aabb, Vec2, Vec3};
use quadra_solid::{Formula, Model, Probe, Sides, Zone};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::mesh::Soup;
use crate::{MAX_TRIANGLES, MeshError, Triangle, triangulate};
use grid::Grid;

/// A vertex, by the facets and grid lines that meet there.
type Key = [u64; 3];

#[derive(Clone, Copy, Debug)]
struct Vertex {
    key: Key,
    at: Vec3,
}

/// An edge of a facet's boundary part, which lies to its left as seen from outside the sheet.
#[derive(Clone, Copy, Debug)]
struct Border {
    ends: [Vertex; 2],
    /// The solid is inside the sheet there.
    faces_out: bool,
}

/// What one sheet adds to the mesh.
#[derive(Default)]
struct Share {
    triangles: Vec<[Vertex; 3]>,
    /// Borders that it found on planes, which are triangulated once all are in.
    for_planes: Vec<(u32, Border)>,
}

struct Scene<'a> {
    model: &'a Model,
    grids: Vec<Grid>,
    /// The most that any faceted sheet strays from the true one.
    slack: f64,
}

/// `tolerances` has the allowed error for each sheet. `None` if this seed was unlucky.
pub(crate) fn soup(model: &Model, tolerances: &[f64], seed: u64) -> Result<Option<Soup>, MeshError> {
    let grids = grid::of_model(model, tolerances, seed)?;
    let scene = Scene { model, slack: grids.iter().map(|grid| grid.slack).fold(0.0, f64::max), grids };
    let sheets = || (0..scene.grids.len() as u32).into_par_iter();
    let plans: Vec<Vec<curved::Block>> = sheets().map(|sheet| scene.blocks(sheet)).collect();
    if plans.iter().flatten().map(curved::Block::triangle_count).sum::<u64>() > MAX_TRIANGLES {
        return Err(MeshError::TooManyTriangles);
    }
    let share_of = |sheet: u32| {
        if model.sheet(sheet).is_plane() {
            Some(scene.plane_share(sheet))
        } else {
            scene.curved_share(sheet, &plans[sheet as usize])
        }
    };
    let Some(mut shares) = sheets().map(share_of).collect::<Option<Vec<Share>>>() else { return Ok(None) };
    let mut borders = vec![Vec::new(); shares.len()];
    for (plane, border) in shares.iter_mut().flat_map(|share| share.for_planes.drain(..)) {
        borders[plane as usize].push(border);
    }
    let fill_plane = |((share, borders), grid): ((&mut Share, &Vec<Border>), &Grid)| {
        fill(borders, grid.axis(), &mut share.triangles)
    };
    let filled: Option<()> = shares.par_iter_mut().zip(&borders).zip(&scene.grids).map(fill_plane).collect();
    Ok(filled.map(|()| gather(shares)))
}

fn gather(shares: Vec<Share>) -> Soup {
    let (mut soup, mut numbers) = (Soup::default(), FxHashMap::default());
    for (sheet, share) in shares.into_iter().enumerate() {
        for triangle in share.triangles {
            let corners = triangle.map(|vertex| {
                *numbers.entry(vertex.key).or_insert_with(|| {
                    soup.vertices.push(vertex.at);
                    soup.vertices.len() as u32 - 1
                })
            });
            soup.triangles.push(Triangle { corners, sheet: sheet as u32 });
        }
    }
    soup
}

/// Triangulates what `borders` enclose on a flat facet, whose outside `normal` points to.
fn fill(borders: &[Border], normal: Vec3, triangles: &mut Vec<[Vertex; 3]>) -> Option<()> {
    let across = quadra_geometry::perpendicular(normal);
    let up = normal.cross(&across);
    for faces_out in [true, false] {
        let (mut vertices, mut numbers) = (Vec::new(), FxHashMap::default());
        let mut number = |vertex: Vertex| {
            *numbers.entry(vertex.key).or_insert_with(|| {
                vertices.push(vertex);
                vertices.len() as u32 - 1
            })
        };
        let layer = borders.iter().filter(|border| border.faces_out == faces_out);
        let edges: Vec<[u32; 2]> = layer.map(|border| border.ends.map(&mut number)).collect();
        if edges.is_empty() {
            continue;
        }
        let points: Vec<Vec2> =
            vertices.iter().map(|vertex| Vec2::new(vertex.at.dot(&across), vertex.at.dot(&up))).collect();
        let oriented =
            |[a, b, c]: [u32; 3]| if faces_out { [a, b, c] } else { [a, c, b] }.map(|i| vertices[i as usize]);
        let swept = triangulate::swept(&points, &edges, &[])?;
        triangles.extend(triangulate::without_slivers(swept, &points, f64::INFINITY).into_iter().map(oriented));
    }
    Some(())
}

impl Scene<'_> {
    fn sides_of(&self, sheet: u32, zone: &Zone) -> Option<Sides> {
        Sides::new(|inside| self.pruned(self.model.formula(), zone, Some((sheet, inside))))
    }

    fn narrowed(&self, sides: &Sides, zone: &Zone) -> Option<Sides> {
        sides.map(|side, _| self.pruned(side, zone, None))
    }

    fn pruned(&self, formula: &Formula, zone: &Zone, on: Option<(u32, bool)>) -> Formula {
        formula.pruned(self.model.boxes(), &FacetProbe { scene: self, zone, on })
    }
}

/// Decides only what holds for the faceted sheets as well as the true ones.
struct FacetProbe<'a> {
    scene: &'a Scene<'a>,
    zone: &'a Zone,
    on: Option<(u32, bool)>,
}

impl Probe for FacetProbe<'_> {
    fn meets(&self, bounds: &Aabb) -> bool {
        self.zone.meets(&bounds.grown(2.0 * self.scene.slack))
    }

    fn inside(&self, sheet: u32) -> Option<bool> {
        match self.on {
            Some((on, inside)) if on == sheet => Some(inside),
            _ => self.scene.model.sheet(sheet).side_of(self.zone, self.scene.grids[sheet as usize].slack),
        }
    }
}
