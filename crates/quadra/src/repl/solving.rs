//! Commands about `solve`.

use super::files::file_name;
use super::{Repl, say};
use crate::document::solving::Solve;
use crate::document::{Draft, statements};
use crate::report::{plan, summary};
use quadra_eval::solve::{self, Record};
use quadra_eval::{Error, Evaluation, Result, wording};
use quadra_syntax::{Name, Script};
use std::collections::HashSet;

/// The solves that have this name or label, or else those that evaluating the definition of this name ran.
fn solves<'a>(evaluation: &'a Evaluation, name: &str) -> Result<Vec<&'a Record>> {
    let (program, all) = (evaluation.program(), evaluation.solves());
    let mut found: Vec<&Record> = all.iter().copied().filter(|record| record.tag.name(program) == name).collect();
    if found.is_empty() {
        found.extend(evaluation.effects_of(Name::new(name)).into_iter().flat_map(|effects| &effects.solves));
    }
    if !found.is_empty() {
        return Ok(found);
    }
    let names: Vec<String> = all.iter().map(|record| record.tag.name(program)).collect();
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    let help = if names.is_empty() {
        "the script has none that ran".into()
    } else {
        wording::choices(name, "the script has", &names)
    };
    Err(Error::new(format!("`{name}` is not a solve")).help(help))
}

/// The lines of `new` that `old` does not have.
fn changed_lines(old: &str, new: &str) -> Vec<String> {
    let known: HashSet<&str> = old.lines().collect();
    new.lines().filter(|line| !known.contains(line)).map(|line| line.trim().to_owned()).collect()
}

impl Repl {
    pub(super) fn dof(&mut self, words: &[&str]) -> Result<()> {
        self.refresh()?;
        let program = self.evaluation.program();
        for record in solves(&self.evaluation, words[0])? {
            say(&format!("{}: {}", record.tag.title(program), summary::solved(record)));
            if record.status == solve::Status::Solved {
                record.model.freedoms(program).iter().for_each(|freedom| say(&format!("  {freedom}")));
            }
            for (heading, tags) in [("redundant", &record.redundant), ("in conflict", &record.conflict)] {
                for tag in tags {
                    say(&format!("  {heading}: {}", super::brief(program.source(tag.span).unwrap_or_default())));
                }
            }
        }
        Ok(())
    }

    pub(super) fn plan(&mut self, words: &[&str]) -> Result<()> {
        self.refresh()?;
        let (program, records) = (self.evaluation.program(), solves(&self.evaluation, words[0])?);
        let Some(path) = words.get(1).map(|word| file_name(word)) else {
            records.iter().for_each(|record| say(solve::plan_text(record, program).trim_end()));
            return Ok(());
        };
        plan::write_graph(&records, program, &path)?;
        say(&format!("wrote {}", path.display()));
        Ok(())
    }

    pub(super) fn freeze(&mut self, words: &[&str]) -> Result<()> {
        self.edit_at("freeze", words[0], |solve, path| solve.freeze(&solve.objects_at(path)?))
    }

    pub(super) fn free(&mut self, words: &[&str]) -> Result<()> {
        self.edit_at("free", words[0], |solve, path| match path {
            "" => Err(Error::new("name one definition or part to free, as in `sketch.a` or `linkage.crank`")),
            _ => solve.free(&[path.to_owned()]),
        })
    }

    /// A path starts with the name of a block, or of a solid with `solve` steps. Of several, the last that can is changed.
    fn edit_at(&mut self, verb: &str, path: &str, change: fn(&Solve, &str) -> Result<Draft>) -> Result<()> {
        let script = self.whole_script()?;
        self.parsed(Script::parse_expression(path))?;
        let (name, within) = path.split_once('.').unwrap_or((path, ""));
        let records = solves(&self.evaluation, name)?.into_iter().rev();
        let drafts =
            records.map(|record| change(&Solve { script: &script, evaluation: &self.evaluation, record }, within));
        let draft = drafts.reduce(|last, earlier| if last.is_ok() || earlier.is_err() { last } else { earlier });
        let draft = draft.ok_or(Error::Reported)??;
        let lines = changed_lines(script.text(), &draft.text);
        self.edit(draft, &format!(":{verb} {path}"))?;
        lines.iter().for_each(|line| say(&format!("  {}", super::brief(line))));
        Ok(())
    }

    pub(super) fn next_of_block(&mut self, name: &str) -> Result<()> {
        let script = self.whole_script()?;
        let has_steps = statements::definition(&script, Name::new(name)).is_ok()
            && self.evaluation.effects_of(Name::new(name)).is_some_and(|effects| !effects.steps.is_empty());
        let records = solves(&self.evaluation, name).map_err(|error| {
            if has_steps { error.help(format!("for one of its steps, write `:next {name} N`")) } else { error }
        })?;
        let [record] = records[..] else {
            return Err(Error::new(format!(
                "`{name}` runs {} solves, so it is not clear which is meant",
                records.len()
            )));
        };
        let draft = Solve { script: &script, evaluation: &self.evaluation, record }.next_solution()?;
        self.edit(draft, &format!(":next {name}"))?;
        if let Some(value) = self.evaluation.value(Name::new(name)) {
            say(&format!("{name} = {value}"));
        }
        Ok(())
    }

    /// The script, with the evaluation up to date for all of it, so that the spans of the one fit the other.
    fn whole_script(&mut self) -> Result<std::sync::Arc<Script>> {
        self.document.lock().set_stage(None)?;
        self.refresh()?;
        Ok(self.evaluation.program().script().clone())
    }
}
