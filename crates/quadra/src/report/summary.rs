//! The few lines that `quadra run` prints.

use super::{Facts, Report};
use quadra_eval::wording::{count, number, vector};
use quadra_eval::{Evaluation, solve, steps};

/// Rows of a heading and its text.
pub fn report(report: &Report, facts: &[Facts]) -> Vec<(&'static str, String)> {
    let evaluation = &report.evaluation;
    let mut rows = Vec::new();
    rows.extend(
        evaluation.parameters().map(|parameter| ("param", format!("{} = {}", parameter.name, parameter.value))),
    );
    rows.extend(evaluation.measures().map(|(name, value)| ("measure", format!("{name} = {value}"))));
    rows.extend(steps(evaluation).map(|tally| ("steps", tally)));
    let solves = evaluation.solves();
    rows.extend(
        solves
            .iter()
            .take(MOST_SOLVES)
            .map(|record| ("solve", format!("{}: {}", record.tag.title(evaluation.program()), solved(record)))),
    );
    rows.extend((solves.len() > MOST_SOLVES).then(|| ("solve", format!("and {} more", solves.len() - MOST_SOLVES))));
    let checks = evaluation.checks();
    let passed = checks.iter().filter(|check| check.ok).count();
    rows.extend(tally([(passed, "passed"), (checks.len() - passed, "failed")]).map(|tally| ("checks", tally)));
    for facts in facts {
        rows.push(("output", format!("{}: {}", facts.name, measured(facts))));
        rows.extend(overlaps(facts).map(|overlap| ("overlap", overlap)));
    }
    rows
}

const MOST_SOLVES: usize = 10;
const MOST_OVERLAPS: usize = 10;

fn overlaps(facts: &Facts) -> impl Iterator<Item = String> {
    let shown = facts.interference.iter().take(MOST_OVERLAPS);
    let hidden = facts.interference.len() - shown.len();
    let lines = shown.map(|([a, b], volume)| format!("{a} and {b} interfere by {} mm³", short(*volume)));
    lines.chain((hidden > 0).then(|| format!("and {hidden} more")))
}

/// Measures are good to about eight digits of the size of the whole.
fn short(value: f64) -> String {
    number(format!("{value:.7e}").parse().unwrap_or(value))
}

fn steps(evaluation: &Evaluation) -> Option<String> {
    let all = evaluation.steps();
    let with = |test: fn(&steps::Status) -> bool| all.iter().filter(|step| test(&step.status)).count();
    let holding = with(|status| *status == steps::Status::Holds);
    tally([
        (holding, if holding == 1 { "holds" } else { "hold" }),
        (with(|status| matches!(status, steps::Status::Broken(_))), "broken"),
        (with(|status| *status == steps::Status::Failed), "failed"),
        (with(|status| *status == steps::Status::Off), "off"),
    ])
}

fn tally<const N: usize>(counts: [(usize, &str); N]) -> Option<String> {
    let words: Vec<String> =
        counts.iter().filter(|count| count.0 > 0).map(|(count, word)| format!("{count} {word}")).collect();
    (!words.is_empty()).then(|| words.join(", "))
}

pub fn solved(record: &solve::Record) -> String {
    match record.status {
        solve::Status::Conflict => "its constraints conflict".into(),
        solve::Status::Unsolved => "unsolved".into(),
        solve::Status::Solved => {
            let freedom = if record.dof == 0 { "no freedom".into() } else { count(record.dof, "freedom") };
            let redundant = tally([(record.redundant.len(), "redundant"), (record.binding.len(), "at a limit")])
                .map_or(String::new(), |tally| format!(", {tally}"));
            format!("solved, {freedom} left{redundant}")
        }
    }
}

pub fn measured(facts: &Facts) -> String {
    if facts.bounds.is_empty() {
        return "empty".into();
    }
    let grain = 10f64.powi(facts.bounds.diagonal().log10().floor() as i32 - 7);
    let corner = |corner: quadra_geometry::Vec3| vector(corner.map(|x| (x / grain).round() * grain).as_slice());
    let parts = facts.parts.as_ref().map_or(String::new(), |parts| count(parts.len(), "part") + ", ");
    let (volume, area) = (short(facts.measures.volume), short(facts.measures.area));
    format!(
        "{parts}volume {volume} mm³, area {area} mm², from {} to {}",
        corner(facts.bounds.low),
        corner(facts.bounds.high)
    )
}
