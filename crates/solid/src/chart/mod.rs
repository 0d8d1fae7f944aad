//! Coordinates `(t, s)` on a sheet, in which each curve of constant `t` is a line or a circle.

mod tracked;

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use quadra_geometry::tolerance::RELATIVE;
use quadra_geometry::{Aabb, Line, Motion, Vec2, Vec3, perpendicular, reject};

use crate::{Curve, Meridian, Sheet, Tube, Zone};

/// A window is padded by at least this share of its points' spread, so that it has a width if they lie in a line.
const LEAST_PADDING: f64 = 1e-6;

/// A rectangle in a chart.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Window {
    pub t: [f64; 2],
    pub s: [f64; 2],
}

/// On a plane, `t` and `s` are x and y. On the others `t` is the angle about the axis, and `s` runs up the meridian:
/// by length on a cylinder or cone, and by angle on a sphere or torus. In its own frame, ∂t × ∂s points outside.
/// On a tube, `t` runs along the spine and `s` across the blend (`tracked`).
#[derive(Clone, Debug)]
pub struct Chart {
    /// From the chart's own frame, whose z is the axis.
    pub to_world: Motion,
    to_local: Motion,
    pub meridian: Meridian,
    /// False if stretched.
    pub is_true_to_shape: bool,
    /// With the value of its own parameter at which `t` is 0.
    tube: Option<(Tube, f64)>,
}

impl Chart {
    /// `t` is measured from `toward`, as far as that is square to the axis.
    pub fn new(sheet: &Sheet, toward: Vec3) -> Chart {
        Chart::about(sheet, sheet.surface.anchor().1, toward)
    }

    /// Only for a sphere may the unit axis `z` be other than the surface's own.
    pub fn about(sheet: &Sheet, z: Vec3, toward: Vec3) -> Chart {
        let origin = sheet.surface.anchor().0;
        let x = reject(toward, z).try_normalize(0.1 * toward.norm()).unwrap_or_else(|| perpendicular(z));
        let frame = Motion { linear: quadra_geometry::Mat3::from_columns(&[x, z.cross(&x), z]), shift: origin };
        let frame = if sheet.tube().is_some() { Motion::IDENTITY } else { frame };
        let to_world = sheet.stretch().map_or(frame, |stretch| frame.then(stretch));
        let (meridian, tube) = (sheet.traits().meridian, sheet.tube().map(|tube| (tube.clone(), 0.0)));
        Chart { to_world, to_local: to_world.inverse(), meridian, is_true_to_shape: sheet.stretch().is_none(), tube }
    }

    /// The same chart of a curved sheet, with `t` measured from this angle.
    pub fn turned(&self, angle: f64) -> Chart {
        if let Some((tube, start)) = &self.tube {
            return Chart { tube: Some((tube.clone(), start + angle)), ..*self };
        }
        let to_world =
            Motion::rotation(angle, &Line { point: Vec3::zeros(), direction: Vec3::z() }).then(&self.to_world);
        Chart { to_world, to_local: to_world.inverse(), ..self.clone() }
    }

    pub fn shifted(&self, shift: Vec3) -> Chart {
        let to_world = self.to_world.then(&Motion::translation(shift));
        Chart { to_world, to_local: to_world.inverse(), ..self.clone() }
    }

    /// A point of the model, in the chart's own frame.
    #[inline]
    pub fn local(&self, point: Vec3) -> Vec3 {
        self.to_local.point(point)
    }

    /// The most that the chart's frame lengthens anything.
    pub fn greatest_scale(&self) -> f64 {
        if self.is_true_to_shape { 1.0 } else { self.to_world.linear.singular_values().max() }
    }

    #[inline]
    pub fn is_flat(&self) -> bool {
        matches!(self.meridian, Meridian::None)
    }

    /// Whether `s` is an angle.
    pub fn is_doubly_curved(&self) -> bool {
        matches!(self.meridian, Meridian::Round { .. } | Meridian::Tracked { is_round: true })
    }

