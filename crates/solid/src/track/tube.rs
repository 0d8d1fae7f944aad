//! The closed surfaces along a track: their levels, and their sections as curves.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use quadra_geometry::{Aabb, Motion, Vec2, Vec3, reject};

use super::{Place, Profile, Track};
use crate::{Curve, Meridian, Symmetry, Traits, Window, Zone};

/// A window reaches this share of the blend's breadth beyond it on each side, or this share if it is extended.
const SIDE_MARGINS: [f64; 2] = [0.0937, 1.2137];
/// A level is trusted to change at a known rate only this share of the way to the spine's centre of curvature.
const STEADY: f64 = 0.7;
/// Beyond, it is taken to change this fast, so that only a zone that is all but a point has a side.
const STEEPEST: f64 = 1e4;

/// A blend's own surface, or the sleeve around it.
///
/// A fillet's is all that lies at its radius from the spine. A chamfer's is its chord, closed by the sleeve on the side
/// of the sharp edge. Where a track ends, each has a round cap.
#[derive(Clone, Debug)]
pub struct Tube {
    pub(super) track: Arc<Track>,
    is_sleeve: bool,
    /// It also trims another blend, and so may have faces beyond its own contacts.
    is_extended: bool,
}

impl Tube {
    pub fn blend(track: Arc<Track>) -> Tube {
        Tube { track, is_sleeve: false, is_extended: false }
    }

    /// It divides a fillet from the faces that it is tangent to. It is a face only where a later blend ends on it.
    pub fn sleeve(track: Arc<Track>) -> Tube {
        Tube { track, is_sleeve: true, is_extended: false }
    }

    pub(crate) fn extend(&mut self) {
        self.is_extended = true;
    }

    pub fn track(&self) -> &Arc<Track> {
        &self.track
    }

    /// The radius, if it is a fillet's own surface. Its level is then the true distance.
    pub fn radius(&self) -> Option<f64> {
        match self.track.profile {
            Profile::Round(radius) if !self.is_sleeve => Some(radius),
            Profile::Round(_) | Profile::Flat => None,
        }
    }

    /// How far it may be from where it should be.
    pub(crate) fn error(&self) -> f64 {
        self.track.error
    }

    pub(crate) fn traits(&self) -> Traits {
        let meridian = Meridian::Tracked { is_round: self.track.profile != Profile::Flat };
        Traits { meridian, symmetry: Symmetry::None, degree: 6, is_convex: false, sweep_order: (0, 0.0) }
    }

    /// The centre and radius of a ball that holds it.
    pub(crate) fn ball(&self) -> (Vec3, f64) {
        let bounds = Aabb::of_points(self.track.landmarks.iter().map(|landmark| landmark.1));
        (bounds.center(), 0.55 * bounds.diagonal() + self.reach())
    }

    pub(super) fn reach(&self) -> f64 {
        self.radius().unwrap_or(self.track.reach)
    }

    /// `None` unless the motion keeps angles.
    pub(crate) fn moved(&self, motion: &Motion) -> Option<Tube> {
        if *motion == Motion::IDENTITY {
            return Some(self.clone());
        }
        Some(Tube { track: Arc::new(self.track.moved(motion, motion.uniform_scale()?)), ..*self })
    }

    /// Whether both have the same sections, within a length.
    pub(crate) fn equals(&self, other: &Tube, length: f64) -> bool {
        let lies_on = |own: &Tube, other: &Tube| {
            own.track.landmarks.iter().step_by(2).all(|&(t, _)| {
                let place = own.track.place(t);
                let (center, radius) =
                    (place.of(&place.piece.sleeve_center)[0], place.of(&place.piece.sleeve_radius)[0]);
                let crest = center + place.of(&place.piece.toward)[0] * radius;
                let points = [own.track.contact(0, t)[0], own.track.contact(1, t)[0], crest];
                points.iter().all(|&point| (other.level(point) - own.level(point)).abs() <= length)
            })
        };
        self.is_sleeve == other.is_sleeve && lies_on(self, other) && lies_on(other, self)
    }

    pub(crate) fn level(&self, point: Vec3) -> f64 {
        self.level_at(&self.track.nearest(point), point).0
    }

    /// The level, and its gradient.
    pub(crate) fn slope(&self, point: Vec3) -> (f64, Vec3) {
        self.level_at(&self.track.nearest(point), point)
    }

    #[inline]
    pub(super) fn level_at(&self, place: &Place, point: Vec3) -> (f64, Vec3) {
        let (piece, unit) = (place.piece, |vector: Vec3| vector.try_normalize(0.0).unwrap_or(Vec3::z()));
        let [spine, velocity, bend] = place.of(&piece.spine);
        if let Some(radius) = self.radius() {
            return ((point - spine).norm() - radius, unit(point - spine));
        }
        // Moving the point also moves it to another section, unless it is past an end.
        let is_past = !self.track.is_closed && self.track.range().contains(&place.t);
        let stiffness = (velocity.norm_squared() - (point - spine).dot(&bend)).max(1e-3 * velocity.norm_squared());
        let onward = if is_past { Vec3::zeros() } else { velocity / stiffness };
        let ([center, drift, _], [radius, growth, _]) =
            (place.of(&piece.sleeve_center), place.of(&piece.sleeve_radius));
        let outward = unit(point - center);
        let sleeve = ((point - center).norm() - radius, outward - onward * (outward.dot(&drift) + growth));
        if self.is_sleeve {
            return sleeve;
        }
        let ([contact, drift, _], [toward, turning, _]) = (place.of(&piece.contacts[0]), place.of(&piece.toward));
        let level = (contact - point).dot(&toward);
        if level > sleeve.0 {
            (level, onward * (drift.dot(&toward) + (contact - point).dot(&turning)) - toward)
        } else {
            sleeve
        }
    }

