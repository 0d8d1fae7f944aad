//! Intersections that have no closed form, followed by sweeping one sheet with its meridians.
//!
//! Between two events the crossings keep their order, so each is a branch that can be evaluated exactly anywhere.
//! Branches are then joined wherever just two meet. Where more do, the sheets are tangent, and curves end.

use std::sync::Arc;

use quadra_geometry::{Aabb, Vec3};
use quadra_solid::{Chart, Sheet, Window, eased, zeros};

use super::{Common, Trace};
use crate::cluster::cluster;
use crate::evaluator::{Evaluator, OFF_MIDDLE, within};
use crate::path::{End, Intersection, Path};
use crate::{Sets, Vertex};

/// The share of a branch over which it is eased from its junction onto the first point that can be computed.
const EASING: f64 = 1e-4;
/// Near a tangency, a branch is tried at shares from its end that halve so many times.
const BRIDGE_TRIALS: i32 = 12;
/// Branches meet if their ends are within this share of the model's size. Where two crossings merge, rounding leaves
/// about its square root between them.
const JUNCTION: f64 = 1e-6;
/// Sheets are tangent at a junction if they are within this angle there.
const TANGENT_AT_JUNCTION: f64 = 1e-4;
/// Within this angle, a junction may be one of several that stand for one contact of higher order.
const NEARLY_TANGENT: f64 = 1e-3;
/// Those are within this share of the model's size of each other,
const LONGEST_CONTACT: f64 = 3e-3;
/// and between them the sheets are within this share of the tolerance.
const HIDDEN_GAP: f64 = 0.05;
/// Half the span of a chord that gives the sense of the curve: short beside a branch, and long beside rounding.
const CHORD: f64 = 1e-3;
/// Surfaces that meet at less than this angle give a worse direction for their curve than a chord does.
const TANGENT: f64 = 1e-5;
/// The crossings are counted in so many places between two events,
const PROBES: u32 = 12;
/// unless those are within this angle. Beside a tangency, rounding alone changes the count.
const SHORTEST_PROBED: f64 = 0.05;
/// A jump is sought in the half of a step that has this share of its motion. A smooth branch has about half in each.
const UNEVEN: f64 = 0.6;
/// The search ends at a motion of this share of the window's height, or a step of this angle.
const LEAST_JUMP: f64 = 1e-3;
const SHORTEST_FOLD: f64 = 1e-6;

/// Its parameter runs through one unit for each branch.
#[derive(Debug)]
pub struct Swept {
    chart: Chart,
    other: Sheet,
    branches: Vec<Branch>,
    is_closed: bool,
}

#[derive(Clone, Copy, Debug)]
struct Branch {
    /// From its start to its end, which may be downwards.
    t: [f64; 2],
    s: [f64; 2],
    /// Which crossing it is, of how many.
    index: usize,
    count: usize,
    ends: [Vec3; 2],
    /// From the last points that can be computed to those ends.
    gaps: [Vec3; 2],
    /// Where the sheets are tangent, rounding scatters the last stretch. It is replaced.
    bridges: [Option<Bridge>; 2],
}

/// A parabola from a junction to a point of a branch that can be trusted.
#[derive(Clone, Copy, Debug)]
struct Bridge {
    /// The share of the branch that it stands for.
    share: f64,
    chord: Vec3,
    /// Four times its offset from the middle of that chord.
    bulge: Vec3,
}

impl Branch {
    /// `None` if rounding has changed the number of crossings.
    fn computed(&self, chart: &Chart, other: &Sheet, share: f64) -> Option<Vec3> {
        let curve = chart.curve(eased(self.t, share).0);
        let crossings = other.crossings(&curve, self.s);
        (crossings.len() == self.count).then(|| curve.at(crossings[self.index]))
    }

    /// For an end at this junction: from twice as far as the farthest point that is lost, or is within its tolerance.
    fn bridge(&self, chart: &Chart, other: &Sheet, end: usize, junction: &Vertex) -> Option<Bridge> {
        let at = |share: f64| self.computed(chart, other, if end == 0 { share } else { 1.0 - share });
        let is_scattered =
            |&share: &f64| at(share).is_none_or(|point| (point - junction.point).norm() < 2.0 * junction.tolerance);
        let share = 2.0 * (2..=BRIDGE_TRIALS).map(|power| 0.5_f64.powi(power)).find(is_scattered)?;
        let chord = at(share)? - junction.point;
        // It also passes through a point further on.
        let beyond = at((1.5 * share).min(0.9)).map_or(chord * 2.0, |point| point - junction.point);
        let x = beyond.dot(&chord) / chord.norm_squared();
        Some(Bridge {
            share,
            chord,
            bulge: if x > 1.1 { (beyond - chord * x) / (x * (1.0 - x)) } else { Vec3::zeros() },
        })
    }

