//! The order in which the edges of one blend are made.
//!
//! All the fillers of a pass are worked out from the same topology, and are all added or all subtracted. Where convex
//! and concave edges meet, the odd one goes first. The next pass finds the remaining edges again on the new solid, where
//! they run on round it.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use quadra_geometry::Vec3;
use quadra_solid::timing::timed;
use quadra_solid::{Operation, Solid, SolidError};
use quadra_topology::{Topology, TopologyError};
use rustc_hash::FxHashMap;

use crate::chains::{self, Chain};
use crate::draft::Draft;
use crate::error::{Failure, Fault};
use crate::plan::Plan;
use crate::site::{Link, Site};
use crate::{BlendError, Blended, Size};

/// A smaller blend than this share of the model's size would be lost in its tolerance.
const SMALLEST: f64 = 1e-6;
/// An edge is the same as one of the pass before if it is within this share of the model's size of it.
const SAME_EDGE: f64 = 1e-6;

pub(crate) fn run(
    solid: &Solid,
    first: &Topology,
    chosen: &[Link],
    size: Size,
    cancel: &Arc<AtomicBool>,
) -> Result<Blended, BlendError> {
    let least = SMALLEST * first.model().tolerance().size;
    if size.most() < least || matches!(size, Size::Chamfer([a, b]) if a.min(b) < least) {
        return Err(BlendError::TooSmall(least));
    }
    let (mut blended, mut later, mut links) =
        (Blended { solid: solid.clone(), fillers: Vec::new() }, None, chosen.to_vec());
    loop {
        let site = Site::new(later.as_ref().unwrap_or(first));
        let (now, waiting) = split(&site, chains::through(&site, &links));
        let drafts = timed("blending", || Plan::new(&site, &chains::bridged(&site, now, size), size)?.drafts());
        if site.model.is_cancelled() {
            return Err(SolidError::Cancelled.into());
        }
        let drafts = drafts.map_err(|failure| explained(&site, failure))?;
        apply(&site, &drafts, size, &mut blended);
        // A general blend has no surface far past its contacts. Only the topology tells if what it trims needs more.
        let doubtful: Vec<&Draft> = drafts.iter().filter(|draft| draft.is_cut_by_general_blend(&site)).collect();
        if waiting.is_empty() && doubtful.is_empty() {
            return Ok(blended);
        }
        let next = crate::topology_of(&blended.solid, cancel).map_err(|error| blamed(&site, &doubtful, error))?;
        if waiting.is_empty() {
            return Ok(blended);
        }
        links = heirs(&site, &waiting, &drafts, &Site::new(&next));
        later = Some(next);
    }
}

fn explained(site: &Site, Failure { fault, edge, place }: Failure) -> BlendError {
    let link = site.link(edge).unwrap_or(Link { edge, is_forward: true, is_convex: true });
    BlendError::Edge { edge: Box::new(site.described(link)), place, fault, largest: None }
}

/// A topology's failure, laid on the nearest of these drafts.
fn blamed(site: &Site, doubtful: &[&Draft], error: BlendError) -> BlendError {
    let BlendError::Topology(TopologyError { place: Some(place), .. }) = error else { return error };
    let edges = doubtful.iter().map(|draft| draft.blamed.edge);
    let nearest = edges.min_by(|&a, &b| site.distance(a, place).total_cmp(&site.distance(b, place)));
    nearest.map_or(error, |edge| explained(site, Failure { fault: Fault::Overlaps, edge, place }))
}

