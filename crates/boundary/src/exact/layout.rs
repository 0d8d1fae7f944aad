//! Laying each sheet flat: its chart, and the seams along which a face that wraps around is cut open.

use std::f64::consts::{PI, TAU};

use quadra_geometry::{Surface, Vec2, Vec3, perpendicular, reject};
use quadra_solid::{Chart, Curve, zeros};
use rayon::prelude::*;
use smallvec::{SmallVec, smallvec};

use super::Kernel;
use super::clusters::Blur;
use super::graph::{Graph, Link};
use super::path::Path;
use super::pieces::Use;
use super::sampling;

/// A sheet's faces lie within one turn of `t` from 0, and on a ring torus within one turn of `s` from `s_start`.
#[derive(Clone, Debug)]
pub(super) struct Layout {
    pub sheet: u32,
    pub chart: Chart,
    pub s_start: Option<f64>,
}

/// An edge's parameter and chart coordinates at close steps. Angles run on without a jump.
type Track = (usize, Vec<(f64, Vec2)>);

/// Where a seam cuts an edge.
#[derive(Clone, Copy)]
struct Cut {
    /// The coordinate that is constant along the seam.
    axis: usize,
    link: usize,
    u: f64,
}

/// The same angle, nearest to `near`.
pub(super) fn unwrapped(angle: f64, near: f64) -> f64 {
    angle + ((near - angle) / TAU).round() * TAU
}

impl Layout {
    /// Which of `t` and `s` are angles that go right round.
    pub fn wraps(&self) -> [bool; 2] {
        [!self.chart.is_flat(), self.s_start.is_some()]
    }

    pub fn start(&self) -> Vec2 {
        Vec2::new(0.0, self.s_start.unwrap_or(0.0))
    }

    /// Of a point that is on no seam.
    pub fn place(&self, point: Vec3) -> Vec2 {
        self.place_near(point, self.start().add_scalar(PI))
    }

    pub fn place_near(&self, point: Vec3, near: Vec2) -> Vec2 {
        let place = self.chart.coordinates(point);
        Vec2::from_fn(|k, _| if self.wraps()[k] { unwrapped(place[k], near[k]) } else { place[k] })
    }

    /// The values of `s` at which the sheet closes to a point.
    pub fn poles(&self) -> impl Iterator<Item = f64> + use<> {
        self.chart.s_limits().into_iter().flatten().filter(|s| s.is_finite())
    }

    pub fn is_pole(&self, vertex: &Blur) -> bool {
        self.poles().any(|s| (self.chart.point(0.0, s) - vertex.at).norm() <= 4.0 * vertex.radius)
    }
}

