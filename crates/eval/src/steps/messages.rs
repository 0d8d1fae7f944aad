//! Why a method has no solution, and how a relation came undone, in a script's own terms.

use super::arguments::subject;
use super::claim::{Bond, Breach, Claim};
use super::pick::Pick;
use crate::builtins::Call;
use crate::{Evaluator, wording};
use quadra_geometry::contact::{Deviation, Miss, Pair, Path, Relation};
use quadra_geometry::{Line, Vec3};
use quadra_proximity::Standing;
use quadra_syntax::{Diagnostic, Span};

/// The text at `span`, or if that is too long to quote, "the" and its role.
pub(super) fn quoted(ev: &Evaluator, span: Span, role: &str) -> String {
    Some(ev.quote(span)).filter(|text| text.starts_with('`')).unwrap_or_else(|| format!("the {role}"))
}

/// To five significant digits: enough to see what went wrong.
fn rounded(value: f64) -> String {
    wording::number(format!("{value:.4e}").parse().unwrap_or(value))
}

fn degrees(radians: f64) -> String {
    format!("{}°", rounded(radians.to_degrees()))
}

fn direction(vector: Vec3) -> String {
    match vector.iamax() {
        axis if vector[axis].abs() > 1.0 - 1e-12 => {
            format!("{}{}", if vector[axis] < 0.0 { "-" } else { "" }, ["X", "Y", "Z"][axis])
        }
        _ => wording::vector(vector.map(|x| (x * 1e4).round() / 1e4).as_slice()),
    }
}

/// "sliding along Z, the current axis,"
fn moving(call: &Call, path: &Path) -> String {
    let current = |name: &str| if call.is_given(name) { "" } else { " (the current axis)" };
    match path {
        Path::Slide(along) => format!("sliding along {}{}", direction(*along), current("along")),
        Path::Turn(axis) if axis.offset_of(Vec3::zeros()).norm() < 1e-12 => {
            format!("turning about {}{}", direction(axis.direction), current("about"))
        }
        Path::Turn(axis) => format!(
            "turning about {} through {}{}",
            direction(axis.direction),
            wording::vector(axis.point.as_slice()),
            current("about")
        ),
        Path::Grow(center) => format!("scaling about {}", wording::vector(center.as_slice())),
    }
}

fn failure(call: &Call, cause: String, help: impl Into<String>) -> Diagnostic {
    Diagnostic::error(format!("`{}` has no solution: {cause}", call.function.name)).at(call.span).help(help)
}

/// `path` is `None` for a method that is free to shift in any direction.
pub(super) fn no_contact(call: &Call, pair: &Pair, path: Option<&Path>, miss: Miss) -> Diagnostic {
    let (handle, target) = (subject(call, "handle"), subject(call, "target"));
    let moving = path.map(|path| moving(call, path)).unwrap_or_default();
    let other_axis = match path {
        Some(Path::Slide(_)) => "choose another direction with `along =`, or let `touch` find the shortest way",
        Some(Path::Turn(_)) => "choose another axis with `about =`, or move the part within reach first",
        _ => "choose another centre with `about =`, or move the part first",
    };
    let (cause, help) = match miss {
        Miss::Attitude { off_by } => return wrong_attitude(call, pair, path, off_by),
        Miss::NoEffect { apart } => (
            format!(
                "{moving} does not bring {handle} any nearer to {target}: it stays {} mm from touching",
                rounded(apart)
            ),
            other_axis,
        ),
        Miss::PassesBy { closest } => {
            (format!("{moving}, {handle} misses {target} by {} mm at the nearest", rounded(closest)), other_axis)
        }
        Miss::OffSurface if [pair.handle, pair.target].iter().any(|feature| feature.kind() == "cone") => (
            format!("{handle} and {target} would meet beyond the apex, where there is no cone"),
            "move the part beside the cone first, or use its `.apex` to meet the tip",
        ),
        Miss::OffSurface | Miss::NotRuled => {
            (format!("{handle} and {target} would meet where there is no surface"), "move the part nearer first")
        }
        Miss::Cutting if pair.fit.inside && pair.fit.gap != 0.0 => (
            format!(
                "neither of {handle} and {target} fits inside the other with a gap of {} mm",
                rounded(pair.fit.gap)
            ),
            "use a smaller `gap`, or `inside = false` to meet from outside",
        ),
        Miss::Cutting => (
            format!("wherever {handle} and {target} are tangent, they pass through each other"),
            if pair.fit.gap < 0.0 {
                "the overlap is deeper than they are thick: bring `gap` nearer to 0"
            } else {
                "one is too large for the other's hollow: check their radii, and `inside`"
            },
        ),
    };
    failure(call, cause, help)
}

