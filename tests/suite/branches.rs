//! Answers stay on the branch that is drawn at the defaults. `QUADRA_SEEDS` multiplies the number of random linkages.

use crate::harness::{Folder, assert_near, in_project, run_json, seeds, uniform};
use quadra::{Report, Script};
use quadra_eval::{Disk, Program, Session, Setting};
use quadra_geometry::Vec2;
use quadra_syntax::Name;
use serde_json::json;
use std::path::Path;
use std::sync::Arc;

fn run(text: &str, settings: &[(&str, &str)]) -> Report {
    settings.iter().fold(Script::new("model.csg", text), |script, (name, value)| script.with(name, value)).run()
}

/// Asserts that the script runs without a word, and that its `answer` starts with these numbers.
#[track_caller]
fn assert_answer(text: &str, settings: &[(&str, &str)], wanted: &[f64]) {
    let report = run(text, settings);
    assert!(report.diagnostics().is_empty(), "{text}\n{settings:?}\n{}", report.diagnostics()[0]);
    let found = report.numbers("answer").unwrap();
    let is_right = found.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 1e-6);
    assert!(is_right, "{text}\n{settings:?}\n{found:?} is not {wanted:?}");
}

fn polar(radius: f64, degrees: f64) -> Vec2 {
    Vec2::new(degrees.to_radians().cos(), degrees.to_radians().sin()) * radius
}

fn slope(vector: Vec2) -> f64 {
    vector.y.atan2(vector.x).to_degrees()
}

/// The point at these distances from `a` and `b`, on the left of the way from one to the other if `side` is 1.
fn apex(a: Vec2, from_a: f64, b: Vec2, from_b: f64, side: f64) -> Vec2 {
    let base = (b - a).norm();
    let opening = ((base * base + from_a * from_a - from_b * from_b) / (2.0 * base * from_a)).acos();
    a + polar(from_a, slope(b - a) + side * opening.to_degrees())
}

/// A four-bar linkage whose crank goes right round.
struct FourBar {
    frame: f64,
    crank: f64,
    coupler: f64,
    follower: f64,
    side: f64,
    drawn_at: f64,
}

impl FourBar {
    fn random(seed: u64) -> FourBar {
        let mut draw = uniform(seed);
        loop {
            let [frame, crank, coupler, follower] = [0; 4].map(|_| draw(10.0, 80.0).round());
            if (frame - crank).abs() > (coupler - follower).abs() + 1.0 && frame + crank < coupler + follower - 1.0 {
                let side = if seed.is_multiple_of(2) { 1.0 } else { -1.0 };
                return FourBar { frame, crank, coupler, follower, side, drawn_at: draw(0.0, 360.0).round() };
            }
        }
    }

    fn elbow(&self, turn: f64) -> Vec2 {
        apex(polar(self.crank, turn), self.coupler, Vec2::new(self.frame, 0.0), self.follower, self.side)
    }

    fn as_figure(&self) -> String {
        let (FourBar { frame, crank, coupler, follower, drawn_at, .. }, elbow) = (self, self.elbow(self.drawn_at));
        format!(
            "param turn = {drawn_at}
            s = solve {{
              pin = [{crank}, 0] at rotate(turn); elbow = ~[{:.0}, {:.0}]
              distance(pin, elbow) == {coupler}; distance([{frame}, 0], elbow) == {follower}
            }}
            answer = s.elbow",
            elbow.x, elbow.y
        )
    }

    /// `steps` close the loop.
    fn as_parts(&self, steps: &str) -> String {
        let (FourBar { frame, crank, coupler, follower, drawn_at, .. }, elbow) = (self, self.elbow(self.drawn_at));
        let pin = polar(*crank, *drawn_at);
        let [first, second] = [pin, Vec2::new(*frame, 0.0)].map(|from| slope(elbow - from).round());
        format!(
            "param turn = {drawn_at}
            fn link(length) {{ a = cylinder(2, 3); b = a at translate(length, 0); return block(length, 6, 3) - a - b }}
            frame = link({frame}); crank = link({crank})
            coupler = link({coupler}) at rotate({first}) at translate({:.0}, {:.0})
            follower = link({follower}) at rotate({second}) at translate({frame}, 0)
            kit = assembly(frame, crank, coupler, follower) where {{ {steps} }}
            answer = kit.follower.b.center",
            pin.x, pin.y
        )
    }

