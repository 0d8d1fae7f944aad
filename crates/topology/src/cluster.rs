//! Deciding which points are one, when each is known only so well.

use quadra_solid::ODD_DIRECTION;
use rayon::prelude::*;

use crate::Vertex;

/// The cluster of each point, and the sharpest point of each cluster.
///
/// From the sharpest up, each joins the nearest cluster that it overlaps. So a vague point never fuses two sharp ones.
pub(crate) fn cluster(points: &[Vertex]) -> (Vec<u32>, Vec<Vertex>) {
    // Each point covers a range of heights. Only within a run of ranges that overlap can points do so.
    let lowest = |vertex: &Vertex| vertex.point.dot(&ODD_DIRECTION) - vertex.tolerance;
    let mut sorted: Vec<(f64, u32)> = points.iter().map(lowest).zip(0..).collect();
    sorted.par_sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let mut clusters = Clusters { points, numbers: vec![u32::MAX; points.len()], founders: Vec::new() };
    let (mut start, mut top) = (0, f64::NEG_INFINITY);
    for rank in 0..sorted.len() {
        top = top.max(sorted[rank].0 + 2.0 * points[sorted[rank].1 as usize].tolerance);
        if sorted.get(rank + 1).is_none_or(|next| next.0 > top) {
            clusters.add_run(&mut sorted[std::mem::replace(&mut start, rank + 1)..=rank]);
        }
    }
    (clusters.numbers, clusters.founders)
}

/// A run of more points than this is searched by height.
const FEW: usize = 24;

struct Clusters<'a> {
    points: &'a [Vertex],
    numbers: Vec<u32>,
    founders: Vec<Vertex>,
}

impl Clusters<'_> {
    fn add_run(&mut self, run: &mut [(f64, u32)]) {
        let (points, first) = (self.points, self.founders.len() as u32);
        let sharpness = |own: &(f64, u32)| (points[own.1 as usize].tolerance.to_bits(), own.1);
        if run.len() <= FEW {
            run.sort_unstable_by_key(sharpness);
            return run
                .iter()
                .for_each(|own| self.place(own.1, self.nearest(own.1, first..self.founders.len() as u32)));
        }
        run.iter_mut().for_each(|own| own.0 += points[own.1 as usize].tolerance);
        run.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let mut turns: Vec<usize> = (0..run.len()).collect();
        turns.sort_unstable_by_key(|&rank| sharpness(&run[rank]));
        for rank in turns {
            let (height, index) = run[rank];
            let is_near = |other: &&(f64, u32)| (other.0 - height).abs() <= 2.0 * points[index as usize].tolerance;
            let nearby = run[..rank].iter().rev().take_while(is_near).chain(run[rank + 1..].iter().take_while(is_near));
            self.place(index, self.nearest(index, nearby.map(|other| self.numbers[other.1 as usize])));
        }
    }

    /// Of these clusters, the nearest that a point overlaps.
    fn nearest(&self, index: u32, clusters: impl Iterator<Item = u32>) -> Option<u32> {
        let own = self.points[index as usize];
        let gaps = clusters.filter_map(|number| {
            let founder = self.founders.get(number as usize)?;
            Some(((founder.point - own.point).norm(), number)).filter(|gap| gap.0 <= own.tolerance + founder.tolerance)
        });
        gaps.min_by(|a, b| a.0.total_cmp(&b.0)).map(|nearest| nearest.1)
    }

    /// Puts a point in a cluster, or else founds one with it.
    fn place(&mut self, index: u32, cluster: Option<u32>) {
        self.numbers[index as usize] = cluster.unwrap_or(self.founders.len() as u32);
        self.founders.extend(cluster.is_none().then_some(self.points[index as usize]));
    }
}
