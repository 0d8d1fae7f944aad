//! The boundary as other programs keep it: edges that are lines, ellipses or splines, and faces in lumps.

mod geometry;
mod lumps;
mod pcurve;
mod rational;
mod section;
mod spline;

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
            Ok(Boundary {
                topology,
                curves: curves.into_iter().collect::<Result<_, _>>()?,
                lumps: lumps::of(topology)?,
            })
        })
    }
}
