//! After an edit, only what depends on it is computed again, and the result is that of a fresh start.

use quadra_eval::{Disk, Evaluation, Program, Session, Setting};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

fn session(text: &str) -> Session {
    Session::new(Arc::new(Program::new(Path::new("m.csg"), text, &Disk)))
}

fn edit(session: &mut Session, text: &str) -> Evaluation {
    session.set_program(Arc::new(session.program().edited(text, &Disk)));
    session.evaluate()
}

/// The measures, and each diagnostic with its place.
fn findings(evaluation: &Evaluation) -> Vec<String> {
    let place = |span| evaluation.program().locate(span).map(|location| location.range);
    let diagnostics = evaluation.diagnostics().into_iter().map(|d| format!("{} {:?}", d.message, d.span.map(place)));
    evaluation.measures().map(|(name, value)| format!("{name} = {value}")).chain(diagnostics).collect()
}

#[test]
fn only_what_depends_on_an_edit_is_computed() {
    let features: String =
        (0..100).map(|i| format!("r{i} = {i} + 1\nf{i} = sphere(r{i})\nmeasure m{i} = f{i}.radius\n")).collect();
    let text = format!("param p = 1\nq = p > 0\nmeasure z = not q\n{features}");
    let mut session = session(&text);
    assert_eq!(session.evaluate().computed(), 303);
    assert_eq!(edit(&mut session, &text.replace("r7 = 7", "r7 = 7000")).computed(), 3);
    assert_eq!(edit(&mut session, &format!("# moved down\n{text}# and more\n")).computed(), 3);
    // `q` comes out the same, so `z` is spared.
    session.set(quadra_syntax::Name::new("p"), Some(Setting::Value(2.0.into())));
    assert_eq!(session.evaluate().computed(), 2);
}

#[test]
fn random_edits_give_what_a_fresh_start_gives() {
    const PIECES: [&str; 24] = [
        "a = 1\n",
        "a = b + 1\n",
        "b = 2\n",
        "b = if c > 1 { a } else { 7 }\n",
        "c = 1\n",
        "c = 2\n",
        "fn f(x) = x + c\n",
        "fn f(x) = x / (c - 1)\n",
        "measure m = f(a)\n",
        "measure n = sin(30) * b\n",
        "fn sin(x) = 5\n",
        "sin = 3\n",
        "  + 1\n",
        "- 2\n",
        "-2\n",
        "# note\n",
        "check a > 1\n",
        "\n",
        "#",
        "(",
        ")",
        ";",
        "é = 1\n",
        "\"",
    ];
    let mut below = crate::harness::dice(1);
    let (mut pieces, mut live) = (Vec::new(), session(""));
    let mut evaluated = 0;
    for _ in 0..6000 {
        let before = pieces.clone();
        match below(2) {
            0 if !pieces.is_empty() => drop(pieces.remove(below(pieces.len()))),
            _ => pieces.insert(below(pieces.len() + 1), PIECES[below(PIECES.len())]),
        }
        let text = pieces.concat();
        let fresh = session(&text).evaluate();
        assert_eq!(findings(&edit(&mut live, &text)), findings(&fresh), "from {:?} to {text:?}", before.concat());
        if fresh.program().errors().is_empty() {
            evaluated += 1;
        } else {
            pieces = before;
            edit(&mut live, &pieces.concat());
        }
    }
    assert!(evaluated > 2000);
}

#[test]
fn a_used_file_is_read_again_and_reports_only_what_is_needed() {
    let folder = crate::harness::Folder::with("lib.csg", "w = 1\nbad = 1 / 0\n");
    let text = "use \"lib.csg\"\nmeasure m = w\n";
    let mut session = Session::new(Arc::new(Program::new(&folder.path("m.csg"), text, &Disk)));
    assert_eq!(findings(&session.evaluate()), ["m = 1"]);
    folder.write("lib.csg", "w = 2\nbad = 1 / 0\n");
    assert_eq!(findings(&edit(&mut session, text)), ["m = 2"]);
    assert!(!edit(&mut session, &format!("{text}x = bad\n")).is_ok());
    assert!(!edit(&mut session, &format!("{text}x = bad\ny = 1\n")).is_ok());
    assert!(edit(&mut session, text).is_ok());
}

#[test]
fn a_cancelled_evaluation_leaves_the_session_usable() {
    let (mut session, flag) = (session("measure m = 1 + 1"), Arc::new(AtomicBool::new(true)));
    session.cancel_on(flag.clone());
    assert!(session.evaluate().was_cancelled());
    flag.store(false, Ordering::Relaxed);
    assert_eq!(findings(&session.evaluate()), ["m = 2"]);
}

#[test]
fn one_script_runs_on_many_threads() {
    let script = quadra::Script::new("m.csg", "param w = 1\nsize = volume(block(w, 2, 3))");
    std::thread::scope(|scope| {
        for width in 1..9 {
            let script = &script;
            scope.spawn(move || {
                assert!(
                    (script.clone().with("w", width).run().number("size").unwrap() - 6.0 * f64::from(width)).abs()
                        < 1e-9
                )
            });
        }
    });
}
