//! Solids as scripts see them: trees that remember the names of their operands.
//!
//! A [`Shape`] is a shared node with a place. Definitions form a graph, which is never expanded here. Among the steps
//! of a `where`, a shape may be *live*: it stands for an [`Instance`], and is wherever that is when it is looked at.

pub(crate) mod blends;
mod cuts;
mod drawing;
mod face;
mod kernel;
mod live;
mod operands;
mod parts;
mod paths;
mod probe;
pub(crate) mod profile;

pub use blends::names::{ListedEdge, face_meant, face_name, is_trim, unnamed_face};
pub use face::Face;
pub use kernel::{Evaluated, together};
pub use live::{Instance, Operands};
pub use parts::Part;

use crate::steps::Relations;
use crate::value::{Label, List, check_invertible, same_motion};
use crate::{Error, Result, Value};
use profile::Form;
use quadra_geometry::Motion;
use quadra_solid::{Color, Outline, Primitive, Solid};
use quadra_syntax::ast::BinaryOp;
use smallvec::{SmallVec, smallvec};
use std::fmt;
use std::sync::{Arc, OnceLock};

#[derive(Clone)]
pub struct Shape(Arc<Placed>);

struct Placed {
    node: Arc<Node>,
    motion: Motion,
    /// It lies under an odd number of subtractions, counted from the start of the path that reached it.
    subtracted: bool,
    /// It came from a call or a path, so the names in it were not written in the Boolean that takes it.
    veiled: bool,
    link: Option<Box<Link>>,
    measured: OnceLock<Arc<kernel::Measured>>,
}

#[derive(Clone)]
enum Link {
    /// The shape is this instance, read through this name. Its own `motion` means nothing.
    Live(Instance, Option<Label>),
    /// The shape is a copy of this instance as it once stood, or a part of such a copy.
    Copied(Instance),
}

/// Children are never live.
struct Node {
    kind: Kind,
    form: Form,
    children: SmallVec<[Shape; 1]>,
    operands: OnceLock<Arc<operands::Table>>,
    solid: OnceLock<Solid>,
    /// What its own steps left true, if it has any.
    relations: Option<Arc<Relations>>,
    blends: Option<Box<blends::Blends>>,
    /// Steps have moved something within a solid with blends, which is this one or lies under it.
    has_moved_blends: bool,
    cuts: cuts::Cuts,
}

#[derive(Clone)]
enum Kind {
    Primitive(Arc<Primitive>),
    Outline(Arc<Outline>),
    /// A Boolean of profiles, extruded or revolved; then a primitive that only lends it `top`, `axis` and the like.
    Swept,
    Named(Label),
    Painted(Color),
    /// One operation for each child, applied from the left. The first is a union.
    Boolean(Arc<[Op]>),
    /// A list as an operand: the union of its items.
    List,
    Assembly,
}

/// What a term of a Boolean does to the terms before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    Union,
    Difference,
    Intersection,
}

impl Op {
    pub(crate) fn of(op: BinaryOp) -> Option<Op> {
        match op {
            BinaryOp::Add => Some(Op::Union),
            BinaryOp::Subtract => Some(Op::Difference),
            BinaryOp::Multiply => Some(Op::Intersection),
            _ => None,
        }
    }

    pub fn noun(self) -> &'static str {
        match self {
            Op::Union => "a union",
            Op::Difference => "a difference",
            Op::Intersection => "an intersection",
        }
    }
}

impl Shape {
    fn new(kind: Kind, children: SmallVec<[Shape; 1]>) -> Shape {
        let node = Node {
            form: Form::of(&kind, &children),
            cuts: cuts::Cuts::among(&children),
            kind,
            children,
            operands: OnceLock::new(),
            solid: OnceLock::new(),
            relations: None,
            blends: None,
            has_moved_blends: false,
        };
        Placed::new(Arc::new(node), Motion::IDENTITY).into()
    }

    pub fn of_primitive(primitive: impl Into<Arc<Primitive>>) -> Shape {
        Shape::new(Kind::Primitive(primitive.into()), SmallVec::new())
    }

    /// Each term is applied to the result of those before it.
    pub fn boolean(terms: Vec<(Op, Shape)>) -> Result<Shape> {
        let (ops, children): (Vec<Op>, _) = terms.into_iter().map(|(op, shape)| (op, shape.now())).unzip();
        let mixed = || Error::new("a profile cannot be combined with a solid").help("`extrude` or `revolve` it first");
        Shape::new(Kind::Boolean(ops.into()), children).unless_mixed().ok_or_else(mixed)
    }

