//! The panels for a new step, and for the steps that there are.

use super::style::{self, code, color};
use crate::Workbench;
use crate::overlay::colors;
use crate::steps::{Axis, List, METHODS, Recipe, Row, Slot, State};
use egui::{Align, Button, CursorIcon, Label, Layout, Rect, Response, Sense, Slider, Stroke, TextEdit, Ui, vec2};
use quadra_syntax::Name;

pub fn recipe(ui: &mut Ui, bench: &mut Workbench) {
    style::heading(ui, "New step");
    slots(ui, &mut bench.recipe);
    options(ui, &mut bench.recipe);
    let Some(step) = bench.recipe.step(bench.solution()) else { return };
    if let Ok((_, text)) = step {
        ui.add_space(4.0);
        ui.label(code(text));
    }
    bench.step_failure().into_iter().for_each(|failure| style::problem(ui, failure));
    let motions: Vec<_> = bench.solutions().iter().map(|solution| solution.motion.clone()).collect();
    for (index, motion) in motions.into_iter().enumerate() {
        if ui.radio(index == bench.solution(), code(format!("{}. {motion}", index + 1)).weak()).clicked() {
            bench.choose_solution(index);
        }
    }
    ui.horizontal(|ui| {
        if ui.add_enabled(bench.step_failure().is_none(), Button::new("Add step")).on_hover_text("Enter").clicked() {
            bench.attach();
        }
        if ui.button("Start again").on_hover_text("Esc").clicked() {
            bench.escape();
        }
    });
}

fn slots(ui: &mut Ui, recipe: &mut Recipe) {
    let movers = Some(recipe.movers().join(", ")).filter(|movers| !movers.is_empty());
    let [handle, target] = [&recipe.handle, &recipe.target].map(|picked| Some(picked.as_ref()?.path.clone()));
    for (slot, name, ink, text, empty) in [
        (Slot::Handle, "Handle", colors::HANDLE, handle, "click a face that moves"),
        (Slot::Target, "Target", colors::TARGET, target, "click the face to meet"),
        (Slot::Feature, "Moves", colors::faint(colors::HANDLE, 90), movers, "the handle's solid"),
    ] {
        labelled(ui, name, &mut |ui| {
            style::dot(ui, ink);
            let text = text.as_ref().map_or(egui::RichText::new(empty).weak(), code);
            let button = Button::new(text)
                .selected(recipe.slot == slot)
                .truncate()
                .min_size(vec2(ui.available_size_before_wrap().x, 0.0));
            if ui.add(button).on_hover_text("Press this, then pick in the picture").clicked() {
                recipe.slot = slot;
            }
        });
    }
}

fn labelled(ui: &mut Ui, name: &str, contents: &mut dyn FnMut(&mut Ui)) {
    ui.horizontal_top(|ui| {
        style::cell(ui, 52.0, name);
        ui.vertical(|ui| ui.horizontal_wrapped(contents));
    });
}

fn options(ui: &mut Ui, recipe: &mut Recipe) {
    labelled(ui, "Method", &mut |ui| {
        for method in METHODS {
            if ui.selectable_label(recipe.method() == method, method).clicked() {
                recipe.method = Some(method);
            }
        }
    });
    if let Some(name) = recipe.axis_parameter() {
        labelled(ui, name, &mut |ui| {
            ui.selectable_value(&mut recipe.axis, Axis::Current, "current");
            ["X", "Y", "Z"]
                .into_iter()
                .for_each(|axis| _ = ui.selectable_value(&mut recipe.axis, Axis::World(axis), axis));
            if ui.selectable_label(recipe.slot == Slot::Axis || matches!(recipe.axis, Axis::Of(_)), "a face").clicked()
            {
                recipe.slot = Slot::Axis;
            }
        });
    }
    if let Some(name) = recipe.amount_parameter() {
        labelled(ui, name, &mut |ui| {
            _ = ui.add(TextEdit::singleline(&mut recipe.amount).hint_text("0").desired_width(120.0))
        });
    }
    if recipe.takes("inside") {
        let choices = [(None, "default"), (Some(true), "true"), (Some(false), "false")];
        labelled(ui, "inside", &mut |ui| {
            choices.into_iter().for_each(|(value, name)| _ = ui.selectable_value(&mut recipe.inside, value, name))
        });
    }
    if recipe.takes("flip") {
        labelled(ui, "flip", &mut |ui| _ = ui.checkbox(&mut recipe.flip, ""));
    }
}

