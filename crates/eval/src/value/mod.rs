//! The values of the language.

mod convert;
mod display;
mod figures;
mod list;
mod motion;

pub use crate::interpreter::Closure;
pub use convert::FromValue;
pub use display::describe_motion;
pub(crate) use figures::keeps_plane;
pub use figures::{Arc as CircularArc, Circle, Coordinates, Line, NamedCircle, Plane, in_space, norm};
pub use list::{Label, List};
pub use motion::Move;
pub(crate) use motion::check_invertible;

use crate::builtins::Function;
use crate::shape::{Face, Shape};
use crate::{Error, Result, solve};
use quadra_geometry::Motion;
use quadra_syntax::{Diagnostic, Name};
use rustc_hash::FxHashMap;
use std::cmp::Ordering;
use std::sync::Arc;

/// Immutable and cheap to clone. Numbers in it are always finite.
#[derive(Clone, Debug)]
pub enum Value {
    /// A method that finds no motion gives the reason.
    Nil(Option<Arc<Diagnostic>>),
    Bool(bool),
    Number(f64),
    Text(Arc<String>),
    List(List),
    Line(Arc<Line>),
    Plane(Arc<Plane>),
    Circle(NamedCircle),
    Arc(Arc<CircularArc>),
    Motion(Arc<Move>),
    /// A fillet or a chamfer that a step may make.
    Blend(Arc<crate::steps::Blend>),
    Shape(Shape),
    Face(Face),
    Function(Arc<Closure>),
    Builtin(&'static Function),
    /// A file used under a name.
    Module(usize),
    /// The definitions of a solved block.
    Record(Arc<Record>),
    /// Something that depends on the unknowns of a `solve`.
    Symbolic(Arc<solve::Symbolic>),
}

#[derive(Debug)]
pub struct Record {
    members: Vec<(Name, Value)>,
    index: FxHashMap<Name, usize>,
    extent: list::Extent,
}

impl Record {
    /// Fails past the limits on lists, which hold for records too.
    pub fn value(members: Vec<(Name, Value)>) -> Result<Value> {
        let index = members.iter().enumerate().map(|(index, member)| (member.0, index)).collect();
        let extent = list::Extent::of(members.iter().map(|member| &member.1))?;
        Ok(Value::Record(Arc::new(Record { members, index, extent })))
    }

    pub fn members(&self) -> &[(Name, Value)] {
        &self.members
    }
}

/// Orders two numbers, counting as equal those that differ by no more than rounding could explain.
pub fn compare(a: f64, b: f64) -> Ordering {
    if (a - b).abs() <= 1e-12 * a.abs().max(b.abs()) { Ordering::Equal } else { a.total_cmp(&b) }
}

/// The count or index that `number` stands for, allowing for rounding.
pub fn whole(number: f64) -> Option<usize> {
    let rounded = number.round();
    (rounded >= 0.0 && (number - rounded).abs() < 1e-9).then_some(rounded as usize)
}

impl Value {
    pub const NIL: Value = Value::Nil(None);

    /// A `nil` that knows why there is no value.
    pub fn nil_because(reason: Diagnostic) -> Value {
        Value::Nil(Some(Arc::new(reason)))
    }

    pub fn is_true(&self) -> bool {
        !matches!(self, Value::Nil(_) | Value::Bool(false))
    }

    pub fn as_list(&self) -> Option<&List> {
        match self {
            Value::List(list) => Some(list),
            _ => None,
        }
    }

    /// Whether it is a solid, or a list with one somewhere in it.
    pub fn has_shapes(&self) -> bool {
        matches!(self, Value::Shape(_)) || self.as_list().is_some_and(List::has_shapes)
    }

    /// Whether `+`, `-` and `*` on it are Booleans.
    pub(crate) fn is_operand(&self) -> bool {
        self.has_shapes() || matches!(self.as_list().map_or(Some(self), |list| list.first()), Some(Value::Circle(_)))
    }

