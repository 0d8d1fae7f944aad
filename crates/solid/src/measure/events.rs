//! Finding the values of `t` at which the pattern of stretches changes, so that between them all is smooth.

use std::f64::consts::PI;

use quadra_geometry::Surface;

use super::sweep::{Cell, Stretches};
use crate::{Sheet, Window, zeros};

/// Steps of the first sampling. Narrower features show as a bend in the samples.
const STEPS: usize = 8;

/// A range of `t` over which the same sheets end the same stretches.
pub(super) struct Strip {
    pub range: [f64; 2],
    /// At the middle.
    pub stretches: Stretches,
}

/// Maps `0..1` onto the range, slowing at both ends, where a stretch may grow as the square root of `t`.
/// Returns `t` and its derivative.
#[inline]
pub(super) fn eased([from, to]: [f64; 2], share: f64) -> (f64, f64) {
    let (sin, cos) = (PI / 2.0 * share).sin_cos();
    (
        if share < 0.5 { from + (to - from) * sin * sin } else { to - (to - from) * cos * cos },
        (to - from) * PI * sin * cos,
    )
}

impl Cell<'_> {
    /// The strips that hold some boundary, in order.
    pub fn strips(&self) -> Vec<Strip> {
        let mut events: Vec<(f64, Option<u32>)> = Vec::new();
        for (rank, &other) in self.others.iter().enumerate() {
            let own = self.own_events(self.model.sheet(other));
            let mut meetings = Vec::new();
            for range in own.windows(2).filter(|_| rank + 1 < self.others.len()) {
                self.meetings(self.model.sheet(other), &self.others[rank + 1..], [range[0], range[1]], &mut meetings);
            }
            events.extend(own[1..own.len() - 1].iter().map(|&t| (t, Some(other))));
            events.extend(meetings.into_iter().map(|t| (t, None)));
        }
        events.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        events.push((self.window.t[1], None));
        self.strips_between(&events)
    }

    /// Most events concern parts of sheets that bound nothing here: strips run on across those.
    fn strips_between(&self, events: &[(f64, Option<u32>)]) -> Vec<Strip> {
        let least = self.least_step();
        let mut strips: Vec<Strip> = Vec::new();
        let (mut from, mut causes) = (self.window.t[0], Vec::new());
        for &(to, cause) in events {
            if to - from > least {
                let middle = (from + to) / 2.0;
                let stretches = self.stretches(middle, &self.chart.curve(middle));
                let is_caused = stretches.iter().flat_map(|s| s.ends).flatten().any(|end| causes.contains(&end.0));
                let pattern =
                    |stretches: &Stretches| stretches.iter().map(|s| (s.ends, s.faces_out)).collect::<Vec<_>>();
                match strips.last_mut() {
                    Some(last)
                        if last.range[1] == from && !is_caused && pattern(&last.stretches) == pattern(&stretches) =>
                    {
                        last.range[1] = to;
                    }
                    _ if stretches.is_empty() => {}
                    _ => strips.push(Strip { range: [from, to], stretches }),
                }
                from = to;
                causes.clear();
            }
            causes.extend(cause);
        }
        strips
    }

    /// A change of `t` that moves nothing by more than rounding does.
    fn least_step(&self) -> f64 {
        self.model.tolerance().noise / self.chart.speeds(&self.window).x
    }

    /// The window's ends, and between them where a sheet's crossings appear, vanish or touch.
    fn own_events(&self, sheet: &Sheet) -> Vec<f64> {
        let Window { t: range, s } = self.window;
        let mut events = vec![range[0], range[1]];
        for border in s {
            events.extend(sheet.crossings(&self.chart.parallel(border), range));
        }
        if self.chart.is_doubly_curved() || !sheet.is_plane() {
            let extremes_at = |t: f64| extremes(&sheet.levels(&self.chart.curve(t), s));
            let samples: [_; STEPS + 1] =
                std::array::from_fn(|i| extremes_at(range[0] + (range[1] - range[0]) * i as f64 / STEPS as f64));
            let columns: [_; 4] = std::array::from_fn(|k| samples.map(|sample| sample[k]));
            for k in (0..4).filter(|&k| !columns[..k].contains(&columns[k])) {
                zeros::all(|t| extremes_at(t)[k], range, &columns[k], sheet.noise, &mut events);
            }
        }
        events.sort_unstable_by(f64::total_cmp);
        events.dedup();
        if self.chart.is_doubly_curved() || matches!(sheet.surface, Surface::Torus { .. }) {
            self.complete(sheet, &mut events);
        }
        events
    }

    /// On a circle or for a torus, turning points appear in pairs, which makes the extremes jump and can hide an event. It then
    /// shows as a different number of crossings near the two ends of a range.
    fn complete(&self, sheet: &Sheet, events: &mut Vec<f64>) {
        let count_at = |t: f64| sheet.crossings(&self.chart.curve(t), self.window.s).len();
        let (mut at, mut allowance) = (0, 16);
        while at + 1 < events.len() && allowance > 0 {
            let (from, to, inset) = (events[at], events[at + 1], 1e-5);
            let middle = (from + to) / 2.0;
            let count = (to - from > 4.0 * inset).then(|| count_at(middle));
            match [from + inset, to - inset].into_iter().find(|&t| count.is_some_and(|count| count_at(t) != count)) {
                Some(end) => {
                    let sign = |t: f64| if Some(count_at(t)) == count { 1.0 } else { -1.0 };
                    events.insert(at + 1, zeros::between(sign, (middle, 1.0), (end, -1.0)));
                    allowance -= 1;
                }
                None => at += 1,
            }
        }
    }

    /// Where a crossing of `sheet` passes through one of `others`. The number of crossings is constant over `range`.
    fn meetings(&self, sheet: &Sheet, others: &[u32], range: [f64; 2], found: &mut Vec<f64>) {
        // At the very ends the crossings merge or leave the window.
        const INSET: f64 = 1e-5;
        let crossings_at = |share: f64| {
            let curve = self.chart.curve(eased(range, share).0);
            let crossings = sheet.crossings(&curve, self.window.s);
            crossings.into_iter().map(|s| curve.at(s)).collect::<smallvec::SmallVec<[_; 4]>>()
        };
        let count = crossings_at(0.5).len();
        if count == 0 || range[1] - range[0] < 1e3 * self.least_step() {
            return;
        }
        let defined_near = |end: f64| {
            let mut shares = [1.0, 1e1, 1e2, 1e3, 1e4].into_iter().map(|factor| (end - INSET * factor).abs());
            shares.find(|&share| crossings_at(share).len() == count).unwrap_or((end - 0.25).abs())
        };
        let shares = [defined_near(0.0), defined_near(1.0)];
        let samples: [_; STEPS + 1] =
            std::array::from_fn(|i| crossings_at(shares[0] + (shares[1] - shares[0]) * i as f64 / STEPS as f64));
        let start = found.len();
        for (other, branch) in others.iter().flat_map(|&other| (0..count).map(move |branch| (other, branch))) {
            let other = self.model.sheet(other);
            let level = |points: &[_]| if points.len() == count { other.level(points[branch]) } else { f64::NAN };
            let values = samples.each_ref().map(|points| level(points));
            zeros::all(|share| level(&crossings_at(share)), shares, &values, 64.0 * other.noise, found);
        }
        found[start..].iter_mut().for_each(|share| *share = eased(range, *share).0);
    }
}

/// The lowest and highest local minimum of the level along a curve, and the same for maxima. Crossings appear and
/// vanish in pairs only where one of these is zero. Failing an extreme within the curve, its ends stand in.
fn extremes(levels: &[f64]) -> [f64; 4] {
    let (first, last) = (levels[0], levels[levels.len() - 1]);
    let [mut minima, mut maxima] = [None, None];
    for three in levels.windows(3) {
        let known: &mut Option<[f64; 2]> = if 2.0 * three[1] < three[0] + three[2] { &mut minima } else { &mut maxima };
        *known = Some(known.map_or([three[1]; 2], |[low, high]| [low.min(three[1]), high.max(three[1])]));
    }
    let ([a, b], [c, d]) = (minima.unwrap_or([first.min(last); 2]), maxima.unwrap_or([first.max(last); 2]));
    [a, b, c, d]
}
