//! Sliders, handles, and parts that a parameter poses.

use crate::{BRACKET, Desk, assert_at, assert_has};
use quadra_geometry::Vec3;
use quadra_syntax::Name;
use quadra_viewer::Workbench;
use quadra_viewer::parameters::Input;

fn handle(desk: &Desk, name: &str) -> ([f64; 3], [f64; 3]) {
    let (_, point, velocity) = desk.handles(desk.shown()).find(|handle| *handle.0 == *name).unwrap();
    (point.into(), velocity.into())
}

#[test]
fn a_slide_shows_at_once_and_is_one_edit_when_it_is_let_go() {
    let mut desk = Desk::new(BRACKET);
    for width in [90.0, 100.0, 120.0] {
        desk.act(|bench| bench.slide(Name::new("width"), width));
        assert_eq!((desk.bounds().high.x, desk.text().as_str()), (width, BRACKET));
    }
    desk.act(Workbench::let_go);
    assert_eq!(desk.text(), BRACKET.replace("width = 80", "width = 120"));
    desk.act(Workbench::undo);
    assert_eq!((desk.bounds().high.x, desk.text().as_str()), (80.0, BRACKET));
    desk.act(|bench| bench.slide(Name::new("width"), 50.0));
    desk.act(Workbench::escape);
    assert_eq!((desk.bounds().high.x, desk.controls()[0].slider().unwrap().value), (80.0, 80.0));
}

#[test]
fn a_failing_check_or_an_interference_shows_and_does_not_stop_the_slide() {
    let text = "param x = 20 in 0..30\na = block(10, 10, 10)\nb = a at translate(x, 0, 0)\nboth = assembly(a, b)
check x > 12, \"too near\"\noutput both";
    let mut desk = Desk::new(text);
    let overlap = "check failed: too near\n`both.a` and `both.b` interfere: they share 600 mm³\n";
    for (x, messages) in [(11.0, "check failed: too near\n"), (4.0, overlap), (25.0, "")] {
        desk.act(|bench| bench.slide(Name::new("x"), x));
        assert_eq!((desk.bounds().high.x, desk.messages().as_str()), (x + 10.0, messages));
    }
}

#[test]
fn each_kind_of_parameter_has_its_control() {
    let text = "param n = 4 in 3..12\nparam t = 0.3 in 0..1\nparam on = true\nparam s = \"a\" in [\"a\", \"b\"]\nparam p = [1, 2]";
    let mut desk = Desk::new(text);
    let inputs: Vec<Input> = desk.controls().iter().map(|control| control.input.clone()).collect();
    let snapped = |index: usize, value| desk.controls()[index].slider().unwrap().snapped(value);
    assert_eq!([snapped(0, 5.4), snapped(0, 40.0), snapped(1, 0.5678)], [5.0, 12.0, 0.57]);
    let choices = Input::Choice("\"a\"".into(), vec!["\"a\"".into(), "\"b\"".into()]);
    assert_eq!(inputs[2..], [Input::Switch(true), choices, Input::Expression("[1, 2]".into())]);
    desk.act(|bench| bench.set(Name::new("p"), "[1,"));
    assert!(desk.text() == text && desk.notice().unwrap().is_error);
}

#[test]
fn a_size_has_a_handle_on_the_face_that_it_moves() {
    let mut desk = Desk::new(BRACKET);
    assert_at(handle(&desk, "width").0.into(), [80.0, 20.0, 5.0]);
    // The hole's rim goes out by half of what its diameter grows.
    assert_at(handle(&desk, "bore").0.into(), [67.0, 20.0, 25.0]);
    assert_at(handle(&desk, "bore").1.into(), [0.5, 0.0, 0.0]);
    desk.drag(&[[80.0, 20.0, 5.0], [90.0, 20.0, 5.0], [101.0, 20.0, 5.0]]);
    assert_eq!(desk.text(), BRACKET.replace("width = 80", "width = 101"));
    assert_at(handle(&desk, "width").0.into(), [101.0, 20.0, 5.0]);
}

