//! The fillers of one pass: a stretch for each run of edges between the same surfaces, and a ball for each corner.

use quadra_geometry::Vec3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::Size;
use crate::chains::Chain;
use crate::corners::Ball;
use crate::course::{Body, Course, Rolling, Section};
use crate::draft::Draft;
use crate::error::{Failure, Fault};
use crate::region::{Region, Wall};
use crate::site::{Link, Site, Support};

/// A track is fitted this many times its width past a joint, so that its edges end well within it.
const PAST_JOINT: f64 = 0.3;
/// The contacts of a stretch are tried at so many places, to see whether any is on a face.
const TRIALS: u32 = 16;

/// A stretch or a ball, by its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    Stretch(usize),
    Ball(usize),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum End {
    /// It has none, or dwindles to a point.
    None,
    /// It runs on into another part, at this section.
    Joined(Part, Section),
    /// Its edge ends, at the head of this link.
    Free(Link),
}

pub(crate) struct Stretch<'a> {
    /// One that only lies between two others has none of its own.
    pub links: Vec<Link>,
    /// The one that is blamed if it fails.
    pub blamed: Link,
    pub rolling: Rolling<'a>,
    pub course: Course<'a>,
    pub range: [f64; 2],
    /// The parameters of its own edges' ends. Past those, its crease is no part of the solid.
    pub vertices: [f64; 2],
    pub ends: [End; 2],
    /// The most that it is carried on past each free end.
    overruns: [f64; 2],
    /// On the left and on the right, the faces that it covers: its own, and any that those run on into.
    pub sides: [Vec<Support>; 2],
}

pub(crate) struct Plan<'a> {
    pub site: &'a Site<'a>,
    pub size: Size,
    pub stretches: Vec<Stretch<'a>>,
    pub balls: Vec<Ball>,
    /// The stretch and end at which each chain stops, by the link that leaves it there.
    pub exits: FxHashMap<Link, (usize, usize)>,
}

impl<'a> Stretch<'a> {
    pub fn new(rolling: Rolling<'a>, course: Course<'a>, range: [f64; 2], blamed: Link) -> Stretch<'a> {
        let sides = rolling.faces.map(|support| vec![support]);
        Stretch {
            links: Vec::new(),
            blamed,
            rolling,
            course,
            range,
            vertices: range,
            ends: [End::None; 2],
            overruns: [f64::INFINITY; 2],
            sides,
        }
    }

    fn along(site: &'a Site<'a>, links: &[Link], is_closed: bool, size: Size) -> Result<Stretch<'a>, Failure> {
        let (rolling, blamed) = (Rolling::of(site, links[0], size), links[links.len() / 2]);
        let exits = [links[0].reversed(), links[links.len() - 1]];
        if let (Size::Chamfer(_), Some(exit)) = (size, exits.into_iter().find(|&exit| site.dwindles(exit))) {
            return Err(site.failure(Fault::Flattens, exit, 1.0));
        }
        let (course, range) =
            Course::along(rolling, links, is_closed).map_err(|fault| site.failure(fault, blamed, 0.5))?;
        let ends = exits.map(|exit| if is_closed || site.dwindles(exit) { End::None } else { End::Free(exit) });
        Ok(Stretch { links: links.to_vec(), ends, ..Stretch::new(rolling, course, range, blamed) })
    }

    pub fn fail(&self, fault: Fault) -> Failure {
        self.rolling.site.failure(fault, self.blamed, 0.5)
    }

    pub fn is_plain(&self) -> bool {
        self.sides.iter().all(|side| side.len() == 1)
    }

    /// The blends at its ends may have used it up.
    fn is_empty(&self) -> bool {
        self.range[1] - self.range[0] <= 4.0 * self.rolling.site.tolerance
    }

    /// The parameters as far as which its body is wanted.
    pub fn limits(&self) -> [f64; 2] {
        let most = self.course.limits(self.range);
        [0, 1].map(|end| match self.ends[end] {
            End::None => self.range[end],
            End::Free(_) => (self.range[end] + [-1.0, 1.0][end] * self.overruns[end]).clamp(most[0], most[1]),
            End::Joined(_, section) => {
                (self.range[end] + [-1.0, 1.0][end] * PAST_JOINT * section.width()).clamp(most[0], most[1])
            }
        })
    }

    /// With the stock's side of its faces.
    fn body(&self) -> Result<Body, Failure> {
        let body = self.course.body(self.limits(), self.is_plain()).map_err(|fault| self.fail(fault))?;
        let sides = self.sides.iter().map(|side| Region::any(side.iter().copied().map(Wall::of)));
        Ok(Body { region: Region::all(sides).and(body.region), ..body })
    }

    /// Whether the blend meets a real face anywhere, and not only the surface of one beyond its end.
    fn touches(&self) -> bool {
        let Rolling { site, faces, is_convex, .. } = self.rolling;
        let is_on_face = |support: Support, point: Vec3| {
            site.is_stock(point, is_convex, &[support]) && !site.is_stock(point, is_convex, &[support.opposite()])
        };
        let places = (0..TRIALS)
            .map(|k| self.range[0] + (self.range[1] - self.range[0]) * (0.437 + 0.618 * f64::from(k)).fract());
        places.filter_map(|t| self.course.at(t)).any(|section| {
            // A face that is used up exactly is touched at its very border.
            let within = |side: usize| {
                section.contacts[side] + (section.crease - section.contacts[side]).normalize() * (16.0 * site.tolerance)
            };
            (0..2).any(|side| is_on_face(faces[side], site.sheet(faces[side]).projected(within(side))))
        })
    }
}

