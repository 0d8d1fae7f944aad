//! `quadra batch`: reports, files, shards and resuming.

use crate::harness::{Folder, in_project};
use serde_json::{Value as Json, json};
use std::collections::BTreeMap;
use std::process::Command;

const BAR: &str = r#"
param length = 10 in 1..1000
param side = 2
bar = block(length, side, side)
measure size = length * side ^ 2
check length >= side, "too short"
output bar
"#;

fn with_table(table: &str) -> Folder {
    let folder = Folder::with("bar.csg", BAR);
    folder.write("t.csv", table);
    folder
}

fn words(line: &str) -> Vec<&str> {
    line.split(' ').collect()
}

/// All but the journals.
fn files(folder: &Folder, name: &str) -> BTreeMap<String, Vec<u8>> {
    let entries = std::fs::read_dir(folder.path(name)).into_iter().flatten().map(Result::unwrap);
    let named = entries.map(|entry| (entry.file_name().into_string().unwrap(), entry.path()));
    named
        .filter(|file| !file.0.starts_with(".quadra-batch"))
        .map(|(name, path)| (name, std::fs::read(path).unwrap()))
        .collect()
}

fn names(folder: &Folder, name: &str) -> Vec<String> {
    files(folder, name).into_keys().collect()
}

/// The largest x in a binary STL, which must be whole.
fn reach(stl: &[u8]) -> f32 {
    assert_eq!(stl.len(), 84 + 50 * u32::from_le_bytes(stl[80..84].try_into().unwrap()) as usize);
    stl[84..].chunks(50).map(|facet| f32::from_le_bytes(facet[12..16].try_into().unwrap())).fold(0.0, f32::max)
}

#[test]
fn bad_rows_are_reported_and_the_rest_go_on() {
    let folder = with_table("name,length,side\na,20,\nb,1,3\nc,5000,1\nd,long,1\ne,30,4\n");
    let done = folder.quadra(&words("batch bar.csg t.csv -o out/{name}.stl -o out/{row:03}_{side}.obj"));
    let report = "row,name,length,side,size,status,message
1,a,20,2,80,ok,
2,b,1,3,9,failed,check failed: too short
3,c,5000,1,,error,\"`length` is 5000, outside its range 1..1000\"
4,d,,1,,error,\"`length` needs a number, but its cell holds `long`\"
5,e,30,4,480,ok,
";
    assert_eq!((done.status, done.out.as_str()), (1, report));
    assert!(done.err.contains("row 2, `b`, on line 3: check failed: too short\n"), "{done:?}");
    assert!(done.err.ends_with("5 rows: 2 ok, 1 failed a check, 2 with an error\n"), "{done:?}");
    assert_eq!(names(&folder, "out"), ["001_2.obj", "005_4.obj", "a.stl", "e.stl"]);
    assert_eq!(["a.stl", "e.stl"].map(|name| reach(&files(&folder, "out")[name])), [20.0, 30.0]);
}

#[test]
fn sweeps_multiply_with_each_other_and_the_table() {
    let folder = with_table("name\na\nb\n");
    let done = folder.quadra(&words("batch bar.csg t.csv --sweep length=1cm..20:3 --sweep side=1,2 --report r.json"));
    assert_eq!((done.status, done.out.as_str()), (0, ""));
    let rows: Vec<Json> = serde_json::from_str(&folder.read("r.json")).unwrap();
    assert_eq!(rows.iter().map(|row| row["size"].clone()).collect::<Json>(), json!([10, 40, 15, 60, 20, 80].repeat(2)));
    assert_eq!((&rows[6]["row"], &rows[6]["name"]), (&json!(7), &json!("b")));
    let tenths = folder.quadra(&words("batch bar.csg --sweep side=0.1..1:10 -D length=2*50 -o s/{side}.stl"));
    assert!(tenths.out.contains("\n3,3,100,0.3,") && names(&folder, "s").contains(&"0.7.stl".into()), "{tenths:?}");
}

