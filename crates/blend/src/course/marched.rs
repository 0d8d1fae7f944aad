//! Blends with no closed form. The ball is marched along its edge, and a track is fitted to where it has been.

use std::sync::Arc;

use quadra_geometry::{Aabb, Motion, Surface, Vec3, angle_between};
use quadra_solid::{Profile, Sheet, Track, Tube, zeros};

use super::{Body, Rolling, Section};
use crate::Size;
use crate::draft::Tangency;
use crate::error::Fault;
use crate::region::{Region, Source, Wall};

/// In one step, neither the spine nor the section turns by more than this angle.
const STEP_TURN: f64 = 0.12;
/// A step that must be shorter than this share of the blend's size has met a cusp of the spine.
const SHORTEST_STEP: f64 = 1e-4;
const MOST_STEPS: usize = 20_000;
/// Past its edge, a course goes on for this many times its width, or until it has turned by this angle.
const OVERRUN: (f64, f64) = (8.0, 2.2);
/// The two overruns of one course each take at most this share of the gap between its ends.
const GAP_SHARE: f64 = 0.35;
/// A track starts with one piece for so many steps.
const STEPS_IN_PIECE: usize = 3;

/// Its parameter is about the length along the spine.
pub(crate) struct Marched<'a> {
    rolling: Rolling<'a>,
    /// In order. If it is closed, the last is the first again.
    guide: Vec<(f64, Section)>,
    is_closed: bool,
    /// Of a fillet's sleeve.
    rise: f64,
}

/// A march in one direction.
struct March<'a> {
    rolling: Rolling<'a>,
    /// 1 or −1.
    way: f64,
    step: f64,
    trail: Vec<(f64, Section)>,
}