    fn assert_goes_round(&self, text: &str, step: usize) {
        for turn in (7..360).step_by(step) {
            assert_answer(text, &[("turn", &turn.to_string())], self.elbow(f64::from(turn)).as_slice());
        }
    }
}

#[test]
fn random_figures_keep_their_branch_round_a_whole_turn() {
    seeds(12).map(FourBar::random).for_each(|linkage| linkage.assert_goes_round(&linkage.as_figure(), 30));
}

#[test]
fn random_linkages_of_parts_do_so_however_they_are_joined() {
    const HINGES: &str = "hinge(coupler.a, crank.b); hinge(follower.a, frame.b); hinge(coupler.b, follower.b)";
    const AXES: &str = "coaxial(coupler.a.side, crank.b.side); coaxial(follower.a.side, frame.b.side); coaxial(coupler.b.side, follower.b.side)";
    let ways = [
        format!("move crank by rotate(turn); solve coupler, follower {{ {HINGES} }}"),
        format!("solve crank, coupler, follower {{ hinge(crank.a, frame.a, angle = turn); {HINGES} }}"),
        // The links may slide along their pins, and an earlier step carries a guess along.
        format!(
            "move crank by rotate(turn); coaxial(coupler.a.side, crank.b.side); solve coupler, follower {{ {AXES} }}"
        ),
    ];
    for linkage in seeds(2).map(|seed| FourBar::random(100 + seed)) {
        ways.iter().for_each(|steps| linkage.assert_goes_round(&linkage.as_parts(steps), 70));
    }
}

#[test]
fn a_hooke_joint_follows_its_law_at_any_bend() {
    let text = std::fs::read_to_string(in_project("scripts/universal-joint.csg")).unwrap();
    let text = text + "answer = joint.driven.bore.axis.direction";
    for (turn, bend) in [(0.0, 30.0), (100.0, 0.0), (180.0, 45.0), (250.0, 30.0), (340.0, 10.0_f64)] {
        // The driven yoke's bore is square to its shaft, and to the driver's bore.
        let (bore, shaft) = (polar(1.0, turn), polar(1.0, bend));
        let across = [-shaft.y * bore.x, shaft.x * bore.x, shaft.x * bore.y];
        let length = -across.iter().map(|x| x * x).sum::<f64>().sqrt();
        assert_answer(&text, &[("turn", &turn.to_string()), ("bend", &bend.to_string())], &across.map(|x| x / length));
    }
}

/// The crank reaches as far as the law of cosines allows for links of 30 and 25 in line.
const ROCKER: &str = "param turn = 30; param reach = 25
    s = solve { pin = [30, 0] at rotate(turn); elbow = ~[52, 30]; distance(pin, elbow) == 30; distance([50, 0], elbow) == reach }
    answer = s.elbow";

#[test]
fn a_branch_that_ends_says_where() {
    let end = |reach: f64| ((30.0 * 30.0 + 50.0 * 50.0 - (30.0 + reach).powi(2)) / 3000.0).acos().to_degrees();
    for (turn, reach, wanted) in [("120", 25.0, end(25.0)), ("-170", 25.0, -end(25.0)), ("150", 28.0, end(28.0))] {
        let report = run(ROCKER, &[("turn", turn), ("reach", &reach.to_string())]);
        let message = report.diagnostics()[0].message().to_owned();
        let said: f64 = message.split("ends at turn = ").nth(1).expect(&message).parse().unwrap();
        assert!(!report.is_ok() && (said - wanted).abs() < 1e-3, "{message}, not {wanted}");
    }
}

