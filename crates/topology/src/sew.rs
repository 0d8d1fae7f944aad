//! Closing the small gaps that are left where faces all but coincide.
//!
//! Between two sheets that are within the tolerance of each other over a patch, short pieces of edge can be classified
//! either way, and their neighbours need not agree. The long edges around the patch are right. So the vertices at which
//! loops are open are merged with each other, nearest first, until every loop closes.

use std::hash::BuildHasher;

use quadra_geometry::Vec3;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::classify::VAGUEST;
use crate::evaluator::{Evaluator, within};
use crate::wireframe::{NO_VERTEX, Wireframe};
use crate::{Cause, Edge, Path, TopologyError, Vertex};

/// A sewn vertex may be this share of the model's size from its edges. Six printed digits, as in OpenSCAD's files, put
/// faces out by a quarter of that. Much more, and a lost edge would be sewn over instead of being reported.
const WIDEST_GAP: f64 = 2e-5;
/// An edge shorter than this share of the model's size may be a stub,
const LONGEST_STUB: f64 = 1e-4;
/// if its ends can be merged while staying this near to their other edges. A real step so low is no loss.
const STUB_GAP: f64 = 5e-7;
/// More open vertices than this are no small gaps, and would take long to pair.
const MOST_OPEN: usize = 4000;

/// A vertex, a sheet and its side, and how many more of those faces' edges leave the vertex than reach it.
type Imbalance = (u32, u32, bool, i32);

/// A vertex and its edges.
type Star<'a> = (u32, &'a [usize]);

impl Wireframe {
    /// Returns whether anything was sewn. Only the faces on sheets that are `wanted` need close.
    pub(crate) fn sew(&mut self, evaluator: &Evaluator, wanted: impl Fn(u32) -> bool) -> Result<bool, TopologyError> {
        let mut is_sewn = false;
        loop {
            let open = self.imbalances(&wanted);
            evaluator.unless_cancelled()?;
            match open.first() {
                None if !self.collapse_stubs(evaluator) => return Ok(is_sewn),
                Some(first) if open.len() > MOST_OPEN || !self.merge_nearest(evaluator, &open) => {
                    return Err(self.fault_at(first.0, Cause::OpenEdges));
                }
                _ => {}
            }
            let edges = std::mem::take(&mut self.edges);
            self.edges = edges.into_iter().filter(|edge| !self.is_point(edge)).collect();
            self.remove_repeats(evaluator.touching);
            is_sewn = true;
        }
    }

    /// A traced curve may find a tangency as two vertices with a stub of an edge between them, which other programs take for a
    /// crossing. They become one if that lies on all their edges. Returns whether any did.
    fn collapse_stubs(&mut self, evaluator: &Evaluator) -> bool {
        let longest = LONGEST_STUB * evaluator.size();
        let is_stub = |edge: &&Edge| {
            let [Some(from), Some(to)] = edge.ends.map(|end| self.vertices.get(end as usize)) else { return false };
            (to.point - from.point).norm_squared() < longest * longest
                && edge.ends[0] != edge.ends[1]
                && (edge.middle() - from.point).norm() < longest
        };
        let stubs: Vec<[u32; 2]> = self.edges.iter().filter(is_stub).map(|edge| edge.ends).collect();
        let mut edges_at: FxHashMap<u32, SmallVec<[usize; 4]>> =
            stubs.iter().flatten().map(|&end| (end, SmallVec::new())).collect();
        for (number, edge) in self.edges.iter().enumerate().filter(|_| !stubs.is_empty()) {
            edge.ends.iter().for_each(|end| edges_at.get_mut(end).into_iter().for_each(|edges| edges.push(number)));
        }
        let mut any = false;
        for [a, b] in stubs {
            let (Some(first), Some(second)) = (edges_at.get(&a), edges_at.get(&b)) else { continue };
            let is_traced = first.iter().chain(second).any(|&edge| matches!(self.edges[edge].path, Path::Traced(_)));
            if is_traced && self.merge(evaluator, [(a, first), (b, second)], STUB_GAP) {
                // Their edges are known again only in the next round.
                edges_at.remove(&a);
                edges_at.remove(&b);
                any = true;
            }
        }
        any
    }

