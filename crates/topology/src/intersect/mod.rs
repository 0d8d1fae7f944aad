//! The curves and lone points that two sheets have in common, of which one at least is curved.
//!
//! One of them is swept by its meridians. In the usual attitudes the two meet in some of its parallels or meridians, or
//! in an ellipse (`ellipses`). A general fillet knows where it touches its faces (`rail`). Any other curve is
//! traced (`trace`).

mod ellipses;
mod rail;
mod trace;

use std::f64::consts::TAU;

use quadra_geometry::{Aabb, Vec3};
use quadra_solid::{Chart, Curve, Sheet, Symmetry, Window, Zone};
use smallvec::SmallVec;

use crate::evaluator::{Evaluator, within};
use crate::path::{End, Intersection, Path};

/// Shares of a range at which to test that a whole curve lies on a sheet.
const SPREAD: [f64; 5] = [0.03, 0.29, 0.61, 0.77, 0.94];
/// A whole turn, from an angle at which nothing is likely to be.
const ODD_TURN: [f64; 2] = [0.1234, 0.1234 + TAU];

/// A curve with no closed form. Its parameter runs from 0 to a whole number.
#[derive(Debug)]
#[expect(clippy::large_enum_variant, reason = "it is only ever kept behind a pointer")]
pub enum Trace {
    Swept(trace::Swept),
    Rail(rail::Rail),
}

impl Trace {
    pub fn length(&self) -> f64 {
        match self {
            Trace::Swept(swept) => swept.length(),
            Trace::Rail(rail) => rail.length(),
        }
    }

    /// The nearest parameter that it has.
    pub fn clamped(&self, u: f64) -> f64 {
        let is_closed = match self {
            Trace::Swept(swept) => swept.is_closed(),
            Trace::Rail(rail) => rail.is_closed(),
        };
        if is_closed { u } else { u.clamp(0.0, self.length()) }
    }

    pub fn at(&self, u: f64) -> Vec3 {
        match self {
            Trace::Swept(swept) => swept.at(u),
            Trace::Rail(rail) => rail.at(u)[0],
        }
    }

    pub fn direction(&self, u: f64) -> Vec3 {
        match self {
            Trace::Swept(swept) => swept.direction(u),
            Trace::Rail(rail) => rail.at(u)[1].normalize(),
        }
    }

    /// How far out a point may be.
    pub fn doubt(&self, u: f64) -> f64 {
        if let Trace::Swept(swept) = self { swept.doubt(u) } else { 0.0 }
    }
}

#[derive(Default)]
pub(crate) struct Common {
    /// Those along which the sheets are tangent are among them.
    pub curves: SmallVec<[Intersection; 1]>,
    pub touches: Vec<Vec3>,
}

/// A curved sheet within a region, and the sheet that cuts it.
struct Sweep<'a> {
    chart: Chart,
    window: Window,
    other: &'a Sheet,
    region: &'a Aabb,
    touching: f64,
}

