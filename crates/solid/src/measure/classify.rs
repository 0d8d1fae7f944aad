//! Whether a point is in, on or out of the regularized solid.

use quadra_geometry::Vec3;

use super::cells::Cells;
use super::flux::Integrator;
use crate::{Formula, Model, Window};

/// The neighbourhood of a point is sampled within this share of the model's size, or less beside a tight curve.
const LONGEST_STEP: f64 = 1e-3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    In,
    On,
    Out,
}

impl Model {
    /// A point within the model's tolerance of the boundary is on it. A face that two operands share, and that the
    /// Boolean removes, is no boundary.
    pub fn classify(&self, point: Vec3) -> Place {
        let length = self.tolerance().length.max(16.0 * f64::EPSILON * point.amax());
        let formula = self.formula_at(point, length);
        // The guards are about to be asked of a larger region than they were pruned for.
        let formula = formula.unguarded();
        let sheets = Formula::sheets_of([&formula]);
        // Only sheets through the point are left, so a step that is short beside their radii stays representative.
        let step = sheets
            .iter()
            .map(|&sheet| 0.02 * self.sheet(sheet).least_radius(point))
            .filter(|&step| step > 1e3 * length)
            .fold(LONGEST_STEP * self.tolerance().size, f64::min);
        let holds_at = |point: Vec3| formula.holds(&mut |sheet| self.sheet(sheet).level(point) < 0.0);
        let direction = crate::ODD_DIRECTION;
        let inside = holds_at(point + direction * step);
        let is_boundary = inside != holds_at(point - direction * step)
            || sheets.iter().any(|&sheet| self.area_near(&formula, sheet, point, step) > 32.0 * length * step);
        match (is_boundary, inside) {
            (true, _) => Place::On,
            (false, true) => Place::In,
            (false, false) => Place::Out,
        }
    }

    /// The area of the boundary on a sheet, within about `step` of `point`. It sees wedges and cusps that no sample would.
    fn area_near(&self, formula: &Formula, sheet: u32, point: Vec3, step: f64) -> f64 {
        let chart = self.chart(sheet);
        let at = chart.coordinates(point);
        let speeds = chart.speeds(&Window { t: [at.x; 2], s: [at.y; 2] });
        let around = |middle: f64, half: f64| [middle - 0.93 * half, middle + 1.07 * half];
        let half_turn = if chart.is_flat() { f64::INFINITY } else { std::f64::consts::PI };
        let ([from, to], [low, high]) =
            (around(at.y, step / speeds.y), chart.s_limits().unwrap_or([f64::MIN, f64::MAX]));
        let window = Window { t: around(at.x, (step / speeds.x).min(half_turn)), s: [from.max(low), to.min(high)] };
        let integrator = Integrator::new(self);
        Cells::within(self, formula, sheet, chart, window)
            .map_or(0.0, |cells| integrator.area(&integrator.over(&cells)))
    }
}
