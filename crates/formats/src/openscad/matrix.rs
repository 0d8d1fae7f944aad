//! From a printed matrix to the motions that its author wrote.
//!
//! Six digits leave a rotation not quite orthogonal, which would make its cylinders elliptical and part the faces
//! that were meant to be flush. So whatever is a rotation within those digits becomes an exact one.

use super::digits::{self, Exact, Guesser, listed, slack, to_digits};
use quadra_geometry::{Line, Mat3, Motion, Vec3};

const AXES: [&str; 3] = ["X", "Y", "Z"];
/// What six digits may do to the length of a column, or to the angle between two.
const BLUR: f64 = 1e-5;

/// A linear map, with the calls that make it, in the order in which they act.
#[derive(Clone)]
struct Map {
    linear: Mat3,
    calls: Vec<String>,
}

/// The calls to put after `at`, in order, and the motion that they make. The matrix must be invertible.
pub fn motions(printed: &Motion, guesser: &mut Guesser) -> (Vec<String>, Motion) {
    let (Map { linear, mut calls }, mut shift) = (linear_map(&printed.linear, guesser), Vec3::zeros());
    if printed.shift != Vec3::zeros() {
        let plane = [printed.shift.x, printed.shift.y];
        let [x, y] = guesser.polar(plane).unwrap_or_else(|| plane.map(|printed| guesser.number(printed)));
        let z = guesser.number(printed.shift.z);
        calls.push(if z.value == 0.0 { format!("translate({x}, {y})") } else { format!("translate({x}, {y}, {z})") });
        shift = Vec3::new(x.value, y.value, z.value);
    }
    (calls, Motion { linear, shift })
}

fn linear_map(printed: &Mat3, guesser: &mut Guesser) -> Map {
    if *printed == Mat3::identity() {
        return Map::identity();
    }
    let sizes = Vec3::from_fn(|column, _| printed.column(column).norm());
    let turn = printed * Mat3::from_diagonal(&sizes.map(f64::recip));
    if !(turn.transpose() * turn).is_identity(BLUR) {
        let rows = [0, 1, 2].map(|row| [0, 1, 2].map(|column| guesser.number(printed[(row, column)])));
        let call = format!("matrix([{}])", listed(rows.iter().map(|row| format!("[{}]", listed(row)))));
        return Map { linear: Mat3::from_fn(|row, column| rows[row][column].value), calls: vec![call] };
    }
    let scale = scale(printed, sizes, guesser);
    let allowed = printed.map(slack).add_scalar(1e-12 * sizes.max());
    let fits = |map: &Map| (map.linear - printed).abs() <= allowed;
    let flips = match turn.determinant() > 0.0 {
        true => vec![Map::identity()],
        false => mirror(&turn).into_iter().chain((0..3).map(|axis| Map::mirror(Vec3::ith(axis, 1.0)))).collect(),
    };
    let ways = flips.iter().flat_map(|flip| {
        let (start, rest) = (scale.then(flip), turn * flip.linear);
        simple_rotations(&rest).into_iter().map(move |rotation| start.then(&rotation))
    });
    let simplest = ways.filter(fits).min_by_key(Map::awkwardness);
    simplest.unwrap_or_else(|| scale.then(&flips[0]).then(&any_rotation(&(turn * flips[0].linear))))
}

fn scale(printed: &Mat3, sizes: Vec3, guesser: &mut Guesser) -> Map {
    let mut factor = |column: usize| {
        let (size, short) = (sizes[column], to_digits(sizes[column], 4));
        let is_printed = printed.column(column).amax() == size && printed.column(column).abs().sum() == size;
        guesser.number(match is_printed {
            true => size,
            false if (short - size).abs() < BLUR / 2.0 * size => short,
            false => to_digits(size, 6),
        })
    };
    // Columns that are as long as each other get one factor, so that round things stay round.
    let is_printed_apart =
        |a: usize, b: usize| printed.column(a).amax() == sizes[a] && printed.column(b).amax() == sizes[b];
    let is_alike = |a: usize, b: usize| !is_printed_apart(a, b) && (sizes[a] - sizes[b]).abs() < BLUR * sizes[a];
    let factors = [0, 1, 2].map(|column| factor((0..column).find(|&other| is_alike(other, column)).unwrap_or(column)));
    let linear = Mat3::from_diagonal(&Vec3::from_fn(|axis, _| factors[axis].value));
    match &factors {
        _ if linear == Mat3::identity() => Map::identity(),
        [x, y, z] if x == y && y == z => Map { linear, calls: vec![format!("scale({x})")] },
        _ => Map { linear, calls: vec![format!("scale([{}])", listed(&factors))] },
    }
}