impl Evaluator<'_> {
    /// At least all within `region`.
    pub(crate) fn intersect(&self, pair: [u32; 2], region: &Aabb) -> Common {
        let [a, b] = pair.map(|sheet| self.model.sheet(sheet));
        let order = |k: usize| ([a, b][k].traits().sweep_order, pair[k]);
        let (swept, other) = if order(0) <= order(1) { (a, b) } else { (b, a) };
        let mut common = self.rails(pair);
        if !common.curves.is_empty() {
            return common;
        }
        let axis = sweep_axis(swept, other);
        let Some(sweep) = self.sweep(Chart::about(swept, axis, Vec3::zeros()), other, region) else { return common };
        let (angle, (point, own_axis)) = (self.touching / self.size(), swept.placement());
        let is_stretched = swept.stretch().is_some() || other.stretch().is_some();
        let is_coaxial =
            if is_stretched { sweep.is_coaxial() } else { other.is_about((point, axis), angle, self.touching) };
        let holds_axis = || other.is_plane() && other.level(point).abs() <= self.touching;
        if swept.tube().is_some() {
            if self.both_matter(pair, region) {
                sweep.meridians(&mut common);
                trace::all(self, sweep.chart, &sweep.window, other, &mut common);
            }
        } else if is_coaxial {
            sweep.parallels(&mut common);
        } else if other.is_along(own_axis, angle) && (swept.is_along(own_axis, angle) || holds_axis()) {
            sweep.meridians(&mut common);
        } else if let Some(ellipses) = ellipses::of(swept, other, self) {
            common.curves.extend(ellipses.into_iter().filter_map(|ellipse| Intersection::within(ellipse, region)));
        } else if self.both_matter(pair, region) {
            let reverse =
                (!other.is_plane()).then(|| self.sweep(Chart::new(other, Vec3::zeros()), swept, region)).flatten();
            for sweep in
                [&sweep].into_iter().chain(reverse.iter().filter(|_| other.traits().degree > 2 || is_stretched))
            {
                sweep.meridians(&mut common);
                if is_stretched {
                    sweep.parallels(&mut common);
                }
            }
            let Sweep { chart, window, other, .. } = reverse.filter(|_| self.tracing.sweeps_other).unwrap_or(sweep);
            trace::all(self, chart, &window, other, &mut common);
        }
        common
    }

    fn sweep<'s>(&self, chart: Chart, other: &'s Sheet, region: &'s Aabb) -> Option<Sweep<'s>> {
        let window = chart.window_over(region.corners());
        (window.size().min() > 0.0).then_some(Sweep { chart, window, other, region, touching: self.touching })
    }

    /// Tracing costs far more than asking this first.
    fn both_matter(&self, pair: [u32; 2], region: &Aabb) -> bool {
        let formula = self.model.pruned(self.model.formula(), &Zone::of_box(region));
        pair.iter().all(|&sheet| formula.sheets().any(|other| other == sheet))
    }
}

/// In the swept sheet's own frame. A sphere may be swept about any axis, so it takes one that the other sheet shares.
fn sweep_axis(swept: &Sheet, other: &Sheet) -> Vec3 {
    let (center, own_axis) = swept.surface.anchor();
    if swept.traits().symmetry != Symmetry::Spherical {
        return own_axis;
    }
    let (point, axis) =
        swept.stretch().map_or(other.placement(), |stretch| other.moved(&stretch.inverse()).placement());
    if other.is_plane() { axis } else { (point - center).try_normalize(swept.noise).unwrap_or(axis) }
}

impl Sweep<'_> {
    /// A stretched sheet has no axis of its own to compare, so its level is tried along a few parallels.
    fn is_coaxial(&self) -> bool {
        SPREAD.iter().map(|&share| within(self.window.s, share)).all(|s| {
            let levels = SPREAD.map(|share| self.other.level(self.chart.point(share * TAU, s)));
            levels.iter().all(|level| (level - levels[0]).abs() <= self.touching)
        })
    }

    fn lies_on_other(&self, curve: &Curve, range: [f64; 2]) -> bool {
        SPREAD.iter().all(|&share| self.other.level(curve.at(within(range, share))).abs() <= 2.0 * self.touching)
    }

    /// A parallel that lies on the other sheet meets it on every meridian, so one meridian finds them all.
    fn parallels(&self, common: &mut Common) {
        let meridian = self.chart.curve(0.0);
        let cut = self.other.cut_within(&meridian, self.window.s, self.touching);
        for s in cut.crossings.into_iter().chain(cut.touches) {
            let Some(parallel) = self.chart.parallel(s) else { return };
            if parallel.velocity(0.0).norm() <= self.touching {
                common.touches.push(meridian.at(s));
            } else if self.lies_on_other(&parallel, ODD_TURN) {
                common.curves.extend(Intersection::within(parallel, self.region));
            }
        }
    }

    /// And one parallel finds all the meridians that do.
    fn meridians(&self, common: &mut Common) {
        let Sweep { chart, window, other, touching, .. } = self;
        let s = within(window.s, 0.4327);
        let angles = chart.parallel(s).map_or_else(
            || chart.crossings_along(s, window.t, other),
            |parallel| {
                let cut = other.cut_within(&parallel, ODD_TURN, *touching);
                cut.crossings.into_iter().chain(cut.touches).collect()
            },
        );
        let meridians = angles.into_iter().map(|t| chart.curve(t));
        for meridian in meridians.filter(|meridian| self.lies_on_other(meridian, window.s)) {
            let end =
                |poles: [f64; 2], k: usize| if window.s[k] == poles[k] { End::Vertex(*touching) } else { End::CutOff };
            let ends = chart.s_limits().map(|poles| [0, 1].map(|k| end(poles, k)));
            common.curves.push(Intersection { path: Path::Conic(meridian), range: window.s, ends });
        }
    }
}
