//! Dividing a curve into segments that few sheets come near, each with the formula pruned to it.

use quadra_solid::{Formula, Subdivision};
use smallvec::SmallVec;

use crate::evaluator::{Evaluator, within};
use crate::path::{Intersection, Path};

/// A segment that more sheets come near than this is halved. Each piece of it costs a pass over all of them.
const FEW: u32 = 10;

pub(super) struct Segment {
    pub range: [f64; 2],
    pub formula: Formula,
    /// Those of the formula, in order. Empty unless all that were asked for are among them.
    pub sheets: SmallVec<[u32; 12]>,
}

pub(super) type Segments = SmallVec<[Segment; 2]>;

impl Evaluator<'_> {
    /// `formula` holds all along the curve.
    pub(super) fn segments(&self, curve: &Intersection, formula: &Formula, needed: &[u32]) -> Segments {
        let mut segments = Segments::new();
        for ends in curve.path.joints(curve.range).windows(2) {
            self.divide(&curve.path, [ends[0], ends[1]], needed, formula, Subdivision::new(FEW), &mut segments);
        }
        segments
    }

    fn divide(
        &self,
        path: &Path,
        range: [f64; 2],
        needed: &[u32],
        formula: &Formula,
        subdivision: Subdivision,
        segments: &mut Segments,
    ) {
        let formula = self.model.pruned(formula, &path.zone(range));
        let mut sheets: SmallVec<[u32; 12]> = formula.sheets().collect();
        if !needed.iter().all(|sheet| sheets.contains(sheet)) {
            sheets.clear();
        }
        sheets.sort_unstable();
        sheets.dedup();
        let Some(subdivision) = subdivision.halved(sheets.len()) else {
            return segments.push(Segment { range, formula, sheets });
        };
        let middle = within(range, Subdivision::MIDDLE);
        for half in [[range[0], middle], [middle, range[1]]] {
            self.divide(path, half, needed, &formula, subdivision, segments);
        }
    }
}
