//! Which parts of an assembly occupy the same space.

use crate::boxes::overlapping;
use quadra_geometry::Aabb;
use quadra_geometry::tolerance::Tolerance;
use quadra_solid::{Model, Solid, SolidError};
use rayon::prelude::*;

/// A cube this many tolerances across is the least that counts as an overlap.
const SPECK: f64 = 100.0;
/// So is this share of the cube around the place that was measured, which is what cancelling fluxes leave.
const ROUNDING: f64 = 1e-15;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interference {
    /// Their positions, the earlier first.
    pub parts: [usize; 2],
    pub volume: f64,
}

/// The pairs that overlap, in order. Parts that only touch do not.
pub fn interference(parts: &[Solid]) -> Result<Vec<Interference>, SolidError> {
    let boxes: Vec<Aabb> = parts.iter().map(Solid::rough_bounds).collect();
    let pairs: Vec<_> = overlapping(&boxes, &boxes).into_iter().filter(|[i, j]| i < j).collect();
    let measure = |&[i, j]: &[usize; 2]| {
        let slack = Tolerance::of(&boxes[i].union(&boxes[j])).length;
        Ok(Interference { parts: [i, j], volume: shared_volume(&parts[i], &parts[j], slack)? })
    };
    let measured: Vec<Result<Interference, SolidError>> = pairs.par_iter().map(measure).collect();
    measured.into_iter().filter(|found| found.as_ref().map_or(true, |found| found.volume > 0.0)).collect()
}

/// What two solids have in common, or 0 if that is on average thinner than `slack`.
pub(crate) fn shared_volume(a: &Solid, b: &Solid, slack: f64) -> Result<f64, SolidError> {
    let common = Solid::intersection(vec![a.clone(), b.clone()]);
    if common.rough_bounds().size().min() <= slack {
        return Ok(0.0);
    }
    let measures = Model::new(&common)?.measures()?;
    // The speck of rounding error where a corner touches, or a shaft fills its bore, may have no area at all.
    let speck = (SPECK * slack).powi(3).max(ROUNDING * common.rough_bounds().diagonal().powi(3));
    Ok(if measures.volume > (slack * measures.area / 2.0).max(speck) { measures.volume } else { 0.0 })
}
