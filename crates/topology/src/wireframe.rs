//! Joining the pieces that pairs of sheets found into one graph of edges and vertices.

use quadra_geometry::{Aabb, Vec3};
use quadra_solid::timing::timed;
use quadra_solid::{Model, SolidError, Zone};
use rayon::prelude::*;
use smallvec::SmallVec;

use crate::classify::{Found, Piece};
use crate::cluster::cluster;
use crate::evaluator::{Evaluator, TANGENT};
use crate::search::Search;
use crate::topology::with_remedies;
use crate::{Cause, Edge, Path, TopologyError, Vertex};

/// Edges with the same ends and faces are one if they are within this many tolerances, and this share of their length.
const SAME_EDGE: (f64, f64) = (200.0, 1e-6);
/// Stands for both ends of a closed edge that has no vertex yet.
pub(crate) const NO_VERTEX: u32 = u32::MAX;

/// A point, and the sheets whose edges end there.
pub(crate) type Touch = (Vec3, SmallVec<[u32; 4]>);

/// The edges and vertices of a solid, before they are sorted into faces. An edge on a pinch has four uses or more.
#[derive(Default)]
pub struct Wireframe {
    pub vertices: Vec<Vertex>,
    pub edges: Vec<Edge>,
    /// The sheets on which a face may be exposed, in order.
    pub(crate) sheets: Vec<u32>,
    /// A point of each line along which other boundary touches the middle of a face.
    pub(crate) pinches: Vec<Vec3>,
    /// Points at which it may.
    pub(crate) touches: Vec<Touch>,
}

impl Wireframe {
    /// The edges of any model, as far as they lie within `extent`. They are not checked to close.
    pub fn within(model: &Model, extent: &Aabb) -> Result<Wireframe, SolidError> {
        let evaluator = Evaluator::new(model);
        let mut wireframe = evaluator.wireframe(extent, None)?;
        wireframe.end_closed_edges(&evaluator);
        Ok(wireframe)
    }

    /// The closed outlines of the faces on one sheet of a bounded model. An edge's use on that sheet comes first.
    pub fn on_sheet(model: &Model, sheet: u32) -> Result<Wireframe, TopologyError> {
        let outlines = |evaluator: &Evaluator| {
            let mut wireframe = evaluator.wireframe(&model.extent(), Some(sheet))?;
            wireframe.edges.iter_mut().for_each(|edge| edge.uses.sort_by_key(|side| side.sheet != sheet));
            wireframe.edges.retain(|edge| edge.uses[0].sheet == sheet);
            wireframe.sew(evaluator, |other| other == sheet)?;
            wireframe.end_closed_edges(evaluator);
            Ok(wireframe)
        };
        Ok(with_remedies(model, outlines)?.0)
    }

    fn end_closed_edges(&mut self, evaluator: &Evaluator) {
        for edge in self.edges.iter_mut().filter(|edge| edge.ends[0] == NO_VERTEX) {
            edge.ends = [self.vertices.len() as u32; 2];
            self.vertices.push(Vertex { point: edge.path.at(edge.range[0]), tolerance: evaluator.touching });
        }
    }

    pub(crate) fn add_vertex(&mut self, point: Vec3, tolerance: f64) -> u32 {
        self.vertices.push(Vertex { point, tolerance });
        self.vertices.len() as u32 - 1
    }

    /// Adds the parts of a curve between vertices, which are given in order with their parameters.
    pub(crate) fn add_split(&mut self, whole: Edge, is_closed: bool, mut stops: SmallVec<[(f64, u32); 4]>) {
        let Some(&first) = stops.first() else { return self.edges.push(whole) };
        stops.extend(is_closed.then_some((first.0 + whole.range[1] - whole.range[0], first.1)));
        for ends in stops.windows(2) {
            let (path, uses) = (whole.path.clone(), whole.uses.iter().copied().collect());
            let edge = Edge { path, uses, range: [ends[0].0, ends[1].0], ends: [ends[0].1, ends[1].1], ..whole };
            if !self.is_point(&edge) {
                self.edges.push(edge);
            }
        }
    }

    /// Whether both ends of an edge are one vertex, which it never leaves.
    pub(crate) fn is_point(&self, edge: &Edge) -> bool {
        let Some(vertex) = self.vertices.get(edge.ends[0] as usize).filter(|_| edge.ends[0] == edge.ends[1]) else {
            return false;
        };
        let reach = |point: Vec3| (point - vertex.point).norm();
        reach(edge.middle())
            <= 2.0 * (vertex.tolerance + edge.range.map(|u| reach(edge.path.at(u))).iter().sum::<f64>())
    }

