//! Sorting faces into shells, and shells into lumps.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use quadra_geometry::Vec3;
use quadra_topology::{Cause, Sets, Topology, TopologyError};

use crate::tessellate::Tessellator;

/// Where a void could be in several lumps, a mesh within this share of the model's size says which.
const MESH_ERROR: f64 = 2e-5;

/// A connected piece of the solid, by the numbers of its faces.
#[derive(Clone, Debug)]
pub struct Lump {
    pub outer: Vec<usize>,
    pub voids: Vec<Vec<usize>>,
}

/// Faces that share edges form a shell. One that encloses a negative volume is a void in the least shell around it.
pub(super) fn of(topology: &Topology) -> Result<Vec<Lump>, TopologyError> {
    let (faces, mut sets) = (topology.faces(), Sets::new(topology.faces().len()));
    for [a, b] in topology.edges().iter().map(|edge| topology.faces_of(edge)) {
        sets.join(a, b);
    }
    let mut shells = BTreeMap::<u32, Vec<usize>>::new();
    (0..faces.len()).for_each(|face| shells.entry(sets.find(face as u32)).or_default().push(face));
    let with_volume = |shell: Vec<usize>| (shell.iter().map(|&face| faces[face].volume).sum::<f64>(), shell);
    // A speck's volume is too doubtful to have a sign, and voids are seldom so small.
    let size = topology.model().tolerance().size;
    let is_void = |(volume, shell): &(f64, Vec<usize>)| {
        -volume > shell.iter().map(|&face| faces[face].doubt).sum::<f64>() * size / 30.0
    };
    let (voids, mut outers): (Vec<_>, Vec<_>) = shells.into_values().map(with_volume).partition(is_void);
    outers.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut lumps: Vec<Lump> = outers.into_iter().map(|shell| Lump { outer: shell.1, voids: Vec::new() }).collect();
    let mesh = (lumps.len() > 1 && !voids.is_empty())
        .then(|| Tessellator::new(topology, MESH_ERROR * size).run(0.0))
        .transpose()?;
    for (_, void) in voids {
        let point = topology.point_on(&faces[void[0]]);
        let is_around = |lump: &&mut Lump| {
            let Some(mesh) = &mesh else { return true };
            let of_face = |&face: &usize| {
                &mesh.soup.triangles[face.checked_sub(1).map_or(0, |before| mesh.ends[before])..mesh.ends[face]]
            };
            let corners = lump
                .outer
                .iter()
                .flat_map(of_face)
                .map(|triangle| triangle.corners.map(|corner| mesh.soup.vertices[corner as usize] - point));
            corners.map(half_solid_angle).sum::<f64>() > PI
        };
        let lump = lumps.iter_mut().rev().find(is_around);
        lump.ok_or_else(|| TopologyError::at(Cause::OpenEdges, point, [faces[void[0]].sheet]))?.voids.push(void);
    }
    Ok(lumps)
}

/// Of a triangle, as seen from the origin.
fn half_solid_angle(corners: [Vec3; 3]) -> f64 {
    let [a, b, c] = corners.map(|corner| corner.normalize());
    a.dot(&b.cross(&c)).atan2(1.0 + a.dot(&b) + b.dot(&c) + c.dot(&a))
}
