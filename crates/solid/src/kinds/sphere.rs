use quadra_geometry::{Surface, Vec3};

use super::polynomial::{WEIGHT, chord_end, plus, quartic_turns, rational, square, times, vertex};
use super::{Kind, Meridian, Nearness, Sinusoid, Symmetry, Traits, side_of_convex};
use crate::Zone;
use crate::sheet::Parameters;

#[derive(Clone, Copy)]
pub(crate) struct Sphere {
    pub center: Vec3,
    pub radius: f64,
}

impl Kind for Sphere {
    #[inline]
    fn traits(self) -> Traits {
        let meridian = Meridian::Round { major: 0.0, minor: self.radius };
        Traits { meridian, symmetry: Symmetry::Spherical, degree: 2, is_convex: true, sweep_order: (3, self.radius) }
    }

    fn least_radius(self, _: Vec3) -> f64 {
        self.radius
    }

    fn side_of(self, zone: &Zone, level: f64, margin: f64) -> Option<bool> {
        side_of_convex(&Surface::Sphere { center: self.center, radius: self.radius }, zone, level, margin)
    }

    fn line_turns(self, origin: Vec3, direction: Vec3, range: [f64; 2], turns: &mut Parameters) {
        turns.extend(vertex(2.0 * (origin - self.center).dot(&direction), direction.norm_squared(), range));
    }

    fn line_crossing(self, origin: Vec3, direction: Vec3, is_leaving: bool) -> Option<f64> {
        Some(chord_end(origin - self.center, direction, self.radius, is_leaving))
    }

    fn sinusoid(self, [center, u, v]: [Vec3; 3]) -> Option<Sinusoid> {
        Sinusoid::of_distance([center - self.center, u, v], self.radius)
    }

    fn arc_turns(self, [center, u, v]: [Vec3; 3], limit: f64) -> Parameters {
        let distance = square(&rational([center - self.center, u, v]));
        quartic_turns(plus(distance, times(&WEIGHT, &WEIGHT), -self.radius * self.radius), limit)
    }

    fn key(self, near: &Nearness) -> f64 {
        near.key_of_point(self.center)
    }

    fn equals(self, other: &Surface, near: &Nearness) -> bool {
        let Surface::Sphere { center, radius } = *other else { return false };
        near.lengths(self.radius, radius) && near.points(self.center, center)
    }
}
