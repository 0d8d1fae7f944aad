//! The inside of an outline as a formula: a decision tree that cuts the plane into rectangles with one corner each.
//!
//! Each edge decides only near itself, so pruning to a small region leaves a few ops however long the outline is.
//! Edges that join smoothly are never compared: a divider across the joint says which one decides. No divider through
//! a corner runs along the outline, where moving it by the tolerance would move that corner far.

use quadra_geometry::Vec2;

use super::strand::Strand;
use super::{Outline, corners_of};
use crate::Formula;

/// Turns the decisions in the profile's plane into sides of surfaces.
pub(crate) trait Sweep {
    /// Where the coordinate `axis` is less than `value`.
    fn below(&mut self, axis: usize, value: f64) -> Formula;
    /// The outline's own side of the whole line or circle of an edge.
    fn within(&self, edge: usize) -> Formula;
}

/// Its lowest and highest corner.
type Rectangle = [Vec2; 2];

/// Lines that turn by less than this angle join smoothly. Short ones could not be told apart well beyond their corner.
const SMOOTH: f64 = 1e-2;
/// A divider crosses an edge well if the sine of their angle is at least this.
const STEEP: f64 = 0.2;

/// It holds only beyond `least_x`.
pub(crate) fn formula(outline: &Outline, least_x: f64, sweep: &mut impl Sweep) -> Formula {
    let (edges, tolerance) = (outline.edges(), outline.tolerance());
    let turns_left = |i: usize| edges[i].direction(1.0).perp(&edges[(i + 1) % edges.len()].direction(0.0)) > SMOOTH;
    let mut strands = Strand::all(edges, least_x, tolerance);
    if strands.is_empty() {
        return Formula::constant(false);
    }
    if edges.len() == 1 || (edges.len() <= 32 && !outline.has_arcs() && (0..edges.len()).all(turns_left)) {
        strands.dedup_by_key(|strand| strand.number);
        return Formula::all(strands.iter().map(|strand| sweep.within(strand.number)));
    }
    let everywhere = [Vec2::new(least_x, f64::NEG_INFINITY), Vec2::repeat(f64::INFINITY)];
    Builder { sweep, tolerance }.cell(strands, everywhere)
}

struct Builder<'a, S> {
    sweep: &'a mut S,
    tolerance: f64,
}

