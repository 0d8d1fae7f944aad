//! Which faces of primitives a face was merged from. It answers to the names of all of them.

use quadra_geometry::{Aabb, Vec2, Vec3};
use quadra_solid::{Formula, Patch};
use rayon::prelude::*;
use smallvec::SmallVec;

use crate::bvh::Bvh;
use crate::evaluator::{Evaluator, OFF_MIDDLE, within};
use crate::faces::{Half, Polygon};
use crate::sampling::Sample;
use crate::{Coedge, Face, Path, Topology};

/// Faces overlap if they do so by this many tolerances. Less could be rounding along an edge that they share.
const OVERLAP: f64 = 64.0;
/// A traced edge is tried at this many places.
const TRACED_STEPS: u32 = 16;

/// A face's edges and loops, ready to be searched by place.
struct Outline<'a> {
    coedges: Vec<&'a Coedge>,
    near_coedges: Bvh,
    polygons: Vec<Polygon<'a>>,
    near_polygons: Bvh,
    /// The turns of the chart that it reaches into.
    turns: Vec<[i8; 2]>,
}

impl Topology {
    /// The faces of primitives that overlap a face, in order. There is one at least.
    pub fn names(&self, face: u32) -> &[Patch] {
        let all = self.names.get_or_init(|| {
            self.faces
                .par_chunk_by(|a, b| a.sheet == b.sheet)
                .flat_map_iter(|faces| self.names_on_sheet(faces))
                .collect()
        });
        &all[face as usize]
    }

    /// The numbers of the edges that have a face with a name of the first kind on one side, and of the second kind on
    /// the other. Seams are left out.
    pub fn edges_between(&self, is_first: impl Fn(Patch) -> bool, is_second: impl Fn(Patch) -> bool) -> Vec<u32> {
        let has = |face: u32, is_named: &dyn Fn(Patch) -> bool| self.names(face).iter().any(|&patch| is_named(patch));
        let is_between = |&edge: &u32| {
            let edge = &self.edges[edge as usize];
            let [a, b] = self.faces_of(edge);
            edge.seam.is_none() && [(a, b), (b, a)].iter().any(|&(a, b)| has(a, &is_first) && has(b, &is_second))
        };
        (0..self.edges.len() as u32).filter(is_between).collect()
    }

    /// Adds the places of the samples of a coedge's edge. They run so that its face is on their left in the chart.
    pub fn add_places(&self, face: &Face, coedge: &Coedge, samples: &[Sample], places: &mut Vec<Vec2>) {
        half(face, coedge).add_places(self.domain(face), self.edge(coedge), &self.vertices, samples, places);
    }

    /// A box that holds a face's edges.
    fn outline_bounds(&self, face: &Face) -> Aabb {
        let edges = self.loops(face).flatten().map(|coedge| self.edge(coedge));
        edges.fold(Aabb::EMPTY, |all, edge| all.union(&edge.path.bounds(edge.range)))
    }

    /// A point within a face, near its outer loop.
    pub fn point_on(&self, face: &Face) -> Vec3 {
        let evaluator = Evaluator::new(&self.model);
        let outer = self.loops(face).next().unwrap_or_default();
        let steps = std::iter::successors(Some(face.area.abs().sqrt() / 8.0), |step| Some(step / 8.0)).take(6);
        let beside =
            |coedge: &Coedge, step: f64| self.beside(face, coedge, within(self.edge(coedge).range, OFF_MIDDLE), step);
        let mut points = steps.flat_map(|step| outer.iter().take(4).map(move |coedge| beside(coedge, step)));
        let is_on_face = |&point: &Vec3| evaluator.orientation(face.sheet, point) == Some(face.faces_out);
        points.find(is_on_face).unwrap_or_else(|| beside(&outer[0], 0.0))
    }

    /// A step into a face from a point of one of its edges.
    fn beside(&self, face: &Face, coedge: &Coedge, u: f64, step: f64) -> Vec3 {
        let (sheet, path) = (self.model.sheet(face.sheet), &self.edge(coedge).path);
        let left = sheet.normal(path.at(u)).cross(&path.direction(u));
        sheet.projected(path.at(u) + left * if half(face, coedge).is_left { step } else { -step })
    }

    fn names_on_sheet(&self, faces: &[Face]) -> Vec<SmallVec<[Patch; 1]>> {
        let (model, sheet) = (&self.model, faces[0].sheet);
        let patches = model.patches(sheet);
        if patches.len() == 1 {
            return vec![patches.into(); faces.len()];
        }
        let hull =
            |&patch: &Patch| Aabb::of_points(model.hull(patch).into_iter().flatten()).grown(model.tolerance().length);
        let bvh = Bvh::of(patches.iter().map(hull));
        let names = |face: &Face| {
            // Only a doubly curved face can reach beyond the box of its edges.
            let bounds =
                if self.domain(face).chart.is_doubly_curved() { Aabb::EVERYTHING } else { self.outline_bounds(face) };
            let mut near = SmallVec::<[Patch; 1]>::new();
            bvh.overlapping(&bounds, 0, |patch| near.push(patches[patch as usize]));
            near.sort_unstable();
            let first = near.first().unwrap_or(&patches[0]).to_owned();
            if near.len() > 1 {
                let outline = self.outline(face);
                near.retain(|patch| self.overlaps(face, &outline, *patch, &hull(patch)));
            }
            if near.is_empty() { [first].into() } else { near }
        };
        faces.iter().map(names).collect()
    }

