//! Evaluating the script for the viewer. While a parameter is dragged, its compiled model answers for the `solve` that
//! it feeds, and only what is built on that is evaluated. Either way the figure keeps the branch that is drawn.

use crate::Snapshot;
use quadra_eval::solve::{Compiled, Record, Status};
use quadra_eval::{Disk, Program, Session, Setting};
use quadra_syntax::Name;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// A compiled answer that is nearer than this share of the figure to the one that is followed is the same.
const SAME: f64 = 1e-5;

pub struct Request {
    pub program: Arc<Program>,
    /// Another text for it, which is being tried out.
    pub text: Option<String>,
    /// If that text only gives a parameter a new value, and the script has a `solve`.
    pub slid: Option<(Name, f64)>,
    /// The solid whose steps are being scrubbed.
    pub staged: Option<Name>,
}

pub struct Evaluator {
    session: Session,
    drag: Option<Drag>,
}

/// The drag of a parameter that is under way.
struct Drag {
    program: Arc<Program>,
    name: Name,
    /// `None` if it cannot be compiled.
    compiled: Option<Compiled>,
    /// The last compiled answer that was found to be on the branch.
    trusted: Option<Compiled>,
}

impl Evaluator {
    pub fn new(session: Session) -> Evaluator {
        Evaluator { session, drag: None }
    }

    /// `None` if `cancel` was set meanwhile.
    pub fn snapshot(&mut self, request: Request, cancel: &Arc<AtomicBool>) -> Option<Snapshot> {
        let Request { program, text, slid, staged } = request;
        self.drag.take_if(|drag| !Arc::ptr_eq(&drag.program, &program) || slid.is_none_or(|slid| slid.0 != drag.name));
        self.session.cancel_on(cancel.clone());
        let answer = slid.and_then(|(name, value)| self.compiled_answer(&program, name, value));
        self.session.answer_from(answer.as_ref());
        if let (Some((name, value)), None) = (slid, &answer) {
            return with_setting(&mut self.session, name, value, |session| {
                Snapshot::take(session, program, staged, cancel)
            });
        }
        let program = text.map_or(program.clone(), |text| Arc::new(program.edited(&text, &Disk)));
        Snapshot::take(&mut self.session, program, staged, cancel)
    }

    /// `None` unless the compiled model has an answer there, on the branch that is drawn.
    fn compiled_answer(&mut self, program: &Arc<Program>, name: Name, value: f64) -> Option<Compiled> {
        let session = &mut self.session;
        let drag = self.drag.get_or_insert_with(|| {
            session.set_program(program.clone());
            Drag { program: program.clone(), name, compiled: Compiled::new(session, name, value), trusted: None }
        });
        // Where it has no answer, evaluating says why. A copy is moved, so that it keeps its plan for later.
        let mut moved = drag.compiled.clone()?;
        if !moved.set(value) {
            return None;
        }
        if !drag.trusted.as_ref().is_some_and(|trusted| moved.model().is_like(trusted.model())) {
            session.answer_from(None);
            session.set_program(program.clone());
            let (followed, model) = (with_setting(session, name, value, Session::evaluate), moved.model());
            let is_same = |record: &Record| {
                record.tag == model.tag && record.status == Status::Solved && record.model.distance_from(model) <= SAME
            };
            drag.trusted = Some(followed.solves().into_iter().any(is_same).then(|| moved.clone())?);
        }
        Some(drag.compiled.insert(moved).clone())
    }
}

/// A parameter that is set, unlike a new default, takes each `solve` along from where it is drawn.
fn with_setting<T>(session: &mut Session, name: Name, value: f64, work: impl FnOnce(&mut Session) -> T) -> T {
    session.set(name, Some(Setting::Value(value.into())));
    let result = work(session);
    session.set(name, None);
    result
}
