use quadra_geometry::{Surface, Vec3};

use super::{Kind, Meridian, Nearness, Sinusoid, Symmetry, Traits};
use crate::sheet::Parameters;
use crate::{ODD_DIRECTION, Zone};

#[derive(Clone, Copy)]
pub(crate) struct Plane {
    pub point: Vec3,
    pub normal: Vec3,
}

impl Kind for Plane {
    #[inline]
    fn traits(self) -> Traits {
        Traits {
            meridian: Meridian::None,
            symmetry: Symmetry::Planar,
            degree: 1,
            is_convex: true,
            sweep_order: (4, 0.0),
        }
    }

    fn least_radius(self, _: Vec3) -> f64 {
        f64::INFINITY
    }

    #[inline]
    fn side_of(self, zone: &Zone, level: f64, margin: f64) -> Option<bool> {
        (level.abs() > zone.spread(self.normal) + margin).then_some(level < 0.0)
    }

    fn line_turns(self, _: Vec3, _: Vec3, _: [f64; 2], _: &mut Parameters) {}

    fn line_crossing(self, origin: Vec3, direction: Vec3, _: bool) -> Option<f64> {
        Some((self.point - origin).dot(&self.normal) / direction.dot(&self.normal))
    }

    fn sinusoid(self, [center, u, v]: [Vec3; 3]) -> Option<Sinusoid> {
        let [mean, cos, sin] = [center - self.point, u, v].map(|vector| vector.dot(&self.normal));
        Some(Sinusoid { mean, cos, sin })
    }

    fn arc_turns(self, [_, u, v]: [Vec3; 3], limit: f64) -> Parameters {
        let crest = (v.dot(&self.normal).atan2(u.dot(&self.normal)) / 2.0).tan();
        [crest, -1.0 / crest].into_iter().filter(|x| x.abs() < limit).collect()
    }

    fn key(self, near: &Nearness) -> f64 {
        ODD_DIRECTION.dot(&self.normal) * (self.point - near.center).dot(&self.normal)
            + near.key_of_direction(self.normal)
    }

    fn equals(self, other: &Surface, near: &Nearness) -> bool {
        let Surface::Plane { normal, .. } = *other else { return false };
        let own_level = (near.center - self.point).dot(&self.normal);
        near.parallel(self.normal, normal)
            && near.lengths(own_level, other.level(near.center) * self.normal.dot(&normal).signum())
    }
}
