//! What a run reports about steps and assemblies. Their geometry is tested in `tests/language/steps.csg`.

use crate::harness::{assert_near, assert_python, run_json};
use quadra_eval::{Disk, Program, Session};
use quadra_syntax::Name;
use serde_json::json;
use std::path::Path;
use std::sync::Arc;

#[test]
fn each_step_has_its_status_and_an_inner_one_can_be_broken() {
    let report = run_json(
        "stem = cylinder(1, 10)
         ball = sphere(2) at translate(0, 0, 30)
         knob = stem + ball where { cap: touch(ball.surface, stem.top); off idle: move ball by translate(X) }
         pulled = knob where { pull: move knob.ball by translate(Z) }
         stuck = ball where { miss: slide(ball.surface, stem.top, along = X) }",
        &[],
    );
    let steps = report["steps"].as_array().unwrap().iter();
    let got: Vec<_> =
        steps.map(|step| json!([step["name"], step["owner"], step["status"], step["broken_by"]])).collect();
    let wanted = json!([
        ["cap", "knob", "broken", "pull"],
        ["idle", "knob", "off", null],
        ["pull", "pulled", "holds", null],
        ["miss", "stuck", "failed", null]
    ]);
    assert_eq!(json!(got), wanted);
}

#[test]
fn evaluation_can_stop_after_a_step() {
    let text = "ball = sphere(1)
         rolled = ball where { slide(ball.surface, [5, 0, 0], along = X); move ball by translate(Y) }
         place = rolled.center";
    let mut session = Session::new(Arc::new(Program::new(Path::new("m.csg"), text, &Disk)));
    for (count, wanted) in [(Some(1), [4, 0, 0]), (Some(0), [0, 0, 0]), (Some(9), [4, 1, 0]), (None, [4, 1, 0])] {
        assert!(session.stop_after(count.map(|count| (Name::new("rolled"), count))));
        assert_eq!(session.evaluate().value(Name::new("place")).unwrap().to_string(), format!("{wanted:?}"));
    }
    let solutions: Vec<_> = session.evaluate().steps().iter().map(|step| step.solutions).collect();
    assert_eq!(solutions, [Some(2), None]);
    assert!(!session.stop_after(Some((Name::new("ball"), 1))));
}

#[test]
fn an_assembly_lists_the_parts_that_overlap_but_not_those_that_touch() {
    let report = run_json(
        "row = [block(4, 4, 4) at translate(x, 0, 0) for x in [0, 4, 7]]
         all = assembly(row)
         output all",
        &[],
    );
    let found = &report["outputs"][0]["interference"];
    assert_eq!((found.as_array().unwrap().len(), &found[0]["parts"]), (1, &json!(["row[1]", "row[2]"])));
    assert_near(&found[0]["volume"], 16.0, 1e-9);
}

#[test]
fn whole_solids_agree_with_open_cascade() {
    assert_python("cadquery", &[], "tests/suite/steps_peer.py");
}
