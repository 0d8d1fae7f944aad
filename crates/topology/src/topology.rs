//! The boundary representation, and the order of the stages that build it.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use quadra_geometry::Vec3;
use quadra_solid::timing::timed;
use quadra_solid::{Model, Patch, SolidError};
use smallvec::SmallVec;

use crate::classify::Uses;
use crate::evaluator::{Evaluator, TANGENT, Tracing, within};
use crate::{Cause, Domain, Path, TopologyError, manifold};

/// A wiggle too small for the first samples loses a stretch of a traced curve. It is then searched for in these ways.
const CLOSER_TRACING: [Tracing; 2] =
    [Tracing { halvings: 4, sweeps_other: false }, Tracing { halvings: 2, sweeps_other: true }];
/// Beyond the doubt of its own integration, a sheet's area may differ from the measured one by this share.
const AREA_SHARE: f64 = 1e-6;
/// And by this share of the square of the model's size, which allows for slivers that were sewn over.
const AREA_FLOOR: f64 = 1e-8;

/// A point that is known to within a distance. A crossing is sharp; a touch may be anywhere along a stretch.
#[derive(Clone, Copy, Debug)]
pub struct Vertex {
    pub point: Vec3,
    pub tolerance: f64,
}

#[derive(Clone, Debug)]
pub struct Edge {
    pub path: Path,
    /// Rising.
    pub range: [f64; 2],
    pub ends: [u32; 2],
    pub uses: Uses,
    /// The one that runs forwards, and the other.
    pub coedges: [u32; 2],
    /// A seam only cuts open a face that wraps around. This is the coordinate of its chart that is constant along it.
    pub seam: Option<u8>,
}

impl Edge {
    pub(crate) fn new(path: Path, range: [f64; 2], ends: [u32; 2], uses: Uses) -> Edge {
        Edge { path, range, ends, uses, coedges: [u32::MAX; 2], seam: None }
    }

    pub fn middle(&self) -> Vec3 {
        self.path.at(within(self.range, 0.5))
    }

    /// Whether its two faces run on into each other with no crease, as a fillet and its neighbour do.
    pub fn is_smooth(&self, model: &Model) -> bool {
        let [a, b] = self.uses[..] else { return false };
        [0.21, 0.68].into_iter().map(|share| self.path.at(within(self.range, share))).all(|point| {
            let [first, second] =
                [a, b].map(|side| model.sheet(side.sheet).normal(point) * if side.faces_out { 1.0 } else { -1.0 });
            (first - second).norm() <= TANGENT
        })
    }
}

/// One face's use of an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Coedge {
    pub edge: u32,
    pub is_forward: bool,
    /// The whole turns of each angle by which it lies beyond the seams of its domain, as part of its face.
    pub turns: [i8; 2],
    /// The number of its loop.
    pub owner: u32,
}

#[derive(Clone, Debug)]
pub struct Loop {
    pub face: u32,
    pub(crate) coedges: Range<u32>,
}

/// A connected part of the boundary on one sheet, whatever primitives it came from.
#[derive(Clone, Debug)]
pub struct Face {
    pub sheet: u32,
    /// The solid is inside the sheet.
    pub faces_out: bool,
    /// Before any stretch.
    pub area: f64,
    /// How far that may be out, for edges that were integrated by samples.
    pub doubt: f64,
    /// Its share of the solid's volume: a third of the flux of the offset from the middle of the model's extent.
    pub volume: f64,
    pub(crate) domain: u32,
    pub(crate) loops: Range<u32>,
}

/// What it took to close a topology, if the plain method did not.
#[derive(Clone, Debug, PartialEq)]
pub enum Remedy {
    /// Small gaps were sewn shut.
    Sewing,
    /// Curves were traced again more closely, because of this.
    CloserTracing(TopologyError),
}

/// The boundary of a solid. Its parts refer to each other by their numbers.
#[derive(Debug)]
pub struct Topology {
    pub(crate) model: Arc<Model>,
    pub(crate) vertices: Vec<Vertex>,
    /// For each vertex, the first of those that were split from one pinch.
    pub(crate) sites: Vec<u32>,
    /// For each vertex, a coedge that leaves it.
    pub(crate) leaving: Vec<u32>,
    pub(crate) edges: Vec<Edge>,
    pub(crate) coedges: Vec<Coedge>,
    pub(crate) loops: Vec<Loop>,
    /// In the order of their sheets.
    pub(crate) faces: Vec<Face>,
    pub(crate) domains: Vec<Domain>,
    pub(crate) pinches: Vec<Vec3>,
    pub(crate) remedy: Option<Remedy>,
    pub(crate) names: OnceLock<Vec<SmallVec<[Patch; 1]>>>,
}

/// The result of the plain method, or else of the first closer search that works, with the first failure.
pub(crate) fn with_remedies<T>(
    model: &Model,
    attempt: impl Fn(&Evaluator) -> Result<T, TopologyError>,
) -> Result<(T, Option<TopologyError>), TopologyError> {
    let plain = Evaluator::new(model);
    match attempt(&plain) {
        Ok(result) => Ok((result, None)),
        Err(error) if error.sheets.iter().all(|&sheet| model.sheet(sheet).is_plane()) => Err(error),
        Err(error) => {
            let closer = CLOSER_TRACING.iter().find_map(|&tracing| attempt(&Evaluator { tracing, ..plain }).ok());
            plain.unless_cancelled()?;
            closer.map(|result| (result, Some(error.clone()))).ok_or(error)
        }
    }
}

