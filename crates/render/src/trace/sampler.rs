//! From where a ray stopped to what it sees there.

use quadra_geometry::{Surface, Vec3};
use quadra_solid::{Model, Patch};

use super::{Hit, Ray};
use crate::Viewport;
use crate::body::Body;
use crate::grid::Sample;

pub(super) struct Sampler<'a> {
    pub bodies: &'a [Body<'a>],
    pub viewport: &'a Viewport,
    /// The last body, sheet and instance that were hit, and their face if they have only one.
    pub known: Option<([u32; 3], Option<Patch>)>,
}

impl Sampler<'_> {
    #[inline]
    pub fn sample(&mut self, ray: &Ray) -> Sample {
        let Some(hit) = ray.hit else { return Sample { is_near_detail: ray.passes_detail, ..Sample::NONE } };
        let body = &self.bodies[self.bodies.partition_point(|body| body.number < hit.body)];
        let ([origin, step], sheet) = (self.viewport.ray(ray.pixel), body.sheet(hit.sheet));
        let point = origin + step * hit.depth;
        let normal = if let Surface::Plane { normal, .. } = sheet.surface { normal } else { sheet.normal(point) };
        let normal = if normal.dot(&step) > 0.0 { -normal } else { normal };
        let instance = (!body.is_section(hit.sheet)).then_some(hit.instance);
        let [red, green, blue, _] = body.color(instance, point, if body.is_inverted { -normal } else { normal });
        Sample {
            depth: hit.depth as f32,
            normal: self.viewport.turned(normal).cast(),
            part: hit.body,
            sheet: hit.sheet,
            patch: if instance.is_some() { self.patch(body.model, hit, point) } else { Sample::CUT },
            color: [red, green, blue],
            is_flat: sheet.is_plane(),
            is_near_detail: ray.passes_detail,
        }
    }

    #[inline]
    fn patch(&mut self, model: &Model, Hit { body, sheet, instance, .. }: Hit, point: Vec3) -> Patch {
        let key = [body, sheet, instance];
        if self.known.is_none_or(|known| known.0 != key) {
            let patches = model.patches(sheet);
            let later = &patches[patches.partition_point(|patch| patch.instance < instance)..];
            let has_several = later.get(1).is_some_and(|second| second.instance == instance);
            self.known = Some((key, later.first().copied().filter(|_| !has_several)));
        }
        let sole = self.known.and_then(|known| known.1);
        sole.or_else(|| model.face_on(instance, sheet, point)).unwrap_or_else(|| model.patches(sheet)[0])
    }
}
