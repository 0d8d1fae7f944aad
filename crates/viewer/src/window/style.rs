//! The look of the panels, and small pieces that several of them use.

use crate::Problem;
use crate::overlay::colors;
use egui::{
    Align, Color32, Context, FontId, Frame, Label, Layout, Margin, Response, RichText, Sense, Stroke, TextEdit,
    TextStyle, Theme, Ui, vec2,
};
use quadra_solid::Color;

const PANEL: Color32 = Color32::from_rgb(251, 251, 253);

pub fn apply(context: &Context) {
    context.set_theme(Theme::Light);
    context.all_styles_mut(|style| {
        style.visuals.widgets.noninteractive.fg_stroke.color = color(colors::INK);
        style.visuals.widgets.inactive.fg_stroke.color = color(colors::INK);
        style.visuals.weak_text_color = Some(Color32::from_gray(100));
        style.visuals.widgets.inactive.bg_stroke = Stroke::new(1.0, Color32::from_gray(208));
        style.visuals.slider_trailing_fill = true;
        style.visuals.panel_fill = PANEL;
        style.spacing.item_spacing = vec2(6.0, 5.0);
        style.spacing.button_padding = vec2(7.0, 3.0);
        style.interaction.selectable_labels = false;
        style.animation_time = 0.0;
        style.text_styles.extend([TextStyle::Body, TextStyle::Button].map(|kind| (kind, FontId::proportional(14.0))));
        style.text_styles.insert(TextStyle::Small, FontId::proportional(12.0));
        style.text_styles.insert(TextStyle::Monospace, FontId::monospace(12.0));
    });
}

pub fn color([red, green, blue, opacity]: Color) -> Color32 {
    Color32::from_rgba_unmultiplied(red, green, blue, opacity)
}

pub fn panel() -> Frame {
    Frame::NONE.fill(PANEL).inner_margin(Margin::symmetric(10, 6))
}

pub fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(8.0);
    ui.label(RichText::new(text).size(16.0).strong());
    ui.separator();
}

pub fn note(ui: &mut Ui, text: impl Into<String>) {
    ui.label(RichText::new(text).small().weak());
}

pub fn code(text: impl Into<String>) -> RichText {
    RichText::new(text).monospace()
}

/// A label of a set width, so that what follows it lines up.
pub fn cell(ui: &mut Ui, width: f32, text: impl Into<RichText>) -> Response {
    let cell = ui.allocate_ui_with_layout(vec2(width, 22.0), Layout::left_to_right(Align::Center), |ui| {
        ui.set_min_width(width);
        ui.add(Label::new(text.into()).truncate())
    });
    cell.inner
}

/// A text field that starts from `value`. Gives its text, and whether the typing has just ended.
pub fn field(ui: &mut Ui, value: &str, width: f32) -> (String, bool) {
    let id = ui.scope_id().with(value);
    let mut text = ui.data(|data| data.get_temp(id)).unwrap_or_else(|| value.to_owned());
    let response = ui.add(TextEdit::singleline(&mut text).font(TextStyle::Monospace).desired_width(width - 8.0));
    if response.changed() {
        ui.data_mut(|data| _ = data.insert_temp(id, text.clone()));
    }
    (text, response.lost_focus())
}

/// Drops what was typed in the field that starts from `value`.
pub fn forget(ui: &Ui, value: &str) {
    ui.data_mut(|data| data.remove::<String>(ui.scope_id().with(value)));
}

pub fn dot(ui: &mut Ui, fill: Color) -> Response {
    let (rect, response) = ui.allocate_exact_size(vec2(12.0, 18.0), Sense::hover());
    ui.painter().circle(rect.center(), 5.0, color(fill), Stroke::NONE);
    response
}

pub fn problem(ui: &mut Ui, problem: &Problem) {
    let (word, ink) = if problem.is_error { ("error", colors::CONFLICT) } else { ("warning", colors::REDUNDANT) };
    message(ui, RichText::new(word).color(color(ink)), problem);
}

pub fn advice(ui: &mut Ui, note: &Problem) {
    message(ui, RichText::new("note").weak(), note);
}

fn message(ui: &mut Ui, kind: RichText, problem: &Problem) {
    ui.horizontal_wrapped(|ui| {
        ui.label(kind);
        if let Some(place) = &problem.place {
            ui.label(code(place).weak());
        }
        ui.label(problem.message.as_str());
    });
    problem.help.iter().for_each(|help| note(ui, help));
}