impl Kernel<'_> {
    /// Adds the seams to the graph, and a vertex to each closed edge that has none.
    pub(super) fn lay_out(&self, graph: &mut Graph) -> Vec<Layout> {
        let mut links_on = vec![SmallVec::<[usize; 4]>::new(); self.model.sheets().len()];
        for (number, link) in graph.links.iter().enumerate() {
            for side in link.uses.iter().filter(|side| !self.model.sheet(side.sheet).is_plane()) {
                let links = &mut links_on[side.sheet as usize];
                links.extend((links.last() != Some(&number)).then_some(number));
            }
        }
        let sheets: Vec<u32> = (0..links_on.len() as u32).filter(|&sheet| self.has_faces(sheet)).collect();
        let plans: Vec<(Layout, Vec<Cut>)> = sheets
            .par_iter()
            .with_min_len(16)
            .map(|&sheet| self.plan(graph, sheet, &links_on[sheet as usize]))
            .collect();
        let ends_on =
            |layout: &Layout| links_on[layout.sheet as usize].iter().flat_map(|&link| graph.links[link].ends).flatten();
        let poles: Vec<Vec<u32>> = plans
            .iter()
            .map(|(layout, _)| ends_on(layout).filter(|&end| layout.is_pole(&graph.vertices[end as usize])).collect())
            .collect();
        let made = self.cut_links(graph, plans.iter().flat_map(|plan| &plan.1));
        let mut made = made.into_iter();
        for ((layout, cuts), poles) in plans.iter().zip(poles) {
            let stops: Vec<(usize, u32)> = cuts.iter().map(|cut| cut.axis).zip(made.by_ref()).collect();
            self.add_seams(graph, layout, &stops, &poles);
        }
        plans.into_iter().map(|plan| plan.0).collect()
    }

    fn plan(&self, graph: &Graph, sheet: u32, links: &[usize]) -> (Layout, Vec<Cut>) {
        let surface = self.model.sheet(sheet);
        if surface.is_plane() {
            return (Layout { sheet, chart: self.model.chart(sheet), s_start: None }, Vec::new());
        }
        let axis = match surface.surface {
            Surface::Sphere { center, .. } => polar_axis(center, links.iter().map(|&link| &graph.links[link])),
            other => other.anchor().1,
        };
        // Sheets about one axis start from the same direction, and so share their seams' vertices.
        let chart = Chart::about(surface, axis, Vec3::zeros());
        let draft = Layout { sheet, s_start: chart.s_limits().is_none().then_some(0.0), chart };
        let tracks: Vec<Track> = links.iter().map(|&link| (link, track(graph, &graph.links[link], &draft))).collect();
        let (mut cuts, mut seams) = (Vec::new(), [0.0; 2]);
        for axis in (0..2).filter(|&axis| draft.wraps()[axis]) {
            seams[axis] = clear_angle(graph, &tracks, axis);
            for (link, track) in &tracks {
                let path = &graph.links[*link].path;
                let offset = |place: Vec2| unwrapped(place[axis] - seams[axis], 0.0);
                for step in track.windows(2).filter(|step| crosses(step, axis, seams[axis])) {
                    let ends = [0, 1].map(|end| (step[end].0, offset(step[end].1)));
                    cuts.push(Cut {
                        axis,
                        link: *link,
                        u: zeros::between(|u| offset(draft.chart.coordinates(path.at(u))), ends[0], ends[1]),
                    });
                }
            }
        }
        let toward = draft.chart.to_world.vector(Vec3::new(seams[0].cos(), seams[0].sin(), 0.0));
        (Layout { sheet, chart: Chart::about(surface, axis, toward), s_start: draft.s_start.map(|_| seams[1]) }, cuts)
    }

    /// Returns the vertex of each cut.
    fn cut_links<'c>(&self, graph: &mut Graph, cuts: impl Iterator<Item = &'c Cut>) -> Vec<u32> {
        let mut order: Vec<(usize, &Cut)> = cuts.enumerate().collect();
        order.sort_unstable_by(|a, b| a.1.link.cmp(&b.1.link).then(a.1.u.total_cmp(&b.1.u)));
        let (mut made, mut rest) = (vec![0; order.len()], &order[..]);
        let near = 1e3 * self.touching;
        for (number, link) in std::mem::take(&mut graph.links).into_iter().enumerate() {
            let own;
            (own, rest) = rest.split_at(rest.partition_point(|cut| cut.1.link == number));
            let mut stops = SmallVec::<[(f64, u32); 2]>::new();
            for &(rank, cut) in own {
                let at = link.path.at(cut.u);
                let known = stops
                    .iter()
                    .map(|stop| stop.1)
                    .find(|&vertex| (graph.vertices[vertex as usize].at - at).norm() <= near);
                made[rank] = known.unwrap_or_else(|| graph.add_vertex(at, self.touching));
                stops.extend(known.is_none().then_some((cut.u, made[rank])));
            }
            match link.ends {
                Some([from, to]) => {
                    stops.insert(0, (link.range[0], from));
                    stops.push((link.range[1], to));
                }
                None if stops.is_empty() => {
                    stops.push((link.range[0], graph.add_vertex(link.path.at(link.range[0]), self.touching)))
                }
                None => {}
            }
            let is_closed = link.ends.is_none();
            graph.add_cut(link, is_closed, stops);
        }
        made
    }

    /// `cuts` are the vertices on each seam, by its axis. `poles` are those that edges already have at a pole.
    fn add_seams(&self, graph: &mut Graph, layout: &Layout, cuts: &[(usize, u32)], poles: &[u32]) {
        let (start, mut corner) = (layout.start(), None);
        for axis in (0..2).filter(|&axis| layout.wraps()[axis]) {
            let (along, curve) =
                (1 - axis, if axis == 0 { layout.chart.curve(0.0) } else { layout.chart.parallel(start.y) });
            let on_seam = cuts
                .iter()
                .filter(|cut| cut.0 == axis)
                .map(|&(_, vertex)| (layout.place(graph.vertices[vertex as usize].at)[along], Some(vertex)));
            let mut stops: Vec<(f64, Option<u32>)> = on_seam.collect();
            if layout.wraps()[along] {
                stops.extend([start[along], start[along] + TAU].map(|u| (u, None)));
            }
            let at_pole = |s: f64| {
                poles.iter().copied().find(|&vertex| {
                    (graph.vertices[vertex as usize].at - curve.at(s)).norm()
                        <= 8.0 * graph.vertices[vertex as usize].radius
                })
            };
            stops.extend(layout.poles().map(|s| (s, at_pole(s))));
            stops.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            for ends in stops.windows(2) {
                let range = [ends[0].0, ends[1].0];
                let Some(faces_out) = self.orientation_along(layout.sheet, &curve, range) else { continue };
                let ends = [ends[0], ends[1]].map(|(u, vertex)| match vertex.or(corner) {
                    Some(vertex) => vertex,
                    None if layout.wraps()[along] => *corner.insert(graph.add_vertex(curve.at(u), self.touching)),
                    None => graph.add_vertex(curve.at(u), self.touching),
                });
                let uses = smallvec![
                    Use { sheet: layout.sheet, faces_out, is_left: true },
                    Use { sheet: layout.sheet, faces_out, is_left: false }
                ];
                graph.links.push(Link { path: Path::Conic(curve), range, ends: Some(ends), uses, seam: Some(axis) });
            }
        }
    }

    /// Judged where no other sheet touches the curve.
    fn orientation_along(&self, sheet: u32, curve: &Curve, [from, to]: [f64; 2]) -> Option<bool> {
        let points = [0.437, 0.781, 0.173].map(|share| curve.at(from + share * (to - from)));
        let mut formulas = points.into_iter().map(|point| (point, self.model.formula_at(point, 0.0)));
        let (point, formula) = formulas
            .clone()
            .find(|(_, formula)| formula.sheets().all(|other| other == sheet))
            .or_else(|| formulas.next())?;
        // Where one touches all along it, a step aside tells.
        let surface = self.model.sheet(sheet);
        let aside = surface.normal(point).cross(&curve.velocity(from + 0.437 * (to - from)).normalize());
        self.model.orientation(&formula, sheet, surface.projected(point + aside * self.probe_step(point, [surface])))
    }
}

