//! What `quadra tolerance` prints for people.

use super::{Analysis, Failures, Measure, STEP, Spread};
use quadra_eval::wording::{count, number};

const LONGEST_BAR: usize = 40;

/// `has_histogram` says which measures get one.
pub fn summary(analysis: &Analysis, has_histogram: &dyn Fn(&str) -> bool) -> String {
    let Analysis { sampling, inputs, measures, checks, errors, .. } = analysis;
    let mut lines: Vec<String> = inputs
        .iter()
        .map(|input| format!("param   {} = {} ± {}", input.name, number(input.nominal), number(input.tolerance)))
        .collect();
    for measure in measures {
        let nominal = if measure.nominal.abs() < analysis.noise() { 0.0 } else { measure.nominal };
        lines.extend([String::new(), format!("measure {} = {}", measure.name, number(nominal))]);
        lines.extend(
            figures(analysis, measure, has_histogram(&measure.name)).into_iter().map(|line| format!("  {line}")),
        );
    }
    lines.push(String::new());
    let verdict = |failures: &Failures| {
        let limits = if failures.at_limits { "fails in the worst case" } else { "holds in the worst case" };
        let share = percent(analysis.share(failures.samples));
        format!("{share} of parts fail ({} of {}); {limits}", failures.samples, sampling.samples)
    };
    lines.extend(checks.iter().map(|check| format!("check   {:?}: {}", check.message, verdict(&check.failures))));
    if let Some(message) = &analysis.first_error {
        let limits = if errors.at_limits { ", nor can the worst case" } else { "" };
        lines.push(format!(
            "errors  {} of parts cannot be made{limits}: {message}",
            percent(analysis.share(errors.samples))
        ));
    }
    let (parts, law) = (count(sampling.samples as usize, "part"), sampling.distribution.name());
    lines.push(format!(
        "yield   {} of {parts} ({law}, seed {})",
        percent(analysis.share(analysis.good)),
        sampling.seed
    ));
    lines.iter().map(|line| line.replace(char::is_control, " ") + "\n").collect()
}

/// Never rounded to none or to all.
fn percent(share: f64) -> String {
    let decimals = (-(100.0 * share.min(1.0 - share)).log10().floor()).clamp(2.0, 6.0) as usize;
    if share.fract() == 0.0 { format!("{}%", 100.0 * share) } else { format!("{:.decimals$}%", 100.0 * share) }
}

fn figures(analysis: &Analysis, measure: &Measure, has_histogram: bool) -> Vec<String> {
    let (effects, rss, [low, high]) = (analysis.effects(measure), analysis.root_sum_square(measure), measure.worst);
    let scatter = analysis.scatter(measure);
    if scatter <= 1e-11 * measure.nominal.abs().max(1.0) && measure.sensitivities.iter().all(Option::is_some) {
        return vec!["does not vary".into()];
    }
    // To three digits of how much it varies.
    let decimals = (2.0 - scatter.max(1e-12).log10().floor()).max(0.0) as usize + 1;
    // Adding zero turns what is rounded to -0 into 0.
    let shown = |value: f64| format!("{:.decimals$}", format!("{value:.decimals$}").parse().unwrap_or(value) + 0.0);
    let width = analysis.inputs.iter().map(|input| input.name.chars().count() + 2).fold(17, usize::max);
    let row = |heading: &str, text: String| format!("{heading:<width$}{text}");
    let has_effect =
        |&input: &usize| measure.sensitivities[input].is_none() || effects[input] * STEP > analysis.noise();
    let mut order: Vec<usize> = (0..effects.len()).filter(has_effect).collect();
    order.sort_by(|&a, &b| effects[b].total_cmp(&effects[a]));
    let mut lines = vec![row("", format!("{:>12}{:>14}{:>10}", "sensitivity", "effect", "variance"))];
    lines.extend(order.into_iter().map(|input| {
        let text = measure.sensitivities[input].map_or("unknown: no part can be made beside nominal".into(), |slope| {
            let slope = number(format!("{slope:.4e}").parse().unwrap_or(slope));
            let (effect, share) = (format!("± {}", shown(effects[input])), 100.0 * (effects[input] / rss).powi(2));
            format!("{slope:>12}{effect:>14}{share:>9.1}%")
        });
        row(&analysis.inputs[input].name, text)
    }));
    let range = |[low, high]: [f64; 2]| format!("{} to {}", shown(low), shown(high));
    lines.push(row("worst case", format!("{} (± {} to first order)", range([low, high]), shown(effects.iter().sum()))));
    lines.push(row(
        "root-sum-square",
        format!("{} (± {})", range([measure.nominal - rss, measure.nominal + rss]), shown(rss)),
    ));
    if let Some(spread) = &measure.spread {
        let (middle, mean, deviation) = (range(spread.middle), shown(spread.mean), shown(spread.deviation));
        lines.push(row("Monte Carlo", format!("{middle} for 99.73% (mean {mean}, standard deviation {deviation})")));
        lines.extend(has_histogram.then(|| histogram(spread, range)).into_iter().flatten());
    }
    lines
}

fn histogram(spread: &Spread, range: impl Fn([f64; 2]) -> String) -> Vec<String> {
    let labels: Vec<String> = spread.edges().windows(2).map(|ends| range([ends[0], ends[1]])).collect();
    let width = labels.iter().map(String::len).max().unwrap_or(0);
    let most = spread.histogram.iter().copied().fold(1, usize::max);
    let bar = |(label, count): (&String, &usize)| {
        format!("  {label:>width$} {count:>7} {}", "█".repeat((count * LONGEST_BAR).div_ceil(most)))
            .trim_end()
            .to_owned()
    };
    labels.iter().zip(&spread.histogram).map(bar).collect()
}
