//! Following a segment across the other sheets' facets, to find where along it the boundary has an edge.

use quadra_geometry::Vec3;
use quadra_solid::Sides;

use super::grid::Facet;
use super::{Border, Key, Scene, Vertex};

/// Whether there is solid in each quarter around a segment: `[inside the crossing sheet][inside this sheet]`.
/// Along a grid line, which no sheet crosses, both halves are the same.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Quarters([[bool; 2]; 2]);

impl Quarters {
    /// The same, as seen from the crossing sheet.
    pub fn transposed(self) -> Quarters {
        Quarters([0, 1].map(|own| self.0.map(|half| half[own])))
    }

    /// Whether the solid is inside this sheet, on one side of the crossing sheet, if that side is boundary.
    pub fn orientation(self, inside_crossing: bool) -> Option<bool> {
        let [outer, inner] = self.0[usize::from(inside_crossing)];
        (inner != outer).then_some(inner)
    }
}

/// A stretch of a segment over which the quarters stay the same.
#[derive(Clone, Copy, Debug)]
pub(super) struct Run {
    pub ends: [Vertex; 2],
    pub quarters: Quarters,
}

impl Run {
    /// Its borders on this sheet. It must run so that the crossing sheet's inside is on its left.
    pub fn borders(self) -> impl Iterator<Item = Border> {
        let (left, right, [from, to]) = (self.quarters.orientation(true), self.quarters.orientation(false), self.ends);
        let sides = [(left, [from, to]), (right, [to, from])].into_iter().filter(move |_| left != right);
        sides.filter_map(|(orientation, ends)| Some(Border { ends, faces_out: orientation? }))
    }

    /// Its borders on the crossing sheet.
    pub fn borders_across(self) -> impl Iterator<Item = Border> {
        Run { ends: [self.ends[1], self.ends[0]], quarters: self.quarters.transposed() }.borders()
    }
}

/// What a segment lies on.
#[derive(Clone, Copy)]
pub(super) enum Carrier {
    GridLine(u64),
    /// Two facets, and the sheet of the second.
    Crossing([u64; 2], u32),
}

impl Carrier {
    pub fn key_with(self, facet: u64) -> Key {
        let mut key = match self {
            Carrier::GridLine(line) => [line, facet, u64::MAX],
            Carrier::Crossing([own, other], _) => [own, other, facet],
        };
        key.sort_unstable();
        key
    }

    pub fn crossing_sheet(self) -> Option<u32> {
        if let Carrier::Crossing(_, sheet) = self { Some(sheet) } else { None }
    }
}

/// Gathers the runs of one segment, which may be walked in several stages.
pub(super) struct Tracer {
    pub carrier: Carrier,
    start: Vertex,
    quarters: Option<Quarters>,
    runs: Vec<Run>,
}

impl Tracer {
    pub fn new(carrier: Carrier, start: Vertex) -> Tracer {
        Tracer { carrier, start, quarters: None, runs: Vec::new() }
    }

    /// `facets` has each other sheet of `sides`, with all of its facets that the stage might pass through.
    pub fn walk(&mut self, scene: &Scene, sides: &Sides, facets: &[(u32, Vec<Facet>)], [from, to]: [Vec3; 2]) {
        let crossing = self.carrier.crossing_sheet();
        let mut stops: Vec<(f64, Vertex)> = Vec::new();
        for facet in facets.iter().filter(|(sheet, _)| Some(*sheet) != crossing).flat_map(|(_, facets)| facets) {
            let Some(share) = facet.plane_crossing([from, to]) else { continue };
            let at = from.lerp(&to, share);
            stops.extend(facet.covers(at).then(|| (share, Vertex { key: self.carrier.key_with(facet.id), at })));
        }
        stops.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut last: (f64, Option<Vertex>) = (0.0, None);
        for next in stops.into_iter().map(|(share, vertex)| (share, Some(vertex))).chain([(1.0, None)]) {
            let point = from.lerp(&to, (last.0 + next.0) / 2.0);
            let half = |inside_crossing: bool| {
                let mut inside = |sheet: u32| {
                    if Some(sheet) == crossing {
                        inside_crossing
                    } else {
                        scene.grids[sheet as usize].contains(scene.model.sheet(sheet), point)
                    }
                };
                [sides.outer.holds(&mut inside), sides.inner.holds(&mut inside)]
            };
            let outside = half(false);
            self.enter(last.1, Quarters([outside, if crossing.is_some() { half(true) } else { outside }]));
            last = next;
        }
    }

    fn enter(&mut self, through: Option<Vertex>, quarters: Quarters) {
        if let (Some(vertex), Some(before)) = (through, self.quarters.replace(quarters))
            && before != quarters
        {
            self.runs.push(Run { ends: [self.start, vertex], quarters: before });
            self.start = vertex;
        }
    }

    /// Skips a stage on which there is no boundary.
    pub fn skip(&mut self) {
        self.quarters = Some(Quarters::default());
    }

    pub fn finish(mut self, end: Vertex) -> Vec<Run> {
        self.runs.push(Run { ends: [self.start, end], quarters: self.quarters.unwrap_or_default() });
        self.runs
    }
}
