//! Where a slide, a turn or a scaling makes two surfaces tangent.
//!
//! Each pair has an equation that yields estimates. They are then refined, and checked, on the true distance along a
//! common normal, so an equation may have roots to spare but none too few.

use super::envelope::{Envelope, Spine};
use super::meeting::{Extent, Meeting, Meetings};
use super::pair::{Case, Pair, best};
use super::ring::Sheet;
use super::roots::{Roots, periodic_candidates, quadratic_candidates, third_side};
use super::side::Verdict;
use super::sweep::{Swept, Tangency, sweep};
use super::twist::turns_to_angle;
use super::{Contact, Path};
use crate::{Vec3, reject};
use std::f64::consts::FRAC_PI_2;

impl Pair {
    /// Every amount of travel that makes them tangent, the smallest first. Where any amount would, that is 0.
    pub fn travel(&self, path: &Path) -> Vec<f64> {
        let mut amounts = best(self.judged_travel(path));
        let slack = self.amount_slack(path);
        Path::order(&mut amounts, slack);
        amounts.dedup_by(|a, b| (*a - *b).abs() <= slack);
        amounts
    }

    /// Where they touch after an `amount` that [`Pair::travel`] gave.
    pub fn contacts_after(&self, path: &Path, amount: f64) -> Vec<Contact> {
        let mut judged = self.judged(&path.motion(amount), path.scale(amount));
        judged.retain(|(_, contact)| contact.shift.norm() <= 4.0 * self.length_slack(path, amount));
        best(judged)
    }

    /// Far travel loses digits.
    fn length_slack(&self, path: &Path, amount: f64) -> f64 {
        self.tolerance.length + self.tolerance.noise * (amount / path.unit(self.tolerance.size)).abs()
    }

    pub(super) fn judged_travel(&self, path: &Path) -> Vec<(Verdict, f64)> {
        self.cases().iter().flat_map(|case| Search { pair: self, case, path, found: Vec::new() }.run()).collect()
    }

    fn amount_slack(&self, path: &Path) -> f64 {
        4.0 * self.tolerance.length / self.tolerance.size * path.unit(self.tolerance.size)
    }
}

struct Search<'a> {
    pair: &'a Pair,
    case: &'a Case,
    path: &'a Path,
    found: Vec<(Verdict, f64)>,
}

/// One common normal at one amount of travel.
#[derive(Clone, Copy)]
struct Stop {
    amount: f64,
    meeting: Meeting,
    /// The derivative of the meeting's height.
    rate: f64,
    /// The speed of the handle's point, but not less than a small share of what is usual.
    speed: f64,
}

