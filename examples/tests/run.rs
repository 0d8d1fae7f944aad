//! The examples do what they say.

use std::process::Command;

#[test]
fn family_writes_each_member_that_is_right_and_reports_the_rest() {
    let folder = tempfile::tempdir().unwrap();
    let bracket = concat!(env!("CARGO_MANIFEST_DIR"), "/../scripts/bracket.csg");
    let mut command = Command::new(env!("CARGO_BIN_EXE_family"));
    let done = command.args([bracket, "width", "60", "5", "4in"]).current_dir(&folder).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&done.stdout), "wrote width-60.stl\nwrote width-4in.stl\n");
    assert!(String::from_utf8_lossy(&done.stderr).contains("outside its range") && !done.status.success());
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 2);
}

#[test]
fn sizing_finds_the_draught_of_archimedes() {
    let printed = String::from_utf8(Command::new(env!("CARGO_BIN_EXE_sizing")).output().unwrap().stdout).unwrap();
    let draught: f64 = printed.split(' ').nth(2).unwrap().parse().unwrap();
    // In units of pi / 3, a cap of height h has the volume h² (3 r - h).
    let (displaced, steel) = (draught.powi(2) * (300.0 - draught), 4.0 * (100f64.powi(3) - 98f64.powi(3)));
    assert!((displaced / (7.85 * steel) - 1.0).abs() < 1e-5, "{printed}");
}
