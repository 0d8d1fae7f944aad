//! Cutting each curved sheet open along seams, so that its faces lie flat in its chart.
//!
//! A seam is put where it passes no vertex, grazes no edge and cuts as few as it can. Those that it cuts are split.

use std::f64::consts::{PI, TAU};

use quadra_geometry::tolerance::ANGULAR;
use quadra_geometry::{Motion, Vec2, Vec3, perpendicular, reject};
use quadra_solid::{Chart, Curve, Sheet, Symmetry, zeros};
use rayon::prelude::*;
use smallvec::{SmallVec, smallvec};

use super::{Domain, unwrapped};
use crate::evaluator::{Evaluator, OFF_MIDDLE, within};
use crate::wireframe::NO_VERTEX;
use crate::{Edge, Path, Use, Wireframe, sampling};

/// Two seams that cut an edge within this many tolerances of each other share a vertex.
const SHARED_CUT: f64 = 1e3;
/// A seam is at angle 0 if that is this clear of everything. Sheets about one axis then share their seams' vertices.
const CLEAR: f64 = 0.02;
/// No narrower gap between the angles of vertices can take a seam.
const NARROWEST: f64 = 1e-4;
/// A sphere's poles should be this far from its edges, as the sine of an angle. Nearer, `t` changes too fast along them.
const CLEAR_OF_POLES: f64 = 0.25;
/// This slack keeps a closed edge that starts on the seam from crossing it at both ends, or at neither.
const ON_SEAM: f64 = 1e-12;

/// An edge's parameter and chart coordinates at close steps. Angles run on without a jump.
type Track = (usize, Vec<(f64, Vec2)>);

/// Where a seam cuts an edge.
#[derive(Clone, Copy)]
struct Cut {
    /// The coordinate that is constant along the seam.
    axis: usize,
    edge: usize,
    u: f64,
}

