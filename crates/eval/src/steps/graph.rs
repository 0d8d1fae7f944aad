//! The graph of relations between instances, and which step undid each one that no longer holds.

use super::claim::{Bond, Breach, Claim, End, Intent};
use super::{Record, Status, off_face};
use crate::shape::Instance;
use crate::{Evaluator, Result, Tag};
use quadra_geometry::Motion;
use quadra_proximity::{Body, Scene, Standing};
use quadra_syntax::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// Once a relation has been undone, this many more moves are searched for one that restores it.
const LOOK_AHEAD: usize = 16;

/// The relations that held when a solid's steps ended. An outer step may undo them yet.
pub struct Relations(Vec<Tie<Vec<u32>>>);

/// A claim whose ends follow two instances, named by `A`.
#[derive(Clone)]
struct Tie<A> {
    claim: Arc<Claim>,
    /// For each end, the motion since the method saw it is this one, then the instance's placement.
    ends: [(A, Motion); 2],
    /// Of the step that made it, without its instances.
    maker: Record,
}

impl Tie<Instance> {
    fn motions(&self) -> [Motion; 2] {
        self.ends.each_ref().map(|(instance, base)| base.then(&instance.placement()))
    }
}

/// A tie among the steps under way.
struct Edge {
    tie: Tie<Instance>,
    /// The first step that can undo it, and the ends' motions until then.
    since: usize,
    start: [Motion; 2],
    /// The inner solid that it came with, if these steps did not make it.
    inherited: Option<Instance>,
}

#[derive(Default)]
pub(super) struct Graph {
    edges: Vec<Edge>,
    /// For each instance, the steps that moved it, by position, with what they did.
    history: FxHashMap<Instance, Vec<(usize, Motion)>>,
    /// The inner solids whose relations are among the edges.
    opened: FxHashSet<Instance>,
}

impl Graph {
    /// Takes in the relations of the inner solids that step number `step` is about to reach into.
    pub fn before_moving(&mut self, moved: &[Instance], step: usize) {
        for inner in moved.iter().flat_map(|instance| instance.ancestry().into_iter().skip(1)) {
            let Some(relations) = inner.relations().filter(|_| self.opened.insert(inner.clone())) else { continue };
            for kept in &relations.0 {
                let ends = kept.ends.each_ref().map(|(route, base)| (inner.descend(route), *base));
                let tie = Tie { claim: kept.claim.clone(), ends, maker: kept.maker.clone() };
                self.edges.push(Edge { start: tie.motions(), tie, since: step, inherited: Some(inner.clone()) });
            }
        }
    }

    pub fn note_move(&mut self, instance: &Instance, step: usize, motion: Motion) {
        self.history.entry(instance.clone()).or_default().push((step, motion));
    }

    /// Adds the claims of step number `step`, which has just moved its instances.
    pub fn add(&mut self, intent: &Intent, record: &Record, step: usize, owner: &Instance) {
        let Some(first) = record.moved.first() else { return };
        for (claim, carried) in &intent.claims {
            let handle = claim.ends[0].anchor.as_ref().filter(|(instance, _)| instance.is_related(owner));
            let was_moved = |instance: &Instance| record.moved.iter().any(|moved| instance.is_within(moved));
            let handle = match handle {
                Some((instance, placement)) if claim.ends[0].is_own && was_moved(instance) => {
                    (instance.clone(), placement.inverse())
                }
                // The motion was only borrowed, to move something else.
                Some((instance, _)) if !was_moved(instance) => continue,
                None if claim.ends[0].face.is_some() && claim.ends[0].anchor.is_none() => continue,
                copied => {
                    let instance = copied.map_or(first, |(instance, _)| instance);
                    (instance.clone(), carried.then(&instance.placement().inverse()))
                }
            };
            self.push(claim, [handle, following(&claim.ends[1], owner)], record, step);
        }
    }

