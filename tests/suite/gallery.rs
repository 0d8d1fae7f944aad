//! The parts in `scripts/`, against volumes and distances worked out by hand.

use crate::harness::{Folder, assert_near, in_project, project_files, run_json};
use quadra_geometry::Vec3;
use serde_json::Value as Json;
use std::f64::consts::PI;

/// The report on a part, which must run without a warning, and export as a mesh and as exact faces.
fn report(name: &str, settings: &[&str]) -> Json {
    let text = std::fs::read(in_project(&format!("scripts/{name}.csg"))).unwrap();
    let mut arguments = vec!["--strict", "-o", "part.stl", "-o", "part.step"];
    arguments.extend(settings.iter().flat_map(|setting| ["-D", setting]));
    let report = run_json(text, &arguments);
    assert_eq!(report["ok"], true, "{}", report["diagnostics"]);
    report
}

fn overlaps(report: &Json) -> &[Json] {
    report["outputs"][0]["interference"].as_array().unwrap()
}

fn disc(diameter: f64) -> f64 {
    PI * diameter * diameter / 4.0
}

fn rounded(length: f64, width: f64, radius: f64) -> f64 {
    length * width - (4.0 - PI) * radius * radius
}

/// What a cylinder that ends on the axis of a wider one, and is square to it, has in common with it.
fn crossing(narrow: f64, wide: f64) -> f64 {
    const STRIPS: usize = 400;
    let strip = |index: usize| {
        let (sin, cos) = (PI * (index as f64 + 0.5) / STRIPS as f64).sin_cos();
        (narrow * sin).powi(2) * (wide * wide - (narrow * cos).powi(2)).sqrt() / 4.0
    };
    (0..STRIPS).map(strip).sum::<f64>() * PI / STRIPS as f64
}

/// The section of a fillet in a right angle.
fn spandrel(radius: f64) -> f64 {
    radius * radius * (1.0 - PI / 4.0)
}

/// That, taken round a cylinder, by Pappus's theorem. A negative radius puts it inside.
fn ring(radius: f64, diameter: f64) -> f64 {
    spandrel(radius) * PI * (diameter + 2.0 * radius * (10.0 - 3.0 * PI) / (12.0 - 3.0 * PI))
}

/// The fillet between two such cylinders. It is summed along rays from the ball's centre, square to that centre's path.
fn crotch(narrow: f64, wide: f64, ball: f64) -> f64 {
    const TURNS: usize = 32;
    const RAYS: usize = 1000;
    const NUDGE: f64 = 1e-3;
    let centre = |angle: f64| {
        let (y, x) = angle.sin_cos();
        let [x, y] = [x, y].map(|own| own * (narrow / 2.0 + ball));
        Vec3::new(x, y, ((wide / 2.0 + ball).powi(2) - y * y).sqrt())
    };
    // For each cylinder, the coordinates across it, and its radius.
    let pipes = [(Vec3::new(1.0, 1.0, 0.0), narrow / 2.0), (Vec3::new(0.0, 1.0, 1.0), wide / 2.0)];
    let slice = |turn: usize| {
        let angle = 2.0 * PI * turn as f64 / TURNS as f64;
        let [before, middle, after] = [-NUDGE, 0.0, NUDGE].map(|nudge| centre(angle + nudge));
        let speed = (after - before).norm() / (2.0 * NUDGE);
        let bend = (after + before - 2.0 * middle) / (NUDGE * speed).powi(2);
        let [first, last] = pipes.map(|(across, _)| -middle.component_mul(&across).normalize());
        let along = |ray: usize| {
            let ray = first.slerp(&last, (ray as f64 + 0.5) / RAYS as f64);
            let [a, b] = pipes.map(|(across, radius)| {
                let flat = ray.component_mul(&across);
                let (square, half) = (flat.norm_squared(), flat.dot(&middle));
                (-half - (half * half - square * ball * (ball + 2.0 * radius)).sqrt()) / square
            });
            let reach = a.min(b);
            (reach.powi(2) - ball.powi(2)) / 2.0 - bend.dot(&ray) * (reach.powi(3) - ball.powi(3)) / 3.0
        };
        (0..RAYS).map(along).sum::<f64>() * speed * first.angle(&last) / RAYS as f64
    };
    (0..TURNS).map(slice).sum::<f64>() * 2.0 * PI / TURNS as f64
}

