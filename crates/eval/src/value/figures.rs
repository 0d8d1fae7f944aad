//! Lines, planes, circles and arcs.

use super::{Label, Value};
use crate::{Error, Result, wording};
use quadra_geometry::{Motion, Vec2, Vec3};
use smallvec::SmallVec;

/// A point or a vector of any dimension.
pub type Coordinates = SmallVec<[f64; 3]>;

/// Directed. Its two points differ, and have the same dimension.
#[derive(Clone, Debug, PartialEq)]
pub struct Line {
    pub from: Coordinates,
    pub to: Coordinates,
}

/// The normal has unit length.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plane {
    pub point: Vec3,
    pub normal: Vec3,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Circle {
    pub center: Vec2,
    pub radius: f64,
}

/// A circle as a value. It may be used as a profile, which paths reach by the name that it was read through.
#[derive(Clone, Debug)]
pub struct NamedCircle(std::sync::Arc<(Circle, Option<Label>)>);

impl NamedCircle {
    pub(super) fn new(circle: Circle, label: Option<Label>) -> NamedCircle {
        NamedCircle(std::sync::Arc::new((circle, label)))
    }

    pub(crate) fn label(&self) -> Option<&Label> {
        self.0.1.as_ref()
    }
}

impl std::ops::Deref for NamedCircle {
    type Target = Circle;

    fn deref(&self) -> &Circle {
        &self.0.0
    }
}

/// Anticlockwise from `from` to `to`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Arc {
    pub center: Vec2,
    pub from: Vec2,
    pub to: Vec2,
}

/// The length of a vector, with no overflow on the way.
pub fn norm(vector: &[f64]) -> f64 {
    let length = vector.iter().map(|x| x * x).sum::<f64>().sqrt();
    if (1e-140..1e140).contains(&length) { length } else { vector.iter().fold(0.0, |length, x| length.hypot(*x)) }
}

impl Line {
    pub fn new(from: Coordinates, to: Coordinates) -> Result<Line> {
        if from.len() != to.len() {
            return Err(Error::new(format!(
                "a line needs points of one dimension, but these have {} and {} coordinates",
                from.len(),
                to.len()
            )));
        }
        let line = Line { from, to };
        match line.length() {
            0.0 => Err(Error::new(format!(
                "a line needs two different points, but both are {}",
                wording::vector(&line.from)
            ))),
            length if length.is_finite() => Ok(line),
            _ => Err(Error::new("this line is too long to have a finite length")),
        }
    }

    pub fn between(from: Vec3, to: Vec3) -> Line {
        Line { from: from.as_slice().into(), to: to.as_slice().into() }
    }

    fn offset(&self) -> Coordinates {
        self.to.iter().zip(&self.from).map(|(to, from)| to - from).collect()
    }

    pub fn length(&self) -> f64 {
        norm(&self.offset())
    }

    pub fn direction(&self) -> Coordinates {
        let length = self.length();
        self.offset().iter().map(|x| x / length).collect()
    }

    /// `None` if it has more than three dimensions.
    pub fn in_space(&self) -> Option<quadra_geometry::Line> {
        Some(quadra_geometry::Line { point: in_space(&self.from)?, direction: in_space(&self.direction())? })
    }

    pub(super) fn member(&self, word: &str) -> Option<Value> {
        match word {
            "from" => Some(self.from[..].into()),
            "to" => Some(self.to[..].into()),
            "direction" => Some(self.direction()[..].into()),
            _ => None,
        }
    }

    pub(super) fn moved(&self, motion: &Motion) -> Result<Line> {
        let mut ends = [moved_point(&self.from, motion)?, moved_point(&self.to, motion)?];
        let dimension = ends[0].len().max(ends[1].len());
        ends.iter_mut().for_each(|end| end.resize(dimension, 0.0));
        let [from, to] = ends;
        Line::new(from, to)
    }
}

impl Plane {
    pub(super) fn member(&self, word: &str) -> Option<Value> {
        match word {
            "point" => Some(self.point.into()),
            "normal" => Some(self.normal.into()),
            _ => None,
        }
    }

