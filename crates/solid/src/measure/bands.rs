//! Round faces whose edges are all whole circles, as those of holes, shafts and balls are. These need no search.

use std::f64::consts::{FRAC_PI_2, TAU};

use quadra_geometry::{Aabb, Vec3};

use crate::{Chart, Model, Probe, Sheet, Sides, Symmetry, Window, Zone};

/// Comparing every circle on a sphere with every other pays only up to this many sheets.
const MOST_ON_SPHERE: usize = 40;
/// Circles on a sphere that come within this angle of touching are left to the sweep.
const NEAR: f64 = 1e-5;
/// Between stops that are nearer than this angle, a sample could fall on either side of both.
const SHORTEST_ARC: f64 = 1e-11;

/// Whether the solid is inside the sheet, where that is boundary.
pub(super) type Orientation = Option<bool>;

/// A window, within which the boundary changes from one orientation to another. Bands may overlap, and then add up.
pub(super) struct Band {
    pub chart: Chart,
    pub window: Window,
    pub change: [Orientation; 2],
}

/// All the boundary within a window of a curved sheet, if it is that simple. `sides` holds throughout the window.
pub(super) fn of(model: &Model, sheet: &Sheet, chart: &Chart, window: &Window, sides: &Sides) -> Option<Vec<Band>> {
    match sheet.traits().symmetry {
        _ if !chart.is_true_to_shape || window.size().x < TAU - 1e-12 => None,
        Symmetry::Planar | Symmetry::None => None,
        Symmetry::Spherical => caps(model, sheet, sheet.surface.anchor().0, window, sides),
        Symmetry::Cylindrical | Symmetry::Axial => between_parallels(model, sheet, chart, window, sides),
    }
}

/// Whether a sheet is one of revolution about a line.
fn is_about(model: &Model, sheet: &Sheet, axis: (Vec3, Vec3)) -> bool {
    let tolerance = model.tolerance();
    sheet.is_about(axis, tolerance.noise / tolerance.size, tolerance.noise)
}

fn between_parallels(model: &Model, sheet: &Sheet, chart: &Chart, window: &Window, sides: &Sides) -> Option<Vec<Band>> {
    let (meridian, axis) = (chart.curve(0.0), sheet.surface.anchor());
    let mut stops = window.s.to_vec();
    for other in sides.sheets().into_iter().map(|other| model.sheet(other)).filter(|other| is_about(model, other, axis))
    {
        stops.extend(other.crossings(&meridian, window.s));
    }
    stops.sort_unstable_by(f64::total_cmp);
    let least = 4.0 * model.tolerance().noise / meridian.velocity(0.0).norm();
    let mut bands = Vec::new();
    for s in stops.windows(2).filter(|s| s[1] - s[0] > least) {
        let window = Window { t: window.t, s: [s[0], s[1]] };
        let probe =
            BandProbe { model, axis, zone: chart.zone(&window), point: meridian.at(s[0] + 0.437 * (s[1] - s[0])) };
        if let Some(sides) = sides.map(|side, _| side.pruned(model.boxes(), &probe)) {
            let faces_out = sides.outer.as_constant().and(sides.inner.as_constant())?;
            bands.push(Band { chart: chart.clone(), window, change: [None, Some(faces_out)] });
        }
    }
    Some(bands)
}

/// A band that no sheet about its axis crosses.
struct BandProbe<'a> {
    model: &'a Model,
    axis: (Vec3, Vec3),
    zone: Zone,
    point: Vec3,
}

impl Probe for BandProbe<'_> {
    fn meets(&self, bounds: &Aabb) -> bool {
        self.zone.meets(bounds)
    }

    fn inside(&self, sheet: u32) -> Option<bool> {
        let sheet = self.model.sheet(sheet);
        if !is_about(self.model, sheet, self.axis) {
            return sheet.side_of(&self.zone, 2.0 * self.model.tolerance().length);
        }
        let level = sheet.level(self.point);
        (level.abs() > sheet.noise).then_some(level < 0.0)
    }
}

