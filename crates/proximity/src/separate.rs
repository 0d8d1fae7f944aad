//! The shortest translation that leaves two solids in contact without overlap.

use crate::{Scene, Standing};
use quadra_geometry::contact::{Contact, Pair};
use quadra_geometry::{Mat3, Motion, Vec3};
use quadra_solid::SolidError;

/// The ways out that lean on two or three contacts at once are made from this many of the shallowest.
const WALLS: usize = 28;

/// A tangency of two elements, which near its own shift confines the handle's to one side of a plane.
#[derive(Clone, Copy)]
struct Wall {
    elements: [usize; 2],
    contact: Contact,
}

impl Scene<'_> {
    /// `None` if no shift will do, or either solid has no boundary.
    pub fn touch(&self) -> Result<Option<Vec3>, SolidError> {
        Ok(match self.standing(&Motion::IDENTITY)? {
            Standing::Touching => Some(Vec3::zeros()),
            Standing::Apart => self.shortest_way().map(|across| across * (1.0 - self.gap / across.norm())),
            Standing::Overlapping => self.way_out()?,
        })
    }

    /// The shortest way out ends against one, two or three walls, and is the shortest shift that lies on them all.
    fn way_out(&self) -> Result<Option<Vec3>, SolidError> {
        let (a, b) = (&self.handle.bounds, &self.target.bounds);
        let most = a.union(b).diagonal() + self.gap;
        let mut limit = (a.diagonal().min(b.diagonal()) + self.gap) / 16.0;
        while limit > 0.0 && limit < 4.0 * most {
            let walls = self.walls(Vec3::zeros(), limit);
            let alone = walls.iter().filter(|wall| self.leans_on(wall, Vec3::zeros())).map(|wall| wall.contact.shift);
            let single = self.first_free(alone.collect())?;
            let shorter_than = single.map_or(limit, |shift| shift.norm() - self.slack);
            if let Some(shift) =
                self.first_free(self.corners(&walls, Vec3::zeros(), shorter_than, shorter_than))?.or(single)
            {
                return self.shortened(shift).map(Some);
            }
            limit *= 3.0;
        }
        Ok(None)
    }

    /// From deep in an overlap, the walls that matter are not the shallowest. They are the nearest to a way out.
    fn shortened(&self, mut shift: Vec3) -> Result<Vec3, SolidError> {
        for _ in 0..4 {
            let (length, reach) = (shift.norm() - self.slack, shift.norm() / 4.0);
            let Some(shorter) = self.first_free(self.corners(&self.walls(shift, reach), shift, reach, length))? else {
                break;
            };
            shift = shorter;
        }
        Ok(shift)
    }

    /// The tangencies that a further shift within `limit` can make after `start`, the shortest first. Of equals, the one
    /// along x, y or z.
    fn walls(&self, start: Vec3, limit: f64) -> Vec<Wall> {
        let (mut walls, motion) = (Vec::new(), Motion::translation(start));
        for (_, elements) in self.pairs_within(&motion, limit + self.gap) {
            let contacts = self.solve(elements, &motion, self.gap, Pair::touch).into_iter();
            walls.extend(
                contacts.filter(|contact| contact.shift.norm() <= limit).map(|contact| Wall { elements, contact }),
            );
        }
        walls.sort_by_key(|wall| self.rank(wall.contact.shift));
        walls
    }

    fn rank(&self, shift: Vec3) -> [i64; 4] {
        [shift.norm(), -shift.x, -shift.y, -shift.z].map(|length| (length / self.slack).round() as i64)
    }

    /// Whether the wall's contact, found with the handle shifted by `shift`, is on both solids.
    fn leans_on(&self, wall: &Wall, shift: Vec3) -> bool {
        self.is_real(wall.elements, wall.contact.on_handle - wall.contact.shift - shift, wall.contact.on_target)
    }

    /// The shifts shorter than `limit` that lie on two or three of the walls within `reach` of `start`.
    fn corners(&self, walls: &[Wall], start: Vec3, reach: f64, limit: f64) -> Vec<Vec3> {
        let mut distinct: Vec<Wall> = Vec::new();
        let is_near = |wall: &Wall| {
            let ([i, j], contact) = (wall.elements, &wall.contact);
            let reaches = |bounds: quadra_geometry::Aabb, point| bounds.grown(reach).contains(point);
            reaches(self.handle.elements[i].bounds, contact.on_handle - contact.shift - start)
                && reaches(self.target.elements[j].bounds, contact.on_target)
        };
        let is_usable =
            |wall: &&Wall| wall.contact.shift.norm() < reach && self.can_bear(wall.elements) && is_near(wall);
        let (real, other): (Vec<&Wall>, Vec<&Wall>) =
            walls.iter().filter(is_usable).partition(|wall| self.leans_on(wall, start));
        for wall in real.into_iter().chain(other) {
            let (shift, normal) = (wall.contact.shift, wall.contact.normal);
            let repeats = |known: &Wall| {
                (known.contact.shift - shift).norm() <= self.slack && known.contact.normal.cross(&normal).norm() < 1e-6
            };
            if distinct.len() < WALLS && !distinct.iter().any(repeats) {
                distinct.push(*wall);
            }
        }
        let mut shifts = Vec::new();
        for (i, a) in distinct.iter().enumerate() {
            for (j, b) in distinct[..i].iter().enumerate() {
                shifts.extend(self.on_all(&mut [*a, *b], start, limit));
                shifts.extend(distinct[..j].iter().filter_map(|c| self.on_all(&mut [*a, *b, *c], start, limit)));
            }
        }
        shifts.sort_by_key(|&shift| self.rank(shift));
        shifts
    }

    /// The shortest shift on all the walls, which were found after `shift`. Curved ones are flattened afresh each round.
    fn on_all(&self, walls: &mut [Wall], mut shift: Vec3, limit: f64) -> Option<Vec3> {
        for _ in 0..24 {
            let (mut normals, mut products, mut heights) = (Mat3::zeros(), Mat3::identity(), Vec3::zeros());
            for (i, wall) in walls.iter().enumerate() {
                normals.set_column(i, &wall.contact.normal);
                products[(i, i)] = 0.0;
                heights[i] = (shift + wall.contact.shift).dot(&wall.contact.normal);
            }
            let products =
                Some(products + normals.tr_mul(&normals)).filter(|products| products.determinant() > 1e-10)?;
            let pushes = products.try_inverse()? * heights;
            // A wall can only push. Two edges that meet have no outside to tell which way that is.
            let pulls = |(wall, push): (&Wall, &f64)| {
                *push < -0.1 * limit && (self.gap > 0.0 || self.dimensions(wall.elements).contains(&2))
            };
            let next = Some(normals * pushes)
                .filter(|next| next.norm() < 1.5 * limit && !walls.iter().zip(&pushes).any(pulls))?;
            if (next - std::mem::replace(&mut shift, next)).norm() <= self.slack / 16.0 {
                return Some(shift).filter(|shift| shift.norm() < limit && shift.norm() > self.slack);
            }
            for wall in walls.iter_mut() {
                let unlike = |contact: &Contact| {
                    contact.shift.norm() + limit * contact.normal.cross(&wall.contact.normal).norm()
                };
                let again = self.solve(wall.elements, &Motion::translation(shift), self.gap, Pair::touch);
                wall.contact = again.into_iter().min_by(|a, b| unlike(a).total_cmp(&unlike(b)))?;
            }
        }
        None
    }

    fn first_free(&self, mut shifts: Vec<Vec3>) -> Result<Option<Vec3>, SolidError> {
        shifts.dedup_by(|a, b| (*a - *b).norm() <= self.slack);
        for shift in shifts {
            if self.handle.model.is_cancelled() {
                return Err(SolidError::Cancelled);
            }
            if self.standing(&Motion::translation(shift))? == Standing::Touching {
                return Ok(Some(shift));
            }
        }
        Ok(None)
    }
}
