//! The sections of a blend between any two surfaces, by Newton's method.

use quadra_geometry::{Mat3, Vec3, perpendicular, reject};
use quadra_solid::Station;

use super::Section;
use crate::Size;
use crate::site::{Link, Site, Support};

const MOST_STEPS: usize = 24;
/// After a step of this share of the model's size, the next would be lost in rounding.
const LAST_STEP: f64 = 1e-11;
/// A fillet's sleeve passes this share of its chord beyond the crease, so that it meets both faces steeply.
const SLEEVE_MARGIN: f64 = 0.25;
/// A chamfer's is this many times its greater size around the crease.
const SLEEVE_WIDTH: f64 = 1.5;

/// What places a blend's sections.
#[derive(Clone, Copy)]
pub(crate) struct Rolling<'a> {
    pub site: &'a Site<'a>,
    /// The left face and the right.
    pub faces: [Support; 2],
    /// Those whose edge a chamfer is measured from. Beside a smooth joint, it may reach on to other faces.
    pub crease: [Support; 2],
    pub is_convex: bool,
    pub size: Size,
}

/// The nearest point of a support.
pub(crate) struct Foot {
    pub point: Vec3,
    pub inward: Vec3,
    pub depth: f64,
}

impl Site<'_> {
    /// `hint` is near it. `None` if there is none, as past a centre of curvature.
    pub(crate) fn foot(&self, support: Support, from: Vec3, hint: Vec3) -> Option<Foot> {
        let sheet = self.sheet(support);
        if sheet.stretch().is_none() && sheet.tube().is_none_or(|tube| tube.radius().is_some()) {
            let (inward, depth) = (self.inward(support, from), self.depth(support, from));
            let point = from - inward * depth;
            return (sheet.level(point).abs() <= self.tolerance).then_some(Foot { point, inward, depth });
        }
        let aside = |point: Vec3| reject(from - point, sheet.normal(point));
        let mut point = sheet.projected(hint);
        for _ in 0..MOST_STEPS {
            let (normal, nudge) = (sheet.normal(point), 1e-6 * sheet.least_radius(point).min(self.size()));
            let change = |way: Vec3| (aside(point) - aside(sheet.projected(point + way * nudge))) / nudge;
            let ways = [perpendicular(normal), normal.cross(&perpendicular(normal))];
            let stiffness = Mat3::from_columns(&[change(ways[0]), change(ways[1]), normal]);
            let shares = stiffness.try_inverse().filter(|_| stiffness.determinant() > 0.0)? * aside(point);
            point = sheet.projected(point + ways[0] * shares.x + ways[1] * shares.y);
            if shares.xy().norm() <= LAST_STEP * self.size() {
                let inward = self.inward(support, point);
                return Some(Foot { point, inward, depth: (from - point).dot(&inward) });
            }
        }
        None
    }

    /// The point near `start` at which three functions are zero. They give their values and gradients.
    pub(crate) fn solved(&self, start: Vec3, mut terms: impl FnMut(Vec3) -> Option<[(f64, Vec3); 3]>) -> Option<Vec3> {
        let mut point = start;
        for _ in 0..MOST_STEPS {
            let terms = terms(point)?;
            let inverse = Mat3::from_columns(&terms.map(|term| term.1)).transpose().try_inverse()?;
            let step = inverse * Vec3::from(terms.map(|term| term.0));
            point -= step;
            if step.norm() <= LAST_STEP * self.size() {
                return Some(point);
            }
        }
        None
    }
}

