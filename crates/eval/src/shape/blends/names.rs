//! What users are shown for a face, and for an edge.

use crate::shape::Shape;
use crate::{Error, Result, wording};
use quadra_blend::{Convexity, SharpEdge};
use quadra_geometry::Vec3;
use quadra_solid::{Curve, Model, Patch, Primitive};
use quadra_topology::{Path, Topology};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// An ellipse whose axes agree to this share of their length is called a circle.
const ROUND: f64 = 1e-9;

/// Of the names that a face of a solid answers to, the first that a script can write, after the solid's own.
pub fn face_name(shape: &Shape, names: &[Patch]) -> Option<String> {
    names.iter().find_map(|patch| shape.path_to_face(patch.instance.into(), patch.face as usize))
}

/// Words for a face that no path leads to.
pub fn unnamed_face(primitive: &Primitive, face: usize) -> String {
    match (primitive.as_filler(), face) {
        (Some(_), 0) => format!("an unnamed {}", primitive.kind()),
        (Some(_), _) => format!("the end of a {}", primitive.kind()),
        (None, _) => format!("the {} of an unnamed {}", primitive.faces()[face].name, primitive.kind()),
    }
}

/// Whether it is a face at which a filler stops, and not the blend's own surface.
pub fn is_trim(model: &Model, patch: Patch) -> bool {
    patch.face > 0 && model.instances()[patch.instance as usize].primitive.as_filler().is_some()
}

/// A filler stops at an extension of some face of the solid, and users take it for that face. Any other is itself.
pub fn face_meant(model: &Model, patch: Patch) -> Patch {
    if !is_trim(model, patch) {
        return patch;
    }
    let filler = &model.instances()[patch.instance as usize];
    let gap = |other: &Patch| {
        let bounds = model.instances()[other.instance as usize].bounds;
        (bounds.low - filler.bounds.high).sup(&(filler.bounds.low - bounds.high)).max().max(0.0)
    };
    let flush = model.patches(filler.sheet_of(patch.face as usize)).iter().copied();
    flush.filter(|&other| !is_trim(model, other)).min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or(patch)
}

/// A sharp edge, in words.
pub struct ListedEdge {
    pub faces: [String; 2],
    /// As `only` takes it.
    pub convexity: &'static str,
    /// "along Z", "circular"
    pub course: String,
    pub length: f64,
    /// A point on it, as `near` takes it.
    pub middle: String,
}

impl Shape {
    /// The edges that a blend could be given. The paths of their faces start with `start`.
    pub fn listed_edges(&self, start: &str, cancel: &Arc<AtomicBool>) -> Result<Vec<ListedEdge>> {
        let evaluated = self.topology(cancel)?;
        let topology =
            (*evaluated).as_ref().map_err(|error| Error::new(format!("the solid's edges cannot be found: {error}")))?;
        let model = topology.model();
        let name = |names: &Vec<Patch>| {
            let meant: Vec<Patch> = names.iter().map(|&patch| face_meant(model, patch)).collect();
            let unnamed = |patch: &Patch| {
                unnamed_face(&model.instances()[patch.instance as usize].primitive, patch.face as usize)
            };
            let path = face_name(self, &meant).map(|path| format!("{start}{path}"));
            path.or_else(|| meant.first().map(unnamed)).unwrap_or("an unnamed face".into())
        };
        let curves = curves_by_faces(topology);
        let listed = |edge: &SharpEdge| ListedEdge {
            faces: edge.faces.each_ref().map(name),
            convexity: if edge.convexity == Convexity::Convex { "convex" } else { "concave" },
            course: match edge.direction {
                Some(direction) => format!("along {}", direction_name(direction)),
                None => curves.get(&edge.faces.each_ref().map(Vec::as_slice)).copied().unwrap_or("curved").into(),
            },
            length: edge.length,
            middle: super::messages::rounded(edge.middle),
        };
        let mut edges = quadra_blend::sharp_edges(topology);
        edges.sort_by(|a, b| {
            a.faces.each_ref().map(|names| names.first()).cmp(&b.faces.each_ref().map(|names| names.first()))
        });
        Ok(edges.iter().map(listed).collect())
    }
}

/// The kind of curved edge in which each pair of faces meets.
fn curves_by_faces(topology: &Topology) -> rustc_hash::FxHashMap<[&[Patch]; 2], &'static str> {
    let kinds = topology.edges().iter().filter_map(|edge| {
        let Path::Conic(Curve::Ellipse { u, v, .. }) = edge.path else { return None };
        let is_round = (u.norm_squared() - v.norm_squared()).abs().max(u.dot(&v).abs()) <= ROUND * u.norm_squared();
        let [a, b] = topology.faces_of(edge).map(|face| topology.names(face));
        Some([[a, b], [b, a]].map(|faces| (faces, if is_round { "circular" } else { "elliptical" })))
    });
    kinds.flatten().collect()
}

/// An edge runs both ways, so its greatest coordinate is made positive.
fn direction_name(direction: Vec3) -> String {
    let axis = direction.iamax();
    let shown = (direction * direction[axis].signum()).map(|x| (x * 1e7).round() / 1e7 + 0.0);
    if shown == Vec3::ith(axis, 1.0) { ["X", "Y", "Z"][axis].into() } else { wording::vector(shown.as_slice()) }
}
