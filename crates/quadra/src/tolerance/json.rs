//! The object that `quadra tolerance --json` prints. Its fields are a promise to users.

use super::{Analysis, Failures, Measure, Spread};
use serde_json::{Map, Value as Json, json};

/// `has_histogram` says which measures get one.
pub fn json(analysis: &Analysis, has_histogram: &dyn Fn(&str) -> bool) -> Json {
    let Analysis { sampling, inputs, measures, checks, .. } = analysis;
    let failures = |message: Option<&String>, Failures { samples, at_limits }| {
        let share = analysis.share(samples);
        json!({"message": message, "share": share, "at_limits": at_limits})
    };
    let params =
        inputs.iter().map(|input| json!({"name": input.name, "nominal": input.nominal, "tolerance": input.tolerance}));
    json!({
        "samples": sampling.samples,
        "seed": sampling.seed,
        "distribution": sampling.distribution.name(),
        "params": params.collect::<Json>(),
        "measures": measures.iter().map(|own| measure(analysis, own, has_histogram(&own.name))).collect::<Json>(),
        "checks": checks.iter().map(|check| failures(Some(&check.message), check.failures)).collect::<Json>(),
        "errors": failures(analysis.first_error.as_ref(), analysis.errors),
        "yield": analysis.share(analysis.good),
    })
}

fn measure(analysis: &Analysis, measure: &Measure, has_histogram: bool) -> Json {
    let slopes =
        analysis.inputs.iter().zip(&measure.sensitivities).map(|(input, slope)| (input.name.clone(), json!(slope)));
    json!({
        "name": measure.name,
        "nominal": measure.nominal,
        "sensitivities": slopes.collect::<Map<_, _>>(),
        "worst_case": measure.worst,
        "linear": analysis.effects(measure).iter().sum::<f64>(),
        "rss": analysis.root_sum_square(measure),
        "monte_carlo": measure.spread.as_ref().map(|own| spread(own, has_histogram)),
    })
}

fn spread(spread: &Spread, has_histogram: bool) -> Json {
    let Spread { count, mean, deviation, median, range: [min, max], middle: [low, high], histogram } = spread;
    let mut object = json!({
        "samples": count, "mean": mean, "std": deviation, "median": median,
        "min": min, "max": max, "low": low, "high": high,
    });
    if has_histogram {
        object["histogram"] = json!({"edges": spread.edges(), "counts": histogram});
    }
    object
}
