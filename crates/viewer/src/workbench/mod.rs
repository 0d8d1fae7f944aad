//! All that the viewer does, apart from its window. Slow work is done on other threads: [`Workbench::update`] takes
//! in their results, and no method waits for one.

mod dragging;
mod files;
mod parameters;
mod picking;
mod picture;
mod pointer;
mod sketching;
mod stepping;
mod view;

pub use files::Question;
pub use picking::Item;
pub use picture::Picture;
pub use pointer::{Button, Tool};
pub use view::{Cut, Display};

use crate::figures::locus::End;
use crate::figures::{Relation, Sketch};
use crate::parameters::Control;
use crate::parameters::handles::Holds;
use crate::parameters::track::Track;
use crate::steps::{Recipe, Solution};
use crate::watch::Watch;
use crate::worker::{Wake, Worker};
use crate::{Problem, Snapshot};
use quadra_document::{Document, Draft, Shared};
use quadra_eval::solve::Status;
use quadra_eval::{Disk, Error, Program, Result, Session};
use quadra_geometry::Vec2;
use quadra_syntax::Script;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// What a worker has found.
enum News {
    Evaluated(Arc<Snapshot>),
    Clashes(Vec<([usize; 2], Problem)>),
    Holds(Holds),
    Picture(Box<Picture>),
    /// Of the step that this recipe gives.
    Solutions(Box<Recipe>, std::result::Result<Vec<Solution>, Option<Problem>>),
    Track(Track),
    /// A `solve` as its compiled model has it.
    Compiled(Sketch),
    Pulled {
        draft: Result<Draft>,
        is_last: bool,
    },
}

/// The news that is yet to be taken in. A worker wakes the window when its job ends.
#[derive(Clone, Default)]
struct Post(Arc<Mutex<Vec<News>>>);

impl Post {
    fn unread(&self) -> MutexGuard<'_, Vec<News>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn send(&self, news: News) {
        self.unread().push(news);
    }
}

struct Workers {
    evaluator: Worker<Session>,
    /// It keeps by how much a draft is shrunk.
    painter: Worker<f64>,
    checker: Worker<()>,
    /// Finds the handles.
    prober: Worker<Session>,
    /// Previews steps, and samples tracks.
    trier: Worker<Session>,
    /// Pulls grips, and moves compiled models.
    puller: Worker<()>,
}

/// An edit that is shown while it is being dragged, and made when it is let go.
struct Pending {
    draft: Draft,
    description: String,
}

pub struct Workbench {
    pub display: Display,
    /// The step that the step tool is putting together.
    pub recipe: Recipe,
    document: Shared,
    workers: Workers,
    post: Post,

    watch: Watch,
    /// The document's program when it was last looked at.
    followed: Arc<Program>,
    latest: Arc<Snapshot>,
    /// The last whose solids could be made.
    good: Arc<Snapshot>,
    sketches: Vec<Sketch>,
    clashes: Vec<([usize; 2], Problem)>,
    controls: Vec<Control>,
    holds: Holds,
    pending: Option<Pending>,
    compiled: Option<parameters::Compiling>,
    notice: Option<Problem>,
    question: Option<files::Asked>,
    eye: view::Eye,
    easel: picture::Easel,
    tool: Tool,
    pointer: Option<Vec2>,
    press: Option<pointer::Press>,
    gesture: Option<dragging::Gesture>,
    cycle: Option<picking::Cycle>,
    hovered: Option<Item>,
    selection: Vec<Item>,
    preview: stepping::Preview,
    locus: Option<(Item, Relation)>,
    /// Of the line that is being drawn.
    first_end: Option<End>,
}

fn new_session() -> Session {
    Session::new(Document::untitled().program().clone())
}

