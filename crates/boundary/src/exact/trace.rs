//! Intersections that have no closed form, followed by sweeping one sheet with its meridians.
//!
//! Between two events the crossings keep their order, so each is a branch that can be evaluated exactly anywhere.
//! Branches are then joined wherever just two meet. Where more do, the sheets are tangent, and curves end.

use std::sync::Arc;

use quadra_geometry::{Aabb, Vec3};
use quadra_solid::{Chart, Sheet, Window, eased};

use super::Kernel;
use super::clusters::{Blur, cluster};
use super::meetings::Common;
use super::path::{Meeting, Path};
use crate::sets::Sets;

/// The share of a branch over which it is eased from its junction onto the first point that can be computed.
const BRIDGE: f64 = 1e-4;

/// Its parameter runs through one unit for each branch.
#[derive(Debug)]
pub(super) struct Trace {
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
}

impl Trace {
    pub fn at(&self, u: f64) -> Vec3 {
        let length = self.branches.len() as f64;
        let u = if self.is_closed { u.rem_euclid(length) } else { u.clamp(0.0, length) };
        let number = (u as usize).min(self.branches.len() - 1);
        let (branch, share) = (&self.branches[number], u - number as f64);
        let nearer_end = branch.ends[usize::from(share > 0.5)];
        if share <= 0.0 || share >= 1.0 {
            return nearer_end;
        }
        let curve = self.chart.curve(eased(branch.t, share).0);
        let crossings = self.other.crossings(&curve, branch.s);
        // Rounding can only change the count right at an end.
        if crossings.len() != branch.count {
            return nearer_end;
        }
        curve.at(crossings[branch.index])
            + branch.gaps[usize::from(share > 0.5)] * (1.0 - share.min(1.0 - share) / BRIDGE).max(0.0)
    }

    /// How far out a point may be, for lying where the curve is bridged onto a junction.
    pub fn doubt(&self, u: f64) -> f64 {
        let (point, number) =
            (self.at(u), (u.rem_euclid(self.branches.len() as f64) as usize).min(self.branches.len() - 1));
        let near =
            [number, (number + self.branches.len() - 1) % self.branches.len()].map(|number| &self.branches[number]);
        let ends =
            near.into_iter().flat_map(|branch| branch.ends.into_iter().zip(branch.gaps.map(|gap| 8.0 * gap.norm())));
        ends.filter(|(end, doubt)| (end - point).norm() < *doubt).map(|end| end.1).fold(0.0, f64::max)
    }

    pub fn direction(&self, u: f64) -> Vec3 {
        let (point, chord) = (self.at(u), self.at(u + 1e-3) - self.at(u - 1e-3));
        let place = self.chart.coordinates(point);
        let (curve, drift) = self.chart.curve_and_drift(place.x);
        let normal = drift.at(place.y).cross(&curve.velocity(place.y)).normalize();
        let across = normal.cross(&self.other.normal(point));
        if across.norm() > 1e-5 { across.normalize() * across.dot(&chord).signum() } else { chord.normalize() }
    }
}