/// The part of a sphere above a latitude of a chart, at which another sheet crosses it.
struct Cap {
    chart: Chart,
    axis: Vec3,
    latitude: f64,
    sheet: u32,
    /// Just above that latitude.
    is_inside: bool,
}

/// The whole sphere as it is outside every cap, and each cap whose rim is an edge.
fn caps(model: &Model, sphere: &Sheet, center: Vec3, window: &Window, sides: &Sides) -> Option<Vec<Band>> {
    let others = Some(sides.sheets()).filter(|others| others.len() <= MOST_ON_SPHERE)?;
    let mut caps = Vec::new();
    for &number in &others {
        let other = model.sheet(number);
        let (anchor, own_axis) = other.surface.anchor();
        let toward = (anchor - center).try_normalize(other.noise);
        let axis = toward.filter(|_| other.traits().symmetry == Symmetry::Spherical).unwrap_or(own_axis);
        let chart = Chart::about(sphere, axis, Vec3::zeros());
        let cut = other.cut(&chart.curve(0.0), window.s);
        (is_about(model, other, (center, axis)) && cut.touches.is_empty()).then_some(())?;
        for (rank, latitude) in cut.crossings.into_iter().enumerate() {
            let is_inside = (cut.levels[0] < 0.0) == (rank % 2 == 1);
            caps.push(Cap { chart: chart.clone(), axis, latitude, sheet: number, is_inside });
        }
    }
    let whole = Chart::new(sphere, Vec3::x());
    let is_clear =
        |point: &Vec3| others.iter().all(|&other| model.sheet(other).level(*point).abs() > model.tolerance().length);
    let point = [0.437, -0.781, 1.173].into_iter().map(|s| whole.point(2.3 * s, s)).find(is_clear)?;
    let orientation = sides.orientation(&mut |other| model.sheet(other).level(point) < 0.0);
    let mut bands = vec![Band { chart: whole, window: *window, change: [None, orientation] }];
    for cap in &caps {
        let Some([below, above]) = cap.change(model, &caps, sides)? else { continue };
        // The part that changes is the one without the point whose orientation is known.
        let (s, change) = if cap.chart.coordinates(point).y < cap.latitude {
            ([cap.latitude, FRAC_PI_2], [below, above])
        } else {
            ([-FRAC_PI_2, cap.latitude], [above, below])
        };
        bands.push(Band { chart: cap.chart.clone(), window: Window { t: window.t, s }, change });
    }
    Some(bands)
}

impl Cap {
    /// The orientations below and above its rim, if they differ. `None` unless that is so all the way round.
    fn change(&self, model: &Model, all: &[Cap], sides: &Sides) -> Option<Option<[Orientation; 2]>> {
        let (sin, cos) = self.latitude.sin_cos();
        let mut stops = Vec::new();
        for other in all.iter().filter(|other| other.sheet != self.sheet) {
            let axis = self.chart.to_world.linear.tr_mul(&other.axis);
            let (reach, offset) = (cos * axis.xy().norm(), other.latitude.sin() - sin * axis.z);
            ((reach - offset.abs()).abs() > NEAR).then_some(())?;
            if reach > offset.abs() {
                let (middle, half) = (axis.y.atan2(axis.x), (offset / reach).acos());
                stops.extend([middle - half, middle + half].map(|t| t.rem_euclid(TAU)));
            }
        }
        stops.sort_unstable_by(f64::total_cmp);
        let first = stops.first().copied().unwrap_or_default();
        stops.extend(stops.is_empty().then_some(first).into_iter().chain([first + TAU]));
        let mut changes = stops.windows(2).filter(|t| t[1] - t[0] > SHORTEST_ARC).map(|t| {
            let point = self.chart.point(t[0] + 0.437 * (t[1] - t[0]), self.latitude);
            let [below, above] = [!self.is_inside, self.is_inside].map(|own| {
                sides.orientation(&mut |other| {
                    if other == self.sheet { own } else { model.sheet(other).level(point) < 0.0 }
                })
            });
            (below != above).then_some([below, above])
        });
        let change = changes.next()?;
        changes.all(|other| other == change).then_some(change)
    }
}
