//! Rounding and chamfering the corners of a polygon.

use quadra_geometry::tolerance::ANGULAR;

use super::edge::left_of;
use super::{Edge, Outline, OutlineError, place};
use crate::error::shown;
use crate::{Blend, FaceName};

/// `sides[i]` leaves corner i.
pub(super) fn corners(sides: &[Edge], blend: impl Fn(usize) -> Blend, tolerance: f64) -> Result<Outline, OutlineError> {
    let count = sides.len();
    let turn_at = |i: usize| {
        let (before, after) = (sides[(i + count - 1) % count].direction(0.0), sides[i].direction(0.0));
        before.perp(&after).atan2(before.dot(&after))
    };
    let setback_at = |i: usize| match blend(i) {
        Blend::Round(radius) if turn_at(i).abs() > ANGULAR => radius * (turn_at(i).abs() / 2.0).tan(),
        Blend::Chamfer(length) if turn_at(i).abs() > ANGULAR => length,
        _ => 0.0,
    };
    let setbacks: Vec<f64> =
        (0..count).map(setback_at).map(|setback| if setback > tolerance { setback } else { 0.0 }).collect();
    let mut kept = Vec::with_capacity(count);
    for (i, side) in sides.iter().enumerate() {
        let (next, along) = ((i + 1) % count, side.direction(0.0));
        let spare = (side.to - side.from).norm() - setbacks[i] - setbacks[next];
        if spare < -tolerance {
            return Err(misfit(sides, &setbacks, &blend, i));
        }
        let from = side.from + along * setbacks[i];
        kept.push(Edge { from, to: if spare > tolerance { side.to - along * setbacks[next] } else { from }, ..*side });
    }
    let mut outline = Outline::of_edges(Vec::new());
    for (i, side) in kept.iter().enumerate() {
        let (name, from, along) =
            (FaceName::indexed("corner", i), kept[(i + count - 1) % count].to, sides[i].direction(0.0));
        match blend(i) {
            _ if setbacks[i] == 0.0 => {}
            Blend::Round(radius) => {
                let center = side.from + left_of(along) * radius * turn_at(i).signum();
                outline.edges.push(Edge::arc(name, center, from, side.from, turn_at(i)));
            }
            _ => outline.edges.push(Edge::line(name, from, side.from)),
        }
        if side.from == side.to { outline.vanished.push((*side, along)) } else { outline.edges.push(*side) }
    }
    for i in 0..outline.edges.len() {
        let next = (i + 1) % outline.edges.len();
        outline.edges[next].from = outline.edges[i].to;
    }
    Ok(outline)
}

fn misfit(sides: &[Edge], setbacks: &[f64], blend: &impl Fn(usize) -> Blend, at: usize) -> OutlineError {
    let count = sides.len();
    let length = |i: usize| (sides[i].to - sides[i].from).norm();
    let needed = |i: usize| setbacks[i] + setbacks[(i + 1) % count];
    let next = (at + 1) % count;
    let larger = blend(if setbacks[at] > setbacks[next] { at } else { next });
    let message = format!(
        "a {} of {} does not fit: side {at}, from {} to {}, is {} mm long, and its corners need {} mm",
        if let Blend::Round(_) = larger { "radius" } else { "chamfer" },
        shown(larger.size()),
        place(sides[at].from),
        place(sides[at].to),
        shown(length(at)),
        shown(needed(at)),
    );
    let share = (0..count).map(|i| length(i) / needed(i)).fold(f64::INFINITY, f64::min);
    let is_uniform = (0..count).all(|i| blend(i) == larger);
    let help = is_uniform.then(|| format!("the largest that fits every side is {}", shown(larger.size() * share)));
    OutlineError { message, help, items: vec![at, next], is_blend: true }
}