impl Evaluator<'_> {
    /// Adds the seams to the wireframe, and a vertex to each closed edge that has none.
    pub(crate) fn cut_seams(&self, wireframe: &mut Wireframe) -> Vec<Domain> {
        let mut edges_on = vec![SmallVec::<[u32; 4]>::new(); self.model.sheets().len()];
        let mut has_edges = vec![false; edges_on.len()];
        for (edge, number) in wireframe.edges.iter().zip(0..) {
            for side in &edge.uses {
                let edges = &mut edges_on[side.sheet as usize];
                if !self.model.sheet(side.sheet).is_plane() && edges.last() != Some(&number) {
                    edges.push(number);
                }
                has_edges[side.sheet as usize] = true;
            }
        }
        // A ball or a ring may be a face with no edge.
        let may_be_whole = |sheet: u32| {
            matches!(self.model.sheet(sheet).traits().meridian, quadra_solid::Meridian::Round { .. })
                && wireframe.sheets.binary_search(&sheet).is_ok()
        };
        let sheets: Vec<u32> =
            (0..edges_on.len() as u32).filter(|&sheet| has_edges[sheet as usize] || may_be_whole(sheet)).collect();
        let plans: Vec<(Domain, Vec<Cut>)> = sheets
            .par_iter()
            .with_min_len(16)
            .map(|&sheet| self.plan(wireframe, sheet, &edges_on[sheet as usize]))
            .collect();
        let poles_of = |(domain, _): &(Domain, Vec<Cut>)| {
            let ends = edges_on[domain.sheet as usize].iter().flat_map(|&edge| wireframe.edges[edge as usize].ends);
            ends.filter(|&end| wireframe.vertices.get(end as usize).is_some_and(|end| domain.is_pole(end))).collect()
        };
        let poles: Vec<Vec<u32>> = plans.iter().map(poles_of).collect();
        let mut made = self.split_edges(wireframe, plans.iter().flat_map(|plan| &plan.1)).into_iter();
        for ((domain, cuts), poles) in plans.iter().zip(poles) {
            let stops: Vec<(usize, u32)> = cuts.iter().map(|cut| cut.axis).zip(made.by_ref()).collect();
            self.add_seams(wireframe, domain, &stops, &poles);
        }
        plans.into_iter().map(|plan| plan.0).collect()
    }

    fn plan(&self, wireframe: &Wireframe, sheet: u32, edges: &[u32]) -> (Domain, Vec<Cut>) {
        let surface = self.model.sheet(sheet);
        if surface.is_plane() {
            return (Domain { sheet, chart: self.model.chart(sheet), s_start: None }, Vec::new());
        }
        let unstretch = surface.stretch().map_or(Motion::IDENTITY, Motion::inverse);
        let axis = match surface.traits().symmetry {
            Symmetry::Spherical => {
                polar_axis(surface, &unstretch, edges.iter().map(|&edge| &wireframe.edges[edge as usize]))
            }
            Symmetry::Planar | Symmetry::Cylindrical | Symmetry::Axial | Symmetry::None => surface.surface.anchor().1,
        };
        let chart = Chart::about(surface, axis, Vec3::zeros());
        let draft = Domain { sheet, s_start: chart.s_limits().is_none().then_some(0.0), chart };
        let track_of = |&edge: &u32| (edge as usize, track(wireframe, &wireframe.edges[edge as usize], &draft));
        let tracks: Vec<Track> = edges.iter().map(track_of).collect();
        let (mut cuts, mut seams) = (Vec::new(), [0.0; 2]);
        for axis in (0..2).filter(|&axis| draft.wraps()[axis]) {
            seams[axis] = clear_angle(wireframe, &tracks, axis);
            for (edge, track) in &tracks {
                let offset = |place: Vec2| unwrapped(place[axis] - seams[axis], 0.0);
                let offset_at = |u: f64| offset(draft.chart.coordinates(wireframe.edges[*edge].path.at(u)));
                for step in track.windows(2).filter(|step| crosses(step, axis, seams[axis])) {
                    let [from, to] = [0, 1].map(|end| (step[end].0, offset(step[end].1)));
                    let nearer = if from.1.abs() < to.1.abs() { from.0 } else { to.0 };
                    let u = if from.1 * to.1 < 0.0 { zeros::between(offset_at, from, to) } else { nearer };
                    cuts.push(Cut { axis, edge: *edge, u });
                }
            }
        }
        (Domain { sheet, chart: draft.chart.turned(seams[0]), s_start: draft.s_start.map(|_| seams[1]) }, cuts)
    }

    /// Returns the vertex of each cut.
    fn split_edges<'c>(&self, wireframe: &mut Wireframe, cuts: impl Iterator<Item = &'c Cut>) -> Vec<u32> {
        let mut order: Vec<(usize, &Cut)> = cuts.enumerate().collect();
        order.sort_unstable_by(|a, b| a.1.edge.cmp(&b.1.edge).then(a.1.u.total_cmp(&b.1.u)));
        let (mut made, mut rest) = (vec![0; order.len()], &order[..]);
        let near = SHARED_CUT * self.touching;
        let edges = std::mem::take(&mut wireframe.edges);
        wireframe.edges.reserve(edges.len() + 2 * order.len());
        for (number, edge) in edges.into_iter().enumerate() {
            let own;
            (own, rest) = rest.split_at(rest.iter().take_while(|cut| cut.1.edge == number).count());
            let is_closed = edge.ends[0] == NO_VERTEX;
            if own.is_empty() && !is_closed {
                wireframe.edges.push(edge);
                continue;
            }
            let mut stops = SmallVec::<[(f64, u32); 4]>::new();
            for &(rank, cut) in own {
                let at = edge.path.at(cut.u);
                let known = stops
                    .iter()
                    .map(|stop| stop.1)
                    .find(|&vertex| (wireframe.vertices[vertex as usize].point - at).norm() <= near);
                made[rank] = known.unwrap_or_else(|| wireframe.add_vertex(at, self.touching));
                stops.extend(known.is_none().then_some((cut.u, made[rank])));
            }
            if !is_closed {
                stops.insert(0, (edge.range[0], edge.ends[0]));
                stops.push((edge.range[1], edge.ends[1]));
            } else if stops.is_empty() {
                stops.push((edge.range[0], wireframe.add_vertex(edge.path.at(edge.range[0]), self.touching)));
            }
            wireframe.add_split(edge, is_closed, stops);
        }
        made
    }

    /// `cuts` are the vertices on each seam, by its axis. `poles` are those that edges already have at a pole.
    fn add_seams(&self, wireframe: &mut Wireframe, domain: &Domain, cuts: &[(usize, u32)], poles: &[u32]) {
        let (start, mut corner) = (domain.start(), None);
        for axis in (0..2).filter(|&axis| domain.wraps()[axis]) {
            let curve = if axis == 0 { Some(domain.chart.curve(0.0)) } else { domain.chart.parallel(start.y) };
            let (along, Some(curve)) = (1 - axis, curve) else { continue };
            let on_seam = cuts
                .iter()
                .filter(|cut| cut.0 == axis)
                .map(|&(_, vertex)| (domain.place(wireframe.vertices[vertex as usize].point)[along], Some(vertex)));
            let mut stops: Vec<(f64, Option<u32>)> = on_seam.collect();
            if domain.wraps()[along] {
                stops.extend([start[along], start[along] + TAU].map(|u| (u, None)));
            }
            let at_pole = |s: f64| {
                poles.iter().copied().find(|&vertex| {
                    (wireframe.vertices[vertex as usize].point - curve.at(s)).norm()
                        <= 8.0 * wireframe.vertices[vertex as usize].tolerance
                })
            };
            stops.extend(domain.poles().map(|s| (s, at_pole(s))));
            stops.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            for ends in stops.windows(2) {
                let range = [ends[0].0, ends[1].0];
                let Some(faces_out) = self.orientation_along(domain.sheet, &curve, range) else { continue };
                let ends = [ends[0], ends[1]].map(|(u, vertex)| match vertex.or(corner) {
                    Some(vertex) => vertex,
                    None if domain.wraps()[along] => *corner.insert(wireframe.add_vertex(curve.at(u), self.touching)),
                    None => wireframe.add_vertex(curve.at(u), self.touching),
                });
                let uses = smallvec![
                    Use { sheet: domain.sheet, faces_out, is_left: true },
                    Use { sheet: domain.sheet, faces_out, is_left: false }
                ];
                wireframe
                    .edges
                    .push(Edge { seam: Some(axis as u8), ..Edge::new(Path::Conic(curve), range, ends, uses) });
            }
        }
    }

    /// Judged where no other sheet touches the curve.
    fn orientation_along(&self, sheet: u32, curve: &Curve, range: [f64; 2]) -> Option<bool> {
        let points = [OFF_MIDDLE, 0.781, 0.173].map(|share| curve.at(within(range, share)));
        let mut formulas = points.into_iter().map(|point| (point, self.model.formula_at(point, 0.0)));
        let (point, formula) = formulas
            .clone()
            .find(|(_, formula)| formula.sheets().all(|other| other == sheet))
            .or_else(|| formulas.next())?;
        // Where one touches all along it, a step aside tells.
        let surface = self.model.sheet(sheet);
        let aside = surface.normal(point).cross(&curve.velocity(within(range, OFF_MIDDLE)).normalize());
        self.model.orientation(&formula, sheet, surface.projected(point + aside * self.probe_step(point, [surface])))
    }
}