/// What a radius of 3 takes from an upright edge of a column, which is as wide as the boss whose axis is at its top.
fn corner(boss: f64, height: f64) -> f64 {
    const STRIPS: usize = 400;
    let width = PI / 2.0 / STRIPS as f64;
    let strip = |index: usize| {
        let (sin, cos) = (width * (index as f64 + 0.5)).sin_cos();
        9.0 * (1.0 - cos) * cos * (height - (boss * boss - (boss - 3.0 + 3.0 * sin).powi(2)).sqrt())
    };
    (0..STRIPS).map(strip).sum::<f64>() * width
}

#[test]
fn the_pillow_block_is_a_base_a_column_and_a_boss_less_their_holes() {
    for (settings, shaft, height, bolt, hole) in
        [(&[][..], 20.0, 40.0, 10.0, 11.0), (&["shaft=35", "height=50", "bolt=8"], 35.0, 50.0, 8.0, 9.0)]
    {
        let (report, outside) = (report("pillow-block", settings), shaft + 26.0);
        let base = 12.0 * (rounded(outside + 7.4 * bolt, 34.0, 6.0) - 2.0 * disc(hole));
        let column =
            28.0 * (outside * (height - 12.0) - disc(outside) / 2.0) - 4.0 * corner(outside / 2.0, height - 12.0);
        let boss = 34.0 * (disc(outside) - disc(shaft + 6.0)) - crossing(5.0, outside) + crossing(5.0, shaft + 6.0);
        let bush = 34.0 * (disc(shaft + 6.0) - disc(shaft)) - crossing(3.0, shaft + 6.0) + crossing(3.0, shaft);
        let root = spandrel(2.5) * 2.0 * (outside + 16.0) + ring(2.5, 6.0);
        let housing = base + column + boss + root - 2.0 * ring(-1.5, outside);
        assert_near(&report["outputs"][0]["parts"][0]["volume"], housing, 0.01);
        assert_near(&report["outputs"][0]["parts"][1]["volume"], bush, 0.01);
        assert_near(&report["measures"]["centre_height"], height, 1e-9);
        assert!(overlaps(&report).is_empty());
    }
}

#[test]
fn the_tee_is_two_pipes_and_three_flanges_with_their_fillets() {
    for (settings, run, branch, bolts) in
        [(&[][..], 50.0, 32.0, 4.0), (&["run=100", "branch=80", "bolts=8"], 100.0, 80.0, 8.0)]
    {
        let (report, reach) = (report("pipe-tee", settings), run + 35.0);
        let filled = |run: f64, branch: f64| reach * (2.0 * disc(run) + disc(branch)) - crossing(branch, run);
        let flange =
            |bore: f64| 12.0 * (disc(bore + 70.0) - disc(bore + 8.0) - bolts * disc(11.0)) + ring(4.0, bore + 8.0);
        let volume = filled(run + 8.0, branch + 8.0) - filled(run, branch)
            + 2.0 * flange(run)
            + flange(branch)
            + crotch(branch + 8.0, run + 8.0, 6.0);
        assert_near(&report["outputs"][0]["volume"], volume, 1e-7 * volume);
        assert_near(&report["measures"]["face_to_face"], 2.0 * reach, 1e-9);
    }
}

#[test]
fn the_bearings_housing_is_a_flange_and_a_hub_with_their_blends() {
    let report = report("flange-bearing", &["cutaway=false"]);
    let flange = 10.0 * (rounded(88.0, 88.0, 6.0) - 4.0 * disc(9.0)) - 4.0 * 76.0 * spandrel(1.5) - ring(-1.5, 12.0);
    let hub = 18.0 * disc(68.0) + ring(4.0, 68.0) - 1.5 * 1.5 * PI * 33.5;
    let housing = flange + hub - 20.0 * disc(56.0) - 8.0 * disc(42.0);
    assert_near(&report["outputs"][0]["parts"][0]["volume"], housing, 0.01);
}