    /// An edge on three sheets or more is found by each pair of them. A closed form is kept before a traced curve.
    pub(crate) fn remove_repeats(&mut self, touching: f64) {
        let key =
            |edge: &Edge| (edge.ends[0].max(edge.ends[1]), edge.uses[0].sheet, edge.uses[edge.uses.len() - 1].sheet);
        // The edges that are kept form a list for each vertex. Closed ones are listed by a hash of their sheets.
        let list_of = |edge: &Edge| match edge.ends[0].min(edge.ends[1]) {
            NO_VERTEX => {
                self.vertices.len() + (edge.uses[0].sheet as usize * 31 + key(edge).2 as usize) % self.edges.len()
            }
            vertex => vertex as usize,
        };
        let (mut firsts, mut nexts) =
            (vec![usize::MAX; self.vertices.len() + self.edges.len()], vec![usize::MAX; self.edges.len()]);
        let mut is_repeat = vec![false; self.edges.len()];
        for is_traced in [false, true] {
            for (number, edge) in
                self.edges.iter().enumerate().filter(|own| matches!(own.1.path, Path::Traced(_)) == is_traced)
            {
                let is_same = |other: &Edge| {
                    let middle = edge.middle();
                    let near = SAME_EDGE.0 * touching + SAME_EDGE.1 * (middle - edge.path.at(edge.range[0])).norm();
                    other.path.distance(middle, other.range) <= near
                };
                let first = &mut firsts[list_of(edge)];
                let kept = std::iter::successors(Some(*first), |&other| nexts.get(other).copied());
                is_repeat[number] = kept
                    .map_while(|other| self.edges.get(other))
                    .any(|other| key(other) == key(edge) && is_same(other));
                if !is_repeat[number] {
                    nexts[number] = std::mem::replace(first, number);
                }
            }
        }
        let mut flags = is_repeat.into_iter();
        self.edges.retain(|_| flags.next() == Some(false));
    }

    pub(crate) fn fault_at(&self, vertex: u32, cause: Cause) -> TopologyError {
        let uses = self.edges.iter().filter(|edge| edge.ends.contains(&vertex)).flat_map(|edge| &edge.uses);
        TopologyError::at(cause, self.vertices[vertex as usize].point, uses.map(|side| side.sheet))
    }
}

impl Evaluator<'_> {
    /// The edges within `extent`: all of them, or at least those on the `only` sheet.
    pub(crate) fn wireframe(&self, extent: &Aabb, only: Option<u32>) -> Result<Wireframe, SolidError> {
        let search = timed("finding exposed faces", || Search::new(*self, extent));
        let sheets = search.sheets();
        let of_sheet = |&sheet: &u32| self.found_on(&search, sheet, only);
        let found: Vec<Found> = timed("finding edges", || sheets.par_iter().flat_map_iter(of_sheet).collect());
        drop(search);
        self.unless_cancelled()?;
        Ok(timed("joining edges", || {
            let mut wireframe = Wireframe { sheets, ..joined(self.model, found) };
            wireframe.remove_repeats(self.touching);
            wireframe.fit_curves_to_vertices(self);
            wireframe
        }))
    }

    /// The pieces along the curves that belong to a sheet.
    fn found_on(&self, search: &Search, sheet: u32, only: Option<u32>) -> SmallVec<[Found; 1]> {
        let pairs = search.intersections(sheet, |other| only.is_none_or(|only| only == sheet || only == other));
        let curves = pairs.iter().flat_map(|pair| &pair.1.curves);
        let bounds = curves.fold(Aabb::EMPTY, |all, curve| all.union(&curve.path.bounds(curve.range)));
        let formula = (!bounds.is_empty()).then(|| self.model.pruned(self.model.formula(), &Zone::of_box(&bounds)));
        let classify = |pairs: &[(u32, crate::intersect::Common)]| {
            let mut found = Found::default();
            for (other, common) in pairs.iter().filter(|_| !self.model.is_cancelled()) {
                for (curve, formula) in common.curves.iter().filter_map(|curve| Some((curve, formula.as_ref()?))) {
                    self.classify(curve, [sheet, *other], formula, &mut found);
                }
                found.touches.extend(&common.touches);
            }
            found
        };
        /// Fewer pairs than this are not worth sharing between threads.
        const BATCH: usize = 48;
        match pairs.len() <= BATCH {
            true => smallvec::smallvec![classify(&pairs)],
            false => pairs.par_chunks(BATCH).map(classify).collect::<Vec<Found>>().into(),
        }
    }
}

