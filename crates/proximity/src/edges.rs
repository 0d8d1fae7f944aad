//! A model's edges and corners, as elements.
//!
//! Where two faces join smoothly there is no element: a contact there is a tangency of both.

use crate::element::{Element, circle};
use crate::pieces;
use quadra_geometry::contact::Feature;
use quadra_geometry::tolerance::RELATIVE;
use quadra_geometry::{Line, Vec3};
use quadra_solid::{Curve, Model, SolidError};
use quadra_topology::{Edge, Path, Wireframe};

/// A half-space's face is followed this many times the size of its solid.
pub(crate) const HORIZON: f64 = 1e7;
/// Its edges are sought only this many times as far, beyond which rounding would lose them. Those that get so far run on.
const SEARCHED: f64 = 1e4;

#[derive(Default)]
pub(crate) struct Skeleton {
    pub edges: Vec<Element>,
    pub corners: Vec<Vec3>,
    /// A point along each edge.
    pub middles: Vec<Vec3>,
}

impl Skeleton {
    pub fn of(model: &Model) -> Result<Skeleton, SolidError> {
        let margin = if model.is_bounded() { 0.0 } else { SEARCHED * model.tolerance().size };
        let wireframe = Wireframe::within(model, &model.extent().grown(margin))?;
        let mut skeleton = Skeleton::default();
        for edge in wireframe.edges.iter().filter(|edge| !edge.is_smooth(model) && !model.is_cancelled()) {
            skeleton.corners.extend(edge.ends.map(|end| wireframe.vertices[end as usize].point));
            skeleton.middles.push(edge.middle());
            match exact(model, edge) {
                Some(element) => skeleton.edges.push(element),
                None => pieces::cover(model, edge, &mut skeleton),
            }
        }
        Ok(skeleton)
    }
}

/// Of a straight or circular edge.
fn exact(model: &Model, edge: &Edge) -> Option<Element> {
    let Path::Conic(curve) = edge.path else { return None };
    let (center, size, mut range) = (model.extent().center(), model.tolerance().size, edge.range);
    let feature = match curve {
        Curve::Line { origin, direction } => {
            for (end, sense) in range.iter_mut().zip([-1.0, 1.0]) {
                if !model.is_bounded() && (curve.at(*end) - center).amax() > SEARCHED * size {
                    *end += sense * HORIZON * size / direction.norm();
                }
            }
            let nearest = (center - origin).dot(&direction) / direction.norm_squared();
            Feature::line(&Line {
                point: curve.at(nearest.clamp(range[0], range[1])),
                direction: direction.normalize(),
            })
        }
        Curve::Ellipse { center, u, v } => {
            let out_of_round = (u.norm() - v.norm()).abs() + u.dot(&v).abs() / u.norm();
            (out_of_round <= RELATIVE * u.norm()).then(|| circle(center, u.cross(&v).normalize(), u.norm()))?
        }
    };
    Some(Element::exact(model, feature, curve.bounds(range)))
}

pub(crate) fn within([from, to]: [f64; 2], share: f64) -> f64 {
    from + (to - from) * share
}
