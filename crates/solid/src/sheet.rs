//! A surface as it stands in a model, and its exact intersection with lines and circles.

use std::f64::consts::PI;

use quadra_geometry::tolerance::RELATIVE;
use quadra_geometry::{Motion, Surface, Vec3, perpendicular, reject};
use smallvec::SmallVec;

use crate::kinds::{Kind, Plane, Sinusoid, of_kind};
use crate::{Curve, Meridian, Symmetry, Traits, Tube, Zone, zeros};

pub(crate) type Parameters = SmallVec<[f64; 8]>;

/// The share of a sheet's noise that is the last digit of a coordinate. No search for a crossing gets nearer.
const LAST_DIGIT: f64 = 1.0 / 256.0;

/// One of a model's distinct surfaces.
#[derive(Clone, Debug)]
pub struct Sheet {
    /// In place, if the sheet [is natural](Sheet::is_natural). For a tube, it is only a ball that holds that.
    pub surface: Surface,
    tube: Option<Tube>,
    stretch: Option<Box<Stretch>>,
    /// A level below this is rounding error.
    pub noise: f64,
}

#[derive(Clone, Debug)]
struct Stretch {
    to_world: Motion,
    to_local: Motion,
    least_scale: f64,
}

impl Stretch {
    fn new(to_world: &Motion) -> Option<Box<Stretch>> {
        let to_local = to_world.inverse();
        Some(Box::new(Stretch {
            to_world: *to_world,
            to_local,
            least_scale: 1.0 / to_local.linear.singular_values().max(),
        }))
    }
}

/// How a stretch of a curve meets a sheet.
#[derive(Clone, Debug, Default)]
pub struct Cut {
    /// Where it crosses, in order. A mere touch is no crossing.
    pub crossings: Parameters,
    /// The ends and turning points at which it is on the sheet.
    pub touches: SmallVec<[f64; 2]>,
    /// The level at its start, at each turning point in order, and at its end.
    pub levels: Parameters,
}

impl Sheet {
    pub fn new(surface: &Surface, motion: &Motion, noise: f64) -> Sheet {
        let anchor = motion.point(surface.anchor().0);
        let noise = noise.max(4.0 * f64::EPSILON * anchor.norm());
        if let Some(surface) = surface.moved(motion) {
            return Sheet { surface, tube: None, stretch: None, noise };
        }
        // A mirror through the axis leaves the surface as it is, and keeps every chart right-handed.
        let (point, axis) = surface.anchor();
        let unmirrored = || Motion::mirror(point, perpendicular(axis)).then(motion);
        let motion = if motion.determinant() < 0.0 { &unmirrored() } else { motion };
        Sheet { surface: *surface, tube: None, stretch: Stretch::new(motion), noise }
    }

    pub fn of_tube(tube: &Tube, motion: &Motion, noise: f64) -> Sheet {
        let placed = |tube: Tube, stretch| {
            let (center, radius) = tube.ball();
            Sheet { surface: Surface::Sphere { center, radius }, tube: Some(tube), stretch, noise }
        };
        match tube.moved(motion) {
            Some(moved) => placed(moved, None),
            // The mirror is applied first, which keeps every chart right-handed.
            None if motion.determinant() < 0.0 => {
                let mirror = Motion::mirror(Vec3::zeros(), Vec3::x());
                placed(tube.moved(&mirror).unwrap_or_else(|| tube.clone()), Stretch::new(&mirror.then(motion)))
            }
            None => placed(tube.clone(), Stretch::new(motion)),
        }
    }

    /// Whether it is just its `surface`: a plane, cylinder, cone, sphere or torus.
    #[inline]
    pub fn is_natural(&self) -> bool {
        self.stretch.is_none() && self.tube.is_none()
    }

    /// The surface of a general blend, before any stretch.
    pub fn tube(&self) -> Option<&Tube> {
        self.tube.as_ref()
    }

    /// The centre and radius of the ball around a tube, before any stretch.
    pub(crate) fn ball(&self) -> (Vec3, f64) {
        if let Surface::Sphere { center, radius } = self.surface { (center, radius) } else { (Vec3::zeros(), 0.0) }
    }

    /// Lets a tube have faces beyond its own blend.
    pub(crate) fn extend(&mut self) {
        self.tube.iter_mut().for_each(Tube::extend);
    }

    pub(crate) fn with_noise(self, noise: f64) -> Sheet {
        Sheet { noise: noise.max(4.0 * f64::EPSILON * self.placement().0.norm()), ..self }
    }

