//! The edges in which two planes meet.

use quadra_geometry::{Line, Vec2, Vec3};
use quadra_solid::{Sides, Subdivision, Zone};

use super::grid::Grid;
use super::trace::{Carrier, Tracer};
use super::{Scene, Share, Vertex};

/// A stage of a line that crosses more sheets than this is halved, for as long as halving helps.
const FEW: u32 = 8;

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
            self.follow(&mut tracer, &sides, ends, Subdivision::new(FEW));
            for run in tracer.finish(to) {
                share.for_planes.extend(run.borders().map(|border| (sheet, border)));
                share.for_planes.extend(run.borders_across().map(|border| (other, border)));
            }
        }
        share
    }

    fn follow(&self, tracer: &mut Tracer, sides: &Sides, [from, to]: [Vec3; 2], subdivision: Subdivision) {
        let zone = Zone::of_segment(from, to);
        let Some(sides) = self.narrowed(sides, &zone) else { return tracer.skip() };
        let sheets = sides.sheets();
        if !sheets.iter().any(|&sheet| Some(sheet) == tracer.carrier.crossing_sheet()) {
            return tracer.skip();
        }
        let Some(subdivision) = subdivision.halved(sheets.len()) else {
            return tracer.walk(self, &sides, &self.facets_near(&sides, &zone), [from, to]);
        };
        let middle = from.lerp(&to, Subdivision::MIDDLE);
        for half in [[from, middle], [middle, to]] {
            self.follow(tracer, &sides, half, subdivision);
        }
    }
}

/// The line of two planes within both their windows, directed so that on `own` the inside of `other` is to the left.
fn common_line(own: &Grid, other: &Grid) -> Option<[Vec3; 2]> {
    let start = own.chart.zone(&own.window?).center;
    let Line { point, direction } = Line::of_planes((start, own.axis()), (other.chart.to_world.shift, other.axis()))?;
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