#[test]
fn the_enclosure_closes_with_only_its_threads_overlapping() {
    let report = report("enclosure", &["lift=0", "length=120", "wall=3"]);
    // A post of radius 5.5 shares its centre with a corner of radius 4, and is cut off by the two walls there.
    let (post, corner) = (5.5f64, 4.0f64);
    let cut_quadrant = (corner * (post * post - corner * corner).sqrt() + post * post * (corner / post).asin()) / 2.0;
    let hollow = rounded(114.0, 54.0, corner) - disc(2.0 * corner) - disc(2.0 * post) - 8.0 * cut_quadrant;
    let volume = 30.0 * rounded(120.0, 60.0, 7.0) - 27.0 * hollow - 4.0 * 12.0 * disc(2.5) - 3.0 * disc(8.0);
    assert_near(&report["outputs"][0]["parts"][0]["volume"], volume, 0.01);
    assert_eq!(overlaps(&report).len(), 4);
    for thread in overlaps(&report) {
        assert_near(&thread["volume"], 7.0 * (disc(3.0) - disc(2.5)), 1e-4);
    }
}

#[test]
fn the_bar_lies_on_both_flanks_of_the_v_block() {
    for (settings, radius, opening) in [(&[][..], 12.5, 90.0f64), (&["bar_diameter=30", "opening=120"], 15.0, 120.0)] {
        let report = report("v-block", settings);
        assert_near(&report["measures"]["over_bar"], 28.0 + radius / (opening / 2.0).to_radians().sin() + radius, 1e-7);
        assert!(overlaps(&report).is_empty());
    }
}

#[test]
fn the_planets_fit_between_the_sun_and_the_ring() {
    let report = report("planetary", &["module=2", "sun_teeth=24", "planet_teeth=18", "count=4", "sun_angle=70"]);
    assert_near(&report["measures"]["orbit"], 42.0, 1e-9);
    assert_near(&report["measures"]["ratio"], 3.5, 1e-12);
    let (sin, cos) = 20f64.to_radians().sin_cos();
    assert_near(&report["measures"]["first_pin"], vec![42.0 * cos, 42.0 * sin, 0.0], 1e-9);
    assert!(overlaps(&report).is_empty());
}

#[test]
fn the_walker_and_the_universal_joint_move_freely() {
    // Jansen's foot runs along the ground, nearly level, while the crank is in the upper right quarter.
    let heights = ["crank_angle=0", "crank_angle=45"].map(|angle| {
        let report = report("walker", &[angle]);
        assert!(overlaps(&report).is_empty());
        report["measures"]["foot"][2].as_f64().unwrap()
    });
    assert!((heights[0] - heights[1]).abs() < 0.5, "{heights:?}");
    for settings in [&[][..], &["turn=0"]] {
        assert!(overlaps(&report("universal-joint", settings)).is_empty());
    }
}

#[test]
fn every_part_is_pictured() {
    let page = std::fs::read_to_string(in_project("docs/gallery.md")).unwrap();
    for path in project_files("scripts", "csg") {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let picture = format!("images/gallery/{name}.png");
        assert!(page.contains(&format!("../scripts/{name}.csg")) && page.contains(&picture), "{name}");
        assert!(in_project(&format!("docs/{picture}")).exists(), "{picture}");
    }
}

#[test]
fn an_error_in_the_library_points_at_the_call() {
    let done = Folder::with("m.csg", "a = 1\nb = counterbored_hole(7, 20)\n").quadra(&["run", "m.csg"]);
    assert!(
        done.err.contains("m.csg:2:5") && done.err.contains("no metric size 7") && !done.err.contains("_by"),
        "{}",
        done.err
    );
}
