//! The five kinds of surface that bound every solid.

use crate::{Motion, Vec2, Vec3, perpendicular, reject};

/// An unbounded surface. Normals and axes have unit length.
///
/// Its natural outside is the side that a plane's normal points to, and the convex side of the others.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Surface {
    Plane {
        point: Vec3,
        normal: Vec3,
    },
    Cylinder {
        point: Vec3,
        axis: Vec3,
        radius: f64,
    },
    /// One nappe, opening along `axis`. `sin` and `cos` are of the half angle, and both are positive.
    Cone {
        apex: Vec3,
        axis: Vec3,
        sin: f64,
        cos: f64,
    },
    Sphere {
        center: Vec3,
        radius: f64,
    },
    /// A revolved arc may have `major` below `minor`, or negative: only the sheet on the arc's side of the axis counts.
    Torus {
        center: Vec3,
        axis: Vec3,
        major: f64,
        minor: f64,
    },
}

impl Surface {
    /// The word for this kind in messages.
    pub fn kind(&self) -> &'static str {
        match self {
            Surface::Plane { .. } => "plane",
            Surface::Cylinder { .. } => "cylinder",
            Surface::Cone { .. } => "cone",
            Surface::Sphere { .. } => "sphere",
            Surface::Torus { .. } => "torus",
        }
    }

    /// The point that places the surface, and its normal or axis (z for a sphere).
    #[inline]
    pub fn anchor(&self) -> (Vec3, Vec3) {
        match *self {
            Surface::Plane { point, normal: axis }
            | Surface::Cylinder { point, axis, .. }
            | Surface::Cone { apex: point, axis, .. }
            | Surface::Torus { center: point, axis, .. } => (point, axis),
            Surface::Sphere { center, .. } => (center, Vec3::z()),
        }
    }

    /// Where it comes to a point on its axis.
    pub fn tips(&self) -> Vec<Vec3> {
        match *self {
            Surface::Cone { apex, .. } => vec![apex],
            Surface::Torus { center, axis, major, minor } if major.abs() < minor => {
                let pole = axis * (minor * minor - major * major).sqrt();
                vec![center + pole, center - pole]
            }
            _ => Vec::new(),
        }
    }

    /// The signed distance, positive outside. Behind a cone's apex it is less than the true distance.
    #[inline(always)]
    pub fn level(&self, at: Vec3) -> f64 {
        match *self {
            Surface::Plane { point, normal } => (at - point).dot(&normal),
            Surface::Cylinder { point, axis, radius } => reject(at - point, axis).norm() - radius,
            Surface::Cone { apex, axis, sin, cos } => meridian(at - apex, axis).dot(&Vec2::new(cos, -sin)),
            Surface::Sphere { center, radius } => (at - center).norm() - radius,
            Surface::Torus { center, axis, major, minor } => {
                (meridian(at - center, axis) - Vec2::new(major, 0.0)).norm() - minor
            }
        }
    }

    /// The unit gradient of [`Surface::level`]. Where it has none, as on an axis, one of the nearby ones.
    pub fn normal(&self, at: Vec3) -> Vec3 {
        let (origin, axis) = self.anchor();
        let offset = at - origin;
        /// Nearer to the axis than this share of the offset, what is left of it is rounding, and need not be radial.
        const ON_AXIS: f64 = 1e-13;
        let radial = || {
            let across = reject(reject(offset, axis), axis);
            across.try_normalize(ON_AXIS * offset.amax()).unwrap_or_else(|| perpendicular(axis))
        };
        match *self {
            Surface::Plane { normal, .. } => normal,
            Surface::Cylinder { .. } => radial(),
            Surface::Cone { sin, cos, .. } => radial() * cos - axis * sin,
            Surface::Sphere { .. } => offset.try_normalize(0.0).unwrap_or(axis),
            Surface::Torus { major, .. } => (offset - radial() * major).try_normalize(0.0).unwrap_or(axis),
        }
    }

    /// The surface after `motion`, or `None` if it is no longer round.
    pub fn moved(&self, motion: &Motion) -> Option<Surface> {
        let (origin, old_axis) = self.anchor();
        let point = motion.point(origin);
        if let Surface::Plane { normal, .. } = self {
            return Some(Surface::Plane { point, normal: motion.normal(*normal) });
        }
        let axis = motion.vector(old_axis).normalize();
        let uniform = motion.uniform_scale();
        let (across, along) = uniform.map(|scale| (scale, scale)).or_else(|| axial_scales(motion, old_axis))?;
        match *self {
            Surface::Cylinder { radius, .. } => Some(Surface::Cylinder { point, axis, radius: radius * across }),
            Surface::Cone { sin, cos, .. } => {
                let slope = Vec2::new(sin * across, cos * along).normalize();
                Some(Surface::Cone { apex: point, axis, sin: slope.x, cos: slope.y })
            }
            Surface::Sphere { radius, .. } => Some(Surface::Sphere { center: point, radius: radius * uniform? }),
            Surface::Torus { major, minor, .. } => {
                Some(Surface::Torus { center: point, axis, major: major * uniform?, minor: minor * uniform? })
            }
            Surface::Plane { .. } => None,
        }
    }
}

/// Distance from the axis, and height along it.
#[inline]
fn meridian(offset: Vec3, axis: Vec3) -> Vec2 {
    Vec2::new(reject(offset, axis).norm(), offset.dot(&axis))
}

/// The stretch across `axis` and along it, if `motion` keeps circles about it round and square to it.
fn axial_scales(motion: &Motion, axis: Vec3) -> Option<(f64, f64)> {
    let across = perpendicular(axis);
    let [x, y, z] = [across, axis.cross(&across), axis].map(|direction| motion.vector(direction));
    let skew = [x.norm() / y.norm() - 1.0, cosine(x, y), cosine(x, z), cosine(y, z)];
    skew.iter().all(|error| error.abs() < 1e-11).then(|| (x.norm(), z.norm()))
}

fn cosine(a: Vec3, b: Vec3) -> f64 {
    a.normalize().dot(&b.normalize())
}
