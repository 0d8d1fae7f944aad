//! The closed outlines in which a plane cuts a solid.

use quadra_geometry::Vec3;
use quadra_solid::{Model, Primitive, Solid, SolidError};
use rustc_hash::FxHashMap;

use super::faces::{Edge, Walk};
use super::{BoundaryError, Kernel};

#[derive(Clone, Debug, Default)]
pub struct Section {
    pub vertices: Vec<Vec3>,
    pub edges: Vec<Edge>,
    /// Seen from where the plane's normal points, each has the material on its left.
    pub loops: Vec<Vec<Walk>>,
}

impl Section {
    /// What of the solid lies behind the plane. Its first instance is the half-space, and the solid's own follow.
    pub fn behind(solid: &Solid, point: Vec3, normal: Vec3) -> Result<Model, SolidError> {
        // Coming first, the plane is sheet 0, and faces the way that it was given.
        Model::new(&Solid::intersection(vec![Solid::primitive(Primitive::halfspace(point, normal)), solid.clone()]))
    }

    /// Of a model made by [`Section::behind`]. So a plane on the top of a plate gives that plate's outline.
    pub fn of(behind: &Model) -> Result<Section, BoundaryError> {
        Kernel::attempts(behind, Section::on_first_sheet)
    }

    fn on_first_sheet(kernel: &Kernel) -> Result<Section, BoundaryError> {
        let mut graph = kernel.graph(|sheet| sheet == 0)?;
        graph.links.retain(|link| link.uses.iter().any(|side| side.sheet == 0));
        graph.check_closed(|sheet| sheet == 0)?;
        let vertices = graph.vertices.iter().map(|vertex| vertex.at).collect();
        let mut section = Section { vertices, ..Section::default() };
        let mut leaving = FxHashMap::<u32, Vec<Walk>>::default();
        let mut walks = Vec::new();
        for link in &graph.links {
            let ends = link.ends.unwrap_or_else(|| {
                section.vertices.push(link.path.at(link.range[0]));
                [section.vertices.len() as u32 - 1; 2]
            });
            let walk = Walk { edge: section.edges.len() as u32, is_forward: link.uses[0].is_left };
            section.edges.push(Edge { ends, geometry: kernel.geometry(&graph, link)? });
            leaving.entry(walk.ends(&section.edges)[0]).or_default().push(walk);
            walks.push(walk);
        }
        for start in walks.iter().map(|walk| walk.ends(&section.edges)[0]) {
            let (mut at, mut chain) = (start, Vec::new());
            while let Some(walk) = leaving.get_mut(&at).filter(|_| chain.is_empty() || at != start).and_then(Vec::pop) {
                at = walk.ends(&section.edges)[1];
                chain.push(walk);
            }
            section.loops.extend((!chain.is_empty()).then_some(chain));
        }
        Ok(section)
    }
}
