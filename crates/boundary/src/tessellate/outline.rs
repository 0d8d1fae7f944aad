//! A face as polygons in its chart, on the samples of its edges.

use quadra_geometry::{Vec2, Vec3};
use quadra_topology::sampling::whole_steps;
use quadra_topology::{Face, Topology};
use smallvec::SmallVec;

use super::Polylines;

/// Marks the number of a vertex that belongs to one face alone.
pub(super) const INNER: u32 = 1 << 31;
const NO_EDGE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub point: Vec3,
    /// Its vertex in the mesh.
    pub vertex: u32,
    /// The edges that it is on, other than seams.
    edges: [u32; 2],
}

#[derive(Default)]
pub(super) struct Outline {
    pub places: Vec<Vec2>,
    pub nodes: Vec<Node>,
    /// With the face on their left.
    pub sides: Vec<[u32; 2]>,
    /// For each side, its edge and which step of that it is. Along a pole there is none.
    pub origins: Vec<Option<(u32, u32)>>,
    /// The points of the vertices that are marked [`INNER`].
    pub inner: Vec<Vec3>,
}

impl Outline {
    /// Along a pole, nodes are at most `pace` apart.
    pub fn of(topology: &Topology, face: &Face, polylines: &Polylines, pace: f64) -> Outline {
        let count: usize = topology.loops(face).flatten().map(|coedge| polylines.steps(coedge.edge)).sum();
        let mut outline = Outline {
            places: Vec::with_capacity(count + 1),
            nodes: Vec::with_capacity(count + 1),
            sides: Vec::with_capacity(count),
            origins: Vec::with_capacity(count),
            inner: Vec::new(),
        };
        let (domain, mut corners) = (topology.domain(face), SmallVec::<[(u32, u32); 16]>::new());
        for coedges in topology.loops(face) {
            let first = outline.places.len();
            // Where the last edge ended.
            let mut arrival: Option<(Vec2, Node)> = None;
            for coedge in
                (0..coedges.len()).map(|rank| &coedges[if face.faces_out { rank } else { coedges.len() - 1 - rank }])
            {
                let (samples, start) = (polylines.samples(coedge.edge), outline.places.len());
                let (is_left, last) = (coedge.is_forward == face.faces_out, samples.len() - 1);
                let own = if topology.edge(coedge).seam.is_some() { NO_EDGE } else { coedge.edge };
                topology.add_places(face, coedge, &samples, &mut outline.places);
                let node = |step: usize| Node {
                    point: samples[step].point,
                    vertex: polylines.vertex(coedge.edge, step),
                    edges: [own; 2],
                };
                outline.nodes.extend((0..=last).map(|rank| node(if is_left { rank } else { last - rank })));
                outline.origins.extend(
                    (0..last).map(|rank| Some((coedge.edge, if is_left { rank } else { last - 1 - rank } as u32))),
                );
                let end = outline.places.pop().zip(outline.nodes.pop());
                if let Some(before) = std::mem::replace(&mut arrival, end) {
                    outline.join(
                        before,
                        start,
                        start,
                        domain.is_pole(polylines.tolerant(before.1.vertex)).then_some(pace),
                        &mut corners,
                    );
                }
            }
            if let Some(before) = arrival {
                let is_pole = domain.is_pole(polylines.tolerant(before.1.vertex));
                outline.join(before, first, outline.places.len(), is_pole.then_some(pace), &mut corners);
            }
            let nodes = first as u32..outline.places.len() as u32;
            outline
                .sides
                .extend(nodes.clone().map(|node| [node, if node + 1 == nodes.end { nodes.start } else { node + 1 }]));
        }
        outline.share_corners(&mut corners, domain.wraps());
        outline
    }

    /// Joins the end of an edge to the node `start` of the next. In the chart a pole is a line, along which nodes are
    /// put in at `at` with the given pace. Any other corner is noted with its vertex.
    fn join(
        &mut self,
        (from, end): (Vec2, Node),
        start: usize,
        at: usize,
        pace: Option<f64>,
        corners: &mut SmallVec<[(u32, u32); 16]>,
    ) {
        self.nodes[start].edges[0] = end.edges[0];
        let Some(pace) = pace else { return corners.push((end.vertex, start as u32)) };
        let to = self.places[start];
        let count = whole_steps((to.x - from.x).abs() / pace).max(0.0) as usize;
        self.places.splice(at..at, (0..count).map(|step| from.lerp(&to, step as f64 / count as f64)));
        self.nodes.splice(at..at, std::iter::repeat_n(Node { edges: [NO_EDGE; 2], ..end }, count));
        self.origins.splice(at..at, std::iter::repeat_n(None, count));
    }

    /// Where a face touches itself, its sides meet in one node. A vertex on a seam is at two places.
    fn share_corners(&mut self, corners: &mut [(u32, u32)], wraps: [bool; 2]) {
        corners.sort_unstable();
        let mut moves = SmallVec::<[(u32, u32); 2]>::new();
        for same in corners.chunk_by(|a, b| a.0 == b.0) {
            for (rank, &(_, node)) in same.iter().enumerate() {
                let is_here = |other: &&(u32, u32)| {
                    let apart = self.places[node as usize] - self.places[other.1 as usize];
                    (0..2).all(|k| !wraps[k] || apart[k].abs() < std::f64::consts::PI)
                };
                moves.extend(same[..rank].iter().find(is_here).map(|other| (node, other.1)));
            }
        }
        moves.sort_unstable();
        for node in self.sides.as_flattened_mut().iter_mut().filter(|_| !moves.is_empty()) {
            *node = moves.binary_search_by_key(node, |own| own.0).map_or(*node, |at| moves[at].1);
        }
    }

    pub fn add_inner(&mut self, place: Vec2, point: Vec3) -> u32 {
        self.places.push(place);
        self.nodes.push(Node { point, vertex: INNER | self.inner.len() as u32, edges: [NO_EDGE; 2] });
        self.inner.push(point);
        self.places.len() as u32 - 1
    }

    /// Whether two nodes are on one edge, with more of it between them. The face on the edge's other side may join the
    /// same two, and the mesh would then have a fin there.
    pub fn is_chord(&self, from: u32, to: u32) -> bool {
        let [a, b] = [from, to].map(|node| self.nodes[node as usize].edges);
        let is_side = || {
            self.sides.get(from as usize).is_some_and(|side| side[1] == to)
                || self.sides.get(to.wrapping_sub(1) as usize) == Some(&[from, to])
        };
        a.iter().any(|edge| *edge != NO_EDGE && b.contains(edge)) && !is_side()
    }

    /// Its lowest and highest place.
    pub fn bounds(&self) -> [Vec2; 2] {
        let far = Vec2::repeat(f64::INFINITY);
        self.places.iter().fold([far, -far], |[low, high], place| [low.inf(place), high.sup(place)])
    }
}
