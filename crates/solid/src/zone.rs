//! Slanted boxes, by which formulas are pruned.

use quadra_geometry::{Aabb, Motion, Vec3};

/// The parallelepiped `center ± half[0] ± half[1] ± half[2]`. It may be flat, or a segment.
#[derive(Clone, Copy, Debug)]
pub struct Zone {
    pub center: Vec3,
    pub half: [Vec3; 3],
    /// No point of it is farther from the centre.
    pub radius: f64,
    bounds: Aabb,
    /// It is all but its own bounds.
    is_upright: bool,
}

impl Zone {
    pub fn new(center: Vec3, half: [Vec3; 3]) -> Zone {
        let [a, b, c] = half;
        let skew = 2.0 * (a.dot(&b).abs() + b.dot(&c).abs() + c.dot(&a).abs());
        let radius = (a.norm_squared() + b.norm_squared() + c.norm_squared() + skew).sqrt();
        let is_upright = half.iter().all(is_upright);
        Zone { center, half, radius, is_upright, bounds: Aabb::around(center, a.abs() + b.abs() + c.abs()) }
    }

    pub fn of_box(bounds: &Aabb) -> Zone {
        let half = bounds.size() / 2.0;
        let (center, edges) = (bounds.center(), [Vec3::x() * half.x, Vec3::y() * half.y, Vec3::z() * half.z]);
        Zone { center, half: edges, radius: half.norm(), bounds: Aabb::around(center, half), is_upright: true }
    }

    pub fn of_segment(from: Vec3, to: Vec3) -> Zone {
        let (center, half) = ((from + to) / 2.0, (to - from) / 2.0);
        let (bounds, is_upright) = (Aabb::around(center, half.abs()), is_upright(&half));
        Zone { center, half: [half, Vec3::zeros(), Vec3::zeros()], radius: half.norm(), bounds, is_upright }
    }

    /// False only if it misses the box. It sees that a slanted segment or plate passes a box by.
    #[inline]
    pub fn meets(&self, other: &Aabb) -> bool {
        self.bounds.overlaps(other) && (self.is_upright || self.meets_slantwise(other))
    }

    fn meets_slantwise(&self, other: &Aabb) -> bool {
        let (offset, half) = (other.center() - self.center, (other.high - other.low) / 2.0);
        if offset.x.abs() <= half.x && offset.y.abs() <= half.y && offset.z.abs() <= half.z {
            return true;
        }
        let edge = self.half[0];
        if self.half[1] == Vec3::zeros() {
            // Seen along each axis in turn, the segment must pass through the box.
            let (apart, along) = (offset.cross(&edge).abs(), edge.abs());
            return (apart - half.yzx().component_mul(&along.zxy()) - half.zxy().component_mul(&along.yzx())).max()
                <= 0.0;
        }
        let separates = |axis: Vec3| offset.dot(&axis).abs() > half.dot(&axis.abs()) + self.spread(axis);
        !separates(edge.cross(&self.half[1]))
    }

    pub fn moved(&self, motion: &Motion) -> Zone {
        Zone::new(motion.point(self.center), self.half.map(|half| motion.vector(half)))
    }

    pub fn bounds(&self) -> &Aabb {
        &self.bounds
    }

    /// How far `direction · point` strays from its value at the centre.
    #[inline]
    pub fn spread(&self, direction: Vec3) -> f64 {
        self.half[0].dot(&direction).abs() + self.half[1].dot(&direction).abs() + self.half[2].dot(&direction).abs()
    }

    pub fn corners(&self) -> impl Iterator<Item = Vec3> + '_ {
        let sign = |bit: usize| if bit & 1 == 0 { -1.0 } else { 1.0 };
        (0..8).map(move |i| {
            self.center + self.half[0] * sign(i) + self.half[1] * sign(i >> 1) + self.half[2] * sign(i >> 2)
        })
    }
}

/// Whether an edge is all but along an axis.
fn is_upright(edge: &Vec3) -> bool {
    let [x, y, z] = [edge.x.abs(), edge.y.abs(), edge.z.abs()];
    x + y + z <= 1.01 * x.max(y).max(z)
}
