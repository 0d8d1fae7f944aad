//! Vectors and lines in space.

/// A point or a direction in the plane.
pub type Vec2 = nalgebra::Vector2<f64>;
/// A point or a direction in space.
pub type Vec3 = nalgebra::Vector3<f64>;
/// A linear map of space.
pub type Mat3 = nalgebra::Matrix3<f64>;

/// A directed line. `direction` has unit length.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Line {
    pub point: Vec3,
    pub direction: Vec3,
}

impl Line {
    /// `None` if `direction` has no length.
    pub fn new(point: Vec3, direction: Vec3) -> Option<Line> {
        Some(Line { point, direction: direction.try_normalize(0.0)? })
    }

    /// Where two planes meet, each given by a point and a unit normal. It starts nearest to the first's point.
    /// Seen from outside the first, the inside of the second is to its left.
    pub fn of_planes((start, first): (Vec3, Vec3), (point, second): (Vec3, Vec3)) -> Option<Line> {
        /// Below this sine, the line's direction would be rounding error.
        const PARALLEL: f64 = 1e-12;
        let direction = first.cross(&second).try_normalize(PARALLEL)?;
        let toward = direction.cross(&first);
        Some(Line { point: start - toward * (start - point).dot(&second) / toward.dot(&second), direction })
    }

    pub fn at(&self, distance: f64) -> Vec3 {
        self.point + self.direction * distance
    }

    /// The shortest vector from the line to `point`.
    pub fn offset_of(&self, point: Vec3) -> Vec3 {
        reject(point - self.point, self.direction)
    }
}

/// The part of `vector` that is square to the unit vector `axis`.
#[inline]
pub fn reject(vector: Vec3, axis: Vec3) -> Vec3 {
    vector - axis * vector.dot(&axis)
}

/// A unit vector square to the unit vector `axis`: x for z, and a coordinate axis for any other.
pub fn perpendicular(axis: Vec3) -> Vec3 {
    reject(if axis.x.abs() < 0.8 { Vec3::x() } else { Vec3::y() }, axis).normalize()
}

/// From 0 to π. Unlike the arc cosine, accurate near both ends.
pub fn angle_between(a: Vec3, b: Vec3) -> f64 {
    a.cross(&b).norm().atan2(a.dot(&b))
}
