//! The CSG tree as scripts build it: a graph whose branches are shared, and never expanded here.

use std::sync::Arc;

use quadra_geometry::{Aabb, Motion};

use crate::Primitive;

/// Red, green, blue and opacity, in sRGB.
pub type Color = [u8; 4];

/// A regularized Boolean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    Union,
    /// The first operand less all the others.
    Difference,
    Intersection,
}

#[derive(Debug)]
pub enum Node {
    Primitive(Arc<Primitive>),
    Moved(Solid, Motion),
    /// The outermost colour wins.
    Painted(Solid, Color),
    /// With no operands, it is empty.
    Boolean(Operation, Vec<Solid>),
}

/// Cheap to clone and to combine. Its primitives are numbered depth first, once for each use.
#[derive(Clone, Debug)]
pub struct Solid(Arc<Shared>);

#[derive(Debug)]
struct Shared {
    node: Node,
    primitives: u64,
    faces: u64,
    nodes: u64,
    bounds: Aabb,
}

impl Solid {
    fn new(node: Node) -> Solid {
        let total = |count: fn(&Shared) -> u64| {
            node.operands().iter().fold(0, |sum: u64, operand| sum.saturating_add(count(&operand.0)))
        };
        let (primitives, faces) = match &node {
            Node::Primitive(primitive) => (1, primitive.faces().len() as u64),
            _ => (total(|shared| shared.primitives), total(|shared| shared.faces)),
        };
        let nodes = total(|shared| shared.nodes).saturating_add(1);
        let bounds = match &node {
            Node::Primitive(primitive) => primitive.bounds(),
            Node::Moved(solid, motion) => solid.rough_bounds().moved(motion),
            Node::Painted(solid, _) => solid.rough_bounds(),
            Node::Boolean(operation, operands) => operation.bounds(operands.iter().map(Solid::rough_bounds)),
        };
        Solid(Arc::new(Shared { node, primitives, faces, nodes, bounds }))
    }

    pub fn empty() -> Solid {
        Solid::union(Vec::new())
    }

    pub fn primitive(primitive: impl Into<Arc<Primitive>>) -> Solid {
        Solid::new(Node::Primitive(primitive.into()))
    }

    pub fn boolean(operation: Operation, operands: Vec<Solid>) -> Solid {
        Solid::new(Node::Boolean(operation, operands))
    }

    pub fn union(operands: Vec<Solid>) -> Solid {
        Solid::boolean(Operation::Union, operands)
    }

    pub fn intersection(operands: Vec<Solid>) -> Solid {
        Solid::boolean(Operation::Intersection, operands)
    }

    pub fn difference(kept: Solid, removed: Solid) -> Solid {
        Solid::boolean(Operation::Difference, vec![kept, removed])
    }

    pub fn moved(&self, motion: &Motion) -> Solid {
        match self.node() {
            _ if *motion == Motion::IDENTITY => self.clone(),
            Node::Moved(solid, first) => Solid::new(Node::Moved(solid.clone(), first.then(motion))),
            _ => Solid::new(Node::Moved(self.clone(), *motion)),
        }
    }

    pub fn painted(&self, color: Color) -> Solid {
        Solid::new(Node::Painted(self.clone(), color))
    }

    pub fn node(&self) -> &Node {
        &self.0.node
    }

    /// Counting each use. It saturates.
    pub fn primitive_count(&self) -> u64 {
        self.0.primitives
    }

    pub(crate) fn face_count(&self) -> u64 {
        self.0.faces
    }

    pub(crate) fn node_count(&self) -> u64 {
        self.0.nodes
    }

    /// A box that holds the solid, known at once. [`crate::Model::bounds`] gives the tight one.
    pub fn rough_bounds(&self) -> Aabb {
        self.0.bounds
    }

    /// Whether both are clones of one solid.
    pub fn is(&self, other: &Solid) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Node {
    pub fn operands(&self) -> &[Solid] {
        match self {
            Node::Primitive(_) => &[],
            Node::Moved(solid, _) | Node::Painted(solid, _) => std::slice::from_ref(solid),
            Node::Boolean(_, operands) => operands,
        }
    }

    fn take_operands(&mut self, into: &mut Vec<Solid>) {
        match std::mem::replace(self, Node::Boolean(Operation::Union, Vec::new())) {
            Node::Primitive(_) => {}
            Node::Moved(solid, _) | Node::Painted(solid, _) => into.push(solid),
            Node::Boolean(_, operands) => into.extend(operands),
        }
    }
}

impl Operation {
    pub(crate) fn bounds(self, mut operands: impl Iterator<Item = Aabb>) -> Aabb {
        match self {
            Operation::Union => operands.reduce(|a, b| a.union(&b)),
            Operation::Difference => operands.next(),
            Operation::Intersection => operands.reduce(|a, b| a.intersection(&b)),
        }
        .unwrap_or(Aabb::EMPTY)
    }
}

/// A chain of thousands of Booleans would overflow the stack if each dropped the next.
impl Drop for Shared {
    fn drop(&mut self) {
        let mut pending = Vec::new();
        self.node.take_operands(&mut pending);
        while let Some(solid) = pending.pop() {
            if let Some(mut shared) = Arc::into_inner(solid.0) {
                shared.node.take_operands(&mut pending);
            }
        }
    }
}