    /// The uneven scale that takes `surface` to its place, for a sheet that is no longer round.
    pub fn stretch(&self) -> Option<&Motion> {
        self.stretch.as_ref().map(|stretch| &stretch.to_world)
    }

    /// The same sheet after a further motion.
    pub fn moved(&self, motion: &Motion) -> Sheet {
        let motion = self.stretch().map_or(*motion, |stretch| stretch.then(motion));
        match &self.tube {
            Some(tube) => Sheet::of_tube(tube, &motion, self.noise),
            None => Sheet::new(&self.surface, &motion, self.noise),
        }
    }

    /// Those of the surface before any stretch.
    #[inline]
    pub fn traits(&self) -> Traits {
        self.tube.as_ref().map_or_else(|| of_kind!(self.surface, kind => kind.traits()), Tube::traits)
    }

    /// The point that places it, and its unit normal or axis, after any stretch.
    pub fn placement(&self) -> (Vec3, Vec3) {
        let (point, axis) = self.surface.anchor();
        self.stretch().map_or((point, axis), |stretch| (stretch.point(point), stretch.vector(axis).normalize()))
    }

    /// Where it comes to a point.
    pub fn tips(&self) -> Vec<Vec3> {
        self.surface.tips().into_iter().map(|tip| self.stretch().map_or(tip, |stretch| stretch.point(tip))).collect()
    }

    /// Its tips, or the centre of a ring whose hole has shrunk to that point.
    pub fn singular_points(&self) -> Vec<Vec3> {
        match self.traits().meridian {
            Meridian::Round { major, minor } if (major - minor).abs() <= RELATIVE * minor => {
                let center = self.surface.anchor().0;
                vec![self.stretch().map_or(center, |stretch| stretch.point(center))]
            }
            Meridian::None | Meridian::Straight { .. } | Meridian::Round { .. } | Meridian::Tracked { .. } => {
                self.tips()
            }
        }
    }

    /// Whether turning about a line leaves it as it is, within an angle and a length.
    pub fn is_about(&self, (point, axis): (Vec3, Vec3), angle: f64, length: f64) -> bool {
        let (anchor, own_axis) = self.surface.anchor();
        let is_parallel = axis.cross(&own_axis).norm() <= angle;
        let is_centred = reject(anchor - point, axis).norm() <= length;
        self.stretch.is_none()
            && match self.traits().symmetry {
                Symmetry::Planar => is_parallel,
                Symmetry::Spherical => is_centred,
                Symmetry::Cylindrical | Symmetry::Axial => is_parallel && is_centred,
                Symmetry::None => false,
            }
    }

    /// Whether sliding in a unit direction leaves it as it is, within an angle.
    pub fn is_along(&self, direction: Vec3, angle: f64) -> bool {
        match self.traits().symmetry {
            Symmetry::Planar => self.placement().1.dot(&direction).abs() <= angle,
            Symmetry::Cylindrical => self.placement().1.cross(&direction).norm() <= angle,
            Symmetry::Spherical | Symmetry::Axial | Symmetry::None => false,
        }
    }

    #[inline]
    pub fn is_plane(&self) -> bool {
        matches!(self.surface, Surface::Plane { .. })
    }

    /// Negative inside and positive outside. No larger than the distance to the sheet, but for a sleeve or a chamfer.
    #[inline(always)]
    pub fn level(&self, point: Vec3) -> f64 {
        if self.is_natural() { self.surface.level(point) } else { self.unnatural_level(point) }
    }

    #[inline(never)]
    fn unnatural_level(&self, point: Vec3) -> f64 {
        let (point, scale) = self.unstretched(point);
        self.own_level(point) * scale
    }

    /// Before any stretch.
    #[inline(always)]
    fn own_level(&self, point: Vec3) -> f64 {
        self.tube.as_ref().map_or_else(|| self.surface.level(point), |tube| tube.level(point))
    }

    /// The point before any stretch, and the least factor by which that changes lengths.
    #[inline]
    fn unstretched(&self, point: Vec3) -> (Vec3, f64) {
        self.stretch.as_ref().map_or((point, 1.0), |stretch| (stretch.to_local.point(point), stretch.least_scale))
    }

