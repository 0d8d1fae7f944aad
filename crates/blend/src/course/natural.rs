//! Blends whose two faces share a direction or an axis. One section, slid or turned, then gives all the others, and
//! every surface is a plane, cylinder, cone, sphere or torus.

use std::f64::consts::{PI, TAU};

use quadra_geometry::{Aabb, Line, Surface, Vec2, Vec3};
use quadra_solid::{Curve, Meridian, Symmetry};
use quadra_topology::unwrapped;

use super::traces::Trace;
use super::{Body, Rolling, Section};
use crate::Size;
use crate::draft::Tangency;
use crate::error::Fault;
use crate::region::{Region, Wall};
use crate::site::{SMOOTH, Support};

/// Between curved faces, a filler is kept within a circle that is this much wider than it needs.
const CAP: f64 = 1.07;
/// A line that leans less than this sweeps a plane or a cylinder, since a cone's apex would be too far off to be exact.
const LEAST_LEAN: f64 = 1e-9;

/// Its parameter is the length along the crease.
pub(crate) struct Natural {
    frame: Frame,
    size: Size,
    faces: [Support; 2],
    is_flat: bool,
    spine: Vec2,
    contacts: [Vec2; 2],
    crease: Vec2,
}

/// The plane of the section at 0. If it turns, that is about its y, and x is the distance from there.
#[derive(Clone, Copy)]
struct Frame {
    origin: Vec3,
    x: Vec3,
    y: Vec3,
    tangent: Vec3,
    /// Of the crease, if it turns.
    radius: Option<f64>,
    tolerance: f64,
}

impl Frame {
    /// Through a point of the crease, if the faces have a symmetry in common.
    fn of(rolling: &Rolling, seed: Vec3) -> Option<Frame> {
        let (site, heading) = (rolling.site, rolling.heading(seed));
        let (tolerance, angle) = (site.tolerance, site.tolerance / site.size());
        let sheets =
            [rolling.faces, rolling.crease].concat().into_iter().map(|support| site.sheet(support)).collect::<Vec<_>>();
        sheets.iter().all(|sheet| sheet.is_natural()).then_some(())?;
        let with = |symmetry: Symmetry| {
            sheets.iter().filter(move |own| own.traits().symmetry == symmetry).map(|own| own.placement())
        };
        let direction = with(Symmetry::Cylindrical).next().map_or(heading.normalize(), |own| own.1);
        if sheets.iter().all(|sheet| sheet.is_along(direction, angle)) {
            let tangent = direction * direction.dot(&heading).signum();
            let x = quadra_geometry::reject(site.inward(rolling.faces[0], seed), tangent).normalize();
            return Some(Frame { origin: seed, x, y: x.cross(&tangent), tangent, radius: None, tolerance });
        }
        let through_center = with(Symmetry::Spherical).next().and_then(|(center, _)| {
            let others = with(Symmetry::Spherical).filter_map(|other| (other.0 - center).try_normalize(tolerance));
            Some((center, with(Symmetry::Planar).map(|plane| plane.1).chain(others).next()?))
        });
        let (point, direction) = with(Symmetry::Cylindrical).chain(with(Symmetry::Axial)).next().or(through_center)?;
        sheets.iter().all(|sheet| sheet.is_about((point, direction), angle, tolerance)).then_some(())?;
        let offset = Line { point, direction }.offset_of(seed);
        let (x, y) = (offset.normalize(), direction * direction.cross(&offset).dot(&heading).signum());
        Some(Frame { origin: seed - offset, x, y, tangent: y.cross(&x), radius: Some(offset.norm()), tolerance })
    }

    fn flat(&self, vector: Vec3) -> Vec2 {
        Vec2::new(vector.dot(&self.x), vector.dot(&self.y))
    }

    /// The path of a point of the section. Its parameter is a length, or else an angle.
    fn path(&self, point: Vec2) -> Curve {
        let center = self.origin + self.y * point.y;
        match self.radius {
            None => Curve::Line { origin: center + self.x * point.x, direction: self.tangent },
            Some(_) => Curve::Ellipse { center, u: self.x * point.x, v: self.tangent * point.x },
        }
    }

    /// `seed` is a point of the section's plane that is near the support.
    fn trace(&self, rolling: &Rolling, support: Support, seed: Vec3) -> Trace {
        let (sheet, place) = (rolling.site.sheet(support), self.flat(seed - self.origin));
        let (normal, level) = (self.flat(sheet.normal(seed)).normalize(), sheet.level(seed));
        let radius = match sheet.traits().meridian {
            Meridian::Round { minor, .. } => minor,
            Meridian::Straight { radius, .. } if self.radius.is_none() => radius,
            Meridian::None | Meridian::Straight { .. } | Meridian::Tracked { .. } => {
                return Trace::Line {
                    point: place - normal * level,
                    inward: if support.is_inside { -normal } else { normal },
                };
            }
        };
        Trace::Circle { center: place - normal * (level + radius), radius, is_inside: support.is_inside }
    }