/// The chains of this pass, and those that must wait.
fn split(site: &Site, chains: Vec<Chain>) -> (Vec<Chain>, Vec<Chain>) {
    let chain_of: FxHashMap<u32, usize> = chains
        .iter()
        .enumerate()
        .flat_map(|(number, chain)| chain.links.iter().map(move |link| (link.edge, number)))
        .collect();
    let (mut leads, mut follows) = (vec![false; chains.len()], vec![false; chains.len()]);
    for (number, exit) in
        chains.iter().enumerate().flat_map(|(number, chain)| chain.exits().map(move |exit| (number, exit)))
    {
        let others: Vec<Link> = site.links_at(site.head(exit)).filter(|&link| link != exit.reversed()).collect();
        if others.len() > 1 && others.iter().all(|other| other.is_convex != exit.is_convex) {
            for &other in others.iter().filter_map(|other| chain_of.get(&other.edge)) {
                (leads[number], follows[other]) = (true, true);
            }
        }
    }
    // In a ring of edges that all wait for each other, some must go first.
    let tests: [&dyn Fn(usize) -> bool; 3] =
        [&|number| leads[number] && !follows[number], &|number| leads[number], &|_| true];
    let ready = tests.into_iter().map(|test| (0..chains.len()).filter(|&number| test(number)).collect::<Vec<_>>());
    let mut ready = ready.into_iter().find(|ready| !ready.is_empty()).unwrap_or_default();
    let is_convex = ready.iter().all(|&number| chains[number].links[0].is_convex);
    ready.retain(|&number| chains[number].links[0].is_convex == is_convex);
    let mut is_taken = vec![false; chains.len()];
    // The chains that meet one in a ball, at each end that has one.
    let corners = |number: usize| {
        chains[number].exits().filter_map(|exit| {
            let links = site.links_at(site.head(exit));
            links
                .map(|link| chain_of.get(&link.edge).copied().filter(|_| link.is_convex == exit.is_convex))
                .collect::<Option<Vec<usize>>>()
        })
    };
    // A ball needs all its edges in one pass, or else just one, which the others then roll round.
    for &first in &ready {
        let mut added = vec![first];
        let mut next = 0;
        while let Some(&number) = added.get(next) {
            for corner in corners(number) {
                let is_in = |other: &usize| is_taken[*other] || added.contains(other);
                if corner.iter().filter(|other| is_in(other)).count() > 1 {
                    let missing: Vec<usize> = corner.into_iter().filter(|other| !is_in(other)).collect();
                    added.extend(missing);
                }
            }
            next += 1;
        }
        if added[1..].iter().all(|&number| !follows[number]) {
            added.into_iter().for_each(|number| is_taken[number] = true);
        }
    }
    if !is_taken.contains(&true) {
        ready.iter().for_each(|&number| is_taken[number] = true);
    }
    let mut flags = is_taken.into_iter();
    chains.into_iter().partition(|_| flags.next() == Some(true))
}

fn apply(site: &Site, drafts: &[Draft], size: Size, blended: &mut Blended) {
    let Some(is_convex) = drafts.first().map(|draft| draft.blamed.is_convex) else { return };
    let is_painted = !is_convex && site.model.instances().iter().any(|instance| instance.color.is_some());
    let mut operands = vec![blended.solid.clone()];
    for draft in drafts {
        let primitive = Arc::new(draft.primitive(site, size.kind(), &draft.region).0);
        // What is added takes the colour of one of its faces. A cut shows the colour of what it cuts.
        let color =
            is_painted.then(|| site.model.color_near(draft.sides[0][0].sheet, beside(site, draft.blamed))).flatten();
        operands.push(color.into_iter().fold(Solid::primitive(primitive.clone()), |solid, color| solid.painted(color)));
        blended.fillers.push((primitive, is_convex));
    }
    blended.solid = Solid::boolean(if is_convex { Operation::Difference } else { Operation::Union }, operands);
}

/// A point of a link's left face.
fn beside(site: &Site, link: Link) -> Vec3 {
    site.topology.point_on(&site.topology.faces()[site.faces(link)[0] as usize])
}

/// The links of the new solid that the waiting chains have become. Where a filler has covered one face of an edge, the
/// edge between that filler and the other face stands in for it.
fn heirs(old: &Site, waiting: &[Chain], drafts: &[Draft], new: &Site) -> Vec<Link> {
    let renumbered = |sheet: u32| {
        old.model
            .patches(sheet)
            .first()
            .map_or(u32::MAX, |patch| new.model.instances()[patch.instance as usize].sheet_of(patch.face as usize))
    };
    let mut by_sheets = FxHashMap::<[u32; 2], Vec<Link>>::default();
    for &link in waiting.iter().flat_map(|chain| &chain.links) {
        by_sheets.entry(old.supports(link).map(|support| renumbered(support.sheet))).or_default().push(link);
    }
    // For the surface of each filler, the sheets that it covers, and how far it reaches.
    let mut covered = FxHashMap::<u32, Vec<(u32, f64)>>::default();
    for (draft, instance) in drafts.iter().zip(&new.model.instances()[old.model.instances().len()..]) {
        let own = draft.sides.iter().flatten().map(|support| (renumbered(support.sheet), 2.0 * draft.width));
        covered.entry(instance.sheet_of(0)).or_default().extend(own);
    }
    let is_heir = |link: &Link| {
        let ([left, right], middle) = (new.supports(*link).map(|support| support.sheet), new.point(*link, 0.5));
        let meanings =
            |sheet: u32| [(sheet, 0.0)].into_iter().chain(covered.get(&sheet).into_iter().flatten().copied());
        meanings(left).flat_map(|left| meanings(right).map(move |right| (left, right))).any(|(left, right)| {
            let reach = left.1.max(right.1).max(SAME_EDGE * new.size());
            let is_near =
                |was: &Link| old.distance(was.edge, middle).min(new.distance(link.edge, old.point(*was, 0.5))) <= reach;
            let mut candidates = by_sheets.get(&[left.0, right.0]).into_iter().flatten();
            left.1.min(right.1) == 0.0 && candidates.any(|was| was.is_convex == link.is_convex && is_near(was))
        })
    };
    let links = (0..new.topology.edges().len() as u32).filter_map(|edge| new.link(edge));
    links.filter_map(|link| [link, link.reversed()].into_iter().find(is_heir)).collect()
}
