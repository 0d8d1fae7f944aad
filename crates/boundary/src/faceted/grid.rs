//! A sheet as facets: a plane is one, and any other is a polygon turned about its axis in equal steps.

use std::f64::consts::{PI, TAU};
use std::hash::{Hash, Hasher};

use quadra_geometry::{Aabb, Vec2, Vec3};
use quadra_solid::{Chart, Meridian, Model, Sheet, Window, Zone, angles_over};
use smallvec::SmallVec;

use super::Vertex;
use crate::MeshError;
use quadra_topology::sampling::{COARSEST_STEP, chord_angle};

/// Steps around and along a grid must fit in a key.
const MOST_STEPS: u32 = (1 << 19) - 1;
/// A straight meridian is divided so that about this many other primitives lie along each part.
const NEIGHBOURS_PER_RING: usize = 8;

/// A facet or a grid vertex: its step around the axis, and along the meridian.
pub(super) type Place = [u32; 2];

pub(super) struct Grid {
    sheet: u32,
    pub chart: Chart,
    /// Holds all that may be boundary.
    pub window: Option<Window>,
    /// The most that the facets stray from the true sheet.
    pub slack: f64,
    /// Steps around the axis, and along the meridian.
    pub steps: [u32; 2],
    start: Vec2,
    step: Vec2,
    /// Radius and height at each step along the meridian.
    rings: Vec<Vec2>,
    /// The centre of a round meridian.
    tube: Option<Vec2>,
}

/// A convex polygon, anticlockwise about its outward normal.
pub(super) struct Facet {
    pub id: u64,
    /// Each corner, and the name of the edge that leaves it. A plane has none.
    pub corners: SmallVec<[(Vertex, u64); 4]>,
    pub point: Vec3,
    pub normal: Vec3,
}

pub(super) fn of_model(model: &Model, tolerances: &[f64], seed: u64) -> Result<Vec<Grid>, MeshError> {
    let mut hulls: Vec<Vec<Vec3>> = vec![Vec::new(); model.sheets().len()];
    for instance in model.instances() {
        let bounds = instance.bounds.intersection(&model.extent().grown(model.tolerance().length));
        instance
            .dividers()
            .filter(|_| !bounds.is_empty())
            .for_each(|sheet| hulls[sheet as usize].extend(bounds.corners()));
    }
    let grid = |(sheet, mut hull): (usize, Vec<Vec3>)| {
        hull.extend(model.patches(sheet as u32).iter().filter_map(|&patch| model.hull(patch)).flatten());
        Grid::new(model, sheet as u32, &hull, tolerances[sheet], seed)
    };
    let mut grids = hulls.into_iter().enumerate().map(grid).collect::<Result<Vec<Grid>, MeshError>>()?;
    // Facets may carry a face's border beyond the true one's.
    let margin = 4.0 * grids.iter().map(|grid| grid.slack).fold(0.0, f64::max);
    for grid in &mut grids {
        grid.widen(model, margin);
    }
    Ok(grids)
}

/// From 0 to 1, the same on every run.
fn arbitrary(seed: u64, sheet: u32, purpose: usize) -> f64 {
    let mut hasher = std::hash::DefaultHasher::new();
    (seed, sheet, purpose).hash(&mut hasher);
    hasher.finish() as f64 / u64::MAX as f64
}

impl Grid {
    fn new(model: &Model, sheet: u32, hull: &[Vec3], tolerance: f64, seed: u64) -> Result<Grid, MeshError> {
        let nudge = 0.5 * model.tolerance().length * (1 + seed * seed) as f64;
        let chart = model.chart(sheet).shifted(Vec3::from_fn(|axis, _| nudge * (arbitrary(seed, sheet, axis) - 0.5)));
        let window = (!hull.is_empty())
            .then(|| chart.window_over(hull.iter().copied()))
            .filter(|window| window.size().min() > 0.0);
        let (start, step) = (Vec2::zeros(), Vec2::zeros());
        let mut grid = Grid {
            sheet,
            chart,
            window,
            slack: 2.0 * nudge,
            steps: [0; 2],
            start,
            step,
            rings: Vec::new(),
            tube: None,
        };
        let Some(window) = window.filter(|_| !grid.chart.is_flat()) else { return Ok(grid) };
        let scale = grid.chart.greatest_scale();
        let (radius, minor) = match model.sheet(sheet).traits().meridian {
            Meridian::Round { major, minor } => (major + minor, Some(minor)),
            Meridian::None | Meridian::Straight { .. } | Meridian::Tracked { .. } => {
                (grid.chart.profile(window.s[1]).x, None)
            }
        };
        let allowed = tolerance / scale / if minor.is_some() { 2.0 } else { 1.0 };
        let count = |angle: f64, radius: f64| (angle / chord_angle(radius, allowed).min(COARSEST_STEP)).ceil().max(2.0);
        let mut steps = [count(TAU, radius), 1.0];
        let sagitta = |radius: f64, step: f64| scale * radius * (1.0 - (step / 2.0).cos());
        if let Some(minor) = minor {
            let phase = TAU * arbitrary(seed, sheet, 3);
            let [from, to] = grid.chart.s_limits().unwrap_or([phase, phase + TAU]);
            steps[1] = count(to - from, minor);
            (grid.start.y, grid.step.y) = (from, (to - from) / steps[1]);
            grid.tube = Some(Vec2::new(radius - minor, 0.0));
            grid.slack += sagitta(minor, grid.step.y);
        }
        if steps.iter().any(|&count| count > f64::from(MOST_STEPS)) {
            return Err(MeshError::TooManyTriangles);
        }
        (grid.start.x, grid.step.x) = (TAU * arbitrary(seed, sheet, 4), TAU / steps[0]);
        grid.slack += 1.1 * sagitta(radius, grid.step.x);
        grid.steps = steps.map(|count| count as u32);
        Ok(grid)
    }

