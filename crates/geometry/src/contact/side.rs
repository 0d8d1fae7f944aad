//! Which tangencies are real: on a cone's own nappe, on the side asked for, and with the gap on that side.

use super::meeting::Extent;
use super::{Contact, Feature, Fit};
use crate::tolerance::Tolerance;
use crate::{Surface, Vec3, perpendicular, reject};

/// How well a tangency fits. The better sorts first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Verdict {
    /// Near the contact, neither surface passes through the other.
    Clean,
    /// Both lie on one side of the tangent plane, as `inside` asks, but they cross, like a shaft and a cross hole.
    Crossing,
    /// They would cut into each other, or leave no room for the gap.
    Cutting,
    /// On a sheet that is no part of the surface, as beyond a cone's apex.
    OffSurface,
}

/// Judges a contact whose normal points out of the target. `handle_within` says which of an inside pair the gap was
/// left inside the other, if it matters.
pub(super) fn judge(
    handle: &Feature,
    target: &Feature,
    fit: Fit,
    handle_within: Option<bool>,
    contact: &Contact,
    tolerance: &Tolerance,
) -> Verdict {
    let out_of_handle = if fit.inside { contact.normal } else { -contact.normal };
    let bends = (
        Bend::of(handle, contact.on_handle, out_of_handle, tolerance),
        Bend::of(target, contact.on_target, contact.normal, tolerance),
    );
    let (Some(handle), Some(target)) = bends else { return Verdict::OffSurface };
    if !fit.inside {
        return if keep_apart(&handle, &target, fit.gap, tolerance) { Verdict::Clean } else { Verdict::Cutting };
    }
    let within = handle.is_within(&target);
    let (inner, outer) = if within { (handle, target) } else { (target, handle) };
    if handle_within.is_some_and(|wanted| wanted != within) {
        Verdict::Cutting
    } else if keep_apart(&inner, &outer.reversed(), fit.gap, tolerance) {
        Verdict::Clean
    } else if inner.is_convex()
        && outer.is_convex()
        && inner.tightest() + fit.gap <= outer.tightest() + tolerance.length
    {
        Verdict::Crossing
    } else {
        Verdict::Cutting
    }
}

/// Slides a contact along its line, if it is one, to the middle of a cone, and onto the nappes of both.
pub(super) fn settle_on_nappes(handle: &Feature, target: &Feature, contact: &mut Contact) {
    let Extent::Line(along) = contact.extent else { return };
    let (mut low, mut high, mut margin) = (f64::NEG_INFINITY, f64::INFINITY, 0.0);
    let mut wanted = (handle.middle - contact.on_handle).dot(&along);
    for (feature, point) in [(target, contact.on_target), (handle, contact.on_handle)] {
        if let Surface::Cone { apex, axis, cos, .. } = feature.surface {
            let to_apex = (apex - point).dot(&along);
            if axis.dot(&along) > 0.0 {
                low = low.max(to_apex)
            } else {
                high = high.min(to_apex)
            }
            margin = (feature.middle - apex).dot(&axis) / cos;
            wanted = to_apex + margin * axis.dot(&along).signum();
        }
    }
    let margin = margin.min(high - low) / 2.0;
    let distance = wanted.max(low + margin).min(high - margin);
    contact.on_handle += along * distance;
    contact.on_target += along * distance;
}

/// The principal radii of curvature at a point: positive where convex, infinite where straight.
#[derive(Clone, Copy)]
struct Bend {
    radii: [f64; 2],
    /// The direction in which the first is measured.
    first: Vec3,
}

