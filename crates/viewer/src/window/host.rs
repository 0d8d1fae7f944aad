//! The event loop, and the surface that egui paints on through wgpu.

use super::app::App;
use egui::{FullOutput, ViewportId};
use egui_wgpu::winit::Painter;
use egui_wgpu::{RendererOptions, WgpuConfiguration, WgpuSetup};
use quadra_document::Shared;
use quadra_eval::{Error, Result};
use std::sync::Arc;
use std::time::{Duration, Instant};
use winit::application::ApplicationHandler;
use winit::dpi::LogicalSize;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop, EventLoopProxy};
use winit::platform::run_on_demand::EventLoopExtRunOnDemand;
use winit::window::{Window, WindowId};

/// How often the files and the shared document are looked at.
const POLL: Duration = Duration::from_millis(80);
const SIZE: LogicalSize<f64> = LogicalSize::new(1280.0, 800.0);
const LEAST_SIZE: LogicalSize<f64> = LogicalSize::new(760.0, 480.0);

#[derive(Clone, Copy)]
pub enum Role<'a> {
    /// The window is all there is, so closing it ends the editing.
    Owner,
    /// The document goes on without it. It closes by itself once the editing is over.
    Guest { is_over: &'a dyn Fn() -> bool },
}

/// A process gets one try at an event loop, so that is kept for the next window.
#[derive(Default)]
pub struct Host(Option<Result<EventLoop<()>>>);

fn unavailable(what: &str) -> Error {
    Error::new(format!("cannot open a window: {what}"))
}

impl Host {
    pub fn show(&mut self, document: &Shared, role: Role, on_open: &mut dyn FnMut()) -> Result<()> {
        let connect = || EventLoop::new().map_err(|_| unavailable("there is no display"));
        let events = self.0.get_or_insert_with(connect).as_mut().map_err(|error| error.clone())?;
        let (proxy, now) = (events.create_proxy(), Instant::now());
        let mut handler = Handler { document, role, on_open, proxy, open: None, failure: None, next_poll: now };
        events.run_app_on_demand(&mut handler).map_err(|error| unavailable(&error.to_string()))?;
        handler.failure.map_or(Ok(()), Err)
    }
}

struct Handler<'a> {
    document: &'a Shared,
    role: Role<'a>,
    on_open: &'a mut dyn FnMut(),
    proxy: EventLoopProxy<()>,
    open: Option<Open>,
    failure: Option<Error>,
    next_poll: Instant,
}

struct Open {
    app: App,
    input: egui_winit::State,
    painter: Painter,
    window: Arc<Window>,
    output: FullOutput,
    title: String,
    /// When egui wants to be run again.
    repaint: Option<Instant>,
    /// The pointer has moved since it last was.
    has_moved: bool,
}

impl Open {
    fn new(events: &ActiveEventLoop, app: App) -> Result<Open> {
        let attributes = Window::default_attributes().with_inner_size(SIZE).with_min_inner_size(LEAST_SIZE);
        let window = events.create_window(attributes.with_title("Quadra").with_visible(false));
        let window = Arc::new(window.map_err(|error| unavailable(&error.to_string()))?);
        let context = egui::Context::default();
        super::style::apply(&context);
        let wgpu_setup = WgpuSetup::from_display_handle(events.owned_display_handle());
        let configuration = WgpuConfiguration { wgpu_setup, ..WgpuConfiguration::default() };
        let options = RendererOptions { dithering: false, ..RendererOptions::default() };
        let mut painter = pollster::block_on(Painter::new(context.clone(), configuration, false, options));
        pollster::block_on(painter.set_window(ViewportId::ROOT, Some(window.clone())))
            .map_err(|_| unavailable("there is no graphics adapter for Vulkan, OpenGL, Metal or Direct3D 12"))?;
        let (density, most) = (Some(window.scale_factor() as f32), painter.max_texture_side());
        let input = egui_winit::State::new(context, ViewportId::ROOT, &*window, density, None, most);
        window.set_visible(true);
        window.request_redraw();
        Ok(Open {
            app,
            input,
            painter,
            window,
            output: FullOutput::default(),
            title: String::new(),
            repaint: None,
            has_moved: false,
        })
    }

