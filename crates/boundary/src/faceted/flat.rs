//! The edges in which two planes meet.

use quadra_geometry::{Vec2, Vec3};
use quadra_solid::{Sides, Zone};

use super::grid::Grid;
use super::trace::{Carrier, Tracer};
use super::{Scene, Share, Vertex};

/// A stage of a line that crosses more sheets than this is halved, for as long as halving helps.
const FEW: f64 = 8.0;

impl Scene<'_> {
    /// The borders along this plane's lines with later planes, for both.
    pub(super) fn plane_share(&self, sheet: u32) -> Share {
        let (grid, mut share) = (&self.grids[sheet as usize], Share::default());
        let Some(sides) = grid.window.and_then(|window| self.sides_of(sheet, &grid.chart.zone(&window))) else {
            return share;
        };
        for other in sides.sheets().into_iter().filter(|&other| other > sheet && self.model.sheet(other).is_plane()) {
            let crossing = &self.grids[other as usize];
            let Some(ends) = common_line(grid, crossing).filter(|_| !self.model.is_cancelled()) else { continue };
            // The windows hold all the boundary, so no border reaches these ends.
            let [from, to] = ends.map(|at| Vertex { key: [u64::MAX; 3], at });
            let mut tracer =
                Tracer::new(Carrier::Crossing([grid, crossing].map(|grid| grid.facet([0, 0]).id), other), from);
            self.follow(&mut tracer, &sides, ends, usize::MAX, FEW);
            for run in tracer.finish(to) {
                share.for_planes.extend(run.borders().map(|border| (sheet, border)));
                share.for_planes.extend(run.borders_across().map(|border| (other, border)));
            }
        }
        share
    }

    fn follow(&self, tracer: &mut Tracer, sides: &Sides, [from, to]: [Vec3; 2], before: usize, most: f64) {
        let zone = Zone::of_segment(from, to);
        let Some(sides) = self.narrowed(sides, &zone) else { return tracer.skip() };
        let sheets = sides.sheets();
        if !sheets.iter().any(|&sheet| Some(sheet) == tracer.carrier.crossing_sheet()) {
            return tracer.skip();
        }
        let most = if sheets.len() * 10 > before.saturating_mul(9) { 1.5 * most } else { most };
        if sheets.len() as f64 <= most {
            return tracer.walk(self, &sides, &self.facets_near(&sides, &zone), [from, to]);
        }
        let middle = from.lerp(&to, 0.4871);
        for half in [[from, middle], [middle, to]] {
            self.follow(tracer, &sides, half, sheets.len(), most);
        }
    }
}

/// The line of two planes within both their windows, directed so that on `own` the inside of `other` is to the left.
fn common_line(own: &Grid, other: &Grid) -> Option<[Vec3; 2]> {
    let direction = own.axis().cross(&other.axis()).try_normalize(1e-12)?;
    let start = own.chart.zone(&own.window?).center;
    let toward = direction.cross(&own.axis());
    let point = start - toward * other.chart.local(start).z / toward.dot(&other.axis());
    let (mut from, mut to) = (f64::NEG_INFINITY, f64::INFINITY);
    for grid in [own, other] {
        let (window, place) = (grid.window?, grid.chart.local(point).xy());
        let speed: Vec2 = grid.chart.to_world.linear.tr_mul(&direction).xy();
        for (k, range) in [window.t, window.s].into_iter().enumerate() {
            let [a, b] = range.map(|limit| (limit - place[k]) / speed[k]);
            (from, to) = (from.max(a.min(b)), to.min(a.max(b)));
        }
    }
    (from < to).then(|| [from, to].map(|distance| point + direction * distance))
}
