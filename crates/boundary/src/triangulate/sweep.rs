//! Triangulating a region in one sweep from left to right.
//!
//! The segments that the sweep line crosses are kept in order, from the bottom up. Each gap between two of them that is
//! inside holds a piece of the region that is monotone, and so can be triangulated as its corners arrive, by the method
//! of Garey, Johnson, Preparata and Tarjan. Where two gaps merge, both pieces stay open until the next corner.

use quadra_geometry::Vec2;
use smallvec::SmallVec;

use super::turn;

/// Its left end comes first.
#[derive(Clone, Copy)]
struct Segment {
    ends: [u32; 2],
    /// Whether the region is below it, and whether it is above.
    is_inside: [bool; 2],
}

/// The corners of a monotone piece that still lack triangles. All but the first are on one of its sides.
#[derive(Clone, Copy)]
struct Chain {
    /// The link of the last corner.
    last: u32,
    is_upper: bool,
}

#[derive(Clone, Copy)]
enum Gap {
    Outside,
    Open(Chain),
    /// The lower piece and the upper, which have the same last corner.
    Merged(Chain, Chain),
}

const NO_LINK: u32 = u32::MAX;

struct Sweep<'a> {
    points: &'a [Vec2],
    /// Each a corner, and the link before it in its chain.
    links: Vec<(u32, u32)>,
    triangles: Vec<[u32; 3]>,
}

/// Anticlockwise triangles of the region to the left of `borders`. Each of `cuts`, which lie within it, is a side of two.
/// `None` if any of those cross or touch other than at their ends, or the borders do not close.
pub(crate) fn triangles(points: &[Vec2], borders: &[[u32; 2]], cuts: &[[u32; 2]]) -> Option<Vec<[u32; 3]>> {
    let mut order: Vec<(u128, u32)> =
        points.iter().map(|point| sortable(point.x) << 64 | sortable(point.y)).zip(0..).collect();
    order.sort_unstable();
    let mut ranks = vec![0; points.len()];
    order.iter().zip(0_u32..).for_each(|(&(_, node), rank)| ranks[node as usize] = rank);
    // Each node has a list of the segments that start there, and a count of those that end there.
    let (mut firsts, mut arriving) = (vec![NO_LINK; points.len()], vec![0_u8; points.len()]);
    let mut segments: Vec<(Segment, u32)> = Vec::with_capacity(borders.len() + cuts.len());
    for (&[from, to], is_cut) in borders.iter().map(|side| (side, false)).chain(cuts.iter().map(|cut| (cut, true))) {
        let segment = match ranks[from as usize] < ranks[to as usize] {
            true => Segment { ends: [from, to], is_inside: [is_cut, true] },
            false => Segment { ends: [to, from], is_inside: [true, is_cut] },
        };
        arriving[segment.ends[1] as usize] = arriving[segment.ends[1] as usize].checked_add(1)?;
        let next = std::mem::replace(&mut firsts[segment.ends[0] as usize], segments.len() as u32);
        segments.push((segment, next));
    }
    let mut sweep = Sweep {
        points,
        links: Vec::with_capacity(3 * points.len()),
        triangles: Vec::with_capacity(points.len() + cuts.len()),
    };
    let (mut active, mut leaving, mut last) = (Vec::new(), SmallVec::<[Segment; 4]>::new(), None);
    for (place, node) in order {
        let list =
            std::iter::successors(segments.get(firsts[node as usize] as usize), |own| segments.get(own.1 as usize));
        leaving.extend(list.map(|own| own.0));
        if !leaving.is_empty() || arriving[node as usize] > 0 {
            (last.replace(place) != Some(place)).then_some(())?;
            sweep.pass(node, usize::from(arriving[node as usize]), &mut leaving, &mut active)?;
            leaving.clear();
        }
    }
    Some(sweep.triangles)
}

/// In the same order as the numbers, with one zero.
fn sortable(value: f64) -> u128 {
    let bits = (value + 0.0).to_bits();
    u128::from(if bits >> 63 == 1 { !bits } else { bits | 1 << 63 })
}

