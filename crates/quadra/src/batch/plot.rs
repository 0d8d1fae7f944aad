//! Each measure against the parameter that is swept.

use super::screen::shown;
use super::{Outcome, Status, Sweep, Task};
use crate::Script;
use quadra_eval::{Error, Result};
use quadra_formats::plot::{self, Panel, Series};
use serde_json::Value as Json;
use std::collections::HashMap;
use std::path::PathBuf;

/// More than this would not be looked at.
const MOST_PANELS: usize = 24;

/// Holds the values of every row.
pub struct Plot {
    path: PathBuf,
    parameters: Vec<&'static str>,
    measures: Vec<&'static str>,
    /// The parameters that are swept, in the order given.
    swept: Vec<usize>,
    /// For each parameter, whether any row sets it.
    are_set: Vec<bool>,
    rows: Vec<Row>,
}

struct Row {
    number: u64,
    /// The parameters, then the measures.
    values: Vec<Json>,
    status: Status,
}

impl Plot {
    pub fn new(path: PathBuf, script: &Script, sweeps: &[Sweep]) -> Result<Plot> {
        let parameters: Vec<&str> = script.parameter_names().map(|name| name.as_str()).collect();
        let measures: Vec<&str> = script.measure_names().map(|name| name.as_str()).collect();
        if measures.is_empty() {
            return Err(
                Error::new("the script has no measure to plot").help("add one, as in `measure size = volume(part)`")
            );
        }
        let swept = sweeps.iter().filter_map(|sweep| parameters.iter().position(|name| *name == sweep.name)).collect();
        Ok(Plot { path, are_set: vec![false; parameters.len()], parameters, measures, swept, rows: Vec::new() })
    }

    pub fn add(&mut self, task: &Task, outcome: &Outcome) {
        self.are_set.iter_mut().zip(&task.values).for_each(|(is_set, value)| *is_set |= value.is_some());
        let mut values = outcome.values.clone();
        values.resize(self.parameters.len() + self.measures.len(), Json::Null);
        self.rows.push(Row { number: task.row, values, status: outcome.status });
    }

    pub fn write(&self) -> Result<()> {
        let is_numeric = |&index: &usize| self.rows.iter().any(|row| row.values[index].is_number());
        let varies = |&index: &usize| {
            let mut values = self.rows.iter().map(|row| &row.values[index]).filter(|value| !value.is_null());
            values.next().is_some_and(|first| values.any(|other| other != first))
        };
        let varying: Vec<usize> = (0..self.parameters.len()).filter(varies).collect();
        let across = self.swept.iter().copied().find(is_numeric).or_else(|| varying.iter().copied().find(is_numeric));
        let lines = self.lines(across, &varying);
        let x = |row: &Row| across.map_or(Some(row.number as f64), |index| row.values[index].as_f64());
        let x_label = across.map_or("row", |index| self.parameters[index]);
        let panel = |(name, pointer, index): (String, String, usize)| {
            let y = |row: &Row| row.values[index].pointer(&pointer)?.as_f64();
            let series = |(name, rows): &(String, Vec<&Row>)| {
                let mut points: Vec<_> = rows.iter().filter_map(|row| Some((x(row)?, y(row)))).collect();
                points.sort_by(|a, b| a.0.total_cmp(&b.0));
                Series { name: name.clone(), points, is_joined: !self.swept.is_empty() || varying.len() == 1 }
            };
            let failed = self.rows.iter().filter(|row| row.status == Status::Failed);
            Panel {
                title: format!("{name} against {x_label}"),
                x_label: x_label.into(),
                series: lines.iter().map(series).collect(),
                failures: failed.filter_map(|row| Some([x(row)?, y(row)?])).collect(),
                y_label: name,
                ..Panel::default()
            }
        };
        let panels: Vec<Panel> = self.numbers().into_iter().take(MOST_PANELS).map(panel).collect();
        if panels.is_empty() {
            return Err(Error::new(format!(
                "{} is not written: no row has a measure that is a number",
                self.path.display()
            )));
        }
        crate::files::write(&self.path, plot::svg(&panels))
    }

    /// The rows of each line, with its name. Along a sweep, those are the rows that differ in nothing else.
    fn lines(&self, across: Option<usize>, varying: &[usize]) -> Vec<(String, Vec<&Row>)> {
        let Some(across) = across.filter(|across| self.swept.contains(across)) else {
            return vec![(String::new(), self.rows.iter().collect())];
        };
        // A default that follows the swept parameter tells no line from another.
        let others: Vec<usize> =
            varying.iter().copied().filter(|&index| index != across && self.are_set[index]).collect();
        let (mut lines, mut by_name) = (Vec::<(String, Vec<&Row>)>::new(), HashMap::new());
        for row in &self.rows {
            let setting = |&index: &usize| format!("{} = {}", self.parameters[index], shown(&row.values[index], 0.0));
            let name = others.iter().map(setting).collect::<Vec<_>>().join(", ");
            let line = *by_name.entry(name.clone()).or_insert(lines.len());
            lines.extend((line == lines.len()).then(|| (name, Vec::new())));
            lines[line].1.push(row);
        }
        lines
    }

    /// Each number that is measured, such as `tip.x`: its name, its JSON pointer, and which value it is in.
    fn numbers(&self) -> Vec<(String, String, usize)> {
        let mut found = Vec::new();
        for (index, name) in (self.parameters.len()..).zip(&self.measures) {
            match self.rows.iter().map(|row| &row.values[index]).find(|value| !value.is_null()) {
                Some(Json::Number(_)) => found.push(((*name).into(), String::new(), index)),
                Some(Json::Array(point)) if point.len() <= 3 && point.iter().all(Json::is_number) => {
                    let axes = ["x", "y", "z"].into_iter().enumerate().take(point.len());
                    found.extend(axes.map(|(item, axis)| (format!("{name}.{axis}"), format!("/{item}"), index)));
                }
                _ => {}
            }
        }
        found
    }
}
