//! Points and directions, of any dimension, whose coordinates depend on unknowns.

use quadra_geometry::Vec3;
use smallvec::SmallVec;

use super::expr::{Expr, combine};
use super::op::Op;

/// Where dimensions differ, the missing coordinates count as zero.
#[derive(Debug, Default)]
pub struct Vector(pub SmallVec<[Expr; 3]>);

/// The derived one would ask for room coordinate by coordinate.
impl Clone for Vector {
    #[inline]
    fn clone(&self) -> Vector {
        match &self.0[..] {
            [] => Vector::default(),
            [x, y] => Vector::flat(x.clone(), y.clone()),
            [x, y, z] => Vector(SmallVec::from_buf([x.clone(), y.clone(), z.clone()])),
            _ => Vector(self.0.clone()),
        }
    }
}

impl<T: Into<Expr>> FromIterator<T> for Vector {
    fn from_iter<I: IntoIterator<Item = T>>(coordinates: I) -> Vector {
        let mut vector = Vector::default();
        coordinates.into_iter().for_each(|x| vector.0.push(x.into()));
        vector
    }
}

impl From<Vec3> for Vector {
    fn from(vector: Vec3) -> Vector {
        vector.iter().copied().collect()
    }
}

impl Vector {
    #[inline]
    fn flat(x: Expr, y: Expr) -> Vector {
        Vector(SmallVec::from_buf_and_len([x, y, Expr::ZERO], 2))
    }

    pub fn dimension(&self) -> usize {
        self.0.len()
    }

    pub fn at(&self, index: usize) -> Expr {
        self.0.get(index).cloned().unwrap_or(Expr::ZERO)
    }

    pub fn is_known(&self) -> bool {
        self.0.iter().all(|x| x.known().is_some())
    }

    /// The first three coordinates at the guess.
    pub fn guess(&self) -> Vec3 {
        Vec3::from_fn(|i, _| self.0.get(i).map_or(0.0, Expr::guess))
    }

    pub fn map(&self, change: impl FnMut(&Expr) -> Expr) -> Vector {
        self.0.iter().map(change).collect()
    }

    fn zip(&self, other: &Vector, join: impl Fn(Expr, Expr) -> Expr) -> Vector {
        if let ([a, b], [c, d]) = (&self.0[..], &other.0[..]) {
            return Vector::flat(join(a.clone(), c.clone()), join(b.clone(), d.clone()));
        }
        (0..self.dimension().max(other.dimension())).map(|i| join(self.at(i), other.at(i))).collect()
    }

    pub fn plus(&self, other: &Vector) -> Vector {
        self.zip(other, |a, b| a + b)
    }

    pub fn minus(&self, other: &Vector) -> Vector {
        self.zip(other, |a, b| a - b)
    }

    pub fn times(&self, factor: impl Into<Expr>) -> Vector {
        let factor = factor.into();
        self.map(|x| x * &factor)
    }

    pub fn over(&self, divisor: &Expr) -> Vector {
        self.map(|x| x / divisor)
    }

    pub fn dot(&self, other: &Vector) -> Expr {
        self.0.iter().zip(&other.0).fold(Expr::ZERO, |sum, (a, b)| sum + a * b)
    }

    pub fn norm(&self) -> Expr {
        match &self.0[..] {
            [x, y] => Expr::binary(Op::Norm, [x.clone(), y.clone()]),
            all => Expr::new(Op::Norm, all.iter().cloned()),
        }
    }

    pub fn unit(&self) -> Vector {
        self.over(&self.norm())
    }

    /// The areas that the two span in the coordinate planes: one number in the plane, the cross product in space.
    pub fn wedge(&self, other: &Vector) -> Vector {
        let area = |(i, j): (usize, usize)| self.at(i) * other.at(j) - self.at(j) * other.at(i);
        match self.dimension().max(other.dimension()) {
            ..=2 => Vector(SmallVec::from_buf_and_len([area((0, 1)), Expr::ZERO, Expr::ZERO], 1)),
            3 => [(1, 2), (2, 0), (0, 1)].into_iter().map(area).collect(),
            n => (0..n).flat_map(|j| (0..j).map(move |i| (i, j))).map(area).collect(),
        }
    }

    /// The length, written so that a single coordinate keeps its side.
    pub(crate) fn magnitude(&self) -> Expr {
        let mut live = self.0.iter().filter(|x| x.known() != Some(0.0));
        match (live.next(), live.next()) {
            (Some(only), None) => only.abs(),
            _ => self.norm(),
        }
    }

    /// From 0 to 180.
    pub fn angle_to(&self, other: &Vector) -> Expr {
        let wedge = self.wedge(other);
        let mut live = wedge.0.iter().filter(|x| x.known() != Some(0.0));
        match (live.next(), live.next()) {
            (Some(only), None) => only.atan2(&self.dot(other)).abs(),
            _ => wedge.norm().atan2(&self.dot(other)),
        }
    }

    /// A quarter turn anticlockwise in the plane.
    pub(crate) fn left(&self) -> Vector {
        Vector::flat(-&self.at(1), self.at(0))
    }

    /// With zeros added, if it has fewer coordinates.
    pub fn padded(&self, dimension: usize) -> Vector {
        (0..dimension.max(self.dimension())).map(|i| self.at(i)).collect()
    }

    pub(crate) fn key(&self) -> u64 {
        combine("vector", self.0.iter().map(Expr::key))
    }

    /// The largest coordinate at the guess.
    pub(crate) fn reach(&self) -> f64 {
        self.0.iter().fold(0.0, |reach, x| x.guess().abs().max(reach))
    }
}
