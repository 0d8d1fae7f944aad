//! Finds by bisection how deep a hollow steel ball floats, from exact volumes.
//!
//! `cargo run -p quadra-examples --bin sizing`

use quadra::{Diagnostic, Script};

const BUOY: &str = "
param draught = 100 in 0..200
ball = sphere(100)
shell = ball - sphere(98)
water = halfspace(plane([0, 0, draught - 100], Z))
measure lift = volume(ball * water) - 7.85 * volume(shell)
";

fn lift(script: &Script, draught: f64) -> Result<f64, Diagnostic> {
    let report = script.clone().with("draught", draught).run();
    match report.diagnostics().into_iter().find(Diagnostic::is_error) {
        Some(error) => Err(error),
        None => Ok(report.number("lift").expect("the script measures it")),
    }
}

fn main() -> Result<(), Diagnostic> {
    let script = Script::new("buoy.csg", BUOY);
    let (mut shallow, mut deep) = (0.0, 200.0);
    while deep - shallow > 1e-5 {
        let middle = f64::midpoint(shallow, deep);
        if lift(&script, middle)? < 0.0 { shallow = middle } else { deep = middle }
    }
    println!("it floats {deep:.4} mm deep");
    Ok(())
}
