//! What writing a file does to the one that was there.

use crate::harness::Folder;
use std::io::{Read, Write};
use std::process::Stdio;

const BALL: &str = "param r = 1\nball = sphere(r)\noutput ball\n";

#[test]
fn a_source_that_we_did_not_write_is_kept() {
    let folder = Folder::with("m.csg", BALL);
    let export = |r: &str| folder.quadra(&["run", "m.csg", "-D", r, "--strict", "-o", "m.scad"]);
    folder.write("m.scad", "cube(1);");
    let done = export("r=1");
    assert!(done.status == 0 && done.err.contains("kept as m.scad.bak"), "{done:?}");
    assert!(folder.read("m.scad.bak") == "cube(1);" && folder.read("m.scad").contains("sphere"));
    assert_eq!(export("r=2").err, "", "our own file needs no copy");
    let changed = folder.read("m.scad").replace("sphere", "#sphere");
    folder.write("m.scad", &changed);
    assert_eq!(export("r=-1").status, 1);
    assert!(export("r=3").err.contains("kept as m.scad.2.bak"));
    assert_eq!([folder.read("m.scad.bak"), folder.read("m.scad.2.bak")], ["cube(1);", &changed]);
    assert_eq!(folder.list(), ["m.csg", "m.scad", "m.scad.2.bak", "m.scad.bak"]);
}

#[test]
fn the_repl_a_batch_and_an_import_keep_sources_too() {
    let folder = Folder::with("m.csg", BALL);
    folder.write("tree.csg", "cube(1);");
    let runs: [(&[&str], &str); 3] = [
        (&["repl", "m.csg"], "a.scad"),
        (&["batch", "m.csg", "--sweep", "r=7", "-o", "{r}.scad"], "7.scad"),
        (&["import", "tree.csg", "-o", "mine.csg"], "mine.csg"),
    ];
    for (arguments, name) in runs {
        folder.write(name, "my work");
        let done = folder.piped(arguments, ":export a.scad\n");
        assert!(done.status == 0 && done.err.contains(&format!("kept as {name}.bak")), "{done:?}");
        assert_eq!(folder.read(&format!("{name}.bak")), "my work");
    }
}

#[cfg(unix)]
#[test]
fn a_dangling_link_stays_a_link() {
    let folder = Folder::with("parts/keep", "");
    std::os::unix::fs::symlink("parts/next.csg", folder.path("m.csg")).unwrap();
    std::os::unix::fs::symlink("real.csg", folder.path("parts/next.csg")).unwrap();
    assert_eq!(folder.piped(&["repl", "m.csg"], "x = 1\n:save\nx = 2\n:save\n").status, 0);
    assert!(folder.path("m.csg").is_symlink() && folder.read("parts/real.csg") == "x = 2\n");
    std::os::unix::fs::symlink("loop.csg", folder.path("loop.csg")).unwrap();
    assert!(
        folder.piped(&["repl"], "x = 1\n:save! loop.csg\n").err.contains("circle")
            && folder.path("loop.csg").is_symlink()
    );
}

#[cfg(unix)]
#[test]
fn a_file_keeps_its_owner() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
    let folder = Folder::with("m.csg", "x=1\n");
    if chown(folder.path("m.csg"), Some(1234), Some(5678)).is_err() {
        return eprintln!("skipped: only root can give a file away");
    }
    std::fs::set_permissions(folder.path("m.csg"), PermissionsExt::from_mode(0o640)).unwrap();
    assert_eq!(folder.piped(&["repl", "m.csg"], "y=2\n:save\n").status, 0);
    assert_eq!(folder.quadra(&["fmt", "m.csg"]).status, 0);
    let after = folder.path("m.csg").metadata().unwrap();
    assert_eq!(
        (after.uid(), after.gid(), after.mode() & 0o777, &*folder.read("m.csg")),
        (1234, 5678, 0o640, "x = 1\ny = 2\n")
    );
}

