//! Cylinders, cones, spheres and tori.

use quadra_geometry::tolerance::RELATIVE;
use quadra_geometry::{Aabb, Surface, Vec2, Vec3};

use super::swept::revolved_face;
use super::{Blend, Face, FaceName, Primitive, Shape, heights, not_negative, positive, z_axis};
use crate::error::shown;
use crate::{Edge, Formula, Outline, ShapeError};

impl Primitive {
    /// `rims` are the blends at the bottom and the top, which add the faces `bottom_rim` and `top_rim`.
    pub fn cylinder(radius: f64, height: f64, centered: bool, rims: [Blend; 2]) -> Result<Primitive, ShapeError> {
        positive("r", radius)?;
        positive("h", height)?;
        if rims == [Blend::Sharp; 2] {
            return Ok(frustum("cylinder", [radius; 2], heights(height, centered)));
        }
        let total = rims[0].size() + rims[1].size();
        for rim in rims {
            rim.fits(radius, "the cylinder's radius")?;
            rim.fits(height * rim.size() / total, "for the cylinder's height")?;
        }
        let [bottom, top] = heights(height, centered);
        let corners = [(0.0, bottom), (radius, bottom), (radius, top), (0.0, top)].map(|(x, y)| Vec2::new(x, y));
        let outline = Outline::polygon(&corners, |i| [Blend::Sharp, rims[0], rims[1], Blend::Sharp][i])
            .map_err(|error| ShapeError { argument: "r", message: error.message })?;
        let mut cylinder = Primitive { kind: "cylinder", ..Primitive::revolution(outline, 360.0)? };
        for face in &mut cylinder.faces {
            let word = match (face.name.word, face.name.index) {
                ("side", Some(0)) => "bottom",
                ("side", Some(1)) => "side",
                ("side", _) => "top",
                (_, Some(1)) => "bottom_rim",
                _ => "top_rim",
            };
            face.name = FaceName::new(word);
            face.axis = if word == "side" { Some(z_axis(bottom)) } else { face.axis };
        }
        Ok(cylinder)
    }

    /// With equal radii, its side is a cylinder.
    pub fn cone(radii: [f64; 2], height: f64, centered: bool) -> Result<Primitive, ShapeError> {
        not_negative("r1", radii[0])?;
        not_negative("r2", radii[1])?;
        ShapeError::unless(radii != [0.0; 2], "r1", || "only one of `r1` and `r2` may be 0".into())?;
        positive("h", height)?;
        Ok(frustum("cone", radii, heights(height, centered)))
    }

    pub fn sphere(radius: f64) -> Result<Primitive, ShapeError> {
        positive("r", radius)?;
        let surface = Surface::Sphere { center: Vec3::zeros(), radius };
        Ok(closed("sphere", Shape::Sphere { radius }, surface, Vec3::repeat(radius)))
    }

    pub fn torus(major: f64, minor: f64) -> Result<Primitive, ShapeError> {
        positive("major", major)?;
        positive("minor", minor)?;
        ShapeError::unless(minor <= major, "minor", || {
            format!(
                "`minor` ({}) cannot be more than `major` ({}): the ring would pass through itself",
                shown(minor),
                shown(major)
            )
        })?;
        let surface = Surface::Torus { center: Vec3::zeros(), axis: Vec3::z(), major, minor };
        Ok(closed("torus", Shape::Torus { major, minor }, surface, Vec3::new(major + minor, major + minor, minor)))
    }
}

fn closed(kind: &'static str, shape: Shape, surface: Surface, half: Vec3) -> Primitive {
    let bounds = Aabb::around(Vec3::zeros(), half);
    Primitive::convex(kind, shape, vec![Face::curved(FaceName::new("surface"), surface, z_axis(0.0), bounds)], bounds)
}

fn frustum(kind: &'static str, radii: [f64; 2], [bottom, top]: [f64; 2]) -> Primitive {
    let disc = |z: f64, radius: f64| Aabb::around(Vec3::z() * z, Vec3::new(radius, radius, 0.0));
    let cap = |word, z: f64, radius, up: f64| {
        Face::flat(FaceName::new(word), Vec3::new(0.0, 0.0, z), Vec3::new(0.0, 0.0, up), disc(z, radius))
    };
    let meridian = Edge::line(FaceName::new("side"), Vec2::new(radii[0], bottom), Vec2::new(radii[1], top));
    let bounds = disc(bottom, radii[0]).union(&disc(top, radii[1]));
    let side =
        revolved_face(&meridian, meridian.direction(0.0), 360.0, RELATIVE * radii[0].max(radii[1]).min(top - bottom));
    let faces = vec![side, cap("bottom", bottom, radii[0], -1.0), cap("top", top, radii[1], 1.0)];
    let bounding = [true, radii[0] > 0.0, radii[1] > 0.0];
    let region = Formula::all((0..3).filter(|&face| bounding[face]).map(|face| Formula::side(face, true)));
    Primitive { region, ..Primitive::convex(kind, Shape::Frustum { radii }, faces, bounds) }
}
