//! Checking that a mesh is closed, and parting it where it meets itself, as formats with shared vertices demand.

use std::f64::consts::TAU;

use quadra_geometry::{Vec3, perpendicular};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::weld::sides;
use super::{Soup, Triangle};
use quadra_topology::Sets;

/// A side of a triangle: three times the triangle's number, plus that of the corner it leaves.
type Side = u32;

/// The mesh with a vertex for each fan of triangles, and a point of each place where fans met.
/// `None` if it is not closed.
pub(super) fn separated(soup: Soup) -> Option<(Soup, Vec<Vec3>)> {
    if has_single_fans(&soup) { Some((soup, Vec::new())) } else { parted(&soup) }
}

/// Whether the triangles at each vertex form one ring. Then the mesh is closed, and meets itself nowhere.
fn has_single_fans(soup: &Soup) -> bool {
    let mut starts = vec![0_u32; soup.vertices.len() + 1];
    soup.triangles.iter().flat_map(|triangle| triangle.corners).for_each(|corner| starts[corner as usize] += 1);
    (1..starts.len()).for_each(|vertex| starts[vertex] += starts[vertex - 1]);
    let mut opposite = vec![[0_u32; 2]; 3 * soup.triangles.len()];
    for [a, b, c] in soup.triangles.iter().map(|triangle| triangle.corners) {
        for (corner, side) in [(a, [b, c]), (b, [c, a]), (c, [a, b])] {
            starts[corner as usize] -= 1;
            opposite[starts[corner as usize] as usize] = side;
        }
    }
    starts.par_windows(2).with_min_len(2048).all(|range| is_ring(&opposite[range[0] as usize..range[1] as usize]))
}

/// Whether sides follow each other in one loop, which passes no vertex twice.
fn is_ring(sides: &[[u32; 2]]) -> bool {
    const FEW: usize = 32;
    let Some(&[first, _]) = sides.first() else { return false };
    let many: Option<FxHashMap<u32, u32>> =
        (sides.len() > FEW).then(|| sides.iter().map(|&[from, to]| (from, to)).collect());
    let next = |from: &u32| match &many {
        Some(many) => many.get(from).copied(),
        None => sides.iter().find(|side| side[0] == *from).map(|side| side[1]),
    };
    let mut walk = std::iter::successors(next(&first), next).take(sides.len());
    walk.position(|vertex| vertex == first) == Some(sides.len() - 1)
}

fn parted(soup: &Soup) -> Option<(Soup, Vec<Vec3>)> {
    let (twins, shared_edges) = twins(soup)?;
    let mut numbers = vec![u32::MAX; twins.len()];
    let (mut vertices, mut fans) = (Vec::with_capacity(soup.vertices.len()), vec![0_u8; soup.vertices.len()]);
    for first in 0..twins.len() {
        if numbers[first] != u32::MAX {
            continue;
        }
        let mut side = first;
        while numbers[side] == u32::MAX {
            numbers[side] = vertices.len() as u32;
            side = following(twins[side]) as usize;
        }
        let old = start(soup, first as Side) as usize;
        fans[old] = fans[old].saturating_add(1);
        vertices.push(soup.vertices[old]);
    }
    let mut places = Sets::new(soup.vertices.len());
    for &side in &shared_edges {
        let ends = [side, following(side)].map(|side| start(soup, side));
        places.join(ends[0], ends[1]);
        ends.into_iter().for_each(|end| fans[end as usize] = 2);
    }
    let is_pinch = |vertex: &u32| fans[*vertex as usize] > 1 && places.find(*vertex) == *vertex;
    let pinches =
        (0..soup.vertices.len() as u32).filter(is_pinch).map(|vertex| soup.vertices[vertex as usize]).collect();
    let renumbered = |(index, triangle): (usize, &Triangle)| Triangle {
        corners: [0, 1, 2].map(|k| numbers[3 * index + k]),
        ..*triangle
    };
    let mut parted = Soup { vertices, triangles: soup.triangles.iter().enumerate().map(renumbered).collect() };
    split_doubled(&mut parted, &shared_edges);
    Some((parted, pinches))
}

fn following(side: Side) -> Side {
    side - side % 3 + (side + 1) % 3
}

fn start(soup: &Soup, side: Side) -> u32 {
    soup.triangles[side as usize / 3].corners[side as usize % 3]
}

