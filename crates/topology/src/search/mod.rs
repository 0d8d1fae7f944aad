//! Finding the pairs of sheets that may share an edge, and the stretches of curve along which they may.
//!
//! Each pair belongs to its smaller sheet, so that the formula is pruned once for all the curves of a small face.

mod exposure;
mod fragment;

use quadra_geometry::{Aabb, Line, Motion, reject};
use quadra_solid::{Curve, OwnEdge, Zone};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::bvh::{Bvh, Item};
use crate::evaluator::{Evaluator, SHALLOW, within};
use crate::intersect::Common;
use crate::path::{Intersection, Path};
use exposure::{Exposure, Leaf};

/// A curve is followed this share of its length past where its faces end, so that its last vertex is well within it.
const OVERRUN: f64 = 0.05;
/// And this share of the model's size, which is more than the tolerance of a vertex on a short edge.
const LEAST_OVERRUN: f64 = 1e-5;
/// A declared curve is used if it is within this share of a tolerance of the sheets that its faces were merged with.
const TRUE_ENOUGH: f64 = 0.25;

/// Two faces that may meet.
#[derive(Clone, Copy)]
struct Candidate {
    /// The sheet that the pair belongs to, and the other.
    sheets: [u32; 2],
    /// In that order.
    exposures: [u32; 2],
    /// If they are of one primitive, the number of its edge between them.
    declared: Option<u32>,
}

pub(crate) struct Search<'a> {
    evaluator: Evaluator<'a>,
    leaves: Vec<Leaf>,
    exposures: Vec<Exposure>,
    /// The exposures that are not empty, by sheet.
    exposed: Vec<u32>,
    /// Of each sheet, by size.
    ranks: Vec<u32>,
    bvh: Bvh,
    own_edges: Vec<OwnEdge>,
    /// By their first sheet.
    declared: Vec<Candidate>,
    /// Those that blends declare, by their two sheets in order.
    joints: FxHashMap<[u32; 2], SmallVec<[Curve; 2]>>,
}