    /// A multiple of the level, and its gradient.
    #[inline(never)]
    fn slope(&self, point: Vec3) -> (f64, Vec3) {
        let local = self.unstretched(point).0;
        let (level, gradient) = match &self.tube {
            Some(tube) => tube.slope(local),
            None => (self.surface.level(local), self.surface.normal(local)),
        };
        (level, self.stretch.as_ref().map_or(gradient, |stretch| stretch.to_local.linear.tr_mul(&gradient)))
    }

    /// The signed distance of a point that is near the sheet. If that is natural, it is the level.
    #[inline(always)]
    pub fn distance(&self, point: Vec3) -> f64 {
        if self.is_natural() { self.surface.level(point) } else { self.estimated_distance(point) }
    }

    fn estimated_distance(&self, point: Vec3) -> f64 {
        let (level, gradient) = self.slope(point);
        level / gradient.norm()
    }

    /// The unit normal that points outside.
    pub fn normal(&self, point: Vec3) -> Vec3 {
        if self.is_natural() { self.surface.normal(point) } else { self.slope(point).1.normalize() }
    }

    /// Whether the zone is inside, if it lies on one side by more than `margin`.
    #[inline]
    pub fn side_of(&self, zone: &Zone, margin: f64) -> Option<bool> {
        if let Surface::Plane { point, normal } = self.surface {
            return Plane { point, normal }.side_of(zone, (zone.center - point).dot(&normal), margin);
        }
        let own_side = |zone: &Zone, margin: f64| match (side_of(&self.surface, zone, margin), &self.tube) {
            (Some(true) | None, Some(tube)) => tube.side_of(zone, margin),
            (side, _) => side,
        };
        match &self.stretch {
            None => own_side(zone, margin),
            Some(stretch) => own_side(&zone.moved(&stretch.to_local), margin / stretch.least_scale),
        }
    }

    /// Where the curve crosses the sheet between two parameters.
    pub fn cut(&self, curve: &Curve, range: [f64; 2]) -> Cut {
        self.trace(curve, range, Some(self.noise))
    }

    /// The same, where a curve that comes within `touching` of the sheet, from either side, only touches it.
    pub fn cut_within(&self, curve: &Curve, range: [f64; 2], touching: f64) -> Cut {
        self.trace(curve, range, Some(touching))
    }

    /// The nearest point of the sheet, to a point that is near it already.
    pub fn projected(&self, point: Vec3) -> Vec3 {
        // Unless the sheet is natural, each step only squares the error.
        let steps = if self.is_natural() { 1 } else { 3 };
        (0..steps).fold(point, |point, _| point - self.normal(point) * self.distance(point))
    }

    /// The least radius of curvature near a point.
    pub fn least_radius(&self, point: Vec3) -> f64 {
        let (point, scale) = self.unstretched(point);
        scale
            * match &self.tube {
                Some(tube) => tube.least_radius(point),
                None => of_kind!(self.surface, kind => kind.least_radius(point)),
            }
    }

    /// The crossings of [`Sheet::cut`] alone.
    #[inline]
    pub fn crossings(&self, curve: &Curve, range: [f64; 2]) -> Parameters {
        if let (Curve::Line { .. }, Surface::Plane { .. }) = (curve, &self.surface) {
            let [first, last] = range.map(|s| self.surface.level(curve.at(s)));
            let mut crossings = Parameters::new();
            if first.min(last) < -self.noise && first.max(last) > self.noise {
                crossings.push(range[0] + (range[1] - range[0]) * first / (first - last));
            }
            return crossings;
        }
        self.trace(curve, range, Some(self.noise)).crossings
    }

    /// The levels of [`Sheet::cut`] alone.
    pub fn levels(&self, curve: &Curve, range: [f64; 2]) -> Parameters {
        self.trace(curve, range, None).levels
    }

