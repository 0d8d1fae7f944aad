//! Commands that show the model.

use super::changes::status;
use super::{Repl, brief, say};
use crate::document::steps::Steps;
use crate::document::{Stage, statements};
use quadra_eval::shape::{Face, ListedEdge};
use quadra_eval::steps::{Record, Status};
use quadra_eval::value::describe_motion;
use quadra_eval::{Error, Result, Shape, Tag, wording};
use quadra_syntax::ast::{ExprKind, Stmt};
use quadra_syntax::{Name, Script};

/// Lines of a tree, primitives whose faces are listed, and edges.
const MOST: usize = 200;

impl Repl {
    pub(super) fn steps(&mut self, words: &[&str]) -> Result<()> {
        let (owner, script) = (Name::new(words[0]), self.script());
        let written = Steps::of(&script, owner)?;
        if let Some(&word) = words.get(1) {
            let steps = match word {
                "all" => written.all().len(),
                "0" => 0,
                _ => written.find(word)? + 1,
            };
            self.document.lock().set_stage(Some(Stage { owner, steps }).filter(|_| steps < written.all().len()))?;
        }
        self.refresh()?;
        if written.all().is_empty() {
            say(&format!("`{owner}` has no steps; add one with `:attach {owner} STEP`"));
        }
        let stage = self.document.lock().stage().filter(|stage| stage.owner == owner);
        let (shown, records) = (Steps::of(self.evaluation.program().script(), owner)?.all(), self.evaluation.steps());
        for (index, (step, text)) in shown.iter().zip(written.all()).enumerate() {
            let is_later = stage.is_some_and(|stage| index >= stage.steps);
            let (word, note) = if is_later { ("later", String::new()) } else { self.standing(step, shown, &records) };
            say(&format!("{:>3}  {word:<6}  {}", index + 1, brief(script.source(text.span).unwrap_or_default())));
            let own: Vec<&Record> =
                records.iter().copied().filter(|record| step.span.contains(record.tag.span)).collect();
            for line in [motions(&own), blends(&own), note].iter().filter(|line| !line.is_empty()) {
                say(&format!("{:13}{line}", ""));
            }
        }
        if let Some(stage) = stage {
            say(&format!("stopped after step {}, until the next edit or `:steps {owner} all`", stage.steps));
        }
        Ok(())
    }

    /// A word for how a step stands, and a line that says why.
    fn standing(&self, step: &Stmt, all: &[Stmt], records: &[&Record]) -> (&'static str, String) {
        let name = |tag: Tag| match (all.iter().position(|step| step.span.contains(tag.span)), tag.label) {
            (Some(index), Some(label)) => format!("step {} ({label})", index + 1),
            (Some(index), None) => format!("step {}", index + 1),
            (None, _) => format!("`{}`", tag.quote(self.evaluation.program())),
        };
        match status(records.iter().copied(), step) {
            _ if step.off => ("off", String::new()),
            Some(Status::Holds) => ("holds", String::new()),
            Some(Status::Broken(by)) => ("broken", format!("broken by {}", name(by))),
            Some(Status::Failed) => {
                let is_own = |error: &&quadra_syntax::Diagnostic| {
                    error
                        .span
                        .iter()
                        .chain(error.calls.iter().map(|call| &call.0))
                        .any(|&span| step.span.contains(span))
                };
                let error = self.evaluation.diagnostics().into_iter().find(is_own);
                let is_blend =
                    records.iter().any(|record| step.span.contains(record.tag.span) && record.faces.is_some());
                let cause = if is_blend {
                    "it waits for a step that failed"
                } else {
                    "it needs a definition that has no value"
                };
                ("failed", error.map_or(cause.into(), |error| error.message.clone()))
            }
            Some(Status::Off) | None => ("-", String::new()),
        }
    }

    fn solid_at(&mut self, path: &str) -> Result<Shape> {
        let value = self.value_of(path)?;
        value.get().ok_or_else(|| value.mismatch("this command needs a solid"))
    }

    pub(super) fn tree(&mut self, words: &[&str]) -> Result<()> {
        self.solid_at(words[0])?.tree_lines(MOST).iter().for_each(|line| say(line));
        Ok(())
    }

