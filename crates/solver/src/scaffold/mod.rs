//! Construction geometry: helper objects and hints, which follow from the constraints and offer closed forms.
//!
//! None of it decides what an answer is. Every constraint is still checked as it was written, and a helper that
//! cannot be placed is left out.

pub mod lines;
mod rigid;
pub mod rings;

use crate::network::Network;

/// The network with what may help a plan on from the `known` variables. `None` if nothing was found.
///
/// Unlike the [`lines`], this takes the figure to be as drawn, so a plan that fails with it shows nothing.
pub fn extended(network: &Network, known: &[bool]) -> Option<Network> {
    let clusters = rigid::find(network, known);
    let rings: Vec<_> = network.rings.iter().flat_map(|ring| ring.hints(known)).collect();
    if clusters.is_empty() && rings.is_empty() {
        return None;
    }
    let mut extended = network.clone();
    clusters.iter().for_each(|cluster| cluster.add_to(&mut extended));
    rings.iter().for_each(|(hint, constraint)| extended.push(hint, *constraint));
    extended.index();
    Some(extended)
}
