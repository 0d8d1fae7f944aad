//! Methods take faces as whole surfaces. This finds the contacts that fall where a real face is not.

use super::claim::{Bond, Claim, End};
use crate::{Evaluator, Tag, wording};
use quadra_geometry::contact::{Contact, Extent, Pair, Relation};
use quadra_geometry::tolerance::Tolerance;
use quadra_geometry::{Aabb, Motion, Surface, Vec3};
use quadra_solid::{Blend, Chart, Curve, Model, Node, Place, Shape as Form, Sheet, Solid};
use quadra_syntax::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::hash_map::Entry;
use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::sync::Arc;

/// Where two faces lie on one surface, this many curves each way are searched for a common point.
const SWEEPS: usize = 15;

/// An operand with more is not searched for holes under a contact.
const MOST_PRIMITIVES: u64 = 1000;

#[derive(Default)]
pub(super) struct Checker {
    /// By the address of the solid, which is kept alive beside it.
    models: FxHashMap<*const Node, (Solid, Arc<Model>)>,
    warned: FxHashSet<Tag>,
}

/// The real part of a face.
struct Cover {
    placement: Motion,
    to_local: Motion,
    /// In the primitive's frame, as is the radius of a round flat face.
    bounds: Aabb,
    radius: f64,
    /// If it is not simply all that lies within those: the solid that it must bound, and the way into its frame.
    solid: Option<(Arc<Model>, Motion)>,
}

impl Checker {
    /// `motions` are those of the handle and the target since the method saw them.
    pub fn check(&mut self, ev: &mut Evaluator, claim: &Claim, motions: &[Motion; 2], tag: Tag) {
        let Bond::Faces { relation: Relation::Tangent(fit) | Relation::Mated(fit), features } = &claim.bond else {
            return;
        };
        let subtracted = claim.ends.each_ref().map(|end| end.face.as_ref().is_some_and(|face| face.subtracted));
        // A face set flush with a plane, or at a distance from it, is lined up rather than in contact.
        let only_lines_up =
            fit.inside != (subtracted[0] != subtracted[1]) && features.iter().any(|feature| feature.kind() == "plane");
        let Some((handle, target)) = features[0].moved(&motions[0]).zip(features[1].moved(&motions[1])) else { return };
        if only_lines_up || self.warned.contains(&tag) || claim.ends.iter().all(|end| end.face.is_none()) {
            return;
        }
        let covers = [
            self.cover(&claim.ends[0], &motions[0], handle.surface),
            self.cover(&claim.ends[1], &motions[1], target.surface),
        ];
        let contacts = Pair::new(&handle, &target, *fit).contacts();
        let Some(first) = contacts.first() else { return };
        let is_on = |wanted: [bool; 2]| {
            let covers = [0, 1].map(|end| covers[end].as_ref().filter(|_| wanted[end]));
            contacts.iter().any(|contact| lies_on(contact, covers, [handle.surface, target.surface]))
        };
        if is_on([true, true]) {
            return;
        }
        self.warned.insert(tag);
        let name = |end: usize| super::messages::quoted(ev, claim.ends[end].span, ["handle", "target"][end]);
        let fault = match [is_on([true, false]), is_on([false, true])] {
            [true, false] => format!("it is outside {}", name(1)),
            [false, true] => format!("it is outside {}", name(0)),
            _ => format!("{} do not reach each other", claim.subjects(ev)),
        };
        let place = if first.extent == Extent::Point {
            format!(" at {}", wording::vector(first.on_target.map(|x| (x * 1e4).round() / 1e4).as_slice()))
        } else {
            String::new()
        };
        let warning = Diagnostic::warning(format!("the contact{place} lies off the real faces: {fault}"));
        ev.report(warning.at(tag.span).help("a face counts as its whole surface; add a step that brings the parts together, or give whole solids to stop at their edges"));
    }

    fn cover(&mut self, end: &End, motion: &Motion, surface: Surface) -> Option<Cover> {
        let face = end.face.as_ref()?;
        let (local, placement) = (&face.primitive.faces()[face.index], face.placement.then(motion));
        let is_flat = matches!(surface, Surface::Plane { .. });
        // The ends of a through hole are no part of any solid, yet they are what it is placed by.
        let operand = end
            .anchor
            .as_ref()
            .filter(|_| end.is_own && !(is_flat && face.subtracted))
            .map(|(instance, _)| instance.operand().shape());
        let is_plain = matches!(
            face.primitive.shape(),
            Form::Block { blend: Blend::Sharp }
                | Form::Frustum { .. }
                | Form::Sphere { .. }
                | Form::Torus { .. }
                | Form::Halfspace
        );
        let solid = match operand.filter(|operand| operand.primitive().is_none() && !operand.is_assembly()) {
            Some(operand) => self.model(&operand.solid()),
            None if is_plain => None,
            None => Model::new(&Solid::primitive(face.primitive.clone()))
                .ok()
                .map(|model| (Arc::new(model), placement.inverse())),
        };
        let margin = 10.0 * Tolerance::of(&face.primitive.bounds().moved(&placement)).length
            / placement.determinant().abs().cbrt();
        let is_disc = is_flat && matches!(face.primitive.shape(), Form::Frustum { .. });
        let radius = if is_disc { local.bounds.high.x + margin } else { f64::INFINITY };
        Some(Cover { placement, to_local: placement.inverse(), bounds: local.bounds.grown(margin), radius, solid })
    }