fn joined(model: &Model, found: Vec<Found>) -> Wireframe {
    let pieces = || found.iter().flat_map(|found| &found.pieces);
    let (numbers, mut places) =
        cluster(&pieces().flat_map(|piece| &piece.stops).map(|stop| stop.vertex).collect::<Vec<_>>());
    // A stop that a piece runs through is still a vertex if an edge ends there, or another edge runs through it too.
    let (mut is_vertex, mut is_special) = (vec![false; places.len()], vec![false; places.len()]);
    let mut sheets = vec![SmallVec::<[u32; 4]>::new(); places.len()];
    prefer_closed_forms(pieces(), &numbers, &mut places);
    let mut at = numbers.iter().map(|&number| number as usize);
    for piece in pieces() {
        for ((rank, stop), number) in piece.stops.iter().enumerate().zip(at.by_ref()) {
            let (known, is_end) =
                (sheets[number].len(), !piece.is_closed && (rank == 0 || rank + 1 == piece.stops.len()));
            for sheet in piece.uses.iter().map(|side| side.sheet) {
                if !sheets[number].contains(&sheet) {
                    sheets[number].push(sheet);
                }
            }
            is_vertex[number] |= is_end || (known > 0 && sheets[number].len() > known);
            is_special[number] |= stop.is_special;
            is_vertex[number] |= stop.is_special && is_flat_at(model, piece, stop.u);
        }
    }
    // A chart jumps at a singular point, so an edge ends there even if nothing else does.
    for (number, place) in places.iter().enumerate().filter(|place| is_special[place.0]) {
        let mut singular = sheets[number].iter().flat_map(|&sheet| model.sheet(sheet).singular_points());
        is_vertex[number] |= singular.any(|point| (point - place.point).norm() <= place.tolerance);
    }
    let mut wireframe = Wireframe { edges: Vec::with_capacity(pieces().count()), ..Wireframe::default() };
    let vertex_of =
        |(place, is_vertex): (&Vertex, bool)| is_vertex.then(|| wireframe.add_vertex(place.point, place.tolerance));
    let vertices: Vec<Option<u32>> = places.iter().zip(is_vertex).map(vertex_of).collect();
    let special = places.iter().zip(sheets).zip(is_special).filter(|place| place.1);
    wireframe.touches.extend(special.map(|((place, sheets), _)| (place.point, sheets)));
    let mut at = numbers.iter();
    for Found { pieces, pinches, touches } in found {
        for Piece { path, range, stops, is_closed, uses } in pieces {
            let stops =
                stops.iter().zip(at.by_ref()).filter_map(|(stop, &number)| Some((stop.u, vertices[number as usize]?)));
            wireframe.add_split(Edge::new(path, range, [NO_VERTEX; 2], uses), is_closed, stops.collect());
        }
        wireframe.pinches.extend(pinches);
        wireframe.touches.extend(touches.into_iter().map(|point| (point, SmallVec::new())));
    }
    wireframe
}

/// Whether the faces along a sharp edge are tangent at one place. It may turn from convex to concave there, as the seam
/// of a mitred pipe does, so it gets a vertex.
fn is_flat_at(model: &Model, piece: &Piece, u: f64) -> bool {
    let ([a, b], Path::Conic(_)) = (&piece.uses[..], &piece.path) else { return false };
    let turn = |u: f64| {
        let [first, second] = [a, b].map(|side| model.sheet(side.sheet).normal(piece.path.at(u)));
        first.cross(&second).dot(&piece.path.direction(u))
    };
    /// Far enough along an ellipse for the angle between its faces to show.
    const ASIDE: f64 = 0.01;
    turn(u).abs() < TANGENT && turn(u - ASIDE) * turn(u + ASIDE) < -TANGENT * TANGENT
}

/// A traced curve places a tangency poorly, however sharp it seems. A line or an ellipse that stops within its
/// tolerance has the better point. `numbers` has the place of each of the pieces' stops.
fn prefer_closed_forms<'a>(pieces: impl Iterator<Item = &'a Piece> + Clone, numbers: &[u32], places: &mut [Vertex]) {
    if pieces.clone().all(|piece| matches!(piece.path, Path::Conic(_))) {
        return;
    }
    let stops =
        pieces.flat_map(|piece| piece.stops.iter().map(|stop| (matches!(piece.path, Path::Conic(_)), stop.vertex)));
    let mut best = vec![None::<Vertex>; places.len()];
    for ((_, vertex), &number) in stops.zip(numbers).filter(|stop| stop.0.0) {
        let (best, place) = (&mut best[number as usize], &places[number as usize]);
        if (vertex.point - place.point).norm() <= place.tolerance
            && best.is_none_or(|best| vertex.tolerance < best.tolerance)
        {
            *best = Some(vertex);
        }
    }
    places.iter_mut().zip(best).for_each(|(place, best)| place.point = best.map_or(place.point, |best| best.point));
}
