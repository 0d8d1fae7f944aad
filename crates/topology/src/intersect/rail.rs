//! The two curves along which a general fillet touches its faces. Its track has them, so they need no tracing.

use std::sync::Arc;

use quadra_geometry::{Motion, Vec3};
use quadra_solid::{Sheet, Track};

use super::{Common, SPREAD, Trace};
use crate::evaluator::{Evaluator, within};
use crate::path::{End, Intersection, Path};

/// So many pieces of a track make one unit of a rail's parameter.
const PIECES: usize = 3;
/// A closed rail starts this share of a turn along its track, clear of where a seam is likely to be.
const ODD_START: f64 = 0.0196;

#[derive(Debug)]
pub struct Rail {
    track: Arc<Track>,
    side: usize,
    stretch: Motion,
}

impl Rail {
    pub fn length(&self) -> f64 {
        self.track.piece_count().div_ceil(PIECES).max(2) as f64
    }

    pub fn is_closed(&self) -> bool {
        self.track.is_closed()
    }

    /// The point, and a tangent.
    pub fn at(&self, u: f64) -> [Vec3; 2] {
        let share = if self.is_closed() { u / self.length() + ODD_START } else { (u / self.length()).clamp(0.0, 1.0) };
        let [point, velocity] = self.track.contact(self.side, within(self.track.range(), share));
        [self.stretch.point(point), self.stretch.vector(velocity)]
    }
}

impl Evaluator<'_> {
    /// The rails of either sheet that lie on the other. If there are any, the two have nothing else in common.
    pub(crate) fn rails(&self, pair: [u32; 2]) -> Common {
        let [a, b] = pair.map(|sheet| self.model.sheet(sheet));
        Common { curves: self.rails_on(a, b).into_iter().chain(self.rails_on(b, a)).collect(), touches: Vec::new() }
    }

    fn rails_on(&self, fillet: &Sheet, other: &Sheet) -> Vec<Intersection> {
        let Some(tube) = fillet.tube().filter(|tube| tube.radius().is_some()) else { return Vec::new() };
        let stretch = fillet.stretch().copied().unwrap_or(Motion::IDENTITY);
        let rails = [0, 1].map(|side| Rail { track: tube.track().clone(), side, stretch });
        let length = rails[0].length();
        // Where its faces are tangent, the fillet dwindles to a point.
        let is_tip = |u: f64| (rails[0].at(u)[0] - rails[1].at(u)[0]).norm() <= self.on_sheet();
        let ends = [0.0, length].map(|u| if is_tip(u) { End::Vertex(self.touching) } else { End::CutOff });
        let lies_on =
            |rail: &Rail| SPREAD.iter().all(|share| other.level(rail.at(share * length)[0]).abs() <= self.on_sheet());
        let whole = |rail: Rail| Intersection {
            range: [0.0, length],
            ends: (!rail.is_closed()).then_some(ends),
            path: Path::Traced(Arc::new(Trace::Rail(rail))),
        };
        rails.into_iter().filter(lies_on).map(whole).collect()
    }
}