#[test]
fn the_report_is_in_order_whatever_the_threads() {
    let folder = with_table("");
    let run = |jobs| folder.quadra(&["batch", "bar.csg", "--sweep", "length=2..1000:999", "--jobs", jobs]).out;
    let rows: String = (1..1000).map(|row| format!("{row},{row},{},2,{},ok,\n", row + 1, 4 * (row + 1))).collect();
    assert!(run("1").ends_with(&rows) && run("7").ends_with(&rows));
}

#[test]
fn nothing_is_measured_or_meshed_unless_asked_for() {
    let folder = Folder::with("a.csg", "param r = 1\nball = sphere(r)\noutput ball");
    assert_eq!(folder.quadra(&words("batch a.csg --sweep r=1e9..2e9:2 --tolerance 1e-9")).status, 0);
    assert_eq!(folder.list(), ["a.csg"]);
}

#[test]
fn names_stay_in_the_folder_and_apart() {
    let folder =
        with_table("name,length\n../up,10\n/top,10\n..\\up,10\n..,10\n1/2in,10\n1_2in,20\n.hidden,10\nx,10\nx,20\n");
    let done = folder.quadra(&words("batch bar.csg t.csv -o out/{name}.stl --json"));
    let statuses: Json = done.json().as_array().unwrap().iter().map(|row| row["status"].clone()).collect();
    assert_eq!(statuses, json!(["error", "error", "error", "error", "ok", "error", "ok", "ok", "error"]));
    assert_eq!(done.json()[8]["message"], "out/x.stl is also the file of row 8");
    assert_eq!(folder.list(), ["bar.csg", "out", "t.csv"]);
    assert_eq!(names(&folder, "out"), ["1_2in.stl", "_hidden.stl", "x.stl"]);
    assert!(files(&folder, "out").values().all(|stl| reach(stl) == 10.0));
    let other_shard = folder.quadra(&words("batch bar.csg t.csv -o out/{name}.stl --shard 9/9"));
    assert!(other_shard.out.contains("is also the file of row 8"), "{other_shard:?}");
}

#[cfg(unix)]
#[test]
fn a_name_does_not_follow_a_link() {
    let folder = with_table("name\naway\n");
    folder.write("out/keep", "");
    std::os::unix::fs::symlink("..", folder.path("out/away")).unwrap();
    assert!(folder.quadra(&words("batch bar.csg t.csv -o out/{name}/part.stl")).out.contains("is a link"));
    assert!(!folder.path("part.stl").exists());
}

#[test]
fn text_in_a_report_is_no_formula() {
    let folder = Folder::with("a.csg", "param status = \"\"\nparam x = -1");
    folder.write("t.csv", "name,status\n=1+1,@SUM(A1)\n-2+3,a;=cmd\n+x,\"say \"\"hi\"\"\"\n");
    let report = "row,name,param.status,x,status,message
1,'=1+1,'@SUM(A1),-1,ok,
2,'-2+3,\"a;'=cmd\",-1,ok,
3,'+x,\"say \"\"hi\"\"\",-1,ok,
";
    assert_eq!(folder.quadra(&words("batch a.csg t.csv")).out, report);
}

#[test]
fn wrong_jobs_are_refused_before_any_row() {
    let folder = with_table("length\n10\n20\n");
    folder.write("broken.csg", "x = (");
    let cases = [
        ("bar.csg", 2, "<TABLE>"),
        ("bar.csg t.csv --shard 0/2", 2, "I from 1 to N"),
        ("bar.csg --sweep side=1..2", 2, "FIRST..LAST:COUNT"),
        ("bar.csg t.csv -o {name}.xyz", 2, "in what format"),
        ("bar.csg t.csv -o {name.stl", 2, "brace"),
        ("bar.csg t.csv -o one.stl", 2, "the same file"),
        ("bar.csg t.csv --report ./t.csv", 2, "would replace the table"),
        ("bar.csg t.csv -o {lenght}.stl", 1, "did you mean `length`?"),
        ("bar.csg --sweep sid=1..2:2", 1, "did you mean `side`?"),
        ("bar.csg t.csv --sweep length=1..2:2", 1, "sets it too"),
        ("bar.csg t.csv -D depth=1", 1, "no parameter `depth`"),
        ("bar.csg none.csv", 1, "cannot read none.csv"),
        ("broken.csg t.csv", 1, "broken.csg:1"),
    ];
    for (arguments, status, cause) in cases {
        let done = folder.quadra(&words(&format!("batch {arguments}")));
        assert!(done.status == status && done.err.contains(cause) && done.out.is_empty(), "{arguments}: {done:?}");
    }
    assert_eq!(folder.list(), ["bar.csg", "broken.csg", "t.csv"]);
}

