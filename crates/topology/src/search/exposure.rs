//! The part of each primitive's face that may be on the boundary.
//!
//! A face matters only within its active zone, as Rossignac calls it: where, at every Boolean above it, the other
//! operands leave the result open. A flat face is clipped to that zone, largest operands first and then nearest. Curved operands clip
//! only along chords, so the result may be too large but is never too small.
//!
//! Coincident faces are ordered as if each lay a little inside the one before. Wherever the formula changes across
//! their sheet, it then does so across one of them.

use quadra_geometry::{Aabb, Vec3};
use quadra_solid::{Model, Op, Patch, Zone};
use rayon::prelude::*;
use smallvec::{SmallVec, smallvec};

use super::fragment::Fragment;

/// A face that falls into this many fragments and still has half its area is a grille. Clipping it would spare little.
const GRILLE: usize = 16;
/// Nor is any face clipped further once it has this many.
const MOST_FRAGMENTS: usize = 200;
/// At most this many operands are tried before the nearest, if each is half as large again as all the rest.
const LARGEST: usize = 12;
/// Boxes are grown by this many tolerances, since a face may be that far from the sheet that it was merged with.
pub(super) const SLACK: f64 = 8.0;

type Fragments = SmallVec<[Fragment; 1]>;

/// One use of a primitive in the formula.
pub(super) struct Leaf {
    pub instance: u32,
    op: usize,
    /// The exposure of its first face. The others follow.
    pub first: usize,
    /// Its faces meet each other only where its primitive says.
    pub declares_edges: bool,
}

pub(super) struct Exposure {
    pub leaf: u32,
    pub sheet: u32,
    /// Empty if all of the face is hidden.
    pub bounds: Aabb,
    /// A curved face has none.
    pub fragments: Fragments,
}

/// The leaves, and an exposure for each of their faces, as far as it lies within `extent`.
pub(super) fn of(model: &Model, extent: &Aabb) -> (Vec<Leaf>, Vec<Exposure>) {
    let ops = model.formula().ops();
    let (mut parents, mut leaves) = (vec![usize::MAX; ops.len()], Vec::new());
    if let Some(instance) = find_leaves(ops, 0, &mut parents, &mut leaves) {
        leaves.push(Leaf { instance, op: 0, first: 0, declares_edges: true });
    }
    let mut faces = Vec::new();
    for (number, leaf) in leaves.iter_mut().enumerate() {
        let primitive = &model.instances()[leaf.instance as usize].primitive;
        (leaf.first, leaf.declares_edges) = (faces.len(), primitive.as_filler().is_none());
        let count = primitive.faces().len();
        faces.extend((0..count as u32).map(|face| (number as u32, face)));
    }
    let largest = largest_operands(model, &leaves, &parents);
    let expose = |&(number, face): &(u32, u32)| {
        let leaf = &leaves[number as usize];
        let sheet = model.instances()[leaf.instance as usize].sheet_of(face as usize);
        let mut clipper = Clipper { model, ops, sheet, own: leaf.op, area: 0.0, is_crowded: model.is_cancelled() };
        let (bounds, fragments) = clipper.exposed(Patch { instance: leaf.instance, face }, extent, &parents, &largest);
        Exposure { leaf: number, sheet, bounds: bounds.grown(SLACK * model.tolerance().length), fragments }
    };
    let exposures = faces.par_iter().with_min_len(32).map(expose).collect();
    (leaves, exposures)
}

/// A leaf as an operand of a junction, counting those of its kind within it as one with it.
struct Operand {
    op: usize,
    junction: std::ops::Range<usize>,
    /// The value with which it leaves the junction undecided.
    leaves_open: bool,
}

/// Those that are much larger than most, as a gear's body is. They hide the most, wherever in a junction they stand.
fn largest_operands(model: &Model, leaves: &[Leaf], parents: &[usize]) -> Vec<Operand> {
    let (ops, size) =
        (model.formula().ops(), |leaf: &Leaf| model.instances()[leaf.instance as usize].bounds.diagonal());
    let mut sizes: Vec<(f64, usize)> = leaves.iter().map(|leaf| (size(leaf), leaf.op)).collect();
    sizes.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
    let least = sizes.get(LARGEST).map_or(f64::INFINITY, |next| 1.5 * next.0);
    let operand = |&(_, op): &(f64, usize)| {
        let above = std::iter::successors(parents.get(op), |&&at| parents.get(at)).filter(|&&at| at != usize::MAX);
        let mut junctions = above.filter(|&&at| !matches!(ops[at], Op::Guard { .. })).peekable();
        let is_all = |at: usize| matches!(ops[at], Op::All { .. });
        let leaves_open = is_all(**junctions.peek()?);
        let top = *junctions.take_while(|&&at| is_all(at) == leaves_open).last()?;
        Some(Operand { op, junction: top..top + ops[top].span(), leaves_open })
    };
    sizes.iter().take_while(|own| own.0 > least).filter_map(operand).collect()
}

