//! What a `solve` reports, its plan, and the model that it keeps for dragging and editing.

use crate::harness::{Folder, assert_near, in_project, run_json};
use quadra_document::Draft;
use quadra_document::solving::Solve;
use quadra_eval::solve::{Compiled, Model, Standing};
use quadra_eval::{Disk, Program, Session, Setting, Value};
use quadra_geometry::Vec3;
use quadra_syntax::Name;
use serde_json::json;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

fn program(text: &str) -> Arc<Program> {
    Arc::new(Program::new(Path::new("model.csg"), text, &Disk))
}

fn model_of(program: &Arc<Program>) -> Arc<Model> {
    Session::new(program.clone()).evaluate().solves()[0].model.clone()
}

fn gallery(name: &str) -> String {
    std::fs::read_to_string(in_project(&format!("scripts/{name}.csg"))).unwrap()
}

/// The text after an edit to its first `solve`.
fn edited(program: &Arc<Program>, edit: impl FnOnce(&Solve) -> quadra_eval::Result<Draft>) -> String {
    let evaluation = &Session::new(program.clone()).evaluate();
    edit(&Solve { script: program.script(), evaluation, record: evaluation.solves()[0] }).unwrap().text
}

const RACETRACK: &str = "
param k = 1
s = solve {
  a = [0, 0]; b = [~(35 * k), 0]
  p = [~(k * q) for q in [[1, 9], [36, 6], [36, -5], [1, -8]]]
  ends = [arc(a, p[0], p[3]), arc(b, p[2], p[1])]
  for side in [line(p[0], p[1]), line(p[3], p[2])] { for end in ends { tangent(side, end) } }
  ends[0].radius == 10 * k; ends[1].radius == 4 * k
  distance(a, b) == 10 * k
  again: symmetric(p[0], p[3], line(a, b))
}
measure top = s.p[0] / k";

#[test]
fn tangent_outlines_are_constructed_alike_at_any_scale() {
    for scale in ["k=0.001", "k=1", "k=100000"] {
        let report = run_json(RACETRACK, &["-D", scale]);
        assert_near(&report["measures"]["top"], json!([6, 8]), 1e-10);
        let wanted = json!({"name": "s", "status": "solved", "dof": 0, "redundant": ["again"], "conflict": [], "binding": [], "numeric_blocks": 0});
        assert_eq!(report["solves"][0], wanted, "{scale}");
    }
}

#[test]
fn the_four_bar_keeps_its_elbow_up_all_the_way_round() {
    for turn in (0..360).step_by(40) {
        let report = run_json(
            gallery("four-bar").replace("output linkage", "measure e = elbow"),
            &["-D", &format!("crank_angle={turn}")],
        );
        // The elbow is 48 from the rocker's pivot, turned from the crank pin by the angle that the law of cosines gives.
        let (sin, cos) = f64::from(turn).to_radians().sin_cos();
        let (x, y) = (22.0 * cos - 70.0, 22.0 * sin);
        let opening = ((x * x + y * y + 48.0 * 48.0 - 65.0 * 65.0) / (96.0 * x.hypot(y))).acos();
        let (sin, cos) = (y.atan2(x) - opening).sin_cos();
        assert_near(&report["measures"]["e"], json!([70.0 + 48.0 * cos, 48.0 * sin, 4]), 1e-9);
        assert_eq!(report["solves"][0]["dof"], 0);
    }
}

#[test]
fn the_plan_is_printed_and_drawn() {
    let folder = Folder::with("model.csg", gallery("four-bar").replace("elbow: coaxial", "off elbow: coaxial"));
    let done = folder.quadra(&["run", "model.csg", "--plan"]);
    assert!(done.out.contains("`rocker` can turn about `frame.b.axis`"), "{done:?}");

    folder.write("model.csg", "s = solve {\n p = ~[4, 1]; q = ~[4, 9]\n a: p == [4, 3]\n b: distance(p, q) == 2\n}");
    let done = folder.quadra(&["run", "model.csg", "--plan", "--plan-graph", "plan.dot"]);
    assert!(
        done.out.contains("1. `p` from `a`: constructed\n") && done.out.contains("`q` can slide along x"),
        "{done:?}"
    );
    assert!(folder.read("plan.dot").contains("s0_0 -> s0_1;"));
    assert_eq!(folder.quadra(&["run", "model.csg", "--plan-graph", "model.csg"]).status, 1);
}

#[test]
fn a_session_redoes_only_the_steps_downstream_of_a_parameter() {
    let mut session = Session::new(program(&gallery("slot")));
    assert_eq!(session.evaluate().solves()[0].numeric_blocks, 0);
    session.set(Name::new("left_land"), Some(Setting::Value(25.0.into())));
    let evaluation = session.evaluate();
    // The near wall, and the two corners on it.
    assert_eq!(evaluation.solves()[0].model.steps_done(), 3);
    assert_near(&json!(evaluation.value(Name::new("slot_width")).unwrap().get::<f64>()), 25, 1e-10);
}