pub fn lists(ui: &mut Ui, bench: &mut Workbench) {
    for list in bench.step_lists() {
        ui.push_id(list.owner.as_str(), |ui| {
            style::heading(ui, &format!("Steps of {}", list.owner));
            let rows = list.rows.iter().enumerate().map(|(index, each)| row(ui, bench, list.owner, index, each));
            let grips: Vec<Response> = rows.collect();
            reorder(ui, bench, list.owner, &grips);
            scrubber(ui, bench, &list);
        });
    }
}

/// Gives the response of its text, by which it is dragged.
fn row(ui: &mut Ui, bench: &mut Workbench, owner: Name, index: usize, row: &Row) -> Response {
    let (ink, words) = match &row.state {
        State::Holds => (colors::TARGET, "holds".into()),
        State::Broken(by) => (colors::REDUNDANT, format!("broken by {by}")),
        State::Failed => (colors::CONFLICT, "failed".into()),
        State::Off => (colors::faint(colors::INK, 50), "off".into()),
        State::Idle => (colors::faint(colors::INK, 50), "not run".into()),
    };
    let line = ui.horizontal(|ui| {
        let mut is_on = row.state != State::Off;
        if ui.add(egui::Checkbox::without_text(&mut is_on)).on_hover_text("Run this step").changed() {
            bench.switch_step(owner, index, is_on);
        }
        style::dot(ui, ink).on_hover_text(words.as_str());
        let text = if matches!(row.state, State::Off | State::Idle) { code(&row.text).weak() } else { code(&row.text) };
        let rest = ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if ui.add(Button::new("×").frame_when_inactive(false)).on_hover_text("Delete this step").clicked() {
                bench.delete_step(owner, index);
            }
            let cell = ui.with_layout(Layout::left_to_right(Align::Center), |ui| ui.add(Label::new(text).truncate()));
            ui.interact(cell.response.rect, ui.scope_id().with(("grip", index)), Sense::drag())
        });
        rest.inner.on_hover_cursor(CursorIcon::Grab)
    });
    if matches!(row.state, State::Broken(_) | State::Failed) {
        ui.label(egui::RichText::new(format!("            {words}")).small().color(color(ink)));
    }
    line.inner
}

fn reorder(ui: &Ui, bench: &mut Workbench, owner: Name, grips: &[Response]) {
    let held = grips.iter().position(|grip| grip.dragged() || grip.drag_stopped());
    let Some((from, pointer)) = held.zip(ui.input(|input| input.pointer.latest_pos())) else { return };
    let to = grips.iter().rposition(|grip| grip.rect.top() <= pointer.y).unwrap_or(0);
    let rect = |index: usize| Rect::from_x_y_ranges(ui.max_rect().x_range(), grips[index].rect.y_range()).expand(2.0);
    ui.painter().rect_filled(rect(from), 3.0, color(colors::faint(colors::FREE, 30)));
    if to != from {
        let edge = if to < from { rect(to).top() } else { rect(to).bottom() };
        ui.painter().hline(rect(to).x_range(), edge, Stroke::new(2.0, color(colors::FREE)));
        if grips[from].drag_stopped() {
            bench.reorder_step(owner, from, to);
        }
    }
}

fn scrubber(ui: &mut Ui, bench: &mut Workbench, list: &List) {
    ui.horizontal(|ui| {
        let mut stage = list.stage;
        ui.spacing_mut().slider_width = ui.available_width() - 100.0;
        if ui.add(Slider::new(&mut stage, 0..=list.rows.len()).show_value(false)).changed() {
            bench.scrub(list.owner, stage);
        }
        style::note(ui, format!("after {stage} of {}", list.rows.len()));
    });
}