    fn widen(&mut self, model: &Model, margin: f64) {
        let Some(window) = &mut self.window else { return };
        let margins = self.chart.speeds(window).map(|speed| margin / speed);
        let widened = |[from, to]: [f64; 2], margin: f64| [from - margin, to + margin];
        if self.chart.is_flat() {
            *window = Window { t: widened(window.t, margins.x), s: widened(window.s, margins.y) };
            return;
        }
        if self.tube.is_none() {
            let [from, to] = widened(window.s, margins.y.min(0.04 * window.size().y));
            window.s = [from.max(self.chart.s_limits().map_or(from, |limits| limits[0])), to];
            let nearby = model.pruned(model.formula(), &self.chart.zone(window));
            let guards = nearby.ops().iter().filter(|op| matches!(op, quadra_solid::Op::Guard { .. })).count();
            self.steps[1] = (guards / NEIGHBOURS_PER_RING).clamp(1, 1000) as u32;
            (self.start.y, self.step.y) = (window.s[0], window.size().y / f64::from(self.steps[1]));
        }
        self.rings =
            (0..=self.steps[1]).map(|j| self.chart.profile(self.start.y + self.step.y * f64::from(j))).collect();
        if let Some(limits) = self.chart.s_limits() {
            let is_pole = [self.start.y == limits[0], self.tube.is_some()];
            [0, self.steps[1] as usize]
                .into_iter()
                .zip(is_pole)
                .filter(|end| end.1)
                .for_each(|end| self.rings[end.0].x = 0.0);
        }
    }

    /// A plane's normal.
    pub fn axis(&self) -> Vec3 {
        self.chart.to_world.vector(Vec3::z()).normalize()
    }

    fn wraps(&self) -> bool {
        self.chart.s_limits().is_none()
    }

    fn id(&self, kind: u64, [i, j]: Place) -> u64 {
        let j = if self.wraps() { j % self.steps[1] } else { j };
        u64::from(self.sheet) << 40 | kind << 38 | u64::from(i % self.steps[0].max(1)) << 19 | u64::from(j)
    }

    pub fn vertex(&self, [i, j]: Place) -> Vertex {
        let ring = self.rings[if self.wraps() { j % self.steps[1] } else { j } as usize];
        let i = if ring.x == 0.0 { 0 } else { i % self.steps[0] };
        let (sin, cos) = (self.start.x + self.step.x * f64::from(i)).sin_cos();
        Vertex {
            key: [self.id(1, [i, j]), 0, 0],
            at: self.chart.to_world.point(Vec3::new(ring.x * cos, ring.x * sin, ring.y)),
        }
    }