#[test]
fn beyond_a_gap_the_sides_are_still_those_drawn() {
    assert_answer(
        ROCKER,
        &[("turn", "300")],
        apex(polar(30.0, 300.0), 30.0, Vec2::new(50.0, 0.0), 25.0, 1.0).as_slice(),
    );
}

#[test]
fn a_parallelogram_stays_one_through_its_dead_points() {
    let linkage = FourBar { frame: 50.0, crank: 20.0, coupler: 50.0, follower: 20.0, side: 1.0, drawn_at: 60.0 };
    for turn in [170.0, 180.0, 181.0, 200.0, 300.0, 333.0, 685.0, -1.0, -18.0, -45.0, -378.0] {
        let elbow = polar(20.0, turn) + Vec2::new(50.0, 0.0);
        assert_answer(&linkage.as_figure(), &[("turn", &turn.to_string())], elbow.as_slice());
    }
}

#[test]
fn a_solve_that_reads_another_goes_along_with_it() {
    let text = "param lift = 0
        fn roof(a, b, guess) = solve { p = ~guess; distance(a, p) == 5; distance(b, p) == 5 }.p
        ridges = [roof([8 * i, lift], [8 * i + 8, lift], [8 * i + 4, 3]) for i in range(2)]
        answer = roof(ridges[0], ridges[1], [8, 6])";
    assert_answer(text, &[("lift", "40")], &[8.0, 46.0]);
}

#[test]
fn a_parameter_that_picks_the_guess_still_picks_the_answer() {
    let triangle = |parameter: &str, height: &str| {
        format!(
            "param lift = 0; param {parameter}
            s = solve {{ p = ~[4, {height}]; distance([0, lift], p) == 5; distance([8, lift], p) == 5 }}
            answer = s.p"
        )
    };
    for (parameter, height, value) in [
        ("up = true", "if up { 2 } else { -2 }", "false"),
        ("up = 2", "up", "-7"),
        ("up = 1", "if up > 0.5 { 2 } else { -2 }", "0"),
        ("up = \"yes\"", "if up == \"yes\" { 2 } else { -2 }", "no"),
    ] {
        assert_answer(&triangle(parameter, height), &[("up", value)], &[4.0, -3.0]);
        assert_answer(&triangle(parameter, height), &[("up", value), ("lift", "-30")], &[4.0, -33.0]);
    }
    let handed = "param hand = 1; s = solve { p = ~[4, 3 * hand]; norm(p) == 5; p.x == 4 + hand / 1e9 }; answer = s.p";
    assert_answer(handed, &[("hand", "-1")], &[4.0, -3.0]);
}

#[test]
fn counts_names_and_lists_may_change_too() {
    let text = "param count = 2; param base = [0, 0]; param size = \"small\"; param row = 0
        lift = base.y + [0, 70][row] + if size == \"small\" { 0 } else { 100 }
        s = solve {
          p = [~[8 * i + 4, 3] for i in range(count)]
          for i in range(count) { for x in [0, 8] { distance([base.x + 8 * i + x, lift], p[i]) == 5 } }
        }
        answer = s.p[count - 1]";
    assert_answer(text, &[("count", "4"), ("base", "[9, 50]")], &[37.0, 53.0]);
    assert_answer(text, &[("size", "large")], &[12.0, 103.0]);
    assert_answer(text, &[("row", "1"), ("base", "[0, 5]"), ("count", "1")], &[4.0, 78.0]);
}

#[test]
fn a_freedom_that_is_left_still_goes_by_the_guess() {
    let text = "param lift = 0
        s = solve {
          p = ~[4, 3]; q = ~[0, 100]
          distance([0, lift], p) == 5; distance([8, lift], p) == 5; distance(p, q) == 5
        }
        answer = s.q";
    assert_answer(text, &[("lift", "94")], &[0.0, 100.0]);
}

