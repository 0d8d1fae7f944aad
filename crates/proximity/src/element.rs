//! The corners, edges and faces of a solid, as things that the contact methods can take.

use quadra_geometry::contact::Feature;
use quadra_geometry::{Aabb, Line, Mat3, Surface, Vec3, perpendicular, reject};
use quadra_solid::Model;

pub(crate) struct Element {
    /// A corner is a point, a straight edge a line, and a round edge a torus of no thickness.
    pub feature: Feature,
    /// Holds the part of it that is on the solid.
    pub bounds: Aabb,
    /// Set where `feature` only hugs the true shape, near the middle of `bounds`.
    pub shape: Option<Shape>,
}

/// What has no closed form for its contacts.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shape {
    /// The curve in which two sheets cross.
    Seam([u32; 2]),
    /// An unevenly scaled sheet, or a general blend.
    Curved { sheet: u32, concave: bool },
}

impl Element {
    pub fn exact(model: &Model, feature: Feature, bounds: Aabb) -> Element {
        Element { feature: sized(model, feature), bounds: bounds.grown(model.tolerance().length), shape: None }
    }

    /// The piece of `shape` within `reach` of `point`.
    pub fn piece(model: &Model, shape: Shape, point: Vec3, reach: f64) -> Option<Element> {
        let feature = shape.hugged_at(model, point, reach)?;
        Some(Element { feature, bounds: Aabb::around(point, Vec3::repeat(reach)), shape: Some(shape) })
    }

    /// 0 for a corner, 1 for an edge and 2 for a face.
    pub fn dimension(&self) -> u8 {
        match self.feature.surface {
            Surface::Sphere { radius: 0.0, .. } => 0,
            Surface::Cylinder { radius: 0.0, .. } | Surface::Torus { minor: 0.0, .. } => 1,
            _ => 2,
        }
    }

    /// How far a piece extends from its middle. It is 0 for what is no piece.
    pub fn reach(&self) -> f64 {
        if self.shape.is_some() { self.bounds.size().x / 2.0 } else { 0.0 }
    }

    /// False where a point of its feature is surely off the solid. A piece answers for all of its shape, since the next
    /// piece may be too flat to find a contact that is near this one's end.
    pub fn may_hold(&self, point: Vec3, slack: f64) -> bool {
        self.shape.is_some() || self.bounds.grown(slack).contains(point)
    }

    /// False where a point of its shape is another piece's business.
    pub fn covers(&self, point: Vec3) -> bool {
        self.shape.is_none() || self.bounds.grown(self.reach() / 4.0).contains(point)
    }

    /// Points along what a piece of a seam covers, each with its direction. `None` for anything else, or a tight curl.
    pub fn stations(&self) -> Option<[(Vec3, Vec3); 6]> {
        let (middle, reach) = (self.bounds.center(), self.reach());
        let bend = match (self.shape?, self.feature.surface) {
            (Shape::Seam(_), Surface::Torus { center, major, .. }) if major > 2.0 * reach => {
                (center - middle) / (major * major)
            }
            (Shape::Seam(_), Surface::Cylinder { .. }) => Vec3::zeros(),
            _ => return None,
        };
        let along = tangent(&self.feature, middle);
        Some([-1.25, -0.75, -0.25, 0.25, 0.75, 1.25].map(|share| {
            let length = share * reach;
            (middle + (along + bend * length / 2.0) * length, along + bend * length)
        }))
    }

    /// The feature that hugs its shape best near `point`.
    pub fn hugged_at(&self, model: &Model, point: Vec3) -> Option<Feature> {
        self.shape.map_or(Some(self.feature), |shape| shape.hugged_at(model, point, self.reach()))
    }
}