#[test]
fn a_compiled_parameter_moves_only_its_own_hole() {
    let holes = Session::new(program(&std::fs::read_to_string(in_project("benches/solving/holes.csg")).unwrap()));
    let mut compiled = Compiled::new(&holes, Name::new("first"), 8.0).unwrap();
    assert!(compiled.set(5.0) && compiled.model().steps_done() == 1);
    let model = compiled.model();
    let (top, _) = &model.constraints[0].operands[0];
    let center = model.read(top, model.position()).unwrap().member(Name::new("center")).unwrap().unwrap();
    assert!((center.get::<Vec3>().unwrap() - Vec3::new(5.0, 15.0, 10.0)).norm() < 1e-10);
    assert!(!compiled.set(-1.0));
    assert!(Compiled::new(&holes, Name::new("count"), 20.0).is_none());
}

fn compiled(text: &str, name: &str, value: f64) -> Option<Compiled> {
    Compiled::new(&Session::new(program(text)), Name::new(name), value)
}

/// Where the centre of a constraint's first face stands.
fn first_center(compiled: &Compiled, constraint: usize) -> Vec3 {
    let model = compiled.model();
    let face = model.read(&model.constraints[constraint].operands[0].0, model.position()).unwrap();
    face.member(Name::new("center")).unwrap().unwrap().get().unwrap()
}

const BALL_IN_A_CORNER: &str = "param size = 4; box = block(40, 40, 40); ball = sphere(d = 2 * size) at translate(9, 9, 50)
    held = box + ball where {
      BEFORE
      solve ball { touch(ball.surface, box.top); distance(ball.surface, box.left) == 1; ball.center.y == 2 * ball.radius }
    }
    measure bulk = volume(held)";

#[test]
fn a_compiled_radius_moves_what_rests_on_it() {
    let mut ball = compiled(&BALL_IN_A_CORNER.replace("BEFORE", ""), "size", 4.0).unwrap();
    for radius in [2.0, 7.5] {
        assert!(ball.set(radius));
        assert!((first_center(&ball, 0) - Vec3::new(radius + 1.0, 2.0 * radius, 40.0 + radius)).norm() < 1e-10);
    }
    assert!(!ball.set(-1.0));
    let holes = std::fs::read_to_string(in_project("benches/solving/holes.csg")).unwrap();
    let mut last = compiled(&holes, "radius", 2.0).unwrap();
    assert!(last.set(3.0) && last.model().steps_done() == 1);
    assert!((first_center(&last, 57) - Vec3::new(200.0, 16.0, 10.0)).norm() < 1e-10);
}

#[test]
fn a_parameter_that_reaches_a_solve_by_a_way_that_is_not_followed_is_not_compiled() {
    for before in [
        "touch(ball.surface, box.top)",
        "move box by translate(0, 0, volume(ball))",
        "move box by translate(0, 0, size); move box by translate(1, 0)",
        "move ball by translate(size, 0)",
    ] {
        assert!(compiled(&BALL_IN_A_CORNER.replace("BEFORE", before), "size", 4.0).is_none(), "{before}");
    }
    let relayed = "param w = 3; a = solve { x = ~1; x == 1; y = w }; b = solve { z = ~1; z == a.y + w }";
    assert!(compiled(relayed, "w", 3.0).is_none());
    assert!(compiled("param w = 3; s = solve { x = ~1; x == w }; plate = block(s.x, w, w)", "w", 3.0).is_some());
}

#[test]
fn a_compiled_crank_angle_drives_its_linkage() {
    let mut linkage = compiled(&gallery("four-bar"), "crank_angle", 50.0).unwrap();
    let (cos, sin) = (85f64.to_radians().cos(), 85f64.to_radians().sin());
    for (angle, reach) in [(0.0, 48.0), (180.0, 92.0)] {
        assert!(linkage.set(angle));
        // The crank's pin lies on the frame's line, `reach` from the rocker's. The cosine rule gives the rest.
        let back: f64 = (48.0 * 48.0 + reach * reach - 65.0 * 65.0) / (2.0 * reach);
        let model = linkage.model();
        let rocker = model.motion(model.parts().nth(1).unwrap().0, model.position());
        let elbow = rocker.point(Vec3::new(70.0 + 48.0 * cos, 48.0 * sin, 0.0));
        assert!((elbow - Vec3::new(70.0 - back, (48.0 * 48.0 - back * back).sqrt(), 4.0)).norm() < 1e-9, "{elbow}");
    }
}

