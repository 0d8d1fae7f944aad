//! From the faces that a blend names to the kernel's numbers for them.

use super::Made;
use crate::shape::{Kind, Node, Shape};
use quadra_geometry::Motion;
use quadra_solid::{FaceName, MAX_PRIMITIVES, Patch, Solid};
use quadra_syntax::Name;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// Routes start at the owner of the steps.
pub(crate) enum Faces {
    /// All those of an operand.
    Under(Vec<u32>),
    /// A primitive's face, by its number.
    One(Vec<u32>, usize),
    /// Those of the earlier blends with this label.
    MadeBy(Name),
}

#[derive(Default)]
pub(super) struct Patches {
    /// Primitives all of whose faces count.
    whole: FxHashSet<u32>,
    single: FxHashSet<Patch>,
}

impl Patches {
    pub fn has(&self, patch: Patch) -> bool {
        self.whole.contains(&patch.instance) || self.single.contains(&patch)
    }

    /// The faces of a name among a solid's primitives, the first of which has this number.
    fn add_named(&mut self, solid: &Solid, mut instance: u64, name: FaceName) {
        if let quadra_solid::Node::Primitive(primitive) = solid.node() {
            self.single.extend(
                primitive
                    .face_index(name.word, name.index)
                    .map(|face| Patch { instance: instance as u32, face: face as u32 }),
            );
        }
        for operand in solid.node().operands() {
            crate::with_stack(|| self.add_named(operand, instance, name));
            instance += operand.primitive_count();
        }
    }
}

/// `made` holds the blends so far.
pub(super) fn patches(owner: &Node, made: &Made, all: &[Faces]) -> Patches {
    let (mut patches, mut starts) = (Patches::default(), Starts::default());
    if made.solid.primitive_count() > MAX_PRIMITIVES {
        return patches;
    }
    for faces in all {
        match faces {
            Faces::MadeBy(label) => {
                let first = owner.child(0).solid().primitive_count() as usize;
                patches
                    .single
                    .extend(made.of(*label).map(|filler| Patch { instance: (first + filler) as u32, face: 0 }));
            }
            Faces::Under(route) if route.is_empty() => patches.whole.extend(0..made.solid.primitive_count() as u32),
            Faces::Under(route) => {
                let Some((first, node)) = starts.along(owner, route) else { continue };
                patches.whole.extend(first as u32..(first + node.solid().primitive_count()) as u32);
            }
            Faces::One(route, face) => {
                let Some((first, parent)) = starts.along(owner, &route[..route.len().saturating_sub(1)]) else {
                    continue;
                };
                let Some((instance, node)) = starts.along(owner, route) else { continue };
                // The cap of a swept Boolean of profiles is that of all its operands.
                match node.primitive().filter(|_| matches!(parent.kind, Kind::Swept) && route.last() == Some(&1)) {
                    Some(envelope) => patches.add_named(parent.solid(), first, envelope.faces()[*face].name),
                    None => patches.single.extend([Patch { instance: instance as u32, face: *face as u32 }]),
                }
            }
        }
    }
    patches
}

/// For each node, the number within it of each child's first primitive, and then the count of all.
#[derive(Default)]
struct Starts(FxHashMap<*const Node, Vec<u64>>);

impl Starts {
    /// The node at the end of a route, and the number of its first primitive.
    fn along<'a>(&mut self, owner: &'a Node, route: &[u32]) -> Option<(u64, &'a Node)> {
        route.iter().try_fold((0, owner), |(first, node), &index| {
            let starts = self.0.entry(node).or_insert_with(|| {
                let ends = node.children.iter().scan(0, |sum, child| {
                    *sum += child.0.node.solid().primitive_count();
                    Some(*sum)
                });
                [0].into_iter().chain(ends).collect()
            });
            let own = (index as usize).min(node.children.len());
            Some((first + starts[own] + (index as usize - own) as u64, &*node.child_or_filler(index)?.0.node))
        })
    }
}

impl Shape {
    /// The routes to each place where a solid stands within this one, from the owner of this one's steps.
    pub(crate) fn routes_to(&self, part: &Shape) -> Vec<Vec<u32>> {
        let (whole, part, mut routes) = (self.now(), part.unnamed(), Vec::new());
        if whole.solid().primitive_count() <= MAX_PRIMITIVES {
            whole.search(&Motion::IDENTITY, &part, &mut vec![0], &mut routes);
        }
        routes
    }

    fn search(&self, frame: &Motion, part: &Shape, route: &mut Vec<u32>, routes: &mut Vec<Vec<u32>>) {
        let (node, placement) = (&self.0.node, self.0.motion.then(frame));
        if Arc::ptr_eq(node, &part.0.node) && crate::value::same_motion(&placement, &part.0.motion) {
            return routes.push(route.clone());
        }
        for (index, child) in (0..).map_while(|index| Some((index, node.child_or_filler(index)?))) {
            route.push(index);
            if child.0.node.solid().primitive_count() > 0 {
                crate::with_stack(|| child.search(&placement, part, route, routes));
            }
            route.pop();
        }
    }
}
