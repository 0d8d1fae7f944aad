//! All that the viewer does, apart from its window. Slow work is done on other threads: [`Workbench::update`] takes
//! in their results, and no method waits for one.

mod constraining;
mod dragging;
mod drawing;
mod editing;
mod files;
mod parameters;
mod picking;
mod picture;
mod pointer;
mod section;
mod stepping;
mod tints;
mod view;

pub use files::Question;
pub use picking::Item;
pub use picture::Picture;
pub use pointer::{Button, Tool};
pub use section::Cut;
pub use view::Display;

use crate::evaluator::{Evaluator, Request};
use crate::figures::locus::End;
use crate::figures::part::PrimitiveId;
use crate::figures::{Relation, Sketch};
use crate::parameters::Control;
use crate::parameters::handles::Holds;
use crate::parameters::track::Track;
use crate::steps::{Recipe, Solution};
use crate::watch::Watch;
use crate::worker::{Wake, Worker};
use crate::{Problem, Snapshot};
use quadra_document::solving::NewDefault;
use quadra_document::{Document, Draft, Shared};
use quadra_eval::solve::Status;
use quadra_eval::{Error, Program, Result, Session};
use quadra_geometry::Vec2;
use quadra_syntax::{Name, Script};
use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// What a worker has found.
enum News {
    Evaluated(Arc<Snapshot>),
    Clashes(Vec<([usize; 2], Problem)>),
    Notes(Vec<Problem>),
    Holds(Holds),
    Picture(Box<Picture>),
    /// Of the step that this recipe gives.
    Solutions(Box<Recipe>, std::result::Result<Vec<Solution>, Option<Problem>>),
    Track(Track),
    /// An edit to `script`.
    Drafted {
        description: String,
        script: Arc<Script>,
        draft: Result<Draft>,
    },
    /// The edit that gives a parameter of this program a new default.
    Default {
        wish: (Name, String),
        program: Arc<Program>,
        new: Result<NewDefault>,
    },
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
    evaluator: Worker<Evaluator>,
    /// It keeps by how much a draft is shrunk.
    painter: Worker<f64>,
    checker: Worker<()>,
    /// Finds the handles.
    prober: Worker<Session>,
    /// Previews steps, and samples tracks.
    trier: Worker<Session>,
    /// Pulls grips, and works out slow edits.
    puller: Worker<()>,
    /// Works out the edits for new defaults.
    setter: Worker<Session>,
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
    /// For each primitive of a mechanism, the places of its sketch and of its part there.
    parts: HashMap<PrimitiveId, [usize; 2]>,
    clashes: Vec<([usize; 2], Problem)>,
    notes: Vec<Problem>,
    controls: Vec<Control>,
    /// The new defaults that are yet to be written, in order.
    defaults: VecDeque<(Name, String)>,
    holds: Holds,
    pending: Option<editing::Pending>,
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
            evaluator: Worker::new(Evaluator::new(new_session()), wake.clone()),
            painter: Worker::new(2.0, wake.clone()),
            checker: Worker::new((), wake.clone()),
            prober: thinker(),
            trier: thinker(),
            puller: Worker::new((), wake.clone()),
            setter: thinker(),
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
            parts: HashMap::new(),
            clashes: Vec::new(),
            notes: Vec::new(),
            controls: Vec::new(),
            defaults: VecDeque::new(),
            holds: Holds::default(),
            pending: None,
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
                News::Notes(notes) => self.notes = notes,
                News::Default { wish, program, new } => self.take_default(&wish, &program, new),
                News::Holds(holds) => self.holds = holds,
                News::Picture(picture) => self.take_picture(*picture),
                News::Solutions(recipe, solutions) => self.take_solutions(&recipe, solutions),
                News::Track(track) => self.take_track(track),
                News::Drafted { description, script, draft } => _ = self.commit(description, &script, draft),
                News::Pulled { draft, is_last } => self.take_pull(draft, is_last),
            }
        }
        self.follow();
        self.try_recipe();
        self.paint();
    }

    /// Whether what is shown may yet change with no more input.
    pub fn is_busy(&self) -> bool {
        let Workers { evaluator, painter, checker, prober, trier, puller, setter } = &self.workers;
        let busy = [
            evaluator.is_busy(),
            painter.is_busy(),
            checker.is_busy(),
            prober.is_busy(),
            trier.is_busy(),
            puller.is_busy(),
            setter.is_busy(),
        ];
        // A worker posts before it rests, so the post is looked at last.
        busy.contains(&true) || !self.post.unread().is_empty()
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

    /// Advice about the script whose solids are shown.
    pub fn notes(&self) -> &[Problem] {
        if Arc::ptr_eq(&self.latest, &self.good) { &self.notes } else { &[] }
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
        (self.pending, self.cycle) = (None, None);
        self.gesture.take_if(|gesture| gesture.edits());
        self.preview = stepping::Preview::default();
        self.workers.evaluator.interrupt();
        self.workers.prober.interrupt();
        self.evaluate(None, None);
    }

    /// The followed program, or else that with another text.
    fn evaluate(&self, text: Option<String>, slid: Option<(Name, f64)>) {
        let (staged, post) = (self.document.lock().stage().map(|stage| stage.owner), self.post.clone());
        // A stage is another program than the one that the text was made from.
        let slid = slid.filter(|_| !self.sketches.is_empty() && staged.is_none());
        let request = Request { program: self.followed.clone(), text, slid, staged };
        self.workers.evaluator.queue(move |evaluator, cancel| {
            if let Some(snapshot) = evaluator.snapshot(request, cancel) {
                post.send(News::Evaluated(Arc::new(snapshot)));
            }
        });
    }

    fn take_snapshot(&mut self, snapshot: Arc<Snapshot>) {
        self.latest = snapshot.clone();
        let is_good = snapshot.supersedes(&self.good);
        if is_good {
            self.good = snapshot.clone();
            let (post, snapshot) = (self.post.clone(), snapshot.clone());
            self.workers.checker.queue(move |_, _| {
                post.send(News::Clashes(snapshot.clashes()));
                post.send(News::Notes(snapshot.notes()));
            });
        }
        self.take_sketches(&snapshot, is_good);
        if Arc::ptr_eq(snapshot.program(), &self.followed) && self.pending.is_none() && self.defaults.is_empty() {
            self.take_parameters(is_good);
            self.fit_unless_placed();
        }
    }

    /// A figure with no answer stays where it was, and so does one that an error has kept from being solved at all.
    fn take_sketches(&mut self, snapshot: &Snapshot, is_shown: bool) {
        if snapshot.sketches.is_empty() && !snapshot.is_sound {
            return;
        }
        let earlier = std::mem::replace(&mut self.sketches, snapshot.sketches.clone());
        self.parts.clear();
        for sketch in &mut self.sketches {
            if sketch.record.status != Status::Solved {
                earlier.iter().find(|old| old.name == sketch.name).inspect(|old| sketch.keep_places(old));
            }
            if !is_shown {
                sketch.attach(&self.good);
            }
        }
        // Of the steps of one solid, the last that moves a part speaks for it.
        for is_listed in [false, true] {
            for (index, sketch) in self.sketches.iter().enumerate() {
                let parts = sketch.parts.iter().enumerate().filter(|(_, part)| part.unknown.is_some() == is_listed);
                self.parts.extend(
                    parts.flat_map(|(place, part)| part.primitives.iter().map(move |&id| (id, [index, place]))),
                );
            }
        }
        self.easel.tints = None;
    }
}
