//! Commands that edit the script.

use super::commands::Command;
use super::{Repl, brief, say};
use crate::document::solving::set_default;
use crate::document::steps::Steps;
use crate::document::{Draft, statements};
use quadra_eval::{Error, Result, Session, Value};
use quadra_syntax::ast::{ExprKind, StmtKind};
use quadra_syntax::tokens::is_word_character;
use quadra_syntax::{Name, Script};

/// The keywords that a step can start with.
const STEP_WORDS: [&str; 6] = ["move", "axis", "solve", "off", "for", "if"];

impl Repl {
    /// Applies `change` to the steps of the solid named first among `words`.
    fn edit_steps(&mut self, verb: &str, words: &[&str], change: impl FnOnce(&Steps) -> Result<Draft>) -> Result<()> {
        let script = self.script();
        let draft = change(&Steps::of(&script, Name::new(words[0]))?)?;
        self.edit(draft, &format!(":{verb} {}", words.join(" ")))
    }

    /// Fails if the arguments of a command that takes a step do not start with a solid's name and any number.
    pub(super) fn check_owner(&self, command: &Command, arguments: &str) -> Result<()> {
        let is_word = |word: &str| word.chars().all(is_word_character);
        let (mut words, script) = (arguments.split_whitespace(), self.script());
        let Some(first) = words.next() else { return Ok(()) };
        let is_defined = statements::definition(&script, Name::new(first)).is_ok();
        if !is_defined && (!is_word(first) || first.parse::<usize>().is_ok() || STEP_WORDS.contains(&first)) {
            let mut names = script.items().iter().rev().filter_map(|item| item.defines);
            let has_steps = |name: &Name| Steps::of(&script, *name).is_ok_and(|steps| !steps.all().is_empty());
            let is_solid = |name: &Name| matches!(self.evaluation.value(*name), Some(Value::Shape(_)));
            let owner = names.find(|name| has_steps(name) || is_solid(name)).map_or("NAME", Name::as_str);
            let error = Error::new(format!("`:{}` needs the name of the solid first", command.name));
            return Err(error.help(format!(
                "it is written `{}`, as in `:{} {owner} {}`",
                command.usage(),
                command.name,
                brief(arguments)
            )));
        }
        let is_step = |word: &str| Steps::of(&script, Name::new(first)).is_ok_and(|steps| steps.find(word).is_ok());
        let lacks_number = |word: &str| !is_word(word) || STEP_WORDS.contains(&word) && !is_step(word);
        if command.arguments.contains(" N ") && words.next().is_some_and(lacks_number) {
            let error = Error::new(format!("`:{}` needs a step's number or label after `{first}`", command.name));
            return Err(error.help(format!("it is written `{}`, and `:steps {first}` lists them", command.usage())));
        }
        Ok(())
    }

    fn check_step(&mut self, step: &str) -> Result<()> {
        match self.parsed(Script::parse(step))?.items().len() {
            1 => Ok(()),
            _ => Err(Error::new("give one step at a time")),
        }
    }

    pub(super) fn attach(&mut self, words: &[&str]) -> Result<()> {
        self.check_step(words[1])?;
        self.edit_steps("attach", words, |steps| Ok(steps.insert(steps.all().len(), words[1])))
    }

    pub(super) fn insert(&mut self, words: &[&str]) -> Result<()> {
        self.check_step(words[2])?;
        self.edit_steps("insert", words, |steps| {
            let index =
                if words[1].parse() == Ok(steps.all().len() + 1) { steps.all().len() } else { steps.find(words[1])? };
            Ok(steps.insert(index, words[2]))
        })
    }

    pub(super) fn replace(&mut self, words: &[&str]) -> Result<()> {
        self.check_step(words[2])?;
        self.edit_steps("replace", words, |steps| Ok(steps.replace(steps.find(words[1])?, words[2])))
    }

    pub(super) fn remove(&mut self, words: &[&str]) -> Result<()> {
        self.edit_steps("remove", words, |steps| Ok(steps.remove(steps.find(words[1])?)))
    }

    pub(super) fn reorder(&mut self, words: &[&str]) -> Result<()> {
        self.edit_steps("reorder", words, |steps| steps.reorder(steps.find(words[1])?, steps.find(words[2])?))
    }