    fn reversed(mut self) -> Branch {
        self.t.reverse();
        self.ends.reverse();
        self.gaps.reverse();
        self.bridges.reverse();
        self
    }
}

impl Swept {
    pub fn length(&self) -> f64 {
        self.branches.len() as f64
    }

    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    pub fn at(&self, u: f64) -> Vec3 {
        let u = if self.is_closed { u.rem_euclid(self.length()) } else { u.clamp(0.0, self.length()) };
        let number = (u as usize).min(self.branches.len() - 1);
        let (branch, share) = (&self.branches[number], u - number as f64);
        let (end, from_end) = (usize::from(share > 0.5), share.min(1.0 - share));
        if from_end <= 0.0 {
            return branch.ends[end];
        }
        if let Some(Bridge { share, chord, bulge }) = branch.bridges[end].filter(|bridge| from_end < bridge.share) {
            let x = from_end / share;
            return branch.ends[end] + (chord + bulge * (1.0 - x)) * x;
        }
        // Rounding can only change the count right at an end.
        let computed = branch.computed(&self.chart, &self.other, share);
        computed.map_or(branch.ends[end], |point| point + branch.gaps[end] * (1.0 - from_end / EASING).max(0.0))
    }

    /// How far out a point may be, for lying where the curve is led onto a junction.
    pub fn doubt(&self, u: f64) -> f64 {
        let (point, count) = (self.at(u), self.branches.len());
        let number = (if self.is_closed { u.rem_euclid(self.length()) } else { u } as usize).min(count - 1);
        let near = [number, (number + count - 1) % count].map(|number| &self.branches[number]);
        let doubts = near.into_iter().flat_map(|branch| {
            let bridged = |end: usize| branch.bridges[end].map_or(0.0, |bridge| bridge.chord.norm());
            [0, 1].map(|end| (branch.ends[end], bridged(end).max(8.0 * branch.gaps[end].norm())))
        });
        doubts.filter(|(end, doubt)| (end - point).norm() < *doubt).map(|end| end.1).fold(0.0, f64::max)
    }

    pub fn direction(&self, u: f64) -> Vec3 {
        let (point, chord) = (self.at(u), self.at(u + CHORD) - self.at(u - CHORD));
        let place = self.chart.coordinates(point);
        let (curve, drift) = self.chart.curve_and_drift(place.x);
        let normal = drift.at(place.y).cross(&curve.velocity(place.y)).normalize();
        let across = normal.cross(&self.other.normal(point));
        if across.norm() > TANGENT { across.normalize() * across.dot(&chord).signum() } else { chord.normalize() }
    }
}

pub(super) fn all(evaluator: &Evaluator, chart: Chart, window: &Window, other: &Sheet, common: &mut Common) {
    let mut branches = Vec::new();
    let halved = |windows: Vec<Window>, _| windows.iter().flat_map(|window| window.halves(true)).collect();
    for window in (0..evaluator.tracing.halvings).fold(window.in_half_turns(&chart), halved) {
        let mut events = other.events(&chart, &window);
        // A curve that runs through a tip has a corner there, though no crossing comes or goes.
        for (tip, place) in other.tips().into_iter().map(|tip| (tip, chart.coordinates(tip))) {
            let t = crate::unwrapped(place.x, within(window.t, 0.5));
            if (chart.point(t, place.y) - tip).norm() <= evaluator.touching && t > window.t[0] && t < window.t[1] {
                events.insert(events.partition_point(|&event| event < t), t);
            }
        }
        if chart.is_doubly_curved() || other.traits().degree > 2 {
            add_hidden_events(&chart, other, window.s, &mut events);
        }
        for range in events.windows(2) {
            branches.extend(branches_over(&chart, other, Window { t: [range[0], range[1]], s: window.s }));
        }
        for curve in events.into_iter().map(|t| chart.curve(t)) {
            let touches =
                other.cut_within(&curve, window.s, evaluator.touching).touches.into_iter().map(|s| curve.at(s));
            common.touches.extend(touches.filter(|&point| is_tangent(&chart, other, point, TANGENT_AT_JUNCTION)));
        }
    }
    let (junctions, vertices) = junctions(evaluator, &chart, other, &mut branches);
    let mut at_junction = vec![Vec::new(); vertices.len()];
    for (end, &junction) in junctions.iter().enumerate().filter(|(end, _)| {
        junctions[end ^ 1] != junctions[*end] || is_loop(&chart, other, &branches[end / 2], vertices[junctions[*end]])
    }) {
        at_junction[junction].push(end);
    }
    // Two branches may also meet in a cusp or at an apex, and a curve must end there too.
    let is_smooth = |junction: usize| {
        let point = vertices[junction].point;
        at_junction[junction].len() == 2
            && !is_tangent(&chart, other, point, TANGENT_AT_JUNCTION)
            && other.least_radius(point).min(from_axis(&chart, point)) > 2.0 * vertices[junction].tolerance
    };
    let end_at = |junction: usize| {
        let Vertex { point: at, tolerance: radius } = vertices[junction];
        let is_real =
            at_junction[junction].len() > 1 || other.least_radius(at).min(from_axis(&chart, at)) <= 2.0 * radius;
        if is_real || is_tangent(&chart, other, at, TANGENT_AT_JUNCTION) { End::Vertex(radius) } else { End::CutOff }
    };
    let mut is_taken = vec![false; branches.len()];
    let (passing, ending): (Vec<usize>, Vec<usize>) =
        at_junction.iter().flatten().partition(|&&end| is_smooth(junctions[end]));
    for first in ending.into_iter().chain(passing) {
        let (mut chain, mut entry, mut exit) = (Vec::new(), Some(first), first);
        while let Some(end) = entry.filter(|end| !std::mem::replace(&mut is_taken[end / 2], true)) {
            chain.push(if end % 2 == 0 { branches[end / 2] } else { branches[end / 2].reversed() });
            exit = end ^ 1;
            entry =
                at_junction[junctions[exit]].iter().copied().find(|&next| next != exit && is_smooth(junctions[exit]));
        }
        if !chain.is_empty() {
            let (range, is_closed) = ([0.0, chain.len() as f64], is_smooth(junctions[first]));
            let path = Path::Traced(Arc::new(Trace::Swept(Swept {
                chart: chart.clone(),
                other: other.clone(),
                branches: chain,
                is_closed,
            })));
            common.curves.push(Intersection {
                path,
                range,
                ends: (!is_closed).then(|| [first, exit].map(|end| end_at(junctions[end]))),
            });
        }
    }
}

