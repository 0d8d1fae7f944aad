//! The balls in which fillets meet.
//!
//! A ball that touches three faces rounds their corner. Where more faces meet and no one ball touches them all, it rolls
//! from each such place to the next, along an edge that the solid does not have. A ball also stays in one place while
//! it turns round the end of an earlier fillet of its own radius.

use quadra_geometry::{Aabb, Surface, Vec3, reject};

use crate::Size;
use crate::course::{Course, Rolling};
use crate::draft::{Draft, Tangency};
use crate::error::{Failure, Fault};
use crate::plan::{End, Part, Plan, Stretch};
use crate::region::{Region, Source, Wall};
use crate::site::{Link, SMOOTH, Site, Support};

/// A corner's filler is kept within a ball that is this much wider than it needs.
const CAP: f64 = 1.07;
/// A ball touches a face if it is within this many tolerances of doing so.
const TOUCHING: f64 = 4.0;

pub(crate) struct Ball {
    pub face: Wall,
    center: Vec3,
    radius: f64,
    /// The faces that it touches. Those of one side run on into each other.
    sides: Vec<Vec<Support>>,
    /// The planes at which the fillets around it end.
    walls: Vec<Wall>,
    /// Points of the sharp edges that it covers.
    creases: Vec<Vec3>,
    links: Vec<Link>,
    /// The numbers of those that end in it.
    pub stretches: Vec<usize>,
}

impl Ball {
    fn new(center: Vec3, radius: f64, supports: Vec<Support>, creases: Vec<Vec3>, links: &[Link]) -> Ball {
        let face = Wall::divider(Surface::Sphere { center, radius }, false).into_face();
        let sides = supports.into_iter().map(|support| vec![support]).collect();
        Ball { face, center, radius, sides, walls: Vec::new(), creases, links: links.to_vec(), stretches: Vec::new() }
    }

    /// If one face of these links is a tube that the ball just fills, and ends aslant: the ball at that end.
    pub fn pivot(site: &Site, links: &[Link], size: Size) -> Option<Result<Ball, Failure>> {
        let (Size::Fillet(radius), supports, start) = (size, site.supports(links[0]), site.point(links[0], 0.5)) else {
            return None;
        };
        let is_filled = |support: Support| match site.sheet(support).surface {
            Surface::Cylinder { radius: own, .. } | Surface::Torus { minor: own, .. } => {
                site.sheet(support).is_natural() && support.is_inside && (own - radius).abs() <= site.tolerance
            }
            Surface::Plane { .. } | Surface::Cone { .. } | Surface::Sphere { .. } => false,
        };
        let side = supports.iter().position(|&support| is_filled(support))?;
        let (tube, other) = (site.sheet(supports[side]), supports[1 - side]);
        // The nearest point of the tube's own spine, and its direction there.
        let on_spine = |point: Vec3| match tube.surface {
            Surface::Torus { center, axis, major, .. } => {
                let radial = reject(point - center, axis).normalize();
                (center + radial * major, axis.cross(&radial))
            }
            _ => (point - reject(point - tube.placement().0, tube.placement().1), tube.placement().1),
        };
        let center = site.solved(on_spine(start).0, |at| {
            let ((spine, along), foot) = (on_spine(at), site.foot(other, at, start)?);
            let across = quadra_geometry::perpendicular(along);
            let [first, second] = [across, along.cross(&across)].map(|way| ((at - spine).dot(&way), way));
            (foot.inward.dot(&along).abs() > SMOOTH).then_some([first, second, (foot.depth - radius, foot.inward)])
        });
        let ball = center.map(|center| {
            let creases =
                links.iter().flat_map(|&link| (0..=16).map(move |step| site.point(link, f64::from(step) / 16.0)));
            let (mut ball, along) =
                (Ball::new(center, radius, supports.into(), creases.collect(), links), on_spine(center).1);
            ball.walls.push(Wall::ahead(center, along * -along.dot(&site.inward(other, start)).signum()));
            ball
        });
        Some(ball.ok_or(site.failure(Fault::NoRoom, links[0], 0.5)))
    }

