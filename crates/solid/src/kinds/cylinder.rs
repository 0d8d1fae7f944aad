use quadra_geometry::{Surface, Vec2, Vec3, reject};

use super::polynomial::{WEIGHT, chord_end, plus, quartic_turns, rational, square, times, vertex};
use super::{Kind, Meridian, Nearness, Sinusoid, Symmetry, Traits, side_of_convex};
use crate::Zone;
use crate::sheet::Parameters;

#[derive(Clone, Copy)]
pub(crate) struct Cylinder {
    pub point: Vec3,
    pub axis: Vec3,
    pub radius: f64,
}

impl Cylinder {
    /// An ellipse as it is seen along the axis.
    fn across(self, [center, u, v]: [Vec3; 3]) -> [Vec3; 3] {
        [center - self.point, u, v].map(|vector| reject(vector, self.axis))
    }
}

impl Kind for Cylinder {
    #[inline]
    fn traits(self) -> Traits {
        let meridian = Meridian::Straight { radius: self.radius, direction: Vec2::y() };
        Traits { meridian, symmetry: Symmetry::Cylindrical, degree: 2, is_convex: true, sweep_order: (0, self.radius) }
    }

    fn least_radius(self, _: Vec3) -> f64 {
        self.radius
    }

    fn side_of(self, zone: &Zone, level: f64, margin: f64) -> Option<bool> {
        let Cylinder { point, axis, radius } = self;
        side_of_convex(&Surface::Cylinder { point, axis, radius }, zone, level, margin)
    }

    fn line_turns(self, origin: Vec3, direction: Vec3, range: [f64; 2], turns: &mut Parameters) {
        let across = reject(direction, self.axis);
        turns.extend(vertex(2.0 * reject(origin - self.point, self.axis).dot(&across), across.norm_squared(), range));
    }

    fn line_crossing(self, origin: Vec3, direction: Vec3, is_leaving: bool) -> Option<f64> {
        Some(chord_end(reject(origin - self.point, self.axis), reject(direction, self.axis), self.radius, is_leaving))
    }

    fn sinusoid(self, ellipse: [Vec3; 3]) -> Option<Sinusoid> {
        Sinusoid::of_distance(self.across(ellipse), self.radius)
    }

    fn arc_turns(self, ellipse: [Vec3; 3], limit: f64) -> Parameters {
        let radial = square(&rational(self.across(ellipse)));
        quartic_turns(plus(radial, times(&WEIGHT, &WEIGHT), -self.radius * self.radius), limit)
    }

    fn key(self, near: &Nearness) -> f64 {
        near.key_of_axis(self.point, self.axis)
    }

    fn equals(self, other: &Surface, near: &Nearness) -> bool {
        let Surface::Cylinder { point, axis, radius } = *other else { return false };
        near.lengths(self.radius, radius) && near.coaxial((self.point, self.axis), (point, axis))
    }
}
