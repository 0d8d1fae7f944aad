//! Everyday sketches, drawn roughly at one size and solved at another. `QUADRA_SEEDS` multiplies the number of cases.
//!
//! Each script in `tests/sketches` works out its `exact` points by trigonometry, and has `s` find them from `drawn`.

use crate::harness::{project_files, seeds, uniform};
use quadra_eval::solve::Status;
use quadra_eval::{Disk, Evaluation, Program, Session, Setting, Value};
use quadra_syntax::Name;
use std::path::Path;
use std::sync::Arc;

type Sizes = Vec<(Name, f64)>;
type Points = Vec<[f64; 2]>;

/// How far a guess is off in each coordinate.
const ROUGHNESS: f64 = 0.6;

fn evaluate(text: &str, sizes: &Sizes) -> Evaluation {
    let mut session = Session::new(Arc::new(Program::new(Path::new("sketch.csg"), text, &Disk)));
    sizes.iter().for_each(|&(name, size)| session.set(name, Some(Setting::Value(size.into()))));
    session.evaluate()
}

fn points(value: &Value) -> Points {
    let point = |point: &Value| point.as_list().unwrap().numbers().unwrap()[..].try_into().unwrap();
    value.as_list().unwrap().iter().map(point).collect()
}

struct Sketch {
    text: String,
    ranges: Vec<(Name, (f64, f64))>,
}

impl Sketch {
    fn all() -> impl Iterator<Item = Sketch> {
        project_files("tests/sketches", "csg").into_iter().map(|path| {
            let text = std::fs::read_to_string(path).unwrap();
            let evaluation = evaluate(&text, &Sizes::new());
            assert!(evaluation.diagnostics().is_empty(), "{text}{:?}", evaluation.diagnostics());
            let ranges = evaluation.parameters().map(|size| (size.name, size.range.unwrap())).collect();
            Sketch { text, ranges }
        })
    }

    fn sizes(&self, draw: &mut impl FnMut(f64, f64) -> f64) -> Sizes {
        self.ranges.iter().map(|&(name, (low, high))| (name, draw(low, high).round())).collect()
    }

    fn exact(&self, sizes: &Sizes) -> Points {
        let unsolved = self.text.split("drawn = ").next().unwrap();
        points(evaluate(unsolved, sizes).value(Name::new("exact")).unwrap())
    }

    /// The script with rough guesses for one set of sizes, and another as its defaults.
    fn drawn(&self, sizes: &Sizes, defaults: &Sizes, draw: &mut impl FnMut(f64, f64) -> f64) -> String {
        let rough = |x: f64| ((x + draw(-ROUGHNESS, ROUGHNESS)) * 10.0).round() / 10.0;
        let numbers: Vec<f64> = self.exact(sizes).into_iter().flatten().map(rough).collect();
        let body = self.text.lines().filter(|line| !line.starts_with("param ")).map(|line| format!("{line}\n"));
        let text: String = defaults.iter().map(|(name, size)| format!("param {name} = {size}\n")).chain(body).collect();
        text.replace("drawn = exact", &format!("drawn = {:?}", numbers.chunks(2).collect::<Vec<_>>()))
    }
}

/// What is wrong with the answer, if anything.
fn fault(evaluation: &Evaluation, exact: &Points) -> Option<String> {
    if let Some(diagnostic) = evaluation.diagnostics().first() {
        return Some(diagnostic.message.clone());
    }
    let found = points(&evaluation.value(Name::new("s"))?.member(Name::new("p")).unwrap().unwrap());
    let is_exact = found.iter().flatten().zip(exact.iter().flatten()).all(|(a, b)| (a - b).abs() < 1e-7);
    let record = evaluation.solves()[0];
    (!is_exact || record.dof > 0).then(|| format!("{found:?} with {} freedoms is not {exact:?}", record.dof))
}

#[track_caller]
fn assert_none(faults: &[String], count: usize) {
    assert!(faults.is_empty(), "{} of {count} are wrong:\n\n{}", faults.len(), faults.join("\n\n"));
}

