//! Intersections that have no closed form, followed by sweeping one sheet with its meridians.
//!
//! Between two events the crossings keep their order, so each is a branch that can be evaluated exactly anywhere.
//! Branches are then joined wherever just two meet. Where more do, the sheets are tangent, and curves end.

use std::sync::Arc;

use quadra_geometry::Vec3;
use quadra_solid::{Chart, Sheet, Window, eased};

use super::Kernel;
use super::clusters::{Blur, cluster};
use super::meetings::Common;
use super::path::{Meeting, Path};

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
        if crossings.len() == branch.count { curve.at(crossings[branch.index]) } else { nearer_end }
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
    for window in window.in_half_turns(&chart) {
        let events = other.events(&chart, &window);
        for range in events.windows(2) {
            branches.extend(branches_over(&chart, other, Window { t: [range[0], range[1]], s: window.s }));
        }
        for curve in events.into_iter().map(|t| chart.curve(t)) {
            let touches = other.cut_within(&curve, window.s, kernel.touching).touches.into_iter().map(|s| curve.at(s));
            common.touches.extend(touches.filter(|&point| is_tangent(&chart, other, point)));
        }
    }
    let (junctions, blurs) = junctions(kernel, &mut branches);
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
            && !is_tangent(&chart, other, point)
            && other.least_radius(point).min(chart.local(point).xy().norm()) > 2.0 * blurs[junction].radius
    };
    let mut is_taken = vec![false; branches.len()];
    let (passing, ending): (Vec<usize>, Vec<usize>) =
        at_junction.iter().flatten().partition(|&&end| is_smooth(junctions[end]));
    for first in ending.into_iter().chain(passing) {
        let (mut chain, mut entry, mut exit) = (Vec::new(), Some(first), first);
        while let Some(end) = entry.filter(|end| !std::mem::replace(&mut is_taken[end / 2], true)) {
            let branch @ Branch { t, ends, .. } = branches[end / 2];
            chain.push(if end % 2 == 0 {
                branch
            } else {
                Branch { t: [t[1], t[0]], ends: [ends[1], ends[0]], ..branch }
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
                ends: (!is_closed).then(|| [first, exit].map(|end| blurs[junctions[end]].radius)),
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

fn is_tangent(chart: &Chart, other: &Sheet, point: Vec3) -> bool {
    let place = chart.coordinates(point);
    let (curve, drift) = chart.curve_and_drift(place.x);
    [drift.at(place.y), curve.velocity(place.y)]
        .iter()
        .all(|along| along.dot(&other.normal(point)).abs() <= 1e-4 * along.norm())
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
        .map(|index| Branch { t, s, index, count, ends: ends.each_ref().map(|(curve, at)| curve.at(at[index])) })
        .collect()
}

/// Moves the branches' ends to where they meet. Returns the junction of each end, two for each branch, and those.
fn junctions(kernel: &Kernel, branches: &mut [Branch]) -> (Vec<usize>, Vec<Blur>) {
    let size = kernel.model.tolerance().size;
    let ends: Vec<Vec3> = branches.iter().flat_map(|branch| branch.ends).collect();
    // An end is as uncertain as its nearest fellow is far. One with none near lies on the window's border.
    let blur = |(index, &at): (usize, &Vec3)| {
        let others = ends.iter().enumerate().filter(|other| other.0 != index);
        let gap = others.map(|other| (other.1 - at).norm()).fold(f64::INFINITY, f64::min);
        Blur { at, radius: if gap < 3e-3 * size { (3.0 * gap).max(3e-6 * size) } else { 3e-6 * size } }
    };
    let (junctions, mut blurs) = cluster(&ends.iter().enumerate().map(blur).collect::<Vec<_>>());
    for (number, junction) in blurs.iter_mut().enumerate() {
        let members = || ends.iter().zip(&junctions).filter(|end| *end.1 == number).map(|end| *end.0);
        junction.at = members().sum::<Vec3>() / members().count() as f64;
        junction.radius = members().map(|end| 4.0 * (end - junction.at).norm()).fold(junction.radius, f64::max);
    }
    junctions.iter().enumerate().for_each(|(end, &junction)| branches[end / 2].ends[end % 2] = blurs[junction].at);
    (junctions, blurs)
}