    pub(super) fn switch(&mut self, words: &[&str], on: bool) -> Result<()> {
        self.edit_steps(if on { "on" } else { "off" }, words, |steps| Ok(steps.switch(steps.find(words[1])?, on)))
    }

    /// After a step's last solution comes its first again.
    pub(super) fn next(&mut self, words: &[&str]) -> Result<()> {
        let Some(step) = words.get(1) else { return self.next_of_block(words[0]) };
        let (script, description) = (self.script(), format!(":next {}", words.join(" ")));
        let steps = Steps::of(&script, Name::new(words[0]))?;
        let index = steps.find(step)?;
        if steps.all()[index].off {
            return Err(
                Error::new(format!("step {step} is off")).help(format!("switch it on with `:on {} {step}`", words[0]))
            );
        }
        if let StmtKind::Solve { .. } = steps.all()[index].kind {
            let tag = quadra_eval::Tag {
                label: steps.all()[index].label.map(|label| label.name),
                span: steps.all()[index].span,
            };
            let name = tag.name(self.document.lock().program());
            return self.next_of_block(&name);
        }
        let picked = steps.picked(index)?;
        let mut solution = picked.map_or(0, |picked| picked.saturating_add(1));
        if !self.try_edit(&steps.pick(index, solution)?, &description)?.is_empty() {
            if picked == Some(0) {
                return Err(Error::new(format!("step {step} has no other solution")));
            }
            solution = 0;
            self.edit(steps.pick(index, solution)?, &description)?;
        }
        say(&format!("step {} of {} now has pick = {solution}", index + 1, words[0]));
        Ok(())
    }

    /// As with `-D`, the value of a string parameter may be plain text.
    pub(super) fn set(&mut self, words: &[&str]) -> Result<()> {
        let (name, script) = (Name::new(words[0]), self.script());
        let text = words[1].strip_prefix('=').map_or(words[1], str::trim_start);
        let input = Script::parse_expression(text);
        let parameter = self.evaluation.effects_of(name).and_then(|effects| effects.parameter.as_ref());
        let old = parameter.map(|parameter| parameter.default.clone());
        let value = match (input.expression(), &old) {
            (Some(expr), old) if matches!(expr.kind, ExprKind::Text(_)) || !matches!(old, Some(Value::Text(_))) => {
                input.source(expr.span).unwrap_or(text).to_owned()
            }
            (_, Some(Value::Text(_))) => statements::quoted(text),
            _ => text.to_owned(),
        };
        let draft = statements::set_parameter(&script, name, &value)?;
        match old {
            Some(old @ (Value::Number(_) | Value::Bool(_) | Value::List(_))) => {
                let new = self.value_of(&value)?;
                if std::mem::discriminant(&new) != std::mem::discriminant(&old) {
                    return Err(new
                        .mismatch(&format!("`{name}` must stay {}", old.kind()))
                        .help(format!("to change its kind, write `param {name} = ...`")));
                }
            }
            _ => drop(self.parsed(Script::parse_expression(value.as_str()))?),
        }
        let description = format!(":set {}", words.join(" "));
        if self.evaluation.solves().is_empty() {
            return self.edit(draft, &description);
        }
        let program = self.document.lock().program().clone();
        let mut session = Session::new(program.clone());
        session.cancel_on(self.cancel.clone());
        let new = set_default(&mut session, &program, name, &value)?;
        let remark =
            new.remark().or((new.draft.text != draft.text).then_some("guesses were moved, to keep the branch"));
        self.edit(new.draft, &description)?;
        remark.into_iter().for_each(say);
        Ok(())
    }

    pub(super) fn delete(&mut self, words: &[&str]) -> Result<()> {
        self.edit(statements::delete(&self.script(), words[0])?, &format!(":delete {}", words[0]))
    }

    pub(super) fn undo(&mut self, _: &[&str]) -> Result<()> {
        self.look_past_stage();
        let undone = self.document.lock().undo().ok_or_else(|| Error::new("there is nothing to undo"))?;
        say(&format!("undid {}", brief(&undone)));
        self.follow()
    }

    pub(super) fn redo(&mut self, _: &[&str]) -> Result<()> {
        self.look_past_stage();
        let redone = self.document.lock().redo().ok_or_else(|| Error::new("there is nothing to redo"))?;
        say(&format!("redid {}", brief(&redone)));
        self.follow()
    }
}
