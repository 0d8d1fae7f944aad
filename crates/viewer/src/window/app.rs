//! The window's layout, its keys and its questions.

use super::canvas::Canvas;
use super::{bars, figures, parameters, steps, style};
use crate::{Question, Tool, Workbench};
use egui::{CentralPanel, Id, Key, Modal, Modifiers, Panel, ScrollArea, Ui};
use quadra_document::Shared;
use quadra_render::{Projection, View};

const SIDE_WIDTH: f32 = 340.0;
const VIEW_KEYS: [Key; 7] = [Key::Num0, Key::Num1, Key::Num2, Key::Num3, Key::Num4, Key::Num5, Key::Num6];
pub const TOOLS: [(Tool, &str, Key, &str); 4] = [
    (Tool::Select, "Select", Key::V, "Select things, and drag those that can move"),
    (Tool::Step, "Step", Key::S, "Pick two faces to add a step"),
    (Tool::Point, "Point", Key::P, "Add points to a solve block"),
    (Tool::Line, "Line", Key::L, "Add lines to a solve block"),
];

pub struct App {
    pub bench: Workbench,
    pub is_closed: bool,
    /// No REPL is there to keep unsaved work.
    is_owner: bool,
    is_closing: bool,
    canvas: Canvas,
}

impl App {
    pub fn new(document: Shared, is_owner: bool, wake: impl Fn() + Send + Sync + 'static) -> App {
        let mut bench = Workbench::new(document, wake);
        if is_owner {
            bench.offer_recovery();
        }
        bench.update();
        App { bench, is_closed: false, is_owner, is_closing: false, canvas: Canvas::default() }
    }

    pub fn title(&self) -> String {
        let document = self.bench.document().lock();
        let name = document.program().path().file_name().unwrap_or_default().display();
        format!("{name}{} - Quadra", if document.is_modified() { "*" } else { "" })
    }

    pub fn ask_to_close(&mut self) {
        self.is_closing = self.is_owner && self.bench.document().lock().is_modified();
        self.is_closed = !self.is_closing;
    }

    pub fn show(&mut self, ui: &mut Ui) {
        self.bench.update();
        let is_busy = self.bench.is_busy();
        if !ui.ctx().text_edit_focused() && !self.is_closing && self.bench.question().is_none() {
            self.keys(ui);
        }
        let bench = &mut self.bench;
        Panel::top("tools").frame(style::panel()).show(ui, |ui| bars::tools(ui, bench));
        Panel::bottom("status").frame(style::panel()).show(ui, |ui| bars::status(ui, bench, is_busy));
        let side = Panel::right("side").frame(style::panel()).default_size(SIDE_WIDTH).size_range(280.0..=640.0);
        side.show(ui, |ui| ScrollArea::vertical().auto_shrink(false).show(ui, |ui| side_panel(ui, bench)));
        CentralPanel::no_frame().show(ui, |ui| self.canvas.show(ui, bench));
        self.questions(ui);
        self.bench.update();
        if is_busy != self.bench.is_busy() {
            ui.ctx().request_repaint();
        }
    }

    fn keys(&mut self, ui: &Ui) {
        let with = |modifiers, key| ui.ctx().input_mut(|input| input.consume_key(modifiers, key));
        if with(Modifiers::COMMAND, Key::Q) || with(Modifiers::COMMAND, Key::W) {
            self.ask_to_close();
        }
        let commands: [(Modifiers, Key, super::Command); 14] = [
            (Modifiers::COMMAND | Modifiers::SHIFT, Key::Z, Workbench::redo),
            (Modifiers::COMMAND, Key::Y, Workbench::redo),
            (Modifiers::COMMAND, Key::Z, Workbench::undo),
            (Modifiers::COMMAND, Key::S, |bench| _ = bench.save()),
            (Modifiers::COMMAND | Modifiers::SHIFT, Key::D, |bench| bench.copy(true)),
            (Modifiers::COMMAND, Key::D, |bench| bench.copy(false)),
            (Modifiers::NONE, Key::Escape, Workbench::escape),
            (Modifiers::NONE, Key::Delete, Workbench::delete),
            (Modifiers::NONE, Key::F, Workbench::fit),
            (Modifiers::NONE, Key::N, |bench| bench.choose_solution(bench.solution() + 1)),
            (Modifiers::NONE, Key::Y, |bench| bench.display.is_symbolic ^= true),
            (Modifiers::NONE, Key::A, |bench| bench.display.has_axes ^= true),
            (Modifiers::NONE, Key::O, toggle_projection),
            (Modifiers::NONE, Key::X, toggle_section),
        ];
        let bench = &mut self.bench;
        commands.into_iter().filter(|row| with(row.0, row.1)).for_each(|row| row.2(bench));
        if bench.tool() == Tool::Step && with(Modifiers::NONE, Key::Enter) {
            bench.attach();
        }
        TOOLS.into_iter().filter(|row| with(Modifiers::NONE, row.2)).for_each(|row| bench.set_tool(row.0));
        let views = View::ALL.into_iter().zip(VIEW_KEYS);
        views.filter(|row| with(Modifiers::NONE, row.1)).for_each(|row| bench.look_from(row.0));
    }

    fn questions(&mut self, ui: &Ui) {
        if let Some(question) = self.bench.question() {
            let (text, answers) = match question {
                Question::Reload => (
                    "The file has changed on disk, and you have unsaved changes here.",
                    ["Take the file's text", "Keep mine"],
                ),
                Question::Overwrite => ("The file has changed on disk since it was read.", ["Save over it", "Cancel"]),
                Question::Recover => {
                    ("An earlier session left unsaved work on this file.", ["Recover it", "Discard it"])
                }
            };
            ask(ui, text, &answers).inspect(|&answer| self.bench.answer(answer == 0));
        } else if self.is_closing
            && let Some(answer) =
                ask(ui, "There are unsaved changes.", &["Save and close", "Close without saving", "Cancel"])
        {
            (self.is_closing, self.is_closed) = (false, answer == 1 || (answer == 0 && self.bench.save()));
        }
    }
}

pub fn toggle_projection(bench: &mut Workbench) {
    bench.set_projection(match bench.viewport().camera().projection {
        Projection::Perspective => Projection::Orthographic,
        Projection::Orthographic => Projection::Perspective,
    });
}

pub fn toggle_section(bench: &mut Workbench) {
    if bench.display.cut.take().is_none() {
        bench.cut_along(1);
    }
}

fn side_panel(ui: &mut Ui, bench: &mut Workbench) {
    if bench.tool() == Tool::Step {
        steps::recipe(ui, bench);
    }
    figures::selection(ui, bench);
    figures::locus(ui, bench);
    bars::section(ui, bench);
    parameters::controls(ui, bench);
    steps::lists(ui, bench);
    figures::sketches(ui, bench);
    parameters::measures(ui, bench);
    bars::parts(ui, bench);
}

/// The place of the answer that was clicked.
fn ask(ui: &Ui, question: &str, answers: &[&str]) -> Option<usize> {
    let modal = Modal::new(Id::unique("question")).show(ui.ctx(), |ui| {
        ui.label(question);
        ui.add_space(8.0);
        ui.horizontal(|ui| answers.iter().map(|&answer| ui.button(answer).clicked()).collect::<Vec<_>>()).inner
    });
    modal.inner.into_iter().position(|is_clicked| is_clicked)
}
