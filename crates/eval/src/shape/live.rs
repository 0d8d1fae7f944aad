//! The instances that the steps of a `where` move.
//!
//! Only the instances that a path reaches are ever made, and moving one changes only its own motion. The tree is
//! copied when a solid is wanted from it, and then only along the branches in which something moved.

use super::{Kind, Link, Node, Op, Placed, Shape};
use crate::steps::{Labels, Relations};
use crate::value::check_invertible;
use crate::{Result, Value};
use quadra_geometry::Motion;
use quadra_syntax::Name;
use quadra_syntax::ast::Ident;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

/// One use of a solid within the solid that owns the steps.
#[derive(Clone)]
pub struct Instance {
    tree: Arc<Mutex<Tree>>,
    slot: usize,
}

/// The owner is in slot 0.
struct Tree(Vec<Slot>);

struct Slot {
    /// The parent's slot, and the position among its children.
    parent: Option<(usize, u32)>,
    /// As it was before the steps.
    original: Shape,
    /// Into the parent's frame.
    motion: Motion,
    subtracted: bool,
    children: FxHashMap<u32, usize>,
    /// The node with all that has moved within it. `None` if that is yet to be worked out.
    current: Option<Arc<Node>>,
}

impl Slot {
    fn new(parent: Option<(usize, u32)>, original: Shape, subtracted: bool) -> Slot {
        let (motion, current) = (original.0.motion, Some(original.0.node.clone()));
        Slot { parent, original, motion, subtracted, children: FxHashMap::default(), current }
    }
}

impl Tree {
    /// The slot itself, then each above it.
    fn ancestry(&self, slot: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(slot), |&slot| Some(self.0[slot].parent?.0))
    }

    fn placement(&self, slot: usize) -> Motion {
        let motions = self.ancestry(slot).map(|slot| self.0[slot].motion).filter(|motion| *motion != Motion::IDENTITY);
        motions.reduce(|inner, outer| inner.then(&outer)).unwrap_or(Motion::IDENTITY)
    }

    fn child(&mut self, slot: usize, index: u32) -> usize {
        if let Some(&child) = self.0[slot].children.get(&index) {
            return child;
        }
        // A blend's fillers are those that it has now.
        let original = &self.0[slot].original.0.node;
        let node = if (index as usize) < original.children.len() { original.clone() } else { self.current(slot) };
        let Some(shape) = node.child_or_filler(index) else { return slot };
        let child = self.0.len();
        self.0.push(Slot::new(Some((slot, index)), shape.clone(), self.0[slot].subtracted ^ node.subtracts(index)));
        self.0[slot].children.insert(index, child);
        child
    }

    fn shift(&mut self, slot: usize, motion: &Motion) -> Result<()> {
        let frame = self.0[slot].parent.map_or(Motion::IDENTITY, |(parent, _)| self.placement(parent));
        let local = if frame == Motion::IDENTITY { *motion } else { frame.then(motion).then(&frame.inverse()) };
        let moved = self.0[slot].motion.then(&local);
        check_invertible(&moved)?;
        self.0[slot].motion = moved;
        let mut above = self.0[slot].parent;
        while let Some((parent, _)) = above {
            if self.0[parent].original.0.node.blends.is_some() {
                self.0[parent].children.retain(|&index, _| index == 0);
            }
            above = self.0[parent].current.take().and(self.0[parent].parent);
        }
        Ok(())
    }

    fn current(&mut self, slot: usize) -> Arc<Node> {
        if let Some(node) = &self.0[slot].current {
            return node.clone();
        }
        let original = self.0[slot].original.0.node.clone();
        let mut children = original.children.clone();
        for (index, child) in self.0[slot].children.clone() {
            let Some(old) = children.get_mut(index as usize) else { continue };
            let node = crate::with_stack(|| self.current(child));
            if !Arc::ptr_eq(&node, &old.0.node) || old.0.motion != self.0[child].motion {
                *old = Placed { veiled: old.0.veiled, ..Placed::new(node, self.0[child].motion) }.into();
            }
        }
        let node = original.with_children(children);
        self.0[slot].current.insert(Arc::new(node)).clone()
    }
}