impl Graph {
    fn add_vertex(&mut self, at: Vec3, radius: f64) -> u32 {
        self.vertices.push(Blur { at, radius });
        self.vertices.len() as u32 - 1
    }
}

fn track(graph: &Graph, link: &Link, layout: &Layout) -> Vec<(f64, Vec2)> {
    let mut samples = sampling::rough(link, layout, graph);
    let ends = link.ends.into_iter().flatten().zip([0, samples.len() - 1]);
    // At a pole `t` means nothing, so the edge is taken from just short of it.
    for (_, at) in ends.filter(|(end, _)| layout.is_pole(&graph.vertices[*end as usize])) {
        samples[at] += 0.03 * (samples[if at == 0 { 1 } else { at - 1 }] - samples[at]);
    }
    let mut near = Vec2::zeros();
    let mut track: Vec<(f64, Vec2)> = samples
        .into_iter()
        .map(|u| {
            near = layout.place_near(link.path.at(u), near);
            (u, near)
        })
        .collect();
    if let (None, [first, .., last]) = (link.ends, &mut track[..]) {
        last.1 = first.1.zip_map(&last.1, unwrapped);
    }
    track
}

fn crosses(step: &[(f64, Vec2)], axis: usize, angle: f64) -> bool {
    // The slack keeps a closed edge that starts on the seam from crossing it at both ends, or at neither.
    let turns = |place: Vec2| ((place[axis] - angle + 1e-12) / TAU).floor();
    turns(step[0].1) != turns(step[1].1)
}