impl Search<'_> {
    fn run(mut self) -> Vec<(Verdict, f64)> {
        for amount in [0.0].into_iter().chain(self.attitudes()) {
            for meeting in self.meetings(amount) {
                self.keep(self.stop(amount, meeting));
            }
        }
        if [self.case.handle, self.case.target]
            .iter()
            .any(|envelope| envelope.is_unmoved_by(self.path, self.pair.tolerance.length))
        {
            return self.found;
        }
        let is_continuum = self.is_continuum();
        if is_continuum && self.found.iter().all(|(verdict, _)| *verdict > Verdict::Crossing) {
            self.found.extend([1.0, -1.0].map(|sense| self.start_of_continuum(sense)).into_iter().flatten());
        }
        let [low, high] = self.path.range(self.pair.tolerance.size);
        let mut refined = Vec::new();
        for (amount, half) in self.estimates() {
            let amount = self.path.wrapped(amount);
            if !(low..=high).contains(&amount) {
                continue;
            }
            for meeting in self.meetings(amount) {
                let stop = self.stop(amount, meeting);
                if meeting.height().abs() <= 1.5 * half * stop.speed + self.slack(amount)
                    && !refined.iter().any(|known| self.leads_to(&stop, known))
                {
                    let stop = self.refine(stop);
                    refined.extend(self.touches(stop.amount, &stop.meeting).then_some(stop));
                    if !is_continuum || stop.rate.abs() > 1e-7 * stop.speed {
                        self.keep(stop);
                    }
                }
            }
        }
        self.found
    }

    /// The turns that give two ruled surfaces a tangent plane along a common line. No neighbouring turn does.
    fn attitudes(&self) -> Roots {
        let (a, b) = (&self.case.handle, &self.case.target);
        match (self.path, a.normal_angle(), b.normal_angle()) {
            (Path::Turn(axis), Some(angle_a), Some(angle_b)) => third_side(angle_a, angle_b)
                .iter()
                .flat_map(|&angle| turns_to_angle(a.axis, b.axis, axis, angle))
                .collect(),
            _ => Roots::new(),
        }
    }

    /// Whether two rods keep a common tangent plane all the way. Their contact may still run off a nappe.
    fn is_continuum(&self) -> bool {
        let unit = self.path.unit(self.pair.tolerance.size);
        let touches_at = |amount: f64| self.meetings(amount).iter().any(|meeting| self.touches(amount, meeting));
        [self.case.handle, self.case.target].iter().all(|envelope| matches!(envelope.spine, Spine::Rod { .. }))
            && [0.0382, -0.0707].iter().all(|share| touches_at(share * unit))
    }

    /// The least travel in one sense that brings such a contact onto the surfaces.
    fn start_of_continuum(&self, sense: f64) -> Option<(Verdict, f64)> {
        let size = self.pair.tolerance.size;
        let contact_at = |amount: f64| {
            let touching = self.meetings(amount).into_iter().filter(|meeting| self.touches(amount, meeting));
            let mut judged = touching.map(|meeting| self.pair.judge(self.case, &self.path.motion(amount), &meeting));
            judged.find(|(verdict, _)| *verdict <= Verdict::Crossing)
        };
        let limit = self.path.range(size)[usize::from(sense > 0.0)];
        let amounts = std::iter::successors(Some(sense * 1e-3 * self.path.unit(size)), |amount| Some(amount * 1.1));
        let mut reached =
            amounts.take_while(|amount| amount.abs() < limit.abs()).find(|&amount| contact_at(amount).is_some())?;
        let mut short = 0.0;
        for _ in 0..60 {
            let middle = (short + reached) / 2.0;
            if contact_at(middle).is_some() { reached = middle } else { short = middle }
        }
        // Rods that the least turn takes out of parallel meet only at infinity.
        let (verdict, contact) = contact_at(reached)?;
        ((contact.on_target - self.pair.target.pivot).norm() < 1e3 * size).then_some((verdict, reached))
    }

    /// Ranges of travel, as middle and half width, that between them hold every solution that this does not keep.
    fn estimates(&mut self) -> Vec<(f64, f64)> {
        let (a, b, size) = (&self.case.handle, &self.case.target, self.pair.tolerance.size);
        match (a.spine, b.spine) {
            (Spine::Flat, _) | (_, Spine::Flat) => {}
            (Spine::Ring { major }, _) => return self.sweep(major, false),
            (_, Spine::Ring { major }) => return self.sweep(major, true),
            _ => {}
        }
        let unit = self.path.unit(size);
        let solve = |a: &Envelope| {
            let residual = |amount: f64| residual(&a.moved(&self.path.motion(amount), self.path.scale(amount)), b);
            match self.path {
                Path::Turn(_) => periodic_candidates(residual),
                _ => quadratic_candidates(residual, 0.0, unit / 2.0),
            }
        };
        let mut amounts = solve(a);
        if let (Spine::Rod { sin: slope_a, .. }, Spine::Rod { sin: slope_b, .. }) = (a.spine, b.spine)
            && (slope_a.abs() - slope_b.abs()).abs() < 1e-6
        {
            // They may stay parallel all the way, and then their own equation says nothing.
            amounts.extend(solve(&a.ball_at(a.center)));
        }
        amounts.into_iter().map(|amount| (amount, 1e-3 * (unit + amount.abs()))).collect()
    }

    /// Keeps the plain tangencies of a ring, and gives ranges for the rest. A ring that is the target is swept the
    /// other way.
    fn sweep(&mut self, major: f64, is_target: bool) -> Vec<(f64, f64)> {
        let (Case { handle, target, .. }, path) = (self.case, self.path);
        let [on_handle, on_target] = self.pair.focus.map(|focus| focus.grown(self.pair.fit.gap.abs()));
        let (ring, other, focus) =
            if is_target { (target, handle, [on_target, on_handle]) } else { (handle, target, [on_handle, on_target]) };
        let Swept { tangencies, mut ranges } = sweep(ring, major, other, path, focus, self.pair.tolerance.size);
        for tangency in tangencies {
            let amount = path.wrapped(if is_target { path.inverse(tangency.amount) } else { tangency.amount });
            let meetings = self.meetings_at(&tangency, amount, is_target);
            match meetings.into_iter().find(|meeting| self.touches(amount, meeting)) {
                Some(meeting) => self.keep(self.stop(amount, meeting)),
                None => ranges.push((tangency.amount, 1e-6 * path.unit(self.pair.tolerance.size))),
            }
        }
        let undone = |(middle, half): (f64, f64)| {
            let [low, high] = [middle + half, middle - half].map(|amount| path.inverse(amount));
            ((low + high) / 2.0, (high - low) / 2.0)
        };
        if is_target { ranges.into_iter().map(undone).collect() } else { ranges }
    }

    /// The meetings of just that ball of the ring which makes the tangency.
    fn meetings_at(&self, tangency: &Tangency, amount: f64, is_target: bool) -> Meetings {
        let (motion, (center, tangent)) = (self.path.motion(amount), tangency.station);
        let (handle, target) = (&self.case.handle.moved(&motion, 1.0), &self.case.target);
        let (ring, station, of) = match is_target {
            true => (target, (center, tangent), handle),
            false => (handle, (motion.point(center), motion.vector(tangent)), target),
        };
        let mut found = Meetings::new();
        self.pair.setting().at_station(ring, station, &Sheet { of, side: tangency.side }, Extent::Point, &mut found);
        if is_target { found.into_iter().map(Meeting::swapped).collect() } else { found }
    }

    fn meetings(&self, amount: f64) -> Meetings {
        let handle = self.case.handle.moved(&self.path.motion(amount), self.path.scale(amount));
        self.pair.setting().meetings(&handle, &self.case.target)
    }

    fn stop(&self, amount: f64, meeting: Meeting) -> Stop {
        let point = meeting.point - meeting.shift;
        let velocity = self.path.velocity(amount, point);
        let usual = self.pair.tolerance.size / self.path.unit(self.pair.tolerance.size);
        // A ball's height changes as fast as its centre moves, which may be faster than its point of contact.
        let speed =
            velocity.norm() + if matches!(self.path, Path::Slide(_)) { 0.0 } else { usual / self.path.scale(amount) };
        Stop { amount, meeting, rate: velocity.dot(&meeting.normal), speed }
    }

    /// The same common normal at another amount.
    fn follow(&self, from: &Stop, amount: f64) -> Option<Stop> {
        let [low, high] = self.path.range(self.pair.tolerance.size);
        let overshoot = if let Path::Turn(_) = self.path { high } else { 0.0 };
        if !(low - overshoot..=high + overshoot).contains(&amount) {
            return None;
        }
        let height = from.meeting.height() + from.rate * (amount - from.amount);
        let unlike = |meeting: &Meeting| {
            let moved = (meeting.point - from.meeting.point).norm() + (meeting.height() - height).abs();
            (meeting.normal - from.meeting.normal).norm() + (moved / self.pair.tolerance.size).min(1.0)
        };
        let meeting = self.meetings(amount).into_iter().min_by(|a, b| unlike(a).total_cmp(&unlike(b)))?;
        Some(self.stop(amount, meeting))
    }

    /// Newton's method on the height.
    fn refine(&self, mut stop: Stop) -> Stop {
        for _ in 0..60 {
            let height = stop.meeting.height();
            if height.abs() <= self.pair.tolerance.noise / 64.0 {
                break;
            }
            match self.follow(&stop, stop.amount - height / stop.rate) {
                Some(next) if next.meeting.height().abs() < height.abs() => stop = next,
                _ => break,
            }
        }
        let grazes =
            stop.rate.abs() < 1e-2 * stop.speed && stop.meeting.height().abs() < 1e-3 * self.pair.tolerance.size;
        if grazes { self.symmetric(&stop).or_else(|| self.graze(stop)).unwrap_or(stop) } else { stop }
    }

    /// The whole quarter turn next to a graze, or the slide that brings the centres abreast, if they touch there.
    /// Symmetry can make a root too flat to find closely.
    fn symmetric(&self, stop: &Stop) -> Option<Stop> {
        let exact = match self.path {
            Path::Turn(_) => (stop.amount / FRAC_PI_2).round() * FRAC_PI_2,
            Path::Slide(along) => (self.case.target.center - self.case.handle.center).dot(along),
            Path::Grow(_) => return None,
        };
        let is_near = (exact - stop.amount).abs() < 1e-2 * self.path.unit(self.pair.tolerance.size);
        let next = is_near.then(|| self.follow(stop, exact)).flatten()?;
        (next.rate.abs() <= 1e-11 * next.speed && self.touches(exact, &next.meeting)).then_some(next)
    }

    /// The nearby amount at which the height turns back, if they touch there. Newton's method finds only half the
    /// digits of such a double root, so this takes secant steps on the rate.
    fn graze(&self, mut stop: Stop) -> Option<Stop> {
        let mut next = self.follow(&stop, stop.amount + 1e-6 * self.path.unit(self.pair.tolerance.size))?;
        for _ in 0..12 {
            let step = next.rate * (next.amount - stop.amount) / (stop.rate - next.rate);
            if !step.is_finite() || step.abs() <= self.pair.amount_slack(self.path) * 1e-4 {
                break;
            }
            (stop, next) = (next, self.follow(&next, next.amount + step)?);
        }
        (next.rate.abs() <= 1e-11 * next.speed && self.touches(next.amount, &next.meeting)).then_some(next)
    }

    /// Whether this is the common normal of a solution already refined, and a Newton step lands close by it.
    fn leads_to(&self, stop: &Stop, known: &Stop) -> bool {
        let landing = stop.amount - stop.meeting.height() / stop.rate;
        let moved = (stop.meeting.point - known.meeting.point).norm() / self.pair.tolerance.size;
        (landing - known.amount).abs() <= 0.1 * (stop.amount - known.amount).abs()
            && (stop.meeting.normal - known.meeting.normal).norm() + moved < 0.2
            && stop.rate * known.rate > 0.0
    }

    fn slack(&self, amount: f64) -> f64 {
        self.pair.length_slack(self.path, amount)
    }

    fn touches(&self, amount: f64, meeting: &Meeting) -> bool {
        meeting.shift.norm() <= self.slack(amount)
    }

    /// Records a solution, unless it is one already found or joined to one by a continuum of solutions.
    fn keep(&mut self, stop: Stop) {
        if !self.touches(stop.amount, &stop.meeting) {
            return;
        }
        let (verdict, _) = self.pair.judge(self.case, &self.path.motion(stop.amount), &stop.meeting);
        let amount = self.path.wrapped(stop.amount);
        let repeats = |known: f64| {
            let apart = if let Path::Turn(_) = self.path { self.path.wrapped(known - amount) } else { known - amount };
            let touches_at = |share: f64| {
                let between = amount + share * apart;
                let is_as_good = |meeting| self.pair.judge(self.case, &self.path.motion(between), meeting).0 <= verdict;
                let meetings = self.meetings(between);
                meetings.iter().any(|meeting| self.touches(between, meeting) && is_as_good(meeting))
            };
            apart.abs() <= self.pair.amount_slack(self.path)
                || (stop.rate * apart).abs() <= 8.0 * self.slack(amount) && [0.382, 0.707].into_iter().all(touches_at)
        };
        if !self.found.iter().any(|&(earlier, known)| earlier <= verdict && repeats(known)) {
            self.found.push((verdict, amount));
        }
    }
}

