//! The methods that set an attitude: `align`, `coaxial`, `mate` and a turn to an angle.

use super::envelope::Spine;
use super::path::rotation;
use super::roots::{spherical_angle, third_side};
use super::{Feature, Miss, Pair, Path};
use crate::tolerance::ANGULAR;
use crate::{Line, Motion, Vec3, angle_between, reject};
use smallvec::{SmallVec, smallvec};
use std::f64::consts::{FRAC_PI_2, PI};

/// The least twist that lays the handle's direction along `axis` in either sense, or with `flip` in the other, then the
/// shortest shift onto it.
pub fn coaxial(handle: &Feature, axis: &Line, flip: bool) -> Motion {
    let turned = handle.direction.map_or(Motion::IDENTITY, |from| {
        let opposed = angle_between(from, axis.direction) > FRAC_PI_2 + ANGULAR;
        twist(handle, from, axis.direction, if opposed == flip { 0.0 } else { PI })
    });
    turned.then(&Motion::translation(-axis.offset_of(handle.pivot)))
}

/// The least and the greatest angle that `from` makes with `to` as it turns about `axis`.
pub fn angles_within_reach(from: Vec3, to: Vec3, axis: &Line) -> [f64; 2] {
    third_side(angle_between(axis.direction, from), angle_between(axis.direction, to))
}

impl Pair {
    /// The least twist, then the shortest shift, that leaves them touching over a plane or along a line.
    pub fn mate(&self) -> Result<Motion, Miss> {
        let (from, to, mut angles) = self.mating_angles().ok_or(Miss::NotRuled)?;
        let now = angle_between(from, to);
        if angles.len() == 2 && (angles[1] - now).abs() < (angles[0] - now).abs() - ANGULAR {
            angles.swap(0, 1);
        }
        let mut miss = None;
        for angle in angles {
            let turned = twist(&self.handle, from, to, angle);
            let pair = Pair { handle: self.handle.moved(&turned).ok_or(Miss::OffSurface)?, ..*self };
            match pair.touch().first() {
                Some(contact) => return Ok(turned.then(&Motion::translation(contact.shift))),
                None => miss = miss.or(Some(pair.why_no_touch())),
            }
        }
        Err(miss.unwrap_or(Miss::OffSurface))
    }

    /// The two axes or normals, and the angles between them at which ruled surfaces can share a line.
    pub(super) fn mating_angles(&self) -> Option<(Vec3, Vec3, SmallVec<[f64; 2]>)> {
        let case = &self.cases()[0];
        let (a, b) = (&case.handle, &case.target);
        let [least, most] = third_side(a.normal_angle()?, b.normal_angle()?);
        let angles = match (a.spine, b.spine) {
            // One cone within another opens the same way; the other attitude has them cross.
            (Spine::Rod { sin: slope_a, .. }, Spine::Rod { sin: slope_b, .. }) if slope_a * slope_b > 0.0 => {
                smallvec![least]
            }
            // Of equal twists, the first keeps the two directions in the same sense.
            _ if self.senses_agree(a.axis, b.axis) => smallvec![least, most],
            _ => smallvec![most, least],
        };
        Some((a.axis, b.axis, angles))
    }

    fn senses_agree(&self, handle_axis: Vec3, target_axis: Vec3) -> bool {
        let forward =
            |feature: &Feature, axis: Vec3| feature.direction.is_none_or(|direction| direction.dot(&axis) > 0.0);
        forward(&self.handle, handle_axis) == forward(&self.target, target_axis)
    }
}

/// The least twist about the handle's pivot that leaves `angle` between `from`, which it carries, and `to`.
pub fn twist(handle: &Feature, from: Vec3, to: Vec3, angle: f64) -> Motion {
    let closing = angle_between(from, to) - angle;
    if closing.abs() <= 4.0 * f64::EPSILON {
        return Motion::IDENTITY;
    }
    let (direction, radians) = match from.cross(&to).try_normalize(if closing.abs() <= ANGULAR { 0.0 } else { 1e-12 }) {
        Some(hinge) => (reject(hinge, from).normalize(), closing),
        None => (handle.across(from), closing.abs()),
    };
    rotation(radians, &Line { point: handle.pivot, direction })
}

/// The turns about `axis` after which `from` makes `angle` with `to`, the smallest first. If every turn does, just 0.
pub fn turns_to_angle(from: Vec3, to: Vec3, axis: &Line, angle: f64) -> SmallVec<[f64; 2]> {
    let hinge = axis.direction;
    let (tilt_from, tilt_to) = (angle_between(hinge, from), angle_between(hinge, to));
    let [least, most] = third_side(tilt_from, tilt_to);
    let Some(spread) = spherical_angle(tilt_from, tilt_to, angle, ANGULAR) else { return smallvec![] };
    if most - least <= 2.0 * ANGULAR {
        return smallvec![0.0];
    }
    let (from, to) = (reject(from, hinge), reject(to, hinge));
    let facing = hinge.dot(&from.cross(&to)).atan2(from.dot(&to));
    let turn = |radians: f64| Some(Path::Turn(*axis).wrapped(radians)).filter(|turn| turn.abs() > 1e-12).unwrap_or(0.0);
    let mut turns: SmallVec<[f64; 2]> = smallvec![turn(facing + spread)];
    turns.extend((spread != 0.0 && spread != PI).then(|| turn(facing - spread)));
    Path::order(&mut turns, ANGULAR);
    turns
}
