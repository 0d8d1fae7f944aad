//! When to halve a stretch of a curve, so that few sheets come near each part.

/// The most sheets that a stretch may have. That rises whenever halving did not help, as around a point that all the
/// sheets pass through, so the recursion always ends.
#[derive(Clone, Copy)]
pub struct Subdivision {
    most: f64,
    /// How many the stretch had of which this is a half.
    before: usize,
}

impl Subdivision {
    /// Where to halve a stretch. The very middle is often on a face.
    pub const MIDDLE: f64 = 0.4871;

    pub fn new(most: u32) -> Subdivision {
        Subdivision { most: f64::from(most), before: usize::MAX }
    }

    /// If a stretch with this many sheets should be halved, the rule for its halves.
    pub fn halved(self, sheets: usize) -> Option<Subdivision> {
        let did_help = sheets * 10 <= self.before.saturating_mul(9);
        let most = if did_help { self.most } else { 1.5 * self.most };
        (sheets as f64 > most).then_some(Subdivision { most, before: sheets })
    }
}