    /// Between turning points of the sheet's polynomial there is at most one crossing, which the signs of the true
    /// level then show. So no crossing is missed, and none rests on an ill-conditioned coefficient.
    fn trace(&self, curve: &Curve, range: [f64; 2], touching: Option<f64>) -> Cut {
        let (curve, scale) = match &self.stretch {
            None => (*curve, 1.0),
            Some(stretch) => (curve.moved(&stretch.to_local), stretch.least_scale),
        };
        let mut stops = Parameters::new();
        stops.push(range[0]);
        let sinusoid = match (curve, &self.tube) {
            (Curve::Ellipse { center, u, v }, None) => of_kind!(self.surface, kind => kind.sinusoid([center, u, v])),
            _ => None,
        };
        match (sinusoid, &self.tube) {
            (Some(sinusoid), _) => sinusoid.turns(range, &mut stops),
            (None, Some(tube)) => tube.turns(&curve, range, self.noise / scale, &mut stops),
            (None, None) => turning_points(&self.surface, &curve, range, &mut stops),
        }
        // polycool may give a cubic's roots out of order, when one of them is at the start of the range.
        stops[1..].sort_unstable_by(f64::total_cmp);
        stops.push(range[1]);
        let level = |s: f64| self.own_level(curve.at(s)) * scale;
        let mut cut = Cut::default();
        stops.iter().for_each(|&s| cut.levels.push(level(s)));
        let Some(touching) = touching else { return cut };
        let mut last: Option<(f64, f64)> = None;
        for next in stops.iter().copied().zip(cut.levels.iter().copied()) {
            if next.1.abs() <= touching {
                cut.touches.push(next.0);
            } else if let Some(last) = last.replace(next).filter(|last| (last.1 < 0.0) != (next.1 < 0.0)) {
                let known = self.closed_form(&curve, sinusoid, last).filter(|s| (last.0..=next.0).contains(s));
                cut.crossings.push(known.unwrap_or_else(|| {
                    crossing(
                        |point| self.own_level(point),
                        &curve,
                        [last, next].map(|(s, level)| (s, level / scale)),
                        LAST_DIGIT * self.noise / scale,
                    )
                }));
            }
        }
        cut
    }

    /// The next crossing after a parameter, which is given with its level. The curve is in the surface's own frame.
    fn closed_form(&self, curve: &Curve, sinusoid: Option<Sinusoid>, (from, level): (f64, f64)) -> Option<f64> {
        match *curve {
            _ if self.tube.is_some() => None,
            Curve::Line { origin, direction } => {
                of_kind!(self.surface, kind => kind.line_crossing(origin, direction, level < 0.0))
            }
            // A small sheet on a large circle loses digits this way.
            Curve::Ellipse { .. } => Some(sinusoid?.zero(from, level < 0.0))
                .filter(|&s| self.surface.level(curve.at(s)).abs() <= self.noise / 16.0),
        }
    }
}

fn side_of(surface: &Surface, zone: &Zone, margin: f64) -> Option<bool> {
    let level = surface.level(zone.center);
    if level.abs() > zone.radius + margin {
        return Some(level < 0.0);
    }
    of_kind!(*surface, kind => kind.side_of(zone, level, margin))
}

/// The one crossing between two parameters, which are given with their levels.
/// A level within `zero` is one.
fn crossing(level: impl Fn(Vec3) -> f64, curve: &Curve, [from, to]: [(f64, f64); 2], zero: f64) -> f64 {
    let level_at = |point: Vec3| Some(level(point)).filter(|level| level.abs() > zero).unwrap_or(0.0);
    let (middle, half) = ((from.0 + to.0) / 2.0, (to.0 - from.0) / 2.0);
    let (Curve::Ellipse { center, .. }, true) = (*curve, half < 0.6 * PI) else {
        return zeros::between(|s| level_at(curve.at(s)), from, to);
    };
    // By the tangent of the half angle, a point needs no sine or cosine.
    let (u, v, limit) = (curve.at(middle) - center, curve.velocity(middle), (half / 2.0).tan());
    let level = |x: f64| level_at(center + (u * (1.0 - x * x) + v * (2.0 * x)) / (1.0 + x * x));
    middle + 2.0 * zeros::between(level, (-limit, from.1), (limit, to.1)).atan()
}

fn turning_points(surface: &Surface, curve: &Curve, [from, to]: [f64; 2], stops: &mut Parameters) {
    let middle = (from + to) / 2.0;
    match *curve {
        Curve::Line { origin, direction } => {
            of_kind!(*surface, kind => kind.line_turns(origin, direction, [from, to], stops))
        }
        // The tangent of the half angle grows without bound towards a whole turn.
        Curve::Ellipse { .. } if to - from > 1.2 * PI => {
            turning_points(surface, curve, [from, middle], stops);
            stops.push(middle);
            turning_points(surface, curve, [middle, to], stops);
        }
        Curve::Ellipse { center, .. } => {
            let (arc, limit) = ([center, curve.at(middle) - center, curve.velocity(middle)], ((to - from) / 4.0).tan());
            let turns = of_kind!(*surface, kind => kind.arc_turns(arc, limit));
            stops.extend(turns.into_iter().map(|x| middle + 2.0 * x.atan()).filter(|s| *s > from && *s < to));
        }
    }
}
