//! The common normals of two envelopes, and the shift along each that makes them tangent.

use super::Feature;
use super::envelope::{Envelope, Spine};
use super::roots::spherical_angle;
use crate::tolerance::{ANGULAR, Tolerance};
use crate::{Line, Vec3, angle_between, reject};
use smallvec::SmallVec;
use std::f64::consts::PI;

/// The set of points over which two tangent surfaces touch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Extent {
    Point,
    /// The line in this direction.
    Line(Vec3),
    /// The circle about this axis.
    Circle(Line),
    /// They are the same surface.
    Whole,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Meeting {
    pub normal: Vec3,
    /// On the second envelope.
    pub point: Vec3,
    /// Takes the first envelope there.
    pub shift: Vec3,
    /// What they touch over if the shift is nothing. Any but a point or a line makes the shift one choice of many.
    pub extent: Extent,
}

impl Meeting {
    /// How far the first envelope stands along the normal from the second.
    pub fn height(&self) -> f64 {
        -self.shift.dot(&self.normal)
    }

    /// The same with the envelopes in the other order.
    pub fn swapped(self) -> Meeting {
        Meeting { point: self.point - self.shift, shift: -self.shift, ..self }
    }

    /// The meeting of a point of the first envelope with a `foot` on the second that shares its normal line.
    pub fn along(normal: Vec3, from: Vec3, foot: Vec3, extent: Extent) -> Meeting {
        Meeting { normal, point: foot, shift: normal * (foot - from).dot(&normal), extent }
    }
}

pub(super) type Meetings = SmallVec<[Meeting; 8]>;

/// What the search for meetings needs beyond the two envelopes.
pub(super) struct Setting<'a> {
    pub tolerance: Tolerance,
    /// Its frame settles free choices.
    pub handle: &'a Feature,
}