/// The one reflection that `turn` is, if its normal is simple.
fn mirror(turn: &Mat3) -> Option<Map> {
    let outer = Mat3::identity() - turn;
    let mirror = Map::mirror(whole_direction(outer.column(outer.diagonal().imax()).into())?);
    ((mirror.linear - turn).amax() < BLUR).then_some(mirror)
}

/// The vector of small whole numbers that points this way.
fn whole_direction(vector: Vec3) -> Option<Vec3> {
    let multiples = (1..=12).map(|most| vector * f64::from(most) / vector.amax());
    multiples.map(|along| (along, along.map(f64::round))).find(|(a, b)| (a - b).norm() < 1e-3).map(|pair| pair.1)
}

/// The points whose directions give the turns about x, y and z, in the order of OpenSCAD's `rotate([a, b, c])`.
fn euler_points(turn: &Mat3) -> [(f64, f64); 3] {
    match turn.m11.hypot(turn.m21) {
        ..1e-9 => [(-turn.m23, turn.m22), (-turn.m31, 0.0), (0.0, 1.0)],
        level => [(turn.m32, turn.m33), (-turn.m31, level), (turn.m21, turn.m11)],
    }
}

/// The rotations by simple angles that are near `turn`.
fn simple_rotations(turn: &Mat3) -> Vec<Map> {
    let mut all = vec![Map::identity()];
    for (axis, (y, x)) in euler_points(turn).into_iter().enumerate() {
        let turns: Vec<Map> = digits::angles(y, x).iter().map(|by| Map::rotation(by, Vec3::ith(axis, 1.0))).collect();
        all = all.iter().flat_map(|first| turns.iter().map(|next| first.then(next))).collect();
    }
    all.extend(about_one_axis(turn).into_iter().flatten());
    all
}

fn about_one_axis(turn: &Mat3) -> Option<Vec<Map>> {
    let cos = (turn.trace() - 1.0) / 2.0;
    let skew = Vec3::new(turn.m32 - turn.m23, turn.m13 - turn.m31, turn.m21 - turn.m12) / 2.0;
    // Near a half turn the skew part vanishes, and the symmetric part gives the axis.
    let outer = (turn + turn.transpose()) / 2.0 - Mat3::identity() * cos;
    let axis = whole_direction(if cos > 0.0 { skew } else { outer.column(outer.diagonal().imax()).into() })?;
    let axis = axis * axis[axis.iamax()].signum();
    let sin = skew.dot(&axis.normalize());
    let nearest = Exact::plain(sin.atan2(cos).to_degrees().round());
    Some([nearest].iter().chain(&digits::angles(sin, cos)).map(|angle| Map::rotation(angle, axis)).collect())
}

fn any_rotation(turn: &Mat3) -> Map {
    let about = |(axis, (y, x)): (usize, (f64, f64))| {
        let raw = y.atan2(x).to_degrees();
        let simple = digits::angles(y, x).into_iter().find(|angle| (angle.value - raw).abs() < 5e-5);
        Map::rotation(&simple.unwrap_or_else(|| Exact::plain((raw * 1e6).round() / 1e6)), Vec3::ith(axis, 1.0))
    };
    euler_points(turn).into_iter().enumerate().map(about).fold(Map::identity(), |all, next| all.then(&next))
}

fn direction(vector: Vec3) -> String {
    match vector.abs().sum() {
        1.0 => AXES[vector.iamax()].into(),
        _ => format!("[{}]", listed(vector.iter().map(|&x| Exact::plain(x)))),
    }
}

impl Map {
    fn identity() -> Map {
        Map { linear: Mat3::identity(), calls: Vec::new() }
    }

    fn mirror(normal: Vec3) -> Map {
        let calls = vec![format!("mirror(plane([0, 0, 0], {}))", direction(normal))];
        Map { linear: Motion::mirror(Vec3::zeros(), normal.normalize()).linear, calls }
    }

    fn rotation(angle: &Exact, axis: Vec3) -> Map {
        let call = match direction(axis).as_str() {
            "Z" => format!("rotate({angle})"),
            axis => format!("rotate({angle}, {axis})"),
        };
        let line = Line { point: Vec3::zeros(), direction: axis.normalize() };
        let calls = if angle.value == 0.0 { Vec::new() } else { vec![call] };
        Map { linear: Motion::rotation_degrees(angle.value, &line).linear, calls }
    }

    /// A turn about a slanted axis reads worse than two about the main ones, and better than three.
    fn awkwardness(&self) -> usize {
        self.calls.iter().map(|call| if call.starts_with("rotate") && call.contains('[') { 5 } else { 2 }).sum()
    }

    fn then(&self, next: &Map) -> Map {
        Map { linear: next.linear * self.linear, calls: [&self.calls[..], &next.calls].concat() }
    }
}
