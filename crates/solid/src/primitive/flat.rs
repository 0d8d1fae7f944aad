//! Blocks, wedges and half-spaces.

use quadra_geometry::{Aabb, Line, Surface, Vec3};

use super::{Blend, Face, FaceName, Primitive, Shape, positive};
use crate::{Formula, ShapeError};

const SIDES: [&str; 6] = ["left", "right", "front", "back", "bottom", "top"];

/// One of the 27 parts of a block: along each axis it is at the low end (−1), between (0), or at the high end (1).
type Part = [i8; 3];

impl Primitive {
    /// A blend adds the faces `edge[0..12]` (four along x, then y, then z) and, if round, `corner[0..8]`.
    /// Among equals, x changes fastest, from low to high.
    pub fn block(size: Vec3, centered: bool, blend: Blend) -> Result<Primitive, ShapeError> {
        positive_sides(size)?;
        blend.fits(size.min() / 2.0, "half the block's shortest side")?;
        let bounds =
            if centered { Aabb::around(Vec3::zeros(), size / 2.0) } else { Aabb { low: Vec3::zeros(), high: size } };
        let core = bounds.grown(-blend.size().min(size.min() / 2.0));
        let parts = parts(blend);
        let faces = parts.iter().enumerate().map(|(i, &part)| block_face(i, part, &bounds, &core, blend)).collect();
        let mut block = Primitive::convex("block", Shape::Block { blend }, faces, bounds);
        if let Blend::Round(_) = blend {
            let divider = |i: usize| Surface::Plane { point: [core.low, core.high][i % 2], normal: unit(i / 2) };
            block.dividers = (0..6).map(divider).collect();
            block.region = rounded_region(&parts, [0; 3], 0);
        }
        Ok(block)
    }

    /// The half of a block that lies under its x–z diagonal.
    pub fn wedge(size: Vec3) -> Result<Primitive, ShapeError> {
        positive_sides(size)?;
        let bounds = Aabb { low: Vec3::zeros(), high: size };
        let face = |word, shares: [f64; 3], normal: Vec3| {
            let center = size.component_mul(&Vec3::from(shares));
            let mut extent = bounds;
            if normal.amax() == 1.0 {
                (extent.low[normal.iamax()], extent.high[normal.iamax()]) =
                    (center[normal.iamax()], center[normal.iamax()]);
            }
            Face::flat(FaceName::new(word), center, normal.add_scalar(0.0), extent)
        };
        let third = 1.0 / 3.0;
        let faces = vec![
            face("left", [0.0, 0.5, 0.5], -Vec3::x()),
            face("bottom", [0.5, 0.5, 0.0], -Vec3::z()),
            face("front", [third, 0.0, third], -Vec3::y()),
            face("back", [third, 1.0, third], Vec3::y()),
            Face::flat(FaceName::new("slope"), size / 2.0, Vec3::new(size.z, 0.0, size.x).normalize(), bounds),
        ];
        Ok(Primitive::convex("wedge", Shape::Wedge, faces, bounds))
    }

    /// All that lies behind the unit `normal`.
    pub fn halfspace(point: Vec3, normal: Vec3) -> Primitive {
        let faces = vec![Face::flat(FaceName::new("surface"), point, normal, Aabb::EVERYTHING)];
        Primitive::convex("halfspace", Shape::Halfspace, faces, Aabb::EVERYTHING)
    }
}

fn positive_sides(size: Vec3) -> Result<(), ShapeError> {
    ["x", "y", "z"].into_iter().zip(&size).try_for_each(|(name, &side)| positive(name, side))
}

fn unit(axis: usize) -> Vec3 {
    Vec3::ith(axis, 1.0)
}

/// The parts that have a face, in the order of the faces.
pub(super) fn parts(blend: Blend) -> Vec<Part> {
    let sign = |bits: usize| if bits & 1 == 0 { -1 } else { 1 };
    let sides = (0..6).map(|i| std::array::from_fn(|axis| if axis == i / 2 { sign(i) } else { 0 }));
    let edges = (0..12).map(|i| {
        let (a, b) = (sign(i), sign(i >> 1));
        [[0, a, b], [a, 0, b], [a, b, 0]][i / 4]
    });
    let corners = (0..8).map(|i| [sign(i), sign(i >> 1), sign(i >> 2)]);
    let count = match blend {
        Blend::Sharp => 6,
        Blend::Chamfer(_) => 18,
        Blend::Round(_) => 26,
    };
    sides.chain(edges).chain(corners).take(count).collect()
}

fn block_face(index: usize, part: Part, bounds: &Aabb, core: &Aabb, blend: Blend) -> Face {
    let pick = |low: Vec3, between: Vec3, high: Vec3| {
        Vec3::from_fn(|axis, _| [low, between, high][(part[axis] + 1) as usize][axis])
    };
    let outward = Vec3::from(part.map(f64::from)).normalize();
    let start = pick(core.low, core.low, core.high);
    let extent = Aabb { low: pick(bounds.low, core.low, core.high), high: pick(core.low, core.high, bounds.high) };
    match (index, blend) {
        (0..6, _) => {
            let extent =
                Aabb { low: pick(bounds.low, core.low, bounds.high), high: pick(bounds.low, core.high, bounds.high) };
            Face::flat(FaceName::new(SIDES[index]), extent.center(), outward, extent)
        }
        (6..18, Blend::Round(radius)) => {
            let axis = Line { point: start, direction: unit((index - 6) / 4) };
            let surface = Surface::Cylinder { point: start, axis: axis.direction, radius };
            Face::curved(FaceName::indexed("edge", index - 6), surface, axis, extent)
        }
        (6..18, _) => {
            // Chamfers meet in a point at each corner, half a chamfer beyond the flat faces.
            let overrun = unit((index - 6) / 4) * blend.size() / 2.0;
            let extent = Aabb { low: extent.low - overrun, high: extent.high + overrun };
            Face::flat(FaceName::indexed("edge", index - 6), extent.center(), outward, extent)
        }
        _ => {
            let surface = Surface::Sphere { center: start, radius: blend.size() };
            Face::curved(FaceName::indexed("corner", index - 18), surface, super::z_axis(0.0), extent)
        }
    }
}

/// In each part one face decides, so that tangent faces are never compared.
fn rounded_region(parts: &[Part], part: Part, axis: usize) -> Formula {
    if axis == 3 {
        return parts
            .iter()
            .position(|&other| other == part)
            .map_or(Formula::constant(true), |i| Formula::side(i, true));
    }
    let [low, between, high] = [-1, 0, 1].map(|end| {
        let mut part = part;
        part[axis] = end;
        rounded_region(parts, part, axis + 1)
    });
    let before = |end: usize| Formula::side(parts.len() + 2 * axis + end, true);
    Formula::choice(before(0), low, Formula::choice(before(1), between, high))
}