#[test]
fn sketches_come_back_as_drawn_at_other_sizes_and_places() {
    let (mut faults, mut count, mut iterated) = (Vec::new(), 0, 0);
    for sketch in Sketch::all() {
        for seed in seeds(4) {
            let draw = &mut uniform(seed);
            let (small, large) = (sketch.sizes(draw), sketch.sizes(draw));
            // The new sizes are set as parameters, and then written as the defaults under the same guesses.
            for (defaults, set) in [(&small, &large), (&large, &Sizes::new())] {
                let text = sketch.drawn(&small, defaults, draw);
                let evaluation = evaluate(&text, set);
                faults.extend(fault(&evaluation, &sketch.exact(&large)).map(|fault| format!("{text}{set:?}\n{fault}")));
                count += 1;
                iterated += usize::from(evaluation.solves()[0].numeric_blocks > 0);
            }
        }
    }
    assert_none(&faults, count);
    assert!(5 * iterated < count, "{iterated} of {count} sketches were not wholly constructed");
}

#[test]
fn one_wrong_dimension_more_is_always_a_conflict() {
    let (mut faults, mut count, mut cut_short) = (Vec::new(), 0, 0);
    for sketch in Sketch::all() {
        for seed in seeds(1) {
            let draw = &mut uniform(seed);
            let sizes = sketch.sizes(draw);
            let exact = sketch.exact(&sizes);
            let i = draw(0.0, exact.len() as f64) as usize;
            let j = (i + draw(1.0, exact.len() as f64) as usize) % exact.len();
            let length = (exact[i][0] - exact[j][0]).hypot(exact[i][1] - exact[j][1]) * draw(0.5, 1.5);
            let wrong = format!("  wrong: distance(p[{i}], p[{j}]) == {length}\n}}\n");
            let text = sketch.drawn(&sizes, &sizes, draw).trim_end().strip_suffix('}').unwrap().to_owned() + &wrong;
            let evaluation = evaluate(&text, &Sizes::new());
            let (record, error) = (evaluation.solves()[0], evaluation.diagnostics().first().copied().cloned());
            let is_named = record.conflict.iter().any(|tag| tag.label == Some(Name::new("wrong")));
            let has_spares =
                error.as_ref().and_then(|error| error.help.as_ref()).is_some_and(|h| h.contains("too many"));
            if record.status != Status::Conflict || !is_named {
                faults.push(format!("{text}{:?}", error.map(|error| (error.message, error.help))));
            }
            count += 1;
            cut_short += usize::from(has_spares);
        }
    }
    assert_none(&faults, count);
    assert!(50 * cut_short < count, "the search for a smallest set was cut short in {cut_short} of {count}");
}

/// Each script in `tests/everyday` checks itself against a closed form, and may have a wrong dimension that is `off`.
#[test]
fn everyday_figures_and_joints_meet_their_closed_forms() {
    let (mut faults, mut count) = (Vec::new(), 0);
    for path in project_files("tests/everyday", "csg") {
        let text = std::fs::read_to_string(&path).unwrap();
        let ranges = evaluate(&text, &Sizes::new()).parameters().map(|size| (size.name, size.range.unwrap())).collect();
        let sketch = Sketch { text, ranges };
        for sizes in seeds(3).map(|seed| sketch.sizes(&mut uniform(seed))).chain([Sizes::new()]) {
            let evaluation = evaluate(&sketch.text, &sizes);
            let said = [evaluation.diagnostics(), evaluation.notes()].concat();
            faults.extend(said.first().map(|said| format!("{path:?} with {sizes:?}: {}", said.message)));
            count += 1;
        }
        if sketch.text.contains("off wrong") {
            let evaluation = evaluate(&sketch.text.replace("off wrong", "wrong"), &Sizes::new());
            let conflict = &evaluation.solves()[0].conflict;
            assert!(conflict.iter().any(|tag| tag.label == Some(Name::new("wrong"))), "{path:?}");
        }
    }
    assert_none(&faults, count);
}
