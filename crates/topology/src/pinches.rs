//! Finding where the boundary touches itself at a point that is not a vertex of all the faces there.

use std::f64::consts::TAU;

use quadra_geometry::{Vec3, perpendicular};
use quadra_solid::Formula;
use rayon::prelude::*;

use crate::Face;
use crate::evaluator::Evaluator;
use crate::wireframe::Touch;

/// A face goes right round a point if it is found in this many directions.
const DIRECTIONS: u32 = 12;

impl Evaluator<'_> {
    /// Those of the points, and of the cones' apexes, at which a face with no edge there touches other boundary.
    pub(crate) fn pinches_among(&self, faces: &[Face], touches: &[Touch]) -> Vec<Vec3> {
        let mut has_faces = vec![false; self.model.sheets().len()];
        faces.iter().for_each(|face| has_faces[face.sheet as usize] = true);
        let sheets = self.model.sheets().iter().zip(&has_faces).filter(|sheet| *sheet.1);
        let tips: Vec<Touch> = sheets.flat_map(|sheet| sheet.0.tips()).map(|tip| (tip, Default::default())).collect();
        let all = touches.par_iter().chain(&tips).with_min_len(64);
        all.filter(|touch| !self.model.is_cancelled() && self.is_pinch(touch, &has_faces))
            .map(|touch| touch.0)
            .collect()
    }

    fn is_pinch(&self, (point, with_edges): &Touch, has_faces: &[bool]) -> bool {
        let formula = self.model.formula_at(*point, self.on_sheet());
        let sheets = Formula::sheets_of([&formula]);
        let others = sheets.iter().filter(|&&sheet| has_faces[sheet as usize] && !with_edges.contains(&sheet));
        let whole = others.filter(|&&sheet| self.is_boundary_around(&formula, &sheets, sheet, *point)).count();
        whole + usize::from(!with_edges.is_empty()) > 1
    }

    /// Whether the face on a sheet goes right round a point.
    fn is_boundary_around(&self, formula: &Formula, sheets: &[u32], number: u32, point: Vec3) -> bool {
        let sheet = self.model.sheet(number);
        let step = self.probe_step(point, sheets.iter().map(|&sheet| self.model.sheet(sheet)));
        let turns = (0..DIRECTIONS).map(|turn| 0.21 + f64::from(turn) * TAU / f64::from(DIRECTIONS));
        let is_boundary = |point: Vec3| self.model.orientation(formula, number, point).is_some();
        if sheet.tips().iter().any(|tip| (tip - point).norm() < step) {
            let chart = self.model.chart(number);
            let s = chart.coordinates(point).y;
            let inwards = if s > 0.0 && chart.is_doubly_curved() { -1.0 } else { 1.0 };
            let s = s + inwards * step / chart.curve(0.0).velocity(s).norm();
            return turns.map(|t| chart.point(t, s)).all(is_boundary);
        }
        let normal = sheet.normal(point);
        let across = perpendicular(normal);
        turns
            .map(|turn| sheet.projected(point + (across * turn.cos() + normal.cross(&across) * turn.sin()) * step))
            .all(is_boundary)
    }
}
