//! Candidates for contact, by their boxes.

use parry3d_f64::bounding_volume;
use parry3d_f64::math::Vector;
use parry3d_f64::partitioning::{Bvh, BvhBuildStrategy};
use quadra_geometry::{Aabb, Vec3};

/// Infinite boxes are cut off here, so that their areas stay finite.
const FAR: f64 = 1e100;

/// The positions of each box of `a` and box of `b` that overlap, in order.
pub(crate) fn overlapping(a: &[Aabb], b: &[Aabb]) -> Vec<[usize; 2]> {
    let convert = |bounds: &Aabb| {
        let [low, high] =
            [bounds.low, bounds.high].map(|corner| Vector::from_array(corner.map(|x| x.clamp(-FAR, FAR)).into()));
        bounding_volume::Aabb::new(low, high)
    };
    let solid = |boxes: &'_ [Aabb]| -> Vec<_> {
        boxes
            .iter()
            .enumerate()
            .filter(|(_, bounds)| !bounds.is_empty())
            .map(|(i, bounds)| (i, convert(bounds)))
            .collect()
    };
    let (queries, leaves) = (solid(a), solid(b));
    let tree = Bvh::from_iter(BvhBuildStrategy::Binned, leaves.iter().map(|leaf| leaf.1).enumerate());
    let mut pairs = Vec::new();
    for (i, query) in &queries {
        pairs.extend(tree.intersect_aabb(query).map(|leaf| [*i, leaves[leaf as usize].0]));
    }
    pairs.sort_unstable();
    pairs
}

/// The least distance between points of the two.
pub(crate) fn apart(a: &Aabb, b: &Aabb) -> f64 {
    (a.low - b.high).sup(&(b.low - a.high)).sup(&Vec3::zeros()).norm()
}