    /// Adds the claims that a `solve` has just made true.
    pub fn add_stated(&mut self, claims: Vec<Arc<Claim>>, record: &Record, step: usize, owner: &Instance) {
        for claim in claims {
            self.push(&claim, claim.ends.each_ref().map(|end| following(end, owner)), record, step);
        }
    }

    fn push(&mut self, claim: &Arc<Claim>, ends: [(Instance, Motion); 2], record: &Record, step: usize) {
        let tie = Tie { claim: claim.clone(), ends, maker: Record { moved: Vec::new(), ..*record } };
        self.edges.push(Edge { start: tie.motions(), tie, since: step + 1, inherited: None });
    }

    /// Measures every relation again, warns of each that is undone, and returns the rest. Contacts may be off
    /// their faces until the steps are `complete`.
    pub fn finish(mut self, ev: &mut Evaluator, records: &mut [Record], complete: bool) -> Result<Relations> {
        let (mut kept, mut warned) = (Vec::new(), FxHashSet::default());
        let mut faces = off_face::Checker::default();
        let turners = self.edges.iter().filter(|edge| edge.inherited.is_none() && edge.tie.claim.turns_over);
        let turners: FxHashMap<Tag, Arc<Claim>> =
            turners.map(|edge| (edge.tie.maker.tag, edge.tie.claim.clone())).collect();
        for edge in std::mem::take(&mut self.edges) {
            let Edge { tie, since, inherited, .. } = &edge;
            ev.spend(20, tie.maker.tag.span)?;
            let Some((breach, culprit)) = self.undoing(&edge, records)? else {
                if inherited.is_none() {
                    if complete {
                        faces.check(ev, &tie.claim, &tie.motions(), tie.maker.tag);
                    }
                    let ends = tie.ends.each_ref().map(|(instance, base)| (instance.route(), *base));
                    kept.push(Tie { claim: tie.claim.clone(), ends, maker: tie.maker.clone() });
                }
                continue;
            };
            let by = culprit.map_or(tie.maker.tag, |step| records[step].tag);
            match inherited {
                // It was undone before these steps began, and that has been said; or a `solve` has answered for it.
                _ if culprit.is_none() && (inherited.is_some() || tie.claim.motion.is_none()) => continue,
                Some(_) => ev.frame.effects.undone.push(Record { status: Status::Broken(by), ..tie.maker.clone() }),
                None if records[since - 1].status == Status::Holds => records[since - 1].status = Status::Broken(by),
                None => {}
            }
            if warned.insert((tie.maker.tag, by)) {
                let warning = broken(ev, &edge, breach, culprit.map(|_| by));
                let cause = turners.get(&by).and_then(|claim| claim.turning_over(ev));
                ev.report(cause.into_iter().fold(warning, Diagnostic::help));
            }
        }
        let explained: FxHashSet<Tag> = warned.into_iter().map(|(_, by)| by).collect();
        for (&tag, claim) in turners.iter().filter(|(tag, _)| !explained.contains(tag) && !faces.has_warned(**tag)) {
            let note = Diagnostic::note(claim.turning_over(ev).unwrap_or_default()).at(tag.span);
            ev.report(note.help("if the part is meant to turn over, `inside = false` says so"));
        }
        Ok(Relations(kept))
    }

    /// How the relation fails now, if it does, and the step that undid it. With no step, it never held.
    fn undoing(&self, edge: &Edge, records: &[Record]) -> Result<Option<(Breach, Option<usize>)>> {
        let (claim, reshaped) = (&edge.tie.claim, reshaping_step(edge, records));
        let breach =
            if reshaped.is_some() { reshaped_breach(&edge.tie)? } else { claim.breach(&edge.tie.motions())? };
        let Some(breach) = breach else { return Ok(None) };
        let lineages = edge.tie.ends.each_ref().map(|(instance, _)| instance.ancestry());
        let (mut motions, mut from, mut looked) = (edge.start, edge.since, 0);
        let (mut holds, mut culprit) = (claim.breach(&motions)?.is_none(), None);
        while looked < LOOK_AHEAD
            && let Some(step) = lineages.iter().filter_map(|lineage| Some(self.next_move(lineage, from)?.0)).min()
        {
            for (motion, lineage) in motions.iter_mut().zip(&lineages) {
                if let Some((_, moved)) = self.next_move(lineage, from).filter(|(at, _)| *at == step) {
                    *motion = motion.then(&moved);
                }
            }
            let held = std::mem::replace(&mut holds, claim.breach(&motions)?.is_none());
            culprit = if held && !holds { Some(step) } else { culprit };
            (from, looked) = (step + 1, if holds { 0 } else { looked + 1 });
        }
        Ok(Some((breach, if holds { reshaped } else { culprit })))
    }

