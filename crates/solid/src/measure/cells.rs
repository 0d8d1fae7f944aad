//! Dividing a sheet into cells that are simple enough to integrate over.

use std::f64::consts::PI;

use quadra_geometry::{Aabb, Vec3};
use smallvec::SmallVec;

use super::sweep::Cell;
use crate::{Chart, Formula, Model, Probe, Sides, Window};

/// A cell that more sheets cross than this is halved, for as long as halving helps.
const FEW: f64 = 5.0;
/// The same, where all are planes and the cell can be clipped.
const FEW_PLANES: f64 = 48.0;

type Corners = SmallVec<[Vec3; 8]>;

/// Receives the boundary on one sheet, bit by bit.
pub(super) trait Visitor {
    /// False if nothing within the box matters.
    fn wants(&self, _bounds: &Aabb) -> bool {
        true
    }
    /// A convex polygon of the boundary, anticlockwise from outside the solid.
    fn polygon(&mut self, corners: &[Vec3]);
    fn cell(&mut self, cell: &Cell);
}

pub(super) struct Cells<'a> {
    model: &'a Model,
    sheet: u32,
    chart: Chart,
    window: Window,
    sides: Sides,
}

impl<'a> Cells<'a> {
    /// `None` if the sheet holds none of the boundary.
    pub fn of(model: &'a Model, sheet: u32) -> Option<Cells<'a>> {
        model.patches(sheet).first()?;
        let chart = model.chart(sheet);
        let window = model.window(sheet, &chart)?;
        Cells::within(model, model.formula(), sheet, chart, window)
    }

    pub fn within(model: &'a Model, formula: &Formula, sheet: u32, chart: Chart, window: Window) -> Option<Cells<'a>> {
        let zone = chart.zone(&window);
        let sides = Sides::new(|inside| model.pruned_beside(formula, &zone, sheet, inside))?;
        Some(Cells { model, sheet, chart, window, sides })
    }

    pub fn visit(&self, visitor: &mut impl Visitor) {
        self.divide(&self.window, &self.sides, usize::MAX, 1.0, visitor);
    }

    /// `patience` grows each time that halving leaves nearly as many sheets, as around a point that all pass through.
    fn divide(&self, window: &Window, sides: &Sides, before: usize, patience: f64, visitor: &mut impl Visitor) {
        let others = sides.sheets();
        let count = others.len() as f64;
        let is_polygonal = self.chart.is_flat() && others.iter().all(|&other| self.model.sheet(other).is_plane());
        let patience = if count > 0.9 * before as f64 { patience * 1.2 } else { patience };
        let (size, lengths) = (window.size(), window.size().component_mul(&self.chart.speeds(window)));
        let is_crowded = count > patience * if is_polygonal { FEW_PLANES } else { FEW };
        let across_t = if self.chart.is_doubly_curved() && size.y > 1.01 * PI {
            false
        } else if !self.chart.is_flat() && size.x > 1.01 * PI {
            true
        } else if is_crowded && lengths.max() > 1e3 * self.model.tolerance().length {
            lengths.x > lengths.y
        } else if is_polygonal {
            let corner = |(t, s): (usize, usize)| self.chart.point(window.t[t], window.s[s]);
            return self.clip([(0, 0), (1, 0), (1, 1), (0, 1)].map(corner).into_iter().collect(), sides, visitor);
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
                && let Some(sides) = sides.map(|side, inside| self.model.pruned_beside(side, &zone, self.sheet, inside))
            {
                self.divide(&half, &sides, others.len(), patience, visitor);
            }
        }
    }

    /// Cuts a convex polygon by the planes that cross it, until each piece is all boundary or none.
    fn clip(&self, mut corners: Corners, sides: &Sides, visitor: &mut impl Visitor) {
        let probe =
            PolygonProbe { model: self.model, bounds: Aabb::of_points(corners.iter().copied()), corners: &corners };
        let Some(sides) = sides.map(|side, _| side.pruned(self.model.boxes(), &probe)) else { return };
        let center = probe.bounds.center();
        let nearness = |sheet: &u32| self.model.sheet(*sheet).level(center).abs();
        let Some(cutter) =
            sides.inner.sheets().chain(sides.outer.sheets()).min_by(|a, b| nearness(a).total_cmp(&nearness(b)))
        else {
            if sides.outer.as_constant() == Some(true) {
                corners.reverse();
            }
            return visitor.polygon(&corners);
        };
        let levels: SmallVec<[f64; 8]> = corners.iter().map(|&corner| self.model.sheet(cutter).level(corner)).collect();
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
            self.clip(part, &sides, visitor);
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
        let sheet = self.model.sheet(sheet);
        let levels = self.corners.iter().map(|&corner| sheet.level(corner));
        let (low, high) =
            levels.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), level| (low.min(level), high.max(level)));
        (low >= -sheet.noise || high <= sheet.noise).then_some(low + high < 0.0)
    }
}
