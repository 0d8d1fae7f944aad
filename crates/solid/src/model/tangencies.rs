//! The sides that blends declare. Comparing two tangent sheets is slow and loses digits, and a filler knows the answer.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Instance, Patch};

/// For a sheet and another, whether all the faces on the first count as inside the second.
pub(super) type Tangencies = FxHashMap<[u32; 2], bool>;

pub(super) fn of(instances: &[Instance], patches: &[SmallVec<[Patch; 2]>]) -> Tangencies {
    // The side of a curved sheet on which no filler lies, if it has only the surfaces of blends.
    let idle_side = |sheet: u32| {
        let mut sides = patches[sheet as usize].iter().map(|patch| {
            let primitive = &instances[patch.instance as usize].primitive;
            let face = &primitive.faces()[patch.face as usize];
            (primitive.as_filler().is_some() && patch.face == 0 && !face.is_flat()).then_some(face.concave)
        });
        let first = sides.next()??;
        sides.all(|side| side == Some(first)).then_some(first)
    };
    let mut tangencies = Tangencies::default();
    for instance in instances {
        for joint in instance.primitive.as_filler().into_iter().flat_map(|filler| filler.joints()) {
            let (own, (other, is_swapped)) = (instance.sheet_of(0), instance.sheets[joint.sheet]);
            match joint.is_inside {
                // Only a fillet is tangent to its faces, and they lie outside its ball.
                Some(is_inside) => tangencies.extend([([own, other], is_inside != is_swapped), ([other, own], false)]),
                // The next filler begins where this face ends.
                None if own != other => tangencies.extend(idle_side(other).map(|side| ([own, other], side))),
                None => {}
            }
        }
    }
    tangencies
}
