//! 3MF, in millimetres, with a named and coloured object for each part.

use std::io::{self, BufWriter, Write};

use quadra_solid::Color;
use zip::write::SimpleFileOptions;
use zip::{DateTime, ZipWriter};

use super::{MeshPart, single};
use crate::xml::escaped;

const PROLOGUE: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
const CONTENT_TYPES: &str = r#"<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/>
</Types>"#;
const RELATIONSHIPS: &str = r#"<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
<Relationship Target="/3D/3dmodel.model" Id="model" Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/>
</Relationships>"#;
/// For the bare faces of a part that is partly painted.
const BARE: Color = [200, 200, 200, 255];

pub fn write(parts: &[MeshPart], out: &mut dyn Write) -> io::Result<()> {
    // Streaming zips confuse some slicers, so the archive is built in memory. A fixed date keeps runs identical.
    let mut archive = ZipWriter::new(io::Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default().compression_level(Some(3)).last_modified_time(DateTime::default());
    for (path, text) in [("[Content_Types].xml", CONTENT_TYPES), ("_rels/.rels", RELATIONSHIPS)] {
        archive.start_file(path, options)?;
        writeln!(archive, "{PROLOGUE}\n{text}")?;
    }
    archive.start_file("3D/3dmodel.model", options)?;
    let mut buffered = BufWriter::with_capacity(1 << 16, &mut archive);
    write_model(parts, &mut buffered)?;
    buffered.into_inner().map_err(io::IntoInnerError::into_error)?;
    out.write_all(archive.finish()?.get_ref())
}

fn write_model(parts: &[MeshPart], out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{PROLOGUE}")?;
    writeln!(out, r#"<model unit="millimeter" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02">"#)?;
    writeln!(out, "<metadata name=\"Application\">Quadra</metadata>\n<resources>")?;
    // An object with no triangles is not allowed. Each part takes two ids: its colours', and its own.
    let objects = || parts.iter().filter(|part| !part.mesh.triangles.is_empty()).zip((2..).step_by(2));
    for (part, id) in objects() {
        write_object(part, id, out)?;
    }
    writeln!(out, "</resources>\n<build>")?;
    for (_, id) in objects() {
        writeln!(out, r#"<item objectid="{id}"/>"#)?;
    }
    writeln!(out, "</build>\n</model>")
}

fn write_object(part: &MeshPart, id: usize, out: &mut impl Write) -> io::Result<()> {
    let (palette, places) = part.colors();
    let mut material = String::new();
    if palette != [None] {
        writeln!(out, r#"<basematerials id="{}">"#, id - 1)?;
        for color in &palette {
            let hex = format!("#{:08X}", u32::from_be_bytes(color.unwrap_or(BARE)));
            writeln!(out, r#"<base name="{hex}" displaycolor="{hex}"/>"#)?;
        }
        writeln!(out, "</basematerials>")?;
        material = format!(r#" pid="{}" pindex="0""#, id - 1);
    }
    writeln!(out, "<object id=\"{id}\" name=\"{}\" type=\"model\"{material}>\n<mesh>\n<vertices>", escaped(part.name))?;
    for [x, y, z] in part.mesh.vertices.iter().copied().map(single) {
        writeln!(out, r#"<vertex x="{x}" y="{y}" z="{z}"/>"#)?;
    }
    writeln!(out, "</vertices>\n<triangles>")?;
    for (triangle, place) in part.mesh.triangles.iter().zip(places) {
        let [a, b, c] = triangle.corners;
        let own = if place == 0 { String::new() } else { format!(r#" pid="{}" p1="{place}""#, id - 1) };
        writeln!(out, r#"<triangle v1="{a}" v2="{b}" v3="{c}"{own}/>"#)?;
    }
    writeln!(out, "</triangles>\n</mesh>\n</object>")
}
