//! The panels of parameters and measures.

use super::style::{self, code};
use crate::Workbench;
use crate::parameters::{Control, Input, Slider};
use egui::{Align, ComboBox, CursorIcon, DragValue, Label, Layout, SliderClamping, Ui};
use quadra_eval::wording;
use quadra_syntax::Name;

const NAME_WIDTH: f32 = 104.0;
const VALUE_WIDTH: f32 = 58.0;

pub fn controls(ui: &mut Ui, bench: &mut Workbench) {
    if !bench.controls().is_empty() {
        style::heading(ui, "Parameters");
    }
    for Control { name, help, input } in bench.controls().to_vec() {
        ui.push_id(name.as_str(), |ui| {
            ui.horizontal(|ui| {
                let label = style::cell(ui, NAME_WIDTH, code(name.as_str()));
                help.into_iter().fold(label, |label, help| label.on_hover_text(help));
                control(ui, bench, name, input);
            });
        });
    }
}

fn control(ui: &mut Ui, bench: &mut Workbench, name: Name, input: Input) {
    match input {
        Input::Slider(each) => slider(ui, bench, name, each),
        Input::Switch(mut is_on) => {
            if ui.checkbox(&mut is_on, "").changed() {
                bench.set(name, &is_on.to_string());
            }
        }
        Input::Choice(value, choices) => {
            ComboBox::from_id_salt("choice").selected_text(value.as_str()).show_ui(ui, |ui| {
                for choice in choices {
                    if ui.selectable_label(choice == value, choice.as_str()).clicked() {
                        bench.set(name, &choice);
                    }
                }
            });
        }
        Input::Expression(old) => {
            let (text, is_done) = style::field(ui, &old, ui.available_width());
            if is_done && text != old {
                style::forget(ui, &old);
                bench.set(name, &text);
            }
        }
    }
}

fn slider(ui: &mut Ui, bench: &mut Workbench, name: Name, slider: Slider) {
    let ([low, high], mut slid, mut typed) = (slider.range, slider.value, slider.value);
    let both = ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        let range = if slider.is_bounded { low..=high } else { f64::MIN..=f64::MAX };
        let number = DragValue::new(&mut typed).range(range).clamp_existing_to_range(false).speed(0.0);
        let number = number.update_while_editing(false).custom_formatter(|value, _| wording::number(value));
        ui.spacing_mut().interact_size.x = VALUE_WIDTH;
        ui.add(number).on_hover_cursor(CursorIcon::Text);
        ui.spacing_mut().slider_width = ui.available_width() - 4.0;
        ui.add(
            egui::Slider::new(&mut slid, low..=high).show_value(false).smart_aim(false).clamping(SliderClamping::Never),
        )
    });
    let (rail, is_typed) = (both.inner, typed != slider.value && typed.is_finite());
    if is_typed {
        bench.slide(name, typed);
    } else if slid != slider.value {
        bench.slide(name, slider.snapped(slid));
    }
    if is_typed || (!rail.is_pointer_button_down_on() && (rail.changed() || rail.drag_stopped())) {
        bench.let_go();
    }
}

pub fn measures(ui: &mut Ui, bench: &Workbench) {
    let measures: Vec<_> = bench.shown().evaluation.measures().collect();
    if !measures.is_empty() {
        style::heading(ui, "Measures");
    }
    for (name, value) in measures {
        ui.add(Label::new(code(format!("{name} = {value}"))).truncate());
    }
}
