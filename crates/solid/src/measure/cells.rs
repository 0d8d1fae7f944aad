//! Dividing a sheet into cells that are simple enough to integrate over.

use std::f64::consts::PI;

use quadra_geometry::{Aabb, Surface, Vec3};
use smallvec::SmallVec;

use super::bands::{self, Band};
use super::discs::{self, Disc};
use super::sweep::Cell;
use crate::{Chart, Formula, Model, Probe, Sheet, Sides, Symmetry, Window};

/// A cell that more sheets cross than this is halved, for as long as halving helps.
const FEW: f64 = 5.0;
/// The same, for a flat cell that can be clipped into polygons.
const FEW_TO_CLIP: f64 = 24.0;

type Corners = SmallVec<[Vec3; 8]>;

/// A convex polygon of a plane, anticlockwise about its normal, on which no other plane matters.
pub(super) struct Polygon<'a> {
    pub corners: &'a [Vec3],
    pub normal: Vec3,
    pub sides: &'a Sides,
    /// Largest first. Their circles do not cross.
    pub discs: &'a [Disc],
}

/// Receives the boundary on one sheet, bit by bit.
pub(super) trait Visitor {
    /// If not, polygons have no discs, and those cells are swept.
    const TAKES_DISCS: bool;
    /// False if nothing within the box matters.
    fn wants(&self, _bounds: &Aabb) -> bool {
        true
    }
    fn polygon(&mut self, polygon: &Polygon);
    fn cell(&mut self, cell: &Cell);
}

pub(super) struct Cells<'a> {
    model: &'a Model,
    sheet: u32,
    chart: Chart,
    window: Window,
    sides: Sides,
    /// The widest angle of a cell on a curved sheet.
    widest: f64,
}

