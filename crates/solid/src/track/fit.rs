//! Fitting a track to sections that can be computed one at a time.

use quadra_geometry::{Vec3, angle_between};

use super::polynomial::{NODES, Polynomial, node};
use super::{LANDMARKS, Piece, Profile, Track};

/// A piece is halved until it is this near to the true sections, as a share of their largest coordinate.
const AIM: f64 = 5e-14;
/// Where the faces are nearly tangent, the sections themselves are less exact. Beyond this share the fit is refused,
/// since it would not stay well within the tolerance of its faces.
const WORST: f64 = 1e-11;
const DEEPEST: u32 = 7;
/// The nodes are spread by length this many times. Each gains several digits.
const RESPACINGS: usize = 3;
/// Places between the nodes, at which a piece is tested.
const TRIALS: [f64; 3] = [-0.7, 0.16, 0.88];

/// One cross-section of a blend.
#[derive(Clone, Copy, Debug)]
pub struct Station {
    pub spine: Vec3,
    /// The unit vector that is square to the spine and to the chord, on the side of the sharp edge.
    pub toward: Vec3,
    /// Where the blend meets its two faces.
    pub contacts: [Vec3; 2],
    /// A circle that holds all that the blend adds or removes here. A fillet's passes through its contacts.
    pub sleeve_center: Vec3,
    pub sleeve_radius: f64,
}

struct Fitter<F> {
    settle: F,
    scale: f64,
    /// Their ranges are lengths from the start.
    pieces: Vec<Piece>,
    error: f64,
}

impl Track {
    /// Through `guide`, between whose stations the spine turns by less than half a radian. That of a closed track ends
    /// with its first. `settle` gives the station whose spine lies in the plane through a point, square to a direction.
    pub fn fitted(
        guide: &[Station],
        is_closed: bool,
        profile: Profile,
        settle: impl Fn(Vec3, Vec3) -> Option<Station>,
    ) -> Option<Track> {
        let scale = guide.iter().map(|station| station.spine.amax() + 4.0 * station.sleeve_radius).fold(0.0, f64::max);
        let mut fitter = Fitter { settle, scale, pieces: Vec::new(), error: AIM * scale };
        guide.windows(2).try_for_each(|ends| fitter.add([ends[0], ends[1]], f64::INFINITY, 0))?;
        let Fitter { pieces, error, .. } = fitter;
        let (length, landmarks) = (pieces.last()?.range[1], Vec::new());
        let mut track = Track {
            pieces,
            is_closed,
            profile,
            landmarks,
            reach: 0.0,
            curvature: 0.0,
            flare: 0.0,
            breadth: 0.0,
            error,
        };
        let [from, to] = track.range();
        for piece in &mut track.pieces {
            piece.range = piece.range.map(|along| from + (to - from) * (along / length));
        }
        track.survey();
        Some(track)
    }

    /// Sets the landmarks, and finds the extremes among them.
    fn survey(&mut self) {
        let along = |piece: &Piece| {
            let [from, to] = piece.range;
            (0..LANDMARKS).map(move |k| from + (to - from) * k as f64 / LANDMARKS as f64)
        };
        for t in self.pieces.iter().flat_map(along).chain([self.range()[1]]).collect::<Vec<f64>>() {
            let place = self.place(t);
            let ([spine, velocity, bend], toward) = (place.of(&place.piece.spine), place.of(&place.piece.toward)[0]);
            let ([center, drift, _], [radius, growth, _]) =
                (place.of(&place.piece.sleeve_center), place.of(&place.piece.sleeve_radius));
            let (speed, turning) = (velocity.norm(), place.of(&place.piece.toward)[1].norm());
            let shift = |side: usize| place.of(&place.piece.contacts[side])[1].cross(&velocity).norm() / speed;
            let sideways = (drift.cross(&velocity).norm() / speed + growth.abs()).max(shift(0).max(shift(1)));
            let breadth = match self.profile {
                Profile::Round(_) => angle_between(place.of(&place.piece.contacts[0])[0] - spine, toward),
                Profile::Flat => 1.0,
            };
            self.reach = self.reach.max(1.05 * ((center - spine).norm() + radius));
            self.curvature = self.curvature.max(1.05 * bend.norm() / (speed * speed));
            self.flare = self.flare.max((sideways + turning * radius) / speed);
            self.breadth = self.breadth.max(breadth);
            self.landmarks.push((t, spine));
        }
    }
}