    /// Lets the widgets take the input so far. What they look like then waits in `output`.
    fn run(&mut self) {
        let input = self.input.take_egui_input(&self.window);
        let mut output = self.input.egui_ctx().run_ui(input, |ui| self.app.show(ui));
        self.input.handle_platform_output(&self.window, std::mem::take(&mut output.platform_output));
        let delay = output.viewport_output.get(&ViewportId::ROOT).map(|viewport| viewport.repaint_delay);
        (self.repaint, self.has_moved) = (delay.and_then(|delay| Instant::now().checked_add(delay)), false);
        self.output.append(output);
    }

    fn redraw(&mut self) {
        self.run();
        let FullOutput { shapes, pixels_per_point: density, mut textures_delta, .. } = std::mem::take(&mut self.output);
        let (meshes, textures) = (self.input.egui_ctx().tessellate(shapes, density), &mut textures_delta);
        self.painter.paint_and_update_textures(
            ViewportId::ROOT,
            density,
            [1.0; 4],
            &meshes,
            textures,
            vec![],
            &self.window,
        );
        textures.clear();
        let title = self.app.title();
        if title != self.title {
            self.window.set_title(&title);
            self.title = title;
        }
    }

    fn take(&mut self, event: &WindowEvent) {
        // Widgets see only how things stand after a run. However slow the painting, each press gets a run of its own.
        let is_button = matches!(event, WindowEvent::MouseInput { .. });
        if is_button && self.has_moved {
            self.run();
        }
        let wants_repaint = self.input.on_window_event(&self.window, event).repaint;
        self.has_moved |= matches!(event, WindowEvent::CursorMoved { .. });
        match event {
            WindowEvent::RedrawRequested => return self.redraw(),
            WindowEvent::MouseInput { .. } | WindowEvent::KeyboardInput { .. } => self.run(),
            WindowEvent::CloseRequested => self.app.ask_to_close(),
            WindowEvent::Resized(size) => {
                if let (Ok(width), Ok(height)) = (size.width.try_into(), size.height.try_into()) {
                    self.painter.on_window_resized(ViewportId::ROOT, width, height);
                }
            }
            _ => {}
        }
        if wants_repaint {
            self.window.request_redraw();
        }
    }
}

impl Drop for Open {
    fn drop(&mut self) {
        // egui takes it for a mistake to drop textures that were never painted.
        self.output.textures_delta.clear();
    }
}

impl ApplicationHandler for Handler<'_> {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        if self.open.is_none() {
            let proxy = std::sync::Mutex::new(self.proxy.clone());
            let wake = move || _ = proxy.lock().map(|proxy| proxy.send_event(()));
            match Open::new(events, App::new(self.document.clone(), matches!(self.role, Role::Owner), wake)) {
                Ok(open) => {
                    self.open = Some(open);
                    (self.on_open)();
                }
                Err(error) => self.failure = Some(error),
            }
        }
    }

    fn user_event(&mut self, _: &ActiveEventLoop, (): ()) {
        self.open.iter().for_each(|open| open.window.request_redraw());
    }

    fn window_event(&mut self, _: &ActiveEventLoop, id: WindowId, event: WindowEvent) {
        self.open.iter_mut().filter(|open| open.window.id() == id).for_each(|open| open.take(&event));
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        let is_over = matches!(self.role, Role::Guest { is_over } if is_over());
        self.open.take_if(|open| is_over || open.app.is_closed);
        let (Some(open), now) = (&mut self.open, Instant::now()) else { return events.exit() };
        let mut is_due = open.repaint.take_if(|at| *at <= now).is_some();
        if now >= self.next_poll {
            self.next_poll = now + POLL;
            is_due |= open.app.bench.poll();
        }
        if is_due {
            open.window.request_redraw();
        }
        events
            .set_control_flow(ControlFlow::WaitUntil(open.repaint.map_or(self.next_poll, |at| at.min(self.next_poll))));
    }
}