#[test]
fn gears_count_the_turns_of_a_part_that_an_earlier_step_moves() {
    let text = "param turn = 0
        pinion = block(9, 9, 4, center = true); wheel = pinion; bar = block(90, 4, 4)
        train = assembly(pinion, wheel, bar) where {
          move pinion by rotate(turn)
          solve wheel, bar {
            slow = hinge(wheel, [40, 0, 0])
            gear_coupling(hinge(pinion, [0, 0, 0]), slow, [15, 45])
            rack_coupling(slow, slider(bar.left, line([0, 30], [1, 30])), radius = 30)
          }
          move pinion, wheel, bar by translate(0, 0, 0)
        }
        answer = concat(train.wheel.right.normal, train.bar.left.center)";
    for turn in [360.0, -1000.0] {
        // The rack lies above the wheel, so it goes to the right when that turns clockwise.
        let (spoke, travel) = (polar(1.0, -turn / 3.0), 30.0 * f64::to_radians(turn / 3.0));
        assert_answer(text, &[("turn", &turn.to_string())], &[spoke.x, spoke.y, 0.0, travel]);
    }
}

#[test]
fn no_answer_depends_on_an_earlier_run() {
    let linkage = FourBar::random(3);
    let program = Arc::new(Program::new(Path::new("model.csg"), &linkage.as_figure(), &Disk));
    let answer = |session: &mut Session, turn: f64| {
        session.set(Name::new("turn"), Some(Setting::Value(turn.into())));
        session.evaluate().value(Name::new("answer")).unwrap().as_list().unwrap().numbers().unwrap()
    };
    let mut kept = Session::new(program.clone()).without_plans();
    for turn in [200.0, 10.0, 300.0, 200.0] {
        assert_eq!(answer(&mut kept, turn), answer(&mut Session::new(program.clone()), turn));
    }
    // A new default makes the same guess show another side, though the parameter's value stays.
    let text = "param lift = 0\ns = solve { p = ~[4, 3]; distance([0, lift], p) == 5; distance([8, lift], p) == 5 }\ny = s.p.y";
    let program = Arc::new(Program::new(Path::new("model.csg"), text, &Disk));
    let mut session = Session::new(program.clone());
    session.set(Name::new("lift"), Some(Setting::Value(20.0.into())));
    let height = |session: &mut Session| json!(session.evaluate().value(Name::new("y")).unwrap().get::<f64>());
    assert_near(&height(&mut session), 23, 1e-9);
    session.set_program(Arc::new(program.edited(&text.replace("lift = 0", "lift = 6"), &Disk)));
    assert_near(&height(&mut session), 17, 1e-9);
}

#[test]
fn the_inequalities_that_bind_are_reported() {
    let text = "s = solve { p = ~[30, 40]; reach: norm(p) <= 10; floor: p.y >= 0; wall: p.x >= 8 }; measure p = s.p";
    let report = run_json(text, &[]);
    assert_near(&report["measures"]["p"], json!([8, 6]), 1e-9);
    let solve = &report["solves"][0];
    assert_eq!(
        [&solve["binding"], &solve["redundant"], &solve["dof"]],
        [&json!(["reach", "wall"]), &json!([]), &json!(2)]
    );
}

#[test]
fn what_is_measured_from_a_line_goes_round_with_it() {
    let text = "param h = 10
        s = solve { o = [0, 0]; b = [0, h]; c = ~[20, 9]; perpendicular(line(o, b), line(b, c)); distance(b, c) == 20 }
        answer = s.c";
    assert_answer(text, &[("h", "-10")], &[-20.0, -10.0]);
    assert_answer("param x = 3; answer = [solve { y = ~1; z = ~1; z == x; y == abs(z) }.y]", &[("x", "-4")], &[4.0]);
}

