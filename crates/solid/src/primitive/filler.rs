//! Fillers: what a fillet or a chamfer adds or removes, as a formula over any sheets.

use quadra_geometry::{Aabb, Line, Motion, Surface};

use super::{Face, FaceName, Primitive, Shape};
use crate::{Curve, Formula, Op, Sheet};

/// Its first sheet is the blend's own surface.
#[derive(Clone, Debug)]
pub struct Filler {
    /// Those of its faces, then those of its dividers.
    sheets: Vec<Sheet>,
    joints: Vec<Joint>,
}

/// A sheet that a blend's surface is tangent to, and meets nowhere else.
#[derive(Clone, Copy, Debug)]
pub struct Joint {
    /// Its number among the filler's.
    pub sheet: usize,
    /// Where they touch, if that is along a line or an ellipse.
    pub curve: Option<Curve>,
    /// For a face that its ball touches, whether the blend is inside it. `None` for the next blend along.
    pub is_inside: Option<bool>,
}

impl PartialEq for Filler {
    fn eq(&self, other: &Filler) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Primitive {
    /// `region` is over `sheets`, of which the first `faces` may bound the solid. It is false beyond `bounds`, and names
    /// each of those faces from one side only.
    pub fn filler(
        kind: &'static str,
        mut sheets: Vec<Sheet>,
        faces: usize,
        region: &Formula,
        joints: Vec<Joint>,
        bounds: Aabb,
    ) -> Primitive {
        let is_outside = |number: usize| {
            let is_side = |op: &Op| matches!(*op, Op::Side { sheet, inside: false, .. } if sheet as usize == number);
            number < faces && region.ops().iter().any(is_side)
        };
        let is_flipped: Vec<bool> =
            (0..sheets.len()).map(|number| sheets[number].is_plane() && is_outside(number)).collect();
        for (sheet, _) in sheets.iter_mut().zip(&is_flipped).filter(|own| *own.1) {
            let (point, normal) = sheet.surface.anchor();
            sheet.surface = Surface::Plane { point, normal: -normal };
        }
        let face = |number: usize| {
            let name = if number == 0 { FaceName::new("surface") } else { FaceName::indexed("trim", number - 1) };
            let (surface, (point, direction)) = (sheets[number].surface, sheets[number].surface.anchor());
            match sheets[number].is_plane() {
                true => Face::flat(name, point, direction, bounds),
                false => Face {
                    concave: is_outside(number),
                    ..Face::curved(name, surface, Line { point, direction }, bounds)
                },
            }
        };
        Primitive {
            kind,
            faces: (0..faces).map(face).collect(),
            bounds,
            dividers: sheets[faces..].iter().map(|sheet| sheet.surface).collect(),
            region: region.renamed(0, |sheet| (sheet as u32, is_flipped[sheet])),
            shape: Shape::Filler(Filler { sheets, joints }),
        }
    }

    /// The sheet of a face, or past those of a divider, after a motion.
    pub fn sheet(&self, number: usize, motion: &Motion, noise: f64) -> Sheet {
        match &self.shape {
            Shape::Filler(filler) => filler.sheets[number].moved(motion).with_noise(noise),
            _ => {
                let surface = self.faces.get(number).map(|face| &face.surface);
                Sheet::new(surface.unwrap_or_else(|| &self.dividers[number - self.faces.len()]), motion, noise)
            }
        }
    }

    /// Whether a face's `surface` is its true one. That of a filler may be a tube's, or stretched.
    pub fn is_natural(&self, face: usize) -> bool {
        self.as_filler().is_none_or(|filler| filler.sheets[face].is_natural())
    }

    pub fn as_filler(&self) -> Option<&Filler> {
        if let Shape::Filler(filler) = &self.shape { Some(filler) } else { None }
    }
}

impl Filler {
    pub fn joints(&self) -> &[Joint] {
        &self.joints
    }

    /// How far a fitted sheet may be from where it should be.
    pub(crate) fn error(&self) -> f64 {
        self.sheets.iter().filter_map(Sheet::tube).map(|tube| tube.error()).fold(0.0, f64::max)
    }
}
