mod camera;
mod picking;
mod pictures;
mod random;

use std::sync::Arc;

use quadra_geometry::{Motion, Vec3};
use quadra_render::{Camera, FaceId, Part, Projection, Scene, Size, Style, View, Viewport};
use quadra_solid::{Blend, Model, Primitive, Solid};

const CLEAR: Style = Style { background: [0; 4], quality: quadra_render::Quality::Fine };

fn block(size: [f64; 3], at: [f64; 3]) -> Solid {
    placed(Primitive::block(size.into(), false, Blend::Sharp).unwrap(), at)
}

fn cylinder(radius: f64, height: f64, at: [f64; 3]) -> Solid {
    placed(Primitive::cylinder(radius, height, false, [Blend::Sharp; 2]).unwrap(), at)
}

fn placed(primitive: Primitive, at: [f64; 3]) -> Solid {
    Solid::primitive(primitive).moved(&Motion::translation(at.into()))
}

fn scene(solids: &[Solid]) -> Scene {
    let part = |(number, solid)| Part::new(Arc::new(Model::new(solid).unwrap()), number).unwrap();
    Scene { parts: solids.iter().enumerate().map(part).collect(), section: None }
}

/// A square orthographic view, `height` mm and `pixels` across.
fn square(view: View, target: [f64; 3], height: f64, pixels: usize) -> Viewport {
    let mut camera = Camera::new(view).with_height(height).unwrap();
    (camera.target, camera.projection) = (Vec3::from(target), Projection::Orthographic);
    Viewport::new(camera, Size::new(pixels, pixels).unwrap())
}

fn fitted(scene: &Scene, camera: Camera, width: usize, height: usize) -> Viewport {
    let size = Size::new(width, height).unwrap();
    Viewport::new(scene.fit(camera, size), size)
}

fn pixels(viewport: &Viewport) -> impl Iterator<Item = (usize, usize)> + use<> {
    viewport.size().pixels()
}

/// As `1.side`: the primitive's number, and the face's name.
fn name(scene: &Scene, FaceId { part, patch }: FaceId) -> String {
    let instance = &scene.parts[part as usize].model().instances()[patch.instance as usize];
    format!("{}.{}", patch.instance, instance.primitive.faces()[patch.face as usize].name)
}
