//! Volume, area, moments, bounds and point classification, from the true surfaces.
//!
//! Each sheet's window is divided into cells that few other sheets cross (`cells`). A flat cell is clipped into polygons,
//! less any `discs`. Elsewhere it is swept by lines or circles, each of which is classified exactly (`sweep`),
//! between the places where their pattern changes (`strips`). The divergence theorem turns the boundary's integrals
//! into the solid's (`flux`).

mod bounds;
mod cells;
mod classify;
mod discs;
mod flux;
mod quadrature;
mod strips;
mod sweep;

use quadra_geometry::{Mat3, Vec3};
use rayon::prelude::*;

pub use classify::Place;

use crate::{Model, SolidError};
use cells::Cells;
use flux::{Flux, Integrator};

/// With fewer sheets, threads cost more than they save.
const WORTH_THREADS: usize = 24;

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

    fn measured(&self) -> Result<&(Measures, Vec<f64>), SolidError> {
        if let Some(known) = self.measured.get() {
            return Ok(known);
        }
        let mut integrator = Integrator::new(self.bounded()?);
        let total = |fluxes: &[Flux]| fluxes.iter().fold(Flux::ZERO, |sum, &flux| sum + flux);
        let mut fluxes = self.fluxes(&integrator)?;
        // A surface that does not quite close has lost something between samples.
        if total(&fluxes).imbalance() > 3e-10 * total(&fluxes).area() + 1e-13 {
            integrator.is_thorough = true;
            fluxes = self.fluxes(&integrator)?;
        }
        let measures = integrator.measures(&total(&fluxes))?;
        Ok(self.measured.get_or_init(|| (measures, fluxes.iter().map(|flux| integrator.area(flux)).collect())))
    }

    /// Summed later in this order, so that the result does not depend on the number of threads.
    fn fluxes(&self, integrator: &Integrator) -> Result<Vec<Flux>, SolidError> {
        let of_sheet = |sheet: u32| {
            let cells = Cells::of(self, sheet).map(|cells| if integrator.is_thorough { cells.finer() } else { cells });
            cells.map_or(Flux::ZERO, |cells| integrator.over(&cells))
        };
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
