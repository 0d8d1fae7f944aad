//! The script at one value of the swept parameter.

use crate::batch::Sweep;
use crate::export::bodies::{Body, bodies};
use crate::{Diagnostic, Report, Script};
use quadra_eval::{Error, Result, Session, Setting, Shape, Value, solve, steps, wording};
use quadra_formats::tables::Cell;
use quadra_geometry::Vec3;
use quadra_proximity::Scene;
use quadra_render::Part;
use quadra_syntax::{Name, Severity, Span};
use std::sync::{Arc, Mutex, PoisonError};

/// An overlap no larger than a cube of this share of the parts' size is rounding, as where a shaft turns in its bore.
const SPECK: f64 = 1e-5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Interference,
    Check,
    /// A `solve` or a step has no answer.
    NoSolution,
    Error,
    Warning,
}

/// Something that is wrong in a frame.
#[derive(Clone)]
pub(super) struct Fault {
    pub kind: Kind,
    /// The two parts, the check's message, or what has no solution.
    pub names: Vec<String>,
    /// Of the parts that interfere, among those that are drawn.
    pub parts: Vec<usize>,
    pub diagnostic: Option<Diagnostic>,
    span: Option<Span>,
}

impl Fault {
    /// Whether it is the same one in another frame, though its message may have other numbers in it.
    pub fn is(&self, other: &Fault) -> bool {
        (self.kind, self.span) == (other.kind, other.span) && (self.span.is_some() || self.names == other.names)
    }
}

pub(super) struct Frame {
    pub value: Cell,
    pub faults: Vec<Fault>,
    pub parts: Vec<Part>,
    /// For each trace.
    pub points: Vec<Option<Vec3>>,
    /// For each pair of parts.
    pub gaps: Vec<Option<f64>>,
    /// Each with where it points, which tells the same one in another frame.
    pub notes: Vec<(Option<Span>, Diagnostic)>,
    /// A flag names something that is no point, or no part.
    pub misuse: Option<quadra_syntax::Diagnostic>,
}

impl Frame {
    /// Whether the script gave all its solids.
    pub fn is_made(&self) -> bool {
        !self.faults.iter().any(|fault| matches!(fault.kind, Kind::NoSolution | Kind::Error))
    }
}

/// What is to be found in each frame. Threads share it.
pub struct Subject<'a> {
    script: &'a Script,
    pub(super) sweep: &'a Sweep,
    only: Option<&'a str>,
    pub(super) traces: &'a [String],
    pub(super) pairs: &'a [[String; 2]],
    /// Each computes again only what the parameter changes.
    idle: Mutex<Vec<Session>>,
}

impl<'a> Subject<'a> {
    pub fn new(
        script: &'a Script,
        sweep: &'a Sweep,
        only: Option<&'a str>,
        traces: &'a [String],
        pairs: &'a [[String; 2]],
    ) -> Subject<'a> {
        Subject { script, sweep, only, traces, pairs, idle: Mutex::default() }
    }

    fn at<T>(&self, value: &Cell, work: impl FnOnce(&mut Session, &mut Report) -> T) -> T {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let free = idle().pop();
        let mut session = free.unwrap_or_else(|| self.script.session().without_plans());
        let setting = match value {
            Cell::Number(number) => Setting::Value((*number).into()),
            other => Setting::Typed(other.to_text()),
        };
        session.set(Name::new(&self.sweep.name), Some(setting));
        let mut report = self.script.report(session.evaluate(), Arc::default());
        self.only.into_iter().for_each(|name| report.keep_only(name));
        let result = work(&mut session, &mut report);
        idle().push(session);
        result
    }

    pub(super) fn frame(&self, index: u64, is_drawn: bool) -> Frame {
        let value = self.sweep.cell(index);
        self.at(&value, |session, report| {
            let mut misuse = None;
            let mut noted = |error: Error| {
                if let Error::Fault(fault) = error {
                    misuse.get_or_insert(*fault);
                }
            };
            let points = self.traces.iter().map(|text| point(session, text).map_err(&mut noted).ok()).collect();
            let gaps =
                self.pairs.iter().map(|pair| gap(session, report, pair, clearance).map_err(&mut noted).ok()).collect();
            if is_drawn && report.outputs.is_empty() {
                noted(Error::new("the script has no output to draw").help("name the solid with `output name`"));
            }
            let parts = if is_drawn { parts(report) } else { Ok(Vec::new()) };
            let parts = report.note(parts).unwrap_or_default();
            // It takes a search to find the cuts that remove nothing, so only one frame has it.
            let cuts = if index == 0 { report.evaluation.idle_cuts(&report.outputs) } else { Vec::new() };
            let notes =
                report.evaluation.notes().into_iter().chain(&cuts).map(|raw| (raw.span, report.placed(raw))).collect();
            Frame { value: value.clone(), faults: faults(report, |_| true), parts, points, gaps, notes, misuse }
        })
    }

    /// The faults at a value between frames, with no search for any interference but that `sought`.
    pub(super) fn faults(&self, value: f64, sought: &Fault) -> Vec<Fault> {
        let is_sought = |body: &Body| sought.kind == Kind::Interference && sought.names.contains(&body.name);
        self.at(&Cell::Number(value), |_, report| faults(report, is_sought))
    }

    pub(super) fn gap(&self, value: f64, pair: usize) -> Option<f64> {
        self.at(&Cell::Number(value), |session, report| gap(session, report, &self.pairs[pair], clearance).ok())
    }

    /// The point of each part that is nearest to the other, unless they overlap.
    pub(super) fn nearest_points(&self, value: &Cell, pair: usize) -> Option<[Vec3; 2]> {
        let points = |scene: &Scene| Ok(scene.nearest_points()?);
        self.at(value, |session, report| gap(session, report, &self.pairs[pair], points).ok()?)
    }
}