#[test]
fn the_rows_of_a_sweep_give_the_same_digits_in_any_order() {
    let linkage = FourBar::random(5);
    let hinges = "hinge(coupler.a, crank.b); hinge(follower.a, frame.b); hinge(coupler.b, follower.b)";
    let parts = linkage.as_parts(&format!("move crank by rotate(turn); solve coupler, follower {{ {hinges} }}"));
    for text in [linkage.as_figure(), parts] {
        let text = format!("param nudge = 0\n{}", text.replace("rotate(turn)", "rotate(turn + nudge)"));
        let program = Arc::new(Program::new(Path::new("model.csg"), &text, &Disk));
        let answer = |session: &mut Session, turn: f64, nudge: f64| {
            session.set(Name::new("turn"), Some(Setting::Value(turn.into())));
            session.set(Name::new("nudge"), Some(Setting::Value(nudge.into())));
            session.evaluate().value(Name::new("answer")).unwrap().as_list().unwrap().numbers().unwrap()
        };
        let mut kept = Session::new(program.clone()).without_plans();
        for (turn, nudge) in [(700.0, 0.0), (500.0, 0.0), (-90.0, 3.0), (-200.0, 3.0), (-90.0, 0.0), (-91.5, 3.0)] {
            let found = answer(&mut kept, turn, nudge);
            assert_eq!(found, answer(&mut Session::new(program.clone()), turn, nudge));
            assert!((Vec2::new(found[0], found[1]) - linkage.elbow(turn + nudge)).norm() < 1e-7, "{text}\n{turn}");
        }
    }
}

#[test]
fn the_repl_keeps_the_branch_under_a_new_default() {
    let linkage = FourBar { frame: 20.0, crank: 50.0, coupler: 45.0, follower: 55.0, side: 1.0, drawn_at: 30.0 };
    let hinges = "hinge(coupler.a, crank.b); hinge(follower.a, frame.b); hinge(coupler.b, follower.b)";
    let steps = format!("\nmove crank by rotate(turn)\nsolve coupler, follower {{ {hinges} }}\n");
    for text in [linkage.as_figure(), linkage.as_parts(&steps)] {
        let folder = Folder::with("m.csg", &text);
        for turn in [200.0, 310.0, 95.0] {
            let done = folder.piped(&["repl", "m.csg"], format!(":set turn {turn}\n:save\n"));
            assert!(done.status == 0 && folder.read("m.csg").contains(&format!("turn = {turn}")), "{done:?}");
            assert_answer(&folder.read("m.csg"), &[], linkage.elbow(turn).as_slice());
        }
    }
}

#[test]
fn the_repl_says_when_a_branch_cannot_be_kept() {
    let text = "param lift = 0
        fn roof(a) = solve { p = ~[4, 3]; distance([0, a], p) == 5; distance([8, a], p) == 5 }.p
        ridges = [roof(20), roof(lift)]";
    let done = Folder::with("m.csg", text).piped(&["repl", "m.csg"], ":set lift 40\n");
    assert!(done.out.contains("takes another branch"), "{done:?}");
}

#[test]
fn a_parallelogram_stays_one_in_every_row_of_a_sweep() {
    for (frame, crank, drawn_at) in [(50.0, 15.0, 20.0), (20.0, 30.0, 135.0), (60.0, 25.0, 8.0)] {
        let linkage = FourBar { frame, crank, coupler: frame, follower: crank, side: 1.0, drawn_at };
        let mut session = Session::new(Arc::new(Program::new(Path::new("model.csg"), &linkage.as_figure(), &Disk)));
        for turn in (-383..400).step_by(9).map(f64::from) {
            session.set(Name::new("turn"), Some(Setting::Value(turn.into())));
            let found = session.evaluate().value(Name::new("answer")).unwrap().as_list().unwrap().numbers().unwrap();
            let miss = Vec2::new(found[0] - frame, found[1]) - polar(crank, turn);
            assert!(miss.norm() < 1e-6, "{frame} by {crank}, at {turn}");
        }
    }
}
