//! Volume, area, moments, bounds and point classification, from the true surfaces.
//!
//! A round face that only circles bound is a few `bands`. Any other sheet's window is divided into cells that few other
//! sheets cross (`cells`). A flat cell is clipped into polygons, less any `discs`. Elsewhere it is swept by lines or
//! circles, each of which is classified exactly (`sweep`), between the places where their pattern changes (`strips`).
//! The divergence theorem turns the boundary's integrals into the solid's (`flux`).

mod bands;
mod bounds;
mod cells;
mod classify;
mod discs;
mod flux;
mod quadrature;
mod reach;
mod strips;
mod sweep;

use quadra_geometry::{Mat3, Vec3};
use rayon::prelude::*;

pub use classify::Place;

use crate::timing::timed;
use crate::{Model, SolidError};
use cells::Cells;
use flux::{Flux, Integrator};

/// With fewer sheets, threads cost more than they save.
const WORTH_THREADS: usize = 24;
/// How many times measuring may be repeated, each time with other and smaller cells.
const MOST_EFFORT: u32 = 2;
/// Normals that sum to more than this share of the area have lost enough to show in the eighth digit of a volume.
const BALANCED: f64 = 3e-10;
/// An imbalance below this, in units of the model's size, is rounding even where there is next to no area.
const NO_AREA: f64 = 1e-13;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Measures {
    pub volume: f64,
    pub area: f64,
    /// An empty solid has none.
    pub centroid: Option<Vec3>,
    /// The tensor about the centroid, at unit density.
    pub inertia: Mat3,
}

impl Model {
    /// Worked out once, and kept.
    pub fn measures(&self) -> Result<Measures, SolidError> {
        Ok(self.measured()?.0)
    }

    /// The area of the boundary on each sheet.
    pub fn sheet_areas(&self) -> Result<&[f64], SolidError> {
        Ok(&self.measured()?.1)
    }

    /// Whether the measures have been worked out, so that asking for them costs nothing.
    pub fn is_measured(&self) -> bool {
        self.measured.get().is_some()
    }

    fn measured(&self) -> Result<&(Measures, Vec<f64>), SolidError> {
        if let Some(known) = self.measured.get() {
            return Ok(known);
        }
        let measured = timed("measuring", || self.integrate())?;
        Ok(self.measured.get_or_init(|| measured))
    }

    fn integrate(&self) -> Result<(Measures, Vec<f64>), SolidError> {
        let integrator = Integrator::new(self.bounded()?);
        let total = |fluxes: &[Flux]| fluxes.iter().fold(Flux::ZERO, |sum, &flux| sum + flux);
        let mut fluxes = self.fluxes(integrator)?;
        for effort in 1..=MOST_EFFORT {
            // A surface that does not quite close has lost something between samples.
            let sum = total(&fluxes);
            if sum.imbalance() <= BALANCED * sum.area() + NO_AREA {
                break;
            }
            let closer = self.fluxes(integrator.with_effort(effort))?;
            if sum.imbalance().is_nan() || total(&closer).imbalance() < sum.imbalance() {
                fluxes = closer;
            }
        }
        let measures = integrator.measures(&total(&fluxes))?;
        Ok((measures, fluxes.iter().map(|flux| integrator.area(flux)).collect()))
    }

    /// Summed later in this order, so that the result does not depend on the number of threads.
    fn fluxes(&self, integrator: Integrator) -> Result<Vec<Flux>, SolidError> {
        let of_sheet =
            |sheet: u32| Cells::of(self, sheet, integrator.effort).map_or(Flux::ZERO, |cells| integrator.over(&cells));
        let sheets = 0..self.sheets().len() as u32;
        let fluxes = if sheets.len() < WORTH_THREADS {
            sheets.map(of_sheet).collect()
        } else {
            sheets.into_par_iter().map(of_sheet).collect()
        };
        self.unless_cancelled(fluxes)
    }

    fn bounded(&self) -> Result<&Model, SolidError> {
        if self.is_bounded() { Ok(self) } else { Err(SolidError::Unbounded) }
    }

    fn unless_cancelled<T>(&self, result: T) -> Result<T, SolidError> {
        if self.is_cancelled() { Err(SolidError::Cancelled) } else { Ok(result) }
    }
}