    fn unless_mixed(self) -> Option<Shape> {
        (self.0.node.form != Form::Mixed).then_some(self)
    }

    pub fn assembly(parts: impl IntoIterator<Item = Shape>) -> Shape {
        Shape::new(Kind::Assembly, parts.into_iter().map(|part| part.now()).collect())
    }

    /// A solid or profile as it stands now, or the union of a list of either.
    pub fn operand(value: &Value) -> Option<Shape> {
        match value {
            Value::Shape(shape) => Some(shape.now()),
            Value::Circle(circle) => Some(
                circle.label().cloned().into_iter().fold(Shape::of_circle(circle), |shape, label| shape.named(label)),
            ),
            Value::List(list) => Shape::gathered(list, Kind::List),
            _ => None,
        }
    }

    /// The intersection of a list of solids, whose items paths can still reach.
    pub fn intersection(list: &List) -> Option<Shape> {
        let items = (0..list.len()).map(|index| Shape::operand(&list.item(index)?)).collect::<Option<SmallVec<_>>>()?;
        let ops = (0..items.len()).map(|index| if index == 0 { Op::Union } else { Op::Intersection });
        Shape::new(Kind::Boolean(ops.collect()), items).unless_mixed()
    }

    fn gathered(list: &List, kind: Kind) -> Option<Shape> {
        let items = list.iter().map(|item| crate::with_stack(|| Shape::operand(item))).collect::<Option<_>>()?;
        let mut shape = Shape::new(kind, items).unless_mixed()?;
        if let Some(label) = list.label() {
            shape = shape.named(label.clone());
        }
        Some(if list.is_veiled() { shape.veiled() } else { shape })
    }

    pub fn painted(&self, color: Color) -> Shape {
        self.wrapped(Kind::Painted(color))
    }

    pub(crate) fn named(&self, label: Label) -> Shape {
        match self.0.link.as_deref() {
            Some(Link::Live(instance, _)) => Placed {
                link: Some(Box::new(Link::Live(instance.clone(), Some(label)))),
                veiled: false,
                ..self.0.copy()
            }
            .into(),
            _ => self.wrapped(Kind::Named(label)).edited(|placed| placed.veiled = false),
        }
    }

    fn wrapped(&self, kind: Kind) -> Shape {
        let inner = self.now();
        let (subtracted, link) = (inner.0.subtracted, inner.0.link.clone());
        Shape::new(kind, smallvec![inner]).edited(|placed| (placed.subtracted, placed.link) = (subtracted, link))
    }

    pub(crate) fn veiled(self) -> Shape {
        self.edited(|placed| placed.veiled = true)
    }

    /// For changes that leave the solid itself as it is.
    fn edited(mut self, change: impl FnOnce(&mut Placed)) -> Shape {
        if Arc::get_mut(&mut self.0).is_none() {
            self = Placed { measured: self.0.measured.clone(), ..self.0.copy() }.into();
        }
        Arc::get_mut(&mut self.0).map(change);
        self
    }

    /// A moved copy. A live shape's copy stays where it is put.
    pub fn moved(&self, motion: &Motion) -> Result<Shape> {
        if self.is_profile() {
            profile::check_planar(motion)?;
        }
        let now = self.now();
        let motion = now.0.motion.then(motion);
        check_invertible(&motion)?;
        Ok(Placed { motion, ..now.0.copy() }.into())
    }

    /// The shape as it stands now, no longer live.
    pub fn now(&self) -> Shape {
        let Some(Link::Live(instance, label)) = self.0.link.as_deref() else { return self.clone() };
        let copy = instance.snapshot();
        let copy = label.iter().fold(copy, |copy, label| copy.named(label.clone()));
        copy.edited(|placed| placed.veiled = self.0.veiled)
    }

    /// From the shape's own frame to where it stands now.
    pub fn placement(&self) -> Motion {
        self.live().map_or(self.0.motion, Instance::placement)
    }

    pub fn is_subtracted(&self) -> bool {
        self.0.subtracted
    }

    /// The instance that this shape is, if it is live.
    pub fn live(&self) -> Option<&Instance> {
        match self.0.link.as_deref()? {
            Link::Live(instance, _) => Some(instance),
            Link::Copied(_) => None,
        }
    }

