//! Finding where an outline crosses or touches itself.

use quadra_geometry::Vec2;

use super::edge::left_of;
use super::{Edge, OutlineError, place};

/// `edges` is a closed chain.
pub(super) fn check(edges: &[Edge], tolerance: f64) -> Result<(), OutlineError> {
    let boxes: Vec<[Vec2; 2]> = edges.iter().map(Edge::bounds).collect();
    // Sweeping along the direction in which the edges are shorter compares fewer pairs.
    let axis = boxes.iter().map(|[low, high]| high - low).sum::<Vec2>().imin();
    let mut order: Vec<usize> = (0..edges.len()).collect();
    order.sort_by(|&a, &b| boxes[a][0][axis].total_cmp(&boxes[b][0][axis]));
    for (rank, &a) in order.iter().enumerate() {
        for &b in order[rank + 1..].iter().take_while(|&&b| boxes[b][0][axis] <= boxes[a][1][axis] + tolerance) {
            let apart = (boxes[a][0] - boxes[b][1]).max().max((boxes[b][0] - boxes[a][1]).max()) > tolerance;
            let (first, second) = (a.min(b), a.max(b));
            if !apart && let Some(point) = meeting(edges, first, second, tolerance) {
                let names = [edges[first].name, edges[second].name];
                let message =
                    format!("the outline crosses itself at {}, where {} meets {}", place(point), names[0], names[1]);
                let help = "go round the shape once, in order; for a hole, subtract a second profile".into();
                return Err(OutlineError::at(&names.map(|name| name.index.unwrap_or(0)), message).with_help(help));
            }
        }
    }
    Ok(())
}

/// A point of both edges, other than a corner that they share.
fn meeting(edges: &[Edge], first: usize, second: usize, tolerance: f64) -> Option<Vec2> {
    let (a, b) = (&edges[first], &edges[second]);
    let joints = [(first + 1 == second).then_some(a.to), ((second + 1) % edges.len() == first).then_some(b.to)];
    // Tangent neighbours stay within the tolerance of each other for a stretch.
    let near_joint = 4.0 * (tolerance * a.radius().max(b.radius())).sqrt() + 4.0 * tolerance;
    let is_shared = |point: &Vec2| joints.iter().flatten().any(|joint| (point - joint).norm() <= near_joint);
    let overlaps = [a.from, a.to, b.from, b.to, a.at(0.5), b.at(0.5)];
    let mut candidates = carrier_meetings(a, b).into_iter().chain(overlaps).filter(|point| !is_shared(point));
    candidates.find(|&point| a.distance(point) <= tolerance && b.distance(point) <= tolerance)
}

/// Where the whole lines or circles meet, or else come nearest. Parallel ones give no finite point.
fn carrier_meetings(a: &Edge, b: &Edge) -> [Vec2; 2] {
    let chord = |foot: Vec2, along: Vec2, center: Vec2, radius: f64| {
        let half = (radius * radius - (foot - center).norm_squared()).max(0.0).sqrt();
        [foot - along * half, foot + along * half]
    };
    match (a.center, b.center) {
        (None, None) => [a.at((b.from - a.from).perp(&(b.to - b.from)) / (a.to - a.from).perp(&(b.to - b.from))); 2],
        (Some(_), None) => carrier_meetings(b, a),
        (None, Some(center)) => {
            let along = a.direction(0.0);
            chord(a.from + along * (center - a.from).dot(&along), along, center, b.radius())
        }
        (Some(center), Some(other)) => {
            let between = other - center;
            let share = 0.5 + (a.radius().powi(2) - b.radius().powi(2)) / (2.0 * between.norm_squared());
            chord(center + between * share, left_of(between).normalize(), center, a.radius())
        }
    }
}
