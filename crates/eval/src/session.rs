//! Evaluating a program again and again.

use crate::interpreter::{Env, Evaluator, Setting};
use crate::program::MAIN;
use crate::solve::Compiled;
use crate::{Effects, Evaluation, Program, Value, wording};
use quadra_syntax::ast::StmtKind;
use quadra_syntax::{Diagnostic, Name, Script};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// Keeps the result of each top-level statement, and computes one again only if something that it read has changed.
pub struct Session {
    pub(crate) evaluator: Evaluator,
}

impl Session {
    pub fn new(program: Arc<Program>) -> Session {
        Session { evaluator: Evaluator::new(program) }
    }

    /// Plans each `solve` afresh, so that not even the last digit of an answer depends on what was evaluated before.
    #[must_use]
    pub fn without_plans(mut self) -> Session {
        self.evaluator.keeps_plans = false;
        self
    }

    pub fn program(&self) -> &Arc<Program> {
        &self.evaluator.program
    }

    /// Only a program that descends from the present one, through [`Program::edited`], can reuse its results.
    pub fn set_program(&mut self, program: Arc<Program>) {
        self.evaluator.program = program;
    }

    /// Takes parameters off their nominal values, as manufacture does. One that is a list has an amount for each of its
    /// numbers. Ranges and choices are for nominal values, and so are not enforced while there are any deviations.
    pub fn deviate(&mut self, deviations: Vec<(Name, f64)>) {
        let old = std::mem::replace(&mut self.evaluator.deviations, deviations);
        for (name, _) in old.iter().chain(&self.evaluator.deviations) {
            self.evaluator.program.definition(*name).inspect(|statement| self.evaluator.memos.forget(statement));
        }
    }

    /// Overrides a parameter or, with `None`, gives it back its default.
    pub fn set(&mut self, name: Name, setting: Option<Setting>) {
        if let Some(statement) = self.evaluator.program.definition(name) {
            self.evaluator.memos.forget(statement);
        }
        self.evaluator.settings.retain(|(set, _)| *set != name);
        self.evaluator.settings.extend(setting.map(|setting| (name, setting)));
    }

    /// Until it is called again, the `solve` that was compiled is neither read nor solved: it gets the compiled answer.
    /// The program must be the one that was compiled, but for the parameter having the value that was last set.
    pub fn answer_from(&mut self, compiled: Option<&Compiled>) {
        if let Some(old) = std::mem::replace(&mut self.evaluator.compiled, compiled.cloned()) {
            self.evaluator.memos.forget(old.statement());
        }
    }

    /// While `flag` is true, evaluation stops as soon as it can. What was finished by then is kept.
    pub fn cancel_on(&mut self, flag: Arc<AtomicBool>) {
        self.evaluator.cancel = flag;
    }

    pub fn evaluate(&mut self) -> Evaluation {
        let program = self.evaluator.program.clone();
        let mut errors = program.errors().to_vec();
        if errors.is_empty() {
            errors.extend(self.evaluator.settings.iter().filter_map(|&(name, _)| not_a_parameter(&program, name)));
        }
        if !errors.is_empty() {
            return Evaluation { program, memos: Vec::new(), errors, computed: 0, cancelled: false };
        }
        self.evaluator.restart();
        let mut memos = Vec::with_capacity(program.script().items().len());
        crate::with_stack(|| {
            memos.extend(program.script().items().iter().map_while(|item| {
                let current = self.evaluator.memos.current(item.id).cloned();
                current.or_else(|| self.evaluator.force(MAIN, item.statement.as_ref()?).ok())
            }));
        });
        memos.extend(self.evaluator.memos.take_imported());
        let cancelled = self.evaluator.halt.is_some() && self.evaluator.is_cancelled();
        errors.extend(self.evaluator.halt.take());
        Evaluation { program, memos, errors, computed: self.evaluator.memos.computed, cancelled }
    }

    /// Evaluates a script from [`Script::parse_expression`] among the main script's names. The effects hold its
    /// errors, but not those of the definitions that it needs.
    pub fn evaluate_expression(&mut self, script: &Arc<Script>) -> (Option<Value>, Effects) {
        let Some(expr) = script.expression() else {
            return (None, Effects { diagnostics: script.errors().to_vec(), ..Effects::default() });
        };
        self.evaluator.restart();
        self.evaluator.input = Some(script.clone());
        let (value, mut frame) = crate::with_stack(|| self.evaluator.framed(None, |ev| ev.eval(expr, &Env::top(MAIN))));
        script.remarks().for_each(|remark| frame.effects.add(remark.clone()));
        frame.effects.diagnostics.extend(self.evaluator.halt.take());
        (value, frame.effects)
    }
}

fn not_a_parameter(program: &Program, name: Name) -> Option<Diagnostic> {
    let statement = program.definition(name);
    if statement.is_some_and(|statement| matches!(statement.kind, StmtKind::Param(_))) {
        return None;
    }
    let error = Diagnostic::error(format!("the script has no parameter `{name}`"));
    if let Some(ident) = statement.and_then(|statement| statement.defines()) {
        return Some(error.at(ident.span).help(format!("to let it be set, write `param {name} = ...`")));
    }
    let parameters = program.script().statements().filter(|statement| matches!(statement.kind, StmtKind::Param(_)));
    let names: Vec<&str> = parameters.filter_map(|statement| Some(statement.defines()?.name.as_str())).collect();
    Some(error.help(wording::it_has(&name, &names)))
}