#[test]
fn resuming_redoes_just_what_changed() {
    let folder = with_table("name,length\na,10\nb,20\nc,30\n");
    folder.write("bar.csg", format!("use \"more.csg\"{BAR}"));
    folder.write("more.csg", "unused = 1");
    let resume = |more: &str| folder.quadra(&words(&format!("batch bar.csg t.csv -o out/{{name}}.stl --resume{more}")));
    let (first, second) = (resume(""), resume(""));
    assert_eq!((first.err.as_str(), second.err.as_str()), ("3 rows: 3 ok\n", "3 rows: 3 ok; 3 kept from before\n"));
    assert_eq!(first.out, second.out);
    folder.write("t.csv", "name,length\nz,5\na,10\nb,25\nc,30\n");
    folder.write("out/c.stl", "spoiled");
    assert_eq!(resume("").err, "4 rows: 4 ok; 1 kept from before\n");
    assert_eq!(files(&folder, "out").values().map(|stl| reach(stl)).collect::<Vec<_>>(), [10.0, 25.0, 30.0, 5.0]);
    assert_eq!(resume(" --shard 2/2").err, "2 rows: 2 ok; 2 kept from before\n");
    assert_eq!(resume(" --tolerance 0.1").err, "4 rows: 4 ok\n");
    folder.write("more.csg", "unused = 2");
    assert_eq!(resume("").err, "4 rows: 4 ok\n");
}

#[test]
fn a_drawing_is_made_again_for_another_plane() {
    let folder = Folder::with("bar.csg", BAR);
    let resume = |flags: &str| {
        folder.quadra(&words(&format!("batch bar.csg --sweep length=10 -o {{row}}.svg --resume {flags}"))).err
    };
    assert_eq!(resume("--section z"), "1 row: 1 ok\n");
    assert_eq!(resume("--section x --size 9x9"), "1 row: 1 ok\n");
    assert_eq!(resume("--size 9x9 --section x"), "1 row: 1 ok; 1 kept from before\n");
}

/// tests/fixtures/batch-1 is a job that the first release left with row 3 half recorded. Never write it again.
#[test]
fn a_journal_of_version_1_still_resumes() {
    let folder = Folder::new();
    for name in ["bar.csg", "out/1.stl", "out/.quadra-batch-bar.1-of-1"] {
        folder.write(name, std::fs::read(in_project("tests/fixtures/batch-1").join(name)).unwrap());
    }
    let resume = || folder.quadra(&words("batch bar.csg --sweep length=10,1,30 -o out/{row}.stl --resume"));
    let done = resume();
    assert!(
        done.out.ends_with("1,1,10,2,40,ok,\n2,2,1,2,4,failed,check failed: too short\n3,3,30,2,120,ok,\n"),
        "{done:?}"
    );
    assert!(done.err.ends_with("2 kept from before\n") && resume().err.ends_with("3 kept from before\n"), "{done:?}");
    folder.write("out/.quadra-batch-bar.1-of-1", "{\"quadra_batch\":2}\n");
    assert!(resume().err.contains("a later version"));
}

