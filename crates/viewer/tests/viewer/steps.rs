//! Making steps by picking, and rearranging them.

use crate::{BRACKET, Desk, assert_at, assert_has};
use quadra_syntax::Name;
use quadra_viewer::steps::{Axis, Slot, State};
use quadra_viewer::{Tool, Workbench};

const LOOSE: &str = "base = block(60, 40, 10)
cube = block(10, 10, 10) at translate(10, 15, 30)
ball = sphere(5) at translate(45, 20, 35)
part = base + cube + ball # All three
output part
";

fn picking(text: &str, points: &[[f64; 3]]) -> Desk {
    let mut desk = Desk::new(text);
    desk.set_tool(Tool::Step);
    points.iter().for_each(|&point| desk.click(point));
    desk
}

fn states(desk: &Desk) -> Vec<State> {
    desk.step_lists()[0].rows.iter().map(|row| row.state.clone()).collect()
}

#[test]
fn two_faces_give_a_preview_and_then_a_step() {
    // The second click goes through the cube's front to its bottom.
    let mut desk = picking(LOOSE, &[[15.0, 15.0, 32.0], [15.0, 15.0, 32.0], [50.0, 5.0, 10.0]]);
    assert_eq!(desk.recipe.step(0).unwrap().unwrap().1, "mate(cube.bottom, base.top)");
    assert_eq!((desk.solutions()[0].motion.as_str(), desk.text().as_str()), ("translate(0, 0, -20)", LOOSE));
    desk.act(|bench| bench.recipe.amount = "2".into());
    assert_eq!(desk.solutions()[0].motion, "translate(0, 0, -18)");
    desk.act(Workbench::attach);
    assert_has(&desk.text(), "ball where {\n  mate(cube.bottom, base.top, gap = 2)\n} # All three\n");
    desk.act(Workbench::undo);
    assert_eq!(desk.text(), LOOSE);
}

#[test]
fn each_solution_can_be_seen_and_the_chosen_one_is_written() {
    let text = "a = sphere(10)\nb = sphere(5) at translate(40, 0, 0)\npart = a + b\noutput part\n";
    let mut desk = picking(text, &[[40.0, 0.0, 0.0], [0.0, 0.0, 0.0]]);
    desk.act(|bench| (bench.recipe.method, bench.recipe.axis) = (Some("slide"), Axis::World("X")));
    let motions: Vec<_> = desk.solutions().iter().map(|solution| solution.motion.as_str()).collect();
    assert_eq!(motions, ["translate(-25, 0, 0)", "translate(-55, 0, 0)"]);
    desk.act(|bench| bench.choose_solution(1));
    assert_at(desk.bounds().low, [-20.0, -10.0, -10.0]);
    desk.act(Workbench::attach);
    assert_has(&desk.text(), "slide(b.surface, a.surface, along = X, pick = 1)");
}

#[test]
fn a_step_with_no_solution_says_why_and_is_not_written() {
    let text = "a = sphere(10)\nb = sphere(5) at translate(40, 0, 0)\npart = a + b\noutput part\n";
    let mut desk = picking(text, &[[40.0, 0.0, 0.0], [0.0, 0.0, 0.0]]);
    desk.act(|bench| bench.recipe.method = Some("slide"));
    assert!(desk.solutions().is_empty() && desk.step_failure().is_some());
    desk.act(Workbench::attach);
    assert!(desk.text() == text && desk.notice().unwrap().is_error);
}

#[test]
fn a_feature_moves_several_solids_as_one() {
    let mut desk = picking(LOOSE, &[]);
    desk.recipe.slot = Slot::Feature;
    desk.click([15.0, 20.0, 40.0]);
    desk.recipe.slot = Slot::Handle;
    desk.click([45.0, 20.0, 35.0]);
    desk.click([50.0, 5.0, 10.0]);
    desk.act(Workbench::attach);
    assert_has(&desk.text(), "move ball, cube by touch(ball.surface, base.top)");
    assert_eq!(desk.bounds().high.z, 20.0);
}

#[test]
fn faces_within_one_operand_move_only_what_tells_them_apart() {
    let text = LOOSE.replace("output part", "foot = block(1, 1, 1)\nall = part + foot\noutput all");
    let desk = picking(&text, &[[45.0, 20.0, 35.0], [50.0, 5.0, 10.0]]);
    assert_eq!(desk.recipe.step(0).unwrap().unwrap().1, "move part.ball by touch(part.ball.surface, part.base.top)");
    assert_eq!(desk.solutions()[0].motion, "translate(0, 0, -20)");
}

#[test]
fn steps_are_reordered_switched_and_deleted_and_show_their_states() {
    let (mut desk, owner) = (Desk::new(BRACKET), Name::new("bracket"));
    assert_eq!(states(&desk), vec![State::Holds; 5]);
    desk.act(|bench| bench.reorder_step(owner, 3, 1));
    assert_has(&desk.text(), "plate.top)\n  centre: coaxial(hole.side, boss.side)\n  inset_x:");
    assert_eq!(states(&desk)[1], State::Broken("inset_x".into()));
    desk.act(|bench| bench.switch_step(owner, 1, false));
    assert_has(&desk.text(), "  off centre:");
    assert_eq!(states(&desk)[1], State::Off);
    desk.act(|bench| bench.delete_step(owner, 1));
    assert_eq!(desk.text(), BRACKET.replace("  centre: coaxial(hole.side, boss.side)\n", ""));
    desk.act(|bench| bench.delete_step(owner, 9));
    assert!(desk.notice().unwrap().is_error);
}

#[test]
fn scrubbing_shows_each_stage_and_edits_nothing() {
    let (mut desk, owner) = (Desk::new(BRACKET), Name::new("bracket"));
    // The boss starts about the origin, 15 tall, and is then seated on the plate.
    for (stage, low_x, high_z) in [(0, -12.0, 15.0), (1, -12.0, 25.0), (5, 0.0, 25.0)] {
        desk.act(|bench| bench.scrub(owner, stage));
        assert!((desk.bounds().low.x - low_x).abs() + (desk.bounds().high.z - high_z).abs() < 1e-9);
        assert_eq!(states(&desk).iter().filter(|state| **state == State::Holds).count(), stage);
    }
    assert_eq!(desk.text(), BRACKET);
}

#[test]
fn a_blends_face_is_picked_by_its_label() {
    let text = "base = block(60, 40, 10)
body = base where { bevel: chamfer(8, base.top, base.front); fillet(6, base.top, base.right) }
ball = sphere(5) at translate(20, 10, 35)
part = assembly(body, ball)
output part
";
    let desk = picking(text, &[[20.0, 10.0, 35.0], [20.0, 4.0, 6.0]]);
    assert_eq!(desk.recipe.step(0).unwrap().unwrap().1, "touch(ball.surface, body.bevel[0])");
    let mut desk = Desk::new(text);
    desk.click([54.0 + 18f64.sqrt(), 25.0, 4.0 + 18f64.sqrt()]);
    assert_eq!(desk.selected(), "an unnamed fillet");
}