    /// The first step from number `from` on that moved any of an instance's `lineage`, and what it did to the instance.
    fn next_move(&self, lineage: &[Instance], from: usize) -> Option<(usize, Motion)> {
        let next = |moves: &Vec<(usize, Motion)>| moves.get(moves.partition_point(|(step, _)| *step < from)).copied();
        lineage.iter().filter_map(|instance| next(self.history.get(instance)?)).min_by_key(|(step, _)| *step)
    }
}

/// An end moves with its instance. One that has none among these steps stays where it is in their `owner`.
fn following(end: &End, owner: &Instance) -> (Instance, Motion) {
    let anchor = end.anchor.as_ref().filter(|(instance, _)| instance.is_related(owner));
    anchor.map_or((owner.clone(), Motion::IDENTITY), |(instance, placement)| (instance.clone(), placement.inverse()))
}

/// The last step that moved a mere piece of a whole solid that the relation is about.
fn reshaping_step(edge: &Edge, records: &[Record]) -> Option<usize> {
    let Bond::Solids { .. } = edge.tie.claim.bond else { return None };
    let wholes = || edge.tie.ends.iter().zip(&edge.tie.claim.ends).filter(|(_, end)| end.is_own && end.face.is_none());
    let is_piece = |moved: &Instance| wholes().any(|((whole, _), _)| moved != whole && moved.is_within(whole));
    (edge.since..records.len()).rfind(|&step| records[step].moved.iter().any(is_piece))
}

fn reshaped_breach(tie: &Tie<Instance>) -> Result<Option<Breach>> {
    let Bond::Solids { gap, bodies } = &tie.claim.bond else { return Ok(None) };
    let now = |end: usize| match &tie.claim.ends[end] {
        own if own.is_own && own.face.is_none() => Body::new(&tie.ends[end].0.shape().solid(), None),
        _ => bodies[end].moved(&tie.motions()[end]),
    };
    let standing = Scene::new(&now(0)?, &now(1)?, *gap).standing(&Motion::IDENTITY)?;
    Ok((standing != Standing::Touching).then_some(Breach::Solids(standing)))
}

fn broken(ev: &Evaluator, edge: &Edge, breach: Breach, by: Option<Tag>) -> Diagnostic {
    let (claim, tag) = (&edge.tie.claim, edge.tie.maker.tag);
    let (name, fault) = (ev.name_of(tag), format!("{} {}", claim.subjects(ev), claim.complaint(breach)));
    let Some(by) = by else {
        let help = "its own motion leaves them so: check that it does not move the target too, and that a later factor does not undo an earlier one";
        return Diagnostic::warning(format!("step `{name}` is broken by itself: {fault}")).at(tag.span).help(help);
    };
    let (place, help) = match &edge.inherited {
        Some(inner) => {
            (format!(" in `{}`", inner.path()), "move that solid as a whole, or both of these parts together")
        }
        None => (
            String::new(),
            "reorder the steps, keep the later one to a `slide` or `turn` that spares this relation, move both parts together, or `solve` the two at once",
        ),
    };
    let message = format!("step `{name}` is broken{place} by step `{}`: {fault}", ev.name_of(by));
    Diagnostic::warning(message).at(tag.span).label(by.span, "undone here").help(help)
}