/// An angle for a seam that passes no vertex, grazes no edge, and cuts as few as it can.
fn clear_angle(graph: &Graph, tracks: &[Track], axis: usize) -> f64 {
    let mut barred: Vec<(f64, f64)> = Vec::new();
    for (link, track) in tracks {
        let values: Vec<f64> = track.iter().map(|sample| sample.1[axis]).collect();
        let (first, last) = (values[0], values[values.len() - 1]);
        let wrapped = [values[values.len() - 2] - last + first, first, values[1]];
        let is_closed = graph.links[*link].ends.is_none();
        barred.extend([(first, 0.0), (last, 0.0)].into_iter().filter(|_| !is_closed));
        let threes = values.windows(3).chain(is_closed.then_some(&wrapped[..]));
        let turning = threes.filter(|three| (three[1] - three[0]) * (three[2] - three[1]) <= 1e-18);
        barred.extend(turning.map(|three| (three[1], (three[0] - 2.0 * three[1] + three[2]).abs() / 2.0)));
    }
    barred.iter_mut().for_each(|bar| bar.0 = bar.0.rem_euclid(TAU));
    barred.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let following = barred.iter().skip(1).copied().chain(barred.first().map(|first| (first.0 + TAU, first.1)));
    let mut gaps: Vec<[f64; 2]> = barred
        .iter()
        .zip(following)
        .map(|(a, b)| [a.0 + a.1, b.0 - b.1])
        .filter(|gap| gap[1] - gap[0] > 1e-4)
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
    Some(0.0).filter(|&angle| clearance(angle) > 0.02).into_iter().chain(middles).min_by_key(count).unwrap_or(0.1234)
}

/// An axis for a sphere whose poles are well clear of its edges: that of one of its circles, if that will do.
fn polar_axis<'l>(center: Vec3, links: impl Iterator<Item = &'l Link> + Clone) -> Vec3 {
    let axis_of = |link: &Link| match link.path {
        Path::Conic(Curve::Ellipse { u, v, .. }) => Some(u.cross(&v).normalize()),
        _ => None,
    };
    let sampled = |link: &'l Link| {
        let steps = 16 * link.path.joints(link.range).len();
        let place = move |step: usize| link.range[0] + (link.range[1] - link.range[0]) * step as f64 / steps as f64;
        (0..=steps).map(move |step| (axis_of(link), (link.path.at(place(step)) - center).normalize()))
    };
    let directions: Vec<(Option<Vec3>, Vec3)> = links.clone().flat_map(sampled).collect();
    let clearance = |axis: &Vec3| {
        let others = directions.iter().filter(|(own, _)| own.is_none_or(|own| own.cross(axis).norm() > 1e-9));
        others.map(|(_, direction)| reject(*direction, *axis).norm()).fold(0.25, f64::min)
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
    let whole_circles = links.clone().filter(|link| link.ends.is_none()).filter_map(axis_of).take(6);
    let candidates = whole_circles.chain(across).chain(links.filter_map(axis_of).take(6)).chain(spread);
    let clear = candidates.clone().find(|axis| clearance(axis) >= 0.25);
    clear.or_else(|| candidates.max_by(|a, b| clearance(a).total_cmp(&clearance(b)))).unwrap_or(Vec3::z())
}
