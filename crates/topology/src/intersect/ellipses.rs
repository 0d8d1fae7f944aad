//! Pairs of sheets that meet in slanted ellipses.

use quadra_geometry::{Motion, Vec2, Vec3};
use quadra_solid::{Curve, Meridian, Sheet, Symmetry};
use smallvec::{SmallVec, smallvec};

use crate::evaluator::{Evaluator, SHALLOW};

/// A cone's section that is longer than this many times the model's size is placed better by tracing.
const LONGEST: f64 = 20.0;

/// All that the two have in common, if that is one or two ellipses.
pub(super) fn of(swept: &Sheet, other: &Sheet, evaluator: &Evaluator) -> Option<SmallVec<[Curve; 2]>> {
    let Meridian::Straight { radius, direction } = swept.traits().meridian else { return None };
    let stretch = swept.stretch().copied().unwrap_or(Motion::IDENTITY);
    let local = swept.stretch().map(|stretch| other.moved(&stretch.inverse()));
    let other = Some(local.as_ref().unwrap_or(other)).filter(|other| other.stretch().is_none())?;
    let (own, touching) = (swept.surface.anchor(), evaluator.touching);
    let ellipses: SmallVec<[Curve; 2]> = match (swept.traits().symmetry, other.traits().symmetry) {
        (Symmetry::Cylindrical, Symmetry::Planar) => smallvec![across_cylinder(own, radius, other.surface.anchor())],
        (Symmetry::Axial, Symmetry::Planar) => {
            smallvec![across_cone(own, direction, other.surface.anchor(), LONGEST * evaluator.size(), touching)?]
        }
        (Symmetry::Cylindrical, Symmetry::Cylindrical) => {
            ((other.least_radius(own.0) - radius).abs() <= touching).then_some(())?;
            mitres(own, other.surface.anchor(), touching)?
                .into_iter()
                .map(|plane| across_cylinder(own, radius, plane))
                .collect()
        }
        _ => return None,
    };
    Some(ellipses.iter().map(|ellipse| ellipse.moved(&stretch)).collect())
}

/// The plane is neither along the axis nor square to it.
fn across_cylinder((point, axis): (Vec3, Vec3), radius: f64, (on_plane, normal): (Vec3, Vec3)) -> Curve {
    let onto_plane = |vector: Vec3| vector - axis * vector.dot(&normal) / axis.dot(&normal);
    let minor = axis.cross(&normal).normalize() * radius;
    Curve::Ellipse { center: on_plane + onto_plane(point - on_plane), u: onto_plane(axis.cross(&minor)), v: minor }
}

/// If the plane cuts every meridian. The major axis joins the two that lie in the plane of the axis and the normal.
fn across_cone(
    (apex, axis): (Vec3, Vec3),
    slant: Vec2,
    (on_plane, normal): (Vec3, Vec3),
    longest: f64,
    touching: f64,
) -> Option<Curve> {
    let sideways = axis.cross(&normal).normalize();
    let meridians = [1.0, -1.0].map(|sense| sideways.cross(&axis) * (sense * slant.x) + axis * slant.y);
    let lengths = meridians.map(|meridian| (on_plane - apex).dot(&normal) / meridian.dot(&normal));
    lengths.iter().all(|&length| length * SHALLOW > touching && length < longest).then_some(())?;
    let ends = [0, 1].map(|k| apex + meridians[k] * lengths[k]);
    // The minor axis is the geometric mean of the cone's radii at the two ends.
    let minor = slant.x * (lengths[0] * lengths[1]).sqrt();
    Some(Curve::Ellipse { center: (ends[0] + ends[1]) / 2.0, u: (ends[0] - ends[1]) / 2.0, v: sideways * minor })
}

/// Equal pipes whose axes cross meet in the two planes that bisect those.
fn mitres((point, axis): (Vec3, Vec3), (other, other_axis): (Vec3, Vec3), touching: f64) -> Option<[(Vec3, Vec3); 2]> {
    let across = axis.cross(&other_axis);
    (across.norm() > SHALLOW && (other - point).dot(&across.normalize()).abs() <= touching).then_some(())?;
    let crossing = point + axis * ((other - point).cross(&other_axis).dot(&across) / across.norm_squared());
    Some([axis + other_axis, axis - other_axis].map(|normal| (crossing, normal.normalize())))
}