    /// What the inner side of a trace sweeps.
    fn swept(&self, trace: Trace) -> Wall {
        let placed = |point: Vec2| self.origin + self.x * point.x + self.y * point.y;
        let (on_axis, axis) = (|height: f64| self.origin + self.y * height, self.y);
        match (trace, self.radius) {
            (Trace::Line { point, inward }, None) => Wall::ahead(placed(point), self.x * inward.x + self.y * inward.y),
            (Trace::Circle { center, radius, is_inside }, None) => {
                Wall::divider(Surface::Cylinder { point: placed(center), axis: self.tangent, radius }, is_inside)
            }
            (Trace::Line { point, inward }, Some(_)) if inward.x.abs() < LEAST_LEAN => {
                Wall::ahead(on_axis(point.y), axis * inward.y.signum())
            }
            (Trace::Line { point, inward }, Some(_)) if inward.y.abs() < LEAST_LEAN => {
                Wall::divider(Surface::Cylinder { point: on_axis(point.y), axis, radius: point.x }, inward.x < 0.0)
            }
            (Trace::Line { point, inward }, Some(_)) => {
                let (apex, axis) =
                    (on_axis(point.y + point.x * inward.x / inward.y), axis * -(inward.x * inward.y).signum());
                Wall::divider(Surface::Cone { apex, axis, sin: inward.y.abs(), cos: inward.x.abs() }, inward.x < 0.0)
            }
            (Trace::Circle { center, radius, is_inside }, Some(_)) if center.x.abs() <= self.tolerance => {
                Wall::divider(Surface::Sphere { center: on_axis(center.y), radius }, is_inside)
            }
            (Trace::Circle { center, radius, is_inside }, Some(_)) => Wall::divider(
                Surface::Torus { center: on_axis(center.y), axis, major: center.x, minor: radius },
                is_inside,
            ),
        }
    }
}

impl Natural {
    /// `None` if the blend is not natural. `seed` is near the crease.
    pub fn through(rolling: &Rolling, seed: Vec3) -> Option<Result<Natural, Fault>> {
        let [left, right] = rolling.crease.map(|support| rolling.site.inward(support, seed));
        if (left + right).norm() < SMOOTH {
            return Some(Err(Fault::Cusp));
        }
        let frame = Frame::of(rolling, seed)?;
        Some(Natural::in_frame(rolling, frame, seed).ok_or(Fault::NoRoom))
    }

    fn in_frame(rolling: &Rolling, frame: Frame, seed: Vec3) -> Option<Natural> {
        let [traces, sides] =
            [rolling.faces, rolling.crease].map(|pair| pair.map(|own| frame.trace(rolling, own, seed)));
        let (place, slack) = (frame.flat(seed - frame.origin), frame.tolerance);
        let best =
            |points: [Vec2; 2], merit: &dyn Fn(Vec2) -> f64| points[usize::from(merit(points[1]) > merit(points[0]))];
        let crease = best(sides[0].crossings(&sides[1], slack)?, &|point| -(point - place).norm());
        let (spine, contacts) = match rolling.size {
            Size::Fillet(radius) => {
                let turn = |at: Vec2| traces[0].inward(at).perp(&traces[1].inward(at));
                let centers = traces[0].offset(radius, slack)?.crossings(&traces[1].offset(radius, slack)?, slack)?;
                // At the other crossing the faces turn the other way, as they do at their other edge.
                let center = best(centers, &|at| turn(at) * turn(crease));
                (turn(center).abs() > SMOOTH.min(turn(crease).abs() / 2.0)).then_some(())?;
                (center, traces.map(|trace| center - trace.inward(center) * radius))
            }
            Size::Chamfer(sizes) => {
                let [left, right] = [0, 1].map(|side| {
                    let away = frame.flat(rolling.away(side, seed, frame.tangent));
                    let reach = Trace::Circle { center: crease, radius: sizes[side], is_inside: true };
                    Some(best(traces[side].crossings(&reach, slack)?, &|point| point.dot(&away)))
                });
                (crease, [left?, right?])
            }
        };
        let crosses_axis =
            frame.radius.is_some() && [spine, contacts[0], contacts[1]].iter().any(|point| point.x < -slack);
        let is_flat = traces.iter().all(|trace| matches!(trace, Trace::Line { .. }));
        (!crosses_axis).then_some(Natural {
            frame,
            size: rolling.size,
            faces: rolling.faces,
            is_flat,
            spine,
            contacts,
            crease,
        })
    }

