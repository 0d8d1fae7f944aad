//! The inside of an outline as a formula: a decision tree that cuts the plane into trapezoids.
//!
//! Each edge decides only within its own trapezoid, so edges that join smoothly are never compared with each other,
//! and pruning to a small region leaves a few ops however long the outline is.

use quadra_geometry::Vec2;

use super::{Outline, corners_of};
use crate::Formula;

/// Turns the decisions in the profile's plane into sides of surfaces.
pub(crate) trait Sweep {
    fn below(&mut self, y: f64) -> Formula;
    fn left_of(&mut self, x: f64) -> Formula;
    /// The outline's own side of the whole line or circle of an edge, unless the edge lies left of all space.
    fn within(&mut self, edge: usize) -> Option<Formula>;
    /// Part of an edge is so nearly level that a model may merge the planes at its ends.
    fn nearly_level(&mut self, edge: usize, heights: [f64; 2]);
}

/// A stretch of an edge that is monotone in x and y, and not level.
#[derive(Clone, Copy, PartialEq)]
struct Strand {
    edge: usize,
    low: Vec2,
    high: Vec2,
    /// Centre and radius.
    circle: Option<(Vec2, f64)>,
    /// The inside is on its left.
    rises: bool,
}

/// With more strands than this, a wide cell is first halved across x.
const CROWDED: usize = 8;

pub(crate) fn formula(outline: &Outline, sweep: &mut impl Sweep) -> Formula {
    let edges = outline.edges();
    let turns_left = |i: usize| edges[i].direction(1.0).perp(&edges[(i + 1) % edges.len()].direction(0.0)) > 1e-3;
    if edges.len() == 1 || (edges.len() <= 32 && !outline.has_arcs() && (0..edges.len()).all(turns_left)) {
        let sides: Option<Vec<Formula>> = (0..edges.len()).map(|edge| sweep.within(edge)).collect();
        if let Some(sides) = sides {
            return Formula::all(sides);
        }
    }
    let mut strands = Vec::new();
    for (index, edge) in edges.iter().enumerate() {
        for ends in edge.quadrant_stops().windows(2).filter(|ends| ends[0].y != ends[1].y) {
            let rises = ends[0].y < ends[1].y;
            let (low, high) = if rises { (ends[0], ends[1]) } else { (ends[1], ends[0]) };
            if high.y - low.y < 1e-3 * (high - low).norm() {
                sweep.nearly_level(index, [low.y, high.y]);
            }
            strands.push(Strand { edge: index, low, high, circle: edge.center.map(|c| (c, edge.radius())), rises });
        }
    }
    let everywhere = [f64::NEG_INFINITY, f64::INFINITY];
    Builder { sweep }.cell(strands, Border::default(), everywhere)
}

/// The state of a cell's left border: inside from the bottom or not, and the heights at which that changes.
#[derive(Clone, Default)]
struct Border {
    starts_inside: bool,
    changes: Vec<f64>,
}

impl Border {
    fn split(&self, y: f64) -> [Border; 2] {
        let part = |keep: &dyn Fn(f64) -> bool| self.changes.iter().copied().filter(|&at| keep(at)).collect::<Vec<_>>();
        let flips = part(&|at| at <= y).len() % 2 == 1;
        [
            Border { starts_inside: self.starts_inside, changes: part(&|at| at < y) },
            Border { starts_inside: self.starts_inside != flips, changes: part(&|at| at > y) },
        ]
    }

    /// The border to the right of `strands`: each flips the state over its height.
    fn beyond(&self, strands: &[Strand], [bottom, top]: [f64; 2]) -> Border {
        let mut heights: Vec<f64> = strands.iter().flat_map(|strand| [strand.low.y, strand.high.y]).collect();
        heights.extend(&self.changes);
        heights.sort_by(f64::total_cmp);
        let flips = heights.iter().filter(|&&y| y <= bottom).count() % 2 == 1;
        let odd_runs = heights.chunk_by(|a, b| a == b).filter(|run| run.len() % 2 == 1);
        let changes = odd_runs.map(|run| run[0]).filter(|&y| y > bottom && y < top).collect();
        Border { starts_inside: self.starts_inside != flips, changes }
    }
}

struct Builder<'a, S> {
    sweep: &'a mut S,
}

