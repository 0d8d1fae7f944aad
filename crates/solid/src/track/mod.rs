//! The surfaces of a blend that is no plane, cylinder, cone, sphere or torus.
//!
//! Such a blend follows a curve, its *spine*: the path of the rolling ball's centre, or a chamfer's own edge. Each plane
//! square to the spine holds one cross-section. A [`Track`] keeps the spine and its sections as polynomials, to about
//! thirteen digits (`fit`). A [`Tube`] is a closed surface through those sections. A point belongs to the section of the
//! nearest point of the spine, which gives it a level (`tube`), and curves are cut by sampling that (`turns`).

mod fit;
mod polynomial;
mod tube;
mod turns;

use std::f64::consts::TAU;

use quadra_geometry::{Aabb, Motion, Vec3};

pub use fit::Station;
pub use tube::Tube;

use polynomial::Polynomial;

/// The values of `t` along a spine that has ends. They lie within one turn, as those of a closed one do.
const OPEN_RANGE: [f64; 2] = [1.0, 5.0];
/// Each piece of the spine has this many landmarks, from the nearest of which a search starts.
const LANDMARKS: usize = 3;
/// Newton's method gets this many steps. It needs more only near a centre of curvature, where all sections are as near.
const MOST_STEPS: usize = 8;

/// The shape of a blend's cross-section.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Profile {
    /// An arc of this radius about the spine.
    Round(f64),
    /// The chord between the two contacts.
    Flat,
}

/// Its parameter `t` is proportional to the length along the spine.
#[derive(Clone, Debug)]
pub struct Track {
    pieces: Vec<Piece>,
    is_closed: bool,
    profile: Profile,
    /// Points of the spine, each with its `t`.
    landmarks: Vec<(f64, Vec3)>,
    /// No sleeve reaches further from the spine.
    reach: f64,
    /// The greatest of the spine.
    curvature: f64,
    /// The most that a sleeve's wall moves sideways, for each unit of length along the spine.
    flare: f64,
    /// The most that a contact is from the middle of its section, as a value of `s`.
    breadth: f64,
    /// How far the polynomials may be from the true sections.
    error: f64,
}

/// The fields of a [`Station`], over one range of `t`.
#[derive(Clone, Debug)]
struct Piece {
    range: [f64; 2],
    spine: Polynomial<Vec3>,
    toward: Polynomial<Vec3>,
    contacts: [Polynomial<Vec3>; 2],
    sleeve_center: Polynomial<Vec3>,
    sleeve_radius: Polynomial<f64>,
}

/// A place along a track.
#[derive(Clone, Copy)]
struct Place<'a> {
    piece: &'a Piece,
    t: f64,
    /// From −1 to 1 within the piece.
    x: f64,
}

impl Place<'_> {
    /// A polynomial's value here, and its first two derivatives by `t`.
    #[inline(always)]
    fn of<T: polynomial::Term>(&self, polynomial: &Polynomial<T>) -> [T; 3] {
        let ([value, slope, bend], rate) = (polynomial.at(self.x), 2.0 / (self.piece.range[1] - self.piece.range[0]));
        [value, slope * rate, bend * (rate * rate)]
    }
}

impl Track {
    pub fn range(&self) -> [f64; 2] {
        if self.is_closed { [0.0, TAU] } else { OPEN_RANGE }
    }

    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    pub fn profile(&self) -> Profile {
        self.profile
    }

    /// How many polynomials it takes from end to end, which tells how much it winds.
    pub fn piece_count(&self) -> usize {
        self.pieces.len()
    }

    /// Where the blend touches one of its two faces, and how that moves with `t`.
    pub fn contact(&self, side: usize, t: f64) -> [Vec3; 2] {
        let place = self.place(t);
        let [point, velocity, _] = place.of(&place.piece.contacts[side]);
        [point, velocity]
    }

    /// Holds every sleeve.
    pub fn bounds(&self) -> Aabb {
        let around = |&(t, _): &(f64, Vec3)| {
            let place = self.place(t);
            Aabb::around(place.of(&place.piece.sleeve_center)[0], Vec3::repeat(place.of(&place.piece.sleeve_radius)[0]))
        };
        let boxes: Vec<Aabb> = self.landmarks.iter().map(around).collect();
        let step = |pair: &[Aabb]| (pair[1].low - pair[0].low).norm().max((pair[1].high - pair[0].high).norm());
        // Between two landmarks the spine turns so little that nothing bulges by a quarter of their distance.
        let bulge = boxes.windows(2).map(step).fold(0.0, f64::max) / 4.0;
        boxes.iter().fold(Aabb::EMPTY, |all, own| all.union(own)).grown(bulge)
    }

    /// After a motion that keeps angles, and multiplies lengths by `scale`.
    fn moved(&self, motion: &Motion, scale: f64) -> Track {
        let placed = |points: &Polynomial<Vec3>| points.mapped(|term| motion.vector(term)).plus(motion.shift);
        let piece = |piece: &Piece| Piece {
            range: piece.range,
            spine: placed(&piece.spine),
            toward: piece.toward.mapped(|term| motion.vector(term) / scale),
            contacts: piece.contacts.each_ref().map(placed),
            sleeve_center: placed(&piece.sleeve_center),
            sleeve_radius: piece.sleeve_radius.mapped(|term| term * scale),
        };
        Track {
            pieces: self.pieces.iter().map(piece).collect(),
            profile: if let Profile::Round(radius) = self.profile {
                Profile::Round(radius * scale)
            } else {
                Profile::Flat
            },
            landmarks: self.landmarks.iter().map(|&(t, point)| (t, motion.point(point))).collect(),
            reach: self.reach * scale,
            curvature: self.curvature / scale,
            error: self.error * scale,
            ..*self
        }
    }

    /// Any angle stands for the one in the first turn, or else for the nearer end.
    #[inline(always)]
    fn place(&self, t: f64) -> Place<'_> {
        let [from, to] = self.range();
        let t = if (from..=to).contains(&t) { t } else { t.rem_euclid(TAU).clamp(from, to) };
        let piece = &self.pieces[self.pieces.partition_point(|piece| piece.range[1] < t).min(self.pieces.len() - 1)];
        Place { piece, t, x: (2.0 * t - piece.range[0] - piece.range[1]) / (piece.range[1] - piece.range[0]) }
    }

    /// The place whose point of the spine is nearest.
    fn nearest(&self, point: Vec3) -> Place<'_> {
        /// After a step this short, the next would be lost in rounding.
        const LAST_STEP: f64 = 3e-8;
        let (mut t, mut least) = (0.0, f64::INFINITY);
        for (own, landmark) in &self.landmarks {
            let gap = (landmark - point).norm_squared();
            if gap < least {
                (t, least) = (*own, gap);
            }
        }
        let mut place = self.place(t);
        for _ in 0..MOST_STEPS {
            let [center, velocity, bend] = place.of(&place.piece.spine);
            let (offset, longest) = (point - center, (place.piece.range[1] - place.piece.range[0]) / LANDMARKS as f64);
            let stiffness = (velocity.norm_squared() - offset.dot(&bend)).max(1e-3 * velocity.norm_squared());
            let (before, step) = (place.t, (offset.dot(&velocity) / stiffness).clamp(-longest, longest));
            place = self.place(before + step);
            if step.abs() < LAST_STEP || place.t == before {
                break;
            }
        }
        place
    }
}