    /// `None` for a solid too large to be worth modelling for a warning.
    fn model(&mut self, placed: &Solid) -> Option<(Arc<Model>, Motion)> {
        let (solid, back) = if let Node::Moved(solid, motion) = placed.node() {
            (solid, motion.inverse())
        } else {
            (placed, Motion::IDENTITY)
        };
        let key = std::ptr::from_ref(solid.node());
        let known = match self.models.entry(key) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(_) if solid.primitive_count() > MOST_PRIMITIVES => return None,
            Entry::Vacant(place) => place.insert((solid.clone(), Arc::new(Model::new(solid).ok()?))),
        };
        Some((known.1.clone(), back))
    }
}

impl Cover {
    fn holds(&self, point: Vec3) -> bool {
        let local = self.to_local.point(point);
        self.bounds.contains(local)
            && local.xy().norm() <= self.radius
            && self.solid.as_ref().is_none_or(|(model, back)| model.classify(back.point(point)) == Place::On)
    }

    /// Adds the places where the curve may enter or leave it.
    fn cut(&self, curve: &Curve, range: [f64; 2], stops: &mut Vec<f64>) {
        let mut cut = |sheet: &Sheet, frame: &Motion| stops.extend(sheet.cut(&curve.moved(frame), range).crossings);
        let walls = [self.bounds.low, self.bounds.high].into_iter().filter(|_| self.bounds.is_bounded());
        let walls =
            walls.flat_map(|point| (0..3).map(move |axis| Surface::Plane { point, normal: Vec3::ith(axis, 1.0) }));
        let rim = self.radius.is_finite().then(|| Surface::Cylinder {
            point: Vec3::zeros(),
            axis: Vec3::z(),
            radius: self.radius,
        });
        walls.chain(rim).for_each(|surface| cut(&Sheet::new(&surface, &Motion::IDENTITY, 0.0), &self.to_local));
        self.solid.iter().for_each(|(model, back)| model.sheets().iter().for_each(|sheet| cut(sheet, back)));
    }

    fn corners(&self) -> Option<[Vec3; 8]> {
        self.bounds.is_bounded().then(|| self.bounds.corners().map(|corner| self.placement.point(corner)))
    }
}

/// Whether any point of the contact is on both covers.
fn lies_on(contact: &Contact, covers: [Option<&Cover>; 2], surfaces: [Surface; 2]) -> bool {
    let holds = |points: [Vec3; 2]| {
        covers.iter().zip(points).all(|(cover, point)| cover.is_none_or(|cover| cover.holds(point)))
    };
    let points = [contact.on_handle, contact.on_target];
    let meets = |curves: [Curve; 2], range: [f64; 2]| {
        let mut stops = range.to_vec();
        covers
            .iter()
            .zip(&curves)
            .for_each(|(cover, curve)| cover.iter().for_each(|cover| cover.cut(curve, range, &mut stops)));
        stops.sort_by(f64::total_cmp);
        let middles = stops.windows(2).map(|ends| (ends[0] + ends[1]) / 2.0);
        middles.chain(stops.iter().copied()).any(|at| holds(curves.map(|curve| curve.at(at))))
    };
    let corners = || covers.iter().flatten().filter_map(|cover| cover.corners());
    holds(points)
        || match contact.extent {
            Extent::Point => false,
            Extent::Line(direction) => {
                let along = corners().flatten().map(|corner| (corner - contact.on_target).dot(&direction));
                let range = along.fold([0.0, 0.0], |[low, high]: [f64; 2], at| [low.min(at), high.max(at)]);
                meets(points.map(|origin| Curve::Line { origin, direction }), range)
            }
            Extent::Circle(axis) => {
                let circle = |point: Vec3| (axis.offset_of(point), point);
                meets(
                    points.map(circle).map(|(u, point)| Curve::Ellipse {
                        center: point - u,
                        u,
                        v: axis.direction.cross(&u),
                    }),
                    [0.0, TAU],
                )
            }
            Extent::Whole => sweeps(surfaces[1], corners())
                .into_iter()
                .any(|(curve, range)| meets([projected(&curve, range, &surfaces[0]), curve], range)),
        }
}

/// Curves that cover what of a surface lies within all the hulls.
fn sweeps(surface: Surface, hulls: impl Iterator<Item = [Vec3; 8]>) -> Vec<(Curve, [f64; 2])> {
    let chart = Chart::new(&Sheet::new(&surface, &Motion::IDENTITY, 0.0), Vec3::x());
    let common = |a: [f64; 2], b: [f64; 2]| [a[0].max(b[0]), a[1].min(b[1])];
    let windows = hulls
        .map(|hull| chart.window_over(hull))
        .map(|window| [if chart.is_flat() { window.t } else { [0.0, TAU] }, window.s]);
    let Some([t, s]) =
        windows.reduce(|a, b| [common(a[0], b[0]), common(a[1], b[1])]).filter(|[t, s]| t[0] < t[1] && s[0] < s[1])
    else {
        return Vec::new();
    };
    // The middle comes first, as the likeliest.
    let shares = (0..SWEEPS).map(|i| (0.5 + i as f64 / SWEEPS as f64).fract());
    let at = |[from, to]: [f64; 2], share: f64| from + (to - from) * share;
    shares.flat_map(|share| [(chart.curve(at(t, share)), s), (chart.parallel(at(s, share)), t)]).collect()
}

/// The same curve on a parallel surface.
fn projected(curve: &Curve, [from, to]: [f64; 2], onto: &Surface) -> Curve {
    let at = |s: f64| curve.at(s) - onto.normal(curve.at(s)) * onto.level(curve.at(s));
    match *curve {
        Curve::Line { origin, direction } => {
            Curve::Line { origin: origin + at((from + to) / 2.0) - curve.at((from + to) / 2.0), direction }
        }
        Curve::Ellipse { .. } => {
            let center = (at(0.0) + at(PI)) / 2.0;
            Curve::Ellipse { center, u: at(0.0) - center, v: at(FRAC_PI_2) - center }
        }
    }
}
