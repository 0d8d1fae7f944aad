use polycool::Poly;
use quadra_geometry::{Surface, Vec3, reject};

use super::polynomial::{ROOT_ERROR, WEIGHT, is_circle, plus, quartic_turns, rational, square, times};
use super::{Kind, Meridian, Nearness, Sinusoid, Symmetry, Traits, side_of_convex};
use crate::Zone;
use crate::sheet::Parameters;

#[derive(Clone, Copy)]
pub(crate) struct Torus {
    pub center: Vec3,
    pub axis: Vec3,
    pub major: f64,
    pub minor: f64,
}

impl Kind for Torus {
    #[inline]
    fn traits(self) -> Traits {
        let meridian = Meridian::Round { major: self.major, minor: self.minor };
        Traits { meridian, symmetry: Symmetry::Axial, degree: 4, is_convex: false, sweep_order: (2, self.minor) }
    }

    fn least_radius(self, point: Vec3) -> f64 {
        reject(point - self.center, self.axis).norm().min(self.minor)
    }

    /// It lies between two planes and between two cylinders.
    fn side_of(self, zone: &Zone, _: f64, margin: f64) -> Option<bool> {
        let Torus { center, axis, major, minor } = self;
        let is_beyond_height = (zone.center - center).dot(&axis).abs() - zone.spread(axis) > minor + margin;
        let ring = |radius: f64| {
            let cylinder = Surface::Cylinder { point: center, axis, radius };
            side_of_convex(&cylinder, zone, cylinder.level(zone.center), margin)
        };
        (is_beyond_height || ring(major + minor) == Some(false) || ring(major - minor) == Some(true)).then_some(false)
    }

    fn line_turns(self, origin: Vec3, direction: Vec3, [from, to]: [f64; 2], turns: &mut Parameters) {
        let Torus { center, axis, major, minor } = self;
        // Measured from the nearest point to the centre, in units of the torus, the quartic is well scaled.
        let nearest = (center - origin).dot(&direction) / direction.norm_squared();
        let unit = (major.abs() + minor) / direction.norm();
        let path = [origin + direction * nearest - center, direction * unit, Vec3::zeros()];
        let sum = plus(square(&path), [major * major - minor * minor, 0.0, 0.0, 0.0, 0.0], 1.0);
        let radial = square(&path.map(|term| reject(term, axis)));
        let quartic = plus(times(&sum[..3], &sum[..3]), radial, -4.0 * major * major);
        let [low, high] = [from, to].map(|s| ((s - nearest) / unit).clamp(-2.0, 2.0));
        if low < high {
            let roots = Poly::new(quartic).deriv().roots_between(low, high, ROOT_ERROR);
            turns.extend(roots.into_iter().map(|x| nearest + x * unit).filter(|s| *s > from && *s < to));
        }
    }

    fn line_crossing(self, _: Vec3, _: Vec3, _: bool) -> Option<f64> {
        None
    }

    fn sinusoid(self, _: [Vec3; 3]) -> Option<Sinusoid> {
        None
    }

    fn arc_turns(self, [center, u, v]: [Vec3; 3], limit: f64) -> Parameters {
        let (center, Torus { axis, major, minor, .. }) = (center - self.center, self);
        let path = rational([center, u, v]);
        let radial = square(&path.map(|term| reject(term, axis)));
        let (constant, factor) = (major * major - minor * minor, -4.0 * major * major);
        if is_circle(u, v) {
            // The squared distance is then only quadratic over the weight.
            let mean = center.norm_squared() + u.norm_squared() + constant;
            let sum = [mean + 2.0 * center.dot(&u), 4.0 * center.dot(&v), mean - 2.0 * center.dot(&u)];
            return quartic_turns(plus(times(&sum, &sum), radial, factor), limit);
        }
        let weight_squared: [f64; 5] = times(&WEIGHT, &WEIGHT);
        let sum = plus(square(&path), weight_squared, constant);
        let octic: [f64; 9] = plus(times(&sum, &sum), times(&radial, &weight_squared), factor);
        // With a margin, no derivative is likely to have a root at the very start, which polycool may put out of order.
        Parameters::from_slice(&Poly::new(octic).deriv().roots_between(-1.0137 * limit, limit, ROOT_ERROR))
    }

    fn key(self, near: &Nearness) -> f64 {
        near.key_of_point(self.center)
    }

    fn equals(self, other: &Surface, near: &Nearness) -> bool {
        let Surface::Torus { center, axis, major, minor } = *other else { return false };
        near.lengths(self.major, major)
            && near.lengths(self.minor, minor)
            && near.points(self.center, center)
            && near.parallel(self.axis, axis)
    }
}
