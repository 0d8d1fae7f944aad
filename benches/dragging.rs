//! What moving one hole costs, beside solving for them all.

use quadra_eval::solve::Compiled;
use quadra_eval::{Disk, Program, Session, Setting};
use quadra_syntax::Name;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

/// The least time that `work` takes, in microseconds. It is given a new value for the parameter each time.
fn least(repeats: usize, mut work: impl FnMut(f64)) -> f64 {
    let times = (0..repeats).map(|round| {
        let start = Instant::now();
        work(5.0 + (round % 30) as f64 / 10.0);
        start.elapsed().as_secs_f64() * 1e6
    });
    times.fold(f64::INFINITY, f64::min)
}

fn main() {
    let (first, number) = (Name::new("first"), |value: f64| Setting::Value(value.into()));
    println!(
        "| Holes | Full solve | Evaluated again, plan kept | Compiled move: place | radius | Larger share of a full solve |"
    );
    println!("|---|---|---|---|---|---|");
    for count in [2, 10, 20, 1000] {
        // The count is written as the default, since a `solve` that reads a parameter which is set is not compiled.
        let text = include_str!("solving/holes.csg").replace("count = 20", &format!("count = {count}"));
        let program = Arc::new(Program::new(Path::new("holes.csg"), &text, &Disk));
        let new_session = || Session::new(program.clone());
        let evaluate = |session: &mut Session, value: f64| {
            session.set(first, Some(number(value)));
            assert!(session.evaluate().is_ok());
        };
        let full = least(20, |_| assert!(new_session().evaluate().is_ok()));
        let mut session = new_session();
        let again = least(20, |value| evaluate(&mut session, value));
        let [moved, sized] = [(first, 8.0), (Name::new("radius"), 2.0)].map(|(name, value)| {
            let mut compiled = Compiled::new(&new_session(), name, value).expect("it can be compiled");
            least(300, |value| assert!(compiled.set(value)))
        });
        let share = 100.0 * moved.max(sized) / full;
        println!("| {count} | {full:.0} µs | {again:.0} µs | {moved:.1} µs | {sized:.1} µs | {share:.2}% |");
    }
}
