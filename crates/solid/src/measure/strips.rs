//! Finding the values of `t` at which the pattern of intervals changes, so that between them all is smooth.

use super::sweep::{Cell, Intervals};
use crate::events::STEPS;
use crate::{Sheet, eased, zeros};

/// A range of `t` over which the same sheets end the same intervals.
pub(super) struct Strip {
    pub range: [f64; 2],
    /// At the middle.
    pub intervals: Intervals,
}

impl Cell<'_> {
    /// The strips that hold some boundary, in order.
    pub fn strips(&self) -> Vec<Strip> {
        let mut events: Vec<(f64, Option<u32>)> = Vec::new();
        for (rank, &other) in self.others.iter().enumerate() {
            let own = self.model.sheet(other).events(self.chart, &self.window);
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
                let intervals = self.intervals(middle, &self.chart.curve(middle));
                let is_caused = intervals.iter().flat_map(|s| s.ends).flatten().any(|end| causes.contains(&end.0));
                let pattern =
                    |intervals: &Intervals| intervals.iter().map(|s| (s.ends, s.faces_out)).collect::<Vec<_>>();
                match strips.last_mut() {
                    Some(last)
                        if last.range[1] == from && !is_caused && pattern(&last.intervals) == pattern(&intervals) =>
                    {
                        last.range[1] = to;
                    }
                    _ if intervals.is_empty() => {}
                    _ => strips.push(Strip { range: [from, to], intervals }),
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