fn parts(report: &Report) -> Result<Vec<Part>> {
    let part = |(number, body): (usize, &Body)| {
        Ok(Part::new(body.shape.model(&report.cancel).map_err(|error| error.at(body.span))?, number)?)
    };
    bodies(&report.outputs)?.iter().enumerate().map(part).collect()
}

/// The pairs that overlap within each assembly, of the parts that are wanted.
fn interference(report: &Report, is_wanted: impl Fn(&Body) -> bool) -> Result<Vec<Fault>> {
    let (all, mut faults) = (bodies(&report.outputs)?, Vec::new());
    let wanted: Vec<(usize, &Body)> = all.iter().enumerate().filter(|(_, body)| is_wanted(body)).collect();
    for assembly in wanted.chunk_by(|a, b| std::ptr::eq(a.1.output, b.1.output)) {
        let solids: Vec<_> = assembly.iter().map(|(_, body)| body.shape.solid()).collect();
        let size = solids.iter().map(|solid| solid.rough_bounds().diagonal()).fold(0.0, f64::max);
        for overlap in quadra_proximity::interference(&solids)?.iter().filter(|o| o.volume > (SPECK * size).powi(3)) {
            let (parts, names) = overlap.parts.map(|i| (assembly[i].0, assembly[i].1.name.clone())).into_iter().unzip();
            faults.push(Fault { kind: Kind::Interference, names, parts, diagnostic: None, span: None });
        }
    }
    Ok(faults)
}

fn faults(report: &mut Report, is_wanted: impl Fn(&Body) -> bool) -> Vec<Fault> {
    let overlaps = interference(report, is_wanted);
    let mut faults = report.note(overlaps).unwrap_or_default();
    let (evaluation, program) = (&report.evaluation, report.evaluation.program());
    let solves = evaluation.solves().into_iter().filter(|solve| solve.status != solve::Status::Solved).map(|s| s.tag);
    let steps = evaluation.steps().into_iter().filter(|step| step.status == steps::Status::Failed).map(|s| s.tag);
    let (stuck, checks) = (solves.chain(steps).next(), evaluation.checks());
    for (raw, diagnostic) in report.raw_diagnostics().zip(report.diagnostics()) {
        let check = checks.iter().find(|check| !check.ok && Some(check.span) == raw.span);
        let (kind, name, span) = match (check, stuck) {
            (Some(check), _) => (Kind::Check, check.message.clone(), raw.span),
            _ if raw.severity != Severity::Error => (Kind::Warning, raw.message.clone(), raw.span),
            (_, Some(tag)) => (Kind::NoSolution, tag.title(program), Some(tag.span)),
            _ => (Kind::Error, raw.message.clone(), raw.span),
        };
        faults.push(Fault { kind, names: vec![name], parts: Vec::new(), diagnostic: Some(diagnostic), span });
    }
    faults
}

/// An expression from the command line, among the script's names.
fn evaluate(session: &mut Session, text: &str) -> Result<Value> {
    let (value, effects) = session.evaluate_expression(&Arc::new(quadra_syntax::Script::parse_expression(text)));
    value.ok_or_else(|| match effects.diagnostics.into_iter().next() {
        Some(fault) => {
            let error = quadra_syntax::Diagnostic::error(format!("cannot follow `{text}`: {}", fault.message));
            quadra_syntax::Diagnostic { help: fault.help, ..error }.into()
        }
        None => Error::Reported,
    })
}

fn point(session: &mut Session, text: &str) -> Result<Vec3> {
    let value = evaluate(session, text)?;
    value.get().ok_or_else(|| value.mismatch(&format!("`--trace {text}` needs a point")))
}

fn clearance(scene: &Scene) -> Result<f64> {
    scene.clearance()?.ok_or(Error::Reported)
}

/// Measures between two parts. Each is a part of an output, by the name that reports give it, or else an expression for a solid.
fn gap<T>(session: &mut Session, report: &Report, pair: &[String; 2], measure: fn(&Scene) -> Result<T>) -> Result<T> {
    let all = bodies(&report.outputs)?;
    if report.errors_beyond_checks().next().is_some() {
        return Err(Error::Reported);
    }
    let mut body = |name: &String| {
        let listed = all.iter().find(|body| body.name == *name).map(|body| body.shape.clone());
        // A bare name in the script is the part before its steps moved it, so it is taken only if there are no parts.
        let is_bare = all.len() > 1 && name.chars().all(|letter| letter.is_alphanumeric() || letter == '_');
        let shape = listed.or_else(|| evaluate(session, name).ok().filter(|_| !is_bare)?.get::<Shape>());
        let names: Vec<&str> = all.iter().map(|body| body.name.as_str()).collect();
        let missing = || Error::new(format!("the script has no part `{name}`")).help(wording::it_has(name, &names));
        Ok::<_, Error>(quadra_proximity::Body::new(&shape.ok_or_else(missing)?.solid(), None)?)
    };
    let (a, b) = (body(&pair[0])?, body(&pair[1])?);
    measure(&Scene::new(&a, &b, 0.0))
}