/// Where a curve doubles back, two crossings come and go again, which may hide both events. However short that
/// stretch is, a crossing seems to jump across it.
fn add_hidden_events(chart: &Chart, other: &Sheet, s: [f64; 2], events: &mut Vec<f64>) {
    let probe = |t: f64| (t, other.crossings(&chart.curve(t), s));
    let mut hidden = Vec::new();
    for range in events.windows(2).filter(|range| range[1] - range[0] > SHORTEST_PROBED) {
        let place = |rank: u32| within([range[0], range[1]], (f64::from(rank) + 0.5) / f64::from(PROBES));
        let probes: Vec<_> = (0..PROBES).map(|rank| probe(place(rank))).collect();
        let mut pending: Vec<_> = probes.windows(2).map(|pair| [pair[0].clone(), pair[1].clone()]).collect();
        while let Some([from, to]) = pending.pop() {
            if from.1.len() != to.1.len() {
                let sign = |t: f64| if probe(t).1.len() == from.1.len() { 1.0 } else { -1.0 };
                hidden.push(zeros::between(sign, (from.0, 1.0), (to.0, -1.0)));
                continue;
            }
            let moved = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum::<f64>();
            let whole = moved(&from.1, &to.1);
            if whole <= LEAST_JUMP * (s[1] - s[0]) || to.0 - from.0 <= SHORTEST_FOLD {
                continue;
            }
            let middle = probe((from.0 + to.0) / 2.0);
            let halves = [[from, middle.clone()], [middle, to]].into_iter();
            pending.extend(halves.filter(|[a, b]| a.1.len() != b.1.len() || moved(&a.1, &b.1) > UNEVEN * whole));
        }
    }
    events.extend(hidden);
    events.sort_unstable_by(f64::total_cmp);
}

/// Where a sheet meets its axis, it has a tip or a pole. A tube has neither.
fn from_axis(chart: &Chart, point: Vec3) -> f64 {
    if chart.is_revolved() { chart.local(point).xy().norm() } else { f64::INFINITY }
}

/// Whether a branch with both ends at one junction leaves it at all.
fn is_loop(chart: &Chart, other: &Sheet, branch: &Branch, junction: Vertex) -> bool {
    let curve = chart.curve((branch.t[0] + branch.t[1]) / 2.0);
    other
        .crossings(&curve, branch.s)
        .get(branch.index)
        .is_some_and(|&s| (curve.at(s) - junction.point).norm() > 2.0 * junction.tolerance)
}

fn is_tangent(chart: &Chart, other: &Sheet, point: Vec3, angle: f64) -> bool {
    let place = chart.coordinates(point);
    let (curve, drift) = chart.curve_and_drift(place.x);
    [drift.at(place.y), curve.velocity(place.y)]
        .iter()
        .all(|along| along.dot(&other.normal(point)).abs() <= angle * along.norm())
}

