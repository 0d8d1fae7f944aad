//! Choosing points along an edge, closely enough for its chords and for the charts of its faces.

use std::f64::consts::{FRAC_PI_4, TAU};

use quadra_geometry::tolerance::ANGULAR;
use quadra_geometry::{Vec2, Vec3};
use quadra_solid::Curve;
use smallvec::SmallVec;

use crate::evaluator::within;
use crate::{Domain, Edge, Path, Vertex, unwrapped};

/// However small a circle is, none of its chords spans more than this angle.
pub const COARSEST_STEP: f64 = TAU / 24.0;
/// The most times that a step is halved. Only an edge that passes beside a pole needs so many.
const DEEPEST: u32 = 12;
/// However vague its ends are, an edge may have chords down to this share of its length.
const SHORTEST: f64 = 1e-3;
/// A step may be this much longer than is allowed, lest rounding double the samples of a circle.
const LEEWAY: f64 = 1.001;

#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub u: f64,
    pub point: Vec3,
}

impl Sample {
    pub fn of(path: &Path, u: f64) -> Sample {
        Sample { u, point: path.at(u) }
    }
}

/// A curved sheet, and the most that a chord on it may span of `t` and of `s`.
pub type Limit<'a> = (&'a Domain, Vec2);

/// The whole number of steps that `count` needs. Rounding error just above one adds no step.
pub fn whole_steps(count: f64) -> f64 {
    (count - 1e-6).ceil()
}

/// The angle of a chord that strays `error` from its circle.
pub fn chord_angle(radius: f64, error: f64) -> f64 {
    4.0 * (error / radius / 2.0).min(1.0).sqrt().asin()
}

/// Close enough to follow the edge round a chart.
pub(crate) fn rough(edge: &Edge, domain: &Domain, vertices: &[Vertex]) -> Vec<Sample> {
    if edge.path.is_line() || edge.seam.is_some() || domain.rate_along(&edge.path).is_some() {
        let count = if edge.path.is_line() {
            2
        } else {
            ((edge.range[1] - edge.range[0]) / FRAC_PI_4).ceil().max(2.0) as usize
        };
        return evenly(edge.range, count).chain([edge.range[1]]).map(|u| Sample::of(&edge.path, u)).collect();
    }
    let turn = 2.0 * COARSEST_STEP;
    let limit = [(domain, Vec2::new(turn, if domain.chart.is_doubly_curved() { turn } else { f64::INFINITY }))];
    Sampler::new(edge, if domain.chart.is_flat() { &[] } else { &limit }, vertices, f64::INFINITY).samples()
}

/// From end to end. No chord strays more than `tolerance`, or spans more of a sheet than its limit.
pub fn fine(edge: &Edge, limits: &[Limit], vertices: &[Vertex], tolerance: f64) -> Vec<Sample> {
    if edge.path.is_line() {
        return edge.range.map(|u| Sample::of(&edge.path, u)).to_vec();
    }
    Sampler::new(edge, limits, vertices, tolerance).samples()
}

/// Without the last.
fn evenly(range: [f64; 2], count: usize) -> impl Iterator<Item = f64> {
    (0..count).map(move |step| within(range, step as f64 / count as f64))
}

struct Sampler<'a> {
    edge: &'a Edge,
    /// Those for which the edge is no parallel.
    limits: SmallVec<[Limit<'a>; 2]>,
    /// For each of those, the parameters of the ends that are at its poles.
    poles: SmallVec<[[f64; 2]; 2]>,
    /// What the other limits allow.
    longest_step: f64,
    tolerance: f64,
    /// Chords shorter than this are within the tolerance of the ends.
    shortest: f64,
}

#[derive(Clone)]
struct Placed {
    sample: Sample,
    /// In each limit's chart. `None` at a pole.
    places: SmallVec<[Option<Vec2>; 2]>,
}

