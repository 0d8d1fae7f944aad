//! A filler on its way to becoming a primitive.

use quadra_geometry::{Aabb, Vec3};
use quadra_solid::{Curve, Joint, Primitive, Zone};

use crate::error::{Failure, Fault};
use crate::region::{Region, Source, Wall};
use crate::site::{Link, Site, Support};

/// A sheet that a blend's surface runs on into smoothly, as a [`Joint`] has it.
#[derive(Clone)]
pub(crate) struct Tangency {
    pub source: Source,
    pub curve: Option<Curve>,
    pub is_inside: Option<bool>,
}

impl Tangency {
    /// With one of the faces that are blended.
    pub fn with(support: Support, curve: Option<Curve>) -> Tangency {
        Tangency { source: Source::Model(support.sheet), curve, is_inside: Some(support.is_inside) }
    }
}

pub(crate) struct Draft {
    /// The blend's own surface.
    pub face: Wall,
    pub region: Region,
    pub bounds: Aabb,
    pub joints: Vec<Tangency>,
    /// The faces that it covers. Those of one side run on into each other.
    pub sides: Vec<Vec<Support>>,
    /// Where it runs on past one of those sides into an inner mitre, and so is not trimmed by it.
    pub mitres: Vec<(usize, Region)>,
    /// The sharp edges that it covers.
    pub links: Vec<Link>,
    pub blamed: Link,
    /// Points spread through it, or near it.
    pub probes: Vec<Vec3>,
    /// Points just within its free ends, at which it must change nothing.
    pub idle: Vec<Vec3>,
    pub width: f64,
}

impl Draft {
    /// Fitted to the other features that it meets.
    pub fn finished(mut self, site: &Site) -> Result<Draft, Failure> {
        let formula = site.model.pruned(site.model.formula(), &Zone::of_box(&self.bounds));
        let solid = Region::of(formula.ops());
        let stock = if self.blamed.is_convex { solid } else { solid.negated() };
        let mut probes = [&self.probes[..], &self.idle].concat();
        for side in 0..self.sides.len() {
            self.trim(site, &stock, side, &mut probes);
        }
        self.spare_strays(site, &stock, &probes).ok_or(site.failure(Fault::Intrudes, self.blamed, 0.5))?;
        // A face that also trims it is crossed after all.
        let faces: Vec<Source> =
            self.region.walls().into_iter().filter(|wall| wall.is_face).map(|wall| wall.source.clone()).collect();
        self.joints.retain(|joint| joint.curve.is_some() || faces.iter().all(|face| !face.is(&joint.source)));
        match self.idle.iter().find(|&&point| self.region.holds(site.model, point) && stock.holds(site.model, point)) {
            Some(&place) => Err(Failure { fault: Fault::Unended, edge: self.blamed.edge, place }),
            None => Ok(self),
        }
    }

    pub fn is_cut_by_general_blend(&self, site: &Site) -> bool {
        let is_general = |sheet: u32| site.model.sheet(sheet).tube().is_some();
        self.region
            .walls()
            .iter()
            .any(|wall| wall.is_face && matches!(wall.source, Source::Model(own) if is_general(own)))
    }

    /// The primitive of a region, with this one's surface, joints and bounds. Also the source of each of its sheets.
    pub fn primitive(&self, site: &Site, kind: &'static str, region: &Region) -> (Primitive, Vec<Source>) {
        let is_same = |a: &Wall, b: &Wall| {
            a.source.is(&b.source) && a.is_face == b.is_face && (!a.is_face || a.is_inside == b.is_inside)
        };
        let partners: Vec<Wall> = self
            .joints
            .iter()
            .map(|own| Wall { source: own.source.clone(), is_inside: true, is_face: false })
            .collect();
        let mut walls = vec![&self.face];
        for wall in region.walls().into_iter().chain(&partners) {
            walls.extend(walls.iter().all(|known| !is_same(known, wall)).then_some(wall));
        }
        walls.sort_by_key(|wall| !wall.is_face);
        let number = |wall: &Wall| walls.iter().position(|known| is_same(known, wall)).unwrap_or_default();
        let joints = partners.iter().zip(&self.joints).map(|(wall, joint)| Joint {
            sheet: number(wall),
            curve: joint.curve,
            is_inside: joint.is_inside,
        });
        let sheets = walls.iter().map(|wall| wall.source.sheet(site.model).clone()).collect();
        let faces = walls.iter().filter(|wall| wall.is_face).count();
        let primitive = Primitive::filler(kind, sheets, faces, &region.formula(&number), joints.collect(), self.bounds);
        (primitive, walls.iter().map(|wall| wall.source.clone()).collect())
    }
}
