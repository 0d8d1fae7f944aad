//! The nearest point of a flat, or of one quadric within a flat.

use nalgebra::{DMatrix, DVector};
use smallvec::smallvec;

use super::intersect::{Point, Reduced};
use super::poly::Poly;

/// The common point of the loci that is nearest to the origin. `None` if they are not a flat and at most one quadric.
pub fn nearest(loci: &Reduced) -> Option<Point> {
    let free = loci.free();
    let lift = |unit: Option<usize>| {
        let mut point: Point = smallvec![0.0; loci.count];
        unit.into_iter().for_each(|variable| point[variable] = 1.0);
        DVector::from_column_slice(&loci.complete(point))
    };
    let base = lift(None);
    if free.is_empty() {
        return Some(base.as_slice().into());
    }
    let columns: Vec<_> = free.iter().map(|&variable| lift(Some(variable)) - &base).collect();
    let axes = DMatrix::from_columns(&columns).qr().q();
    let foot = &base - &axes * (axes.transpose() * &base);
    let within = match &loci.curved[..] {
        [] => DVector::zeros(free.len()),
        [quadric] if quadric.degree() == 2 => on_quadric(quadric, &foot, &axes)?,
        _ => return None,
    };
    Some((foot + axes * within).as_slice().into())
}

/// The least `z` for which `foot + axes z` lies on the quadric.
fn on_quadric(quadric: &Poly, foot: &DVector<f64>, axes: &DMatrix<f64>) -> Option<DVector<f64>> {
    let (mut square, mut linear, mut constant) = (DMatrix::zeros(foot.len(), foot.len()), foot * 0.0, 0.0);
    for &(monomial, coefficient) in &quadric.0 {
        match (monomial.variables().next(), monomial.variables().last()) {
            (Some(i), Some(j)) if monomial.degree() == 2 => {
                square[(i, j)] += coefficient / 2.0;
                square[(j, i)] += coefficient / 2.0;
            }
            (Some(i), _) => linear[i] = coefficient,
            _ => constant = coefficient,
        }
    }
    let at_foot = constant + linear.dot(foot) + foot.dot(&(&square * foot));
    // Signed so that the quadric is positive at the foot: z' A z + 2 b' z + c, along its principal axes.
    let sign = at_foot.signum();
    let eigen = (axes.transpose() * &square * axes * sign).try_symmetric_eigen(f64::EPSILON, 200)?;
    let b = eigen.eigenvectors.transpose() * axes.transpose() * (linear / 2.0 + &square * foot) * sign;
    Some(&eigen.eigenvectors * least_root(&eigen.eigenvalues, &b, at_foot.abs())?)
}

/// The least `z` with `Σ a z² + 2 b z + c = 0`, for `c ≥ 0`. By Lagrange it is `-t b / (1 + t a)` for one `t ≥ 0`.
fn least_root(a: &DVector<f64>, b: &DVector<f64>, c: f64) -> Option<DVector<f64>> {
    let point = |t: f64| b.zip_map(a, |b, a| -t * b / (1.0 + t * a));
    let level = |z: &DVector<f64>| c + 2.0 * b.dot(z) + z.dot(&z.component_mul(a));
    let (steepest, least) = a.argmin();
    let limit = if least < 0.0 { -(1.0 - 1e-9) / least } else { 1e18 / (a.amax() + b.amax()) };
    let mut last = point(limit);
    if level(&last) > 0.0 {
        // From a centre every way is as near; a quadric that has shrunk to a point is met only in the limit.
        if least < 0.0 {
            last[steepest] += (level(&last) / -least).sqrt().copysign(last[steepest] + 0.0);
        }
        return last.iter().all(|x| x.is_finite()).then_some(last);
    }
    if least > 0.0 && level(&last) > -1e-14 * c {
        return Some(last);
    }
    // Positive doubles are ordered as their bits are, so 64 halvings reach the last digit.
    let (mut low, mut high) = (0, limit.to_bits());
    while high - low > 1 {
        let middle = low + (high - low) / 2;
        *(if level(&point(f64::from_bits(middle))) > 0.0 { &mut low } else { &mut high }) = middle;
    }
    Some(point(f64::from_bits(high)))
}
