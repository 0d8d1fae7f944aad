//! Choosing the points of an edge, once, for all the faces that share it.

use std::f64::consts::TAU;

use quadra_geometry::{Vec2, Vec3};
use quadra_solid::Curve;
use smallvec::SmallVec;

use super::graph::{Graph, Link};
use super::layout::Layout;
use super::path::Path;
use crate::mesh::{COARSEST_STEP, chord_angle};

const DEEPEST: u32 = 12;

/// A curved sheet, and the most that a chord on it may span of `t` and of `s`.
pub(super) type Pace<'a> = (&'a Layout, Vec2);

/// Close enough to follow the edge round a chart.
pub(super) fn rough(link: &Link, layout: &Layout, graph: &Graph) -> Vec<f64> {
    let turn = 2.0 * COARSEST_STEP;
    let pace = Vec2::new(turn, if layout.chart.is_doubly_curved() { turn } else { f64::INFINITY });
    Sampler::new(link, &[(layout, pace)], graph, f64::INFINITY).samples(2)
}

/// Its parameters, from end to end. No chord strays more than `tolerance`, or outruns a sheet's pace.
pub(super) fn fine(link: &Link, paces: &[Pace], graph: &Graph, tolerance: f64) -> Vec<f64> {
    if link.path.is_line() {
        return link.range.to_vec();
    }
    Sampler::new(link, paces, graph, tolerance).samples(2)
}

struct Sampler<'a> {
    link: &'a Link,
    paces: &'a [Pace<'a>],
    /// For each pace, the parameters of the ends that are at its poles.
    poles: SmallVec<[[f64; 2]; 2]>,
    tolerance: f64,
    /// Chords shorter than this are within the doubt about the ends.
    shortest: f64,
}

#[derive(Clone)]
struct Sample {
    u: f64,
    point: Vec3,
    /// In each pace's chart. `None` at a pole.
    places: SmallVec<[Option<Vec2>; 2]>,
}

impl<'a> Sampler<'a> {
    fn new(link: &'a Link, paces: &'a [Pace], graph: &Graph, tolerance: f64) -> Sampler<'a> {
        let vertex = |end: usize| link.ends.map(|ends| &graph.vertices[ends[end] as usize]);
        let at_pole = |layout: &Layout, end: usize| {
            if vertex(end).is_some_and(|vertex| layout.is_pole(vertex)) { link.range[end] } else { f64::NAN }
        };
        let poles = paces.iter().map(|pace| [0, 1].map(|end| at_pole(pace.0, end))).collect();
        let shortest = 2.0 * (0..2).filter_map(vertex).map(|vertex| vertex.radius).fold(0.0, f64::max);
        Sampler { link, paces, poles, tolerance, shortest }
    }

    fn sample(&self, u: f64) -> Sample {
        let point = self.link.path.at(u);
        let place = |(pace, poles): (&Pace, &[f64; 2])| (!poles.contains(&u)).then(|| pace.0.chart.coordinates(point));
        Sample { u, point, places: self.paces.iter().zip(&self.poles).map(place).collect() }
    }

    /// How many times too far the step goes, for the sheet that minds most.
    fn haste(&self, from: &Sample, to: &Sample) -> f64 {
        let steps = from.places.iter().zip(&to.places).zip(self.paces).filter_map(|((from, to), pace)| {
            let step = ((*to)? - (*from)?).map(|angle| super::layout::unwrapped(angle, 0.0).abs());
            Some(step.component_div(&pace.1).max())
        });
        steps.fold(0.0, f64::max)
    }

    fn samples(&self, least: usize) -> Vec<f64> {
        let range @ [from, to] = self.link.range;
        let evenly = |[from, to]: [f64; 2], count: usize| {
            (0..count).map(move |step| from + (to - from) * step as f64 / count as f64)
        };
        let starts: Vec<f64> = match self.link.path {
            Path::Conic(Curve::Line { .. }) => evenly(range, least).collect(),
            Path::Conic(Curve::Ellipse { u, v, .. }) => {
                let step = chord_angle(u.norm().max(v.norm()), self.tolerance).min(COARSEST_STEP);
                let mut count = ((to - from) / step - 1e-9).ceil().max(1.0);
                let [first, second] = [from, from + (to - from) / count].map(|u| self.sample(u));
                count = (count * self.haste(&first, &second).clamp(1.0, 8.0) - 1e-6).ceil();
                // With a point at each quarter, a whole circle's mesh is as wide as the circle.
                let count = if to - from > TAU - 1e-9 { (count as usize).next_multiple_of(4) } else { count as usize };
                evenly(range, count.max(least)).collect()
            }
            Path::Traced(_) => {
                self.link.path.joints(range).windows(2).flat_map(|ends| evenly([ends[0], ends[1]], 3)).collect()
            }
        };
        let mut samples = vec![self.sample(from)];
        for u in starts.into_iter().skip(1).chain([to]) {
            self.extend(&mut samples, self.sample(u), 0);
        }
        if let Path::Traced(_) = self.link.path {
            self.thin(&mut samples);
        }
        samples.into_iter().map(|sample| sample.u).collect()
    }

    fn extend(&self, samples: &mut Vec<Sample>, next: Sample, depth: u32) {
        let last = &samples[samples.len() - 1];
        let middle = (last.u + next.u) / 2.0;
        let is_bent =
            || matches!(self.link.path, Path::Traced(_)) && self.strays(last, &next, self.link.path.at(middle), 0.7);
        if depth < DEEPEST
            && (next.point - last.point).norm() > self.shortest
            && (self.haste(last, &next) > 1.001 || is_bent())
        {
            self.extend(samples, self.sample(middle), depth + 1);
            return self.extend(samples, next, depth + 1);
        }
        samples.push(next);
    }

    fn strays(&self, from: &Sample, to: &Sample, between: Vec3, share: f64) -> bool {
        let chord = to.point - from.point;
        let gap = (between - from.point).cross(&chord).norm() / chord.norm();
        gap.is_nan() || gap > share * self.tolerance.min(COARSEST_STEP / 8.0 * chord.norm())
    }

    /// A traced curve's parameter crawls near its joints, which leaves points in clumps.
    fn thin(&self, samples: &mut Vec<Sample>) {
        let mut kept = vec![samples[0].clone()];
        for (rank, three) in samples.windows(3).enumerate() {
            let last = &kept[kept.len() - 1];
            let [before, after] = [last, &three[2]].map(|other| (other.point - three[1].point).norm());
            let is_clumped = before.min(after) < 0.15 * before.max(after) && self.haste(last, &three[2]) <= 1.001;
            let is_spare = before.min(after) <= self.shortest
                || (is_clumped && !self.strays(last, &three[2], three[1].point, 0.3));
            if !is_spare || (kept.len() == 1 && rank + 3 == samples.len()) {
                kept.push(three[1].clone());
            }
        }
        kept.extend(samples.pop());
        *samples = kept;
    }
}
