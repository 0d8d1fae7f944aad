//! The surface of a stretched face, or of a general blend, as a rational B-spline.
//!
//! A circle is exactly a chain of rational quadratic arcs, so a surface of revolution is their product with its meridian.
//! An uneven scale or a shear only moves the control points. A blend's sections are exact in the same way, and each of
//! their control points is followed along the spine by a cubic spline.

use std::f64::consts::{FRAC_PI_2, TAU};

use quadra_geometry::{Vec2, Vec3};
use quadra_solid::{Chart, Curve};
use quadra_topology::{Face, Topology, sampling};

use super::Spline;

/// The surface reaches this share of its face's span beyond that face, where it can.
const MARGIN: f64 = 0.02;
/// A span within this angle of a whole turn is one.
const WHOLE: f64 = 1e-6;
/// A face that falls short of a turn by less than this angle, which sampling may lose, goes right round.
const WHOLE_TURN: f64 = 1e-3;
/// Along a blend, the surface is within this share of the model's size of the true one.
const ERROR: f64 = 1e-8;
/// Its steps are halved at most this many times, each of which cuts that error sixteenfold.
const MOST_ROUNDS: usize = 8;

/// Its first parameter goes with the chart's `t`, and its second with `s`.
#[derive(Clone, Debug)]
pub struct RationalSurface {
    pub axes: [Axis; 2],
    /// For each control along the first axis, the points and weights along the second.
    pub controls: Vec<Vec<(Vec3, f64)>>,
}

/// One of a surface's parameters.
#[derive(Clone, Debug)]
pub struct Axis {
    range: [f64; 2],
    /// Of the arcs of a circle. A straight line has none.
    arcs: usize,
    /// The knots of a cubic spline, if it is one instead.
    cubic: Vec<f64>,
}

impl Axis {
    fn angle(range: [f64; 2]) -> Axis {
        Axis { range, arcs: ((range[1] - range[0]) / FRAC_PI_2 - WHOLE).ceil().max(1.0) as usize, cubic: Vec::new() }
    }

    fn line(range: [f64; 2]) -> Axis {
        Axis { range, arcs: 0, cubic: Vec::new() }
    }

    pub fn degree(&self) -> usize {
        if self.cubic.is_empty() { 1 + usize::from(self.arcs > 0) } else { 3 }
    }

    pub fn is_closed(&self) -> bool {
        self.degree() > 1 && (self.range[1] - self.range[0] - TAU).abs() < WHOLE
    }

    fn step(&self) -> f64 {
        (self.range[1] - self.range[0]) / self.arcs.max(1) as f64
    }

    /// Each distinct knot, and how often it counts.
    pub fn knots(&self) -> Vec<(f64, usize)> {
        if !self.cubic.is_empty() {
            return self.cubic.chunk_by(|a, b| a == b).map(|run| (run[0], run.len())).collect();
        }
        let last = self.arcs.max(1);
        (0..=last)
            .map(|k| (self.range[0] + self.step() * k as f64, self.degree() + usize::from(k == 0 || k == last)))
            .collect()
    }

    /// The angle and the weight of each control of a circle. It lies that weight's inverse of the radius from the centre.
    fn controls(&self) -> impl Iterator<Item = (f64, f64)> + '_ {
        let half = self.step() / 2.0;
        (0..=2 * self.arcs).map(move |k| (self.range[0] + half * k as f64, if k % 2 == 0 { 1.0 } else { half.cos() }))
    }

    /// The middle of the arc that holds a coordinate or a parameter, and half its angle.
    fn arc_at(&self, value: f64) -> (f64, f64) {
        let arc = ((value - self.range[0]) / self.step()).floor().clamp(0.0, self.arcs as f64 - 1.0);
        (self.range[0] + (arc + 0.5) * self.step(), self.step() / 2.0)
    }

    /// The parameter at a coordinate of the chart. The two agree at the ends and the middle of each arc.
    fn parameter(&self, coordinate: f64) -> f64 {
        if self.arcs == 0 {
            return coordinate;
        }
        let (middle, half) = self.arc_at(coordinate);
        middle + half * ((coordinate - middle) / 2.0).tan() / (half / 2.0).tan()
    }

    /// The inverse of that.
    fn coordinate(&self, parameter: f64) -> f64 {
        if self.arcs == 0 {
            return parameter;
        }
        let (middle, half) = self.arc_at(parameter);
        middle + 2.0 * ((parameter - middle) / half * (half / 2.0).tan()).atan()
    }
}