impl<'a> Plan<'a> {
    pub fn new(site: &'a Site<'a>, chains: &[Chain], size: Size) -> Result<Plan<'a>, Failure> {
        let mut plan = Plan { site, size, stretches: Vec::new(), balls: Vec::new(), exits: FxHashMap::default() };
        let mut spans = Vec::new();
        for chain in chains {
            let first = plan.stretches.len();
            plan.add(chain)?;
            spans.push(first..plan.stretches.len());
        }
        plan.add_corners()?;
        if let Some(short) = plan.stretches.iter().find(|own| own.range[1] - own.range[0] < -4.0 * site.tolerance) {
            return Err(short.fail(Fault::TooShort));
        }
        let is_off = |span: &&std::ops::Range<usize>| {
            let stretches = &plan.stretches[(*span).clone()];
            !stretches.iter().all(Stretch::is_empty) && !stretches.iter().any(Stretch::touches)
        };
        match spans.iter().find(is_off) {
            Some(span) => Err(plan.stretches[span.start].fail(Fault::OffFaces)),
            None => Ok(plan),
        }
    }

    fn add(&mut self, chain: &Chain) -> Result<(), Failure> {
        let (site, mut links) = (self.site, chain.links.clone());
        let is_alike = |a: &Link, b: &Link| site.supports(*a) == site.supports(*b);
        let change = links.windows(2).position(|pair| !is_alike(&pair[0], &pair[1]));
        if let (true, Some(change)) = (chain.is_closed, change) {
            links.rotate_left(change + 1);
        }
        let (first, mut parts) = (self.stretches.len(), Vec::new());
        for run in links.chunk_by(is_alike) {
            parts.push((
                run,
                match Ball::pivot(site, run, self.size) {
                    Some(ball) => {
                        self.balls.push(ball?);
                        Part::Ball(self.balls.len() - 1)
                    }
                    None => {
                        self.stretches.push(Stretch::along(site, run, chain.is_closed && change.is_none(), self.size)?);
                        Part::Stretch(self.stretches.len() - 1)
                    }
                },
            ));
        }
        if self.stretches.len() - first == parts.len() {
            crate::roll::roll_over(&mut self.stretches[first..]);
        }
        let joints = if chain.is_closed && change.is_some() { parts.len() } else { parts.len() - 1 };
        for ((run, before), (_, after)) in parts.iter().zip(parts.iter().cycle().skip(1)).take(joints) {
            self.join([*before, *after], run[run.len() - 1])?;
        }
        for (end, (exit, (_, part))) in chain.exits().zip([parts[0], parts[parts.len() - 1]]).enumerate() {
            if let Part::Stretch(number) = part {
                self.exits.insert(exit, (number, end));
            }
        }
        Ok(())
    }

    /// The stretch's end that a link leaves a vertex along, if a chain stops there.
    pub fn end_along(&self, link: Link) -> Option<(usize, usize)> {
        let found = self.exits.get(&link.reversed()).copied();
        found.filter(|&(number, end)| matches!(self.stretches[number].ends[end], End::Free(_)))
    }

    /// One for each stretch that is not empty.
    fn bodies(&self) -> Result<Vec<Option<Body>>, Failure> {
        let body = |stretch: &Stretch| (!stretch.is_empty()).then(|| stretch.body()).transpose();
        // Collected in order first, so that the error does not depend on the threads.
        self.stretches.par_iter().with_min_len(4).map(body).collect::<Vec<_>>().into_iter().collect()
    }

    /// Finished, in the order of the stretches and then the balls.
    pub fn drafts(mut self) -> Result<Vec<Draft>, Failure> {
        let mut bodies = self.bodies()?;
        let is_open_track = |stretch: &Stretch| {
            matches!(stretch.course, Course::Marched(_)) && stretch.ends.iter().any(|end| matches!(end, End::Free(_)))
        };
        if self.stretches.iter().any(is_open_track) {
            for number in (0..bodies.len()).filter(|&number| bodies[number].is_some()) {
                if is_open_track(&self.stretches[number]) {
                    self.stretches[number].overruns = self.overruns(&self.stretches[number], &bodies);
                }
            }
            bodies = self.bodies()?;
        }
        let surface = |&number: &usize| Some(bodies[number].as_ref()?.face.source.clone());
        let draft = |number: usize| {
            let draft = match (bodies.get(number), number.checked_sub(bodies.len())) {
                (Some(Some(body)), _) => self.closed(&self.stretches[number], body, &bodies),
                (_, Some(ball)) => {
                    Ok(self.balls[ball].draft(self.site, self.balls[ball].stretches.iter().filter_map(surface)))
                }
                _ => return None,
            };
            Some(draft.and_then(|draft| draft.finished(self.site)))
        };
        let drafts: Vec<_> =
            (0..bodies.len() + self.balls.len()).into_par_iter().with_min_len(8).filter_map(draft).collect();
        drafts.into_iter().collect()
    }
}
