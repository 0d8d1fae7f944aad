//! Rejoining faces that a seam cut in two. A sheet has one seam for all its faces, and only some of them need it.

use super::faces::Tiled;
use super::{Edge, Walk};
use crate::sets::Sets;

/// Where a seam lies between two different faces, they become one, and that edge goes.
pub(super) fn across_seams(faces: &mut Vec<Tiled>, edges: &mut Vec<Edge>, is_seam: impl Fn(u32) -> bool) {
    let mut uses: Vec<(u32, u32)> = Vec::new();
    for (number, (face, _)) in faces.iter().enumerate() {
        uses.extend(face.loops[0].iter().filter(|walk| is_seam(walk.edge)).map(|walk| (walk.edge, number as u32)));
    }
    uses.sort_unstable();
    let (mut sets, mut is_gone) = (Sets::new(faces.len()), vec![false; edges.len()]);
    for pair in uses.chunk_by(|a, b| a.0 == b.0) {
        let &[(edge, first), (_, second)] = pair else { continue };
        let (a, b) = (sets.find(first), sets.find(second));
        if !sets.join(a, b) {
            continue;
        }
        let [kept, merged] = [a.min(b), a.max(b)].map(|face| face as usize);
        let (mut loops, triangles) = (std::mem::take(&mut faces[merged].0.loops), std::mem::take(&mut faces[merged].1));
        let (face, own_triangles) = &mut faces[kept];
        face.loops[0] = [without(&face.loops[0], edge), without(&loops.remove(0), edge)].concat();
        face.loops.append(&mut loops);
        own_triangles.extend(triangles);
        is_gone[edge as usize] = true;
    }
    faces.retain(|(face, _)| !face.loops.is_empty());
    let removed_before: Vec<u32> =
        is_gone.iter().scan(0, |count, &is_gone| Some(std::mem::replace(count, *count + u32::from(is_gone)))).collect();
    for walk in faces.iter_mut().flat_map(|(face, _)| face.loops.iter_mut().flatten()) {
        walk.edge -= removed_before[walk.edge as usize];
    }
    let mut flags = is_gone.into_iter();
    edges.retain(|_| flags.next() == Some(false));
}

/// The rest of a loop, from just after an edge round to just before it.
fn without(walks: &[Walk], edge: u32) -> Vec<Walk> {
    let at = walks.iter().position(|walk| walk.edge == edge).unwrap_or(0);
    [&walks[at + 1..], &walks[..at]].concat()
}
