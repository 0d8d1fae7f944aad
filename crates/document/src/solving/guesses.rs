//! New guesses for unknowns, and values in their place.
//!
//! A `~` in a loop makes several unknowns. Each that is to differ gets a branch of an `if` on the loop's variable, so
//! that the loop still gives as many as the script asks for.

use super::literal::Digits;
use super::{Change, Solve, elsewhere};
use crate::draft::{Edit, margin_at};
use quadra_eval::solve::{Position, Unknown};
use quadra_eval::{Error, Result, Value};
use quadra_syntax::{Name, Span};
use std::collections::{HashMap, HashSet};
use std::ops::Range;

impl Solve<'_> {
    pub(super) fn new_unknowns(&self, position: &Position, change: &Change) -> Result<Vec<Edit>> {
        let mut by_span: HashMap<Span, Vec<&Unknown>> = HashMap::new();
        self.model().unknowns.iter().for_each(|unknown| by_span.entry(unknown.span).or_default().push(unknown));
        let mut edits = Vec::new();
        for (span, uses) in by_span {
            let text = |unknown: &&Unknown| self.new_text(unknown, position, change, uses.len() == 1);
            let texts: Vec<Option<String>> = uses.iter().map(text).collect::<Result<_>>()?;
            if texts.iter().all(Option::is_none) {
                continue;
            }
            let range = self.script.range(span).ok_or_else(elsewhere)?;
            edits.push(match &texts[..] {
                [Some(text)] => in_place(self.script.text(), range, text),
                _ => {
                    let conditions = self.conditions(&uses).map_err(|error| error.at(span))?.into_iter();
                    let branch = |(test, text): (String, Option<String>)| Some(format!("if {test} {{ {} }}", text?));
                    branched(self.script.text(), range, conditions.zip(texts).filter_map(branch).collect())
                }
            });
        }
        Ok(edits)
    }

    /// What is to stand for the unknown and its `~`, if that changes.
    fn new_text(
        &self,
        unknown: &Unknown,
        position: &Position,
        change: &Change,
        is_sole: bool,
    ) -> Result<Option<String>> {
        if unknown.objects.clone().any(|object| change.frozen.contains(&object)) {
            return self.frozen_text(&unknown.value, position, change).map(Some);
        }
        if !(is_sole && change.settles_all || unknown.objects.clone().any(|object| change.settled.contains(&object))) {
            return Ok(None);
        }
        let now = self.model().read(&unknown.value, position)?;
        let [new, old] = [now, self.model().guess(unknown)?].map(|value| self.digits(false).value(&value));
        Ok((new != old || change.is_forced).then(|| format!("~{new}")))
    }

    /// Of a list of figures after one `~`, each that is not frozen gets its own.
    fn frozen_text(&self, value: &Value, position: &Position, change: &Change) -> Result<String> {
        let now = self.model().read(value, position)?;
        if let Some(list) = value.as_list().filter(|_| now.as_list().is_some_and(|list| list.numbers().is_none())) {
            let items: Result<Vec<_>> = list.iter().map(|item| self.frozen_text(item, position, change)).collect();
            return Ok(format!("[{}]", items?.join(", ")));
        }
        let is_frozen = self.model().objects_of(value).iter().any(|object| change.frozen.contains(object));
        Ok(format!("{}{}", if is_frozen { "" } else { "~" }, self.digits(is_frozen).value(&now)))
    }

    /// For each use of one `~`, a condition that holds there and at no other.
    fn conditions(&self, uses: &[&Unknown]) -> Result<Vec<String>> {
        let test = |unknown: &Unknown, name: Name| {
            let value = unknown.variable(name)?;
            let is_plain = matches!(value, Value::Number(_) | Value::Bool(_) | Value::Text(_))
                || value.as_list().is_some_and(|list| list.numbers().is_some());
            is_plain.then(|| format!("{name} == {}", Digits { is_exact: true, extent: 0.0 }.value(value)))
        };
        let mut conditions = vec![String::new(); uses.len()];
        let kinds = |conditions: &[String]| conditions.iter().collect::<HashSet<_>>().len();
        for name in uses[0].variables() {
            let narrowed = |(unknown, old): (&&Unknown, &String)| {
                test(unknown, name).map(|new| if old.is_empty() { new } else { format!("{new} and {old}") })
            };
            let narrower: Option<Vec<String>> = uses.iter().zip(&conditions).map(narrowed).collect();
            if let Some(narrower) = narrower.filter(|narrower| kinds(narrower) > kinds(&conditions)) {
                conditions = narrower;
            }
        }
        if kinds(&conditions) < uses.len() {
            let error = Error::new("this `~` makes several unknowns, and no variable there tells them apart");
            return Err(error.help("list the guesses, as in `p = [~[0, 0], ~[5, 1]]`"));
        }
        Ok(conditions)
    }
}

fn in_place(script: &str, range: Range<usize>, text: &str) -> Edit {
    // A sign binds less tightly than the `~` that it replaces.
    let is_base = text.starts_with('-') && script[range.end..].trim_start().starts_with('^');
    (range, if is_base { format!("({text})") } else { text.to_owned() })
}

/// Puts `branches` before the unknown at `range`, which becomes the last. They join an `if` that it ends already.
fn branched(script: &str, range: Range<usize>, branches: Vec<String>) -> Edit {
    let (before, after) = (script[..range.start].trim_end(), script[range.end..].trim_start());
    let to_brace = before.strip_suffix('{').filter(|rest| rest.trim_end().ends_with(" else") && after.starts_with('}'));
    let margin = margin_at(script, range.start);
    let gap = match to_brace {
        Some(_) if script[..range.start].lines().last().is_some_and(|line| line.trim_start().starts_with("else")) => {
            format!("\n{margin}")
        }
        None if branches.len() == 1 => " ".to_owned(),
        _ => format!("\n{margin}  "),
    };
    let choice = format!("{}{gap}else {{ {} }}", branches.join(&format!("{gap}else ")), &script[range.clone()]);
    match to_brace {
        Some(rest) => (rest.len()..script.len() - after.len() + 1, choice),
        None if before.ends_with(['[', '(', ',', '=']) => (range, choice),
        None => (range, format!("({choice})")),
    }
}
