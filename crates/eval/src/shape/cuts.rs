//! Cuts that remove nothing. They are looked for in finished solids, since an outer step may yet move a tool in or out.

use super::operands::Route;
use super::probe::{Overlap, Probe, Runs};
use super::{Kind, Node, Op, Shape};
use crate::{Evaluation, Output, library, wording};
use quadra_geometry::Aabb;
use quadra_geometry::tolerance::Tolerance;
use quadra_syntax::ast::{BinaryOp, Link};
use quadra_syntax::{Diagnostic, Span};
use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};
use std::cell::LazyCell;
use std::sync::Arc;

/// More notes than this would go unread.
const MOST_NOTES: usize = 10;
/// Of a larger pattern, the other solids are judged by their boxes alone.
const MOST_PROBED: usize = 24;

/// The subtractions that a script wrote, in a node or under it.
#[derive(Clone)]
pub(super) enum Cuts {
    None,
    Below,
    /// Where each term after the first is written.
    Here(Arc<[Span]>),
}

impl Cuts {
    pub fn among(children: &[Shape]) -> Cuts {
        if children.iter().any(Shape::has_cuts) { Cuts::Below } else { Cuts::None }
    }
}

impl Shape {
    fn has_cuts(&self) -> bool {
        !matches!(self.0.node.cuts, Cuts::None)
    }

    /// A new Boolean, with the links of the chain that gave its terms after the first.
    pub(crate) fn written_as(self, links: &[Link]) -> Shape {
        if !links.iter().any(|link| link.op == BinaryOp::Subtract) || library::holds(links[0].span) {
            return self;
        }
        self.with_cuts(Cuts::Here(links.iter().map(|link| link.operand.span).collect()))
    }

    /// For a shape that has just been made.
    pub(super) fn with_cuts(self, cuts: Cuts) -> Shape {
        self.edited(|placed| Arc::get_mut(&mut placed.node).into_iter().for_each(|node| node.cuts = cuts.clone()))
    }

    /// Like the rough bounds of its solid, without making that.
    fn rough_bounds(&self) -> Aabb {
        self.0.node.solid().rough_bounds().moved(&self.0.motion)
    }

    /// The list or union of separate solids that a tool is, and whether it is a list.
    fn gathering(&self) -> Option<(Shape, bool)> {
        let (mut route, mut node) = (Route::new(), &*self.0.node);
        while node.children.len() == 1 {
            route.push(0);
            node = node.child(0);
        }
        let is_list = match &node.kind {
            Kind::List | Kind::Assembly => true,
            Kind::Boolean(ops) if ops.iter().all(|op| *op == Op::Union) => false,
            _ => return None,
        };
        Some((self.descend(&route), is_list))
    }
}

impl Evaluation {
    /// A note for each subtraction in these outputs that removes nothing.
    pub fn idle_cuts(&self, outputs: &[Output]) -> Vec<Diagnostic> {
        self.find_idle_cuts(outputs, Probe::new())
    }

    /// Only those whose tools lie outside the part's box. That costs nothing to speak of, even beside a small part.
    pub fn distant_cuts(&self, outputs: &[Output]) -> Vec<Diagnostic> {
        self.find_idle_cuts(outputs, Probe::default())
    }

    fn find_idle_cuts(&self, outputs: &[Output], mut probe: Probe) -> Vec<Diagnostic> {
        let mut notes = Vec::<Diagnostic>::new();
        let mut waiting: Vec<&Shape> = outputs.iter().map(|output| &output.shape).collect();
        let mut seen = FxHashSet::default();
        while let Some(shape) = waiting.pop().filter(|_| notes.len() < MOST_NOTES) {
            let node = &*shape.0.node;
            if !seen.insert(std::ptr::from_ref(node)) {
                continue;
            }
            waiting.extend(node.children.iter().filter(|child| child.has_cuts()));
            for idle in idle_terms(node, &mut probe) {
                if notes.len() < MOST_NOTES && notes.iter().all(|note| note.span != Some(idle.span)) {
                    notes.push(self.note_on(&idle));
                }
            }
        }
        notes.sort_by_cached_key(|note| self.program.order(note.span?));
        notes
    }

