//! The plans of a run's solves.

use crate::atomic::Staged;
use quadra_eval::{Error, Evaluation, Result, solve, wording};
use std::io::Write;
use std::path::Path;

pub fn text(evaluation: &Evaluation) -> String {
    let plans =
        evaluation.solves().into_iter().map(|record| format!("\n{}", solve::plan_text(record, evaluation.program())));
    Some(plans.collect::<String>())
        .filter(|text| !text.is_empty())
        .unwrap_or("\nno `solve` ran, so there is no plan\n".into())
}

/// It is written after a conflict too, to show how far the plan got.
pub fn write_graph(evaluation: &Evaluation, path: &Path) -> Result<()> {
    if !matches!(path.extension().and_then(|extension| extension.to_str()), Some("dot" | "gv")) {
        return Err(Error::new(format!("cannot write a graph to {}", path.display())).help("name it `.dot` or `.gv`"));
    }
    let write = || {
        let mut file = Staged::new(path)?;
        file.write_all(solve::graphviz(&evaluation.solves(), evaluation.program()).as_bytes())?;
        file.commit()
    };
    write().map_err(|error| Error::new(format!("cannot write {}: {}", path.display(), wording::io_error(&error))))
}