    /// Makes one of two vertices, given with their edges, if either is within this share of the model's size of all those.
    fn merge(&mut self, evaluator: &Evaluator, [a, b]: [Star; 2], widest: f64) -> bool {
        let with_gap = |((from, edges), (to, _)): (Star, Star)| {
            let others = edges.iter().map(|&edge| &self.edges[edge]).filter(|edge| !edge.ends.contains(&to));
            (others.map(|edge| self.stray(evaluator, edge, to)).fold(0.0, f64::max), from, to)
        };
        let [one, other] = [(a, b), (b, a)].map(with_gap);
        let ((gap, from, to), edges) = if one.0 <= other.0 { (one, a.1) } else { (other, b.1) };
        if gap > widest * evaluator.size() {
            return false;
        }
        edges.iter().for_each(|&edge| self.move_end(edge, from, to));
        self.vertices[to as usize].tolerance = self.vertices[to as usize].tolerance.max(gap);
        true
    }

    /// Those that are not zero, in order.
    fn imbalances(&self, wanted: impl Fn(u32) -> bool) -> Vec<Imbalance> {
        let ends = || {
            let uses = self
                .edges
                .iter()
                .filter(|edge| edge.ends[0] != edge.ends[1])
                .flat_map(|edge| edge.uses.iter().map(move |side| (edge.ends, side)));
            uses.filter(|own| wanted(own.1.sheet)).flat_map(|([from, to], side)| {
                let sense = if side.is_left { 1 } else { -1 };
                [(from, side.sheet, side.faces_out, sense), (to, side.sheet, side.faces_out, -sense)]
            })
        };
        // Nearly every vertex is closed, which a sum of hashes shows with no sorting.
        let mut sums = vec![0_u64; self.vertices.len()];
        for (vertex, sheet, faces_out, sense) in ends() {
            let hash = FxBuildHasher.hash_one((sheet, faces_out));
            sums[vertex as usize] = sums[vertex as usize]
                .wrapping_add((hash ^ hash >> 29).wrapping_mul(hash | 1).wrapping_mul(sense as u64));
        }
        if sums.iter().all(|&sum| sum == 0) {
            return Vec::new();
        }
        let mut ends: Vec<Imbalance> = ends().filter(|end| sums[end.0 as usize] != 0).collect();
        ends.sort_unstable();
        let sums = ends.chunk_by(|a, b| (a.0, a.1, a.2) == (b.0, b.1, b.2));
        sums.map(|all| (all[0].0, all[0].1, all[0].2, all.iter().map(|end| end.3).sum()))
            .filter(|sum| sum.3 != 0)
            .collect()
    }

    /// Merges pairs of open vertices of which each closes a loop at the other. False if there are none.
    fn merge_nearest(&mut self, evaluator: &Evaluator, open: &[Imbalance]) -> bool {
        let vertices: Vec<&[Imbalance]> = open.chunk_by(|a, b| a.0 == b.0).collect();
        let mut edges_at = vec![SmallVec::<[usize; 4]>::new(); vertices.len()];
        for (number, edge) in self.edges.iter().enumerate().filter(|(_, edge)| edge.ends[0] != NO_VERTEX) {
            for rank in edge.ends.iter().filter_map(|end| vertices.binary_search_by_key(end, |own| own[0].0).ok()) {
                edges_at[rank].push(number);
            }
        }
        let point = |rank: usize| self.vertices[vertices[rank][0].0 as usize].point;
        let cancels = |a: &Imbalance, b: &Imbalance| (a.1, a.2) == (b.1, b.2) && a.3 * b.3 < 0;
        let mut pairs: Vec<(f64, [usize; 2])> = (0..vertices.len())
            .flat_map(|b| (0..b).map(move |a| [a, b]))
            .map(|[a, b]| ((point(a) - point(b)).norm(), [a, b]))
            .filter(|&(gap, [a, b])| {
                // Each of the two may be as vague as any.
                gap <= 2.0 * VAGUEST * evaluator.size()
                    && vertices[a].iter().any(|a| vertices[b].iter().any(|b| cancels(a, b)))
            })
            .collect();
        pairs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let mut closed: Vec<u32> = self.edges.iter().flat_map(|edge| edge.ends).collect();
        closed.sort_unstable();
        closed.dedup();
        closed.retain(|end| *end != NO_VERTEX && vertices.binary_search_by_key(end, |own| own[0].0).is_err());
        let (mut is_done, mut any) = (vec![false; vertices.len()], false);
        for (_, [a, b]) in pairs {
            // What is left open at a merged vertex is known only in the next round.
            let ends = [a, b].map(|rank| (vertices[rank][0].0, &edges_at[rank][..]));
            if is_done[a] || is_done[b] {
                continue;
            }
            if self.merge_between(evaluator, ends, &closed) || self.merge(evaluator, ends, WIDEST_GAP) {
                (is_done[a], is_done[b], any) = (true, true, true);
            }
        }
        any
    }

