//! A solid made ready for questions of nearness.

use crate::edges::{HORIZON, Skeleton, within};
use crate::element::{Element, Shape};
use quadra_geometry::contact::Feature;
use quadra_geometry::{Aabb, Motion, Surface, Vec3};
use quadra_solid::{Model, Place, Solid, SolidError, Window, Zone};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// A face that is not natural is cut into this many pieces each way.
const PIECES: usize = 12;

pub struct Body {
    pub(crate) solid: Solid,
    pub(crate) model: Model,
    pub(crate) elements: Vec<Element>,
    /// Points spread over its surfaces. One that is its own and deep in another solid shows that the two overlap.
    pub(crate) witnesses: Vec<Vec3>,
    pub(crate) bounds: Aabb,
}

impl Body {
    /// Work on it ends with [`SolidError::Cancelled`] once `cancel` is set.
    pub fn new(solid: &Solid, cancel: Option<Arc<AtomicBool>>) -> Result<Body, SolidError> {
        let model = Model::new(solid)?.with_cancel(cancel.unwrap_or_default());
        let sheets = 0..model.sheets().len() as u32;
        let sheet_bounds: Vec<Aabb> = sheets.clone().map(|sheet| boundary_on(&model, sheet)).collect();
        let Skeleton { edges, mut corners, middles } = Skeleton::of(&model)?;
        let mut body = Body { solid: solid.clone(), model, elements: edges, witnesses: middles, bounds: Aabb::EMPTY };
        for (sheet, bounds) in sheets.zip(&sheet_bounds).filter(|(_, bounds)| !bounds.is_empty()) {
            body.add_faces(sheet, bounds);
            corners.extend(body.model.sheet(sheet).tips().into_iter().filter(|&tip| bounds.contains(tip)));
        }
        let cell = |corner: &Vec3| corner.map(|x| (x / body.model.tolerance().length).round() as i64).into();
        corners.sort_by_key::<[i64; 3], _>(cell);
        corners.dedup_by_key(|corner| cell(corner));
        body.elements.extend(
            corners
                .iter()
                .map(|&corner| Element::exact(&body.model, Feature::point(corner), Aabb::of_points([corner]))),
        );
        body.witnesses.extend(corners);
        body.bounds = body.elements.iter().fold(Aabb::EMPTY, |all, element| all.union(&element.bounds));
        if body.model.is_cancelled() { Err(SolidError::Cancelled) } else { Ok(body) }
    }

    pub fn moved(&self, motion: &Motion) -> Result<Body, SolidError> {
        Body::new(&self.solid.moved(motion), None)
    }

    /// Whether no boundary was found.
    pub fn is_empty(&self) -> bool {
        self.model.is_bounded() && !self.witnesses.iter().any(|&point| self.holds(point))
    }

    /// Whether the point is in it or on it.
    pub(crate) fn holds(&self, point: Vec3) -> bool {
        self.model.classify(point) != Place::Out
    }

    /// Whether all within `depth` of the point is in it. It may say no where one operand joins another.
    pub(crate) fn buries(&self, point: Vec3, depth: f64) -> bool {
        let zone = Zone::of_box(&Aabb::around(point, Vec3::repeat(depth)));
        self.model.pruned(self.model.formula(), &zone).as_constant() == Some(true)
    }

    fn add_faces(&mut self, sheet: u32, bounds: &Aabb) {
        let (model, chart) = (&self.model, self.model.chart(sheet));
        let window = model.window(sheet, &chart);
        let shares = [0.21, 0.52, 0.83];
        self.witnesses.extend(
            window
                .iter()
                .flat_map(|window| {
                    shares.map(|t| shares.map(|s| chart.point(within(window.t, t), within(window.s, s))))
                })
                .flatten(),
        );
        for concave in orientations(model, sheet) {
            if model.sheet(sheet).is_natural() {
                let feature = Feature::of(model.sheet(sheet).surface);
                let middle =
                    if bounds.diagonal() < 4.0 * model.extent().diagonal() { bounds.center() } else { feature.pivot };
                self.elements.push(Element::exact(model, Feature { concave, middle, ..feature }, *bounds));
                continue;
            }
            let step = |range, i: usize| [i, i + 1].map(|end| within(range, end as f64 / PIECES as f64));
            let pieces = window.iter().flat_map(|window| {
                (0..PIECES * PIECES).map(|i| Window { t: step(window.t, i / PIECES), s: step(window.s, i % PIECES) })
            });
            for piece in pieces {
                let (zone, middle) = (chart.zone(&piece), chart.point(within(piece.t, 0.5), within(piece.s, 0.5)));
                if model.pruned(model.formula(), &zone).sheets().any(|near| near == sheet) {
                    let reach = zone.radius + (zone.center - middle).norm();
                    self.elements.extend(Element::piece(model, Shape::Curved { sheet, concave }, middle, reach));
                }
            }
        }
    }
}

/// A box that holds the boundary on a sheet, also where that has no end.
fn boundary_on(model: &Model, sheet: u32) -> Aabb {
    let is_endless = |instance: u32| !model.instances()[instance as usize].bounds.is_bounded();
    if !model.is_bounded() && model.patches(sheet).iter().any(|patch| is_endless(patch.instance)) {
        return model.extent().grown(HORIZON * model.tolerance().size);
    }
    let bounds = model.sheet_bounds(sheet);
    if bounds.is_empty() { bounds } else { bounds.grown(2.0 * model.tolerance().length) }
}

/// For each way round that the sheet bounds the solid, whether the material is on its natural outside.
fn orientations(model: &Model, sheet: u32) -> Vec<bool> {
    let mut found = Vec::with_capacity(2);
    for patch in model.patches(sheet) {
        let instance = &model.instances()[patch.instance as usize];
        let face = &instance.primitive.faces()[patch.face as usize];
        let reversed = match face.surface {
            Surface::Plane { normal, .. } => {
                instance.motion.normal(normal).dot(&model.sheet(sheet).surface.anchor().1) < 0.0
            }
            _ => face.concave,
        };
        if !found.contains(&(reversed != instance.subtracted)) {
            found.push(reversed != instance.subtracted);
        }
    }
    found
}