    /// Whether `t` turns the sheet about the chart's z.
    pub fn is_revolved(&self) -> bool {
        matches!(self.meridian, Meridian::Straight { .. } | Meridian::Round { .. })
    }

    /// The curve of constant `t`, by `s`.
    #[inline]
    pub fn curve(&self, t: f64) -> Curve {
        self.curve_and_drift(t).0
    }

    /// With it, its drift: ∂t along it, as a curve of the same kind whose points are that derivative.
    #[inline]
    pub fn curve_and_drift(&self, t: f64) -> (Curve, Curve) {
        if self.is_flat() {
            let [x, y, _] = self.axes();
            let curve = Curve::Line { origin: self.to_world.shift + x * t, direction: y };
            return (curve, Curve::Line { origin: x, direction: Vec3::zeros() });
        }
        if let Some(tracked) = self.tracked() {
            return tracked.curve_and_drift(t);
        }
        let (sin, cos) = t.sin_cos();
        self.meridian_at(sin, cos)
    }

    /// The same on a revolved sheet, from the sine and cosine of `t`.
    #[inline]
    pub(crate) fn meridian_at(&self, sin: f64, cos: f64) -> (Curve, Curve) {
        let (origin, [x, y, z]) = (self.to_world.shift, self.axes());
        let along = |origin: Vec3, radial: Vec3, up: Vec3| match self.meridian {
            Meridian::None | Meridian::Tracked { .. } => Curve::Line { origin, direction: radial },
            Meridian::Straight { radius, direction } => {
                Curve::Line { origin: origin + radial * radius, direction: radial * direction.x + up * direction.y }
            }
            Meridian::Round { major, minor } => {
                Curve::Ellipse { center: origin + radial * major, u: radial * minor, v: up * minor }
            }
        };
        (along(origin, x * cos + y * sin, z), along(Vec3::zeros(), y * cos - x * sin, Vec3::zeros()))
    }

    /// The curve of constant `s`, by `t`. On a tube it is no line or ellipse.
    pub fn parallel(&self, s: f64) -> Option<Curve> {
        let (origin, [x, y, z]) = (self.to_world.shift, self.axes());
        if self.is_flat() {
            return Some(Curve::Line { origin: origin + y * s, direction: x });
        }
        let place = self.profile(s);
        self.is_revolved().then(|| Curve::Ellipse { center: origin + z * place.y, u: x * place.x, v: y * place.x })
    }

    /// The values of `t` within a range at which a sheet crosses the curve of constant `s`.
    pub fn crossings_along(&self, s: f64, range: [f64; 2], sheet: &Sheet) -> Vec<f64> {
        match self.tracked() {
            Some(tracked) => tracked.crossings_along(s, range, sheet),
            None => self.parallel(s).iter().flat_map(|parallel| sheet.crossings(parallel, range)).collect(),
        }
    }

    pub fn point(&self, t: f64, s: f64) -> Vec3 {
        self.curve(t).at(s)
    }

    /// The `(t, s)` of a point on or near the sheet, with angles from −π to π.
    #[inline]
    pub fn coordinates(&self, point: Vec3) -> Vec2 {
        let local = self.to_local.point(point);
        let s = match self.meridian {
            Meridian::None => return local.xy(),
            Meridian::Tracked { .. } => return self.tracked().map_or(local.xy(), |tracked| tracked.coordinates(local)),
            Meridian::Straight { radius, direction } => Vec2::new(local.xy().norm() - radius, local.z).dot(&direction),
            Meridian::Round { major, .. } => local.z.atan2(local.xy().norm() - major),
        };
        Vec2::new(local.y.atan2(local.x), s)
    }

    /// On a revolved sheet: the distance from the axis, and the height, in the chart's own frame.
    pub fn profile(&self, s: f64) -> Vec2 {
        match self.meridian {
            Meridian::None | Meridian::Tracked { .. } => Vec2::zeros(),
            Meridian::Straight { radius, direction } => Vec2::new(radius, 0.0) + direction * s,
            Meridian::Round { major, minor } => Vec2::new(major + minor * s.cos(), minor * s.sin()),
        }
    }

