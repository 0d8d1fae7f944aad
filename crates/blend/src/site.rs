//! A solid as a blend sees it: directed edges, and the stock's side of each face.

use std::sync::OnceLock;

use quadra_geometry::{Aabb, Vec3};
use quadra_solid::{Model, Sheet};
use quadra_topology::{Bvh, Edge, Topology};

use crate::error::{Failure, Fault};

/// Faces whose normals differ by less than this at a vertex run on into each other there.
pub(crate) const SMOOTH: f64 = 1e-5;

pub(crate) struct Site<'a> {
    pub topology: &'a Topology,
    pub model: &'a Model,
    /// Lengths that differ by less are equal.
    pub tolerance: f64,
    /// Over the edges.
    bvh: OnceLock<Bvh>,
}

/// A face's sheet, and the side of it on which the stock is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Support {
    pub sheet: u32,
    pub is_inside: bool,
}

impl Support {
    pub fn opposite(self) -> Support {
        Support { is_inside: !self.is_inside, ..self }
    }
}

/// A sharp edge, in one direction. Its sides are the left and the right, as seen from outside the solid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Link {
    pub edge: u32,
    pub is_forward: bool,
    pub is_convex: bool,
}

impl Link {
    pub fn reversed(self) -> Link {
        Link { is_forward: !self.is_forward, ..self }
    }
}

impl<'a> Site<'a> {
    pub fn new(topology: &'a Topology) -> Site<'a> {
        let model = topology.model();
        Site { topology, model, tolerance: model.tolerance().length, bvh: OnceLock::new() }
    }

    pub fn size(&self) -> f64 {
        self.model.tolerance().size
    }

    pub fn edge(&self, number: u32) -> &'a Edge {
        &self.topology.edges()[number as usize]
    }

