use quadra_geometry::{Surface, Vec2, Vec3, reject};

use super::polynomial::{plus, quartic_turns, rational, square, times, vertex};
use super::{Kind, Meridian, Nearness, Sinusoid, Symmetry, Traits, side_of_convex};
use crate::Zone;
use crate::sheet::Parameters;

#[derive(Clone, Copy)]
pub(crate) struct Cone {
    pub apex: Vec3,
    pub axis: Vec3,
    pub sin: f64,
    pub cos: f64,
}

impl Cone {
    fn surface(self) -> Surface {
        let Cone { apex, axis, sin, cos } = self;
        Surface::Cone { apex, axis, sin, cos }
    }

    /// The equation of both nappes, along a quadratic path that is measured from the apex.
    #[inline]
    fn along(self, path: &[Vec3; 3]) -> [f64; 5] {
        let radius = path.map(|term| term.dot(&self.axis) * self.sin / self.cos);
        plus(square(&path.map(|term| reject(term, self.axis))), times(&radius, &radius), -1.0)
    }
}

impl Kind for Cone {
    #[inline]
    fn traits(self) -> Traits {
        let meridian = Meridian::Straight { radius: 0.0, direction: Vec2::new(self.sin, self.cos) };
        Traits { meridian, symmetry: Symmetry::Axial, degree: 2, is_convex: true, sweep_order: (1, self.sin) }
    }

    fn least_radius(self, point: Vec3) -> f64 {
        reject(point - self.apex, self.axis).norm()
    }

    fn side_of(self, zone: &Zone, level: f64, margin: f64) -> Option<bool> {
        side_of_convex(&self.surface(), zone, level, margin)
    }

    fn line_turns(self, origin: Vec3, direction: Vec3, range: [f64; 2], turns: &mut Parameters) {
        let [_, linear, quadratic, ..] = self.along(&[origin - self.apex, direction, Vec3::zeros()]);
        turns.extend(vertex(linear, quadratic, range));
    }

    /// A slender cone's apex is so far off that its quadratic would lose digits.
    fn line_crossing(self, _: Vec3, _: Vec3, _: bool) -> Option<f64> {
        None
    }

    fn sinusoid(self, _: [Vec3; 3]) -> Option<Sinusoid> {
        None
    }

    fn arc_turns(self, [center, u, v]: [Vec3; 3], limit: f64) -> Parameters {
        quartic_turns(self.along(&rational([center - self.apex, u, v])), limit)
    }

    /// A slender cone's apex is far less certain than its axis.
    fn key(self, near: &Nearness) -> f64 {
        near.key_of_axis(self.apex, self.axis)
    }

    fn equals(self, other: &Surface, near: &Nearness) -> bool {
        let Surface::Cone { apex, axis, sin, cos } = *other else { return false };
        let size = near.tolerance.size;
        near.lengths(size * self.sin * cos, size * self.cos * sin)
            && self.axis.dot(&axis) > 0.0
            && near.coaxial((self.apex, self.axis), (apex, axis))
            && near.lengths(self.surface().level(near.center), other.level(near.center))
    }
}
