//! Intersects loci in closed form.
//!
//! Differences of circles or spheres are lines or planes, and each line or plane removes a variable. What is left
//! after that must be one equation of at most the fourth degree, or two conics.

use polycool::PolyDyn;
use smallvec::{SmallVec, smallvec};

use super::poly::{Monomial, Poly};

/// A coefficient below this, in a locus whose largest was 1, is rounding error.
const NEGLIGIBLE: f64 = 1e-10;

pub type Point = SmallVec<[f64; 4]>;

pub enum Intersection {
    /// Holds every common point, and perhaps some that are only nearly so.
    Points(SmallVec<[Point; 2]>),
    /// Too few independent loci to fix a point.
    Continuum,
    /// Beyond closed form.
    Unknown,
}

/// Loci with every linear one solved for a variable and substituted into the rest.
#[derive(Clone)]
pub struct Reduced {
    pub count: usize,
    /// Each variable that was removed, in terms of those that were left at the time.
    pub removed: Vec<(usize, Poly)>,
    /// None of these is linear.
    pub curved: Vec<Poly>,
}

impl Reduced {
    /// The loci are in `count` variables of about unit size.
    pub fn new(count: usize, loci: impl IntoIterator<Item = Poly>) -> Option<Reduced> {
        let mut curved: Vec<Poly> = loci.into_iter().collect();
        curved.retain(|poly| poly.degree() > 0);
        curved.iter_mut().for_each(|poly| *poly = poly.scaled(1.0 / poly.strength()));
        Reduced { count, removed: Vec::with_capacity(count), curved }.reduce()
    }

    fn reduce(mut self) -> Option<Reduced> {
        loop {
            for poly in self.curved.iter_mut().filter(|poly| poly.degree() > 1) {
                let matters = |term: &(Monomial, f64)| term.0.degree() < 2 || term.1.abs() > 1e-14;
                if !poly.0.iter().all(matters) {
                    poly.0.retain(|term| matters(term));
                }
            }
            let best = self.best_linear().or_else(|| {
                self.cancel_curvature();
                self.best_linear()
            });
            let Some((index, variable)) = best else {
                self.curved.retain(|poly| poly.degree() > 1);
                return Some(self);
            };
            let powers = self.curved.swap_remove(index).by_powers(variable);
            self.remove(variable, powers[0].scaled(-1.0 / powers[1].coefficient(Monomial::ONE)))?;
        }
    }

    fn remove(&mut self, variable: usize, value: Poly) -> Option<()> {
        for poly in self.curved.iter_mut().filter(|poly| poly.has(variable)) {
            *poly = poly.substitute(variable, &value)?;
        }
        self.removed.push((variable, value));
        Some(())
    }

    /// The linear locus and the variable in it with the largest coefficient.
    fn best_linear(&self) -> Option<(usize, usize)> {
        let linear = self.curved.iter().enumerate().filter(|(_, poly)| poly.degree() == 1);
        let terms = linear.flat_map(|(index, poly)| poly.0.iter().map(move |term| (index, term.0, term.1.abs())));
        let strong = terms.filter(|term| term.1 != Monomial::ONE && term.2 > NEGLIGIBLE);
        let (index, monomial, _) = strong.max_by(|a, b| a.2.total_cmp(&b.2))?;
        Some((index, monomial.variables().next()?))
    }

    /// Gaussian elimination on the terms above the first degree, highest first.
    fn cancel_curvature(&mut self) {
        for done in 0..self.curved.len().saturating_sub(1) {
            let rest = self.curved.iter().enumerate().skip(done);
            let terms = rest.flat_map(|(index, poly)| poly.0.iter().map(move |term| (index, term.0, term.1)));
            let curved = terms.filter(|term| term.1.degree() > 1);
            let order = |term: &(usize, Monomial, f64)| (term.1.degree(), term.2.abs().to_bits());
            let Some((index, monomial, pivot)) = curved.max_by_key(order) else { return };
            self.curved.swap(done, index);
            let (above, below) = self.curved.split_at_mut(done + 1);
            for poly in below {
                let factor = poly.coefficient(monomial) / pivot;
                *poly = poly.plus(-factor, &above[done]);
                poly.0.retain(|term| term.0.degree() < 2 || term.1.abs() > 1e-13 * factor.abs());
            }
        }
    }

    /// The variables that are left.
    pub fn free(&self) -> SmallVec<[usize; 4]> {
        (0..self.count).filter(|&variable| self.removed.iter().all(|removed| removed.0 != variable)).collect()
    }