    /// For each unit of `t`, between two values of `s` and in the chart's own frame: the area, and the flux of the offset
    /// from `origin` through the outside.
    pub fn area_and_flux(&self, t: f64, [from, to]: [f64; 2], origin: Vec3) -> (f64, f64) {
        if let Some(tracked) = self.tracked() {
            return tracked.area_and_flux(t, [from, to], origin);
        }
        let area = match self.meridian {
            Meridian::None | Meridian::Tracked { .. } => to - from,
            Meridian::Straight { .. } => (to - from) * self.profile((from + to) / 2.0).x,
            Meridian::Round { major, minor } => minor * (major * (to - from) + minor * (to.sin() - from.sin())),
        };
        // The integrals of the position along the normal, and of the normal's radial and axial parts.
        let (own, radial, axial) = match self.meridian {
            Meridian::None | Meridian::Tracked { .. } => return (area, -origin.z * area),
            Meridian::Straight { radius, direction } => {
                (radius * direction.y * area, direction.y * area, -direction.x * area)
            }
            Meridian::Round { major, minor } => {
                let [start, end] = [from, to].map(|s| {
                    let (sin, cos) = s.sin_cos();
                    Vec2::new(major * sin + minor * (s + sin * cos) / 2.0, minor * sin * sin / 2.0 - major * cos)
                        * minor
                });
                (major * (end.x - start.x) + minor * area, end.x - start.x, end.y - start.y)
            }
        };
        let (sin, cos) = t.sin_cos();
        (area, own - (origin.x * cos + origin.y * sin) * radial - origin.z * axial)
    }

    /// The values of `s` that lie on the sheet, or `None` if `s` goes right round.
    pub fn s_limits(&self) -> Option<[f64; 2]> {
        match self.meridian {
            Meridian::Straight { radius: 0.0, .. } => Some([0.0, f64::INFINITY]),
            Meridian::None | Meridian::Straight { .. } | Meridian::Tracked { .. } => {
                Some([f64::NEG_INFINITY, f64::INFINITY])
            }
            Meridian::Round { major: 0.0, .. } => Some([-FRAC_PI_2, FRAC_PI_2]),
            Meridian::Round { major, minor } if major < minor * (1.0 + RELATIVE) => {
                let limit = (-major / minor).clamp(-1.0, 1.0).acos();
                Some([-limit, limit])
            }
            Meridian::Round { .. } => None,
        }
    }

    /// A window that holds all of the sheet within the convex hull of `points`. Its margins are odd, so that its
    /// borders and the cuts that halve it seldom fall on a model's own faces.
    pub fn window_over(&self, points: impl IntoIterator<Item = Vec3>) -> Window {
        let Aabb { low, high } = Aabb::of_points(points.into_iter().map(|point| self.to_local.point(point)));
        if let Some(tracked) = self.tracked() {
            return tracked.window_over(&Aabb { low, high });
        }
        let least = LEAST_PADDING * (high - low).norm();
        let padded = |low: f64, high: f64| [low - 0.0137 * (high - low) - least, high + 0.0091 * (high - low) + least];
        let [s_low, s_high] = self.s_limits().unwrap_or([0.2345 - PI, 0.2345 + PI]);
        let [from, to] = match self.meridian {
            Meridian::None | Meridian::Tracked { .. } => {
                return Window { t: padded(low.x, high.x), s: padded(low.y, high.y) };
            }
            Meridian::Straight { direction, .. } => {
                let farthest = low.xy().abs().sup(&high.xy().abs()).norm();
                let top = if direction.x > direction.y { farthest / direction.x } else { f64::INFINITY };
                padded(low.z / direction.y, (high.z / direction.y).min(top))
            }
            Meridian::Round { .. } => [s_low, s_high],
        };
        Window { t: angles_over(low.xy(), high.xy()), s: [from.max(s_low), to.min(s_high)] }
    }

