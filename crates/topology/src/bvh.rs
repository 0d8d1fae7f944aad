//! A bounding volume hierarchy whose boxes have ranks, so that a search for pairs finds each just once.

use quadra_geometry::Aabb;

/// The most boxes in a leaf.
const LEAF: usize = 6;

#[derive(Clone, Copy)]
pub(crate) struct Item {
    pub bounds: Aabb,
    pub rank: u32,
    pub number: u32,
}

/// Its children, if any, follow it directly.
struct Node {
    bounds: Aabb,
    highest_rank: u32,
    items: [u32; 2],
    /// The next node that is not under it.
    after: u32,
}

pub struct Bvh {
    nodes: Vec<Node>,
    items: Vec<Item>,
}

impl Bvh {
    pub(crate) fn new(items: Vec<Item>) -> Bvh {
        let mut bvh = Bvh { nodes: Vec::with_capacity(items.len() / 2), items };
        bvh.build(0, bvh.items.len());
        bvh
    }

    /// Of boxes that are numbered in order, and have no ranks.
    pub fn of(boxes: impl IntoIterator<Item = Aabb>) -> Bvh {
        Bvh::new(boxes.into_iter().zip(0..).map(|(bounds, number)| Item { bounds, rank: 0, number }).collect())
    }

    fn build(&mut self, from: usize, to: usize) {
        let (at, items) = (self.nodes.len(), &mut self.items[from..to]);
        let [lows, highs] = [|item: &Item| item.bounds.low, |item: &Item| item.bounds.high]
            .map(|corner| Aabb::of_points(items.iter().map(corner)));
        let highest_rank = items.iter().map(|item| item.rank).max().unwrap_or(0);
        let bounds = Aabb { low: lows.low, high: highs.high };
        self.nodes.push(Node { bounds, highest_rank, items: [from as u32, to as u32], after: 0 });
        if items.len() > LEAF {
            // Sorting by either corner also parts long boxes from short ones.
            let by_high = highs.size().max() > lows.size().max();
            let (axis, middle) = (if by_high { highs } else { lows }.size().imax(), items.len() / 2);
            let key = |item: &Item| if by_high { item.bounds.high[axis] } else { item.bounds.low[axis] };
            items.select_nth_unstable_by(middle, |a, b| key(a).total_cmp(&key(b)));
            self.build(from, from + middle);
            self.build(from + middle, to);
        }
        self.nodes[at].after = self.nodes.len() as u32;
    }

    /// Visits the number of each box of at least that rank which overlaps `query`.
    pub fn overlapping(&self, query: &Aabb, least_rank: u32, mut visit: impl FnMut(u32)) {
        let mut at = 0;
        while let Some(node) = self.nodes.get(at) {
            if node.highest_rank < least_rank || !node.bounds.overlaps(query) {
                at = node.after as usize;
                continue;
            }
            at += 1;
            if node.after as usize == at {
                let items = self.items[node.items[0] as usize..node.items[1] as usize].iter();
                items
                    .filter(|item| item.rank >= least_rank && item.bounds.overlaps(query))
                    .for_each(|item| visit(item.number));
            }
        }
    }
}