impl Instance {
    fn tree(&self) -> MutexGuard<'_, Tree> {
        self.tree.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn at(&self, slot: usize) -> Instance {
        Instance { tree: self.tree.clone(), slot }
    }

    /// From its own frame to where it stands now.
    pub fn placement(&self) -> Motion {
        self.tree().placement(self.slot)
    }

    /// The instance as a live shape.
    pub fn shape(&self) -> Shape {
        let slot = &self.tree().0[self.slot];
        let link = Some(Box::new(Link::Live(self.clone(), None)));
        Placed { subtracted: slot.subtracted, link, ..Placed::new(slot.original.0.node.clone(), Motion::IDENTITY) }
            .into()
    }

    pub(super) fn snapshot(&self) -> Shape {
        let mut tree = self.tree();
        let (subtracted, link) = (tree.0[self.slot].subtracted, Some(Box::new(Link::Copied(self.clone()))));
        Placed { subtracted, link, ..Placed::new(tree.current(self.slot), tree.placement(self.slot)) }.into()
    }

    pub(crate) fn descend(&self, route: &[u32]) -> Instance {
        let mut tree = self.tree();
        self.at(route.iter().fold(self.slot, |slot, &index| tree.child(slot, index)))
    }

    /// Whether both belong to the steps of one solid.
    pub fn is_related(&self, other: &Instance) -> bool {
        Arc::ptr_eq(&self.tree, &other.tree)
    }

    /// Whether this is `other`, or lies under it and so moves with it.
    pub fn is_within(&self, other: &Instance) -> bool {
        self.is_related(other) && self.tree().ancestry(self.slot).any(|slot| slot == other.slot)
    }

    /// Itself, then each instance above it, up to the owner of the steps.
    pub fn ancestry(&self) -> Vec<Instance> {
        self.tree().ancestry(self.slot).map(|slot| self.at(slot)).collect()
    }

    /// The operand that a path to this instance starts with, index included.
    pub fn operand(&self) -> Instance {
        let tree = self.tree();
        let slots: Vec<usize> = tree.ancestry(self.slot).collect();
        let is_solid = |node: &Node| !(matches!(node.kind, Kind::List) || node.is_named_list());
        let node = |slot: usize| &tree.0[slot].original.0.node;
        let mut named = slots.into_iter().rev().skip_while(|&slot| !matches!(node(slot).kind, Kind::Named(_)));
        self.at(named.find(|&slot| is_solid(node(slot))).unwrap_or(self.slot))
    }

    /// Moves the instances as one rigid body. One that lies within another, or is listed twice, moves once.
    pub fn move_all(instances: &[Instance], motion: &Motion) -> Result<()> {
        let Some(first) = instances.first() else { return Ok(()) };
        let mut tree = first.tree();
        if instances.len() == 1 {
            return tree.shift(first.slot, motion);
        }
        let all: FxHashSet<usize> = instances.iter().map(|instance| instance.slot).collect();
        let outermost: Vec<usize> = all
            .iter()
            .copied()
            .filter(|&slot| !tree.ancestry(slot).skip(1).any(|above| all.contains(&above)))
            .collect();
        outermost.into_iter().try_for_each(|slot| tree.shift(slot, motion))
    }

    /// The positions among children that lead to it from the owner of the steps.
    pub(crate) fn route(&self) -> Vec<u32> {
        let tree = self.tree();
        let mut route: Vec<u32> = tree.ancestry(self.slot).filter_map(|slot| Some(tree.0[slot].parent?.1)).collect();
        route.reverse();
        route
    }

    /// Whether its steps leave it as this term of a Boolean.
    pub(super) fn has_become(&self, term: &Shape) -> bool {
        let slot = &self.tree().0[self.slot];
        Arc::ptr_eq(&slot.original.0.node, &term.0.node) && slot.motion == term.0.motion
    }

    /// What its own steps left true, if it has any.
    pub(crate) fn relations(&self) -> Option<Arc<Relations>> {
        self.tree().0[self.slot].original.0.node.relations.clone()
    }

