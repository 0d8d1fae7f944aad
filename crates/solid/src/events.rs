//! Where a sheet's crossings with the curves of a chart change in number.

use std::f64::consts::PI;

use crate::{Chart, Sheet, Window, zeros};

/// Steps of the first sampling. Narrower features show as a bend in the samples.
pub(crate) const STEPS: usize = 8;
/// Crossings are counted this far to each side of an event. Nearer, two that merge there cannot be told apart.
const INSET: f64 = 1e-5;

/// Maps `0..1` onto the range, slowing at both ends, where a crossing may move as the square root of `t`.
/// Returns `t` and its derivative.
#[inline]
pub fn eased([from, to]: [f64; 2], share: f64) -> (f64, f64) {
    let (sin, cos) = (PI / 2.0 * share).sin_cos();
    (
        if share < 0.5 { from + (to - from) * sin * sin } else { to - (to - from) * cos * cos },
        (to - from) * PI * sin * cos,
    )
}

impl Sheet {
    /// The window's ends, and between them where this sheet's crossings appear, vanish or touch.
    pub fn events(&self, chart: &Chart, window: &Window) -> Vec<f64> {
        let Window { t: range, s } = *window;
        let mut events = vec![range[0], range[1]];
        for border in s {
            events.extend(chart.crossings_along(border, range, self));
        }
        if chart.is_doubly_curved() || !self.is_plane() {
            let extremes_at = |t: f64| extremes(&self.levels(&chart.curve(t), s));
            let samples: [_; STEPS + 1] =
                std::array::from_fn(|i| extremes_at(range[0] + (range[1] - range[0]) * i as f64 / STEPS as f64));
            let columns: [_; 4] = std::array::from_fn(|k| samples.map(|sample| sample[k]));
            for k in (0..4).filter(|&k| !columns[..k].contains(&columns[k])) {
                zeros::all(|t| extremes_at(t)[k], range, &columns[k], self.noise, &mut events);
            }
        }
        events.sort_unstable_by(f64::total_cmp);
        events.dedup();
        let starts_at_a_pole = chart.s_limits().is_some_and(|limits| limits[0] == s[0]);
        if chart.is_doubly_curved() || starts_at_a_pole || self.traits().degree > 2 {
            self.complete(chart, window, &mut events);
        }
        events
    }

    /// On a circle or for a torus, turning points appear in pairs, which makes the extremes jump and can hide an event. It then
    /// shows as a different number of crossings near the two ends of a range.
    fn complete(&self, chart: &Chart, window: &Window, events: &mut Vec<f64>) {
        let count_at = |t: f64| self.crossings(&chart.curve(t), window.s).len();
        let (mut at, mut allowance) = (0, 16);
        while at + 1 < events.len() && allowance > 0 {
            let (from, to) = (events[at], events[at + 1]);
            let middle = (from + to) / 2.0;
            let count = (to - from > 4.0 * INSET).then(|| count_at(middle));
            match [from + INSET, to - INSET].into_iter().find(|&t| count.is_some_and(|count| count_at(t) != count)) {
                Some(end) => {
                    let sign = |t: f64| if Some(count_at(t)) == count { 1.0 } else { -1.0 };
                    events.insert(at + 1, zeros::between(sign, (middle, 1.0), (end, -1.0)));
                    allowance -= 1;
                }
                None => at += 1,
            }
        }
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
