//! The pieces of a curve that are edges, and the faces that each one borders.
//!
//! The curve is divided until few sheets come near each segment (`segments`), and split where those cross or touch it
//! (`stops`). Between two stops nothing changes, so one point speaks for all (`neighbourhood`).

mod neighbourhood;
mod segments;
mod stops;

use quadra_geometry::Vec3;
use quadra_solid::{Curve, Formula};
use smallvec::SmallVec;

use crate::evaluator::{Evaluator, OFF_MIDDLE, SHALLOW, within};
use crate::path::{Intersection, Path};
use segments::Segment;
pub(crate) use stops::{Stop, VAGUEST};

/// A face's side of an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Use {
    pub sheet: u32,
    /// The solid is inside the sheet there.
    pub faces_out: bool,
    /// Seen from outside the sheet, the face is to the left of the edge.
    pub is_left: bool,
}

impl Use {
    /// Whether the face's loop runs the way that the edge does.
    pub fn is_forward(self) -> bool {
        self.is_left == self.faces_out
    }
}

/// In the order of their sheets.
pub(crate) type Uses = SmallVec<[Use; 2]>;

/// A stretch of a curve along which the same faces meet.
#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub path: Path,
    pub range: [f64; 2],
    /// Its ends, and between them the special stops at which nothing changes for it. A closed piece has only those.
    pub stops: SmallVec<[Stop; 2]>,
    pub is_closed: bool,
    pub uses: Uses,
}

#[derive(Default)]
pub(crate) struct Found {
    pub pieces: Vec<Piece>,
    /// A point of each stretch along which other boundary touches the middle of a face.
    pub pinches: Vec<Vec3>,
    /// Points where the boundary may touch itself.
    pub touches: Vec<Vec3>,
}

