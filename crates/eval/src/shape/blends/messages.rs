//! Why a blend cannot be made, in the script's own names.

use super::{BlendStep, Faces, Made};
use crate::shape::Node;
use crate::{Error, wording};
use quadra_blend::{BlendError, Convexity, Fault, SharpEdge, Size};
use quadra_geometry::Vec3;
use quadra_solid::Patch;

/// The most pairs of faces that an error lists.
const MOST_PAIRS: usize = 8;

type Test<'a> = Option<&'a dyn Fn(Patch) -> bool>;

/// The solid's faces, with the blends that have been made so far.
struct Namer<'a> {
    owner: &'a Node,
    made: &'a Made,
}

impl Namer<'_> {
    fn name(&self, patch: Patch) -> Option<String> {
        let Some(filler) = u64::from(patch.instance).checked_sub(self.owner.child(0).solid().primitive_count()) else {
            let route = [&[0], &self.owner.child(0).route_to(patch.instance.into())?[..]].concat();
            let primitive = route
                .iter()
                .try_fold(self.owner, |node, &index| Some(&*node.child_or_filler(index)?.0.node))?
                .primitive()?;
            let path = self.owner.path_to_face(&route, primitive, patch.face as usize, true).or_else(|| {
                self.owner.child(0).primitive().map(|_| format!(".{}", primitive.faces()[patch.face as usize].name))
            })?;
            return Some(format!("`{}`", path.trim_start_matches('.')));
        };
        self.made.path(filler as usize).filter(|_| patch.face == 0).map(|path| format!("`{path}`"))
    }

    /// By a name that the step uses, if it has one.
    fn face(&self, names: &[Patch], tests: [Test; 2]) -> String {
        let used = names.iter().filter(|&&patch| tests.iter().flatten().any(|test| test(patch)));
        let is_blend = u64::from(names[0].instance) >= self.owner.child(0).solid().primitive_count();
        let unnamed = if is_blend { "a blend's face" } else { "an unnamed face" };
        used.chain(names).find_map(|&patch| self.name(patch)).unwrap_or(unnamed.into())
    }

    fn pair(&self, edge: &SharpEdge, tests: [Test; 2]) -> String {
        format!("{} and {}", self.face(&edge.faces[0], tests), self.face(&edge.faces[1], tests))
    }
}

pub(super) fn explained(owner: &Node, made: &Made, step: &BlendStep, tests: [Test; 2], error: BlendError) -> Error {
    let (namer, kind) = (Namer { owner, made }, step.size.kind());
    let measure = if let Size::Fillet(_) = step.size { "radius" } else { "size" };
    match error {
        BlendError::NoEdge(edges) => no_edge(&namer, step, tests, &edges),
        BlendError::TooSmall(least) => {
            Error::new(format!("a {kind} of {} is too small beside this solid", shown(step.size)))
                .help(format!("the least {measure} is about {least:.1e}, a millionth of the solid's size"))
        }
        BlendError::Edge { edge, place, fault, largest } => {
            let (size, pair) = (shown(step.size), namer.pair(&edge, tests));
            let error = Error::new(format!(
                "a {kind} of {size} cannot be made on the edge between {pair}, at {}: {fault}",
                rounded(place)
            ));
            let largest = largest.map(|size| format!("the largest {measure} that works is {}", shown(size)));
            let advice = match fault {
                Fault::Cusp => Some("overlap the solids, so that the faces meet at an angle"),
                Fault::Unended => {
                    Some("blend the edges that meet it there in the same step, or add the feature there afterwards")
                }
                Fault::Flattens => Some("use a fillet for this edge"),
                Fault::NoCorner => Some("blend these edges in separate steps, the larger first"),
                Fault::Intrudes => Some("add that feature to the solid after this one has been blended"),
                Fault::Overlaps => Some("blend this edge first, in a step of its own"),
                Fault::NoRoom | Fault::OffFaces | Fault::TooShort | Fault::TooTight => None,
            };
            match (largest, advice) {
                (Some(largest), Some(advice)) => error.help(format!("{largest}; or {advice}")),
                (Some(largest), None) => error.help(largest),
                (None, advice) => error.help(advice.unwrap_or("no smaller one works either: leave this edge out")),
            }
        }
        BlendError::Topology(error) => {
            Error::new(format!("the solid's edges cannot be found, so it cannot be blended: {error}"))
                .help("faces that all but touch are the usual cause: move one a little")
        }
        BlendError::Solid(error) => error.into(),
    }
}

fn no_edge(namer: &Namer, step: &BlendStep, tests: [Test; 2], edges: &[SharpEdge]) -> Error {
    let texts: Vec<&str> = step.sides.iter().flatten().map(|side| side.1.as_str()).collect();
    let place = match texts[..] {
        [a, b] => format!(" between {a} and {b}"),
        [a] => format!(" at {a}"),
        _ => " to blend".into(),
    };
    let convexity =
        step.only.map(|only| if only == Convexity::Convex { "is convex".into() } else { "is concave".into() });
    let demands: Vec<String> =
        convexity.into_iter().chain(step.along.map(|along| format!("runs along {}", rounded(along)))).collect();
    let demands = if demands.is_empty() { String::new() } else { format!(" that {}", demands.join(" and ")) };
    let error = Error::new(format!("there is no edge{place}{demands}"));
    let idle = step.sides.iter().flatten().find_map(|side| match side.0[..] {
        [Faces::MadeBy(label)] if namer.made.of(label).next().is_none() => Some(label),
        _ => None,
    });
    if let Some(label) = idle {
        return error.help(format!("the step `{label}` is off, so it has made no faces"));
    }
    let is_near =
        |edge: &&SharpEdge| edge.faces.iter().flatten().any(|&patch| tests.iter().flatten().any(|test| test(patch)));
    let near: Vec<&SharpEdge> = edges.iter().filter(is_near).collect();
    let mut pairs = Vec::<String>::new();
    for edge in if near.is_empty() { edges.iter().collect() } else { near } {
        let pair = namer.pair(edge, tests);
        pairs.extend((!pairs.contains(&pair)).then_some(pair));
        if pairs.len() > MOST_PAIRS {
            pairs[MOST_PAIRS] = "and others".into();
            break;
        }
    }
    match pairs.is_empty() {
        true => error.help("the solid has no sharp edge"),
        false => error.help(format!("these faces meet in a sharp edge: {}", pairs.join("; "))),
    }
}

fn shown(size: Size) -> String {
    match size {
        Size::Chamfer([a, b]) if a != b => wording::vector(&[a, b].map(|own| (own * 1e6).floor() / 1e6)),
        _ => wording::number(size.most()),
    }
}

/// To four digits.
pub(super) fn rounded(point: Vec3) -> String {
    let unit = 10f64.powf(3.0 - point.amax().max(f64::MIN_POSITIVE).log10().floor().max(-20.0));
    wording::vector(point.map(|x| (x * unit).round() / unit + 0.0).as_slice())
}
