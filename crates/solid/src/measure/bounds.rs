//! Tight bounds: the boundary's farthest reach in six directions, skipping whatever cannot reach farther.

use quadra_geometry::{Aabb, Vec3};

use super::cells::{Cells, Polygon, Visitor};
use super::reach::Sampled;
use super::strips::Strip;
use super::sweep::Cell;
use crate::{Model, SolidError};

/// Bounds below this share of the model's size may be those of rounding error, so the volume is asked too.
const SPECK: f64 = 1e-3;

impl Model {
    /// Empty for an empty solid.
    pub fn bounds(&self) -> Result<Aabb, SolidError> {
        let extent = self.bounded()?.extent();
        let mut sheets: Vec<(u32, Aabb)> =
            (0..self.sheets().len() as u32).map(|sheet| (sheet, self.sheet_bounds(sheet))).collect();
        sheets.retain(|(_, bounds)| !bounds.is_empty());
        let mut search = Search { found: Aabb::EMPTY, limit: Aabb::EMPTY, length: self.tolerance().length };
        let mut visited = vec![false; self.sheets().len()];
        for direction in directions() {
            sheets.sort_by(|a, b| reach(&b.1, direction).total_cmp(&reach(&a.1, direction)));
            for &(sheet, bounds) in &sheets {
                search.limit = bounds.intersection(&extent.grown(self.tolerance().noise));
                let is_new = search.could_gain(&search.limit, direction)
                    && !std::mem::replace(&mut visited[sheet as usize], true);
                if is_new && let Some(cells) = Cells::of(self, sheet, 0) {
                    cells.visit(&mut search);
                }
            }
        }
        // Where surfaces touch and also curve alike, rounding may leave a speck.
        if search.found.diagonal() < SPECK * self.tolerance().size
            && self.measures().is_ok_and(|found| found.volume == 0.0)
        {
            return Ok(Aabb::EMPTY);
        }
        // Where a primitive's own bound is the answer, it is the more exact.
        let snap = |found: f64, known: f64| if (found - known).abs() < search.length / 2.0 { known } else { found };
        let (low, high) = (search.found.low.zip_map(&extent.low, snap), search.found.high.zip_map(&extent.high, snap));
        self.unless_cancelled(Aabb { low, high })
    }
}

fn directions() -> impl Iterator<Item = Vec3> {
    (0..6).map(|i| Vec3::ith(i / 2, if i % 2 == 0 { -1.0 } else { 1.0 }))
}

fn reach(bounds: &Aabb, direction: Vec3) -> f64 {
    let axis = direction.iamax();
    if direction[axis] > 0.0 { bounds.high[axis] } else { -bounds.low[axis] }
}

struct Search {
    found: Aabb,
    /// Holds the boundary on the sheet in hand.
    limit: Aabb,
    length: f64,
}

impl Search {
    fn could_gain(&self, bounds: &Aabb, direction: Vec3) -> bool {
        reach(bounds, direction).min(reach(&self.limit, direction)) > reach(&self.found, direction) + self.length / 4.0
    }

    fn strip(&mut self, cell: &Cell, strip: &Strip, wanted: &[Vec3]) {
        let speeds = cell.chart.speeds(&cell.window);
        let thickest = strip.intervals.iter().map(|interval| interval.range[1] - interval.range[0]).fold(0.0, f64::max);
        if (strip.range[1] - strip.range[0]) * speeds.x < self.length || thickest * speeds.y < self.length {
            return;
        }
        let sampled = Sampled::new(cell, strip);
        for &direction in wanted {
            let known = reach(&self.found, direction);
            let best = sampled.reach(direction, known).min(reach(&self.limit, direction).max(known));
            let axis = direction.iamax();
            if direction[axis] > 0.0 { self.found.high[axis] = best } else { self.found.low[axis] = -best }
        }
    }
}

impl Visitor for Search {
    const TAKES_DISCS: bool = false;

    fn wants(&self, bounds: &Aabb) -> bool {
        directions().any(|direction| self.could_gain(bounds, direction))
    }

    fn polygon(&mut self, &Polygon { corners, .. }: &Polygon) {
        let bounds = Aabb::of_points(corners.iter().copied());
        let fan = corners.windows(2).map(|pair| (pair[0] - corners[0]).cross(&(pair[1] - corners[0])));
        if fan.sum::<Vec3>().norm() > self.length * bounds.diagonal().max(self.length) {
            self.found = self.found.union(&bounds);
        }
    }

    fn cell(&mut self, cell: &Cell) {
        let bounds = *cell.chart.zone(&cell.window).bounds();
        for strip in cell.strips() {
            let wanted: Vec<Vec3> = directions().filter(|&direction| self.could_gain(&bounds, direction)).collect();
            if !wanted.is_empty() {
                self.strip(cell, &strip, &wanted);
            }
        }
    }
}
