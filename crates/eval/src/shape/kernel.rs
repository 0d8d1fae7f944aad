//! From shapes to the kernel's solids, and what is measured on them.

use super::{Face, Kind, Node, Op, Shape};
use crate::{Error, Result};
use quadra_geometry::{Aabb, Mat3, Motion, Vec3};
use quadra_solid::{MAX_PRIMITIVES, Measures, Model, Operation, Patch, Solid, SolidError};
use quadra_topology::{Cause, Topology, TopologyError};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

/// Kept with a shape, so that nothing is measured twice.
pub(super) struct Measured {
    model: Arc<Model>,
    bounds: OnceLock<Aabb>,
    topology: OnceLock<Arc<Evaluated>>,
}

/// A solid's topology, or why it has none.
pub type Evaluated = std::result::Result<Topology, TopologyError>;

impl From<SolidError> for Error {
    fn from(error: SolidError) -> Error {
        let help = match error {
            SolidError::Unbounded => UNBOUNDED,
            SolidError::TooLarge { .. } => {
                "each use of a definition counts: one that uses another twice is twice as large"
            }
            _ => return Error::new(error.to_string()),
        };
        Error::new(error.to_string()).help(help)
    }
}

const UNBOUNDED: &str = "a half-space has no end: intersect it with a bounded solid, or subtract it from one";

impl Node {
    pub(super) fn solid(&self) -> &Solid {
        if let Some(made) = self.made() {
            return &made.solid;
        }
        self.solid.get_or_init(|| {
            let mut children = self.children.iter().map(|child| crate::with_stack(|| child.solid()));
            match &self.kind {
                Kind::Primitive(primitive) => Solid::primitive(primitive.clone()),
                Kind::Outline(_) => Solid::empty(),
                Kind::Named(_) | Kind::Swept => children.next().unwrap_or_else(Solid::empty),
                Kind::Painted(color) => children.next().unwrap_or_else(Solid::empty).painted(*color),
                Kind::List | Kind::Assembly => Solid::union(children.collect()),
                Kind::Boolean(ops) => {
                    let first = children.next().unwrap_or_else(Solid::empty);
                    ops.get(1..).unwrap_or_default().chunk_by(Op::eq).fold(first, |so_far, run| {
                        let operation = match run[0] {
                            Op::Union => Operation::Union,
                            Op::Difference => Operation::Difference,
                            Op::Intersection => Operation::Intersection,
                        };
                        Solid::boolean(
                            operation,
                            std::iter::once(so_far).chain(children.by_ref().take(run.len())).collect(),
                        )
                    })
                }
            }
        })
    }
}

impl Shape {
    /// The solid as it stands now. An assembly gives the union of its parts.
    pub fn solid(&self) -> Solid {
        let now = self.now();
        now.0.node.solid().moved(&now.0.motion)
    }

    /// Work on the model stops once `cancel` is set.
    pub fn model(&self, cancel: &Arc<AtomicBool>) -> Result<Arc<Model>> {
        Ok(self.measured(cancel)?.model.clone())
    }

    /// Of an assembly, those of its parts together: where parts overlap, both count.
    pub fn measures(&self, cancel: &Arc<AtomicBool>) -> Result<Measures> {
        if let Some(parts) = self.parts()? {
            return Ok(together(&parts.iter().map(|part| part.shape.measures(cancel)).collect::<Result<Vec<_>>>()?));
        }
        Ok(self.model(cancel)?.measures()?)
    }

    /// Tight. Empty for an empty solid.
    pub fn bounds(&self, cancel: &Arc<AtomicBool>) -> Result<Aabb> {
        if let Some(parts) = self.parts()? {
            return parts.iter().try_fold(Aabb::EMPTY, |all, part| Ok(all.union(&part.shape.bounds(cancel)?)));
        }
        let measured = self.measured(cancel)?;
        remembered(&measured.bounds, || measured.model.bounds())
    }

    /// Worked out once, for every file and question that needs it. An assembly gives that of the union of its parts.
    pub fn topology(&self, cancel: &Arc<AtomicBool>) -> Result<Arc<Evaluated>> {
        let measured = self.measured(cancel)?;
        remembered(&measured.topology, || match Topology::of(measured.model.clone()) {
            Err(TopologyError { cause: Cause::Solid(error), .. }) => Err(error),
            evaluated => Ok(Arc::new(evaluated)),
        })
    }

    /// The edges between two of its faces, by their numbers in its topology. A merged face answers to all its names.
    pub fn edges_between(&self, faces: [&Face; 2], cancel: &Arc<AtomicBool>) -> Result<Vec<u32>> {
        let evaluated = self.topology(cancel)?;
        let topology =
            (*evaluated).as_ref().map_err(|error| Error::new(format!("the solid has no exact boundary: {error}")))?;
        let is = |face: &Face, patch: Patch| {
            patch.face as usize == face.index()
                && self.face_at(patch.instance.into(), face.index()).is_some_and(|own| own.is_same(face))
        };
        Ok(topology.edges_between(|patch| is(faces[0], patch), |patch| is(faces[1], patch)))
    }

    fn measured(&self, cancel: &Arc<AtomicBool>) -> Result<Arc<Measured>> {
        // Each reading of a name wraps the solid afresh, so it is the one inside that remembers.
        let now = self.now();
        let mut shape = &now;
        while matches!(shape.0.node.kind, Kind::Named(_)) && shape.0.motion == Motion::IDENTITY {
            shape = &shape.0.node.children[0];
        }
        remembered(&shape.0.measured, || {
            let model = Arc::new(Model::new(&shape.solid())?.with_cancel(cancel.clone()));
            Ok(Arc::new(Measured { model, bounds: OnceLock::new(), topology: OnceLock::new() }))
        })
    }

    /// Fails unless the solid has an end, and few enough primitives to be exported.
    pub(crate) fn check_bounded(&self, subject: &str) -> Result<()> {
        if self.is_profile() {
            return Err(Error::new(format!("{subject} is a profile, so it cannot be an output"))
                .help("`extrude` or `revolve` it"));
        }
        let solid = self.solid();
        if solid.primitive_count() <= MAX_PRIMITIVES && solid.rough_bounds().is_bounded()
            || Model::new(&solid)?.is_bounded()
        {
            return Ok(());
        }
        Err(Error::new(format!("{subject} is unbounded, so it cannot be an output")).help(UNBOUNDED))
    }
}

fn remembered<T: Clone>(cell: &OnceLock<T>, compute: impl FnOnce() -> std::result::Result<T, SolidError>) -> Result<T> {
    if let Some(known) = cell.get() {
        return Ok(known.clone());
    }
    let value = compute()?;
    Ok(cell.get_or_init(|| value).clone())
}

/// The measures of several separate bodies as one.
pub fn together(parts: &[Measures]) -> Measures {
    let (volume, area) = parts.iter().fold((0.0, 0.0), |sum, part| (sum.0 + part.volume, sum.1 + part.area));
    let weighed = || parts.iter().filter_map(|part| Some((part, part.centroid?)));
    let centroid = (volume > 0.0).then(|| weighed().map(|(part, at)| at * part.volume).sum::<Vec3>() / volume);
    let about_centroid = |(part, at): (&Measures, Vec3)| {
        let offset = at - centroid.unwrap_or_default();
        part.inertia + (Mat3::identity() * offset.norm_squared() - offset * offset.transpose()) * part.volume
    };
    Measures { volume, area, centroid, inertia: weighed().map(about_centroid).sum() }
}