impl Bend {
    /// `None` if the point is on a sheet that is no part of the surface.
    fn of(feature: &Feature, point: Vec3, outward: Vec3, tolerance: &Tolerance) -> Option<Bend> {
        let normal = if feature.concave { -outward } else { outward };
        let (origin, axis) = feature.surface.anchor();
        let first = axis.cross(&normal).try_normalize(1e-12).unwrap_or_else(|| perpendicular(normal));
        let on_sheet = |width: f64| (width >= -tolerance.length).then(|| width.max(0.0) + 0.0);
        let natural = match feature.surface {
            Surface::Plane { .. } => Bend { radii: [f64::INFINITY; 2], first },
            Surface::Sphere { radius, .. } | Surface::Torus { major: 0.0, minor: radius, .. } => {
                Bend { radii: [radius; 2], first }
            }
            Surface::Cylinder { radius, .. } => Bend { radii: [radius, f64::INFINITY], first },
            Surface::Cone { sin, cos, .. } => {
                let from_apex = on_sheet((point - origin).dot(&reject(axis, normal)) / cos)?;
                Bend { radii: [from_apex * sin / cos, f64::INFINITY], first }
            }
            Surface::Torus { major, minor, .. } => {
                let radial = reject(point - normal * minor - origin, axis).normalize() * major.signum();
                let lean = normal.dot(&radial);
                let round_axis = if lean.abs() < 1e-9 { f64::INFINITY } else { on_sheet(major + minor * lean)? / lean };
                Bend { radii: [round_axis, minor], first: axis.cross(&radial) }
            }
        };
        Some(if feature.concave { natural.reversed() } else { natural })
    }

    fn reversed(&self) -> Bend {
        Bend { radii: self.radii.map(|radius| -radius), ..*self }
    }

    fn is_convex(&self) -> bool {
        self.radii.iter().all(|radius| radius.is_infinite() || radius.is_sign_positive())
    }

    fn tightest(&self) -> f64 {
        self.radii[0].abs().min(self.radii[1].abs())
    }

    /// The more curved of two lies within the other. Of equals, this one does.
    fn is_within(&self, other: &Bend) -> bool {
        let descending = |bend: &Bend| {
            let [a, b] = bend.radii.map(|radius| radius.recip().clamp(-1e300, 1e300));
            [a.max(b), a.min(b)]
        };
        let mut pairs = descending(self).into_iter().zip(descending(other));
        pairs.find(|(a, b)| (a - b).abs() > 1e-9 * a.abs().max(b.abs())).is_none_or(|(a, b)| a > b)
    }
}

/// Whether two surfaces that face each other across `gap` are nowhere nearer than that, close by.
fn keep_apart(a: &Bend, b: &Bend, gap: f64, tolerance: &Tolerance) -> bool {
    // Compare them on a parallel surface, `offset` out from `a`, that lies short of every centre of curvature.
    let (mut low, mut high) = (f64::NEG_INFINITY, f64::INFINITY);
    for radius in a.radii.into_iter().filter(|radius| radius.is_finite()) {
        if radius.is_sign_positive() { low = low.max(-radius) } else { high = high.min(-radius) }
    }
    for radius in b.radii.into_iter().filter(|radius| radius.is_finite()) {
        if radius.is_sign_positive() { high = high.min(gap + radius) } else { low = low.max(gap + radius) }
    }
    if high - low <= 4.0 * tolerance.length {
        return high - low >= -4.0 * tolerance.length;
    }
    let margin = tolerance.size.min((high - low) / 2.0);
    let offset = 0.0_f64.max(low + margin).min(high - margin);
    let [a1, a2] = a.radii.map(|radius| (radius + offset).recip());
    let [b1, b2] = b.radii.map(|radius| (radius + gap - offset).recip());
    let aligned = a.first.dot(&b.first).powi(2).min(1.0);
    let mixed = |share: f64| b1 * share + b2 * (1.0 - share);
    let (along, across) = (a1 + mixed(aligned), a2 + mixed(1.0 - aligned));
    let twist = (b1 - b2) * a.first.dot(&b.first) * a.first.cross(&b.first).norm();
    let least = (along + across) / 2.0 - ((along - across) / 2.0).hypot(twist);
    least >= -1e-8 * [a1, a2, b1, b2].iter().fold(tolerance.size.recip(), |most, k| most.max(k.abs()))
}