impl<'a> Search<'a> {
    /// Faces are followed as far as `extent`.
    pub fn new(evaluator: Evaluator<'a>, extent: &Aabb) -> Search<'a> {
        let model = evaluator.model;
        let (leaves, exposures) = exposure::of(model, extent);
        let mut exposed: Vec<u32> =
            (0..exposures.len() as u32).filter(|&number| !exposures[number as usize].bounds.is_empty()).collect();
        exposed.sort_by_key(|&number| exposures[number as usize].sheet);
        let mut bounds = vec![Aabb::EMPTY; model.sheets().len()];
        for exposure in exposed.iter().map(|&number| &exposures[number as usize]) {
            bounds[exposure.sheet as usize] = bounds[exposure.sheet as usize].union(&exposure.bounds);
        }
        let mut by_size: Vec<(u64, u32)> = bounds.iter().map(|bounds| bounds.diagonal().to_bits()).zip(0..).collect();
        by_size.sort_unstable();
        let mut ranks = vec![0; by_size.len()];
        by_size.iter().zip(0..).for_each(|(&(_, sheet), rank)| ranks[sheet as usize] = rank);
        let item = |&number: &u32| {
            let Exposure { bounds, sheet, .. } = exposures[number as usize];
            Item { bounds, rank: ranks[sheet as usize], number }
        };
        let is_all_declared = matches!(&leaves[..], [only] if only.declares_edges);
        let bvh = Bvh::new(exposed.iter().filter(|_| !is_all_declared).map(item).collect());
        let (own_edges, declared, joints) = Default::default();
        let mut search = Search { evaluator, leaves, exposures, exposed, ranks, bvh, own_edges, declared, joints };
        search.declare_edges();
        search
    }

    fn declare_edges(&mut self) {
        for leaf in &self.leaves {
            let instance = &self.evaluator.model.instances()[leaf.instance as usize];
            for joint in instance.primitive.as_filler().into_iter().flat_map(|filler| filler.joints()) {
                let pair = in_order([0, joint.sheet].map(|number| instance.sheet_of(number)));
                self.joints.entry(pair).or_default().extend(joint.curve.map(|curve| curve.moved(&instance.motion)));
            }
            for edge in instance.primitive.edges() {
                let mut faces = edge.faces.map(|face| (&self.exposures[leaf.first + face], (leaf.first + face) as u32));
                faces.sort_by_key(|face| self.ranks[face.0.sheet as usize]);
                let (sheets, exposures) = (faces.map(|face| face.0.sheet), faces.map(|face| face.1));
                if sheets[0] != sheets[1] && faces[0].0.bounds.overlaps(&faces[1].0.bounds) {
                    self.declared.push(Candidate { sheets, exposures, declared: Some(self.own_edges.len() as u32) });
                    self.own_edges.push(edge);
                }
            }
        }
        self.declared.sort_by_key(|candidate| candidate.sheets[0]);
    }

    /// The sheets on which some face may be exposed, in order.
    pub fn sheets(&self) -> Vec<u32> {
        let mut sheets: Vec<u32> = self.exposed.iter().map(|&number| self.exposures[number as usize].sheet).collect();
        sheets.dedup();
        sheets
    }

    /// What a sheet has in common with each of the larger sheets that are `wanted`.
    pub fn intersections(&self, sheet: u32, wanted: impl Fn(u32) -> bool) -> Vec<(u32, Common)> {
        let own = |number: &u32| self.exposures[*number as usize].sheet;
        let mut candidates = run_of(&self.declared, sheet, |candidate| candidate.sheets[0]).to_vec();
        for &first in run_of(&self.exposed, sheet, own) {
            let exposure = &self.exposures[first as usize];
            self.bvh.overlapping(&exposure.bounds, self.ranks[sheet as usize] + 1, |second| {
                let other = &self.exposures[second as usize];
                let reaches = |own: &Exposure, other: u32| {
                    let other = self.evaluator.model.sheet(other);
                    !other.is_plane() || fragment::reaches(&own.bounds, other, 0.0)
                };
                let is_declared = other.leaf == exposure.leaf && self.leaves[other.leaf as usize].declares_edges;
                if !is_declared && reaches(exposure, other.sheet) && reaches(other, sheet) {
                    candidates.push(Candidate {
                        sheets: [sheet, other.sheet],
                        exposures: [first, second],
                        declared: None,
                    });
                }
            });
        }
        candidates.retain(|candidate| wanted(candidate.sheets[1]));
        candidates.sort_by_key(|candidate| candidate.sheets[1]);
        let pairs: Vec<&[Candidate]> = candidates.chunk_by(|a, b| a.sheets == b.sheets).collect();
        let common = |pair: &&[Candidate]| {
            let is_flat = pair[0].sheets.iter().all(|&sheet| self.evaluator.model.sheet(sheet).is_plane());
            let common = if is_flat { self.lines(pair) } else { self.curves(pair) };
            (!common.curves.is_empty() || !common.touches.is_empty()).then_some((pair[0].sheets[1], common))
        };
        if pairs.len() < 32 {
            pairs.iter().filter_map(common).collect()
        } else {
            pairs.par_iter().filter_map(common).collect()
        }
    }

    fn faces(&self, candidate: &Candidate) -> [&Exposure; 2] {
        candidate.exposures.map(|number| &self.exposures[number as usize])
    }

    fn overlap(&self, candidate: &Candidate) -> Aabb {
        let [a, b] = self.faces(candidate);
        a.bounds.intersection(&b.bounds)
    }

    fn overrun(&self, length: f64) -> f64 {
        OVERRUN * length + LEAST_OVERRUN * self.evaluator.size()
    }

    /// A candidate's declared edge, in place. It counts as smooth if its faces are too nearly tangent to intersect.
    /// `None` also if intersecting the sheets would be the more accurate.
    fn declared_edge(&self, candidate: &Candidate) -> Option<OwnEdge> {
        let (model, edge) = (self.evaluator.model, self.own_edges[candidate.declared? as usize]);
        let motion: &Motion =
            &model.instances()[self.leaves[self.faces(candidate)[0].leaf as usize].instance as usize].motion;
        let (curve, [a, b]) = (edge.curve.moved(motion), candidate.sheets.map(|sheet| model.sheet(sheet)));
        let points = [0.1, 0.7].map(|share| curve.at(within(edge.range, share)));
        let is_smooth = edge.is_smooth || a.normal(points[0]).cross(&b.normal(points[0])).norm() < SHALLOW;
        let is_true = |&point| a.level(point).abs().max(b.level(point).abs()) <= TRUE_ENOUGH * self.evaluator.touching;
        (is_smooth || points.iter().all(is_true)).then_some(OwnEdge { curve, is_smooth, ..edge })
    }

    /// Of two planes: the stretches of their line along which both may be exposed.
    fn lines(&self, pair: &[Candidate]) -> Common {
        let [a, b] = pair[0].sheets.map(|sheet| self.evaluator.model.sheet(sheet));
        let is_shallow = a.surface.anchor().1.cross(&b.surface.anchor().1).norm() < SHALLOW;
        // Planes that all but coincide may have several edges, as the sides around an outline's inflection do.
        let mut lines = SmallVec::<[Line; 1]>::new();
        for edge in pair.iter().filter(|_| is_shallow).filter_map(|candidate| self.declared_edge(candidate)) {
            let is_known = |known: &Line| {
                let gaps = edge.range.map(|u| reject(edge.curve.at(u) - known.point, known.direction).norm());
                gaps[0].max(gaps[1]) <= self.evaluator.on_sheet()
            };
            if !lines.iter().any(is_known) {
                lines.extend(Line::new(edge.curve.at(0.0), edge.curve.velocity(0.0)));
            }
        }
        if lines.is_empty() {
            let own = (a.projected(self.overlap(&pair[0]).center()), a.surface.anchor().1);
            lines.extend(Line::of_planes(own, b.surface.anchor()));
        }
        Common { curves: lines.iter().flat_map(|line| self.exposed_along(pair, line)).collect(), touches: Vec::new() }
    }

    fn exposed_along(&self, pair: &[Candidate], line: &Line) -> impl Iterator<Item = Intersection> {
        let [a, b] = pair[0].sheets.map(|sheet| self.evaluator.model.sheet(sheet));
        let (slack, mut spans) = (exposure::SLACK * self.evaluator.touching, SmallVec::<[[f64; 2]; 4]>::new());
        for [first, second] in pair.iter().map(|candidate| self.faces(candidate)) {
            let spans_of = |own: &Exposure, other: &Exposure, plane| -> SmallVec<[[f64; 2]; 4]> {
                let near = own.fragments.iter().filter(|fragment| fragment.bounds.overlaps(&other.bounds));
                near.filter_map(|fragment| fragment.span(line, plane, slack)).collect()
            };
            let own = spans_of(first, second, b);
            for other in if own.is_empty() { SmallVec::new() } else { spans_of(second, first, a) } {
                let common = own.iter().map(|own| [own[0].max(other[0]), own[1].min(other[1])]);
                spans.extend(
                    common
                        .filter(|span| span[1] - span[0] > self.evaluator.touching)
                        .map(|[from, to]| [from - self.overrun(to - from), to + self.overrun(to - from)]),
                );
            }
        }
        spans.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
        spans.dedup_by(|next, kept| (next[0] <= kept[1]).then(|| kept[1] = kept[1].max(next[1])).is_some());
        let curve = Curve::Line { origin: line.point, direction: line.direction };
        spans.into_iter().map(move |span| Intersection::cut_off(curve, span))
    }

    /// Of two sheets that are not both flat.
    fn curves(&self, pair: &[Candidate]) -> Common {
        let (model, sheets) = (self.evaluator.model, pair[0].sheets);
        let crosses = |exposure: &Exposure, other: u32| {
            let zone = Zone::of_box(&exposure.bounds);
            model.sheet(other).side_of(&zone, self.evaluator.on_sheet()).is_none()
        };
        let may_meet = |candidate: &&Candidate| {
            candidate.declared.is_some() || (0..2).all(|k| crosses(self.faces(candidate)[k], sheets[1 - k]))
        };
        let (mut region, mut declared, mut is_known) = (Aabb::EMPTY, SmallVec::<[OwnEdge; 2]>::new(), true);
        for candidate in pair.iter().filter(may_meet) {
            let edge = self.declared_edge(candidate);
            region = region.union(&self.overlap(candidate));
            is_known &= edge.is_some();
            declared.extend(edge);
        }
        if region.is_empty() || model.is_cancelled() {
            return Common::default();
        }
        let region = region.grown(self.overrun(region.diagonal()) / 2.0);
        if let Some(joints) = self.joints.get(&in_order(sheets)) {
            is_known = true;
            declared.extend(joints.iter().map(|&curve| OwnEdge {
                faces: [0; 2],
                curve,
                range: [0.0, 1.0],
                is_smooth: true,
            }));
        }
        let mut common =
            if is_known { self.evaluator.rails(sheets) } else { self.evaluator.intersect(sheets, &region) };
        for edge in declared.iter().filter(|edge| is_known || edge.is_smooth) {
            let points = [0.1, 0.7].map(|share| edge.curve.at(within(edge.range, share)));
            let is_same = |known: &Intersection| {
                matches!(known.path, Path::Conic(_))
                    && points
                        .iter()
                        .all(|&point| known.path.distance(point, known.path.whole()) <= self.evaluator.on_sheet())
            };
            if !common.curves.iter().any(is_same) {
                common.curves.extend(Intersection::within(edge.curve, &region));
            }
        }
        common
    }
}

fn in_order([a, b]: [u32; 2]) -> [u32; 2] {
    [a.min(b), a.max(b)]
}

/// The items with a key, of a list that is sorted by it.
fn run_of<T>(items: &[T], wanted: u32, key: impl Fn(&T) -> u32) -> &[T] {
    let rest = &items[items.partition_point(|item| key(item) < wanted)..];
    &rest[..rest.iter().take_while(|item| key(item) == wanted).count()]
}
