//! The picture, its marks, and the pointer over them.

use super::style::{self, color};
use crate::overlay::{self, Mark, colors};
use crate::{Button, Tool, Workbench};
use egui::{
    Align2, Area, Color32, ColorImage, CursorIcon, Event, FontId, Frame, Id, Painter, PointerButton, Pos2, Rect,
    Response, ScrollArea, Sense, Shape, Stroke, TextureHandle, TextureOptions, Ui, pos2, vec2,
};
use quadra_geometry::Vec2;
use quadra_render::Size;

/// The logarithm of the zoom, for each point scrolled.
const ZOOM_RATE: f32 = 0.003;
const MOST_PROBLEMS: usize = 20;

#[derive(Default)]
pub struct Canvas {
    texture: Option<TextureHandle>,
}

impl Canvas {
    pub fn show(&mut self, ui: &mut Ui, bench: &mut Workbench) {
        let (rect, response) = ui.allocate_exact_size(ui.available_size().floor(), Sense::click_and_drag());
        let Ok(size) = Size::new(rect.width() as usize, rect.height() as usize) else { return };
        bench.resize(size, f64::from(ui.ctx().pixels_per_point()));
        pointer(ui, bench, &response);
        bench.update();
        let painter = ui.painter_at(rect);
        self.picture(&painter, rect, bench);
        overlay::marks(bench).into_iter().for_each(|mark| paint(&painter, rect.min, mark));
        if let Some((text, at)) = bench.hovered().and_then(|item| bench.describe(item)).zip(bench.pointer()) {
            label(&painter, rect, place(rect.min, at) + vec2(14.0, 18.0), text);
        }
        let is_blank = bench.shown().scene.bounds().is_empty() && bench.sketches().is_empty();
        if is_blank && !bench.is_busy() {
            let text = "There is nothing to show yet.";
            painter.text(rect.center(), Align2::CENTER_CENTER, text, FontId::proportional(16.0), Color32::GRAY);
        }
        problems(ui, rect, bench);
    }

    fn picture(&mut self, painter: &Painter, rect: Rect, bench: &mut Workbench) {
        if let Some((size, pixels)) = bench.fresh_pixels() {
            let pixels = pixels.into_iter().map(|[red, green, blue, _]| Color32::from_rgb(red, green, blue)).collect();
            let image = ColorImage::new([size.width(), size.height()], pixels);
            match &mut self.texture {
                Some(texture) => texture.set(image, TextureOptions::LINEAR),
                None => self.texture = Some(painter.ctx().load_texture("picture", image, TextureOptions::LINEAR)),
            }
        }
        painter.rect_filled(rect, 0.0, color(colors::BACKGROUND));
        if let Some(texture) = &self.texture {
            // The view keeps its height, so a picture from before a resize is not stretched.
            let shown = Rect::from_center_size(rect.center(), vec2(texture.aspect_ratio(), 1.0) * rect.height());
            painter.image(texture.id(), shown, Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)), Color32::WHITE);
        }
    }
}

/// Passes on each event in its order, since several may come in one frame.
fn pointer(ui: &Ui, bench: &mut Workbench, response: &Response) {
    let local = |at: Pos2| Vec2::new(f64::from(at.x - response.rect.min.x), f64::from(at.y - response.rect.min.y));
    let is_over = response.contains_pointer() && (response.hovered() || !ui.input(|input| input.pointer.any_down()));
    for event in ui.input(|input| input.events.clone()) {
        match event {
            Event::PointerMoved(at) if is_over || bench.is_pressed() => bench.move_to(local(at)),
            Event::PointerButton { pressed: false, .. } => bench.release(),
            Event::PointerButton { pos, button, modifiers, .. } if is_over => bench.press(
                local(pos),
                match button {
                    PointerButton::Primary if modifiers.shift || modifiers.command => Button::Shifted,
                    PointerButton::Primary => Button::Primary,
                    PointerButton::Secondary => Button::Secondary,
                    _ => Button::Middle,
                },
            ),
            _ => {}
        }
    }
    let Some(at) = response.hover_pos().filter(|_| is_over) else { return bench.leave() };
    let factor = ui.input(|input| input.zoom_delta() * (input.smooth_scroll_delta().y * ZOOM_RATE).exp());
    if factor != 1.0 {
        bench.zoom(f64::from(factor), local(at));
    }
    ui.ctx().set_cursor_icon(match bench.tool() {
        Tool::Point | Tool::Line => CursorIcon::Crosshair,
        Tool::Select if bench.hovered().is_some_and(|item| bench.is_movable(item)) => CursorIcon::Grab,
        _ => CursorIcon::Default,
    });
}