    /// Whether it touches a face along a circle, as it does a tube that it fills, and not just at a point.
    fn touches_all_round(&self, site: &Site, support: Support) -> bool {
        let (sheet, near) = (site.sheet(support), TOUCHING * site.tolerance);
        let (origin, axis) = sheet.placement();
        let off_axis = reject(self.center - origin, axis).norm();
        match sheet.surface {
            Surface::Plane { .. } | Surface::Sphere { .. } => false,
            Surface::Cylinder { .. } | Surface::Cone { .. } => off_axis <= near,
            Surface::Torus { minor, .. } => off_axis <= near || (minor - self.radius).abs() <= near,
        }
    }

    /// `neighbours` are the surfaces of the fillets that end in it.
    pub fn draft(&self, site: &Site, neighbours: impl Iterator<Item = Source>) -> Draft {
        let reach = CAP * self.creases.iter().map(|crease| (crease - self.center).norm()).fold(self.radius, f64::max);
        let cap = Wall::divider(Surface::Sphere { center: self.center, radius: reach }, true);
        let supports = self.sides.concat();
        let sides = self.sides.iter().map(|side| Region::any(side.iter().copied().map(Wall::of)));
        let middle = self.creases.iter().sum::<Vec3>() / self.creases.len() as f64;
        let probes = self.creases.iter().flat_map(|crease| {
            let outer = crease.lerp(&middle, 0.1);
            [0.1, 0.9].map(|share| outer.lerp(&(self.center + (outer - self.center).normalize() * self.radius), share))
        });
        let own = Aabb::of_points(self.creases.iter().copied().chain([self.center]));
        let is_flat = self.walls.len() > 2 && supports.iter().all(|&support| site.sheet(support).is_plane());
        let contacts = supports.iter().map(|&support| self.center - site.inward(support, self.center) * self.radius);
        let bounds = if is_flat {
            own.union(&Aabb::of_points(contacts))
        } else {
            Aabb::around(self.center, Vec3::repeat(reach))
        };
        Draft {
            face: self.face.clone(),
            region: Region::all(sides)
                .and(Region::all(self.walls.iter().cloned().chain((!is_flat).then_some(cap))))
                .and(self.face.clone()),
            bounds,
            joints: supports
                .iter()
                .filter(|&&support| !self.touches_all_round(site, support))
                .map(|&support| Tangency::with(support, None))
                .chain(neighbours.map(|source| Tangency { source, curve: None, is_inside: None }))
                .collect(),
            sides: self.sides.clone(),
            links: self.links.clone(),
            blamed: self.links[0],
            probes: probes.collect(),
            mitres: Vec::new(),
            idle: Vec::new(),
            width: reach,
        }
    }
}

