//! Affine maps of space: rigid motions, mirrors and scales.

use crate::{Line, Mat3, Vec3, degrees};

/// The map `x ↦ linear · x + shift`. Whoever builds one keeps `linear` invertible.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Motion {
    pub linear: Mat3,
    pub shift: Vec3,
}

impl Motion {
    pub const IDENTITY: Motion =
        Motion { linear: Mat3::new(1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0), shift: Vec3::new(0.0, 0.0, 0.0) };

    pub fn translation(shift: Vec3) -> Motion {
        Motion { shift, ..Motion::IDENTITY }
    }

    /// The linear map `linear`, leaving `center` where it is.
    pub fn about(center: Vec3, linear: Mat3) -> Motion {
        Motion { linear, shift: center - linear * center }
    }

    /// Right-handed.
    pub fn rotation(radians: f64, axis: &Line) -> Motion {
        Motion::turned(radians.sin_cos(), axis)
    }

    /// Right-handed, and exact where it only exchanges the coordinate axes.
    pub fn rotation_degrees(angle: f64, axis: &Line) -> Motion {
        let linear = Motion::turned(degrees::sin_cos(angle), axis).linear;
        let rounded = linear.map(|entry| entry.round() + 0.0);
        Motion::about(axis.point, if (linear - rounded).amax() < 4.0 * f64::EPSILON { rounded } else { linear })
    }

    fn turned((sin, cos): (f64, f64), axis: &Line) -> Motion {
        let along = axis.direction * axis.direction.transpose();
        Motion::about(axis.point, along + (Mat3::identity() - along) * cos + axis.direction.cross_matrix() * sin)
    }

    /// The reflection in the plane through `point` with the unit `normal`.
    pub fn mirror(point: Vec3, normal: Vec3) -> Motion {
        Motion::about(point, Mat3::identity() - normal * normal.transpose() * 2.0)
    }

    /// About the origin. No factor may be zero.
    pub fn scaling(factors: Vec3) -> Motion {
        Motion { linear: Mat3::from_diagonal(&factors), shift: Vec3::zeros() }
    }

    /// This motion first, then `next`.
    pub fn then(&self, next: &Motion) -> Motion {
        Motion { linear: next.linear * self.linear, shift: next.point(self.shift) }
    }

    /// Not finite if the map is singular.
    pub fn inverse(&self) -> Motion {
        let linear = self.cofactors().transpose() / self.determinant();
        Motion { linear, shift: -(linear * self.shift) }
    }

    #[inline]
    pub fn point(&self, point: Vec3) -> Vec3 {
        self.linear * point + self.shift
    }

    #[inline]
    pub fn vector(&self, vector: Vec3) -> Vec3 {
        self.linear * vector
    }

    /// The unit normal of a moved surface, still pointing out of the same side.
    pub fn normal(&self, normal: Vec3) -> Vec3 {
        (self.cofactors() * normal).normalize() * self.determinant().signum()
    }

    pub fn line(&self, line: &Line) -> Line {
        Line { point: self.point(line.point), direction: self.vector(line.direction).normalize() }
    }

    /// The factor on volumes; negative for a mirror.
    pub fn determinant(&self) -> f64 {
        self.linear.column(0).dot(&self.linear.column(1).cross(&self.linear.column(2)))
    }

    /// The factor on all lengths, if the map keeps angles.
    pub fn uniform_scale(&self) -> Option<f64> {
        let metric = self.linear.transpose() * self.linear;
        let squared = metric.trace() / 3.0;
        let keeps_angles = (metric - Mat3::identity() * squared).amax() <= 1e-11 * squared;
        keeps_angles.then(|| if (squared - 1.0).abs() < 1e-13 { 1.0 } else { squared.sqrt() })
    }

    pub fn is_finite(&self) -> bool {
        self.linear.iter().chain(&self.shift).all(|entry| entry.is_finite())
    }

    fn cofactors(&self) -> Mat3 {
        let [x, y, z] = [0, 1, 2].map(|k| self.linear.column(k).into_owned());
        Mat3::from_columns(&[y.cross(&z), z.cross(&x), x.cross(&y)])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_third_of_a_turn_about_the_diagonal_exchanges_the_axes() {
        let diagonal = Line::new(Vec3::zeros(), Vec3::repeat(1.0)).unwrap();
        assert_eq!(
            Motion::rotation_degrees(120.0, &diagonal).point(Vec3::new(1.0, 2.0, 3.0)),
            Vec3::new(3.0, 1.0, 2.0)
        );
    }

    #[test]
    fn inverse_undoes_and_normals_stay_outward() {
        let axis = Line::new(Vec3::new(1.0, 0.0, 2.0), Vec3::new(1.0, 2.0, 3.0)).unwrap();
        let motion = Motion::rotation(0.7, &axis).then(&Motion::scaling(Vec3::new(-1.0, 2.0, 3.0)));
        let point = Vec3::new(4.0, 5.0, 6.0);
        assert!((motion.inverse().point(motion.point(point)) - point).norm() < 1e-13);
        assert!(motion.normal(Vec3::z()).dot(&motion.vector(Vec3::x())).abs() < 1e-14);
        assert!(motion.normal(Vec3::z()).dot(&motion.vector(Vec3::z())) > 0.0);
        assert_eq!(motion.uniform_scale(), None);
    }
}