    pub fn sheet(&self, support: Support) -> &'a Sheet {
        self.model.sheet(support.sheet)
    }

    /// Forwards along an edge, if that is sharp.
    pub fn link(&self, number: u32) -> Option<Link> {
        let edge = Some(self.edge(number)).filter(|edge| edge.seam.is_none() && !edge.is_smooth(self.model))?;
        let turn = |share: f64| {
            let u = edge.range[0] + share * (edge.range[1] - edge.range[0]);
            let [left, right] =
                self.topology.faces_of(edge).map(|face| self.inward(self.support(face, true), edge.path.at(u)));
            left.cross(&right).dot(&edge.path.direction(u))
        };
        Some(Link { edge: number, is_forward: true, is_convex: turn(0.21) + turn(0.68) >= 0.0 })
    }

    pub fn support(&self, face: u32, is_convex: bool) -> Support {
        let face = &self.topology.faces()[face as usize];
        Support { sheet: face.sheet, is_inside: face.faces_out == is_convex }
    }

    pub fn faces(&self, link: Link) -> [u32; 2] {
        let [left, right] = self.topology.faces_of(self.edge(link.edge));
        if link.is_forward { [left, right] } else { [right, left] }
    }

    pub fn supports(&self, link: Link) -> [Support; 2] {
        self.faces(link).map(|face| self.support(face, link.is_convex))
    }

    /// The vertex that it reaches.
    pub fn head(&self, link: Link) -> u32 {
        self.edge(link.edge).ends[usize::from(link.is_forward)]
    }

    pub fn vertex(&self, number: u32) -> Vec3 {
        self.topology.vertices()[number as usize].point
    }

    /// A share of the way along it.
    pub fn point(&self, link: Link, share: f64) -> Vec3 {
        let (edge, share) = (self.edge(link.edge), if link.is_forward { share } else { 1.0 - share });
        edge.path.at(edge.range[0] + share * (edge.range[1] - edge.range[0]))
    }

    /// The edges at a vertex other than seams, in order around it, each with whether it leaves forwards.
    pub fn edges_at(&self, vertex: u32) -> impl Iterator<Item = (u32, bool)> + '_ {
        let coedges = self.topology.fan(vertex).map(|coedge| &self.topology.coedges()[coedge as usize]);
        coedges.filter(|coedge| self.edge(coedge.edge).seam.is_none()).map(|coedge| (coedge.edge, coedge.is_forward))
    }

    /// The sharp ones among those, leaving it.
    pub fn links_at(&self, vertex: u32) -> impl Iterator<Item = Link> + '_ {
        self.edges_at(vertex).filter_map(|(edge, is_forward)| Some(Link { is_forward, ..self.link(edge)? }))
    }

    /// The supports of the faces around a vertex, each once.
    pub fn supports_at(&self, vertex: u32, is_convex: bool) -> Vec<Support> {
        let mut supports = Vec::new();
        for (edge, is_forward) in self.edges_at(vertex) {
            let left = self.supports(Link { edge, is_forward, is_convex })[0];
            supports.extend((!supports.contains(&left)).then_some(left));
        }
        supports
    }

    /// Whether a link's two faces have become tangent at its head, so that a fillet dwindles to nothing there.
    pub fn dwindles(&self, link: Link) -> bool {
        /// Such a vertex is placed only vaguely, so the normals there may still differ by this much.
        const TANGENT: f64 = 1e-3;
        let angle_at = |point: Vec3| {
            let [left, right] = self.supports(link).map(|support| self.inward(support, point));
            (left - right).norm()
        };
        let at_head = angle_at(self.vertex(self.head(link)));
        at_head < TANGENT && at_head < angle_at(self.point(link, 0.5)) / 16.0
    }

    /// The link that continues one smoothly.
    pub fn onward(&self, link: Link) -> Option<Link> {
        let (vertex, point) = (self.head(link), self.vertex(self.head(link)));
        let normals = |link: Link| self.supports(link).map(|support| self.inward(support, point));
        let own = Some(normals(link)).filter(|_| !self.dwindles(link))?;
        let continues = |next: &Link| {
            next.is_convex == link.is_convex && own.iter().zip(normals(*next)).all(|(a, b)| (a - b).norm() < SMOOTH)
        };
        self.links_at(vertex).filter(|next| *next != link.reversed()).find(continues)
    }

    /// The unit normal that points into the stock.
    pub fn inward(&self, support: Support, point: Vec3) -> Vec3 {
        self.sheet(support).normal(point) * if support.is_inside { -1.0 } else { 1.0 }
    }

    /// How far a point that is near the sheet lies on the stock's side of it.
    pub fn depth(&self, support: Support, point: Vec3) -> f64 {
        self.sheet(support).distance(point) * if support.is_inside { -1.0 } else { 1.0 }
    }

    /// Whether a point is in the stock, if it is taken to be on the given sides of some sheets.
    pub fn is_stock(&self, point: Vec3, is_convex: bool, assumed: &[Support]) -> bool {
        let mut is_inside = |sheet: u32| match assumed.iter().find(|support| support.sheet == sheet) {
            Some(support) => support.is_inside,
            None => self.model.sheet(sheet).level(point) < 0.0,
        };
        self.model.formula_at(point, 0.0).holds(&mut is_inside) == is_convex
    }

    /// Those whose boxes overlap one, in order.
    pub fn edges_near(&self, bounds: &Aabb) -> Vec<u32> {
        let boxes = || self.topology.edges().iter().map(|edge| edge.path.bounds(edge.range));
        let mut near = Vec::new();
        self.bvh.get_or_init(|| Bvh::of(boxes())).overlapping(bounds, 0, |edge| near.push(edge));
        near.sort_unstable();
        near
    }

    /// Of any point from an edge.
    pub fn distance(&self, edge: u32, point: Vec3) -> f64 {
        /// Between so many samples of a curve, only one point is nearest.
        const STEPS: u32 = 32;
        let edge = self.edge(edge);
        if edge.path.is_line() {
            return edge.path.distance(point, edge.range);
        }
        let place =
            |step: u32| edge.range[0] + (edge.range[1] - edge.range[0]) * f64::from(step.min(STEPS)) / f64::from(STEPS);
        let gap = |u: f64| (edge.path.at(u) - point).norm();
        let nearest = (0..=STEPS).min_by(|&a, &b| gap(place(a)).total_cmp(&gap(place(b)))).unwrap_or(0);
        let around = [place(nearest.saturating_sub(1)), place(nearest + 1)];
        gap(place(nearest)).min(-quadra_solid::zeros::peak(|u| -gap(u), around))
    }

    /// At a share of the way along a link.
    pub fn failure(&self, fault: Fault, link: Link, share: f64) -> Failure {
        Failure { fault, edge: link.edge, place: self.point(link, share) }
    }
}
