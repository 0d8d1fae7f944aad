//! The chart of a tube. What a revolved sheet has in closed form is sampled here.

use quadra_geometry::{Aabb, Mat3, Vec2, Vec3, perpendicular, reject};

use super::{Chart, Window};
use crate::{Curve, Sheet, Tube, Zone, zeros};

/// Nodes and weights on `0..1`. Over half a turn of a section they are right to seven digits.
const GAUSS: [(f64, f64); 6] = [
    (0.033_765_242_898_423_99, 0.085_662_246_189_585_17),
    (0.169_395_306_766_867_74, 0.180_380_786_524_069_3),
    (0.380_690_406_958_401_55, 0.233_956_967_286_345_52),
    (0.619_309_593_041_598_5, 0.233_956_967_286_345_52),
    (0.830_604_693_233_132_3, 0.180_380_786_524_069_3),
    (0.966_234_757_101_576, 0.085_662_246_189_585_17),
];
/// A window is sampled in this many steps across.
const ACROSS: usize = 4;

pub(super) struct Tracked<'a> {
    chart: &'a Chart,
    tube: &'a Tube,
    start: f64,
}

impl Chart {
    #[inline]
    pub(super) fn tracked(&self) -> Option<Tracked<'_>> {
        self.tube.as_ref().map(|(tube, start)| Tracked { chart: self, tube, start: *start })
    }

    /// Whether a point of the chart is further than `tolerance` from its sheet. Inside a tight bend, a tube's sections run
    /// into each other.
    pub fn is_stray(&self, point: Vec3, tolerance: f64) -> bool {
        self.tube.as_ref().is_some_and(|(tube, _)| tube.level(self.local(point)).abs() > tolerance)
    }

    /// On a tube, a number of even steps over a range of `t` in each of which it bends little.
    pub fn steps_along(&self, [from, to]: [f64; 2]) -> Option<usize> {
        let track = self.tube.as_ref()?.0.track();
        let share = (to - from) / (track.range()[1] - track.range()[0]);
        Some(((2.0 * share * track.piece_count() as f64).ceil() as usize).max(2))
    }

    /// The values of `t` nearest to `near` that lie on a tube with two ends.
    pub fn t_limits(&self, near: f64) -> Option<[f64; 2]> {
        let (tube, start) = self.tube.as_ref().filter(|own| !own.0.track().is_closed())?;
        let [from, to] = tube.track().range().map(|t| t - start);
        let turns = ((near - (from + to) / 2.0) / std::f64::consts::TAU).round() * std::f64::consts::TAU;
        Some([from + turns, to + turns])
    }
}

impl Tracked<'_> {
    pub fn curve_and_drift(&self, t: f64) -> (Curve, Curve) {
        let ((curve, drift), to_world) = (self.tube.section(t + self.start), &self.chart.to_world);
        (curve.moved(to_world), drift.moved(&quadra_geometry::Motion { shift: Vec3::zeros(), ..*to_world }))
    }

    /// Of a point in the chart's own frame.
    pub fn coordinates(&self, local: Vec3) -> Vec2 {
        self.tube.coordinates(local) - Vec2::x() * self.start
    }

    /// For a box in the chart's own frame.
    pub fn window_over(&self, bounds: &Aabb) -> Window {
        let window = self.tube.window_over(bounds);
        Window { t: window.t.map(|t| t - self.start), ..window }
    }

    fn samples_along(&self, [from, to]: [f64; 2], least: usize) -> impl Iterator<Item = f64> {
        let steps = self.chart.steps_along([from, to]).unwrap_or(least).max(least);
        (0..=steps).map(move |step| from + (to - from) * step as f64 / steps as f64)
    }

    pub fn crossings_along(&self, s: f64, range: [f64; 2], sheet: &Sheet) -> Vec<f64> {
        let (level, mut found) = (|t: f64| sheet.level(self.chart.point(t, s)), Vec::new());
        let levels: Vec<f64> = self.samples_along(range, 8).map(level).collect();
        zeros::few(level, range, &levels, sheet.noise, &mut found);
        found
    }

    pub fn area_and_flux(&self, t: f64, [from, to]: [f64; 2], origin: Vec3) -> (f64, f64) {
        let (curve, drift) = self.tube.section(t + self.start);
        GAUSS.iter().fold((0.0, 0.0), |(area, flux), (node, weight)| {
            let (s, width) = (from + node * (to - from), weight * (to - from));
            let normal = drift.at(s).cross(&curve.velocity(s));
            // Beside a face the tube may fold over. Counting that as negative keeps the area smooth.
            let outward =
                if let Curve::Ellipse { center, .. } = curve { normal.dot(&(curve.at(s) - center)) } else { 1.0 };
            (area + normal.norm().copysign(outward) * width, flux + normal.dot(&(curve.at(s) - origin)) * width)
        })
    }

    pub fn zone(&self, window: &Window) -> Zone {
        let (middle, s) = ((window.t[0] + window.t[1]) / 2.0, (window.s[0] + window.s[1]) / 2.0);
        let (curve, drift) = self.curve_and_drift(middle);
        let x = curve.velocity(s).normalize();
        let y = reject(drift.at(s), x).try_normalize(0.0).unwrap_or_else(|| perpendicular(x));
        let (axes, origin) = (Mat3::from_columns(&[y, x, y.cross(&x)]), curve.at(s));
        let row = |t: f64| {
            let curve = self.chart.curve(t);
            let at = |step: usize| curve.at(window.s[0] + window.size().y * step as f64 / ACROSS as f64);
            std::array::from_fn(|step| axes.tr_mul(&(at(step) - origin)))
        };
        let rows: Vec<[Vec3; ACROSS + 1]> = self.samples_along(window.t, 3).map(row).collect();
        // A curve rises above its chords by an eighth of their second difference. Twice that is allowed.
        let bulge = |most: Vec3, [a, b, c]: [Vec3; 3]| most.sup(&((a + c - b * 2.0).abs() / 4.0));
        let across = rows.iter().flat_map(|row| row.windows(3).map(|three| [three[0], three[1], three[2]]));
        let along = rows.windows(3).flat_map(|three| (0..=ACROSS).map(|k| [0, 1, 2].map(|row| three[row][k])));
        let bounds = Aabb::of_points(rows.iter().flatten().copied());
        let half = bounds.size() / 2.0 + across.fold(Vec3::zeros(), bulge) + along.fold(Vec3::zeros(), bulge);
        Zone::new(origin + axes * bounds.center(), [0, 1, 2].map(|k| axes.column(k) * half[k]))
    }
}