impl<'a> March<'a> {
    fn new(rolling: Rolling<'a>, first: Section, way: f64) -> March<'a> {
        March { rolling, way, step: 0.1 * rolling.size.most(), trail: vec![(0.0, first)] }
    }

    fn last(&self) -> Section {
        self.trail[self.trail.len() - 1].1
    }

    /// What a fillet's sleeve needs so far.
    fn rise(&self) -> f64 {
        self.trail.iter().map(|own| self.rolling.rise(&own.1)).fold(f64::NEG_INFINITY, f64::max)
    }

    fn push(&mut self, section: Section) {
        let (t, last) = self.trail[self.trail.len() - 1];
        self.trail.push((t + self.way * (section.spine - last.spine).norm(), section));
    }

    /// Takes a step no longer than `longest`. `None` if the blend cannot go on.
    fn advance(&mut self, longest: f64) -> Option<()> {
        let (last, site) = (self.last(), self.rolling.site);
        self.step = self.step.min(longest).min(site.size() / 16.0);
        while self.step > SHORTEST_STEP * self.rolling.size.most()
            && self.trail.len() < MOST_STEPS
            && !site.model.is_cancelled()
        {
            let aim = last.spine + last.tangent * (self.way * self.step);
            let turned = self.rolling.settle(&last, aim, last.tangent).map(|next| {
                let swing =
                    |side: usize| angle_between(last.contacts[side] - last.spine, next.contacts[side] - next.spine);
                let drift = (next.spine - aim).norm() / self.step;
                (next, angle_between(last.tangent, next.tangent).max(swing(0)).max(swing(1)).max(drift))
            });
            // A contact that moves backwards is on a fold of the blend's surface.
            let gains = |next: &Section| {
                (0..2).all(|side| (next.contacts[side] - last.contacts[side]).dot(&last.tangent) * self.way > 0.0)
            };
            if let Some((next, turn)) = turned.filter(|own| own.1 <= STEP_TURN && gains(&own.0)) {
                self.push(next);
                self.step *= (0.8 * STEP_TURN / turn).min(2.0);
                return Some(());
            }
            self.step /= 2.0;
        }
        None
    }

    /// Until its crease has passed a point.
    fn pass(&mut self, point: Vec3) -> Option<()> {
        loop {
            let before = self.last();
            self.advance(f64::INFINITY)?;
            let (after, ahead) =
                (self.last(), |section: Section| (point - section.spine).dot(&section.tangent) * self.way);
            let is_near = (point - after.crease).norm()
                <= 1.5 * (after.crease - before.crease).norm() + self.rolling.site.tolerance;
            // A closed course starts at the very point that it must come back to.
            let least = if self.trail.len() > 2 { 0.0 } else { self.rolling.site.tolerance };
            if is_near && ahead(after) <= 0.0 && ahead(before) > least {
                return Some(());
            }
        }
    }

    /// A fillet, to a point at which its faces are tangent.
    fn dwindle(&mut self, point: Vec3) -> Option<()> {
        let tip = self.rolling.tip(point, self.rolling.size.most());
        loop {
            let toward = tip.spine - self.last().spine;
            if toward.norm() <= 1.5 * self.step && angle_between(toward * self.way, self.last().tangent) < STEP_TURN {
                self.push(Section { tangent: toward.normalize() * self.way, ..tip });
                return Some(());
            }
            self.advance(toward.norm() / 1.4)?;
        }
    }

    /// On for at most `room`, as far as it can.
    fn overrun(&mut self, room: f64) {
        let (from, start) = self.trail[self.trail.len() - 1];
        let (length, count) = ((OVERRUN.0 * start.width()).min(room), self.trail.len());
        let is_far = |(t, last): (f64, Section)| {
            (t - from).abs() >= length || angle_between(last.tangent, start.tangent) > OVERRUN.1
        };
        while !is_far(self.trail[self.trail.len() - 1]) {
            if self.advance(length / 4.0).is_none() {
                // A track cannot be fitted close to what stopped the march.
                let reached = (self.trail[self.trail.len() - 1].0 - from).abs();
                let kept = self.trail.iter().skip(count).take_while(|own| (own.0 - from).abs() < reached / 2.0).count();
                return self.trail.truncate(count + kept);
            }
        }
    }
}

impl<'a> Marched<'a> {
    /// From a point of the crease to both ends, or right round. Each end says whether the blend dwindles there.
    pub fn between(
        rolling: Rolling<'a>,
        seed: Vec3,
        ends: Option<[(Vec3, bool); 2]>,
    ) -> Result<(Marched<'a>, [f64; 2]), Fault> {
        let first = rolling.first(seed).ok_or(Fault::NoRoom)?;
        let mut marches = [-1.0, 1.0].map(|way| March::new(rolling, first, way));
        let Some(ends) = ends else {
            let [_, mut march] = marches;
            march.pass(first.crease).ok_or(Fault::TooTight)?;
            // The last two steps become one that ends at the start.
            march.trail.truncate(march.trail.len() - 2);
            march.push(first);
            let length = march.trail[march.trail.len() - 1].0;
            return Ok((Marched { rolling, rise: march.rise(), guide: march.trail, is_closed: true }, [0.0, length]));
        };
        let mut range = [0.0; 2];
        for ((march, (point, dwindles)), end) in marches.iter_mut().zip(ends).zip(&mut range) {
            if dwindles { march.dwindle(point) } else { march.pass(point) }.ok_or(Fault::TooTight)?;
            *end = march.trail[march.trail.len() - 1].0;
        }
        let rise = marches[0].rise().max(marches[1].rise());
        let gap = (marches[0].last().spine - marches[1].last().spine).norm();
        // Ends that lead away from each other have all the room that they want.
        let face_each_other = (marches[0].last().spine - marches[1].last().spine).dot(&marches[1].last().tangent) > 0.0;
        for (march, _) in marches.iter_mut().zip(ends).filter(|own| !own.1.1) {
            march.overrun(if face_each_other { GAP_SHARE * gap } else { f64::INFINITY });
        }
        let marched = Marched::joined(marches, rise);
        for (end, (point, _)) in range.iter_mut().zip(ends).filter(|own| !own.1.1) {
            *end = marched.locate(point, *end).ok_or(Fault::TooTight)?;
        }
        Ok((marched, range))
    }

