//! Which edges a blend starts from.

use quadra_geometry::Vec3;
use quadra_solid::Patch;
use quadra_topology::Topology;

use crate::BlendError;
use crate::site::{Link, Site};

/// An edge is along a direction if it is within this angle of it, which allows for a direction typed to seven digits.
const PARALLEL: f64 = 1e-6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Convexity {
    Convex,
    Concave,
}

/// The default is every sharp edge.
#[derive(Clone, Copy, Default)]
pub struct Choice<'a> {
    /// What each of the two faces must answer to.
    pub sides: [Option<&'a dyn Fn(Patch) -> bool>; 2],
    /// Keeps the straight edges that are parallel to this.
    pub along: Option<Vec3>,
    pub only: Option<Convexity>,
    /// Keeps the one edge that is nearest.
    pub near: Option<Vec3>,
}

/// An edge, as it is shown to users.
#[derive(Clone, Debug)]
pub struct SharpEdge {
    /// All the names of each of its faces.
    pub faces: [Vec<Patch>; 2],
    pub convexity: Convexity,
    /// A unit vector, if it is straight.
    pub direction: Option<Vec3>,
    pub middle: Vec3,
    pub length: f64,
}

/// The edges that could be blended. One that a seam divides counts once.
pub fn sharp_edges(topology: &Topology) -> Vec<SharpEdge> {
    let (site, mut edges) = (Site::new(topology), Vec::new());
    let mut is_listed = vec![false; topology.edges().len()];
    for link in (0..is_listed.len() as u32).filter_map(|edge| site.link(edge)) {
        if std::mem::replace(&mut is_listed[link.edge as usize], true) {
            continue;
        }
        let mut edge = site.described(link);
        for start in [link, link.reversed()] {
            let same = std::iter::successors(site.onward(start), |&last| site.onward(last));
            for next in same.take_while(|&next| site.faces(next) == site.faces(start)) {
                if std::mem::replace(&mut is_listed[next.edge as usize], true) {
                    break;
                }
                edge.length += site.described(next).length;
            }
        }
        edges.push(edge);
    }
    edges
}

impl Site<'_> {
    pub(crate) fn described(&self, link: Link) -> SharpEdge {
        /// With so many chords, and half as many to extrapolate from, a circle's length is right to six digits.
        const CHORDS: u32 = 128;
        let length = |count: u32| -> f64 {
            let at = |step: u32| self.point(link, f64::from(step) / f64::from(count));
            (0..count).map(|step| (at(step + 1) - at(step)).norm()).sum()
        };
        let direction = self.direction(link);
        SharpEdge {
            faces: self.faces(link).map(|face| self.topology.names(face).to_vec()),
            convexity: if link.is_convex { Convexity::Convex } else { Convexity::Concave },
            direction,
            middle: self.point(link, 0.5),
            length: if direction.is_some() { length(1) } else { (4.0 * length(CHORDS) - length(CHORDS / 2)) / 3.0 },
        }
    }

    fn direction(&self, link: Link) -> Option<Vec3> {
        let path = &self.edge(link.edge).path;
        path.is_line().then(|| path.direction(0.0))
    }
}

impl Choice<'_> {
    /// Each is directed so that its left face is the first side.
    pub(crate) fn among(&self, site: &Site) -> Result<Vec<Link>, BlendError> {
        let answers = |face: u32, side: usize| {
            self.sides[side].is_none_or(|is_named| site.topology.names(face).iter().any(|&patch| is_named(patch)))
        };
        let is_between =
            |link: &Link| site.faces(*link).into_iter().enumerate().all(|(side, face)| answers(face, side));
        let is_along = |link: &Link, along: Vec3| {
            site.direction(*link).is_some_and(|own| own.cross(&along).norm() <= PARALLEL * along.norm())
        };
        let links = (0..site.topology.edges().len() as u32)
            .filter_map(|edge| site.link(edge))
            .filter(|link| self.only.is_none_or(|only| link.is_convex == (only == Convexity::Convex)))
            .filter(|link| self.along.is_none_or(|along| is_along(link, along)))
            .filter_map(|link| [link, link.reversed()].into_iter().find(is_between));
        let chosen: Vec<Link> = match self.near {
            None => links.collect(),
            Some(point) => {
                let distances = links.map(|link| (site.distance(link.edge, point), link));
                distances.min_by(|a, b| a.0.total_cmp(&b.0)).map(|nearest| nearest.1).into_iter().collect()
            }
        };
        if chosen.is_empty() { Err(BlendError::NoEdge(sharp_edges(site.topology))) } else { Ok(chosen) }
    }
}
