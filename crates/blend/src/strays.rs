//! Sparing stock that a filler reaches, but that is not along its edge: a second plate behind a thin one, or the bore of
//! a pipe that stands in a fillet.
//!
//! What the filler would take is built as a solid of its own. Any lump of that without the sharp edge is left out, by
//! the faces that bound it.

use std::sync::Arc;

use quadra_geometry::{Aabb, Vec3};
use quadra_solid::{Model, Solid};
use quadra_topology::{Sets, Topology};

use crate::draft::Draft;
use crate::region::{Region, Source, Wall};
use crate::site::{Site, Support};

/// A lump with a hollow side is left out in several goes.
const MOST_ROUNDS: usize = 6;

/// A connected part of what a filler takes.
#[derive(Default)]
struct Lump {
    volume: f64,
    has_edge: bool,
    /// The solid's own faces around it.
    supports: Vec<Support>,
    /// A point of each of its faces and edges.
    points: Vec<Vec3>,
    bounds: Option<Aabb>,
}

impl Draft {
    /// `None` if some cannot be spared.
    pub fn spare_strays(&mut self, site: &Site, stock: &Region, probes: &[Vec3]) -> Option<()> {
        let is_gap = |&probe: &Vec3| !stock.holds(site.model, probe) && self.region.holds(site.model, probe);
        // With no gap in it, the stock is all one piece.
        if self.links.is_empty()
            || stock.assuming(&self.sides.concat()).as_constant().is_some()
            || !probes.iter().any(is_gap)
        {
            return Some(());
        }
        for _ in 0..MOST_ROUNDS {
            let (wanted, strays): (Vec<Lump>, Vec<Lump>) =
                self.lumps(site, stock)?.into_iter().partition(|lump| lump.has_edge);
            if strays.is_empty() || wanted.is_empty() {
                return Some(());
            }
            for stray in strays {
                let behind = Region::all(stray.supports.iter().map(|&support| Wall::of(support).into_face()));
                let is_safe = |region: &Region| {
                    let is_well_within =
                        |&point: &Vec3| stray.supports.iter().all(|&own| site.depth(own, point) > site.tolerance);
                    wanted
                        .iter()
                        .flat_map(|lump| &lump.points)
                        .all(|point| !is_well_within(point) || !region.holds(site.model, *point))
                };
                let Aabb { low, high } = stray.bounds?.grown(0.01 * self.width);
                let around =
                    (0..3).flat_map(|k| [Wall::ahead(low, Vec3::ith(k, 1.0)), Wall::ahead(high, Vec3::ith(k, -1.0))]);
                let spared = [behind.clone(), behind.and(Region::all(around))].into_iter().find(is_safe)?;
                self.region = self.region.clone().and(spared.negated());
            }
        }
        None
    }

    fn lumps(&self, site: &Site, stock: &Region) -> Option<Vec<Lump>> {
        let taken = self.region.clone().and(stock.clone()).mapped(&|wall| wall.clone().into_face().into());
        let (primitive, sources) = self.primitive(site, "", &taken);
        let model = Arc::new(Model::new(&Solid::primitive(primitive)).ok()?);
        let topology = Topology::of(model.clone()).ok()?;
        let own_sheet = |face: u32| {
            let patches = model.patches(topology.faces()[face as usize].sheet).iter();
            patches
                .map(|patch| &sources[patch.face as usize])
                .find_map(|own| if let Source::Model(sheet) = own { Some(*sheet) } else { None })
        };
        let side_of =
            |face: u32| self.sides.iter().position(|side| side.iter().any(|own| Some(own.sheet) == own_sheet(face)));
        let mut sets = Sets::new(topology.faces().len());
        for [a, b] in topology.edges().iter().map(|edge| topology.faces_of(edge)) {
            sets.join(a, b);
        }
        let mut lumps: Vec<Lump> = topology.faces().iter().map(|_| Lump::default()).collect();
        for edge in topology.edges() {
            let (faces, bounds) = (topology.faces_of(edge), edge.path.bounds(edge.range));
            let lump = &mut lumps[sets.find(faces[0]) as usize];
            lump.has_edge |= side_of(faces[0]).zip(side_of(faces[1])).is_some_and(|(a, b)| a != b);
            lump.points.extend([edge.middle(), edge.path.at(edge.range[0])]);
            lump.bounds = Some(lump.bounds.map_or(bounds, |known| known.union(&bounds)));
        }
        for (face, number) in topology.faces().iter().zip(0..) {
            let (lump, point) = (&mut lumps[sets.find(number) as usize], topology.point_on(face));
            lump.volume += face.volume;
            lump.points.push(point);
            if let Some(sheet) = own_sheet(number).filter(|_| side_of(number).is_none()) {
                let is_flipped =
                    model.sheet(face.sheet).normal(point).dot(&site.model.sheet(sheet).normal(point)) < 0.0;
                lump.supports.push(Support { sheet, is_inside: face.faces_out != is_flipped });
            }
        }
        // A void within a lump has a negative volume.
        lumps.retain(|lump| lump.volume > site.tolerance * self.width * self.width);
        Some(lumps)
    }
}