impl Plan<'_> {
    /// At each vertex where three fillets or more end, and no edge stays sharp.
    pub fn add_corners(&mut self) -> Result<(), Failure> {
        let (site, Size::Fillet(radius)) = (self.site, self.size) else { return Ok(()) };
        let mut vertices: Vec<u32> = self.exits.keys().map(|&exit| site.head(exit)).collect();
        vertices.sort_unstable();
        vertices.dedup();
        for vertex in vertices {
            let links: Vec<Link> = site.links_at(vertex).collect();
            let ends: Option<Vec<(usize, usize)>> = links.iter().map(|&link| self.end_along(link)).collect();
            if let Some(ends) = ends.filter(|ends| ends.len() > 2) {
                self.add_corner(vertex, &links, &ends, radius).ok_or(site.failure(Fault::NoCorner, links[0], 0.0))?;
            }
        }
        Ok(())
    }

    fn add_corner(&mut self, vertex: u32, links: &[Link], ends: &[(usize, usize)], radius: f64) -> Option<()> {
        let (site, first, corner) = (self.site, self.balls.len(), self.site.vertex(vertex));
        let supports = site.supports_at(vertex, links[0].is_convex);
        let count = supports.len();
        for three in (0..count).flat_map(|c| (0..c).flat_map(move |b| (0..b).map(move |a| [a, b, c]))) {
            let Some(center) = touching(site, three.map(|k| supports[k]), corner, radius) else { continue };
            let room = |&support: &Support| site.foot(support, center, corner).map_or(0.0, |foot| foot.depth) - radius;
            let is_new =
                self.balls[first..].iter().all(|ball| (ball.center - center).norm() > TOUCHING * site.tolerance);
            if is_new && supports.iter().all(|support| room(support) >= -TOUCHING * site.tolerance) {
                let touched = supports.iter().filter(|support| room(support) <= TOUCHING * site.tolerance);
                self.balls.push(Ball::new(center, radius, touched.copied().collect(), vec![corner], links));
            }
        }
        let balls = first..self.balls.len();
        for &(stretch, end) in ends {
            let faces = self.stretches[stretch].rolling.faces;
            let ball =
                balls.clone().find(|&ball| faces.iter().all(|face| self.balls[ball].sides.concat().contains(face)))?;
            self.end_in_ball((stretch, end), ball)?;
        }
        for (a, b) in balls.clone().flat_map(|b| (first..b).map(move |a| (a, b))) {
            let shared: Vec<Support> = self.balls[a]
                .sides
                .concat()
                .into_iter()
                .filter(|own| self.balls[b].sides.concat().contains(own))
                .collect();
            let Ok(faces) = <[Support; 2]>::try_from(shared) else { continue };
            let rolling = Rolling { faces, crease: faces, ..Rolling::of(site, links[0], self.size) };
            let is_forward = rolling.heading(corner).dot(&(self.balls[b].center - self.balls[a].center)) > 0.0;
            self.stretches.push(Stretch::new(rolling, Course::around(rolling, corner, None).ok()?, [0.0; 2], links[0]));
            for (end, ball) in if is_forward { [a, b] } else { [b, a] }.into_iter().enumerate() {
                self.end_in_ball((self.stretches.len() - 1, end), ball)?;
            }
        }
        Some(())
    }

    /// Ends a stretch where its spine reaches the ball's centre.
    pub fn end_in_ball(&mut self, (stretch, end): (usize, usize), number: usize) -> Option<()> {
        self.balls[number].stretches.push(stretch);
        let (site, stretch, ball) = (self.site, &mut self.stretches[stretch], &mut self.balls[number]);
        let [left, right] = stretch.rolling.faces.map(|support| site.foot(support, ball.center, ball.creases[0]));
        let t = stretch.course.locate((left?.point + right?.point) / 2.0, stretch.range[end])?;
        let section = stretch.course.at(t).filter(|own| (own.spine - ball.center).norm() <= 1e3 * site.tolerance)?;
        (stretch.range[end], stretch.ends[end]) = (t, End::Joined(Part::Ball(number), section));
        ball.walls.push(Wall::ahead(section.spine, section.tangent * [-1.0, 1.0][end]));
        ball.creases.push(section.crease);
        // Round the end of a tube, it also covers some of the faces that the tube runs on into.
        let (own, faces) = (ball.sides.concat(), stretch.rolling.faces);
        if let Some(side) = faces.iter().position(|face| !own.contains(face)) {
            ball.sides.iter_mut().find(|supports| !supports.contains(&faces[1 - side]))?.push(faces[side]);
        }
        Some(())
    }
}

/// The centre of the ball that touches three faces near their corner.
fn touching(site: &Site, supports: [Support; 3], corner: Vec3, radius: f64) -> Option<Vec3> {
    let start = site.solved(corner, |at| {
        Some(supports.map(|own| site.inward(own, corner)).map(|inward| ((at - corner).dot(&inward) - radius, inward)))
    })?;
    site.solved(start, |at| {
        let [a, b, c] =
            supports.map(|support| site.foot(support, at, corner).map(|foot| (foot.depth - radius, foot.inward)));
        Some([a?, b?, c?])
    })
}