#[cfg(unix)]
#[test]
fn a_file_that_is_shared_with_us_keeps_its_owner_too() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
    use std::os::unix::process::CommandExt;
    let folder = Folder::with("m.csg", "x   =   1\n");
    std::fs::set_permissions(folder.path(""), PermissionsExt::from_mode(0o777)).unwrap();
    std::fs::set_permissions(folder.path("m.csg"), PermissionsExt::from_mode(0o666)).unwrap();
    let as_another = |()| folder.command(&["fmt", "m.csg"]).uid(4321).gid(4321).status();
    let Ok(status) = chown(folder.path("m.csg"), Some(1234), None).and_then(as_another) else {
        return eprintln!("skipped: only root can act as two users");
    };
    assert!(status.success() && folder.list() == ["m.csg"]);
    assert_eq!((folder.path("m.csg").metadata().unwrap().uid(), &*folder.read("m.csg")), (1234, "x = 1\n"));
}

#[test]
fn a_line_that_is_killed_while_it_evaluates_is_recovered() {
    let slow = "fn slow(n) = if n == 0 { volume(torus(3, 1) - sphere(3)) } else { slow(n - 1) + slow(n - 1) }\n";
    let folder = Folder::with("m.csg", format!("use \"depth.csg\"\n{slow}"));
    folder.write("depth.csg", "depth = 40");
    let mut command = folder.command(&["repl", "m.csg"]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(b"refused = sphere(-1)\n7\nx = slow(depth)\n").unwrap();
    // Once the 7 is printed, the refused line has left no journal, so the next one is the slow line's.
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    let is_written = |entry: std::fs::DirEntry| entry.path().metadata().is_ok_and(|data| data.len() > 0);
    while !std::fs::read_dir(folder.path(".state/recovery")).unwrap().flatten().any(is_written) {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    folder.write("depth.csg", "depth = 0");
    folder.piped(&["repl", "m.csg"], ":recover\n:save\n");
    assert_eq!(folder.read("m.csg"), format!("use \"depth.csg\"\n{slow}x = slow(depth)\n"));
}

#[test]
fn a_batch_writes_no_name_that_windows_reserves() {
    let folder = Folder::with("m.csg", BALL);
    folder.write("t.csv", "name\nCON\nnul\nCom1\nlpt9.a\nend.\nCONSOLE\n");
    let done = folder.quadra(&["batch", "m.csg", "t.csv", "-o", "{name}/{name}.scad"]);
    assert!(done.status == 0 && done.out.contains("Windows allows no `CON.scad`"), "{done:?}");
    for name in ["CON_/CON_", "nul_/nul_", "Com1_/Com1_", "lpt9_.a/lpt9_.a", "end_/end.", "CONSOLE/CONSOLE"] {
        assert!(folder.read(&format!("{name}.scad")).contains("sphere"));
    }
}

#[cfg(windows)]
#[test]
fn wildcards_are_expanded_where_the_shell_does_not() {
    let folder = Folder::with("parts/a.csg", "x=1");
    folder.write("parts/B.CSG", "y=2");
    assert_eq!(folder.quadra(&["fmt", r"parts\*.csg"]).status, 0);
    assert_eq!([folder.read("parts/a.csg"), folder.read("parts/B.CSG")], ["x = 1\n", "y = 2\n"]);
}

#[cfg(windows)]
#[test]
fn a_file_that_another_program_holds_is_named_as_such() {
    use std::os::windows::fs::OpenOptionsExt;
    const SHARE_READ: u32 = 1;
    let folder = Folder::with("m.csg", BALL);
    folder.write("m.stl", "old");
    let _held = std::fs::File::options().read(true).share_mode(SHARE_READ).open(folder.path("m.stl")).unwrap();
    assert!(folder.quadra(&["run", "m.csg", "-o", "m.stl"]).err.contains("another program has it open"));
    assert_eq!((folder.read("m.stl"), folder.list()), ("old".into(), vec!["m.csg".to_owned(), "m.stl".into()]));
}