    /// Whether it depends on an unknown, or is a list with such a value somewhere in it.
    pub fn is_symbolic(&self) -> bool {
        matches!(self, Value::Symbolic(_)) || self.as_list().is_some_and(List::is_symbolic)
    }

    /// How many values it is made of, itself among them.
    pub fn size(&self) -> usize {
        list::Extent::of_one(self).size as usize
    }

    /// The value as read through a name, by which paths can then reach the solids in it.
    #[inline]
    pub(crate) fn named(&self, name: Name) -> Value {
        match self {
            Value::Shape(_) | Value::Circle(_) | Value::List(_) => self.labelled(|| Label::new(name)),
            _ => self.clone(),
        }
    }

    fn labelled(&self, label: impl FnOnce() -> Label) -> Value {
        match self {
            Value::Shape(shape) => Value::Shape(shape.named(label())),
            Value::Circle(circle) => Value::Circle(NamedCircle::new(**circle, Some(label()))),
            Value::List(list) if self.is_operand() || list.is_empty() => Value::List(list.named(label())),
            _ => self.clone(),
        }
    }

    /// The value as it comes from a call or a path: in a Boolean, the names in it yield to the Boolean's own.
    pub(crate) fn veiled(self) -> Value {
        match self {
            Value::Shape(shape) => Value::Shape(shape.veiled()),
            Value::List(list) if list.has_shapes() => Value::List(list.veiled()),
            other => other,
        }
    }

    /// What `==` says.
    pub fn equals(&self, other: &Value) -> bool {
        let same = |a: &[f64], b: &[f64]| {
            let reach = a.iter().chain(b).fold(0.0, |most: f64, x| most.max(x.abs()));
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| (a - b).abs() <= 1e-12 * reach)
        };
        match (self, other) {
            (Value::Nil(_), Value::Nil(_)) => true,
            (Value::Number(a), Value::Number(b)) => compare(*a, *b).is_eq(),
            (Value::List(a), Value::List(b)) => match a.numbers().zip(b.numbers()) {
                Some((a, b)) => same(&a, &b),
                None => a.len() == b.len() && a.iter().zip(b.iter()).all(|(a, b)| crate::with_stack(|| a.equals(b))),
            },
            (Value::Line(a), Value::Line(b)) => same(&a.from, &b.from) && same(&a.to, &b.to),
            (Value::Plane(a), Value::Plane(b)) => {
                same(a.point.as_slice(), b.point.as_slice()) && same(a.normal.as_slice(), b.normal.as_slice())
            }
            (Value::Circle(a), Value::Circle(b)) => {
                same(&[a.center.x, a.center.y, a.radius], &[b.center.x, b.center.y, b.radius])
            }
            (Value::Arc(a), Value::Arc(b)) => [(a.center, b.center), (a.from, b.from), (a.to, b.to)]
                .iter()
                .all(|(a, b)| same(a.as_slice(), b.as_slice())),
            (Value::Motion(a), Value::Motion(b)) => same_motion(&a.map, &b.map),
            (Value::Shape(a), Value::Shape(b)) => a.is_same(b),
            (Value::Face(a), Value::Face(b)) => a.is_same(b),
            (Value::Function(a), Value::Function(b)) => Arc::ptr_eq(&a.definition, &b.definition),
            (Value::Builtin(a), Value::Builtin(b)) => std::ptr::eq(*a, *b),
            (Value::Record(a), Value::Record(b)) => Arc::ptr_eq(a, b),
            _ => self.is_same_data(other),
        }
    }