impl<'a> Sampler<'a> {
    fn new(edge: &'a Edge, all: &[Limit<'a>], vertices: &[Vertex], tolerance: f64) -> Sampler<'a> {
        let vertex = |end: usize| vertices.get(edge.ends[end] as usize);
        let (mut limits, mut longest_step) = (SmallVec::<[Limit; 2]>::new(), COARSEST_STEP);
        for &(domain, most) in all {
            match edge.seam {
                Some(axis) => longest_step = longest_step.min(most[1 - usize::from(axis)]),
                None if domain.rate_along(&edge.path).is_some() => longest_step = longest_step.min(most.x),
                None => limits.push((domain, most)),
            }
        }
        let at_pole = |domain: &Domain, end: usize| {
            if vertex(end).is_some_and(|vertex| domain.is_pole(vertex)) { edge.range[end] } else { f64::NAN }
        };
        let poles = limits.iter().map(|limit| [0, 1].map(|end| at_pole(limit.0, end))).collect();
        if limits.is_empty() && matches!(edge.path, Path::Conic(_)) {
            return Sampler { edge, limits, poles, longest_step, tolerance, shortest: 0.0 };
        }
        let span = (edge.middle() - edge.path.at(edge.range[0])).norm();
        let doubt_at = |end: usize| {
            let off_path = |vertex: &Vertex| (edge.path.at(edge.range[end]) - vertex.point).norm();
            vertex(end).map_or(0.0, |vertex| vertex.tolerance.min(SHORTEST * span).max(off_path(vertex)))
        };
        let shortest = 2.0 * doubt_at(0).max(doubt_at(1));
        Sampler { edge, limits, poles, longest_step, tolerance, shortest }
    }

    fn placed(&self, u: f64) -> Placed {
        let sample = Sample::of(&self.edge.path, u);
        let place = |(limit, poles): (&Limit, &[f64; 2])| {
            (!poles.contains(&u)).then(|| limit.0.chart.coordinates(sample.point))
        };
        Placed { sample, places: self.limits.iter().zip(&self.poles).map(place).collect() }
    }

    /// How many times too long a step is, for the sheet that minds most.
    fn excess(&self, from: &Placed, to: &Placed) -> f64 {
        let steps = from.places.iter().zip(&to.places).zip(&self.limits).filter_map(|((from, to), limit)| {
            let step = ((*to)? - (*from)?).map(|angle| unwrapped(angle, 0.0).abs());
            Some(step.component_div(&limit.1).max())
        });
        steps.fold(0.0, f64::max)
    }

    fn samples(&self) -> Vec<Sample> {
        let (path, range @ [from, to]) = (&self.edge.path, self.edge.range);
        let starts: Vec<f64> = match *path {
            Path::Conic(Curve::Line { .. }) => vec![from],
            Path::Conic(Curve::Ellipse { u, v, .. }) => {
                let mean = (u.norm_squared() + v.norm_squared()) / 2.0;
                let major = (mean + (u.norm_squared() - mean).hypot(u.dot(&v))).sqrt();
                let mut count =
                    whole_steps((to - from) / chord_angle(major, self.tolerance).min(self.longest_step)).max(2.0);
                let [first, second] = [from, from + (to - from) / count].map(|u| self.placed(u));
                count = whole_steps(count * self.excess(&first, &second).clamp(1.0, 8.0));
                // With a point at each quarter, a whole circle's mesh is as wide as the circle.
                let count =
                    if to - from > TAU - ANGULAR { (count as usize).next_multiple_of(4) } else { count as usize };
                if self.limits.is_empty() {
                    return evenly(range, count).chain([to]).map(|u| Sample::of(path, u)).collect();
                }
                evenly(range, count).collect()
            }
            Path::Traced(_) => path.joints(range).windows(2).flat_map(|ends| evenly([ends[0], ends[1]], 3)).collect(),
        };
        let mut samples = vec![self.placed(from)];
        for u in starts.into_iter().skip(1).chain([to]) {
            self.extend(&mut samples, self.placed(u), 0);
        }
        if let Path::Traced(_) = path {
            self.thin(&mut samples);
        }
        samples.into_iter().map(|placed| placed.sample).collect()
    }

    fn extend(&self, samples: &mut Vec<Placed>, next: Placed, depth: u32) {
        let last = &samples[samples.len() - 1];
        let is_hasty = self.excess(last, &next) > LEEWAY;
        let may_halve = depth < DEEPEST && (next.sample.point - last.sample.point).norm() > self.shortest;
        if may_halve && (is_hasty || matches!(self.edge.path, Path::Traced(_))) {
            let middle = self.placed((last.sample.u + next.sample.u) / 2.0);
            // The middle sample is not quite where the arc strays most.
            if is_hasty || self.strays(last, &next, &middle, 0.7) {
                self.extend(samples, middle, depth + 1);
                return self.extend(samples, next, depth + 1);
            }
        }
        samples.push(next);
    }

    /// Whether a point is further from a chord than this share of what is allowed.
    fn strays(&self, from: &Placed, to: &Placed, between: &Placed, share: f64) -> bool {
        let chord = to.sample.point - from.sample.point;
        let gap = (between.sample.point - from.sample.point).cross(&chord).norm() / chord.norm();
        gap.is_nan() || gap > share * self.tolerance.min(COARSEST_STEP / 8.0 * chord.norm())
    }

    /// A traced curve's parameter crawls near its joints, which leaves points in clumps.
    fn thin(&self, samples: &mut Vec<Placed>) {
        /// A step this much shorter than its neighbour is part of a clump.
        const CLUMP: f64 = 0.15;
        let (mut kept, mut first_dropped) = (vec![samples[0].clone()], 1);
        for (rank, three) in samples.windows(3).enumerate() {
            let last = &kept[kept.len() - 1];
            let [before, after] = [last, &three[2]].map(|other| (other.sample.point - three[1].sample.point).norm());
            let is_clumped = before.min(after) < CLUMP * before.max(after) && self.excess(last, &three[2]) <= LEEWAY;
            let is_spare =
                before.min(after) <= self.shortest || (is_clumped && !self.strays(last, &three[2], &three[1], 0.3));
            // Dropping one after another must not leave a long chord across those that went first.
            let is_needed = before > self.shortest
                && samples[first_dropped..rank + 2].iter().any(|dropped| self.strays(last, &three[2], dropped, 0.9));
            if !is_spare || is_needed || (kept.len() == 1 && rank + 3 == samples.len()) {
                kept.push(three[1].clone());
                first_dropped = rank + 2;
            }
        }
        kept.extend(samples.pop());
        *samples = kept;
    }
}