impl Topology {
    pub fn of(model: Arc<Model>) -> Result<Topology, TopologyError> {
        if !model.is_bounded() {
            return Err(SolidError::Unbounded.into());
        }
        let (topology, failure) = with_remedies(&model, |evaluator| Topology::evaluated(&model, evaluator))?;
        let remedy = failure.map(Remedy::CloserTracing).or(topology.remedy);
        Ok(Topology { remedy, ..topology })
    }

    fn evaluated(model: &Arc<Model>, evaluator: &Evaluator) -> Result<Topology, TopologyError> {
        let mut wireframe = evaluator.wireframe(&model.extent(), None)?;
        let is_sewn = timed("joining edges", || wireframe.sew(evaluator, |_| true))?;
        timed("building faces", || {
            let domains = evaluator.cut_seams(&mut wireframe);
            let faces = evaluator.faces(&wireframe, &domains)?;
            let (pinches, touches) = (std::mem::take(&mut wireframe.pinches), std::mem::take(&mut wireframe.touches));
            let mut topology = manifold::assembled(model.clone(), wireframe, domains, faces)?;
            topology.remedy = is_sewn.then_some(Remedy::Sewing);
            topology.pinches.extend(pinches.into_iter().chain(evaluator.pinches_among(&topology.faces, &touches)));
            evaluator.unless_cancelled()?;
            Ok(topology)
        })
    }

    /// Compares each sheet's area with the model's measures, which are found with no edges.
    pub fn check(&self) -> Result<(), TopologyError> {
        let (model, areas) = (&self.model, self.model.sheet_areas()?);
        let mut found = vec![(0.0, 0.0); areas.len()];
        for face in &self.faces {
            let (area, doubt) = &mut found[face.sheet as usize];
            (*area, *doubt) = (*area + face.area, *doubt + face.doubt);
        }
        let (size, measures) = (model.tolerance().size, model.measures()?);
        let allowed = |area: f64, doubt: f64| doubt + AREA_SHARE * area + AREA_FLOOR * size * size;
        // A stretch changes areas unevenly, so those sheets are judged by the volume.
        let doubt: f64 =
            self.faces.iter().map(|face| face.doubt * self.domain(face).chart.greatest_scale().powi(2)).sum();
        let is_volume_wrong = (self.volume() - measures.volume).abs() > allowed(measures.area, doubt) * size;
        let is_wrong = |&sheet: &usize| match model.sheet(sheet as u32).stretch() {
            None => (found[sheet].0 - areas[sheet]).abs() > allowed(areas[sheet], found[sheet].1),
            Some(_) => is_volume_wrong,
        };
        let Some(sheet) = (0..found.len()).find(is_wrong).map(|sheet| sheet as u32) else { return Ok(()) };
        Err(TopologyError::at(Cause::WrongArea, model.sheet_bounds(sheet).center(), [sheet]))
    }

    pub fn model(&self) -> &Arc<Model> {
        &self.model
    }

    pub fn vertices(&self) -> &[Vertex] {
        &self.vertices
    }

    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    pub fn coedges(&self) -> &[Coedge] {
        &self.coedges
    }

    pub fn faces(&self) -> &[Face] {
        &self.faces
    }

    /// A point of each place where the solid meets itself in a point or along a line. Some may be close together.
    pub fn pinches(&self) -> &[Vec3] {
        &self.pinches
    }

    pub fn remedy(&self) -> Option<&Remedy> {
        self.remedy.as_ref()
    }

    /// By the divergence theorem, from the faces' edges.
    pub fn volume(&self) -> f64 {
        self.faces.iter().map(|face| face.volume).sum()
    }

    pub fn domain(&self, face: &Face) -> &Domain {
        &self.domains[face.domain as usize]
    }

    /// The coedges of each of a face's loops, in order. The outer loop comes first.
    pub fn loops(&self, face: &Face) -> impl ExactSizeIterator<Item = &[Coedge]> + Clone {
        let loops = self.loops[face.loops.start as usize..face.loops.end as usize].iter();
        loops.map(|own| &self.coedges[own.coedges.start as usize..own.coedges.end as usize])
    }

    pub fn edge(&self, coedge: &Coedge) -> &Edge {
        &self.edges[coedge.edge as usize]
    }

    /// The vertex that a coedge leaves, and the one that it reaches.
    pub fn ends(&self, coedge: &Coedge) -> [u32; 2] {
        let [from, to] = self.edge(coedge).ends;
        if coedge.is_forward { [from, to] } else { [to, from] }
    }

    /// The same number for all the vertices that one pinch was split into.
    pub fn site(&self, vertex: u32) -> u32 {
        self.sites[vertex as usize]
    }

    /// The number of the face to the left of an edge, as seen from outside, and of that to its right.
    pub fn faces_of(&self, edge: &Edge) -> [u32; 2] {
        edge.coedges.map(|coedge| self.loops[self.coedges[coedge as usize].owner as usize].face)
    }

    /// The coedge that follows one in its loop.
    pub fn next(&self, coedge: u32) -> u32 {
        let Range { start, end } = self.loops[self.coedges[coedge as usize].owner as usize].coedges;
        if coedge + 1 == end { start } else { coedge + 1 }
    }

    /// The other coedge of the same edge.
    pub fn twin(&self, coedge: u32) -> u32 {
        let own = &self.coedges[coedge as usize];
        self.edge(own).coedges[usize::from(own.is_forward)]
    }

    /// The coedges that leave a vertex, clockwise as seen from outside.
    pub fn fan(&self, vertex: u32) -> impl Iterator<Item = u32> + '_ {
        let first = self.leaving[vertex as usize];
        std::iter::successors(Some(first), move |&coedge| {
            Some(self.next(self.twin(coedge))).filter(|&next| next != first)
        })
    }
}