#[cfg(unix)]
#[test]
fn an_interrupted_job_leaves_whole_files_and_resumes() {
    use nix::sys::signal::{Signal, kill};
    use std::process::Stdio;
    const JOB: &str = "batch bar.csg --sweep length=2..301:300 -o out/{length}.stl --report out/r.csv --jobs 2";
    for signal in [Signal::SIGINT, Signal::SIGKILL] {
        // The later rows wait on a sum, so that the signal comes while there is still work.
        let folder =
            Folder::with("bar.csg", format!("{BAR}wait = if length > 9 {{ sum(range(length + 20000)) }} else {{ 0 }}"));
        let mut child = folder.command(&words(JOB)).stderr(Stdio::null()).spawn().unwrap();
        while !folder.path("out/6.stl").exists() && child.try_wait().unwrap().is_none() {
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        kill(nix::unistd::Pid::from_raw(child.id() as i32), signal).unwrap();
        assert_eq!(child.wait().unwrap().code(), (signal == Signal::SIGINT).then_some(130));
        let mut left = files(&folder, "out");
        left.retain(|name, _| cfg!(target_os = "linux") || !name.ends_with(".tmp"));
        assert!(left.iter().all(|(name, stl)| *name == format!("{}.stl", reach(stl))), "{:?}", left.keys());
        let done = folder.quadra(&words(&format!("{JOB} --resume")));
        assert!(done.status == 0 && done.err.contains("300 ok; "), "{done:?}");
        assert!((2..=301).all(|length| folder.path(&format!("out/{length}.stl")).exists()));
        assert_eq!(folder.read("out/r.csv").lines().count(), 301);
    }
}

#[test]
fn shards_under_gnu_parallel_equal_one_run() {
    if !Command::new("parallel").arg("--version").output().is_ok_and(|done| done.stdout.starts_with(b"GNU")) {
        return eprintln!("skipped: GNU parallel is not installed");
    }
    let rows: String = (0..25).map(|row| format!("part{},{}\n", row % 23, row * 7 % 26)).collect();
    let folder = with_table(&format!("name,length\n{rows}"));
    let whole = folder.quadra(&words("batch bar.csg t.csv -o whole/{name}.stl")).out.replace("whole/", "split/");
    let mut parallel = Command::new("parallel");
    parallel.args(["--will-cite", "--quote"]).arg(folder.command(&[]).get_program());
    parallel.args(words("batch bar.csg t.csv -o split/{name}.stl --shard {}/4 --report r{}.csv --jobs 1 ::: 1 2 3 4"));
    parallel.current_dir(folder.path("")).env("HOME", folder.path("")).output().unwrap();
    let reports = [1, 2, 3, 4].map(|shard| folder.read(&format!("r{shard}.csv")));
    let mut lines: Vec<&str> = reports.iter().flat_map(|report| report.lines().skip(1)).collect();
    lines.sort_by_key(|line| line.split(',').next().unwrap().parse::<u32>().unwrap());
    assert_eq!(lines, whole.lines().skip(1).collect::<Vec<_>>());
    assert!(files(&folder, "split") == files(&folder, "whole") && files(&folder, "split").len() > 20);
}

#[test]
fn the_plot_has_a_line_for_each_value_of_the_other_sweeps() {
    let script = "param w = 1\nparam kind = \"a\"\nparam h = 2 * w\nmeasure size = w * h\ncheck size < 10";
    let folder = Folder::with("m.csg", script);
    folder.quadra(&["batch", "m.csg", "--sweep", "kind=<a>,b", "--sweep", "w=1..3:3", "--plot", "size.svg"]);
    let svg = folder.read("size.svg");
    assert!(
        [">size against w<", ">kind = &lt;a&gt;<", ">kind = b<", "fails a check"].iter().all(|text| svg.contains(text)),
        "{svg}"
    );
    let dots = svg
        .split("<circle")
        .skip(1)
        .map(|dot| [1, 3].map(|at| dot.split('"').nth(at).unwrap().parse::<f64>().unwrap()));
    let dots: Vec<[f64; 2]> = dots.collect();
    // The sizes are 2, 8 and 18, and SVG's y points down.
    let share = |axis: usize| (dots[1][axis] - dots[0][axis]) / (dots[2][axis] - dots[0][axis]);
    assert!(
        dots.len() == 6 && dots[2][1] < dots[0][1] && (share(0) - 0.5).abs() < 0.01 && (share(1) - 0.375).abs() < 0.01
    );
}
