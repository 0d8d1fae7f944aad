//! Trimming a filler where one of its faces gives out under it, as at a hole or at the side of a plate.
//!
//! There the stock goes on beyond the face's sheet. The solid's own formula, taken just beyond that sheet, says where.
//! It also holds off the sheet, so it carries the neighbouring faces on through the filler. Any sheet that is not needed
//! to outline the face is left out of it, so that the result does not depend on how the solid was written.

use quadra_geometry::Vec3;
use quadra_solid::Sheet;
use quadra_topology::{Edge, Path};

use crate::draft::Draft;
use crate::region::{Region, Source};
use crate::site::{Site, Support};

/// The two sides of an edge are tried this share of the model's size from it, or of the filler's width if that is less.
/// Even a face that is tangent there has then parted from its neighbour by more than rounding.
const ASIDE: (f64, f64) = (1e-5, 1e-2);
/// An edge is tried in at least so many places, and a traced one in so many for each unit of its parameter.
const STEPS: (u32, f64) = (4, 48.0);

impl Draft {
    /// Adds points of the filler that lie just off the edges of this side's faces to `probes`.
    pub fn trim(&mut self, site: &Site, stock: &Region, side: usize, probes: &mut Vec<Vec3>) {
        let (own, model) = (&self.sides[side], site.model);
        let beyond: Vec<Support> = own.iter().map(|support| support.opposite()).chain(self.sides.concat()).collect();
        let spared = stock.assuming(&beyond);
        if spared.as_constant() == Some(false) && stock.assuming(&self.sides.concat()).as_constant() == Some(true) {
            return;
        }
        let unmitred =
            Region::any(self.mitres.iter().filter(|mitre| mitre.0 == side).map(|mitre| mitre.1.clone())).negated();
        let (footprint, step) = (
            self.region.clone().and(unmitred.clone()).assuming(own),
            (ASIDE.0 * site.size()).min(ASIDE.1 * self.width),
        );
        let (mut samples, mut neighbours) = (Vec::new(), Vec::new());
        for number in site
            .edges_near(&self.bounds)
            .into_iter()
            .filter(|&number| self.links.iter().all(|link| link.edge != number))
        {
            let edge = site.edge(number);
            if edge.uses.iter().all(|used| own.iter().any(|support| support.sheet == used.sheet)) {
                continue;
            }
            for &support in own.iter().filter(|own| edge.uses.iter().any(|used| used.sheet == own.sheet)) {
                let (sheet, known) = (site.sheet(support), samples.len());
                samples.extend(beside(site, edge, sheet, &footprint, step));
                probes.extend(
                    samples[known..].iter().map(|&point| point + site.inward(support, point) * (8.0 * site.tolerance)),
                );
                neighbours.extend(edge.uses.iter().map(|used| used.sheet).filter(|_| samples.len() > known));
            }
        }
        // Where faces run on into each other, a point of one's sheet may be over the next face, and then says nothing.
        let is_telling = |support: Support, point: Vec3| {
            let [within, beyond] =
                [support, support.opposite()].map(|side| site.is_stock(point, self.blamed.is_convex, &[side]));
            within != beyond
        };
        for &support in own {
            let projected = probes.iter().map(|&probe| site.sheet(support).projected(probe));
            samples.extend(
                projected
                    .filter(|&point| footprint.holds(model, point) && (own.len() == 1 || is_telling(support, point))),
            );
        }
        if !samples.iter().any(|&point| spared.holds(model, point)) {
            return;
        }
        self.region = self.region.clone().and(simplified(site, spared, &samples, &neighbours).and(unmitred).negated());
    }
}

/// Points of a sheet on both sides of an edge, in each part of that edge which lies within a footprint.
fn beside(site: &Site, edge: &Edge, sheet: &Sheet, footprint: &Region, step: f64) -> Vec<Vec3> {
    let [from, to] = edge.range;
    let count = if let Path::Traced(_) = edge.path { (STEPS.1 * (to - from)).ceil() as u32 } else { 0 }.max(STEPS.0);
    let mut stops: Vec<f64> = (0..=count).map(|rank| from + (to - from) * f64::from(rank) / f64::from(count)).collect();
    if let Path::Conic(curve) = &edge.path {
        let crossings = |wall: &crate::region::Wall| {
            wall.source.sheet(site.model).cut_within(curve, edge.range, site.tolerance).crossings
        };
        stops.extend(footprint.walls().into_iter().flat_map(crossings));
        stops.sort_unstable_by(f64::total_cmp);
    }
    let sides = |part: &[f64]| {
        let u = part[0] + 0.437 * (part[1] - part[0]);
        let (point, is_long) = (edge.path.at(u), (edge.path.at(part[1]) - edge.path.at(part[0])).norm() > step);
        let across = sheet.normal(point).cross(&edge.path.direction(u)) * step;
        [across, -across].map(|across| is_long.then(|| sheet.projected(point + across)))
    };
    stops.windows(2).flat_map(sides).flatten().filter(|&point| footprint.holds(site.model, point)).collect()
}

/// The same at all the samples, without each sheet that does not pass between them, or is not needed and is no `neighbour`.
fn simplified(site: &Site, region: Region, samples: &[Vec3], neighbours: &[u32]) -> Region {
    let number = |wall: &crate::region::Wall| if let Source::Model(sheet) = wall.source { Some(sheet) } else { None };
    let mut sheets: Vec<u32> = region.walls().into_iter().filter_map(number).collect();
    sheets.sort_unstable();
    sheets.dedup();
    let side = |sheet: u32, point: Vec3| Support { sheet, is_inside: site.model.sheet(sheet).level(point) < 0.0 };
    let (clear, crossing): (Vec<u32>, Vec<u32>) = sheets
        .into_iter()
        .partition(|&sheet| samples.iter().all(|&point| side(sheet, point) == side(sheet, samples[0])));
    let mut region = region.assuming(&clear.into_iter().map(|sheet| side(sheet, samples[0])).collect::<Vec<_>>());
    let values: Vec<bool> = samples.iter().map(|&point| region.holds(site.model, point)).collect();
    for sheet in crossing.into_iter().filter(|sheet| !neighbours.contains(sheet)) {
        let agrees = |simpler: &Region| {
            samples.iter().zip(&values).all(|(&point, &value)| simpler.holds(site.model, point) == value)
        };
        // Each use of it may also just be dropped, as where two operands abut on it.
        let dropped = |value: bool| {
            region
                .mapped(&|wall| if number(wall) == Some(sheet) { Region::constant(value) } else { wall.clone().into() })
        };
        let simpler = [true, false]
            .into_iter()
            .flat_map(|is_inside| [region.assuming(&[Support { sheet, is_inside }]), dropped(is_inside)]);
        region = simpler.into_iter().find(agrees).unwrap_or(region.clone());
    }
    region
}
