//! The boundary as other programs keep it: edges that are lines, ellipses or splines, and faces in lumps.

mod cusps;
mod geometry;
mod lumps;
mod pcurve;
mod rational;
mod section;
mod spline;
mod wires;

use quadra_solid::timing::timed;
use quadra_topology::{Topology, TopologyError};
use rayon::prelude::*;

pub use geometry::Geometry;
pub use lumps::Lump;
pub use rational::RationalSurface;
pub use section::{Section, SectionEdge};
pub use spline::Spline;

pub struct Boundary<'a> {
    pub topology: &'a Topology,
    /// The curve of each edge.
    pub curves: Vec<Geometry>,
    /// The loops of each face, of which none passes a place twice.
    pub wires: Vec<wires::Wires>,
    /// For each of the topology's vertices, the one to write in its place.
    pub vertices: Vec<u32>,
    /// The largest first.
    pub lumps: Vec<Lump>,
}

impl<'a> Boundary<'a> {
    /// The topology is first checked against the model's measures.
    pub fn of(topology: &'a Topology) -> Result<Boundary<'a>, TopologyError> {
        topology.check()?;
        timed("fitting curves", || {
            let curve = |edge| Geometry::of(topology.model(), edge, topology.vertices());
            // Collected in order first, so that the error does not depend on the threads.
            let curves: Vec<_> = topology.edges().par_iter().map(curve).collect();
            let mut curves = curves.into_iter().collect::<Result<Vec<_>, _>>()?;
            cusps::open(topology, &mut curves);
            let wires: Vec<_> = topology.faces().iter().map(|face| wires::of(topology, face)).collect();
            let vertices = wires::vertices(topology, &wires);
            Ok(Boundary { topology, curves, wires, vertices, lumps: lumps::of(topology)? })
        })
    }
}
