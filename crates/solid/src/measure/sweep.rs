//! Classifying one line or circle of a cell exactly.

use smallvec::SmallVec;

use crate::sheet::Parameters;
use crate::{Chart, Curve, Model, Sides, Window};

/// A side is sought no further from a point than this share of the model's size. Beyond, it is another place's side.
const FARTHEST_AROUND: f64 = 1e-2;

/// A window of a sheet, and the other sheets that cross it.
pub(super) struct Cell<'a> {
    pub model: &'a Model,
    pub chart: &'a Chart,
    pub window: Window,
    pub sides: &'a Sides,
    pub others: &'a [u32],
}

/// What ends an interval: a sheet, and which of its crossings. The cell's own border has no sheet.
pub(super) type End = Option<(u32, usize)>;

/// A part of a curve that lies on the boundary.
#[derive(Clone, Copy, Debug)]
pub(super) struct Interval {
    pub range: [f64; 2],
    pub ends: [End; 2],
    /// The solid is inside the sheet here.
    pub faces_out: bool,
}

pub(super) type Intervals = SmallVec<[Interval; 4]>;

/// Where to try a range. A sheet may touch the curve, most often right in the middle.
fn places([from, to]: [f64; 2]) -> [f64; 3] {
    [0.437, 0.781, 0.173].map(|share| from + share * (to - from))
}

impl Cell<'_> {
    /// The boundary along `curve`, which is the chart's at `t`.
    pub fn intervals(&self, t: f64, curve: &Curve) -> Intervals {
        let mut stops: SmallVec<[(f64, End); 12]> = SmallVec::new();
        for &other in self.others {
            let crossings = self.model.sheet(other).crossings(curve, self.window.s);
            stops.extend(crossings.into_iter().enumerate().map(|(index, s)| (s, Some((other, index)))));
        }
        stops.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        stops.push((self.window.s[1], None));
        let least = 4.0 * self.model.tolerance().noise / curve.velocity(self.window.s[0]).norm();
        let mut intervals = Intervals::new();
        let mut from: (f64, End) = (self.window.s[0], None);
        for to in stops {
            if to.0 - from.0 <= least {
                // Sheets that cross in one curve: the choice among them must not rest on rounding.
                from.1 = from.1.min(to.1);
                if let Some(last) = intervals.last_mut().filter(|last| last.range[1] == from.0) {
                    last.ends[1] = from.1;
                }
                continue;
            }
            match (self.orientation(t, curve, [from.0, to.0]), intervals.last_mut()) {
                (None, _) => {}
                (Some(faces_out), Some(last)) if last.range[1] == from.0 && last.faces_out == faces_out => {
                    (last.range[1], last.ends[1]) = to;
                }
                (Some(faces_out), _) => {
                    intervals.push(Interval { range: [from.0, to.0], ends: [from.1, to.1], faces_out })
                }
            }
            from = to;
        }
        intervals
    }

    /// The intervals of another curve in the same strip, found by moving their ends. `None` if an end is gone.
    pub fn followed(&self, known: &Intervals, curve: &Curve) -> Option<Intervals> {
        let mut last: Option<(u32, Parameters)> = None;
        let mut intervals = known.clone();
        for interval in &mut intervals {
            for (s, end) in interval.range.iter_mut().zip(interval.ends) {
                let Some((sheet, index)) = end else { continue };
                if last.as_ref().is_none_or(|last| last.0 != sheet) {
                    last = Some((sheet, self.model.sheet(sheet).crossings(curve, self.window.s)));
                }
                *s = *last.as_ref()?.1.get(index)?;
            }
        }
        intervals.iter().flat_map(|interval| interval.range).is_sorted().then_some(intervals)
    }

    /// Whether the curve is so near to lying on another sheet that rounding hides where it crosses.
    pub fn is_in_doubt(&self, curve: &Curve) -> bool {
        let points = places(self.window.s).map(|s| curve.at(s));
        // A sheet that touches a circle may change sides along it, and placing that takes more digits.
        let margin = if self.chart.is_doubly_curved() { 64.0 } else { 4.0 };
        let mut others = self.others.iter().map(|&other| self.model.sheet(other));
        others.any(|sheet| points.iter().all(|&point| sheet.level(point).abs() <= margin * sheet.noise))
    }

    /// Whether the solid is inside the sheet between two crossings, if that part of the curve is on the boundary.
    fn orientation(&self, t: f64, curve: &Curve, range: [f64; 2]) -> Option<bool> {
        let places = places(range);
        let point = curve.at(places[0]);
        let orientation = self.sides.orientation(&mut |other: u32| {
            let sheet = self.model.sheet(other);
            let level = sheet.level(point);
            let mut levels = [level].into_iter().chain(places[1..].iter().map(|&s| sheet.level(curve.at(s))));
            let clear = levels.find(|level| level.abs() > sheet.noise).map(|level| level < 0.0);
            clear.or_else(|| self.side_around(other, t, places[0])).unwrap_or(level < 0.0)
        });
        orientation.filter(|_| !self.chart.is_stray(point, self.model.tolerance().length))
    }

    /// Where a sheet touches this one, its level is all rounding error over a strip. The side is then that of the
    /// points on both sides of the strip.
    #[cold]
    fn side_around(&self, other: u32, t: f64, s: f64) -> Option<bool> {
        let (sheet, speeds) = (self.model.sheet(other), self.chart.speeds(&self.window));
        let mut reach = 16.0 * sheet.noise;
        while reach < FARTHEST_AROUND * self.model.tolerance().size {
            let step =
                |sense: f64| self.chart.point(t + sense * reach / speeds.x, s + sense * 0.618 * reach / speeds.y);
            let levels = [-1.0, 1.0].map(|sense| sheet.level(step(sense)));
            if levels.iter().all(|level| level.abs() > sheet.noise) {
                return ((levels[0] < 0.0) == (levels[1] < 0.0)).then_some(levels[0] < 0.0);
            }
            reach *= 16.0;
        }
        None
    }
}