/// Where each child of the op at `at` starts.
fn children(ops: &[Op], at: usize) -> impl Iterator<Item = usize> + '_ {
    let end = at + ops[at].span();
    std::iter::successors(Some(at + 1).filter(|&first| first < end), move |&child| {
        Some(child + ops[child].span()).filter(|&next| next < end)
    })
}

/// The instance that all under an op belongs to. If there are several, their topmost ops are added to `leaves`.
fn find_leaves(ops: &[Op], at: usize, parents: &mut [usize], leaves: &mut Vec<Leaf>) -> Option<u32> {
    let mut instances = ops[at..at + ops[at].span()].iter().filter_map(|op| match op {
        Op::Side { instance, .. } => Some(*instance),
        _ => None,
    });
    let first = instances.next()?;
    if instances.all(|instance| instance == first) {
        return Some(first);
    }
    for child in children(ops, at) {
        parents[child] = at;
        if let Some(instance) = find_leaves(ops, child, parents, leaves) {
            leaves.push(Leaf { instance, op: child, first: 0, declares_edges: true });
        }
    }
    None
}

struct Clipper<'a> {
    model: &'a Model,
    ops: &'a [Op],
    sheet: u32,
    /// Where the face's own leaf starts.
    own: usize,
    /// Of the whole face.
    area: f64,
    /// Once it is, nothing more is clipped.
    is_crowded: bool,
}

