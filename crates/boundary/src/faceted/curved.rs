//! The boundary on a curved sheet: whole facets where nothing is near, and trimmed ones elsewhere.

use quadra_solid::Sides;

use super::grid::{Facet, Place};
use super::trace::{Carrier, Run, Tracer};
use super::{Border, Scene, Share, Vertex, fill};

pub(super) enum Block {
    /// All the facets from one place up to another.
    Whole {
        range: [Place; 2],
        faces_out: bool,
    },
    Trimmed {
        place: Place,
        sides: Sides,
    },
}

impl Block {
    pub fn triangle_count(&self) -> u64 {
        match self {
            Block::Whole { range: [from, to], .. } => 2 * u64::from(to[0] - from[0]) * u64::from(to[1] - from[1]),
            Block::Trimmed { .. } => 2,
        }
    }
}

impl Scene<'_> {
    pub(super) fn blocks(&self, sheet: u32) -> Vec<Block> {
        let grid = &self.grids[sheet as usize];
        let (range, mut blocks) = ([[0, 0], grid.steps], Vec::new());
        if grid.steps[0] > 0
            && let Some(sides) = self.sides_of(sheet, &grid.zone(range))
        {
            self.divide(sheet, range, sides, &mut blocks);
        }
        blocks
    }

    fn divide(&self, sheet: u32, [from, to]: [Place; 2], sides: Sides, blocks: &mut Vec<Block>) {
        let counts = [0, 1].map(|k| to[k] - from[k]);
        if let (Some(faces_out), Some(_)) = (sides.inner.as_constant(), sides.outer.as_constant()) {
            return blocks.push(Block::Whole { range: [from, to], faces_out });
        }
        if counts == [1, 1] {
            return blocks.push(Block::Trimmed { place: from, sides });
        }
        let axis = usize::from(counts[1] > counts[0]);
        let (mut lower, mut upper) = ([from, to], [from, to]);
        (lower[1][axis], upper[0][axis]) = (from[axis] + counts[axis] / 2, from[axis] + counts[axis] / 2);
        for half in [lower, upper].into_iter().filter(|_| !self.model.is_cancelled()) {
            if let Some(sides) = self.narrowed(&sides, &self.grids[sheet as usize].zone(half)) {
                self.divide(sheet, half, sides, blocks);
            }
        }
    }

    pub(super) fn curved_share(&self, sheet: u32, blocks: &[Block]) -> Option<Share> {
        let (grid, mut share) = (&self.grids[sheet as usize], Share::default());
        for block in blocks {
            match *block {
                Block::Trimmed { place, ref sides } => self.trim(sheet, place, sides, &mut share)?,
                Block::Whole { range: [from, to], faces_out } => {
                    for place in (from[0]..to[0]).flat_map(|i| (from[1]..to[1]).map(move |j| [i, j])) {
                        let corners = grid.facet(place).corners;
                        let fan = (2..corners.len()).map(|k| if faces_out { [0, k - 1, k] } else { [0, k, k - 1] });
                        share.triangles.extend(fan.map(|triangle| triangle.map(|k| corners[k].0)));
                    }
                }
            }
        }
        Some(share)
    }

    fn trim(&self, sheet: u32, place: Place, sides: &Sides, share: &mut Share) -> Option<()> {
        let grid = &self.grids[sheet as usize];
        let (facet, zone) = (grid.facet(place), grid.zone([place, place.map(|step| step + 1)]));
        let nearby = self.facets_near(sides, &zone);
        let runs = |carrier: Carrier, [from, to]: [Vertex; 2]| {
            let mut tracer = Tracer::new(carrier, from);
            tracer.walk(self, sides, &nearby, [from.at, to.at]);
            tracer.finish(to)
        };
        let mut borders = Vec::new();
        for Run { ends, quarters } in facet.edges().flat_map(|(ends, line)| runs(Carrier::GridLine(line), ends)) {
            borders.extend(quarters.orientation(true).map(|faces_out| Border { ends, faces_out }));
        }
        for (other, facets) in &nearby {
            let segments = facets.iter().filter_map(|crossing| Some((crossing.id, common_segment(&facet, crossing)?)));
            for run in segments.flat_map(|(id, ends)| runs(Carrier::Crossing([facet.id, id], *other), ends)) {
                borders.extend(run.borders());
                if self.model.sheet(*other).is_plane() {
                    share.for_planes.extend(run.borders_across().map(|border| (*other, border)));
                }
            }
        }
        fill(&borders, facet.normal, &mut share.triangles)
    }

    pub(super) fn facets_near(&self, sides: &Sides, zone: &quadra_solid::Zone) -> Vec<(u32, Vec<Facet>)> {
        let near = |sheet: u32| (sheet, self.grids[sheet as usize].facets_near(self.model.sheet(sheet), zone));
        sides.sheets().into_iter().map(near).collect()
    }
}

/// Where two facets cross, directed so that on `own` the inside of `other` is to the left.
fn common_segment(own: &Facet, other: &Facet) -> Option<[Vertex; 2]> {
    let direction = own.normal.cross(&other.normal);
    let along = |vertex: &Vertex| (vertex.at - own.point).dot(&direction);
    let chord = |facet: &Facet, cutter: &Facet| {
        let mut ends = facet.edges().filter_map(|([from, to], line)| {
            let at = from.at.lerp(&to.at, cutter.plane_crossing([from.at, to.at])?);
            Some(Vertex { key: Carrier::GridLine(line).key_with(cutter.id), at })
        });
        let (a, b) = (ends.next()?, ends.next()?);
        Some(if along(&a) < along(&b) { [a, b] } else { [b, a] })
    };
    let [from, to] = chord(own, other)?;
    let [other_from, other_to] = if other.corners.is_empty() { [from, to] } else { chord(other, own)? };
    let ends = [
        if along(&other_from) > along(&from) { other_from } else { from },
        if along(&other_to) < along(&to) { other_to } else { to },
    ];
    (along(&ends[0]) < along(&ends[1])).then_some(ends)
}
