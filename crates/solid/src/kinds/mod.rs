//! All that the kernel asks of a kind of surface.
//!
//! [`Surface`] gives a kind's level, normal and motion. [`Kind`] is the rest, with one file for each kind. Measures,
//! topology and meshes go through those two and never name a kind, and [`of_kind`] has no catch-all. So a new kind does
//! not compile until it has answered every question here.

mod cone;
mod cylinder;
mod plane;
mod polynomial;
mod sphere;
mod torus;

use quadra_geometry::tolerance::Tolerance;
use quadra_geometry::{Surface, Vec2, Vec3, reject};

pub(crate) use cone::Cone;
pub(crate) use cylinder::Cylinder;
pub(crate) use plane::Plane;
pub(crate) use polynomial::Sinusoid;
pub(crate) use sphere::Sphere;
pub(crate) use torus::Torus;

use crate::Zone;
use crate::sheet::Parameters;

/// Evaluates `$body` with `$kind` bound to the [`Kind`] of a surface.
macro_rules! of_kind {
    ($surface:expr, $kind:ident => $body:expr) => {{
        use quadra_geometry::Surface;
        #[allow(unused_imports)]
        use $crate::kinds::{self, Kind};
        match $surface {
            Surface::Plane { point, normal } => {
                let $kind = kinds::Plane { point, normal };
                $body
            }
            Surface::Cylinder { point, axis, radius } => {
                let $kind = kinds::Cylinder { point, axis, radius };
                $body
            }
            Surface::Cone { apex, axis, sin, cos } => {
                let $kind = kinds::Cone { apex, axis, sin, cos };
                $body
            }
            Surface::Sphere { center, radius } => {
                let $kind = kinds::Sphere { center, radius };
                $body
            }
            Surface::Torus { center, axis, major, minor } => {
                let $kind = kinds::Torus { center, axis, major, minor };
                $body
            }
        }
    }};
}
pub(crate) use of_kind;

/// What does not depend on where a surface stands.
#[derive(Clone, Copy, Debug)]
pub struct Traits {
    pub meridian: Meridian,
    pub symmetry: Symmetry,
    /// The most times that a line can cross it.
    pub degree: usize,
    /// Whether all between two points of its inside is inside.
    pub is_convex: bool,
    /// To intersect two surfaces, the one that comes first is swept by its meridians, and those are cut by the other.
    /// Lines come before circles, and the thinner of two cylinders first, since all its lines cross the other.
    pub sweep_order: (u8, f64),
}

/// The curve that sweeps a surface about its axis, as a distance from the axis and a height for each `s`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Meridian {
    /// A plane is swept sideways instead.
    None,
    /// `(radius, 0) + s · direction`.
    Straight { radius: f64, direction: Vec2 },
    /// `(major, 0) + minor · (cos s, sin s)`.
    Round { major: f64, minor: f64 },
    /// A tube is swept along its spine instead, by arcs or by chords.
    Tracked { is_round: bool },
}

/// The motions that carry a surface onto itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symmetry {
    /// Turns about any normal, and slides square to it.
    Planar,
    /// Turns about its axis, and slides along it.
    Cylindrical,
    /// Turns about any line through its centre.
    Spherical,
    /// Turns about its axis.
    Axial,
    None,
}

pub(crate) trait Kind: Copy {
    fn traits(self) -> Traits;

    /// The least radius of curvature near a point.
    fn least_radius(self, point: Vec3) -> f64;

    /// Whether a zone is inside, if it lies on one side by more than `margin`. `level` is that of its centre.
    fn side_of(self, zone: &Zone, level: f64, margin: f64) -> Option<bool>;

    /// Adds parameters within `range` that part the line `origin + s · direction` into stretches with one crossing each
    /// at most.
    fn line_turns(self, origin: Vec3, direction: Vec3, range: [f64; 2], turns: &mut Parameters);

    /// Where that line leaves the inside, or else enters it, if there is a closed form.
    fn line_crossing(self, origin: Vec3, direction: Vec3, is_leaving: bool) -> Option<f64>;

    /// A function with the sign of the level along the ellipse `center + cos s · u + sin s · v`, if one this simple does.
    fn sinusoid(self, ellipse: [Vec3; 3]) -> Option<Sinusoid>;

    /// As [`Kind::line_turns`] for that ellipse, in terms of `tan(s / 2)`, which is within `limit` of zero.
    fn arc_turns(self, ellipse: [Vec3; 3], limit: f64) -> Parameters;

    /// A length that is nearly the same for equal surfaces, and seldom for others.
    fn key(self, near: &Nearness) -> f64;

    /// Whether two surfaces agree within the tolerance throughout the model.
    fn equals(self, other: &Surface, near: &Nearness) -> bool;
}

/// [`Kind::side_of`] where the level is convex: above its tangent planes, and greatest at a corner.
fn side_of_convex(surface: &Surface, zone: &Zone, level: f64, margin: f64) -> Option<bool> {
    if level > 0.0 {
        (level > zone.spread(surface.normal(zone.center)) + margin).then_some(false)
    } else {
        zone.corners().all(|corner| surface.level(corner) < -margin).then_some(true)
    }
}

/// Compares lengths and axes across one model.
pub(crate) struct Nearness {
    pub center: Vec3,
    pub tolerance: Tolerance,
}

impl Nearness {
    fn lengths(&self, a: f64, b: f64) -> bool {
        (a - b).abs() <= self.tolerance.length
    }

    fn points(&self, a: Vec3, b: Vec3) -> bool {
        (a - b).norm() <= self.tolerance.length
    }

    fn parallel(&self, a: Vec3, b: Vec3) -> bool {
        a.cross(&b).norm() * self.tolerance.size <= self.tolerance.length
    }

    fn coaxial(&self, (point, axis): (Vec3, Vec3), (other, other_axis): (Vec3, Vec3)) -> bool {
        self.parallel(axis, other_axis)
            && self.points(reject(point - self.center, axis), reject(other - self.center, other_axis))
    }

    /// The key of a surface that its centre places.
    pub fn key_of_point(&self, point: Vec3) -> f64 {
        crate::ODD_DIRECTION.dot(&(point - self.center))
    }

    /// The key of a surface that its axis places.
    pub fn key_of_axis(&self, point: Vec3, axis: Vec3) -> f64 {
        crate::ODD_DIRECTION.dot(&reject(point - self.center, axis)) + self.key_of_direction(axis)
    }

    /// The same for a direction and its opposite.
    fn key_of_direction(&self, direction: Vec3) -> f64 {
        self.tolerance.size * direction.dot(&crate::ODD_DIRECTION.zxy()).powi(2)
    }
}
