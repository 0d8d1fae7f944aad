//! Binary STL, in millimetres. It has no names, colours or parts.

use std::io::{self, Write};

use super::{MeshPart, single};

pub fn write(parts: &[MeshPart], out: &mut dyn Write) -> io::Result<()> {
    let count: usize = parts.iter().map(|part| part.mesh.triangles.len()).sum();
    let count = u32::try_from(count).map_err(|_| io::Error::other("STL cannot hold so many triangles"))?;
    // A header that began with "solid" would pass for the text format.
    write!(out, "{:80}", "Quadra binary STL, in millimetres")?;
    out.write_all(&count.to_le_bytes())?;
    for mesh in parts.iter().map(|part| part.mesh) {
        for triangle in &mesh.triangles {
            let (normal, [a, b, c]) = (mesh.normal(triangle).normalize(), mesh.points(triangle));
            let mut record = [0; 50];
            for (index, number) in [single(normal), single(a), single(b), single(c)].as_flattened().iter().enumerate() {
                record[4 * index..4 * index + 4].copy_from_slice(&number.to_le_bytes());
            }
            out.write_all(&record)?;
        }
    }
    Ok(())
}