    pub fn around(rolling: Rolling<'a>, first: Section) -> Result<Marched<'a>, Fault> {
        let mut marches = [-1.0, 1.0].map(|way| March::new(rolling, first, way));
        marches.iter_mut().for_each(|march| march.overrun(f64::INFINITY));
        Some(Marched::joined(marches, rolling.rise(&first)))
            .filter(|marched| marched.guide.len() > 1)
            .ok_or(Fault::TooTight)
    }

    fn joined([back, forth]: [March<'a>; 2], rise: f64) -> Marched<'a> {
        Marched {
            rolling: back.rolling,
            guide: back.trail.into_iter().skip(1).rev().chain(forth.trail).collect(),
            is_closed: false,
            rise,
        }
    }

    pub fn limits(&self) -> [f64; 2] {
        [self.guide[0].0, self.guide[self.guide.len() - 1].0]
    }

    pub fn period(&self) -> Option<f64> {
        self.is_closed.then(|| self.limits()[1])
    }

    pub fn at(&self, t: f64) -> Option<Section> {
        let [from, to] = self.limits();
        (from..=to).contains(&t).then_some(())?;
        let rank = self.guide.partition_point(|own| own.0 < t);
        if self.guide[rank].0 == t {
            return Some(self.guide[rank].1);
        }
        let [(start, before), (end, after)] = [self.guide[rank - 1], self.guide[rank]];
        let hint = between(&before, &after, (t - start) / (end - start));
        self.rolling.settle(&hint, hint.spine, hint.tangent)
    }

    pub fn locate(&self, point: Vec3, near: f64) -> Option<f64> {
        let ahead = |section: &Section| (point - section.spine).dot(&section.tangent);
        let steps = self.guide.windows(2).filter(|step| ahead(&step[0].1) >= 0.0 && ahead(&step[1].1) <= 0.0);
        let apart = |step: &[(f64, Section)]| (near - near.clamp(step[0].0, step[1].0)).abs();
        let step = steps.min_by(|a, b| apart(a).total_cmp(&apart(b)))?;
        let [from, to] = [0, 1].map(|end| (step[end].0, ahead(&step[end].1)));
        Some(zeros::between(|t| self.at(t).map_or(0.0, |section| ahead(&section)), from, to))
    }

    pub fn body(&self, [from, to]: [f64; 2]) -> Result<Body, Fault> {
        let rolling = &self.rolling;
        // Pieces of even length in steps, so that none is too short for its derivatives to be accurate.
        let inner = self.guide.iter().map(|own| own.0).filter(|&t| t > from && t < to);
        let stops: Vec<f64> = [from].into_iter().chain(inner).chain([to]).collect();
        let count = (stops.len() - 1).div_ceil(STEPS_IN_PIECE).max(2);
        let station = |piece: usize| {
            let place = (piece * (stops.len() - 1)) as f64 / count as f64;
            let rank = (place as usize).min(stops.len() - 2);
            let t =
                if piece == count { to } else { stops[rank] + (stops[rank + 1] - stops[rank]) * (place - rank as f64) };
            Some(rolling.station(&self.at(t)?, self.rise))
        };
        let settle = |point: Vec3, along: Vec3| {
            Some(rolling.station(&rolling.settle(&self.hint_at(point)?, point, along)?, self.rise))
        };
        let profile = if let Size::Fillet(radius) = rolling.size { Profile::Round(radius) } else { Profile::Flat };
        let stations: Option<Vec<_>> = (0..=count).map(station).collect();
        let track = stations.and_then(|stations| Track::fitted(&stations, self.is_closed, profile, settle));
        let track = Arc::new(track.ok_or(Fault::TooTight)?);
        let wall = |tube: Tube, is_inside: bool| Wall {
            source: Source::New(Arc::new(Sheet::of_tube(&tube, &Motion::IDENTITY, 0.0))),
            is_inside,
            is_face: false,
        };
        let face = wall(Tube::blend(track.clone()), profile == Profile::Flat).into_face();
        let sleeve = (profile != Profile::Flat).then(|| wall(Tube::sleeve(track), true));
        let rails = rolling
            .faces
            .into_iter()
            .filter(|_| sleeve.is_some())
            .map(|support| Tangency::with(support, None))
            .collect();
        Ok(Body { region: Region::all(sleeve).and(face.clone()), face, rails })
    }

    /// A rough section at a point near the spine.
    fn hint_at(&self, point: Vec3) -> Option<Section> {
        let nearest = |step: &[(f64, Section)]| {
            let (start, chord) = (step[0].1.spine, step[1].1.spine - step[0].1.spine);
            let share = ((point - start).dot(&chord) / chord.norm_squared()).clamp(0.0, 1.0);
            ((start + chord * share - point).norm_squared(), share)
        };
        let (step, (_, share)) =
            self.guide.windows(2).map(|step| (step, nearest(step))).min_by(|a, b| a.1.0.total_cmp(&b.1.0))?;
        Some(between(&step[0].1, &step[1].1, share))
    }

    /// The plane of a section also cuts a winding body elsewhere, so it counts only within a ball around this stretch.
    pub fn past(&self, ahead: Wall, t: f64, limit: f64) -> Region {
        if t == limit {
            return Region::constant(false);
        }
        let sleeves: Vec<(Vec3, f64)> = (0..=8)
            .filter_map(|step| self.at(if step == 8 { limit } else { t + (limit - t) * f64::from(step) / 8.0 }))
            .map(|section| self.rolling.station(&section, self.rise))
            .map(|station| (station.sleeve_center, station.sleeve_radius))
            .collect();
        let center = Aabb::of_points(sleeves.iter().map(|sleeve| sleeve.0)).center();
        let radius = 1.1 * sleeves.iter().map(|sleeve| (sleeve.0 - center).norm() + sleeve.1).fold(0.0, f64::max);
        Region::all([ahead, Wall::divider(Surface::Sphere { center, radius }, true)])
    }
}

/// Roughly, a share of the way from one section to the next.
fn between(from: &Section, to: &Section, share: f64) -> Section {
    Section {
        spine: from.spine.lerp(&to.spine, share),
        tangent: (to.spine - from.spine).normalize(),
        contacts: [0, 1].map(|side| from.contacts[side].lerp(&to.contacts[side], share)),
        crease: from.crease.lerp(&to.crease, share),
    }
}