    /// Whether both are the very same plain data, so that nothing could tell them apart.
    pub fn is_same_data(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Bool(a), Value::Bool(b)) => a == b,
            (Value::Number(a), Value::Number(b)) => a == b,
            (Value::Text(a), Value::Text(b)) => a == b,
            (Value::Module(a), Value::Module(b)) => a == b,
            (Value::List(a), Value::List(b)) => {
                a.len() == b.len() && a.iter().zip(b.iter()).all(|(a, b)| a.is_same_data(b))
            }
            _ => false,
        }
    }

    /// `self.word`, or `None` if there is no such member.
    pub fn member(&self, word: Name) -> Result<Option<Value>> {
        Ok(match self {
            Value::List(list) => AXES
                .iter()
                .position(|axis| **axis == *word)
                .and_then(|axis| list.get(axis))
                .filter(|item| !item.has_shapes() && item.as_list().is_none())
                .cloned(),
            Value::Line(line) => line.member(&word),
            Value::Plane(plane) => plane.member(&word),
            Value::Circle(circle) => circle.member(&word),
            Value::Arc(arc) => arc.member(&word),
            Value::Motion(motion) => motion.member(&word),
            Value::Shape(shape) => shape.member(word)?,
            Value::Face(face) => face.member(&word)?,
            Value::Record(record) => record.index.get(&word).map(|&index| record.members[index].1.named(word).veiled()),
            _ => None,
        })
    }

    /// The words that may follow this value after a dot.
    pub fn member_names(&self) -> Vec<&'static str> {
        let words: &[&'static str] = match self {
            Value::List(list) if list.numbers().is_some() => &AXES[..list.len().min(3)],
            Value::Line(_) => &["from", "to", "direction"],
            Value::Plane(_) => &["point", "normal"],
            Value::Circle(_) => &["center", "radius"],
            Value::Arc(_) => &["center", "from", "to", "radius", "sweep", "length"],
            Value::Motion(_) => &["rotation", "translation"],
            Value::Face(face) => face.member_names(),
            Value::Shape(shape) => return shape.member_names(),
            Value::Record(record) => return record.members.iter().map(|member| member.0.as_str()).collect(),
            _ => &[],
        };
        words.to_vec()
    }

    /// A solid, or each of a list of them, painted.
    pub(crate) fn painted(&self, color: quadra_solid::Color) -> Option<Value> {
        match self {
            Value::Shape(shape) => Some(shape.painted(color).into()),
            Value::List(list) => {
                let items =
                    list.iter().map(|item| crate::with_stack(|| item.painted(color))).collect::<Option<Vec<_>>>()?;
                Some(list.with_items(List::new(items).ok()?).into())
            }
            _ => None,
        }
    }

    /// Like [`Value::mismatch`] where solids are needed, but of a list it names the item that is none.
    #[cold]
    pub(crate) fn not_solid(&self, need: &str) -> Error {
        match self.as_list().filter(|list| list.has_shapes()).and_then(|list| {
            list.iter().position(|item| Shape::operand(item).is_none()).map(|index| (index, &list[index]))
        }) {
            Some((index, item)) => {
                Error::new(format!("{need}, but item {index} of this list is {}", item.description()))
            }
            None => self.mismatch(need),
        }
    }

    /// The error for finding this value where `need` says that something else is needed.
    #[cold]
    pub fn mismatch(&self, need: &str) -> Error {
        match self {
            Value::Nil(Some(reason)) => Diagnostic {
                help: reason.help.clone(),
                ..Diagnostic::error(format!("{need}, but got nil: {}", reason.message))
            }
            .into(),
            Value::Blend(blend) => Error::new(format!("{need}, but got {}", self.kind())).help(blend.usage()),
            _ => Error::new(format!("{need}, but got {}", self.description())),
        }
    }
}

const AXES: [&str; 3] = ["x", "y", "z"];

pub(crate) fn same_motion(a: &Motion, b: &Motion) -> bool {
    let reach = a.shift.amax().max(b.shift.amax()).max(1.0);
    (a.linear - b.linear).amax() <= 1e-12 * a.linear.amax() && (a.shift - b.shift).amax() <= 1e-12 * reach
}