    pub(super) fn moved(&self, motion: &Motion) -> Result<Plane> {
        Ok(Plane { point: finite(motion.point(self.point))?, normal: finite(motion.normal(self.normal))? })
    }
}

impl Circle {
    pub(super) fn member(&self, word: &str) -> Option<Value> {
        match word {
            "center" => Some(self.center.into()),
            "radius" => Some(self.radius.into()),
            _ => None,
        }
    }

    pub(super) fn moved(&self, motion: &Motion) -> Result<Circle> {
        let (scale, _) = planar_scale(motion, "a circle")?;
        Ok(Circle { center: finite(motion.point(self.center.push(0.0)))?.xy(), radius: self.radius * scale })
    }
}

impl Arc {
    pub fn radius(&self) -> f64 {
        (self.from - self.center).norm()
    }

    /// In degrees. An arc that ends where it starts goes right round.
    pub fn sweep(&self) -> f64 {
        let (back, out) = (self.center - self.from, self.to - self.center);
        (back.perp(&out) + 0.0).atan2(back.dot(&out)).to_degrees() + 180.0
    }

    pub(super) fn member(&self, word: &str) -> Option<Value> {
        match word {
            "center" => Some(self.center.into()),
            "from" => Some(self.from.into()),
            "to" => Some(self.to.into()),
            "radius" => Some(self.radius().into()),
            "sweep" => Some(self.sweep().into()),
            "length" => Some((self.radius() * self.sweep().to_radians()).into()),
            _ => None,
        }
    }

    /// A mirror exchanges the ends, so that the arc stays anticlockwise.
    pub(super) fn moved(&self, motion: &Motion) -> Result<Arc> {
        let (_, mirrored) = planar_scale(motion, "an arc")?;
        let moved = |point: Vec2| finite(motion.point(point.push(0.0))).map(|point| point.xy());
        let (from, to) = if mirrored { (self.to, self.from) } else { (self.from, self.to) };
        Ok(Arc { center: moved(self.center)?, from: moved(from)?, to: moved(to)? })
    }
}

/// A point of the plane lies at z = 0.
pub fn in_space(point: &[f64]) -> Option<Vec3> {
    match *point {
        [x, y] => Some(Vec3::new(x, y, 0.0)),
        [x, y, z] => Some(Vec3::new(x, y, z)),
        _ => None,
    }
}

/// A point of the plane stays one if the motion keeps the plane.
pub(super) fn moved_point(point: &[f64], motion: &Motion) -> Result<Coordinates> {
    let start = in_space(point).ok_or_else(|| {
        Error::new(format!("only a point of 2 or 3 coordinates can be moved, and this has {}", point.len()))
    })?;
    let end = finite(motion.point(start))?;
    Ok(end.as_slice()[..if point.len() == 2 && keeps_plane(motion) { 2 } else { 3 }].into())
}

fn finite(point: Vec3) -> Result<Vec3> {
    if point.iter().all(|x| x.is_finite()) {
        Ok(point)
    } else {
        Err(Error::new("this is moved too far to have finite coordinates"))
    }
}

pub(crate) fn keeps_plane(motion: &Motion) -> bool {
    let tilt = motion.linear.m31.abs().max(motion.linear.m32.abs());
    tilt <= 1e-12 * motion.linear.amax() && motion.shift.z.abs() <= 1e-12 * motion.shift.amax()
}

/// The factor on lengths in the x-y plane, and whether the plane is turned over.
fn planar_scale(motion: &Motion, what: &str) -> Result<(f64, bool)> {
    let (x, y) = (motion.vector(Vec3::x()).xy(), motion.vector(Vec3::y()).xy());
    if !keeps_plane(motion) {
        Err(Error::new(format!("{what} must stay in the x-y plane"))
            .help("extrude or revolve it first, then move the solid"))
    } else if (x.norm() - y.norm()).abs() > 1e-11 * x.norm() || x.dot(&y).abs() > 1e-11 * x.norm_squared() {
        Err(Error::new(format!("{what} must be scaled equally in x and y"))
            .help("extrude it first, then scale the solid"))
    } else {
        Ok((x.norm(), x.perp(&y) < 0.0))
    }
}