impl Workbench {
    /// `wake` is called, from any thread, when [`Workbench::update`] has something to take in.
    pub fn new(document: Shared, wake: impl Fn() + Send + Sync + 'static) -> Workbench {
        let wake: Wake = Arc::new(wake);
        let thinker = || Worker::new(new_session(), wake.clone());
        let workers = Workers {
            evaluator: thinker(),
            painter: Worker::new(2.0, wake.clone()),
            checker: Worker::new((), wake.clone()),
            prober: thinker(),
            trier: thinker(),
            puller: Worker::new((), wake.clone()),
        };
        let nothing = Document::untitled().program().clone();
        let blank = Snapshot::take(&mut new_session(), nothing.clone(), None, &Arc::default());
        let blank = Arc::new(blank.expect("nothing cancels it"));
        Workbench {
            display: Display::default(),
            recipe: Recipe::default(),
            document,
            workers,
            post: Post::default(),
            watch: Watch::default(),
            followed: nothing,
            latest: blank.clone(),
            good: blank,
            sketches: Vec::new(),
            clashes: Vec::new(),
            controls: Vec::new(),
            holds: Holds::default(),
            pending: None,
            compiled: None,
            notice: None,
            question: None,
            eye: view::Eye::default(),
            easel: picture::Easel::default(),
            tool: Tool::Select,
            pointer: None,
            press: None,
            gesture: None,
            cycle: None,
            hovered: None,
            selection: Vec::new(),
            preview: stepping::Preview::default(),
            locus: None,
            first_end: None,
        }
    }

    /// Takes in what has happened, and starts the work that it calls for. Call it before and after any input.
    pub fn update(&mut self) {
        let unread = std::mem::take(&mut *self.post.unread());
        for news in unread {
            match news {
                News::Evaluated(snapshot) => self.take_snapshot(snapshot),
                News::Clashes(clashes) => self.clashes = clashes,
                News::Holds(holds) => self.holds = holds,
                News::Picture(picture) => self.take_picture(*picture),
                News::Solutions(recipe, solutions) => self.take_solutions(&recipe, solutions),
                News::Track(track) => self.take_track(track),
                News::Compiled(sketch) => self.take_compiled(sketch),
                News::Pulled { draft, is_last } => self.take_pull(draft, is_last),
            }
        }
        self.follow();
        self.try_recipe();
        self.paint();
    }

    /// Whether what is shown may yet change with no more input.
    pub fn is_busy(&self) -> bool {
        let Workers { evaluator, painter, checker, prober, trier, puller } = &self.workers;
        let thinkers = [evaluator, prober, trier].map(Worker::is_busy);
        // A worker posts before it rests, so the post is looked at last.
        thinkers.contains(&true)
            || painter.is_busy()
            || checker.is_busy()
            || puller.is_busy()
            || !self.post.unread().is_empty()
    }

    pub fn document(&self) -> &Shared {
        &self.document
    }

    /// The solids that are drawn: a step's preview, or else the last that could be made.
    pub fn shown(&self) -> &Arc<Snapshot> {
        self.solutions().get(self.solution()).map_or(&self.good, |solution| &solution.snapshot)
    }

    pub fn sketches(&self) -> &[Sketch] {
        &self.sketches
    }

    /// The step tool picks only faces, so it puts the figures away.
    pub(crate) fn drawn_sketches(&self) -> &[Sketch] {
        if self.display.has_figures && self.tool != Tool::Step { &self.sketches } else { &[] }
    }

    /// The script's errors and warnings, then its interferences.
    pub fn problems(&self) -> impl Iterator<Item = &Problem> {
        let previewed = self.solutions().get(self.solution()).map_or(&self.latest, |solution| &solution.snapshot);
        previewed.problems.iter().chain(self.clashes.iter().map(|clash| &clash.1))
    }

    /// Whether an error keeps the solids as they last were.
    pub fn is_stale(&self) -> bool {
        !Arc::ptr_eq(&self.latest, &self.good) && !self.good.pieces.is_empty()
    }

    /// What came of the last command.
    pub fn notice(&self) -> Option<&Problem> {
        self.notice.as_ref()
    }

    fn say(&mut self, message: String) {
        self.notice = Some(Problem { is_error: false, message, help: None, place: None });
    }

    fn complain(&mut self, error: Error) {
        self.notice = Problem::of(error, &self.followed);
    }

    fn has_moved_on(&self) -> bool {
        !Arc::ptr_eq(self.document.lock().shown(), &self.followed)
    }

