//! Methods take faces as whole surfaces. This finds the contacts that fall where a real face is not.

use super::claim::{Bond, Claim};
use super::cover::{Cover, Covers};
use crate::{Evaluator, Tag, wording};
use quadra_geometry::contact::{Contact, Extent, Pair, Relation};
use quadra_geometry::tolerance::Tolerance;
use quadra_geometry::{Aabb, Motion, Surface, Vec3};
use quadra_solid::{Chart, Curve, Sheet};
use quadra_syntax::Diagnostic;
use rustc_hash::FxHashSet;
use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// Where two faces lie on one surface, this many curves each way are searched for a common point.
const SWEEPS: usize = 15;

#[derive(Default)]
pub(super) struct Checker {
    covers: Covers,
    warned: FxHashSet<Tag>,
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
        if only_lines_up || self.warned.contains(&tag) || claim.ends.iter().all(|end| end.is_whole_surface()) {
            return;
        }
        let contacts = Pair::new(&handle, &target, *fit).contacts();
        let Some(first) = contacts.first() else { return };
        let region = region(claim, motions, &contacts, fit.gap);
        let covers = [0, 1].map(|end| self.covers.of(&claim.ends[end], &motions[end], &region));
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
        let help = "a face counts as its whole surface; add a step that brings the parts together, or give whole solids to stop at their edges";
        ev.report(warning.at(tag.span).help(claim.turning_over(ev).unwrap_or_else(|| help.into())));
    }

    pub fn has_warned(&self, tag: Tag) -> bool {
        self.warned.contains(&tag)
    }
}

/// A box that holds all of the contacts that could be on both faces.
fn region(claim: &Claim, motions: &[Motion; 2], contacts: &[Contact], gap: f64) -> Aabb {
    if contacts.iter().all(|contact| contact.extent == Extent::Point) {
        return Aabb::of_points(contacts.iter().flat_map(|contact| [contact.on_handle, contact.on_target]));
    }
    let [handle, target] = [0, 1].map(|end| claim.ends[end].bounds(&motions[end]));
    // Two flat faces have boxes of no thickness, which rounding may hold apart.
    let margin = gap.abs() + 10.0 * Tolerance::of(&handle.union(&target)).length;
    handle.grown(margin).intersection(&target.grown(margin))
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
    shares
        .flat_map(|share| [Some((chart.curve(at(t, share)), s)), chart.parallel(at(s, share)).zip(Some(t))])
        .flatten()
        .collect()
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