    pub fn period(&self) -> Option<f64> {
        self.frame.radius.map(|radius| TAU * radius)
    }

    /// Of the paths of its points.
    fn own_parameter(&self, t: f64) -> f64 {
        t / self.frame.radius.unwrap_or(1.0)
    }

    pub fn at(&self, t: f64) -> Section {
        let (at, u) = (|point: Vec2| self.frame.path(point).at(self.own_parameter(t)), self.own_parameter(t));
        let tangent = self.frame.path(self.crease).velocity(u).normalize();
        Section { spine: at(self.spine), tangent, contacts: self.contacts.map(at), crease: at(self.crease) }
    }

    pub fn locate(&self, point: Vec3, near: f64) -> f64 {
        let (Frame { x, tangent, .. }, offset) = (self.frame, point - self.frame.origin);
        let turned = |radius: f64| radius * unwrapped(offset.dot(&tangent).atan2(offset.dot(&x)), near / radius);
        self.frame.radius.map_or(offset.dot(&tangent), turned)
    }

    /// The radius of a circle about the spine that keeps the filler from the far side of a curved face.
    fn cap(&self, is_plain: bool) -> Option<f64> {
        (!self.is_flat || !is_plain).then(|| CAP * (self.crease - self.spine).norm().max(self.size.most()))
    }

    pub fn body(&self, is_plain: bool) -> Body {
        let (Natural { frame, spine, contacts, .. }, mut rails) = (self, Vec::new());
        let side_of = |from: Vec2, to: Vec2, inner: Vec2| {
            let normal = Vec2::new(from.y - to.y, to.x - from.x).normalize();
            frame.swept(Trace::Line { point: (from + to) / 2.0, inward: normal * normal.dot(&(inner - from)).signum() })
        };
        let (face, mut walls) = match self.size {
            Size::Chamfer(_) => (side_of(contacts[0], contacts[1], self.crease), Vec::new()),
            Size::Fillet(radius) => {
                let rail = |side: usize| {
                    Some(frame.path(contacts[side])).filter(|rail| rail.velocity(0.0).norm() > frame.tolerance)
                };
                rails.extend([0, 1].map(|side| Tangency::with(self.faces[side], rail(side))));
                // A side of the sector that lies along the axis leaves nothing out.
                let sides =
                    (0..2).filter(|&side| frame.radius.is_none() || spine.x.max(contacts[side].x) > frame.tolerance);
                let sector = sides.map(|side| side_of(*spine, contacts[side], contacts[1 - side]));
                (frame.swept(Trace::Circle { center: *spine, radius, is_inside: false }), sector.collect())
            }
        };
        walls.extend(
            self.cap(is_plain).map(|radius| frame.swept(Trace::Circle { center: *spine, radius, is_inside: true })),
        );
        let face = face.into_face();
        Body { region: Region::all(walls).and(face.clone()), face, rails }
    }

    pub fn bounds(&self, range: [f64; 2], is_plain: bool) -> Aabb {
        let mut corners = vec![self.contacts[0], self.contacts[1], self.crease];
        match (self.cap(is_plain), self.size) {
            (None, _) => {}
            (Some(radius), Size::Chamfer(_)) => {
                corners.extend(
                    [(-1.0, -1.0), (-1.0, 1.0), (1.0, -1.0), (1.0, 1.0)]
                        .map(|(x, y)| self.spine + Vec2::new(x, y) * radius),
                );
            }
            (Some(radius), Size::Fillet(_)) => {
                let [first, last] =
                    self.contacts.map(|contact| (contact - self.spine).y.atan2((contact - self.spine).x));
                let step = unwrapped(last - first, 0.0) / 4.0;
                let around = (0..=4).map(|k| (first + step * f64::from(k)).sin_cos());
                corners
                    .extend(around.map(|(sin, cos)| self.spine + Vec2::new(cos, sin) * (radius / (step / 2.0).cos())));
            }
        }
        let swept = |corner: Vec2| self.frame.path(corner).bounds(range.map(|t| self.own_parameter(t)));
        corners.into_iter().map(swept).fold(Aabb::EMPTY, |all, own| all.union(&own))
    }

    /// Between the walls of two sections that are this far apart.
    pub fn wedge(&self, walls: [Wall; 2], length: f64) -> Region {
        if self.frame.radius.is_some() && self.own_parameter(length) > PI {
            Region::any(walls)
        } else {
            Region::all(walls)
        }
    }

    pub fn past(&self, ahead: Wall, t: f64, limit: f64) -> Region {
        if self.frame.radius.is_none() {
            return ahead.into();
        }
        let last = self.at(limit);
        self.wedge([ahead, Wall::ahead(last.spine, last.tangent * (t - limit).signum())], (limit - t).abs())
    }
}
