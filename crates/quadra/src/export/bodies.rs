//! The separate solids that a file holds.

use quadra_eval::{Output, Result, Shape, wording};
use quadra_geometry::Vec3;
use quadra_solid::Patch;
use quadra_syntax::{Diagnostic, Span};
use rayon::prelude::*;

/// The most pinches that a warning lists.
const PLACES_SHOWN: usize = 3;

/// An output, or one part of an assembly.
pub struct Body<'a> {
    pub name: String,
    pub span: Span,
    pub shape: Shape,
    pub output: &'a Output,
    /// The number in the output of its first primitive.
    first: u64,
}

/// Parts go by their own names, unless there are several outputs.
pub fn bodies(outputs: &[Output]) -> Result<Vec<Body<'_>>> {
    let mut bodies = Vec::new();
    for output @ Output { name, span, shape } in outputs {
        let prefix = if outputs.len() > 1 { format!("{name}.") } else { String::new() };
        let parts = shape
            .parts()?
            .map(|parts| parts.into_iter().map(|part| (format!("{prefix}{}", part.name), part.shape)).collect());
        let mut first = 0;
        for (name, shape) in parts.unwrap_or_else(|| vec![(name.clone(), shape.clone())]) {
            let count = shape.solid().primitive_count();
            bodies.push(Body { name, span: *span, shape, output, first });
            first += count;
        }
    }
    Ok(bodies)
}

impl Body<'_> {
    /// What a script writes for a face, unless its primitive has no name in some Boolean. The first `extra`
    /// instances of its model are not the body's.
    pub fn path(&self, patch: Patch, extra: u32) -> Option<String> {
        let primitive = self.first + u64::from(patch.instance.checked_sub(extra)?);
        Some(format!("{}{}", self.output.name, self.output.shape.path_to_face(primitive, patch.face as usize)?))
    }
}

/// The results, or the first error in their order, whichever thread met one first.
pub(super) fn in_order<T: Send>(results: impl IndexedParallelIterator<Item = Result<T>>) -> Result<Vec<T>> {
    results.collect::<Vec<_>>().into_iter().collect()
}

/// A point, without the digits that are finer than `accuracy`.
pub(super) fn place(point: Vec3, accuracy: f64) -> String {
    let digits = 10f64.powf(accuracy.log10().ceil());
    wording::vector(point.map(|x| (x / digits).round() * digits).as_slice())
}

/// "a, b and c", with no quotes added.
pub(super) fn joined(mut items: Vec<String>) -> Option<String> {
    let last = items.pop()?;
    Some(if items.is_empty() { last } else { format!("{} and {last}", items.join(", ")) })
}

/// The warning for a solid that meets itself at these points, if there are any.
pub(super) fn pinched(name: &str, pinches: &[Vec3], accuracy: f64) -> Option<Diagnostic> {
    let mut places: Vec<String> = pinches.iter().take(PLACES_SHOWN).map(|&point| place(point, accuracy)).collect();
    places.extend(pinches.len().checked_sub(PLACES_SHOWN + 1).map(|more| wording::count(more + 1, "other place")));
    let warning = Diagnostic::warning(format!("`{name}` is pinched to a point or a line at {}", joined(places)?));
    Some(
        warning.help(
            "its surface is closed, but a real part would have no thickness there: overlap the solids, or part them",
        ),
    )
}
