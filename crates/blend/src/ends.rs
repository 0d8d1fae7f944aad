//! Closing a stretch where its edge ends.
//!
//! The filler is carried on past the vertex, and the face there, extended, cuts it off. Two fillers that meet at an
//! outer corner each run on into the other, which gives a mitre. At an inner corner, only what both take is taken.
//! Last, a plane ends the filler at a section where it no longer changes anything.

use quadra_geometry::Vec3;

use crate::Size;
use crate::course::{Body, Course, Section};
use crate::draft::{Draft, Tangency};
use crate::error::{Failure, Fault};
use crate::plan::{End, Part, Plan, Stretch};
use crate::region::{Region, Source, Wall};
use crate::site::{Link, SMOOTH, Support};

/// A filler's end is sought from this share of its width past the vertex, to this many times as far.
const REACH: [f64; 2] = [0.04, 80.0];
/// Each try goes this much further than the last. Two in a row must succeed, since the probes leave out a section's tips.
const GROWTH: f64 = 1.4;
/// Along a stretch, probes are about its width apart, but in no more sections than this.
const MOST_SECTIONS: f64 = 64.0;

/// What ends a filler at a vertex.
struct Closure<'a> {
    /// The filler is cut down to this near the vertex.
    kept: Region,
    /// Its partner in an outer mitre, within which it changes nothing more.
    hidden: Option<&'a Region>,
    /// In an inner mitre, the side that it runs on past, and what it takes there.
    mitre: Option<(usize, Region)>,
    /// Whether a face is known to cross the filler there.
    is_crossed: bool,
}

