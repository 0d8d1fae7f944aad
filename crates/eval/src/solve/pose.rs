//! Where a `solve`'s unknowns stand, as plain numbers that mean the same in another evaluation of its script.
//!
//! Each part has three points that move with it, and then come the coordinates of the other unknowns, in order.

use crate::Result;
use crate::shape::Instance;
use quadra_geometry::{Mat3, Motion, Vec3, perpendicular, reject};
use quadra_solver::{Body, Expr, Position};

/// How many numbers a part has.
const PART: usize = 9;

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Pose(pub Vec<f64>);

/// Notes the unknowns as they are made, and can start them from a pose in place of their guesses.
#[derive(Clone, Debug, Default)]
pub(super) struct Tracker {
    start: Option<Pose>,
    /// What the script guesses.
    pub written: Pose,
    /// For each number of a pose.
    pub formulas: Vec<Expr>,
    /// For each part, from where it stood to where it starts.
    pub lifts: Vec<Motion>,
    /// The angles of the hinges, which count whole turns.
    pub turns: Vec<Expr>,
}

impl Tracker {
    pub fn new(start: Option<Pose>) -> Tracker {
        Tracker { start, ..Tracker::default() }
    }

    /// Whether the unknowns start from a pose.
    pub fn is_guided(&self) -> bool {
        self.start.is_some()
    }

    /// The numbers to start from, where the script guesses these. Their formulas must be added next.
    pub fn start(&mut self, written: &[f64]) -> Vec<f64> {
        let first = self.written.0.len();
        self.written.0.extend(written);
        self.start.as_ref().and_then(|start| start.0.get(first..self.written.0.len())).unwrap_or(written).to_vec()
    }

    /// The points that stand for a part of this size, where it starts.
    pub fn start_part(&mut self, part: &Instance, center: Vec3, radius: f64) -> [Vec3; 3] {
        let placement = part.placement();
        let axes = frame(&[Vec3::zeros(), placement.vector(Vec3::x()), placement.vector(Vec3::y())]);
        let arm = |axis: Vec3| center + axes.vector(axis) * if radius > 0.0 { radius } else { 1.0 };
        let stood = [center, arm(Vec3::x()), arm(Vec3::y())];
        let start = self.start(&stood.iter().flatten().copied().collect::<Vec<_>>());
        let lift =
            if self.is_guided() { frame(&stood).inverse().then(&frame(&points(&start))) } else { Motion::IDENTITY };
        self.lifts.push(lift);
        stood.map(|point| lift.point(point))
    }

    pub fn follow_part(&mut self, body: &Body, points: [Vec3; 3]) {
        self.formulas.extend(points.into_iter().flat_map(|point| body.point(&point.into()).0));
    }

    pub fn pose(&self, position: &Position) -> Pose {
        Pose(self.formulas.iter().map(|formula| position.number(formula)).collect())
    }

    /// The pose of the unknowns that are no parts.
    pub fn pose_without_parts(&self, position: &Position) -> Pose {
        Pose(self.formulas[PART * self.lifts.len()..].iter().map(|formula| position.number(formula)).collect())
    }
}

impl Pose {
    /// The largest difference in any number.
    pub fn distance(&self, other: &Pose) -> f64 {
        let differences = self.0.iter().zip(&other.0).map(|(a, b)| (a - b).abs());
        differences.fold(if self.0.len() == other.0.len() { 0.0 } else { f64::INFINITY }, f64::max)
    }

    /// With only the centre of each of so many parts, since its other two points depend on its size.
    pub fn without_arms(&self, parts: usize) -> Pose {
        let is_kept = |&(index, _): &(usize, &f64)| index >= PART * parts || index % PART < 3;
        Pose(self.0.iter().enumerate().filter(is_kept).map(|(_, number)| *number).collect())
    }

    /// Further along the way from `earlier` to this, by `share` of that way.
    pub fn extended(&self, earlier: &Pose, share: f64) -> Pose {
        Pose(self.0.iter().zip(&earlier.0).map(|(now, before)| now + share * (now - before)).collect())
    }

    /// The most that any of so many parts has turned since `earlier`, in degrees.
    pub fn turn_since(&self, earlier: &Pose, parts: usize) -> f64 {
        let turn = |(now, before): (&[f64], &[f64])| {
            let trace = frame(&points(now)).linear.dot(&frame(&points(before)).linear);
            ((trace - 1.0) / 2.0).clamp(-1.0, 1.0).acos().to_degrees()
        };
        self.0.chunks_exact(PART).zip(earlier.0.chunks_exact(PART)).take(parts).map(turn).fold(0.0, f64::max)
    }
}

/// A pose of so many parts, with their points measured from their centres, so that a shift is no reason to turn one.
pub(super) fn with_arms<T: Clone>(pose: &[T], parts: usize, minus: impl Fn(&T, &T) -> T) -> Vec<T> {
    let measured = |(index, own): (usize, &T)| match index < PART * parts && index % PART >= 3 {
        true => minus(own, &pose[index - index % PART + index % 3]),
        false => own.clone(),
    };
    pose.iter().enumerate().map(measured).collect()
}

fn points(numbers: &[f64]) -> [Vec3; 3] {
    [0, 3, 6].map(|first| Vec3::from_column_slice(&numbers[first..first + 3]))
}

/// The rigid motion that takes the origin to the first point, x towards the second, and y towards the third.
fn frame([origin, on_x, on_y]: &[Vec3; 3]) -> Motion {
    let x = (on_x - origin).try_normalize(0.0).unwrap_or(Vec3::x());
    let y = reject(on_y - origin, x).try_normalize(0.0).unwrap_or_else(|| perpendicular(x));
    Motion { linear: Mat3::from_columns(&[x, y, x.cross(&y)]), shift: *origin }
}

/// Turns the whole motion of each part into moves to be made in order, since a part goes with one that it lies within.
#[expect(clippy::mutable_key_type, reason = "an instance hashes by identity")]
pub(super) fn in_turn(mut moves: Vec<(&Instance, Motion)>) -> Vec<(&Instance, Motion)> {
    let whole: rustc_hash::FxHashMap<&Instance, Motion> = moves.iter().copied().collect();
    moves.sort_by_cached_key(|(part, _)| part.ancestry().len());
    for (part, motion) in &mut moves {
        let outer = part.ancestry().iter().skip(1).find_map(|above| whole.get(above).copied());
        *motion = outer.map_or(*motion, |outer| outer.inverse().then(motion));
    }
    moves
}

/// Gives each part its whole motion.
pub(super) fn move_each(moves: Vec<(&Instance, Motion)>) -> Result<()> {
    in_turn(moves).into_iter().try_for_each(|(part, motion)| Instance::move_all(std::slice::from_ref(part), &motion))
}