impl Shape {
    /// The circle or torus that has the same tangent and curvature where `point` projects onto it.
    fn hugged_at(self, model: &Model, point: Vec3, reach: f64) -> Option<Feature> {
        let step = 1e-3 * reach;
        let feature = match self {
            Shape::Seam(sheets) => {
                let at = common_point(model, &sheets, point)?;
                let [a, b] = sheets.map(|sheet| model.sheet(sheet).normal(at));
                let tangent = a.cross(&b).try_normalize(1e-5)?;
                let [before, after] = [-step, step].map(|step| common_point(model, &sheets, at + tangent * step));
                let bend = reject(before? + after? - at * 2.0, tangent) / (step * step);
                match bend.try_normalize(1e-4 / model.tolerance().size) {
                    Some(inward) => circle(at + inward / bend.norm(), tangent.cross(&inward), 1.0 / bend.norm()),
                    None => Feature::line(&Line { point: at, direction: tangent }),
                }
            }
            Shape::Curved { sheet, concave } => {
                let at = common_point(model, &[sheet], point)?;
                Feature { concave, ..Feature::of(hugging_surface(|point| model.sheet(sheet).normal(point), at, step)?) }
            }
        };
        Some(sized(model, feature))
    }
}

pub(crate) fn circle(center: Vec3, axis: Vec3, radius: f64) -> Feature {
    Feature::of(Surface::Torus { center, axis, major: radius, minor: 0.0 })
}

/// The direction of a straight or round edge at one of its points.
pub(crate) fn tangent(edge: &Feature, point: Vec3) -> Vec3 {
    match edge.surface {
        Surface::Torus { center, axis, .. } => axis.cross(&(point - center)).normalize(),
        surface => surface.anchor().1,
    }
}

fn sized(model: &Model, feature: Feature) -> Feature {
    Feature { size: model.tolerance().size, ..feature }
}

/// The equators of tori have every pair of principal curvatures that a stretched quadric or torus can have.
fn hugging_surface(normal_at: impl Fn(Vec3) -> Vec3, at: Vec3, step: f64) -> Option<Surface> {
    let normal = normal_at(at);
    let x = perpendicular(normal);
    let y = normal.cross(&x);
    let [along_x, along_y] =
        [x, y].map(|side| (normal_at(at + side * step) - normal_at(at - side * step)) / (2.0 * step));
    let (xx, yy, xy) = (along_x.dot(&x), along_y.dot(&y), (along_x.dot(&y) + along_y.dot(&x)) / 2.0);
    let spread = ((xx - yy) / 2.0).hypot(xy);
    let (most, least) = ((xx + yy) / 2.0 + spread, (xx + yy) / 2.0 - spread);
    let (sin, cos) = ((2.0 * xy).atan2(xx - yy) / 2.0).sin_cos();
    let (tightest, minor) = (x * cos + y * sin, 1.0 / most);
    (most > 0.0).then(|| {
        if spread < 1e-4 * most {
            Surface::Sphere { center: at - normal * minor, radius: minor }
        } else if least.abs() < 1e-4 * most {
            Surface::Cylinder { point: at - normal * minor, axis: normal.cross(&tightest), radius: minor }
        } else {
            Surface::Torus { center: at - normal / least, axis: tightest, major: (1.0 / least - minor).abs(), minor }
        }
    })
}

/// A point near `start` that lies on one, two or three sheets, by Newton's method.
pub(crate) fn common_point(model: &Model, sheets: &[u32], start: Vec3) -> Option<Vec3> {
    let mut point = start;
    for _ in 0..24 {
        let (mut normals, mut products, mut heights) = (Mat3::zeros(), Mat3::identity(), Vec3::zeros());
        for (i, &sheet) in sheets.iter().enumerate() {
            let sheet = model.sheet(sheet);
            let normal = sheet.normal(point);
            normals.set_column(i, &normal);
            products[(i, i)] = 0.0;
            heights[i] = sheet.distance(point);
        }
        point -= normals * (products + normals.tr_mul(&normals)).try_inverse()? * heights;
        if heights.amax() <= model.tolerance().noise {
            return Some(point).filter(|point| point.iter().all(|x| x.is_finite()));
        }
    }
    None
}