#[test]
fn a_gap_has_a_handle_which_stops_at_the_end_of_its_range() {
    let text = "param lift = 3 in 0..9\na = block(20, 20, 5)\nb = block(8, 8, 8)
both = a + b where { mate(b.bottom, a.top, gap = 2 * lift) }\noutput both";
    let mut desk = Desk::new(text);
    assert_at(handle(&desk, "lift").1.into(), [0.0, 0.0, 2.0]);
    desk.drag(&[[4.0, 4.0, 19.0], [4.0, 4.0, 23.0]]);
    assert_has(&desk.text(), "lift = 5 in");
    desk.drag(&[[4.0, 4.0, 23.0], [4.0, 4.0, 0.0]]);
    assert_has(&desk.text(), "lift = 0 in");
}

#[test]
fn dragging_the_four_bars_crank_turns_it_past_the_end_of_its_range() {
    let mut desk = Desk::new(include_str!("../../../../scripts/four-bar.csg"));
    let on_crank = |degrees: f64| [9.0 * degrees.to_radians().cos(), 9.0 * degrees.to_radians().sin(), 8.0];
    desk.drag(&[50.0, 10.0, -30.0, -70.0].map(on_crank));
    assert_has(&desk.text(), "param crank_angle = 290 in");
}

/// A drag link. Its elbow stays to the left of the way from the pin to the frame, which the guess shows only at 30.
const DRAG_LINK: &str = "param turn = 30 in 0..360
    s = solve {
      pin = [50, 0] at rotate(turn); elbow = ~[74, -7]
      distance(pin, elbow) == 45; distance([20, 0], elbow) == 55
    }";

fn drag_link_elbow(turn: f64) -> [f64; 3] {
    let pin = Vec3::new(turn.to_radians().cos(), turn.to_radians().sin(), 0.0) * 50.0;
    let base = Vec3::x() * 20.0 - pin;
    let along = (base.norm_squared() + 45.0 * 45.0 - 55.0 * 55.0) / (2.0 * base.norm());
    (pin + base.normalize() * along + Vec3::z().cross(&base.normalize()) * (45.0 * 45.0 - along * along).sqrt()).into()
}

#[test]
fn a_far_slide_keeps_the_branch_and_moves_the_guess_only_when_it_must() {
    let (mut desk, name) = (Desk::new(DRAG_LINK), Name::new("turn"));
    for (turns, moves_guess) in [(&[40.0][..], false), (&[60.0, 150.0, 200.0], true), (&[20.0], true)] {
        let before = desk.text();
        for &turn in turns {
            desk.act(|bench| bench.slide(name, turn));
            crate::assert_at(desk.point("s.elbow"), drag_link_elbow(turn));
        }
        desk.act(Workbench::let_go);
        crate::assert_at(desk.point("s.elbow"), drag_link_elbow(turns[turns.len() - 1]));
        assert_eq!(desk.text().lines().skip(1).ne(before.lines().skip(1)), moves_guess, "{}", desk.text());
    }
    desk.act(Workbench::undo);
    crate::assert_at(desk.point("s.elbow"), drag_link_elbow(200.0));
}

#[test]
fn new_defaults_are_written_in_order_and_before_a_save() {
    let mut desk = Desk::new(&format!("param other = 1\n{DRAG_LINK}"));
    desk.act(|bench| {
        bench.set(Name::new("turn"), "210");
        bench.set(Name::new("other"), "2");
        bench.save()
    });
    assert_eq!(std::fs::read_to_string(desk.file("model.csg")).unwrap(), desk.text());
    assert!(desk.text().starts_with("param other = 2\nparam turn = 210 "), "{}", desk.text());
    crate::assert_at(desk.point("s.elbow"), drag_link_elbow(210.0));
}

#[test]
fn notes_are_shown_apart_from_problems() {
    let desk = Desk::new("part = block(9, 9, 2) - cylinder(1, 2) at translate(30, 0)");
    assert!(desk.messages().is_empty() && desk.notes()[0].message.contains("removes nothing"), "{:?}", desk.notes());
}