    /// A slanted box that holds the window.
    pub fn zone(&self, window: &Window) -> Zone {
        if let Some(tracked) = self.tracked() {
            return tracked.zone(window);
        }
        let (middle, half) = ((window.t[0] + window.t[1]) / 2.0, (window.t[1] - window.t[0]) / 2.0);
        let [x, y, z] = self.axes();
        if self.is_flat() {
            let center = self.point(middle, (window.s[0] + window.s[1]) / 2.0);
            return Zone::new(center, [x * half, y * (window.s[1] - window.s[0]) / 2.0, Vec3::zeros()]);
        }
        let own = Chart { to_world: Motion::IDENTITY, tube: None, ..*self }.curve(0.0);
        let span = |axis: Vec3| [-own.reach(-axis, window.s), own.reach(axis, window.s)];
        let ([inner, outer], [low, high]) = (span(Vec3::x()), span(Vec3::z()));
        let nearest = (inner * half.min(PI).cos()).min(outer * half.min(PI).cos());
        let (sin, cos) = middle.sin_cos();
        let (radial, around) = (x * cos + y * sin, y * cos - x * sin);
        let center = self.to_world.shift + radial * (nearest + outer) / 2.0 + z * (low + high) / 2.0;
        let width = outer * half.min(FRAC_PI_2).sin();
        Zone::new(center, [around * width, z * (high - low) / 2.0, radial * (outer - nearest) / 2.0])
    }

    /// About how far a point moves for a unit of `t` (at most) and of `s`, within the window.
    pub fn speeds(&self, window: &Window) -> Vec2 {
        let (t, [from, to]) = ((window.t[0] + window.t[1]) / 2.0, window.s);
        let ((curve, drift), middle) = (self.curve_and_drift(t), (from + to) / 2.0);
        let across = [from, middle, to].iter().map(|&s| drift.at(s).norm()).fold(0.0, f64::max);
        Vec2::new(across, curve.velocity(middle).norm())
    }

    #[inline]
    fn axes(&self) -> [Vec3; 3] {
        let m = &self.to_world.linear;
        [Vec3::new(m.m11, m.m21, m.m31), Vec3::new(m.m12, m.m22, m.m32), Vec3::new(m.m13, m.m23, m.m33)]
    }
}

/// The angles about the origin at which a rectangle is seen, with a margin.
pub fn angles_over(low: Vec2, high: Vec2) -> [f64; 2] {
    let margin = 0.01 * (high - low).norm();
    if low.max() < margin && high.min() > -margin {
        return [0.1234, 0.1234 + TAU];
    }
    let toward = (low + high) / 2.0;
    let corners = [low, high, Vec2::new(low.x, high.y), Vec2::new(high.x, low.y)];
    let angles = corners.map(|corner| toward.perp(&corner).atan2(toward.dot(&corner)));
    let [from, to] = [f64::min, f64::max].map(|pick| angles.into_iter().fold(0.0, pick));
    let middle = toward.y.atan2(toward.x);
    [middle + from - 0.0137 * (to - from), middle + to + 0.0091 * (to - from)]
}

impl Window {
    /// Halved until no angle of it is more than a half turn.
    pub fn in_half_turns(&self, chart: &Chart) -> Vec<Window> {
        let is_wide = |across_t: bool| self.size()[usize::from(!across_t)] > 1.01 * PI;
        match (!chart.is_flat() && is_wide(true), chart.is_doubly_curved() && is_wide(false)) {
            (false, false) => vec![*self],
            (across_t, _) => self.halves(across_t).iter().flat_map(|half| half.in_half_turns(chart)).collect(),
        }
    }

    /// Cut across `t`, or else across `s`.
    pub fn halves(&self, across_t: bool) -> [Window; 2] {
        let halve = |[from, to]: [f64; 2]| [[from, (from + to) / 2.0], [(from + to) / 2.0, to]];
        if across_t {
            halve(self.t).map(|t| Window { t, ..*self })
        } else {
            halve(self.s).map(|s| Window { s, ..*self })
        }
    }

    pub fn size(&self) -> Vec2 {
        Vec2::new(self.t[1] - self.t[0], self.s[1] - self.s[0])
    }
}
