//! Chains: the runs of edges along which a blend goes on without a corner.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::Size;
use crate::course::{Course, Rolling};
use crate::site::{Link, Site, Support};

/// A blend is carried across a gap in its edge that is at most this many times its own width, whatever is there.
const SHORT_GAP: f64 = 4.0;
/// A longer gap is looked at in so many places.
const GAP_STEPS: u32 = 8;

/// The first side of the blend is on its left.
#[derive(Clone, Debug)]
pub(crate) struct Chain {
    pub links: Vec<Link>,
    pub is_closed: bool,
}

impl Chain {
    /// The links that leave it at its start and at its end.
    pub fn exits(&self) -> impl Iterator<Item = Link> {
        let exits = [self.links[0].reversed(), self.links[self.links.len() - 1]];
        exits.into_iter().take(if self.is_closed { 0 } else { 2 })
    }
}

/// Those through some links, each once.
pub(crate) fn through(site: &Site, links: &[Link]) -> Vec<Chain> {
    followed(links, |link| site.onward(link))
}

fn followed(links: &[Link], onward: impl Fn(Link) -> Option<Link>) -> Vec<Chain> {
    let (mut taken, mut chains) = (FxHashSet::default(), Vec::new());
    for &seed in links {
        let mut walk = |first: Option<Link>| -> Vec<Link> {
            std::iter::successors(first, |&last| onward(last)).take_while(|link| taken.insert(link.edge)).collect()
        };
        let ahead = walk(Some(seed));
        let Some(&last) = ahead.last() else { continue };
        let behind = walk(onward(seed.reversed())).into_iter().rev().map(Link::reversed);
        chains.push(Chain { links: behind.chain(ahead).collect(), is_closed: onward(last) == Some(seed) });
    }
    chains
}

/// Joins chains whose edge a hole, a notch or a rib only interrupts, so that the blend keeps its shape across it.
pub(crate) fn bridged(site: &Site, chains: Vec<Chain>, size: Size) -> Vec<Chain> {
    let mut by_supports = FxHashMap::<[Support; 2], Vec<Link>>::default();
    let exits = || chains.iter().flat_map(Chain::exits).filter(|&exit| !site.dwindles(exit));
    exits().for_each(|exit| by_supports.entry(site.supports(exit.reversed())).or_default().push(exit.reversed()));
    let mut bridges = FxHashMap::default();
    for exit in exits() {
        let entries = by_supports.get(&site.supports(exit)).map_or(&[][..], Vec::as_slice);
        if let Some(entry) = resumed(site, exit, entries, size) {
            bridges.extend([(exit, entry), (entry.reversed(), exit.reversed())]);
        }
    }
    if bridges.is_empty() {
        return chains;
    }
    let seeds: Vec<Link> = chains.iter().map(|chain| chain.links[0]).collect();
    followed(&seeds, |link| bridges.get(&link).copied().or_else(|| site.onward(link)))
}

/// Of the `entries` between the same surfaces, the one with which the blend goes on.
fn resumed(site: &Site, exit: Link, entries: &[Link], size: Size) -> Option<Link> {
    // A straight edge does not come round to its own start.
    let can_follow = |entry: &&Link| **entry != exit || !site.edge(exit.edge).path.is_line();
    entries.iter().find(can_follow)?;
    let course = Course::around(Rolling::of(site, exit, size), site.point(exit, 1.0), None).ok()?;
    let end = course.locate(site.point(exit, 1.0), 0.0)?;
    let ahead = |&entry: &Link| {
        let point = site.point(entry, 0.0);
        let t = course.locate(point, end + course.period().map_or(0.0, |period| period / 2.0))?;
        let is_on_course = (course.at(t)?.crease - point).norm() <= 1e3 * site.tolerance;
        (t > end + site.tolerance && is_on_course).then_some((t, entry))
    };
    let (start, entry) = entries.iter().filter(can_follow).filter_map(ahead).min_by(|a, b| a.0.total_cmp(&b.0))?;
    // Under a shallow notch some of the stock runs on, and must be rounded too.
    let is_notch = |step: u32| {
        let section = course.at(end + (start - end) * (f64::from(step) + 0.437) / f64::from(GAP_STEPS));
        let is_stock =
            section.map(|section| section.probes(size).map(|probe| site.is_stock(probe, exit.is_convex, &[])));
        is_stock.is_some_and(|is_stock| is_stock.contains(&true) && is_stock.contains(&false))
    };
    (start - end <= SHORT_GAP * course.at(end)?.width() || (0..GAP_STEPS).all(is_notch)).then_some(entry)
}
