//! A `solve` in words and as a graph: its freedoms, and its plan.

use super::symbolic::{self, Form};
use super::{Model, Record, Status, report};
use crate::{Program, Tag, Value, wording};
use quadra_geometry::Line;
use quadra_solver::{Method, ObjectId, ObjectKind, Share, Stage, Way};
use std::fmt::Write;

/// Of a longer plan, only so many steps are put into words.
const MOST_STEPS: usize = 200;

impl Model {
    /// What to call each object: the definition that is just that, else its text.
    pub fn names(&self, program: &Program) -> Vec<String> {
        let system = self.solution.system();
        let mut names: Vec<Option<String>> = vec![None; system.object_count()];
        let figures = self.figures();
        let keys = |value: &Value| symbolic::formulas(value).iter().map(|formula| formula.key()).collect::<Vec<_>>();
        let mut paths = rustc_hash::FxHashMap::default();
        figures.iter().for_each(|(path, value)| _ = paths.entry(keys(value)).or_insert_with(|| path.clone()));
        // Whole figures come first, so that `b.x` names only what has no name of its own.
        for (path, value) in &figures {
            members(value)
                .into_iter()
                .for_each(|(word, part)| _ = paths.entry(keys(&part)).or_insert_with(|| format!("{path}{word}")));
        }
        for unknown in &self.unknowns {
            let mut pieces = vec![unknown.value.clone()];
            while let Some(piece) = pieces.pop() {
                match self.objects_of(&piece)[..] {
                    [object] => names[object] = paths.get(&keys(&piece)).cloned(),
                    _ if piece.as_list().is_some() => {
                        pieces.extend(piece.as_list().into_iter().flat_map(|list| list.to_vec()))
                    }
                    _ => pieces.extend(
                        members(&piece)
                            .into_iter()
                            .filter(|(word, _)| word != ".radius" && !word[1..].contains('.'))
                            .map(|part| part.1),
                    ),
                }
            }
            let place = || Tag { label: None, span: unknown.span }.quote(program);
            unknown.objects.clone().for_each(|object| _ = names[object].get_or_insert_with(place));
        }
        for (angle, tag) in &self.hinges {
            system
                .objects_in([angle])
                .iter()
                .for_each(|&own| names[own] = Some(format!("{}.angle", tag.quote(program))));
        }
        self.parts.iter().for_each(|(instance, body)| names[body.object] = Some(instance.path()));
        names.into_iter().map(Option::unwrap_or_default).collect()
    }

    /// A sentence for each freedom, such as "`rocker` can turn about `frame.b.axis`".
    pub fn freedoms(&self, program: &Program) -> Vec<String> {
        let (names, axes) = (self.names(program), self.axes(program));
        let sentence = |freedom: quadra_solver::Freedom| {
            let way = match freedom.way {
                Way::Change => "change".into(),
                Way::Grow => "grow".into(),
                Way::Slide(direction) => format!("slide along {}", direction_name(&direction)),
                Way::Turn { axis, pitch } => {
                    let screw = (pitch != 0.0).then(|| format!(", advancing {} mm a turn", short(&[pitch])[0]));
                    format!("turn about {}{}", self.axis_name(freedom.object, &axis, &axes), screw.unwrap_or_default())
                }
            };
            format!("`{}` can {way}", names[freedom.object])
        };
        let mut sentences: Vec<String> = self.solution.freedoms().into_iter().map(sentence).collect();
        let more = self.solution.dof().saturating_sub(sentences.len());
        sentences
            .extend((more > 0).then(|| format!("{} too entangled to put into words", wording::count(more, "freedom"))));
        sentences
    }

    /// The axes that the constraints speak of, where they stand at the answer, and what moves each.
    fn axes(&self, program: &Program) -> Vec<(Line, String, Vec<ObjectId>)> {
        let operands = self.constraints.iter().flat_map(|constraint| &constraint.operands);
        let axis = |(value, span): &(Value, quadra_syntax::Span)| {
            let text = program.source(*span).filter(|text| text.len() < 40 && !text.contains('\n'));
            let (line, name): (Line, String) = match value {
                Value::Face(face) => {
                    let owner = face.instance().map(|instance| instance.path());
                    let owner = owner.or_else(|| Some(text?.rsplit_once('.')?.0.to_owned()))?;
                    let (line, carrier) = (value.get()?, super::parts::carrier(&self.parts, &self.part_index, value));
                    (carrier.map_or(line, |body| self.position().motion(body).line(&line)), format!("{owner}.axis"))
                }
                _ => (
                    self.read(value, self.position()).ok()?.get::<std::sync::Arc<crate::value::Line>>()?.in_space()?,
                    text?.into(),
                ),
            };
            Some((line, name, self.objects_of(value)))
        };
        operands.filter_map(axis).collect()
    }