impl<F: Fn(Vec3, Vec3) -> Option<Station>> Fitter<F> {
    /// `before` is the error of the piece of which this is a half.
    fn add(&mut self, ends: [Station; 2], before: f64, depth: u32) -> Option<()> {
        let (stations, length) = self.stations(ends)?;
        let start = self.pieces.last().map_or(0.0, |last| last.range[1]);
        let of = |field: fn(&Station) -> Vec3| Polynomial::through(stations.each_ref().map(field));
        let piece = Piece {
            range: [start, start + length],
            spine: of(|station| station.spine),
            toward: of(|station| station.toward),
            contacts: [of(|station| station.contacts[0]), of(|station| station.contacts[1])],
            sleeve_center: of(|station| station.sleeve_center),
            sleeve_radius: Polynomial::through(stations.map(|station| station.sleeve_radius)),
        };
        let error = TRIALS.iter().try_fold(0.0, |most: f64, &x| Some(most.max(self.error_at(&piece, x)?)))?;
        // Halving cuts a true error a thousandfold, and leaves rounding error as it is.
        let is_noise = error > before / 8.0 || depth == DEEPEST;
        if error <= AIM * self.scale || (is_noise && error <= WORST * self.scale) {
            self.error = self.error.max(error);
            self.pieces.push(piece);
            return Some(());
        }
        (depth < DEEPEST).then_some(())?;
        let middle = stations[NODES / 2];
        self.add([ends[0], middle], error, depth + 1)?;
        self.add([middle, ends[1]], error, depth + 1)
    }

    /// One at each node, by length along the spine; and that whole length.
    fn stations(&self, [first, last]: [Station; 2]) -> Option<([Station; NODES], f64)> {
        let (mut stations, chord) = ([first; NODES], last.spine - first.spine);
        stations[NODES - 1] = last;
        let (share, mut length) = (|rank: usize| (node(rank) + 1.0) / 2.0, chord.norm());
        for (rank, station) in stations.iter_mut().enumerate().take(NODES - 1).skip(1) {
            *station = (self.settle)(first.spine + chord * share(rank), chord.normalize())?;
        }
        for _ in 0..RESPACINGS {
            let spine = Polynomial::through(stations.map(|station| station.spine));
            let speed = Polynomial::through(std::array::from_fn(|rank| spine.at(node(rank))[1].norm()));
            length = speed.integral(1.0);
            for (rank, station) in stations.iter_mut().enumerate().take(NODES - 1).skip(1) {
                let nearer = |x: f64, _| x - (speed.integral(x) - share(rank) * length) / speed.at(x)[0];
                let [point, velocity, _] = spine.at((0..3).fold(node(rank), nearer));
                *station = (self.settle)(point, velocity.normalize())?;
            }
        }
        Some((stations, length))
    }

    fn error_at(&self, piece: &Piece, x: f64) -> Option<f64> {
        let [point, velocity, _] = piece.spine.at(x);
        let station = (self.settle)(point, velocity.normalize())?;
        let gaps = [
            point - station.spine,
            (piece.toward.at(x)[0] - station.toward) * station.sleeve_radius,
            piece.contacts[0].at(x)[0] - station.contacts[0],
            piece.contacts[1].at(x)[0] - station.contacts[1],
            piece.sleeve_center.at(x)[0] - station.sleeve_center,
        ];
        let error =
            gaps.iter().map(Vec3::norm).fold((piece.sleeve_radius.at(x)[0] - station.sleeve_radius).abs(), f64::max);
        Some(error).filter(|error| error.is_finite())
    }
}