    /// Starts on the document's program if that is new, whoever changed it.
    fn follow(&mut self) {
        if !self.has_moved_on() {
            return;
        }
        self.followed = self.document.lock().shown().clone();
        self.watch.follow(&self.followed);
        (self.pending, self.compiled, self.cycle) = (None, None, None);
        self.gesture.take_if(|gesture| gesture.edits());
        self.preview = stepping::Preview::default();
        self.workers.evaluator.interrupt();
        self.workers.prober.interrupt();
        self.evaluate(None);
    }

    /// The followed program, or else that with another text.
    fn evaluate(&self, text: Option<String>) {
        let (program, post) = (self.followed.clone(), self.post.clone());
        let staged = self.document.lock().stage().map(|stage| stage.owner);
        self.workers.evaluator.queue(move |session, cancel| {
            let program = text.map_or(program.clone(), |text| Arc::new(program.edited(&text, &Disk)));
            if let Some(snapshot) = Snapshot::take(session, program, staged, cancel) {
                post.send(News::Evaluated(Arc::new(snapshot)));
            }
        });
    }

    fn take_snapshot(&mut self, snapshot: Arc<Snapshot>) {
        self.latest = snapshot.clone();
        if !self.compiled.as_ref().is_some_and(|compiling| compiling.is_ahead) {
            self.take_sketches(&snapshot);
        }
        let is_good = snapshot.supersedes(&self.good);
        if is_good {
            self.good = snapshot.clone();
            let (post, snapshot) = (self.post.clone(), snapshot.clone());
            self.workers.checker.queue(move |_, _| post.send(News::Clashes(snapshot.clashes())));
        }
        if Arc::ptr_eq(snapshot.program(), &self.followed) && self.pending.is_none() {
            self.take_parameters(is_good);
            self.fit_unless_placed();
        }
    }

    /// A figure with no answer stays where it was, and so does one that an error has kept from being solved at all.
    fn take_sketches(&mut self, snapshot: &Snapshot) {
        if snapshot.sketches.is_empty() && !snapshot.is_sound {
            return;
        }
        let earlier = std::mem::replace(&mut self.sketches, snapshot.sketches.clone());
        for sketch in self.sketches.iter_mut().filter(|sketch| sketch.status != Status::Solved) {
            earlier.iter().find(|old| old.name == sketch.name).inspect(|old| sketch.keep_places(old));
        }
    }

    /// Makes an edit to the script as it is now, as one step to undo.
    fn edit(&mut self, description: String, draft: impl FnOnce(&Workbench, &Script) -> Result<Draft>) -> bool {
        let script = self.document.lock().script().clone();
        let made = draft(self, &script).and_then(|draft| {
            let mut document = self.document.lock();
            let proposal = document.propose(&draft);
            // What was typed may be no expression, and whoever shares the document may have come first.
            if let Some(error) = proposal.program.script().errors().first().filter(|_| script.errors().is_empty()) {
                return Err(Error::new(error.message.clone()));
            }
            let is_made = Arc::ptr_eq(document.script(), &script) && document.commit(proposal, &description);
            is_made.then_some(()).ok_or_else(|| Error::new("the script was changed elsewhere meanwhile"))
        });
        let is_made = made.is_ok();
        match made {
            Ok(()) => self.say(description),
            Err(error) => self.complain(error),
        }
        self.eye.is_placed |= is_made;
        self.follow();
        is_made
    }

    /// Shows what an edit would give.
    fn try_out(&mut self, draft: Draft, description: String) {
        if self.pending.as_ref().is_none_or(|pending| pending.draft.text != draft.text) {
            self.evaluate(Some(draft.text.clone()));
            self.pending = Some(Pending { draft, description });
        }
    }

    /// Makes the edit that is being tried out.
    pub fn let_go(&mut self) {
        self.follow();
        if let Some(Pending { draft, description }) = self.pending.take()
            && !self.edit(description, |_, _| Ok(draft))
        {
            self.evaluate(None);
        }
    }

    /// Drops the edit that is being tried out.
    fn take_back(&mut self) {
        self.compiled = None;
        if self.pending.take().is_some() {
            self.evaluate(None);
        }
    }
}