    /// Merges two vertices into one of the `closed` ones, if that lies between them and on all their edges. Curves that
    /// stop short of a tangency on both sides of it would otherwise meet beside its vertex, in the middle of its edges.
    fn merge_between(&mut self, evaluator: &Evaluator, ends: [Star; 2], closed: &[u32]) -> bool {
        let point = |vertex: u32| self.vertices[vertex as usize].point;
        let [a, b] = ends.map(|end| point(end.0));
        let Some(&to) = closed.iter().find(|&&vertex| (point(vertex) - a).dot(&(point(vertex) - b)) < 0.0) else {
            return false;
        };
        let edges = ends.iter().flat_map(|end| end.1);
        let gap = edges.map(|&edge| self.stray(evaluator, &self.edges[edge], to)).fold(0.0, f64::max);
        if gap > STUB_GAP * evaluator.size() {
            return false;
        }
        for (from, edges) in ends {
            edges.iter().for_each(|&edge| self.move_end(edge, from, to));
        }
        self.vertices[to as usize].tolerance = self.vertices[to as usize].tolerance.max(gap);
        true
    }

    /// How far a vertex is from an edge's sheets, and from its curve where that can be drawn on. A traced curve that
    /// stops short is joined to the vertex by a chord, which must keep to the sheets too.
    fn stray(&self, evaluator: &Evaluator, edge: &Edge, vertex: u32) -> f64 {
        let point = self.vertices[vertex as usize].point;
        let from_sheets = |point: Vec3| {
            edge.uses.iter().map(|side| evaluator.model.sheet(side.sheet).distance(point).abs()).fold(0.0, f64::max)
        };
        from_sheets(point).max(match edge.path {
            Path::Conic(_) => edge.path.distance(point, edge.path.whole()),
            Path::Traced(_) => {
                let nearest = edge.path.at(edge.path.nearest(point, [edge.range[0] - 1.0, edge.range[1] + 1.0]));
                from_sheets((nearest + point) / 2.0)
            }
        })
    }

    /// A vague stop that yielded to another vertex has moved along its curve. Curved edges are made to end there too.
    pub(crate) fn fit_curves_to_vertices(&mut self, evaluator: &Evaluator) {
        for number in 0..self.edges.len() {
            for end in 0..2 {
                let edge = &self.edges[number];
                let is_apart = |vertex: &Vertex| {
                    (edge.path.at(edge.range[end]) - vertex.point).norm() > STUB_GAP * evaluator.size()
                };
                if !edge.path.is_line() && self.vertices.get(edge.ends[end] as usize).is_some_and(is_apart) {
                    self.move_end(number, edge.ends[end], edge.ends[end]);
                }
            }
        }
    }

    /// Draws an edge on, or trims it, so that it ends at another vertex.
    fn move_end(&mut self, edge: usize, from: u32, to: u32) {
        let (edge, point) = (&mut self.edges[edge], self.vertices[to as usize].point);
        let (range, middle) = (edge.range, within(edge.range, 0.5));
        // One that now has that vertex at both ends, and never gets further from it, is about to be dropped.
        let reach = (self.vertices[from as usize].point - point).norm();
        let is_stub = edge.ends.contains(&to) && (edge.middle() - point).norm() <= reach;
        for end in 0..2 {
            if edge.ends[end] != from {
                continue;
            }
            edge.ends[end] = to;
            // A line may be drawn on for any length, and a curve by a radian or a branch.
            let beyond = if edge.path.is_line() { edge.path.whole()[end] } else { range[end] + [-1.0, 1.0][end] };
            if !is_stub {
                edge.range[end] = edge.path.nearest(point, [middle.min(beyond), middle.max(beyond)]);
            }
        }
    }
}