impl Evaluator<'_> {
    /// Adds the pieces of a curve in which a pair of sheets meet. `formula` holds all along it.
    pub(crate) fn classify(&self, curve: &Intersection, pair: [u32; 2], formula: &Formula, found: &mut Found) {
        let (segments, known) = (self.segments(curve, formula, &pair), found.pieces.len());
        self.add_pieces(curve, pair, &segments, found);
        // An edge of other sheets may run on to where this pair no longer matters, and must be followed there too.
        if segments.iter().any(|segment| segment.sheets.is_empty())
            && found.pieces[known..].iter().any(|piece| !are_of(&piece.uses, pair))
        {
            found.pieces.truncate(known);
            self.add_pieces(curve, pair, &self.segments(curve, formula, &[]), found);
        }
    }

    fn add_pieces(&self, curve: &Intersection, pair: [u32; 2], segments: &[Segment], found: &mut Found) {
        if segments.iter().all(|segment| segment.sheets.is_empty()) {
            return;
        }
        let (mut stops, period) = (self.stops(curve, pair, segments), curve.range[1] - curve.range[0]);
        let mut uses_over = |range: [f64; 2]| self.uses_over(curve, pair, segments, range, &mut found.pinches);
        let piece = |range, stops: &[Stop], is_closed, uses| Piece {
            path: curve.path.clone(),
            range,
            stops: stops.into(),
            is_closed,
            uses,
        };
        let mut pieces = SmallVec::<[Piece; 4]>::new();
        match stops.first() {
            None => pieces.push(piece(curve.range, &[], true, uses_over(curve.range))),
            Some(&first) if curve.ends.is_none() => stops.push(Stop { u: first.u + period, ..first }),
            Some(_) => {}
        }
        // The pair's own edges end before the curve is cut off, so its overrun matters only to those of other sheets.
        let overruns = [0, 1].map(|end| usize::from(curve.is_cut_off(end) && self.model.is_bounded()));
        for ends in stops[overruns[0]..stops.len() - overruns[1]].windows(2) {
            let range = [ends[0].u, ends[1].u];
            let uses = uses_over(range);
            match pieces.last_mut() {
                Some(last) if last.uses == uses => last.extend_to(ends[1]),
                _ => pieces.push(piece(range, ends, false, uses)),
            }
        }
        for end in (0..2).filter(|&end| overruns[end] == 1) {
            let outer = if end == 0 { pieces.first_mut() } else { pieces.last_mut() };
            // Such an edge that runs on into the overrun is found whole by its own pair.
            if let Some(outer) = outer.filter(|outer| !outer.uses.is_empty() && !are_of(&outer.uses, pair)) {
                let beyond = [outer.range[end].min(curve.range[end]), outer.range[end].max(curve.range[end])];
                if uses_over(beyond) == outer.uses {
                    outer.uses.clear();
                }
            }
        }
        // On a closed curve the last piece may run on into the first.
        if curve.ends.is_none() && !stops.is_empty() && pieces[0].uses == pieces[pieces.len() - 1].uses {
            let start = pieces.remove(0);
            match pieces.last_mut() {
                Some(last) => {
                    start.stops[1..].iter().for_each(|stop| last.extend_to(Stop { u: stop.u + period, ..*stop }))
                }
                None => pieces.push(piece(curve.range, &stops[..stops.len() - 1], true, start.uses)),
            }
        }
        found.pieces.extend(pieces.into_iter().filter(|piece| !piece.uses.is_empty()));
    }

    /// None if the stretch runs through a segment in which the pair does not matter: any edge there is another pair's.
    fn uses_over(
        &self,
        curve: &Intersection,
        pair: [u32; 2],
        segments: &[Segment],
        [from, to]: [f64; 2],
        pinches: &mut Vec<Vec3>,
    ) -> Uses {
        let [start, end] = curve.range;
        let segment_at = |u: f64| segments.partition_point(|segment| segment.range[1] < u).min(segments.len() - 1);
        let spans = [[from, to.min(end)], [start, start + to - end]].into_iter().filter(|span| span[0] < span[1]);
        if spans
            .flat_map(|span| &segments[segment_at(span[0])..=segment_at(span[1])])
            .any(|segment| segment.sheets.is_empty())
        {
            return Uses::new();
        }
        let u = within([from, to], OFF_MIDDLE);
        let u = if u > end { u - (end - start) } else { u };
        let (uses, is_touched) = self.neighbourhood(curve, &segments[segment_at(u)], u);
        pinches.extend(is_touched.then(|| curve.path.at(u)));
        if are_of(&uses, pair) || !self.may_only_graze(&curve.path, &uses) { uses } else { Uses::new() }
    }

    /// Whether a curve may lie on another pair's edge for just a stretch, and so cannot speak for it. Any traced curve
    /// may. So may a line that leans on one of two planes, as one side of a smooth outline does on the next.
    fn may_only_graze(&self, path: &Path, uses: &Uses) -> bool {
        let normal = |side: &Use| {
            Some(self.model.sheet(side.sheet)).filter(|sheet| sheet.is_plane()).map(|plane| plane.surface.anchor().1)
        };
        match (path, &uses[..]) {
            (Path::Traced(_), _) => true,
            (Path::Conic(Curve::Line { direction, .. }), [a, b]) => normal(a).zip(normal(b)).is_some_and(|(a, b)| {
                let lean = a.dot(direction).abs().max(b.dot(direction).abs()) / direction.norm();
                lean * self.size() > self.on_sheet() && a.cross(&b).norm() > SHALLOW
            }),
            (Path::Conic(_), _) => false,
        }
    }
}

fn are_of(uses: &Uses, pair: [u32; 2]) -> bool {
    pair.iter().all(|&sheet| uses.iter().any(|side| side.sheet == sheet))
}

impl Piece {
    /// A plain crossing that changes nothing is forgotten.
    fn extend_to(&mut self, stop: Stop) {
        if self.stops.last().is_some_and(|last| !last.is_special) {
            self.stops.pop();
        }
        self.stops.push(stop);
        self.range[1] = stop.u;
    }
}
