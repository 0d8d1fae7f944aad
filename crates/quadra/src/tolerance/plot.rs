//! The spread of each measure, between the limits that the script's checks set for it.

use super::{Analysis, Measure};
use crate::Script;
use quadra_eval::wording::{count, number};
use quadra_formats::plot::{self, Mark, Panel};
use quadra_syntax::ast::{BinaryOp, Expr, ExprKind, StmtKind};
use std::sync::Arc;

/// More than this would not be looked at.
const MOST_PANELS: usize = 24;

/// A histogram for each measure that `is_wanted`. `None` if there is none.
pub fn plot(analysis: &Analysis, script: &Script, is_wanted: &dyn Fn(&str) -> bool) -> Option<String> {
    let limits = limits(script);
    let panel = |measure: &Measure| {
        let spread = measure.spread.as_ref()?;
        let mark = |name: &str, x: f64, is_limit| {
            let shown = if x.abs() < analysis.noise() { 0.0 } else { format!("{x:.5e}").parse().unwrap_or(x) };
            Mark { name: format!("{name} {}", number(shown)), x, is_limit }
        };
        let mut marks = vec![mark("nominal", measure.nominal, false)];
        marks.extend(measure.worst.map(|worst| mark("worst case", worst, false)));
        let own = limits.iter().filter(|limit| limit.subject == measure.name);
        marks.extend(own.map(|limit| mark(&format!("check {}", limit.relation), limit.value, true)));
        let edges = spread.edges();
        Some(Panel {
            title: format!("{} in {}", measure.name, count(spread.count, "part")),
            x_label: measure.name.clone(),
            y_label: "parts".into(),
            bars: edges
                .windows(2)
                .zip(&spread.histogram)
                .map(|(ends, &count)| ([ends[0], ends[1]], count as f64))
                .collect(),
            marks,
            ..Panel::default()
        })
    };
    let wanted = analysis.measures.iter().filter(|measure| is_wanted(&measure.name));
    let panels: Vec<Panel> = wanted.filter_map(panel).take(MOST_PANELS).collect();
    (!panels.is_empty()).then(|| plot::svg(&panels))
}

/// What a check such as `gap > 0.1` says of its subject.
struct Limit {
    subject: String,
    relation: &'static str,
    /// For the nominal part.
    value: f64,
}

fn limits(script: &Script) -> Vec<Limit> {
    let (text, mut session) = (script.program.script(), script.session());
    let mut waiting: Vec<&Expr> = Vec::new();
    for statement in text.statements() {
        if let StmtKind::Check { condition, .. } = &statement.kind {
            waiting.insert(0, condition);
        }
    }
    let source = |expr: &Expr| text.source(expr.ungrouped().span).unwrap_or_default().to_owned();
    let mut limits = Vec::new();
    while let Some(condition) = waiting.pop() {
        let ExprKind::Chain(first, links) = &condition.ungrouped().kind else { continue };
        let relations = match links[0].op {
            BinaryOp::And => {
                waiting.extend(links.iter().rev().map(|link| &link.operand).chain([&**first]));
                continue;
            }
            BinaryOp::Less => ["<", ">"],
            BinaryOp::LessOrEqual => ["≤", "≥"],
            BinaryOp::Greater => [">", "<"],
            BinaryOp::GreaterOrEqual => ["≥", "≤"],
            _ => continue,
        };
        let sides = [source(first), source(&links[0].operand)];
        for (side, relation) in relations.into_iter().enumerate() {
            let other = Arc::new(quadra_syntax::Script::parse_expression(sides[1 - side].as_str()));
            let value = session.evaluate_expression(&other).0.and_then(|value| value.get());
            limits.extend(value.map(|value| Limit { subject: sides[side].clone(), relation, value }));
        }
    }
    limits
}
