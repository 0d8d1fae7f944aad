//! What a method promises of its handle and target, in a form that follows them as they move.

use crate::Result;
use crate::shape::Instance;
use crate::value::same_motion;
use quadra_geometry::contact::{Deviation, Feature, Relation};
use quadra_geometry::{Line, Motion};
use quadra_proximity::{Body, Scene, Standing};
use quadra_solid::Primitive;
use quadra_syntax::Span;
use smallvec::SmallVec;
use std::fmt;
use std::sync::Arc;

/// What the methods that made a motion meant by it.
#[derive(Clone, Debug, Default)]
pub struct Intent {
    /// The current axis after a step that makes this motion.
    pub axis: Option<Line>,
    /// How many solutions the last method had to choose from, if it counted them.
    pub solutions: Option<usize>,
    /// Each with all that the motion does from that method's own part on.
    pub(super) claims: SmallVec<[(Arc<Claim>, Motion); 1]>,
}

/// A product of motions keeps no more claims than this, and drops the earliest.
const MOST_CLAIMS: usize = 64;

impl Intent {
    /// Of this motion followed by `motion`, whose intent is `next`.
    pub fn then(&self, motion: &Motion, next: &Intent) -> Intent {
        let carried = self.claims.iter().map(|(claim, so_far)| (claim.clone(), so_far.then(motion)));
        let surplus = (self.claims.len() + next.claims.len()).saturating_sub(MOST_CLAIMS);
        let claims = carried.chain(next.claims.iter().cloned()).skip(surplus).collect();
        Intent { axis: next.axis.or(self.axis), solutions: next.solutions.or(self.solutions), claims }
    }
}

pub(super) struct Claim {
    pub bond: Bond,
    /// It is true once the handle, as the method saw it, has made this. One stated in a `solve` has none.
    pub motion: Option<Motion>,
    /// The handle's and the target's.
    pub ends: [End; 2],
    /// It is a `mate` of faces that were facing the same way, and its author may not know of `inside`.
    pub turns_over: bool,
}

#[derive(Clone)]
#[expect(clippy::large_enum_variant, reason = "faces are the common case")]
pub(super) enum Bond {
    Faces { relation: Relation, features: [Feature; 2] },
    Solids { gap: f64, bodies: [Arc<Body>; 2] },
}

/// Where a method's argument came from.
#[derive(Clone)]
pub(super) struct End {
    pub span: Span,
    /// The instance that it moves with, and where that stood.
    pub anchor: Option<(Instance, Motion)>,
    /// It is the instance's own, and no moved copy or value worked out from it.
    pub is_own: bool,
    pub face: Option<FaceAt>,
}

/// A face as it stood.
#[derive(Clone)]
pub(super) struct FaceAt {
    pub primitive: Arc<Primitive>,
    pub index: usize,
    pub placement: Motion,
    pub subtracted: bool,
}

/// How a claim fails to hold.
#[derive(Clone, Copy, Debug)]
pub(super) enum Breach {
    Faces(Deviation),
    Solids(Standing),
}

impl Claim {
    /// Measures it, after the handle and the target have made these motions since the method saw them.
    pub fn breach(&self, motions: &[Motion; 2]) -> Result<Option<Breach>> {
        let relative = motions[0].then(&motions[1].inverse());
        if self.motion.is_some_and(|own| same_motion(&relative, &own)) && motions[1].uniform_scale() == Some(1.0) {
            return Ok(None);
        }
        Ok(match &self.bond {
            Bond::Faces { relation, features: [handle, target] } => {
                match handle.moved(&motions[0]).zip(target.moved(&motions[1])) {
                    Some((handle, target)) => relation.deviation(&handle, &target).map(Breach::Faces),
                    None => Some(Breach::Faces(Deviation::Lost)),
                }
            }
            Bond::Solids { gap, bodies: [handle, target] } => {
                let standing = if motions.iter().all(|motion| motion.uniform_scale() == Some(1.0)) {
                    Scene::new(handle, target, *gap).standing(&relative)?
                } else {
                    Scene::new(&handle.moved(&motions[0])?, &target.moved(&motions[1])?, *gap)
                        .standing(&Motion::IDENTITY)?
                };
                (standing != Standing::Touching).then_some(Breach::Solids(standing))
            }
        })
    }
}

impl fmt::Debug for Claim {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.bond {
            Bond::Faces { relation, .. } => relation.fmt(f),
            Bond::Solids { gap, .. } => write!(f, "Solids {{ gap: {gap} }}"),
        }
    }
}