impl Sweep<'_> {
    fn turn(&self, [a, b]: [u32; 2], c: u32) -> f64 {
        turn([a, b, c].map(|node| self.points[node as usize]))
    }

    /// Moves the sweep line past a node. `active` has each segment that it crosses, with the gap above that.
    fn pass(
        &mut self,
        node: u32,
        arriving: usize,
        leaving: &mut [Segment],
        active: &mut Vec<(Segment, Gap)>,
    ) -> Option<()> {
        let height = |segment: &Segment| if segment.ends[1] == node { 0.0 } else { self.turn(segment.ends, node) };
        let at = active.partition_point(|own| height(&own.0) > 0.0);
        // Of two segments that cross, the first to end does so on the wrong side of the other.
        let ending = active.get(at..at + arriving)?;
        let is_in_order = ending.iter().all(|own| own.0.ends[1] == node)
            && active.get(at + arriving).is_none_or(|own| height(&own.0) < 0.0);
        is_in_order.then_some(())?;
        for rank in 1..leaving.len() {
            let place = leaving[..rank].partition_point(|lower| self.turn(lower.ends, leaving[rank].ends[1]) > 0.0);
            (place == rank || self.turn(leaving[place].ends, leaving[rank].ends[1]) < 0.0).then_some(())?;
            leaving[place..=rank].rotate_right(1);
        }
        let below = at.checked_sub(1).map_or(Gap::Outside, |below| active[below].1);
        let (lower, upper) = match ending {
            [] => self.split(below, node).unzip(),
            [between @ .., top] => {
                between.iter().for_each(|own| self.close(own.1, node));
                (self.extend(below, node, true), self.extend(top.1, node, false))
            }
        };
        let sides = || leaving.iter().map(|segment| segment.is_inside);
        let is_consistent = [lower.is_some()]
            .into_iter()
            .chain(sides().map(|side| side[1]))
            .eq(sides().map(|side| side[0]).chain([upper.is_some()]));
        is_consistent.then_some(())?;
        if let Some(lower) = lower {
            active[at - 1].1 =
                upper.filter(|_| leaving.is_empty()).map_or(Gap::Open(lower), |upper| Gap::Merged(lower, upper));
        }
        let mut opened = |(rank, segment): (usize, &Segment)| {
            let chain =
                if rank + 1 == leaving.len() { upper } else { segment.is_inside[1].then(|| self.chain_from(node)) };
            (*segment, chain.map_or(Gap::Outside, Gap::Open))
        };
        match (arriving, &*leaving) {
            (1, [only]) => active[at] = opened((0, only)),
            _ => drop(active.splice(at..at + arriving, leaving.iter().enumerate().map(opened))),
        }
        Some(())
    }

    fn link(&mut self, node: u32, before: u32) -> u32 {
        self.links.push((node, before));
        self.links.len() as u32 - 1
    }

    fn chain_from(&mut self, node: u32) -> Chain {
        Chain { last: self.link(node, NO_LINK), is_upper: false }
    }

    /// The pieces below and above a node in the middle of a gap. It is joined to the last corner there.
    fn split(&mut self, gap: Gap, node: u32) -> Option<(Chain, Chain)> {
        let (lower, upper) = match gap {
            Gap::Outside => return None,
            Gap::Merged(lower, upper) => (lower, upper),
            Gap::Open(chain) => {
                let fresh = self.chain_from(self.links[chain.last as usize].0);
                if chain.is_upper { (chain, fresh) } else { (fresh, chain) }
            }
        };
        Some((self.add(lower, node, true), self.add(upper, node, false)))
    }

    /// The piece that goes on, after a node on the upper or the lower side of a gap.
    fn extend(&mut self, gap: Gap, node: u32, is_upper: bool) -> Option<Chain> {
        let chain = match gap {
            Gap::Outside => return None,
            Gap::Open(chain) => chain,
            Gap::Merged(lower, upper) => {
                self.fan(if is_upper { upper } else { lower }, node);
                if is_upper { lower } else { upper }
            }
        };
        Some(self.add(chain, node, is_upper))
    }

    fn close(&mut self, gap: Gap, node: u32) {
        if let Some(chain) = match gap {
            Gap::Outside => None,
            Gap::Open(chain) => Some(chain),
            Gap::Merged(lower, upper) => {
                self.fan(lower, node);
                Some(upper)
            }
        } {
            self.fan(chain, node);
        }
    }

    /// The triangle between a node and the last two corners of a chain, if it has two, and the link before the last.
    fn ear(&self, chain: Chain, node: u32) -> Option<([u32; 3], u32)> {
        let (last, before) = self.links[chain.last as usize];
        let earlier = self.links.get(before as usize)?.0;
        Some((if chain.is_upper { [last, earlier, node] } else { [earlier, last, node] }, before))
    }

    /// A node on the far side sees the whole chain.
    fn fan(&mut self, mut chain: Chain, node: u32) {
        while let Some((triangle, before)) = self.ear(chain, node) {
            self.triangles.push(triangle);
            chain.last = before;
        }
    }

    fn add(&mut self, mut chain: Chain, node: u32, is_upper: bool) -> Chain {
        let (last, before) = self.links[chain.last as usize];
        if chain.is_upper != is_upper && before != NO_LINK {
            self.fan(chain, node);
            chain = self.chain_from(last);
        }
        while let Some((triangle @ [a, b, c], before)) = self.ear(chain, node)
            && self.turn([a, b], c) > 0.0
        {
            self.triangles.push(triangle);
            chain.last = before;
        }
        Chain { last: self.link(node, chain.last), is_upper }
    }
}
