//! The places along a curve at which what lies around it may change.

use quadra_geometry::Vec3;
use quadra_solid::{Curve, Sheet, zeros};
use smallvec::SmallVec;

use super::segments::Segment;
use crate::Vertex;
use crate::cluster::cluster;
use crate::evaluator::{Evaluator, SHALLOW, TANGENT, within};
use crate::path::{End, Intersection, Path};

/// Steps at which a segment is sampled, where no closed form cuts it.
const STEPS: usize = 8;
/// A point of a traced curve is on another sheet within this many tolerances, since both were found by iteration.
const TRACED_DOUBT: f64 = 16.0;
/// No vertex is vaguer than this share of the model's size.
pub(crate) const VAGUEST: f64 = 1e-2;
/// The tolerance of a touch that does not end within the curve, as a share of the model's size.
const UNENDING: f64 = 1e-5;
/// Angles between sheets, and differences of their bends, are rounding error below these.
const ANGLE_NOISE: f64 = 1e-10;
const BEND_NOISE: f64 = 1e-9;
/// Two tangent sheets clearly bend differently from here on.
const CLEAR_BEND: f64 = 1e-7;
/// The reach of a tangency is sought in steps that grow from this share of the curve to a quarter of it.
const FIRST_STEP: f64 = 6.4e-8;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Stop {
    pub u: f64,
    pub vertex: Vertex,
    /// More faces than the three of a plain corner may be here, or one only touches.
    pub is_special: bool,
}

pub(super) type Stops = SmallVec<[Stop; 8]>;

