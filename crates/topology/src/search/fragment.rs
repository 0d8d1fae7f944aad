//! Convex polygons in space, which cover what may be exposed of a flat face.

use quadra_geometry::{Aabb, Line, Vec3, perpendicular, reject};
use quadra_solid::{Curve, Sheet};
use smallvec::SmallVec;

#[derive(Clone)]
pub(super) struct Fragment {
    pub corners: SmallVec<[Vec3; 6]>,
    pub bounds: Aabb,
}

impl Fragment {
    fn new(corners: SmallVec<[Vec3; 6]>) -> Fragment {
        Fragment { bounds: Aabb::of_points(corners.iter().copied()), corners }
    }

    /// The least rectangle on a plane that covers the points, with a side as near as can be to `along`.
    pub fn around(plane: &Sheet, along: Vec3, points: impl Iterator<Item = Vec3> + Clone) -> Fragment {
        let normal = plane.surface.anchor().1;
        let origin = plane.projected(points.clone().next().unwrap_or_default());
        let x = reject(along, normal).try_normalize(0.1 * along.norm()).unwrap_or_else(|| perpendicular(normal));
        let y = normal.cross(&x);
        let Aabb { low, high } = Aabb::of_points(
            points.map(|point| point - origin).map(|offset| Vec3::new(offset.dot(&x), offset.dot(&y), 0.0)),
        );
        let corners = [(low.x, low.y), (high.x, low.y), (high.x, high.y), (low.x, high.y)];
        Fragment::new(corners.into_iter().map(|(a, b)| origin + x * a + y * b).collect())
    }

    /// The length of its shorter side, if it is a rectangle.
    pub fn width(&self) -> f64 {
        [1, 3].map(|k| (self.corners[k] - self.corners[0]).norm()).into_iter().fold(f64::INFINITY, f64::min)
    }

    pub fn area(&self) -> f64 {
        let fan = self.corners.windows(2).map(|side| (side[0] - self.corners[0]).cross(&(side[1] - self.corners[0])));
        fan.sum::<Vec3>().norm() / 2.0
    }

    /// Whether some of it is inside a plane, and whether some is outside, by more than rounding.
    #[inline]
    pub fn sides(&self, plane: &Sheet) -> [bool; 2] {
        let (point, normal) = plane.surface.anchor();
        let levels = self.corners.iter().map(|corner| (corner - point).dot(&normal));
        levels.fold([false; 2], |[inside, outside], level| {
            [inside | (level < -plane.noise), outside | (level > plane.noise)]
        })
    }

    /// Its parts inside a plane and outside it. It must have both.
    pub fn split(&self, plane: &Sheet) -> [Fragment; 2] {
        let levels: SmallVec<[f64; 8]> = self.corners.iter().map(|&corner| plane.level(corner)).collect();
        let mut parts = [SmallVec::new(), SmallVec::new()];
        for (i, &corner) in self.corners.iter().enumerate() {
            let next = (i + 1) % levels.len();
            parts[usize::from(levels[i] >= 0.0)].push(corner);
            if (levels[i] < 0.0) != (levels[next] < 0.0) {
                let crossing = corner.lerp(&self.corners[next], levels[i] / (levels[i] - levels[next]));
                parts.iter_mut().for_each(|part| part.push(crossing));
            }
        }
        parts.map(Fragment::new)
    }

    /// If some corners are well inside a convex sheet and some are not: the rest of it, and a part that is all inside.
    pub fn split_at_chord(&self, sheet: &Sheet, margin: f64) -> Option<[Fragment; 2]> {
        let count = self.corners.len();
        let is_inside: SmallVec<[bool; 8]> = self.corners.iter().map(|&corner| sheet.level(corner) < -margin).collect();
        let first = (0..count).find(|&k| is_inside[k] && !is_inside[(k + count - 1) % count])?;
        let within = (first..).take_while(|k| is_inside[k % count]).count();
        let corner = |k: usize| self.corners[(first + k) % count];
        let crossing = |inner: Vec3, outer: Vec3| {
            let side = Curve::Line { origin: inner, direction: outer - inner };
            // If no crossing is found, only a side that stays inside may be cut away.
            let otherwise = if sheet.level(outer) <= margin { 1.0 } else { 0.0 };
            side.at(sheet.crossings(&side, [0.0, 1.0]).first().copied().unwrap_or(otherwise))
        };
        let [entry, exit] = [crossing(corner(0), corner(count - 1)), crossing(corner(within - 1), corner(within))];
        let part = |ends: [Vec3; 2], corners: std::ops::Range<usize>| {
            Fragment::new(ends.into_iter().chain(corners.map(corner)).collect())
        };
        Some([part([entry, exit], within..count), part([exit, entry], 0..within)])
    }

    /// The stretch of `line` along which another plane through that line comes within `slack` of it.
    pub fn span(&self, line: &Line, other: &Sheet, slack: f64) -> Option<[f64; 2]> {
        let (point, normal) = other.surface.anchor();
        if !reaches(&self.bounds, other, slack) {
            return None;
        }
        let measured = |corner: &Vec3| ((corner - point).dot(&normal), (corner - line.point).dot(&line.direction));
        let ([mut from, mut to], mut last) = ([f64::INFINITY, f64::NEG_INFINITY], measured(self.corners.last()?));
        for (level, along) in self.corners.iter().map(measured) {
            if level.abs() <= slack {
                (from, to) = (from.min(along), to.max(along));
            }
            if (level < 0.0) != (last.0 < 0.0) {
                let crossing = along + (last.1 - along) * level / (level - last.0);
                (from, to) = (from.min(crossing), to.max(crossing));
            }
            last = (level, along);
        }
        (from <= to).then_some([from, to])
    }
}

/// Whether a box comes within `slack` of a plane.
#[inline]
pub(super) fn reaches(bounds: &Aabb, plane: &Sheet, slack: f64) -> bool {
    let (point, normal) = plane.surface.anchor();
    (bounds.low + bounds.high - point * 2.0).dot(&normal).abs()
        <= (bounds.high - bounds.low).dot(&normal.abs()) + 2.0 * slack
}
