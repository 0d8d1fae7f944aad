//! Putting the faces together as a manifold. Where the solid is pinched, its edges and vertices are split.

use std::f64::consts::TAU;
use std::sync::{Arc, OnceLock};

use quadra_geometry::perpendicular;
use quadra_solid::Model;
use smallvec::{SmallVec, smallvec};

use crate::evaluator::{Evaluator, OFF_MIDDLE, within};
use crate::faces::SheetFaces;
use crate::{Cause, Coedge, Domain, Edge, Face, Loop, Topology, TopologyError, Use, Wireframe};

/// `sheets` has the faces of each domain.
pub(crate) fn assembled(
    model: Arc<Model>,
    Wireframe { vertices, edges, .. }: Wireframe,
    domains: Vec<Domain>,
    sheets: Vec<SheetFaces>,
) -> Result<Topology, TopologyError> {
    let mut topology = Topology {
        model,
        vertices,
        sites: Vec::new(),
        leaving: Vec::new(),
        coedges: Vec::with_capacity(2 * edges.len()),
        edges,
        loops: Vec::new(),
        faces: Vec::new(),
        domains,
        pinches: Vec::new(),
        remedy: None,
        names: OnceLock::new(),
    };
    for (domain, sheet) in sheets.into_iter().enumerate() {
        topology.add_faces(domain as u32, sheet);
    }
    topology.pair_coedges()?;
    topology.split_vertices();
    Ok(topology)
}

impl Topology {
    fn add_faces(&mut self, domain: u32, SheetFaces { faces, loops, coedges }: SheetFaces) {
        let (first_face, first_loop, first_coedge) =
            (self.faces.len() as u32, self.loops.len() as u32, self.coedges.len() as u32);
        let shifted = |range: std::ops::Range<u32>, by: u32| range.start + by..range.end + by;
        self.faces.extend(faces.into_iter().map(|face| Face {
            domain,
            loops: shifted(face.loops, first_loop),
            ..face
        }));
        let placed = |own: Loop| Loop { face: own.face + first_face, coedges: shifted(own.coedges, first_coedge) };
        self.loops.extend(loops.into_iter().map(placed));
        self.coedges.extend(coedges.into_iter().map(|coedge| Coedge { owner: coedge.owner + first_loop, ..coedge }));
    }

    fn use_of(&self, coedge: u32) -> Use {
        let Coedge { is_forward, owner, .. } = self.coedges[coedge as usize];
        let Face { sheet, faces_out, .. } = self.faces[self.loops[owner as usize].face as usize];
        Use { sheet, faces_out, is_left: is_forward == faces_out }
    }

    /// Gives every edge two coedges. One with more is copied for each wedge of solid, and one with none is dropped.
    fn pair_coedges(&mut self) -> Result<(), TopologyError> {
        let mut crowded = Vec::new();
        for (coedge, number) in self.coedges.iter().zip(0..) {
            let edge = &mut self.edges[coedge.edge as usize];
            edge.coedges[usize::from(!coedge.is_forward)] = number;
            crowded.extend((edge.uses.len() > 2).then_some((coedge.edge, number)));
        }
        crowded.sort_unstable();
        for all in crowded.chunk_by(|a, b| a.0 == b.0) {
            let edge = self.edges[all[0].0 as usize].clone();
            let wedges = self.wedges(&edge, all.iter().map(|own| own.1).collect()).ok_or_else(|| fault(&edge))?;
            self.edges[all[0].0 as usize].coedges = [u32::MAX; 2];
            self.pinches.push(edge.middle());
            for coedges in wedges {
                let mut uses: crate::classify::Uses = coedges.iter().map(|&coedge| self.use_of(coedge)).collect();
                uses.sort_unstable();
                self.edges.push(Edge { coedges, uses, ..edge.clone() });
            }
        }
        self.edges.retain(|edge| edge.coedges != [u32::MAX; 2]);
        for (edge, number) in self.edges.iter().zip(0..) {
            if edge.coedges.contains(&u32::MAX) {
                return Err(fault(edge));
            }
            edge.coedges.iter().for_each(|&coedge| self.coedges[coedge as usize].edge = number);
        }
        Ok(())
    }

    /// Pairs the coedges of one edge, the forward one first, so that each pair has solid between them.
    fn wedges(&self, edge: &Edge, mut coedges: SmallVec<[u32; 4]>) -> Option<SmallVec<[[u32; 2]; 2]>> {
        let u = within(edge.range, OFF_MIDDLE);
        let (point, axis) = (edge.path.at(u), edge.path.direction(u));
        let step =
            Evaluator::new(&self.model).probe_step(point, edge.uses.iter().map(|side| self.model.sheet(side.sheet)));
        let across = perpendicular(axis);
        // A step along each face tells tangent ones apart.
        let angle = |&coedge: &u32| {
            let side = self.use_of(coedge);
            let sheet = self.model.sheet(side.sheet);
            let away = sheet.normal(point).cross(&axis) * if side.is_left { step } else { -step };
            let wing = sheet.projected(point + away) - sheet.projected(point);
            wing.dot(&axis.cross(&across)).atan2(wing.dot(&across)).rem_euclid(TAU)
        };
        coedges.sort_by(|a, b| angle(a).total_cmp(&angle(b)));
        // Turning about the edge, the solid begins at a face that runs against it.
        let is_forward = |coedge: u32| self.coedges[coedge as usize].is_forward;
        let first = coedges.iter().position(|&coedge| !is_forward(coedge))?;
        coedges.rotate_left(first);
        let mut wedges = smallvec![];
        for pair in coedges.chunks(2) {
            let &[opening, closing] = pair else { return None };
            (!is_forward(opening) && is_forward(closing)).then(|| wedges.push([closing, opening]))?;
        }
        Some(wedges)
    }

    /// Gives each fan of coedges a vertex of its own, and drops the vertices that nothing uses.
    fn split_vertices(&mut self) {
        let old = std::mem::take(&mut self.vertices);
        let (mut first_at, mut starts) = (vec![u32::MAX; old.len()], vec![u32::MAX; self.coedges.len()]);
        for first in 0..self.coedges.len() as u32 {
            if starts[first as usize] != u32::MAX {
                continue;
            }
            let (number, mut coedge) = (self.vertices.len() as u32, first);
            while starts[coedge as usize] == u32::MAX {
                starts[coedge as usize] = number;
                coedge = self.next(self.twin(coedge));
            }
            debug_assert_eq!(coedge, first, "the coedges at a vertex form a ring");
            let place = self.ends(&self.coedges[first as usize])[0] as usize;
            self.pinches.extend((first_at[place] != u32::MAX).then_some(old[place].point));
            first_at[place] = first_at[place].min(number);
            self.vertices.push(old[place]);
            self.sites.push(first_at[place]);
            self.leaving.push(first);
        }
        for edge in &mut self.edges {
            edge.ends = edge.coedges.map(|coedge| starts[coedge as usize]);
        }
    }
}

fn fault(edge: &Edge) -> TopologyError {
    TopologyError::at(Cause::OpenEdges, edge.middle(), edge.uses.iter().map(|side| side.sheet))
}