impl<'a> Cells<'a> {
    /// `None` if the sheet holds none of the boundary. With each step of `effort` the cells are smaller, so that their
    /// events are sought among closer samples, and they are swept in another direction where there is a choice.
    pub fn of(model: &'a Model, sheet: u32, effort: u32) -> Option<Cells<'a>> {
        model.patches(sheet).first()?;
        let chart = if effort == 0 {
            model.chart(sheet)
        } else {
            let (sheet, (sin, cos)) = (model.sheet(sheet), f64::from(effort).sin_cos());
            let odd = Vec3::new(0.6 * cos, 0.8, 0.6 * sin);
            let axis = if sheet.traits().symmetry == Symmetry::Spherical { odd } else { sheet.surface.anchor().1 };
            Chart::about(sheet, axis, odd.zxy())
        };
        let window = model.window(sheet, &chart)?;
        let cells = Cells::within(model, model.formula(), sheet, chart, window)?;
        Some(Cells { widest: cells.widest / f64::from(1 + 3 * effort), ..cells })
    }

    pub fn within(model: &'a Model, formula: &Formula, sheet: u32, chart: Chart, window: Window) -> Option<Cells<'a>> {
        let zone = chart.zone(&window);
        let sides = Sides::new(|inside| model.pruned_beside(formula, &zone, sheet, inside))?;
        Some(Cells { model, sheet, chart, window, sides, widest: 1.01 * PI })
    }

    pub fn bands(&self) -> Option<Vec<Band>> {
        bands::of(self.model, self.model.sheet(self.sheet), &self.chart, &self.window, &self.sides)
    }

    pub fn visit(&self, visitor: &mut impl Visitor) {
        self.divide(&self.window, &self.sides, usize::MAX, 1.0, visitor);
    }

    /// `allowance` grows each time that halving leaves nearly as many sheets, as around a point that all pass through.
    fn divide<V: Visitor>(&self, window: &Window, sides: &Sides, before: usize, allowance: f64, visitor: &mut V) {
        let others = sides.sheets();
        let count = others.len() as f64;
        let allowance = if count > 0.9 * before as f64 { allowance * 1.2 } else { allowance };
        if self.chart.is_flat() && count <= allowance * FEW_TO_CLIP {
            let discs = discs::on_plane(self.model, self.model.sheet(self.sheet), &others);
            if let Some(mut discs) = discs.filter(|discs| V::TAKES_DISCS || discs.is_empty())
                && discs::nest(&mut discs, self.model.tolerance().noise)
            {
                let corner = |(t, s): (usize, usize)| self.chart.point(window.t[t], window.s[s]);
                return self.clip(
                    [(0, 0), (1, 0), (1, 1), (0, 1)].map(corner).into_iter().collect(),
                    sides,
                    &discs,
                    visitor,
                );
            }
        }
        let (size, lengths) = (window.size(), window.size().component_mul(&self.chart.speeds(window)));
        let across_t = if self.chart.is_doubly_curved() && size.y > self.widest {
            false
        } else if !self.chart.is_flat() && size.x > self.widest {
            true
        } else if count > allowance * FEW && lengths.max() > 1e3 * self.model.tolerance().length {
            lengths.x > lengths.y
        } else {
            return visitor.cell(&Cell {
                model: self.model,
                chart: &self.chart,
                window: *window,
                sides,
                others: &others,
            });
        };
        for half in window.halves(across_t) {
            let zone = self.chart.zone(&half);
            if !self.model.is_cancelled()
                && visitor.wants(zone.bounds())
                && let Some(sides) = sides.map(|side, _| self.model.pruned(side, &zone))
            {
                self.divide(&half, &sides, others.len(), allowance, visitor);
            }
        }
    }

    /// Cuts a convex polygon by the planes that cross it, until none that matters is left.
    fn clip(&self, corners: Corners, sides: &Sides, discs: &[Disc], visitor: &mut impl Visitor) {
        let probe =
            PolygonProbe { model: self.model, bounds: Aabb::of_points(corners.iter().copied()), corners: &corners };
        let Some(sides) = sides.map(|side, _| side.pruned(self.model.boxes(), &probe)) else { return };
        let center = probe.bounds.center();
        let planes = sides
            .inner
            .sheets()
            .chain(sides.outer.sheets())
            .map(|sheet| self.model.sheet(sheet))
            .filter(|sheet| sheet.is_plane());
        let nearest = planes.map(|plane| (plane.level(center).abs(), plane)).min_by(|a, b| a.0.total_cmp(&b.0));
        let Some((_, cutter)) = nearest else {
            let normal = self.model.sheet(self.sheet).surface.anchor().1;
            return visitor.polygon(&Polygon { corners: &corners, normal, sides: &sides, discs });
        };
        let levels: SmallVec<[f64; 8]> = corners.iter().map(|&corner| cutter.level(corner)).collect();
        let mut parts = [Corners::new(), Corners::new()];
        for (i, &corner) in corners.iter().enumerate() {
            let next = (i + 1) % corners.len();
            parts[usize::from(levels[i] < 0.0)].push(corner);
            if (levels[i] < 0.0) != (levels[next] < 0.0) {
                let crossing = corner.lerp(&corners[next], levels[i] / (levels[i] - levels[next]));
                parts.iter_mut().for_each(|part| part.push(crossing));
            }
        }
        for part in parts {
            self.clip(part, &sides, discs, visitor);
        }
    }
}

struct PolygonProbe<'a> {
    model: &'a Model,
    corners: &'a [Vec3],
    bounds: Aabb,
}

impl Probe for PolygonProbe<'_> {
    fn meets(&self, bounds: &Aabb) -> bool {
        self.bounds.overlaps(bounds)
    }

    fn inside(&self, sheet: u32) -> Option<bool> {
        let &Sheet { surface: Surface::Plane { point, normal }, noise, .. } = self.model.sheet(sheet) else {
            return None;
        };
        let (mut is_behind, mut is_ahead) = (false, false);
        for level in self.corners.iter().map(|corner| (corner - point).dot(&normal)) {
            (is_behind, is_ahead) = (is_behind | (level < -noise), is_ahead | (level > noise));
        }
        (!(is_behind && is_ahead)).then_some(is_behind)
    }
}
