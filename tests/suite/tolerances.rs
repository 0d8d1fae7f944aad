//! `quadra tolerance`, against closed forms.

use crate::harness::{Done, Folder, assert_near};
use serde_json::{Value as Json, json};

fn tolerance(script: &str, arguments: &[&str]) -> Done {
    Folder::with("part.csg", script).quadra(&[&["tolerance", "part.csg"], arguments].concat())
}

fn analysis(script: &str, arguments: &[&str]) -> Json {
    tolerance(script, &[arguments, &["--json"]].concat()).json()
}

/// The play is 1 ± 0.5 by root-sum-square, so its standard deviation is 1/6.
const STACK: &str = r#"
param slot = 21 in [21, 31] +- 0.3
param key = 10 in 10..20 +- 0.2
param fixed = 5
measure play = slot - 2 * key
check play > 5 / 6, "too tight"
"#;

#[test]
fn a_linear_stack() {
    let report = analysis(STACK, &["--histogram", "play"]);
    let play = &report["measures"][0];
    assert_near(&json!([play["sensitivities"]["slot"], play["sensitivities"]["key"]]), json!([1, -2]), 1e-9);
    assert_near(&json!([play["worst_case"], play["linear"], play["rss"]]), json!([[0.3, 1.7], 0.7, 0.5]), 1e-9);
    // Four standard errors of 10,000 samples.
    assert_near(&json!([play["monte_carlo"]["mean"], play["monte_carlo"]["std"]]), json!([1, 1.0 / 6.0]), 0.007);
    assert_near(&json!([report["checks"][0]["share"], report["yield"]]), json!([0.158_655, 0.841_345]), 0.015);
    assert_eq!((&report["checks"][0]["at_limits"], &report["errors"]["share"]), (&json!(true), &json!(0.0)));
    let counts = play["monte_carlo"]["histogram"]["counts"].as_array().unwrap();
    assert_eq!(counts.iter().filter_map(Json::as_u64).sum::<u64>(), 10_000);
}

#[test]
fn uniform_parts_about_another_nominal() {
    let spread = &analysis(STACK, &["--distribution", "uniform", "-D", "slot=31"])["measures"][0]["monte_carlo"];
    assert_near(&json!([spread["mean"], spread["std"]]), json!([11, 0.5 / 3f64.sqrt()]), 0.012);
    assert!(spread["min"].as_f64() > Some(10.3) && spread["max"].as_f64() < Some(11.7), "{spread}");
}

#[test]
fn the_seed_alone_decides_the_sample() {
    let run = |seed, jobs| {
        tolerance(STACK, &["--json", "--samples", "500", "--seed", seed, "--jobs", jobs]).json()["measures"].clone()
    };
    assert_eq!(run("7", "1"), run("7", "5"));
    assert_ne!(run("7", "1"), run("8", "1"));
}

/// A ball of radius r that rests on the floor against an upright post of radius R has its centre at (R + r, r).
#[test]
fn variation_passes_through_steps_and_solves() {
    let script = "
        param r = 5 +- 0.1
        param post_r = 3 +- 0.05
        param spot = [30, 0] +- 0.2
        base = block(40, 40, 2, center = true) at translate(0, 0, -1)
        post = cylinder(post_r, 20)
        ball = sphere(r) at translate(15, 0, 12)
        rig = base + post + ball where { touch(ball.surface, base.top); slide(ball.surface, post.side, along = X) }
        measure center = rig.ball.center
        tri = solve { c = ~[20, 20]; distance(c, [0, 0]) == 10 * r; c.x == spot.x }
        measure rise = tri.c.y";
    let report = analysis(script, &["--samples", "50"]);
    let slopes = |index: usize| {
        report["measures"][index]["sensitivities"].as_object().unwrap().values().cloned().collect::<Json>()
    };
    // The rise is sqrt((10 r)² - x²) = 40.
    assert_near(
        &json!([slopes(0), slopes(2), slopes(3)]),
        json!([[1, 1, 0, 0], [1, 0, 0, 0], [12.5, 0, -0.75, 0]]),
        1e-5,
    );
    let rise = |r: f64, x: f64| (100.0 * r * r - x * x).sqrt();
    assert_near(&report["measures"][3]["worst_case"], json!([rise(4.9, 30.2), rise(5.1, 29.8)]), 1e-8);
    assert_eq!(report["measures"][2]["name"], "center.z");
}

#[test]
fn the_worst_case_of_many_parameters() {
    let parameters: String = (0..12).map(|i| format!("param p{i} = 10 +- 0.1\n")).collect();
    let report = analysis(&format!("{parameters}measure m = p0 * p1 - p2 - p11"), &["--samples", "1"]);
    assert_near(&report["measures"][0]["worst_case"], json!([9.9 * 9.9 - 20.2, 10.1 * 10.1 - 19.8]), 1e-9);
}

#[test]
fn parts_that_cannot_be_made_are_counted() {
    let report = analysis("param a = 0 +- 0.3\nmeasure root = sqrt(a)\ncheck a < 0.1, str(a)", &[]);
    assert_near(&json!([report["errors"]["share"], report["checks"][0]["share"]]), json!([0.5, 0.158_655]), 0.02);
    assert_eq!(report["checks"].as_array().unwrap().len(), 1);
}

#[test]
fn the_summary_and_the_refusals() {
    let done = tolerance(STACK, &["--histogram"]);
    for words in
        ["param   slot = 21 ± 0.3", "0.300 to 1.700", "0.500 to 1.500 (± 0.500)", "64.0%", "█", "\"too tight\": 1"]
    {
        assert!(done.status == 0 && done.out.contains(words), "{words}: {}", done.out);
    }
    let cases = [
        ("param a = 1", "", "no parameter has a tolerance"),
        (STACK, "paly", "did you mean `play`?"),
        ("x = y", "", "`y`"),
    ];
    for (script, histogram, cause) in cases {
        let done = tolerance(script, &["--histogram", histogram]);
        assert!(done.status == 1 && done.err.contains(cause), "{done:?}");
        assert_eq!(analysis(script, &["--histogram", histogram])["ok"], false);
    }
}

#[test]
fn rounding_error_is_shown_as_zero() {
    let script = "param a = 0.1 +- 0.01\nparam b = 7 +- 1\nmeasure gap = a + 0.2 - 0.3 + b / 3 * 3 - b\ncheck gap < 1";
    let out = Folder::with("m.csg", script).quadra(&["tolerance", "m.csg", "--samples", "50"]).out;
    assert!(out.contains("measure gap = 0\n") && !out.contains("e-") && out.contains("(0 of 50)"), "{out}");
}

#[test]
fn the_plot_shows_the_spread_between_the_limits_of_the_checks() {
    let folder =
        Folder::with("m.csg", "param a = 10 +- 1\nmeasure gap = a - 4\nleast = 3\ncheck gap < 8 and least <= gap");
    assert_eq!(folder.quadra(&["tolerance", "m.csg", "--samples", "500", "--plot", "gap.svg"]).status, 0);
    let svg = folder.read("gap.svg");
    for text in ["gap in 500 parts", "nominal 6", "worst case 5", "worst case 7", "check &lt; 8", "check ≥ 3"] {
        assert!(svg.contains(&format!(">{text}<")), "{text} in {svg}");
    }
    assert_eq!(svg.matches("<rect x").count(), 20);
    assert_eq!(folder.quadra(&["tolerance", "m.csg", "--plot", "gap.png"]).status, 2);
}
