//! Evaluating the script with its parameters off nominal.

use crate::Script;
use quadra_eval::{Check, Evaluation, Session, Value};
use quadra_syntax::Name;
use rayon::prelude::*;
use std::sync::Arc;

/// A parameter with a tolerance, or one coordinate of one.
#[derive(Clone)]
pub struct Input {
    pub name: String,
    pub nominal: f64,
    pub tolerance: f64,
    parameter: Name,
}

/// One part.
pub struct Trial {
    /// For each of the bench's measures, unless it has no value.
    pub values: Vec<Option<f64>>,
    /// Each once, however often it was reached.
    pub failed: Vec<Check>,
    pub error: Option<String>,
}

pub struct Bench<'a> {
    script: &'a Script,
    pub inputs: Vec<Input>,
    /// The name and nominal value of each number that is measured.
    pub measures: Vec<(String, f64)>,
}

/// The numbers in a value, each named by its path, such as `tip.x`.
fn numbers(name: String, value: &Value, found: &mut Vec<(String, f64)>) {
    match value {
        Value::Number(number) => found.push((name, *number)),
        Value::List(list) => {
            let is_point = (2..=3).contains(&list.len()) && list.numbers().is_some();
            for (index, item) in list.iter().enumerate() {
                numbers(
                    if is_point { format!("{name}.{}", ["x", "y", "z"][index]) } else { format!("{name}[{index}]") },
                    item,
                    found,
                );
            }
        }
        Value::Record(record) => {
            record.members().iter().for_each(|(word, member)| numbers(format!("{name}.{word}"), member, found))
        }
        _ => {}
    }
}

fn measured(evaluation: &Evaluation) -> Vec<(String, f64)> {
    let mut found = Vec::new();
    evaluation.measures().for_each(|(name, value)| numbers(name.to_string(), value, &mut found));
    found
}

impl<'a> Bench<'a> {
    pub fn new(script: &'a Script, nominal: &Evaluation) -> Bench<'a> {
        let mut inputs = Vec::new();
        for parameter in nominal.parameters().filter(|parameter| !matches!(parameter.value, Value::Record(_))) {
            let Some(tolerance) = parameter.tolerance.filter(|&tolerance| tolerance > 0.0) else { continue };
            let mut found = Vec::new();
            numbers(parameter.name.to_string(), &parameter.value, &mut found);
            inputs.extend(found.into_iter().map(|(name, nominal)| Input {
                name,
                nominal,
                tolerance,
                parameter: parameter.name,
            }));
        }
        Bench { script, inputs, measures: measured(nominal) }
    }

    /// Each item has a deviation for each input, as a share of its tolerance.
    pub fn run(&self, parts: impl ParallelIterator<Item = Vec<f64>>) -> Vec<Trial> {
        parts
            .map_init(|| self.script.session().without_plans(), |session, shares| self.trial(session, &shares))
            .collect()
    }

    fn trial(&self, session: &mut Session, shares: &[f64]) -> Trial {
        session.deviate(
            self.inputs.iter().zip(shares).map(|(input, share)| (input.parameter, share * input.tolerance)).collect(),
        );
        let report = self.script.report(session.evaluate(), Arc::default());
        let found = measured(&report.evaluation);
        let value = |(index, (name, _)): (usize, &(String, f64))| {
            found
                .get(index)
                .filter(|same| same.0 == *name)
                .or_else(|| found.iter().find(|other| other.0 == *name))
                .map(|found| found.1)
        };
        let mut failed: Vec<Check> =
            report.evaluation.checks().into_iter().filter(|check| !check.ok).cloned().collect();
        failed.dedup_by_key(|check| check.span);
        let error = report.errors_beyond_checks().next().map(|error| error.message.clone());
        Trial { values: self.measures.iter().enumerate().map(value).collect(), failed, error }
    }
}