impl Evaluator<'_> {
    /// In order. An open curve's ends are among them.
    pub(super) fn stops(&self, curve: &Intersection, pair: [u32; 2], segments: &[Segment]) -> Stops {
        let (path, mut stops) = (&curve.path, Stops::new());
        for segment in segments.iter().filter(|segment| !segment.sheets.is_empty()) {
            self.stops_within(curve, pair, segment, &mut stops);
        }
        for (u, end) in curve.range.into_iter().zip(curve.ends.into_iter().flatten()) {
            let End::Vertex(tolerance) = end else { continue };
            // What seems to cross the curve within the tolerance of its end is at that end.
            let vertex = Vertex { point: path.at(u), tolerance: 2.0 * tolerance };
            let is_within = |u: f64| (path.at(u) - vertex.point).norm() <= vertex.tolerance;
            stops.retain(|stop| !(is_within(stop.u) && is_within((stop.u + u) / 2.0)));
            stops.push(Stop { u, vertex, is_special: true });
        }
        stops.sort_unstable_by(|a, b| a.u.total_cmp(&b.u));
        merge(curve, &mut stops);
        for end in (0..2).filter(|&end| curve.is_cut_off(end)) {
            let vertex = Vertex { point: path.at(curve.range[end]), tolerance: self.touching };
            stops.insert(end * stops.len(), Stop { u: curve.range[end], vertex, is_special: false });
        }
        stops
    }

    fn stops_within(&self, curve: &Intersection, pair: [u32; 2], segment: &Segment, stops: &mut Stops) {
        let (path, range) = (&curve.path, segment.range);
        let steps = if path.is_line() { 2 } else { STEPS };
        let points: SmallVec<[Vec3; STEPS + 1]> =
            (0..=steps).map(|step| path.at(within(range, step as f64 / steps as f64))).collect();
        let mut carriers = SmallVec::<[&Sheet; 4]>::new();
        for (number, sheet) in segment.sheets.iter().map(|&number| (number, self.model.sheet(number))) {
            if let (Path::Conic(Curve::Line { direction, .. }), true) = (path, sheet.is_plane()) {
                stops.extend(
                    self.stop_at_plane(curve, range, [points[0], points[steps]], *direction, sheet)
                        .filter(|_| !pair.contains(&number)),
                );
                continue;
            }
            if matches!(path, Path::Conic(_)) {
                for point in sheet.singular_points() {
                    let (u, vertex) = (path.nearest(point, range), Vertex { point, tolerance: self.touching });
                    stops.extend(((path.at(u) - point).norm() <= self.touching).then_some(Stop {
                        u,
                        vertex,
                        is_special: true,
                    }));
                }
            }
            if pair.contains(&number) || points.iter().all(|&point| sheet.level(point).abs() <= self.on_sheet()) {
                carriers.push(sheet);
            } else {
                let known = stops.len();
                for u in self.crossings(path, range, &points, sheet) {
                    // A curve that hugs a sheet seems to cross it again and again.
                    let is_known = |last: &Stop| {
                        last.is_special && (path.at(u) - last.vertex.point).norm() <= last.vertex.tolerance / 4.0
                    };
                    if !(matches!(path, Path::Traced(_)) && stops[known..].last().is_some_and(is_known)) {
                        stops.push(self.stop_at(curve, u, sheet));
                    }
                }
            }
        }
        // Along a line, planes, cylinders and cones keep their angles.
        if !path.is_line() && (carriers.len() > 2 || matches!(path, Path::Conic(_))) {
            for (rank, first) in carriers.iter().enumerate() {
                carriers[rank + 1..].iter().for_each(|second| self.exchanges(curve, range, [first, second], stops));
            }
        }
    }

    /// The commonest case by far: a line, between two parameters and their points, and a plane.
    #[inline]
    fn stop_at_plane(
        &self,
        curve: &Intersection,
        range: [f64; 2],
        ends: [Vec3; 2],
        direction: Vec3,
        plane: &Sheet,
    ) -> Option<Stop> {
        let (first, last) = (plane.level(ends[0]), plane.level(ends[1]));
        let reaches = first.min(last) <= self.touching && first.max(last) >= -self.touching;
        (reaches && first.abs().max(last.abs()) > self.on_sheet()).then_some(())?;
        let share = (first / (first - last)).clamp(0.0, 1.0);
        let slope = plane.surface.anchor().1.dot(&direction).abs() / direction.norm();
        let vertex = Vertex { point: ends[0].lerp(&ends[1], share), tolerance: self.on_sheet() / slope };
        let u = within(range, share);
        Some(if slope > SHALLOW { Stop { u, vertex, is_special: false } } else { self.stop_at(curve, u, plane) })
    }

    /// Where a sheet crosses or touches a stretch, along which `points` are evenly spread.
    fn crossings(&self, path: &Path, range: [f64; 2], points: &[Vec3], sheet: &Sheet) -> SmallVec<[f64; 8]> {
        match path {
            Path::Conic(curve) => {
                let mut cut = sheet.cut_within(curve, range, self.touching);
                cut.crossings.extend(cut.touches);
                cut.crossings
            }
            Path::Traced(_) => {
                let levels: SmallVec<[f64; STEPS + 1]> = points.iter().map(|&point| sheet.level(point)).collect();
                let mut found = Vec::new();
                zeros::few(|u| sheet.level(path.at(u)), range, &levels, self.touching / 2.0, &mut found);
                found.into_iter().filter(|&u| sheet.level(path.at(u)).abs() <= self.doubt(path, u)).collect()
            }
        }
    }

    /// How far a point of a path may be from where it should be.
    fn doubt(&self, path: &Path, u: f64) -> f64 {
        match path {
            Path::Conic(_) => self.on_sheet(),
            Path::Traced(trace) => TRACED_DOUBT * self.touching + trace.doubt(u),
        }
    }

    fn stop_at(&self, curve: &Intersection, u: f64, sheet: &Sheet) -> Stop {
        let (path, point) = (&curve.path, curve.path.at(u));
        let slope = sheet.normal(point).dot(&path.direction(u)).abs();
        if slope > SHALLOW && sheet.least_radius(point) > self.touching {
            Stop { u, vertex: Vertex { point, tolerance: self.doubt(path, u) / slope }, is_special: false }
        } else {
            self.vague_stop(curve, u, |u| sheet.level(path.at(u)).abs() > self.touching)
        }
    }

    /// Where two sheets that both hold the curve change their order around it.
    fn exchanges(&self, curve: &Intersection, range: [f64; 2], [first, second]: [&Sheet; 2], stops: &mut Stops) {
        let path = &curve.path;
        if let Path::Conic(Curve::Ellipse { center, u, v }) = *path {
            let (axis, angle) = ((center, u.cross(&v).normalize()), self.touching / self.size());
            if first.is_about(axis, angle, self.touching) && second.is_about(axis, angle, self.touching) {
                return;
            }
        }
        let angle = |u: f64| {
            let point = path.at(u);
            first.normal(point).cross(&second.normal(point)).dot(&path.direction(u))
        };
        let bend = |u: f64| {
            let point = path.at(u);
            let step = self.probe_step(point, [first, second]);
            let across = first.normal(point).cross(&path.direction(u)) * step;
            let level = |offset: Vec3| second.distance(first.projected(point + offset));
            (level(across) + level(-across) - 2.0 * level(Vec3::zeros())) / step
        };
        let sampled = |f: &dyn Fn(f64) -> f64| -> [f64; STEPS + 1] {
            std::array::from_fn(|step| f(within(range, step as f64 / STEPS as f64)))
        };
        let (angles, mut found) = (sampled(&angle), Vec::new());
        if angles.iter().any(|angle| angle.abs() > TANGENT) {
            zeros::few(angle, range, &angles, ANGLE_NOISE, &mut found);
            stops.extend(found.into_iter().map(|u| self.vague_stop(curve, u, |u| angle(u).abs() > TANGENT)));
        } else {
            zeros::few(bend, range, &sampled(&bend), BEND_NOISE, &mut found);
            stops.extend(found.into_iter().map(|u| self.vague_stop(curve, u, |u| bend(u).abs() > CLEAR_BEND)));
        }
    }

    /// A stop that could be anywhere up to where `is_clear` on both sides.
    fn vague_stop(&self, curve: &Intersection, u: f64, is_clear: impl Fn(f64) -> bool) -> Stop {
        let (path, [from, to]) = (&curve.path, curve.range);
        let (point, mut tolerance) = (path.at(u), self.on_sheet());
        let runs_on = curve.ends.is_none() || matches!(path, Path::Conic(_));
        for sense in [-1.0, 1.0] {
            let steps = (0..12).map(|power| u + sense * (to - from) * FIRST_STEP * 4f64.powi(power));
            let clear = steps.take_while(|u| runs_on || (from..=to).contains(u)).find(|&u| is_clear(u));
            tolerance = tolerance.max(clear.map_or(UNENDING * self.size(), |u| (path.at(u) - point).norm()));
        }
        Stop { u, vertex: Vertex { point, tolerance: tolerance.min(VAGUEST * self.size()) }, is_special: true }
    }
}

