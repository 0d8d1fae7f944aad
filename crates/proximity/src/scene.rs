//! Two solids, of which the first may move: how near they are, and whether they overlap.

use crate::Body;
use crate::boxes::{apart, overlapping};
use crate::element::Element;
use crate::interference::shared_volume;
use quadra_geometry::contact::{Contact, Feature, Fit, Pair};
use quadra_geometry::{Aabb, Motion, Vec3};
use quadra_solid::SolidError;

pub struct Scene<'a> {
    pub(crate) handle: &'a Body,
    pub(crate) target: &'a Body,
    /// The distance that counts as contact. It is not negative.
    pub(crate) gap: f64,
    /// Lengths closer than this are equal.
    pub(crate) slack: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Apart,
    Touching,
    /// Or nearer than the gap.
    Overlapping,
}

/// Hugging features are refitted at most this often.
const REFITS: usize = 12;

impl<'a> Scene<'a> {
    pub fn new(handle: &'a Body, target: &'a Body, gap: f64) -> Scene<'a> {
        let slack = 2.0 * handle.model.tolerance().length.max(target.model.tolerance().length);
        Scene { handle, target, gap, slack }
    }

    /// The least distance between them: 0 if they touch or overlap, and `None` if either has no boundary.
    pub fn clearance(&self) -> Result<Option<f64>, SolidError> {
        let Some(across) = self.shortest_way() else { return Ok(None) };
        let meet = across.norm() <= self.slack || self.share_volume(&Motion::IDENTITY)?;
        Ok(Some(if meet { 0.0 } else { across.norm() }))
    }

    /// The point of the handle and the point of the target that are nearest to each other, unless they overlap.
    pub fn nearest_points(&self) -> Result<Option<[Vec3; 2]>, SolidError> {
        let Some(contact) = self.first_contact() else { return Ok(None) };
        Ok((!self.share_volume(&Motion::IDENTITY)?).then(|| [contact.on_handle - contact.shift, contact.on_target]))
    }

    /// How they stand once the handle has made the rigid `motion`.
    pub fn standing(&self, motion: &Motion) -> Result<Standing, SolidError> {
        if self.is_buried(motion) {
            return Ok(Standing::Overlapping);
        }
        let nearest = self.nearest(motion, self.gap + self.slack, (self.gap - self.slack).max(self.slack));
        Ok(match nearest.map(|contact| contact.shift.norm()) {
            Some(distance) if distance < self.gap - self.slack => Standing::Overlapping,
            _ if self.share_volume(motion)? => Standing::Overlapping,
            Some(_) => Standing::Touching,
            None => Standing::Apart,
        })
    }

    /// From the handle to the target, between the nearest two points where their boundaries face each other.
    pub(crate) fn shortest_way(&self) -> Option<Vec3> {
        self.first_contact().map(|contact| contact.shift)
    }

    fn first_contact(&self) -> Option<Contact> {
        let (a, b) = (&self.handle.bounds, &self.target.bounds);
        let (least, most) = (a.diagonal().min(b.diagonal()), a.union(b).diagonal());
        let limits =
            std::iter::successors(Some(apart(a, b) + least / 16.0), |limit| (*limit < most).then_some(limit * 3.0));
        limits.take_while(|_| least > 0.0).find_map(|limit| self.nearest(&Motion::IDENTITY, limit, self.slack))
    }

    /// The contact after the shortest shift, if that is within `limit`. The search ends at one within `enough`.
    pub(crate) fn nearest(&self, motion: &Motion, mut limit: f64, enough: f64) -> Option<Contact> {
        let back = motion.inverse();
        let mut best = None;
        for (least, elements) in self.pairs_within(motion, limit) {
            if least > limit || best.is_some() && limit < enough {
                break;
            }
            for contact in self.solve(elements, motion, 0.0, |pair| pair.approaches(limit + self.stray(elements))) {
                let on_handle = back.point(contact.on_handle - contact.shift);
                if contact.shift.norm() <= limit && self.is_real(elements, on_handle, contact.on_target) {
                    (limit, best) = (contact.shift.norm(), Some(contact));
                }
            }
        }
        best
    }

    /// The pairs of elements whose boxes are within `limit`, each with that distance, the nearest first.
    pub(crate) fn pairs_within(&self, motion: &Motion, limit: f64) -> Vec<(f64, [usize; 2])> {
        let moved: Vec<Aabb> = self.handle.elements.iter().map(|element| element.bounds.moved(motion)).collect();
        let grown: Vec<Aabb> = moved.iter().map(|bounds| bounds.grown(limit)).collect();
        let fixed: Vec<Aabb> = self.target.elements.iter().map(|element| element.bounds).collect();
        let mut pairs: Vec<_> =
            overlapping(&grown, &fixed).into_iter().map(|[i, j]| (apart(&moved[i], &fixed[j]), [i, j])).collect();
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        pairs
    }

    /// With no gap, a corner that meets a corner or an edge meets a face too, and only that contact has a normal.
    pub(crate) fn can_bear(&self, elements: [usize; 2]) -> bool {
        self.gap > 0.0 || self.dimensions(elements).iter().sum::<u8>() >= 2
    }

    pub(crate) fn dimensions(&self, [i, j]: [usize; 2]) -> [u8; 2] {
        [self.handle.elements[i].dimension(), self.target.elements[j].dimension()]
    }

    /// Whether points of two elements, each where its solid first stood, belong to the solids.
    pub(crate) fn is_real(&self, [i, j]: [usize; 2], on_handle: Vec3, on_target: Vec3) -> bool {
        let sides = [(self.handle, i, on_handle), (self.target, j, on_target)];
        sides.iter().all(|(body, element, point)| body.elements[*element].may_hold(*point, self.slack))
            && sides.iter().all(|(body, _, point)| body.holds(*point))
    }

    /// The contacts that `method` finds for two elements once the handle has made `motion`.
    pub(crate) fn solve(
        &self,
        elements: [usize; 2],
        motion: &Motion,
        gap: f64,
        method: impl Fn(&Pair) -> Vec<Contact>,
    ) -> Vec<Contact> {
        let back = motion.inverse();
        let find = |handle: &Feature, target: &Feature, _| {
            let contacts =
                handle.moved(motion).map(|handle| method(&Pair::new(&handle, target, Fit { inside: false, gap })));
            contacts
                .into_iter()
                .flatten()
                .map(|contact| ([back.point(contact.on_handle - contact.shift), contact.on_target], contact))
                .collect()
        };
        self.refined(elements, find).into_iter().map(|(_, contact)| contact).collect()
    }

    /// What `find` gives for two elements, each with its points on them. Where their features only hug them, those are
    /// fitted again at each solution until it stays put.
    pub(crate) fn refined<T>(
        &self,
        [i, j]: [usize; 2],
        find: impl Fn(&Feature, &Feature, [Aabb; 2]) -> Vec<([Vec3; 2], T)>,
    ) -> Vec<([Vec3; 2], T)> {
        let (a, b) = (&self.handle.elements[i], &self.target.elements[j]);
        let first = find(&a.feature, &b.feature, [a, b].map(|element| element.bounds.grown(self.slack)));
        if a.shape.is_none() && b.shape.is_none() {
            return first;
        }
        let on_pieces = first.into_iter().filter(|(points, _)| a.covers(points[0]) && b.covers(points[1]));
        on_pieces.filter_map(|(points, _)| self.refitted([i, j], points, &find)).collect()
    }

    /// The solution that refitting leads to from these points.
    pub(crate) fn refitted<T>(
        &self,
        [i, j]: [usize; 2],
        mut points: [Vec3; 2],
        find: impl Fn(&Feature, &Feature, [Aabb; 2]) -> Vec<([Vec3; 2], T)>,
    ) -> Option<([Vec3; 2], T)> {
        let (a, b) = (&self.handle.elements[i], &self.target.elements[j]);
        for _ in 0..REFITS {
            let moved = |found: &[Vec3; 2]| (found[0] - points[0]).norm().max((found[1] - points[1]).norm());
            let (handle, target) =
                (a.hugged_at(&self.handle.model, points[0])?, b.hugged_at(&self.target.model, points[1])?);
            let near = |element: &Element, point| Aabb::around(point, Vec3::repeat(element.bounds.diagonal() / 8.0));
            let again = find(&handle, &target, [near(a, points[0]), near(b, points[1])]);
            let next = again.into_iter().min_by(|a, b| moved(&a.0).total_cmp(&moved(&b.0)))?;
            // A feature strays from its shape by the cube of the distance from where it was fitted.
            if moved(&next.0) <= 1e3 * self.slack {
                return Some(next);
            }
            points = next.0;
        }
        None
    }

    /// How far the features of two elements may be from their true shapes. It is 0 if they are those.
    pub(crate) fn stray(&self, [i, j]: [usize; 2]) -> f64 {
        (self.handle.elements[i].reach() + self.target.elements[j].reach()) / 8.0
    }

    /// A quick proof that they overlap.
    pub(crate) fn is_buried(&self, motion: &Motion) -> bool {
        let any_in = |own: &Body, other: &Body, motion: &Motion| {
            let is_deep = |point: Vec3| {
                (!other.model.is_bounded() || other.bounds.contains(point)) && other.buries(point, 4.0 * self.slack)
            };
            own.witnesses.iter().any(|&point| is_deep(motion.point(point)) && own.holds(point))
        };
        any_in(self.handle, self.target, motion) || any_in(self.target, self.handle, &motion.inverse())
    }

    fn share_volume(&self, motion: &Motion) -> Result<bool, SolidError> {
        match shared_volume(&self.handle.solid.moved(motion), &self.target.solid, self.slack) {
            Err(SolidError::Unbounded) => Ok(true),
            volume => Ok(volume? > 0.0),
        }
    }
}