    pub fn facet(&self, [i, j]: Place) -> Facet {
        let id = self.id(0, [i, j]);
        if self.chart.is_flat() {
            return Facet { id, corners: SmallVec::new(), point: self.chart.to_world.shift, normal: self.axis() };
        }
        let mut places = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]];
        let mut edges = [self.id(2, [i, j]), self.id(3, [i + 1, j]), self.id(2, [i, j + 1]), self.id(3, [i, j])];
        if self.chart.to_world.determinant() < 0.0 {
            places.reverse();
            edges[..3].reverse();
        }
        let all = places.map(|place| self.vertex(place));
        let corners = (0..4).filter(|&k| all[k].key != all[(k + 1) % 4].key).map(|k| (all[k], edges[k])).collect();
        Facet {
            id,
            corners,
            point: all[0].at,
            normal: (all[2].at - all[0].at).cross(&(all[3].at - all[1].at)).normalize(),
        }
    }

    /// Holds the facets from one place up to another.
    pub fn zone(&self, [from, to]: [Place; 2]) -> Zone {
        let range = |k: usize| [from[k], to[k]].map(|steps| self.start[k] + self.step[k] * f64::from(steps));
        self.chart.zone(&Window { t: range(0), s: range(1) })
    }

    /// Whether a point is inside the faceted sheet.
    pub fn contains(&self, sheet: &Sheet, point: Vec3) -> bool {
        let level = sheet.level(point);
        if level.abs() > self.slack || self.window.is_none() {
            return level < 0.0;
        }
        let local = self.chart.local(point);
        if self.chart.is_flat() {
            return local.z < 0.0;
        }
        let sector = ((local.y.atan2(local.x) - self.start.x) / self.step.x).floor();
        let (sin, cos) = (self.start.x + self.step.x * (sector + 0.5)).sin_cos();
        // Stretched so that the sector's flat chord becomes a circle again.
        let place = Vec2::new((local.x * cos + local.y * sin) / (self.step.x / 2.0).cos(), local.z);
        let ring = self.tube.map_or(0, |tube| self.ring_at((place.y - tube.y).atan2(place.x - tube.x)));
        (self.rings[ring + 1] - self.rings[ring]).perp(&(place - self.rings[ring])) > 0.0
    }

    fn ring_at(&self, angle: f64) -> usize {
        let offset = if self.wraps() { (angle - self.start.y).rem_euclid(TAU) } else { angle - self.start.y };
        ((offset / self.step.y) as usize).min(self.steps[1] as usize - 1)
    }

    /// At least those facets that meet the zone.
    pub fn facets_near(&self, sheet: &Sheet, zone: &Zone) -> Vec<Facet> {
        let mut places = Vec::new();
        if self.chart.is_flat() {
            places.push([0, 0]);
        } else if self.window.is_some() {
            self.collect_near(sheet, zone, 0, &mut places);
        }
        places.sort_unstable();
        places.dedup();
        places.into_iter().map(|place| self.facet(place)).collect()
    }

    fn collect_near(&self, sheet: &Sheet, zone: &Zone, depth: u32, places: &mut Vec<Place>) {
        if sheet.side_of(zone, self.slack).is_some() {
            return;
        }
        let [around, along] = self.steps_over(zone);
        if around.clone().count() * along.clone().count() <= 12 || depth == 24 || zone.radius < 8.0 * self.slack {
            let wrapped = |k: usize, step: i64| step.rem_euclid(i64::from(self.steps[k])) as u32;
            return places.extend(around.flat_map(|i| along.clone().map(move |j| [wrapped(0, i), wrapped(1, j)])));
        }
        let longest = Vec3::from(zone.half.map(|half| half.norm())).imax();
        let mut half = zone.half;
        half[longest] /= 2.0;
        for sense in [-1.0, 1.0] {
            self.collect_near(sheet, &Zone::new(zone.center + half[longest] * sense, half), depth + 1, places);
        }
    }

    /// The steps around and along over which a zone lies, not yet wrapped.
    fn steps_over(&self, zone: &Zone) -> [std::ops::RangeInclusive<i64>; 2] {
        let Aabb { low, high } = Aabb::of_points(zone.corners().map(|corner| self.chart.local(corner)));
        let nearest = low.xy().sup(&-high.xy()).sup(&Vec2::zeros()).norm();
        let farthest = low.xy().abs().sup(&high.xy().abs()).norm() / (self.step.x / 2.0).cos();
        let along = match self.tube {
            Some(tube) => {
                let [from, to] = angles_over(Vec2::new(nearest, low.z) - tube, Vec2::new(farthest, high.z) - tube);
                if !self.wraps() && (from < -PI || to > PI) { [-PI, PI] } else { [from, to] }
            }
            None => [low.z, high.z]
                .map(|z| self.start.y + self.step.y * (z - self.rings[0].y) / (self.rings[1].y - self.rings[0].y)),
        };
        let steps =
            |k: usize, range: [f64; 2]| range.map(|value| ((value - self.start[k]) / self.step[k]).floor() as i64);
        let ([first, last], [bottom, top]) = (steps(0, angles_over(low.xy(), high.xy())), steps(1, along));
        [first..=last, if self.wraps() { bottom..=top } else { bottom.max(0)..=top.min(i64::from(self.steps[1]) - 1) }]
    }
}

impl Facet {
    pub fn height(&self, point: Vec3) -> f64 {
        (point - self.point).dot(&self.normal)
    }

    pub fn edges(&self) -> impl Iterator<Item = ([Vertex; 2], u64)> + '_ {
        let corners = &self.corners;
        (0..corners.len()).map(move |k| ([corners[k].0, corners[(k + 1) % corners.len()].0], corners[k].1))
    }

    /// How far along a segment it passes through the facet's plane, if it does.
    pub fn plane_crossing(&self, [from, to]: [Vec3; 2]) -> Option<f64> {
        let (first, last) = (self.height(from), self.height(to));
        ((first < 0.0) != (last < 0.0)).then(|| first / (first - last))
    }

    /// Whether a point of its plane is within its edges.
    pub fn covers(&self, point: Vec3) -> bool {
        self.edges().all(|([from, to], _)| (to.at - from.at).cross(&(point - from.at)).dot(&self.normal) > 0.0)
    }
}