fn track(wireframe: &Wireframe, edge: &Edge, domain: &Domain) -> Vec<(f64, Vec2)> {
    let mut samples = sampling::rough(edge, domain, &wireframe.vertices);
    let last = samples.len() - 1;
    // At a pole `t` means nothing, so the edge is taken from just short of it.
    for (end, at, next) in [(0, 0, 1), (1, last, last - 1)] {
        if wireframe.vertices.get(edge.ends[end] as usize).is_some_and(|vertex| domain.is_pole(vertex)) {
            samples[at] = sampling::Sample::of(&edge.path, within([samples[at].u, samples[next].u], 0.03));
        }
    }
    let mut near = Vec2::zeros();
    let placed = |sample: sampling::Sample| {
        near = domain.place_near(sample.point, near);
        (sample.u, near)
    };
    let mut track: Vec<(f64, Vec2)> = samples.into_iter().map(placed).collect();
    if let (NO_VERTEX, [first, .., last]) = (edge.ends[0], &mut track[..]) {
        last.1 = first.1.zip_map(&last.1, unwrapped);
    }
    track
}

fn crosses(step: &[(f64, Vec2)], axis: usize, angle: f64) -> bool {
    let turns = |place: Vec2| ((place[axis] - angle + ON_SEAM) / TAU).floor();
    turns(step[0].1) != turns(step[1].1)
}

