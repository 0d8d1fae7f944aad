//! Axis-aligned boxes.

use crate::{Motion, Vec3};

/// A closed box. It may be empty, or reach to infinity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Aabb {
    pub low: Vec3,
    pub high: Vec3,
}

const FAR: Vec3 = Vec3::new(f64::INFINITY, f64::INFINITY, f64::INFINITY);
const FAR_BACK: Vec3 = Vec3::new(f64::NEG_INFINITY, f64::NEG_INFINITY, f64::NEG_INFINITY);

impl Aabb {
    pub const EMPTY: Aabb = Aabb { low: FAR, high: FAR_BACK };
    pub const EVERYTHING: Aabb = Aabb { low: FAR_BACK, high: FAR };

    pub fn around(center: Vec3, half: Vec3) -> Aabb {
        Aabb { low: center - half, high: center + half }
    }

    pub fn of_points(points: impl IntoIterator<Item = Vec3>) -> Aabb {
        points.into_iter().fold(Aabb::EMPTY, |bounds, point| bounds.union(&Aabb { low: point, high: point }))
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.low.x > self.high.x || self.low.y > self.high.y || self.low.z > self.high.z
    }

    /// An empty box is bounded.
    pub fn is_bounded(&self) -> bool {
        self.diagonal().is_finite()
    }

    pub fn center(&self) -> Vec3 {
        (self.low + self.high) / 2.0
    }

    pub fn size(&self) -> Vec3 {
        if self.is_empty() { Vec3::zeros() } else { self.high - self.low }
    }

    pub fn diagonal(&self) -> f64 {
        self.size().norm()
    }

    /// The largest magnitude of any coordinate.
    pub fn reach(&self) -> f64 {
        if self.is_empty() { 0.0 } else { self.low.amax().max(self.high.amax()) }
    }

    pub fn corners(&self) -> [Vec3; 8] {
        std::array::from_fn(|i| Vec3::from_fn(|k, _| if i >> k & 1 == 0 { self.low[k] } else { self.high[k] }))
    }

    #[inline]
    pub fn union(&self, other: &Aabb) -> Aabb {
        Aabb { low: self.low.inf(&other.low), high: self.high.sup(&other.high) }
    }

    pub fn intersection(&self, other: &Aabb) -> Aabb {
        let common = Aabb { low: self.low.sup(&other.low), high: self.high.inf(&other.high) };
        if common.is_empty() { Aabb::EMPTY } else { common }
    }

    #[inline]
    pub fn overlaps(&self, other: &Aabb) -> bool {
        self.low.x <= other.high.x
            && other.low.x <= self.high.x
            && self.low.y <= other.high.y
            && other.low.y <= self.high.y
            && self.low.z <= other.high.z
            && other.low.z <= self.high.z
    }

    #[inline]
    pub fn contains(&self, point: Vec3) -> bool {
        self.overlaps(&Aabb { low: point, high: point })
    }

    pub fn grown(&self, margin: f64) -> Aabb {
        Aabb { low: self.low.add_scalar(-margin), high: self.high.add_scalar(margin) }
    }

    /// A box that holds this one after `motion`.
    pub fn moved(&self, motion: &Motion) -> Aabb {
        if self.is_empty() {
            Aabb::EMPTY
        } else if self.is_bounded() {
            Aabb::around(motion.point(self.center()), motion.linear.abs() * self.size() / 2.0)
        } else {
            Aabb::EVERYTHING
        }
    }
}