#[test]
fn a_cancelled_solve_reports_nothing_and_spoils_no_earlier_one() {
    let text = "near = solve { p = ~[5, 0]; norm(p) == 5 }
        far = solve {
          p = concat([[0, 0]], [~[5 * i, -1 - i % 2] for i in range(1, 30)], [[180, 0]])
          for i in range(30) { distance(p[i], p[i + 1]) == 5 }
        }";
    let (mut session, flag) = (Session::new(program(text)), Arc::new(AtomicBool::new(false)));
    session.cancel_on(flag.clone());
    session.evaluate_expression(&Arc::new(quadra_syntax::Script::parse_expression("near")));
    let evaluation = std::thread::scope(|scope| {
        scope.spawn(|| {
            std::thread::sleep(std::time::Duration::from_millis(5));
            flag.store(true, Ordering::Relaxed);
        });
        session.evaluate()
    });
    assert!(evaluation.was_cancelled() && evaluation.solves().len() == 1);
    let model = &evaluation.solves()[0].model;
    let (_, point) = &model.figures()[0];
    assert_eq!(model.drag(point, Vec3::zeros(), 2).unwrap().freedoms(), 1);
}

#[test]
fn stepping_to_the_next_solution_goes_round_them_all() {
    let mut text = "s = solve { x = ~1; y = ~1; x * x == 4; y * y == 9 }".to_owned();
    let mut seen = Vec::new();
    for _ in 0..4 {
        text = edited(&program(&text), |solve| solve.next_solution());
        seen.push(text[12..].split("; x *").next().unwrap().to_owned());
    }
    assert_eq!(seen, ["x = ~-2; y = ~-3", "x = ~-2; y = ~3", "x = ~2; y = ~-3", "x = ~2; y = ~3"]);
}

#[test]
fn a_dragged_point_keeps_its_constraints_and_writes_its_guess_back() {
    let program =
        program("s = solve { o = [0, 0]; p = ~[5, 0]; far = ~[9, 9]; distance(o, p) == 5; distance(p, o) == 5 }");
    let model = model_of(&program);
    let figures = model.figures();
    let standing = |value: &Value| model.standing_of(&model.objects_of(value));
    assert_eq!([standing(&figures[0].1), standing(&figures[1].1)], [Standing::Fixed, Standing::Free]);
    assert_eq!([0, 1].map(|id| model.standing_of_constraint(id)), [Standing::Fixed, Standing::Redundant]);
    let mut drag = model.drag(&figures[1].1, Vec3::zeros(), 2).unwrap();
    assert_eq!((drag.freedoms(), drag.moving()), (1, vec![0]));
    let text = edited(&program, |solve| solve.guess(&drag.to(&[6.0, 8.0]), &[0]));
    assert!(text.contains("p = ~[3, 4]; far = ~[9, 9]"), "{text}");
}

#[test]
fn dragging_the_rocker_turns_the_crank() {
    let free_crank =
        "solve crank, coupler, rocker {\ncoaxial(crank.a.side, frame.a.side); mate(crank.bar.bottom, frame.bar.top)";
    let model = model_of(&program(&gallery("four-bar").replace("solve coupler, rocker {", free_crank)));
    let (rocker, _) = model.parts().last().unwrap();
    let guessed = Vec3::new(70.0 + 48.0 * 85f64.to_radians().cos(), 48.0 * 85f64.to_radians().sin(), 0.0);
    let mut drag = model.drag_part(rocker, model.motion(rocker, model.position()).point(guessed), 3).unwrap();
    assert_eq!((drag.freedoms(), drag.moving().len()), (1, 3));
    let position = drag.to(&[70.0 - 28.0, 96.0, 4.0]);
    let elbow = model.motion(rocker, &position).point(guessed);
    assert!((elbow - Vec3::new(70.0 - 48.0 * 0.28, 48.0 * 0.96, 4.0)).norm() < 1e-7, "{elbow}");
}

#[test]
fn the_repl_freezes_and_frees_a_part_and_an_item_of_a_loop() {
    let chain = "s = solve { p = [~[10 * i, 1] for i in range(3)]; for q in p { q.y == 5 } }\n";
    let folder = Folder::with("model.csg", gallery("four-bar") + chain);
    let after = |input: &str| {
        let done = folder.piped(&["repl", "model.csg"], format!("{input}\n:save\n"));
        assert_eq!(done.status, 0, "{done:?}");
        let report = folder.quadra(&["run", "model.csg", "--json"]).json();
        (folder.read("model.csg"), [0, 1].map(|index| report["solves"][index]["dof"].as_u64().unwrap()))
    };
    let (text, dof) = after(":free linkage.crank\n:freeze s.p[1]");
    // Nothing holds the crank but its pin in the coupler, which leaves it two freedoms. The coupler and the rocker swing.
    assert!(dof == [4, 2] && text.contains("solve coupler, rocker, crank {"), "{dof:?} {text}");
    assert!(text.contains("[if i == 1 { [10, 5] } else { ~[10 * i, 1] } for"), "{text}");
    let (text, dof) = after(":freeze linkage.rocker\n:free s.p[1]");
    assert!(
        dof == [3, 3] && text.contains("solve coupler, crank {") && text.contains("{ ~[10, 5] }"),
        "{dof:?} {text}"
    );
    for wrong in [":freeze linkage.frame", ":free linkage.nonsense", ":free linkage.coupler", ":free s.p[0]"] {
        assert_ne!(folder.piped(&["repl", "model.csg"], wrong).status, 0, "{wrong}");
    }
}