/// The branches of a window within which no event lies. Their ends are the last points that can be computed.
fn branches_over(chart: &Chart, other: &Sheet, Window { t, s }: Window) -> Vec<Branch> {
    let crossings = |t: f64| other.crossings(&chart.curve(t), s);
    let middle = within(t, OFF_MIDDLE);
    let count = crossings(middle).len();
    if count == 0 {
        return Vec::new();
    }
    let t = t.map(|end| {
        // Past an end where crossings merge, the last good `t` is a few digits of rounding away.
        let insets = (0..16).map(|power| if power == 0 { 0.0 } else { 10f64.powi(power - 16) });
        let mut tried = insets.map(|inset| end + inset.min((middle - end).abs()).copysign(middle - end));
        tried.find(|&t| crossings(t).len() == count).unwrap_or(middle)
    });
    let ends = t.map(|t| (chart.curve(t), crossings(t)));
    (0..count)
        .map(|index| Branch {
            t,
            s,
            index,
            count,
            gaps: [Vec3::zeros(); 2],
            bridges: [None; 2],
            ends: ends.each_ref().map(|(curve, at)| curve.at(at[index])),
        })
        .collect()
}

/// Finds where the branches' ends meet. Returns the junction of each end, two for each branch, and the junctions.
fn junctions(
    evaluator: &Evaluator,
    chart: &Chart,
    other: &Sheet,
    branches: &mut [Branch],
) -> (Vec<usize>, Vec<Vertex>) {
    let size = evaluator.size();
    let ends: Vec<Vertex> = branches
        .iter()
        .flat_map(|branch| branch.ends)
        .map(|at| Vertex { point: at, tolerance: JUNCTION * size })
        .collect();
    let (junctions, mut vertices) = cluster(&ends);
    let mut junctions: Vec<usize> = junctions.into_iter().map(|junction| junction as usize).collect();
    // Where the contact is of higher order, rounding hides the curve over a stretch, and leaves its ends loose.
    let is_loose = |&junction: &usize| {
        junctions.iter().filter(|&&own| own == junction).count() % 2 == 1
            || is_tangent(chart, other, vertices[junction].point, NEARLY_TANGENT)
    };
    let (loose, mut sets) = ((0..vertices.len()).filter(is_loose).collect::<Vec<usize>>(), Sets::new(vertices.len()));
    for (a, b) in loose.iter().enumerate().flat_map(|(rank, &a)| loose[rank + 1..].iter().map(move |&b| (a, b))) {
        let middle = chart.coordinates((vertices[a].point + vertices[b].point) / 2.0);
        let is_near = (vertices[a].point - vertices[b].point).norm() < LONGEST_CONTACT * size;
        if is_near && other.level(chart.point(middle.x, middle.y)).abs() < HIDDEN_GAP * evaluator.touching {
            sets.join(a as u32, b as u32);
        }
    }
    junctions.iter_mut().for_each(|junction| *junction = sets.find(*junction as u32) as usize);
    for (number, junction) in vertices.iter_mut().enumerate().filter(|(number, _)| junctions.contains(number)) {
        let members = || ends.iter().zip(&junctions).filter(|end| *end.1 == number).map(|end| end.0.point);
        let place = chart.coordinates(Aabb::of_points(members()).center());
        junction.point = chart.point(place.x, place.y);
        junction.tolerance =
            members().map(|end| 2.0 * (end - junction.point).norm()).fold(junction.tolerance, f64::max);
    }
    // A tip is known exactly, and readers of STEP expect a vertex right on it.
    let poles = chart.s_limits().into_iter().flatten().filter(|s| s.is_finite()).map(|s| chart.point(0.0, s));
    for tip in poles.filter(|&pole| other.level(pole).abs() <= evaluator.touching).chain(other.tips()) {
        vertices.iter_mut().filter(|own| (own.point - tip).norm() <= own.tolerance).for_each(|own| own.point = tip);
    }
    for (end, &junction) in junctions.iter().enumerate() {
        let branch = &mut branches[end / 2];
        (branch.ends[end % 2], branch.gaps[end % 2]) =
            (vertices[junction].point, vertices[junction].point - ends[end].point);
        if is_tangent(chart, other, vertices[junction].point, NEARLY_TANGENT) {
            branch.bridges[end % 2] = branch.bridge(chart, other, end % 2, &vertices[junction]);
        }
    }
    for (end, &junction) in junctions.iter().enumerate() {
        let bridged = branches[end / 2].bridges[end % 2].map_or(0.0, |bridge| bridge.chord.norm());
        vertices[junction].tolerance = vertices[junction].tolerance.max(bridged);
    }
    (junctions, vertices)
}
