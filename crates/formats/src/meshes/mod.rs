//! Writing meshes. Each format's `write` takes the parts of one file.

pub mod glb;
pub mod obj;
pub mod stl;
pub mod three_mf;

use quadra_boundary::{Mesh, Triangle};
use quadra_geometry::Vec3;
use quadra_solid::{Color, Model};

/// A solid, or one part of an assembly.
#[derive(Clone, Copy)]
pub struct MeshPart<'a> {
    pub name: &'a str,
    pub model: &'a Model,
    pub mesh: &'a Mesh,
}

impl MeshPart<'_> {
    /// The distinct colours, and the place among them of each triangle's.
    fn colors(&self) -> (Vec<Option<Color>>, Vec<usize>) {
        let mut palette = Vec::new();
        let mut place_of = |color| {
            palette.iter().position(|&known| known == color).unwrap_or_else(|| {
                palette.push(color);
                palette.len() - 1
            })
        };
        let painted = self.model.instances().first().and_then(|instance| instance.color);
        let is_plain = self.model.instances().iter().all(|instance| instance.color == painted);
        let color_of = |triangle: &Triangle| {
            let middle = self.mesh.points(triangle).into_iter().sum::<Vec3>() / 3.0;
            if is_plain { painted } else { self.model.color_near(triangle.sheet, middle) }
        };
        let places = self.mesh.triangles.iter().map(color_of).map(&mut place_of).collect();
        (palette, places)
    }
}

/// Mesh coordinates are 32-bit floats already, so nothing is lost.
fn single(vector: Vec3) -> [f32; 3] {
    [vector.x as f32, vector.y as f32, vector.z as f32]
}