/// Zero when the envelopes are tangent, and of degree two at most in the amount of travel, or in its sine and cosine.
fn residual(a: &Envelope, b: &Envelope) -> f64 {
    if a.rank() > b.rank() {
        return residual(b, a);
    }
    let (offset, excess): (Vec3, f64) = (a.center - b.center, a.radius - b.radius);
    match (a.spine, b.spine) {
        (Spine::Ring { major }, _) => {
            (offset.dot(&b.axis) + excess).powi(2) - major * major * a.axis.cross(&b.axis).norm_squared()
        }
        (_, Spine::Flat) => offset.dot(&b.axis) + excess,
        (Spine::Rod { sin: slope_a, .. }, Spine::Rod { sin: slope_b, .. }) => {
            // Cramer's rule gives the normal from its products with both axes and the offset. It must be a unit vector.
            let across = a.axis.cross(&b.axis);
            let normal = b.axis.cross(&offset) * slope_a + offset.cross(&a.axis) * slope_b + across * excess;
            normal.norm_squared() - across.dot(&offset).powi(2)
        }
        (_, Spine::Rod { sin, cos }) => {
            reject(offset, b.axis).norm_squared() * cos * cos - (offset.dot(&b.axis) * sin - excess).powi(2)
        }
        _ => offset.norm_squared() - excess * excess,
    }
}