/// Makes one stop of those that are at one place. They are in order.
fn merge(curve: &Intersection, stops: &mut Stops) {
    let gap = |a: &Stop, b: &Stop| (a.vertex.point - b.vertex.point).norm() - a.vertex.tolerance - b.vertex.tolerance;
    if stops.len() < 2 || stops.iter().zip(stops.iter().cycle().skip(1)).all(|(a, b)| gap(a, b) > 0.0) {
        return;
    }
    let (numbers, founders) = cluster(&stops.iter().map(|stop| stop.vertex).collect::<SmallVec<[Vertex; 8]>>());
    let mut merged = SmallVec::<[(u32, Stop); 8]>::new();
    for (stop, number) in stops.drain(..).zip(numbers) {
        // A curve that returns to a point stops there twice.
        let stays = |last: &Stop| {
            let between = curve.path.at((last.u + stop.u) / 2.0);
            (between - stop.vertex.point).norm() <= 4.0 * (last.vertex.tolerance + stop.vertex.tolerance)
        };
        match merged.last_mut() {
            Some((known, last)) if *known == number && stays(last) => {
                *last = Stop {
                    is_special: true,
                    ..if stop.vertex.tolerance < last.vertex.tolerance { stop } else { *last }
                };
            }
            _ => merged.push((number, stop)),
        }
    }
    if let [(first_number, first), .., (last_number, last)] = merged[..]
        && curve.ends.is_none()
        && first_number == last_number
    {
        merged.remove(if first.vertex.tolerance <= last.vertex.tolerance { merged.len() - 1 } else { 0 });
    }
    stops.extend(merged.into_iter().map(|(number, stop)| Stop { vertex: founders[number as usize], ..stop }));
}