    fn axis_name(&self, object: ObjectId, axis: &Line, named: &[(Line, String, Vec<ObjectId>)]) -> String {
        let near = 1e-6 * self.solution.extent();
        let same = named.iter().filter(|(line, ..)| {
            line.direction.cross(&axis.direction).norm() < 1e-6 && line.offset_of(axis.point).norm() < near
        });
        // The axis of something that stays says most.
        let is_part = self.solution.system().kind(object) == ObjectKind::Body;
        if let Some((_, name, _)) =
            same.filter(|_| is_part).min_by_key(|(_, _, movers)| (movers.contains(&object), movers.len()))
        {
            return format!("`{name}`");
        }
        let point = axis.point.map(|x| if x.abs() < near { 0.0 } else { x });
        let figure = self
            .unknowns
            .iter()
            .find(|unknown| unknown.objects.contains(&object))
            .and_then(|u| symbolic::figure(&u.value));
        match figure.map(|figure| figure.dimension()) {
            Some(2) => wording::vector(&short(&point.as_slice()[..2])),
            _ => format!(
                "{} through {}",
                direction_name(axis.direction.as_slice()),
                wording::vector(&short(point.as_slice()))
            ),
        }
    }
}

/// The coordinates, centre, radius or ends of a figure, each with the words that reach it.
fn members(value: &Value) -> Vec<(String, Value)> {
    if let Some(list) = value.as_list() {
        let word = |index: usize| if list.len() <= 3 { [".x", ".y", ".z"][index].into() } else { format!("[{index}]") };
        return list.iter().enumerate().map(|(index, item)| (word(index), item.clone())).collect();
    }
    let member = |word: &str| {
        let part = super::operators::of_symbolic(Form::of(value)?, word, symbolic::ANYWHERE).ok()??;
        Some((format!(".{word}"), part))
    };
    let parts: Vec<_> = ["center", "radius", "from", "to", "point"].into_iter().filter_map(member).collect();
    let coordinates = parts.iter().filter(|part| part.1.as_list().is_some()).flat_map(|(word, part)| {
        members(part).into_iter().map(move |(axis, coordinate)| (format!("{word}{axis}"), coordinate))
    });
    coordinates.collect::<Vec<_>>().into_iter().chain(parts).collect()
}

/// To four significant digits of the largest.
fn short(numbers: &[f64]) -> Vec<f64> {
    let largest = numbers.iter().fold(f64::MIN_POSITIVE, |most, x| most.max(x.abs()));
    let grain = 10f64.powi((largest.log10().floor() as i32 - 3).max(-300));
    numbers.iter().map(|x| (x / grain).round() * grain).collect()
}

fn direction_name(direction: &[f64]) -> String {
    match direction.iter().take(3).position(|x| x.abs() > 1.0 - 1e-10) {
        Some(axis) => ["x", "y", "z"][axis].into(),
        None => wording::vector(&short(direction)),
    }
}

fn subject(model: &Model, stage: &Stage, names: &[String]) -> String {
    let objects = wording::listed(stage.objects.iter().map(|&object| &names[object]), "and");
    let is_part = stage.objects.iter().any(|&object| model.solution.system().kind(object) == ObjectKind::Body);
    match (stage.objects.is_empty(), stage.share) {
        (true, _) if stage.method == Method::Check => "nothing new".into(),
        (true, _) => "construction geometry".into(),
        (false, Share::Direction) => format!("the {} of {objects}", if is_part { "attitude" } else { "direction" }),
        (false, Share::Part) => format!("part of {objects}"),
        (false, Share::Rest) => objects,
    }
}

