//! Deciding which points are one, when each is known only so well.

use quadra_geometry::Vec3;

/// A point somewhere within a ball. A crossing is sharp; a touch may be anywhere along a stretch.
#[derive(Clone, Copy, Debug)]
pub(super) struct Blur {
    pub at: Vec3,
    pub radius: f64,
}

/// The cluster of each point, and the sharpest point of each cluster.
///
/// From the sharpest up, each joins the nearest cluster that it overlaps. So a vague point never fuses two sharp ones.
pub(super) fn cluster(points: &[Blur]) -> (Vec<usize>, Vec<Blur>) {
    let height = |point: &Blur| point.at.dot(&Vec3::new(0.531_2, 0.297_1, 0.793_4));
    let mut sorted: Vec<(f64, usize)> = points.iter().map(height).zip(0..).collect();
    sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let mut turns: Vec<(u64, usize)> =
        sorted.iter().map(|&(_, index)| points[index].radius.to_bits()).zip(0..).collect();
    turns.sort_unstable();
    let (mut numbers, mut founders) = (vec![usize::MAX; points.len()], Vec::<Blur>::new());
    for (_, rank) in turns {
        let (own_height, index) = sorted[rank];
        let point = points[index];
        let is_near = |other: &&(f64, usize)| (other.0 - own_height).abs() <= 2.0 * point.radius;
        let nearby =
            sorted[..rank].iter().rev().take_while(is_near).chain(sorted[rank + 1..].iter().take_while(is_near));
        let gaps = nearby
            .map(|other| numbers[other.1])
            .filter_map(|number| Some(((founders.get(number)?.at - point.at).norm(), number)));
        let overlapping = gaps.filter(|&(gap, number)| gap <= point.radius + founders[number].radius);
        numbers[index] = overlapping.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(founders.len(), |nearest| nearest.1);
        founders.extend((numbers[index] == founders.len()).then_some(point));
    }
    (numbers, founders)
}