    /// Fills in the removed variables of `point`.
    pub fn complete(&self, mut point: Point) -> Point {
        for (variable, value) in self.removed.iter().rev() {
            point[*variable] = value.value(&point);
        }
        point
    }

    pub fn intersect(&self) -> Intersection {
        let free = self.free();
        if free.is_empty() {
            return Intersection::Points(smallvec![self.complete(smallvec![0.0; self.count])]);
        }
        if self.curved.len() < free.len() {
            return Intersection::Continuum;
        }
        let single = self.curved.iter().filter(|poly| poly.support().count_ones() == 1);
        match (single.min_by_key(|poly| poly.degree()), &free[..]) {
            (Some(poly), _) => self.branch(poly),
            (None, &[x, y]) => self.two_conics(x, y).unwrap_or(Intersection::Unknown),
            _ => Intersection::Unknown,
        }
    }

    /// Goes on from each root of `poly`, which has one variable.
    fn branch(&self, poly: &Poly) -> Intersection {
        let variable = poly.support().trailing_zeros() as usize;
        let coefficients: Point = (0..=poly.degree()).map(|k| poly.coefficient(Monomial::power(variable, k))).collect();
        let Some(roots) = roots(&coefficients) else { return Intersection::Unknown };
        let mut points = SmallVec::new();
        for root in roots {
            if self.removed.len() + 1 == self.count {
                points.push(self.complete(smallvec![root; self.count]));
                continue;
            }
            let mut rest = self.clone();
            match rest.remove(variable, Poly::constant(root)).and_then(|()| rest.reduce()).map(|rest| rest.intersect())
            {
                Some(Intersection::Points(found)) => points.extend(found),
                _ => return Intersection::Unknown,
            }
        }
        Intersection::Points(points)
    }

    fn two_conics(&self, x: usize, y: usize) -> Option<Intersection> {
        // A slant, so that no two common points share an x, and each conic has a term in y².
        const SLANT: f64 = 0.371_390_676;
        let mut slanted = self.clone();
        let shear = Poly::variable(x).plus(SLANT, &Poly::variable(y));
        for poly in slanted.curved.iter_mut().chain(slanted.removed.iter_mut().map(|removed| &mut removed.1)) {
            *poly = poly.substitute(x, &shear)?;
        }
        let mut conics = slanted.curved.iter().map(|poly| (poly.degree(), poly.by_powers(y)));
        let mut next = || conics.find(|(degree, powers)| *degree == 2 && powers.len() == 3).map(|conic| conic.1);
        let (f, g) = (next()?, next()?);
        let minor = |i: usize, j: usize| Some(f[i].times(&g[j])?.plus(-1.0, &f[j].times(&g[i])?));
        let resultant = minor(2, 0)?.times(&minor(2, 0)?)?.plus(-1.0, &minor(2, 1)?.times(&minor(1, 0)?)?);
        if resultant.degree() == 0 {
            return None;
        }
        let mut found = slanted.branch(&resultant);
        if let Intersection::Points(points) = &mut found {
            points.iter_mut().for_each(|point| point[x] += SLANT * point[y]);
        }
        Some(found)
    }
}

/// The real roots, and the places where the polynomial only comes near zero. `None` above the fourth degree.
fn roots(coefficients: &[f64]) -> Option<Point> {
    match *coefficients {
        [c, b] => Some(smallvec![-c / b]),
        [c, b, a] => {
            let discriminant = b * b - 4.0 * a * c;
            if discriminant <= 1e-14 * (b * b + (4.0 * a * c).abs()) {
                return Some(smallvec![-b / (2.0 * a)]);
            }
            let q = -0.5 * (b + discriminant.sqrt().copysign(b));
            Some(smallvec![c / q, q / a])
        }
        [.., leading] if coefficients.len() <= 5 => {
            let poly = PolyDyn::new(coefficients.iter().copied());
            let bound = coefficients.iter().fold(1.0, |bound: f64, c| bound.max(1.0 + (c / leading).abs())).min(1e9);
            let size = PolyDyn::new(coefficients.iter().map(|c| c.abs()));
            let grazing = poly.deriv().roots_between(-bound, bound, 1e-15).into_iter();
            let grazing = grazing.filter(|&x| poly.eval(x).abs() <= 1e-9 * size.eval(x.abs()));
            Some(grazing.chain(poly.roots_between(-bound, bound, 1e-15)).collect())
        }
        _ => None,
    }
}
