//! Finding where the boundary touches itself at a point that is not a vertex of all the faces there.

use quadra_geometry::{Surface, Vec3, perpendicular};
use quadra_solid::Formula;
use rayon::prelude::*;

use super::Kernel;
use super::graph::Touch;

impl Kernel<'_> {
    /// Those of the points, and of the cones' apexes, at which a face with no edge there touches other boundary.
    pub(super) fn pinches_among(&self, touches: &[Touch]) -> Vec<Vec3> {
        let sheets = (0..self.model.sheets().len() as u32).filter(|&sheet| self.has_faces(sheet));
        let apexes = sheets.filter_map(|sheet| match self.model.sheet(sheet).surface {
            Surface::Cone { apex, .. } => Some((apex, Default::default())),
            _ => None,
        });
        let apexes: Vec<Touch> = apexes.collect();
        touches
            .par_iter()
            .chain(&apexes)
            .with_min_len(64)
            .filter(|touch| self.is_pinch(touch))
            .map(|touch| touch.0)
            .collect()
    }

    fn is_pinch(&self, (point, with_edges): &Touch) -> bool {
        let formula = self.model.formula_at(*point, self.on_sheet());
        let sheets = Formula::sheets_of([&formula]);
        let others = sheets.iter().filter(|sheet| self.has_faces(**sheet) && !with_edges.contains(sheet));
        let whole = others.filter(|&&sheet| self.is_boundary_around(&formula, &sheets, sheet, *point)).count();
        whole + usize::from(!with_edges.is_empty()) > 1
    }

    /// Whether the face on a sheet goes right round a point.
    fn is_boundary_around(&self, formula: &Formula, sheets: &[u32], number: u32, point: Vec3) -> bool {
        let sheet = self.model.sheet(number);
        let step = self.probe_step(point, sheets.iter().map(|&sheet| self.model.sheet(sheet)));
        let (axis, lean) = match sheet.surface {
            Surface::Cone { apex, axis, sin, cos } if (apex - point).norm() < step => (axis, Some((sin, cos))),
            _ => (sheet.normal(point), None),
        };
        let (across, (sin, cos)) = (perpendicular(axis), lean.unwrap_or((1.0, 0.0)));
        (0..12).map(|turn| (0.21 + f64::from(turn) * std::f64::consts::TAU / 12.0).sin_cos()).all(|(y, x)| {
            let offset = (across * x + axis.cross(&across) * y) * sin + axis * cos;
            self.model.orientation(formula, number, sheet.projected(point + offset * step)).is_some()
        })
    }
}
