//! The samples of every edge, chosen once for both its faces.

use std::borrow::Cow;

use quadra_geometry::{Vec2, Vec3};
use quadra_topology::sampling::{self, Limit, Sample};
use quadra_topology::{Edge, Topology, Vertex};
use rayon::prelude::*;
use smallvec::SmallVec;

/// A sample is not added within this many of the model's tolerances of another.
const NEAREST: f64 = 100.0;

pub(super) struct Polylines<'a> {
    topology: &'a Topology,
    /// For each edge: its samples unless it is straight, and the vertex of the second of them.
    lines: Vec<(Vec<Sample>, u32)>,
    /// Those of the mesh. The topology's own come first.
    pub vertices: Vec<Vec3>,
}

impl<'a> Polylines<'a> {
    pub fn new(topology: &'a Topology, paces: &[Vec2], tolerance: f64) -> Polylines<'a> {
        let sampled = |edge: &Edge| {
            if edge.path.is_line() || topology.model().is_cancelled() {
                return (Vec::new(), 0);
            }
            let limit = |face: u32| (topology.domain(&topology.faces()[face as usize]), paces[face as usize]);
            let limits: SmallVec<[Limit; 2]> =
                topology.faces_of(edge).into_iter().map(limit).filter(|limit| !limit.0.chart.is_flat()).collect();
            let mut samples = sampling::fine(edge, &limits, topology.vertices(), tolerance);
            for (at, end) in [0, samples.len() - 1].into_iter().zip(edge.ends) {
                samples[at].point = topology.vertices()[end as usize].point;
            }
            (samples, 0)
        };
        let lines: Vec<_> = topology.edges().par_iter().with_min_len(16).map(sampled).collect();
        let mut vertices =
            Vec::with_capacity(topology.vertices().len() + lines.iter().map(|line| line.0.len()).sum::<usize>());
        vertices.extend(topology.vertices().iter().map(|vertex| vertex.point));
        let mut polylines = Polylines { topology, lines, vertices };
        (0..polylines.lines.len()).for_each(|edge| polylines.number(edge));
        polylines
    }

    /// Makes vertices of an edge's inner samples.
    fn number(&mut self, edge: usize) {
        let (samples, first) = &mut self.lines[edge];
        *first = self.vertices.len() as u32;
        if let [_, inner @ .., _] = &samples[..] {
            self.vertices.extend(inner.iter().map(|sample| sample.point));
        }
    }

    pub fn steps(&self, edge: u32) -> usize {
        self.lines[edge as usize].0.len().max(2) - 1
    }

    /// From end to end.
    pub fn samples(&self, edge: u32) -> Cow<'_, [Sample]> {
        let (samples, edge) = (&self.lines[edge as usize].0, &self.topology.edges()[edge as usize]);
        if samples.is_empty() {
            return (0..2)
                .map(|end| Sample { u: edge.range[end], point: self.vertices[edge.ends[end] as usize] })
                .collect();
        }
        Cow::Borrowed(samples)
    }

    /// The vertex of one of those. Those that a pinch was split into are one here.
    #[inline]
    pub fn vertex(&self, edge: u32, step: usize) -> u32 {
        if step == 0 || step == self.steps(edge) {
            return self.topology.site(self.topology.edges()[edge as usize].ends[usize::from(step > 0)]);
        }
        self.lines[edge as usize].1 + step as u32 - 1
    }

    /// Of a vertex at the end of an edge.
    pub fn tolerant(&self, vertex: u32) -> &Vertex {
        &self.topology.vertices()[vertex as usize]
    }

    /// Adds samples to curved edges, by their parameters. Returns those edges.
    pub fn add(&mut self, mut added: Vec<(u32, f64)>) -> Vec<u32> {
        added.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let (nearest, mut edges) = (NEAREST * self.topology.model().tolerance().length, Vec::new());
        for own in added.chunk_by(|a, b| a.0 == b.0) {
            let edge = own[0].0 as usize;
            for sample in own.iter().map(|own| Sample::of(&self.topology.edges()[edge].path, own.1)) {
                let samples = &mut self.lines[edge].0;
                let at = samples.partition_point(|other| other.u < sample.u).clamp(1, samples.len() - 1);
                if samples[at - 1..=at].iter().all(|other| (other.point - sample.point).norm() > nearest) {
                    samples.insert(at, sample);
                }
            }
            self.number(edge);
            edges.push(edge as u32);
        }
        edges
    }
}