fn place(origin: Pos2, at: Vec2) -> Pos2 {
    origin + vec2(at.x as f32, at.y as f32)
}

fn paint(painter: &Painter, origin: Pos2, mark: Mark) {
    let placed = |points: Vec<Vec2>| points.into_iter().map(|at| place(origin, at)).collect();
    match mark {
        Mark::Path { points, color: ink, width } => {
            _ = painter.add(Shape::line(placed(points), Stroke::new(width as f32, color(ink))))
        }
        Mark::Fill { points, color: fill } => {
            _ = painter.add(Shape::convex_polygon(placed(points), color(fill), Stroke::NONE))
        }
        Mark::Dot { at, radius, fill, outline } => {
            painter.circle(place(origin, at), radius as f32, color(fill), Stroke::new(1.2, color(outline)));
        }
        Mark::Text { at, text, size, color: ink, has_box } => {
            // Each new size of a font is drawn afresh.
            let galley = painter.layout_no_wrap(text, FontId::proportional(size.round().max(1.0) as f32), color(ink));
            let rect = Rect::from_center_size(place(origin, at), galley.size());
            if has_box {
                painter.rect_filled(rect.expand2(vec2(3.0, 0.5)), 3.0, Color32::from_white_alpha(225));
            }
            painter.galley(rect.min, galley, Color32::BLACK);
        }
    }
}

/// Names what is under the pointer.
fn label(painter: &Painter, within: Rect, at: Pos2, text: String) {
    let galley = painter.layout_no_wrap(text, FontId::monospace(13.0), Color32::WHITE);
    let corner = at.min(within.max - galley.size() - vec2(8.0, 8.0));
    painter.rect_filled(Rect::from_min_size(corner, galley.size()).expand2(vec2(6.0, 4.0)), 4.0, color(colors::INK));
    painter.galley(corner, galley, Color32::WHITE);
}

/// Over the picture, so that a message that comes during a drag does not move the view.
fn problems(ui: &Ui, rect: Rect, bench: &Workbench) {
    let outline = match bench.problems().map(|problem| problem.is_error).max() {
        Some(is_error) => Stroke::new(1.0, color(if is_error { colors::CONFLICT } else { colors::REDUNDANT })),
        None if bench.notes().is_empty() => return,
        None => Stroke::new(1.0, Color32::GRAY),
    };
    let frame = Frame::NONE.fill(Color32::from_white_alpha(242)).stroke(outline).corner_radius(5.0).inner_margin(8.0);
    Area::new(Id::unique("problems")).fixed_pos(rect.min + vec2(10.0, 10.0)).fade_in(false).show(ui.ctx(), |ui| {
        frame.show(ui, |ui| {
            ui.set_width((rect.width() - 40.0).min(680.0));
            let list = ScrollArea::vertical().min_scrolled_height(rect.height() / 4.0).max_height(rect.height() / 4.0);
            list.show(ui, |ui| {
                bench.problems().take(MOST_PROBLEMS).for_each(|problem| style::problem(ui, problem));
                bench.notes().iter().take(MOST_PROBLEMS).for_each(|note| style::advice(ui, note));
            });
            if bench.is_stale() {
                style::note(ui, "This is the last model that could be made.");
            }
        });
    });
}