fn wrong_attitude(call: &Call, pair: &Pair, path: Option<&Path>, off_by: f64) -> Diagnostic {
    let (handle, target) = (subject(call, "handle"), subject(call, "target"));
    let kinds = [pair.handle.kind(), pair.target.kind()];
    if kinds == ["plane"; 2] && off_by > std::f64::consts::PI - 1e-6 {
        let way = if pair.fit.inside { "opposite ways" } else { "the same way" };
        let wanted = if pair.fit.inside { "meet face to face" } else { "lie flush" };
        let help = format!(
            "write `inside = {}` to have them {wanted}, or use `mate` to turn the handle over",
            !pair.fit.inside
        );
        return failure(call, format!("{handle} and {target} are parallel, but face {way}"), help);
    }
    let is_turn = matches!(path, Some(Path::Turn(_)));
    let fault = match kinds {
        ["plane", "plane"] if off_by > std::f64::consts::FRAC_PI_2 && !is_turn => {
            format!(
                "miss being parallel by {}, and by {} the way round that they must face",
                degrees(std::f64::consts::PI - off_by),
                degrees(off_by)
            )
        }
        _ if kinds.contains(&"cone") => format!("miss the angle at which they can be tangent by {}", degrees(off_by)),
        _ => format!("miss being parallel by {}", degrees(off_by)),
    };
    match path.filter(|_| is_turn) {
        Some(path) => failure(
            call,
            format!("{}, {handle} and {target} {fault} at the nearest", moving(call, path)),
            "choose another axis with `about =`, or use `mate`, which finds its own",
        ),
        None => failure(
            call,
            format!("{handle} and {target} {fault}"),
            "use `mate`, which twists the handle as well, or `align` it first",
        ),
    }
}

pub(super) fn angle_out_of_reach(call: &Call, axis: &Line, wanted: f64, [least, most]: [f64; 2]) -> Diagnostic {
    let (handle, target) = (subject(call, "handle"), subject(call, "target"));
    let range = if most - least < 1e-6 {
        format!("stays at {}", degrees(least))
    } else {
        format!("only runs from {} to {}", degrees(least), degrees(most))
    };
    let cause = format!(
        "{}, the angle between {handle} and {target} {range}, and is never {}",
        moving(call, &Path::Turn(*axis)),
        degrees(wanted)
    );
    failure(call, cause, "choose another axis with `about =`, or use `align`, which finds its own")
}

pub(super) fn not_picked(call: &Call, pick: Pick, count: usize) -> Diagnostic {
    let there_are = format!("there {} {count}", if count == 1 { "is only" } else { "are only" });
    match pick {
        Pick::Index(index) => failure(
            call,
            format!("`pick = {index}` asks for solution number {}, but {there_are}", index + 1),
            "`pick` counts from 0",
        ),
        Pick::Backward => failure(call, "every contact lies forward".into(), "leave out `pick` to take the nearest"),
        _ => failure(call, "no contact lies ahead".into(), "leave out `pick` to take the nearest, or reverse the axis"),
    }
}

pub(super) fn solids_never_meet(call: &Call, path: Option<&Path>, pick: Pick) -> Diagnostic {
    let (handle, target) = (subject(call, "handle"), subject(call, "target"));
    let Some(path) = path else {
        return failure(
            call,
            format!("no translation leaves {handle} touching {target} without overlap"),
            "two solids without end cannot be parted",
        );
    };
    let sense = match pick {
        Pick::Forward | Pick::Ahead => " forward",
        Pick::Backward => " backward",
        Pick::Index(_) | Pick::All => "",
    };
    let cause = format!("{}{sense}, {handle} never comes to touch {target} without overlap", moving(call, path));
    failure(
        call,
        cause,
        "it passes by, or overlaps all the way: choose another axis, or let `touch` find the shortest way",
    )
}

impl Claim {
    /// "`a.top` and `b.bottom`"
    pub(super) fn subjects(&self, ev: &Evaluator) -> String {
        format!("{} and {}", quoted(ev, self.ends[0].span, "handle"), quoted(ev, self.ends[1].span, "target"))
    }

    /// The likely cause of any trouble with a `mate` that turns its part over.
    pub(super) fn turning_over(&self, ev: &Evaluator) -> Option<String> {
        self.turns_over.then(|| {
            format!(
                "{} faced the same way, so `mate` turned the part over to make them meet; \
                 to set them flush instead, add `inside = true`",
                self.subjects(ev)
            )
        })
    }

    /// What is wrong with its subjects.
    pub(super) fn complaint(&self, breach: Breach) -> String {
        let (state, gap) = match &self.bond {
            Bond::Faces { relation: Relation::Coaxial, .. } => ("being coaxial".into(), 0.0),
            Bond::Faces { relation: Relation::Angle(angle), .. } => {
                (format!("making an angle of {}", degrees(*angle)), 0.0)
            }
            Bond::Faces { relation: Relation::Tangent(fit) | Relation::Mated(fit), .. } => ("touching".into(), fit.gap),
            Bond::Solids { gap, .. } => ("touching".to_owned(), *gap),
        };
        let state = if gap == 0.0 { state } else { format!("keeping a gap of {} mm", rounded(gap)) };
        match breach {
            Breach::Faces(Deviation::Length(length)) => format!("end {} mm from {state}", rounded(length)),
            Breach::Faces(Deviation::Angle(angle)) => format!("end {} from {state}", degrees(angle)),
            Breach::Solids(Standing::Overlapping) if gap == 0.0 => "end up overlapping".into(),
            _ => format!("end up no longer {state}"),
        }
    }
}
