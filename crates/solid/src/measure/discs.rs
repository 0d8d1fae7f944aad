//! Flat cells on which every curved sheet draws a circle, as holes and bosses do. These have closed forms.

use quadra_geometry::{Mat3, Vec3, reject, tolerance::ANGULAR};
use smallvec::SmallVec;

use crate::{Meridian, Model, Sheet};

/// An axis within this angle of the normal cuts a circle. At `ANGULAR` itself, a long rod would stray by a whole tolerance.
const SQUARE: f64 = 1e-3 * ANGULAR;

/// Where a plane is inside a curved sheet.
#[derive(Clone, Copy, Debug)]
pub(super) struct Disc {
    pub sheet: u32,
    pub center: Vec3,
    pub radius: f64,
}

pub(super) type Discs = SmallVec<[Disc; 8]>;

/// The disc of each curved sheet, if all have one.
pub(super) fn on_plane(model: &Model, plane: &Sheet, others: &[u32]) -> Option<Discs> {
    let normal = plane.surface.anchor().1;
    let disc = |sheet: u32| {
        let round = Some(model.sheet(sheet)).filter(|sheet| sheet.is_natural())?;
        let (anchor, axis) = round.surface.anchor();
        let height = plane.level(anchor);
        let is_square = axis.cross(&normal).norm() < SQUARE;
        let (center, radius) = match round.traits().meridian {
            Meridian::Round { major: 0.0, minor } => {
                (anchor - normal * height, (minor * minor - height * height).max(0.0).sqrt())
            }
            Meridian::Straight { radius, direction } if is_square => {
                let along = -height / axis.dot(&normal);
                (anchor + axis * along, radius + along.max(0.0) * direction.x / direction.y)
            }
            Meridian::None | Meridian::Straight { .. } | Meridian::Round { .. } | Meridian::Tracked { .. } => {
                return None;
            }
        };
        // The moments of a vast disc would swamp those of its part in the cell.
        (radius < 4.0 * model.tolerance().size).then_some(Disc { sheet, center, radius })
    };
    others.iter().copied().filter(|&sheet| !model.sheet(sheet).is_plane()).map(disc).collect()
}

/// Sorts them largest first. False if two of their circles cross.
pub(super) fn nest(discs: &mut Discs, noise: f64) -> bool {
    discs.sort_unstable_by(|a, b| b.radius.total_cmp(&a.radius));
    let crosses = |a: &Disc, b: &Disc| ((a.center - b.center).norm() - a.radius).abs() < b.radius - noise;
    !discs.iter().enumerate().any(|(i, larger)| discs[i + 1..].iter().any(|smaller| crosses(larger, smaller)))
}

/// The integrals of 1, p and p·pᵀ over a flat region.
#[derive(Clone, Copy, Default)]
pub(super) struct Moments {
    pub area: f64,
    pub first: Vec3,
    pub second: Mat3,
}

impl Moments {
    /// Of a convex polygon, anticlockwise about `normal`.
    pub fn of_polygon(corners: &[Vec3], normal: Vec3) -> Moments {
        let mut moments = Moments::default();
        corners
            .windows(2)
            .skip(1)
            .for_each(|pair| moments.add_triangle(pair[0] - corners[0], pair[1] - corners[0], normal));
        moments.shifted(corners[0])
    }

    /// Of its part within a disc: seen from the centre, each edge adds a triangle where it is inside, else a sector.
    pub fn of_polygon_in_disc(corners: &[Vec3], normal: Vec3, center: Vec3, radius: f64) -> Moments {
        let mut moments = Moments::default();
        for (from, to) in corners.iter().zip(corners.iter().cycle().skip(1)).filter(|(from, to)| from != to) {
            let (from, to) = (reject(from - center, normal), reject(to - center, normal));
            let along = to - from;
            let nearest = -from.dot(&along) / along.norm_squared();
            let half = ((radius * radius - (from + along * nearest).norm_squared()) / along.norm_squared()).sqrt();
            if half.is_nan() || nearest + half <= 0.0 || nearest - half >= 1.0 {
                moments.add_sector(from, to, radius, normal);
                continue;
            }
            let [entry, exit] = [nearest - half, nearest + half].map(|share| from + along * share.clamp(0.0, 1.0));
            moments.add_triangle(entry, exit, normal);
            let outside = [(nearest - half > 0.0, from, entry), (nearest + half < 1.0, exit, to)];
            outside.into_iter().filter(|part| part.0).for_each(|(_, a, b)| moments.add_sector(a, b, radius, normal));
        }
        moments.shifted(center)
    }

    /// Its third corner is the origin.
    fn add_triangle(&mut self, a: Vec3, b: Vec3, normal: Vec3) {
        let (area, sum) = (a.cross(&b).dot(&normal) / 2.0, a + b);
        self.area += area;
        self.first += sum * (area / 3.0);
        self.second += (a * a.transpose() + b * b.transpose() + sum * sum.transpose()) * (area / 12.0);
    }

    fn add_sector(&mut self, from: Vec3, to: Vec3, radius: f64, normal: Vec3) {
        let (from, to) = (from.normalize(), to.normalize());
        let angle = from.cross(&to).dot(&normal).atan2(from.dot(&to));
        let twist = |direction: Vec3| {
            let product = direction * direction.cross(&normal).transpose();
            product + product.transpose()
        };
        self.area += radius.powi(2) * angle / 2.0;
        self.first += (to - from).cross(&normal) * (radius.powi(3) / 3.0);
        let flat = Mat3::identity() - normal * normal.transpose();
        self.second += (flat * angle + (twist(to) - twist(from)) / 2.0) * (radius.powi(4) / 8.0);
    }

    fn shifted(self, shift: Vec3) -> Moments {
        let first = self.first + shift * self.area;
        Moments {
            area: self.area,
            first,
            second: self.second + shift * first.transpose() + self.first * shift.transpose(),
        }
    }
}
