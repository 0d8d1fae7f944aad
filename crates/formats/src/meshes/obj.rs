//! Wavefront OBJ, in millimetres, with an object for each part. Colours would need a second file, and are left out.

use std::io::{self, Write};

use super::{MeshPart, single};

pub fn write(parts: &[MeshPart], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "# Quadra, in millimetres")?;
    let mut first = 1;
    for MeshPart { name, mesh, .. } in parts {
        // OBJ has no quoting: these would end the name, start a comment or join the next line.
        let is_special = |c: char| c.is_whitespace() || c.is_control() || c == '#' || c == '\\';
        writeln!(out, "o {}", name.replace(is_special, "_"))?;
        for [x, y, z] in mesh.vertices.iter().copied().map(single) {
            writeln!(out, "v {x} {y} {z}")?;
        }
        for triangle in &mesh.triangles {
            let [a, b, c] = triangle.corners.map(|corner| first + corner as usize);
            writeln!(out, "f {a} {b} {c}")?;
        }
        first += mesh.vertices.len();
    }
    Ok(())
}