impl RationalSurface {
    /// One that holds a curved face.
    pub fn of(topology: &Topology, face: &Face) -> RationalSurface {
        let (domain, mut places) = (topology.domain(face), Vec::new());
        let chart = &domain.chart;
        let limit = [(domain, Vec2::new(MARGIN, if chart.is_doubly_curved() { MARGIN } else { f64::INFINITY }) * 2.0)];
        for coedge in topology.loops(face).next().unwrap_or_default() {
            let samples = sampling::fine(topology.edge(coedge), &limit, topology.vertices(), f64::INFINITY);
            topology.add_places(face, coedge, &samples, &mut places);
        }
        let span = |axis: usize| {
            let [low, high] =
                [f64::min, f64::max].map(|pick| places.iter().map(|place| place[axis]).fold(places[0][axis], pick));
            let has_seam = topology.loops(face).flatten().any(|coedge| topology.edge(coedge).seam == Some(axis as u8));
            // A face that goes right round ends at its seam, and no other may close up.
            let room =
                if domain.wraps()[axis] && high - low < TAU { (TAU - (high - low)) / 4.0 } else { f64::INFINITY };
            let is_whole = has_seam && (high - low - TAU).abs() < WHOLE_TURN;
            let margin = (MARGIN * (high - low)).min(room);
            let start = domain.start()[axis] + ((low - domain.start()[axis]) / TAU).round() * TAU;
            if is_whole { [start, start + TAU] } else { [low - margin, high + margin] }
        };
        let ([low, high], [least, most]) = (span(1), chart.s_limits().unwrap_or([f64::MIN, f64::MAX]));
        let range = [low.max(least), high.min(most)];
        let across = if chart.is_doubly_curved() { Axis::angle(range) } else { Axis::line(range) };
        if !chart.is_revolved() {
            let [from, to] = span(0);
            let along =
                chart.t_limits((from + to) / 2.0).map_or([from, to], |ends| [from.max(ends[0]), to.min(ends[1])]);
            return RationalSurface::of_tube(chart, along, across, ERROR * topology.model().tolerance().size);
        }
        let axes = [Axis::angle(span(0)), across];
        let meridian = meridian(chart, &axes[1]);
        let column = |(t, weight): (f64, f64)| {
            let control = |&(place, own): &(Vec2, f64)| {
                let radial = Vec2::new(t.cos(), t.sin()) * (place.x / weight);
                (chart.to_world.point(radial.push(place.y)), weight * own)
            };
            meridian.iter().map(control).collect()
        };
        RationalSurface { controls: axes[0].controls().map(column).collect(), axes }
    }

    fn of_tube(chart: &Chart, along: [f64; 2], across: Axis, error: f64) -> RationalSurface {
        let section = |t: f64| -> Vec<(Vec3, f64)> {
            match chart.curve(t) {
                line @ Curve::Line { .. } => across.range.map(|s| (line.at(s), 1.0)).to_vec(),
                arc @ Curve::Ellipse { center, .. } => {
                    across.controls().map(|(s, weight)| (center + (arc.at(s) - center) / weight, weight)).collect()
                }
            }
        };
        let count = chart.steps_along(along).unwrap_or(0).max(4);
        let mut steps: Vec<f64> =
            (0..=count).map(|k| along[0] + (along[1] - along[0]) * k as f64 / count as f64).collect();
        let (weights, mut splines) = (section(along[0]), Vec::<Spline>::new());
        for _ in 0..MOST_ROUNDS {
            let sections: Vec<_> = steps.iter().map(|&t| section(t)).collect();
            let spline = |k: usize| Spline::through(&sections.iter().map(|own| own[k].0).collect::<Vec<_>>(), &steps);
            splines = (0..weights.len()).filter_map(spline).collect();
            let strays =
                |t: f64| section(t).iter().zip(&splines).any(|(own, spline)| (spline.at(t) - own.0).norm() > error);
            let finer = super::pcurve::halved(&steps, strays);
            if finer.len() == steps.len() {
                break;
            }
            steps = finer;
        }
        let (count, cubic) =
            splines.first().map(|first| (first.controls.len(), first.knots.clone())).unwrap_or_default();
        let column =
            |rank: usize| splines.iter().zip(&weights).map(|(spline, own)| (spline.controls[rank], own.1)).collect();
        RationalSurface {
            controls: (0..count).map(column).collect(),
            axes: [Axis { range: along, arcs: 0, cubic }, across],
        }
    }

    /// Its parameters at a place in the chart.
    pub(super) fn parameters(&self, place: Vec2) -> Vec2 {
        Vec2::from_fn(|k, _| self.axes[k].parameter(place[k]))
    }

    pub(super) fn place(&self, parameters: Vec2) -> Vec2 {
        Vec2::from_fn(|k, _| self.axes[k].coordinate(parameters[k]))
    }
}

/// The controls of the meridian, as distances from the axis and heights, with their weights.
fn meridian(chart: &Chart, axis: &Axis) -> Vec<(Vec2, f64)> {
    if axis.arcs == 0 {
        return axis.range.map(|s| (chart.profile(s), 1.0)).to_vec();
    }
    let center = (chart.profile(0.0) + chart.profile(TAU / 2.0)) / 2.0;
    axis.controls().map(|(s, weight)| (center + (chart.profile(s) - center) / weight, weight)).collect()
}