impl Clipper<'_> {
    fn exposed(&mut self, patch: Patch, extent: &Aabb, parents: &[usize], largest: &[Operand]) -> (Aabb, Fragments) {
        let (model, instance) = (self.model, &self.model.instances()[patch.instance as usize]);
        let Some(hull) = model.hull_within(patch, extent) else { return (Aabb::EMPTY, Fragments::new()) };
        let (sheet, tolerance) = (model.sheet(self.sheet), model.tolerance());
        let limit = instance.bounds.intersection(extent).grown(tolerance.length);
        if !sheet.is_plane() {
            return (Aabb::of_points(hull).intersection(&limit), Fragments::new());
        }
        let own_normal = instance.primitive.faces()[patch.face as usize].surface.anchor().1;
        let along = instance.motion.vector(Vec3::ith(own_normal.iamin(), 1.0));
        let mut fragments: Fragments = smallvec![Fragment::around(sheet, along, hull.into_iter())];
        self.area = fragments[0].area();
        // A face with no area is on both sides of its neighbours.
        let mut at = if fragments[0].width() > tolerance.length { self.own } else { 0 };
        for operand in largest.iter().filter(|operand| operand.op != at && operand.junction.contains(&at) && at != 0) {
            self.keep_all([operand.op].into_iter(), operand.leaves_open, &mut fragments);
        }
        while let Some(&parent) = parents.get(at).filter(|&&parent| parent != usize::MAX && !fragments.is_empty()) {
            let leaves_open = matches!(self.ops[parent], Op::All { .. });
            self.keep_all(children(self.ops, parent).filter(|&child| child != at), leaves_open, &mut fragments);
            at = parent;
        }
        if self.is_crowded && !fragments.is_empty() {
            let corners = fragments.iter().flat_map(|fragment| fragment.corners.iter().copied());
            fragments = smallvec![Fragment::around(sheet, along, corners)];
        }
        let bounds = fragments.iter().fold(Aabb::EMPTY, |all, fragment| all.union(&fragment.bounds));
        (bounds.intersection(&limit), fragments)
    }

    /// Keeps the parts of the fragments on which each of the operands may have the value `want`.
    fn keep_all(&mut self, operands: impl Iterator<Item = usize>, want: bool, fragments: &mut Fragments) {
        for operand in operands {
            let mut is_changed = false;
            for rank in (0..fragments.len()).rev() {
                if let Some(parts) = self.clipped(operand, want, &fragments[rank]) {
                    fragments.swap_remove(rank);
                    fragments.extend(parts);
                    is_changed = true;
                }
            }
            if is_changed && fragments.len() >= GRILLE {
                let is_grille = fragments.iter().map(Fragment::area).sum::<f64>() > self.area / 2.0;
                self.is_crowded |= is_grille || fragments.len() > MOST_FRAGMENTS;
            }
        }
    }

    /// The parts of a fragment on which the op at `at` may have the value `want`. `None` stands for all of it.
    fn clipped(&mut self, at: usize, want: bool, fragment: &Fragment) -> Option<Fragments> {
        let all_if = |holds: bool| (!holds).then(Fragments::new);
        match self.ops[at] {
            _ if self.is_crowded => None,
            Op::Constant(value) => all_if(value == want),
            Op::Guard { bounds, outside, .. } if !fragment.bounds.overlaps(&self.model.boxes()[bounds as usize]) => {
                all_if(outside == want)
            }
            Op::Guard { .. } => self.clipped(at + 1, want, fragment),
            Op::Side { sheet, inside, .. } => match self.is_inside(at, sheet, fragment) {
                Some(is_inside) => all_if((is_inside == inside) == want),
                None => self.halves(sheet, inside == want, fragment).map(|[kept, _]| smallvec![kept]),
            },
            Op::Choice { .. } => {
                let then = at + 1 + self.ops[at + 1].span();
                let Op::Side { sheet, inside, .. } = self.ops[at + 1] else { return None };
                let holds = self.is_inside(at, sheet, fragment)? == inside;
                self.clipped(if holds { then } else { then + self.ops[then].span() }, want, fragment)
            }
            op @ (Op::All { .. } | Op::Any { .. }) if matches!(op, Op::All { .. }) == want => {
                let mut operands = children(self.ops, at);
                let mut parts = operands.find_map(|operand| self.clipped(operand, want, fragment))?;
                self.keep_all(operands, want, &mut parts);
                Some(parts)
            }
            Op::All { .. } | Op::Any { .. } => self.clipped_to_any(at, want, fragment),
        }
    }

    /// The same for a junction to which one operand is enough to give that value, as in cutting away a convex solid.
    fn clipped_to_any(&mut self, at: usize, want: bool, fragment: &Fragment) -> Option<Fragments> {
        let (mut operand, mut undecided) = (at + 1, SmallVec::<[usize; 8]>::new());
        while operand < at + self.ops[at].span() {
            let op = self.ops[operand];
            if std::mem::discriminant(&op) == std::mem::discriminant(&self.ops[at]) {
                operand += 1;
                continue;
            }
            let value = match op {
                Op::Side { sheet, inside, .. } => self.is_inside(operand, sheet, fragment).map(|side| side == inside),
                _ => None,
            };
            (value != Some(want)).then_some(())?;
            undecided.extend(value.is_none().then_some(operand));
            operand += op.span();
        }
        let (mut parts, mut rest) = (Fragments::new(), fragment.clone());
        for operand in undecided {
            if let Op::Side { sheet, inside, .. } = self.ops[operand]
                && let Some([kept, left]) = self.halves(sheet, inside == want, &rest)
            {
                parts.push(kept);
                rest = left;
            } else {
                // If all the rest stays too, nothing was cut away.
                parts.extend(self.clipped(operand, want, &rest)?);
            }
        }
        Some(parts)
    }

    /// Whether a fragment is inside a sheet that the op at `at` names, if it lies all on one side.
    fn is_inside(&self, at: usize, number: u32, fragment: &Fragment) -> Option<bool> {
        let (sheet, margin) = (self.model.sheet(number), self.model.tolerance().length);
        if number == self.sheet {
            Some(at < self.own)
        } else if sheet.is_plane() {
            let [inside, outside] = fragment.sides(sheet);
            (inside != outside).then_some(inside)
        } else if sheet.traits().is_convex && fragment.corners.iter().all(|&corner| sheet.level(corner) < -margin) {
            Some(true)
        } else {
            sheet.side_of(&Zone::of_box(&fragment.bounds), margin)
        }
    }

    /// If a sheet crosses the fragment: a part that holds all on the side that is wanted, and the rest.
    fn halves(&self, number: u32, wants_inside: bool, fragment: &Fragment) -> Option<[Fragment; 2]> {
        let sheet = Some(self.model.sheet(number)).filter(|_| number != self.sheet)?;
        if !sheet.is_plane() {
            let margin = self.model.tolerance().length;
            return (sheet.traits().is_convex && !wants_inside).then(|| fragment.split_at_chord(sheet, margin))?;
        }
        let [inside, outside] = (fragment.sides(sheet) == [true; 2]).then(|| fragment.split(sheet))?;
        Some(if wants_inside { [inside, outside] } else { [outside, inside] })
    }
}
