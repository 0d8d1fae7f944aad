use quadra_geometry::Vec2;
use quadra_render::Section;

use super::*;

/// A plate with a boss on it, and a pocket through the boss and halfway into the plate.
fn bossed() -> Scene {
    let body =
        Solid::union(vec![block([40.0, 40.0, 10.0], [-20.0, -20.0, 0.0]), cylinder(10.0, 5.0, [0.0, 0.0, 10.0])]);
    scene(&[Solid::difference(body, cylinder(4.0, 10.0, [0.0, 0.0, 5.0]))])
}

/// Looking down at x, with the height of each face. Inactive ones are in brackets.
fn picked(scene: &Scene, x: f64, with_hidden: bool) -> Vec<String> {
    let picks = scene.pick(&square(View::Top, [0.0; 3], 100.0, 100), Vec2::new(50.0 + x, 50.0), with_hidden);
    let shown = |pick: &quadra_render::Pick| {
        let text = format!("{} {}", name(scene, pick.face), pick.point.z.round() + 0.0);
        if pick.is_active { text } else { format!("({text})") }
    };
    picks.iter().map(shown).collect()
}

#[test]
fn only_active_faces_are_picked_nearest_first() {
    assert_eq!(picked(&bossed(), 0.0, false), ["2.bottom 5", "0.bottom 0"]);
    assert_eq!(picked(&bossed(), 7.0, false), ["1.top 15", "0.bottom 0"]);
    assert_eq!(picked(&bossed(), 15.0, false), ["0.top 10", "0.bottom 0"]);
    assert_eq!(picked(&bossed(), 30.0, true), [""; 0]);
}

#[test]
fn hidden_faces_are_picked_when_asked_for() {
    let expected = ["(1.top 15)", "(2.top 15)", "(0.top 10)", "(1.bottom 10)", "2.bottom 5", "0.bottom 0"];
    assert_eq!(picked(&bossed(), 0.0, true), expected);
}

#[test]
fn a_cutter_that_misses_is_a_hidden_pick() {
    let scene = scene(&[Solid::difference(block([5.0; 3], [0.0; 3]), cylinder(2.0, 9.0, [30.0, 0.0, 40.0]))]);
    assert_eq!(picked(&scene, 30.0, true), ["(1.top 49)", "(1.bottom 40)"]);
}

#[test]
fn flush_faces_are_both_active() {
    let scene = scene(&[Solid::union(vec![cylinder(5.0, 4.0, [0.0; 3]), cylinder(2.0, 2.0, [0.0, 0.0, 2.0])])]);
    assert_eq!(picked(&scene, 0.0, false), ["0.top 4", "1.top 4", "0.bottom 0"]);
}

#[test]
fn what_is_cut_away_or_hidden_is_not_picked() {
    let mut scene = bossed();
    scene.section = Some(Section::new(Vec3::z() * 12.0, Vec3::z()).unwrap());
    assert_eq!(picked(&scene, 7.0, false), ["0.bottom 0"]);
    scene.parts[0].is_visible = false;
    assert_eq!(picked(&scene, 7.0, true), [""; 0]);
}