pub(super) fn all(kernel: &Kernel, chart: Chart, window: &Window, other: &Sheet, common: &mut Common) {
    let mut branches = Vec::new();
    let halved = |windows: Vec<Window>, _| windows.iter().flat_map(|window| window.halves(true)).collect();
    for window in (0..kernel.halvings).fold(window.in_half_turns(&chart), halved) {
        let events = other.events(&chart, &window);
        for range in events.windows(2) {
            branches.extend(branches_over(&chart, other, Window { t: [range[0], range[1]], s: window.s }));
        }
        for curve in events.into_iter().map(|t| chart.curve(t)) {
            let touches = other.cut_within(&curve, window.s, kernel.touching).touches.into_iter().map(|s| curve.at(s));
            common.touches.extend(touches.filter(|&point| is_tangent(&chart, other, point, 1e-4)));
        }
    }
    let (junctions, blurs) = junctions(kernel, &chart, other, &mut branches);
    let mut at_junction = vec![Vec::new(); blurs.len()];
    for (end, &junction) in junctions.iter().enumerate().filter(|(end, _)| {
        junctions[end ^ 1] != junctions[*end] || is_loop(&chart, other, &branches[end / 2], blurs[junctions[*end]])
    }) {
        at_junction[junction].push(end);
    }
    // Two branches may also meet in a cusp or at an apex, and a curve must end there too.
    let is_smooth = |junction: usize| {
        let point = blurs[junction].at;
        at_junction[junction].len() == 2
            && !is_tangent(&chart, other, point, 1e-4)
            && other.least_radius(point).min(chart.local(point).xy().norm()) > 2.0 * blurs[junction].radius
    };
    let blur_of = |junction: usize| {
        let Blur { at, radius } = blurs[junction];
        let is_real =
            at_junction[junction].len() > 1 || other.least_radius(at).min(chart.local(at).xy().norm()) <= 2.0 * radius;
        (is_real || is_tangent(&chart, other, at, 1e-4)).then_some(radius)
    };
    let mut is_taken = vec![false; branches.len()];
    let (passing, ending): (Vec<usize>, Vec<usize>) =
        at_junction.iter().flatten().partition(|&&end| is_smooth(junctions[end]));
    for first in ending.into_iter().chain(passing) {
        let (mut chain, mut entry, mut exit) = (Vec::new(), Some(first), first);
        while let Some(end) = entry.filter(|end| !std::mem::replace(&mut is_taken[end / 2], true)) {
            let branch @ Branch { t, ends, gaps, .. } = branches[end / 2];
            chain.push(if end % 2 == 0 {
                branch
            } else {
                Branch { t: [t[1], t[0]], ends: [ends[1], ends[0]], gaps: [gaps[1], gaps[0]], ..branch }
            });
            exit = end ^ 1;
            entry =
                at_junction[junctions[exit]].iter().copied().find(|&next| next != exit && is_smooth(junctions[exit]));
        }
        if !chain.is_empty() {
            let (range, is_closed) = ([0.0, chain.len() as f64], is_smooth(junctions[first]));
            let path = Path::Traced(Arc::new(Trace {
                chart: chart.clone(),
                other: other.clone(),
                branches: chain,
                is_closed,
            }));
            common.curves.push(Meeting {
                path,
                range,
                ends: (!is_closed).then(|| [first, exit].map(|end| blur_of(junctions[end]))),
            });
        }
    }
}

/// Whether a branch with both ends at one junction leaves it at all.
fn is_loop(chart: &Chart, other: &Sheet, branch: &Branch, junction: Blur) -> bool {
    let curve = chart.curve((branch.t[0] + branch.t[1]) / 2.0);
    other
        .crossings(&curve, branch.s)
        .get(branch.index)
        .is_some_and(|&s| (curve.at(s) - junction.at).norm() > 2.0 * junction.radius)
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
    let middle = t[0] + 0.437 * (t[1] - t[0]);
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
            ends: ends.each_ref().map(|(curve, at)| curve.at(at[index])),
        })
        .collect()
}

/// Finds where the branches' ends meet. Returns the junction of each end, two for each branch, and the junctions.
fn junctions(kernel: &Kernel, chart: &Chart, other: &Sheet, branches: &mut [Branch]) -> (Vec<usize>, Vec<Blur>) {
    let size = kernel.model.tolerance().size;
    let ends: Vec<Blur> =
        branches.iter().flat_map(|branch| branch.ends).map(|at| Blur { at, radius: 1e-6 * size }).collect();
    let (mut junctions, mut blurs) = cluster(&ends);
    // Where the contact is of higher order, rounding hides the curve over a stretch, and leaves its ends loose.
    let is_loose = |&junction: &usize| {
        junctions.iter().filter(|&&own| own == junction).count() % 2 == 1
            || is_tangent(chart, other, blurs[junction].at, 1e-3)
    };
    let (loose, mut sets) = ((0..blurs.len()).filter(is_loose).collect::<Vec<usize>>(), Sets::new(blurs.len()));
    for (a, b) in loose.iter().enumerate().flat_map(|(rank, &a)| loose[rank + 1..].iter().map(move |&b| (a, b))) {
        let middle = chart.coordinates((blurs[a].at + blurs[b].at) / 2.0);
        let is_near = (blurs[a].at - blurs[b].at).norm() < 3e-3 * size;
        if is_near && other.level(chart.point(middle.x, middle.y)).abs() < 0.05 * kernel.touching {
            sets.join(a as u32, b as u32);
        }
    }
    junctions.iter_mut().for_each(|junction| *junction = sets.find(*junction as u32) as usize);
    for (number, junction) in blurs.iter_mut().enumerate().filter(|(number, _)| junctions.contains(number)) {
        let members = || ends.iter().zip(&junctions).filter(|end| *end.1 == number).map(|end| end.0.at);
        let place = chart.coordinates(Aabb::of_points(members()).center());
        junction.at = chart.point(place.x, place.y);
        junction.radius = members().map(|end| 2.0 * (end - junction.at).norm()).fold(junction.radius, f64::max);
    }
    for (end, &junction) in junctions.iter().enumerate() {
        let branch = &mut branches[end / 2];
        (branch.ends[end % 2], branch.gaps[end % 2]) = (blurs[junction].at, blurs[junction].at - ends[end].at);
    }
    (junctions, blurs)
}