    /// The path to it from the owner of the steps, such as `holes[2]` or `body.seat`.
    pub fn path(&self) -> String {
        let route = self.route();
        let tree = self.tree();
        let path = tree.0[0].original.0.node.path_along(&route, true);
        path.map_or_else(|| "an unnamed solid".into(), |path| path.trim_start_matches('.').to_owned())
    }
}

impl PartialEq for Instance {
    fn eq(&self, other: &Instance) -> bool {
        self.is_related(other) && self.slot == other.slot
    }
}

impl Eq for Instance {}

impl Hash for Instance {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (Arc::as_ptr(&self.tree), self.slot).hash(state);
    }
}

impl fmt::Debug for Instance {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.path())
    }
}

/// The operands of a solid, by name, for its steps.
pub struct Operands {
    owner: Shape,
    /// The definition that the steps are part of. Among them, its name means the solid as it stands so far.
    pub(crate) definition: Option<Ident>,
    pub(crate) labels: Labels,
    /// So that a list of operands is made once, however many steps index it.
    known: Mutex<FxHashMap<Name, Value>>,
}

impl Operands {
    /// Makes `solid` the owner of a new tree of instances.
    pub fn new(solid: &Shape) -> Operands {
        // The solid may itself be the one operand, so the owner is a Boolean of one term.
        let owner = Shape::new(
            Kind::Boolean(Arc::new([Op::Union])),
            smallvec![solid.now().edited(|placed| placed.veiled = false)],
        );
        let tree = Arc::new(Mutex::new(Tree(vec![Slot::new(None, owner, false)])));
        Operands {
            owner: Instance { tree, slot: 0 }.shape(),
            definition: None,
            labels: Labels::default(),
            known: Mutex::default(),
        }
    }

    /// The solid that owns the steps.
    pub fn instance(&self) -> &Instance {
        self.owner.live().expect("`Operands::new` makes the owner live")
    }

    /// The operand written under this name. `outer` gives the name's meaning outside the steps.
    pub(crate) fn get(&self, name: Name, mut outer: impl FnMut() -> Option<Value>) -> Option<Value> {
        let operand = self.owner.0.node.table().get_written(name)?;
        let known = || self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(value) = known().get(&name) {
            return Some(value.clone());
        }
        let value = match self.owner.realize(operand, &mut outer).ok()? {
            Value::Shape(shape) => Value::Shape(shape),
            list => list.named(name),
        };
        known().insert(name, value.clone());
        Some(value)
    }

    /// What the name means further in, as a path from the owner would find it.
    pub(crate) fn deeper(&self, name: Name) -> Option<Value> {
        let is_blend = self.owner.0.node.chain().any(|node| node.has_label(name));
        self.owner.member(name).ok().flatten().filter(|value| is_blend || value.has_shapes())
    }

    pub fn names(&self) -> Vec<Name> {
        self.owner.0.node.operand_names()
    }
}

impl Shape {
    /// A live shape as it stands now, with no tie left to its instance.
    pub fn settled(&self) -> Shape {
        self.now().edited(|placed| placed.link = None)
    }

    /// The owner of some steps once they have ended, with the relations that they left true.
    pub(crate) fn settled_with(&self, relations: Relations) -> Shape {
        self.settled().edited(|placed| {
            let mut node = placed.node.with_children(placed.node.children.clone());
            node.relations = Some(Arc::new(relations));
            placed.node = Arc::new(node);
        })
    }
}

impl Node {
    /// The same node over children that have moved.
    pub(super) fn with_children(&self, children: SmallVec<[Shape; 1]>) -> Node {
        let (kind, operands, relations) = (self.kind.clone(), self.operands.clone(), self.relations.clone());
        let has_moved_blends = self.blends.is_some() || children.iter().any(|child| child.0.node.has_moved_blends);
        let (form, solid, blends, cuts) =
            (self.form, OnceLock::new(), self.blends.as_ref().map(|own| own.afresh()), self.cuts.clone());
        Node { kind, form, children, operands, solid, relations, blends, has_moved_blends, cuts }
    }
}