    pub(crate) fn least_radius(&self, point: Vec3) -> f64 {
        self.radius().unwrap_or_else(|| {
            let place = self.track.nearest(point);
            place.of(&place.piece.sleeve_radius)[0].max(0.0)
        })
    }

    /// Whether a zone is inside, if it lies on one side by more than `margin`.
    pub(crate) fn side_of(&self, zone: &Zone, margin: f64) -> Option<bool> {
        let (track, place) = (&self.track, self.track.nearest(zone.center));
        let (distance, level) =
            ((zone.center - place.of(&place.piece.spine)[0]).norm(), self.level_at(&place, zone.center).0);
        if distance - zone.radius > self.reach() + margin {
            return Some(false);
        }
        // Sections crowd together on the inside of a bend.
        let crowding = (distance + zone.radius) * track.curvature;
        let rate = match self.radius() {
            Some(_) => 1.0,
            None if crowding < STEADY => 1.0 + 1.5 * track.flare / (1.0 - crowding),
            None => STEEPEST,
        };
        (level.abs() > rate * zone.radius + margin).then_some(level < 0.0)
    }

    /// Its section at `t`, by `s`, and its derivative by `t`. `s` is 0 midway between the contacts. On a fillet it
    /// is an angle, and on a chamfer it is 1 at a contact.
    pub(crate) fn section(&self, t: f64) -> (Curve, Curve) {
        let place = self.track.place(t);
        let ([center, velocity, bend], [toward, turning, _]) =
            (place.of(&place.piece.spine), place.of(&place.piece.toward));
        let tangent = velocity.normalize();
        let Profile::Round(radius) = self.track.profile else {
            let [a, b] = place.piece.contacts.each_ref().map(|contact| place.of(contact));
            let sense = tangent.cross(&toward).dot(&(b[0] - a[0])).signum();
            let chord =
                |k: usize| Curve::Line { origin: (a[k] + b[k]) / 2.0, direction: (b[k] - a[k]) * (sense / 2.0) };
            return (chord(0), chord(1));
        };
        let across_rate = turning.cross(&tangent) + toward.cross(&reject(bend, tangent)) / velocity.norm();
        let ([center, velocity, _], [radius, growth, _]) = match self.is_sleeve {
            true => (place.of(&place.piece.sleeve_center), place.of(&place.piece.sleeve_radius)),
            false => ([center, velocity, bend], [radius, 0.0, 0.0]),
        };
        let across = toward.cross(&tangent);
        (
            Curve::Ellipse { center, u: toward * radius, v: across * radius },
            Curve::Ellipse {
                center: velocity,
                u: turning * radius + toward * growth,
                v: across_rate * radius + across * growth,
            },
        )
    }

    /// The `(t, s)` of a point on or near the blend.
    pub(crate) fn coordinates(&self, point: Vec3) -> Vec2 {
        let t = self.track.nearest(point).t;
        let s = match self.section(t).0 {
            Curve::Line { origin, direction } => (point - origin).dot(&direction) / direction.norm_squared(),
            Curve::Ellipse { center, u, v } => (point - center).dot(&v).atan2((point - center).dot(&u)),
        };
        Vec2::new(t, s)
    }

    /// A window that holds all of the blend within a box.
    pub(crate) fn window_over(&self, bounds: &Aabb) -> Window {
        let margin = SIDE_MARGINS[usize::from(self.is_extended)];
        let (track, breadth) =
            (&self.track, (if self.is_sleeve { PI } else { self.track.breadth * (1.0 + margin) }).min(0.97 * PI));
        let is_near = |pair: &&[(f64, Vec3)]| {
            let chord = Aabb::of_points([pair[0].1, pair[1].1]);
            chord.grown(track.reach + chord.diagonal() / 4.0).overlaps(bounds)
        };
        let near: Vec<[f64; 2]> =
            track.landmarks.windows(2).filter(is_near).map(|pair| [pair[0].0, pair[1].0]).collect();
        let mut t = near.first().zip(near.last()).map_or([0.0; 2], |(first, last)| [first[0], last[1]]);
        if track.is_closed && t == track.range() {
            let gap = near.windows(2).map(|pair| [pair[0][1], pair[1][0]]).find(|gap| gap[0] < gap[1]);
            // A whole turn starts at an angle at which nothing is likely to be.
            t = gap.map_or([0.1234, 0.1234 + TAU], |[from, to]| [to, from + TAU]);
        }
        Window { t, s: [-breadth, breadth] }
    }
}