impl Plan<'_> {
    /// `bodies` has one for each stretch that is not empty.
    pub fn closed(&self, stretch: &Stretch, body: &Body, bodies: &[Option<Body>]) -> Result<Draft, Failure> {
        let (course, limits, size) = (&stretch.course, stretch.limits(), self.size);
        let section_at = |t: f64| course.at(t).ok_or(stretch.fail(Fault::TooTight));
        let (mut region, mut joints, mut stops) = (body.region.clone(), body.rails.clone(), Vec::new());
        let (mut idle, mut mitres, mut span) = (Vec::new(), Vec::new(), Region::constant(true));
        for (end, t) in stretch.range.into_iter().enumerate() {
            stops.push(match stretch.ends[end] {
                End::None => (section_at(t)?, t),
                End::Joined(part, section) => {
                    let other = match part {
                        Part::Stretch(number) => bodies[number].as_ref().map(|body| &body.face),
                        Part::Ball(number) => Some(&self.balls[number].face),
                    };
                    if let (Part::Stretch(number), Size::Fillet(_)) = (part, size) {
                        // The ball touches the next faces here, and nowhere else.
                        let next = self.stretches[number]
                            .rolling
                            .faces
                            .into_iter()
                            .filter(|next| !stretch.rolling.faces.contains(next));
                        joints.extend(next.map(|next| Tangency::with(next, None)));
                    }
                    let curve = Some(section.profile(size).0);
                    joints.extend(other.map(|other| Tangency { source: other.source.clone(), curve, is_inside: None }));
                    (section, t)
                }
                End::Free(exit) => {
                    let closure = self.closure(stretch, exit, bodies);
                    let last = self.last_section(stretch, end, &closure).ok_or(self.site.failure(
                        Fault::Unended,
                        exit,
                        1.0,
                    ))?;
                    let near = self.near_end(stretch, end, &closure.kept)?;
                    mitres.extend(closure.mitre.map(|(side, taken)| (side, taken.and(near.clone()))));
                    region = region.and(near.negated().or(closure.kept));
                    let is_shown =
                        |probe: &Vec3| closure.hidden.is_none_or(|hidden| !hidden.holds(self.site.model, *probe));
                    idle.extend(section_at(last + (t - last) / 64.0)?.probes(size).into_iter().filter(is_shown));
                    (section_at(last)?, last)
                }
            });
        }
        if stretch.ends.iter().any(|end| !matches!(end, End::None)) {
            span = course.between([stops[0], stops[1]], limits);
        }
        let ([from, to], width) =
            ([stops[0].1, stops[1].1], section_at((stretch.range[0] + stretch.range[1]) / 2.0)?.width());
        let count = ((to - from) / width).clamp(4.0, MOST_SECTIONS).ceil();
        let sections =
            (0..count as u32).filter_map(|step| course.at(from + (to - from) * (f64::from(step) + 0.437) / count));
        let probes: Vec<Vec3> = sections.flat_map(|section| section.probes(size)).collect();
        if matches!(course, Course::Marched(_)) && !self.is_whole(stretch, &body.region.clone().and(span.clone())) {
            return Err(stretch.fail(Fault::TooTight));
        }
        Ok(Draft {
            face: body.face.clone(),
            region: region.and(span),
            bounds: course.bounds(body, [from, to], stretch.is_plain()),
            joints,
            sides: stretch.sides.to_vec(),
            links: stretch.links.clone(),
            blamed: stretch.blamed,
            probes,
            mitres,
            idle,
            width,
        })
    }

    /// Whether a fillet's region holds all that it should. Inside a tight bend, the sections of a track cross, and its
    /// sleeve may miss some of them.
    fn is_whole(&self, stretch: &Stretch, region: &Region) -> bool {
        let [from, to] = [stretch.range[0].max(stretch.vertices[0]), stretch.range[1].min(stretch.vertices[1])];
        let places =
            (0..MOST_SECTIONS as u32).map(|step| from + (to - from) * (f64::from(step) + 0.437) / MOST_SECTIONS);
        let sections =
            places.filter(|_| from < to && matches!(self.size, Size::Fillet(_))).filter_map(|t| stretch.course.at(t));
        let is_taken = |probe: &Vec3| {
            stretch.rolling.faces.iter().all(|&face| self.site.depth(face, *probe) > self.site.tolerance)
        };
        sections
            .flat_map(|section| section.probes(self.size))
            .filter(is_taken)
            .all(|probe| region.holds(self.site.model, probe))
    }

    /// How far past each of its free ends a stretch is needed. A track that goes on for longer may come near itself.
    pub fn overruns(&self, stretch: &Stretch, bodies: &[Option<Body>]) -> [f64; 2] {
        [0, 1]
            .map(|end| {
                let End::Free(exit) = stretch.ends[end] else { return None };
                let last = self.last_section(stretch, end, &self.closure(stretch, exit, bodies))?;
                Some(GROWTH * (last - stretch.range[end]).abs() + REACH[0] * 8.0 * stretch.course.at(last)?.width())
            })
            .map(|overrun| overrun.unwrap_or(f64::INFINITY))
    }

    fn closure<'b>(&self, stretch: &Stretch, exit: Link, bodies: &'b [Option<Body>]) -> Closure<'b> {
        let (site, vertex, own) = (self.site, self.site.head(exit), stretch.rolling.crease);
        let point = site.vertex(vertex);
        // A point of an edge that is near the vertex, yet clear of it.
        let beside = |leaving: Link| site.point(leaving, 0.01);
        let is_tangent = |a: Support, b: Support| site.inward(a, point).cross(&site.inward(b, point)).norm() < SMOOTH;
        let others: Vec<Support> = site
            .supports_at(vertex, exit.is_convex)
            .into_iter()
            .filter(|other| own.iter().all(|own| own.sheet != other.sheet))
            .collect();
        let links: Vec<Link> = site.links_at(vertex).filter(|&link| link != exit.reversed()).collect();
        let edge_side = |other: Support| {
            let depth = site.depth(other, beside(exit.reversed()));
            (depth.abs() > site.tolerance)
                .then(|| Wall::of(if depth > 0.0 { other } else { other.opposite() }).into_face())
        };
        let partner = links.iter().find_map(|&link| {
            let (body, faces) = (bodies[self.end_along(link)?.0].as_ref()?, site.supports(link));
            let shared = own.iter().position(|own| faces.contains(own))?;
            let far = faces.into_iter().find(|face| !own.contains(face))?;
            Some((&body.region, far, (site.depth(own[1 - shared], beside(link)) < 0.0).then_some(1 - shared)))
        });
        if let Some((region, far, Some(side))) = partner {
            // The partner's far face may be left standing here, where this filler is the deeper one.
            let region = region.mapped(&|wall| {
                if wall.source.is(&Source::Model(far.sheet)) { Region::constant(true) } else { wall.clone().into() }
            });
            let before = Region::any(edge_side(far));
            return Closure {
                mitre: Some((side, before.negated().and(region.clone()))),
                kept: before.or(region),
                hidden: None,
                is_crossed: true,
            };
        }
        let kept = match others[..] {
            [only] => Region::all(edge_side(only)),
            _ if links.iter().all(|link| link.is_convex == exit.is_convex) => {
                let crossing = others.iter().filter(|&&other| own.iter().all(|&own| !is_tangent(own, other)));
                Region::all(crossing.map(|&other| Wall::of(other).into_face()))
            }
            _ => Region::constant(true),
        };
        let is_crossed =
            kept.as_constant().is_none() && others.iter().all(|&other| own.iter().all(|&own| !is_tangent(own, other)));
        Closure { kept, mitre: None, hidden: partner.map(|partner| partner.0), is_crossed }
    }

    /// The parameter past the vertex from which on the filler changes nothing.
    fn last_section(&self, stretch: &Stretch, end: usize, closure: &Closure) -> Option<f64> {
        let (site, is_convex) = (self.site, stretch.rolling.is_convex);
        // The filler is trimmed wherever its faces have given out, but that is less certain to close it.
        let is_trimmed = |probe: Vec3| {
            let is_beyond = |support: &Support| {
                site.is_stock(site.sheet(*support).projected(probe), is_convex, &[support.opposite()])
            };
            !closure.is_crossed && stretch.rolling.faces.iter().any(is_beyond)
        };
        let is_idle = |probe: Vec3| {
            !closure.kept.holds(site.model, probe)
                || closure.hidden.is_some_and(|hidden| hidden.holds(site.model, probe))
                || !site.is_stock(probe, is_convex, &[])
                || is_trimmed(probe)
        };
        let is_taken = |probe: &Vec3| stretch.rolling.faces.iter().all(|&face| site.depth(face, *probe) > 0.0);
        let is_last = |section: &Section| section.probes(self.size).into_iter().filter(is_taken).all(is_idle);
        stretch.search(stretch.range[end], stretch.limits()[end], is_last)
    }

    /// The part of a filler at one end that is cut down to `kept`.
    fn near_end(&self, stretch: &Stretch, end: usize, kept: &Region) -> Result<Region, Failure> {
        let (model, limits) = (self.site.model, stretch.limits());
        let is_flat = || kept.walls().iter().all(|wall| wall.source.sheet(model).is_plane());
        if kept.as_constant().is_some() || (stretch.course.is_straight() && is_flat()) {
            return Ok(Region::constant(true));
        }
        let is_clear = |section: &Section| section.probes(self.size).iter().all(|&probe| kept.holds(model, probe));
        // If no section is clear of it, it cuts all along.
        let Some(t) = stretch.search(stretch.range[end], stretch.range[1 - end], is_clear) else {
            return Ok(Region::constant(true));
        };
        let section = stretch.course.at(t).ok_or(stretch.fail(Fault::TooTight))?;
        Ok(stretch.course.past(&section, t, limits[end]))
    }
}

impl Stretch<'_> {
    /// A parameter between two, safely past the first at which the sections pass a test.
    fn search(&self, from: f64, limit: f64, passes: impl Fn(&Section) -> bool) -> Option<f64> {
        let (width, room) = (self.course.at(from)?.width(), (limit - from).abs());
        let distances = std::iter::successors(Some(REACH[0] * width), |distance| Some(distance * GROWTH));
        let places = distances
            .take_while(|&distance| distance < room.min(REACH[1] * width))
            .map(|distance| from + distance.copysign(limit - from));
        let mut passed = false;
        for t in places.chain((room < REACH[1] * width).then_some(limit)) {
            let passes = self.course.at(t).is_some_and(|section| passes(&section));
            if passes && (passed || t == limit) {
                return Some(t);
            }
            passed = passes;
        }
        None
    }
}
