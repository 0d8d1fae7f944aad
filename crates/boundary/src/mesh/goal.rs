//! What a mesh must come to, and whether it does.

use quadra_solid::{Model, SolidError};
use rayon::prelude::*;

use super::{Mesh, Method, Soup, manifold, weld};

/// The area of one sheet's facets may be out by this share. Chords of 15° lose a third of it on a small ball.
const SHEET_SHARE: f64 = 0.03;
/// A tolerance beyond this share of the model's size changes little: the angle of the chords decides the mesh.
pub(super) const COARSE: f64 = 1e-3;

/// A volume and an area.
pub(super) type Size = (f64, f64);

pub(super) struct Goal<'a> {
    pub model: &'a Model,
    tolerance: f64,
    /// The most that rounding to 32 bits may move a vertex.
    pub rounding: f64,
}

impl<'a> Goal<'a> {
    pub fn new(model: &'a Model, tolerance: f64) -> Goal<'a> {
        Goal { model, tolerance, rounding: model.extent().reach() * f64::from(f32::EPSILON) }
    }

    /// What is left of the tolerance once rounding has had its share.
    pub fn chord_error(&self) -> f64 {
        (0.99 * self.tolerance - self.rounding).max(self.tolerance / 2.0)
    }

    /// A triangle that is thinner than this may be turned over by rounding.
    pub fn thinnest(&self) -> f64 {
        2.0 * self.rounding
    }

    /// `None` if it is not closed, or has a collapsed triangle.
    pub fn finished(&self, soup: Soup, method: Method) -> Option<Mesh> {
        let (soup, has_no_slivers) = weld::welded(soup, self.thinnest());
        let (soup, pinches) = manifold::separated(soup)?;
        let is_whole = |triangle| weld::sliver(&soup.vertices, triangle, 0.0).is_none();
        // Parting a mesh may split its triangles.
        let is_sound =
            (has_no_slivers && pinches.is_empty()) || soup.triangles.par_iter().with_min_len(4096).all(is_whole);
        let Soup { vertices, triangles } = soup;
        is_sound.then_some(Mesh { vertices, triangles, pinches, rounding: self.rounding, method })
    }

    /// By the model's own measures.
    pub fn measured(&self) -> Result<Size, SolidError> {
        self.model.measures().map(|measures| (measures.volume, measures.area))
    }

    /// Whether a mesh's volume is as near to the true one as the tolerance implies, and its area within a share.
    pub fn admits(&self, found: Size, (volume, area): Size, area_share: f64) -> bool {
        (found.0 - volume).abs() <= (self.tolerance + self.rounding) * area
            && (found.1 - area).abs() <= area_share * area
    }

    /// Whether no sheet has lost or gained a face. A sliver between curved edges may be far out, but is small.
    pub fn admits_sheets(&self, mesh: &Mesh) -> Result<bool, SolidError> {
        let size = self.model.tolerance().size;
        let slack = 4.0 * self.tolerance.min(COARSE * size) * size;
        let mut errors = self.area_errors(mesh)?.into_iter().zip(self.model.sheet_areas()?);
        Ok(errors.all(|(error, area)| error.abs() <= SHEET_SHARE * area + slack))
    }

    /// By how much the mesh falls short of the model's own measures on each sheet.
    pub fn area_errors(&self, mesh: &Mesh) -> Result<Vec<f64>, SolidError> {
        let mut errors = self.model.sheet_areas()?.to_vec();
        mesh.triangles
            .iter()
            .for_each(|triangle| errors[triangle.sheet as usize] -= mesh.normal(triangle).norm() / 2.0);
        Ok(errors)
    }
}