    fn note_on(&self, idle: &Idle) -> Diagnostic {
        let tool =
            self.program.source(idle.span).map_or("this".into(), |text| format!("`{}`", wording::abridged(text)));
        let (index, overlap) = idle.misses[0];
        let piece = &idle.term.gathering().map_or(idle.term.clone(), |(whole, _)| whole.descend(&[index as u32]));
        let (count, at_least) = (idle.misses.len(), if idle.is_complete { "" } else { "at least " });
        let (message, subject) = match count == idle.pieces {
            true if count == 1 => (format!("the cut by {tool} removes nothing"), "it".into()),
            true => (format!("the cut by {tool} removes nothing"), "its first solid".into()),
            false => {
                let verb = if count == 1 { "removes" } else { "remove" };
                let message = format!("{at_least}{count} of the {} solids in {tool} {verb} nothing", idle.pieces);
                (message, format!("number {index}, counting from 0,"))
            }
        };
        let state = match overlap {
            Overlap::Apart => "lies outside the part",
            Overlap::Touching => "only touches the part",
            _ => "lies where the part has no material",
        };
        let (own, part) = (reach(&piece.rough_bounds()), reach(&idle.part));
        let help = format!("{subject} {state}: it reaches {own}, and the part {part}");
        let note = Diagnostic::note(message).at(idle.span).help(help);
        let candidates = [&idle.term, piece];
        let mover = self.steps().into_iter().rfind(|step| {
            step.moved.iter().any(|moved| candidates.iter().any(|candidate| moved.has_become(candidate)))
        });
        mover.into_iter().fold(note, |note, step| note.label(step.tag.span, "this step leaves it there"))
    }
}

fn reach(bounds: &Aabb) -> String {
    let corner = |corner: quadra_geometry::Vec3| wording::vector(corner.map(|x| (x * 1e4).round() / 1e4).as_slice());
    if bounds.is_bounded() {
        format!("from {} to {}", corner(bounds.low), corner(bounds.high))
    } else {
        "without end".into()
    }
}

/// A subtracted term, of which some or all removes nothing.
struct Idle {
    term: Shape,
    span: Span,
    /// Holds the terms before it.
    part: Aabb,
    pieces: usize,
    /// The number of each piece that removes nothing. There is at least one.
    misses: Vec<(usize, Overlap)>,
    /// Whether every piece could be judged.
    is_complete: bool,
}

fn idle_terms(node: &Node, probe: &mut Probe) -> Vec<Idle> {
    let (Cuts::Here(spans), Kind::Boolean(ops)) = (&node.cuts, &node.kind) else { return Vec::new() };
    let terms =
        LazyCell::new(|| Runs::of_terms(ops.iter().copied().zip(node.children.iter().map(Shape::solid)).collect()));
    let (mut part, mut found) = (Aabb::EMPTY, Vec::new());
    for (position, (op, term)) in ops.iter().zip(&node.children).enumerate() {
        match op {
            Op::Union => part = part.union(&term.rough_bounds()),
            Op::Intersection => part = part.intersection(&term.rough_bounds()),
            Op::Difference if part.is_empty() => {}
            Op::Difference => {
                let mut look =
                    |tool: Shape| probe.is_fresh().then(|| probe.overlap(&tool.solid(), &terms, position, &part));
                found.extend(Idle::of(term, spans[position - 1], part, &mut look));
            }
        }
    }
    found
}

impl Idle {
    /// `look` looks further at a tool whose box overlaps the part's, unless there is no work left for that.
    fn of(term: &Shape, span: Span, part: Aabb, look: &mut dyn FnMut(Shape) -> Option<Overlap>) -> Option<Idle> {
        let gathering = term.gathering();
        let boxes: SmallVec<[Aabb; 1]> = match &gathering {
            Some((whole, _)) => {
                whole.0.node.children.iter().map(|piece| piece.rough_bounds().moved(&whole.0.motion)).collect()
            }
            None => smallvec![term.rough_bounds()],
        };
        let piece = |index: usize| gathering.as_ref().map_or(term.clone(), |(whole, _)| whole.descend(&[index as u32]));
        let mut idle = Idle { term: term.clone(), span, part, pieces: 0, misses: Vec::new(), is_complete: true };
        let slack = Tolerance::of(&part).length;
        // An empty tool is how a script leaves a feature out.
        for (index, own) in boxes.iter().enumerate().filter(|(_, own)| !own.is_empty()) {
            idle.pieces += 1;
            let overlap = match own.intersection(&part).size().min() <= slack {
                true if own.overlaps(&part.grown(slack)) => Some(Overlap::Touching),
                true => Some(Overlap::Apart),
                false => (index < MOST_PROBED).then(|| look(piece(index))).flatten(),
            };
            match overlap {
                Some(Overlap::Some) => {}
                Some(Overlap::Unknown) | None => idle.is_complete = false,
                Some(overlap) => idle.misses.push((index, overlap)),
            }
        }
        if matches!(gathering, Some((_, false))) && (1..idle.pieces).contains(&idle.misses.len()) {
            // Terms that join are one tool, such as a screw whose head stays outside.
            let all = Runs::of_terms((0..boxes.len()).map(|index| (Op::Union, piece(index).solid())).collect());
            idle.misses.retain(|miss| all.is_alone(miss.0));
        }
        (!idle.misses.is_empty()).then_some(idle)
    }
}
