//! Triangulating all the faces of a topology, so that they join along their edges.

mod curved;
mod outline;
mod polylines;
mod untangle;

use std::f64::consts::{PI, TAU};

use quadra_geometry::{Aabb, Vec2, Vec3};
use quadra_solid::{Chart, Curve, Meridian, SolidError};
use quadra_topology::sampling::{COARSEST_STEP, chord_angle};
use quadra_topology::{Cause, Face, Path, Topology, TopologyError};
use rayon::prelude::*;
use smallvec::SmallVec;

use crate::mesh::Soup;
use crate::{Triangle, triangulate};
use curved::{Curved, EACH_WAY};
use outline::{INNER, Outline};
use polylines::Polylines;

/// The most times that samples are added to outlines that cross themselves.
const MOST_ROUNDS: usize = 40;

/// The triangles of one face, anticlockwise in its chart.
#[derive(Default)]
struct Facets {
    triangles: SmallVec<[[u32; 3]; 2]>,
    inner: Vec<Vec3>,
    /// What the face's area is after any stretch.
    area: f64,
}

/// Samples to add to edges, and where a face needs them.
type Tangle = (Vec<(u32, f64)>, Vec3);

pub(crate) struct Tessellation {
    pub soup: Soup,
    /// Where each face's triangles end.
    pub ends: Vec<usize>,
    /// Of the true faces.
    pub area: f64,
}

pub(crate) struct Tessellator<'a> {
    topology: &'a Topology,
    tolerance: f64,
    /// For each face, the most that a triangle should span of `t` and of `s`.
    paces: Vec<Vec2>,
}

