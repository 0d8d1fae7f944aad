//! Boolean expressions over sheets, from which a filler's formula is put together.

use std::sync::Arc;

use quadra_geometry::{Motion, Surface, Vec3};
use quadra_solid::{Formula, Model, Op, Sheet, children};

use crate::site::Support;

#[derive(Clone, Debug)]
pub(crate) enum Source {
    /// One of the solid's sheets.
    Model(u32),
    New(Arc<Sheet>),
}

impl Source {
    pub fn of(surface: Surface) -> Source {
        Source::New(Arc::new(Sheet::new(&surface, &Motion::IDENTITY, 0.0)))
    }

    pub fn sheet<'a>(&'a self, model: &'a Model) -> &'a Sheet {
        match self {
            Source::Model(number) => model.sheet(*number),
            Source::New(sheet) => sheet,
        }
    }

    pub fn is(&self, other: &Source) -> bool {
        match (self, other) {
            (Source::Model(a), Source::Model(b)) => a == b,
            (Source::New(a), Source::New(b)) => Arc::ptr_eq(a, b),
            _ => false,
        }
    }
}

/// One side of a sheet.
#[derive(Clone, Debug)]
pub(crate) struct Wall {
    pub source: Source,
    pub is_inside: bool,
    /// It may come to bound the solid. If not, it only divides the filler from what that leaves as it is.
    pub is_face: bool,
}

impl Wall {
    pub fn divider(surface: Surface, is_inside: bool) -> Wall {
        Wall { source: Source::of(surface), is_inside, is_face: false }
    }

    /// The side of a plane that `normal` points to.
    pub fn ahead(point: Vec3, normal: Vec3) -> Wall {
        Wall::divider(Surface::Plane { point, normal }, false)
    }

    pub fn of(support: Support) -> Wall {
        Wall { source: Source::Model(support.sheet), is_inside: support.is_inside, is_face: false }
    }

    pub fn into_face(self) -> Wall {
        Wall { is_face: true, ..self }
    }
}

/// With no operands, `All` is true and `Any` is false.
#[derive(Clone, Debug)]
pub(crate) enum Region {
    Side(Wall),
    All(Vec<Region>),
    Any(Vec<Region>),
}

impl From<Wall> for Region {
    fn from(wall: Wall) -> Region {
        Region::Side(wall)
    }
}

impl Region {
    pub fn constant(value: bool) -> Region {
        if value { Region::All(Vec::new()) } else { Region::Any(Vec::new()) }
    }

    pub fn all(operands: impl IntoIterator<Item = impl Into<Region>>) -> Region {
        Region::junction(false, operands.into_iter().map(Into::into))
    }

    pub fn any(operands: impl IntoIterator<Item = impl Into<Region>>) -> Region {
        Region::junction(true, operands.into_iter().map(Into::into))
    }

    fn junction(deciding: bool, operands: impl Iterator<Item = Region>) -> Region {
        let mut kept = Vec::new();
        for operand in operands {
            match (operand, deciding) {
                (operand, _) if operand.as_constant() == Some(deciding) => return operand,
                (Region::All(inner), false) | (Region::Any(inner), true) => kept.extend(inner),
                (operand, _) => kept.push(operand),
            }
        }
        match kept.len() {
            1 => kept.remove(0),
            _ if deciding => Region::Any(kept),
            _ => Region::All(kept),
        }
    }

    pub fn and(self, other: impl Into<Region>) -> Region {
        Region::all([self, other.into()])
    }

    pub fn or(self, other: impl Into<Region>) -> Region {
        Region::any([self, other.into()])
    }

    /// Of a formula over the model's sheets, all as faces.
    pub fn of(ops: &[Op]) -> Region {
        let mut operands = children(ops).map(Region::of);
        match ops[0] {
            Op::Constant(value) => Region::constant(value),
            Op::Side { sheet, inside, .. } => Wall::of(Support { sheet, is_inside: inside }).into_face().into(),
            Op::All { .. } | Op::Guard { .. } => Region::all(operands),
            Op::Any { .. } => Region::any(operands),
            Op::Choice { .. } => {
                let [condition, then, otherwise] = [(); 3].map(|()| operands.next().unwrap_or(Region::constant(false)));
                condition.negated().and(otherwise).or(condition.and(then))
            }
        }
    }

    pub fn as_constant(&self) -> Option<bool> {
        match self {
            Region::All(operands) if operands.is_empty() => Some(true),
            Region::Any(operands) if operands.is_empty() => Some(false),
            _ => None,
        }
    }

    pub fn negated(&self) -> Region {
        match self {
            Region::Side(wall) => Wall { is_inside: !wall.is_inside, ..wall.clone() }.into(),
            Region::All(operands) => Region::Any(operands.iter().map(Region::negated).collect()),
            Region::Any(operands) => Region::All(operands.iter().map(Region::negated).collect()),
        }
    }

    /// With something else in place of each wall.
    pub fn mapped(&self, change: &impl Fn(&Wall) -> Region) -> Region {
        match self {
            Region::Side(wall) => change(wall),
            Region::All(operands) => Region::all(operands.iter().map(|operand| operand.mapped(change))),
            Region::Any(operands) => Region::any(operands.iter().map(|operand| operand.mapped(change))),
        }
    }

    /// What is left of it on the given sides of some sheets.
    pub fn assuming(&self, sides: &[Support]) -> Region {
        self.mapped(&|wall| match sides.iter().find(|side| wall.source.is(&Source::Model(side.sheet))) {
            Some(side) => Region::constant(side.is_inside == wall.is_inside),
            None => wall.clone().into(),
        })
    }

    pub fn holds(&self, model: &Model, point: Vec3) -> bool {
        match self {
            Region::Side(wall) => (wall.source.sheet(model).level(point) < 0.0) == wall.is_inside,
            Region::All(operands) => operands.iter().all(|operand| operand.holds(model, point)),
            Region::Any(operands) => operands.iter().any(|operand| operand.holds(model, point)),
        }
    }

    /// With repeats.
    pub fn walls(&self) -> Vec<&Wall> {
        match self {
            Region::Side(wall) => vec![wall],
            Region::All(operands) | Region::Any(operands) => operands.iter().flat_map(Region::walls).collect(),
        }
    }

    /// `number` gives the sheet of each wall.
    pub fn formula(&self, number: &impl Fn(&Wall) -> usize) -> Formula {
        match self {
            Region::Side(wall) => Formula::side(number(wall), wall.is_inside),
            Region::All(operands) => Formula::all(operands.iter().map(|operand| operand.formula(number))),
            Region::Any(operands) => Formula::any(operands.iter().map(|operand| operand.formula(number))),
        }
    }
}