/// For each side, the opposite one of the same wedge of solid. Also those pairs, one after the other, that share
/// their edge with another pair.
fn twins(soup: &Soup) -> Option<(Vec<Side>, Vec<Side>)> {
    let all = || soup.triangles.iter().flat_map(|triangle| sides(triangle.corners)).zip(0..);
    let mut starts = vec![0_usize; soup.vertices.len() + 1];
    all().for_each(|((a, b), _): (_, Side)| starts[a.min(b) as usize] += 1);
    (1..starts.len()).for_each(|vertex| starts[vertex] += starts[vertex - 1]);
    let mut by_vertex = vec![(0, 0); 3 * soup.triangles.len()];
    for ((a, b), side) in all() {
        starts[a.min(b) as usize] -= 1;
        by_vertex[starts[a.min(b) as usize]] = (a.max(b), side);
    }
    let (mut twins, mut shared) = (vec![0; by_vertex.len()], Vec::new());
    for range in starts.windows(2) {
        let at_vertex = &mut by_vertex[range[0]..range[1]];
        at_vertex.sort_unstable();
        for edge in at_vertex.chunk_by(|a, b| a.0 == b.0) {
            if let [(_, a), (_, b)] = *edge {
                (start(soup, a) != start(soup, b)).then_some(())?;
                (twins[a as usize], twins[b as usize]) = (b, a);
                continue;
            }
            for [a, b] in wedges(soup, edge.iter().map(|side| side.1).collect())? {
                (twins[a as usize], twins[b as usize]) = (b, a);
                shared.extend([a, b]);
            }
        }
    }
    Some((twins, shared))
}

/// Pairs the sides on one edge so that each pair has solid between them.
fn wedges(soup: &Soup, mut sides: Vec<Side>) -> Option<Vec<[Side; 2]>> {
    let point = |side: Side| soup.vertices[start(soup, side) as usize];
    let first = sides[0];
    let axis = (point(following(first)) - point(first)).normalize();
    let across = perpendicular(axis);
    let angle = |&side: &Side| {
        let wing = point(following(following(side))) - point(first);
        wing.dot(&axis.cross(&across)).atan2(wing.dot(&across)).rem_euclid(TAU)
    };
    sides.sort_by(|a, b| angle(a).total_cmp(&angle(b)));
    // Turning about the edge, the solid begins at a side that runs against it.
    let mut pairs = Vec::new();
    let opens = |side: Side| start(soup, side) != start(soup, first);
    while !sides.is_empty() {
        let at = (0..sides.len()).find(|&i| opens(sides[i]) && !opens(sides[(i + 1) % sides.len()]))?;
        sides.rotate_left(at);
        pairs.push([sides.remove(0), sides.remove(0)]);
    }
    Some(pairs)
}

/// Where two wedges along an edge are joined at both its ends, each gets a vertex of its own in the middle.
fn split_doubled(soup: &mut Soup, shared: &[Side]) {
    let ends = |soup: &Soup, side: Side| [side, following(side)].map(|side| start(soup, side));
    let mut pairs: Vec<([u32; 2], [Side; 2])> =
        shared.chunks(2).map(|pair| (ends(soup, pair[0]), [pair[0], pair[1]])).collect();
    pairs.sort_unstable();
    // Splitting a triangle moves one of its sides to the new half.
    let mut moved = FxHashMap::<Side, Side>::default();
    for (ends, pair) in pairs.chunk_by(|a, b| a.0 == b.0).filter(|edge| edge.len() > 1).flatten() {
        let middle = (soup.vertices[ends[0] as usize] + soup.vertices[ends[1] as usize]) / 2.0;
        soup.vertices.push(middle.map(|x| f64::from(x as f32)));
        for mut side in *pair {
            while let Some(&now) = moved.get(&side) {
                side = now;
            }
            let (index, corner, middle) = (side as usize / 3, side as usize % 3, soup.vertices.len() as u32 - 1);
            let mut half = soup.triangles[index];
            (half.corners[corner], soup.triangles[index].corners[(corner + 1) % 3]) = (middle, middle);
            moved.insert(following(side), 3 * soup.triangles.len() as u32 + (corner as u32 + 1) % 3);
            soup.triangles.push(half);
        }
    }
}