impl Setting<'_> {
    pub fn meetings(&self, a: &Envelope, b: &Envelope) -> Meetings {
        if a.rank() > b.rank() {
            return self.meetings(b, a).into_iter().map(Meeting::swapped).collect();
        }
        let mut found = Meetings::new();
        match (a.spine, b.spine) {
            (_, Spine::Flat) => self.with_flat(a, b, &mut found),
            (Spine::Ball, _) => self.of_ball(a, b, &mut found),
            (Spine::Ring { major }, _) => self.of_ring(a, major, b, &mut found),
            _ => self.of_rods(a, b, &mut found),
        }
        found
    }

    fn with_flat(&self, a: &Envelope, flat: &Envelope, found: &mut Meetings) {
        let normal = flat.axis;
        let mut add = |center: Vec3, extent| {
            let from = center + normal * a.radius;
            let foot = from + normal * ((flat.center - from).dot(&normal) + flat.radius);
            found.push(Meeting::along(normal, from, foot, extent));
        };
        match a.spine {
            Spine::Ball => add(a.center, Extent::Point),
            Spine::Ring { major } => {
                let (radial, extent) = self.radial(normal, a, ANGULAR);
                add(a.center + radial * major, extent);
                add(a.center - radial * major, extent);
            }
            _ if a.normal_angle().is_some_and(|angle| (angle_between(a.axis, normal) - angle).abs() > ANGULAR) => {}
            Spine::Rod { .. } => add(a.center, Extent::Line(ruling(a, normal))),
            Spine::Flat => add(a.center, Extent::Whole),
        }
    }

    /// The normal projections of a ball's centre.
    fn of_ball(&self, ball: &Envelope, b: &Envelope, found: &mut Meetings) {
        let offset = ball.center - b.center;
        if b.spine == Spine::Ball {
            let apart = offset.try_normalize(self.tolerance.length).map(|normal| (normal, Extent::Point));
            let (normal, extent) = apart.unwrap_or((self.handle.frame[0], Extent::Whole));
            found.extend([normal, -normal].map(|normal| between_balls(ball, b, normal, extent)));
            return;
        }
        let (radial, extent) = self.radial(offset, b, self.tolerance.length);
        for radial in [radial, -radial] {
            match b.spine {
                Spine::Rod { sin, cos } => found.push(ball_on_rod(ball, b, radial * cos - b.axis * sin, extent)),
                Spine::Ring { major } => {
                    let other = b.ball_at(b.center + radial * major);
                    let tangent = Line { point: other.center, direction: b.axis.cross(&radial) };
                    let apart =
                        reject(ball.center - other.center, tangent.direction).try_normalize(self.tolerance.length);
                    let free = || (self.handle.across(tangent.direction), Extent::Circle(tangent));
                    let (normal, extent) = apart.map_or_else(free, |normal| (normal, extent));
                    found.extend([normal, -normal].map(|normal| between_balls(ball, &other, normal, extent)));
                }
                Spine::Ball | Spine::Flat => {}
            }
        }
    }

    /// The common tangent planes of two cones or cylinders.
    fn of_rods(&self, a: &Envelope, b: &Envelope, found: &mut Meetings) {
        let (Spine::Rod { sin, cos }, Some(angle_a), Some(angle_b)) = (a.spine, a.normal_angle(), b.normal_angle())
        else {
            return;
        };
        let between = angle_between(a.axis, b.axis);
        let Some(swing) = spherical_angle(between, angle_a, angle_b, ANGULAR) else { return };
        if between <= ANGULAR || between >= PI - ANGULAR {
            // With equal slopes, a rod is tangent wherever one of its balls is.
            self.of_ball(&a.ball_at(a.center), b, found);
            for meeting in found {
                let line = Extent::Line(ruling(a, meeting.normal));
                let coincide = meeting.shift.norm() <= self.tolerance.length;
                meeting.extent = if meeting.extent == Extent::Point {
                    line
                } else if coincide {
                    Extent::Whole
                } else {
                    meeting.extent
                };
            }
            return;
        }
        let sideways = a.axis.cross(&b.axis).normalize();
        let normal_at =
            |swing: f64| (sideways.cross(&a.axis) * swing.cos() + sideways * swing.sin()) * cos - a.axis * sin;
        if swing == 0.0 || swing == PI {
            // The rulings are parallel, so they must be brought together, not only their tangent planes.
            let normal = normal_at(swing);
            let (from, along) = (a.center + normal * a.radius, ruling(a, normal));
            let shift = reject(b.center + normal * b.radius - from, along);
            found.push(Meeting { normal, point: from + shift, shift, extent: Extent::Line(along) });
            return;
        }
        for normal in [swing, -swing].map(normal_at) {
            let (from, base) = (a.center + normal * a.radius, b.center + normal * b.radius);
            let (wall, along) = (ruling(a, normal).cross(&normal), ruling(b, normal));
            let point = base + along * ((from - base).dot(&wall) / along.dot(&wall));
            found.push(Meeting { point, ..Meeting::along(normal, from, base, Extent::Point) });
        }
    }

    /// The unit part of `vector` across the envelope's axis. If that is within `slack` of nothing, any will do.
    fn radial(&self, vector: Vec3, about: &Envelope, slack: f64) -> (Vec3, Extent) {
        match reject(vector, about.axis).try_normalize(slack) {
            Some(radial) => (reject(radial, about.axis).normalize(), Extent::Point),
            None => (self.handle.across(about.axis), circle_about(about)),
        }
    }
}

pub(super) fn circle_about(envelope: &Envelope) -> Extent {
    Extent::Circle(Line { point: envelope.center, direction: envelope.axis })
}

/// The direction of the straight line on a rod along which `normal` is its normal.
fn ruling(rod: &Envelope, normal: Vec3) -> Vec3 {
    reject(rod.axis, normal).normalize()
}

pub(super) fn between_balls(a: &Envelope, b: &Envelope, normal: Vec3, extent: Extent) -> Meeting {
    Meeting::along(normal, a.center + normal * a.radius, b.center + normal * b.radius, extent)
}

pub(super) fn ball_on_rod(ball: &Envelope, rod: &Envelope, normal: Vec3, extent: Extent) -> Meeting {
    let (base, along) = (rod.center + normal * rod.radius, ruling(rod, normal));
    let foot = base + along * (ball.center - base).dot(&along);
    Meeting::along(normal, ball.center + normal * ball.radius, foot, extent)
}