    fn outline(&self, face: &Face) -> Outline<'_> {
        let polygon = |coedges: &[Coedge]| {
            let (mut polygon, last) = (Polygon::default(), coedges.len() - 1);
            for coedge in (0..=last).map(|rank| &coedges[if face.faces_out { rank } else { last - rank }]) {
                half(face, coedge).add_to(&mut polygon, self.domain(face), self.edge(coedge), &self.vertices);
            }
            polygon
        };
        let (coedges, polygons): (Vec<&Coedge>, Vec<Polygon>) =
            (self.loops(face).flatten().collect(), self.loops(face).map(polygon).collect());
        let mut turns: Vec<[i8; 2]> = coedges.iter().map(|coedge| coedge.turns).collect();
        turns.sort_unstable();
        turns.dedup();
        let near_coedges =
            Bvh::of(coedges.iter().map(|coedge| self.edge(coedge)).map(|edge| edge.path.bounds(edge.range)));
        Outline { near_polygons: Bvh::of(polygons.iter().map(Polygon::bounds)), coedges, near_coedges, polygons, turns }
    }

    /// Either some of the face's edges run within the patch, or all of the patch is on one side of them.
    fn overlaps(&self, face: &Face, outline: &Outline, patch: Patch, hull: &Aabb) -> bool {
        let (model, step) = (&self.model, OVERLAP * self.model.tolerance().length);
        let (sheet, formula) = (model.sheet(face.sheet), model.instance_formula(patch.instance as usize));
        let is_on_patch = |point: Vec3| {
            model.orientation(&formula, face.sheet, point).is_some()
                && model.face_on(patch.instance, face.sheet, point) == Some(patch)
        };
        let runs_within = |coedge: &Coedge| {
            let parts = self.parts_of(&self.edge(coedge).path, self.edge(coedge).range, &formula);
            parts.into_iter().any(|u| is_on_patch(self.beside(face, coedge, u, step)))
        };
        let mut is_reached = false;
        outline
            .near_coedges
            .overlapping(hull, 0, |rank| is_reached = is_reached || runs_within(outline.coedges[rank as usize]));
        if is_reached {
            return true;
        }
        let instance = &model.instances()[patch.instance as usize];
        let own_edges =
            instance.primitive.edges().into_iter().filter(|edge| edge.faces.contains(&(patch.face as usize)));
        let mut inner = own_edges.flat_map(|edge| {
            let (curve, u) = (edge.curve.moved(&instance.motion), within(edge.range, OFF_MIDDLE));
            let left = sheet.normal(curve.at(u)).cross(&curve.velocity(u).normalize()) * step;
            [left, -left].map(|offset| sheet.projected(curve.at(u) + offset))
        });
        let domain = self.domain(face);
        let is_within = |place: Vec2| {
            let (mut winding, at) = (0, Aabb::of_points([place.push(0.0)]));
            outline
                .near_polygons
                .overlapping(&at, 0, |rank| winding += outline.polygons[rank as usize].winding(domain, place));
            winding > 0
        };
        inner.find(|&point| is_on_patch(point)).is_some_and(|point| {
            outline
                .turns
                .iter()
                .any(|turns| is_within(domain.place(point) + Vec2::from(turns.map(f64::from)) * std::f64::consts::TAU))
        })
    }

    /// A parameter in each of the parts into which a formula's sheets cut a stretch.
    fn parts_of(&self, path: &Path, range: [f64; 2], formula: &Formula) -> Vec<f64> {
        let Path::Conic(curve) = path else {
            return (0..TRACED_STEPS)
                .map(|step| within(range, (f64::from(step) + 0.5) / f64::from(TRACED_STEPS)))
                .collect();
        };
        let sheets = Formula::sheets_of([&self.model.pruned(formula, &path.zone(range))]);
        let crossings = sheets.into_iter().flat_map(|sheet| {
            self.model.sheet(sheet).cut_within(curve, range, self.model.tolerance().length).crossings
        });
        let mut stops: Vec<f64> = crossings.chain(range).collect();
        stops.sort_unstable_by(f64::total_cmp);
        let least = OVERLAP * self.model.tolerance().length / curve.velocity(range[0]).norm();
        stops
            .windows(2)
            .filter(|ends| ends[1] - ends[0] > least)
            .map(|ends| within([ends[0], ends[1]], OFF_MIDDLE))
            .collect()
    }
}

fn half(face: &Face, coedge: &Coedge) -> Half {
    Half { edge: coedge.edge, is_left: coedge.is_forward == face.faces_out, turns: coedge.turns }
}
