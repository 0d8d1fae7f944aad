//! Lines and circles: the curves that sweep every face, and that can be cut exactly by every sheet.

use quadra_geometry::{Aabb, Motion, Vec3};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Curve {
    /// `origin + s · direction`.
    Line { origin: Vec3, direction: Vec3 },
    /// `center + cos s · u + sin s · v`: a circle if `u` and `v` are square and equal.
    Ellipse { center: Vec3, u: Vec3, v: Vec3 },
}

impl Curve {
    #[inline]
    pub fn at(&self, s: f64) -> Vec3 {
        match *self {
            Curve::Line { origin, direction } => origin + direction * s,
            Curve::Ellipse { center, u, v } => {
                let (sin, cos) = s.sin_cos();
                center + u * cos + v * sin
            }
        }
    }

    pub fn velocity(&self, s: f64) -> Vec3 {
        match *self {
            Curve::Line { direction, .. } => direction,
            Curve::Ellipse { u, v, .. } => {
                let (sin, cos) = s.sin_cos();
                v * cos - u * sin
            }
        }
    }

    pub fn moved(&self, motion: &Motion) -> Curve {
        match *self {
            Curve::Line { origin, direction } => {
                Curve::Line { origin: motion.point(origin), direction: motion.vector(direction) }
            }
            Curve::Ellipse { center, u, v } => {
                Curve::Ellipse { center: motion.point(center), u: motion.vector(u), v: motion.vector(v) }
            }
        }
    }

    /// A box that holds a stretch of it.
    pub fn bounds(&self, range: [f64; 2]) -> Aabb {
        if let Curve::Line { .. } = self {
            return Aabb::of_points(range.map(|s| self.at(s)));
        }
        let reach = |sense: f64| Vec3::from_fn(|axis, _| sense * self.reach(Vec3::ith(axis, sense), range));
        Aabb { low: reach(-1.0), high: reach(1.0) }
    }

    /// The greatest value of `direction · point` between two parameters.
    pub fn reach(&self, direction: Vec3, [from, to]: [f64; 2]) -> f64 {
        let ends = direction.dot(&self.at(from)).max(direction.dot(&self.at(to)));
        let Curve::Ellipse { center, u, v } = *self else { return ends };
        let (along_u, along_v) = (direction.dot(&u), direction.dot(&v));
        let peak = from + (along_v.atan2(along_u) - from).rem_euclid(std::f64::consts::TAU);
        if peak <= to { direction.dot(&center) + along_u.hypot(along_v) } else { ends }
    }
}
