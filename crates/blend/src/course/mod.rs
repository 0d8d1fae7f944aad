//! A blend's course between two surfaces: its cross-sections, by a parameter that grows like a length along the edge.

mod marched;
mod natural;
mod rolling;
mod traces;

use std::f64::consts::TAU;

use quadra_geometry::{Aabb, Vec3};
use quadra_solid::Curve;

pub(crate) use rolling::Rolling;

use crate::Size;
use crate::draft::Tangency;
use crate::error::Fault;
use crate::region::{Region, Source, Wall};
use crate::site::Link;
use marched::Marched;
use natural::Natural;

/// How many points stand for a section.
pub(crate) const PROBES: usize = 9;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Section {
    /// The ball's centre, or for a chamfer the crease.
    pub spine: Vec3,
    /// The unit normal of its plane, forwards.
    pub tangent: Vec3,
    /// Where the blend meets the left face and the right.
    pub contacts: [Vec3; 2],
    /// Where the two faces meet.
    pub crease: Vec3,
}

impl Section {
    /// The greatest distance between its crease and contacts.
    pub fn width(&self) -> f64 {
        let [a, b] = self.contacts;
        (a - b).norm().max((a - self.crease).norm()).max((b - self.crease).norm())
    }

    /// Midway between its contacts. Unlike the spine, that is never on an axis that the sections turn about.
    pub fn middle(&self) -> Vec3 {
        (self.contacts[0] + self.contacts[1]) / 2.0
    }

    /// The blend's own curve, from the left contact at 0 to the right one at the parameter that comes with it.
    pub fn profile(&self, size: Size) -> (Curve, f64) {
        let [a, b] = self.contacts;
        let Size::Fillet(_) = size else { return (Curve::Line { origin: a, direction: b - a }, 1.0) };
        let (u, toward) = (a - self.spine, b - self.spine);
        let v = self.tangent.cross(&u);
        let v = if v.dot(&toward) < 0.0 { -v } else { v };
        (Curve::Ellipse { center: self.spine, u, v }, v.dot(&toward).atan2(u.dot(&toward)))
    }

    /// Points just within the filler: along the blend, beside the crease, and between those.
    pub fn probes(&self, size: Size) -> [Vec3; PROBES] {
        let (profile, end) = self.profile(size);
        let on_blend = |share: f64| {
            // Towards its contacts a fillet thins with the square of the distance.
            let (point, thickness) = (profile.at(share * end), (share * (1.0 - share)).powi(2));
            point + (self.crease - profile.at(end / 2.0)) * (0.1 * thickness)
        };
        let inwards = |share: f64| self.crease.lerp(&profile.at(end / 2.0), share);
        let [a, b, c, d, e, f] = [0.02, 0.15, 0.33, 0.52, 0.74, 0.98].map(on_blend);
        // Past a tangency, only a sliver beside the crease may be left.
        [a, b, c, d, e, f, inwards(1e-5), inwards(0.01), inwards(0.47)]
    }
}

/// A filler along a course, before its ends are closed.
pub(crate) struct Body {
    /// The blend's own surface.
    pub face: Wall,
    /// With the stock's side of the two faces, this makes the filler.
    pub region: Region,
    /// A fillet is tangent to those faces.
    pub rails: Vec<Tangency>,
}

pub(crate) enum Course<'a> {
    Natural(Natural),
    Marched(Marched<'a>),
}

impl<'a> Course<'a> {
    /// Along links that lie between the same surfaces, with the parameters of their first and last vertex.
    pub fn along(rolling: Rolling<'a>, links: &[Link], is_closed: bool) -> Result<(Course<'a>, [f64; 2]), Fault> {
        let (site, exits) = (rolling.site, [links[0].reversed(), links[links.len() - 1]]);
        let (seed, ends) = (site.point(links[links.len() / 2], 0.437), exits.map(|exit| site.vertex(site.head(exit))));
        let Some(natural) = Natural::through(&rolling, seed) else {
            let ends = (!is_closed).then(|| [0, 1].map(|end| (ends[end], site.dwindles(exits[end]))));
            return Marched::between(rolling, seed, ends).map(|(marched, range)| (Course::Marched(marched), range));
        };
        let natural = natural?;
        let range = match natural.period() {
            Some(period) if is_closed => [0.0, period],
            Some(period) => [0, 1].map(|end| natural.locate(ends[end], [-period, period][end] / 2.0)),
            None => ends.map(|end| natural.locate(end, 0.0)),
        };
        Ok((Course::Natural(natural), range))
    }