fn method(stage: &Stage) -> String {
    let how = match stage.method {
        Method::Check => "holds as it stands",
        Method::Intersection => "constructed",
        Method::Projection => "constructed nearest to the guess",
        Method::Linear => "solved as linear equations",
        Method::Twist => "twisted, then shifted",
        Method::Iteration => "iterated",
    };
    let choice = (stage.solutions > 1).then(|| format!(", one of {} solutions", stage.solutions));
    let freedom = (stage.freedoms > 0).then(|| format!(", {} left", wording::count(stage.freedoms, "freedom")));
    format!("{how}{}{}", choice.unwrap_or_default(), freedom.unwrap_or_default())
}

fn constraint_names(model: &Model, constraints: &[usize], program: &Program) -> String {
    wording::listed(report::tags(program, &model.constraints, constraints).iter().map(|tag| tag.quote(program)), "and")
}

/// The plan, a line for each step, and then the freedoms.
pub fn plan_text(record: &Record, program: &Program) -> String {
    let model = &record.model;
    let (names, stages) = (model.names(program), model.solution.stages());
    let mut text = format!("plan of `{}`\n", record.tag.title(program));
    for (follower, leader) in model.solution.clusters().take(MOST_STEPS) {
        let _ = writeln!(text, "  `{}` moves as one with `{}`", names[follower], names[leader]);
    }
    let width = stages.len().min(MOST_STEPS).to_string().len() + 2;
    for (number, stage) in (1..).zip(&stages).take(MOST_STEPS) {
        let from = match constraint_names(model, &stage.constraints, program) {
            names if names.is_empty() => String::new(),
            names => format!(" from {names}"),
        };
        let _ = writeln!(text, "{number:>width$}. {}{from}: {}", subject(model, stage, &names), method(stage));
    }
    let listed = |tags: &[Tag]| wording::listed(tags.iter().map(|tag| tag.quote(program)), "and");
    let mut notes = Vec::new();
    notes.extend((stages.len() > MOST_STEPS).then(|| format!("and {} more steps", stages.len() - MOST_STEPS)));
    notes.extend((!record.redundant.is_empty()).then(|| format!("redundant: {}", listed(&record.redundant))));
    notes.extend((!record.binding.is_empty()).then(|| format!("at their limits: {}", listed(&record.binding))));
    match record.status {
        Status::Conflict => notes.push(format!("stopped at a conflict: {}", listed(&record.conflict))),
        Status::Unsolved => notes.push("stopped where the iteration did not converge".into()),
        Status::Solved if record.dof == 0 => notes.push("no freedom is left".into()),
        Status::Solved => notes.extend(model.freedoms(program).into_iter().take(MOST_STEPS)),
    }
    notes.iter().fold(text, |text, note| format!("{text}  {note}\n"))
}

/// The dependency graphs of the solves, in Graphviz's language: a box for each step, and an arrow to each that reads it.
pub fn graphviz(records: &[&Record], program: &Program) -> String {
    let quoted = |text: &str| {
        format!("\"{}\"", text.replace('`', "").replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
    };
    let mut text =
        String::from("digraph plan {\n  node [shape=box, style=\"rounded,filled\", fontname=\"sans-serif\"];\n");
    for (index, record) in records.iter().enumerate() {
        let (model, names) = (&record.model, record.model.names(program));
        let _ = writeln!(text, "  subgraph cluster_{index} {{\n    label={};", quoted(&record.tag.title(program)));
        for (number, stage) in model.solution.stages().iter().enumerate() {
            let lines =
                [subject(model, stage, &names), constraint_names(model, &stage.constraints, program), method(stage)];
            let color = match (stage.method, stage.freedoms) {
                (Method::Iteration, _) => "#ffd9a8",
                (_, 1..) => "#cfe3ff",
                _ => "#e4f3dc",
            };
            let _ =
                writeln!(text, "    s{index}_{number} [label={}, fillcolor=\"{color}\"];", quoted(&lines.join("\n")));
            stage.after.iter().for_each(|source| _ = writeln!(text, "    s{index}_{source} -> s{index}_{number};"));
        }
        if !record.conflict.is_empty() {
            let names = wording::listed(record.conflict.iter().map(|tag| tag.quote(program)), "and");
            let _ = writeln!(
                text,
                "    s{index}_conflict [label={}, fillcolor=\"#ffc4c4\"];",
                quoted(&format!("conflict\n{names}"))
            );
        }
        text += "  }\n";
    }
    text + "}\n"
}