/// An angle for a seam that passes no vertex, grazes no edge, and cuts as few as it can.
fn clear_angle(wireframe: &Wireframe, tracks: &[Track], axis: usize) -> f64 {
    let mut barred: Vec<(f64, f64)> = Vec::new();
    for (edge, track) in tracks {
        let values: Vec<f64> = track.iter().map(|sample| sample.1[axis]).collect();
        let (first, last) = (values[0], values[values.len() - 1]);
        let wrapped = [values[values.len() - 2] - last + first, first, values[1]];
        let is_closed = wireframe.edges[*edge].ends[0] == NO_VERTEX;
        barred.extend([(first, 0.0), (last, 0.0)].into_iter().filter(|_| !is_closed));
        let threes = values.windows(3).chain(is_closed.then_some(&wrapped[..]));
        let turning = threes.filter(|three| (three[1] - three[0]) * (three[2] - three[1]) <= ANGULAR * ANGULAR);
        barred.extend(turning.map(|three| (three[1], (three[0] - 2.0 * three[1] + three[2]).abs() / 2.0)));
    }
    barred.iter_mut().for_each(|bar| bar.0 = bar.0.rem_euclid(TAU));
    barred.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let following = barred.iter().skip(1).copied().chain(barred.first().map(|first| (first.0 + TAU, first.1)));
    let mut gaps: Vec<[f64; 2]> = barred
        .iter()
        .zip(following)
        .map(|(a, b)| [a.0 + a.1, b.0 - b.1])
        .filter(|gap| gap[1] - gap[0] > NARROWEST)
        .collect();
    gaps.sort_by(|a, b| (b[1] - b[0]).total_cmp(&(a[1] - a[0])));
    let clearance =
        |angle: f64| barred.iter().map(|bar| unwrapped(bar.0 - angle, 0.0).abs() - bar.1).fold(PI, f64::min);
    // The middle of a gap is often where something touches.
    let middles =
        gaps.iter().take(12).map(|gap| gap[0] + 0.4713 * (gap[1] - gap[0])).filter(|&angle| clearance(angle) > 0.0);
    let count = |&angle: &f64| {
        tracks.iter().flat_map(|track| track.1.windows(2)).filter(|step| crosses(step, axis, angle)).count()
    };
    Some(0.0).filter(|&angle| clearance(angle) > CLEAR).into_iter().chain(middles).min_by_key(count).unwrap_or(0.1234)
}

/// An axis for a sphere whose poles are well clear of its edges: that of one of its circles, if that will do.
fn polar_axis<'l>(sphere: &Sheet, unstretch: &Motion, edges: impl Iterator<Item = &'l Edge> + Clone) -> Vec3 {
    let center = sphere.surface.anchor().0;
    let axis_of = |edge: &Edge| match edge.path {
        Path::Conic(Curve::Ellipse { u, v, .. }) => Some(unstretch.vector(u).cross(&unstretch.vector(v)).normalize()),
        _ => None,
    };
    let sampled = |edge: &'l Edge| {
        let steps = 16 * edge.path.joints(edge.range).len();
        let place = move |step: usize| edge.range[0] + (edge.range[1] - edge.range[0]) * step as f64 / steps as f64;
        (0..=steps).map(move |step| (axis_of(edge), (unstretch.point(edge.path.at(place(step))) - center).normalize()))
    };
    let directions: Vec<(Option<Vec3>, Vec3)> = edges.clone().flat_map(sampled).collect();
    let clearance = |axis: &Vec3| {
        let others = directions.iter().filter(|(own, _)| own.is_none_or(|own| own.cross(axis).norm() > ANGULAR));
        others.map(|(_, direction)| reject(*direction, *axis).norm()).fold(CLEAR_OF_POLES, f64::min)
    };
    let spread = (0..40).map(|i| {
        let (height, (sin, cos)) = (1.0 - f64::from(i) / 40.0, (2.399_963 * f64::from(i)).sin_cos());
        (Vec2::new(cos, sin) * (1.0 - height * height).sqrt()).push(height)
    });
    // A small face lies best on the equator, where it needs no seam.
    let across = directions
        .iter()
        .map(|direction| direction.1)
        .sum::<Vec3>()
        .try_normalize(0.5 * directions.len() as f64)
        .map(perpendicular);
    let whole_circles = edges.clone().filter(|edge| edge.ends[0] == NO_VERTEX).filter_map(axis_of).take(6);
    let candidates = whole_circles.chain(across).chain(edges.filter_map(axis_of).take(6)).chain(spread);
    let clear = candidates.clone().find(|axis| clearance(axis) >= CLEAR_OF_POLES);
    clear.or_else(|| candidates.max_by(|a, b| clearance(a).total_cmp(&clearance(b)))).unwrap_or(Vec3::z())
}