    /// For a short way to both sides of a point near its crease, which has the parameter 0. The section there may be `known`.
    pub fn around(rolling: Rolling<'a>, seed: Vec3, known: Option<&Section>) -> Result<Course<'a>, Fault> {
        match Natural::through(&rolling, seed) {
            Some(natural) => natural.map(Course::Natural),
            None => {
                let first = known
                    .map_or_else(|| rolling.first(seed), |known| rolling.settle(known, known.spine, known.tangent));
                Marched::around(rolling, first.ok_or(Fault::NoRoom)?).map(Course::Marched)
            }
        }
    }

    pub fn at(&self, t: f64) -> Option<Section> {
        match self {
            Course::Natural(natural) => Some(natural.at(t)),
            Course::Marched(marched) => marched.at(t),
        }
    }

    /// The parameter of the section whose plane holds a point. Of several, the one nearest to `near`.
    pub fn locate(&self, point: Vec3, near: f64) -> Option<f64> {
        match self {
            Course::Natural(natural) => Some(natural.locate(point, near)),
            Course::Marched(marched) => marched.locate(point, near),
        }
    }

    /// After how long it comes round again, if that is known.
    pub fn period(&self) -> Option<f64> {
        match self {
            Course::Natural(natural) => natural.period(),
            Course::Marched(marched) => marched.period(),
        }
    }

    /// Whether a range goes right round.
    pub fn is_whole(&self, [from, to]: [f64; 2]) -> bool {
        self.period() == Some(to - from)
    }

    pub fn is_straight(&self) -> bool {
        matches!(self, Course::Natural(natural) if natural.period().is_none())
    }

    /// How far a filler over `range` may be carried on at both ends.
    pub fn limits(&self, [from, to]: [f64; 2]) -> [f64; 2] {
        /// The two ends of an arc stop short of each other by this angle.
        const APART: f64 = 1e-3;
        match (self, self.period()) {
            (Course::Marched(marched), _) => marched.limits(),
            (Course::Natural(_), None) => [f64::NEG_INFINITY, f64::INFINITY],
            (Course::Natural(_), Some(period)) => {
                let room = ((period * (1.0 - APART / TAU) - (to - from)) / 2.0).max(0.0);
                [from - room, to + room]
            }
        }
    }

    /// It is right for at least the parameters within `limits`. Unless `is_plain`, a side has other faces than the course's own.
    pub fn body(&self, limits: [f64; 2], is_plain: bool) -> Result<Body, Fault> {
        match self {
            Course::Natural(natural) => Ok(natural.body(is_plain)),
            Course::Marched(marched) => marched.body(limits),
        }
    }

    /// Holds a body over a range.
    pub fn bounds(&self, body: &Body, range: [f64; 2], is_plain: bool) -> Aabb {
        match (self, &body.face.source) {
            (Course::Natural(natural), _) => natural.bounds(range, is_plain),
            (Course::Marched(_), Source::New(sheet)) => sheet.tube().map_or(Aabb::EMPTY, |tube| tube.track().bounds()),
            (Course::Marched(_), Source::Model(_)) => Aabb::EMPTY,
        }
    }

    /// The part of a body that lies past a section, as far as the parameter `limit`, which is either its end or beyond.
    pub fn past(&self, section: &Section, t: f64, limit: f64) -> Region {
        let ahead = Wall::ahead(section.spine, section.tangent * if limit > t { 1.0 } else { -1.0 });
        match self {
            Course::Natural(natural) => natural.past(ahead, t, limit),
            Course::Marched(marched) => marched.past(ahead, t, limit),
        }
    }

    /// The part of a body between two sections, which come with their parameters.
    pub fn between(&self, [(first, from), (last, to)]: [(Section, f64); 2], limits: [f64; 2]) -> Region {
        match self {
            Course::Natural(natural) => {
                let walls = [Wall::ahead(first.spine, first.tangent), Wall::ahead(last.spine, -last.tangent)];
                natural.wedge(walls, to - from)
            }
            Course::Marched(_) => self.past(&first, from, limits[0]).or(self.past(&last, to, limits[1])).negated(),
        }
    }
}