impl<S: Sweep> Builder<'_, S> {
    /// A rectangular cell. The strands are clipped to it in x, but may run on above and below `slab`.
    fn cell(&mut self, strands: Vec<Strand>, border: Border, slab: [f64; 2]) -> Formula {
        let Some(x) = upright_cut(&strands, slab) else { return self.trapezoid(strands, border, slab, true) };
        let (mut left, mut right) = (Vec::new(), Vec::new());
        for strand in strands {
            let [before, after] = strand.split_at_x(x);
            left.extend(before.filter(|part| part.meets(slab)));
            right.extend(after.filter(|part| part.meets(slab)));
        }
        let between = border.beyond(&left, slab);
        Formula::choice(self.sweep.left_of(x), self.cell(left, border, slab), self.cell(right, between, slab))
    }

    fn trapezoid(&mut self, strands: Vec<Strand>, border: Border, slab: [f64; 2], is_rectangle: bool) -> Formula {
        let mut spanning: Vec<&Strand> = strands.iter().filter(|s| s.low.y <= slab[0] && s.high.y >= slab[1]).collect();
        if !spanning.is_empty() {
            let (middle, y) = (spanning.len() / 2, (slab[0] + slab[1]) / 2.0);
            let divider = **spanning.select_nth_unstable_by(middle, |a, b| a.x_at(y).total_cmp(&b.x_at(y))).1;
            let others = strands.iter().filter(|s| **s != divider);
            let (left, right) = others.partition(|strand| {
                let y = (strand.low.y.max(slab[0]) + strand.high.y.min(slab[1])) / 2.0;
                strand.x_at(y) < divider.x_at(y)
            });
            let beyond = Border { starts_inside: !divider.rises, changes: Vec::new() };
            let (left, right) = (self.trapezoid(left, border, slab, false), self.trapezoid(right, beyond, slab, false));
            return Formula::choice(self.left_of_strand(&divider), left, right);
        }
        let ends =
            strands.iter().flat_map(|strand| [strand.low.y, strand.high.y]).chain(border.changes.iter().copied());
        let mut heights: Vec<f64> = ends.filter(|&y| y > slab[0] && y < slab[1]).collect();
        if heights.is_empty() {
            return Formula::constant(border.starts_inside);
        }
        let middle = heights.len() / 2;
        let y = *heights.select_nth_unstable_by(middle, f64::total_cmp).1;
        let [lower, upper] = border.split(y);
        let [lower, upper] = [(lower, [slab[0], y]), (upper, [y, slab[1]])].map(|(border, slab)| {
            let strands = strands.iter().copied().filter(|strand| strand.meets(slab)).collect();
            if is_rectangle { self.cell(strands, border, slab) } else { self.trapezoid(strands, border, slab, false) }
        });
        Formula::choice(self.sweep.below(y), lower, upper)
    }

    fn left_of_strand(&mut self, strand: &Strand) -> Formula {
        let Some(within) = self.sweep.within(strand.edge) else { return Formula::constant(false) };
        let left = if strand.rises { within } else { within.negated() };
        match strand.circle {
            None => left,
            Some((center, _)) if strand.is_right_of(center) => Formula::any([self.sweep.left_of(center.x), left]),
            Some((center, _)) => Formula::all([self.sweep.left_of(center.x), left]),
        }
    }
}

/// Where to halve a crowded cell that is wider than tall: between corners, and through few strands.
fn upright_cut(strands: &[Strand], slab: [f64; 2]) -> Option<f64> {
    let [low, high] = corners_of(strands.iter().flat_map(|strand| [strand.low, strand.high]));
    if strands.len() <= CROWDED || high.x - low.x < high.y.min(slab[1]) - low.y.max(slab[0]) {
        return None;
    }
    let mut xs: Vec<f64> = strands.iter().flat_map(|strand| [strand.low.x, strand.high.x]).collect();
    xs.sort_by(f64::total_cmp);
    let central = xs[xs.len() * 3 / 8..=xs.len() * 5 / 8].windows(2);
    let gap = central.max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])))?;
    let x = gap[0] + 0.4713 * (gap[1] - gap[0]);
    let cut: Vec<&Strand> = strands.iter().filter(|strand| (strand.low.x < x) != (strand.high.x < x)).collect();
    let is_clean = |strand: &&Strand| {
        let y = strand.y_at(x);
        (y - strand.low.y).min(strand.high.y - y) > 1e-6 * (high.x - low.x)
    };
    (gap[1] - gap[0] > 1e-7 * (high.x - low.x) && cut.len() * 4 <= strands.len() && cut.iter().all(is_clean))
        .then_some(x)
}

impl Strand {
    fn meets(&self, [bottom, top]: [f64; 2]) -> bool {
        self.low.y < top && self.high.y > bottom
    }

    fn is_right_of(&self, center: Vec2) -> bool {
        self.low.x + self.high.x > 2.0 * center.x
    }

    fn x_at(&self, y: f64) -> f64 {
        self.other_coordinate(1, y)
    }

    fn y_at(&self, x: f64) -> f64 {
        self.other_coordinate(0, x)
    }

    fn other_coordinate(&self, known: usize, value: f64) -> f64 {
        let (sought, low, high) = (1 - known, self.low, self.high);
        let found = match self.circle {
            None => low[sought] + (high[sought] - low[sought]) * (value - low[known]) / (high[known] - low[known]),
            Some((center, radius)) => {
                let offset = (radius * radius - (value - center[known]).powi(2)).max(0.0).sqrt();
                center[sought] + offset.copysign(low[sought] + high[sought] - 2.0 * center[sought])
            }
        };
        found.clamp(low[sought].min(high[sought]), low[sought].max(high[sought]))
    }

    /// Its parts to the left and to the right of `x`.
    fn split_at_x(self, x: f64) -> [Option<Strand>; 2] {
        let starts_left = self.low.x < x;
        let parts = if starts_left == (self.high.x < x) {
            [Some(self), None]
        } else {
            let point = Vec2::new(x, self.y_at(x));
            [Some(Strand { high: point, ..self }), Some(Strand { low: point, ..self })]
        };
        if starts_left { parts } else { [parts[1], parts[0]] }
    }
}
