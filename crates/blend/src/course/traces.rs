//! Lines and circles in the plane of a section: the traces of natural surfaces, and where they cross.

use quadra_geometry::Vec2;

/// With one side marked as its inner one.
#[derive(Clone, Copy, Debug)]
pub(super) enum Trace {
    /// With a unit normal.
    Line {
        point: Vec2,
        inward: Vec2,
    },
    Circle {
        center: Vec2,
        radius: f64,
        is_inside: bool,
    },
}

impl Trace {
    pub fn inward(&self, at: Vec2) -> Vec2 {
        match *self {
            Trace::Line { inward, .. } => inward,
            Trace::Circle { center, is_inside, .. } => (at - center).normalize() * if is_inside { -1.0 } else { 1.0 },
        }
    }

    /// Moved to its inner side, unless that leaves a circle with a radius of no more than `least`.
    pub fn offset(&self, depth: f64, least: f64) -> Option<Trace> {
        match *self {
            Trace::Line { point, inward } => Some(Trace::Line { point: point + inward * depth, inward }),
            Trace::Circle { center, radius, is_inside } => {
                let radius = if is_inside { radius - depth } else { radius + depth };
                (radius > least).then_some(Trace::Circle { center, radius, is_inside })
            }
        }
    }

    /// The points that it shares with another. If they miss by no more than `slack`, they touch.
    pub fn crossings(&self, other: &Trace, slack: f64) -> Option<[Vec2; 2]> {
        match (*self, *other) {
            (Trace::Line { point, inward }, Trace::Line { point: other, inward: normal }) => {
                let along = Vec2::new(-inward.y, inward.x);
                let crossing = point + along * ((other - point).dot(&normal) / along.dot(&normal));
                crossing.iter().all(|x| x.is_finite()).then_some([crossing; 2])
            }
            (Trace::Line { point, inward }, Trace::Circle { center, radius, .. }) => {
                let height = (center - point).dot(&inward);
                let half = ((radius - height) * (radius + height)).max(0.0).sqrt();
                let along = Vec2::new(-inward.y, inward.x) * half;
                (height.abs() <= radius + slack).then(|| [along, -along].map(|along| center - inward * height + along))
            }
            (Trace::Circle { .. }, Trace::Line { .. }) => other.crossings(self, slack),
            (Trace::Circle { center, radius, .. }, Trace::Circle { center: far, radius: other, .. }) => {
                let (inward, apart) = ((far - center).try_normalize(0.0)?, (far - center).norm());
                let point = center + inward * ((apart * apart + (radius - other) * (radius + other)) / (2.0 * apart));
                Trace::Line { point, inward }.crossings(self, slack)
            }
        }
    }
}