    /// The instance that this shape is, or was copied from by `at`.
    pub fn instance(&self) -> Option<&Instance> {
        self.0.link.as_deref().map(|(Link::Live(instance, _) | Link::Copied(instance))| instance)
    }

    /// The shape that is reached by taking the child at each of these positions in turn.
    fn descend(&self, route: &[u32]) -> Shape {
        if let Some(instance) = self.live() {
            return instance.descend(route).shape();
        }
        let mut placed = Placed { veiled: false, ..self.0.copy() };
        for &index in route {
            let Some(child) = placed.node.child_or_filler(index).cloned() else { break };
            placed.subtracted ^= placed.node.subtracts(index);
            if child.0.motion != Motion::IDENTITY {
                placed.motion = child.0.motion.then(&placed.motion);
            }
            placed.node = child.0.node.clone();
        }
        placed.into()
    }

    /// Whether both are the same instance, or the same solid in the same place.
    pub fn is_same(&self, other: &Shape) -> bool {
        if let Some((a, b)) = self.live().zip(other.live()) {
            return a == b;
        }
        let [a, b] = [self, other].map(Shape::unnamed);
        Arc::ptr_eq(&a.0.node, &b.0.node) && same_motion(&a.0.motion, &b.0.motion)
    }

    /// As it stands now, without the names that it was read through.
    fn unnamed(&self) -> Shape {
        let shape = self.now();
        let names = shape.0.node.chain().take_while(|node| matches!(node.kind, Kind::Named(_))).count();
        shape.descend(&vec![0; names])
    }

    pub fn is_assembly(&self) -> bool {
        self.0.node.chain().any(|node| matches!(node.kind, Kind::Assembly))
    }

    /// "a solid"
    pub fn kind(&self) -> &'static str {
        if self.is_assembly() {
            "an assembly"
        } else if self.is_profile() {
            "a profile"
        } else {
            "a solid"
        }
    }

    /// The primitive that this shape is, under whatever names and motions.
    pub fn primitive(&self) -> Option<&Arc<Primitive>> {
        self.0.node.chain().last()?.primitive()
    }
}

impl Placed {
    fn new(node: Arc<Node>, motion: Motion) -> Placed {
        Placed { node, motion, subtracted: false, veiled: false, link: None, measured: OnceLock::new() }
    }

    /// Without what has been measured.
    fn copy(&self) -> Placed {
        Placed { node: self.node.clone(), link: self.link.clone(), measured: OnceLock::new(), ..*self }
    }
}

impl From<Placed> for Shape {
    fn from(placed: Placed) -> Shape {
        Shape(Arc::new(placed))
    }
}

impl Node {
    fn child(&self, index: usize) -> &Node {
        &self.children[index].0.node
    }

    fn primitive(&self) -> Option<&Arc<Primitive>> {
        match &self.kind {
            Kind::Primitive(primitive) => Some(primitive),
            _ => None,
        }
    }

    fn subtracts(&self, child: u32) -> bool {
        match (&self.kind, (child as usize).checked_sub(self.children.len())) {
            (_, Some(filler)) => {
                self.made().is_some_and(|made| made.fillers.get(filler).is_some_and(|own| own.is_subtracted))
            }
            (Kind::Boolean(ops), None) => ops[child as usize] == Op::Difference,
            _ => false,
        }
    }

    fn is_named_list(&self) -> bool {
        matches!(self.kind, Kind::Named(_)) && matches!(self.child(0).kind, Kind::List)
    }

    /// This node, and those under it for as long as each holds exactly one solid. A named list ends the chain
    /// whatever its length, so that a path into it does not depend on that.
    fn chain(&self) -> impl Iterator<Item = &Node> {
        std::iter::successors(Some(self), |node| {
            (node.children.len() == 1 && !node.is_named_list()).then(|| node.child(0))
        })
    }
}

impl Drop for Node {
    /// A chain of thousands of definitions would otherwise overflow the stack.
    fn drop(&mut self) {
        if !self.children.is_empty() {
            crate::with_stack(|| self.children.clear());
        }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let names = self.0.node.chain().last().map(Node::operand_names).unwrap_or_default();
        match self.primitive() {
            Some(primitive) => write!(f, "{} ({})", self.kind(), primitive.kind()),
            None if names.is_empty() => f.write_str(self.kind()),
            None => write!(f, "{} of {}", self.kind(), crate::wording::listed(names, "and").replace('`', "")),
        }
    }
}

impl fmt::Debug for Shape {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
