//! The closed outlines in which a plane cuts a solid.

use quadra_geometry::Vec3;
use quadra_solid::{Model, Primitive, Solid, SolidError};
use quadra_topology::{TopologyError, Wireframe};
use rustc_hash::FxHashMap;

use super::Geometry;

#[derive(Clone, Debug, Default)]
pub struct Section {
    /// Seen from where the plane's normal points, each has the material on its left.
    pub loops: Vec<Vec<SectionEdge>>,
}

#[derive(Clone, Debug)]
pub struct SectionEdge {
    /// In the direction of its loop.
    pub ends: [Vec3; 2],
    pub geometry: Geometry,
    /// Whether that is also the direction of its geometry.
    pub is_forward: bool,
}

impl Section {
    /// What of the solid lies behind the plane. Its first instance is the half-space, and the solid's own follow.
    pub fn behind(solid: &Solid, point: Vec3, normal: Vec3) -> Result<Model, SolidError> {
        // Coming first, the plane is sheet 0, and faces the way that it was given.
        Model::new(&Solid::intersection(vec![Solid::primitive(Primitive::halfspace(point, normal)), solid.clone()]))
    }

    /// Of a model made by [`Section::behind`]. So a plane on the top of a plate gives that plate's outline.
    pub fn of(behind: &Model) -> Result<Section, TopologyError> {
        let Wireframe { vertices, edges, .. } = &Wireframe::on_sheet(behind, 0)?;
        let ends =
            |edge: &quadra_topology::Edge| if edge.uses[0].is_left { edge.ends } else { [edge.ends[1], edge.ends[0]] };
        let mut leaving = FxHashMap::<u32, Vec<_>>::default();
        edges.iter().for_each(|edge| leaving.entry(ends(edge)[0]).or_default().push(edge));
        let mut section = Section::default();
        for start in edges.iter().map(|edge| ends(edge)[0]) {
            let (mut at, mut chain) = (start, Vec::new());
            while let Some(edge) = leaving.get_mut(&at).filter(|_| chain.is_empty() || at != start).and_then(Vec::pop) {
                at = ends(edge)[1];
                chain.push(SectionEdge {
                    ends: ends(edge).map(|end| vertices[end as usize].point),
                    geometry: Geometry::of(behind, edge, vertices)?,
                    is_forward: edge.uses[0].is_left,
                });
            }
            section.loops.extend((!chain.is_empty()).then_some(chain));
        }
        Ok(section)
    }
}
