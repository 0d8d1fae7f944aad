//! The blends of a solid. They are kept as they were written, and made again whenever something within it has moved.
//!
//! Their fillers count as further children of the node that owns the steps, after its one real child. So a route reaches
//! a blend's face as it does any other.

mod faces;
mod messages;
pub(super) mod names;

pub(crate) use faces::Faces;

use super::{Face, Node, Shape};
use crate::value::List;
use crate::{Error, Result, Tag, Value};
use quadra_blend::{Choice, Convexity, Size};
use quadra_geometry::Vec3;
use quadra_solid::{Patch, Solid};
use quadra_syntax::{Diagnostic, Name};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

pub(crate) struct BlendStep {
    pub tag: Tag,
    pub size: Size,
    /// Each with its text, for messages.
    pub sides: [Option<(Vec<Faces>, String)>; 2],
    pub along: Option<Vec3>,
    pub only: Option<Convexity>,
    pub near: Option<Vec3>,
}

pub(super) struct Blends {
    steps: Arc<[BlendStep]>,
    made: OnceLock<Made>,
}

pub(super) struct Made {
    pub solid: Solid,
    pub fillers: Vec<Filler>,
    /// A step that fails is left out. Each comes with its number.
    faults: Vec<(usize, Error)>,
}

pub(super) struct Filler {
    shape: Shape,
    /// The number of its step, and that step's label.
    step: usize,
    label: Option<Name>,
    pub is_subtracted: bool,
}

impl Blends {
    /// The same steps, yet to be made.
    pub fn afresh(&self) -> Box<Blends> {
        Box::new(Blends { steps: self.steps.clone(), made: OnceLock::new() })
    }

    pub fn labels(&self) -> impl Iterator<Item = Name> {
        self.steps.iter().filter_map(|step| step.tag.label)
    }
}

impl Made {
    /// The positions among the fillers of those of a label.
    fn of(&self, label: Name) -> impl Iterator<Item = usize> {
        (0..self.fillers.len()).filter(move |&filler| self.fillers[filler].label == Some(label))
    }

    pub fn label(&self, filler: usize) -> Option<Name> {
        self.fillers.get(filler)?.label
    }

    /// `neck[2]`, if its step has a label.
    pub fn path(&self, filler: usize) -> Option<String> {
        let label = self.label(filler)?;
        Some(format!("{label}[{}]", self.of(label).position(|own| own == filler)?))
    }
}

impl Node {
    pub(super) fn made(&self) -> Option<&Made> {
        self.made_unless(&Arc::default())
    }

    fn made_unless(&self, cancel: &Arc<AtomicBool>) -> Option<&Made> {
        let blends = self.blends.as_ref()?;
        if blends.made.get().is_none() {
            // Made outside the cell, since this thread may take up other work that asks for it meanwhile.
            let _ = blends.made.set(self.make(&blends.steps, cancel));
        }
        blends.made.get()
    }

    fn make(&self, steps: &[BlendStep], cancel: &Arc<AtomicBool>) -> Made {
        let mut made = Made { solid: self.children[0].solid(), fillers: Vec::new(), faults: Vec::new() };
        for (number, step) in steps.iter().enumerate() {
            let has_failed = |faces: &Faces| {
                made.faults
                    .iter()
                    .any(|fault| matches!(faces, Faces::MadeBy(label) if steps[fault.0].tag.label == Some(*label)))
            };
            if step.sides.iter().flatten().flat_map(|side| &side.0).any(has_failed) {
                made.faults.push((number, Error::Reported));
                continue;
            }
            let [a, b] =
                step.sides.each_ref().map(|side| side.as_ref().map(|side| faces::patches(self, &made, &side.0)));
            let tests = [&a, &b].map(|side| side.as_ref().map(|patches| |patch: Patch| patches.has(patch)));
            let sides = tests.each_ref().map(|test| test.as_ref().map(|test| test as &dyn Fn(Patch) -> bool));
            match quadra_blend::blend(
                &made.solid,
                &Choice { sides, along: step.along, only: step.only, near: step.near },
                step.size,
                cancel,
            ) {
                Ok(blended) => {
                    made.solid = blended.solid;
                    let filler = |(primitive, is_subtracted)| Filler {
                        shape: Shape::of_primitive(primitive),
                        step: number,
                        label: step.tag.label,
                        is_subtracted,
                    };
                    made.fillers.extend(blended.fillers.into_iter().map(filler));
                }
                Err(error) => {
                    let error = messages::explained(self, &made, step, sides, error).at(step.tag.span);
                    made.faults.push((number, error));
                }
            }
        }
        made
    }

    /// A child, or past those a filler.
    pub(super) fn child_or_filler(&self, index: u32) -> Option<&Shape> {
        let filler = || Some(&self.made()?.fillers.get(index as usize - self.children.len())?.shape);
        self.children.get(index as usize).or_else(filler)
    }
}

impl Shape {
    /// The owner of some steps with its blends, and the number and the error of each that fails.
    pub(crate) fn with_blends(
        self,
        steps: Vec<BlendStep>,
        cancel: &Arc<AtomicBool>,
    ) -> Result<(Shape, Vec<(usize, Error)>)> {
        if self.is_profile() {
            return Err(Error::new("a profile has no edges to blend")
                .help("round its corners with `round =`, or `extrude` it first"));
        }
        if self.is_assembly() {
            return Err(Error::new("an assembly keeps its parts apart, so it cannot be blended")
                .help("blend each part, or unite them with `+`"));
        }
        let blended = self.edited(|placed| {
            let mut node = placed.node.with_children(placed.node.children.clone());
            (node.blends, node.has_moved_blends) =
                (Some(Box::new(Blends { steps: steps.into(), made: OnceLock::new() })), false);
            (placed.node, placed.measured) = (Arc::new(node), OnceLock::new());
        });
        let faults = blended.0.node.made_unless(cancel).map(|made| made.faults.clone()).unwrap_or_default();
        Ok((blended, faults))
    }

    /// For each face that its own blends made, the number of the step.
    pub(crate) fn makers(&self) -> impl Iterator<Item = usize> {
        self.0.node.made().into_iter().flat_map(|made| &made.fillers).map(|filler| filler.step)
    }

    /// The labels of its blends, which may follow it in a path.
    pub fn blend_labels(&self) -> impl Iterator<Item = Name> {
        self.0.node.chain().flat_map(|node| &node.blends).flat_map(|blends| blends.labels())
    }

    /// Makes the blends within it whose faces have moved, and gives the first fault among them.
    pub(crate) fn remake_blends(&self, cancel: &Arc<AtomicBool>) -> Option<Diagnostic> {
        let node = Some(&self.0.node).filter(|node| node.has_moved_blends)?;
        node.children.iter().find_map(|child| crate::with_stack(|| child.remake_blends(cancel))).or_else(|| {
            let mut faults = node.made_unless(cancel)?.faults.iter();
            faults.find_map(|fault| if let Error::Fault(fault) = &fault.1 { Some((**fault).clone()) } else { None })
        })
    }

    /// The faces that a label's blends made, if this is the owner of those.
    pub(super) fn faces_made_by(&self, label: Name) -> Result<Value> {
        let now = self.now();
        let (node, fillers) = (&now.0.node, now.0.node.made().into_iter().flat_map(|made| made.of(label)));
        let faces = fillers.filter_map(|filler| Face::new(self.descend(&[(node.children.len() + filler) as u32]), 0));
        Ok(List::new(faces.map(Value::Face).collect::<Vec<_>>())?.into())
    }
}
