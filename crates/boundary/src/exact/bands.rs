//! Triangulating the usual face of a cylinder or cone: a band between a lower and an upper edge.

use quadra_geometry::Vec2;

use crate::triangulate::Filling;

/// `None` unless every loop is anticlockwise, and goes only right and then only left. So there are no holes.
pub(super) fn filled(places: &[Vec2], sides: &[[usize; 2]]) -> Option<Filling> {
    let mut next = vec![usize::MAX; places.len()];
    sides.iter().for_each(|&[from, to]| next[from] = to);
    if sides.len() != places.len() || next.contains(&usize::MAX) {
        return None;
    }
    let (mut filling, mut piece_of, mut ring) = (Filling::default(), vec![usize::MAX; places.len()], Vec::new());
    for (number, &[first, _]) in sides.iter().enumerate() {
        let mut node = first;
        ring.clear();
        while piece_of[node] == usize::MAX {
            piece_of[node] = number;
            ring.push(node);
            node = next[node];
        }
        if !ring.is_empty() {
            (node == first).then_some(())?;
            zip_up(places, &ring, &mut filling.triangles)?;
        }
        filling.note_edge(piece_of[first]);
    }
    Some(filling)
}

/// From the left, each triangle takes the next point of whichever edge is further behind. If all of them are
/// anticlockwise and neither edge turns back, they cover the band once.
fn zip_up(places: &[Vec2], ring: &[usize], triangles: &mut Vec<[usize; 3]>) -> Option<()> {
    const UPRIGHT: f64 = 1e-9;
    let count = ring.len();
    let place = |at: usize| places[ring[at % count]];
    let leftmost = ring.iter().map(|&node| places[node].x).fold(f64::INFINITY, f64::min);
    let start = (0..count).find(|&at| place(at).x < leftmost + UPRIGHT && place(at + 1).x >= leftmost + UPRIGHT)?;
    let (mut lower, mut upper) = (start, start + count - 1);
    while upper - lower > 1 {
        let takes_lower = place(lower + 1).x < place(upper - 1).x + UPRIGHT;
        let (from, to) = if takes_lower { (lower, lower + 1) } else { (upper, upper - 1) };
        let (along, across) = (place(to) - place(lower), place(upper) - place(lower));
        if place(to).x < place(from).x - UPRIGHT || along.perp(&across) <= UPRIGHT * across.y.abs().max(along.y.abs()) {
            return None;
        }
        triangles.push([lower, to, upper].map(|at| ring[at % count]));
        if takes_lower { lower = to } else { upper = to }
    }
    Some(())
}