    pub(super) fn faces(&mut self, words: &[&str]) -> Result<()> {
        let (solid, start) = (self.solid_at(words[0])?, as_path(words[0]));
        let (count, mut rows, mut unnamed) = (solid.solid().primitive_count(), Vec::new(), 0);
        let mut unlabelled = 0;
        // A swept Boolean of profiles has faces of its own, besides those of its operands.
        for word in solid.member_names().into_iter().filter(|_| count > 1) {
            rows.extend(
                solid
                    .member(Name::new(word))?
                    .and_then(|member| member.get::<Face>())
                    .map(|face| (format!("{start}.{word}"), face)),
            );
        }
        for primitive in 0..count.min(MOST as u64) {
            if let Some(face) = solid.face_at(primitive, 0).filter(|face| face.primitive().as_filler().is_some()) {
                match solid.path_to_face(primitive, 0) {
                    Some(path) => rows.push((format!("{start}{path}"), face)),
                    None => unlabelled += 1,
                }
                continue;
            }
            let Some(path) = solid.path_to(primitive) else {
                unnamed += 1;
                continue;
            };
            let faces = (0..).map_while(|index| solid.face_at(primitive, index));
            rows.extend(faces.map(|face| (format!("{start}{path}.{}", face.local().name), face)));
        }
        let width = rows.iter().map(|row| row.0.chars().count()).max().unwrap_or(0);
        for (path, face) in rows {
            say(&format!("{path:<width$}  {face}{}", if face.is_subtracted() { " (subtracted)" } else { "" }));
        }
        if unnamed > 0 {
            say(&format!(
                "no path leads to {}: in a Boolean, only named solids can be reached",
                wording::count(unnamed, "primitive")
            ));
        }
        if unlabelled > 0 {
            say(&format!(
                "no path leads to {}: give each blend a label of its own, as in `neck: fillet(3)`",
                wording::count(unlabelled, "blend face")
            ));
        }
        if count > MOST as u64 {
            say(&format!("... and those of {} more primitives; give a longer path to see them", count - MOST as u64));
        }
        Ok(())
    }

    pub(super) fn edges(&mut self, words: &[&str]) -> Result<()> {
        let (solid, start) = (self.solid_at(words[0])?, as_path(words[0]));
        if solid.is_profile() {
            return Err(Error::new("a profile has no edges to list").help("`extrude` or `revolve` it first"));
        }
        if solid.is_assembly() {
            let help = format!("give one of its parts, which `:tree {start}` shows");
            return Err(Error::new("an assembly has no edges of its own").help(help));
        }
        let edges = solid.listed_edges(&start, &self.cancel)?;
        if edges.is_empty() {
            say(&format!("`{start}` has no sharp edge"));
        }
        let row = |ListedEdge { faces: [a, b], convexity, course, length, middle }: &ListedEdge| {
            let length = wording::number(format!("{length:.4e}").parse().unwrap_or(*length));
            [
                a.clone(),
                b.clone(),
                convexity.to_string(),
                course.clone(),
                format!("{length} long"),
                format!("near {middle}"),
            ]
        };
        let rows: Vec<[String; 6]> = edges.iter().take(MOST).map(row).collect();
        let widths: [usize; 6] =
            std::array::from_fn(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
        for row in &rows {
            say(row
                .iter()
                .zip(widths)
                .map(|(cell, width)| format!("{cell:<width$}"))
                .collect::<Vec<_>>()
                .join("  ")
                .trim_end());
        }
        if edges.len() > MOST {
            say(&format!("... and {} more", edges.len() - MOST));
        }
        Ok(())
    }

    pub(super) fn list(&mut self, words: &[&str]) -> Result<()> {
        let script = self.script();
        let mut lines = 1..=usize::MAX;
        if let Some(name) = words.first() {
            let range = script.range(statements::definition(&script, Name::new(name))?.span).unwrap_or_default();
            lines = script.position(range.start).line..=script.position(range.end).line;
        }
        for (number, line) in (1..).zip(script.text().lines()).filter(|(number, _)| lines.contains(number)) {
            say(format!("{number:>3}  {line}").trim_end());
        }
        Ok(())
    }

    pub(super) fn errors(&mut self, _: &[&str]) -> Result<()> {
        self.refresh()?;
        let all = self.diagnostics();
        if all.is_empty() {
            say("no errors or warnings");
        }
        // Asking is no failure, whatever the answer.
        let has_failed = self.has_failed;
        self.show(&all);
        self.has_failed = has_failed;
        Ok(())
    }
}

/// An expression, in a form that a member can follow.
fn as_path(text: &str) -> String {
    let script = Script::parse_expression(text);
    let Some(expr) = script.expression() else { return text.into() };
    let text = script.source(expr.span).unwrap_or(text);
    match expr.kind {
        ExprKind::Name(_) | ExprKind::Member(..) | ExprKind::Index(..) | ExprKind::Call(..) | ExprKind::Group(_) => {
            text.into()
        }
        _ => format!("({text})"),
    }
}

/// What the records of one step made, if they are blends.
fn blends(records: &[&Record]) -> String {
    match records.iter().filter_map(|record| record.faces).sum() {
        0 => String::new(),
        count => format!("made {}", wording::count(count, "face")),
    }
}

/// What the records of one step moved.
fn motions(records: &[&Record]) -> String {
    let moving: Vec<&&Record> =
        records.iter().filter(|record| !record.moved.is_empty() && record.status != Status::Failed).collect();
    let [record] = moving[..] else {
        return if moving.is_empty() {
            String::new()
        } else {
            format!("made {}", wording::count(moving.len(), "move"))
        };
    };
    let moved = match record.moved.len() {
        ..=3 => record.moved.iter().map(|instance| instance.path()).collect::<Vec<_>>().join(", "),
        count => format!("{count} solids"),
    };
    match record.motion.as_ref().map(describe_motion).as_deref() {
        Some("translate(0, 0, 0)") => format!("{moved} did not need to move"),
        Some(motion) => format!("moved {moved} by {motion}"),
        None => format!("placed {moved}"),
    }
}
