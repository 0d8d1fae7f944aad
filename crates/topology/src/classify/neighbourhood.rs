//! The neighbourhood of a point of a curve: the wedges into which the sheets through it part space, and which are solid.

use quadra_geometry::Vec3;
use quadra_solid::Sheet;
use smallvec::SmallVec;

use super::segments::Segment;
use super::{Use, Uses};
use crate::evaluator::{Evaluator, TANGENT, within};
use crate::path::{Intersection, Path};

/// A wedge is named by one bit for each sheet through the curve.
const MOST_CARRIERS: usize = u64::BITS as usize;

/// Sheets that meet at more than this slope are never tangent.
const STEEP: f64 = 0.1;
/// Below this angle, a curved sheet can close the wedge beside a plane before that is thicker than the tolerance.
const HUGGING: f64 = 1e-4;

impl Evaluator<'_> {
    /// The faces that end on the curve at `u`. Also whether a face runs on across it while others touch it there.
    pub(super) fn neighbourhood(&self, curve: &Intersection, segment: &Segment, u: f64) -> (Uses, bool) {
        let (point, direction) = (curve.path.at(u), curve.path.direction(u));
        let sheet = |number: u32| self.model.sheet(number);
        let (mut carriers, mut sides) = (SmallVec::<[(u32, Vec3); 4]>::new(), SmallVec::<[Side; 12]>::new());
        for &number in &segment.sheets {
            let level = sheet(number).level(point);
            if level.abs() <= self.on_sheet() && carriers.len() < MOST_CARRIERS && self.stays_on(sheet(number), curve) {
                sides.push(Side::Carrier(carriers.len() as u8));
                carriers.push((number, sheet(number).normal(point)));
            } else {
                sides.push(Side::Known(level < 0.0));
            }
        }
        // Each wedge is seen from the two sheets that bound it, so its value is remembered.
        let mut wedges = SmallVec::<[(u64, bool); 8]>::new();
        let mut is_solid = |wedge: u64| {
            let mut is_inside = |number: u32| match sides[segment.sheets.partition_point(|&other| other < number)] {
                Side::Carrier(rank) => wedge >> rank & 1 == 1,
                Side::Known(is_inside) => is_inside,
            };
            wedges.iter().find(|known| known.0 == wedge).map(|known| known.1).unwrap_or_else(|| {
                wedges.push((wedge, segment.formula.holds(&mut is_inside)));
                wedges[wedges.len() - 1].1
            })
        };
        let (mut uses, mut unbroken) = (Uses::new(), SmallVec::<[(u32, Vec3); 2]>::new());
        for (own_rank, &(own, normal)) in carriers.iter().enumerate() {
            // Each sheet leaves the curve in two directions, and may be boundary in either.
            let [left, right] = [1.0, -1.0].map(|sense| {
                let (away, mut wedge) = (normal.cross(&direction) * sense, 0);
                for (rank, &(other, other_normal)) in
                    carriers.iter().enumerate().filter(|carrier| carrier.0 != own_rank)
                {
                    let slope = other_normal.dot(&away);
                    let rise = if slope.abs() > STEEP {
                        slope
                    } else {
                        self.rise([sheet(own), sheet(other)], point, away, slope)
                    };
                    wedge |= u64::from(rise < 0.0) << rank;
                }
                let inner = is_solid(wedge | 1 << own_rank);
                (inner != is_solid(wedge)).then_some(inner)
            });
            if left == right {
                unbroken.extend(left.map(|_| (own, normal.cross(&direction))));
                continue;
            }
            for (faces_out, is_left) in [(left, true), (right, false)] {
                uses.extend(faces_out.map(|faces_out| Use { sheet: own, faces_out, is_left }));
            }
        }
        self.hand_over_dividers(&mut uses, &carriers);
        let is_touched = unbroken.len() + usize::from(!uses.is_empty()) > 1
            && unbroken.iter().all(|&(own, across)| self.goes_on(own, point, across));
        (uses, is_touched)
    }

    /// A divider only parts a profile's formula, and has no face. One that seems to is within the tolerance of a tangent
    /// sheet, whose face that is.
    fn hand_over_dividers(&self, uses: &mut Uses, carriers: &[(u32, Vec3)]) {
        let is_divider = |sheet: u32| self.model.patches(sheet).is_empty();
        for side in uses.iter_mut().filter(|side| is_divider(side.sheet)) {
            let Some(&(_, normal)) = carriers.iter().find(|own| own.0 == side.sheet) else { continue };
            let is_heir = |other: &&(u32, Vec3)| !is_divider(other.0) && other.1.cross(&normal).norm() < HUGGING;
            if let Some(&(sheet, other_normal)) = carriers.iter().find(is_heir) {
                let is_flipped = other_normal.dot(&normal) < 0.0;
                *side = Use { sheet, faces_out: side.faces_out != is_flipped, is_left: side.is_left != is_flipped };
            }
        }
        uses.sort_by_key(|side| side.sheet);
    }

    /// A line or an ellipse lies on a sheet all along, or else only grazes it.
    fn stays_on(&self, sheet: &Sheet, Intersection { path, range, .. }: &Intersection) -> bool {
        let is_on_at = |&&share: &&f64| sheet.level(path.at(within(*range, share))).abs() <= 4.0 * self.on_sheet();
        let may_graze = matches!(path, Path::Conic(_)) && !(path.is_line() && sheet.is_plane());
        // A curve may run on past the tip of a cone or a spindle, or past a chamfer's side, and so leave it.
        let may_leave = || !sheet.tips().is_empty() || sheet.tube().is_some();
        !may_graze || [0.11, 0.52, 0.93].iter().filter(is_on_at).nth(1).is_some() || may_leave()
    }

    /// Which way the level of one sheet goes, `away` along another. It starts at this `slope`.
    ///
    /// If their curvature could close the wedge between them before it is thicker than the tolerance, they are tangent,
    /// and the slope means nothing. They are then compared further out.
    fn rise(&self, [own, other]: [&Sheet; 2], point: Vec3, away: Vec3, slope: f64) -> f64 {
        let radius = self.least_radius(point, [own, other]);
        let curvature = if own.is_plane() && other.is_plane() { 0.0 } else { 1.0 / radius };
        if slope.abs() > TANGENT.max((2.0 * self.on_sheet() * curvature).sqrt()) {
            return slope;
        }
        let step = self.probe_step(point, [own, other]).max(6.0 * (self.on_sheet() * radius).sqrt());
        other.level(own.projected(point + away * step)) - other.level(own.projected(point))
    }

    /// Whether a face is still there a little to each side of a curve. A speck beyond a tangency is not.
    fn goes_on(&self, sheet: u32, point: Vec3, across: Vec3) -> bool {
        let step = across * (self.touching * self.size()).sqrt();
        [step, -step]
            .iter()
            .all(|step| self.orientation(sheet, self.model.sheet(sheet).projected(point + step)).is_some())
    }
}

#[derive(Clone, Copy)]
enum Side {
    /// The sheet holds the curve, and has this rank among those that do.
    Carrier(u8),
    /// Whether the point is inside it.
    Known(bool),
}
