//! Binary glTF, with a named node for each part, its colours, and the true surfaces' normals.

use std::io::{self, Write};

use quadra_boundary::Triangle;
use quadra_geometry::{Aabb, Vec3};
use quadra_solid::Color;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::{MeshPart, single};

/// glTF has metres, and y up.
const MILLIMETRES_Z_UP: [f64; 16] =
    [1e-3, 0.0, 0.0, 0.0, 0.0, 0.0, -1e-3, 0.0, 0.0, 1e-3, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0];
const BARE: Color = [190, 196, 204, 255];

const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const VERTEX_BUFFER: u32 = 34962;
const INDEX_BUFFER: u32 = 34963;

#[derive(Default)]
struct Document {
    bytes: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
    materials: Vec<Value>,
    meshes: Vec<Value>,
    nodes: Vec<Value>,
}

pub fn write(parts: &[MeshPart], out: &mut dyn Write) -> io::Result<()> {
    let mut document = Document::default();
    parts.iter().filter(|part| !part.mesh.triangles.is_empty()).for_each(|part| document.add_part(part));
    let mut text = serde_json::to_vec(&document.description())?;
    text.resize(text.len().next_multiple_of(4), b' ');
    let chunks = [(b"JSON", &text), (b"BIN\0", &document.bytes)].into_iter().filter(|chunk| !chunk.1.is_empty());
    let length = 12 + chunks.clone().map(|chunk| 8 + chunk.1.len()).sum::<usize>();
    let length = u32::try_from(length).map_err(|_| io::Error::other("GLB cannot hold more than 4 GB"))?;
    out.write_all(&[*b"glTF", 2_u32.to_le_bytes(), length.to_le_bytes()].concat())?;
    for (kind, bytes) in chunks {
        out.write_all(&[(bytes.len() as u32).to_le_bytes(), *kind].concat())?;
        out.write_all(bytes)?;
    }
    Ok(())
}

impl Document {
    fn description(&self) -> Value {
        let asset = json!({ "version": "2.0", "generator": "Quadra" });
        if self.nodes.is_empty() {
            return json!({ "asset": asset });
        }
        json!({
            "asset": asset,
            "scene": 0,
            "scenes": [{ "nodes": (0..self.nodes.len()).collect::<Vec<_>>() }],
            "nodes": self.nodes,
            "meshes": self.meshes,
            "materials": self.materials,
            "accessors": self.accessors,
            "bufferViews": self.views,
            "buffers": [{ "byteLength": self.bytes.len() }],
        })
    }

    fn add_part(&mut self, part: &MeshPart) {
        let (palette, places) = part.colors();
        let mut groups = vec![Vec::new(); palette.len()];
        part.mesh.triangles.iter().zip(places).for_each(|(triangle, place)| groups[place].push(*triangle));
        let primitives: Vec<Value> = groups
            .iter()
            .zip(palette)
            .map(|(group, color)| self.add_primitive(part, group, color.unwrap_or(BARE)))
            .collect();
        self.nodes.push(json!({ "name": part.name, "mesh": self.meshes.len(), "matrix": MILLIMETRES_Z_UP }));
        self.meshes.push(json!({ "name": part.name, "primitives": primitives }));
    }

    /// A vertex is repeated for each surface that meets there, since each has its own normal.
    fn add_primitive(&mut self, part: &MeshPart, triangles: &[Triangle], color: Color) -> Value {
        let (mut positions, mut normals, mut indices) = (Vec::new(), Vec::new(), Vec::new());
        let mut numbers = FxHashMap::default();
        for triangle in triangles {
            for (corner, point) in triangle.corners.into_iter().zip(part.mesh.points(triangle)) {
                let normal = single(true_normal(part, triangle, point));
                indices.push(*numbers.entry((corner, normal.map(f32::to_bits))).or_insert_with(|| {
                    positions.push(point);
                    normals.push(normal);
                    positions.len() as u32 - 1
                }));
            }
        }
        let bounds = Aabb::of_points(positions.iter().copied());
        let vectors = json!({ "componentType": FLOAT, "type": "VEC3", "count": positions.len() });
        let mut bounded = vectors.clone();
        (bounded["min"], bounded["max"]) = (json!(single(bounds.low)), json!(single(bounds.high)));
        let scalars = json!({ "componentType": UNSIGNED_INT, "type": "SCALAR", "count": indices.len() });
        self.materials.push(material(color));
        json!({
            "attributes": {
                "POSITION": self.add_accessor(bounded, VERTEX_BUFFER, positions.into_iter().flat_map(single).map(f32::to_bits)),
                "NORMAL": self.add_accessor(vectors, VERTEX_BUFFER, normals.into_iter().flatten().map(f32::to_bits)),
            },
            "indices": self.add_accessor(scalars, INDEX_BUFFER, indices.into_iter()),
            "material": self.materials.len() - 1,
        })
    }

    fn add_accessor(&mut self, mut accessor: Value, target: u32, words: impl Iterator<Item = u32>) -> usize {
        let start = self.bytes.len();
        self.bytes.extend(words.flat_map(u32::to_le_bytes));
        accessor["bufferView"] = json!(self.views.len());
        self.views.push(
            json!({ "buffer": 0, "byteOffset": start, "byteLength": self.bytes.len() - start, "target": target }),
        );
        self.accessors.push(accessor);
        self.accessors.len() - 1
    }
}

/// The sheet's, turned outward. At a cone's apex, where it has none, the triangle's own.
fn true_normal(part: &MeshPart, triangle: &Triangle, point: Vec3) -> Vec3 {
    let (smooth, flat) = (part.model.sheet(triangle.sheet).normal(point), part.mesh.normal(triangle).normalize());
    let agreement = smooth.dot(&flat);
    if agreement.abs() > 0.95 { smooth * agreement.signum() } else { flat }
}

fn material(color: Color) -> Value {
    let [red, green, blue, opacity] = color.map(|channel| f64::from(channel) / 255.0);
    let linear =
        |encoded: f64| if encoded <= 0.04045 { encoded / 12.92 } else { ((encoded + 0.055) / 1.055).powf(2.4) };
    json!({
        "pbrMetallicRoughness": {
            "baseColorFactor": [linear(red), linear(green), linear(blue), opacity],
            "metallicFactor": 0.0,
            "roughnessFactor": 0.6,
        },
        "alphaMode": if opacity < 1.0 { "BLEND" } else { "OPAQUE" },
    })
}