impl<S: Sweep> Builder<'_, S> {
    /// There is at least one strand, and they are clipped to the cell.
    fn cell(&mut self, mut strands: Vec<Strand>, cell: Rectangle) -> Formula {
        if let Some(divider) = middle_spanning(&strands).map(|at| strands.swap_remove(at)) {
            let (inner, outer) = strands.into_iter().partition(|strand| divider.has_inside(strand.middle()));
            let [inner, outer] = [(inner, true), (outer, false)].map(|(strands, value): (Vec<Strand>, bool)| {
                if strands.is_empty() { Formula::constant(value) } else { self.cell(strands, cell) }
            });
            return Formula::choice(self.side(&divider, cell), inner, outer);
        }
        let Some((axis, value)) = cut_between_corners(&strands) else {
            return match strands[..] {
                [first, second] if first.is_joined[1] => self.corner(&first, &second, cell),
                [first, second] => self.corner(&second, &first, cell),
                _ => self.side(&strands[0], cell),
            };
        };
        let parts = [0, 1].map(|side| strands.iter().filter_map(|strand| strand.split(axis, value)[side]).collect());
        let ([lower, upper], [below, above]) = (parts, halves(cell, axis, value));
        let (lower, upper) = (self.cell(lower, below), self.cell(upper, above));
        self.divided(axis, value, [lower, upper])
    }

    fn divided(&mut self, axis: usize, value: f64, [lower, upper]: [Formula; 2]) -> Formula {
        if lower == upper { lower } else { Formula::choice(self.sweep.below(axis, value), lower, upper) }
    }

    /// The outline's side of a strand that crosses the cell, as [`Strand::has_inside`] has it.
    fn side(&mut self, strand: &Strand, [low, high]: Rectangle) -> Formula {
        let within = self.sweep.within(strand.number);
        if strand.edge.center.is_none() {
            return within;
        }
        let (origin, is_convex) = (strand.origin, strand.edge.sweep > 0.0);
        let mut terms = vec![if is_convex { within } else { within.negated() }];
        for axis in 0..2 {
            if (origin[axis] - low[axis]).min(high[axis] - origin[axis]) > self.tolerance {
                let below = self.sweep.below(axis, origin[axis]);
                terms.push(if strand.quadrant[axis] > 0.0 { below } else { below.negated() });
            }
        }
        if is_convex { Formula::any(terms) } else { Formula::any(terms).negated() }
    }

    /// A cell that holds just one corner, and the strands that reach and leave it.
    fn corner(&mut self, before: &Strand, after: &Strand, cell: Rectangle) -> Formula {
        let (place, rays) = (after.ends[0], [before.leaving(1), after.leaving(0)]);
        let strands = [before, after];
        let is_convex = before.has_inside(after.middle());
        let both = |sides: [Formula; 2]| if is_convex { Formula::all(sides) } else { Formula::any(sides) };
        let half_of = |k: usize, axis: usize| usize::from(strands[k].ends[k][axis] > place[axis]);
        let steepness = rays[0].abs().inf(&rays[1].abs());
        let needs_divider = match strands.map(|strand| strand.edge.center.is_some()) {
            [false, false] => rays[0].dot(&rays[1]) < 0.0 && rays[0].perp(&rays[1]).abs() <= SMOOTH,
            [true, true] => true,
            _ => steepness.max() >= STEEP,
        };
        if !needs_divider {
            // An arc here is all but square to the line, and goes on past it as a half circle, never to meet it again.
            return both([0, 1].map(|k| {
                let axis = rays[k].iamax();
                self.side(strands[k], halves(cell, axis, place[axis])[half_of(k, axis)])
            }));
        }
        let axis = steepness.imax();
        let [first, second] = [0, 1].map(|k| self.side(strands[k], halves(cell, axis, place[axis])[half_of(k, axis)]));
        let mut formulas = if half_of(0, axis) == half_of(1, axis) {
            [both([first, second]), Formula::constant(!is_convex)]
        } else {
            [first, second]
        };
        formulas.rotate_left(half_of(0, axis));
        self.divided(axis, place[axis], formulas)
    }
}

fn halves([low, high]: Rectangle, axis: usize, value: f64) -> [Rectangle; 2] {
    let [mut below, mut above] = [[low, high]; 2];
    (below[1][axis], above[0][axis]) = (value, value);
    [below, above]
}

/// Of the strands that run right across their cell, the place of the middle one.
fn middle_spanning(strands: &[Strand]) -> Option<usize> {
    let mut spanning: Vec<usize> = (0..strands.len()).filter(|&at| strands[at].is_joined == [false; 2]).collect();
    let middle = spanning.len().checked_sub(1)? / 2;
    let [low, high] = corners_of(spanning.iter().map(|&at| strands[at].middle()));
    let place = |at: usize| strands[at].middle()[(high - low).imax()];
    Some(*spanning.select_nth_unstable_by(middle, |&a, &b| place(a).total_cmp(&place(b))).1)
}

/// An axis and a value, well clear of every strand's end, with many corners on each side. `None` if there is just one.
fn cut_between_corners(strands: &[Strand]) -> Option<(usize, f64)> {
    let ends = || strands.iter().flat_map(|strand| strand.ends.into_iter().zip(strand.is_joined));
    let total = ends().filter(|end| end.1).count();
    let (mut best, mut best_score) = (None, 0.0);
    for axis in 0..2 {
        let mut sorted: Vec<(f64, bool)> = ends().map(|(point, is_joined)| (point[axis], is_joined)).collect();
        sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let folds: Vec<[f64; 2]> = strands.iter().filter_map(|strand| strand.fold(axis)).collect();
        let mut passed = 0;
        for pair in sorted.windows(2) {
            passed += usize::from(pair[0].1);
            // The middle of a gap is often where another face lies.
            let (gap, value) = (pair[1].0 - pair[0].0, pair[0].0 + 0.4713 * (pair[1].0 - pair[0].0));
            let score = gap * passed.min(total - passed) as f64;
            if score > best_score && value > pair[0].0 && !folds.iter().any(|&[from, to]| (from..=to).contains(&value))
            {
                (best, best_score) = (Some((axis, value)), score);
            }
        }
    }
    best
}