impl<'a> Rolling<'a> {
    pub fn of(site: &'a Site<'a>, link: Link, size: Size) -> Rolling<'a> {
        let faces = site.supports(link);
        Rolling { site, faces, crease: faces, is_convex: link.is_convex, size }
    }

    /// 1 if the normals into the stock turn anticlockwise about the edge, from the left face's to the right's.
    pub fn sense(&self) -> f64 {
        if self.is_convex { 1.0 } else { -1.0 }
    }

    /// Of the crease at one of its points. It is as long as the sine of the angle between the faces.
    pub fn heading(&self, point: Vec3) -> Vec3 {
        let [left, right] = self.crease.map(|support| self.site.inward(support, point));
        left.cross(&right) * self.sense()
    }

    /// The unit vector that leads from a point of the crease into one of its faces.
    pub fn away(&self, side: usize, point: Vec3, tangent: Vec3) -> Vec3 {
        self.site.inward(self.crease[side], point).cross(&tangent) * (self.sense() * [-1.0, 1.0][side])
    }

    fn on(&self, support: Support, point: Vec3) -> (f64, Vec3) {
        (self.site.depth(support, point), self.site.inward(support, point))
    }

    /// Where the crease passes forwards through a plane, near `start`.
    fn crease_near(&self, start: Vec3, (origin, normal): (Vec3, Vec3)) -> Option<Vec3> {
        let terms = |at: Vec3| {
            Some([self.on(self.crease[0], at), self.on(self.crease[1], at), ((at - origin).dot(&normal), normal)])
        };
        self.site.solved(start, terms).filter(|&point| self.heading(point).dot(&normal) > 0.0)
    }

    /// The section beside a point of the crease. The blend is grown from nothing, so that it is the one of this edge.
    pub fn first(&self, near: Vec3) -> Option<Section> {
        let tangent = self.heading(near).try_normalize(0.0)?;
        let crease = self.crease_near(near, (near, tangent))?;
        let [left, right] = self.faces.map(|support| self.site.inward(support, crease));
        let (spine, contacts) = match self.size {
            Size::Fillet(radius) => {
                let spine = crease + (left + right) * (radius / (1.0 + left.dot(&right)));
                (spine, [left, right].map(|inward| spine - inward * radius))
            }
            Size::Chamfer(sizes) => {
                (crease, [0, 1].map(|side| crease + self.away(side, crease, tangent) * sizes[side]))
            }
        };
        let mut last = (1.0, Section { spine, tangent, contacts, crease });
        for share in [0.01, 0.1, 0.3, 0.5, 0.7, 0.85, 1.0] {
            let scaled = |point: Vec3| crease + (point - crease) * (share / last.0);
            let hint = Section { spine: scaled(last.1.spine), contacts: last.1.contacts.map(scaled), ..last.1 };
            last = (share, Rolling { size: self.size.times(share), ..*self }.settle(&hint, hint.spine, tangent)?);
        }
        Some(last.1)
    }

    /// The section whose spine lies in the plane through `point` that is square to `along`. `hint` is one nearby.
    pub fn settle(&self, hint: &Section, point: Vec3, along: Vec3) -> Option<Section> {
        let carried = |own: Vec3| own + point - hint.spine;
        let radius = match self.size {
            Size::Fillet(radius) => radius,
            Size::Chamfer(sizes) => return self.chamfered(sizes, hint.contacts.map(carried), (point, along)),
        };
        let mut contacts = hint.contacts.map(carried);
        let mut feet = |at: Vec3| {
            let [left, right] = [0, 1].map(|side| self.site.foot(self.faces[side], at, contacts[side]));
            let feet = [left?, right?];
            contacts = feet.each_ref().map(|foot| foot.point);
            Some(feet)
        };
        let spine = self.site.solved(point, |at| {
            let [left, right] = feet(at)?.map(|foot| (foot.depth - radius, foot.inward));
            Some([left, right, ((at - point).dot(&along), along)])
        })?;
        let [left, right] = feet(spine)?;
        let tangent =
            (left.inward.cross(&right.inward) * self.sense()).try_normalize(0.0).filter(|own| own.dot(&along) > 0.0)?;
        // Where the faces are nearly tangent, only their tangent planes tell one crease from another close by.
        let to_apex = (left.inward + right.inward) * (-radius / (1.0 + left.inward.dot(&right.inward)));
        let apex = (to_apex.norm() < 2.0 * (hint.crease - hint.spine).norm()).then_some(spine + to_apex);
        let mut starts = apex.into_iter().chain([carried(hint.crease)]);
        // Past the end of an edge, the two surfaces may no longer meet in this plane. A rough point then serves.
        let crease =
            starts.clone().find_map(|start| self.crease_near(start, (spine, tangent))).or_else(|| starts.next())?;
        Some(Section { spine, tangent, contacts: [left.point, right.point], crease })
    }

    fn chamfered(&self, sizes: [f64; 2], hints: [Vec3; 2], plane: (Vec3, Vec3)) -> Option<Section> {
        let crease = self.crease_near(plane.0, plane)?;
        let tangent = self.heading(crease).try_normalize(0.0)?;
        let [left, right] = [0, 1].map(|side| {
            let contact = self.site.solved(hints[side], |at| {
                let offset = at - crease;
                Some([
                    self.on(self.faces[side], at),
                    (offset.dot(&tangent), tangent),
                    (offset.norm() - sizes[side], offset.normalize()),
                ])
            });
            contact.filter(|contact| (contact - crease).dot(&self.away(side, crease, tangent)) > 0.0)
        });
        Some(Section { spine: crease, tangent, contacts: [left?, right?], crease })
    }

    /// The last section of a fillet that dwindles, near a point at which its faces are tangent.
    pub fn tip(&self, near: Vec3, radius: f64) -> Section {
        let ([left, right], site) = (self.faces, self.site);
        let (normal, nudge) = (site.inward(left, near), 1e-6 * radius);
        let ways = [perpendicular(normal), normal.cross(&perpendicular(normal))];
        let lean = |at: Vec3, way: Vec3| (site.inward(left, at) - site.inward(right, at)).dot(&way);
        let term = |at: Vec3, way: Vec3| {
            (
                lean(at, way),
                Vec3::from_fn(|k, _| {
                    (lean(at + Vec3::ith(k, nudge), way) - lean(at - Vec3::ith(k, nudge), way)) / (2.0 * nudge)
                }),
            )
        };
        let exact = site.solved(near, |at| Some([term(at, ways[0]), term(at, ways[1]), self.on(left, at)]));
        let point = exact.filter(|point| (point - near).norm() < 0.01 * radius).unwrap_or(near);
        Section {
            spine: point + site.inward(left, point) * radius,
            tangent: Vec3::zeros(),
            contacts: [point; 2],
            crease: point,
        }
    }

    /// The unit vector from a section's chord towards its crease.
    fn toward(&self, section: &Section) -> Vec3 {
        let across = section.tangent.cross(&(section.contacts[0] - section.contacts[1])) * self.sense();
        // Where a fillet dwindles, it has no chord.
        (across + if let Size::Fillet(_) = self.size { section.middle() - section.spine } else { Vec3::zeros() })
            .normalize()
    }

    /// How far from the chord the centre of a fillet's sleeve must be to hold this crease, as a share of half the chord.
    pub fn rise(&self, section: &Section) -> f64 {
        let (toward, half) = (self.toward(section), (section.contacts[0] - section.contacts[1]).norm() / 2.0);
        let crest = (section.crease - section.middle()) / half + toward * (2.0 * SLEEVE_MARGIN);
        (crest.norm_squared() - 1.0) / (2.0 * crest.dot(&toward))
    }

    /// A section as a track keeps it. One `rise` serves for all, so that the sleeve is as smooth as the blend.
    pub fn station(&self, section: &Section, rise: f64) -> Station {
        let (Section { spine, contacts, .. }, toward) = (*section, self.toward(section));
        let half = (contacts[0] - contacts[1]).norm() / 2.0;
        let (sleeve_center, sleeve_radius) = match self.size {
            Size::Chamfer(_) => (spine, SLEEVE_WIDTH * self.size.most()),
            Size::Fillet(_) => (section.middle() + toward * (rise * half), half * rise.hypot(1.0)),
        };
        Station { spine, toward, contacts, sleeve_center, sleeve_radius }
    }
}