impl<'a> Tessellator<'a> {
    pub fn new(topology: &'a Topology, tolerance: f64) -> Tessellator<'a> {
        Tessellator {
            topology,
            tolerance,
            paces: topology.faces().iter().map(|face| pace(topology, face, tolerance)).collect(),
        }
    }

    /// About how many triangles there will be.
    pub fn estimate(&self) -> f64 {
        let within = |(face, pace): (&Face, &Vec2)| match self.topology.domain(face).chart.meridian {
            Meridian::Round { major, minor } => 2.0 * face.area / ((major + minor) * pace.x * minor * pace.y),
            Meridian::Tracked { .. } => 2.0 * (TAU / pace.x) * (PI / pace.y).max(1.0),
            Meridian::None | Meridian::Straight { .. } => 0.0,
        };
        // Each sample of an edge adds a triangle on both sides.
        let along = |edge: &quadra_topology::Edge| match edge.path {
            Path::Conic(Curve::Line { .. }) => 2.0,
            Path::Conic(Curve::Ellipse { u, v, .. }) => {
                2.0 * (edge.range[1] - edge.range[0])
                    / chord_angle(u.norm().max(v.norm()), self.tolerance).min(COARSEST_STEP)
            }
            Path::Traced(_) => {
                2.0 / self
                    .topology
                    .faces_of(edge)
                    .map(|face| self.paces[face as usize].min())
                    .into_iter()
                    .fold(1.0, f64::min)
            }
        };
        self.topology.faces().iter().zip(&self.paces).map(within).chain(self.topology.edges().iter().map(along)).sum()
    }

    /// A flat face has no triangle thinner than `least`, where that can be helped.
    pub fn run(&self, least: f64) -> Result<Tessellation, TopologyError> {
        let (topology, faces) = (self.topology, self.topology.faces());
        let mut polylines = Polylines::new(topology, &self.paces, self.tolerance);
        let of_face = |polylines: &Polylines, number: usize| self.facets(number, polylines, least);
        let mut all: Vec<Result<Facets, Tangle>> =
            (0..faces.len()).into_par_iter().map(|number| of_face(&polylines, number)).collect();
        let mut allowance = 2000 + 2 * polylines.vertices.len();
        for round in 1.. {
            if topology.model().is_cancelled() {
                return Err(SolidError::Cancelled.into());
            }
            let (mut added, mut stale) = (Vec::new(), Vec::new());
            for (number, (samples, place)) in
                all.iter().enumerate().filter_map(|(number, facets)| Some((number, facets.as_ref().err()?)))
            {
                allowance = allowance.saturating_sub(samples.len());
                if samples.is_empty() || round == MOST_ROUNDS || allowance == 0 {
                    return Err(TopologyError::at(Cause::TangledFace, *place, [faces[number].sheet]));
                }
                added.extend(samples);
            }
            if added.is_empty() {
                break;
            }
            for edge in polylines.add(added) {
                stale.extend(topology.faces_of(&topology.edges()[edge as usize]).map(|face| face as usize));
            }
            stale.sort_unstable();
            stale.dedup();
            let fresh: Vec<_> = stale.par_iter().map(|&number| of_face(&polylines, number)).collect();
            stale.into_iter().zip(fresh).for_each(|(number, facets)| all[number] = facets);
        }
        Ok(gathered(faces, polylines.vertices, all.into_iter().flatten().collect()))
    }

    fn facets(&self, number: usize, polylines: &Polylines, least: f64) -> Result<Facets, Tangle> {
        let (topology, face, model) = (self.topology, &self.topology.faces()[number], self.topology.model());
        let (sheet, chart) = (model.sheet(face.sheet), &topology.domain(face).chart);
        if model.is_cancelled() {
            return Ok(Facets::default());
        }
        if let Some(triangles) = chart.is_flat().then(|| self.quadrilateral(face, polylines, least)).flatten() {
            return Ok(Facets { triangles: triangles.into(), inner: Vec::new(), area: face.area });
        }
        let mut outline = Outline::of(topology, face, polylines, self.paces[number].x);
        let triangles = if chart.is_flat() {
            let triangles = triangulate::swept(&outline.places, &outline.sides, &[]);
            triangles.map(|triangles| triangulate::without_slivers(triangles, &outline.places, least))
        } else {
            Curved { model, sheet, chart, pace: self.paces[number], tolerance: self.tolerance }.triangles(&mut outline)
        };
        let mut triangles = triangles.ok_or_else(|| untangle::samples(&outline, topology, polylines))?;
        let area_of = |place: &dyn Fn(Vec3) -> Vec3| -> f64 {
            let corners =
                triangles.iter().map(|triangle| triangle.map(|node| place(outline.nodes[node as usize].point)));
            corners.map(|[a, b, c]| (b - a).cross(&(c - a)).norm()).sum()
        };
        // A stretch changes the face's area as it does that of its triangles.
        let stretch =
            if chart.is_true_to_shape { 1.0 } else { area_of(&|point| point) / area_of(&|point| chart.local(point)) };
        triangles.retain_mut(|triangle| {
            *triangle = triangle.map(|node| outline.nodes[node as usize].vertex);
            // Two nodes along a pole are one vertex.
            triangle[0] != triangle[1] && triangle[1] != triangle[2] && triangle[2] != triangle[0]
        });
        Ok(Facets { triangles: SmallVec::from_vec(triangles), inner: outline.inner, area: face.area * stretch })
    }

    /// Most faces have four straight sides and are convex, which needs no search.
    fn quadrilateral(&self, face: &Face, polylines: &Polylines, least: f64) -> Option<[[u32; 3]; 2]> {
        let (topology, mut loops) = (self.topology, self.topology.loops(face));
        let coedges: &[_; 4] = loops.next().filter(|_| loops.len() == 0)?.try_into().ok()?;
        coedges.iter().all(|coedge| topology.edge(coedge).path.is_line()).then_some(())?;
        let [a, b, c, d] = coedges.map(|coedge| topology.site(topology.ends(&coedge)[0]));
        let triangles = if face.faces_out { [[a, b, c], [a, c, d]] } else { [[a, c, b], [a, d, c]] };
        let normal = topology.model().sheet(face.sheet).surface.anchor().1;
        let is_sound = |triangle: &[u32; 3]| {
            let [a, b, c] = triangle.map(|vertex| polylines.vertices[vertex as usize]);
            (b - a).cross(&(c - a)).dot(&normal) > least * ((b - a).norm() + (c - a).norm())
        };
        triangles.iter().all(is_sound).then_some(triangles)
    }
}

fn pace(topology: &Topology, face: &Face, tolerance: f64) -> Vec2 {
    let chart = &topology.domain(face).chart;
    let step = |radius: f64, error: f64| chord_angle(radius, error).min(COARSEST_STEP);
    let widest_edge = || {
        let points = topology.loops(face).flatten().map(|coedge| topology.edge(coedge)).flat_map(|edge| {
            (0..=4).map(|k| edge.path.at(edge.range[0] + (edge.range[1] - edge.range[0]) * f64::from(k) / 4.0))
        });
        points.map(|point| chart.local(point).xy().norm()).fold(0.0, f64::max)
    };
    // With its edges in a ring's inner half, a face lies within that half, unless it holds all of the larger, outer one.
    let is_saddle = |major: f64, minor: f64| {
        face.area < PI * TAU * major * minor && widest_edge() <= major + topology.model().tolerance().length
    };
    match chart.meridian {
        Meridian::None => Vec2::repeat(f64::INFINITY),
        Meridian::Straight { radius, direction } => {
            let widest = if direction.x == 0.0 { radius } else { widest_edge().max(radius) };
            let across = if chart.is_true_to_shape {
                1.0
            } else {
                chart.to_world.linear.fixed_columns::<2>(0).singular_values().max()
            };
            Vec2::new(step(widest * across, tolerance), f64::INFINITY)
        }
        // The two sags of a saddle have opposite signs, so each may take all of the tolerance.
        Meridian::Round { major, minor } if chart.is_true_to_shape && is_saddle(major, minor) => {
            Vec2::new(major, minor).map(|radius| step(radius * chart.greatest_scale(), tolerance))
        }
        Meridian::Round { major, minor } => {
            Vec2::new(major + minor, minor).map(|radius| step(radius * chart.greatest_scale(), EACH_WAY * tolerance))
        }
        Meridian::Tracked { is_round } => {
            let across = chart.curve(0.0).velocity(0.0).norm();
            Vec2::new(
                tube_step(chart, EACH_WAY * tolerance),
                if is_round { step(across, EACH_WAY * tolerance) } else { f64::INFINITY },
            )
        }
    }
}

/// The step of `t` at which chords along a tube stray by about `error`, where it bends most.
fn tube_step(chart: &Chart, error: f64) -> f64 {
    let window = chart.window_over(Aabb::around(Vec3::zeros(), Vec3::repeat(f64::MAX.sqrt())).corners());
    let count = chart.steps_along(window.t).unwrap_or(2);
    let step = window.size().x / count as f64;
    let bend = |(rank, s): (usize, f64)| {
        let [a, b, c] = [rank - 1, rank, rank + 1].map(|rank| chart.point(window.t[0] + step * rank as f64, s));
        (a + c - b * 2.0).norm() / (step * step)
    };
    let most = (1..count).flat_map(|rank| window.s.map(|s| (rank, s))).map(bend).fold(0.0, f64::max);
    (8.0 * error / most).sqrt().min(COARSEST_STEP)
}

fn gathered(faces: &[Face], mut vertices: Vec<Vec3>, all: Vec<Facets>) -> Tessellation {
    vertices.reserve_exact(all.iter().map(|facets| facets.inner.len()).sum());
    let mut triangles = Vec::with_capacity(all.iter().map(|facets| facets.triangles.len()).sum());
    let (area, mut ends) = (all.iter().map(|facets| facets.area).sum(), Vec::with_capacity(all.len()));
    for (face, facets) in faces.iter().zip(all) {
        let first = vertices.len() as u32;
        vertices.extend(facets.inner);
        triangles.extend(facets.triangles.iter().map(|triangle| {
            let [a, b, c] = triangle.map(|vertex| if vertex & INNER == 0 { vertex } else { first + (vertex ^ INNER) });
            Triangle { corners: if face.faces_out { [a, b, c] } else { [a, c, b] }, sheet: face.sheet }
        }));
        ends.push(triangles.len());
    }
    Tessellation { soup: Soup { vertices, triangles }, ends, area }
}
